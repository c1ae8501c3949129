"""Unranked trees whose letters also say which tests a node passes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from automata.alphabet import Alphabet
from automata.documents.evaluation import about, blank_mask, mask_of, name_mask, split_by_values
from automata.documents.tests import KIND, LABEL, STRING, XML_SUBJECTS, ValueTest, wanted_by
from automata.documents.values import ValuedTree, Values
from automata.documents.xml_names import ATTRIBUTE, ELEMENT, INSTRUCTION, NodeName
from automata.guards import Guards, bit
from automata.structures import UnrankedTrees
from automata.support.errors import InputError, LimitError
from automata.trees import Tree

MAX_LISTED_TESTS = 12


class Letter(str):
    """A label of the structure, and a *mask*: one bit for each test, and then the annotation. Reads as `li[@class]`."""

    label: str
    mask: int


class TestedTrees(UnrankedTrees):
    """A letter has the bits of the label, one bit for each test, and then `annotations` bits that no document has.

    Letters are made when they are met, since k tests would make a list of them 2^k long.
    """

    def __init__(self, alphabet: Alphabet, annotations: int = 0) -> None:
        super().__init__(Alphabet.unranked(label for label in alphabet.ranks if not isinstance(label, ValueTest)))
        tests = [label for label in alphabet.ranks if isinstance(label, ValueTest)]
        self.tests = {test: 1 << place for place, test in enumerate(tests)}
        self.is_xml = alphabet.is_xml
        for test in tests:
            if test.subject != STRING and (test.subject in XML_SUBJECTS) != self.is_xml:
                raise InputError(
                    f"the test {test.description} comes from a query with another alphabet than {alphabet}"
                )
        self.label_bits = self.letter_bits
        self.letter_bits += len(tests) + annotations

    def name(self, label: str, mask: int) -> Letter:
        """The label is one of `letters`."""
        head, shown = self._head(label, mask) if self.is_xml else (label, mask)
        notes = [test.description for test, place in self.tests.items() if shown & place]
        notes += [f"#{mask >> len(self.tests)}"] * bool(mask >> len(self.tests))
        text = f"{head}[{', '.join(notes)}]" if notes else head
        while text != label and text in self.alphabet.ranks:
            text += "_"
        letter = Letter(text)
        letter.label, letter.mask = label, mask
        return letter

    def _head(self, label: str, mask: int) -> tuple[str, int]:
        """How a letter of `alphabet xml` shows its kind, as in `@other`, and the bits that are then left to show."""
        on_kinds, name = about(self.tests, KIND), NodeName.of_label(label)
        for kind in (ELEMENT, ATTRIBUTE, INSTRUCTION) if label == self.letters[0] else (name.kind,):
            if mask & sum(on_kinds.values()) == mask_of(on_kinds, kind):
                return label if kind == name.kind else name._replace(kind=kind).label, mask & ~sum(on_kinds.values())
        return f"!{label}", mask

    def meaning(self, letter: str) -> tuple[str, int]:
        """Its label and its mask."""
        return (letter.label, letter.mask) if isinstance(letter, Letter) else (self.known(letter), 0)

    def without_annotations(self, letter: str) -> str:
        label, mask = self.meaning(letter)
        return self.name(label, mask % (1 << len(self.tests)))

    def code(self, letter: str) -> Sequence[bool]:
        label, mask = self.meaning(letter)
        return [*self._label_code(label), *(bool(mask >> at & 1) for at in range(self.letter_bits - self.label_bits))]

    def letter(self, code: Sequence[bool]) -> str | None:
        number = sum(value << place for place, value in enumerate(reversed(code[: self.label_bits])))
        mask = sum(value << place for place, value in enumerate(code[self.label_bits : self.letter_bits]))
        return self.name(self.letters[min(number, len(self.letters) - 1)], mask)

    def listed_letters(self) -> Sequence[str]:
        if len(self.tests) > MAX_LISTED_TESTS:
            message = f"to list an automaton's letters, the limit is {MAX_LISTED_TESTS} tests on values"
            raise LimitError(message, "listed transitions")
        return [self.name(label, mask) for label in self.letters for mask in range(1 << len(self.tests))]

    def is_other(self, letter: str) -> bool:
        return not isinstance(letter, Letter) and super().is_other(letter)

    def letter_guard(self, guards: Guards, letters: Iterable[str]) -> int:
        return guards.any_of(
            self.all_set(guards, self.tests[each])
            if isinstance(each, ValueTest)
            else guards.spells(0, self._label_code(each))
            for each in letters
        )

    def mask_guard(self, guards: Guards, relevant: int, mask: int) -> int:
        """The `relevant` bits of the node's mask are those of this one."""
        bits = [
            (bit(self.label_bits + at), mask >> at & 1) for at in range(relevant.bit_length()) if relevant >> at & 1
        ]
        return guards.all_of(guard if is_set else guards.negate(guard) for guard, is_set in bits)

    def all_set(self, guards: Guards, mask: int) -> int:
        return self.mask_guard(guards, mask, mask)

    def lettered(self, tree: Tree) -> Tree:
        if isinstance(tree.names[0], Letter):
            return tree
        values = tree._values(wanted_by(self.tests, self.is_xml)) if isinstance(tree, ValuedTree) else Values()
        if not self.is_xml:
            on_labels = about(self.tests, LABEL)
            masks = [mask_of(on_labels, label) for label in tree.names]
        elif isinstance(tree, ValuedTree) and tree._node_names:
            masks = [name_mask(self.tests, name) for name in tree._node_names]
        else:
            raise InputError("under `alphabet xml`, the input must be an XML document")
        blank = blank_mask(self.tests)
        plain = [(self.known(label), mask | blank) for label, mask in zip(tree.names, masks, strict=True)]
        letters, codes = split_by_values(self.tests, tree, values, self.is_xml, plain)
        return Tree([self.name(*letter) for letter in letters], codes, tree.arities)

    def has_letters(self, document: Tree, letters: Tree) -> bool:
        """Whatever their annotations are."""
        return self.lettered(document) == Tree(
            list(map(self.without_annotations, letters.names)), letters.codes, letters.arities
        )

    def known(self, label: str) -> str:
        """The label, if the query mentions it, or else the one that stands for all others."""
        return label if label in self.alphabet.ranks else self.letters[0]

    def _label_code(self, label: str) -> Sequence[bool]:
        return super().code(label)[self.letter_bits - self.label_bits :]
