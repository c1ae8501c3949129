"""Shows on standard error what long work is at, and afterwards what it cost."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from automata.support.budget import Description, describe, watched
from automata.support.strategies import Ledger, keeping_ledger

_FIRST_AFTER, _THEN_EVERY = 1.0, 0.2
_ROWS = 10


class _Line:
    """One line, rewritten in place."""

    def __init__(self) -> None:
        self._started = monotonic()
        self._due = self._started + _FIRST_AFTER
        self._shown = 0

    def update(self, description: Description, states: int) -> None:
        if (now := monotonic()) >= self._due:
            self._due = now + _THEN_EVERY
            size = f"{states:,} states, " if states else ""
            self._show(f"{now - self._started:.0f} s, {size}{describe(description)}")

    def close(self) -> None:
        self._due = float("inf")
        if self._shown:
            self._show("")

    def _show(self, text: str) -> None:
        try:
            columns = os.get_terminal_size(sys.stderr.fileno()).columns
        except (OSError, ValueError):
            columns = 0
        text = text[: (columns or 80) - 1]
        print(f"\r{text:<{self._shown}}\r", end="", file=sys.stderr, flush=True)
        self._shown = len(text)


@contextmanager
def observed(with_stats: bool) -> Iterator[_Line]:
    """Progress shows on a terminal only. The costs are listed even if the work fails."""
    line = _Line()
    with ExitStack() as stack:
        if with_stats:
            stack.enter_context(_costs_listed())
        stack.callback(line.close)
        if sys.stderr.isatty():
            stack.enter_context(watched(line.update))
        yield line


@contextmanager
def _costs_listed() -> Iterator[None]:
    from msoc.compiler.costs import located, recording

    with recording() as costs, keeping_ledger() as ledger:
        try:
            yield
        finally:
            lines = [f"{'seconds':>8} {'states':>10}  subformula"]
            for formula, (seconds, states) in sorted(costs.items(), key=lambda row: row[1], reverse=True)[:_ROWS]:
                lines.append(f"{seconds:8.3f} {states:10,}  {located(formula)}")
            lines.append(f"{costs.seconds:8.3f} {'':10}  all {len(costs)} subformulas")
            print(*lines, *_strategies(ledger), sep="\n", file=sys.stderr)


def _strategies(ledger: Ledger) -> Iterator[str]:
    """Those that abandoned most come first."""
    work = max(ledger.work, 1)
    yield f"\n{'ran':>8} {'won':>10} {'abandoned':>10}  strategy"
    for name, record in sorted(ledger.records.items(), key=lambda row: (-row[1].abandoned, row[0])):
        yield f"{record.runs:8,} {record.wins:10,} {record.abandoned / work:10.0%}  {name}"
    yield f"{'':19} {ledger.abandoned / work:10.0%}  of all work, which was {ledger.work:,} ticks"
