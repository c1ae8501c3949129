"""The grammar of XPath 1.0, with its abbreviations written out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from automata.support.budget import poll
from automata.support.errors import LimitError
from automata.support.source import did_you_mean

MAX_NESTING = 40

AXES = (
    *("self", "child", "parent", "descendant", "descendant-or-self", "ancestor", "ancestor-or-self"),
    *("following-sibling", "preceding-sibling", "following", "preceding", "attribute", "namespace"),
)
ANY_NODE, TEXT_NODE = "node()", "text()"
_NODE_TYPES = ("node", "text", "comment", "processing-instruction")
# Loosest first.
_OPERATORS = (("or",), ("and",), ("=", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("*", "div", "mod"), ("|",))
_STRENGTHS = {sign: strength for strength, signs in enumerate(_OPERATORS) for sign in signs}

_NAME = r"[^\W\d][\w.\u00b7\u0300-\u036f-]*"
_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"""\s*({_NUMBER}|{_NAME}(?::(?:{_NAME}|\*))?|"[^"]*"|'[^']*'|//|::|\.\.|[!<>]=|\S|)""")
_PREFIX = re.compile(f"{_NAME}(?=:)")
_HABITS = {
    **dict.fromkeys("\"'", "this quote is not closed"),
    **dict.fromkeys("‘’“”„", "a text goes in straight quotes"),
    "&": "write and",
    "!": "write not(...)",
    "=": "one = compares",
    "$": "there are no variables: write the value itself",
}


class Fault(Exception):
    """What is wrong with an expression, and at which of its characters."""

    def __init__(self, at: int, cause: str, advice: str = "") -> None:
        self.at, self.cause, self.advice = at, cause, advice


class NeedsAllNodes(Fault):
    """The expression has no translation where only elements are nodes, but has one under `alphabet xml`."""

    def __init__(self, at: int, cause: str, advice: str = "") -> None:
        super().__init__(
            at, cause, "use `alphabet xml;`, which has all of XPath's nodes" + f"; or {advice}" * bool(advice)
        )


class Constant(NamedTuple):
    at: int
    value: str | float


class Call(NamedTuple):
    """Of a function or an operator. A sign is "negative". Only `or`, `and` and `|` have more than two operands."""

    at: int
    name: str
    arguments: tuple[Expression, ...]


class Step(NamedTuple):
    """`test` is a name, "*", or a type of node with its parentheses. `target` is what those of an instruction hold."""

    at: int
    axis: str
    test: str
    predicates: tuple[Expression, ...] = ()
    target: str | None = None


class Path(NamedTuple):
    """The steps start from the nodes of `start` that pass the `predicates`, or else from the context or document."""

    at: int
    steps: tuple[Step, ...]
    is_absolute: bool = False
    start: Expression | None = None
    predicates: tuple[Expression, ...] = ()


Expression = Constant | Call | Path


def parse(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.expression(0, 0)
    if parser.token:
        raise parser.unexpected("an operator")
    return expression


def prefixes(text: str) -> list[str]:
    """Those that the names in an expression have, but for xml."""
    found = (_PREFIX.match(token[1]) for token in _TOKEN.finditer(text))
    return list(dict.fromkeys(prefix[0] for prefix in found if prefix and prefix[0] != "xml"))


def with_prefixes(text: str, renamed: Mapping[str, str]) -> str:
    def replace(token: re.Match[str]) -> str:
        prefix = _PREFIX.match(token[1])
        return token[0].replace(prefix[0], renamed.get(prefix[0], prefix[0]), 1) if prefix else token[0]

    return _TOKEN.sub(replace, text)


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self.token, self._at, self._end = self._token_at(0)

    def _token_at(self, offset: int) -> tuple[str, int, int]:
        found = _TOKEN.match(self._text, offset)
        assert found
        return found[1], found.start(1), found.end()

    def _advance(self) -> str:
        poll()
        token = self.token
        self.token, self._at, self._end = self._token_at(self._end)
        return token

    def _take(self, token: str) -> bool:
        return self.token == token and bool(self._advance())

    def _expect(self, token: str) -> None:
        if not self._take(token):
            raise self.unexpected(token)

    def _following(self) -> str:
        return self._token_at(self._end)[0]

    def unexpected(self, expected: str) -> Fault:
        found = f"found {self.token[:40]}" if self.token else "but the XPath ends"
        return Fault(self._at, f"expected {expected}, {found}", _HABITS.get(self.token, ""))

    def expression(self, loosest: int, depth: int) -> Expression:
        """A name or * is an operator just where one may come."""
        if depth > MAX_NESTING:
            raise LimitError(f"this XPath is past the limit of {MAX_NESTING} levels of nesting", "nesting")
        at = self._at
        if self._take("-"):
            left: Expression = Call(at, "negative", (self.expression(_STRENGTHS["|"], depth + 1),))
        else:
            left = self._path(depth)
        while _STRENGTHS.get(self.token, -1) >= loosest:
            at, sign, operands = self._at, self.token, [left]
            depth += 1
            while (len(operands) < 2 or sign in ("or", "and", "|")) and self._take(sign):
                operands.append(self.expression(_STRENGTHS[sign] + 1, depth))
            left = Call(at, sign, tuple(operands))
        return left

    def _path(self, depth: int) -> Expression:
        at = self._at
        if start := self._primary(depth):
            predicates, steps = self._predicates(depth), self._further_steps(depth)
            return Path(at, steps, False, start, predicates) if predicates or steps else start
        if self.token == "/" and not re.match(r"[\w*@.]", self._following()):
            self._advance()
            return Path(at, (), True)
        if self.token in ("/", "//"):
            return Path(at, self._further_steps(depth), True)
        return Path(at, (self._step(depth), *self._further_steps(depth)))

    def _primary(self, depth: int) -> Expression | None:
        at, token = self._at, self.token
        if len(token) > 1 and token[0] in "\"'":
            return Constant(at, self._advance()[1:-1])
        if re.match(_NUMBER, token):
            return Constant(at, float(self._advance()))
        if self._take("("):
            inner = self.expression(0, depth + 1)
            self._expect(")")
            return inner
        if not re.match(_NAME, token) or token in _NODE_TYPES or self._following() != "(":
            return None
        self._advance()
        self._advance()
        arguments: list[Expression] = []
        while self._take(",") if arguments else self.token != ")":
            arguments.append(self.expression(0, depth + 1))
        self._expect(")")
        return Call(at, token, tuple(arguments))

    def _further_steps(self, depth: int) -> tuple[Step, ...]:
        steps = []
        while self.token in ("/", "//"):
            steps += [Step(self._at, "descendant-or-self", ANY_NODE)] * (self._advance() == "//")
            steps.append(self._step(depth))
        return tuple(steps)

    def _step(self, depth: int) -> Step:
        at, axis = self._at, "child"
        if self.token in (".", ".."):
            return Step(at, "self" if self._advance() == "." else "parent", ANY_NODE, self._predicates(depth))
        if self._take("@"):
            axis = "attribute"
        elif self._following() == "::":
            if (axis := self._advance()) not in AXES:
                raise Fault(at, f"unknown axis {axis}", did_you_mean(axis, AXES))
            self._advance()
        if self.token != "*" and not re.match(_NAME, self.token):
            raise self.unexpected("a step")
        test, target = self._advance(), None
        if self._take("("):
            if test not in _NODE_TYPES:
                raise Fault(at, f"{test}() is no step in XPath 1.0", "put it in a predicate")
            if test == "processing-instruction" and len(self.token) > 1 and self.token[0] in "\"'":
                target = self._advance()[1:-1]
            self._expect(")")
            test += "()"
        return Step(at, axis, test, self._predicates(depth), target)

    def _predicates(self, depth: int) -> tuple[Expression, ...]:
        predicates = []
        while self._take("["):
            predicates.append(self.expression(0, depth + 1))
            self._expect("]")
        return tuple(predicates)
