"""Turns a tree over the letters of `alphabet xml` into the text of a document, with its prefixes declared.

Each element has a *situation*: its letter, and those of its attributes and text nodes. A run of the schema on the
elements alone gives each a declaration that suits its situation. Its attributes are then matched to the declared ones,
so that every required one is used. The caller reads the text back and compares the letters.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from automata.documents.namespaces import declaration_of
from automata.documents.nodes import RESERVED, Slot
from automata.documents.realization import LEAST_COPIES, Draft, Filling, attribute_values, runs, slot_value
from automata.documents.schemas import DTD, FREE_TEXT, Attribute, Text, Wildcard
from automata.documents.tests import ValueTest
from automata.documents.values import ANY_NAME, matches
from automata.documents.xml_domain import VALUES, XmlDomain
from automata.documents.xml_letters import ANY_NAMESPACE
from automata.documents.xml_names import ATTRIBUTE, COMMENT, ELEMENT, INSTRUCTION, TEXT_NODE, NodeName, escaped
from automata.support.budget import poll
from automata.trees import Tree

XSI_TYPE = "xsi:type"


class _Situation(NamedTuple):
    """By their codes in the tree."""

    element: int
    attributes: tuple[int, ...]
    texts: tuple[int, ...]
    has_comments: bool


class _Element(NamedTuple):
    """`attributes` are in the order of the nodes."""

    name: NodeName
    attributes: Sequence[NodeName]
    filling: Filling


def xml_drafts(domain: XmlDomain, tree: Tree, repeated: Collection[str]) -> Iterator[Draft]:
    """The `repeated` letters take only names and values that never run out."""
    return _Realization(domain, tree, repeated).drafts()


class _Realization:
    def __init__(self, domain: XmlDomain, tree: Tree, repeated: Collection[str]) -> None:
        self._domain, self._tree, self._nodes = domain, tree, domain.nodes
        meanings = list(map(domain.structure.meaning, tree.names))
        # By code.
        self._masks = [mask for _, mask in meanings]
        self._kinds = [domain.kind_of(*meaning) for meaning in meanings]
        self._spellings = [(label, mask & domain.names.bits) for label, mask in meanings]
        self._is_repeated = [letter in repeated for letter in tree.names]
        self._parents = tree.parents()
        self._element = cache(self._filled)

    def drafts(self) -> Iterator[Draft]:
        domain, tree = self._domain, self._tree
        children: dict[int, dict[str, list[int]]] = {}
        for node, code in enumerate(tree.codes):
            poll()
            if self._kinds[code] == ELEMENT:
                children[node] = {ATTRIBUTE: [], TEXT_NODE: [], ELEMENT: [], COMMENT: [], INSTRUCTION: []}
            children.get(self._parents[node], {}).get(self._kinds[code], []).append(code)
        numbers: dict[_Situation, int] = {}
        situations = (
            _Situation(
                tree.codes[n], tuple(own[ATTRIBUTE]), tuple(own[TEXT_NODE]), bool(own[COMMENT] or own[INSTRUCTION])
            )
            for n, own in children.items()
        )
        codes = array("I", (numbers.setdefault(each, len(numbers)) for each in situations))
        distinct = list(numbers)
        skeleton = Tree([""] * len(distinct), codes, array("I", (len(own[ELEMENT]) for own in children.values())))

        def filling(code: int, place: int) -> Filling | None:
            found = self._element(distinct[code], place)
            return found and found.filling

        chosen: Iterator[tuple[Sequence[int], Sequence[int | None]]] = iter([([0] * len(codes), [None] * len(codes))])
        if domain.hedges:
            chosen = runs(domain.hedges, skeleton, list(map(self._candidates, distinct)), filling)
        for states, places in chosen:
            elements = [
                found
                for pair in zip(codes, places, strict=True)
                if (found := self._element(distinct[pair[0]], pair[1]))
            ]
            if len(elements) == len(codes) and (text := self._text(dict(zip(children, elements, strict=True)), places)):
                by_node = dict(zip(children, states, strict=True))
                yield Draft(None, text, [by_node.get(node, -1) for node in range(len(tree))])

    def _candidates(self, situation: _Situation) -> list[int]:
        """The elements that may suit it, by what is quick to tell."""
        named = {self._spellings[code] for code in situation.attributes}
        found = []
        for profile, places in self._domain.places.items():
            allowed = {spelling for each in profile.attributes for shape in each.shapes for spelling in shape.spellings}
            has_text = profile.text.pattern is not None if situation.texts else not profile.text.is_required
            is_enough = len(situation.attributes) >= sum(each.least for each in profile.attributes)
            if (
                self._spellings[situation.element] in profile.shape.spellings
                and named <= allowed
                and has_text
                and is_enough
            ):
                found += places if profile.allows_comments or not situation.has_comments else []
        return found

    def _filled(self, situation: _Situation, place: int | None) -> _Element | None:
        poll()
        domain, text = self._domain, FREE_TEXT
        if domain.hedges and place is not None:
            element = domain.hedges.elements[place]
            names, text, space = domain.element_names(place), element.text, element.any_attribute
            declared = {name: each for name, each in element.attributes.items() if matches(ANY_NAME, name)}
        else:
            names, space, declared = domain.names.open(ELEMENT), ANY_NAMESPACE, {}
        name, texts = names.get(self._spellings[situation.element]), self._texts(situation.texts, text)
        slots = self._attributes(situation.attributes, place, declared, space)
        if name is None or texts is None or slots is None:
            return None
        entities = domain.schema.entities if domain.schema else ()
        by_name = {own.written: slot for own, slot in slots}
        values = {
            written: value for written, slot in by_name.items() if (value := slot_value(slot, entities)) is not None
        }
        filling = Filling(name.written, 0, {}, by_name, values, texts)
        if len(values) < len(slots) or (self._is_repeated[situation.element] and filling.has_few_ids):
            return None
        return _Element(name, [own for own, _ in slots], filling)

    def _attributes(
        self, codes: Sequence[int], place: int | None, declared: Mapping[str, Attribute], space: Wildcard | None
    ) -> list[tuple[NodeName, Slot]] | None:
        """A name and a slot for each code. Those that no declaration takes are left to the wildcard."""

        @cache
        def fitting(code: int, written: str) -> tuple[NodeName, Slot] | None:
            assert place is not None
            name = self._domain.attribute_names(place, written).get(self._spellings[code])
            slot = name and self._slot(declared[written], code)
            return (name, slot) if name and slot and slot.values.sample is not None else None

        # An attribute that a long row repeats cannot be a declared one for ever.
        crowded = {code for code, count in Counter(codes).items() if count >= LEAST_COPIES and self._is_repeated[code]}
        plainest = sorted(declared, key=lambda name: (declared[name].type != "CDATA", ":" in name)) if codes else []
        required = [name for name, attribute in declared.items() if attribute.is_required]
        options = [[name for name in plainest if fitting(code, name)] for code in codes]
        if (matched := _matched(options, required)) is None:
            return None
        found = {at: each for at, written in matched.items() if (each := fitting(codes[at], written))}
        if len(found) == len(codes) and not crowded:
            return [found[at] for at in range(len(codes))]
        owned = (self._domain.attribute_names(place, written) for written in declared if place is not None)
        taken = {name.label for names in owned for name in names.values()}
        supplies: dict[int, Iterator[NodeName]] = {}
        for code in dict.fromkeys([*(code for at, code in enumerate(codes) if at not in found), *crowded]):
            first = space and self._domain.names.open(ATTRIBUTE, space).get(self._spellings[code])
            if not space or not first:
                return None
            supply, is_endless = self._domain.names.alike(first, space)
            if code in crowded and not is_endless:
                return None
            supplies[code] = (name for name in supply if name.label not in taken)
        for at, code in enumerate(codes):
            if at not in found:
                if not (name := next(supplies[code], None)):
                    return None
                taken.add(name.label)
                slots = (self._slot(each, code) for each in (RESERVED.get(name.written), Attribute()) if each)
                found[at] = name, next((s for s in slots if s.values.sample is not None), self._slot(Attribute(), code))
        return [found[at] for at in range(len(codes))]

    def _slot(self, attribute: Attribute, code: int) -> Slot:
        return Slot(attribute.type, self._nodes.of_attribute(self._nodes.on_text, attribute).having(self._masks[code]))

    def _texts(self, codes: Sequence[int], text: Text) -> list[str] | None:
        """Of a type's value, one text node has all, and the others are blank."""
        nodes, masks = self._nodes, [self._masks[code] for code in codes]
        if self._domain.narrowing.texts:
            sampled = [self._domain.texts(mask) for mask in masks]
            return list(map("".join, sampled)) if all(self._domain.allows(text, own) for own in sampled) else None
        if not text.type or not codes:
            found = [nodes.classes(nodes.on_text, text.values).sample(mask) for mask in masks]
            return None if None in found or (text.is_required and not codes) else list(filter(None, found))
        # A further test keeps the empty value out of the samples.
        is_empty = {ValueTest("", "=", ""): 1 << self._domain.structure.letter_bits}
        values, blanks = (
            nodes.typed({**nodes.on_text, **is_empty}, text.type),
            nodes.classes(nodes.on_text, "[ \t\n\r]+"),
        )
        pieces = [blanks.sample(mask) if text.type.collapses else None for mask in masks]
        for at in islice((at for at, piece in enumerate(pieces) if pieces.count(None) == (piece is None)), 2):
            if value := values.sample(masks[at]):
                return [value if place == at else piece or "" for place, piece in enumerate(pieces)]
        return None

    def _text(self, elements: Mapping[int, _Element], places: Sequence[int | None]) -> str | None:
        """`elements` are by node."""
        tree, fillings = self._tree, [element.filling for element in elements.values()]
        if (values := attribute_values(self._domain, fillings)) is None:
            return None
        numbers = {node: number for number, node in enumerate(elements)}
        used = {name.prefix for each in elements.values() for name in (each.name, *each.attributes)}
        scopes: dict[int, Mapping[str, str]] = {0: {"": ""}}
        texts = {node: iter(element.filling.texts) for node, element in elements.items()}
        pieces, open_tags = list[str](), [(0, "")]
        for node in range(1, len(tree)):
            poll()
            while open_tags[-1][0] != self._parents[node]:
                pieces.append(open_tags.pop()[1])
            kind = self._kinds[tree.codes[node]]
            if kind == ELEMENT:
                element, number = elements[node], numbers[node]
                outer = scopes[self._parents[node]]
                declared = self._declarations(element, places[number], outer, used)
                scopes[node] = {**outer, **declared} if declared else outer
                pairs = [(declaration_of(prefix), uri) for prefix, uri in declared.items()]
                pairs += [(name.written, values[name.written][number]) for name in element.attributes]
                tag, is_empty = element.name.written, tree.arities[node] == len(element.attributes)
                listed = "".join(f' {name}="{escaped(value)}"' for name, value in pairs)
                pieces.append(f"<{tag}{listed}{'/' * is_empty}>")
                open_tags.append((node, "" if is_empty else f"</{tag}>"))
            elif kind == TEXT_NODE:
                pieces.append(escaped(next(texts[self._parents[node]])))
            elif kind != ATTRIBUTE:
                pieces.append(self._aside(tree.codes[node]))
        return "".join([*pieces, *(closing for _, closing in reversed(open_tags))])

    def _aside(self, code: int) -> str:
        """A comment or an instruction. Without a name or a value that serves, it does not read back."""
        kind = self._kinds[code]
        value = self._nodes.classes(self._nodes.on_text, VALUES[kind]).sample(self._masks[code]) or ""
        if kind == COMMENT:
            return f"<!--{value}-->"
        name = self._domain.names.open(INSTRUCTION).get(self._spellings[code])
        return f"<?{name.written}{' ' * bool(value)}{value}?>" if name else ""

    def _declarations(
        self, element: _Element, place: int | None, outer: Mapping[str, str], used: Collection[str]
    ) -> dict[str, str]:
        """By prefix, the namespaces that the element declares: by its scope under a DTD, and else by its names."""
        hedges, needed = self._domain.hedges, dict[str, str]()
        if hedges and place is not None and hedges.schema.language == DTD:
            scope, attributes = hedges.scopes[place], hedges.elements[place].attributes
            for name in (name for name in attributes if not matches(ANY_NAME, name)):
                prefix = name.partition(":")[2]
                uri = scope.get(prefix, hedges.offers[place].get(name, ""))
                if attributes[name].is_required or (prefix in ("", *used) and outer.get(prefix, "") != uri):
                    needed[prefix] = uri
            return needed
        if hedges and place is not None and (type := element.filling.values.get(XSI_TYPE)):
            prefix = type.strip().rpartition(":")[0]
            needed = {prefix: hedges.scopes[place][prefix]} if prefix in hedges.scopes[place] else {}
        needed |= {
            name.prefix: name.uri for name in (*element.attributes, element.name) if name.uri or name is element.name
        }
        return {prefix: uri for prefix, uri in needed.items() if outer.get(prefix) != uri and prefix != "xml"}


def _matched(options: Sequence[Sequence[str]], required: Sequence[str]) -> dict[int, str] | None:
    """For as many places as can be, one of their options, all distinct. None unless all the `required` are taken.

    Both searches follow augmenting paths, which never free a name that is taken.
    """
    holders: dict[str, int] = {}
    names: dict[int, str] = {}

    def cover(name: str, seen: set[int]) -> bool:
        for place, own in enumerate(options):
            if name in own and place not in seen:
                seen.add(place)
                if place not in names or cover(names[place], seen):
                    holders[name], names[place] = place, name
                    return True
        return False

    def serve(place: int, seen: set[str]) -> bool:
        poll()
        for name in sorted(options[place], key=holders.__contains__):
            if name not in seen:
                seen.add(name)
                if name not in holders or serve(holders[name], seen):
                    holders[name], names[place] = place, name
                    return True
        return False

    if not all(cover(name, set()) for name in required):
        return None
    for place in range(len(options)):
        if place not in names:
            serve(place, set())
    return names
