"""The inputs that formulas are compiled over: the structure for their labels and tests, and what is assumed."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

from automata.alphabet import Alphabet
from automata.documents.tests import ValueTest
from automata.structures import LabelledTrees, Structure, trees_over
from msoc.compiler.compiler import Compiler
from msoc.compiler.options import Options
from msoc.logic import formulas as f
from msoc.logic.assumptions import NO_ASSUMPTIONS, assuming, assumptions_of
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import Variable
from msoc.logic.walks import mentioned_labels

if TYPE_CHECKING:
    from automata.documents.domain import Domain, Narrowing

Root = f.Formula | f.Predicate


class Inputs(NamedTuple):
    """Those of the structure's inputs that satisfy the sentence."""

    structure: Structure
    sentence: f.Formula = f.TRUE


def all_inputs(alphabet: Alphabet, *roots: Root) -> Structure:
    """Whatever is assumed. An unranked alphabet gains the labels and tests that the roots mention."""
    letters = _letters(alphabet, *roots)
    if not _has_tests(letters):
        return trees_over(letters)
    from automata.documents.structure import TestedTrees

    return TestedTrees(letters)


def assumed_inputs(alphabet: Alphabet, *roots: Root) -> Inputs:
    """They include every real document that satisfies the assumptions."""
    sentences, _, domain = assumptions_of(alphabet)
    if domain := domain or domain_of(alphabet, *roots, annotated=False):
        return Inputs(domain.structure, all_of([*sentences, *(f.Recognized(each, ()) for each in domain.automata)]))
    return Inputs(all_inputs(alphabet, *roots, *sentences), all_of(sentences))


def compiler_over(alphabet: Alphabet, *roots: Root, options: Options | None = None) -> Compiler:
    """For these formulas, on the inputs that are assumed."""
    structure, sentence = assumed_inputs(alphabet, *roots)
    return Compiler(structure, options, sentence)


def domain_of(alphabet: Alphabet, *roots: Root, annotated: bool, narrowing: Narrowing | None = None) -> Domain | None:
    """None if there is no schema and there are no tests."""
    sentences, schema, _ = assumptions_of(alphabet)
    letters = _letters(alphabet, *roots, *sentences)
    if not schema and not _has_tests(letters):
        return None
    from automata.documents.domain import Domain, Narrowing

    return Domain(letters, schema, annotated, narrowing or Narrowing())


def has_letter(structure: LabelledTrees, letters: Collection[str], node: Variable) -> f.Formula:
    """The node has one of these letters of the structure, or any if none is given."""
    from automata.documents.structure import TestedTrees

    def has_label(labels: Collection[str]) -> f.Formula:
        # On unranked trees, the first letter stands for every label that is not listed.
        if not structure.alphabet.is_ranked and structure.letters[0] in labels:
            return all_of(~f.Labelled(label, node) for label in structure.letters if label not in labels)
        return any_of(f.Labelled(label, node) for label in labels)

    def split(meanings: list[tuple[str, int]], tests: list[ValueTest]) -> f.Formula:
        """By the first of the tests, which has the lowest bit of the masks."""
        if not tests or not meanings:
            return has_label([label for label, _ in meanings])
        failing, passing = ([(label, mask >> 1) for label, mask in meanings if mask & 1 == bit] for bit in (0, 1))
        if failing == passing:
            return split(failing, tests[1:])
        test = f.Labelled(tests[0], node)
        return any_of([all_of([test, split(passing, tests[1:])]), all_of([~test, split(failing, tests[1:])])])

    if letters and isinstance(structure, TestedTrees):
        return split(list(map(structure.meaning, letters)), list(structure.tests))
    return has_label(letters) if letters else f.TRUE


def _letters(alphabet: Alphabet, *roots: Root) -> Alphabet:
    if alphabet.is_ranked:
        return assuming(alphabet, NO_ASSUMPTIONS)
    return Alphabet.unranked({*alphabet.ranks, *mentioned_labels(*roots)})


def _has_tests(letters: Alphabet) -> bool:
    return any(isinstance(letter, ValueTest) for letter in letters.ranks)
