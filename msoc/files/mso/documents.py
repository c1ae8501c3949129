"""Reads what an .mso file says about documents: tests on values, XPath, and the schema."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeVar

from automata.alphabet import OPENING_QUOTES, quote, unquote_exactly
from automata.documents import tests
from automata.documents.tests import ValueTest
from automata.documents.xml_names import ATTRIBUTE, ELEMENT, TEXT_NODE, XML_NAMESPACE, NodeName
from automata.support.errors import InputError, LimitError
from automata.support.notices import warn
from msoc.files.mso.tokens import Cursor, Word, is_quoted, token_at
from msoc.logic import formulas as f
from msoc.logic.formulas import Predicate
from msoc.logic.terms import Variable

if TYPE_CHECKING:
    from automata.documents.schemas import Schema

T = TypeVar("T")
# By prefix. None unless the alphabet is xml.
Namespaces = Mapping[str, str] | None

_XML_NAME = re.compile(r"[^\W\d][\w.:]*(?:-(?!>)[\w.:]*)*|\*")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?(?!\w)")
_OPERATORS = (*tests.COMPARISONS, *tests.TEXT_OPERATORS)
_SUBJECTS = (tests.LABEL, tests.TEXT, tests.STRING, tests.FIRST_TEXT, tests.ANY_TEXT, *tests.XML_SUBJECTS)
_ESCAPE = r"\\u[dD][89abAB]..\\u....|\\u....|\\.|."


def starts_test(cursor: Cursor) -> bool:
    """`text(x)` alone is about the label text."""
    return cursor.token == "@" or (cursor.token in _SUBJECTS and cursor.peek() == "(" and cursor.peek(4) in _OPERATORS)


def read_subject(cursor: Cursor, namespaces: Namespaces) -> str:
    """Under `alphabet xml`, that of an attribute is its label."""
    start = cursor.start
    if not cursor.take("@"):
        subject = cursor.name("a test")
        if namespaces is None and subject in tests.XML_SUBJECTS:
            raise cursor.error(start, f"{subject} is a test on the nodes of XPath", "write 'alphabet xml;'")
        if namespaces is not None and subject == tests.TEXT:
            advice = "test string(x), or any_text(x), or the value(y) of a text node y"
            raise cursor.error(start, "under `alphabet xml` text is in nodes of its own, and is not joined", advice)
        return subject
    name = _xml_name(cursor, "the name of an attribute")
    if namespaces is not None:
        return read_label(cursor, Word(f"@{name}", start), namespaces)
    if (subject := tests.attribute(name)) != f"@{name}":
        warn(f"the prefix of @{name} is ignored, and any namespace matches: use `alphabet xml;` or --namespace")
    return subject


def read_label(cursor: Cursor, word: Word, namespaces: Mapping[str, str]) -> str:
    """Under `alphabet xml`, with a prefix replaced by its namespace."""
    from msoc.xpath.node_tests import namespace_of

    text = _exact(cursor, word)
    name = NodeName.of_label(text)
    if name.uri or name.kind not in (ELEMENT, ATTRIBUTE) or not name.prefix:
        return text
    return name._replace(uri=_at_fault(cursor, word, lambda: namespace_of(name.prefix, namespaces))).label


def read_test(cursor: Cursor, subject: str, node: Variable, is_xml: bool) -> f.Formula:
    """From after the node. Under `alphabet xml`, attributes and text are the node's children."""
    test = _value_test(cursor, subject, is_xml)
    if not is_xml or subject in (tests.STRING, *tests.XML_SUBJECTS):
        return f.Labelled(test, node)
    if subject == tests.LABEL:
        return f.Labelled(ValueTest(tests.LOCAL, test.operator, test.operand), node)
    from msoc.xpath.node_tests import has_attribute, has_kind

    child, earlier = (Variable(name) for name in ("uv" if node.name in ("y", "z") else "yz"))
    on_value = [ValueTest(tests.VALUE, test.operator, test.operand)] * (test.operator != tests.PRESENT)
    if subject.startswith("@"):
        return has_attribute(subject, node, child, *on_value)
    parts = [f.Atom("child", node, child), has_kind(TEXT_NODE, child), f.Labelled(on_value[0], child)]
    if subject == tests.FIRST_TEXT:
        is_earlier = [f.Atom("child", node, earlier), has_kind(TEXT_NODE, earlier), f.Atom("before", earlier, child)]
        parts.append(~f.Exists([earlier], f.And(is_earlier)))
    return f.Exists([child], f.And(parts))


def _value_test(cursor: Cursor, subject: str, is_xml: bool) -> ValueTest:
    if (operator := cursor.token) not in _OPERATORS:
        return ValueTest(subject)
    if subject == "@*" and not is_xml:
        raise cursor.error(cursor.start, "of @*, only whether there is one can be tested", "name the attribute")
    cursor.advance()
    start = cursor.start
    if operator in tests.COMPARISONS and (number := _NUMBER.match(cursor.source.text, start)):
        cursor.seek(number.end())
        return ValueTest(subject, operator, float(number[0]))
    if operator in ("<", "<=", ">", ">=") or not is_quoted(cursor.token):
        expected = "a number" if operator in tests.COMPARISONS else "a text in double quotes"
        expected += " or a text in double quotes" * (operator in ("=", "!="))
        raise cursor.unexpected(expected, "MSO can compare a value only with a constant")
    word = cursor.letter()
    test = ValueTest(subject, operator, _exact(cursor, word) if is_xml else word.text)
    if operator == "matches":
        _placed(cursor, start, lambda: test.automaton)
    return test


def read_xpath(cursor: Cursor, word: Word, arity: int, namespaces: Namespaces) -> Predicate:
    """`word` is the quoted expression."""
    from msoc.xpath.translation import xpath_predicate

    text = word.text if namespaces is None else _exact(cursor, word)
    return _at_fault(cursor, word, lambda: xpath_predicate(text, arity, namespaces))


def read_namespace(cursor: Cursor, namespaces: dict[str, str]) -> None:
    """From after the keyword to after the semicolon."""
    start = cursor.start
    prefix = _xml_name(cursor, "a prefix")
    cursor.expect("=", 'write namespace m = "URI";')
    if not is_quoted(cursor.token):
        raise cursor.unexpected("a namespace in double quotes")
    uri = _exact(cursor, cursor.letter())
    cursor.expect(";")
    if not re.fullmatch(r"[^\W\d][\w.-]*", prefix) or prefix == "xmlns":
        raise cursor.error(start, f"{quote(prefix)} is no prefix", "in XPath a name without a prefix has no namespace")
    if not uri:
        raise cursor.error(start, "a prefix cannot stand for no namespace", "write the name without a prefix")
    if (known := XML_NAMESPACE if prefix == "xml" else namespaces.setdefault(prefix, uri)) != uri:
        raise cursor.error(start, f"the prefix {prefix} already stands for {known}")


def read_schema(cursor: Cursor, known: Schema | None, is_xml: bool) -> Schema:
    """From after the keyword to after the semicolon. If it is `known` already, no file is opened."""
    from msoc.files import schemas

    if not is_quoted(cursor.token) and cursor.token not in schemas.BUILT_IN:
        advice = 'write schema "FILE.dtd" ROOT; or schema "FILE.xsd" ROOT; or schema json; or schema python;'
        raise cursor.unexpected("a file name in double quotes", advice)
    file = cursor.letter()
    if not file.quoted and is_xml:
        raise cursor.error(file.start, f"the schema {file.text} is not one of XML", "write 'alphabet unranked;'")
    root = _xml_name(cursor, "the name of the root element") if file.quoted else ""
    cursor.expect(";")
    if known or not file.quoted:
        return known or schemas.built_in(file.text)
    folder = os.path.dirname(cursor.source.name)
    return _placed(cursor, file.start, lambda: schemas.read_schema(file.text, folder, root))


def _exact(cursor: Cursor, word: Word) -> str:
    """A quoted text with its accents as the file has them, since XPath composes none."""
    source = cursor.source
    if not word.quoted:
        return word.text
    written, start, end = token_at(source.text, word.start)
    if source.uncomposed != source.as_saved:
        # Composing leaves quotation marks alone, so they are counted to find the same place.
        marks = re.compile(f"[{OPENING_QUOTES}»]")
        places = [found.start() for found in marks.finditer(source.uncomposed)]
        first, after = (len(marks.findall(source.text, 0, offset)) for offset in (start, end))
        written = source.uncomposed[places[first] : places[after - 1] + 1]
    return unquote_exactly(written)


def _at_fault(cursor: Cursor, word: Word, translate: Callable[[], T]) -> T:
    """Gives a fault in a quoted text its place in the file."""
    from msoc.xpath.syntax import Fault, NeedsAllNodes

    try:
        return _placed(cursor, word.start, translate)
    except Fault as fault:
        written = re.compile(_ESCAPE).finditer(cursor.source.text, word.start + 1)
        offset = next((found.start() for place, found in enumerate(written) if place == fault.at), word.start)
        error = cursor.error(offset, fault.cause, fault.advice)
        # The command line then tries again under `alphabet xml`.
        vars(error)["_needs_xml"] = isinstance(fault, NeedsAllNodes)
        raise error from None


def _xml_name(cursor: Cursor, expected: str) -> str:
    """Such names hold - . and :, so here they need no quotes."""
    if is_quoted(cursor.token):
        return cursor.letter().text
    if not (name := _XML_NAME.match(cursor.source.text, cursor.start)):
        raise cursor.unexpected(expected)
    cursor.seek(name.end())
    return name[0]


def _placed(cursor: Cursor, start: int, work: Callable[[], T]) -> T:
    """Gives this place to errors that have none."""
    try:
        return work()
    except InputError as error:
        raise error if error.place else cursor.error(start, error.cause, error.advice) from None
    except LimitError as error:
        if error.limit not in ("pattern size", "nesting", "constant"):
            raise
        raise cursor.source.past_limit(start, error.message, error.limit) from None
