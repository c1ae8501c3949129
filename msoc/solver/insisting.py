"""Gives the whole automaton a long last attempt, where nothing else proves an example smallest or a bound exact.

Each further condition of a query about quadruples the work for its automaton. So a *sample* of the query, with two
thirds of its conditions, tells whether the attempt has a chance. If even the sample is costly, the whole is hundreds of
times more so, and is not tried. That keeps really large queries quick, and those within reach exact.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from automata.support.attempts import optional
from automata.support.budget import Budget, Limits, seconds_left
from automata.support.errors import LimitError
from msoc.compiler.shared import Instance, Kind, SharedFormula
from msoc.logic.formulas import Formula
from msoc.solver.approximation import Approximation
from msoc.solver.parts import Parts

T = TypeVar("T")

_SAMPLED_SHARE = 2 / 3


def insisting(parts: Parts, budget: Budget, formula: Formula, operation: Callable[[], T]) -> T | None:
    """The result of an operation that compiles the formula, or None. The caller holds the compiler's lock.

    The operation gets the limits on states and memory, and half of the time that is left.
    """
    compiler = parts.compiler
    # The sample may lack just the condition that keeps the whole small.
    if found := optional(budget, compiler.options.sample_work, operation):
        return found
    whole = compiler.lowering.lower(formula)
    sample = Approximation(compiler.lowering.table, lambda part: not part.shared.parts).weakened(whole, _sampled(whole))
    places = {sample.arguments[own]: place for place, own in enumerate(compiler.track_order.of(sample.shared))}
    if not optional(budget, compiler.options.sample_work, lambda: parts.automaton(sample, places, formula)):
        return None
    try:
        with Limits(states=float("inf"), memory=float("inf"), seconds=max(seconds_left() / 2, 1e-9)):
            return operation()
    except LimitError:
        return None


def _sampled(whole: Instance) -> set[SharedFormula]:
    """All subformulas but the last quantified ones in preorder."""
    listed: dict[SharedFormula, None] = {}
    pending = [whole.shared]
    while pending:
        if (shared := pending.pop()) not in listed:
            listed[shared] = None
            pending += (part.shared for part in reversed(shared.parts))
    quantified = [shared for shared in listed if shared.kind is Kind.EXISTS]
    return listed.keys() - quantified[round(_SAMPLED_SHARE * len(quantified)) :]
