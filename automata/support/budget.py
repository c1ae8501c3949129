"""Limits on states, memory and time, and the named steps that spend them.

Long work runs inside `with step(description) as budget`. It hands `budget` to the kernel, and calls `budget.poll()`
in Python loops. A `Limits` block, or else the outermost step, starts the clock. Limits follow the context, as into
`asyncio.to_thread`, but each thread spends them through a Budget of its own.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, Token
from types import TracebackType
from typing import NamedTuple

from _msoc_kernel import Budget, LimitReached, resident_bytes
from automata.support.errors import InputError, LimitError
from automata.support.pickling import picklable
from automata.support.strategies import enter_in_ledger

__all__ = ["Budget", "Limits", "poll", "seconds_left", "step", "watched"]

# Most descriptions are never shown, so a costly one is given as a function.
Description = str | Callable[[], str]
# Is told the current step, and the states of the automaton last under construction.
Watcher = Callable[[Description, int], None]

_MEGABYTE = 1 << 20
# The kernel numbers states with 31 bits.
_MOST_STATES = 2**31 - 1
_MOST_BYTES = 2**62


class _Cap(NamedTuple):
    """A limit as a ceiling on the states, the resident size or the clock, and as messages say it."""

    value: float
    words: str


class _Caps:
    """The limits in force in a block: the tighter of its own and of those around it. Threads may share them."""

    def __init__(self, limits: Limits, outer: _Caps | None) -> None:
        size = min(limits.memory * _MEGABYTE, _usable_bytes())
        capped = ", which is what the system's cap leaves," * (size + 1 < limits.memory * _MEGABYTE)
        own = {
            "states": _Cap(min(limits.states, _MOST_STATES), f"{limits.states:,.0f} states"),
            "memory": _Cap(resident_bytes() + size, f"{size / _MEGABYTE:,.0f} MB of memory{capped}"),
            "time": _Cap(time.monotonic() + limits.seconds, f"{limits.seconds:g} seconds"),
        }
        self.by_limit: dict[str, _Cap] = {k: min(cap, outer.by_limit[k]) for k, cap in own.items()} if outer else own
        self.watcher = _watcher.get()
        self.token: Token[_Caps | None] | None = None
        self._of_thread = threading.local()

    def account(self) -> _Account:
        """That of the calling thread. Two threads must never tick one Budget."""
        try:
            account: _Account = self._of_thread.account
        except AttributeError:
            account = self._of_thread.account = _Account(self)
        return account

    def error(self, limit: str, description: Description) -> LimitError:
        return LimitError(f"the limit of {self.by_limit[limit].words} was reached while {describe(description)}", limit)


class _Account:
    """One thread's budget, and the steps under way on it, outermost first."""

    def __init__(self, caps: _Caps) -> None:
        steps: list[Description] = []
        watcher = caps.watcher

        # Must not refer to self: the garbage collector cannot see a cycle through the kernel.
        def report(states: int) -> None:
            if watcher and steps:
                watcher(steps[-1], states)

        states, memory, seconds = (caps.by_limit[limit].value for limit in ("states", "memory", "time"))
        self.steps = steps
        self.budget = Budget(int(states), max(int(memory) - resident_bytes(), 0), seconds - time.monotonic(), report)
        enter_in_ledger(self.budget)


def _usable_bytes() -> int:
    """Under a cap such as `ulimit -v`, work stops early: Python does not always recover once it is refused memory."""
    if sys.platform == "win32":
        return _MOST_BYTES
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return _MOST_BYTES if cap == resource.RLIM_INFINITY else min(cap * 3 // 4, _MOST_BYTES)


_caps: ContextVar[_Caps | None] = ContextVar("caps", default=None)
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@picklable
class Limits:
    """Within `with Limits(...)`, work that passes a limit raises LimitError. `math.inf` lifts a limit.

    `states` bounds each automaton, `memory` the growth of the process in megabytes, `seconds` the whole block.
    Outside any block, each call gets the defaults. A block within another can only tighten its limits.
    """

    def __init__(self, *, states: float = 5_000_000, memory: float = 4096, seconds: float = 600) -> None:
        for name, value in (("states", states), ("memory", memory), ("seconds", seconds)):
            if not value > 0:
                raise InputError(f"the limit on {name} must be positive, not {value}")
        self.states = states
        self.memory = memory
        self.seconds = seconds

    def __repr__(self) -> str:
        return f"Limits(states={self.states}, memory={self.memory}, seconds={self.seconds})"

    def __enter__(self) -> Limits:
        caps = _Caps(self, _caps.get())
        caps.token = _caps.set(caps)
        return self

    def __exit__(self, *_: object) -> None:
        caps = _caps.get()
        assert caps and caps.token
        _caps.reset(caps.token)


def describe(description: Description) -> str:
    return description if isinstance(description, str) else description()


class step:
    """A named piece of work. The description completes "... was reached while", as in "counting results".

    Do not yield from a generator inside a step: the steps of a thread must nest.
    """

    def __init__(self, description: Description) -> None:
        self._description = description
        self._token: Token[_Caps | None] | None = None

    def __enter__(self) -> Budget:
        caps = _caps.get()
        if caps is None:
            caps = _Caps(Limits(), None)
            self._token = _caps.set(caps)
        self._caps, self._account = caps, caps.account()
        self._account.steps.append(self._description)
        return self._account.budget

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._account.steps.pop()
        if self._token:
            _caps.reset(self._token)
        if isinstance(error, LimitReached):
            raise self._caps.error(str(error), self._description) from None
        if isinstance(error, MemoryError):
            raise LimitError(f"the system ran out of memory while {describe(self._description)}", "memory") from None


def poll() -> None:
    """Polls the budget of the step under way, for loops that are far from it."""
    if (caps := _caps.get()) and (account := caps.account()).steps:
        account.budget.poll()


def seconds_left() -> float:
    """Until the limit on time, within a step."""
    caps = _caps.get()
    assert caps
    return caps.by_limit["time"].value - time.monotonic()


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Budgets started in this block tell `watcher` their current step, many times a second."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
