"""What the two layouts share in turning a tree of letters into a real document that has these letters, and is valid.

A run of the schema chooses the elements. Each then gets a `Filling` that suits it alone. Last, IDs are made distinct
and references are given their targets. `element_realization` and `xml_realization` do the rest.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from automata.documents.classes import Class
from automata.documents.domain import Domain
from automata.documents.hedges import Hedges
from automata.documents.nodes import Slot
from automata.documents.schemas import Attribute
from automata.documents.values import ValuedTree, Values, Wanted
from automata.support.budget import poll
from automata.trees import Tree

# A pattern is shown to go on for ever with at least this many copies.
LEAST_COPIES = 4

_REFERENCES, _ENTITIES = ("IDREF", "IDREFS"), ("ENTITY", "ENTITIES")

# By name and node.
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


class Draft(NamedTuple):
    """A document that is yet to be checked, as a `tree` or else as a `text`, with each node's state in the schema."""

    tree: Realized | None
    text: str
    states: Sequence[int]


class Filling(NamedTuple):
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


def is_pumpable(
    states_of: Callable[[Tree, Collection[str]], Sequence[int] | None], pump: Callable[[int], Tree], copies: int
) -> bool:
    """Whether `pump(n)`, which has n copies of each of its contexts, is shown to be a document for ever larger n.

    A few copies prove nothing, since IDs or undemanding elements may run out. But take a document with more copies than
    its repeated letters have states of the schema. Two copies of each context start in the same state, so what lies
    between them can be repeated, if IDs never run out there. References keep their targets. String values may change.

    `states_of` gives the states of a document for a tree, in which the given letters take nothing that can run out.
    """
    once, twice = (Counter(map(tree.names.__getitem__, tree.codes)) for tree in map(pump, (1, 2)))
    repeated = twice - once
    while repeated:
        if (found := states_of(tree := pump(copies), repeated)) is None:
            return False
        states = {state for state, code in zip(found, tree.codes, strict=True) if tree.names[code] in repeated}
        if len(states) < copies:
            break
        copies = 2 * len(states)
    return True


def runs(
    hedges: Hedges, tree: Tree, candidates: Sequence[Sequence[int]], filling: Callable[[int, int], Filling | None]
) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
    """Each node's state and element, which is one of the `candidates` for its code, and has a filling for it.

    The first run mostly serves, so the candidates of a code are only tried once it gets one that does not. At first, a
    code gets a demanding element only if it can have no other.
    """

    def serves(code: int, place: int, may_demand: bool) -> bool:
        found = filling(code, place)
        return found is not None and (may_demand or not found.is_demanding)

    earlier = None
    for may_demand in (False, True):
        allowed, sifted = list(candidates), set[int]()
        while run := hedges.run(tree, allowed):
            pairs = set(zip(tree.codes, run[1], strict=True))
            if not (codes := {code for code, place in pairs if not serves(code, place, may_demand)} - sifted):
                yield from [run] * (run != earlier)
                earlier = run
                break
            for code in codes:
                possible = [place for place in candidates[code] if serves(code, place, True)]
                allowed[code] = [place for place in possible if serves(code, place, may_demand)] or possible
            sifted |= codes


def attribute_values(domain: Domain, fillings: Sequence[Filling]) -> _Attributes | None:
    """Of the nodes with these fillings. None if the IDs and references cannot be made to fit."""
    attributes: _Attributes = {}
    for number, filling in enumerate(fillings):
        poll()
        for name, value in filling.values.items():
            type, values = filling.slots[name]
            attributes.setdefault(name, {})[number] = (
                f"{value}{number}" if type == "KEY" and not values.tests else value
            )
    # Without a schema, distinct values of xml:id are only a courtesy.
    return attributes if _Ids(domain, fillings, attributes).settle() or not domain.schema else None


def slot_value(slot: Slot, entities: Collection[str]) -> str | None:
    sample = slot.values.sample
    if slot.type not in _ENTITIES or (sample and all(name in entities for name in sample.split())):
        return sample
    return next((entity for entity in entities if entity in slot.values), None)


class _Ids:
    """Gives each reference its targets, and then makes the other IDs distinct. It changes the `attributes`."""

    def __init__(self, domain: Domain, nodes: Sequence[Filling], attributes: _Attributes) -> None:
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
