"""The fields of a Growth.

Its plot, its given values and its documents come from automata that are internal. So they are not saved. The question
is, as a call of a public method, and it is asked again if one of them is wanted.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from automata.support.caching import cached
from automata.support.errors import InputError
from automata.trees import Tree
from msoc.api.answers import Growth
from msoc.api.values import Values

Fields = tuple[Any, ...]


class RestoredGrowth(Growth):
    """`is_plain` says that the pattern alone gives the pumped trees, and that no variable was given."""

    _question: Callable[[], Growth]
    _text: str
    _is_plain: bool

    def pump(self, n: int) -> Tree:
        return super().pump(n) if self._is_plain else self._again.pump(n)

    def given(self, n: int) -> Values:
        return {} if self._is_plain else self._again.given(n)

    def plot(self) -> str:
        return self._again.plot()

    def __str__(self) -> str:
        return self._text

    @cached
    def _again(self) -> Growth:
        again = self._question()
        if not self._is_plain and again.pattern != self.pattern:
            raise InputError("this release finds another witness than the pickled one", advice="call growth again")
        return again


def save_growth(growth: Growth) -> Fields:
    answer = growth._quantity, growth.degree, growth._witness, (growth.lower, growth.upper), growth._noun == "word"
    if not growth._question:
        return *answer, None, growth._meaning, growth._reason, growth._measure, growth._measured
    is_plain = growth._is_plain if isinstance(growth, RestoredGrowth) else not (growth._pump or growth._given)
    return *answer, growth._question, str(growth), is_plain, growth.zero


def load_growth(
    quantity: str, degree: Any, witness: Any, bounds: Any, on_words: bool, question: Any, *rest: Any
) -> Growth:
    """Without a question, it is the growth of a language, or comes from a pickle of the first release."""
    if not question:
        details = dict(zip(("meaning", "reason", "measure", "encoded"), rest, strict=True))
        return Growth(quantity, degree, witness, bounds=bounds, on_words=on_words, **details)
    growth = RestoredGrowth(quantity, degree, witness, bounds=bounds, on_words=on_words)
    growth._question, (growth._text, growth._is_plain, growth.zero) = question, rest
    return growth
