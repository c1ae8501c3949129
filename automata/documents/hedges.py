"""A schema as a nondeterministic automaton on first-child, next-sibling encodings, whose subtrees are *hedges*.

All that no query changes is done once for a schema, and kept here. A query then tells only a few kinds of element
apart, and with the others merged the automaton shrinks: DocBook's from 17,000 transitions to about 500. Making it
deterministic could then take millions of states, so that is avoided. The loops are in kernel/documents/grammar.hpp.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from itertools import permutations
from threading import Lock
from typing import Any, NamedTuple, TypeVar

from _msoc_kernel import documents as kernel
from automata.documents.schemas import Attribute, ElementType, Member, Schema
from automata.documents.values import ANY_NAME, attribute_name, local_name, matches
from automata.regular import START, WordAutomaton
from automata.support.budget import poll, step
from automata.support.caching import cached
from automata.support.errors import LimitError
from automata.trees import Tree

T = TypeVar("T")

MAX_TRANSITIONS = 1_000_000
_MOST_SCHEMAS_KEPT, _MOST_VARIANTS_KEPT = 8, 32
_MOST_KINDS_COMPARED = 200
# Each member of a large xs:all group that is followed doubles the states of that group.
_MOST_FOLLOWED_MEMBERS = 5

# The first node of a hedge, the state of its children, and the state of its later siblings.
Move = Sequence[int]
# The number of a set of elements, and the state of the siblings after one of them.
Edge = tuple[int, int]


class Reduced(NamedTuple):
    """`moves[q]` are the ways in which a hedge in the state q can start. The state 0 is that of a whole document."""

    moves: Sequence[Sequence[Move]]
    # By state, whether it allows the empty hedge.
    nullable: Sequence[bool]
    # Pairs of states, of which the first also allows the hedges of the second. No state has both roles.
    included: Sequence[tuple[int, int]] = ()


class Tables:
    """Collects an automaton. The children of the element e start in `starts[e]`."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.sets: dict[tuple[int, ...], int] = {}
        self.edges: list[list[Edge]] = []
        self.nullable: list[bool] = []
        self._transitions = 0

    def add_state(self, edges: Iterable[tuple[Iterable[int], int]], is_nullable: bool) -> None:
        """Each edge has elements, and the state after them."""
        poll()
        listed = [(tuple(elements), target) for elements, target in edges]
        self._transitions += sum(len(elements) for elements, _ in listed)
        if self._transitions > MAX_TRANSITIONS:
            raise LimitError(f"the schema is past the limit of {MAX_TRANSITIONS:,} transitions", "DTD size")
        self.edges.append([(self.sets.setdefault(elements, len(self.sets)), target) for elements, target in listed])
        self.nullable.append(is_nullable)


class Hedges:
    """The automaton of a schema, and indexes of its `elements`, which an element is known by its place in."""

    def __init__(self, schema: Schema, elements: Sequence[ElementType], tables: Tables) -> None:
        self.schema, self.elements, self.tables = schema, elements, tables
        self._variants: dict[Hashable, Any] = {}
        # A witness takes the element that demands least.
        order = sorted(range(len(elements)), key=lambda place: _demands(elements[place]))
        ranks = sorted(range(len(elements)), key=order.__getitem__)
        with step("preparing the schema") as budget:
            parts = tables.starts, ranks, list(tables.sets), tables.edges, tables.nullable
            self._grammar = kernel.Grammar(budget, *parts)

    def reduced(self, numbers: Sequence[int], kinds: Sequence[T], is_within: Callable[[T, T], bool]) -> Reduced:
        """For the same documents, with each element replaced by the number of its kind.

        `is_within` may tell that each node of one kind is also one of another. It must be transitive.
        """
        pairs = permutations(range(len(kinds)), 2) if len(kinds) <= _MOST_KINDS_COMPARED else ()
        within = {(own, other) for own, other in pairs if is_within(kinds[own], kinds[other])}
        wider: list[list[int]] = [[] for _ in kinds]
        for own, other in sorted(within):
            # Of two kinds that have the same nodes, the first counts as the wider.
            wider[own] += [other] * (other < own or (other, own) not in within)
        with step("reducing the schema's automaton") as budget:
            return Reduced(*self._grammar.reduced(budget, numbers, wider))

    def run(self, tree: Tree, elements: Sequence[Sequence[int]]) -> tuple[array[int], array[int]] | None:
        """For each node a state, and one of the `elements` of its code, as in a valid document."""
        with step("choosing the witness's elements") as budget:
            return self._grammar.run(budget, tree.codes, tree.arities, elements)

    def variant(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something that is derived from the schema and little else. The latest few are kept."""
        found: T = self._variants[key] if key in self._variants else make()
        self._variants = dict([*self._variants.items(), (key, found)][-_MOST_VARIANTS_KEPT:])
        return found

    def following(self, names: Collection[str]) -> Hedges:
        """The same, but it knows that the members of large xs:all groups with these local names occur at most once."""
        if not (followed := frozenset(self._member_names.intersection(names))):
            return self
        return self.variant(followed, lambda: Hedges(self.schema, self.elements, _tables(self.schema, followed)))

    @cached
    def local_names(self) -> Sequence[str]:
        return [local_name(element.name) for element in self.elements]

    @cached
    def declarations(self) -> Mapping[str, Mapping[int, tuple[tuple[str, Attribute], ...]]]:
        """By the name that queries know an attribute by, and by element, those that it declares."""
        found: dict[str, dict[int, tuple[tuple[str, Attribute], ...]]] = {}
        columns: dict[str, dict[int, tuple[tuple[str, Attribute], ...]]] = {}
        for place, element in enumerate(self.elements):
            poll()
            for item in element.attributes.items():
                if (written := item[0]) not in columns:
                    columns[written] = (
                        found.setdefault(attribute_name(written), {}) if matches(ANY_NAME, written) else {}
                    )
                columns[written][place] = (*columns[written].get(place, ()), item)
        return found

    @cached
    def attribute_counts(self) -> Sequence[tuple[int, int]]:
        """By element, how many attributes it requires, and how many more it allows."""
        counts = [[0, 0] for _ in self.elements]
        for column in self.declarations.values():
            for place, declared in column.items():
                for _, attribute in declared:
                    counts[place][not attribute.is_required] += 1
        return [(required, optional) for required, optional in counts]

    @cached
    def id_names(self) -> Collection[str]:
        """Of the attributes that are IDs somewhere, as they are written."""
        return sorted({name for own in self.elements for name, each in own.attributes.items() if each.type == "ID"})

    @cached
    def traits(self) -> Sequence[int]:
        """By element, a number for its text and its wildcards, which every query may notice."""
        return grouped((each.text, each.wildcard, each.any_attribute) for each in self.elements)[0]

    def attribute_column(self, name: str) -> Iterable[Hashable]:
        """By element, how it declares the attributes of this name."""
        return map(self.declarations.get(name, {}).get, range(len(self.elements)))

    @cached
    def _member_names(self) -> set[str]:
        return {self.local_names[place] for each in self.elements for member in each.members for place in member.places}


_prepared: dict[int, Hedges] = {}
_lock = Lock()


def hedges_of(schema: Schema) -> Hedges:
    """Those of the latest few schemas are kept. Each holds its schema, so no other can take that one's `id`."""
    if not (found := _prepared.get(id(schema))):
        found = Hedges(schema, schema.elements, _tables(schema, ()))
    with _lock:
        _prepared.pop(id(schema), None)
        _prepared[id(schema)] = found
        if len(_prepared) > _MOST_SCHEMAS_KEPT:
            del _prepared[next(iter(_prepared))]
    return found


def grouped(keys: Iterable[T]) -> tuple[list[int], dict[T, list[int]]]:
    """For each key its number among the distinct ones, and for each distinct one its places."""
    numbers: dict[T, int] = {}
    listed = [numbers.setdefault(key, len(numbers)) for key in keys]
    places: list[list[int]] = [[] for _ in numbers]
    for place, number in enumerate(listed):
        places[number].append(place)
    return listed, dict(zip(numbers, places, strict=True))


def grouped_by(columns: Iterable[Iterable[Hashable]], key: Callable[[int], T]) -> tuple[list[int], dict[T, list[int]]]:
    """As `grouped` of the key of each place. Places that agree in all columns share a key, found once."""
    groups, members = grouped(zip(*columns, strict=True))
    listed = list(members.values())
    numbers, keys = grouped(key(places[0]) for places in listed)
    places = {own: [place for group in owners for place in listed[group]] for own, owners in keys.items()}
    return [numbers[group] for group in groups], places


def _tables(schema: Schema, followed: Collection[str]) -> Tables:
    """After the state of the document comes that of the empty hedge, and then those of each content model."""
    tables, starts = Tables(), dict[tuple[WordAutomaton, tuple[Member, ...]], int]()
    tables.add_state([([schema.root, *schema.other_roots], 1)], False)
    tables.add_state([], True)
    for element in schema.elements:
        members = (
            member
            for member in element.members
            if any(local_name(schema.elements[place].name) in followed for place in member.places)
        )
        if (key := (element.content, tuple(members)[:_MOST_FOLLOWED_MEMBERS])) not in starts:
            starts[key] = len(tables.edges)
            _add_content(tables, *key)
        tables.starts.append(starts[key])
    return tables


def _add_content(tables: Tables, content: WordAutomaton, members: Sequence[Member]) -> None:
    """A state is one of the content model's, and the bits of the `members` that have occurred."""
    bits = {place: 1 << at for at, member in enumerate(members) for place in member.places}
    required = sum(member.is_required << at for at, member in enumerate(members))
    order, numbers = [(START, 0)], {(START, 0): len(tables.edges)}
    for state, seen in order:
        edges: dict[tuple[int, int], list[int]] = {}
        for span, target in content.transitions(state):
            if not bits:
                edges.setdefault((target, 0), []).extend(span)
            for place in span if bits else ():
                if not seen & (bit := bits.get(place, 0)):
                    edges.setdefault((target, seen | bit), []).append(place)
        for reached in edges:
            if reached not in numbers:
                numbers[reached] = numbers[order[-1]] + 1
                order.append(reached)
        is_nullable = state in content.accepting and seen & required == required
        tables.add_state(((places, numbers[reached]) for reached, places in edges.items()), is_nullable)


def _demands(element: ElementType) -> tuple[bool, bool, bool, int]:
    """Whether it needs an entity, a reference, or a name that the schema does not give; and how many values."""
    types = [attribute.type for attribute in element.attributes.values() if attribute.is_required]
    needs = "ENTITY" in types or "ENTITIES" in types, "IDREF" in types or "IDREFS" in types
    return *needs, element.wildcard is not None, len(types) + element.text.is_required
