"""Folds MONA's expressions into syntax trees. Formulas, terms and integers share one grammar; types come later."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from automata.support.budget import Budget
from automata.support.errors import InputError
from automata.support.recursion import Recursive
from automata.support.source import Source
from msoc.mona.tokens import MODES, REFUSED, Tokens


class Node:
    """An expression or a declaration. Its kind is mostly the keyword or sign at `offset`.

    var0, var1, var2 and const have one name as `text`, and its where clause or value as their only part, if any.
    ex, all, let, pred, macro and defaultwhere have such nodes as their parts, followed by the body.
    A name, a call, a pred, a macro, allpos and lastpos have a name as `text`; a number and `.` have digits; a phrase
    has its spelling; include, import, export and verify have a string. The parts of import are `->` nodes, with a name
    as `text` and one part. `&` and `|` have two parts or more. `t + n % m` is "+%", and `-n` is "negative".
    """

    __slots__ = ("kind", "offset", "parts", "text")

    def __init__(self, kind: str, offset: int, parts: Sequence[Node] = (), text: str = "") -> None:
        self.kind = kind
        self.offset = offset
        self.parts = parts
        self.text = text


# How tightly each operator binds.
_ANY, _NOT, _MEMBERSHIP, _COMPARISON, _EXTREMUM, _SUM, _PRODUCT, _POSTFIX = 0, 5, 6, 7, 8, 12, 13, 14
_LEVELS = {
    "<=>": 1,
    "=>": 2,
    "|": 3,
    "&": 4,
    **dict.fromkeys(("in", "notin", "sub"), _MEMBERSHIP),
    **dict.fromkeys(("=", "~=", "<", "<=", ">", ">="), _COMPARISON),
    "union": 9,
    "inter": 10,
    "\\": 11,
    **dict.fromkeys("+-", _SUM),
    **dict.fromkeys("*/%", _PRODUCT),
    **dict.fromkeys(".^", _POSTFIX),
}
_PREFIXES = {"(": _ANY, "~": _NOT, "min": _EXTREMUM, "max": _EXTREMUM, "-": _POSTFIX}
QUANTIFIERS = ("ex0", "ex1", "ex2", "all0", "all1", "all2")
LETS = ("let0", "let1", "let2")
VARIABLES = ("var0", "var1", "var2")


def described(kind: str) -> str:
    return f"a {kind}" if kind in ("name", "number", "string") else f"'{kind}'"


class Parser:
    """`at` is the number of the token at hand."""

    def __init__(self, source: Source, budget: Budget, tokens: Tokens) -> None:
        self.source = source
        self.budget = budget
        self.kinds, self.texts, self.offsets = tokens
        self.at = 0

    def accept(self, kind: str) -> bool:
        found = self.kinds[self.at] == kind
        self.at += found
        return found

    def expect(self, kind: str) -> str:
        if not self.accept(kind):
            raise self.unexpected(described(kind))
        return self.texts[self.at - 1]

    def string(self) -> str:
        """Without its quotes."""
        start, text = self.offsets[self.at], self.expect("string")
        self.source.require_decoded(start, start + len(text))
        return text[1:-1]

    def unexpected(self, wanted: str) -> InputError:
        kind, text, offset = self.kinds[self.at], self.texts[self.at], self.offsets[self.at]
        if kind in REFUSED:
            return self.source.error(offset, f"MONA's {REFUSED[kind]} are not supported (found '{text}')")
        found = "the end of the file" if kind == "end" else f"'{text}'"
        advice = "the mode must be the first thing in the file" if kind in MODES else ""
        return self.source.error(offset, f"expected {wanted}, found {found}", advice)

    def listed(self, item: Callable[[], Recursive[Node]]) -> Recursive[list[Node]]:
        items = [(yield item())]
        while self.accept(","):
            items.append((yield item()))
        return items

    def variables(self, kind: str, are_parameters: bool = False) -> Recursive[list[Node]]:
        """Names with their where clauses, up to a comma that no name follows."""
        nodes = []
        while True:
            self.budget.poll()
            nodes.append(node := Node(kind, self.offsets[self.at], (), self.expect("name")))
            if self.kinds[self.at] == "where":
                if kind == "var0" and are_parameters:
                    raise self.source.error(self.offsets[self.at], "a Boolean parameter cannot have a where clause")
                self.at += 1
                node.parts = [(yield self.expression())]
            if self.kinds[self.at] != "," or self.kinds[self.at + 1] in VARIABLES:
                return nodes
            self.at += 1

    def definition(self, kind: str, level: int) -> Recursive[Node]:
        offset, name = self.offsets[self.at], self.expect("name")
        self.expect("=")
        return Node(kind, offset, ((yield self.expression(level)),), name)

    def expression(self, floor: int = _ANY) -> Recursive[Node]:
        """Reads as far as the operators bind more tightly than `floor`."""
        kinds, texts, offsets, at = self.kinds, self.texts, self.offsets, self.at
        # Each operator or parenthesis that waits for an operand: the floor around it, its kind, offset and parts.
        waiting: list[tuple[int, str, int, list[Node]]] = []
        while True:
            self.budget.poll()
            kind = kinds[at]
            if kind in _PREFIXES:
                waiting.append((floor, "negative" if kind == "-" else kind, offsets[at], []))
                floor, at = _PREFIXES[kind], at + 1
                continue
            if kind in ("phrase", "number") or (kind == "name" and kinds[at + 1] != "("):
                node, at = Node(kind, offsets[at], (), texts[at]), at + 1
            else:
                self.at = at
                node = yield from self.operand()
                at = self.at
            while (level := _LEVELS.get(kind := kinds[at], _ANY)) <= floor or level == _POSTFIX > floor:
                if level > floor:
                    self.at = at + 1
                    node = Node(kind, offsets[at], (node,), self.expect("number") if kind == "." else "")
                    at = self.at
                    continue
                if not waiting:
                    self.at = at
                    return node
                if kind == waiting[-1][1] and kind in ("&", "|"):
                    waiting[-1][3].append(node)
                    break
                floor, operator, offset, parts = waiting.pop()
                if operator == "(":
                    if kind != ")":
                        self.at = at
                        raise self.unexpected("')'")
                    at += 1
                    # `t + (n % m)` must not pass for `t + n % m`.
                    if node.kind == "%":
                        node.kind = "(%)"
                elif node.kind == "%" and operator in ("+", "-"):
                    node = Node(operator + "%", offset, [*parts, *node.parts])
                else:
                    parts.append(node)
                    node = Node(operator, offset, parts)
            else:
                waiting.append((floor, kind, offsets[at], [node]))
                # => and <=> group to the right.
                floor = level - (kind in ("=>", "<=>"))
            at += 1

    def operand(self) -> Recursive[Node]:
        kind, text, offset = self.kinds[self.at], self.texts[self.at], self.offsets[self.at]
        self.at += 1
        parts: list[Node] = []
        if kind in QUANTIFIERS:
            parts = yield from self.variables("var" + kind[-1])
            self.expect(":")
            parts.append((yield self.expression()))
        elif kind in LETS:
            parts = yield self.listed(lambda: self.definition("var" + kind[-1], _MEMBERSHIP))
            self.expect("in")
            parts.append((yield self.expression()))
        elif kind == "import":
            self.expect("(")
            text = self.string()
            while self.accept(","):
                start, name = self.offsets[self.at], self.expect("name")
                self.expect("->")
                parts.append(Node("->", start, [Node("name", self.offsets[self.at], (), self.expect("name"))], name))
            self.expect(")")
        elif kind == "{":
            if not self.accept("}"):
                parts = yield self.listed(self.element)
                self.expect("}")
        # pconst is no keyword: it may name anything, yet a call of it is always MONA's own function.
        elif kind == "name" and text != "pconst":
            kind = "call"
            self.expect("(")
            if not self.accept(")"):
                parts = yield self.listed(self.expression)
                self.expect(")")
        elif kind in ("restrict", "prefix", "export") or (
            text in ("empty", "root", "pconst") and self.kinds[self.at] == "("
        ):
            kind = text
            self.expect("(")
            if kind == "export":
                text = self.string()
                self.expect(",")
            parts = [(yield self.expression())]
            if kind == "root" and self.accept(","):
                raise self.unexpected("')'")
            self.expect(")")
        elif kind not in ("true", "false", "empty", "root"):
            self.at -= 1
            raise self.unexpected("a formula or a term")
        return Node(kind, offset, parts, text)

    def element(self) -> Recursive[Node]:
        first: Node = yield self.expression()
        if self.kinds[self.at : self.at + 2] != [",", "..."]:
            return first
        offset = self.offsets[self.at + 1]
        self.at += 2
        self.expect(",")
        return Node("...", offset, (first, (yield self.expression())))
