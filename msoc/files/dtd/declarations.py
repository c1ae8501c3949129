"""Collects a DTD's declarations with expat, which expands parameter entities and conditional sections."""

from __future__ import annotations

import os
import re
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from automata.documents.schemas import Attribute
from automata.support.budget import poll
from automata.support.errors import InputError, LimitError, Place
from automata.support.notices import warn
from automata.support.source import composed
from msoc.documents.text import source_at
from msoc.documents.xml_reader import MAX_REFERRING_ENTITIES, as_utf8, require_safe_expat
from msoc.files.dtd.catalog import Catalogs, local_path

MAX_DTD_BYTES = 16 << 20
MAX_MODULES = 1000
MAX_DEPTH = 100

# One that is not closed runs to the end, so that searching for them takes linear time.
_COMMENT = rb"<!--(?s:.*?)(?:-->|\Z)"
_PARAMETER = r"%([^\s#;&%\"'<>]+);"
_LAST_ENTITY = "end.of.declarations"


class _Input(NamedTuple):
    name: str
    utf8: bytes
    parser: expat.XMLParserType


class _EndOfDoctype(Exception):
    """The rest of a document is not needed."""


class Declarations:
    """Of a DTD, or of the one that a document holds or names. Of two for one name, the first counts.

    `models` has the tokens of each element's content model. `unparsed` are the entities that attributes may name.
    """

    def __init__(self, data: bytes, path: str, catalogs: Catalogs) -> None:
        self.models: dict[str, list[str]] = {}
        self.attributes: dict[str, dict[str, Attribute]] = {}
        self.unparsed: list[str] = []
        self._catalogs = catalogs
        self._inputs: list[_Input] = []
        self._modules = self._size = self._referring_entities = 0
        self._parameters: set[str] = set()
        self._read_so_far: list[tuple[str, bytes]] = []
        # The tokens of the element declaration under way. Python's own handler would recurse in C on its nesting.
        self._tokens: list[str] | None = None
        require_safe_expat()
        self._read(data, path)

    def _read(self, data: bytes, path: str) -> None:
        parser = expat.ParserCreate("utf-8")
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.DefaultHandlerExpand = self._on_token
        parser.AttlistDeclHandler = self._on_attribute
        parser.EntityDeclHandler = self._on_entity
        parser.ExternalEntityRefHandler = self._on_module
        parser.SkippedEntityHandler = lambda name, _: self._undeclared(name)
        parser.SetBase(path)
        utf8 = _utf8(data, path)
        if re.match(rb"\s*(?:<\?[^>]*>\s*)*<!DOCTYPE\s", re.sub(_COMMENT, b"", utf8[:MAX_DTD_BYTES])):
            self._read_doctype(parser, utf8, path)
        else:
            # Expat caps all expansion at 100 times what the document has, and at nothing if there is no document.
            parser.Parse(b"<!--%b-->" % (b" " * (MAX_DTD_BYTES // 100)), False)
            self._parse(parser.ExternalEntityParserCreate(None, "utf-8"), utf8, path)
            self._require_complete(parser)

    def _read_doctype(self, parser: expat.XMLParserType, utf8: bytes, path: str) -> None:
        def end() -> None:
            self._require_complete(parser)
            raise _EndOfDoctype

        parser.EndDoctypeDeclHandler = end
        try:
            self._parse(parser, utf8[: MAX_DTD_BYTES // 2], path)
        except _EndOfDoctype:
            return

    def _parse(self, parser: expat.XMLParserType, utf8: bytes, path: str) -> None:
        self._inputs.append(_Input(path, utf8, parser))
        self._read_so_far.append((path, utf8))
        self._spend(len(utf8))
        parser.SetBase(path)
        try:
            parser.Parse(utf8, True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if "amplification" in cause:
                self._stop("entities expand past the limit for a DTD")
            if cause == expat.errors.XML_ERROR_NO_MEMORY:
                raise MemoryError from None
            source, offset = source_at(utf8, max(parser.CurrentByteIndex, 0), path)
            raise source.error(offset, f"in this DTD: {cause}", _other_language(utf8)) from None
        self._inputs.pop()

    def _require_complete(self, parser: expat.XMLParserType) -> None:
        """After an undeclared parameter entity in another's value, expat passes over declarations in silence."""
        parser.ExternalEntityParserCreate(None).Parse(f'<!ENTITY % {_LAST_ENTITY} "">', True)
        if _LAST_ENTITY not in self._parameters:
            self._undeclared(None)

    def _undeclared(self, name: str | None) -> NoReturn:
        advice = "declare it before its use, or supply the module that does"
        if name is not None:
            raise InputError(f"the parameter entity %{name}; is not declared", self._place(), advice)
        for path, utf8 in self._read_so_far:
            for found in re.finditer(_COMMENT + b"|" + _PARAMETER.encode(), utf8):
                if found[1] and (name := found[1].decode(errors="replace")) not in self._parameters:
                    source, offset = source_at(utf8, found.start(), path)
                    raise source.error(offset, f"the parameter entity %{name}; is not declared", advice)
        raise InputError(f"{self._read_so_far[0][0]}: a parameter entity is used before it is declared", None, advice)

    def _on_token(self, token: str) -> None:
        if token == "<!ELEMENT":
            self._tokens = []
        elif self._tokens is not None and token == ">":
            self._spend(sum(map(len, self._tokens)))
            name, *model = re.findall(r"[(),|?*+]|[^\s(),|?*+]+", composed("".join(self._tokens)))
            self.models.setdefault(name, model)
            self._tokens = None
        elif token.startswith("%") and token.endswith(";"):
            self._undeclared(None)
        elif self._tokens is not None:
            self._tokens.append(token)

    def _on_attribute(self, element: str, name: str, type: str, default: str | None, is_demanded: int) -> None:
        self._spend(len(name) + len(type) + len(default or ""))
        choices = tuple(composed(type).partition("(")[2][:-1].split("|")) if "(" in type else None
        if default is not None and is_demanded:
            choices = (composed(default),)
        attribute = Attribute(type.partition("(")[0], bool(is_demanded) and default is None, choices, default)
        self.attributes.setdefault(composed(element), {}).setdefault(composed(name), attribute)

    def _on_entity(self, name: str, is_parameter: int, value: str | None, *rest: str | None) -> None:
        self._spend(len(value or ""))
        if rest[-1]:
            self.unparsed.append(name)
        if is_parameter:
            self._parameters.add(name)
        # Such references are followed when the value is used.
        self._referring_entities += bool(re.search(r"[&%](?!lt;|gt;|amp;)[^\s#;&%]+;", value or ""))
        if self._referring_entities > MAX_REFERRING_ENTITIES:
            self._stop(f"past the limit of {MAX_REFERRING_ENTITIES:,} entities that refer to other entities")

    def _on_module(self, context: str | None, base: str | None, address: str | None, public_id: str | None) -> int:
        self._modules += 1
        if self._modules > MAX_MODULES or len(self._inputs) > MAX_DEPTH:
            self._stop(f"past the limit of {MAX_MODULES:,} modules, nested {MAX_DEPTH} deep")
        path = local_path(address or "", os.path.dirname(base or ""))
        if not (path and self._catalogs.has_file(path)):
            path = self._catalogs.find(address or "", public_id)
        if path is None:
            warn(f"{self._place()}: the module {address} is in no local file or XML catalog, and is left out")
        elif os.path.getsize(path) > MAX_DTD_BYTES:
            self._spend(MAX_DTD_BYTES + 1)
        # Even for nothing, or expat would pass over the declarations that follow.
        utf8 = _utf8(self._catalogs.read(path), path) if path else b""
        self._parse(self._inputs[-1].parser.ExternalEntityParserCreate(context, "utf-8"), utf8 or b" ", path or "")
        return 1

    def _spend(self, size: int) -> None:
        poll()
        self._size += size
        if self._size > MAX_DTD_BYTES:
            self._stop(f"this DTD is past the limit of {MAX_DTD_BYTES >> 20} MB, with its modules and expansions")

    def _place(self) -> Place:
        name, utf8, parser = self._inputs[-1]
        source, offset = source_at(utf8, max(parser.CurrentByteIndex, 0), name)
        return source.place(offset)

    def _stop(self, cause: str) -> NoReturn:
        raise LimitError(f"{self._place()}: {cause}", "DTD size") from None


def _other_language(utf8: bytes) -> str:
    """Advice for a file that seems to be another kind of schema."""
    declarations = re.sub(_COMMENT, b"", utf8)
    if re.search(rb"<!ELEMENT\s+\S+\s+[-Oo]\s+[-Oo]\s", declarations):
        return "this DTD is in SGML, and only those of XML are read: for HTML 4, take that of XHTML 1.0"
    is_document = re.match(rb"\s*(?:<\?[^>]*>\s*)*(?:<\w|\{)", declarations)
    return "only DTDs and XML Schemas are read, not RELAX NG or JSON Schema" * bool(is_document)


def _utf8(data: bytes, path: str) -> bytes:
    """As in other files, a comment may be in any code page."""
    utf8, _ = as_utf8(data, path)
    return re.sub(_COMMENT, lambda comment: comment[0].decode(errors="replace").encode(), utf8)
