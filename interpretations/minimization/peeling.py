"""Splits a finite-to-one map into one-to-one maps: the least result of each fibre, the least of the rest, and so on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from interpretations.reparameterization.node_maps import NodeMap
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


def peeled(found: NodeMap, names: Sequence[str]) -> list[NodeMap]:
    """One layer for each of `names`. No fibre may be larger than their number, and if one is as large none is empty."""
    graph, coordinates, _ = found
    parameters, hidden = graph.parameters, found.hidden
    if len(names) == 1:
        return [NodeMap(f.Predicate(f"{names[0]}_at", parameters, graph.body), coordinates)]
    fresh = FreshNames(variable.name for variable in parameters)
    rivals = {variable: Variable(fresh.name(f"{variable.name}_rival"), variable.is_set) for variable in hidden}
    rival = [rivals.get(variable, variable) for variable in parameters]
    earlier = _precedes(graph.name, list(rivals.values()), hidden, fresh)

    # The i-th holds the results that have at least i - 1 others before them in their fibre.
    rests = [f.Predicate(f"{graph.name}_at", parameters, graph.body)]
    for name in names[1:]:
        beaten = f.Exists(rivals.values(), rests[-1](*rival) & earlier)
        rests.append(f.Predicate(f"{name}_or_later", parameters, rests[0](*parameters) & beaten))
    bodies = [rest(*parameters) & ~later(*parameters) for rest, later in pairwise(rests)] + [rests[-1](*parameters)]
    return [
        NodeMap(f.Predicate(f"{name}_at", parameters, body), coordinates)
        for name, body in zip(names, bodies, strict=True)
    ]


def _precedes(name: str, left: Sequence[Variable], right: Sequence[Variable], fresh: FreshNames) -> f.Formula:
    """A strict total order: the first node whose marks differ decides, by the first variable that differs there.

    Its automaton has three states. Comparing one variable after the other would take 3^n.
    """
    if len(left) == 1 and not left[0].is_set:
        return f.Atom("before", left[0], right[0])
    node, other = fresh.variable("n"), fresh.variable("m")

    def marks(at: Variable, variable: Variable) -> f.Formula:
        return f.Atom("in" if variable.is_set else "=", at, variable)

    pairs = list(zip(left, right, strict=True))
    decides: f.Formula | None = None
    for mine, theirs in reversed(pairs):
        wins = marks(node, mine) & ~marks(node, theirs)
        decides = wins | (f.Iff(marks(node, mine), marks(node, theirs)) & decides) if decides else wins
    assert decides
    agree = f.And(f.Iff(marks(other, mine), marks(other, theirs)) for mine, theirs in pairs)
    body = f.Exists([node], decides & f.Forall([other], f.Atom("before", other, node) >> agree))
    return f.Predicate(f"{name}_precedes", (*left, *right), body)(*left, *right)
