"""Takes a costly formula apart, to weaken it for an upper bound or to strengthen it for a lower one."""

from __future__ import annotations

from collections.abc import Callable, Container
from itertools import count

from automata.support.recursion import Recursive, unwind
from msoc.compiler.shared import TRUE, FormulaTable, Instance, Kind, SharedFormula


class Approximation:
    """`is_leaf` tells the subformulas that are compiled as they are. The variables made here are negative numbers."""

    def __init__(self, table: FormulaTable, is_leaf: Callable[[Instance], bool]) -> None:
        self.table = table
        self.is_leaf = is_leaf
        self._quantifier_free: dict[SharedFormula, bool] = {}
        self.reuse_variables()

    def reuse_variables(self) -> None:
        """So that equal rounds make equal formulas."""
        self.fresh = count(-1, -1).__next__

    def is_quantifier_free(self, instance: Instance) -> bool:
        return unwind(self._has_no_quantifier(instance.shared))

    def opened(self, instance: Instance) -> tuple[int, bool, Instance]:
        """Of an EXISTS, whatever its sign: a fresh variable, whether that is a set, and the body over it."""
        variable, body = self.fresh(), instance.shared.parts[0]
        return variable, instance.shared.binds_set, body.renamed((*instance.arguments, variable))

    def weakened(self, instance: Instance, kept: Container[SharedFormula]) -> Instance:
        """A consequence of the instance, in which only the `kept` subformulas and their cheapest parts remain.

        Every other subformula becomes true where it occurs positively, and false where it occurs negatively.
        """
        known: dict[Instance, Instance] = {}

        def weaken(part: Instance) -> Recursive[Instance]:
            if part not in known:
                known[part] = yield from weaker(part)
            return known[part]

        def weaker(part: Instance) -> Recursive[Instance]:
            if part.shared not in kept:
                return part if self.is_quantifier_free(part) and self.is_leaf(part) else TRUE
            if self.is_leaf(part):
                return part
            part = without_iff(self.table, part)
            if part.shared.kind is Kind.EXISTS:
                variable, _, body = self.opened(part)
                inner: Instance = yield weaken(~body if part.negated else body)
                return ~self.table.exists(variable, ~inner) if part.negated else self.table.exists(variable, inner)
            parts = []
            for each in part.parts():
                parts.append((yield weaken(~each if part.negated else each)))
            return self.table.any_of(parts) if part.negated else self.table.all_of(parts)

        return unwind(weaken(instance))

    def _has_no_quantifier(self, shared: SharedFormula) -> Recursive[bool]:
        if shared not in self._quantifier_free:
            answer = shared.kind not in (Kind.EXISTS, Kind.AUTOMATON)
            for part in shared.parts:
                answer = answer and (yield self._has_no_quantifier(part.shared))
            self._quantifier_free[shared] = answer
        return self._quantifier_free[shared]


def without_iff(table: FormulaTable, instance: Instance) -> Instance:
    """An equivalence as the disjunction of its two cases, in which each side has one sign."""
    if instance.shared.kind is not Kind.IFF:
        return instance
    left, right = instance.parts()
    right = ~right if instance.negated else right
    return table.any_of([table.all_of([left, right]), table.all_of([~left, ~right])])
