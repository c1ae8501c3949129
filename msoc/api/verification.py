"""Postconditions, equivalence and composition, which interpretations, transducers and walkers share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Self, cast

from automata.alphabet import Alphabet, have_same_trees
from automata.support.budget import step
from automata.support.errors import InputError
from automata.support.pickling import picklable
from automata.support.source import Source
from automata.trees import Tree
from msoc.api.answers import Example, example_of
from msoc.logic.formulas import TRUE, Formula, Predicate
from msoc.logic.inputs import Inputs

if TYPE_CHECKING:
    from automata.weighted import WeightedAutomaton
    from interpretations.functions import Function
    from interpretations.machines.model import GuardedTransducer
    from interpretations.model import Interpretation
    from interpretations.outputs import Output
    from msoc.api.query import Query
    from msoc.files.mso.module import Module


@picklable
class Verification(NamedTuple):
    """Whether a postcondition holds on all inputs ("valid"), on some ("satisfiable") or on none ("unsatisfiable").

    `output` is one of the counterexample's that breaks it, or None if that is too large to build.
    """

    verdict: str
    example: Example | None
    counterexample: Example | None
    output: Tree | Output | None

    def __bool__(self) -> bool:
        return self.counterexample is None


@picklable
class Equivalence(NamedTuple):
    """`equivalent` is True, False, or None if that stays open. Only the first makes the answer itself true.

    `outputs` are the two outputs or values on the counterexample, with None for no output. Either field is None if it
    is too large to build. In an open answer, no input of at most `agree_up_to` nodes is a counterexample.
    """

    equivalent: bool | None
    reason: str
    counterexample: Example | None = None
    outputs: tuple[Tree | int | None, Tree | int | None] | None = None
    agree_up_to: int | None = None

    def __bool__(self) -> bool:
        return bool(self.equivalent)


class FunctionSubject(ABC):
    """Internal: an Interpretation, a Transducer or a WalkingTransducer."""

    # Those of its file, which a precondition or a postcondition may use. Each prefix comes with its namespace.
    _predicates: Sequence[Predicate] = ()
    _prefixes: Sequence[tuple[str, str]] = ()

    @property
    @abstractmethod
    def _function(self) -> Function:
        """Its definition."""

    def verify(self, ensures: str | Query, requires: str | Query = "true") -> Verification:
        """Decides whether `ensures` holds of every output, on the inputs where `requires` holds.

        Each is the text of a sentence, or a Query without variables. Inputs without an output are left out.
        """
        from interpretations.functions import on_inputs
        from interpretations.verification.postconditions import verify

        with step("verifying the function"):
            function, postcondition = self._function, self._postcondition(ensures)
            precondition = self._sentence(requires, "precondition", function.alphabet)
            if precondition is not TRUE:
                function = on_inputs(function, Inputs.of(function.alphabet).assuming([precondition], None))
            *found, output = verify(function, postcondition)
        example, counterexample = (each and example_of(each.tree, {}, not each.slack) for each in found)
        verdict = "valid" if not counterexample else "satisfiable" if example else "unsatisfiable"
        return Verification(verdict, example, counterexample, output)

    def equivalent(self, other: FunctionSubject) -> Equivalence:
        """Whether both have the same output on every input that both assume. That is decided for linear size."""
        from interpretations.verification.equivalence import compare

        if not isinstance(other, FunctionSubject):
            raise InputError(f"a function is compared with another function, not with a {type(other).__name__}")
        found = compare(self._function, other._function)
        counterexample = example_of(found.counterexample, {}, found.is_smallest) if found.counterexample else None
        return Equivalence(found.equivalent, found.reason, counterexample, found.outputs, found.agree_up_to)

    def _then(self, later: Sequence[FunctionSubject]) -> Interpretation | GuardedTransducer:
        """The definition of its composition with these."""
        from interpretations.composition.stages import compose

        for stage in later:
            if not isinstance(stage, FunctionSubject):
                raise InputError(f"only interpretations and transducers compose, not a {type(stage).__name__}")
        with step("composing the stages"):
            return compose([stage._function for stage in (self, *later)])

    def _declaring(self, module: Module) -> Self:
        """Notes the predicates and prefixes of the file that it was read from."""
        self._prefixes = list(module.namespaces.items())
        self._predicates = [each.value for each in module.declarations.values() if isinstance(each.value, Predicate)]
        return self

    def _postcondition(self, given: str | Query) -> Formula:
        from interpretations.functions import shape_of
        from msoc.files.mso.sentences import read_sentence_on_structures

        if shape := shape_of(function := self._function):
            return self._sentence(given, "postcondition", shape.alphabet)
        function = cast("Interpretation", function)
        if not isinstance(given, str):
            raise InputError(f"the output of {function.name} has no shape, so its postcondition must be a text")
        return read_sentence_on_structures(Source(given, "<postcondition>"), function)

    def _sentence(self, given: str | Query, role: str, alphabet: Alphabet) -> Formula:
        from msoc.api.query import Query
        from msoc.files.mso.sentences import read_sentence

        if isinstance(given, str):
            predicates = self._predicates if have_same_trees(alphabet, self._function.alphabet) else ()
            return read_sentence(Source(given, f"<{role}>"), alphabet, predicates, self._prefixes)
        if not isinstance(given, Query) or given.variables or Inputs.of(given.alphabet).is_restricted:
            raise InputError(f"a {role} is a text, or a Query without variables and assumptions")
        if not have_same_trees(alphabet, given.alphabet):
            raise InputError(f"the {role} must have the alphabet {alphabet}, not {given.alphabet}")
        return given._body


def equivalence_of_values(left: WeightedAutomaton, right: WeightedAutomaton) -> Equivalence:
    """Internal: the answer for two weighted automata."""
    from automata.equality import EQUAL_MODULO, smallest_difference
    from growth.patterns import size_in_brief

    if not (difference := smallest_difference(left, right)):
        return Equivalence(True, f"their values are equal {EQUAL_MODULO}")
    if not (tree := difference.tree):
        return Equivalence(False, f"they differ on a tree of {size_in_brief(difference.size)} nodes, too many to list")
    return Equivalence(False, "their values differ", Example(tree, {}), (left.value(tree), right.value(tree)))
