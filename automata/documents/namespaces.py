"""Declares the prefixes that a witness uses. To a DTD, a declaration is an attribute that only some elements allow."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from urllib.parse import quote

from automata.documents.schemas import DTD, Attribute, ElementType, Schema
from automata.regular import DEAD, WordAutomaton
from automata.support.budget import poll

_DEFAULT = "xmlns"
# Past this many sets of prefixes, `scoped` overlooks further declarations. That only leaves it fewer documents.
_MOST_SCOPES = 16


def declarations(
    elements: Sequence[ElementType], parents: Sequence[int], attributes: Mapping[str, Mapping[int, str]]
) -> dict[str, dict[int, str]]:
    """By name and node: those that the DTD requires, and for each prefix in use the nearest that it offers."""
    needed = [(node, _declaration(element.name)) for node, element in enumerate(elements) if ":" in element.name]
    needed += [(node, _declaration(name)) for name, column in attributes.items() if ":" in name for node in column]
    offered = {element.name: offers(element) for element in {each.name: each for each in elements}.values()}
    # For each node, the nearest node at or above it that may carry each declaration.
    nearest: dict[int, dict[str, int]] = {-1: {}}
    for node, element in enumerate(elements):
        poll()
        own, above = offered[element.name], nearest[parents[node]]
        nearest[node] = above | dict.fromkeys(own, node) if own else above
        for name in own:
            if element.attributes[name].is_required or (name == _DEFAULT and element.attributes[name].default):
                needed.append((node, name))
    declared: dict[str, dict[int, str]] = {}
    for node, name in needed:
        if (holder := nearest[node].get(name)) is not None:
            declared.setdefault(name, {})[holder] = offered[elements[holder].name][name]
    return declared


def scoped(schema: Schema) -> Schema:
    """For the documents that can declare all their prefixes. It is the same object if all can.

    It has a copy of the elements for each *scope*: each set of declarations that the ancestors may offer.
    """
    if schema.language != DTD:
        return schema
    offered = [offers(element).keys() for element in schema.elements]
    needs = ({_declaration(name) for name in (each.name, *each.attributes)} - {""} for each in schema.elements)
    doubtful = {name for own, needed in zip(offered, needs, strict=True) for name in needed - own} - offered[
        schema.root
    ]
    if not doubtful:
        return schema
    scopes, elements = [set[str]()], []
    for outer in scopes:
        for element, own in zip(schema.elements, offered, strict=True):
            poll()
            inner = outer | (own & doubtful)
            if inner not in scopes and len(scopes) < _MOST_SCOPES:
                scopes.append(inner)
            content = _shifted(element.content, scopes.index(inner if inner in scopes else outer) * len(offered))
            missing = doubtful - inner
            required = (name for name, attribute in element.attributes.items() if attribute.is_required)
            if not missing.isdisjoint(map(_declaration, (element.name, *required))):
                content = content._replace(accepting=frozenset())
            allowed = {name: each for name, each in element.attributes.items() if _declaration(name) not in missing}
            elements.append(element._replace(content=content, attributes=allowed))
    return schema._replace(elements=tuple(elements))


def declared_at_root(
    schema: Schema, tags: Sequence[str], attributes: Mapping[str, Mapping[int, str]]
) -> dict[str, dict[int, str]]:
    """Like `declarations`, for an XML Schema. The name of a type may have a prefix too."""
    names = {*tags, *(name for name in attributes if ":" in name), *attributes.get("xsi:type", {}).values()}
    used = {name.strip().rpartition(":")[0] for name in names}
    return {declaration_of(prefix): {0: uri} for prefix, uri in schema.namespaces if prefix in used}


def declaration_of(prefix: str) -> str:
    return f"{_DEFAULT}:{prefix}" if prefix else _DEFAULT


def _declaration(name: str) -> str:
    """The attribute that declares the prefix of this name, or "" if none is needed."""
    prefix = name.rpartition(":")[0]
    return "" if prefix in ("", "xml", _DEFAULT) else declaration_of(prefix)


def offers(element: ElementType) -> dict[str, str]:
    """The declarations that it may carry, each with its namespace. A prefix cannot stand for the empty one."""
    found = {name: _namespace(name, it) for name, it in element.attributes.items() if name.split(":")[0] == _DEFAULT}
    return {name: namespace for name, namespace in found.items() if namespace}


def _namespace(name: str, attribute: Attribute) -> str:
    """Where the DTD leaves it open, one is made up, and another for each prefix."""
    return attribute.default or (attribute.choices or [f"urn:example:{quote(name.rpartition(':')[2])}"])[0]


def _shifted(content: WordAutomaton, offset: int) -> WordAutomaton:
    """It reads the copies of the elements that start at this place."""
    cuts = (0, *(cut + offset for cut in content.cuts))
    return content._replace(cuts=cuts, moves=tuple((DEAD, *row) for row in content.moves))
