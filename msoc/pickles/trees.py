"""The fields of trees, words, documents and witnesses."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from operator import gt
from typing import Any

from automata.documents.values import Values, Wanted
from automata.documents.xml_names import NodeName
from automata.trees import Tree
from automata.words import Word, code_type
from growth.patterns import Node, Pattern
from growth.word_patterns import Factor, WordPattern
from msoc.documents import json_reader, xml_reader
from msoc.documents.document import Document
from msoc.documents.json_reader import JsonDocument
from msoc.documents.python_ast import SyntaxDocument
from msoc.documents.witness import Witness, XmlWitness
from msoc.documents.xml_document import XmlDocument

Fields = tuple[Any, ...]


def save_tree(tree: Tree) -> Fields:
    return tuple(map(str, tree.names)), tree.codes, tree.arities


def load_tree(names: Sequence[str], codes: array[int], arities: array[int]) -> Tree:
    _require_codes(codes, "I", len(names))
    _require_codes(arities, "I", len(codes))
    # Until the last node, some child is always still to come.
    is_open = map(gt, accumulate(arities), range(len(codes) - 1))
    if len(arities) != len(codes) or sum(arities) != len(codes) - 1 or not all(is_open):
        raise ValueError("its nodes do not make one tree")
    return Tree(names, codes, arities)


def load_word(names: Sequence[str], codes: array[int]) -> Word:
    _require_codes(codes, code_type(names), len(names))
    return Word(names, codes)


def _require_codes(codes: array[int], typecode: str, bound: int) -> None:
    if not isinstance(codes, array) or codes.typecode != typecode or max(codes, default=-1) >= bound:
        raise ValueError("a number is out of range")


def save_document(document: Document) -> Fields:
    return _save_values(document), *save_tree(document), document._format


def load_document(
    values: Fields, names: Sequence[str], codes: array[int], arities: array[int], format: str | None
) -> Document:
    document = Document(*save_tree(load_tree(names, codes, arities)))
    document._format = format
    return _with_values(document, xml_reader.read_again, *values)


def save_json(document: JsonDocument) -> Fields:
    return _save_values(document), tuple(document._keys), document._key_codes, document.arities


def load_json(values: Fields, keys: Sequence[Any], key_codes: array[int], arities: array[int]) -> Document:
    load_tree(keys, key_codes, arities)
    return _with_values(JsonDocument(keys, key_codes, arities), json_reader.read_again, *values)


def save_syntax(document: SyntaxDocument) -> Fields:
    return _save_values(document), document._steps, *save_tree(document)


def load_syntax(values: Fields, steps: list[str], *shape: Any) -> Document:
    return _with_values(SyntaxDocument(load_tree(*shape), steps), None, *values)


def save_witness(document: Witness) -> Fields:
    return _save_values(document), document.text, *save_tree(document)


def load_witness(values: Fields, text: str | None, *shape: Any) -> Document:
    document = Witness(*save_tree(load_tree(*shape)))
    document.text = text
    return _with_values(document, None, *values)


def save_all_nodes(document: XmlDocument) -> Fields:
    names = tuple(map(tuple, document._node_names))
    return _save_values(document), getattr(document, "text", None), names, document.codes, document.arities


def load_all_nodes(
    values: Fields, text: str | None, names: Sequence[Any], codes: array[int], arities: array[int]
) -> Document:
    load_tree(names, codes, arities)
    document = (XmlDocument if text is None else XmlWitness)([NodeName(*name) for name in names], codes, arities)
    if isinstance(document, XmlWitness):
        document.text = text
    return _with_values(document, None, *values)


def _save_values(document: Document) -> Fields:
    """The attributes and text that were read, and the file's bytes if others can still be read from them."""
    wanted, values = document._kept
    file = document._reread.args if isinstance(document._reread, partial) else None
    attributes = {name: dict(by_node) for name, by_node in values.attributes.items()}
    return file, sorted(wanted.attributes), wanted.text, attributes, list(values.texts), array("I", values.owners)


def _with_values(
    document: Document,
    read_again: Callable[..., Document] | None,
    file: Fields | None,
    names: list[str],
    has_text: bool,
    *values: Any,
) -> Document:
    document._kept = Wanted(frozenset(names), has_text), Values(*values)
    if read_again and file:
        document._reread = partial(read_again, *file)
    return document


def save_pattern(pattern: Pattern) -> Fields:
    return tuple((kind, str(letter), children) for kind, letter, children in pattern.nodes)


def load_pattern(*nodes: Fields) -> Pattern:
    return Pattern(tuple(Node(*node) for node in nodes))


def save_word_pattern(pattern: WordPattern) -> Fields:
    return pattern.alphabet, *map(tuple, pattern.factors)


def load_word_pattern(alphabet: Sequence[str], *factors: Fields) -> WordPattern:
    return WordPattern((Factor(*factor) for factor in factors), alphabet)
