"""Chooses the order of tracks in decision diagrams.

Comparing n pairs of sets takes 3n diagram nodes when each pair is adjacent, and 2^n when the pairs are apart. So sets
that a small subformula reads together become neighbours. Node variables come first, since sets mostly matter only at
marked nodes.
"""

from __future__ import annotations

from itertools import combinations, compress, count, pairwise

from automata.support.budget import poll
from automata.support.options import Options
from automata.support.recursion import Recursive, unwind
from msoc.compiler.shared import Kind, SharedFormula

# For pairs of set variables, the smaller first: how much it matters that they are neighbours.
Ties = dict[tuple[int, int], float]
# The strengths of ties, where two sets in one conjunction have 1: in an equivalence, and as neighbours in an automaton
# that the formula contains. Sets keep a share of their tie to a quantified one with each other.
_OF_EQUIVALENCE, _OF_ADJACENT_TRACKS, _THROUGH_BOUND_SET = 4.0, 0.5, 0.9


class TrackOrder:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._ties: dict[SharedFormula, Ties] = {}

    def of(self, shared: SharedFormula) -> tuple[int, ...]:
        """Joins groups of sets along the strongest ties first, as Kruskal's algorithm does."""
        groups = {variable: [variable] for variable, is_set in enumerate(shared.is_set) if is_set}
        ties = self._known_ties(shared)
        for pair in sorted(ties, key=lambda pair: -ties[pair]):
            first, second = sorted(groups[variable] for variable in pair)
            if first is not second:
                first += second
                groups.update(dict.fromkeys(second, first))
        sets = dict.fromkeys(variable for leader, group in groups.items() if group[0] == leader for variable in group)
        return (*(variable for variable, is_set in enumerate(shared.is_set) if not is_set), *sets)

    def with_bound(self, shared: SharedFormula, order: tuple[int, ...]) -> tuple[int, ...]:
        """Extends the order of an EXISTS by the variable that it binds."""
        bound, body = len(order), shared.parts[0]
        is_set = shared.binds_set
        neighbours = _neighbours(bound, _renamed(self._known_ties(body.shared), body.arguments)) if is_set else []
        place = order.index(neighbours[0][1]) + 1 if neighbours else len(order)
        return tuple(sorted([*order[:place], bound, *order[place:]], key=(*shared.is_set, is_set).__getitem__))

    def _known_ties(self, shared: SharedFormula) -> Ties:
        return self._ties[shared] if shared in self._ties else unwind(self._ties_of(shared))

    def _ties_of(self, shared: SharedFormula) -> Recursive[Ties]:
        sets = list(compress(count(), shared.is_set))
        ties: Ties = {}
        poll()
        for part in shared.parts if len(sets) > 1 else ():
            inner = self._ties.get(part.shared)
            names = part.arguments
            for (a, b), weight in ((yield self._ties_of(part.shared)) if inner is None else inner).items():
                pair = (names[a], names[b]) if names[a] < names[b] else (names[b], names[a])
                if ties.get(pair, 0) < weight:
                    ties[pair] = weight
        if shared.kind is Kind.EXISTS:
            bound = len(shared.is_set)
            # Those that were tied through the bound variable stay tied.
            for (_, first), (weight, second) in pairwise(_neighbours(bound, ties)[: self._options.tied_sets]):
                pair = (min(first, second), max(first, second))
                ties[pair] = max(ties.get(pair, 0), weight * _THROUGH_BOUND_SET)
            ties = {pair: weight for pair, weight in ties.items() if pair[1] != bound}
        elif 1 < len(sets) <= self._options.tied_sets:
            weight = (_OF_EQUIVALENCE if shared.kind is Kind.IFF else 1) / (len(sets) - 1)
            for pair in combinations(sets, 2):
                ties[pair] = max(ties.get(pair, 0), weight)
        elif shared.kind is Kind.AUTOMATON:
            ties = dict.fromkeys(pairwise(sets), _OF_ADJACENT_TRACKS)
        self._ties[shared] = ties
        return ties


def _renamed(ties: Ties, names: tuple[int, ...]) -> Ties:
    return {(min(names[a], names[b]), max(names[a], names[b])): weight for (a, b), weight in ties.items()}


def _neighbours(last: int, ties: Ties) -> list[tuple[float, int]]:
    """The sets tied to `last`, which has the highest number. The strongest tie comes first."""
    return sorted(((weight, other) for (other, variable), weight in ties.items() if variable == last), reverse=True)
