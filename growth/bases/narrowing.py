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

# The first upper bound that is tried is this multiple of the lower one. Each later ratio is a root of the last.
_FIRST_RATIO, _NARROWING = 1.2, 4
# As powers of that ratio: how far new vertices are stretched, and how far the lower bound must rise for a new start.
_STRETCH, _NOTABLE_RISE = 0.5, 0.1
_CONTEXTS_PER_ROUND, _CONTEXTS_PER_TREE = 200, 14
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
        if max(letter.gain for letter in maps.letters) > MAX_WEIGHT:
            raise LimitError(f"the weights are past the limit of {MAX_WEIGHT:.0e} for a base", "weights for a base")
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
        ratio, finest = _FIRST_RATIO, 1 + self._precision
        while not self._polytopes or self._upper > self._above(finest):
            lower, ratio = self._pumps.best.base, finest if ratio < finest**2 else ratio
            if self._close(ratio):
                ratio **= 1 / _NARROWING
            elif self._pumps.best.base > lower:
                ratio = min(ratio, _FIRST_RATIO)
            else:
                self._rescue(ratio)

    def _rescue(self, ratio: float) -> None:
        """After vectors have overflown before any context showed why. Under a larger bound, trees get larger first."""
        lower = self._pumps.best.base
        while self._pumps.best.base == lower:
            ratio *= ratio
            if ratio > MAX_WEIGHT**2 or (self._close(ratio) and self._pumps.best.base == lower):
                raise _too_fine()

    def _above(self, ratio: float) -> Decimal:
        """Just less than the lower bound times the ratio, so that floats too see the two as close enough."""
        return rounded(Fraction(self._pumps.best.base) * Fraction(ratio**0.999), self._digits)

    def _close(self, ratio: float) -> bool:
        """Looks for a polytope so far above the lower bound. False on an overflow, or if that bound rises notably."""
        maps, lower = self._maps, self._pumps.best.base
        closure = Closure(maps, self._above(ratio), ratio**_STRETCH, self._budget)
        while not closure.is_closed:
            closure.extend()
            # A search that does not end may need deep contexts, but most rounds have no use for them.
            contexts = _CONTEXTS_PER_ROUND * (closure.rounds if closure.rounds.bit_count() == 1 else 1)
            self._pumps.try_contexts(closure.newest, _CONTEXTS_PER_TREE + contexts // (len(closure.newest) + 1))
            has_risen = self._pumps.best.base / lower > ratio**_NOTABLE_RISE
            if closure.has_overflown or (has_risen and not closure.is_closed):
                return False
        vertices = closure.vertices()
        if not is_invariant(maps, closure.base, vertices, self._budget):
            raise _too_fine()
        if not self._polytopes or closure.base < self._upper:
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
