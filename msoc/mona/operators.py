"""The types and meanings of MONA's operators: everything that binds no name."""

from __future__ import annotations

from collections.abc import Sequence

from automata.support.budget import Budget
from automata.support.errors import InputError
from automata.support.source import Source
from msoc.logic.formulas import FALSE, TRUE, Formula
from msoc.mona import relations
from msoc.mona.builder import Builder
from msoc.mona.claims import Claim, demands
from msoc.mona.syntax import Node
from msoc.mona.terms import Interval, Terms, Value

# An integer stays one for as long as only integers are combined: `1 - 2 + 5` is 4, though `x - 2` stops at 0.
Meaning = Claim | Value | Interval | int

CONNECTIVES = frozenset(("~", "&", "|", "=>", "<=>"))
LARGEST_INTEGER = 2**31 - 1
ORDERS = ("a formula", "a position", "a set")

_WORDS_ONLY = frozenset(("+", "-", "+%", "-%", "min", "max", "pconst", "prefix"))
_TREES_ONLY = frozenset((".", "^", "root"))
# By sign: our relation, the order of each side, whether the sides change places, and whether it is negated.
_COMPARISONS = {
    "<": ("<", 1, 1, False, False),
    "<=": ("<=", 1, 1, False, False),
    ">": ("<", 1, 1, True, False),
    ">=": ("<=", 1, 1, True, False),
    "in": ("in", 1, 2, False, False),
    "notin": ("in", 1, 2, False, True),
    "sub": ("sub", 2, 2, False, False),
    "=": ("=", None, None, False, False),
    "~=": ("=", None, None, False, True),
}
_SET_OPERATIONS = {"union": "union", "inter": "inter", "\\": "minus"}


def order_of(meaning: Meaning) -> int:
    return 0 if isinstance(meaning, Claim) else 2 if isinstance(meaning, Value) and meaning.term.is_set else 1


class Operators:
    """`source` is the file that is being translated, for errors."""

    def __init__(self, source: Source, on_trees: bool, budget: Budget) -> None:
        self.source = source
        self.on_trees = on_trees
        self.build = Builder(budget)
        self.terms = Terms(self.build)

    def error(self, node: Node, cause: str, advice: str = "") -> InputError:
        return self.source.error(node.offset, cause, advice)

    def _mismatch(self, node: Node, meaning: Meaning, wanted: str) -> InputError:
        subject = f"'{node.text}'" if node.kind in ("name", "number") else "this"
        return self.error(node, f"type error: {subject} is {ORDERS[order_of(meaning)]}, but {wanted} is needed here")

    def claim(self, node: Node, meaning: Meaning) -> Claim:
        if not isinstance(meaning, Claim):
            raise self._mismatch(node, meaning, ORDERS[0])
        return meaning

    def value(self, node: Node, meaning: Meaning, order: int | None = None) -> Value:
        """A term of the given order, or of either."""
        if isinstance(meaning, Value) and (not order or meaning.term.is_set == (order == 2)):
            return meaning
        if not isinstance(meaning, int) or order == 2:
            raise self._mismatch(node, meaning, ORDERS[order] if order else "a position or a set")
        if self.on_trees:
            raise self.error(node, "a number is not a position in a tree", "write root, root.0, root.1, ...")
        return self.terms.number(self._natural(node, meaning))

    def typed(self, node: Node, meaning: Meaning, order: int) -> Claim | Value:
        return self.value(node, meaning, order) if order else self.claim(node, meaning)

    def integer(self, node: Node, meaning: Meaning) -> int:
        if not isinstance(meaning, int):
            raise self._mismatch(node, meaning, "an integer constant")
        return meaning

    def _natural(self, node: Node, meaning: Meaning) -> int:
        if (number := self.integer(node, meaning)) < 0:
            raise self.error(node, f"this is {number}, but it must not be negative")
        return number

    def _in_range(self, node: Node, number: int) -> int:
        if abs(number) > LARGEST_INTEGER:
            raise self.error(node, f"this integer is beyond {LARGEST_INTEGER}, the largest in MONA's language")
        return number

    def apply(self, node: Node, operands: Sequence[Meaning]) -> Meaning:
        """The meaning of `node`, from those of its parts."""
        kind = node.kind
        if kind in _COMPARISONS:
            return self._comparison(node, operands)
        if kind == "number":
            # Python refuses to convert very long numbers, and eleven digits are out of range already.
            return self._in_range(node, int(node.text.lstrip("0")[:11] or "0"))
        if kind in ("*", "/", "negative") or (kind in ("+", "-") and isinstance(operands[0], int)):
            return self._in_range(node, self._arithmetic(node, *map(self.integer, node.parts, operands)))
        if kind in ("true", "false"):
            return Claim(TRUE if kind == "true" else FALSE)
        if kind == "restrict":
            return Claim(TRUE, demands(self.claim(node.parts[0], operands[0])))
        if kind == "empty" and operands:
            return self.terms.atom("empty", self.value(node.parts[0], operands[0], 2))
        self.check_mode(node)
        return self._term(node, operands)

    def check_mode(self, node: Node) -> None:
        if node.kind in (_WORDS_ONLY if self.on_trees else _TREES_ONLY):
            modes = "ws1s and m2l-str" if self.on_trees else "ws2s and m2l-tree"
            raise self.error(node, f"'{node.kind.removesuffix('%')}' exists only in the modes {modes}")

    def _comparison(self, node: Node, operands: Sequence[Meaning]) -> Claim:
        relation, left_order, right_order, swapped, negated = _COMPARISONS[node.kind]
        left = self.value(node.parts[0], operands[0], left_order)
        right = self.value(node.parts[1], operands[1], right_order or order_of(left))
        atom = self.terms.atom(relation, right, left) if swapped else self.terms.atom(relation, left, right)
        return Claim(self.build.negation(atom.formula), atom.guards) if negated else atom

    def connective(self, kind: str, formulas: list[Formula]) -> Formula:
        if kind in ("&", "|"):
            return self.build.all_of(formulas) if kind == "&" else self.build.any_of(formulas)
        if kind == "~":
            return self.build.negation(*formulas)
        return self.build.implies(*formulas) if kind == "=>" else self.build.iff(*formulas)

    def _arithmetic(self, node: Node, left: int, right: int = 0) -> int:
        if node.kind != "/":
            return {"+": left + right, "-": left - right, "*": left * right, "negative": -left}[node.kind]
        if right == 0:
            raise self.error(node, "division by zero")
        quotient = abs(left) // abs(right)
        return quotient if (left < 0) == (right < 0) else -quotient

    def _term(self, node: Node, operands: Sequence[Meaning]) -> Meaning:
        kind, terms = node.kind, self.terms

        def operand(index: int, order: int | None = None) -> Value:
            return self.value(node.parts[index], operands[index], order)

        if kind in ("+", "-", "+%", "-%"):
            steps = self.integer(node.parts[1], operands[1]) * (1 if kind[0] == "+" else -1)
            if kind in ("+", "-"):
                return terms.move(relations.shift(steps), operand(0)) if steps else operand(0)
            return terms.apply(relations.modular_shift(steps), operand(0, 1), operand(2, 1))
        if kind == ".":
            if node.text.strip("01"):
                raise self.error(node, f"only the digits 0 and 1 may follow '.', not {node.text}")
            value = operand(0)
            for digit in node.text:
                value = terms.move(relations.CHILD[digit], value)
            return value
        if kind == "^":
            return terms.move(relations.PARENT, operand(0))
        if kind == "root":
            if operands:
                operand(0)
            return terms.apply(relations.ROOT)
        if kind in ("min", "max"):
            return terms.apply(relations.extremum(kind), operand(0, 2))
        if kind in _SET_OPERATIONS:
            return terms.operation(_SET_OPERATIONS[kind], operand(0, 2), operand(1, 2))
        if kind == "...":
            return Interval(operand(0, 1), operand(1, 1))
        if kind in ("{", "empty"):
            return terms.collection([e if isinstance(e, Interval) else operand(i, 1) for i, e in enumerate(operands)])
        if kind == "pconst":
            number = self._natural(node.parts[0], operands[0])
            return terms.collection([terms.number(bit) for bit in range(number.bit_length()) if number >> bit & 1])
        raise self.error(node, "'%' is allowed only in the forms t + n % m and t - n % m")
