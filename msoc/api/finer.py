"""The methods `growth_in_height`, `base` and `maxima`, for each kind of subject. Their work is imported when needed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Literal

from automata.support.budget import step
from msoc.api.measures import counted_letters

if TYPE_CHECKING:
    from msoc.api.finer_answers import Base, HeightGrowth, Maxima
    from msoc.api.quantities import Quantity

Measure = Literal["size", "height"]


class FinerValues(ABC):
    """For weighted automata."""

    @abstractmethod
    def _quantity(self) -> Quantity: ...

    def growth_in_height(self) -> HeightGrowth:
        """How fast the value can grow with the height of the tree."""
        return _in_height(self._quantity, self.growth_in_height)

    def base(self, *, precision: float = 0.01) -> Base:
        """Proved bounds on b, if the value can grow like b^n. The upper is at most 1 + `precision` times the lower."""
        return _base(self._quantity, precision, partial(self.base, precision=precision))

    def maxima(self, largest: int) -> Maxima:
        """The largest value on trees of exactly 1, ..., `largest` nodes."""
        return _maxima(self._quantity, largest)


class FinerResults(ABC):
    """For queries and MONA programs. The `given` variables are held at their worst values."""

    @abstractmethod
    def _quantity(self, given: Iterable[str] = ()) -> Quantity: ...

    def growth_in_height(self, given: Iterable[str] = ()) -> HeightGrowth:
        """How fast the number of results can grow with the height of a ranked tree."""
        given = given if isinstance(given, str) else list(given)
        return _in_height(partial(self._quantity, given), partial(self.growth_in_height, given))

    def base(self, given: Iterable[str] = (), *, precision: float = 0.01) -> Base:
        """Proved bounds on b, if there can be b^n results. The upper is at most 1 + `precision` times the lower."""
        given = given if isinstance(given, str) else list(given)
        return _base(partial(self._quantity, given), precision, partial(self.base, given, precision=precision))

    def maxima(self, largest: int) -> Maxima:
        """The most results on inputs of exactly 1, ..., `largest` nodes."""
        return _maxima(self._quantity, largest)


class FinerOutputs(ABC):
    """For all that has an output. `measure` and `letters` are as for `growth`."""

    @abstractmethod
    def _quantity(self, measure: Measure, letters: list[str] | None) -> Quantity: ...

    def growth_in_height(self, measure: Measure = "size", letters: Iterable[str] | None = None) -> HeightGrowth:
        """How fast the "size" or the "height" of the output can grow with the height of a ranked input."""
        arguments = measure, counted_letters(measure, letters)
        return _in_height(partial(self._quantity, *arguments), partial(self.growth_in_height, *arguments))

    def base(self, measure: Measure = "size", letters: Iterable[str] | None = None, *, precision: float = 0.01) -> Base:
        """Proved bounds on b, if it can grow like b^n. The upper is at most 1 + `precision` times the lower."""
        arguments = measure, counted_letters(measure, letters)
        return _base(
            partial(self._quantity, *arguments), precision, partial(self.base, *arguments, precision=precision)
        )


class FinerElements(FinerOutputs):
    """For interpretations and walkers, which can count the elements of their output."""

    @abstractmethod
    def _elements(self) -> Quantity: ...

    def maxima(self, largest: int) -> Maxima:
        """The most elements of an output, for inputs of exactly 1, ..., `largest` nodes."""
        return _maxima(self._elements, largest)


def _in_height(make: Callable[[], Quantity], question: Callable[[], HeightGrowth]) -> HeightGrowth:
    from msoc.api.finer_answers import HeightGrowth

    with step("finding the growth in the height"):
        quantity = make()
        return HeightGrowth(quantity.description, quantity.on_words, question, *quantity.height_class())


def _base(make: Callable[[], Quantity], precision: float, question: Callable[[], Base]) -> Base:
    from growth.bases.bounds import require_precision
    from msoc.api.finer_answers import Base

    require_precision(precision)
    with step("bounding the base"):
        quantity = make()
        return Base(quantity.description, quantity.on_words, question, precision, *quantity.base(precision))


def _maxima(make: Callable[[], Quantity], largest: int) -> Maxima:
    from growth.population import require_countable
    from msoc.api.finer_answers import Maxima

    require_countable(largest)
    with step("finding the maximum for each size"):
        quantity = make()
        found = quantity.maxima(largest)
    return Maxima(quantity.description, quantity.on_words, [value for value, _ in found], [tree for _, tree in found])
