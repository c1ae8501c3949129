"""Closes in on the largest number of results of a query of degree 0, whose automaton is too large.

The weaker query that proved the degree gives an upper bound. Some tree has m results just if m copies of the query,
with distinct values, have an example. So the search asks for one more result than it has counted on any tree, until
there is no such example, or the upper bound is reached.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from automata.marked import MarkedTree
from automata.support.budget import Budget
from automata.trees import Tree
from growth.queries import QueryGrowth, query_maximum
from msoc.logic import formulas as f
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.solver.evaluation import evaluated
from msoc.solver.examples import Examples, Withdrawn
from msoc.solver.parts import Parts


class Largest(NamedTuple):
    """The `tree` has at least `lower` results, and none has more than `upper`."""

    lower: int
    upper: int
    tree: Tree | None


class MaximumSearch:
    """`known` has the bounds so far. The caller holds the compiler's lock."""

    def __init__(
        self,
        parts: Parts,
        budget: Budget,
        formula: f.Formula,
        variables: Sequence[Variable],
        given: Sequence[int],
        most: int,
    ) -> None:
        self.known = Largest(0, most, None)
        self._parts, self._budget = parts, budget
        self._query = f.Predicate("query", variables, formula)
        self._counted = [index for index in range(len(variables)) if index not in given]

    def close(self, witness: QueryGrowth | None) -> Largest | None:
        """None if only the whole automaton is left. The automaton of the `witness` implies the query."""
        if witness:
            value, pattern = query_maximum(witness.counting)
            self.known = self.known._replace(lower=value, tree=pattern.pump() if pattern else None)
        try:
            while (lower := self.known.lower) < self.known.upper:
                examples = (Examples(self._parts, self._budget, *case).some() for case in self._copies(lower + 1))
                if found := next(filter(None, examples), None):
                    self.known = Largest(self._count(found), self.known.upper, found.tree)
                else:
                    self.known = self.known._replace(upper=lower)
        except Withdrawn:
            return None
        return self.known

    def _count(self, found: MarkedTree) -> int:
        """Of the results on the tree that agree with its first values on the given variables."""
        variables, source, compiler = self._query.parameters, self._query(*self._query.parameters), self._parts.compiler
        results, _ = evaluated(
            self._parts, self._budget, found.tree, compiler.lowering.lower(source), variables, source
        )
        for index, value in enumerate(found.values[: len(variables)]):
            if index not in self._counted:
                nodes = [value] if isinstance(value, int) else value
                # The automaton has a word's last position at the root.
                results = results.given(
                    index, sorted(len(found.tree) - 1 - n if results.backwards else n for n in nodes)
                )
        return results.number()

    def _copies(self, number: int) -> Iterator[tuple[f.Formula, list[Variable]]]:
        """Formulas for so many results in lexicographic order: one for each choice of where neighbours first differ."""
        for places in product(range(len(self._counted)), repeat=number - 1):
            values = list(self._query.parameters)
            variables, conjuncts = list(values), list[f.Formula]([self._query(*values)])
            for copy, place in enumerate(places):
                first, *_ = changed = self._counted[place:]
                earlier = values[first]
                for index in changed:
                    values[index] = Variable(f"{SERIAL_MARK}{copy}_{index}", values[index].is_set)
                    variables.append(values[index])
                conjuncts += [self._query(*values), _precedes(earlier, values[first])]
            yield f.And(conjuncts), variables


def _precedes(one: Variable, other: Variable) -> f.Formula:
    """A strict total order. Of two sets, that one is first which has the first node in which they differ."""
    if not one.is_set:
        return f.Atom("before", one, other)
    node, earlier = Variable(f"{SERIAL_MARK}node", False), Variable(f"{SERIAL_MARK}earlier", False)
    agree = f.Iff(f.Atom("in", earlier, one), f.Atom("in", earlier, other))
    differ = f.Atom("in", node, one) & ~f.Atom("in", node, other)
    return f.Exists([node], differ & f.Forall([earlier], f.Atom("before", earlier, node) >> agree))
