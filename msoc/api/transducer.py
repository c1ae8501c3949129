"""Top-down and macro tree transducers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, Literal

from automata.alphabet import ranks_by_name, spell
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import picklable
from automata.support.source import did_you_mean
from automata.trees import Tree
from growth.transducers import model
from interpretations.machines.model import GuardedTransducer, Guards
from msoc.api.answers import Growth, repeatable
from msoc.api.finer import FinerOutputs
from msoc.api.kinds import SubjectKind
from msoc.api.measures import counted_letters, quantity
from msoc.api.trees import TreeLike, as_tree
from msoc.api.verification import FunctionSubject
from msoc.logic.inputs import Inputs

if TYPE_CHECKING:
    from interpretations.machines.relabelling import Relabelling
    from msoc.api.interpretation import Interpretation
    from msoc.api.quantities import Quantity


@picklable
class Transducer(FunctionSubject, FinerOutputs):
    """A top-down transducer, which may be nondeterministic, or a deterministic macro transducer. It may be partial."""

    _kind = SubjectKind.TRANSDUCER
    # Those pickled by the first release have neither of their own.
    _guards: Guards = MappingProxyType({})
    _inputs: Inputs | None = None

    def __init__(self, definition: model.Transducer | GuardedTransducer) -> None:
        """Internal: use `msoc.load` or `msoc.parse`."""
        if isinstance(definition, GuardedTransducer):
            definition, self._guards, self._inputs = definition
        self.name = definition.name
        self._definition = definition
        self._ranks = ranks_by_name(definition.inputs)

    def run(self, tree: TreeLike) -> Iterator[Tree]:
        """The distinct outputs, one by one and a smallest first. Raises LimitError at one that is too large."""
        from growth.transducers.enumeration import outputs

        with step("running the transducer"):
            return outputs(*self._unguarded(as_tree(tree, self._ranks)))

    @repeatable
    def growth(self, measure: Literal["size", "height"] = "size", letters: Iterable[str] | None = None) -> Growth:
        """How fast the "size" or the "height" of the largest output can grow.

        With `letters`, only the nodes that carry one of them count, or the edges from those.
        """
        from interpretations.machines.guarded import is_deterministic, output_growth

        counted = counted_letters(measure, letters)
        self._require_known(counted or ())
        with step(f"finding the growth of the {measure}"):
            found = output_growth(self._guarded, measure, counted)
            output = "output" if is_deterministic(self._guarded) else "largest output"
        described = quantity(measure, f"{output} of {self.name}", counted)
        measured = partial(self._measured, measure, counted)
        if found.is_exact:
            return Growth(described, found.degree, found.witness, measure=measured)
        reason = "Copies of parameters may make it faster than exponential, up to 2^(2^n)."
        return Growth(described, None, found.witness, bounds=(found.degree, None), reason=reason, measure=measured)

    def translate(self, *, polynomial: bool = False, pure: bool = False) -> Interpretation:
        """An equivalent interpretation, if the transducer is deterministic. With `pure`, it is in plain MSO.

        A macro transducer gives an MSO transduction, or DemandError if its output grows more than linearly. With
        `polynomial`, it gives an interpretation of least dimension, or DemandError if its output grows exponentially.
        """
        from interpretations.translation.transducers import translate
        from msoc.api.interpretation import Interpretation

        with step("translating the transducer"):
            return Interpretation(translate(self._guarded, polynomial=polynomial, pure=pure))

    def compose(self, *later: FunctionSubject) -> Interpretation | Transducer:
        """This transducer, which must be deterministic, then each of the others in turn.

        The result is a Transducer only if it is a macro transducer of exponential size, which no interpretation is.
        """
        from msoc.api.interpretation import Interpretation

        whole = self._then(later)
        return Transducer(whole) if isinstance(whole, GuardedTransducer) else Interpretation(whole)

    def __str__(self) -> str:
        from msoc.files.mso.transducer import write_transducer

        try:
            return write_transducer(self._guarded)
        except InputError:
            # One from a Tiburon file may have letters that no .mso file can declare.
            return repr(self)

    def __repr__(self) -> str:
        return f"<Transducer {self.name}: {len(self._definition.states)} states>"

    def _require_known(self, letters: Iterable[str]) -> None:
        known = dict(self._definition.outputs)
        for letter in letters:
            if letter not in known:
                advice = did_you_mean(letter, known) or f"it has {', '.join(map(spell, known))}" * (len(known) <= 12)
                raise InputError(f"{self.name} has no output letter {spell(letter)}", advice=advice)

    def _quantity(self, measure: str, letters: list[str] | None) -> Quantity:
        from msoc.api.quantities import OutputOf

        self._require_known(letters or ())
        return OutputOf(self._guarded, measure, letters, partial(self._measured, measure, letters))

    @property
    def _function(self) -> GuardedTransducer:
        return self._guarded

    @property
    def _guarded(self) -> GuardedTransducer:
        return GuardedTransducer(self._definition, self._guards, self._inputs)

    @cached
    def _relabelling(self) -> Relabelling:
        from interpretations.machines.relabelling import Relabelling

        return Relabelling(self._guarded)

    def _unguarded(self, tree: Tree) -> tuple[model.Transducer, Tree]:
        """A transducer without guards, and an input on which it has the same outputs."""
        # The rules of a macro transducer may overlap where an assumption fails, which the relabelling finds out.
        is_plain = not self._guards and not (self._inputs and self._definition.is_macro)
        return (self._definition, tree) if is_plain else self._relabelling.on(tree)

    def _measured(self, measure: str, letters: list[str] | None, tree: Tree) -> int:
        from growth.transducers.measures import largest_height, largest_size

        transducer, tree = self._unguarded(tree)
        return (
            largest_height(transducer, tree, letters)
            if measure == "height"
            else largest_size(transducer, letters, tree)
        )
