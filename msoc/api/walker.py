"""Walking and pebble transducers."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, cast

from automata.support.budget import step
from automata.support.caching import cached
from automata.support.pickling import picklable
from automata.trees import Tree
from interpretations import model
from interpretations.machines.model import Machine
from interpretations.machines.walking import Walker
from msoc.api.answers import Growth
from msoc.api.finer import FinerElements, Measure
from msoc.api.interpretation import Interpretation, ShapeVerdict, verdict_of
from msoc.api.kinds import SubjectKind
from msoc.api.subject import LogicalSubject
from msoc.api.trees import TreeLike
from msoc.api.verification import FunctionSubject
from msoc.logic.formulas import Formula

if TYPE_CHECKING:
    from msoc.api.quantities import Quantity


@picklable
class WalkingTransducer(LogicalSubject, FunctionSubject, FinerElements):
    """A deterministic transducer whose head walks over a tree or a word, and may drop pebbles on it.

    All methods but `run` and `check` raise DemandError, with a smallest input, if it can loop or get stuck.
    """

    _kind = SubjectKind.WALKER

    def __init__(self, definition: Machine) -> None:
        """Internal: use `msoc.load` or `msoc.parse`."""
        self.name = definition.name
        self.alphabet = definition.alphabet
        self._definition = definition

    def run(self, tree: TreeLike) -> Tree:
        """The output, a tree or a word. Raises DemandError if the run on this input loops or gets stuck."""
        with step("running the transducer"):
            return self._walker.output(self._read(tree))

    def check(self) -> ShapeVerdict:
        """Decides whether all inputs have an output. `reason` says how the run on the counterexample fails."""
        from interpretations.translation.walkers import TotalityCheck

        with step("checking the transducer"):
            return verdict_of(TotalityCheck(self._definition))

    def translate(self, *, pure: bool = False) -> Interpretation:
        """An equivalent interpretation. With `pure`, it is in plain MSO."""
        from interpretations.translation.walkers import translate_walker

        return Interpretation(translate_walker(self._definition, pure=pure))

    def growth(self, measure: Literal["size", "height"] = "size", letters: Iterable[str] | None = None) -> Growth:
        """How fast the "size" or the "height" of the output can grow. With `letters`, only their nodes count."""
        return self.translate().growth(measure, letters)

    def compose(self, *later: FunctionSubject) -> Interpretation:
        """This transducer, then each of the others in turn."""
        return Interpretation(cast(model.Interpretation, self._then(later)))

    def __repr__(self) -> str:
        return f"<WalkingTransducer {self.name}: {len(self._definition.states)} states>"

    def _quantity(self, measure: Measure, letters: list[str] | None) -> Quantity:
        return self.translate()._quantity(measure, letters)

    def _elements(self) -> Quantity:
        return self.translate()._elements()

    @property
    def _function(self) -> Machine:
        return self._definition

    @cached
    def _walker(self) -> Walker:
        return Walker(self._definition)

    @property
    def _formulas(self) -> list[Formula]:
        return self._definition.formulas
