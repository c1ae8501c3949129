"""A race between two ways to one result, for choices of which nothing tells beforehand whether they will blow up.

The *favourite* runs once, and pauses now and then to give the *rival* an attempt. Each attempt starts anew, with more
work than the last, and the favourite's stretches grow at the same rate. So the race costs at most a constant times
the better way. Work is counted in ticks, so the winner is the same on every run.

A way that finds that it does not apply returns None. One that reaches the limit on states, memory or variables drops
out. Either leaves the field to the other.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from _msoc_kernel import Budget, LimitReached
from automata.support.attempts import Alarm, attempt, is_about_size
from automata.support.errors import LimitError
from automata.support.options import UNBOUNDED
from automata.support.strategies import Superseded, strategy

T = TypeVar("T")


class Pace(NamedTuple):
    """In ticks. `Pace(5, 1, 10, 2)` lets the favourite work for 5, the rival for 1, then they get 10, 2, 20, 4, ..."""

    head_start: int
    rival_work: int
    favourite_work: int
    growth: int


def first_of(
    budget: Budget,
    pace: Pace,
    favourite: Callable[[], T | None],
    rival: Callable[[], T | None],
    names: tuple[str, str],
) -> T:
    """The result of the way that finishes first. One of them must apply. `names` are those of the two strategies.

    If both ways reach a limit, the error is the favourite's.
    """
    overtaken, results, scale = Superseded(), list[T](), 1

    def let_rival_run(work: int) -> bool:
        """Raises `overtaken` if the rival finishes. False if it has dropped out."""
        try:
            with strategy(names[1], budget) as run:
                finished = attempt(budget, work, lambda: [rival()], name="")
                if not finished or finished[0] is None:
                    run.lose()
                    return not finished
                results.append(finished[0])
                overtaken.kept = run.work
        except (LimitError, LimitReached) as error:
            if not is_about_size(error):
                raise
            return False
        raise overtaken

    def pause() -> int:
        nonlocal scale
        own, scale = scale, scale * pace.growth
        return min(own * pace.favourite_work, UNBOUNDED) if let_rival_run(own * pace.rival_work) else UNBOUNDED

    try:
        # Without a head start the rival goes first, before the favourite has spent any time on getting ready.
        work = pace.head_start or pause()
        try:
            with strategy(names[0], budget) as run, Alarm(budget, work, pause):
                if (result := favourite()) is not None:
                    return result
                run.lose()
        except (LimitError, LimitReached) as error:
            if not is_about_size(error):
                raise
            # The traceback holds the automata that filled the memory.
            error.__context__ = error.__traceback__ = None
            let_rival_run(UNBOUNDED)
            raise
    except Superseded as ended:
        if ended is not overtaken:
            raise
        # The traceback would keep this frame, and the favourite's automata with it.
        overtaken.__traceback__ = None
        return results[0]
    with strategy(names[1], budget):
        result = rival()
    assert result is not None
    return result
