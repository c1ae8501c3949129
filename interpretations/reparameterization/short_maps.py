"""Looks for a finite-to-one map made of selectors.

Fixing one more node lowers the degree of the fibres by at most 1. So among the k selectors of a finite-to-one map on a
query of degree k, any j lower it by exactly j, and the search extends no others.
"""

from __future__ import annotations

from collections.abc import Sequence

from automata.support.options import current_options
from interpretations.reparameterization.node_maps import BoundedMap, NodeMap
from interpretations.reparameterization.selectors import Selector, selectors
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable


def short_map(engine: Engine, query: f.Predicate, names: Sequence[Variable]) -> BoundedMap | NodeMap:
    """A finite-to-one map, or failing that as many of its first coordinates as were found.

    `names` are new node variables, as many as the query's degree. The query's body must be a formula.
    """
    search = _SelectorSearch(engine, query, names)
    chosen = search.longest()
    return search.improved(chosen) if len(chosen) == len(names) else search.map(chosen)


class _SelectorSearch:
    """A choice is an increasing tuple of indexes into the selectors."""

    def __init__(self, engine: Engine, query: f.Predicate, names: Sequence[Variable]) -> None:
        self._engine = engine
        self._query = query
        self._names = names
        self._selectors = list(selectors(query.parameters, len(names), max(engine.inputs.ranks.values(), default=0)))
        # Each trial compiles a map and finds the degree of its fibres.
        self._trials_left = current_options().guesses * (2 + len(names))
        self._failed: list[set[int]] = []
        self._complete: dict[tuple[int, ...], BoundedMap] = {}

    def longest(self) -> tuple[int, ...]:
        """Depth first, the plainest selectors before the others."""
        best: tuple[int, ...] = ()
        pending = [(best, 0)]
        while pending and self._trials_left and len(best) < len(self._names):
            chosen, candidate = pending.pop()
            if candidate < len(self._selectors):
                pending.append((chosen, candidate + 1))
                if self._works(longer := (*chosen, candidate)):
                    pending.append((longer, candidate + 1))
                    best = max(best, longer, key=len)
        return best

    def improved(self, chosen: tuple[int, ...]) -> BoundedMap:
        """Exchanges one selector at a time while that lowers the bound."""
        for candidate in range(len(self._selectors)):
            if self._complete[chosen].bound == 1 or not self._trials_left:
                break
            if candidate not in chosen:
                exchanges = [tuple(sorted({*chosen, candidate} - {dropped})) for dropped in chosen]
                chosen = min([chosen, *filter(self._works, exchanges)], key=lambda choice: self._complete[choice].bound)
        return self._complete[chosen]

    def map(self, chosen: tuple[int, ...]) -> NodeMap:
        query = self._query
        assert isinstance(query.body, f.Formula)
        parameters, conditions, coordinates = list(query.parameters), [query.body], []
        for name, selector in zip(self._names, map(self._selectors.__getitem__, chosen), strict=False):
            coordinates.append(name if isinstance(selector, Selector) else selector)
            if isinstance(selector, Selector):
                parameters.append(name)
                conditions.append(selector.function(*selector.arguments, name))
        return NodeMap(
            f.Predicate(query.name, parameters, f.And(conditions)), tuple(coordinates), all_of(conditions[1:])
        )

    def _works(self, chosen: tuple[int, ...]) -> bool:
        if chosen in self._complete:
            return True
        if not self._trials_left or any(failed.issubset(chosen) for failed in self._failed):
            return False
        self._trials_left -= 1
        found, wanted = self.map(chosen), len(self._names) - len(chosen)
        fibres = found.question(self._engine)
        if fibres.upper_degree(found.given, enough=wanted) != wanted:
            self._failed.append(set(chosen))
            return False
        if len(chosen) == len(self._names):
            self._complete[chosen] = BoundedMap(found, fibres.most(found.given))
        return True
