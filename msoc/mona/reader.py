"""Reads a MONA program: its declarations, and what they assume of its free variables."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.garbage import uncollected
from automata.support.recursion import unwind
from automata.support.source import Source
from msoc.logic.formulas import Formula
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.mona.claims import Claim, Guards, demands, merged, renamed
from msoc.mona.declarations import read_declarations
from msoc.mona.expressions import Definition, Expressions, order_declared
from msoc.mona.operators import ORDERS, Meaning, Operators
from msoc.mona.program import Export, FreeVariable, MonaProgram, Verification, is_tree_mode
from msoc.mona.relations import PREFIX_CLOSED
from msoc.mona.syntax import VARIABLES, Node
from msoc.mona.tokens import with_line_ends_settled

# The two m2l modes are ws1s and ws2s with these declarations in front.
_M2L = "var2 $; allpos $; defaultwhere1(p) = p in $; defaultwhere2(P) = P sub $;"


def read_mona(source: Source) -> MonaProgram:
    with step(f"reading {source.name}") as budget, uncollected():
        source = with_line_ends_settled(source, budget)
        # Phrases (see tokens.py) are fast, but cannot tell the place of an error.
        with suppress(InputError):
            return _translated(source, budget, with_phrases=True)
        return _translated(source, budget, with_phrases=False)


def _translated(source: Source, budget: Budget, with_phrases: bool) -> MonaProgram:
    mode, declarations = read_declarations(source, budget, with_phrases)
    if not declarations:
        raise source.error(len(source.text.rstrip()), "this MONA program has no formula or declaration")
    if mode and mode.startswith("m2l"):
        declarations = read_declarations(Source(_M2L, f"<{mode}>"), budget, with_phrases)[1] + declarations
    reader = _Reader(source, mode or "ws1s", budget)
    try:
        return reader.read(declarations)
    finally:
        # It refers back to the reader. Without the cycle, the syntax trees are freed before the collector sees them.
        del reader.expressions


class _Reader:
    def __init__(self, source: Source, mode: str, budget: Budget) -> None:
        self.mode = mode
        self.budget = budget
        self.operators = Operators(source, is_tree_mode(mode), budget)
        self.build = self.operators.build
        self.expressions = Expressions(self.operators, budget, self)
        self.variables: dict[str, FreeVariable] = {}
        self.restrictions: dict[Variable, Guards] = {}
        self.allpos: Variable | None = None
        self.lastpos: Variable | None = None

    def read(self, declarations: Sequence[tuple[Source, Node]]) -> MonaProgram:
        """In two passes, because a default restriction also applies to what stands before it."""
        self.declare_names(declarations)
        expressions = self.expressions
        expressions.scopes.forget()
        claims: dict[str, list[tuple[str, Claim]]] = {"formula": [], "assert": [], "verify": [], "execute": []}
        for number, (source, node) in enumerate(declarations):
            self.budget.poll()
            self.operators.source, expressions.horizon = source, number
            if node.kind in VARIABLES:
                expressions.horizon += 1
                variable = self.variables[node.text].variable
                self.restrictions[variable] = unwind(expressions.restriction(node, variable))
            elif node.kind in ("pred", "macro"):
                expressions.globals[node.text] = (number, unwind(expressions.definition(node)))
            elif node.kind in claims:
                claims[node.kind].append((node.text, unwind(expressions.claim(node.parts[0]))))

        exports = expressions.exports
        places = [(node.text, place) for node, place in exports.places.items()]
        asserted = [demands(claim) for _, claim in claims["assert"]]
        assumed = merged((self.confinement(), *self.restrictions.values(), *asserted))

        def goal(parts: Sequence[Claim]) -> tuple[Formula, Formula]:
            assumption = self.build.all_of(merged((assumed, *(part.guards for part in parts))))
            return assumption, self.build.all_of(part.formula for part in parts)

        return MonaProgram(
            self.mode,
            tuple(free for free in self.variables.values() if free.variable != self.allpos),
            self.allpos,
            *goal([claim for _, claim in claims["formula"]]),
            tuple(Verification(title, *goal([claim])) for title, claim in claims["verify"]),
            tuple(f'{place}: export writes nothing, so "{path}" is not created' for path, place in places),
            self.lastpos,
            tuple(self.export(path, *export) for path, export in exports.by_path.items()),
        )

    def export(self, path: str, place: str, claim: Claim) -> Export:
        """Unlike a goal of the program, it is restricted only by the variables that it mentions."""
        build = self.build
        guards = merged((claim.guards, self.restrictions_within(merged((claim.guards, (claim.formula,))))))
        assumption = build.all_of(guards)
        mentioned = build.in_order((build.free(assumption) | build.free(claim.formula)) - {self.allpos})
        mentioned = self.expressions.scopes.outermost_first(mentioned)
        orders = [0 if variable in self.expressions.booleans else 1 + variable.is_set for variable in mentioned]
        return Export(path, place, tuple(map(FreeVariable, mentioned, orders)), assumption, claim.formula)

    def restrictions_within(self, formulas: Guards) -> Guards:
        """Those of the global variables in the formulas, and of the variables in those restrictions."""
        found: dict[Variable, Guards] = {}
        pending = list(formulas)
        while pending:
            for variable in self.build.free(pending.pop()).difference(found):
                found[variable] = self.restrictions.get(variable, ())
                pending += found[variable]
        return merged(map(found.__getitem__, self.build.in_order(found)))

    def declare_names(self, declarations: Sequence[tuple[Source, Node]]) -> None:
        expressions, error = self.expressions, self.operators.error
        defaults: dict[int, tuple[Variable, Guards]] = {}
        after_definitions = False
        for number, (source, node) in enumerate(declarations):
            self.budget.poll()
            self.operators.source, expressions.horizon = source, number
            if node.kind in VARIABLES:
                order = order_declared(node)
                variable = self.build.variable(node.text, order != 1)
                self.declare(node, expressions.standing_for(variable, node))
                self.variables[node.text] = FreeVariable(variable, order)
            elif node.kind == "const":
                (value,) = node.parts
                self.declare(node, self.operators.integer(value, unwind(expressions.meaning(value))))
            elif node.kind in ("pred", "macro"):
                self.declare(node, None)
                after_definitions = True
            elif node.kind in ("allpos", "lastpos"):
                self.declare_extent(node)
            elif node.kind.startswith("defaultwhere"):
                if order_declared(node) in defaults:
                    raise error(node, f"{node.kind} is already declared", self.implied_by_mode())
                if after_definitions:
                    raise error(node, f"{node.kind} must come before all predicates and macros")
                defaults[order_declared(node)] = unwind(expressions.default(node))
        for order, default in defaults.items():
            expressions.defaults.declare(order, *default)

    def declare(self, node: Node, meaning: Meaning | Definition | None) -> None:
        if node.text in self.expressions.globals:
            advice = self.implied_by_mode() if node.text == "$" else ""
            raise self.operators.error(node, f"'{node.text}' is already declared", advice)
        self.expressions.globals[node.text] = (self.expressions.horizon, meaning)

    def implied_by_mode(self) -> str:
        return f"{self.mode} stands for: {_M2L}" if self.mode.startswith("m2l") else ""

    def declare_extent(self, node: Node) -> None:
        error = self.operators.error
        if self.allpos or self.lastpos:
            raise error(node, "allpos or lastpos is already declared", self.implied_by_mode())
        if node.kind == "lastpos" and self.operators.on_trees:
            raise error(node, "a tree has no last position", "use allpos with a var2")
        self.expressions.lookup(node)
        order = 2 if node.kind == "allpos" else 1
        if node.text not in self.variables or self.variables[node.text].order != order:
            raise error(node, f"type error: {node.kind} needs a variable that is {ORDERS[order]}")
        variable = self.variables[node.text].variable
        self.allpos, self.lastpos = (variable, None) if node.kind == "allpos" else (None, variable)

    def confinement(self) -> Guards:
        """With allpos or lastpos, the free variables lie in the word or tree that it describes."""
        build, allpos, lastpos = self.build, self.allpos, self.lastpos
        confined = [free.variable for free in self.variables.values() if free.order and free.variable != allpos]
        guards = []
        if allpos:
            guards.append(build.call(PREFIX_CLOSED, allpos))
            guards += [build.atom("sub" if variable.is_set else "in", variable, allpos) for variable in confined]
        if lastpos:
            member, members = build.fresh("", False), build.fresh("", True)
            bounded = build.implies(build.atom("in", member, members), build.atom("<=", member, lastpos))
            for variable in [allpos] if allpos else confined:
                if variable.is_set:
                    guards.append(build.rename(build.forall([member], bounded), {members: variable}, "lastpos"))
                elif variable != lastpos:
                    guards.append(build.atom("<=", variable, lastpos))
        return tuple(guards)

    def positions(self) -> Variable:
        """Without allpos, the word gets a variable of its own."""
        self.allpos = self.allpos or self.build.variable("#positions", True)
        return self.allpos

    def prefix(self, claim: Claim) -> Claim:
        """Some continuation of the word makes the claim true. The continued variables keep their restrictions."""
        build, word = self.build, self.positions()
        conditions = merged((demands(claim), self.restrictions_within(demands(claim))))
        mentioned = build.in_order(build.free(build.all_of(conditions)) - self.expressions.booleans)
        if word in mentioned:
            conditions += (build.call(PREFIX_CLOSED, word),)
        continued = {
            variable: build.fresh(variable.name.partition(SERIAL_MARK)[0], variable.is_set) for variable in mentioned
        }
        position = build.fresh("", False)

        def marks(variable: Variable) -> Formula:
            return build.atom("in" if variable.is_set else "=", position, variable)

        agreements = [
            build.forall([position], build.implies(marks(word), build.iff(marks(old), marks(new))))
            for old, new in continued.items()
        ]
        formula = build.exists(list(continued.values()), *agreements, *renamed(build, conditions, continued))
        return Claim(formula, (build.any_of((formula, build.all_of(claim.guards))),))
