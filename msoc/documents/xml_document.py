"""XML documents with all the nodes of XPath, and how to make one from the elements of ElementTree or lxml."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from automata.documents.values import EVERYTHING, OWN_VALUE, Values
from automata.documents.xml_names import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    INSTRUCTION,
    TEXT_NODE,
    XML_NAMESPACE,
    NodeName,
    split_expanded,
)
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from msoc.documents.document import NODES_PER_POLL, Document, merged_labels, sibling_index


class XmlDocument(Document):
    """Paths are like `/a/m:b[2]/@id` and `/a/text()[1]`, with names as they are written."""

    def __init__(self, names: Sequence[NodeName], codes: array[int], arities: array[int]) -> None:
        super().__init__([name.label for name in names], codes, arities)
        self._node_names = names

    def _steps_up(self, node: int) -> Iterator[str]:
        parents, namesakes = self._index
        if not node:
            yield "/"
        while node:
            name = self._node_names[self.codes[node]]
            is_single = name.kind == ATTRIBUTE or (name.kind == ELEMENT and not parents[node])
            yield f"/{_step(name)}" + ("" if is_single else f"[{namesakes[node] + 1}]")
            node = parents[node]

    @cached
    def _index(self) -> tuple[array[int], array[int]]:
        """Siblings are counted by their steps, so that no two have one path."""
        return sibling_index(merged_labels(map(_step, self._node_names), self.codes)[1], self.arities)


def _step(name: NodeName) -> str:
    if name.kind == INSTRUCTION:
        return f"processing-instruction('{name.written}')"
    return "@" * (name.kind == ATTRIBUTE) + name.written or name.label


def read_all_nodes(root: Any) -> XmlDocument:
    """The element is the root. Only lxml keeps prefixes, and the comments around a root."""
    builder = _Builder()
    is_whole = hasattr(root, "getparent") and root.getparent() is None
    around = [*reversed([*root.itersiblings(preceding=True)]), root, *root.itersiblings()] if is_whole else [root]
    # The open nodes, each with its number and the children that are still to come.
    path: list[tuple[Any, int, Iterator[Any]]] = [(None, builder.add(NodeName(DOCUMENT), None), iter(around))]
    above: set[int] = set()
    with step("reading the elements") as budget:
        while path:
            _, parent, children = path[-1]
            if (child := next(children, None)) is None:
                child = path.pop()[0]
                above.discard(id(child))
            elif not callable(child.tag):
                if id(child) in above:
                    raise InputError(f"this tree has a cycle through the element {child.tag}")
                above.add(id(child))
                path.append((child, builder.add_element(child, parent), iter(child)))
                if not len(builder.codes) % NODES_PER_POLL:
                    budget.poll()
                continue
            else:
                builder.add_other(child, parent)
            if len(path) > 1:
                builder.add_text(child.tail, path[-1][1])
    document = XmlDocument(list(builder.numbers), builder.codes, builder.arities)
    document._keep(EVERYTHING, Values({OWN_VALUE: builder.leaves}, builder.texts, builder.owners))
    return document


class _Builder:
    def __init__(self) -> None:
        self.numbers: dict[NodeName, int] = {}
        self.codes, self.arities, self.owners = array("I"), array("I"), array("I")
        self.leaves: dict[int, str] = {}
        self.texts: list[str] = []

    def add(self, name: NodeName, parent: int | None) -> int:
        self.codes.append(self.numbers.setdefault(name, len(self.numbers)))
        self.arities.append(0)
        if parent is not None:
            self.arities[parent] += 1
        return len(self.codes) - 1

    def add_element(self, element: Any, parent: int) -> int:
        uri, local = split_expanded(str(element.tag))
        prefix = getattr(element, "prefix", None)
        node = self.add(NodeName(ELEMENT, uri, f"{prefix}:{local}" if prefix else local), parent)
        for key, value in element.items():
            if name := _attribute_name(key, element):
                self.leaves[self.add(name, node)] = str(value)
        self.add_text(element.text, node)
        return node

    def add_other(self, node: Any, parent: int) -> None:
        """Its tag is the function that makes such nodes."""
        maker, text = node.tag.__name__, node.text or ""
        if maker == "Entity":
            raise InputError(f"the entity {text} is not expanded", advice="parse the document with resolve_entities")
        if maker == "Comment":
            self.leaves[self.add(NodeName(COMMENT), parent)] = text
        else:
            target, _, data = (node.target, "", text) if hasattr(node, "target") else text.partition(" ")
            self.leaves[self.add(NodeName(INSTRUCTION, "", target), parent)] = data

    def add_text(self, text: object, parent: int) -> None:
        if text:
            self.owners.append(self.add(NodeName(TEXT_NODE), parent))
            self.texts.append(str(text))


def _attribute_name(key: object, element: Any) -> NodeName | None:
    """None for the declaration of a namespace, which parsers of HTML take for an attribute."""
    uri, local = split_expanded(str(key))
    if local.partition(":")[0] == "xmlns" or uri == "http://www.w3.org/2000/xmlns/":
        return None
    if uri == XML_NAMESPACE or local.startswith("xml:"):
        return NodeName(ATTRIBUTE, XML_NAMESPACE, "xml:" + local.removeprefix("xml:"))
    prefixes: Mapping[str | None, str] = getattr(element, "nsmap", {}) if uri else {}
    prefix, *others = [prefix for prefix, own in prefixes.items() if prefix and own == uri] or [""]
    if others:
        return NodeName(
            ATTRIBUTE, uri, element.xpath("name(@*[namespace-uri() = $u][local-name() = $l])", u=uri, l=local)
        )
    return NodeName(ATTRIBUTE, uri, f"{prefix}:{local}" if prefix else local)
