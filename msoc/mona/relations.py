"""MONA's built-in functions as predicates. The last parameter is the result, and each has exactly one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

from msoc.logic.formulas import Atom, Child, Exists, Forall, Formula, Iff, Predicate
from msoc.logic.terms import Variable

_x, _y, _z, _m, _X, _Y = map(Variable, "xyzmXY")
_remembered = lru_cache(maxsize=1024)


def _root(node: Variable) -> Formula:
    return Atom("root", node)


ROOT = Predicate("root", [_x], _root(_x))
CHILD = {digit: Predicate(f"child{digit}", [_x, _y], Child(int(digit) + 1, _x, _y)) for digit in "01"}
_NEXT = CHILD["0"]

# A Boolean variable is a set, read only through these predicates.
HOLDS = Predicate("holds", [_X], Exists([_x], _root(_x) & Atom("in", _x, _X)))

# What `allpos` may name: the positions of a finite word or tree.
PREFIX_CLOSED = Predicate(
    "prefix_closed", [_X], Forall([_x, _y], (Atom("<", _x, _y) & Atom("in", _y, _X)) >> Atom("in", _x, _X))
)

# The root is its own parent.
PARENT = Predicate("parent", [_x, _y], Child(1, _y, _x) | Child(2, _y, _x) | (_root(_x) & _root(_y)))


@cache
def extremum(which: str) -> Predicate:
    """The "min" or "max" of a set of numbers, 0 if it is empty."""
    bound = Atom("<=", _x, _y) if which == "min" else Atom("<=", _y, _x)
    attained = Atom("in", _x, _X) & Forall([_y], Atom("in", _y, _X) >> bound)
    return Predicate(which, [_X, _x], attained | (Atom("empty", _X) & _root(_x)))


def _by_halves(name: str, steps: int, family: Callable[[int], Predicate], *fixed: Variable) -> Predicate:
    """Two or more steps as two calls of half as many, so that n steps take O(log n) predicates."""
    first, second = family(steps // 2), family(steps - steps // 2)
    return Predicate(name, [_x, *fixed, _y], Exists([_z], first(_x, *fixed, _z) & second(_z, *fixed, _y)))


@_remembered
def shift(steps: int) -> Predicate:
    """x + steps, for steps other than 0. A subtraction stops at 0."""
    if steps > 0:
        return _NEXT if steps == 1 else _by_halves(f"plus{steps}", steps, shift)
    back = shift(-steps)
    return Predicate(f"minus{-steps}", [_x, _y], back(_y, _x) | (_root(_y) & ~Exists([_z], back(_z, _x))))


@_remembered
def number(value: int) -> Predicate:
    return Predicate(f"is{value}", [_x], Exists([_y], _root(_y) & shift(value)(_y, _x))) if value else ROOT


@_remembered
def modular_shift(steps: int) -> Predicate:
    """x + steps % m, taken one step at a time. A step from beyond m leads to 0."""
    name = f"plus{steps}_modulo" if steps >= 0 else f"minus{-steps}_modulo"
    if steps == 0:
        return Predicate(name, [_x, _m, _y], Atom("=", _x, _y))
    if abs(steps) > 1:
        return _by_halves(name, steps, modular_shift, _m)
    inside = Atom("<", _y, _m)

    def unwrapped(result: Variable) -> Formula:
        if steps > 0:
            return _NEXT(_x, result) | (Atom("=", _x, _m) & number(1)(result))
        return _NEXT(result, _x) | (_root(_x) & _NEXT(result, _m))

    otherwise = _root(_y) & ~Exists([_z], unwrapped(_z) & Atom("<", _z, _m))
    return Predicate(name, [_x, _m, _y], (unwrapped(_y) & inside) | otherwise)


@_remembered
def image(function: Predicate) -> Predicate:
    """A function of one position, applied to every member of a set."""
    reached = Exists([_x], Atom("in", _x, _X) & function(_x, _y))
    return Predicate(f"{function.name}_of_set", [_X, _Y], Forall([_y], Iff(Atom("in", _y, _Y), reached)))


_FAMILIES: dict[str, Callable[[int], Predicate]] = {
    "child": lambda digit: CHILD[str(digit)],
    "shift": shift,
    "number": number,
    "modular_shift": modular_shift,
}
_SINGLE = {"holds": HOLDS, "equivalent": HOLDS, "prefix_closed": PREFIX_CLOSED, "parent": PARENT}


def built_in(name: str) -> Predicate:
    """By the name that the kernel's reader gives it, such as "parent", "max" or "shift -2"."""
    family, _, argument = name.partition(" ")
    return _FAMILIES[family](int(argument)) if argument else _SINGLE.get(name) or extremum(name)
