"""The documents that a question ranges over, as automata on the letters of a query.

They accept the letters of every real document, so what they allow is an upper bound. They may allow more, because
string values depend on the text below, and references on the IDs elsewhere. So an answer is exact only once its witness
is turned into a real document. If that fails, a `Narrowing` looks for a witness among fewer documents.

A schema and a bound on the depth are simplest to check from the root down. So the letter gets an *annotation*, which
names the node's state, and how many levels may follow below it. In `a(b, c)`, a might have 5, and b and c have 4.
Checking those numbers is deterministic, and every valid document has some, so degrees, maxima and examples stay as they
are.

This module has what the two layouts share: `element_domain` is that of `alphabet unranked`, and `xml_domain` that of
`alphabet xml`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from math import isnan
from typing import NamedTuple

from _msoc_kernel import dfa as kernel
from automata.alphabet import Alphabet
from automata.atoms import Atoms
from automata.documents.evaluation import about
from automata.documents.hedges import Hedges, Reduced, hedges_of
from automata.documents.namespaces import scoped
from automata.documents.nodes import Nodes
from automata.documents.schemas import FREE_TEXT, JSON, Schema, Text
from automata.documents.structure import TestedTrees
from automata.documents.tests import STRING, number
from automata.guards import ALWAYS, NEVER, Guards, bit
from automata.marked import MarkedAutomaton
from automata.structures import NIL, BinaryRule
from automata.support.budget import poll, step
from automata.trees import Tree

# A narrowing has up to this many texts that its witness asks for, and is filled up with others to the smaller number.
_MOST_SAMPLES, _FEW_SAMPLES = 64, 12

# The parts of an annotation, in the order of their bits.
TEXTS, STATE, DEPTH = range(3)


class Narrowing(NamedTuple):
    """Restrictions that make witnesses easier to turn into documents. Only the last leaves no real document out."""

    # Only masks for which a value is known.
    only_sampled: bool = False
    # Each node has one of these lists of text nodes, which the letter names. That determines all string values.
    texts: tuple[tuple[str, ...], ...] = ()
    # Some node has an ID, for references to point at.
    has_id: bool = False
    # The tree is that of a JSON value.
    is_json: bool = False
    # A name has a prefix only where the DTD lets a document declare that, and no content model allows too much.
    is_strict: bool = False
    # An element has no more attributes than it declares, even of those that the query does not name.
    counts_attributes: bool = False


class Domain(ABC):
    """The `automata` are over `structure`, and have no variables.

    Unless it is `annotated`, letters name no states and depths. That is for constructions that print their automata.
    """

    structure: TestedTrees
    nodes: Nodes
    guards: Guards
    automata: list[MarkedAutomaton]

    def __init__(self, schema: Schema | None, depth: int | None, annotated: bool, narrowing: Narrowing) -> None:
        # The rules of JSON are no grammar of elements, as a key may be anything.
        self.is_json_assumed = schema is not None and schema.language == JSON
        self.hedges: Hedges | None = None if schema is None or self.is_json_assumed else hedges_of(schema)
        self.has_stricter = self.hedges is not None and self._stricter(self.hedges) is not self.hedges
        if self.hedges and narrowing.is_strict:
            self.hedges = self._stricter(self.hedges)
        self.schema = self.hedges.schema if self.hedges else None
        self.depth, self.narrowing, self._is_annotated = depth, narrowing, annotated

    @abstractmethod
    def narrowings(self, letters: Sequence[str]) -> Iterator[Narrowing]:
        """What to try if a witness with these letters is no document."""

    def tightening(self, letters: Tree, is_last_resort: bool) -> Narrowing | None:
        """A costlier domain with every real document, if it probably lacks this tree, or at last if it may."""
        return None

    def texts(self, mask: int) -> tuple[str, ...]:
        """Those that the annotation names."""
        return self.narrowing.texts[(mask >> len(self.structure.tests)) % (1 << self._widths[TEXTS])]

    def _stricter(self, hedges: Hedges) -> Hedges:
        def make() -> Hedges:
            schema = hedges.schema
            schema = (
                schema._replace(elements=schema.narrower, narrower=(), has_false_loops=False)
                if schema.narrower
                else schema
            )
            return hedges_of(schema if self._has_scopes else scoped(schema))

        return hedges.variant(("stricter", self._has_scopes), make)

    # Whether the layout knows by itself where a prefix is declared.
    _has_scopes = False

    def _lay_out(self, alphabet: Alphabet, states: int) -> None:
        """Makes the structure, with room in its letters for that many states."""
        self._numbers = len(self.narrowing.texts), states, 0 if self.depth is None else self.depth + 1
        self._annotations: dict[int, list[int]] = {}
        self._widths = [max(count - 1, 0).bit_length() for count in self._numbers]
        if not self._is_annotated:
            self._widths[STATE] = self._widths[DEPTH] = 0
        self.structure = self.nodes.structure = TestedTrees(alphabet, sum(self._widths))
        self.guards = Guards(self.structure.letter_bits)

    def _annotation(self, part: int, number: int) -> int:
        """The guard for one part of the annotation. All of a part are made at once, as they share their last gates."""
        if part not in self._annotations:
            start = self.structure.label_bits + len(self.structure.tests) + sum(self._widths[:part])
            found, choose = [ALWAYS], self.guards.choose
            for place in reversed(range(self._widths[part])):
                own, count = bit(start + place), (self._numbers[part] - 1 >> place) + 1
                found = [each for rest in found for each in (choose(own, NEVER, rest), choose(own, rest, NEVER))][
                    :count
                ]
            self._annotations[part] = found
        return self._annotations[part][number] if self._widths[part] else ALWAYS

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

    def _valid(self, hedges: Reduced, kind_guards: Sequence[int]) -> MarkedAutomaton:
        """The state q of the hedges is q + 1 here, after that of an absent child."""
        guards = self.guards
        sides = [[state + 1, *[NIL] * is_nullable] for state, is_nullable in enumerate(hedges.nullable)]
        for state, other in hedges.included:
            sides[state] += sides[other]
        unions: dict[tuple[int, ...], int] = {}
        rules = []
        for state, moves in enumerate(hedges.moves):
            poll()
            is_named, kinds = self._annotation(STATE, state), dict[tuple[int, int], tuple[int, ...]]()
            for kind, down, on in moves:
                kinds[down, on] = (*kinds.get((down, on), ()), kind)
            for (down, on), own in kinds.items():
                if own not in unions:
                    unions[own] = guards.any_of(map(kind_guards.__getitem__, own))
                guard = guards.choose(unions[own], is_named, NEVER)
                rules += [(left, right, guard, state + 1) for left in sides[down] for right in sides[on]]
        return self._automaton(rules, [1], accepts_only_trees=True)

    def _shallow(self) -> Iterator[MarkedAutomaton]:
        """The bound on the depth, if there is one."""
        if self.depth is None:
            return
        levels = range(1, self.depth + 2)
        if self._is_annotated:
            # The state k + 1 is that of a hedge below which k levels may follow. The root may claim fewer than there
            # are, so that a witness need not reach down to the last.
            rules = [
                (left, right, self._annotation(DEPTH, level - 1), level)
                for level in levels
                for left, right in product({NIL, level - 1}, (NIL, level))
            ]
            yield self._automaton(rules, levels)
        else:
            # The state h is that of a hedge whose longest branch has h nodes.
            pairs = product([NIL, *levels[:-1]], [NIL, *levels])
            yield self._automaton([(left, right, ALWAYS, max(left + 1, right)) for left, right in pairs], levels)

    def _at_most_once(self, guard: int, among_siblings: bool = False) -> MarkedAutomaton:
        """No two nodes pass the guard, or no two siblings. The state says whether one has."""
        below, fails = (0, 1)[: 1 + among_siblings], self.guards.negate(guard)
        rules = [(left, right, fails, right) for left in below for right in (0, 1)]
        rules += [(left, 0, guard, 1) for left in below] + [(1, 0, fails, 1)] * (not among_siblings)
        return self._automaton(rules, [0, 1])

    def _at_least_once(self, guard: int) -> MarkedAutomaton:
        rules = [(left, right, ALWAYS, left | right) for left, right in product((0, 1), repeat=2)]
        return self._automaton([*rules, (0, 0, guard, 1)], [1])

    def _schema_narrowings(self, sampled: Narrowing) -> Iterator[Narrowing]:
        assert self.hedges
        for is_strict in [True] * self.has_stricter + [False]:
            yield sampled._replace(is_strict=is_strict)
            if self.hedges.id_names:
                yield sampled._replace(is_strict=is_strict, has_id=True)

    def _sampled(self, letters: Sequence[str], texts: Collection[tuple[Text, bool]]) -> Narrowing:
        """To texts that suit these letters. `texts` are the schema's, each with whether the query names its element."""
        nodes, on_strings = self.nodes, about(self.structure.tests, STRING)
        narrowing = self.narrowing._replace(only_sampled=True)
        if not on_strings:
            return narrowing
        masks = [self.structure.meaning(letter)[1] for letter in letters]
        wishes = [next(nodes.texts(mask, FREE_TEXT), ()) for mask in masks]
        values = [nodes.classes(on_strings).sample(mask) for mask in masks]
        # Where one value is part of another, the rest of that must come from somewhere too.
        pairs = product(dict.fromkeys(filter(None, values)), repeat=2)
        values += [rest for part, whole in pairs if part != whole and part in whole for rest in whole.split(part, 1)]
        typed: list[str] = []
        for text, is_named in sorted(texts, key=lambda pair: not pair[1]):
            if text.type and (is_named or text.is_required):
                typed += nodes.typed(nodes.on_text, text.type).samples.values() if is_named else text.type.examples[:1]
        # A witness takes the first that will do, and those of a type are likelier to be valid.
        needed = dict.fromkeys(
            [(), *((v,) for v in typed[: _MOST_SAMPLES // 2] if v), *wishes, *((v,) for v in values if v)]
        )
        others = dict.fromkeys((value,) for value in nodes.classes(nodes.on_text, ".+").samples.values())
        samples = list(needed | others)[: min(max(len(needed), _FEW_SAMPLES), _MOST_SAMPLES)]
        if any(test.is_numeric for test in on_strings):
            # A blank after each numeral keeps two of them from making a third. Some types allow none.
            spaced = [self._spaced(own) for own in samples]
            rigid = [text.type for text, _ in texts if text.type and not text.type.collapses]
            kept = (own for own in samples if any(nodes.typed({}, type).admits("".join(own)) for type in rigid))
            samples = list(dict.fromkeys([*spaced, *kept]))
        return narrowing._replace(texts=tuple(samples))

    def _spaced(self, texts: tuple[str, ...]) -> tuple[str, ...]:
        if len(texts) != 1 or isnan(number(texts[0])):
            return texts
        is_alike = all(test.holds(texts[0]) == test.holds(texts[0] + " ") for test in self.nodes.on_text)
        return (texts[0] + " ",) if is_alike else texts

    def allows(self, text: Text, texts: Sequence[str]) -> bool:
        """Whether a node may have these text nodes."""
        if text.type:
            return len(texts) <= 1 and self.nodes.typed({}, text.type).admits("".join(texts))
        return all(map(self.nodes.classes({}, text.values).admits, texts)) and len(texts) >= text.is_required
