"""Products of the automata of conjuncts, with their degrees."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from typing import Any

from _msoc_kernel import dfa as kernel
from automata.counting import Counting
from automata.marked import MarkedAutomaton
from automata.support.budget import Budget
from growth.bounded import maximum
from growth.degree import Degree
from growth.queries import prune
from msoc.compiler.shared import Instance, Order
from msoc.logic.formulas import Formula
from msoc.logic.terms import Variable
from msoc.solver.parts import Parts, tracks_of

# Degrees that compare and add: a natural number, math.inf for exponential growth, or this for no result at all.
Level = int | float
NO_RESULT = -1


def degree_of(rate: Level) -> Degree:
    return "exponential" if rate == math.inf else max(int(rate), 0)


class Product:
    """An automaton that rejects all ill-formed encodings. It came from `before` by one more conjunct, for `cause`."""

    __slots__ = ("before", "cause", "dfa", "part", "rate", "tracks")

    def __init__(self, dfa: kernel.Dfa, tracks: Order, before: Product | None = None, cause: Any = None) -> None:
        self.dfa = dfa
        self.tracks = tracks
        self.before = before
        self.cause = cause
        # Once they are known: its own degree, and the part of it that keeps the degree.
        self.rate: Level | None = NO_RESULT if dfa.is_constant else None
        self.part = dfa


class Products:
    """Operations on the products of one query. Variables that are not `counted` are given, and have the first tracks.

    `order` has all of the query's variables. Given ones may be added later.
    """

    def __init__(
        self, parts: Parts, budget: Budget, source: Formula, order: Order, sets: Collection[int], given: Collection[int]
    ) -> None:
        self.parts = parts
        self.options = parts.compiler.options
        self.budget = budget
        self.source = source
        self.variables = order
        self.sets = set(sets)
        self.counted = frozenset(order).difference(given)
        self.places = {v: place for place, v in enumerate(sorted(order, key=self.counted.__contains__))}
        self.true = Product(parts.trivial(), ())
        # A round that starts again, or starts like an earlier one, finds its work here.
        self._known: dict[Hashable, Product] = {}

    def add_given_set(self, variable: int) -> None:
        """The variable must be negative, which puts its track first."""
        self.sets.add(variable)
        self.places[variable] = variable

    def of(self, instance: Instance) -> Product:
        return Product(self.parts.automaton(instance, self.places, self.source), tracks_of(instance, self.places))

    def anywhere(self, variable: int) -> Product:
        return Product(self.parts.trivial(variable in self.sets), (variable,))

    def times(self, a: Product, b: Product, cause: Any = None) -> Product:
        if (key := (a, b.dfa, b.tracks, cause)) in self._known:
            return self._known[key]
        if a is self.true:
            first = self._known[key] = Product(b.dfa, b.tracks, a, cause)
            first.rate, first.part = b.rate, b.part
            return first
        width = self.parts.compiler.structure.letter_bits
        tracks = tuple(sorted({*a.tracks, *b.tracks}, key=self.places.__getitem__))
        levels_a, levels_b = ([*range(width), *(width + tracks.index(v) for v in own.tracks)] for own in (a, b))
        dfa = kernel.conjoin(self.budget, a.dfa, False, levels_a, b.dfa, False, levels_b, width + len(tracks))
        if dfa.sink_accepts:
            dfa = kernel.with_rejecting_sink(self.budget, dfa, False)
        return self._known.setdefault(key, Product(dfa, tracks, a, cause))

    def rate(self, product: Product) -> Level:
        """The degree over its own tracks."""
        if product.rate is None:
            given = sum(track not in self.counted for track in product.tracks)
            degree, product.part = prune(self.parts.compiler.structure, product.dfa, given, self.options.filler_states)
            product.rate = math.inf if degree == "exponential" else degree
        return product.rate

    def potential(self, *factors: Product) -> Level:
        """An upper bound on the degree of all that implies these factors, which must share no counted variable.

        A count is at most the product of those of the factors, times n for each other node and 2^n for each other set.
        """
        rates = [self.rate(factor) for factor in factors]
        free = self.counted.difference(*(factor.tracks for factor in factors))
        if NO_RESULT in rates:
            return NO_RESULT
        return math.inf if math.inf in rates or free & self.sets else sum(rates) + len(free)

    def pruned(self, product: Product) -> Product:
        """It accepts less, and has the same degree."""
        if product in self._known:
            return self._known[product]
        rate = self.rate(product)
        result = Product(product.part, product.tracks, product.before, product.cause)
        result.rate = rate
        return self._known.setdefault(product, result)

    def marked(self, dfa: kernel.Dfa, tracks: Order, variables: Sequence[Variable]) -> MarkedAutomaton:
        """Over those of the variables that have a track, in their order, and then the sets that were added as given."""
        names = {self.parts.compiler.lowering.number(variable): variable.name for variable in variables}
        numbers = [
            *(number for number in names if number in tracks),
            *(track for track in tracks if track not in names),
        ]
        own, is_set = (
            tuple(names.get(number, "") for number in numbers),
            tuple(number in self.sets for number in numbers),
        )
        return MarkedAutomaton(self.parts.compiler.structure, dfa, own, is_set, tuple(map(numbers.index, tracks)))

    def given_in(self, automaton: MarkedAutomaton, tracks: Order) -> list[int]:
        """The indexes of the given variables in an automaton that `marked` made."""
        return sorted(index for index, track in zip(automaton.tracks, tracks, strict=True) if track not in self.counted)

    def maximum(self, product: Product) -> int:
        """The most results over its own tracks. Its degree must be 0."""
        if self.counted.isdisjoint(product.tracks):
            return 1
        automaton = self.marked(product.dfa, product.tracks, ())
        return maximum(Counting(automaton, self.given_in(automaton, product.tracks)).weighted).value
