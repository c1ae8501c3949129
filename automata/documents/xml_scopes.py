"""Gives the names of a schema their namespaces.

To a DTD, `xmlns` is an attribute like any other, which a document may leave out. So a `p` of XHTML is in XHTML's
namespace or in none, and its children follow it. A *scope* says what the prefixes stand for. The automaton gets a copy
of each state for each scope that can reach it, and a copy of each element for each way to declare what it may.
An XML Schema has one scope.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from automata.documents.hedges import Hedges, Tables
from automata.documents.namespaces import declaration_of, offers
from automata.documents.schemas import ElementType
from automata.documents.values import ANY_NAME, matches
from automata.documents.xml_names import ELEMENT, XML_NAMESPACE, NodeName
from automata.support.errors import LimitError

MAX_SCOPES = 256

# Prefixes with their namespaces, in order. The prefix "" is that of the default namespace.
_Scope = tuple[tuple[str, str], ...]


class ScopedHedges(Hedges):
    """By element: `scopes` has the namespaces of the prefixes at it, and `names` its own name."""

    scopes: Sequence[Mapping[str, str]]
    names: Sequence[NodeName]
    # By element, the declarations that it may carry, each with the namespace that it has unless the scope says
    # otherwise.
    offers: Sequence[Mapping[str, str]]


def with_namespaces(hedges: Hedges, uris: Sequence[str]) -> ScopedHedges:
    """Where a DTD leaves a namespace open, it is one of the `uris`, which are all that the query can tell apart."""
    copier = hedges.variant("prefixes", lambda: _Prefixes(hedges))
    relevant = tuple(uris) if copier.has_open_namespace else ()
    return hedges.variant(("scopes", relevant), lambda: _Copier(hedges, copier, relevant).copied())


class _Prefixes:
    """By element, the declarations that it may carry of the prefixes that some name has."""

    def __init__(self, hedges: Hedges) -> None:
        names = {name for element in hedges.elements for name in (element.name, *element.attributes)}
        used = {"", *(name.rpartition(":")[0] for name in names if matches(ANY_NAME, name))} - {"xml"}
        self.offered = [
            {prefix: own for prefix in sorted(used) if (own := element.attributes.get(declaration_of(prefix)))}
            for element in hedges.elements
        ]
        self.has_open_namespace = any(each.choices is None for own in self.offered for each in own.values())


class _Copier:
    def __init__(self, hedges: Hedges, prefixes: _Prefixes, uris: Sequence[str]) -> None:
        self._hedges, self._offered, self._uris = hedges, prefixes.offered, uris
        self._tables, self._sets = Tables(), list(hedges.tables.sets)
        self._elements: list[ElementType] = []
        self._inner_scopes: list[_Scope] = []
        self._originals: list[int] = []
        self._scopes: dict[_Scope, int] = {}
        # By an old state, element or set, and the number of a scope: the new ones.
        self._states: dict[tuple[int, int], int] = {}
        self._copies: dict[tuple[int, int], list[int]] = {}
        self._copied_sets: dict[tuple[int, int], list[int]] = {}
        self._order: list[tuple[int, _Scope, int]] = []

    def copied(self) -> ScopedHedges:
        old = self._hedges.tables
        self._state(0, tuple(sorted({"": "", "xml": XML_NAMESPACE, **dict(self._hedges.schema.namespaces)}.items())))
        for state, scope, number in self._order:
            edges = [(self._set(own, scope, number), self._state(target, scope)) for own, target in old.edges[state]]
            self._tables.add_state(edges, old.nullable[state])
        found = ScopedHedges(self._hedges.schema, self._elements, self._tables)
        shared = {scope: dict(scope) for scope in self._scopes}
        found.scopes = [shared[scope] for scope in self._inner_scopes]
        pairs = zip(self._elements, found.scopes, strict=True)
        found.names = [NodeName(ELEMENT, scope[each.name.rpartition(":")[0]], each.name) for each, scope in pairs]
        offered = {place: offers(self._hedges.elements[place]) for place in set(self._originals)}
        found.offers = [offered[place] for place in self._originals]
        return found

    def _state(self, state: int, scope: _Scope) -> int:
        number = self._scopes.setdefault(scope, len(self._scopes))
        if number >= MAX_SCOPES:
            raise LimitError(f"the DTD is past the limit of {MAX_SCOPES} ways to declare its prefixes", "DTD size")
        if self._states.setdefault((state, number), len(self._order)) == len(self._order):
            self._order.append((state, scope, number))
        return self._states[state, number]

    def _set(self, own: int, scope: _Scope, number: int) -> list[int]:
        if (own, number) not in self._copied_sets:
            for place in self._sets[own]:
                if (place, number) not in self._copies:
                    self._copies[place, number] = list(self._add_copies(place, dict(scope)))
            self._copied_sets[own, number] = [copy for place in self._sets[own] for copy in self._copies[place, number]]
        return self._copied_sets[own, number]

    def _add_copies(self, place: int, outer: dict[str, str]) -> Iterator[int]:
        element, choices = self._hedges.elements[place], []
        for prefix, attribute in self._offered[place].items():
            uris = attribute.choices or [*filter(None, [attribute.default]), *self._uris]
            # To leave a prefix undeclared would only allow less.
            kept = [outer[prefix]] if prefix in outer and not attribute.is_required else []
            options = dict.fromkeys(uri for uri in (*uris, *kept) if (uri or not prefix) and uri != XML_NAMESPACE)
            choices += [[(prefix, uri) for uri in options]] if options or attribute.is_required else []
        for chosen in product(*choices):
            inner = outer | dict(chosen)
            lacking = {name for name in element.attributes if ":" in name and name.partition(":")[0] not in inner}
            lacking = {name for name in lacking if not name.startswith("xmlns:")}
            if element.name.rpartition(":")[0] in inner and not any(element.attributes[n].is_required for n in lacking):
                allowed = {name: each for name, each in element.attributes.items() if name not in lacking}
                self._elements.append(element._replace(attributes=allowed) if lacking else element)
                self._inner_scopes.append(scope := tuple(sorted(inner.items())))
                self._originals.append(place)
                self._tables.starts.append(self._state(self._hedges.tables.starts[place], scope))
                yield len(self._elements) - 1
