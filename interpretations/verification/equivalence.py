"""Decides whether two functions of linear size are the same, and looks for a difference between larger ones.

A function of linear size is an MSO transduction, whose output is a number that a weighted automaton computes. For
larger functions no algorithm is known. Unless their definitions agree clause by clause, they are run on all small
inputs, and then the number of each letter in their outputs is compared on all inputs.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice, takewhile
from typing import NamedTuple

from automata.alphabet import have_same_trees
from automata.equality import EQUAL_MODULO, Difference
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import DemandError, InputError, LimitError
from automata.trees import Tree
from automata.words import Word
from growth.patterns import size_in_brief
from interpretations.composition.operands import has_translation, stage_of
from interpretations.functions import Function, name_of, on_inputs, shape_of, vocabulary_of
from interpretations.machines.guarded import output_growth
from interpretations.machines.model import GuardedTransducer
from interpretations.minimization.transductions import as_transduction
from interpretations.model import Element, Interpretation, Shape
from interpretations.partial import UNDEFINED
from interpretations.shape import require_shape
from interpretations.translation.transducers import deterministic_machine
from interpretations.unfolding import unfold
from interpretations.verification.numerals import letter_count, node_kinds, numeral
from interpretations.verification.running import is_too_large, runner
from interpretations.verification.sums import Sums
from interpretations.view import View
from msoc.engine.engine import Engine
from msoc.engine.witnesses import DOUBT, VALUE_TESTS
from msoc.logic import formulas as f
from msoc.logic.inputs import Inputs
from msoc.logic.walks import FreshNames

# The search through inputs counts its work in nodes of the outputs. It ends after 500 short runs.
_SEARCH_WORK, _WORK_PER_RUN, _WORK_PER_DOCUMENT = 100_000, 200, 1000
_LARGEST_INPUT = 40
_SAME_COUNTS = "on all inputs, their outputs have each letter equally often"
_EXPONENTIAL = "a macro transducer of exponential size is compared no further"
_NO_DOCUMENT = f"they differ on a tree of letters, but no document was found for it: {DOUBT}"


class Outcome(NamedTuple):
    """`equivalent` is None if that stays open. No input of at most `agree_up_to` nodes then tells the two apart."""

    equivalent: bool | None
    reason: str
    counterexample: Tree | None = None
    is_smallest: bool = True
    outputs: tuple[Tree | None, Tree | None] | None = None
    agree_up_to: int | None = None


def compare(first: Function, second: Function) -> Outcome:
    """On the inputs that both assume. A DAG stands for its unfolding, and a missing output for the leaf `undefined`.

    Raises InputError unless both are functions to words, or both to trees, and have one input alphabet.
    """
    one, other = first.alphabet, second.alphabet
    if not have_same_trees(one, other):
        raise InputError(f"the functions have different alphabets: {one}, and {other}")
    inputs = Inputs.of(one).shared_with(other)
    if len({_shape(first).kind == "word", _shape(second).kind == "word"}) > 1:
        kinds = [f"{name_of(each)} writes a {_shape(each).kind}" for each in (first, second)]
        raise InputError(f"cannot compare: {kinds[0]}, but {kinds[1]}")
    with step("comparing the functions"):
        try:
            return _Comparison(inputs, *(_Operand(on_inputs(each, inputs)) for each in (first, second))).outcome()
        except DemandError as refusal:
            # A shape is false, or a walker can fail. As a DemandError, that would read as "they differ".
            raise InputError(f"cannot compare: {refusal.message}", advice=str(refusal.witness)) from None


def _shape(function: Function) -> Shape:
    if not (shape := shape_of(function)):
        advice = "claim one, as in 'to tree a:2, c:0'; other structures are equal only up to isomorphism"
        raise InputError(f"cannot compare: {name_of(function)} claims no shape for its output", advice=advice)
    return shape


class _Operand:
    """`interpretation` writes words or trees. It is None for a macro transducer of exponential size."""

    def __init__(self, function: Function) -> None:
        self.function, self.run = function, runner(function)
        # The letter that its translation has for a missing output.
        self.undefined: str | None = None
        if isinstance(function, GuardedTransducer):
            self.undefined = FreshNames(deterministic_machine(function).shape.alphabet.ranks).name(UNDEFINED)
        elif isinstance(function, Interpretation):
            require_shape(function)
        self.interpretation = unfold(stage_of(function).interpretation) if has_translation(function) else None

    @cached
    def transduction(self) -> Interpretation | None:
        """An equivalent of dimension at most 1, if there is one."""
        with suppress(DemandError):
            return self.interpretation and as_transduction(self.interpretation)
        return None


class _Comparison:
    def __init__(self, inputs: Inputs, first: _Operand, second: _Operand) -> None:
        self._operands = first, second
        self._engine = Engine(inputs, *vocabulary_of(first.function), *vocabulary_of(second.function))
        self._agree_up_to, self._work_left = -1, 0
        # Whether it stayed open if some tree of letters is a document.
        self._has_doubts = False
        # Two transducers have no output alike, whatever their translations call that.
        self._are_partial = bool(first.undefined and second.undefined)

    def outcome(self) -> Outcome:
        first, second = self._operands
        if self._are_written_alike():
            return Outcome(True, "their definitions agree clause by clause")
        if first.transduction and second.transduction:
            return self._by_numerals(first.transduction, second.transduction)
        if found := self._on_small_inputs():
            return found
        if not first.interpretation or not second.interpretation:
            return self._on_growing_inputs() or self._open(_EXPONENTIAL)
        return self._by_counts(first.interpretation, second.interpretation)

    @cached
    def _sums(self) -> Sums:
        return Sums(self._engine)

    def _are_written_alike(self) -> bool:
        (one, left), (other, right) = ((each.function, each.interpretation) for each in self._operands)
        if not left or not right:
            if not isinstance(one, GuardedTransducer) or not isinstance(other, GuardedTransducer):
                return False
            return not one.guards and not other.guards and one.rules.rules == other.rules.rules
        if self._are_partial and len({each.undefined for each in self._operands}) > 1:
            return False
        return _agree_by_clauses(left, right, self._engine)

    def _by_numerals(self, *transductions: Interpretation) -> Outcome:
        inputs = self._engine.inputs
        if inputs.is_words and self._engine.admits(empty := Word.of((), inputs.ranks)) and (found := self._on(empty)):
            return found
        by_rank = all(_shape(each).alphabet.is_ranked for each in transductions)
        digits: dict[Hashable, int] = {}
        tests = [
            {
                digits.setdefault((self._meaning(operand, letter), more), len(digits) + 1): test
                for (letter, more), test in node_kinds(transduction, by_rank).items()
            }
            for operand, transduction in zip(self._operands, transductions, strict=True)
        ]
        numerals = (numeral(each, own, len(digits) + 1) for each, own in zip(transductions, tests, strict=True))
        if not (difference := self._sums.difference(*numerals)):
            return Outcome(True, f"read as numbers, their outputs are equal {EQUAL_MODULO}")
        return self._witnessed(difference, is_smallest=True) or self._on_small_inputs() or self._open(_NO_DOCUMENT)

    def _by_counts(self, *interpretations: Interpretation) -> Outcome:
        letters = [
            {self._meaning(operand, letter): letter for letter in _shape(interpretation).alphabet.ranks}
            for operand, interpretation in zip(self._operands, interpretations, strict=True)
        ]
        differences: list[Difference] = []
        for meaning in letters[0] | letters[1]:
            counts = (letter_count(each, own.get(meaning)) for each, own in zip(interpretations, letters, strict=True))
            differences += filter(None, [self._sums.difference(*counts)])
        for difference in sorted(differences, key=lambda each: each.size):
            if found := self._witnessed(difference, difference.size <= self._agree_up_to + 1):
                return found
        return self._open(_NO_DOCUMENT if differences else _SAME_COUNTS)

    def _witnessed(self, difference: Difference, is_smallest: bool) -> Outcome | None:
        """The outcome for a tree of letters on which the functions differ. None if no real input is found for it."""
        if difference.tree is None:
            reason = f"they differ on an input of {size_in_brief(difference.size)} nodes, too many to list"
            return None if self._sums.has_documents else Outcome(False, reason)
        if (tree := self._real_input(difference.tree)) is None:
            return None
        try:
            found = self._on(tree)
        except LimitError as error:
            if not is_too_large(error):
                raise
            return Outcome(False, "their outputs differ, and are too large to list", tree, is_smallest)
        assert found, "the functions differ on these letters, but not on their input"
        return found._replace(is_smallest=is_smallest)

    def _on_small_inputs(self) -> Outcome | None:
        """Goes through the inputs by size, as long as the work lasts."""
        self._work_left = _SEARCH_WORK
        for size, trees in enumerate(islice(self._sums.trees_by_size(), _LARGEST_INPUT + 1)):
            for letters in trees:
                self._work_left -= _WORK_PER_DOCUMENT * self._sums.has_documents
                if (tree := self._real_input(letters)) and (found := self._tried(tree)):
                    return found
                if self._work_left < 0:
                    return None
            if not self._has_doubts:
                self._agree_up_to = size
        return None

    def _on_growing_inputs(self) -> Outcome | None:
        """Tries the inputs on which a macro transducer's output grows exponentially, since the other's may not."""
        for operand in self._operands:
            function, self._work_left = operand.function, _SEARCH_WORK
            if isinstance(function, GuardedTransducer) and not operand.interpretation:
                pattern = output_growth(function).witness
                assert pattern
                for copies in takewhile(lambda _: self._work_left >= 0, count()):
                    if found := self._tried(pattern.pump(copies)):
                        return found
        return None

    def _tried(self, tree: Tree) -> Outcome | None:
        """As part of a search, which an output that is too large ends."""
        try:
            found = self._on(tree)
        except LimitError as error:
            if not is_too_large(error):
                raise
            found, self._work_left = None, -1
        return found and found._replace(is_smallest=len(tree) <= self._agree_up_to + 1)

    def _on(self, tree: Tree) -> Outcome | None:
        """The outcome, if the outputs on this input differ."""
        one, other = outputs = [operand.run(tree) for operand in self._operands]
        self._work_left -= _WORK_PER_RUN + sum(len(output) for output in outputs if output)
        if not self._are_partial:
            leaves = (Tree.from_preorder([(operand.undefined or "", 0)]) for operand in self._operands)
            outputs = [output or leaf for output, leaf in zip(outputs, leaves, strict=True)]
        return None if outputs[0] == outputs[1] else Outcome(False, "their outputs differ", tree, outputs=(one, other))

    def _real_input(self, letters: Tree) -> Tree | None:
        try:
            return self._sums.real_input(letters)
        except LimitError as error:
            if error.limit != VALUE_TESTS:
                raise
            self._has_doubts = True
            return None

    def _meaning(self, operand: _Operand, letter: str) -> str | None:
        """The letter of a translation, or None if it stands for no output."""
        return None if self._are_partial and letter == operand.undefined else letter

    def _open(self, finding: str) -> Outcome:
        noun = "letters" if self._engine.inputs.is_words else "nodes"
        searched = f"they agree on all inputs of up to {self._agree_up_to} {noun}; " * (self._agree_up_to > 0)
        return Outcome(None, searched + finding, agree_up_to=self._agree_up_to)


def _agree_by_clauses(left: Interpretation, right: Interpretation, engine: Engine) -> bool:
    """Whether their components, in order, have the same elements and relations. `ancestor` follows from the others."""
    kinds = [[[variable.is_set for variable in own.parameters] for own in each.components] for each in (left, right)]
    if kinds[0] != kinds[1] or _shape(left).alphabet.is_ranked != _shape(right).alphabet.is_ranked:
        return False
    views = View(left), View(right)
    # The relations with clauses, each with the places of its components.
    keys: dict[tuple[str, tuple[int, ...]], None] = {}
    for each in (left, right):
        places = {component.name: place for place, component in enumerate(each.components)}
        own = each.clauses if _shape(each).kind == "word" else each.without_ancestor().clauses
        keys |= {(name, tuple(map(places.__getitem__, components))): None for name, components, _ in own}

    def elements(places: Sequence[int]) -> tuple[list[Element], list[Element]]:
        """Those of either, on the same variables."""
        mine = [views[0].element(left.components[place], name) for place, name in zip(places, "xy", strict=False)]
        return mine, [Element(right.components[place], x.variables) for place, x in zip(places, mine, strict=True)]

    def differences() -> Iterator[f.Formula]:
        for place in range(len(left.components)):
            [mine], [theirs] = elements([place])
            yield ~f.Iff(mine.exists, theirs.exists)
        for name, places in keys:
            ours, others = elements(places)
            yield f.And([*(x.exists for x in ours), ~f.Iff(views[0].holds(name, *ours), views[1].holds(name, *others))])

    return not any(map(engine.may_hold, differences()))
