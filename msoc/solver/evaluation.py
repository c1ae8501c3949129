"""Evaluates a formula on one tree without its automaton.

The cheap subformulas are compiled, and their automata specialized to the tree. The connectives and quantifiers above
them act on the specialized automata, which automata/kernel/queries/specialized.hpp describes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from _msoc_kernel.queries import Combination, Specialized
from automata.encoding import binary_tree
from automata.results import Results
from automata.support.budget import Budget, step
from automata.support.recursion import Recursive, unwind
from automata.trees import Tree
from msoc.compiler.costs import located
from msoc.compiler.shared import Instance, Kind, Order, Places, SharedFormula, places_of
from msoc.logic.formulas import Formula
from msoc.logic.terms import Variable
from msoc.solver.parts import Parts, nodes_of, tracks_of


class Relation(NamedTuple):
    """The values of some variables that satisfy a subformula on the tree, or with `negated` those that falsify it.

    The automaton rejects every marking in which one of `nodes` does not mark exactly one node. Negating it would have
    to track all of those at once, so a negation waits for a conjunct that already does.
    """

    automaton: Specialized
    tracks: Order
    nodes: frozenset[int]
    negated: bool = False

    def __invert__(self) -> Relation:
        return self._replace(negated=not self.negated)

    def renamed(self, names: Order) -> Relation:
        name = names.__getitem__
        return self._replace(tracks=tuple(map(name, self.tracks)), nodes=frozenset(map(name, self.nodes)))


class Evaluation:
    """Of one formula on one tree. `passes` counts the operations so far, each of which goes over the tree."""

    def __init__(self, parts: Parts, budget: Budget, tree: Tree, whole: Instance, source: Formula) -> None:
        self.passes = 0
        self._parts = parts
        self._budget = budget
        self._tree = binary_tree(parts.compiler.structure, tree)
        self._size = len(tree)
        self._whole = whole
        self._source = source
        # A relation takes 4 bytes a node, so only those of repeated subformulas are kept.
        self._uses = _count_uses(whole.shared)
        self._known: dict[tuple[SharedFormula, Order], Relation] = {}

    def automaton(self, order: Order, nodes: frozenset[int]) -> Specialized:
        """Over the tracks in `order`, among which are the formula's variables."""
        places = places_of(order)
        relation = unwind(self._relation(self._whole, places, self._source))
        relation = self._with_nodes(self._positive(relation, places), nodes, places)
        if relation.tracks != order:
            relation = self._combined(relation, self._true(), Combination.AND, places, order)
        return relation.automaton

    def _relation(self, instance: Instance, places: Places, source: Formula) -> Recursive[Relation]:
        shared, arguments, negated = instance.shared, instance.arguments, instance.negated
        order = tuple(map(arguments.index, tracks_of(instance, places)))
        if (relation := self._known.get((shared, order))) is None:
            relation = yield from self._evaluated(shared, order, shared.source or source)
            if self._uses[shared] > 1:
                self._known[shared, order] = relation
        return (~relation if negated else relation).renamed(arguments)

    def _evaluated(self, shared: SharedFormula, order: Order, source: Formula) -> Recursive[Relation]:
        own, places = Instance(shared, tuple(range(len(order)))), places_of(order)
        self.passes += 1
        evaluating = step(lambda: f"evaluating {located(source)}")
        if dfa := self._parts.if_cheap(self._budget, own, places, source):
            with evaluating:
                return Relation(Specialized(self._budget, self._tree, dfa), order, nodes_of(own))
        if shared.kind is Kind.EXISTS:
            # The free variables keep their order, since a specialized automaton cannot be rearranged afterwards.
            bound = len(order)
            at = self._parts.compiler.track_order.with_bound(shared, order).index(bound)
            places = places_of((*order[:at], bound, *order[at:]))
            body: Relation = yield self._relation(shared.parts[0], places, source)
            with evaluating:
                return self._projected(body, bound, nodes_of(shared.parts[0]), places)
        first, *others = self._scheduled(self._grouped(shared, places, source))
        result: Relation = yield self._relation(first, places, source)
        for part in others:
            if shared.kind is Kind.AND and result.automaton.is_empty and not result.negated:
                break
            other: Relation = yield self._relation(part, places, source)
            with evaluating:
                result = (self._conjoined if shared.kind is Kind.AND else self._equated)(result, other, places)
        return result

    def _grouped(self, shared: SharedFormula, places: Places, source: Formula) -> Sequence[Instance]:
        """The parts. Once a pass costs more than compiling, conjuncts on the same variables are compiled together."""
        parts = self._parts
        if shared.kind is not Kind.AND or self._size <= parts.compiler.options.part_work:
            return shared.parts
        groups: dict[frozenset[int], list[Instance]] = {}
        for part in shared.parts:
            group = groups.setdefault(frozenset(part.arguments), [])
            with parts.compiler.lock:
                both = group and parts.compiler.lowering.table.all_of([group[-1], part])
            if both and both.shared is not shared and parts.if_cheap(self._budget, both, places, source):
                group[-1] = both
            else:
                group.append(part)
        return [part for group in groups.values() for part in group]

    def _scheduled(self, parts: Sequence[Instance]) -> list[Instance]:
        """Each next part brings the fewest new node variables, and of those shares the most with the earlier ones."""
        waiting = [(part, nodes_of(part)) for part in reversed(parts)]
        order, seen = [], frozenset[int]()

        def cost(place: int) -> tuple[int, bool, int]:
            part, nodes = waiting[place]
            return len(nodes - seen), part.negated and not nodes <= seen, -len(nodes & seen)

        while waiting:
            self._budget.poll()
            window = range(len(waiting))[::-1][: self._parts.compiler.options.schedule_window]
            part, nodes = waiting.pop(min(window, key=cost))
            order.append(part)
            seen |= nodes
        return order

    def _conjoined(self, a: Relation, b: Relation, places: Places) -> Relation:
        if a.negated and b.negated:
            return ~self._symmetric(a, b, Combination.OR, places)
        if a.negated:
            a, b = b, a
        if b.negated:
            return self._combined(self._with_nodes(a, b.nodes, places), b, Combination.AND_NOT, places)
        return self._combined(a, b, Combination.AND, places)

    def _equated(self, a: Relation, b: Relation, places: Places) -> Relation:
        return self._symmetric(a, b, Combination.XOR, places)._replace(negated=a.negated == b.negated)

    def _projected(self, body: Relation, variable: int, nodes: frozenset[int], places: Places) -> Relation:
        body = self._with_nodes(self._positive(body, places), nodes & {variable}, places)
        if variable not in body.tracks:
            return body
        automaton = body.automaton.project(self._budget, body.tracks.index(variable))
        return Relation(automaton, tuple(track for track in body.tracks if track != variable), body.nodes - {variable})

    def _positive(self, relation: Relation, places: Places) -> Relation:
        return self._conjoined(self._true(), relation, places) if relation.negated else relation

    def _symmetric(self, a: Relation, b: Relation, combination: Combination, places: Places) -> Relation:
        """Either operand may accept alone, so each must reject the ill-formed markings of both."""
        a, b = self._with_nodes(a, b.nodes, places), self._with_nodes(b, a.nodes, places)
        return self._combined(a, b, combination, places)

    def _with_nodes(self, relation: Relation, nodes: frozenset[int], places: Places) -> Relation:
        """The automaton, negated or not, with these node variables too, which may be anywhere."""
        if missing := sorted(nodes - relation.nodes):
            anywhere = Specialized(self._budget, self._tree, self._parts.trivial(False))
            for node in missing:
                relation = self._combined(
                    relation, Relation(anywhere, (node,), frozenset([node])), Combination.AND, places
                )
        return relation

    def _true(self) -> Relation:
        return Relation(Specialized(self._budget, self._tree, self._parts.trivial()), (), frozenset())

    def _combined(
        self, a: Relation, b: Relation, combination: Combination, places: Places, tracks: Order | None = None
    ) -> Relation:
        """Combines the automata, whatever the signs."""
        self.passes += 1
        tracks = tracks or tuple(sorted({*a.tracks, *b.tracks}, key=places.__getitem__))
        levels_a, levels_b = ([tracks.index(track) for track in own.tracks] for own in (a, b))
        automaton = a.automaton.combine(self._budget, levels_a, b.automaton, levels_b, combination, len(tracks))
        return Relation(automaton, tracks, a.nodes | b.nodes)


def evaluated(
    parts: Parts, budget: Budget, tree: Tree, whole: Instance, variables: Sequence[Variable], source: Formula
) -> tuple[Results, int]:
    """The results on the tree, and the number of passes over it that they took."""
    compiler = parts.compiler
    with compiler.lock:
        numbers, (order, nodes) = list(map(compiler.lowering.number, variables)), compiler.layout(whole, variables)
    evaluation = Evaluation(parts, budget, tree, whole, source)
    automaton, is_set = evaluation.automaton(order, nodes), tuple(variable.is_set for variable in variables)
    return Results(automaton, is_set, tuple(map(numbers.index, order)), compiler.structure.is_word), evaluation.passes


def _count_uses(whole: SharedFormula) -> Counter[SharedFormula]:
    uses, pending = Counter[SharedFormula](), [whole]
    while pending:
        for part in pending.pop().parts:
            uses[part.shared] += 1
            if uses[part.shared] == 1:
                pending.append(part.shared)
    return uses
