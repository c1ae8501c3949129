"""The attributes and text of a tree's nodes. Only under `alphabet xml` are they nodes themselves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from automata.trees import Tree

if TYPE_CHECKING:
    from automata.documents.xml_names import NodeName

ANY_NAME = "*"
# Where attributes, comments and instructions are nodes, their values are kept like an attribute of this name.
OWN_VALUE = ""


class Wanted(NamedTuple):
    """What a reader must keep: the attributes with these local names, and perhaps the text.

    With `all_nodes` it reads the nodes of XPath, and `text` asks for the values of all of them.
    """

    attributes: frozenset[str] = frozenset()
    text: bool = False
    all_nodes: bool = False

    def has(self, attribute: str) -> bool:
        return local_name(attribute) in self.attributes or ANY_NAME in self.attributes

    def covers(self, other: Wanted) -> bool:
        return all(map(self.has, other.attributes)) and self.text >= other.text


NOTHING, EVERYTHING = Wanted(), Wanted(frozenset([ANY_NAME]), True)


class Values(NamedTuple):
    """`attributes[name][node]` is a value, by the name as it is written, prefix and all.

    `texts` are the text nodes in the order of the document, none of them empty, and `owners` their parents, or
    where they are nodes their own numbers.
    """

    attributes: Mapping[str, Mapping[int, str]] = {}
    texts: Sequence[str] = ()
    owners: Sequence[int] = ()

    def attribute(self, name: str) -> Mapping[int, str]:
        """By node. Of several that match the name, the one without a prefix counts, or else the first by prefix."""
        matching = sorted((written for written in self.attributes if matches(name, written)), key=precedence)
        if len(matching) == 1:
            return self.attributes[matching[0]]
        return {node: value for written in reversed(matching) for node, value in self.attributes[written].items()}


class ValuedTree(Tree):
    """A tree whose nodes may have attributes and text."""

    # By code, if the nodes are those of XPath.
    _node_names: Sequence[NodeName] = ()

    def _values(self, wanted: Wanted) -> Values:
        """At least the wanted ones."""
        raise NotImplementedError


def local_name(name: str) -> str:
    return name.rpartition(":")[2] or name


def attribute_name(written: str) -> str:
    """By which queries know it. Only the prefix xml has a fixed meaning, so any other is dropped."""
    return written if written.startswith("xml:") else local_name(written)


def matches(name: str, written: str) -> bool:
    """Whether a query's name for an attribute means this one. Declarations of namespaces are no attributes."""
    return name in (attribute_name(written), ANY_NAME) and written.partition(":")[0] != "xmlns"


def precedence(written: str) -> tuple[bool, str]:
    return ":" in written, written
