"""The masks that one node of a document can have, and values that give it a mask."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain, count
from typing import NamedTuple

from automata.documents.classes import Class, Classes
from automata.documents.evaluation import Tests, about, blank_mask, mask_of, own_text_mask
from automata.documents.schemas import FREE_TEXT, Attribute, ElementType, Range, SimpleType, Text
from automata.documents.structure import TestedTrees
from automata.documents.tests import ANY_TEXT, FIRST_TEXT, LABEL, STRING, TEXT, VALUE, ValueTest
from automata.documents.values import ANY_NAME, attribute_name, matches, precedence
from automata.documents.xml_names import LOCAL_NAME, NAME_PART, NAME_START, XML_NAMESPACE
from automata.guards import ALWAYS, NEVER, Guards
from automata.regular import members

_NAME, _TOKEN = f"[:{NAME_START}][:{NAME_PART}]*", f"[:{NAME_PART}]+"
_TYPES = {
    **dict.fromkeys(["ID", "IDREF", "ENTITY"], _NAME),
    **dict.fromkeys(["IDREFS", "ENTITIES"], f"{_NAME}( {_NAME})*"),
    "NMTOKEN": _TOKEN,
    "NMTOKENS": f"{_TOKEN}( {_TOKEN})*",
}

# What parsers demand of these even without a schema. A witness obliges if it can.
RESERVED = {"xml:id": Attribute("ID"), "xml:space": Attribute(choices=("default", "preserve"))}

# By their names as they are written. None allows any attribute, with any value.
Declarations = Mapping[str, Attribute] | None


class Kind(NamedTuple):
    """What a schema says of an element, as far as a query can tell."""

    label: str
    # That of the tests on labels. None if the label is open, since there is no schema and the query does not name it.
    label_mask: int | None
    text: Text = FREE_TEXT
    attributes: tuple[tuple[str, Attribute], ...] | None = None

    def is_within(self, other: Kind) -> bool:
        """Whether the other plainly has all the letters of this one. Both come from a schema."""
        if (self.label, self.label_mask) != (other.label, other.label_mask) or not self.text.is_within(other.text):
            return False
        mine, theirs = dict(self.attributes or ()), dict(other.attributes or ())
        return mine.keys() <= theirs.keys() and all(
            mine.get(name) == attribute
            or (not attribute.is_required and (name not in mine or range_of(attribute) in (".*", range_of(mine[name]))))
            for name, attribute in theirs.items()
        )


class Slot(NamedTuple):
    """An attribute of a node, with its type. Each of the `values` leaves the node its mask."""

    type: str
    values: Class


class Nodes:
    """For the tests of one structure."""

    def __init__(self, structure: TestedTrees) -> None:
        self.structure = structure
        self.tests = tests = structure.tests
        self.attributes = list(dict.fromkeys(test.subject[1:] for test in tests if test.subject.startswith("@")))
        self._untested = next(name for length in count() if (name := "a" + "_" * length) not in self.attributes)
        self.on_text = about(tests, TEXT, STRING, FIRST_TEXT, ANY_TEXT, VALUE)
        self._classes: dict[tuple[object, ...], Classes] = {}

    def kind(self, label: str | None, text: Text = FREE_TEXT, declared: Declarations = None) -> Kind:
        """For an element with this label, or with any that the query does not mention."""
        known = self.structure.letters[0] if label is None else self.structure.known(label)
        label_mask = None if label is None else mask_of(about(self.tests, LABEL), label)
        tested = None
        if declared is not None:
            names = sorted((name for name in declared if self.is_tested(name)), key=precedence)
            is_named = {name: attribute_name(name) in self.attributes for name in names}
            tested = tuple((name, declared[name]) for name in names if is_named[name])
            # Of those that only @* reads, one stands for all. It is required if any is.
            if others := [declared[name].is_required for name in names if not is_named[name]]:
                tested += ((self._untested, Attribute(is_required=any(others))),)
        return Kind(known, label_mask, text if self.on_text else FREE_TEXT, tested)

    def declarations(self, element: ElementType) -> Mapping[str, Attribute]:
        """The element's attributes, with the tested ones that its wildcard allows."""
        if not (wildcard := element.any_attribute):
            return element.attributes
        names = [name for name in self.attributes if name.startswith("xml:") and wildcard.allows(XML_NAMESPACE)]
        for name in (self._untested if name == ANY_NAME else name for name in self.attributes if ":" not in name):
            names += [f"{prefix}:{name}".lstrip(":") for prefix in wildcard.prefixes]
        return {**dict.fromkeys(names, Attribute()), **element.attributes}

    def is_tested(self, written: str) -> bool:
        return any(matches(name, written) for name in self.attributes)

    def guard(self, guards: Guards, kind: Kind, only_sampled: bool) -> int:
        """Holds of every node of this kind in a real document."""
        parts = [self.structure.letter_guard(guards, [kind.label]), self._label_guard(guards, kind)]
        parts += [self._attribute_guard(guards, name, kind, only_sampled) for name in self.attributes]
        return guards.all_of([*parts, self._text_guard(guards, kind.text, only_sampled)])

    def label(self, mask: int) -> str | None:
        """One that the query does not mention, and that XML allows if it can be."""
        other, tests = self.structure.letters[0], about(self.tests, LABEL)
        if mask_of(tests, other) == mask & sum(tests.values()):
            return other
        own = mask & sum(tests.values())
        found = (self._other_labels(values).sample(own) for values in (LOCAL_NAME, ".*"))
        return next((label for label in found if label is not None), None)

    def labels(self, mask: int) -> tuple[Iterator[str], bool]:
        """Many like `label`, which may repeat, and whether they never run out."""
        if not (tests := about(self.tests, LABEL)):
            numbered = (self.structure.letters[0] + str(number) * (number > 1) for number in count(1))
            return (label for label in numbered if label not in self.structure.alphabet.ranks), True
        found = [self._other_labels(values).having(mask & sum(tests.values())) for values in (LOCAL_NAME, ".*")]
        return chain(*found), any(each.is_endless for each in found) and not any(test.is_numeric for test in tests)

    def slots(self, mask: int, declared: Declarations) -> dict[str, Slot] | None:
        """The required attributes, and the tested ones that the mask calls for. None if no value is known for one."""
        # A required attribute may have any value, unless it turns out to be the one that a test reads.
        slots = {
            written: Slot(attribute.type, self.of_attribute({}, attribute).having(0))
            for written, attribute in (declared or {}).items()
            if attribute.is_required and matches(ANY_NAME, written)
        }
        for name in sorted(self.attributes, key=ANY_NAME.__eq__):
            readable = self._declared(name, declared)
            is_present = mask & sum(about(self.tests, f"@{name}").values()) or any(it in slots for it, _ in readable)
            if is_present and not (name == ANY_NAME and slots):
                for written, attribute in readable:
                    if (slot := self.slot(written, attribute, mask)).values.sample is not None:
                        slots[written] = slot
                        break
                else:
                    return None
        return slots

    def slot(self, written: str, attribute: Attribute, mask: int) -> Slot:
        tests = about(self.tests, *(f"@{name}" for name in self.attributes if matches(name, written)))
        return Slot(attribute.type, self.of_attribute(tests, attribute).having(mask))

    def common_name(self, one: Class, other: Class) -> str | None:
        """An XML name that passes and fails the tests as both classes demand, unless they disagree on one."""
        return self.classes({**one.tests, **other.tests}, _NAME).sample(one.mask | other.mask)

    def texts(self, mask: int, text: Text) -> Iterator[tuple[str, ...]]:
        """Lists of text nodes that give the bits of this mask that are about a node's own text. The best come first."""
        own = about(self.tests, TEXT, FIRST_TEXT, ANY_TEXT)
        guesses: list[tuple[str | None, ...]] = [()] * (mask & sum(self.on_text.values()) == blank_mask(self.tests))
        if text.type:
            guesses += [
                (sample,) for tests in (self.on_text, own) if (sample := self.typed(tests, text.type).sample(mask))
            ]
        if text.pattern:
            values = text.pattern
            guesses += [
                (self.classes(self.on_text, values).sample(mask),),
                (),
                (self.classes(own, values).sample(mask),),
            ]
            pieces, first = self.classes(about(own, FIRST_TEXT, ANY_TEXT), values), sum(about(own, FIRST_TEXT).values())
            allowed = [each for each in pieces.samples if not each & ~first & ~mask]
            starts = [pieces.samples[each] for each in allowed if each & first == mask & first]
            covering = {bit: each for each in allowed for bit in members(each & ~first)}
            guesses += [(start, *map(pieces.samples.get, dict.fromkeys(covering.values()))) for start in starts[:1]]
        for guess in [*guesses, ()]:
            texts = tuple(piece for piece in guess if piece is not None)
            if len(texts) == len(guess) >= text.is_required and own_text_mask(own, texts) == mask & sum(own.values()):
                yield texts

    def classes(self, tests: Tests, values: Range = ".*", examples: tuple[str, ...] = ()) -> Classes:
        if (key := (*tests.items(), values, examples)) not in self._classes:
            self._classes[key] = Classes(tests, values, examples)
        return self._classes[key]

    def typed(self, tests: Tests, type: SimpleType) -> Classes:
        return self.classes(tests, type.values, type.examples)

    def of_attribute(self, tests: Tests, attribute: Attribute) -> Classes:
        return self.typed(tests, attribute.simple) if attribute.simple else self.classes(tests, range_of(attribute))

    def _declared(self, name: str, declared: Declarations) -> list[tuple[str, Attribute]]:
        """The attributes that a test on this name may read. One that is required hides those after it."""
        if declared is not None:
            matching = sorted((written for written in declared if matches(name, written)), key=precedence)
            end = next((at + 1 for at, written in enumerate(matching) if declared[written].is_required), None)
            return [(written, declared[written]) for written in matching[:end]]
        if name == ANY_NAME:
            name = self._untested
        return [(name, each) for each in (RESERVED.get(name), Attribute()) if each]

    def _other_labels(self, values: str) -> Classes:
        """With one more bit for each label that the query mentions."""
        mentioned = enumerate(self.structure.alphabet.ranks, len(self.tests))
        equalities = {ValueTest("", "=", label): 1 << at for at, label in mentioned}
        return self.classes({**equalities, **about(self.tests, LABEL)}, values)

    def _label_guard(self, guards: Guards, kind: Kind) -> int:
        tests = about(self.tests, LABEL)
        if kind.label_mask is not None or not tests:
            return self.structure.mask_guard(guards, sum(tests.values()), kind.label_mask or 0)
        if (masks := self._other_labels(".*").masks) is None:
            return self.classes(tests).guard(self.structure, guards)
        others = sorted(mask for mask in masks if not mask >> len(self.tests))
        return guards.any_of(self.structure.mask_guard(guards, sum(tests.values()), mask) for mask in others)

    def _attribute_guard(self, guards: Guards, name: str, kind: Kind, only_sampled: bool) -> int:
        structure, tests = self.structure, about(self.tests, f"@{name}")
        declarations = None if kind.attributes is None else dict(kind.attributes)
        declared = [attribute for _, attribute in self._declared(name, declarations)]
        absent = structure.mask_guard(guards, sum(tests.values()), 0)
        cases = [self.of_attribute(tests, each).guard(structure, guards, only_sampled) for each in declared]
        cases += [absent] * (not any(attribute.is_required for attribute in declared))
        # A node that passes a test on an attribute has that attribute, and so has some.
        wider = sum(self.tests.get(ValueTest(f"@{each}"), 0) for each in {name, ANY_NAME})
        return guards.all_of([guards.any_of(cases), guards.choose(absent, ALWAYS, structure.all_set(guards, wider))])

    def _text_guard(self, guards: Guards, text: Text, only_sampled: bool) -> int:
        structure = self.structure
        if text.is_empty:
            return structure.mask_guard(guards, sum(self.on_text.values()), blank_mask(self.tests))
        if text.is_single:
            blank = structure.mask_guard(guards, sum(self.on_text.values()), blank_mask(self.tests))
            single = self.classes(self.on_text, text.values).guard(structure, guards, only_sampled)
            return guards.any_of([single, NEVER if text.is_required else blank])
        # Without children, the string value is the node's own text.
        joined = about(self.tests, TEXT, *[STRING] * bool(text.type))
        own = self.classes(joined, text.joined_values, text.type.examples if text.type else ()).guard(
            structure, guards, only_sampled
        )
        whole = self.classes(about(self.tests, STRING)).guard(structure, guards, only_sampled)
        pieces = self.classes(about(self.tests, FIRST_TEXT, ANY_TEXT), text.values)
        first = sum(about(self.tests, FIRST_TEXT).values())
        if pieces.bits == first:
            some = pieces.guard(structure, guards, only_sampled)
        elif pieces.masks is None:
            some = ALWAYS
        else:
            # The first text node sets its bits, and each bit of text() needs a text node whose other bits are set too.
            masks = sorted(pieces.samples if only_sampled else pieces.masks)
            parts = [guards.any_of(structure.mask_guard(guards, first | mask, mask) for mask in masks)]
            for bit in about(self.tests, ANY_TEXT).values():
                reasons = guards.any_of(structure.all_set(guards, mask & ~first) for mask in masks if mask & bit)
                parts.append(guards.choose(structure.all_set(guards, bit), reasons, ALWAYS))
            some = guards.all_of(parts)
        none = NEVER if text.is_required else structure.mask_guard(guards, pieces.bits, 0)
        return guards.all_of([own, whole, guards.any_of([none, some])])


def range_of(attribute: Attribute) -> Range:
    if attribute.simple:
        return attribute.simple.values
    return _TYPES.get(attribute.type, ".*") if attribute.choices is None else attribute.choices
