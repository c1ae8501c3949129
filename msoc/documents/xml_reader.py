"""Reads XML. The nodes are its elements, labelled by their local names, or else all the nodes of XPath.

Expat reads up to the root element, with the DTD. From there the kernel's scanner builds the tree, as it knows plain XML
and is several times as fast. Where it gives up, expat goes on. That either finds the fault, or yields a *transcript*:
the same document in plain XML, which the scanner then takes. So `<a>&e;</a>` may become `<a>some <b></b></a>`.
Nothing but the input is ever opened.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from _msoc_kernel import documents as kernel
from automata.documents.columns import Column, encoded
from automata.documents.values import NOTHING, Values, Wanted, local_name
from automata.documents.xml_names import KINDS, NodeName
from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.notices import heard_by, warn
from automata.support.source import UNDECODED, Source
from msoc.documents.document import Document, merged_labels
from msoc.documents.text import Verbatim, source_at
from msoc.documents.xml_document import XmlDocument
from msoc.documents.xml_feeding import Feeder
from msoc.documents.xml_transcript import SEPARATOR, Transcript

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
    expat.errors.XML_ERROR_UNBOUND_PREFIX: "declare it with xmlns, or use `alphabet unranked`, which ignores prefixes",
}


def read_xml(data: bytes | str, name: str, wanted: Wanted | None = None) -> Document:
    """In linear time, at any depth. A `str` is already decoded, whatever it declares."""
    with step(f"reading {name}") as budget:
        shape = _Reader(*as_utf8(data, name), name, wanted or NOTHING, budget).read()
    _, names, codes, arities, texts, attributes = shape
    if wanted and wanted.all_nodes:
        nodes = [NodeName(KINDS[kind], uri.decode(), written.decode()) for kind, uri, written in names]
        document: Document = XmlDocument(nodes, codes, arities)
    else:
        tags = [written.decode() for *_, written in names]
        document = Document(*merged_labels(map(local_name, tags), codes), arities)
        document._format, document._prefixed = "xml", [tag for tag in tags if ":" in tag]
    column = Column(*texts)
    values = Values({key.decode(): Column(*own) for key, own in attributes}, column.strings, column.nodes)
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


def are_names(names: Iterable[bytes]) -> bool:
    """Whether an element can have each of them. Editions of XML differ, so the parser decides."""
    try:
        expat.ParserCreate("utf-8").Parse(b"<a>%b</a>" % b"".join(b"<%b/>" % name for name in names), True)
    except expat.ExpatError:
        return False
    return True


class _Scanned(Exception):
    """The kernel has read the rest of the document, so expat may stop."""


class _Reader:
    def __init__(self, utf8: bytes, encoding: str, name: str, wanted: Wanted, budget: Budget) -> None:
        self._utf8, self._encoding, self._name, self._wanted, self._budget = utf8, encoding, name, wanted, budget
        self._entities: set[str] = set()
        self._referring_entities = 0
        self._dtd_address: str | None = None
        self._has_known_dtd = self._has_unread_module = False
        # What the DTD does to attributes: those whose blanks it collapses, and whether it declares a namespace.
        self._tokenized: list[str] = []
        self._implies_namespace = False
        self._shape: kernel.XmlShape | None = None
        self._parser = parser = expat.ParserCreate("utf-8", SEPARATOR if wanted.all_nodes else None, intern=None)
        self._feeder = Feeder(utf8)
        self._transcript = Transcript(parser, wanted, self._feeder.restored, budget)
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartElementHandler = self._on_root
        parser.StartDoctypeDeclHandler = self._on_doctype
        parser.EndDoctypeDeclHandler = partial(self._transcript.keep_comments, True)
        parser.AttlistDeclHandler = self._on_attribute
        parser.EntityDeclHandler = self._on_entity
        parser.ExternalEntityRefHandler = self._on_external_entity
        parser.SkippedEntityHandler = self._on_undeclared_entity

    def read(self) -> kernel.XmlShape:
        try:
            self._feeder.feed(self._parser, self._budget)
            self._shape = self._scanned(self._transcript.prolog, self._transcript.body(), 0, ())
        except _Scanned:
            pass
        except expat.ExpatError as error:
            self._explain(expat.ErrorString(error.code), self._transcript.open_tag)
        finally:
            # The handlers refer back to this reader, and the cycle would keep the whole file in memory.
            self._transcript.close()
            del self._parser, self._transcript
        if self._shape is None:
            raise InputError(f"{self._name}: a name in this document breaks the rules of namespaces")
        return self._shape

    def _on_root(self, tag: str, attributes: list[str]) -> None:
        if not self._implies_namespace:
            start = self._feeder.offset(self._parser.CurrentByteIndex)
            if shape := self._scanned(self._transcript.prolog, self._utf8, start, self._tokenized):
                self._shape = shape
                raise _Scanned
        self._transcript.begin(tag, attributes)

    def _scanned(self, prolog: bytes, text: bytes, start: int, tokenized: Iterable[str]) -> kernel.XmlShape | None:
        attributes, has_text, all_nodes = self._wanted
        # A test may spell any name, but only one in UTF-8 can match.
        names = [name.encode(errors="replace").decode() for name in attributes]
        shape = kernel.scan_xml(self._budget, prolog, text, start, all_nodes, has_text, names, list(tokenized))
        return shape if shape and are_names(shape[0]) else None

    def _on_attribute(self, element: str, name: str, type: str, default: str | None, _: int) -> None:
        if type != "CDATA":
            self._tokenized.append(name)
        if self._wanted.all_nodes and default is not None and name.partition(":")[0] == "xmlns":
            # A default changes nothing if each such tag starts with the declaration anyway.
            start = b"<" + re.escape(encoded(element))
            lacking = re.compile(rb"%b(?![\w.:-]|\s+%b\s*=)" % (start, re.escape(encoded(name))))
            self._implies_namespace = self._implies_namespace or lacking.search(self._utf8) is not None

    def _on_doctype(self, name: str, address: str | None, public_id: str | None, _: object) -> None:
        self._dtd_address = address
        self._transcript.keep_comments(False)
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
