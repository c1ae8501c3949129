"""Finds local copies of DTDs and their modules, through the system's catalogs (OASIS XML Catalogs 1.1)."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from automata.support.errors import MsocError
from automata.support.source import read_bytes

# Those of libxml2 on Linux, and under Homebrew.
_SYSTEM_CATALOGS = "/etc/xml/catalog /opt/homebrew/etc/xml/catalog /usr/local/etc/xml/catalog"
# For each kind of entry, the attributes for what it matches and for where it leads.
_ENTRIES = {
    "system": ("systemId", "uri"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
    "systemSuffix": ("systemIdSuffix", "uri"),
    "delegateSystem": ("systemIdStartString", "catalog"),
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "public": ("publicId", "uri"),
    "delegatePublic": ("publicIdStartString", "catalog"),
    "nextCatalog": ("", "catalog"),
}


class _Entry(NamedTuple):
    kind: str
    key: str
    target: str


def local_path(address: str, folder: str) -> str | None:
    """None for an address elsewhere, which is never opened."""
    if local := re.match(r"file:(?://(?:localhost)?(?=/)|(?!//))", address):
        address = re.sub(r"^/(?=[A-Za-z]:)", "", unquote(address[local.end() :]))
    return None if re.match(r"[A-Za-z][\w+.-]+:|[/\\]{2}", address) else os.path.join(folder, address)


class Catalogs:
    """Reads each catalog once, when it is first needed. One that cannot be read counts as empty.

    It serves the reading of one schema, and notes in `files` what each file held, or None if it was missing.
    """

    def __init__(self) -> None:
        self._entries: dict[str, list[_Entry]] = {}
        self.files: dict[str, bytes | None] = {}

    def has_file(self, path: str) -> bool:
        if not (is_there := os.path.isfile(path)):
            self.files[os.path.abspath(path)] = None
        return is_there

    def read(self, path: str) -> bytes:
        data = self.files[os.path.abspath(path)] = read_bytes(path)
        return data

    def find(self, system_id: str, public_id: str | None) -> str | None:
        """The path of a file that exists."""
        listed = os.environ.get("XML_CATALOG_FILES", _SYSTEM_CATALOGS).split()
        pending = [path for address in reversed(listed) if (path := local_path(address, ""))]
        public_id = " ".join((public_id or "").split())
        seen = set()
        while pending:
            if (catalog := os.path.realpath(pending.pop())) not in seen:
                seen.add(catalog)
                further = []
                for entry in self._matching(catalog, system_id, public_id):
                    if _ENTRIES[entry.kind][1] == "catalog":
                        further.append(entry.target)
                    elif os.path.isfile(path := entry.target + system_id[len(entry.key) :] * ("rewrite" in entry.kind)):
                        return path
                pending += reversed(further)
        return None

    def _matching(self, catalog: str, system_id: str, public_id: str) -> Iterator[_Entry]:
        if catalog not in self._entries:
            self._entries[catalog] = []
            with suppress(MsocError):
                self._entries[catalog] = _entries(catalog, self.read(catalog)) if self.has_file(catalog) else []
        for entry in self._entries[catalog]:
            attribute = _ENTRIES[entry.kind][0]
            given = public_id if attribute.startswith("public") else system_id
            is_prefix = given.startswith(entry.key) and (given == entry.key or not attribute.endswith(("Id", "name")))
            if given.endswith(entry.key) if attribute.endswith("Suffix") else is_prefix:
                yield entry


def _entries(catalog: str, data: bytes) -> list[_Entry]:
    """In the order of precedence: by kind, and then the longest match first."""
    entries: list[_Entry] = []
    folders: list[str | None] = [os.path.dirname(catalog)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        folder, kind = folders[-1], tag.rpartition(":")[2]
        if "xml:base" in attributes:
            base = local_path(attributes["xml:base"], folder or "")
            folder = base and os.path.dirname(base)
        folders.append(folder)
        if kind in _ENTRIES and folder:
            key, target = (attributes.get(name, "") for name in _ENTRIES[kind])
            if path := local_path(target, folder):
                entries.append(_Entry(kind, key, path))

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: folders.pop()
    with suppress(expat.ExpatError, ValueError, LookupError):
        parser.Parse(data, True)
    return sorted(entries, key=lambda entry: (list(_ENTRIES).index(entry.kind), -len(entry.key)))
