"""Warns of labels and tests that no node of a document can match, which would count 0 in silence."""

from __future__ import annotations

import re
from collections.abc import Iterable

from automata.alphabet import quote
from automata.documents.json_values import TYPE
from automata.documents.schemas import Schema
from automata.documents.tests import ValueTest, attribute
from automata.documents.values import ANY_NAME, local_name, matches
from automata.support.notices import warn
from automata.support.source import did_you_mean
from automata.trees import Tree

_ELEMENT_NAME = re.compile(r"(?![\d.-])(?:[\w.-]|[^\0-\x7f])+")


def warn_of_labels(labels: Iterable[str], tree: Tree) -> None:
    """`labels` are those that a query mentions, and its tests."""
    format = getattr(tree, "_format", None)
    for label in labels if format else ():
        if not isinstance(label, ValueTest):
            if format == "xml" and not _ELEMENT_NAME.fullmatch(label) and label not in tree.names:
                warn(f"no element has the label {quote(label)}: {_explained(label)}")
        elif format == "json" and label.subject.startswith("@") and label.subject[1:] not in (TYPE, ANY_NAME):
            warn(f"no JSON value has {label.subject}: a member is a child, labelled by its key, and has text")


def warn_of_undeclared(labels: Iterable[str], schema: Schema) -> None:
    """A misspelled name would seem to be one that the schema rules out."""
    elements = {local_name(element.name) for element in schema.elements}
    written = {name for element in schema.elements for name in element.attributes}
    attributes = {attribute(name) for name in (*written, ANY_NAME) if matches(ANY_NAME, name)}
    for label in labels:
        name, declared = (label.subject, attributes) if isinstance(label, ValueTest) else (label, elements)
        if name not in declared and (declared is elements or name.startswith("@")):
            advice = did_you_mean(name, sorted(declared))
            warn(f"the DTD does not declare {name}, so no valid document has it" + f": {advice}" * bool(advice))


def _explained(label: str) -> str:
    if label.startswith("@"):
        return f"an attribute is no node, but a test on its element, as in {label}(x)"
    if _ELEMENT_NAME.fullmatch(local_name(label)):
        return f"labels are local names, without a prefix, so write {quote(local_name(label))}"
    return "it is no XML name"
