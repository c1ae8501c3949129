"""Evaluates tests on the nodes of a document. A *mask* has the bits of the tests that a node passes."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from _msoc_kernel import documents as kernel
from automata.documents.columns import Column, Strings, encoded
from automata.documents.tests import (
    ANY_TEXT,
    FIRST_TEXT,
    KIND,
    LOCAL,
    NAME,
    NAMESPACE,
    STRING,
    TEXT,
    VALUE,
    ValueTest,
)
from automata.documents.values import OWN_VALUE, Values
from automata.documents.xml_names import NodeName
from automata.support.budget import step
from automata.trees import Tree

# Tests, each with its bit of the mask.
Tests = Mapping[ValueTest, int]


class Spans(NamedTuple):
    """The value of `nodes[i]` is the UTF-8 in `data` from `starts[i]` to `ends[i]`."""

    data: bytes
    nodes: array[int]
    starts: array[int] | memoryview
    ends: array[int] | memoryview


def about(tests: Tests, *subjects: str) -> Tests:
    return {test: bit for test, bit in tests.items() if test.subject in subjects}


def mask_of(tests: Tests, value: str) -> int:
    """If every subject had this value."""
    return sum(bit for test, bit in tests.items() if test.holds(value))


def blank_mask(tests: Tests) -> int:
    """Of a node without attributes, that has no text in it or below it."""
    return mask_of(about(tests, TEXT, STRING), "")


def own_text_mask(tests: Tests, texts: Sequence[str]) -> int:
    """Of a node with these text nodes, leaving out the tests on its string value."""
    mask = mask_of(about(tests, TEXT), "".join(texts))
    for place, text in enumerate(texts):
        mask |= mask_of(about(tests, ANY_TEXT, *[FIRST_TEXT] * (not place)), text)
    return mask


def name_mask(tests: Tests, name: NodeName) -> int:
    """The bits of the tests on the kind and the name of one of XPath's nodes."""
    values = {KIND: name.kind, NAME: name.written, LOCAL: name.local, NAMESPACE: name.uri}
    return sum(bit for test, bit in tests.items() if test.subject in values and test.holds(values[test.subject]))


def split_by_values(
    tests: Tests, tree: Tree, values: Values, is_xml: bool, letters: list[tuple[str, int]]
) -> tuple[list[tuple[str, int]], array[int]]:
    """From a label and a mask for each code of the tree, as if there were no values, to the real ones and their codes.

    Each test is one pass of the kernel over a column. It gives new codes to the nodes whose bit turns out otherwise.
    """
    numbers = {letter: number for number, letter in enumerate(dict.fromkeys(letters))}
    codes, blank = array("I", tree.codes), blank_mask(tests)
    kernel.recode(codes, [numbers[letter] for letter in letters])
    letters = list(numbers)
    with step("testing the document's values") as budget:
        for subject in dict.fromkeys(test.subject for test in tests):
            own = about(tests, subject)
            # No accent makes a numeral or breaks one.
            prepared = Strings.of if all(test.is_numeric for test in own) else Strings.with_composed_accents
            for spans in (
                _xml_spans(subject, tree, values) if is_xml else _element_spans(subject, tree, values, prepared)
            ):
                for test, bit in own.items():
                    origins = kernel.split_codes(budget, codes, len(letters), *spans, _native(test), not blank & bit)
                    letters += [(letters[code][0], letters[code][1] ^ bit) for code in origins]
    return [letters[code] for code in kernel.compact(codes, len(letters))], codes


def string_values(tree: Tree, texts: Strings, owners: Sequence[int]) -> Spans:
    """Of the nodes that have text in them or below them. Each is a span of the whole text, so depth costs nothing."""
    with step("finding the string values") as budget:
        return Spans(texts.data, *kernel.string_values(budget, tree.arities, _as_array(owners), texts.offsets))


def _native(test: ValueTest) -> kernel.TextTest | kernel.NumberTest | kernel.PatternTest:
    if not isinstance(test.operand, str):
        return kernel.NumberTest(test.operator, test.operand)
    if test.operator != "matches":
        return kernel.TextTest(test.operator, encoded(test.operand))
    cuts, moves, accepting, settled = test.automaton
    states = range(len(moves))
    return kernel.PatternTest(
        cuts, list(chain(*moves)), [q in accepting for q in states], [q in settled for q in states]
    )


def _xml_spans(subject: str, tree: Tree, values: Values) -> Iterator[Spans]:
    if subject in (VALUE, STRING):
        leaves, texts = Column.of(values.attributes.get(OWN_VALUE, {})), Strings.of(values.texts)
        yield _listed(leaves.strings, leaves.nodes)
        yield _listed(texts, values.owners) if subject == VALUE else string_values(tree, texts, values.owners)


def _element_spans(subject: str, tree: Tree, values: Values, prepared: Callable[[Strings], Strings]) -> Iterator[Spans]:
    """`prepared` composes accents as they are in queries, where that matters."""
    if subject.startswith("@"):
        column = Column.of(values.attribute(subject[1:]))
        yield _listed(prepared(column.strings), column.nodes)
    elif subject == STRING:
        yield string_values(tree, prepared(Strings.of(values.texts)), values.owners)
    elif subject in (TEXT, FIRST_TEXT, ANY_TEXT):
        texts, owners = Strings.of(values.texts), _as_array(values.owners)
        if subject != ANY_TEXT:
            with step("joining the text nodes") as budget:
                data, offsets, owners = kernel.own_texts(budget, texts.data, texts.offsets, owners, subject == TEXT)
            texts = Strings(data, offsets)
        yield _listed(prepared(texts), owners)


def _listed(strings: Strings, nodes: Sequence[int]) -> Spans:
    offsets = memoryview(strings.offsets)
    return Spans(strings.data, _as_array(nodes), offsets[:-1], offsets[1:])


def _as_array(numbers: Sequence[int]) -> array[int]:
    return numbers if isinstance(numbers, array) else array("I", numbers)
