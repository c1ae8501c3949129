"""Translates MONA's expressions: names, and all that binds them (quantifiers, lets, predicates and macros)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from automata.support.budget import Budget
from automata.support.recursion import Recursive
from automata.support.source import did_you_mean
from msoc.logic.formulas import Call, Exists, Forall, Formula
from msoc.logic.problems import counted
from msoc.logic.terms import Variable
from msoc.mona.claims import Claim, Guards, demands, merged, quantified, renamed
from msoc.mona.defaults import Defaults
from msoc.mona.exports import Exports
from msoc.mona.operators import CONNECTIVES, Meaning, Operators
from msoc.mona.relations import EQUIVALENT, HOLDS
from msoc.mona.scopes import Scopes
from msoc.mona.syntax import LETS, QUANTIFIERS, Node, Parser
from msoc.mona.terms import Value
from msoc.mona.tokens import Kinds, split_phrase

# A body with more operators than this, its own inlined calls included, is not translated anew for compound
# arguments. Nested calls would otherwise take exponential time.
_LARGEST_INLINED = 5000

# What takes the place of a parameter: a variable, or what is inlined, without its guards.
_Actual = Variable | Claim | Value


class Definition(NamedTuple):
    """A predicate or macro. `body` is its meaning in terms of `parameters` and of global variables."""

    node: Node
    parameters: tuple[Variable, ...]
    body: Claim
    # By parameter, whether an undefined argument makes the call undefined: always in a predicate, if used in a macro.
    strict: tuple[bool, ...]
    inlined: bool


class Word(Protocol):
    """What needs to know the free variables, and the word in which they lie."""

    def positions(self) -> Variable:
        """The variable for all positions of the word."""

    def prefix(self, claim: Claim) -> Claim: ...


def order_declared(node: Node) -> int:
    return int(node.kind[-1])


class Expressions:
    """Global variables carry no guards here: their restrictions are assumed for the whole program."""

    def __init__(self, operators: Operators, budget: Budget, word: Word) -> None:
        self.operators = operators
        self.build = operators.build
        # Each global name has the number of its declaration, and is visible only if that is below `horizon`.
        # A predicate or macro is None until the defaults are known, before which only integers can refer to it.
        self.globals: dict[str, tuple[int, Meaning | Definition | None]] = {}
        self.horizon = 0
        self.defaults = Defaults(self.build)
        self.booleans: set[Variable] = set()
        self.scopes = Scopes(operators)
        self.exports = Exports()
        self._budget = budget
        self._word = word
        self._kinds = Kinds()
        self._instances: dict[tuple[str, tuple[_Actual, ...]], Claim] = {}
        self._operators_met = 0
        # While this is positive, the nodes at hand were met before, perhaps in another file.
        self._inlining = 0

    def claim(self, node: Node) -> Recursive[Claim]:
        return self.operators.claim(node, self._known(node) or (yield self.meaning(node)))

    def meaning(self, node: Node) -> Recursive[Meaning]:
        """The call that translates the node."""
        kind = node.kind
        self._budget.poll()
        self._operators_met += 1
        if kind in CONNECTIVES:
            return self._connective(node)
        if kind in QUANTIFIERS:
            return self._quantifier(node)
        if kind in ("name", "call"):
            return self._name(node)
        return self._phrase(node) if kind == "phrase" else self._let(node) if kind in LETS else self._operator(node)

    def _known(self, node: Node) -> Meaning | None:
        """The meaning of a variable, or of a phrase that was met before, without the cost of a recursive call."""
        if node.kind == "phrase":
            return self.scopes.known.get(node.text)
        if node.kind != "name":
            return None
        found = self.scopes.meanings.get(node.text) or self.lookup(node)
        return None if isinstance(found, Definition) else found

    def _phrase(self, phrase: Node) -> Recursive[Meaning]:
        parser = Parser(self.operators.source, self._budget, split_phrase(phrase.text, self._kinds))
        node = yield from parser.expression()
        if parser.kinds[parser.at] != "end":
            raise parser.unexpected("a connective")
        meaning = self.scopes.known[phrase.text] = self._known(node) or (yield from self.meaning(node))
        return meaning

    def _connective(self, node: Node) -> Recursive[Claim]:
        guards: list[Guards] = []
        formula = yield from self._combination(node, guards)
        return self._compound(Claim(formula, merged(guards) if guards else ()))

    def _compound(self, claim: Claim) -> Claim:
        """MONA quantifies a Boolean argument unless it is a bare variable, so `b & b` must not fold into `b`."""
        if isinstance(claim.formula, Call) and claim.formula.predicate is HOLDS:
            return Claim(self.build.call(EQUIVALENT, *claim.formula.arguments), claim.guards)
        return claim

    def _combination(self, node: Node, guards: list[Guards]) -> Recursive[Formula]:
        """Nested connectives collect their guards in one list, or each level would copy those of all below it."""
        formulas, phrases = [], self.scopes.known
        for part in node.parts:
            if part.kind in CONNECTIVES:
                formulas.append((yield self._combination(part, guards)))
                continue
            known = phrases.get(part.text) if part.kind == "phrase" else self._known(part)
            claim = known or (yield self.meaning(part))
            formula, own = claim if isinstance(claim, Claim) else self.operators.claim(part, claim)
            formulas.append(formula)
            if own:
                guards.append(own)
        self._budget.poll()
        self._operators_met += len(formulas)
        return self.operators.connective(node.kind, formulas)

    def _name(self, node: Node) -> Recursive[Meaning]:
        found = self.lookup(node)
        if isinstance(found, Definition):
            return (yield from self._call(node, found))
        if node.kind == "call":
            raise self.operators.error(node, f"'{node.text}' is not a predicate or a macro")
        return found

    def _operator(self, node: Node) -> Recursive[Meaning]:
        operands: list[Meaning] = []
        for part in node.parts:
            operands.append(self._known(part) or (yield self.meaning(part)))
        if node.kind == "->":
            return operands[0]
        if node.kind == "import":
            from msoc.mona.imports import imported

            return imported(self.operators, node, operands, self._word.positions)
        if node.kind == "export":
            claim = self.operators.claim(node.parts[0], operands[0])
            self.exports.add(self.operators.source, node, claim)
            return self._compound(claim)
        if node.kind == "prefix":
            self.operators.check_mode(node)
            return self._compound(self._word.prefix(self.operators.claim(node.parts[0], operands[0])))
        return self.operators.apply(node, operands)

    def lookup(self, node: Node) -> Meaning | Definition:
        if (local := self.scopes.meanings.get(node.text)) is not None:
            return local
        number, found = self.globals.get(node.text, (self.horizon, 0))
        if number >= self.horizon:
            visible = [name for name, (number, _) in self.globals.items() if number < self.horizon]
            visible += [name for name, meaning in self.scopes.meanings.items() if meaning is not None]
            raise self.operators.error(node, f"'{node.text}' is not declared", did_you_mean(node.text, visible))
        if found is None:
            raise self.operators.error(
                node, f"type error: '{node.text}' is a predicate or macro, which does not fit here"
            )
        return found

    # Variables

    def standing_for(self, variable: Variable, declared: Node, guards: Guards = ()) -> Claim | Value:
        if declared.kind != "var0":
            return Value(variable, guards)
        self.booleans.add(variable)
        # To MONA, a Boolean with a restriction is a compound formula.
        is_restricted = declared.parts and declared.parts[0].kind != "true"
        return Claim(self.build.call(EQUIVALENT if is_restricted else HOLDS, variable), guards)

    def restriction(self, declared: Node, variable: Variable) -> Recursive[Guards]:
        """From the where clause, for which the variable must be in scope, or else from the default."""
        if declared.parts:
            return demands((yield self.claim(declared.parts[0])))
        return self.defaults.guards(order_declared(declared), variable)

    def _enter(self, declared: Node, variable: Variable) -> Recursive[None]:
        order = order_declared(declared)
        if declared.parts:
            self.scopes.bind(declared.text, self.standing_for(variable, declared))
        guards = (
            (yield self.restriction(declared, variable)) if declared.parts else self.defaults.guards(order, variable)
        )
        self.scopes.bind(declared.text, self.standing_for(variable, declared, guards))

    def _fresh(self, declared: Node) -> Variable:
        return self.build.fresh(declared.text, order_declared(declared) != 1)

    def _equality(self, variable: Variable, argument: Claim | Value) -> Formula:
        if isinstance(argument, Claim):
            return self.build.iff(self.build.call(HOLDS, variable), argument.formula)
        return self.operators.terms.atom("=", Value(variable), argument).formula

    def _with_values(self, bindings: dict[Variable, Claim | Value], body: Claim) -> Claim:
        """As in MONA, this is `ex v: v = t & body`. A value that breaks the restriction of v thus makes it false."""
        equalities = [self._equality(variable, value) for variable, value in bindings.items()]
        formula = self.build.all_of((*equalities, body.formula))
        return quantified(self.build, list(bindings), Claim(formula, body.guards))

    def _quantifier(self, node: Node) -> Recursive[Claim]:
        *declarations, body = node.parts
        outer, variables = self.scopes.enter(declarations), []
        for declared in declarations:
            variables.append(self.scopes.variable(declared))
            yield from self._enter(declared, variables[-1])
        claim = quantified(self.build, variables, (yield from self.claim(body)), node.kind.startswith("all"))
        self.scopes.leave(outer)
        if isinstance(claim.formula, (Exists, Forall)) and not (self._inlining or claim.formula.origin):
            claim.formula.origin = (self.operators.source, node.offset)
        return self._compound(claim)

    def _let(self, node: Node) -> Recursive[Claim]:
        *declarations, body = node.parts
        values = yield self._arguments(declarations, [declared.parts[0] for declared in declarations])
        outer = self.scopes.enter(declarations)
        bindings: dict[Variable, Claim | Value] = {}
        for declared, value in zip(declarations, values, strict=True):
            if isinstance(value, Claim):
                self.scopes.bind(declared.text, Claim(value.formula))
            else:
                variable = self._fresh(declared)
                bindings[variable] = value
                yield self._enter(Node(declared.kind, declared.offset, (), declared.text), variable)
        claim = self._with_values(bindings, (yield self.claim(body)))
        self.scopes.leave(outer)
        return Claim(claim.formula, merged((claim.guards, *(value.guards for value in values))))

    def _arguments(self, declarations: Sequence[Node], nodes: Sequence[Node]) -> Recursive[list[Claim | Value]]:
        values = []
        for declared, node in zip(declarations, nodes, strict=True):
            meaning = self._known(node) or (yield self.meaning(node))
            values.append(self.operators.typed(node, meaning, order_declared(declared)))
        return values

    # Predicates and macros

    def default(self, node: Node) -> Recursive[tuple[Variable, Guards]]:
        """No default may be in force yet: none applies to the variables within a default."""
        declared, body = node.parts
        variable = self._fresh(declared)
        outer = self.scopes.enter([declared])
        self.scopes.bind(declared.text, Value(variable))
        guards = demands((yield self.claim(body)))
        self.scopes.leave(outer)
        return variable, guards

    def definition(self, node: Node) -> Recursive[Definition]:
        declarations = node.parts[:-1]
        parameters = tuple([self.scopes.variable(declared, is_parameter=True) for declared in declarations])
        self.defaults.parameters.update(parameters)
        # In a macro each parameter carries a guard that always holds, and whose survival shows that it is used.
        tracers = [self.build.atom("=", parameter, parameter) for parameter in parameters if node.kind == "macro"]
        start = self._operators_met
        self.exports.defining = True
        body: Claim = yield self._body(node, parameters, tracers)
        self.exports.defining = False
        if self.exports.in_definitions:
            # A call that is known already would not export.
            self.scopes.forget()
        strict = tuple(tracer in body.guards for tracer in tracers) or (True,) * len(parameters)
        guards = tuple(guard for guard in body.guards if guard not in tracers)
        booleans = {p for p, declared in zip(parameters, declarations, strict=True) if declared.kind == "var0"}
        # A Boolean that a restriction mentions must be quantified, as in MONA, for the call to be defined as often.
        restricted = node.kind == "pred" and any(booleans & self.build.free(guard) for guard in guards)
        inlined = self._operators_met - start <= _LARGEST_INLINED and not restricted
        return Definition(node, parameters, Claim(body.formula, guards), strict, inlined)

    def _body(self, node: Node, actuals: Sequence[_Actual], tracers: Sequence[Formula]) -> Recursive[Claim]:
        outer = self.scopes.enter_body(node.parts[:-1])
        for index, (declared, actual) in enumerate(zip(node.parts, actuals, strict=False)):
            if not isinstance(actual, Variable):
                self.scopes.bind(declared.text, actual)
                continue
            yield from self._enter(declared, actual)
            if node.kind == "macro":
                # The parameters of a macro have no restriction, not even one that is written down.
                guards = tuple(tracers[index : index + 1])
                self.scopes.bind(declared.text, self.standing_for(actual, declared, guards))
        body: Claim = yield self.claim(node.parts[-1])
        self.scopes.leave(outer)
        return body if node.kind == "macro" else self._compound(body)

    def _call(self, node: Node, definition: Definition) -> Recursive[Claim]:
        declarations = definition.node.parts[:-1]
        if len(node.parts) != len(declarations):
            takes = counted(len(declarations), "argument")
            raise self.operators.error(node, f"'{node.text}' takes {takes}, not {len(node.parts)}")
        arguments = yield self._arguments(declarations, node.parts)
        is_macro = definition.node.kind == "macro"
        actuals: list[_Actual] = []
        bindings: dict[Variable, Claim | Value] = {}
        for declared, argument in zip(declarations, arguments, strict=True):
            if variable := _as_variable(argument):
                actuals.append(variable)
            elif definition.inlined and isinstance(argument, Claim):
                actuals.append(Claim(argument.formula))
            elif definition.inlined and is_macro:
                actuals.append(self.operators.terms.shallow(argument)._replace(guards=()))
            else:
                actuals.append(variable := self._fresh(declared))
                bindings[variable] = argument
        self.defaults.temporaries.update(bindings)
        if self.exports.may_happen_in_call(node.text):
            yield self._inlined(definition, actuals)
        claim = yield self._instance(definition, tuple(actuals))
        claim = Claim(claim.formula, self.defaults.settled(claim.guards))
        if bindings:
            claim = (self._substituted if is_macro else self._with_values)(bindings, claim)
        inherited = (argument.guards for argument, strict in zip(arguments, definition.strict, strict=True) if strict)
        return Claim(claim.formula, merged((*inherited, claim.guards)))

    def _instance(self, definition: Definition, actuals: tuple[_Actual, ...]) -> Recursive[Claim]:
        name, body = definition.node.text, definition.body
        renaming = {p: a for p, a in zip(definition.parameters, actuals, strict=True) if isinstance(a, Variable)}
        if len(renaming) == len(actuals):
            return Claim(self.build.rename(body.formula, renaming, name), renamed(self.build, body.guards, renaming))
        if (name, actuals) not in self._instances:
            self._instances[name, actuals] = yield self._inlined(definition, actuals)
        return self._instances[name, actuals]

    def _inlined(self, definition: Definition, actuals: Sequence[_Actual]) -> Recursive[Claim]:
        self._inlining += 1
        body: Claim = yield self._body(definition.node, actuals, ())
        self._inlining -= 1
        return body

    def _substituted(self, bindings: dict[Variable, Claim | Value], body: Claim) -> Claim:
        """As if the values were written in the place of the variables."""
        equalities = {variable: self._equality(variable, value) for variable, value in bindings.items()}

        def at_values(formula: Formula) -> Formula:
            used = [variable for variable in bindings if variable in self.build.free(formula)]
            return self.build.exists(used, *map(equalities.__getitem__, used), formula)

        return Claim(at_values(body.formula), tuple(map(at_values, body.guards)))


def _as_variable(argument: Claim | Value) -> Variable | None:
    if isinstance(argument, Value):
        term = None if argument.helpers else argument.term
    else:
        formula = argument.formula
        term = formula.arguments[0] if isinstance(formula, Call) and formula.predicate is HOLDS else None
    return term if isinstance(term, Variable) else None
