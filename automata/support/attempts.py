"""Work that is interrupted once it has cost too much. Costs are counted in ticks, so nothing depends on timing."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from _msoc_kernel import Budget, LimitReached
from automata.support.errors import LimitError
from automata.support.strategies import strategy

Result = TypeVar("Result")

_NEVER = -1


class Alarm:
    """Within `with Alarm(...)`, calls `ring` after `work` ticks, from inside whatever operation is running.

    `ring` may raise an exception, which ends that operation. Or it may do other work, and return the ticks until it is
    to be called again. Alarms nest, and the work of one's `ring` counts only for those around it. An alarm
    may be entered again, and goes on counting.
    """

    __slots__ = ("_around", "_at", "_budget", "_ring", "_work")

    def __init__(self, budget: Budget, work: int, ring: Callable[[], int]) -> None:
        self._budget = budget
        self._work = work
        self._ring = ring

    def __enter__(self) -> None:
        self._at = self._budget.ticks + self._work
        self._around = _alarms.get()
        self._activate((*self._around, self))

    def __exit__(self, *_: object) -> None:
        self._work = max(self._at - self._budget.ticks, 0)
        self._activate(self._around)

    def _activate(self, alarms: tuple[Alarm, ...]) -> None:
        _alarms.set(alarms)
        times = [alarm._at for alarm in alarms if alarm._budget is self._budget]
        self._budget.set_alarm(min(times, default=_NEVER), Alarm._ring_outermost)

    @staticmethod
    def _ring_outermost() -> None:
        alarms = _alarms.get()
        budget = alarms[-1]._budget
        start = budget.ticks
        due = next(alarm for alarm in alarms if alarm._budget is budget and alarm._at < start)
        due._activate(due._around)
        work = due._ring()
        due._at = start + work
        for alarm in alarms[len(due._around) :]:
            alarm._at += budget.ticks - start
        due._activate(alarms)


# The outermost first.
_alarms: ContextVar[tuple[Alarm, ...]] = ContextVar("alarms", default=())


class _OutOfWork(Exception):
    """Ends the attempt that made its argument."""


def attempt(budget: Budget, work: int, operation: Callable[[], Result], name: str) -> Result | None:
    """The operation's result, or None if it takes more than `work` ticks. `name` is that of the strategy.

    Attempts nest: when an outer one runs out, the inner ones end with it. The operation's caches must stay valid, so
    that they keep what was finished.
    """
    own = object()

    def give_up() -> int:
        raise _OutOfWork(own)

    if work <= 0:
        return None
    try:
        with strategy(name, budget) as run, Alarm(budget, work, give_up):
            if (result := operation()) is None:
                run.lose()
            return result
    except _OutOfWork as ended:
        if ended.args[0] is not own:
            raise
        return None


def optional(budget: Budget, work: int, operation: Callable[[], Result], name: str) -> Result | None:
    """An attempt at something that is not needed, and so must not end the computation by being too large."""
    try:
        return attempt(budget, work, operation, name)
    except (LimitError, LimitReached) as error:
        if not is_about_size(error):
            raise
        return None


def is_about_size(error: LimitError | LimitReached) -> bool:
    """Whether another way to the same result might stay within the limit."""
    return (error.limit if isinstance(error, LimitError) else str(error)) in ("states", "memory", "variables")
