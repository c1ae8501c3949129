"""Writes a tree as a document that reads back as the same tree. On one line, since witnesses can be very deep."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from xml.parsers import expat

from automata.documents.columns import encoded
from automata.documents.json_values import ITEM, ROOT, TYPE
from automata.documents.values import Values
from automata.documents.xml_names import escaped
from automata.support.source import composed
from automata.trees import Tree
from msoc.documents.xml_reader import are_names

_NO_VALUES = Values()


def write_document(tree: Tree, serves: Callable[[Tree], bool]) -> str | None:
    """As XML if the labels allow it, or else as JSON. None if neither can carry it.

    JSON fixes the root's label. So it may hold the tree with its root relabelled, or under a new root, provided that
    this tree `serves` as well.
    """
    if all(is_xml_name(tree.names[code]) for code in set(tree.codes)):
        return write_xml(tree, [tree.names[code] for code in tree.codes])
    if tree.label(0) == ROOT:
        return write_json(tree)
    relabelled = chain([(ROOT, tree.arities[0])], islice(tree.preorder(), 1, None))
    wrapped = chain([(ROOT, 1)], tree.preorder())
    return next(map(write_json, filter(serves, map(Tree.from_preorder, (relabelled, wrapped)))), None)


def is_xml_name(label: str) -> bool:
    """Whether an element can have this label."""
    return not re.search(r"[\s:<>/]", label) and label == composed(label) and are_names([encoded(label)])


def namespace_fault(text: str) -> str | None:
    """What a parser that knows namespaces holds against this XML, if anything."""
    try:
        # The separator must be in no namespace, and XML does not allow this character.
        expat.ParserCreate(namespace_separator="\x01").Parse(text, True)
    except expat.ExpatError as error:
        return expat.ErrorString(error.code)
    return None


def write_xml(tree: Tree, tags: Sequence[str], values: Values = _NO_VALUES) -> str:
    """`tags` are the nodes' names. Text goes before the children, and a comment keeps two text nodes apart."""
    attributes: dict[int, str] = {}
    for name, column in values.attributes.items():
        for node, value in column.items():
            attributes[node] = f'{attributes.get(node, "")} {name}="{escaped(value)}"'
    texts: dict[int, list[str]] = {}
    for node, text in zip(values.owners, values.texts, strict=True):
        texts.setdefault(node, []).append(escaped(text))

    def brackets(node: int) -> tuple[str, str]:
        start, text, end = (
            f"<{tags[node]}{attributes.get(node, '')}",
            "<!---->".join(texts.get(node, ())),
            f"</{tags[node]}>",
        )
        return (
            (f"{start}>{text}", end) if tree.arities[node] else (f"{start}>{text}{end}" if text else f"{start}/>", "")
        )

    return _nested(tree, map(brackets, range(len(tree))), "")


def write_json(tree: Tree, values: Values = _NO_VALUES) -> str:
    """Without a type, a node is an array if all its children are items, and else an object, whose keys may repeat."""
    parents, texts = tree.parents(), dict(zip(values.owners, values.texts, strict=True))
    # A lone root is not null: without an extension to go by, that is a term.
    types = {node: "array" if arity else "null" if node else "object" for node, arity in enumerate(tree.arities)}
    types |= {parents[node]: "object" for node in range(1, len(tree)) if tree.label(node) != ITEM}
    types |= values.attributes.get(TYPE, {})
    keys = [_quoted(name) + ": " for name in tree.names]

    def brackets(node: int) -> tuple[str, str]:
        key, text = keys[tree.codes[node]] if types.get(parents[node]) == "object" else "", texts.get(node, "")
        whole = {"object": "{}", "array": "[]", "string": _quoted(text), "null": "null"}.get(types[node], text)
        return (key + whole[:1], whole[1:]) if tree.arities[node] else (key + whole, "")

    return _nested(tree, map(brackets, range(len(tree))), ", ")


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _nested(tree: Tree, brackets: Iterable[tuple[str, str]], separator: str) -> str:
    """From what comes before and after the children of each node."""
    pieces: list[str] = []
    # For each open node, what closes it and then a separator for each child after the next.
    endings = [separator]
    for (opening, closing), arity in zip(brackets, tree.arities, strict=True):
        pieces.append(opening)
        if arity:
            endings += [closing, *[separator] * (arity - 1)]
            continue
        while endings[-1] != separator:
            pieces.append(endings.pop())
        pieces.append(endings.pop())
    return "".join(pieces[:-1])
