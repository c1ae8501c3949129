"""Carries the relations of an interpretation over to the components that minimization makes."""

from __future__ import annotations

from collections.abc import Sequence
from string import digits
from typing import NamedTuple

from interpretations.inlining import body_of
from interpretations.model import Clause, Interpretation
from interpretations.reparameterization.node_maps import NodeMap
from interpretations.reparameterization.queries import numbered
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables


class Layer(NamedTuple):
    """Some elements of the original component `origin`, and the values that they get in the new component `name`.

    If the component `is_large`, its automaton must not be asked for.
    """

    name: str
    origin: f.Predicate
    map: NodeMap
    is_large: bool = False

    def arguments(self, own: Sequence[Variable], fresh: FreshNames) -> list[Variable]:
        """Names for the parameters of the map's graph, given those of the original component."""
        return [*own, *new_variables(len(self.map.graph.parameters) - len(own), fresh)]


class Carried(NamedTuple):
    """`formula` says that the old elements which these tuples stand for are related.

    It has `hidden` variables unless the relation looks only at those that the tuples keep.
    """

    tuples: list[tuple[Variable, ...]]
    formula: f.Formula
    hidden: list[Variable]

    @property
    def parameters(self) -> list[Variable]:
        return [variable for own in self.tuples for variable in own]


def carried(original: Interpretation, clause: Clause, layers: Sequence[Layer]) -> Carried:
    """The original's variables keep their names, so its formula needs no renaming."""
    formula = body_of(clause.predicate)
    used = set(free_variables(formula))
    fresh = FreshNames(variable.name for variable in clause.predicate.parameters)
    tuples, hidden, links = [], [], []
    for layer, (_, own) in zip(layers, original.arguments(clause), strict=True):
        values = layer.arguments(own, fresh)
        tuples.append(layer.map.renamed(values))
        if not used.isdisjoint(gone := [variable for variable in own if variable not in tuples[-1]]):
            hidden += gone
            links.append(layer.map.graph(*values))
    return Carried(tuples, f.Exists(hidden, f.And([*links, formula])) if hidden else formula, hidden)


def new_variables(count: int, fresh: FreshNames) -> tuple[Variable, ...]:
    """Node variables with an unused initial if one is left, so that each element of a clause has its own."""
    used = {name.rstrip(digits) for name in fresh.taken}
    return numbered(next((stem for stem in "xyzuvw" if stem not in used), "z"), count, fresh)
