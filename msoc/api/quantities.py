"""What the finer questions are asked of: a value, a number of results, or a measure of an output."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from automata.alphabet import Alphabet
from automata.marked import Value
from automata.support.errors import InputError
from automata.trees import Tree
from automata.weighted import WeightedAutomaton
from growth.bases.bounds import BaseBounds
from growth.heights.classes import HeightBounds
from growth.heights.pumping import pumped
from growth.patterns import Pattern
from msoc.api.measures import quantity
from msoc.api.values import Values

if TYPE_CHECKING:
    from growth.outputs import Bounds, OutputMeasure
    from interpretations.machines.model import GuardedTransducer
    from interpretations.model import Interpretation
    from msoc.engine.questions import Count
    from msoc.engine.rates import Family


class Pumped(NamedTuple):
    """Functions of n: the n-th input of a witness, the quantity on it, and the values of the given variables there."""

    tree: Callable[[int], Tree]
    measure: Callable[[int], int]
    given: Callable[[int], Values] = lambda _: {}


def _plainly(witness: Pattern | None, measure: Callable[[Tree], int]) -> Pumped | None:
    return Pumped(partial(pumped, witness), lambda n: measure(pumped(witness, n))) if witness else None


class Quantity(ABC):
    """`description` reads as "the number of results of q". Each answer comes with its witness, if it has one."""

    description: str
    on_words = False

    @abstractmethod
    def height_class(self) -> tuple[HeightBounds, Pumped | None]: ...

    @abstractmethod
    def base(self, precision: float) -> tuple[BaseBounds, Pumped | None]: ...

    def maxima(self, largest: int) -> list[tuple[int, Tree | None]]:
        raise InputError(f"{self.description} has no maximum for each size")


class ValueOf(Quantity):
    description = "the value"

    def __init__(self, automaton: WeightedAutomaton) -> None:
        self._automaton = automaton

    def height_class(self) -> tuple[HeightBounds, Pumped | None]:
        from growth.heights.search import find_height_class

        bounds = find_height_class(self._automaton)
        return bounds, _plainly(bounds.witness, self._automaton.value)

    def base(self, precision: float) -> tuple[BaseBounds, Pumped | None]:
        from growth.bases.search import find_base

        bounds = find_base(self._automaton, precision)
        return bounds, _plainly(bounds.witness, self._automaton.value)

    def maxima(self, largest: int) -> list[tuple[int, Tree | None]]:
        from growth.bases.search import find_maxima

        return [
            (value, witness.pump() if witness else None) for value, witness in find_maxima(self._automaton, largest)
        ]


class ResultsOf(Quantity):
    """The sum of some `counts`. `named` names the values of the given variables, if users see them.

    Where the quantity only grows like that sum, `measure` gives it on an input.
    """

    def __init__(
        self,
        description: str,
        inputs: Alphabet,
        counts: Sequence[Count],
        *,
        named: Callable[[dict[int, Value]], Values] | None = None,
        measure: Callable[[Tree], int] | None = None,
    ) -> None:
        self.description, self.on_words = description, inputs.is_words
        self._inputs, self._counts, self._named, self._measure = inputs, counts, named, measure

    def height_class(self) -> tuple[HeightBounds, Pumped | None]:
        from msoc.engine.finer import height_class, require_ranks

        require_ranks(self._inputs)
        bounds, family = height_class(self._counts)
        return bounds, self._pumped(family) if family else None

    def base(self, precision: float) -> tuple[BaseBounds, Pumped | None]:
        from msoc.engine.finer import base

        bounds, family = base(self._counts, precision)
        return bounds, self._pumped(family) if family else None

    def maxima(self, largest: int) -> list[tuple[int, Tree | None]]:
        from msoc.engine.finer import maxima

        ((question, _),) = self._counts
        return maxima(question, largest)

    def _pumped(self, family: Family) -> Pumped:
        def measure(n: int) -> int:
            return self._measure(family.pump(n)) if self._measure else family.count_encoded(pumped(family.encoded, n))

        return Pumped(family.pump, measure, lambda n: self._named(family.given_values(n)) if self._named else {})


def of_output(
    interpretation: Interpretation, kind: str, letters: list[str] | None, measure: Callable[[Tree], int]
) -> Quantity:
    """The "size" or the "height" of an interpretation's output. `measure` gives it on an input."""
    from interpretations.shape import require_shape
    from interpretations.sizes import height_counts, size_counts

    if kind == "height" and interpretation.shape and interpretation.shape.kind == "tree":
        require_shape(interpretation)
    counts = (size_counts if kind == "size" else height_counts)(interpretation, letters, interpretation.engine())
    description = quantity(kind, f"output of {interpretation.name}", letters)
    return ResultsOf(description, interpretation.alphabet, counts, measure=measure)


def of_elements(interpretation: Interpretation) -> Quantity:
    """The size of an interpretation's output as a single count, which its maxima need."""
    from interpretations.sizes import all_elements

    description = quantity("size", f"output of {interpretation.name}", None)
    return ResultsOf(description, interpretation.alphabet, [(all_elements(interpretation), ())])


class OutputOf(Quantity):
    """The "size" or the "height" of a top-down or macro transducer's output. `measure` gives it on an input."""

    def __init__(
        self, transducer: GuardedTransducer, kind: str, letters: list[str] | None, measure: Callable[[Tree], int]
    ) -> None:
        from growth.outputs import OutputMeasure
        from interpretations.machines.guarded import is_deterministic

        output = "output" if is_deterministic(transducer) else "largest output"
        self.description = quantity(kind, f"{output} of {transducer.rules.name}", letters)
        self._measure, self._has_cases = measure, not transducer.is_plain
        if transducer.is_plain:
            self._output: OutputMeasure = OutputMeasure(transducer.rules, kind, letters, None)
        else:
            from interpretations.machines.relabelling import Relabelling

            relabelling = Relabelling(transducer)
            self._output = OutputMeasure(relabelling.unguarded, kind, letters, relabelling.domain)

    def height_class(self) -> tuple[HeightBounds, Pumped | None]:
        return self._answer(self._output.height_class())

    def base(self, precision: float) -> tuple[BaseBounds, Pumped | None]:
        return self._answer(self._output.base(precision))

    def _answer(self, bounds: Bounds) -> tuple[Bounds, Pumped | None]:
        from growth.outputs import without_annotations

        bounds = without_annotations(bounds) if self._has_cases else bounds
        return bounds, _plainly(bounds.witness, self._measure)
