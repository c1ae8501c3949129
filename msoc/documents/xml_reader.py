"""Reads XML with expat. Each element is a node, labelled by its local name. Nothing but the input is ever opened."""

from __future__ import annotations

import codecs
import re
from array import array
from collections.abc import Callable
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from automata.documents.values import NOTHING, Values, Wanted, local_name
from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.notices import heard_by, warn
from automata.support.source import UNDECODED, Source
from msoc.documents.document import NODES_PER_POLL, Document, merged_labels
from msoc.documents.text import Verbatim, source_at
from msoc.documents.xml_feeding import Feeder

# Expat before 2.7 recurses on entities within entities, so their number is held far below what fills a stack.
MAX_REFERRING_ENTITIES = 1000

_DECLARATION = rb"""<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']"""
# Expat caps the expansion of entities from this version on.
_FIRST_SAFE_EXPAT = (2, 4)
_AMPLIFIED = "limit on input amplification"

# By their public identifiers, the DTDs that define HTML's names as characters. NLM's are JATS and its kin.
_DTD_WITH_CHARACTERS = (
    r"-//(?:(?:W3C|WAPFORUM)//DTD (?:X?HTML|MathML)|(?:OASIS|KDE)//DTD (?:Simplified )?DocBook|NLM//DTD )"
)

_REFERENCE = rb"&(?!(?:lt|gt|amp|quot|apos);)([\w.:\x80-\xff-]+);"

_ADVICE = {
    expat.errors.XML_ERROR_INVALID_TOKEN: "in text, write & as &amp; and < as &lt;, and put values in straight quotes",
    expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT: "a document has one root element",
    expat.errors.XML_ERROR_MISPLACED_XML_PI: "nothing may come before <?xml, not even a blank line",
    expat.errors.XML_ERROR_UNDEFINED_ENTITY: "declare it in a DOCTYPE, or write the character itself",
}


def read_xml(data: bytes | str, name: str, wanted: Wanted | None = None) -> Document:
    """In linear time, at any depth. A `str` is already decoded, whatever it declares."""
    with step(f"reading {name}") as budget:
        document, values = _Reader(*as_utf8(data, name), name, wanted or NOTHING).read(budget)
    document._format = "xml"
    document._keep(wanted, values, partial(read_again, data, name))
    return document


def read_again(data: bytes | str, name: str, wanted: Wanted) -> Document:
    """For its values. The warnings have been given."""
    with heard_by(lambda _: None):
        return read_xml(data, name, wanted)


def require_safe_expat() -> None:
    if expat.version_info < _FIRST_SAFE_EXPAT:
        raise InputError(f"{expat.EXPAT_VERSION} cannot cap the expansion of entities", advice="use a newer Python")


def as_utf8(data: bytes | str, name: str) -> tuple[bytes, str]:
    """And the encoding that it had. Bytes that did not decode stay invalid, so that the parser finds their place."""
    encoding = "UTF-8"
    if isinstance(data, str):
        source: Source = Verbatim(data)
    elif declared := _declared_code_page(data, name):
        try:
            encoding, source = declared, Verbatim(data.decode(declared, "surrogateescape"))
        except UnicodeError:
            raise InputError(f"{name}: this file is not in the encoding {declared} that it declares") from None
    elif re.match(rb"<[^\0]", data):
        return data.removesuffix(b"\x1a"), encoding
    else:
        source = Verbatim.decode(data, name)
    return source.text.encode("utf-8", "surrogatepass"), encoding


def _declared_code_page(data: bytes, name: str) -> str | None:
    """Editors change the encoding and leave the declaration. So it counts only if it is itself written that way."""
    if not (found := re.match(_DECLARATION, data)):
        return None
    declared = found[1].decode()
    try:
        is_so_written = "<?xml ".encode(declared) == b"<?xml "
    except (LookupError, UnicodeError):
        place = Verbatim(data[: found.end()].decode("latin-1"), name).place(found.start(1))
        raise InputError(f"unknown encoding {declared}", place, "save the file as UTF-8, and declare that") from None
    return declared if is_so_written and codecs.lookup(declared).name != "utf-8" else None


class _Columns(dict[str, dict[int, str] | None]):
    """For each attribute that was met, its values by node, or None if it is not wanted."""

    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted

    def __missing__(self, name: str) -> dict[int, str] | None:
        return self.setdefault(name, {} if self._wanted.has(name) else None)


class _Reader:
    def __init__(self, utf8: bytes, encoding: str, name: str, wanted: Wanted) -> None:
        self._utf8, self._encoding, self._name, self._wanted = utf8, encoding, name, wanted
        self._entities: set[str] = set()
        self._referring_entities = 0
        self._dtd_address: str | None = None
        self._has_known_dtd = self._has_unread_module = False
        self._parser = parser = expat.ParserCreate("utf-8", intern=None)
        self._feeder = Feeder(utf8)
        # A list is the cheapest form for attributes that are not used.
        parser.ordered_attributes = not wanted.attributes
        parser.specified_attributes = True
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartDoctypeDeclHandler = self._on_doctype
        parser.EntityDeclHandler = self._on_entity
        parser.ExternalEntityRefHandler = self._on_external_entity
        parser.SkippedEntityHandler = self._on_undeclared_entity

    def read(self, budget: Budget) -> tuple[Document, Values]:
        numbers: dict[str, int] = {}
        codes, arities, open_nodes = array("I"), array("I"), list[int]()
        columns, has_columns = _Columns(self._wanted), bool(self._wanted.attributes)

        def start(tag: str, attributes: dict[str, str]) -> None:
            node = len(codes)
            if open_nodes:
                arities[open_nodes[-1]] += 1
            open_nodes.append(node)
            codes.append(numbers[tag] if tag in numbers else numbers.setdefault(tag, len(numbers)))
            arities.append(0)
            if has_columns:
                for name in attributes:
                    if (column := columns[name]) is not None:
                        column[node] = attributes[name]
            # Through entities, one chunk can hold any number of elements.
            if not node % NODES_PER_POLL:
                budget.poll()

        self._parser.StartElementHandler = start
        self._parser.EndElementHandler = lambda _: open_nodes.pop()
        texts, owners = self._collect_text(start, open_nodes) if self._wanted.text else ((), ())
        try:
            self._feeder.feed(self._parser, budget)
        except expat.ExpatError as error:
            self._explain(expat.ErrorString(error.code), list(numbers)[codes[open_nodes[-1]]] if open_nodes else "")
        finally:
            # The handlers refer back to this reader, and the cycle would keep the whole file in memory.
            del self._parser
        values = Values({name: self._feeder.restored(found) for name, found in columns.items() if found}, texts, owners)
        return Document(*merged_labels(map(local_name, numbers), codes), arities), values

    def _collect_text(
        self, start: Callable[[str, dict[str, str]], None], open_nodes: list[int]
    ) -> tuple[list[str], array[int]]:
        """What will hold the text nodes and their parents. Any tag, comment or instruction ends a text node."""
        texts, owners, pieces = list[str](), array("I"), list[str]()

        def end_text(*_: object) -> None:
            if pieces:
                texts.append("".join(pieces))
                owners.append(open_nodes[-1])
                pieces.clear()

        def start_element(tag: str, attributes: dict[str, str]) -> None:
            end_text()
            start(tag, attributes)

        def end_element(_: str) -> None:
            end_text()
            open_nodes.pop()

        parser = self._parser
        parser.buffer_text = True
        parser.CharacterDataHandler = pieces.append
        parser.CommentHandler = parser.ProcessingInstructionHandler = end_text
        parser.StartElementHandler, parser.EndElementHandler = start_element, end_element
        return texts, owners

    def _on_doctype(self, name: str, address: str | None, public_id: str | None, _: object) -> None:
        self._dtd_address = address
        self._has_known_dtd = re.match(_DTD_WITH_CHARACTERS, public_id or "") is not None

    def _on_entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        require_safe_expat()
        if not is_parameter:
            self._entities.add(name)
        self._referring_entities += bool(value and re.search(r"[&%][^\s#;&%]+;", value))
        if self._referring_entities > MAX_REFERRING_ENTITIES:
            self._stop(f"past the limit of {MAX_REFERRING_ENTITIES:,} entities that refer to other entities")

    def _on_external_entity(self, context: str | None, base: str | None, address: str | None, _: object) -> int:
        # Without a context it is a DTD or a part of one. That matters only once one of its entities is used.
        if context is not None:
            cause = f"the external entity {address!r} is not read, and it may hold elements"
            self._refuse(cause, "if you trust the file, expand it first, as with xmllint --noent")
        # A module that was not read could give any name a meaning of its own, which would come first.
        if address == self._dtd_address and not self._has_unread_module:
            self._declare_characters()
        else:
            self._has_unread_module = True
        return 1

    def _declare_characters(self) -> None:
        """Stands in for the external DTD, with those of HTML's names for characters that the file uses."""
        from html.entities import html5

        used = {name.decode(errors="replace") for name in set(re.findall(_REFERENCE, self._utf8))} - self._entities
        if not (names := sorted(name for name in used if f"{name};" in html5)):
            return
        if not self._has_known_dtd:
            others = f" and {len(names) - 1} more are" if names[1:] else " is"
            warn(f"{self._name}: the DTD {self._dtd_address} is not read, so &{names[0]};{others} taken as in HTML")
        # Escaped twice, since the text of an entity is parsed again where it is used.
        codes = {name: "".join(f"&#38;#{ord(sign)};" for sign in html5[f"{name};"]) for name in names}
        declarations = "".join(f'<!ENTITY {name} "{codes[name]}">' for name in names)
        self._parser.ExternalEntityParserCreate(None).Parse(declarations, True)

    def _on_undeclared_entity(self, name: str, is_parameter: int) -> None:
        if not is_parameter:
            cause = f"&{name}; may hold elements, and its declaration is missing or depends on an external DTD"
            self._refuse(cause, "if you trust the file, expand it first, as with xmllint --noent --loaddtd")
        self._has_unread_module = True

    def _explain(self, cause: str, open_tag: str) -> NoReturn:
        if cause.startswith(_AMPLIFIED):
            self._stop("entities expand past the limit of 100 times the size of the file")
        if cause == expat.errors.XML_ERROR_NO_MEMORY:
            raise MemoryError
        if cause == expat.errors.XML_ERROR_NO_ELEMENTS and open_tag:
            self._refuse(f"the file ends before </{open_tag}>")
        if cause == expat.errors.XML_ERROR_TAG_MISMATCH:
            self._refuse(f"mismatched tag: expected </{open_tag}>")
        source, offset = self._position()
        sign = source.text[offset : offset + 1]
        if re.match(UNDECODED, sign):
            advice = 'save the file as UTF-8, or declare its encoding: <?xml version="1.0" encoding="windows-1252"?>'
            raise InputError(f"this byte is not {self._encoding}", source.place(offset), advice) from None
        if cause == expat.errors.XML_ERROR_INVALID_TOKEN and sign.isalpha() and not sign.isascii():
            self._refuse(cause, f"names are those of XML 1.0's fourth edition, which may lack the letter {sign}")
        self._refuse(cause, _ADVICE.get(cause, ""))

    def _position(self) -> tuple[Source, int]:
        return source_at(self._utf8, self._feeder.offset(self._parser.CurrentByteIndex), self._name)

    def _refuse(self, cause: str, advice: str = "") -> NoReturn:
        source, offset = self._position()
        raise source.error(offset, cause, advice) from None

    def _stop(self, cause: str) -> NoReturn:
        source, offset = self._position()
        raise source.past_limit(offset, cause, "entity expansion") from None
