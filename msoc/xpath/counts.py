"""Numbers that count nodes, such as `position()`, `last()` and `count(p)`, and their comparison with constants."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from automata.documents.tests import COMPARISONS
from automata.support.errors import LimitError
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, forall, iff, negation
from msoc.logic.limits import require_small_constant
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables
from msoc.xpath.syntax import Fault

# A set of nodes, as what is said of its member.
Members = Callable[[Variable], f.Formula]
Order = Callable[[Variable, Variable], f.Formula]

BEYOND_MSO = "is beyond MSO"
MAX_POSITION = 10_000
_MOST_COUNTED_IN_A_SET = 100
SWAPPED = {"=": "=", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Ordering(NamedTuple):
    """A linear order on the nodes of an axis. They are a *chain* if all are siblings, or all are on one branch."""

    precedes: Order
    is_chain: bool

    def reversed(self) -> Ordering:
        return self._replace(precedes=lambda node, other: self.precedes(other, node))


class Predecessors:
    """The nodes `among` some that precede one `node`."""

    def __init__(self, among: Members, ordering: Ordering, node: Variable) -> None:
        self.among, (self.precedes, self.is_chain), self.node = among, ordering, node

    def __call__(self, other: Variable) -> f.Formula:
        return all_of([self.precedes(other, self.node), self.among(other)])

    def number(self, size: int, is_exact: bool, fresh: FreshNames) -> f.Formula:
        """There are that many, or at least that many. It takes so many steps back, by repeated doubling."""
        if size > MAX_POSITION:
            raise LimitError(f"this position is past the limit of {MAX_POSITION:,}", "constant")
        u, v, w = (fresh.variable(stem) for stem in "uvw")
        between = exists([w], self.among(w), self.precedes(u, w), self.precedes(w, v))
        body = all_of([self.among(u), self.precedes(u, v), negation(between)])
        others = [variable for variable in free_variables(body) if variable not in (u, v)]

        def named(formula: f.Formula) -> Order:
            return partial(f.Predicate("back", [*others, u, v], formula), *others)

        steps = one = named(body)
        for digit in f"{size:b}"[1:]:
            steps = named(exists([w], steps(u, w), steps(w, v)))
            steps = named(exists([w], steps(u, w), one(w, v))) if digit == "1" else steps
        is_first = negation(exists([w], self.among(w), self.precedes(w, u))) if is_exact else f.TRUE
        return exists([u], steps(u, self.node), is_first)


class Sum(NamedTuple):
    """`constant`, plus the size of each set times its factor. With a `modulus`, the remainder of that."""

    constant: float
    factors: dict[Members, float]
    modulus: int | None = None
    # The nodes before and after the context. Only these two sets are known to be disjoint.
    around: tuple[Members | None, ...] = ()

    def plus(self, other: Sum, times: float) -> Sum:
        mine, theirs = self.factors, other.factors
        factors = {key: factor for key in mine | theirs if (factor := mine.get(key, 0) + times * theirs.get(key, 0))}
        return Sum(self.constant + times * other.constant, factors, around=self.around or other.around)

    def single(self, at: int) -> tuple[Members, float]:
        """The one set that is counted, and its factor."""
        [factor, *others] = set(self.factors.values())
        if others or (len(self.factors) > 1 and self.factors.keys() != set(self.around)):
            raise Fault(at, f"comparing or adding two counts {BEYOND_MSO}", "compare each with a constant")
        if len(self.factors) == 1:
            return next(iter(self.factors)), factor
        return lambda node: any_of(members(node) for members in self.factors), factor


def constant(value: bool) -> f.Formula:
    return f.TRUE if value else f.FALSE


def calculated(operator: str, operands: Sequence[Sum], at: int) -> Sum:
    """The operator is + - * div mod, or negative."""
    zero, left, right = Sum(0.0, {}), operands[0], operands[-1]
    if left.modulus or right.modulus:
        raise Fault(at, "arithmetic on a remainder is not supported")
    if operator in ("+", "-", "negative"):
        return (zero if operator == "negative" else left).plus(right, 1 if operator == "+" else -1)
    if operator == "*" and right.factors:
        left, right = right, left
    by = right.constant
    if right.factors or not by or not math.isfinite(by) or not math.isfinite(left.constant):
        raise Fault(at, f"{operator} is only supported with a finite constant other than 0")
    if not left.factors:
        results = {"*": left.constant * by, "div": left.constant / by, "mod": math.fmod(left.constant, by)}
        return Sum(results[operator], {})
    if operator == "div" or not by.is_integer():
        raise Fault(at, "dividing a count is not supported", "multiply the constant instead")
    if operator == "*":
        return zero.plus(left, by)
    require_small_constant(by, "a modulus")
    if left.constant < 0 or left.single(at)[1] < 0:
        raise Fault(at, "the remainder of a number that may be negative is not supported")
    return left._replace(modulus=abs(int(by)))


def compared_sum(total: Sum, sign: str, bound: float, fresh: FreshNames, at: int) -> f.Formula:
    holds, modulus = COMPARISONS[sign], total.modulus
    if not total.factors:
        return constant(holds(total.constant, bound))
    members, factor = total.single(at)
    if modulus:
        sizes = [size for size in range(modulus) if holds((factor * size + total.constant) % modulus, bound)]
        return _sized(members, fresh, lambda whole: any_of(f.Size(whole, "=", size, modulus) for size in sizes))

    def number(size: int, is_exact: bool) -> f.Formula:
        if size == 1 and not is_exact:
            return exists([node := fresh.variable("z")], members(node))
        # The automaton for the size of a set has a table quadratic in that size. Doubling is cheaper along a chain, and
        # on one given tree, but its automata are far larger where the nodes lie in many subtrees.
        if isinstance(members, Predecessors) and (members.is_chain or size > _MOST_COUNTED_IN_A_SET):
            return members.number(size, is_exact, fresh)
        return _sized(members, fresh, lambda whole: f.Size(whole, "=" if is_exact else ">=", size))

    return compared_natural(sign if factor > 0 else SWAPPED[sign], (bound - total.constant) / factor, number)


def compared_natural(sign: str, bound: float, number: Callable[[int, bool], f.Formula]) -> f.Formula:
    """A natural number compares so with a bound. `number` says that it is exactly, or at least, a positive one."""
    if not math.isfinite(bound) or bound < 0 or (sign in ("=", "!=") and bound % 1):
        return constant(COMPARISONS[sign](0, bound))
    if sign in ("=", "!="):
        return iff(constant(sign == "="), number(int(bound), True) if bound else negation(number(1, False)))
    least = math.ceil(bound) if sign in ("<", ">=") else math.floor(bound) + 1
    return iff(constant(">" in sign), number(least, False) if least else f.TRUE)


def _sized(members: Members, fresh: FreshNames, claim: Callable[[Variable], f.Formula]) -> f.Formula:
    """The set is defined, not guessed, so that projecting it away meets no choice."""
    whole, node = fresh.variable("Z"), fresh.variable("z")
    return exists([whole], forall([node], iff(f.Atom("in", node, whole), members(node))), claim(whole))
