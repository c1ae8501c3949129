"""From the library's components to our elements. Only those that the root can reach are made.

An element of ours is a name with one type. So a declaration gives several: itself, the members of its substitution
group, each type that xsi:type may put in its place, and the empty one that xsi:nil allows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from automata.documents.patterns import escaped
from automata.documents.schemas import (
    BLANKS,
    EMPTY,
    FREE_TEXT,
    Attribute,
    ElementType,
    SimpleType,
    Text,
    Wildcard,
)
from automata.documents.tests import BLANK
from automata.documents.xml_names import XML_NAMESPACE, fresh_prefix, split_expanded
from automata.regular import MAX_NESTING, WordAutomaton
from automata.support.budget import poll
from automata.support.errors import LimitError
from msoc.files.dtd.reader import MAX_ELEMENTS
from msoc.files.xsd.particles import Content, Particle, content_of
from msoc.files.xsd.simple_types import MAX_ENUMERATED, XS, built_in_names, lineage, pieces_of, simple_type

XSI = "http://www.w3.org/2001/XMLSchema-instance"

_REFERRING = ("ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES")
# A number can be added to any value of these.
_NUMBERABLE = (
    "string normalizedString token Name NCName NMTOKEN anyURI decimal integer nonNegativeInteger positiveInteger"
)
_FOREIGN = "urn:example:other"
_ANYTHING = Wildcard()
# Any element may carry these.
_HINTS = {
    "xsi:schemaLocation": Attribute(simple=SimpleType(".*", ("urn:example:a a.xsd",))),
    "xsi:noNamespaceSchemaLocation": Attribute(simple=SimpleType(".*", ("a.xsd",))),
}


class _Variant(NamedTuple):
    """`type` is the library's, and None allows anything. `name` is expanded, or else the wildcard that allows it."""

    name: str | Wildcard
    type: Any = None
    is_cast: bool = False
    is_nillable: bool = False
    is_nil: bool = False
    fixed: str | None = None
    has_default: bool = False
    is_lax: bool = False


class Elements:
    """`wider` and `narrower` have the same places, and are equal if every content model is exact."""

    def __init__(self, schema: Any, root: Any) -> None:
        self._maps = schema.maps
        self._order: list[_Variant] = []
        self._places: dict[_Variant, int] = {}
        self._declared: dict[Any, tuple[int, ...]] = {}
        self._groups: dict[Any, Particle] = {}
        self._contents: dict[Any, Content] = {}
        self._simple_types: dict[tuple[Any, str | None], SimpleType] = {}
        # By each type, the named ones that derive from it, or from a member if it is a union.
        self._derived: dict[Any, list[Any]] = {}
        for type in self._maps.types.values():
            for base in lineage(type):
                self._derived.setdefault(base, []).append(type)
        own_keys = (key for key in self._maps.identities.values() if key.schema.meta_schema is not None)
        self._keys = {field.path.rpartition("@")[2] for key in own_keys for field in key.fields if "@" in field.path}

        self.roots = self._of_declaration(root)
        contents = [self._content(variant) for variant in self._order]
        self.has_false_loops = any(content.has_false_loops for content in contents)
        self._prefixes = {XML_NAMESPACE: "xml", XSI: "xsi"}
        self._wishes = {uri: prefix for prefix, uri in schema.namespaces.items() if prefix}
        # A default namespace is only possible where no name of an element or a type lacks one.
        named = [variant.name for variant in self._order if isinstance(variant.name, str)]
        self._default = root.target_namespace if all(name.startswith("{") for name in named) else ""
        if any(not name.startswith("{") for name in self._maps.types) or any(
            not isinstance(variant.name, str) and not variant.name.is_negated and variant.name.allows("")
            for variant in self._order
        ):
            self._default = ""
        self.wider = [self._element(*pair) for pair in zip(self._order, contents, strict=True)]
        self.narrower = [
            element._replace(content=content.narrower, members=()) if content.narrower else element
            for element, content in zip(self.wider, contents, strict=True)
        ]
        self.namespaces = [("", self._default)] * bool(self._default)
        self.namespaces += [(prefix, uri) for uri, prefix in self._prefixes.items() if prefix != "xml"]

    def _place(self, variant: _Variant) -> int:
        if self._places.setdefault(variant, len(self._order)) == len(self._order):
            self._order.append(variant)
            if len(self._order) > MAX_ELEMENTS:
                raise LimitError(
                    f"the schema is past the limit of {MAX_ELEMENTS:,} elements with their types", "DTD size"
                )
        return self._places[variant]

    def _of_declaration(self, element: Any) -> tuple[int, ...]:
        """Without its substitutes."""
        if element not in self._declared:
            poll()
            types = [] if element.abstract else [element.type]
            if types and element.type.name != f"{XS}anyType":
                types += [
                    each for each in self._casts(element.type) if each.is_complex() and not each.is_blocked(element)
                ]
            variants = [
                _Variant(
                    element.name,
                    type,
                    type is not element.type,
                    element.nillable,
                    is_nil,
                    element.fixed,
                    element.default is not None,
                )
                for type in dict.fromkeys(types)
                if not getattr(type, "abstract", False)
                for is_nil in (False, True)[: 1 + (element.nillable and element.fixed is None)]
            ]
            self._declared[element] = tuple(map(self._place, variants))
        return self._declared[element]

    def _casts(self, type: Any) -> list[Any]:
        """The types that xsi:type may name in its place."""
        members = [cast for member in getattr(type, "member_types", ()) for cast in self._casts(member)]
        is_any = type.name == f"{XS}anySimpleType"
        everything = [each for each in self._maps.types.values() if is_any and each.has_simple_content()]
        return list(dict.fromkeys([*self._derived.get(type, ()), *members, *everything]))

    def _content(self, variant: _Variant) -> Content:
        type = variant.type
        is_open = type is None or type.name == f"{XS}anyType"
        has_children = not variant.is_nil and (is_open or hasattr(getattr(type, "content", None), "model"))
        is_lax = variant.is_lax or type is not None
        if (key := (is_lax if is_open else type) if has_children else None) not in self._contents:
            what = f"the content model of {str(variant.name).rpartition('}')[2]}"
            if has_children and is_open:
                self._contents[key] = self._open_content(is_lax, what)
            else:
                model = self._particle(type.content, 0) if has_children else Particle("sequence")
                self._contents[key] = content_of(model, what)
        return self._contents[key]

    def _open_content(self, is_lax: bool, what: str) -> Content:
        """Of an element without a type. Through xsi:type, any name in it may turn out to be that of a local element."""

        def repeated(*ways: str) -> WordAutomaton:
            places = (place for processing in ways for place in self._of_wildcard(_ANYTHING, processing))
            return content_of(Particle("element", (), tuple(places), 0, None), what).automaton

        has_types = any(each.is_complex() and each.schema.meta_schema is not None for each in self._maps.types.values())
        if is_lax and has_types:
            return Content(repeated("lax", "skip"), repeated("lax"))
        return Content(repeated("lax" if is_lax else "skip"))

    def _particle(self, part: Any, depth: int) -> Particle:
        if depth > MAX_NESTING:
            raise LimitError(f"a content model is past the limit of {MAX_NESTING} nested groups", "DTD size")
        if hasattr(part, "model"):
            if part not in self._groups:
                parts = tuple(self._particle(each, depth + 1) for each in part)
                # A reference to a group has that group as its one part, and the group's model.
                is_wrapper = part.ref is not None or (len(parts) == 1 and parts[0].kind != "element")
                kind: Any = "sequence" if is_wrapper else part.model
                self._groups[part] = Particle(kind, parts, (), part.min_occurs, part.max_occurs)
            return self._groups[part]
        places = (
            self._of_wildcard(_wildcard(part), part.process_contents)
            if hasattr(part, "process_contents")
            else self._with_substitutes(part if part.ref is None else part.ref)
        )
        return Particle("element", (), tuple(dict.fromkeys(places)), part.min_occurs, part.max_occurs)

    def _with_substitutes(self, head: Any) -> Iterator[int]:
        yield from self._of_declaration(head)
        pending, seen = [head] * (head.parent is None and "substitution" not in head.block), {head}
        for element in pending:
            for member in sorted(self._maps.substitution_groups.get(element.name, ()), key=lambda each: each.name):
                if member not in seen:
                    seen.add(member)
                    pending.append(member)
                    if member.type is head.type or not member.type.is_blocked(head):
                        yield from self._of_declaration(member)

    def _of_wildcard(self, space: Wildcard, processing: str) -> Iterator[int]:
        """A strict one allows the declared elements, a lax one also undeclared ones, and one that skips anything."""
        known = self._maps.elements.values() if processing != "skip" else ()
        declared = [
            each for each in known if space.allows(each.target_namespace) and each.schema.meta_schema is not None
        ]
        for element in declared:
            yield from self._of_declaration(element)
        if processing != "strict":
            others = space._replace(excluded=frozenset(element.name for element in declared))
            yield self._place(_Variant(others, is_lax=processing == "lax"))

    def _element(self, variant: _Variant, content: Content) -> ElementType:
        poll()
        type, wildcard = variant.type, None
        if isinstance(variant.name, Wildcard):
            wildcard = self._with_prefixes(variant.name)
            is_default = variant.name.allows(self._default) and not variant.name.is_negated
            prefix = (
                "" if is_default else next(each for each in (*wildcard.prefixes[::-1], "") if each or not self._default)
            )
            name = f"{prefix}:*".lstrip(":")
        else:
            name = self._written(variant.name, is_attribute=False)
        if type is None:
            return ElementType(name, content.automaton, FREE_TEXT, {}, wildcard, self._with_prefixes(_ANYTHING))
        declared = dict(getattr(type, "attributes", {}))
        others = declared.pop(None, None)
        attributes = {
            self._written(key, True): self._attribute(own) for key, own in declared.items() if own.use != "prohibited"
        }
        attributes |= self._instance_attributes(variant)
        any_attribute = None if others is None else self._with_prefixes(_wildcard(others))
        return ElementType(
            name, content.automaton, self._text(variant), attributes, None, any_attribute, content.members
        )

    def _text(self, variant: _Variant) -> Text:
        type = variant.type
        if variant.is_nil or (type.is_complex() and type.is_empty()):
            return EMPTY
        if not type.has_simple_content():
            return FREE_TEXT if type.mixed else BLANKS
        own = type.content if type.is_complex() else type
        if own.name in (f"{XS}string", f"{XS}anySimpleType") and variant.fixed is None:
            return FREE_TEXT
        simple = self._simple(own, variant.fixed)
        is_required = not (variant.has_default or variant.fixed is not None or own.is_valid(""))
        if not is_required:
            # An empty element stands for its default.
            values = simple.values
            simple = simple._replace(values=f"({values})?" if isinstance(values, str) else (*values, ""))
        return Text(pieces_of(own, variant.fixed), is_required, type=simple)

    def _attribute(self, attribute: Any) -> Attribute:
        names, type = built_in_names(attribute.type), attribute.type
        kind = next((name for name in names if name in _REFERRING), "CDATA")
        # A type that only gives a built-in one a new name has no facets.
        plain = next((each for each in lineage(type) if each.facets or (each.name or "").startswith(XS)), type)
        is_numberable = (plain.name or "").removeprefix(XS) in _NUMBERABLE.split() and attribute.fixed is None
        if (
            kind == "CDATA"
            and is_numberable
            and any(key.rpartition(":")[2] == attribute.local_name for key in self._keys)
        ):
            kind = "KEY"
        return Attribute(kind, attribute.use == "required", simple=self._simple(type, attribute.fixed))

    def _instance_attributes(self, variant: _Variant) -> Mapping[str, Attribute]:
        """Those of the namespace xsi."""
        attributes, type = dict(_HINTS), variant.type
        casts = (
            [type] if variant.is_cast or type.is_complex() else [each for each in self._casts(type) if each.is_simple()]
        )
        if names := [each.local_name for each in casts if each.name]:
            spelled = "|".join(map(escaped, names)) if sum(map(len, names)) < MAX_ENUMERATED else ".+"
            examples = (self._written(type.name, is_attribute=False),) if type.name else ()
            simple = SimpleType(f"{BLANK}*([^:]+:)?({spelled}){BLANK}*", examples)
            attributes["xsi:type"] = Attribute(is_required=variant.is_cast, simple=simple)
        if variant.is_nillable:
            word, digit = ("true", 1) if variant.is_nil else ("false", 0)
            simple = SimpleType(f"{BLANK}*({word}|{digit}){BLANK}*", (word,))
            attributes["xsi:nil"] = Attribute(is_required=variant.is_nil, simple=simple)
        return attributes

    def _simple(self, type: Any, fixed: str | None) -> SimpleType:
        if (type, fixed) not in self._simple_types:
            self._simple_types[type, fixed] = simple_type(type, fixed)
        return self._simple_types[type, fixed]

    def _with_prefixes(self, space: Wildcard) -> Wildcard:
        uris = ("", _FOREIGN) if space.is_negated else space.namespaces
        return space._replace(prefixes=tuple(self._prefix(uri) for uri in uris if space.allows(uri)))

    def _written(self, expanded: str, is_attribute: bool) -> str:
        uri, local = split_expanded(expanded)
        return local if not uri or (uri == self._default and not is_attribute) else f"{self._prefix(uri)}:{local}"

    def _prefix(self, uri: str) -> str:
        """The schema's own if it has one, or else the namespace's last word."""
        if uri and uri not in self._prefixes:
            self._prefixes[uri] = fresh_prefix(uri, self._prefixes.values(), self._wishes.get(uri, ""))
        return self._prefixes.get(uri, "")


def _wildcard(part: Any) -> Wildcard:
    if "##any" in part.namespace:
        return _ANYTHING
    if "##other" in part.namespace:
        return Wildcard(tuple(dict.fromkeys(["", part.target_namespace])))
    if part.not_namespace:
        return Wildcard(tuple(sorted(part.not_namespace)))
    return Wildcard(tuple(sorted(part.namespace)), is_negated=False)
