"""Reads what an .mso file says about documents: tests on values, XPath, and the schema."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from automata.documents import tests
from automata.documents.tests import ValueTest
from automata.support.errors import InputError, LimitError
from msoc.files.mso.tokens import Cursor, Word, is_quoted
from msoc.logic.formulas import Predicate

if TYPE_CHECKING:
    from automata.documents.schemas import Schema

T = TypeVar("T")

_XML_NAME = re.compile(r"[^\W\d][\w.:]*(?:-(?!>)[\w.:]*)*|\*")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?(?!\w)")
_OPERATORS = (*tests.COMPARISONS, *tests.TEXT_OPERATORS)
_SUBJECTS = (tests.LABEL, tests.TEXT, tests.STRING, tests.FIRST_TEXT, tests.ANY_TEXT)
_ESCAPE = r"\\u[dD][89abAB]..\\u....|\\u....|\\.|."


def starts_test(cursor: Cursor) -> bool:
    """`text(x)` alone is about the label text."""
    return cursor.token == "@" or (cursor.token in _SUBJECTS and cursor.peek() == "(" and cursor.peek(4) in _OPERATORS)


def read_subject(cursor: Cursor) -> str:
    if cursor.take("@"):
        return tests.attribute(_xml_name(cursor, "the name of an attribute"))
    return cursor.name("a test")


def read_test(cursor: Cursor, subject: str) -> ValueTest:
    """From after the node."""
    if (operator := cursor.token) not in _OPERATORS:
        return ValueTest(subject)
    if subject == "@*":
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
    test = ValueTest(subject, operator, cursor.letter().text)
    if operator == "matches":
        _placed(cursor, start, lambda: test.automaton)
    return test


def read_xpath(cursor: Cursor, word: Word, arity: int) -> Predicate:
    """`word` is the quoted expression."""
    from msoc.xpath.syntax import Fault
    from msoc.xpath.translation import xpath_predicate

    try:
        return _placed(cursor, word.start, lambda: xpath_predicate(word.text, arity))
    except Fault as fault:
        written = re.compile(_ESCAPE).finditer(cursor.source.text, word.start + 1)
        offset = next((found.start() for place, found in enumerate(written) if place == fault.at), word.start)
        raise cursor.error(offset, fault.cause, fault.advice) from None


def read_schema(cursor: Cursor, known: Schema | None) -> Schema:
    """From after the keyword to after the semicolon. If it is `known` already, no file is opened."""
    from msoc.files.dtd import reader

    if not is_quoted(cursor.token):
        raise cursor.unexpected("a file name in double quotes", 'write schema "FILE.dtd" ROOT;')
    file = cursor.letter()
    root = _xml_name(cursor, "the name of the root element")
    cursor.expect(";")
    return known or _placed(
        cursor, file.start, lambda: reader.read_schema(file.text, os.path.dirname(cursor.source.name), root)
    )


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
