"""What the values of an XML Schema's simple type look like, and some that are valid.

Enumerations and the syntax of the common built-in types are modelled. Other facets only guide the search for examples,
which the library checks.
"""

from __future__ import annotations

import re
import string
from collections.abc import Iterator
from importlib import import_module
from itertools import islice
from typing import Any

from automata.documents.patterns import escaped
from automata.documents.schemas import SimpleType
from automata.documents.tests import BLANK
from automata.documents.xml_names import LOCAL_NAME, NAME_PART, NAME_START
from automata.support.budget import poll

XS = "{http://www.w3.org/2001/XMLSchema}"

# An enumeration with more characters is kept only if its blanks count, since it then needs no automaton.
MAX_ENUMERATED = 4000
_MOST_EXAMPLES, _LONGEST_EXAMPLE = 4, 10_000

_DECIMAL = r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)"
_DAY, _TIME = "-?[0-9]{4,}-[0-9]{2}-[0-9]{2}", r"[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?"
_ZONE = "(Z|[-+][0-9]{2}:[0-9]{2})?"
_NUMBERS = ("1", "0", "-1")
# By built-in type: a pattern that all its values match, and examples. A derived type takes its nearest entry.
_BUILT_IN: dict[str, tuple[str, tuple[str, ...]]] = {
    "boolean": ("true|false|1|0", ("true", "false")),
    "decimal": (_DECIMAL, _NUMBERS),
    "integer": ("[-+]?[0-9]+", _NUMBERS),
    "nonNegativeInteger": (r"\+?[0-9]+|-0+", _NUMBERS),
    "positiveInteger": (r"\+?0*[1-9][0-9]*", _NUMBERS),
    **dict.fromkeys(["float", "double"], (f"{_DECIMAL}([eE][-+]?[0-9]+)?|-?INF|NaN", _NUMBERS)),
    "date": (_DAY + _ZONE, ("2001-01-01",)),
    "dateTime": (f"{_DAY}T{_TIME}{_ZONE}", ("2001-01-01T00:00:00", "2001-01-01T00:00:00Z")),
    "time": (_TIME + _ZONE, ("00:00:00",)),
    "duration": ("-?P[0-9YMDTHS.]+", ("P1D",)),
    "gYear": ("-?[0-9]{4,}" + _ZONE, ("2001",)),
    "gYearMonth": (".+", ("2001-01",)),
    "gMonth": (".+", ("--01",)),
    "gMonthDay": (".+", ("--01-01",)),
    "gDay": (".+", ("---01",)),
    "hexBinary": ("[0-9A-Fa-f]*", ("00",)),
    "base64Binary": (".*", ("AAAA",)),
    "language": ("[A-Za-z][A-Za-z0-9-]*", ("en",)),
    "NMTOKEN": (f"[:{NAME_PART}]+", ("a",)),
    **dict.fromkeys(["Name", "QName"], (f"[:{NAME_START}][:{NAME_PART}]*", ("a",))),
    "NCName": (LOCAL_NAME, ("a",)),
}
_ANY = ".*", ("a",)
# Those whose value is the text itself, so that an enumeration lists the texts.
_TEXTUAL = ("string", "anyURI")
# The library's classes for lists and unions.
_COMPOUND = ("XsdList", "XsdUnion")


def simple_type(type: Any, fixed: str | None = None) -> SimpleType:
    """`type` is the library's. With `fixed`, that is its only value."""
    pattern, listed = _syntax(type, fixed)
    collapses = _white_space(type) == "collapse" and not hasattr(_variety(type), "member_types")
    candidates = dict.fromkeys([fixed] if fixed is not None else _candidates(type))
    valid = (text for text in sorted(candidates, key=lambda text: not text) if _is_valid(type, text))
    return SimpleType(listed or pattern, tuple(islice(valid, _MOST_EXAMPLES)), collapses)


def pieces_of(type: Any, fixed: str | None) -> str:
    """A pattern for the text nodes of an element of this type. Comments may cut its value anywhere."""
    values = _enumeration(type) if fixed is None else [fixed]
    if not values or not _is_textual(type) or sum(len(value) ** 3 for value in values) > 3 * MAX_ENUMERATED:
        return ".+"
    texts = [_collapsed(value) for value in values]
    parts = {text[start:end].strip(" ") for text in texts for end in range(len(text) + 1) for start in range(end)} - {
        ""
    }
    listed = "|".join(escaped(part).replace(" ", f"{BLANK}+") for part in sorted(parts))
    return f"{BLANK}+" + f"|{BLANK}*({listed}){BLANK}*" * bool(parts)


def lineage(type: Any) -> Iterator[Any]:
    """The type, and those that it derives from."""
    while type is not None:
        yield type
        type = getattr(type, "base_type", None)


def built_in_names(type: Any) -> list[str]:
    """Of the built-in types that it derives from, the nearest first."""
    return [each.name.removeprefix(XS) for each in lineage(type) if (each.name or "").startswith(XS)]


def _variety(type: Any) -> Any:
    """The list or union that it restricts, or else the type itself."""
    return next((each for each in lineage(type) if each.__class__.__name__ in _COMPOUND), type)


def _is_textual(type: Any) -> bool:
    return _variety(type).__class__.__name__ not in _COMPOUND and any(name in _TEXTUAL for name in built_in_names(type))


def _white_space(type: Any) -> str:
    return next((each.white_space for each in lineage(type) if getattr(each, "white_space", None)), "preserve")


def _collapsed(text: str) -> str:
    return re.sub(f"{BLANK}+", " ", text).strip(" ")


def _enumeration(type: Any) -> list[str] | None:
    """As the schema spells it."""
    for each in lineage(type):
        if facet := getattr(each, "facets", {}).get(f"{XS}enumeration"):
            return [element.get("value") for element in facet]
        if each is _variety(type) is not type:
            break
    return None


def _syntax(type: Any, fixed: str | None) -> tuple[str, tuple[str, ...]]:
    """A pattern that all valid texts match, and the texts themselves if they are few."""
    variety, values = _variety(type), _enumeration(type) if fixed is None else [fixed]
    if members := getattr(variety, "member_types", None):
        patterns = [_syntax(member, None)[0] for member in members]
        return "|".join(f"({each})" for each in patterns) if sum(map(len, patterns)) <= MAX_ENUMERATED else ".*", ()
    if variety.__class__.__name__ == "XsdList":
        return ".*", ()
    names, blanks = built_in_names(type), _white_space(type)
    pattern, _ = next((_BUILT_IN[name] for name in names if name in _BUILT_IN), _ANY)
    is_short = values is not None and sum(len(value) + 2 for value in values) <= MAX_ENUMERATED
    is_textual = _is_textual(type)
    if values and is_short and is_textual:
        gap = {"preserve": " ", "replace": BLANK, "collapse": f"{BLANK}+"}[blanks]
        texts = (_collapsed(value) if blanks == "collapse" else value for value in values)
        pattern = "|".join(escaped(text).replace(" ", gap) for text in texts)
    elif values and is_short and "integer" in names and all(value.isascii() and value.isdigit() for value in values):
        pattern = "|".join(rf"\+?0*{int(value)}" if int(value) else "[-+]?0+" for value in values)
    if blanks == "collapse" and pattern != ".*":
        pattern = f"{BLANK}*({pattern}){BLANK}*"
    return pattern, tuple(values) if values and is_textual and blanks == "preserve" else ()


def _candidates(type: Any) -> Iterator[str]:
    """Texts that may be valid, the plainest first."""
    poll()
    if values := _enumeration(type):
        yield from values[: 2 * _MOST_EXAMPLES]
        return
    variety, facets = _variety(type), [facet for each in lineage(type) for facet in getattr(each, "facets", {}).items()]
    lengths = [facet.value for name, facet in facets if name in (f"{XS}length", f"{XS}minLength")]
    lengths = [length for length in lengths if length <= _LONGEST_EXAMPLE]
    if variety.__class__.__name__ == "XsdList":
        items = simple_type(variety.item_type).examples[:1]
        yield from (" ".join([item] * length) for item in items for length in (1, *lengths))
    for member in getattr(variety, "member_types", ()):
        yield from simple_type(member).examples
    _, examples = next((_BUILT_IN[name] for name in built_in_names(type) if name in _BUILT_IN), _ANY)
    yield from examples
    yield from (text * length for length in lengths for text in (examples[0], "a"))
    yield from ("AAAA" * (length // 3) + ("", "AA==", "AAA=")[length % 3] for length in lengths)
    bounds = [facet for name, facet in facets if name and name.endswith("clusive")]
    yield from (facet.elem.get("value", "").strip() for facet in bounds)
    for facet in (facet for facet in bounds if "Exclusive" in facet.elem.tag and hasattr(facet.value, "real")):
        yield from (str(facet.value + step) for step in (1, -1))
        yield from (str((facet.value + other.value) / 2) for other in bounds if other is not facet)
    for patterns in (each.patterns.patterns for each in lineage(type) if getattr(each, "patterns", None)):
        yield from (_matching(pattern.pattern, repeats) for pattern in patterns for repeats in (0, 1, *lengths))
    yield ""


def _is_valid(type: Any, text: str) -> bool:
    try:
        return bool(type.is_valid(text))
    except (ValueError, ArithmeticError):
        return False


def _matching(pattern: str, repeats: int) -> str:
    """A guess at a text for a pattern of Python's, where each part comes this often if its bounds allow."""

    def text_of(parts: Any) -> str:
        return "".join(piece(str(operator), argument) for operator, argument in parts)[:_LONGEST_EXAMPLE]

    def piece(operator: str, argument: Any) -> str:
        if operator == "BRANCH":
            return text_of(argument[1][0])
        if operator == "SUBPATTERN":
            return text_of(argument[-1])
        if operator.endswith("_REPEAT"):
            least, most, part = argument
            return (text := text_of(part)) * min(max(least, repeats), most, _LONGEST_EXAMPLE // (len(text) or 1))
        if operator == "LITERAL":
            return chr(argument)
        if operator not in ("IN", "ANY", "NOT_LITERAL"):
            return ""
        one = compiler.compile(parser.SubPattern(parser.State(), [(getattr(parser, operator), argument)]))
        ranges = [own if isinstance(own, tuple) else (own,) for _, own in argument] if operator == "IN" else []
        firsts = (chr(own[0]) for own in ranges if type(own[0]) is int)
        return next(filter(one.fullmatch, (*"a1A", *string.printable[:95], *firsts)), "")

    # The standard library has no public parser for its patterns. Should this one change, examples are only missed.
    try:
        parser, compiler = import_module("re._parser"), import_module("re._compiler")
        return text_of(parser.parse(pattern))
    except (ImportError, AttributeError, TypeError, re.error):
        return ""
