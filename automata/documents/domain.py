"""The documents that a question ranges over, as automata on the letters of a query.

They accept the letters of every real document, so what they allow is an upper bound. They may allow more, because
string values depend on the text below, and references on the IDs elsewhere. So an answer is exact only once its witness
is turned into a real document. If that fails, a `Narrowing` looks for a witness among fewer documents.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from _msoc_kernel import dfa as kernel
from automata.alphabet import Alphabet
from automata.atoms import Atoms
from automata.documents import concatenation, json_values
from automata.documents.evaluation import about, own_text_mask
from automata.documents.hedges import Hedges, hedges_of
from automata.documents.namespaces import scoped
from automata.documents.nodes import Kind, Nodes
from automata.documents.schemas import FREE_TEXT, Schema, Text
from automata.documents.structure import TestedTrees
from automata.documents.tests import PRESENT, STRING, ValueTest, attribute
from automata.documents.values import local_name, matches
from automata.guards import ALWAYS, Guards
from automata.marked import MarkedAutomaton
from automata.structures import NIL, BinaryRule
from automata.support.budget import step

# A narrowing has up to this many texts that its witness asks for, and is filled up with others to the smaller number.
_MOST_SAMPLES, _FEW_SAMPLES = 64, 12


class Narrowing(NamedTuple):
    """Restrictions that make witnesses easier to turn into documents."""

    # Only masks for which a value is known.
    only_sampled: bool = False
    # Each node has one of these lists of text nodes, which the letter names. That determines all string values.
    texts: tuple[tuple[str, ...], ...] = ()
    # Some node has an ID, for references to point at.
    has_id: bool = False
    # The tree is that of a JSON value.
    is_json: bool = False
    # A name has a prefix only where the schema lets a document declare that.
    is_scoped: bool = False


class Domain:
    """The `automata` are over `structure`, and have no variables.

    With `annotated`, each letter names a state of the schema's automaton, which makes that deterministic for free.
    Every valid document has some annotation, so degrees, maxima and examples stay as they are. A construction that
    prints its automata cannot use this.
    """

    def __init__(self, alphabet: Alphabet, schema: Schema | None, annotated: bool, narrowing: Narrowing) -> None:
        if narrowing.is_scoped and schema:
            schema = scoped(schema)
        self.schema, self.narrowing = schema, narrowing
        if narrowing.is_json:
            alphabet = Alphabet.unranked({*alphabet.ranks, json_values.ROOT, json_values.ITEM})
        if narrowing.has_id and schema:
            on_ids = (ValueTest(attribute(name)) for name in schema.attributes_of_type("ID"))
            alphabet = Alphabet.unranked({*alphabet.ranks, *on_ids})
        with step("fitting the schema and the tests to the query"):
            self.nodes = Nodes(TestedTrees(alphabet))
            self.hedges = schema and hedges_of(schema)
            elements = schema.elements if schema else ()
            self.kinds = [self.nodes.kind(local_name(each.name), each.text, each.attributes) for each in elements]
            distinct = {kind: number for number, kind in enumerate(dict.fromkeys(self.kinds))}
            reduced = self.hedges and self.hedges.reduced([distinct[kind] for kind in self.kinds])
            # The annotations: the number of the node's texts, then its state.
            self._text_bits = max(len(narrowing.texts) - 1, 0).bit_length()
            self._state_bits = (len(reduced.moves) - 1).bit_length() if reduced and annotated else 0
            self.structure = self.nodes.structure = TestedTrees(alphabet, self._text_bits + self._state_bits)
            self.guards = Guards(self.structure.letter_bits)
            self.automata = [self._valid(reduced, list(distinct)) if reduced else self._any_labels()]
            self.automata += [*self._on_ids(), *([self._string_values()] if narrowing.texts else [])]

    def guard(self, kind: Kind) -> int:
        guards, texts = self.guards, self.narrowing.texts
        allowed = [number for number, own in enumerate(texts) if self._allows(kind.text, own)]
        sampled = guards.any_of(map(self._has_texts, allowed)) if texts else ALWAYS
        return guards.all_of([self.nodes.guard(guards, kind, self.narrowing.only_sampled), sampled])

    def json_guard(self, label: str | None, type: str, is_leaf: bool) -> int:
        """For a JSON value of this type."""
        return self.guard(self.nodes.kind(label, *json_values.declaration(type, is_leaf)))

    def _allows(self, text: Text, texts: Sequence[str]) -> bool:
        if self.narrowing.is_json and len(texts) > 1:
            return False
        return all(map(self.nodes.classes({}, text.values).admits, texts)) and len(texts) >= text.is_required

    def texts(self, mask: int) -> tuple[str, ...]:
        """Those that the annotation names."""
        return self.narrowing.texts[(mask >> len(self.structure.tests)) % (1 << self._text_bits)]

    def narrowings(self, letters: Sequence[str]) -> Iterator[Narrowing]:
        """What to try if a witness with these letters is no document."""
        sampled = Narrowing(True, self._sample_texts([self.structure.meaning(letter)[1] for letter in letters]))
        if not self.schema:
            yield from (sampled, sampled._replace(is_json=True))
            return
        for is_scoped in [True] * (scoped(self.schema) is not self.schema) + [False]:
            yield sampled._replace(is_scoped=is_scoped)
            if self.schema.attributes_of_type("ID"):
                yield sampled._replace(is_scoped=is_scoped, has_id=True)

    def _sample_texts(self, masks: Sequence[int]) -> tuple[tuple[str, ...], ...]:
        nodes, on_strings = self.nodes, about(self.structure.tests, STRING)
        if not on_strings:
            return ()
        wishes = [next(nodes.texts(mask, FREE_TEXT), ()) for mask in masks]
        values = [nodes.classes(on_strings).sample(mask) for mask in masks]
        needed = dict.fromkeys([(), *wishes, *((value,) for value in values if value)])
        others = dict.fromkeys((value,) for value in nodes.classes(nodes.on_text, ".+").samples.values())
        samples = list(needed | others)[: min(max(len(needed), _FEW_SAMPLES), _MOST_SAMPLES)]
        if not any(test.is_numeric for test in on_strings):
            return tuple(samples)
        # A blank after each numeral keeps two of them from making a third.
        spaced = [(own[0] + " ",) if len(own) == 1 else own for own in samples]
        return tuple(new if self._is_like(new, old) else old for new, old in zip(spaced, samples, strict=True))

    def _is_like(self, texts: tuple[str, ...], others: tuple[str, ...]) -> bool:
        return all(test.holds("".join(texts)) == test.holds("".join(others)) for test in self.nodes.on_text)

    def _automaton(
        self, rules: Sequence[BinaryRule], accepting: Sequence[int], accepts_only_trees: bool = False
    ) -> MarkedAutomaton:
        """A MarkedAutomaton must reject forests. Unless the rules see to that, a product does."""
        guards = self.guards
        with step("building the automaton of the schema") as budget:
            if accepts_only_trees:
                dfa = kernel.build(budget, guards.variables, guards.gates, rules, accepting, False)
            else:
                dfa = Atoms(self.structure, budget).build(budget, guards, rules, accepting)
        return MarkedAutomaton(self.structure, dfa, (), (), ())

    def _any_labels(self) -> MarkedAutomaton:
        guards, labels = self.guards, [None, *self.structure.alphabet.ranks]
        if not self.narrowing.is_json:
            is_possible = guards.any_of(self.guard(self.nodes.kind(label)) for label in labels)
            return self._automaton([(NIL, NIL, is_possible, NIL)], [NIL])
        # The states of a hedge: it has only items, it has any members, or it is the whole value.
        items, members, whole = 1, 2, 3
        children = {NIL: json_values.TYPES, items: ("array",), members: ("object",)}
        starts: dict[int, Sequence[str | None]]
        starts = {items: [json_values.ITEM], members: labels, whole: [json_values.ROOT]}
        rules = [
            (left, right, guards.any_of(self.json_guard(*each, left == NIL) for each in product(starts[to], types)), to)
            for (left, types), to in product(children.items(), starts)
            for right in {NIL, NIL if to == whole else to}
        ]
        return self._automaton(rules, [whole])

    def _valid(self, hedges: Hedges, kinds: Sequence[Kind]) -> MarkedAutomaton:
        """The state q of the hedges is q + 1 here, after that of an absent child."""
        guards, kind_guards = self.guards, list(map(self.guard, kinds))
        sides = [[state + 1, *[NIL] * (hedges.nullable >> state & 1)] for state in range(len(hedges.moves))]
        rules = []
        for state, moves in enumerate(hedges.moves):
            is_named = self._annotation(self._text_bits, self._state_bits, state)
            for kind, down, on in moves:
                guard = guards.all_of([kind_guards[kind], is_named])
                rules += [(left, right, guard, state + 1) for left, right in product(sides[down], sides[on])]
        return self._automaton(rules, [1], accepts_only_trees=True)

    def _tests_on_ids(self) -> list[ValueTest]:
        """Those on attributes that are IDs wherever they are declared."""
        declared = {each for kind in self.kinds for each in kind.attributes or ()}

        def types(subject: str) -> set[str]:
            return {each.type for name, each in declared if subject[0] == "@" and matches(subject[1:], name)}

        return [test for test in self.structure.tests if types(test.subject) == {"ID"}]

    def _on_ids(self) -> Iterator[MarkedAutomaton]:
        """No two nodes have the same ID."""
        tests, guards = self._tests_on_ids(), self.guards
        for test in tests:
            if test.operator == "=" and not test.is_numeric:
                has = self.structure.letter_guard(guards, [test])
                rules = [(left, right, guards.negate(has), left + right) for left, right in ((0, 0), (0, 1), (1, 0))]
                yield self._automaton([*rules, (0, 0, has, 1)], [0, 1])
        if self.narrowing.has_id:
            has = self.structure.letter_guard(guards, [test for test in tests if test.operator == PRESENT])
            rules = [(left, right, ALWAYS, left | right) for left, right in product((0, 1), repeat=2)]
            yield self._automaton([*rules, (0, 0, has, 1)], [1])

    def _string_values(self) -> MarkedAutomaton:
        tests, guards = about(self.structure.tests, STRING), self.guards
        texts = self.narrowing.texts
        chosen = [guards.all_of([self._has_texts(n), self._has_own_texts(own)]) for n, own in enumerate(texts)]
        rules = []
        for below, later, sample, mask, target in concatenation.steps(tests, list(map("".join, texts))):
            has_mask = self.structure.mask_guard(guards, sum(tests.values()), mask)
            rules.append((below, later, guards.all_of([has_mask, chosen[sample]]), target))
        return self._automaton(rules, sorted({target for *_, target in rules}))

    def _has_own_texts(self, texts: Sequence[str]) -> int:
        own = {test: bit for test, bit in self.nodes.on_text.items() if test.subject != STRING}
        return self.structure.mask_guard(self.guards, sum(own.values()), own_text_mask(own, texts))

    def _has_texts(self, number: int) -> int:
        return self._annotation(0, self._text_bits, number)

    def _annotation(self, offset: int, width: int, number: int) -> int:
        shift = len(self.structure.tests) + offset
        return self.structure.mask_guard(self.guards, (1 << width) - 1 << shift, number << shift)
