"""Tests on the label, the attributes and the text of one node."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from automata.alphabet import quote
from automata.documents.values import Wanted, attribute_name, local_name
from automata.support.caching import cached

if TYPE_CHECKING:
    from automata.regular import WordAutomaton

# What a test looks at, unless that is an attribute, such as "@id".
LABEL = "label"
# The node's own text nodes, joined.
TEXT = "text"
# All the text in the node and below it: XPath's string value.
STRING = "string"
# As XPath's text() has them: the first of the node's text nodes, and any one of them.
FIRST_TEXT, ANY_TEXT = "first_text", "any_text"
# Under `alphabet xml` there are STRING and these: the node's kind, what XPath's functions on names give, and the value
# of a node that is no element and not the document.
XML_SUBJECTS = KIND, NAME, LOCAL, NAMESPACE, VALUE = "kind", "name", "local_name", "namespace", "value"

PRESENT = "present"
TEXT_OPERATORS = ("starts", "ends", "contains", "matches")
COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

BLANK = "[ \t\n\r]"
# XPath's numbers, with the exponents that JSON has.
NUMERAL = rf"{BLANK}*-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?{BLANK}*"
_IS_NUMERAL = re.compile(NUMERAL).fullmatch


class ValueTest(str):
    """Stands in formulas and alphabets where a label does, though a node may pass several. Its text identifies it.

    A number as the `operand` compares numbers. An attribute or text node that is absent passes no test.
    """

    subject: str
    operator: str
    operand: str | float

    def __new__(cls, subject: str, operator: str = PRESENT, operand: str | float = "") -> ValueTest:
        # No file can spell a label with a NUL character unless it is escaped, and no XML name has one.
        test = super().__new__(cls, f"\0{subject}\0{operator}\0{operand!r}")
        test.subject, test.operator, test.operand = subject, operator, operand
        return test

    def __reduce__(self) -> tuple[type[ValueTest], tuple[object, ...]]:
        return ValueTest, (self.subject, self.operator, self.operand)

    @property
    def is_numeric(self) -> bool:
        return not isinstance(self.operand, str)

    @property
    def description(self) -> str:
        """As in `@n > 1`."""
        if self.operator == PRESENT:
            return self.subject
        operand = repr(self.operand) if isinstance(self.operand, str) else numeral(self.operand)
        return f"{self.subject} {self.operator} {operand}"

    def applied_to(self, variable: str) -> str:
        """As an .mso file writes it."""
        name = self.subject.removeprefix("@")
        subject = self.subject if re.fullmatch(r"[^\W\d][\w:-]*|\*", name) else "@" + quote(name)
        if self.operator == PRESENT:
            return f"{subject}({variable})"
        operand = quote(self.operand) if isinstance(self.operand, str) else numeral(self.operand)
        return f"{subject}({variable}) {self.operator} {operand}"

    def holds(self, value: str) -> bool:
        """For one value. The kernel tests whole columns of them."""
        if not isinstance(operand := self.operand, str):
            return COMPARISONS[self.operator](number(value), operand)
        match self.operator:
            case "=" | "!=":
                return (value == operand) == (self.operator == "=")
            case "starts":
                return value.startswith(operand)
            case "ends":
                return value.endswith(operand)
            case "contains":
                return operand in value
            case "matches":
                return self.automaton.accepts(value)
        return True

    @cached
    def automaton(self) -> WordAutomaton:
        """Whether it accepts a value decides the test. Of a numeric test, it only decides if the value is a number."""
        from automata.documents.patterns import read_pattern
        from automata.regular import ANYTHING, literal, sequence, word_automaton

        if not isinstance(self.operand, str) or self.operator == "matches":
            return word_automaton(read_pattern(self.operand if isinstance(self.operand, str) else NUMERAL), "a pattern")
        before = [ANYTHING] * (self.operator in ("ends", "contains"))
        after = [ANYTHING] * (self.operator in ("starts", "contains", PRESENT))
        return word_automaton(sequence([*before, literal(self.operand), *after]), "a text in a test")


def number(text: str) -> float:
    """As XPath's number(): what is no numeral is NaN, which differs from every number and is below or above none."""
    return float(text) if _IS_NUMERAL(text) else float("nan")


def numeral(value: float) -> str:
    """Reads back as the same number."""
    return repr(value).replace("inf", "1e999").replace("e+", "e").removesuffix(".0")


def attribute(name: str) -> str:
    """The subject for an attribute."""
    return "@" + attribute_name(name)


def wanted_by(labels: Iterable[str], is_xml: bool = False) -> Wanted:
    """What the tests among these labels look at."""
    subjects = {label.subject for label in labels if isinstance(label, ValueTest)}
    if is_xml:
        return Wanted(text=not subjects.isdisjoint((VALUE, STRING)), all_nodes=True)
    attributes = {subject for subject in subjects if subject.startswith("@")}
    return Wanted(frozenset(local_name(name[1:]) for name in attributes), bool(subjects - attributes - {LABEL}))
