"""Forks and barbells in an automaton with profiles and no heavy cycle (Lemmas 5 to 8 of docs/height-proof.md).

The *label* of an edge is its letter, the profiles of its children, and its place. Paths with the same labels are runs
on one context, as long as all but one of them are cycles. So both searches walk several paths in step.

- A *fork* is two cycles that agree down to some node, and then take different children of it. It gives 2^h.
- A *barbell* is a cycle at q, a path from q to p and a cycle at p. It adds 1 to the degree of p, and the degrees of
  that path's sides too, since each of the h copies of its context can have large trees there.

With `b(p) -> p`, `a(p, u) -> p`, `a(q, u) -> q` and `a(p, s) -> q`, the context `a(_, t)` is a barbell for each tree t
that both u and s accept. If s has the degree 1 on such trees, then q has the degree 2.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product

from growth.digraphs import reachable, shortest_path, strong_components
from growth.skeletons import Edge, Skeleton

# Edges by their labels.
_Moves = dict[Hashable, list[Edge]]
_Pair = tuple[int, int]
# The states of the upper cycle, of the middle path and of the lower cycle.
_Triple = tuple[int, int, int]


class Cycles:
    """`profiles` has the profile of each state. Bounded states need no search, and those of cycles' sides are."""

    def __init__(self, skeleton: Skeleton, profiles: Sequence[int], is_bounded: Sequence[bool]) -> None:
        self._skeleton = skeleton
        self._budget = skeleton.budget
        self._profiles = profiles
        self._unbounded = [states for states in skeleton.components if not any(is_bounded[own] for own in states)]
        self._inner = cache(self._inner_moves)
        self._tight_moves: dict[int, _Moves] = {}
        self._degrees = [0] * len(profiles)
        self._witnesses: dict[int, int] = {}
        # By component, the state whose witness serves for the others.
        self._sources: dict[int, int] = {}

    def fork(self) -> tuple[int, int] | None:
        """A state and its witness of 2^n, if there is a fork."""
        skeleton = self._skeleton
        for states in self._unbounded:
            starts = [(state, state) for state in states]
            if found := shortest_path(starts, self._steps, lambda pair: bool(self._parting(pair)), self._budget):
                steps, pair = found
                stem, top = [edge for edge, _ in steps], steps[0][0].source if steps else pair[0]
                parting = self._parting(pair)
                assert parting
                context = skeleton.around(stem, skeleton.forked(*parting, top))
                return top, skeleton.builder.pump(context, skeleton.tree(top))
        return None

    def degree(self) -> tuple[int, int, int]:
        """The largest degree, a state that has it, and its witness. There must be no fork."""
        for states in self._unbounded:
            self._settle(states)
        state = max(range(len(self._degrees)), key=self._degrees.__getitem__)
        return self._degrees[state], state, self._witness(state)

    def _settle(self, states: Sequence[int]) -> None:
        """Finds the degree of a component, once all those below it have theirs."""
        skeleton, degrees = self._skeleton, self._degrees
        entering = (
            (state, production)
            for state in states
            for production in skeleton.productions[state]
            if not skeleton.inner_places(state, production)
        )
        state, best = max(entering, key=lambda each: sum(degrees[child] for child in each[1].children))
        degree = sum(degrees[child] for child in best.children)
        for own in states:
            degrees[own] = degree
        if middle := self._barbell(states):
            for own in states:
                degrees[own] += 1
                del self._tight_moves[own]
            state, context = middle[0].source, skeleton.around(middle, skeleton.builder.hole(), self._witness)
            self._witnesses[state] = skeleton.builder.pump(context, self._witness(middle[-1].end))
        else:
            self._witnesses[state] = skeleton.node(best, {}, self._witness)
        self._sources[skeleton.component_of[state]] = state

    def _witness(self, state: int) -> int:
        skeleton = self._skeleton
        if not self._degrees[state]:
            return skeleton.tree(state)
        if state not in self._witnesses:
            source = self._sources[skeleton.component_of[state]]
            self._witnesses[state] = skeleton.around(skeleton.path([state], source), self._witnesses[source])
        return self._witnesses[state]

    def _barbell(self, states: Sequence[int]) -> list[Edge] | None:
        """The middle path of a barbell from this component that loses no degree on its way.

        The two cycles of a barbell are one cycle of pairs. If a pair has a barbell, so has each pair in its strongly
        connected component. So one search for each of those is enough.
        """
        if not self._inner(states[0]):
            return None
        lower: dict[int, list[int]] = {}
        for state in reachable(states, self._tight_ends)[len(states) :]:
            lower.setdefault(self._profiles[state], []).extend([state] if self._inner(state) else [])
        starts = ((upper, own) for upper in states for own in lower.get(self._profiles[upper], ()))
        for pairs in strong_components(starts, lambda pair: (end for _, end in self._steps(pair)), self._budget):
            if middle := self._middle_path(pairs):
                return middle
        return None

    def _middle_path(self, pairs: Sequence[_Pair]) -> list[Edge] | None:
        """Of a barbell whose two cycles stay within these pairs."""
        members, (upper, lower) = set(pairs), pairs[0]

        def steps(triple: _Triple) -> Iterator[tuple[Edge, _Triple]]:
            above, middle, below = triple
            for label, edges in self._inner(above).items():
                for first, last in product(edges, self._inner(below).get(label, ())):
                    if (first.end, last.end) in members:
                        yield from (
                            (edge, (first.end, edge.end, last.end)) for edge in self._tight(middle).get(label, ())
                        )

        found = shortest_path([(upper, upper, lower)], steps, (upper, lower, lower).__eq__, self._budget)
        return found[0] if found else None

    def _steps(self, pair: _Pair) -> Iterator[tuple[tuple[Edge, Edge], _Pair]]:
        """Two inner edges with the same label, and their ends."""
        others = self._inner(pair[1])
        for label, edges in self._inner(pair[0]).items():
            for first, second in product(edges, others.get(label, ())):
                yield (first, second), (first.end, second.end)

    def _parting(self, pair: _Pair) -> tuple[Edge, Edge] | None:
        """Inner edges from the two states into different children of one node."""
        others = self._inner(pair[1])
        for first, *_ in self._inner(pair[0]).values():
            for place in range(len(first.production.children)):
                if place != first.place and (found := others.get(self._label(first._replace(place=place)))):
                    return first, found[0]
        return None

    def _inner_moves(self, state: int) -> _Moves:
        component_of = self._skeleton.component_of
        return self._by_label(e for e in self._skeleton.edges(state) if component_of[e.end] == component_of[state])

    def _tight(self, state: int) -> _Moves:
        """The edges of the transitions whose children's degrees add up to the state's."""
        if state not in self._tight_moves:
            degree, edges = self._degrees.__getitem__, self._skeleton.edges(state)
            tight = (edge for edge in edges if sum(map(degree, edge.production.children)) == degree(state))
            self._tight_moves[state] = self._by_label(tight)
        return self._tight_moves[state]

    def _tight_ends(self, state: int) -> Iterator[int]:
        self._budget.poll()
        return (edge.end for edges in self._tight(state).values() for edge in edges)

    def _by_label(self, edges: Iterable[Edge]) -> _Moves:
        """Of edges with the same label and the same end, one is enough."""
        distinct: dict[Hashable, dict[int, Edge]] = {}
        for edge in edges:
            distinct.setdefault(self._label(edge), {}).setdefault(edge.end, edge)
        return {label: list(own.values()) for label, own in distinct.items()}

    def _label(self, edge: Edge) -> Hashable:
        letter, children = edge.production
        return letter, edge.place, *map(self._profiles.__getitem__, children)
