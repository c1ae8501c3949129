"""Narrows the bounds on the base of an exponential growth, until they are as close as asked.

The two bounds feed each other. The search for a polytope tries a bound a little above the lower one. If that is still
below the base, its vertices come from ever better trees, whose contexts raise the lower bound. Coarse bounds come
first, so that there is an answer at any limit.
"""

from __future__ import annotations

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from automata.support.budget import Budget, step
from automata.support.errors import LimitError
from automata.weighted import KernelAutomaton
from growth.bases.bounds import BaseBounds, Polytope, digits_for, root_from_below, rounded
from growth.bases.maps import Maps
from growth.bases.polytopes import Closure, is_invariant
from growth.bases.pumps import Pump, Pumps
from growth.patterns import Pattern

# Matrices of contexts are dense.
MAX_STATES = 500
MAX_WEIGHT = 10**50

_FIRST_GAP, _NARROWING = 0.2, 4
# The share of the gap between the bounds by which new vertices are stretched.
_STRETCH = 0.5
_CONTEXTS_PER_ROUND = 200
_LOWER_DIGITS = 7


def narrowed_bounds(
    automaton: KernelAutomaton, helpers: Collection[str], doubling: Pattern, precision: float
) -> BaseBounds:
    """`doubling` is a witness of 2^n. `helpers` are letters of size 0. A LimitError has the bounds so far."""
    with step("preparing to bound the base") as budget:
        search = _Search(Maps(automaton.listed(), helpers, budget), _heavy_pump(doubling, helpers), precision, budget)
    try:
        with step("bounding the base"):
            search.narrow()
    except LimitError as error:
        error._note_bounds("base", float(search.bounds.lower), float(search.bounds.upper))
        raise
    return search.bounds


class _Search:
    def __init__(self, maps: Maps, first: Pump, precision: float, budget: Budget) -> None:
        self._maps = maps
        self._precision = precision
        self._digits = digits_for(precision)
        self._budget = budget
        self._pumps = Pumps(maps, first, max(self._digits, _LOWER_DIGITS), 1 + precision / 100, budget)
        # A tree has no more helpers than other nodes, but for one.
        gains = [max((each.gain for each in maps.letters if each.size == size), default=1) for size in (0, 1)]
        self._upper = rounded(Fraction(gains[0] * gains[1]), self._digits, up=True)
        self._polytopes: tuple[Polytope, ...] = ()

    @property
    def bounds(self) -> BaseBounds:
        return BaseBounds(self._pumps.best.base, self._upper, self._pumps.best.witness, self._polytopes)

    def narrow(self) -> None:
        if self._maps.dimension > MAX_STATES:
            raise LimitError(f"the automaton is past the limit of {MAX_STATES} states for a base", "states for a base")
        if max(letter.gain for letter in self._maps.letters) > MAX_WEIGHT:
            raise LimitError(f"the weights are past the limit of {MAX_WEIGHT:.0e} for a base", "weights for a base")
        gap = _FIRST_GAP
        while not self._polytopes or self._upper > self._above(self._precision):
            gap = self._precision if gap < 2 * self._precision else gap
            if self._close(gap):
                gap /= _NARROWING

    def _above(self, gap: float) -> Decimal:
        """Just less than so far above the lower bound, so that floats too see the two as close enough."""
        return rounded(Fraction(self._pumps.best.base) * (1 + Fraction(gap * 0.999)), self._digits)

    def _close(self, gap: float) -> bool:
        """Looks for a polytope so far above the lower bound. False if that has risen enough to start anew."""
        maps, lower = self._maps, self._pumps.best.base
        closure = Closure(maps, self._above(gap), 1 + _STRETCH * gap, self._budget)
        while not closure.is_closed:
            closure.extend()
            each = 1 + _CONTEXTS_PER_ROUND * closure.rounds // (len(closure.newest) + 1)
            self._pumps.try_contexts(closure.newest, each)
            if closure.newest and self._pumps.best.base / lower > 1 + gap / 10:
                return False
            if closure.has_overflown:
                raise _too_fine()
        vertices = closure.vertices()
        if not is_invariant(maps, closure.base, vertices, self._budget):
            raise _too_fine()
        helpers = tuple(letter.name for letter in maps.letters if not letter.size)
        self._upper, self._polytopes = closure.base, (Polytope(closure.base, maps.automaton, helpers, vertices),)
        return True


def _heavy_pump(doubling: Pattern, helpers: Collection[str]) -> Pump:
    """Each copy of the context at least doubles the value."""
    nodes = doubling.rebuild(
        lambda builder, name, below: builder.forest(below) if name in helpers else builder.letter(name, below)
    )
    return Pump(root_from_below(Fraction(2), nodes.size(1) - nodes.size(0), _LOWER_DIGITS), doubling)


def _too_fine() -> LimitError:
    return LimitError("no polytope was found within the range and the precision of floats", "floats")
