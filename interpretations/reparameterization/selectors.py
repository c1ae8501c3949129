"""Selectors: functions with a short formula that pick one node from a result, such as the last node of a set."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, islice, permutations
from typing import NamedTuple

from automata.support.options import current_options
from msoc.logic import formulas as f
from msoc.logic.terms import Variable

_Members = Callable[[Variable], f.Formula]
_Order = Callable[[Variable, Variable], f.Formula]

_X, _Y = Variable("X"), Variable("Y")
_w, _x, _y, _z = map(Variable, "wxyz")


class Selector(NamedTuple):
    """`function(*arguments, z)` holds of exactly one node z, whatever the arguments are."""

    function: f.Predicate
    arguments: tuple[Variable, ...]


def selectors(variables: Sequence[Variable], degree: int, rank: int) -> Iterator[Variable | Selector]:
    """The plainest first. `rank` is the highest of the alphabet."""
    nodes = [variable for variable in variables if not variable.is_set]
    sets = tuple(variable for variable in variables if variable.is_set)
    yield from nodes
    yield from (Selector(function, (each,)) for each in sets for function in _ends(1))
    if 1 < len(sets) <= rank:
        yield from (
            Selector(_endpoint(len(sets)), order) for order in islice(permutations(sets), current_options().guesses)
        )
    if len(sets) > 1:
        yield from (Selector(function, sets) for function in _ends(len(sets)))
    yield from (Selector(_nth(place), (each,)) for each in sets for place in range(2, degree))
    yield from (Selector(function, (each,)) for each in sets for function in _landmarks())
    yield from (Selector(_common_ancestor(), pair) for pair in combinations(nodes, 2))


# Each predicate is made once, so that it is compiled and printed once.
@cache
def _ends(count: int) -> tuple[f.Predicate, ...]:
    """The first and the last node of a union of sets."""
    sets = _sets(count)
    suffix = f"_of_{count}" if count > 1 else ""
    return _least(f"first{suffix}", sets, _in(*sets), _before), _least(f"last{suffix}", sets, _in(*sets), _after)


@cache
def _landmarks() -> tuple[f.Predicate, ...]:
    def outside(node: Variable) -> f.Formula:
        return ~_in(_X)(node)

    def in_postorder(node: Variable, other: Variable) -> f.Formula:
        return f.Atom("<", other, node) | (_before(node, other) & ~f.Atom("<", node, other))

    above_all = f.Forall([_x], _in(_X)(_x) >> f.Atom("<=", _y, _x))
    meet = f.Forall([_y], f.Iff(f.Atom("<=", _y, _z), f.Atom("root", _y) | (~f.Atom("empty", _X) & above_all)))
    return (
        _least("first_lowest", [_X], _in(_X), in_postorder),
        f.Predicate("meet", (_X, _z), meet),
        _least("first_outside", [_X], outside, _before),
        _least("last_outside", [_X], outside, _after),
    )


@cache
def _nth(place: int) -> f.Predicate:
    earlier = f.Forall([_y], f.Iff(_in(_Y)(_y), _in(_X)(_y) & _before(_y, _z)))
    found = _in(_X)(_z) & f.Exists([_Y], earlier & f.Size(_Y, "=", place - 1))
    return f.Predicate(f"node{place}", (_X, _z), found | (f.Size(_X, "<", place) & f.Atom("root", _z)))


@cache
def _endpoint(count: int) -> f.Predicate:
    """The last node that is entered, if the i-th set holds the nodes that are left by their i-th child."""
    sets = _sets(count)
    steps = f.Or(_in(each)(_x) & f.Child(index, _x, _y) for index, each in enumerate(sets, 1))
    reached = f.Predicate("reached", (*sets, _y), f.Atom("root", _y) | f.Exists([_x], steps))
    return f.Predicate(
        "endpoint", (*sets, _z), reached(*sets, _z) & f.Forall([_y], _before(_z, _y) >> ~reached(*sets, _y))
    )


@cache
def _common_ancestor() -> f.Predicate:
    common = f.Atom("<=", _w, _x) & f.Atom("<=", _w, _y)
    return f.Predicate("lca", (_x, _y, _z), f.Forall([_w], f.Iff(f.Atom("<=", _w, _z), common)))


def _least(name: str, sets: Sequence[Variable], members: _Members, precedes: _Order) -> f.Predicate:
    """The least of the members in a total order, or the root if there is none."""
    found = members(_z) & f.Forall([_y], members(_y) >> ~precedes(_y, _z))
    return f.Predicate(name, (*sets, _z), found | (f.Atom("root", _z) & ~f.Exists([_y], members(_y))))


def _sets(count: int) -> list[Variable]:
    return [Variable(f"X{number}") for number in range(1, count + 1)] if count > 1 else [_X]


def _in(*sets: Variable) -> _Members:
    return lambda node: f.Or(f.Atom("in", node, each) for each in sets)


def _before(node: Variable, other: Variable) -> f.Formula:
    return f.Atom("before", node, other)


def _after(node: Variable, other: Variable) -> f.Formula:
    return _before(other, node)
