"""Turns a tree over a domain's letters into a real document that has these letters, and is valid."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain, count, islice
from typing import NamedTuple

from automata.documents import json_values
from automata.documents.domain import Domain
from automata.documents.namespaces import declarations
from automata.documents.schemas import FREE_TEXT, Attribute
from automata.documents.values import ValuedTree, Values, Wanted, local_name
from automata.regular import MAX_STATES
from automata.support.budget import step
from automata.trees import Tree

_Attributes = dict[str, dict[int, str]]


class Realized(ValuedTree):
    """`tags` are the names of the elements as they are written, by node. Each node's text precedes its children."""

    def __init__(self, labels: Sequence[str], tags: Sequence[str], arities: Sequence[int], values: Values) -> None:
        shape = Tree.from_preorder(zip(labels, arities, strict=True))
        super().__init__(shape.names, shape.codes, shape.arities)
        self.tags = tags
        self.values = values

    def _values(self, wanted: Wanted) -> Values:
        return self.values


class _Node(NamedTuple):
    tag: str
    mask: int
    declared: Mapping[str, Attribute]
    attributes: Mapping[str, str]
    texts: Sequence[str]


def realized(domain: Domain, tree: Tree) -> Realized | None:
    """None if no values were found that give each node its letter. The result is checked, not trusted."""
    structure = domain.structure
    with step("giving the witness its attributes and text") as budget:
        elements = _json_types(domain, tree) if domain.narrowing.is_json else _elements(domain, tree)
        if elements is None:
            return None
        pairs = list(zip(tree.codes, elements, strict=True))
        distinct = {pair: _node(domain, tree.names[pair[0]], pair[1]) for pair in dict.fromkeys(pairs)}
        nodes = [distinct[pair] for pair in pairs]
        attributes: _Attributes = {}
        for number, node in enumerate(nodes):
            budget.poll()
            for name, value in node.attributes.items():
                attributes.setdefault(name, {})[number] = value
        if domain.schema and not _settle_ids(domain, nodes, attributes):
            return None
        if domain.schema:
            types = [domain.schema.elements[place] for place in elements if isinstance(place, int)]
            attributes = declarations(types, tree.parents(), attributes) | attributes
        texts = [text for node in nodes for text in node.texts]
        owners = [number for number, node in enumerate(nodes) for _ in node.texts]
        tags = [node.tag for node in nodes]
        labels = list(map(local_name, tags)) if domain.schema else tags
        document = Realized(labels, tags, tree.arities, Values(attributes, texts, owners))
        wished = Tree(list(map(structure.without_annotations, tree.names)), tree.codes, tree.arities)
        return document if structure.lettered(document) == wished else None


def _elements(domain: Domain, tree: Tree) -> Sequence[int | None] | None:
    if not domain.hedges:
        return [None] * len(tree)
    guards = {kind: domain.guard(kind) for kind in dict.fromkeys(domain.kinds)}
    truths = [domain.guards.truths(domain.structure.code(letter)) for letter in tree.names]
    by_element = [guards[kind] for kind in domain.kinds]
    return domain.hedges.run(tree, lambda code, element: truths[code][by_element[element]])


def _json_types(domain: Domain, tree: Tree) -> Sequence[tuple[str, bool]]:
    """For each node its type, and whether it is a leaf."""
    structure, parents = domain.structure, tree.parents()
    labels = [structure.meaning(letter)[0] for letter in tree.names]
    objects = {parents[node] for node, code in enumerate(tree.codes) if labels[code] != json_values.ITEM}

    @cache
    def fitting(code: int, is_leaf: bool, is_object: bool) -> tuple[str, bool]:
        label = None if labels[code] == structure.letters[0] else labels[code]
        types = json_values.TYPES if is_leaf else ("array", "object")[is_object:]
        guards = {type: domain.json_guard(label, type, is_leaf) for type in types}
        truths = domain.guards.truths(structure.code(tree.names[code]))
        return next((type for type in types if truths[guards[type]]), "object"), is_leaf

    return [fitting(code, not tree.arities[node], node in objects) for node, code in enumerate(tree.codes)]


def _node(domain: Domain, letter: str, place: int | tuple[str, bool] | None) -> _Node:
    label, mask = domain.structure.meaning(letter)
    element = domain.schema.elements[place] if domain.schema and isinstance(place, int) else None
    text, declared = json_values.declaration(*place) if isinstance(place, tuple) else (FREE_TEXT, None)
    if element:
        label, _, text, declared = element
    elif label == domain.structure.letters[0] and (found := domain.nodes.label(mask)) is not None:
        label = found
    attributes = domain.nodes.attribute_values(mask, declared)
    texts = domain.texts(mask) if domain.narrowing.texts else next(domain.nodes.texts(mask, text), ())
    return _Node(label, mask, declared or {}, attributes, texts)


def _settle_ids(domain: Domain, nodes: Sequence[_Node], attributes: _Attributes) -> bool:
    """Makes the IDs distinct, and gives each reference an ID or entity. Returns whether that could be done."""
    keeps_mask = domain.nodes.keeps_mask
    ids: dict[str, None] = {}
    serials = count(1)

    def having(*types: str) -> list[tuple[int, _Node, str]]:
        pairs = ((number, node, name) for number, node in enumerate(nodes) for name in node.attributes)
        return [(number, node, name) for number, node, name in pairs if node.declared[name].type in types]

    @cache
    def endless(name: str, value: str, mask: int) -> list[tuple[str, str]]:
        """What may surround a serial number. If it works for more digits than patterns have states, it never ends."""
        forms = ((value, ""), ("n", value), (value, value))
        return [form for form in forms if keeps_mask(name, ("1" * (MAX_STATES + 2)).join(form), mask)]

    for number, node, name in having("ID"):
        value = node.attributes[name]
        forms = endless(name, value, node.mask) if value in ids else ()
        guesses = chain([value], (str(serial).join(form) for form in forms for serial in islice(serials, 3)))
        fresh = next((guess for guess in guesses if guess not in ids and keeps_mask(name, guess, node.mask)), None)
        if fresh is None:
            return False
        attributes[name][number], ids[fresh] = fresh, None
    referred: set[str] = set()
    free = ((n, node, name) for n, node in enumerate(nodes) for name, it in node.declared.items() if it.type == "ID")
    for number, node, name in having("IDREF", "IDREFS"):
        if ids and node.declared[name].choices is None and keeps_mask(name, next(iter(ids)), node.mask):
            attributes[name][number] = next(iter(ids))
        for value in attributes[name][number].split():
            while value not in ids:
                holder, target, own = next(free, (0, node, ""))
                if not own:
                    return False
                # An ID that nothing refers to yet may be replaced.
                old = attributes.get(own, {}).get(holder, "")
                if old not in referred and keeps_mask(own, value, target.mask):
                    ids.pop(old, None)
                    attributes.setdefault(own, {})[holder], ids[value] = value, None
            referred.add(value)
    entities = domain.schema.entities if domain.schema else ()
    for number, node, name in having("ENTITY", "ENTITIES"):
        if not (fitting := [entity for entity in entities if keeps_mask(name, entity, node.mask)]):
            return False
        attributes[name][number] = fitting[0]
    return True
