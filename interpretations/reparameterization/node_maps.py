"""Maps from the results of a query to tuples of nodes, and the size of their fibres."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from interpretations.inlining import body_of
from msoc.engine.engine import Engine
from msoc.engine.questions import Question
from msoc.logic.folding import all_of
from msoc.logic.formulas import TRUE, Formula, Predicate
from msoc.logic.terms import Variable


class NodeMap(NamedTuple):
    """`graph` has the query's parameters, then the new ones. A result goes to the values of `coordinates`.

    A coordinate may be one of the query's own node variables, which then needs no second track. `rule` is the part
    of the graph that ties the new variables to the query's.
    """

    graph: Predicate
    coordinates: tuple[Variable, ...]
    rule: Formula = TRUE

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

    def restricted(self, query: Predicate) -> NodeMap:
        """To a query that has the same parameters as the map's own, and fewer results."""
        body = all_of([body_of(query), self.rule])
        return self._replace(graph=Predicate(self.graph.name, self.graph.parameters, body))

    def question(self, engine: Engine) -> Question:
        return engine.ask(self.graph(*self.graph.parameters), self.graph.parameters)


class BoundedMap(NamedTuple):
    """No fibre has more than `bound` results."""

    map: NodeMap
    bound: int
