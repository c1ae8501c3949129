"""From XPath's functions on strings to tests on the values themselves."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from automata.documents.patterns import escaped
from automata.documents.tests import BLANK, ValueTest
from msoc.logic import formulas as f
from msoc.xpath.counts import BEYOND_MSO, Sum, compared_natural, constant
from msoc.xpath.syntax import Fault

# An operator of ValueTest, and its operand.
Condition = tuple[str, str | float]
ANY_VALUE: Condition = ("starts", "")

ON_TEXT = {"contains": "contains", "starts-with": "starts", "ends-with": "ends"}

_NOTHING = r"[^\s\S]"
_SOLID = "[^ \t\n\r]"


class String(NamedTuple):
    """A value of the document, which `meets` conditions, after normalize-space(), translate() and padding."""

    meets: Callable[[Condition], f.Formula]
    is_normalized: bool = False
    # From characters to characters, none of them blank.
    translation: Mapping[str, str] = {}
    is_padded: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.is_normalized or self.translation or self.is_padded)

    def test(self, operator: str, text: str) -> f.Formula:
        """The operator is =, starts, ends or contains. If the value is padded, it is the last."""
        if self.is_plain:
            return self.meets((operator, text))
        if self.is_normalized and ("  " in text or not set(text).isdisjoint("\t\n\r")):
            # Only an empty value, once padded, has two blanks in a row.
            return self.meets(("matches", f"{BLANK}*")) if self.is_padded and text == "  " else f.FALSE
        is_start, is_end = operator in ("=", "starts"), operator in ("=", "ends")
        if text == " " and self.is_padded:
            return f.TRUE
        if text == " " and self.is_normalized:
            return self.meets(("matches", f".*{_SOLID}{BLANK}+{_SOLID}.*")) if operator == "contains" else f.FALSE
        gap, margin = (f"{BLANK}+", f"{BLANK}*") if self.is_normalized else (" ", "")
        before, after = margin if is_start else ".*", margin if is_end else ".*"
        if text.startswith(" ") and (self.is_padded or self.is_normalized):
            before = f"(.*{gap})?" if self.is_padded else _NOTHING if is_start else f".*{_SOLID}{gap}"
            text = text[1:]
        if text.endswith(" ") and (self.is_padded or self.is_normalized):
            after = f"({gap}.*)?" if self.is_padded else _NOTHING if is_end else f"{gap}{_SOLID}.*"
            text = text[:-1]
        return self.meets(
            ("matches", before + "".join(gap if sign == " " else self._origins(sign) for sign in text) + after)
        )

    def has_length(self, least: int) -> f.Formula:
        """At least that many characters. Of a normalized value, only whether it has one is known."""
        return self.meets(("matches", f".*{_SOLID}.*" if self.is_normalized else f".{{{least},}}"))

    def _origins(self, sign: str) -> str:
        """The pattern for the characters that are translated to this one."""
        origins = [origin for origin, image in self.translation.items() if image == sign]
        origins += [sign] * (sign not in self.translation)
        return "(" + "|".join(map(escaped, origins)) + ")" if origins else _NOTHING


class Number(NamedTuple):
    """A value of the document as a number, or else its length."""

    string: String
    is_length: bool = False

    def compared(self, sign: str, bound: float, at: int) -> f.Formula:
        string = self.string
        if string.is_padded or (string.translation and not self.is_length):
            raise Fault(at, "concat() and translate() are not supported in numbers")
        if not self.is_length:
            return string.meets((sign, bound))

        def length(size: int, is_exact: bool) -> f.Formula:
            if string.is_normalized and (size > 1 or is_exact):
                raise Fault(at, "the length of normalize-space() can only be compared with 0")
            return string.meets(("matches", f".{{{size}}}")) if is_exact else string.has_length(size)

        return compared_natural(sign, bound, length)


def on_strings(name: str, arguments: Sequence[str | String], at: int) -> f.Formula | str | String | Number | Sum:
    """What a function on strings, or =, gives."""
    match name, *arguments:
        case "string", value:
            return value
        case "string-length", value:
            return Sum(float(len(value)), {}) if isinstance(value, str) else Number(value, is_length=True)
        case "normalize-space", str(text):
            return re.sub(f"{BLANK}+", " ", text).strip(" ")
        case "normalize-space", String() as value:
            return value._replace(is_normalized=True, is_padded=False)
        case "translate", String(translation=earlier) as value, str(old), str(new) if not earlier:
            if len(new) < len(old) or re.search(BLANK, old + new):
                raise Fault(at, "translate() is only supported where it replaces characters that are not blank")
            return value._replace(translation=dict(reversed(list(zip(old, new, strict=False)))))
        case "concat", " ", String(is_padded=False) as value, " ":
            return value._replace(is_padded=True)
        case "concat", *texts if all(isinstance(text, str) for text in texts):
            return "".join(map(str, texts))
        case "=" | "contains" | "starts-with" | "ends-with", value, str(text):
            if isinstance(value, str):
                return constant(ValueTest("", ON_TEXT.get(name, name), text).holds(value))
            if name == "contains" or not value.is_padded:
                return value.test(ON_TEXT.get(name, name), text)
        case "contains" | "starts-with" | "ends-with", String(), String():
            raise Fault(at, f"comparing two paths or values of the document {BEYOND_MSO}", "compare with a constant")
    advice = "the one supported form is contains(concat(' ', @class, ' '), ' a ')" * (name == "concat")
    raise Fault(at, f"{name}() is not supported with these arguments", advice)
