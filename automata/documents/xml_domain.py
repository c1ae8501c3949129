"""The documents of `alphabet xml`, where attributes, text, comments and instructions are nodes.

The schema's automaton reads only elements. It is reduced first, and then widened to all nodes (`xml_widening`). Without
a schema, one element allows everything. For `//a/@id` the elements differ only in whether they are an a, in how they
declare id, in their text, and in how many other attributes they need.

Small automata of their own say that no two text nodes are neighbours, and that an element has at most one attribute of
each name that the query mentions. Their product could be large, so they stay apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from math import prod

from automata.alphabet import Alphabet
from automata.documents import concatenation
from automata.documents.domain import TEXTS, Domain, Narrowing
from automata.documents.evaluation import about, blank_mask, mask_of
from automata.documents.hedges import Reduced, grouped, grouped_by
from automata.documents.nodes import Nodes, range_of
from automata.documents.schemas import DTD, FREE_TEXT, XSD, Attribute, Range, Schema, Text
from automata.documents.structure import TestedTrees
from automata.documents.tests import KIND, LOCAL, NAME, NAMESPACE, STRING, VALUE, ValueTest
from automata.documents.values import ANY_NAME, attribute_name, matches
from automata.documents.xml_letters import Names, Spellings
from automata.documents.xml_names import (
    ATTRIBUTE,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    INSTRUCTION,
    NAMELESS,
    TEXT_NODE,
    NodeName,
)
from automata.documents.xml_scopes import ScopedHedges, with_namespaces
from automata.documents.xml_widening import Counted, Profile, Shape, Widening
from automata.guards import ALWAYS
from automata.marked import MarkedAutomaton
from automata.structures import NIL
from automata.support.budget import poll, step
from automata.trees import Tree

# The values of the leaves that no schema speaks of.
VALUES = {COMMENT: "(-?[^-])*", INSTRUCTION: "([^ \t\n\r].*)?"}
# A schema that declares at most so many attributes has them counted from the start. With more it is seldom worth it.
FEW_ATTRIBUTES = 300
# Attributes that the query can tell apart are counted apart while that takes at most so many states for one element.
_MOST_COUNTERS = 256
# If a witness that is no document has an element with so many unnamed attributes, their number is the likely cause.
_MANY_ATTRIBUTES = 3


class XmlDomain(Domain):
    """`places` has the elements of each profile."""

    hedges: ScopedHedges | None
    _has_scopes = True

    def __init__(
        self, alphabet: Alphabet, schema: Schema | None, depth: int | None, annotated: bool, narrowing: Narrowing
    ) -> None:
        super().__init__(schema, depth, annotated, narrowing)
        kinds = [ValueTest(KIND, "=", kind) for kind in (ELEMENT, ATTRIBUTE, INSTRUCTION)]
        alphabet = Alphabet.xml({*alphabet.ranks, *NAMELESS.values(), *kinds})
        with step("fitting the schema and the tests to the query"):
            self._fit(alphabet)
            if self.hedges:
                plain = self.hedges.following([name.local for name in self.names.mentioned])
                self.hedges = hedges = with_namespaces(plain, self.names.uris())
                if narrowing.has_id:
                    self._fit(alphabet := Alphabet.xml({*alphabet.ranks, *self._id_labels(hedges)}))
                declared = hedges.variant("attributes", lambda: sum(map(sum, hedges.attribute_counts)))
                self._counts = narrowing.counts_attributes or not annotated or declared <= FEW_ATTRIBUTES
                numbers, self.places = self._profiles(hedges)
                elements = hedges.reduced(numbers, list(self.places), Profile.is_within)
            else:
                self.places = {self._any_element(): []}
                elements = Reduced([[(0, 2, 1)], [], [(0, 2, 2)]], [False, True, True])
            shapes, all_nodes = Widening(elements, list(self.places), self._shape, bool(narrowing.texts)).automaton()
            self._lay_out(alphabet, len(all_nodes.moves) if self.hedges else 0)
            self.automata = [self._valid(all_nodes, list(map(self._guard, shapes)))]
            self.automata += [self._separate_texts(), *self._distinct_attributes(), *self._on_ids(), *self._shallow()]
            if about(self.structure.tests, STRING):
                self.automata.append(self._string_values() if narrowing.texts else self._blank_without_text())

    def narrowings(self, letters: Sequence[str]) -> Iterator[Narrowing]:
        other = self.names.other
        texts = [(own.text, any(label != other for label, _ in own.shape.spellings)) for own in self.places]
        sampled = self._sampled(letters, dict.fromkeys(texts))
        sampled = sampled._replace(texts=tuple(own for own in sampled.texts if len(own) <= 1))
        for narrowing in self._schema_narrowings(sampled) if self.hedges else [sampled]:
            # Without tests, there is no mask to leave out.
            if narrowing != self.narrowing._replace(only_sampled=True) or self.names.has_tests or self.nodes.on_text:
                yield narrowing

    def tightening(self, letters: Tree, is_last_resort: bool) -> Narrowing | None:
        if not self.hedges or self._counts:
            return None
        meanings = map(self.structure.meaning, letters.names)
        is_unnamed = [label == self.names.other and self.kind_of(label, mask) == ATTRIBUTE for label, mask in meanings]
        counts = Counter(
            parent for parent, code in zip(letters.parents(), letters.codes, strict=True) if is_unnamed[code]
        )
        is_suspect = max(counts.values(), default=0) >= (1 if is_last_resort else _MANY_ATTRIBUTES)
        return Narrowing(counts_attributes=True) if is_suspect else None

    def kind_of(self, label: str, mask: int) -> str:
        if label != self.names.other:
            return NodeName.of_label(label).kind
        return next(
            kind for kind in (ELEMENT, ATTRIBUTE, INSTRUCTION) if mask & self.nodes.tests[ValueTest(KIND, "=", kind)]
        )

    def element_names(self, place: int) -> Spellings:
        assert self.hedges
        wildcard = self.hedges.elements[place].wildcard
        return self.names.open(ELEMENT, wildcard) if wildcard else self._declared(self.hedges.names[place])

    def attribute_names(self, place: int, written: str) -> Spellings:
        """Of an attribute that this element declares."""
        assert self.hedges
        prefix = written.rpartition(":")[0]
        return self._declared(NodeName(ATTRIBUTE, self.hedges.scopes[place][prefix] if prefix else "", written))

    def _shape(self, kind: str, text: Text | None) -> Shape:
        """Of a node that is no element and no attribute."""
        names = self.names.open(kind) if kind == INSTRUCTION else [self.names.spelling(NodeName(kind))]
        return Shape(kind, frozenset(names), text.values if text else VALUES.get(kind, ".*"), text)

    def _fit(self, alphabet: Alphabet) -> None:
        self.nodes = Nodes(TestedTrees(alphabet))
        self.names = Names(self.nodes)
        self._ranges: dict[object, Range] = {}
        self._spelled: dict[NodeName, Spellings] = {}

    def _declared(self, name: NodeName) -> Spellings:
        if name not in self._spelled:
            self._spelled[name] = self.names.declared(name, self.schema is not None and self.schema.language == XSD)
        return self._spelled[name]

    def _id_labels(self, hedges: ScopedHedges) -> set[str]:
        return {
            name.label
            for written in hedges.id_names
            for place in hedges.declarations.get(attribute_name(written), ())
            if written in hedges.elements[place].attributes
            for name in self.attribute_names(place, written).values()
        }

    def _any_element(self) -> Profile:
        attributes = Counted(frozenset([Shape(ATTRIBUTE, frozenset(self.names.open(ATTRIBUTE)))]), 0, None)
        return Profile(Shape(ELEMENT, frozenset(self.names.open(ELEMENT))), (attributes,), FREE_TEXT, True)

    def _profiles(self, hedges: ScopedHedges) -> tuple[list[int], dict[Profile, list[int]]]:
        """As `grouped` gives them. They are found for one element of each group that has the same declarations."""
        names, locals = self.names, {name.local for name in self.names.mentioned if name.kind == ELEMENT}
        attributes = {
            spelled
            for name in names.mentioned
            if name.kind == ATTRIBUTE
            for spelled in (name.local, f"xml:{name.local}")
        }
        columns: list[Iterable[Hashable]] = [
            [name if names.has_tests or name.local in locals else None for name in hedges.names],
            hedges.traits,
            map(id, hedges.scopes),
            ((required, min(optional, len(attributes) + 1)) for required, optional in hedges.attribute_counts),
            *map(hedges.attribute_column, sorted(attributes)),
        ]
        if self._counts:
            columns.append(
                hedges.variant("lists", lambda: grouped(tuple(e.attributes.items()) for e in hedges.elements)[0])
            )
        return grouped_by(columns, lambda place: self._profile(hedges, place, attributes))

    def _profile(self, hedges: ScopedHedges, place: int, mentioned: Iterable[str]) -> Profile:
        poll()
        element = hedges.elements[place]
        text, has_comments = element.text, not (element.text.is_empty and hedges.schema.language == DTD)
        values: Range = ("",) if text.is_empty else text.type.values if text.type else ".*"
        if not self.nodes.on_text:
            text, values = Text(text.pattern and ".+", text.is_required), ".*"
        shape = Shape(ELEMENT, frozenset(self.element_names(place)), values)
        return Profile(shape, self._attributes(hedges, place, mentioned), text, has_comments)

    def _attributes(self, hedges: ScopedHedges, place: int, mentioned: Iterable[str]) -> tuple[Counted, ...]:
        element, other = hedges.elements[place], self.names.other
        if self._counts:
            declared = [item for item in element.attributes.items() if matches(ANY_NAME, item[0])]
        else:
            declared = [item for name in sorted(mentioned) for item in hedges.declarations.get(name, {}).get(place, ())]
        found: list[Counted] = []
        # The attributes that may repeat here. Those that the query names are kept distinct elsewhere.
        free: set[Shape] = set()
        unnamed: dict[Shape, list[int]] = {}
        rest, labels = list(hedges.attribute_counts[place]), set()
        for written, attribute in declared:
            spellings = frozenset(self.attribute_names(place, written))
            shape, label = Shape(ATTRIBUTE, spellings, self._range(range_of(attribute))), min(spellings)[0]
            if label == other and not self._counts:
                continue
            rest[not attribute.is_required] -= 1
            labels.add(label)
            if label == other:
                unnamed.setdefault(shape, [0, 0])[not attribute.is_required] += 1
            elif attribute.is_required:
                found.append(Counted(frozenset([shape]), 1, 1))
            else:
                free.add(shape)
        if element.any_attribute:
            spellings = frozenset(self.names.open(ATTRIBUTE, element.any_attribute))
            free.add(Shape(ATTRIBUTE, frozenset(each for each in spellings if each[0] not in labels - {other})))
        if any(rest):
            shape = Shape(ATTRIBUTE, frozenset(each for each in self.names.open(ATTRIBUTE) if each[0] == other))
            found.append(Counted(frozenset([shape]), rest[0], None if rest[1] else rest[0]))
        counted = [Counted(frozenset([shape]), least, least + more) for shape, (least, more) in unnamed.items()]
        if prod((each.most or 0) + 1 for each in counted) > _MOST_COUNTERS:
            least, more = map(sum, zip(*unnamed.values(), strict=True))
            counted = [Counted(frozenset(unnamed), least, least + more)]
        return (*found, *counted, *[Counted(frozenset(free), 0, None)] * bool(free))

    def _range(self, values: Range) -> Range:
        """The first that the tests cannot tell from this one. That of all values comes first."""
        for each in (".*", values) if self.nodes.on_text else ():
            masks = self.nodes.classes(self.nodes.on_text, each).masks
            values = self._ranges.setdefault(each if masks is None else frozenset(masks), each)
        return values if self.nodes.on_text else ".*"

    def _guard(self, shape: Shape) -> int:
        structure, guards, nodes, narrowing = self.structure, self.guards, self.nodes, self.narrowing
        is_exact = self.names.is_complete or narrowing.only_sampled
        bits = self.names.bits if is_exact else sum(about(nodes.tests, KIND).values())
        is_named = guards.any_of(
            guards.all_of([structure.letter_guard(guards, [label]), structure.mask_guard(guards, bits, mask)])
            for label, mask in sorted(shape.spellings)
        )
        is_inner = shape.kind in (DOCUMENT, ELEMENT)
        tests = about(nodes.tests, STRING) if is_inner else nodes.on_text
        has_value = (
            nodes.classes(tests, shape.values).guard(structure, guards, narrowing.only_sampled) if tests else ALWAYS
        )
        lacks_own = structure.mask_guard(guards, sum(about(nodes.tests, VALUE).values()) * is_inner, 0)
        if not narrowing.texts:
            return guards.all_of([is_named, has_value, lacks_own])
        numbers = [n for n, own in enumerate(narrowing.texts) if own and shape.text and self.allows(shape.text, own)]
        is_sampled = guards.any_of(map(self._has_sample, numbers)) if shape.text else self._annotation(TEXTS, 0)
        return guards.all_of([is_named, has_value, lacks_own, is_sampled])

    def _has_sample(self, number: int) -> int:
        tests, [text] = self.nodes.on_text, self.narrowing.texts[number]
        has_mask = self.structure.mask_guard(self.guards, sum(tests.values()), mask_of(tests, text))
        return self.guards.all_of([has_mask, self._annotation(TEXTS, number)])

    def _has(self, *labels: str) -> int:
        """The node has all these labels, and passes all these tests."""
        return self.guards.all_of(self.structure.letter_guard(self.guards, [label]) for label in labels)

    def _equalities(self, subject: str) -> list[ValueTest]:
        return [test for test in about(self.nodes.tests, subject) if test.operator == "=" and not test.is_numeric]

    def _separate_texts(self) -> MarkedAutomaton:
        """No two text nodes are neighbours. The state says whether a hedge starts with one."""
        is_text = self._has(NAMELESS[TEXT_NODE])
        rules = [(left, right, self.guards.negate(is_text), 0) for left, right in product((0, 1), repeat=2)]
        return self._automaton([*rules, (0, 0, is_text, 1)], [0])

    def _distinct_attributes(self) -> Iterator[MarkedAutomaton]:
        names: list[Sequence[str]] = [[name.label] for name in self.names.mentioned if name.kind == ATTRIBUTE]
        spelled = [*([test] for test in self._equalities(NAME)), *product(*map(self._equalities, (LOCAL, NAMESPACE)))]
        for name in [*names, *([ValueTest(KIND, "=", ATTRIBUTE), *tests] for tests in spelled)]:
            yield self._at_most_once(self._has(*name), among_siblings=True)

    def _on_ids(self) -> Iterator[MarkedAutomaton]:
        """No two nodes have the same ID. That is known of the attributes that are IDs wherever they may occur."""
        hedges, labels = self.hedges, []
        if not hedges or not (self.narrowing.has_id or self._equalities(VALUE)):
            return
        for name in self.names.mentioned:
            columns = (hedges.declarations.get(spelled, {}) for spelled in (name.local, f"xml:{name.local}"))
            types = {each.type for column in columns for declared in column.values() for _, each in declared}
            if name.kind == ATTRIBUTE and (types == {"ID"} or (self.narrowing.has_id and "ID" in types)):
                labels.append(name.label)
        is_id = self.structure.letter_guard(self.guards, labels)
        if labels and not any(element.any_attribute for element in hedges.elements):
            yield from (
                self._at_most_once(self.guards.all_of([is_id, self._has(test)])) for test in self._equalities(VALUE)
            )
        if self.narrowing.has_id:
            # A witness's references pass no test that they need not, so their target should pass none either.
            tests = self.nodes.on_text
            is_plain = self.nodes.of_attribute(tests, Attribute("ID")).sample(0) is not None
            has_value = self.structure.mask_guard(self.guards, sum(tests.values()) * is_plain, 0)
            yield self._at_least_once(self.guards.all_of([is_id, has_value]))

    def _blank_without_text(self) -> MarkedAutomaton:
        """An element with no text below it has the empty string value. The state says whether a hedge has text."""
        guards, tests = self.guards, about(self.structure.tests, STRING)
        is_text, is_blank = (
            self._has(NAMELESS[TEXT_NODE]),
            self.structure.mask_guard(guards, sum(tests.values()), blank_mask(tests)),
        )
        without = guards.choose(self._is_inner(), is_blank, guards.negate(is_text))
        rules = [(1, right, ALWAYS, 1) for right in (0, 1)] + [(0, right, is_text, 1) for right in (0, 1)]
        return self._automaton([*rules, *((0, right, without, right) for right in (0, 1))], [0, 1])

    def _string_values(self) -> MarkedAutomaton:
        guards, texts, is_text = self.guards, self.narrowing.texts, self._has(NAMELESS[TEXT_NODE])
        chosen = [
            guards.all_of([is_text, self._annotation(TEXTS, n)]) if own else self._is_inner()
            for n, own in enumerate(texts)
        ]
        rules = concatenation.rules(
            self.structure, guards, about(self.structure.tests, STRING), list(map("".join, texts)), chosen
        )
        effects = sorted({target for *_, target in rules})
        # The values of the other leaves are no part of their parent's.
        is_aside = guards.negate(guards.any_of([is_text, self._is_inner()]))
        return self._automaton([*rules, *((NIL, effect, is_aside, effect) for effect in effects)], effects)

    def _is_inner(self) -> int:
        return self.structure.letter_guard(self.guards, [NAMELESS[DOCUMENT], ValueTest(KIND, "=", ELEMENT)])
