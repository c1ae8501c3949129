"""Names the results of a query of degree k by k nodes, with boundedly many results to a name.

A map that names the results of a weaker query of the same degree names those of the query too, with fibres that are no
larger. So a large query is not compiled: the search runs on its *outline*, the weaker query that proved its degree.
For `a(x) & child(x, y) & ...` with any number of further conditions on x and y, the outline may be `child(x, y)`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from automata.support.budget import step
from interpretations.reparameterization.node_maps import BoundedMap, NodeMap
from interpretations.reparameterization.short_maps import short_map
from interpretations.reparameterization.slots import with_slots
from interpretations.simplification.pure import without_blocks
from msoc.engine.engine import Engine
from msoc.engine.rates import Rate
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


class ReparameterizedQuery(NamedTuple):
    """`graph` has the query's parameters, then the new `parameters`, of which there are `degree`.

    It gives each result one tuple of nodes. At most `bound` results share a tuple on any input, and if it `is_exact`,
    that many do on some.
    """

    degree: int
    bound: int
    parameters: tuple[Variable, ...]
    graph: f.Predicate
    is_exact: bool


class Naming(NamedTuple):
    """`map` names a query's results, with at most `bound` to a tuple. If it `is_exact`, a real input has that many.

    For a large query, `outline` is the same map on all results of its outline.
    """

    map: NodeMap
    bound: int
    is_exact: bool
    outline: BoundedMap | None


def reparameterize(
    engine: Engine, query: f.Predicate, *, pure: bool = False, short_maps: bool = True
) -> ReparameterizedQuery:
    """Raises DemandError, with a heavy cycle, if the growth is exponential."""
    own = query.parameters
    with step(f"reparameterizing {query.name}"):
        degree = polynomial_degree(engine.ask(query(*own), own).growth(), f"results of {query.name}")
        names = numbered("z", degree, FreshNames(variable.name for variable in own))
        found, bound, is_exact, _ = naming(engine, f.Predicate(query.name, own, query(*own)), names, short_maps)
        assert isinstance(found.graph.body, f.Formula)
        pairs = zip(names, found.coordinates, strict=True)
        copies = [f.Atom("=", name, coordinate) for name, coordinate in pairs if name != coordinate]
        graph = f.Predicate(f"{query.name}_graph", own + names, f.And([found.graph.body, *copies]))
        return ReparameterizedQuery(
            degree, bound, names, without_blocks([graph], engine)[0] if pure else graph, is_exact
        )


def polynomial_degree(rate: Rate, what: str, least: bool = True) -> int:
    """`what` names the results in a refusal. Unless the `least` is wanted, an upper bound will do."""
    rate.require_at_most(None, f"the number of {what} grows exponentially, so no tuple of nodes can name them")
    if least:
        rate.require_exact()
    return int(rate.upper)


def naming(engine: Engine, query: f.Predicate, names: Sequence[Variable], short_maps: bool) -> Naming:
    """`names` are new node variables, as many as its degree."""
    outline = None
    question = NodeMap(query, ()).question(engine)
    if weaker := question.weaker():
        outline = _bounded_map(engine, f.Predicate(query.name, query.parameters, weaker), names, short_maps)
        # The query's own automaton may allow a better map.
        if outline.bound > 1 and not question.weaker(as_last_resort=True):
            outline = None
    found, bound = outline or _bounded_map(engine, query, names, short_maps)
    found = found.restricted(query) if outline else found
    # Any result fills a fibre of one, and a positive degree has a witness.
    if bound == 0 or (bound == 1 and names):
        return Naming(found, bound, True, outline)
    lower, upper, _ = found.question(engine).largest(found.given, is_optional=bool(outline))
    return Naming(found, min(bound, upper), lower == min(bound, upper), outline)


def _bounded_map(engine: Engine, query: f.Predicate, names: Sequence[Variable], short_maps: bool) -> BoundedMap:
    """The i-th coordinate is the i-th name or an own node."""
    own, partial = query.parameters, NodeMap(query, ())
    if short_maps and names:
        if len(own) == len(names) and not any(variable.is_set for variable in own):
            return BoundedMap(NodeMap(query, own), 1)
        found = short_map(engine, query, names)
        if isinstance(found, BoundedMap):
            return found
        partial = found
    complete = with_slots(engine, partial, names[len(partial.coordinates) :]) if names else partial
    return BoundedMap(complete, complete.question(engine).most(complete.given))


def numbered(stem: str, count: int, fresh: FreshNames) -> tuple[Variable, ...]:
    """New node variables, as in z1, z2, or the bare stem if there is one."""
    suffixes = [""] if count == 1 else [f"{'_' * stem[-1].isdigit()}{number}" for number in range(1, count + 1)]
    return tuple(Variable(fresh.name(stem + suffix), False) for suffix in suffixes)
