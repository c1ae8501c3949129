"""MSO set interpretations."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from automata.support.budget import step
from automata.support.caching import cached
from automata.support.pickling import picklable
from automata.trees import Tree
from interpretations import model
from interpretations.evaluation import Evaluator
from msoc.api.answers import Check, Example, Growth, example_of, growth_answer, repeatable
from msoc.api.display import displayed
from msoc.api.finer import FinerElements
from msoc.api.kinds import SubjectKind
from msoc.api.measures import counted_letters, quantity
from msoc.api.subject import LogicalSubject
from msoc.api.trees import TreeLike
from msoc.api.verification import FunctionSubject
from msoc.logic.formulas import Predicate
from msoc.logic.inputs import Inputs

if TYPE_CHECKING:
    from interpretations.outputs import Output
    from interpretations.violations import Inspection
    from msoc.api.quantities import Quantity
    from msoc.pictures.graphs import Graph


@picklable
class ShapeVerdict(NamedTuple):
    """Whether all inputs ("valid"), some ("satisfiable") or none ("unsatisfiable") give the claimed shape.

    `reason` says what is wrong with the output of the counterexample.
    """

    verdict: str
    example: Example | None
    counterexample: Example | None
    reason: str | None

    def _graph(self) -> Graph:
        return Check(self.verdict, self.example, self.counterexample)._graph()

    def _repr_svg_(self) -> str | None:
        return displayed(self)


def verdict_of(inspection: Inspection) -> ShapeVerdict:
    found, flaw = inspection.example(), inspection.flaw
    example = found and example_of(found.tree, {}, not found.slack)
    if not flaw:
        return ShapeVerdict("valid", example, None, None)
    counterexample = example_of(flaw.tree, {}, inspection.is_smallest)
    return ShapeVerdict("satisfiable" if example else "unsatisfiable", example, counterexample, flaw.reason)


@picklable
class Interpretation(LogicalSubject, FunctionSubject, FinerElements):
    """A function from trees to trees, DAGs or other relational structures. `str` gives a whole .mso file.

    `shape` is "tree", "dag", "word" or None. `dimension` is the most variables of one component, or None if one is a
    set.
    """

    _kind = SubjectKind.INTERPRETATION

    def __init__(self, definition: model.Interpretation) -> None:
        """Internal: use `msoc.load` or `msoc.parse`."""
        self.name = definition.name
        self.alphabet = definition.alphabet
        self.shape = definition.shape.kind if definition.shape else None
        self.dimension = definition.dimension
        self.components = tuple(component.name for component in definition.components)
        self._definition = definition

    def run(self, tree: TreeLike) -> Output:
        """The output on this tree. Raises DemandError if it does not have the claimed shape."""
        with step("running the interpretation"):
            return self._evaluator.run(self._read(tree))

    def count(self, tree: TreeLike) -> int:
        """The number of elements of the output, however large."""
        with step("counting the elements"):
            return self._evaluator.count(self._read(tree))

    def check(self) -> ShapeVerdict:
        """Decides the claimed shape for all inputs. Without a claim, it is valid and has no examples."""
        from interpretations.shape import ShapeCheck

        if not self.shape:
            return ShapeVerdict("valid", None, None, None)
        with step("checking the shape"):
            return verdict_of(ShapeCheck(self._definition))

    @repeatable
    def growth(self, measure: Literal["size", "height"] = "size", letters: Iterable[str] | None = None) -> Growth:
        """How fast the "size" or the "height" of the output can grow. With `letters`, only their elements count."""
        from interpretations.shape import require_shape
        from interpretations.sizes import height_growth, size_growth

        counted = counted_letters(measure, letters)
        described = quantity(measure, f"output of {self.name}", counted)
        with step(f"finding the growth of the {measure}"):
            if measure == "height" and self.shape == "tree":
                require_shape(self._definition)
            rate = (size_growth if measure == "size" else height_growth)(self._definition, counted)
        return growth_answer(rate, described, Inputs.of(self.alphabet), partial(self._measured, measure, counted))

    def minimize(self, *, pure: bool = False) -> Interpretation:
        """An equivalent of least dimension; with `pure`, in plain MSO. Raises DemandError on exponential growth."""
        from interpretations.minimization.layers import minimize

        with step("minimizing the interpretation"):
            return Interpretation(minimize(self._definition, pure=pure))

    def unfold(self, *, linear: bool = False) -> Interpretation:
        """From DAGs to trees. With `linear` it is an MSO transduction, or DemandError says that it grows too fast."""
        from interpretations.shape import require_shape
        from interpretations.unfolding import linear_unfolding, unfold

        with step("unfolding the interpretation"):
            require_shape(self._definition)
            return Interpretation((linear_unfolding if linear else unfold)(self._definition))

    def compose(self, *later: FunctionSubject) -> Interpretation:
        """This one, then each of the others in turn: interpretations or deterministic transducers.

        A DAG is unfolded before the next one reads it.
        """
        return Interpretation(cast(model.Interpretation, self._then(later)))

    def to_sets(self) -> Interpretation:
        """An equivalent set interpretation as the paper defines it: one component, whose variables are all sets."""
        from interpretations.conversion import to_set_interpretation

        return Interpretation(to_set_interpretation(self._definition))

    def __str__(self) -> str:
        from msoc.files.mso.interpretation import write_interpretation

        return write_interpretation(self._definition)

    def __repr__(self) -> str:
        return f"<Interpretation {self.name}{f' to {self.shape}' if self.shape else ''}>"

    @property
    def _function(self) -> model.Interpretation:
        return self._definition

    @property
    def _formulas(self) -> list[Predicate]:
        return self._definition.predicates

    def _quantity(self, measure: str, letters: list[str] | None) -> Quantity:
        from msoc.api.quantities import of_output

        return of_output(self._definition, measure, letters, partial(self._measured, measure, letters))

    def _elements(self) -> Quantity:
        from msoc.api.quantities import of_elements

        return of_elements(self._definition)

    def _measured(self, measure: str, letters: list[str] | None, tree: Tree) -> int:
        from interpretations.measures import output_height, output_size

        return (output_size if measure == "size" else output_height)(self._evaluator, letters, tree)

    @cached
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._definition)
