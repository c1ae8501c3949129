"""The documents of `alphabet unranked`, where a node's attributes and text are bits of its letter.

Elements that look alike to the query have one *kind*, which says what bits they may have. For `//a[@id]`, all elements
but a are of three kinds: those that must have an id, those that may, and those that may not.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product

from automata.alphabet import Alphabet
from automata.documents import concatenation, json_values
from automata.documents.domain import TEXTS, Domain, Narrowing
from automata.documents.evaluation import about, own_text_mask
from automata.documents.hedges import Hedges, grouped_by
from automata.documents.nodes import Kind, Nodes
from automata.documents.schemas import ElementType, Schema
from automata.documents.structure import TestedTrees
from automata.documents.tests import LABEL, PRESENT, STRING, ValueTest, attribute
from automata.documents.values import ANY_NAME, local_name, matches
from automata.guards import ALWAYS
from automata.marked import MarkedAutomaton
from automata.structures import NIL
from automata.support.budget import step


class ElementDomain(Domain):
    """`places` has the elements of each tuple of kinds. Only a wildcard has more than one kind."""

    def __init__(
        self, alphabet: Alphabet, schema: Schema | None, depth: int | None, annotated: bool, narrowing: Narrowing
    ) -> None:
        super().__init__(schema, depth, annotated, narrowing)
        self.is_json = narrowing.is_json or self.is_json_assumed
        if self.is_json:
            alphabet = Alphabet.unranked({*alphabet.ranks, json_values.ROOT, json_values.ITEM})
        if narrowing.has_id and self.hedges:
            alphabet = Alphabet.unranked(
                {*alphabet.ranks, *(ValueTest(attribute(name)) for name in self.hedges.id_names)}
            )
        with step("fitting the schema and the tests to the query"):
            self.nodes = Nodes(TestedTrees(alphabet))
            self.places: dict[tuple[Kind, ...], list[int]] = {}
            if self.hedges:
                self.hedges = self.hedges.following(alphabet.ranks)
                numbers, self.places = self._kinds(self.hedges)
                reduced = self.hedges.reduced(numbers, list(self.places), _are_within)
                self._lay_out(alphabet, len(reduced.moves))
                self.automata = [self._valid(reduced, [self.guard(*kinds) for kinds in self.places])]
            else:
                self._lay_out(alphabet, 0)
                self.automata = [self._json_values() if self.is_json else self._any_labels()]
            self.automata += [*self._on_ids(), *self._distinct_keys(), *self._shallow()]
            self.automata += [self._string_values()] if narrowing.texts else []

    def guard(self, *kinds: Kind) -> int:
        """Holds of a node of one of these kinds."""
        guards, texts, cases = self.guards, self.narrowing.texts, []
        for kind in kinds:
            allowed = [
                self._annotation(TEXTS, number)
                for number, own in enumerate(texts)
                if self.allows(kind.text, own) and not (self.is_json and own[1:])
            ]
            has_bits = self.nodes.guard(guards, kind, self.narrowing.only_sampled)
            cases.append(guards.all_of([has_bits, guards.any_of(allowed) if texts else ALWAYS]))
        return guards.any_of(cases)

    def json_guard(self, label: str | None, type: str, is_leaf: bool) -> int:
        """For a JSON value of this type."""
        return self.guard(self.nodes.kind(label, *json_values.declaration(type, is_leaf)))

    def narrowings(self, letters: Sequence[str]) -> Iterator[Narrowing]:
        texts = [(kind.text, kind.label != self.structure.letters[0]) for kinds in self.places for kind in kinds]
        texts += [(text, True) for text in json_values.SCALARS.values()] if self.is_json else []
        sampled = self._sampled(letters, dict.fromkeys(texts))
        if self.hedges:
            yield from self._schema_narrowings(sampled)
        else:
            yield from (sampled, sampled._replace(is_json=True))[: 2 - self.is_json]

    def _kinds(self, hedges: Hedges) -> tuple[list[int], dict[tuple[Kind, ...], list[int]]]:
        """As `grouped` gives them. They are found for one element of each group that has the same declarations."""
        nodes, mentioned = self.nodes, self.nodes.structure.alphabet.ranks
        has_label_tests = bool(about(nodes.tests, LABEL))
        columns: list[Iterable[Hashable]] = [
            [name if has_label_tests or name in mentioned else None for name in hedges.local_names],
            hedges.traits,
            *map(hedges.attribute_column, nodes.attributes),
        ]
        if ANY_NAME in nodes.attributes:
            columns.append((min(required, 2), min(optional, 2)) for required, optional in hedges.attribute_counts)
            columns.append(hedges.attribute_counts if nodes.attributes[1:] else hedges.traits)
        return grouped_by(columns, lambda place: self._kinds_of(hedges.elements[place]))

    def _kinds_of(self, element: ElementType) -> tuple[Kind, ...]:
        nodes = self.nodes
        labels = [None, *nodes.structure.alphabet.ranks] if element.wildcard else [local_name(element.name)]
        return tuple(nodes.kind(label, element.text, nodes.declarations(element)) for label in labels)

    def _any_labels(self) -> MarkedAutomaton:
        is_possible = self.guard(*map(self.nodes.kind, [None, *self.structure.alphabet.ranks]))
        return self._automaton([(NIL, NIL, is_possible, NIL)], [NIL])

    def _json_values(self) -> MarkedAutomaton:
        # The states of a hedge: items; members; members of which one has the key of an item; or the whole value.
        items, members, odd_members, whole = 1, 2, 3, 4
        keys = [label for label in [None, *self.structure.alphabet.ranks] if label != json_values.ITEM]
        children = {NIL: json_values.TYPES, items: ("array",), members: ("object",), odd_members: ("object",)}
        # The labels of a hedge's first node, the states of its later siblings, and its own state.
        starts: list[tuple[Sequence[str | None], Sequence[int], int]] = [
            ([json_values.ITEM], [NIL, items], items),
            (keys, [NIL, members], members),
            (keys, [odd_members], odd_members),
            ([json_values.ITEM], [NIL, members, odd_members][: 3 - self.is_json_assumed], odd_members),
            ([json_values.ROOT], [NIL], whole),
        ]
        rules = []
        for (left, types), (labels, rights, target) in product(children.items(), starts):
            guard = self.guards.any_of(self.json_guard(*each, left == NIL) for each in product(labels, types))
            rules += [(left, right, guard, target) for right in rights]
        return self._automaton(rules, [whole])

    def _distinct_keys(self) -> Iterator[MarkedAutomaton]:
        """Under `schema json`, no two siblings have one label, unless they are items."""
        structure = self.structure
        spelled = [test for test in about(structure.tests, LABEL) if test.operator == "=" and not test.is_numeric]
        for label in [*structure.alphabet.ranks, *spelled] if self.is_json_assumed else ():
            if getattr(label, "operand", label) != json_values.ITEM:
                yield self._at_most_once(structure.letter_guard(self.guards, [label]), among_siblings=True)

    def _on_ids(self) -> Iterator[MarkedAutomaton]:
        """No two nodes have the same ID. That is known of the attributes that are IDs wherever they are declared."""
        declared = {each for kinds in self.places for kind in kinds for each in kind.attributes or ()}

        def types(subject: str) -> set[str]:
            return {each.type for name, each in declared if subject[0] == "@" and matches(subject[1:], name)}

        structure, guards = self.structure, self.guards
        tests = [test for test in structure.tests if types(test.subject) == {"ID"}]
        for test in tests:
            if test.operator == "=" and not test.is_numeric:
                yield self._at_most_once(structure.letter_guard(guards, [test]))
        if self.narrowing.has_id:
            yield self._at_least_once(
                structure.letter_guard(guards, [test for test in tests if test.operator == PRESENT])
            )

    def _string_values(self) -> MarkedAutomaton:
        tests, guards, texts = about(self.structure.tests, STRING), self.guards, self.narrowing.texts
        chosen = [guards.all_of([self._annotation(TEXTS, n), self._has_own_texts(own)]) for n, own in enumerate(texts)]
        rules = concatenation.rules(self.structure, guards, tests, list(map("".join, texts)), chosen)
        return self._automaton(rules, sorted({target for *_, target in rules}))

    def _has_own_texts(self, texts: Sequence[str]) -> int:
        own = {test: bit for test, bit in self.nodes.on_text.items() if test.subject != STRING}
        return self.structure.mask_guard(self.guards, sum(own.values()), own_text_mask(own, texts))


def _are_within(kinds: Sequence[Kind], others: Sequence[Kind]) -> bool:
    return all(any(map(kind.is_within, others)) for kind in kinds)
