"""Finer answers about the number of results: its class in the height, its base, and its maximum for each size.

These need the whole automaton, unless the growth in the size settles them. So that is asked first, as it may be had
from bounds. A *count* is a question with the indexes of its given variables, and several counts stand for their sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import cache, partial
from typing import NamedTuple

from automata.alphabet import Alphabet
from automata.counting import Counting
from automata.support.errors import InputError, LimitError
from automata.trees import Tree
from automata.weighted import WeightedAutomaton
from growth.bases.bounds import BaseBounds, Polytope
from growth.bases.search import find_base, find_maxima
from growth.bounded import LargestValue
from growth.heights.classes import ZERO, HeightBounds, bounds_from_size
from growth.heights.search import height_bounds
from growth.queries import decoded
from msoc.engine.questions import Count, Question
from msoc.engine.rates import Family
from msoc.engine.scopes import Scope
from msoc.engine.witnesses import Claim, settled, undecided


def require_ranks(inputs: Alphabet) -> None:
    if not inputs.is_ranked:
        cause = "growth in the height is for ranked trees and words: an unranked tree of height 1 can have any size"
        raise InputError(cause, advice="for the growth on documents of bounded height, use --depth")


def height_class(counts: Sequence[Count]) -> tuple[HeightBounds, Family | None]:
    """The exact class of the sum. The inputs must be ranked, and so each tree of letters is a real one."""
    try:
        searches = [_HeightSearch(*count) for count in counts]
    except LimitError as error:
        # Its bounds are on the degree in the size, and of one term only.
        error.lower = error.upper = None
        raise
    try:
        for search in sorted(searches, key=lambda search: search.bounds.upper, reverse=True):
            # A term that cannot be the largest needs no more work.
            if search.bounds.upper > max(each.bounds.lower for each in searches):
                search.close()
    except LimitError as error:
        lower, upper = max(each.bounds.lower for each in searches), max(each.bounds.upper for each in searches)
        error._note_bounds("rate", str(lower), str(upper))
        raise
    best = max(searches, key=lambda search: search.bounds.lower, default=None)
    return (best.bounds, best.family) if best else (HeightBounds(ZERO, ZERO, None), None)


class _HeightSearch:
    def __init__(self, question: Question, given: Sequence[int]) -> None:
        self._scope, self._given = question._scopes.assumed, given
        self._solver = question._solver(self._scope)
        rate = question.growth(given)
        self.family = rate.family
        self.bounds = bounds_from_size(rate.lower, rate.pattern)
        if max(question.inputs.ranks.values()) < 2 or question.inputs.is_words:
            self.bounds = self.bounds._replace(upper=self.bounds.lower)

    def close(self) -> None:
        # The automaton of the witness for the size implies the query. It is small, and often grows fast enough.
        if not self._solver.compiled and (below := self._solver.growth(self._given).below):
            self._learn(below.counting, is_whole=False)
        if not self.bounds.is_exact:
            self._learn(Counting(self._solver.automaton(), self._given), is_whole=True)

    def _learn(self, counting: Counting, is_whole: bool) -> None:
        for lower, upper, encoded in height_bounds(counting.weighted):
            if encoded and lower > self.bounds.lower:
                self.family = Family(self._scope, self._solver, counting, encoded)
                self.bounds = self.bounds._replace(lower=lower, witness=self.family.pattern)
            if is_whole:
                self.bounds = self.bounds._replace(upper=min(self.bounds.upper, upper))


def base(counts: Sequence[Count], precision: float) -> tuple[BaseBounds, Family | None]:
    """The base of a sum is the largest of its terms. Tests on values may leave the bounds further apart than asked."""
    terms: list[tuple[BaseBounds, Family | None]] = [(BaseBounds(Decimal(0), Decimal(0), None), None)]
    for count in counts:
        try:
            terms.append(_base(*count, precision))
        except LimitError as error:
            if len(counts) > 1:
                # They are those of one term only.
                error.lower = error.upper = None
            raise
    best, family = max(terms, key=lambda term: term[0].lower)
    polytopes = tuple(polytope for bounds, _ in terms for polytope in bounds.polytopes)
    return best._replace(upper=max(bounds.upper for bounds, _ in terms), polytopes=polytopes), family


class _FoundBase(NamedTuple):
    """The witness of the bounds is that of the counting automaton."""

    bounds: BaseBounds
    counting: Counting


def _base(question: Question, given: Sequence[int], precision: float) -> tuple[BaseBounds, Family | None]:
    rate = question.growth(given)
    if rate.upper != "exponential":
        return BaseBounds(Decimal(bool(rate.family)), Decimal(not rate.zero), rate.pattern), rate.family

    def solve(scope: Scope) -> Claim[_FoundBase]:
        counting = Counting(question._solver(scope).automaton(), given)
        bounds = find_base(counting.weighted, precision, counting.helpers)
        return Claim(
            _FoundBase(bounds, counting), float(bounds.lower), bounds.witness and decoded(counting, bounds.witness)
        )

    claim, proof = settled(solve, question._scopes)
    (_, upper, _, polytopes), counting = claim.answer
    polytopes = tuple(_with_letters_named(polytope, counting) for polytope in polytopes)
    if not proof:
        return BaseBounds(Decimal(bool(rate.family)), upper, rate.pattern, polytopes), rate.family
    (lower, _, encoded, _), counting = proof.answer
    assert encoded
    family = Family(proof.scope, question._solver(proof.scope), counting, encoded)
    return BaseBounds(lower, upper, family.pattern, polytopes), family


def _with_letters_named(polytope: Polytope, counting: Counting) -> Polytope:
    old, names = polytope.automaton, counting.names_of(polytope.automaton.ranks)
    automaton = WeightedAutomaton(
        [(names[name], rank) for name, rank in old.letters], old.states, old.transitions, old.final
    )
    return polytope._replace(automaton=automaton, helpers=tuple(names[name] for name in polytope.helpers))


def maxima(question: Question, largest: int) -> list[tuple[int, Tree | None]]:
    """For inputs of 1, ..., `largest` nodes: the most results, and a real input that has them unless there are none."""

    @cache
    def on_letters(scope: Scope) -> list[LargestValue]:
        counting = Counting(question._solver(scope).automaton())
        found = find_maxima(counting.weighted, largest, counting.helpers)
        return [LargestValue(value, witness and decoded(counting, witness)) for value, witness in found]

    def solve(size: int, scope: Scope) -> Claim[Tree | None]:
        value, witness = on_letters(scope)[size - 1]
        tree = witness.pump() if witness else None
        return Claim(tree, value, tree)

    found: list[tuple[int, Tree | None]] = []
    for size in range(1, largest + 1):
        claim, proof = settled(partial(solve, size), question._scopes)
        if (least := proof.level if proof else 0) < claim.level:
            raise undecided(f"the maximum for the size {size} is only known to be from {least} to {claim.level}")
        found.append((int(claim.level), proof and (proof.document or proof.answer)))
    return found
