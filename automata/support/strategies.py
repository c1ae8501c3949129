"""Counts which strategies ran, which of them won, and how much work was abandoned. `--stats` prints that.

A strategy *wins* if its result is used, and otherwise its work is abandoned. Strategies nest, and each abandoned tick
counts once, for the innermost strategy that lost it. For example, if an attempt is given up after 100 ticks, of which
an inner attempt had wasted 30, the two have abandoned 70 and 30. Parts that a lost attempt leaves in a cache still
count as abandoned, so the figure errs on the high side.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from _msoc_kernel import Budget
from _msoc_kernel.dfa import Dfa


class Record:
    """Of one strategy."""

    runs = wins = abandoned = 0


class Ledger:
    """`work` and `abandoned` are in ticks, over all budgets that were started while it was kept."""

    def __init__(self) -> None:
        self.records: dict[str, Record] = {}
        self.abandoned = 0
        # How often the compiler ran each operation of the kernel, and the largest results.
        self.operations: Counter[str] = Counter()
        self.most_states = self.most_nodes = 0
        self._budgets: list[Budget] = []

    @property
    def work(self) -> int:
        return sum(budget.ticks for budget in self._budgets)

    def note(self, name: str, has_won: bool, work: int = 0) -> None:
        record = self.records.setdefault(name, Record())
        lost = 0 if has_won else work
        record.runs += 1
        record.wins += has_won
        record.abandoned += lost
        self.abandoned += lost


_ledger: ContextVar[Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def keeping_ledger() -> Iterator[Ledger]:
    """Within another such block, it gives the same one."""
    ledger = _ledger.get() or Ledger()
    token = _ledger.set(ledger)
    try:
        yield ledger
    finally:
        _ledger.reset(token)


def enter_in_ledger(budget: Budget) -> None:
    """For every new budget, so that its work counts, and the kernel can report its own strategies."""
    if ledger := _ledger.get():
        ledger._budgets.append(budget)
        # By name: the collector could not see a cycle from the ledger through the kernel.
        budget.listen(_note)


def _note(name: str, has_won: bool, work: int) -> None:
    if ledger := _ledger.get():
        ledger.note(name, has_won, work)


def note_operation(name: str, result: Dfa) -> None:
    if ledger := _ledger.get():
        ledger.operations[name] += 1
        ledger.most_states = max(ledger.most_states, result.state_count)
        ledger.most_nodes = max(ledger.most_nodes, result.node_count)


class Superseded(Exception):
    """Ends the strategies under way, since another has run meanwhile and won. `kept` is the work of that one."""

    kept = 0


class strategy:
    """`with strategy(name, budget) as run` is one run. It loses by an exception, or by `run.lose()`.

    Without a name, nothing is counted.
    """

    __slots__ = ("_budget", "_has_won", "_ledger", "_name", "_start")

    def __init__(self, name: str, budget: Budget) -> None:
        self._name = name
        self._budget = budget
        self._ledger = _ledger.get() if name else None
        self._has_won = True
        self._start = 0

    @property
    def work(self) -> int:
        """So far, without what inner strategies have abandoned."""
        return self._budget.ticks - self._ledger.abandoned - self._start if self._ledger else 0

    def lose(self) -> None:
        self._has_won = False

    def __enter__(self) -> strategy:
        self._start = self.work
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: object) -> None:
        if self._ledger:
            kept = error.kept if isinstance(error, Superseded) else 0
            self._ledger.note(self._name, self._has_won and not error, self.work - kept)
