"""Proved bounds on the base b of a growth like b^n, as decimals that are rounded outwards."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from automata.support.errors import InputError
from automata.weighted import WeightedAutomaton
from growth.patterns import Pattern

# Below this, the tolerances of linear programs in floats would eat the room between the bounds.
FINEST_PRECISION = 1e-6
# The proof for a context works with numbers of about as many digits as it has nodes.
MOST_CONTEXT_NODES = 20_000


class Polytope(NamedTuple):
    """Proves that values are O(base^n), where n counts the nodes that are no `helpers`.

    Each letter of the automaton maps any `vertices` to a vector that lies below a convex combination of them, once it
    is divided by `base`. A helper does so undivided. By induction, so does the vector of each tree, divided by base^n.
    """

    base: Decimal
    automaton: WeightedAutomaton
    helpers: tuple[str, ...]
    vertices: list[list[Decimal]]


class BaseBounds(NamedTuple):
    """On `witness.pump(n)`, of s nodes, the value is Ω(lower^s). `polytopes` prove the upper bound.

    A sum has one for each term. Both bounds are 1 for polynomial growth, which needs no polytope. They are 0 if every
    value is.
    """

    lower: Decimal
    upper: Decimal
    witness: Pattern | None
    polytopes: tuple[Polytope, ...] = ()


def bounds_without_base(witness: Pattern | None) -> BaseBounds:
    """For growth that is not exponential."""
    return BaseBounds(Decimal(witness is not None), Decimal(witness is not None), witness)


def require_precision(precision: float) -> None:
    if not isinstance(precision, int | float) or not FINEST_PRECISION <= precision <= 1:
        advice = "0.01 asks for bounds within 1% of each other"
        raise InputError(f"a precision is a number from {FINEST_PRECISION:f} to 1, not {precision!r}", advice=advice)


def digits_for(precision: float) -> int:
    """The significant digits with which rounding takes at most a hundredth of the precision."""
    return math.ceil(-math.log10(precision)) + 3


def rounded(number: Fraction, digits: int, up: bool = False) -> Decimal:
    context = Context(digits, ROUND_CEILING if up else ROUND_FLOOR)
    return context.divide(number.numerator, number.denominator)


def root_from_below(number: Fraction, degree: int, digits: int) -> Decimal:
    """A decimal of so many digits whose power is at most the number, which is positive. It is nearly the largest."""
    if degree > MOST_CONTEXT_NODES and number >= 1:
        return Decimal(1)
    context = Context(digits, ROUND_FLOOR)
    logarithm = (math.log(number.numerator) - math.log(number.denominator)) / degree
    root = context.next_plus(context.exp(Decimal(logarithm)))
    while Fraction(root) ** degree > number:
        root = context.next_minus(root)
    return root
