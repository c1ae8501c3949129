"""A race between two ways to one result, for choices of which nothing tells beforehand whether they will blow up.

The *favourite* runs once, and pauses now and then to give the *rival* an attempt. Each attempt starts anew, with more
work than the last, and the favourite's stretches grow at the same rate. So the race costs at most a constant times
the better way. Work is counted in ticks, so the winner is the same on every run.

A way that finds that it does not apply returns None. One that reaches the limit on states, memory or variables drops
out. Either leaves the field to the other.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

from _msoc_kernel import Budget, LimitReached
from automata.support.attempts import UNBOUNDED, Alarm, attempt, is_about_size
from automata.support.errors import LimitError

T = TypeVar("T")


class Pace(NamedTuple):
    """In ticks. `Pace(5, 1, 10, 2)` lets the favourite work for 5, the rival for 1, then they get 10, 2, 20, 4, ..."""

    head_start: int
    rival_work: int
    favourite_work: int
    growth: int


class Overtaken(Exception):
    """The rival of this race has finished first."""

    def __init__(self, race: Race[Any], result: Any) -> None:
        self.race = race
        self.result = result


class Race(Generic[T]):
    """For a favourite that is a series of operations. `first_of` is the short form for a single one."""

    def __init__(self, budget: Budget, pace: Pace, rival: Callable[[], T | None]) -> None:
        self._budget = budget
        self._pace = pace
        self._rival = rival
        self._scale = 1
        self._alarm = Alarm(budget, pace.head_start, self._pause)

    def run(self, operation: Callable[[], T]) -> T:
        """One of the favourite's operations. Raises Overtaken instead if the rival finishes.

        If both ways reach a limit, the error is the favourite's.
        """
        if not self._pace.head_start and self._scale == 1:
            # The rival goes first, before the favourite has spent any time on getting ready.
            self._alarm = Alarm(self._budget, self._pause(), self._pause)
        try:
            with self._alarm:
                return operation()
        except (LimitError, LimitReached) as error:
            if not is_about_size(error):
                raise
            # The traceback holds the automata that filled the memory.
            error.__context__ = error.__traceback__ = None
            self._let_rival_run()
            raise

    def _pause(self) -> int:
        """Gives the rival an attempt, and returns the favourite's work until the next."""
        pace, scale = self._pace, self._scale
        self._scale *= pace.growth
        has_dropped_out = attempt(self._budget, scale * pace.rival_work, self._let_rival_run)
        return UNBOUNDED if has_dropped_out else min(scale * pace.favourite_work, UNBOUNDED)

    def _let_rival_run(self) -> bool:
        """Raises Overtaken, or returns True if the rival drops out."""
        try:
            if (result := self._rival()) is not None:
                raise Overtaken(self, result)
        except (LimitError, LimitReached) as error:
            if not is_about_size(error):
                raise
        return True


def first_of(budget: Budget, pace: Pace, favourite: Callable[[], T | None], rival: Callable[[], T | None]) -> T:
    """The result of the way that finishes first. One of them must apply."""
    race = Race[T | None](budget, pace, rival)
    try:
        result = race.run(favourite)
    except Overtaken as overtaken:
        if overtaken.race is not race:
            raise
        result = overtaken.result
    result = rival() if result is None else result
    assert result is not None
    return result
