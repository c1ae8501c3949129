"""Gives the whole automaton a long last attempt, where nothing else proves an example smallest or a bound exact.

Each further condition of a query about quadruples the work for its automaton. So a *sample* of the query, with only
some of its conditions, tells whether the attempt has a chance. If half or two thirds of them are costly already, the
whole is hundreds of times more so, and is not tried. That keeps really large queries quick, and those within reach
exact.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from automata.support.attempts import optional
from automata.support.budget import Budget, Limits, seconds_left
from automata.support.errors import LimitError
from automata.support.recursion import Recursive, unwind
from msoc.compiler.shared import Instance, Kind, SharedFormula
from msoc.logic.formulas import Formula
from msoc.solver.approximation import Approximation
from msoc.solver.parts import Parts

T = TypeVar("T")
_MANY = 4


def insisting(parts: Parts, budget: Budget, formula: Formula, operation: Callable[[], T]) -> T | None:
    """The result of an operation that compiles the formula, or None. The caller holds the compiler's lock.

    The operation gets the limits on states and memory, and half of the time that is left.
    """
    compiler, work = parts.compiler, parts.compiler.options.sample_work
    whole = compiler.lowering.lower(formula)

    def compiles(share: float, within: int) -> bool:
        approximation = Approximation(compiler.lowering.table, lambda part: not part.shared.parts)
        sample = approximation.weakened(whole, _Sample(whole, share))
        places = {sample.arguments[own]: place for place, own in enumerate(compiler.track_order.of(sample.shared))}
        return optional(budget, within, lambda: parts.automaton(sample, places, formula), "sample") is not None

    # A sample may lack just the condition that keeps the whole small.
    if (found := optional(budget, work // 3, operation, "whole-automaton")) or not (
        compiles(1 / 2, work // 5) and compiles(2 / 3, work)
    ):
        return found
    try:
        with Limits(states=float("inf"), memory=float("inf"), seconds=max(seconds_left() / 2, 1e-9)):
            return operation()
    except LimitError:
        return None


class _Sample:
    """The subformulas that are kept: this share of the quantified ones, taken evenly from all parts of the formula."""

    def __init__(self, whole: Instance, share: float) -> None:
        # A subformula that occurs twice counts where it is first met. `sizes` counts quantifiers.
        children: dict[SharedFormula, list[SharedFormula]] = {}
        sizes: dict[SharedFormula, int] = {}

        def measure(shared: SharedFormula) -> Recursive[None]:
            children[shared] = []
            for part in shared.parts:
                if part.shared not in children:
                    children[shared].append(part.shared)
                    yield measure(part.shared)
            sizes[shared] = (shared.kind is Kind.EXISTS) + sum(map(sizes.__getitem__, children[shared]))

        unwind(measure(whole.shared))
        self._dropped: set[SharedFormula] = set()
        pending = [(whole.shared, round(share * sizes[whole.shared]))]
        while pending:
            shared, quota = pending.pop()
            if shared.kind is Kind.EXISTS and (quota := quota - 1) < 0:
                self._dropped.add(shared)
                continue
            total, owed = sum(map(sizes.__getitem__, children[shared])), 0.0
            for child in filter(sizes.__getitem__, children[shared]):
                owed += quota * (size := sizes[child]) / total
                # One of many operands is kept whole or not at all, since half a condition often says nothing.
                own = min(max(round(owed), 0), size) if _MANY * size > total else size * (2 * owed >= size)
                owed -= own
                pending.append((child, own))

    def __contains__(self, shared: object) -> bool:
        return shared not in self._dropped
