"""Finds the class of growth in the height of a weighted automaton, as "The outline" in docs/height-proof.md does.

Only the unbounded states of the deepest nesting M count. Their class is 2^h or polynomial, and each level of nesting
raises it to the power h. With `a(q, p) -> q`, and a state p that counts the nodes of a branch, M is 1. The class of p
is h, so that of q is h^h, which is 2^(h log h).
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from automata.support.budget import Budget, step
from automata.weighted import KernelAutomaton
from growth.degree import AutomatonGrowth, find_growth, find_heavy_cycle
from growth.digraphs import reachable
from growth.heights.classes import (
    DOUBLY_EXPONENTIAL,
    EXPONENTIAL,
    HeightBounds,
    HeightClass,
    Progress,
    bounds_from_size,
    polynomial,
)
from growth.heights.cycles import Cycles
from growth.heights.nesting import Nesting
from growth.heights.profiles import Profiled
from growth.skeletons import Skeleton

# A fork or a barbell often needs few of the profiles, so ever more transitions between them are tried.
_FIRST_TRANSITIONS, _GROWTH_OF_ROUNDS = 2000, 4


def find_height_class(automaton: KernelAutomaton) -> HeightBounds:
    """The exact class, with a witness. A LimitError has the bounds so far."""
    rounds = height_bounds(automaton)
    progress = Progress(next(rounds))
    with progress.reported(), step("finding the growth in the height"):
        for bounds in rounds:
            progress.add(bounds)
    return progress.bounds


def height_bounds(automaton: KernelAutomaton) -> Iterator[HeightBounds]:
    """Bounds on the class, of which the last is exact. They must all be taken within one step."""
    in_size = find_growth(automaton)
    bounds = bounds_from_size(in_size.degree, in_size.witness)
    yield bounds
    if not bounds.is_exact:
        with step("finding the growth in the height") as budget:
            search = _Search(automaton, in_size, budget)
        yield from search.rounds()


class _Search:
    def __init__(self, automaton: KernelAutomaton, in_size: AutomatonGrowth, budget: Budget) -> None:
        self._automaton = automaton.listed()
        self._in_size = in_size
        self._skeleton = Skeleton.of(self._automaton, budget)
        self._nesting = Nesting(self._skeleton, self._automaton.final)

    def rounds(self) -> Iterator[HeightBounds]:
        skeleton, builder = self._skeleton, self._skeleton.builder
        if self._in_size.heavy_cycle and (squaring := self._squaring()):
            yield squaring
            return
        level, in_size = self._deepest_unbounded()

        def lifted(own: HeightClass, upper: HeightClass, state: int, witness: int) -> HeightBounds:
            return HeightBounds(
                own.nested(level), upper.nested(level), builder.build(self._nesting.lifted(state, witness))
            )

        if cycle := in_size.heavy_cycle:
            pump = builder.pump(skeleton.grafted(cycle.context), skeleton.tree(cycle.state))
            yield lifted(EXPONENTIAL, EXPONENTIAL, cycle.state, pump)
            return
        assert isinstance(in_size.degree, int)
        unbounded = [state for state, degree in enumerate(in_size.state_degrees) if degree]
        state, own = in_size.state_degrees.index(in_size.degree), polynomial(in_size.degree)
        witness = find_growth(self._automaton.accepting([state])).witness
        assert witness
        is_exact = self._has_linear_size(unbounded)
        yield lifted(own, own if is_exact else EXPONENTIAL, state, skeleton.grafted(witness))
        if not is_exact:
            yield from self._with_profiles(unbounded, lifted)

    def _squaring(self) -> HeightBounds | None:
        """If a state of infinite nesting is unbounded. Its branching component then has a heavy cycle."""
        skeleton = self._skeleton
        if not (cycle := find_heavy_cycle(self._automaton.accepting(self._nesting.states_from(math.inf)))):
            return None
        twice = skeleton.grafted(cycle.context, hole=skeleton.tree(cycle.state))
        witness = skeleton.builder.build(self._nesting.squaring(cycle.state, twice))
        return HeightBounds(DOUBLY_EXPONENTIAL, DOUBLY_EXPONENTIAL, witness)

    def _deepest_unbounded(self) -> tuple[int, AutomatonGrowth]:
        """The largest nesting of an unbounded state, and the growth in the size of the states from there down."""

        @cache
        def in_size(level: int) -> AutomatonGrowth:
            return find_growth(self._automaton.accepting(self._nesting.states_from(level))) if level else self._in_size

        # An unbounded state of positive nesting makes the cycle above it heavy.
        if not self._in_size.heavy_cycle:
            return 0, self._in_size
        deepest = int(max(level for level in self._nesting.levels.values() if level < math.inf))
        level = bisect_left(range(1, deepest + 1), True, key=lambda level: in_size(level).degree == 0)
        return level, in_size(level)

    def _has_linear_size(self, tops: Sequence[int]) -> bool:
        """Whether the trees that these states accept have O(h) nodes: no cycle is below the side of another."""
        skeleton = self._skeleton
        below_sides = reachable(skeleton.sides_of_cycles(reachable(tops, skeleton.children)), skeleton.children)
        return not any(
            skeleton.inner_places(state, own) for state in below_sides for own in skeleton.productions[state]
        )

    def _with_profiles(
        self, unbounded: Sequence[int], lifted: Callable[[HeightClass, HeightClass, int, int], HeightBounds]
    ) -> Iterator[HeightBounds]:
        profiled, transitions, is_unbounded = Profiled(self._skeleton, unbounded), _FIRST_TRANSITIONS, set(unbounded)
        while not profiled.is_whole:
            part = profiled.extended(transitions)
            states, profiles = zip(*profiled.pairs, strict=True)
            cycles = Cycles(part, profiles, [state not in is_unbounded for state in states])
            if fork := cycles.fork():
                yield lifted(EXPONENTIAL, EXPONENTIAL, states[fork[0]], fork[1])
                return
            degree, state, witness = cycles.degree()
            if degree:
                own = polynomial(degree)
                yield lifted(own, own if profiled.is_whole else EXPONENTIAL, states[state], witness)
            transitions *= _GROWTH_OF_ROUNDS
