"""The classes of growth in the height h, and bounds on one with a witness."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from math import log10
from typing import NamedTuple

from automata.support.errors import LimitError
from automata.support.integers import to_decimal
from growth.degree import Degree
from growth.patterns import Pattern


class Tier(IntEnum):
    ZERO = 0
    POLYNOMIAL = 1
    EXPONENTIAL = 2
    DOUBLY_EXPONENTIAL = 3


class HeightClass(NamedTuple):
    """0, h^power, 2^(h^power), 2^(h^power log h) or 2^(2^h). Classes compare as they grow."""

    tier: Tier
    power: int = 0
    has_log: bool = False

    @property
    def degree(self) -> int | None:
        """None unless the class is polynomial, or 0."""
        return self.power if self.tier <= Tier.POLYNOMIAL else None

    def nested(self, times: int = 1) -> HeightClass:
        """The class of g(h)^(h^times), for a function g of this class that is at least 2."""
        if times == 0 or self.tier == Tier.DOUBLY_EXPONENTIAL:
            return self
        if self.tier == Tier.EXPONENTIAL:
            return self._replace(power=self.power + times)
        return HeightClass(Tier.EXPONENTIAL, times, has_log=self.power > 0)

    def __str__(self) -> str:
        return self._written("h", f"2^({_power('h', self.power)} log h)")

    @property
    def on_witness(self) -> str:
        """What the n-th tree of a witness reaches. That is exact, with no constant left out."""
        return self._written("n", _raised("n", _power("n", self.power)))

    def digits(self, n: int) -> float:
        """The decimal logarithm of `on_witness`, for a class that is at least exponential."""
        exponent: int = 2**n if self.tier == Tier.DOUBLY_EXPONENTIAL else n**self.power
        return exponent * log10(n if self.has_log else 2)

    def _written(self, variable: str, with_log: str) -> str:
        match self.tier:
            case Tier.ZERO:
                return "0"
            case Tier.POLYNOMIAL:
                return _power(variable, self.power)
            case Tier.EXPONENTIAL:
                return with_log if self.has_log else _raised("2", _power(variable, self.power))
            case Tier.DOUBLY_EXPONENTIAL:
                return f"2^(2^{variable})"


ZERO = HeightClass(Tier.ZERO)
BOUNDED = HeightClass(Tier.POLYNOMIAL)
EXPONENTIAL = HeightClass(Tier.EXPONENTIAL, 1)
DOUBLY_EXPONENTIAL = HeightClass(Tier.DOUBLY_EXPONENTIAL)


def polynomial(degree: int) -> HeightClass:
    return HeightClass(Tier.POLYNOMIAL, degree)


class HeightBounds(NamedTuple):
    """The trees of `witness` have a height linear in n, and reach `lower.on_witness`. It is None if `lower` is 0."""

    lower: HeightClass
    upper: HeightClass
    witness: Pattern | None

    @property
    def is_exact(self) -> bool:
        return self.lower == self.upper

    def tightened(self, other: HeightBounds) -> HeightBounds:
        """With what other bounds on the same quantity add."""
        return (other if other.lower > self.lower else self)._replace(upper=min(self.upper, other.upper))


def bounds_from_size(degree: Degree, witness: Pattern | None) -> HeightBounds:
    """What growth in the size tells: a tree has at least h nodes, and at most 2^O(h)."""
    if witness is None:
        return HeightBounds(ZERO, ZERO, None)
    if degree == "exponential":
        return HeightBounds(EXPONENTIAL, DOUBLY_EXPONENTIAL, witness)
    return HeightBounds(polynomial(degree), EXPONENTIAL if degree else BOUNDED, witness)


class Progress:
    """The best bounds so far. A limit that is reached within `reported()` tells them to the user."""

    def __init__(self, bounds: HeightBounds) -> None:
        self.bounds = bounds

    def add(self, bounds: HeightBounds) -> None:
        self.bounds = self.bounds.tightened(bounds)

    @contextmanager
    def reported(self) -> Iterator[None]:
        try:
            yield
        except LimitError as error:
            lower, upper, _ = self.bounds
            error._note_bounds("rate", str(lower), str(upper))
            raise


def _power(variable: str, exponent: int) -> str:
    return ("1", variable)[exponent] if exponent < 2 else f"{variable}^{to_decimal(exponent)}"


def _raised(base: str, exponent: str) -> str:
    return f"{base}^({exponent})" if "^" in exponent else f"{base}^{exponent}"
