"""Names each operation after its subformula, for limits, for progress, and for the list of what cost most."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

from msoc.compiler.operations import Automaton
from msoc.logic.formulas import Formula


class Costs(dict[Formula, tuple[float, int]]):
    """The seconds and the most states of each formula's own operations, without those of its parts."""

    seconds = 0.0


_costs: ContextVar[Costs | None] = ContextVar("costs", default=None)


@contextmanager
def recording() -> Iterator[Costs]:
    costs = Costs()
    token = _costs.set(costs)
    try:
        yield costs
    finally:
        _costs.reset(token)


class Meter:
    """Runs the operations of one compilation. `source` is the formula whose operation is under way."""

    def __init__(self, whole: Formula) -> None:
        self.source = whole
        self._costs = _costs.get()

    def description(self) -> str:
        """Of the step that is the whole compilation."""
        return compiling(self.source)()

    def run(self, source: Formula, operation: Callable[..., Automaton], *arguments: object) -> Automaton:
        # After an exception, `source` stays, for the message about a limit.
        outer, self.source = self.source, source
        automaton = operation(*arguments) if self._costs is None else self._timed(self._costs, operation, arguments)
        self.source = outer
        return automaton

    def _timed(self, costs: Costs, operation: Callable[..., Automaton], arguments: tuple[object, ...]) -> Automaton:
        # An operation may compile a care set, whose own operations account for themselves.
        source, started, nested, states = self.source, perf_counter(), costs.seconds, 0
        try:
            automaton = operation(*arguments)
            states = automaton.dfa.state_count
            return automaton
        finally:
            seconds, before = perf_counter() - started - (costs.seconds - nested), costs.get(source, (0.0, 0))
            costs[source] = before[0] + seconds, max(before[1], states)
            costs.seconds += seconds


def compiling(formula: Formula) -> Callable[[], str]:
    return lambda: f"compiling {located(formula)}"


def located(formula: Formula) -> str:
    """The start of the formula, and where it was written."""
    from msoc.logic.printer import show

    place = f" ({formula.origin[0].place(formula.origin[1])})" if formula.origin else ""
    return show(formula, width=100) + place
