"""The base and the maxima of a weighted automaton. Its `helpers` are letters that are no nodes of the user's input."""

from __future__ import annotations

from collections.abc import Collection

from automata.support.budget import step
from automata.support.errors import InputError
from automata.weighted import KernelAutomaton
from growth.bases.bounds import BaseBounds, bounds_without_base
from growth.bounded import LargestValue
from growth.degree import find_growth


def find_base(automaton: KernelAutomaton, precision: float, helpers: Collection[str] = ()) -> BaseBounds:
    """Bounds with upper <= (1 + precision) * lower. A LimitError has the bounds so far."""
    with step("bounding the base"):
        found = find_growth(automaton)
        if found.degree != "exponential" or not found.witness:
            return bounds_without_base(found.witness)
        _require_solver("a base")
        from growth.bases.narrowing import narrowed_bounds

        return narrowed_bounds(automaton, helpers, found.witness, precision)


def find_maxima(automaton: KernelAutomaton, largest: int, helpers: Collection[str] = ()) -> list[LargestValue]:
    """The largest values on trees of 1, ..., `largest` nodes."""
    _require_solver("the maximum for each size")
    from growth.bases.fronts import maxima_from_fronts

    return maxima_from_fronts(automaton.listed(), helpers, largest)[1:]


def _require_solver(purpose: str) -> None:
    try:
        from highspy import Highs
    except ImportError:
        is_usable = False
    else:
        is_usable = hasattr(Highs, "changeRowsBounds")
    if not is_usable:
        cause = f"{purpose} needs highspy 1.13.1 or later, a solver of linear programs"
        raise InputError(cause, advice="pip install --upgrade highspy")
