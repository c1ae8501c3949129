"""From formulas as written to hash-consed ones, in which set terms, calls and transitive closure are expanded."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count

from automata.structures import RankedTrees, Structure
from automata.support.budget import poll
from automata.support.options import Options
from automata.support.recursion import Recursive, unwind
from msoc.compiler.miniscoping import Miniscoping
from msoc.compiler.shared import FALSE, TRUE, FormulaTable, Instance, Kind
from msoc.logic import formulas as f
from msoc.logic.limits import require_small_constant
from msoc.logic.terms import SetLiteral, Term, Variable

_FORMULAS_PER_POLL = 64


class Lowering:
    """Each variable keeps one number. Shared formulas bind by position, so shadowing needs no renaming."""

    def __init__(self, structure: Structure, options: Options) -> None:
        self.table = FormulaTable()
        self._structure = structure
        self.miniscoping = Miniscoping(self.table, options)
        self.exists = self.miniscoping.exists
        self._fresh = count().__next__
        # By name, for nodes and for sets. A name's hash is known, and a variable's would be computed in Python.
        self._numbers: tuple[dict[str, int], ...] = (defaultdict(self._fresh), defaultdict(self._fresh))
        self._known: dict[f.Formula | f.Predicate, Instance] = {}

    def number(self, variable: Variable) -> int:
        return self._numbers[variable.is_set][variable.name]

    def lower(self, formula: f.Formula) -> Instance:
        return self._known.get(formula) or unwind(self._lower(formula))

    def _lower(self, formula: f.Formula) -> Recursive[Instance]:
        """For a formula that is not known yet. Callers look it up first, since most are."""
        known = self._known
        if len(known) % _FORMULAS_PER_POLL == 0:
            poll()
        instance = known[formula] = yield from self._translate(formula)
        if (shared := instance.shared).source is None and shared is not TRUE.shared:
            shared.source = formula
        return instance

    def _translate(self, formula: f.Formula) -> Recursive[Instance]:
        table, number, known, lower = self.table, self.number, self._known.get, self._lower
        match formula:
            case f.And() | f.Or():
                parts = []
                for operand in formula.operands:
                    parts.append(known(operand) or (yield lower(operand)))
                return table.all_of(parts) if isinstance(formula, f.And) else table.any_of(parts)
            case f.Atom():
                return (yield from self._atom(formula.relation, formula.arguments))
            case f.Not():
                return ~(known(formula.operand) or (yield lower(formula.operand)))
            case f.Call():
                return (yield from self._call(formula.predicate, formula.arguments))
            case f.Implies() | f.Iff():
                left = known(formula.left) or (yield lower(formula.left))
                right = known(formula.right) or (yield lower(formula.right))
                return table.iff(left, right) if isinstance(formula, f.Iff) else ~table.all_of((left, ~right))
            case f.Exists() | f.Forall():
                variables, scope = list(formula.variables), formula.body
                # Adjacent quantifiers of one kind commute, so miniscoping takes them as one block.
                while isinstance(scope, type(formula)):
                    variables += scope.variables
                    scope = scope.body
                bound, body = list(dict.fromkeys(map(number, variables))), known(scope) or (yield lower(scope))
                if isinstance(formula, f.Exists):
                    return (yield from self.miniscoping.block(bound, body))
                return ~(yield from self.miniscoping.block(bound, ~body))
            case f.Truth():
                return TRUE if formula.value else FALSE
            case f.Labelled():
                return table.atom(Kind.LABEL, (formula.letter,), (False,), [number(formula.node)])
            case f.Child():
                return self._child(formula.index, number(formula.parent), number(formula.child))
            case f.Size():
                require_small_constant(formula.modulus or formula.bound, "a size or modulus")
                detail = (formula.comparison, formula.bound, formula.modulus)
                return (yield from self._named([formula.term], partial(table.atom, Kind.SIZE, detail, (True,))))
            case f.Closure():
                return (yield from self._closure(formula))
            case f.Recognized():
                return self._automaton(formula.automaton, formula.automaton.tracks, formula.arguments)
        raise TypeError(f"not a formula: {formula!r}")

    def _relation(self, name: str, *nodes: int, index: int | None = None) -> Instance:
        return self.table.atom(Kind.RELATION, (name, index), (False,) * len(nodes), nodes)

    def _child(self, index: int, parent: int, child: int) -> Instance:
        if isinstance(self._structure, RankedTrees) and index > max(self._structure.alphabet.ranks.values()):
            return FALSE
        require_small_constant(index, "a child's index")
        return self._relation("child", parent, child, index=index)

    def _atom(self, relation: str, terms: Sequence[Term]) -> Recursive[Instance]:
        table = self.table
        if terms[0].is_set:
            node = self._fresh()
            left = yield self._member(node, terms[0])
            right = FALSE if relation == "empty" else (yield self._member(node, terms[1]))
            offends = ~table.iff(left, right) if relation == "=" else table.all_of([left, ~right])
            return ~table.exists(node, offends)
        nodes = [self.number(term) for term in terms if isinstance(term, Variable) and not term.is_set]
        if relation == "in":
            return (yield from self._member(nodes[0], terms[1]))
        if relation == "=":
            return table.same(*nodes)
        if isinstance(self._structure, RankedTrees):
            if relation == "leaf":
                leaves = tuple(letter for letter, rank in self._structure.alphabet.ranks.items() if rank == 0)
                return table.atom(Kind.LABEL, leaves, (False,), nodes)
            if relation == "next":
                return self._next_sibling(*nodes)
        return self._relation(relation, *nodes)

    def _next_sibling(self, node: int, sibling: int) -> Instance:
        table, relation = self.table, self._relation
        parent, other = self._fresh(), self._fresh()
        between = [
            relation("child", parent, other),
            relation("before", node, other),
            relation("before", other, sibling),
        ]
        siblings = [relation("child", parent, node), relation("child", parent, sibling)]
        adjacent = [relation("before", node, sibling), ~table.exists(other, table.all_of(between))]
        return table.exists(parent, table.all_of(siblings + adjacent))

    def _member(self, node: int, term: Term) -> Recursive[Instance]:
        table = self.table
        if isinstance(term, Variable):
            return table.member(node, self.number(term))
        if isinstance(term, SetLiteral):
            return table.any_of(table.same(node, self.number(member)) for member in term.members)
        left, right = (yield self._member(node, term.left)), (yield self._member(node, term.right))
        if term.operator == "union":
            return table.any_of([left, right])
        return table.all_of([left, right if term.operator == "inter" else ~right])

    def _named(self, terms: Sequence[Term], use: Callable[[list[int]], Instance]) -> Recursive[Instance]:
        """Applies `use` to a variable for each term. A compound term gets a quantified one, defined to equal it."""
        numbers, named, definitions = self._numbers, [], []
        variables = [numbers[term.is_set][term.name] if isinstance(term, Variable) else self._fresh() for term in terms]
        for variable, term in zip(variables, terms, strict=True):
            if not isinstance(term, Variable):
                node = self._fresh()
                agree = self.table.iff(self.table.member(node, variable), (yield self._member(node, term)))
                named.append(variable)
                definitions.append(~self.table.exists(node, ~agree))
        if not named:
            return use(variables)
        return (yield from self.exists(named, self.table.all_of([*definitions, use(variables)])))

    def _call(self, predicate: f.Predicate, arguments: Sequence[Term]) -> Recursive[Instance]:
        if isinstance(predicate.body, f.Formula):
            body = self._known.get(predicate.body) or (yield self._lower(predicate.body))
        elif (body := self._known.get(predicate)) is None:
            from msoc.compiler.blocks import track_order

            body = self._known[predicate] = self._automaton(predicate, track_order(predicate), predicate.parameters)
        parameters = map(self.number, predicate.parameters)
        return (
            yield from self._named(
                arguments, lambda values: self.table.substitute(body, dict(zip(parameters, values, strict=True)))
            )
        )

    def _automaton(self, automaton: object, tracks: Sequence[int], arguments: Sequence[Variable]) -> Instance:
        """The variables are numbered in the order of the automaton's tracks, so that it rarely needs reordering."""
        ordered = [arguments[parameter] for parameter in tracks]
        detail = (automaton, tuple(map(tracks.index, range(len(tracks)))))
        is_set = tuple(argument.is_set for argument in ordered)
        return self.table.atom(Kind.AUTOMATON, detail, is_set, list(map(self.number, ordered)))

    def _closure(self, closure: f.Closure) -> Recursive[Instance]:
        """The end is in every set that holds the start's successors and is closed under steps."""
        table = self.table
        source, target, closed = self._fresh(), self._fresh(), self._fresh()
        start, end = self.number(closure.start), self.number(closure.end)
        body = self._known.get(closure.body) or (yield self._lower(closure.body))
        names = {argument: argument for argument in body.arguments}
        step = table.substitute(
            body, names | {self.number(closure.source): source, self.number(closure.target): target}
        )
        reached = table.any_of([table.member(source, closed), table.same(source, start)])
        escapes = yield self.exists([source, target], table.all_of([reached, step, ~table.member(target, closed)]))
        separated = yield self.exists([closed], table.all_of([~escapes, ~table.member(end, closed)]))
        return table.any_of([table.same(start, end) if closure.reflexive else FALSE, ~separated])
