"""Reachability in a graph whose vertices are tuples of nodes, as formulas.

Locations are eliminated one by one, as Kleene's algorithm eliminates the states of an automaton, and a loop becomes a
transitive closure. Guessing one closed set for each location would be shorter to write. But here every intermediate
relation has a minimal automaton of its own, so the engine never holds more than one set.

MSO can close a relation on nodes, but not one on tuples. So the leading nodes of a tuple are pebbles, which form a
stack, and the locations with the most pebbles go first. A loop then moves only the last node, the head.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from automata.support.budget import step
from interpretations.inlining import renamed, some, unused_nodes
from interpretations.machines.model import HEAD, MOVED, pebble_variables
from msoc.logic import formulas as f
from msoc.logic.folding import any_of
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables


class Location:
    """A kind of vertex, made of `width` nodes: pebbles, then the head. Locations differ even if their names agree."""

    def __init__(self, name: str, width: int) -> None:
        self.name = name
        self.width = width
        self.pebbles = max(width - 1, 0)
        # Its nodes as the source of a step.
        self.variables = (*pebble_variables(self.pebbles), HEAD)[:width]

    def as_target(self, kept: int) -> tuple[Variable, ...]:
        """Its nodes as the target of a step that leaves the first `kept` pebbles where they are."""
        return (*self.variables[:kept], *pebble_variables(self.pebbles, "q")[kept:], MOVED)[: self.width]

    def copy(self) -> Location:
        return Location(self.name, self.width)


class GraphStep(NamedTuple):
    """`formula` relates `source.variables` to `target.as_target(kept)`. Other free variables are held fixed.

    A step may lift pebbles or drop some, but not both.
    """

    source: Location
    target: Location
    formula: f.Formula

    @property
    def kept(self) -> int:
        return min(self.source.pebbles, self.target.pebbles)


def staying(source: Location, target: Location, condition: f.Formula = f.TRUE) -> GraphStep:
    """The step between locations of one width that moves nothing. The condition is on the source."""
    return GraphStep(source, target, some([], condition, f.Atom("=", HEAD, MOVED) if source.width else f.TRUE))


class Reachability:
    """The paths of one or more steps whose inner vertices lie in the locations `through`.

    `named` is given each new formula with a name for it, and returns a short equivalent.
    """

    def __init__(
        self, steps: Iterable[GraphStep], through: Iterable[Location], named: Callable[[str, f.Formula], f.Formula]
    ) -> None:
        self._named = named
        # By one end, then by the other and the number of pebbles that stay put: formulas for some of the paths.
        self._from: dict[Location, dict[tuple[Location, int], list[f.Formula]]] = {}
        self._into: dict[Location, dict[tuple[Location, int], list[f.Formula]]] = {}
        # Every cycle meets some location at a vertex where this formula holds.
        self.cycles: dict[Location, f.Formula] = {}
        with step("building a transitive closure") as budget:
            for each in steps:
                self._add(each.source, each.target, each.kept, each.formula)
            for source, ends in self._from.items():
                for (target, _), parallel in ends.items():
                    parallel[:] = [self._joined(source, target, parallel)] if len(parallel) > 1 else parallel
            pending = list(through)
            while pending:
                budget.poll()
                pending.remove(location := min(pending, key=self._cost))
                self._eliminate(location)

    def leads(self, source: Location, target: Location) -> f.Formula:
        """On `source.variables` and `target.as_target(0)`, for two locations that are not passed through."""
        cases = []
        for (end, kept), formulas in self._from.get(source, {}).items():
            if end is target:
                pairs = zip(source.variables[:kept], target.as_target(0), strict=False)
                cases.append(some([], *(f.Atom("=", *pair) for pair in pairs), any_of(formulas)))
        return any_of(cases)

    def _add(self, source: Location, target: Location, kept: int, formula: f.Formula) -> None:
        if formula is not f.FALSE:
            formulas = self._from.setdefault(source, {}).setdefault((target, kept), [])
            self._into.setdefault(target, {})[source, kept] = formulas
            formulas.append(formula)

    def _cost(self, location: Location) -> tuple[int, int]:
        """Among the locations with the most pebbles, the one that makes the fewest new steps goes first."""
        entries, exits = (
            sum(end is not location for end, _ in ends.get(location, ())) for ends in (self._into, self._from)
        )
        return -location.pebbles, entries * exits - entries - exits

    def _eliminate(self, location: Location) -> None:
        entries, exits = self._into.pop(location, {}), self._from.pop(location, {})
        entries.pop((location, location.pebbles), None)
        loop = self._joined(location, location, exits.pop((location, location.pebbles), []))
        for source, kept in entries:
            del self._from[source][location, kept]
        for target, kept in exits:
            del self._into[target][location, kept]
        closure = None
        if loop is not f.FALSE:
            self.cycles[location] = f.Closure(HEAD, MOVED, loop, HEAD, HEAD) if location.width else loop
            if location.width and entries and exits:
                closure = self._named(
                    f"within_{location.name}", f.Closure(HEAD, MOVED, loop, HEAD, MOVED, reflexive=True)
                )
        firsts = [
            (source, kept, self._joined(source, location, own)) for (source, kept), own in entries.items() if exits
        ]
        lasts = [
            (target, kept, self._joined(location, target, own)) for (target, kept), own in exits.items() if entries
        ]
        for (source, before, first), (target, after, last) in product(firsts, lasts):
            kept = min(before, after)
            ends = target.as_target(kept)
            taken = [*source.variables, *ends, *free_variables(f.And([first, last, loop]))]
            fresh = unused_nodes(taken, location.width + 1)
            # A pebble of the vertex in the middle is that of an end, if the step from or to that end leaves it put.
            middle = [*source.variables[:before], *ends[before:after], *fresh[max(before, after) : location.width]]
            later = [*middle[:-1], fresh[-1]] if closure else middle
            parts = [
                _between(first, location.as_target(before), middle),
                _between(closure or f.TRUE, (*location.variables, MOVED), [*middle, fresh[-1]]),
                _between(last, (*location.variables, *target.as_target(after)[after:]), [*later, *ends[after:]]),
            ]
            self._add(source, target, kept, some(dict.fromkeys(v for v in (*middle, *later) if v in fresh), *parts))

    def _joined(self, source: Location, target: Location, formulas: list[f.Formula]) -> f.Formula:
        return self._named(f"{source.name}_to_{target.name}", any_of(formulas))


def _between(formula: f.Formula, old: Sequence[Variable], new: Sequence[Variable]) -> f.Formula:
    return renamed(formula, dict(zip(old, new, strict=True)))
