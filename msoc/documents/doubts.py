"""Warns of labels and tests that no node of a document can match, which would count 0 in silence, and of prefixes that
`alphabet unranked` ignores where that could change an answer."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from automata.alphabet import quote
from automata.documents.json_values import TYPE
from automata.documents.tests import ValueTest
from automata.documents.values import ANY_NAME, attribute_name, local_name
from automata.documents.xml_names import ATTRIBUTE, ELEMENT, XML_NAMESPACE, NodeName
from automata.support.notices import warn
from automata.support.source import did_you_mean
from automata.trees import Tree
from msoc.documents.document import Document

if TYPE_CHECKING:
    from automata.documents.hedges import Hedges

_LANGUAGES = {"dtd": "the DTD", "xsd": "the XML Schema", "python": "Python's grammar"}
_ELEMENT_NAME = re.compile(r"(?![\d.-])(?:[\w.-]|[^\0-\x7f])+")


def warn_of_labels(labels: Collection[str], tree: Tree) -> None:
    """`labels` are those that a query mentions, and its tests."""
    format = getattr(tree, "_format", None)
    if format == "xml":
        attributes = tree._kept[1].attributes if isinstance(tree, Document) else ()
        _warn_of_prefixes(
            labels, [*getattr(tree, "_prefixed", ()), *(f"@{name}" for name in attributes)], "this document"
        )
    elif isinstance(tree, Document):
        _warn_of_namespaces(labels, tree._node_names, "this document")
    for label in labels if format else ():
        if not isinstance(label, ValueTest):
            if format == "xml" and not _ELEMENT_NAME.fullmatch(label) and label not in tree.names:
                warn(f"no element has the label {quote(label)}: {_explained(label)}")
        elif format == "json" and label.subject.startswith("@") and label.subject[1:] not in (TYPE, ANY_NAME):
            warn(f"no JSON value has {label.subject}: a member is a child, labelled by its key, and has text")


def warn_of_undeclared(labels: Collection[str], hedges: Hedges, is_xml: bool) -> None:
    """A misspelled name would seem to be one that the schema rules out."""
    schema, language = hedges.schema, _LANGUAGES[hedges.schema.language]
    elements, attributes, prefixed = hedges.variant("names", lambda: _declared_names(hedges))
    for label in labels:
        if isinstance(label, ValueTest):
            name = label.subject if label.subject.startswith("@") else ""
        elif is_xml:
            node = NodeName.of_label(label)
            local = f"xml:{node.local}" if node.uri == XML_NAMESPACE else node.local
            name = {ELEMENT: local, ATTRIBUTE: f"@{local}"}.get(node.kind, "")
        else:
            name = label
        declared = attributes if name.startswith("@") else elements
        if name and name != "@*" and declared is not None and name not in declared:
            advice = did_you_mean(name, sorted(declared))
            warn(f"{language} does not declare {name}, so no valid document has it" + f": {advice}" * bool(advice))
    if not is_xml:
        _warn_of_prefixes(labels, prefixed, language)
    elif schema.language == "xsd":
        scope = dict(schema.namespaces)
        names = (NodeName(ELEMENT, scope.get(name.rpartition(":")[0], ""), name) for name, *_ in schema.elements)
        _warn_of_namespaces(labels, list(names), language)


def _declared_names(hedges: Hedges) -> tuple[set[str] | None, set[str] | None, list[str]]:
    """Elements and attributes as queries name them, or None if a wildcard allows any; and the prefixed names."""
    elements = hedges.elements
    written = {name for own in elements for name in own.attributes if not name.startswith("xmlns")}
    names = sorted({*(own.name for own in elements), *(f"@{name}" for name in written if not name.startswith("xsi:"))})
    if hedges.schema.language == "xsd":
        # Its prefixes are our own choice, so only a local name that it has in two namespaces is in doubt.
        counts = Counter(map(_as_queried, names))
        names = [name for name in names if counts[_as_queried(name)] > 1]
    return (
        None if any(own.wildcard for own in elements) else set(hedges.local_names),
        None if any(own.any_attribute for own in elements) else {f"@{attribute_name(name)}" for name in written},
        [name for name in names if ":" in name],
    )


def _as_queried(written: str) -> str:
    return "@" + attribute_name(written[1:]) if written.startswith("@") else local_name(written)


def _warn_of_prefixes(labels: Iterable[str], written: Iterable[str], holder: str) -> None:
    """Attributes are `written` with their @."""
    mentioned = {label.subject if isinstance(label, ValueTest) else label for label in labels}
    for name in written:
        if (queried := _as_queried(name)) != name and queried in mentioned and not name.startswith("@xmlns:"):
            warn(
                f"{queried} also means the {name} of {holder}, as prefixes are ignored: --xml or --namespace heeds them"
            )
            mentioned.remove(queried)


def _warn_of_namespaces(labels: Iterable[str], names: Collection[NodeName], holder: str) -> None:
    """The commonest slip in XPath is a name without a prefix for an element in a default namespace."""
    uris = {name.local: name.uri for name in names if name.kind == ELEMENT}
    for label in sorted(set(labels) - {name.label for name in names}):
        if uri := uris.get(label):
            advice = f"declare a prefix, as with --namespace p={uri}, and write p:{label}"
            warn(f"{label} has no namespace, but each {label} of {holder} has one: {advice}")


def _explained(label: str) -> str:
    if label.startswith("@"):
        return f"an attribute is no node, but a test on its element, as in {label}(x)"
    if _ELEMENT_NAME.fullmatch(local_name(label)):
        return f"labels are local names, without a prefix, so write {quote(local_name(label))}"
    return "it is no XML name"
