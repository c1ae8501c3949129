"""Hands the library the files of an XML Schema, and gives its errors their places."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

from automata.documents.schemas import XSD, Schema
from automata.documents.values import Wanted
from automata.support.budget import step
from automata.support.errors import InputError, LimitError, MsocError, Place
from automata.support.notices import warn
from automata.support.source import did_you_mean
from msoc.documents.text import source_at
from msoc.documents.validator import built, interruptible
from msoc.documents.xml_reader import as_utf8, read_xml
from msoc.files.dtd.catalog import Catalogs, local_path
from msoc.files.dtd.declarations import MAX_DTD_BYTES, MAX_MODULES
from msoc.files.xsd.elements import Elements

_NEWER = r"\b(?:assert|assertion|alternative|openContent|defaultOpenContent|override)\b"


def read_xsd(path: str, root: str, catalogs: Catalogs) -> Schema:
    """`root` is the local name of a global element, perhaps after a prefix of the schema's."""
    with step(f"reading {path}"):
        files = _Files(path, catalogs)
        try:
            schema, contents = built(files.main, files.fetch)
        except RecursionError:
            raise LimitError(
                f"{path} nests its definitions past the limit of the library xmlschema", "nesting"
            ) from None
        except (MsocError, MemoryError):
            raise
        except Exception as error:
            if type(error).__name__ == "XMLResourceExceeded":
                raise LimitError(f"{path} is past a limit of the library xmlschema: {error}", "nesting") from None
            # On some schemas that are not valid, the library fails with Python's own errors.
            raise files.explained(error) from None
        with interruptible():
            found = Elements(schema, _root(schema, path, root))
        files.warn_of_missing(schema)
    if not found.roots:
        raise InputError(f"in {path}, the element {root} or its type is abstract, so it is the root of no document")
    narrower = tuple(found.narrower) if found.narrower != found.wider else ()
    first, *others = found.roots
    parts = tuple(others), tuple(found.namespaces), contents, narrower, found.has_false_loops
    return Schema(path, tuple(found.wider), first, (), XSD, *parts)


def _root(schema: Any, path: str, root: str) -> Any:
    own = [element for element in schema.maps.elements.values() if element.schema.meta_schema is not None]
    prefix, _, local = root.rpartition(":")
    named = [element for element in own if element.local_name == local]
    uri = schema.namespaces.get(prefix) if prefix else schema.target_namespace
    named = [element for element in named if element.target_namespace == uri] or named * (not prefix)
    if len(named) != 1:
        names = sorted({element.local_name for element in own})
        advice = did_you_mean(root, names) or f"its global elements are {', '.join(names)}" * (0 < len(names) <= 12)
        raise InputError(f"{path} declares no global element {root}", advice=advice)
    return named[0]


class _Files:
    def __init__(self, path: str, catalogs: Catalogs) -> None:
        self.main = Path(os.path.abspath(path)).as_uri()
        self._path, self._catalogs = path, catalogs
        # By address, its path and its text.
        self._read: dict[str, tuple[str, bytes]] = {}
        self._missing: dict[str, None] = {}

    def fetch(self, address: str) -> bytes | None:
        """In UTF-8, whatever it declares. Our own reader checks it first, for its messages and its limits."""
        path = local_path(address, "")
        if not (path and self._catalogs.has_file(path)) and not (path := self._catalogs.find(address, None)):
            self._missing[address] = None
            return None
        size = os.path.getsize(path) + sum(len(text) for _, text in self._read.values())
        if size > MAX_DTD_BYTES or len(self._read) >= MAX_MODULES:
            limit = f"{MAX_MODULES:,} files, and {MAX_DTD_BYTES >> 20} MB in all"
            raise LimitError(f"{self._path} is past the limit of {limit}", "DTD size")
        name, data = path if self._read else self._path, self._catalogs.read(path)
        read_xml(data, name, Wanted(all_nodes=True))
        text = re.sub(rb"\A<\?xml\s[^>]*>", lambda found: re.sub(rb"\S", b" ", found[0]), as_utf8(data, name)[0])
        self._read[address] = name, text
        return text

    def warn_of_missing(self, schema: Any) -> None:
        """The library has copies of some well-known schemas, and takes those in place of an address."""
        reports = " ".join(report for each in schema.maps.iter_schemas() for report in each.warnings)
        for address in self._missing:
            if address.rpartition("/")[2] in reports:
                name = local_path(address, "") or address
                warn(f"{self._path}: {name} is in no local file or XML catalog, and is left out")

    def explained(self, error: Exception) -> InputError:
        cause = " ".join(str(getattr(error, "message", error)).split()).rstrip(".:")
        element, advice = getattr(error, "elem", None), ""
        if self._missing:
            advice = f"{next(iter(self._missing))} is in no local file or XML catalog, and addresses are never opened"
        elif re.search(_NEWER, f"{cause} {getattr(element, 'tag', '')}"):
            advice = "only XML Schema 1.0 is read"
        place = self._place(getattr(error, "source", None), element)
        return InputError(f"{'' if place else self._path + ': '}in this XML Schema: {cause}", place, advice)

    def _place(self, resource: Any, element: Any) -> Place | None:
        """The library's elements know no lines, so they are counted."""
        if element is None or getattr(resource, "url", None) not in self._read:
            return None
        name, text = self._read[resource.url]
        offsets: list[int] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda *_: offsets.append(parser.CurrentByteIndex)
        parser.Parse(text, True)
        elements = (each for each in resource.root.iter() if not callable(each.tag))
        offset = next((offset for offset, each in zip(offsets, elements, strict=False) if each is element), None)
        if offset is None:
            return None
        source, start = source_at(text, offset, name)
        return source.place(start)
