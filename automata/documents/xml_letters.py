"""Which letters the names of XML have, as far as a query can tell, and a name for each of those letters.

A *spelling* is a label and the bits of the tests on names. All are found by trying a few names that cover every case.
For `//m:a[starts-with(name(), 'k')]`, the namespaces are none, m's and another, and the names are like a, k, k:a, m:a
and other.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product

from automata.documents.classes import Classes
from automata.documents.evaluation import Tests, about, name_mask
from automata.documents.nodes import Nodes
from automata.documents.patterns import escaped
from automata.documents.schemas import Wildcard
from automata.documents.tests import KIND, LOCAL, NAME, NAMESPACE, ValueTest
from automata.documents.xml_names import (
    ATTRIBUTE,
    ELEMENT,
    INSTRUCTION,
    LOCAL_NAME,
    XML_NAMESPACE,
    NodeName,
    fresh_prefix,
)
from automata.support.caching import cached

Spelling = tuple[str, int]
# For each spelling, the name that a witness prefers.
Spellings = dict[Spelling, NodeName]

ANY_NAMESPACE = Wildcard()
_OTHER_NAMESPACE = "urn:example:other"


class Names:
    """For the labels and tests of one structure. Unless it `is_complete`, real names may have further spellings."""

    def __init__(self, nodes: Nodes) -> None:
        self._nodes, structure = nodes, nodes.structure
        self._known, self.other = structure.known, structure.letters[0]
        self.mentioned = [NodeName.of_label(label) for label in structure.alphabet.ranks]
        self._on_names, self._on_locals, self._on_uris = (about(nodes.tests, each) for each in (NAME, LOCAL, NAMESPACE))
        self._tests = about(nodes.tests, KIND, NAME, LOCAL, NAMESPACE)
        self.has_tests = bool(self._on_names or self._on_locals or self._on_uris)
        self.bits = sum(self._tests.values())
        # The samples do not cover every way in which two open-ended tests on overlapping parts of a name can combine.
        self.is_complete = not all(
            any(not _is_equality(test) for test in own) for own in (self._on_names, self._on_locals)
        )
        self._prefixes = {XML_NAMESPACE: "xml"}
        self._open: dict[tuple[str, Wildcard], Spellings] = {}

    def spelling(self, name: NodeName) -> Spelling:
        return self._known(name.label), name_mask(self._tests, name)

    def declared(self, name: NodeName, has_free_prefix: bool) -> Spellings:
        """Of a name that a schema gives. Its prefix may be any other if it `has_free_prefix`."""
        others = self._qualified(name.local) if has_free_prefix and self._on_names else ()
        variants = (name._replace(written=written) for written in (name.local, *others) if others)
        return self._spellings([name, *filter(_is_allowed, variants)])

    def open(self, kind: str, space: Wildcard = ANY_NAMESPACE) -> Spellings:
        """Of all elements, attributes or instructions with a name in these namespaces."""
        if (kind, space) not in self._open:
            names = []
            for uri, written in product(self.uris(space), self._written):
                names += [NodeName(kind, uri, written), NodeName(kind, uri, f"{self._prefix(uri)}:{written}")]
            # Only a label that the query mentions has no other names than the one that was tried.
            excluded = space.excluded.intersection(name.label for name in self.mentioned)
            self._open[kind, space] = self._spellings(n for n in names if _is_allowed(n) and n.label not in excluded)
        return self._open[kind, space]

    def uris(self, space: Wildcard = ANY_NAMESPACE) -> list[str]:
        """One for each case that the query can tell apart."""
        if not space.is_negated:
            return list(space.namespaces)
        named = ["", *(name.uri for name in self.mentioned), XML_NAMESPACE, *space.namespaces]
        other = next(uri for length in count() if (uri := _OTHER_NAMESPACE + "_" * length) not in named)
        tested = self._samples(self._on_uris, ".*", _equalities(named)) if self._on_uris else []
        return list(filter(space.allows, dict.fromkeys(["", other, *named, *tested])))

    def alike(self, name: NodeName, space: Wildcard) -> tuple[Iterator[NodeName], bool]:
        """Attributes with the spelling of this one, which may repeat, and whether they are proved never to run out."""
        if self._known(name.label) != self.other:
            return iter([name]), False
        start, is_endless = name.written.removesuffix(name.local), True
        if not self._on_names and not self._on_locals:
            others = (name._replace(written=f"{name.written}{number}") for number in count(2))
        elif not self._on_names and not self._on_uris and space.is_negated:
            others = (name._replace(uri=f"urn:example:{n}", written=f"n{n}:{name.local}") for n in count(1))
        else:
            # The tests read the local name, or else the whole name.
            whole = start if self._on_names else ""
            tests = {**self._on_names, **({} if whole else self._on_locals)}
            classes = self._classes(tests, escaped(whole) + LOCAL_NAME, ())
            listed = classes.having(name_mask(tests, name))
            others = (name._replace(written=start + text.removeprefix(whole)) for text in listed)
            is_endless = listed.is_endless and not (whole and self._on_locals)
            # Listing is cut short where it might go on for ever without another name that serves.
            others = others if is_endless else (each for each, _ in zip(others, range(1000), strict=False))
        fitting = (each for each in others if _is_allowed(each) and space.allows(each.uri))
        return (
            each for own in ([name], fitting) for each in own if self.spelling(each) == self.spelling(name)
        ), is_endless

    def _spellings(self, names: Iterable[NodeName]) -> Spellings:
        found: Spellings = {}
        for name in names:
            found.setdefault(self.spelling(name), name)
        return found

    @cached
    def _written(self) -> Sequence[str]:
        """Names with and without a prefix."""
        spelled = (str(test.operand) for test in (*self._on_names, *self._on_locals) if _is_equality(test))
        constants = [*(name.local for name in self.mentioned), *(text.rpartition(":")[2] for text in spelled)]
        constants = [local for local in dict.fromkeys(constants) if _is_local_name(local)]
        other = next(name for length in count() if (name := "other" + "_" * length) not in constants)
        if not self._on_names and not self._on_locals:
            return [other, *constants]
        reserved = _equalities([*constants, "xml", "xmlns"])
        locals = [other, *constants, *self._samples({**self._on_names, **self._on_locals}, LOCAL_NAME, reserved)]
        if not self._on_names:
            return locals
        endings = [ValueTest("", "ends", f":{local}") for local in constants]
        prefixed = self._samples(self._on_names, f"{LOCAL_NAME}:{LOCAL_NAME}", [*endings, *_RESERVED_PREFIXES])
        return [*locals, *(written for local in locals for written in self._qualified(local)), *prefixed]

    def _qualified(self, local: str) -> list[str]:
        """This local name with a prefix, in each way that the tests can tell apart."""
        return self._samples(self._on_names, f"{LOCAL_NAME}:{escaped(local)}", _RESERVED_PREFIXES)

    def _samples(self, tests: Tests, pattern: str, further: Sequence[ValueTest]) -> list[str]:
        classes = self._classes(tests, pattern, further)
        self.is_complete &= classes.masks == classes.samples.keys()
        return list(classes.samples.values())

    def _classes(self, tests: Tests, pattern: str, further: Sequence[ValueTest]) -> Classes:
        """The `further` tests get bits beyond those of the query."""
        bits = {test: 1 << at for at, test in enumerate(dict.fromkeys(further), len(self._nodes.tests))}
        return self._nodes.classes({**tests, **bits}, pattern)

    def _prefix(self, uri: str) -> str:
        """One for each namespace, after its last word."""
        if uri not in self._prefixes:
            self._prefixes[uri] = fresh_prefix(uri, self._prefixes.values())
        return self._prefixes[uri]


_RESERVED_PREFIXES = [ValueTest("", "starts", "xml:"), ValueTest("", "starts", "xmlns:")]


def _is_equality(test: ValueTest) -> bool:
    return test.operator in ("=", "!=") and not test.is_numeric


def _equalities(texts: Iterable[str]) -> list[ValueTest]:
    return [ValueTest("", "=", text) for text in texts]


def _is_local_name(text: str) -> bool:
    if text.isascii():
        return re.fullmatch(r"[A-Za-z_][\w.-]*", text) is not None
    return _LOCAL_NAMES.holds(text)


_LOCAL_NAMES = ValueTest("", "matches", LOCAL_NAME)


def _is_allowed(name: NodeName) -> bool:
    """By Namespaces in XML 1.0."""
    prefix = name.prefix
    if (
        ":" in prefix
        or prefix == "xmlns"
        or (prefix == "xml") != (name.uri == XML_NAMESPACE)
        or (prefix and not name.uri)
    ):
        return False
    if name.kind == INSTRUCTION:
        return not name.uri and name.written.lower() != "xml"
    return name.kind == ELEMENT or (name.kind == ATTRIBUTE and bool(prefix or (not name.uri and name.local != "xmlns")))
