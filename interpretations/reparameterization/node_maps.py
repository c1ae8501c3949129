"""Maps from the results of a query to tuples of nodes, and the size of their fibres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from msoc.engine.engine import Engine
from msoc.engine.questions import Question
from msoc.logic.formulas import Predicate
from msoc.logic.terms import Variable


class NodeMap(NamedTuple):
    """`graph` has the query's parameters, then the new ones. A result goes to the values of `coordinates`.

    A coordinate may be one of the query's own node variables, which then needs no second track.
    """

    graph: Predicate
    coordinates: tuple[Variable, ...]

    @property
    def hidden(self) -> tuple[Variable, ...]:
        """The parameters that vary within a fibre."""
        return tuple(variable for variable in self.graph.parameters if variable not in self.coordinates)

    def renamed(self, names: Sequence[Variable]) -> tuple[Variable, ...]:
        """The coordinates, when the graph's parameters go by these names."""
        return tuple(names[self.graph.parameters.index(coordinate)] for coordinate in self.coordinates)

    @property
    def given(self) -> list[int]:
        """The places of the coordinates. With these variables given, the graph's results are one fibre."""
        return list(map(self.graph.parameters.index, self.coordinates))

    def question(self, engine: Engine) -> Question:
        return engine.ask(self.graph(*self.graph.parameters), self.graph.parameters)


class BoundedMap(NamedTuple):
    """No fibre has more than `bound` results. It `is_exact` if one on a real input has that many."""

    map: NodeMap
    bound: int
    is_exact: bool = True


def bounded(found: NodeMap, fibres: Question) -> BoundedMap:
    """`fibres` is the map's question. Their size must have the degree 0."""
    lower, upper, _ = fibres.largest(found.given)
    return BoundedMap(found, upper, lower == upper)
