"""Turns a tree over a domain's letters into a real document that has these letters, and is valid."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from automata.documents import json_values
from automata.documents.classes import Class
from automata.documents.domain import Domain
from automata.documents.namespaces import declarations
from automata.documents.nodes import Slot
from automata.documents.schemas import FREE_TEXT, Attribute
from automata.documents.values import ValuedTree, Values, Wanted, local_name
from automata.support.budget import poll, step
from automata.trees import Tree

_REFERENCES, _ENTITIES = ("IDREF", "IDREFS"), ("ENTITY", "ENTITIES")

# What a node is, beyond its letter: the place of its element in the schema, or its JSON type and whether it is a leaf.
_Type = int | tuple[str, bool] | None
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
    """`values` suit the `slots` of this node alone. IDs and references must yet be made to suit the other nodes."""

    tag: str
    mask: int
    declared: Mapping[str, Attribute]
    slots: Mapping[str, Slot]
    values: Mapping[str, str]
    texts: Sequence[str]

    @property
    def has_few_ids(self) -> bool:
        return any(slot.type == "ID" and not slot.values.is_endless for slot in self.slots.values())

    @property
    def is_demanding(self) -> bool:
        """Whether it depends on the other nodes if a document can have this one."""
        return self.has_few_ids or any(slot.type in _REFERENCES for slot in self.slots.values())


def realized(domain: Domain, tree: Tree) -> Realized | None:
    """None if no values were found that give each node its letter. The result is checked, not trusted."""
    found = _realized(domain, tree, ())
    return found[0] if found else None


def is_pumpable(domain: Domain, pump: Callable[[int], Tree]) -> bool:
    """Whether `pump(n)`, which has n copies of each of its contexts, is shown to be a document for ever larger n.

    A few copies prove nothing, since IDs or undemanding elements may run out. But take a document with more copies than
    its repeated letters have states of the schema. Two copies of each context start in the same state, so what lies
    between them can be repeated, if IDs never run out there. References keep their targets. String values may change.
    """
    if not domain.schema:
        return True
    once, twice = (Counter(map(tree.names.__getitem__, tree.codes)) for tree in map(pump, (1, 2)))
    repeated, copies = twice - once, 4
    while repeated:
        if not (found := _realized(domain, tree := pump(copies), repeated)):
            return False
        states = {state for state, code in zip(found[1], tree.codes, strict=True) if tree.names[code] in repeated}
        if len(states) < copies:
            break
        copies = 2 * len(states)
    return True


def _realized(domain: Domain, tree: Tree, repeated: Collection[str]) -> tuple[Realized, Sequence[int]] | None:
    """With each node's state in the schema. The `repeated` letters take only IDs that never run out."""
    structure = domain.structure
    # Without a narrowing's texts, annotations say nothing of values.
    letters = tree.names if domain.narrowing.texts else list(map(structure.without_annotations, tree.names))
    described = cache(partial(_node, domain))
    meanings = list(map(structure.meaning, letters))

    def node_of(code: int, type: _Type) -> _Node | None:
        node = described(*meanings[code], type)
        return None if node and tree.names[code] in repeated and node.has_few_ids else node

    with step("giving the witness its attributes and text"):
        for states, types in _runs(domain, tree, node_of):
            distinct = {pair: node_of(*pair) for pair in dict.fromkeys(zip(tree.codes, types, strict=True))}
            nodes = [node for pair in zip(tree.codes, types, strict=True) if (node := distinct[pair])]
            if len(nodes) == len(tree) and (document := _document(domain, tree, nodes, types)):
                return document, states
    return None


def _runs(
    domain: Domain, tree: Tree, node_of: Callable[[int, _Type], _Node | None]
) -> Iterator[tuple[Sequence[int], Sequence[_Type]]]:
    """Each node's state and type. At first, a letter gets a demanding element only if it can have no other."""
    if not domain.hedges:
        yield (), _json_types(domain, tree) if domain.narrowing.is_json else [None] * len(tree)
        return
    guards = {kind: domain.guard(kind) for kind in dict.fromkeys(domain.kinds)}
    by_element = [guards[kind] for kind in domain.kinds]
    possible, modest = [], []
    for code, letter in enumerate(tree.names):
        truths = domain.guards.truths(domain.structure.code(letter))
        nodes = {at: node for at, guard in enumerate(by_element) if truths[guard] and (node := node_of(code, at))}
        possible.append(set(nodes))
        modest.append({at for at, node in nodes.items() if not node.is_demanding} or set(nodes))
    for allowed in [modest, possible][: 1 + (modest != possible)]:
        if run := domain.hedges.run(tree, allowed):
            yield [state for state, _ in run], [element for _, element in run]


def _document(domain: Domain, tree: Tree, nodes: Sequence[_Node], types: Sequence[_Type]) -> Realized | None:
    structure = domain.structure
    attributes: _Attributes = {}
    for number, node in enumerate(nodes):
        poll()
        for name, value in node.values.items():
            attributes.setdefault(name, {})[number] = value
    # Without a schema, distinct values of xml:id are only a courtesy.
    if not _Ids(domain, nodes, attributes).settle() and domain.schema:
        return None
    labels = tags = [node.tag for node in nodes]
    if domain.schema:
        elements = [domain.schema.elements[place] for place in types if isinstance(place, int)]
        attributes = declarations(elements, tree.parents(), attributes) | attributes
        labels = list(map(local_name, tags))
    texts = [text for node in nodes for text in node.texts]
    owners = [number for number, node in enumerate(nodes) for _ in node.texts]
    document = Realized(labels, tags, tree.arities, Values(attributes, texts, owners))
    wished = Tree(list(map(structure.without_annotations, tree.names)), tree.codes, tree.arities)
    return document if structure.lettered(document) == wished else None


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


def _node(domain: Domain, label: str, mask: int, type: _Type) -> _Node | None:
    """None if no value is known for one of its attributes."""
    poll()
    text, declared = json_values.declaration(*type) if isinstance(type, tuple) else (FREE_TEXT, None)
    if domain.schema and isinstance(type, int):
        label, _, text, declared = domain.schema.elements[type]
    elif label == domain.structure.letters[0] and (found := domain.nodes.label(mask)) is not None:
        label = found
    if (slots := domain.nodes.slots(mask, declared)) is None:
        return None
    entities = domain.schema.entities if domain.schema else ()
    values = {name: value for name, slot in slots.items() if (value := _value(slot, entities)) is not None}
    texts = domain.texts(mask) if domain.narrowing.texts else next(domain.nodes.texts(mask, text), ())
    return _Node(label, mask, declared or {}, slots, values, texts) if len(values) == len(slots) else None


def _value(slot: Slot, entities: Collection[str]) -> str | None:
    sample = slot.values.sample
    if slot.type not in _ENTITIES or (sample and all(name in entities for name in sample.split())):
        return sample
    return next((entity for entity in entities if entity in slot.values), None)


class _Ids:
    """Gives each reference its targets, and then makes the other IDs distinct. It changes the `attributes`."""

    def __init__(self, domain: Domain, nodes: Sequence[_Node], attributes: _Attributes) -> None:
        self._nodes, self._attributes = domain.nodes, attributes
        self._taken: dict[str, None] = {}
        # Nodes and names of attributes, by the values that these may have. An absent ID is only added as a target.
        self._references: dict[Class, list[tuple[int, str]]] = {}
        self._ids: dict[Class, deque[tuple[int, str]]] = {}
        for number, node in enumerate(nodes):
            for name, (type, values) in node.slots.items():
                if type == "ID":
                    self._ids.setdefault(values, deque()).append((number, name))
                elif type in _REFERENCES:
                    self._references.setdefault(values, []).append((number, name))
        # Those with few values choose first.
        self._ids = dict(sorted(self._ids.items(), key=lambda item: item[0].is_endless))
        for number, node in enumerate(nodes) if self._references else ():
            poll()
            for name, attribute in node.declared.items():
                if attribute.type == "ID" and name not in node.slots:
                    values = domain.nodes.slot(name, attribute, node.mask).values
                    self._ids.setdefault(values, deque()).append((number, name))

    def settle(self) -> bool:
        """Returns whether it could be done."""
        for values, places in self._references.items():
            if (target := self._target(values)) is None:
                return False
            for number, name in places:
                self._attributes[name][number] = target
        for values, holders in self._ids.items():
            fresh = (value for value in values if value not in self._taken)
            for number, name in holders:
                poll()
                if number in self._attributes.get(name, ()):
                    if (value := next(fresh, None)) is None:
                        return False
                    self._attributes[name][number], self._taken[value] = value, None
        return True

    def _target(self, values: Class) -> str | None:
        """One of the values, all of whose names have become IDs."""
        common = (self._nodes.common_name(values, ids) for ids, holders in self._ids.items() if holders)
        candidates = chain(list(self._taken), common, [values.sample])
        return next(
            (each for each in candidates if each and each in values and all(map(self._give, each.split()))), None
        )

    def _give(self, value: str) -> bool:
        """Returns whether some node has this ID now."""
        for values, holders in self._ids.items():
            if holders and value not in self._taken and value in values:
                number, name = holders.popleft()
                self._attributes.setdefault(name, {})[number], self._taken[value] = value, None
        return value in self._taken
