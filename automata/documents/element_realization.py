"""Turns a tree over the letters of `alphabet unranked` into a document that has these letters, and is valid."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, partial

from automata.documents import json_values
from automata.documents.element_domain import ElementDomain
from automata.documents.namespaces import declarations, declared_at_root
from automata.documents.realization import Draft, Filling, Realized, attribute_values, runs, slot_value
from automata.documents.schemas import DTD, FREE_TEXT
from automata.documents.values import Values, local_name
from automata.support.budget import poll
from automata.trees import Tree

# What a node is, beyond its letter: the place of its element in the schema, or its JSON type and whether it is a leaf.
_Type = int | tuple[str, bool] | None


def element_drafts(domain: ElementDomain, tree: Tree, repeated: Collection[str]) -> Iterator[Draft]:
    """The `repeated` letters take only IDs and keys that never run out. The letters are checked, not trusted."""
    structure = domain.structure
    # Without a narrowing's texts, annotations say nothing of values.
    letters = tree.names if domain.narrowing.texts else list(map(structure.without_annotations, tree.names))
    described = cache(partial(_filling, domain))
    meanings = list(map(structure.meaning, letters))

    def filling(code: int, type: _Type) -> Filling | None:
        found = described(*meanings[code], type)
        return None if found and tree.names[code] in repeated and found.has_few_ids else found

    for states, types in _runs(domain, tree, filling):
        distinct = {pair: filling(*pair) for pair in dict.fromkeys(zip(tree.codes, types, strict=True))}
        nodes = [node for pair in zip(tree.codes, types, strict=True) if (node := distinct[pair])]
        if len(nodes) == len(tree) and domain.is_json_assumed:
            nodes = _with_distinct_keys(domain, tree, nodes, repeated)
        if len(nodes) == len(tree) and (document := _document(domain, tree, nodes, types)):
            yield Draft(document, "", states)


def _runs(
    domain: ElementDomain, tree: Tree, filling: Callable[[int, _Type], Filling | None]
) -> Iterator[tuple[Sequence[int], Sequence[_Type]]]:
    """Each node's state and type."""
    if not domain.hedges:
        return iter([([0] * len(tree), _json_types(domain, tree) if domain.is_json else [None] * len(tree))])
    guards = [(domain.guard(*kinds), places) for kinds, places in domain.places.items()]
    # Annotations make many letters of few. Each of those is tried on all guards once.
    by_letter: dict[object, list[int]] = {}
    candidates = []
    for letter in tree.names:
        mask = domain.structure.meaning(letter)[1]
        key = domain.structure.without_annotations(letter), domain.narrowing.texts and domain.texts(mask)
        if key not in by_letter:
            truths = domain.guards.truths(domain.structure.code(letter))
            by_letter[key] = [place for guard, places in guards if truths[guard] for place in places]
        candidates.append(by_letter[key])
    return runs(domain.hedges, tree, candidates, filling)


def _document(domain: ElementDomain, tree: Tree, nodes: Sequence[Filling], types: Sequence[_Type]) -> Realized | None:
    structure, schema = domain.structure, domain.schema
    if (attributes := attribute_values(domain, nodes)) is None:
        return None
    labels = tags = [node.tag for node in nodes]
    if schema:
        elements = [schema.elements[place] for place in types if isinstance(place, int)]
        if schema.language == DTD:
            attributes = declarations(elements, tree.parents(), attributes) | attributes
        else:
            attributes = declared_at_root(schema, tags, attributes) | attributes
        labels = list(map(local_name, tags))
    texts = [text for node in nodes for text in node.texts]
    owners = [number for number, node in enumerate(nodes) for _ in node.texts]
    document = Realized(labels, tags, tree.arities, Values(attributes, texts, owners))
    return document if structure.has_letters(document, tree) else None


def _with_distinct_keys(
    domain: ElementDomain, tree: Tree, nodes: Sequence[Filling], repeated: Collection[str]
) -> list[Filling]:
    """Siblings that the query does not name get keys of their own. The list is cut short if those run out."""
    structure, found = domain.structure, []
    taken: set[tuple[int, str]] = set()
    supplies: dict[tuple[int, int], tuple[Iterator[str], bool]] = {}
    for node, code, parent in zip(nodes, tree.codes, tree.parents(), strict=True):
        poll()
        if structure.meaning(tree.names[code])[0] == structure.letters[0] and (parent, node.tag) in taken:
            if (parent, node.mask) not in supplies:
                supplies[parent, node.mask] = domain.nodes.labels(node.mask)
            labels, is_endless = supplies[parent, node.mask]
            label = next((label for label in labels if (parent, label) not in taken), None)
            if label is None or (tree.names[code] in repeated and not is_endless):
                break
            node = node._replace(tag=label)
        taken.add((parent, node.tag))
        found.append(node)
    return found


def _json_types(domain: ElementDomain, tree: Tree) -> Sequence[tuple[str, bool]]:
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


def _filling(domain: ElementDomain, label: str, mask: int, type: _Type) -> Filling | None:
    """None if no value is known for one of its attributes."""
    poll()
    text, declared = json_values.declaration(*type) if isinstance(type, tuple) else (FREE_TEXT, None)
    element = domain.schema.elements[type] if domain.schema and isinstance(type, int) else None
    is_open = label == domain.structure.letters[0] and (not element or element.wildcard)
    if is_open and (found := domain.nodes.label(mask)) is not None:
        label = found
    if element:
        text, declared = element.text, domain.nodes.declarations(element)
        label = element.name.replace("*", label)
    if (slots := domain.nodes.slots(mask, declared)) is None:
        return None
    entities = domain.schema.entities if domain.schema else ()
    values = {name: value for name, slot in slots.items() if (value := slot_value(slot, entities)) is not None}
    texts = domain.texts(mask) if domain.narrowing.texts else next(domain.nodes.texts(mask, text), ())
    is_filled = len(values) == len(slots) and len(texts) >= text.is_required
    return Filling(label, mask, declared or {}, slots, values, texts) if is_filled else None
