"""Miniscoping: moves quantifiers inward, so that each subset construction runs on as small an automaton as possible.

`exists x. A(x) & B` becomes `(exists x. A(x)) & B`. A block of quantifiers over a conjunction is ordered as in bucket
elimination with the minimum-degree heuristic: Dechter, "Bucket elimination: a unifying framework for reasoning" (1999).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from automata.support.budget import poll
from automata.support.options import Options
from automata.support.recursion import Recursive
from msoc.compiler.shared import TRUE, FormulaTable, Instance, Kind, Places, SharedFormula, conjuncts, places_of


class Miniscoping:
    def __init__(self, table: FormulaTable, options: Options) -> None:
        self._table = table
        self._push = options.miniscoping
        self._known: dict[tuple[SharedFormula, bool, tuple[int, ...]], Instance] = {}
        self._written: dict[SharedFormula, tuple[Instance, Sequence[int], Instance]] = {}
        differ = ~table.iff(table.member(2, 0), table.member(2, 1))
        self._sets_differ = table.exists(2, differ).shared

    def block(self, variables: Sequence[int], body: Instance) -> Recursive[Instance]:
        """Like `exists`, for quantifiers that were written. It remembers them for `as_written`."""
        result = yield from self.exists(variables, body)
        is_new = result.shared.source is None and result.shared.parts
        if self._push and is_new:
            self._written.setdefault(result.shared, (result, variables, body))
        return result

    def has_rewritten(self, shared: SharedFormula) -> bool:
        """Whether the formula is the result of a block."""
        return shared in self._written

    def as_written(self, shared: SharedFormula) -> Instance | None:
        """The block that became this formula, over the formula's variables. None if nothing moved."""
        result, variables, body = self._written[shared]
        written = self._in_place(variables, body)
        if written.shared is shared or len(written.arguments) != len(result.arguments):
            return None
        arguments = tuple(map(result.arguments.index, written.arguments))
        return Instance(written.shared, arguments, written.negated != result.negated)

    def _in_place(self, variables: Sequence[int], body: Instance) -> Instance:
        for variable in reversed(variables):
            body = self._table.exists(variable, body)
        return body

    def exists(self, variables: Sequence[int], body: Instance) -> Recursive[Instance]:
        """Quantifies the variables, which must be distinct."""
        place = places_of(body.arguments)
        places = tuple(map(place.__getitem__, filter(place.__contains__, variables)))
        if not places:
            return body
        key = (body.shared, body.negated, places)
        if key not in self._known:
            own = Instance(body.shared, range(len(body.arguments)), body.negated)
            self._known[key] = yield self._placed(places, own)
        return self._known[key].renamed(body.arguments)

    def _placed(self, variables: tuple[int, ...], body: Instance) -> Recursive[Instance]:
        is_local = len(variables) == 1 and variables[0] in body.shared.anchors
        if not self._push or is_local or body.shared.kind is not Kind.AND:
            return self._in_place(variables, body)
        ranks = places_of(variables)
        if body.is_disjunction:
            cases = []
            for part in body.parts():
                own = sorted(ranks.keys() & part.arguments, key=ranks.__getitem__)
                cases.append((yield self.exists(own, ~part)))
            return self._table.any_of(cases)
        parts = conjuncts(body, lambda part: ranks.keys().isdisjoint(part.arguments))
        if names := self._equated(ranks, parts):
            names = {variable: names.get(variable, variable) for variable in body.arguments}
            return (
                yield from self.exists(variables, self._table.all_of(self._table.substitute(p, names) for p in parts))
            )
        if len(variables) > 1:
            return (yield from self._eliminated(variables, _Elimination(ranks, parts)))
        # A single variable needs no order.
        (variable,) = variables
        inside = [part for part in parts if variable in part.arguments]
        bound = (yield self.exists(variables, inside[0])) if len(inside) == 1 else self._around(variable, inside)
        return self._table.all_of(
            [bound if p is inside[0] else p for p in parts if p is inside[0] or variable not in p.arguments]
        )

    def _around(self, variable: int, parts: list[Instance]) -> Instance:
        return self._table.exists(variable, self._table.all_of(parts))

    def _equated(self, bound: Places, parts: list[Instance]) -> dict[int, int]:
        """The one-point rule: for each bound variable that is said to equal another, the one that can replace it."""
        names: dict[int, int] = {}

        def last_name(variable: int) -> int:
            while variable in names:
                # Halves the path, as in union-find.
                names[variable] = names.get(names[variable], names[variable])
                variable = names[variable]
            return variable

        for part in filter(self._is_equation, parts):
            first, second = map(last_name, part.arguments)
            gone, kept = (first, second) if first in bound else (second, first)
            if gone in bound and gone != kept:
                names[gone] = kept
        return {variable: last_name(variable) for variable in names}

    def _is_equation(self, instance: Instance) -> bool:
        return instance.shared is self._sets_differ if instance.negated else instance.shared.kind is Kind.SAME

    def _eliminated(self, variables: tuple[int, ...], left: _Elimination) -> Recursive[Instance]:
        """Quantifies the variable with the fewest neighbours over its own conjuncts, and goes on with the others."""
        while (variable := left.next_variable()) is not None:
            poll()
            position, inside = left.take(variable)
            if len(inside) == 1:
                bound = yield self.exists(left.only_in(inside[0]), inside[0])
            else:
                bound = self._around(variable, inside)
            left.put(position, bound, instead_of=inside)
            if bound != TRUE and (bound.is_conjunction or self._is_equation(bound)):
                break
        return (yield from self.exists(variables, self._table.all_of(left.parts())))


class _Elimination:
    """The conjuncts that are left, by position. A step costs about as much as the conjuncts that it touches.

    For each bound variable it keeps the positions where it occurs, and a bit set of its neighbours: the variables with
    which it shares a conjunct.
    """

    def __init__(self, ranks: Places, parts: list[Instance]) -> None:
        self._ranks = ranks
        self._parts = dict(enumerate(parts))
        self._positions: dict[int, set[int]] = {variable: set() for variable in ranks}
        self._neighbours = neighbours = dict.fromkeys(ranks, 0)
        for position, part in enumerate(parts):
            bits = _bits(part.arguments)
            for variable in self._bound_in(part):
                self._positions[variable].add(position)
                neighbours[variable] |= bits
        self._queue = sorted((bits.bit_count(), -ranks[variable], variable) for variable, bits in neighbours.items())

    def parts(self) -> list[Instance]:
        return [self._parts[position] for position in sorted(self._parts)]

    def next_variable(self) -> int | None:
        """Of those with the fewest neighbours, the innermost."""
        while self._queue:
            count, _, variable = heappop(self._queue)
            if self._positions[variable] and count == self._neighbours[variable].bit_count():
                return variable
        return None

    def take(self, variable: int) -> tuple[int, list[Instance]]:
        """Removes the conjuncts that mention the variable. Also gives the position of the first."""
        positions = sorted(self._positions[variable])
        for position in positions:
            for other in self._bound_in(self._parts[position]):
                self._positions[other].remove(position)
        return positions[0], [self._parts.pop(position) for position in positions]

    def only_in(self, taken: Instance) -> list[int]:
        return sorted((v for v in self._bound_in(taken) if not self._positions[v]), key=self._ranks.__getitem__)

    def put(self, position: int, part: Instance, instead_of: Sequence[Instance]) -> None:
        self._parts[position] = part
        for variable in self._bound_in(part):
            self._positions[variable].add(position)
        concerned = {variable for each in (part, *instead_of) for variable in each.arguments}
        joined, gone = _bits(part.arguments), _bits(v for v in concerned if v in self._ranks and not self._positions[v])
        for variable in self._ranks.keys() & concerned:
            self._neighbours[variable] = neighbours = (self._neighbours[variable] | joined) & ~gone
            heappush(self._queue, (neighbours.bit_count(), -self._ranks[variable], variable))

    def _bound_in(self, part: Instance) -> list[int]:
        return list(filter(self._ranks.__contains__, part.arguments))


def _bits(variables: Iterable[int]) -> int:
    return sum(map((1).__lshift__, variables))
