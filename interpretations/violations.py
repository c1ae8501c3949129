"""The ways in which an output can fail an axiom of its shape, or a walker can fail, as queries on the input."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple, Protocol

from automata.marked import MarkedTree, Value
from automata.support.pickling import picklable
from automata.trees import Tree
from automata.words import in_prose
from interpretations.model import Element
from interpretations.outputs import Point
from interpretations.view import variables_of
from msoc.engine.engine import Engine
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.formulas import FALSE, Formula
from msoc.logic.terms import Variable


@picklable
class ShapeFlaw(NamedTuple):
    """An input, and what is wrong with its output."""

    tree: Tree
    reason: str

    def __str__(self) -> str:
        return f"on {in_prose(self.tree)}: {self.reason}"


class Failure(Protocol):
    """A formula that holds where something goes wrong, and the words for it."""

    @property
    def formula(self) -> Formula: ...
    @property
    def variables(self) -> Sequence[Variable]: ...
    def reason(self, result: Iterable[Value]) -> str: ...


class Inspection:
    """`flaw` has a real input on which one of the failures occurs, and None proves that there is none.

    `is_smallest` says whether that input is proved to be a smallest one.
    """

    def __init__(self, engine: Engine, failures: Sequence[Failure]) -> None:
        failures = [failure for failure in failures if failure.formula is not FALSE]
        examples = engine.examples((failure.formula, failure.variables) for failure in failures)
        flaws = (
            ShapeFlaw(found.tree, failures[place].reason(found.values)) for place, found in examples.items() if found
        )
        self.flaw = min(flaws, key=lambda flaw: len(flaw.tree), default=None)
        size = len(self.flaw.tree) if self.flaw else 0
        self.is_smallest = all(found and len(found.tree) - found.slack >= size for found in examples.values())
        self._engine = engine
        self._possible = [failures[place] for place in examples]

    def example(self) -> MarkedTree | None:
        """A real input without any failure."""
        some_failure = any_of(exists(each.variables, each.formula) for each in self._possible)
        return self._engine.example(negation(some_failure), ())


class Violation:
    """A formula that holds where an axiom fails. `phrases` make the message, and mention each of its elements."""

    def __init__(self, formula: Formula, *phrases: str | Element) -> None:
        self._phrases = phrases
        self._elements = list(dict.fromkeys(phrase for phrase in phrases if isinstance(phrase, Element)))
        self.variables = variables_of(self._elements)
        self.formula = formula if formula is FALSE else all_of([formula, *(each.exists for each in self._elements)])

    def reason(self, result: Iterable[Value]) -> str:
        """The message for these values of the variables."""
        values = iter(result)
        points = {e: Point(e.component.name, tuple(islice(values, len(e.variables)))) for e in self._elements}
        return "".join(phrase if isinstance(phrase, str) else str(points[phrase]) for phrase in self._phrases)
