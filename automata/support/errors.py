"""The errors that users see. Each kind has its own exit status in the command line.

Each sets `__module__`, so that tracebacks show the name by which users catch it.
"""

from __future__ import annotations

from typing import NamedTuple

from automata.support.pickling import picklable

_EXCERPT_WIDTH = 100


@picklable
class MsocError(Exception):
    """The root of every error that msoc raises on purpose."""

    __module__ = "msoc"


@picklable
class Place(NamedTuple):
    """A position in a file, counted from 1, and the text of its line."""

    file: str
    line: int
    column: int
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, cut to a readable width, with a caret under the column."""
        start = max(0, self.column - 1 - _EXCERPT_WIDTH // 2) if len(self.text) > _EXCERPT_WIDTH else 0
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + _EXCERPT_WIDTH])
        before = "..." if start else ""
        after = "..." if start + _EXCERPT_WIDTH < len(self.text) else ""
        return f"  {before}{shown}{after}\n  {' ' * (len(before) + self.column - 1 - start)}^"


class InputError(MsocError):
    """Bad input or usage."""

    __module__ = "msoc"

    def __init__(self, cause: str, place: Place | None = None, advice: str = "") -> None:
        super().__init__(cause, place, advice)
        self.cause = cause
        self.place = place
        self.advice = advice

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.cause}" if self.place else self.cause]
        if self.place and self.place.text:
            lines.append(self.place.excerpt())
        if self.advice:
            lines.append(f"hint: {self.advice}")
        return "\n".join(lines)


class LimitError(MsocError):
    """A limit was reached. `limit` is "states", "memory", "time" or the name of a fixed limit.

    If it stopped the search for a query's degree, for a rate in the height or for a base, `lower` and `upper` are the
    bounds proved so far, and otherwise None.
    """

    lower: float | str | None = None
    upper: float | str | None = None
    # What the bounds are on: "degree", "rate" or "base".
    _bounded = "degree"

    __module__ = "msoc"

    def __init__(self, message: str, limit: str) -> None:
        super().__init__(message, limit)
        self.message = message
        self.limit = limit

    def _note_bounds(self, bounded: str, lower: float | str, upper: float | str) -> None:
        self._bounded, self.lower, self.upper = bounded, lower, upper

    def __str__(self) -> str:
        if self.upper is None:
            return self.message
        above = "it may be exponential" if self.upper == "exponential" else f"at most {self.upper}"
        return f"{self.message}\nso far: the {self._bounded} is at least {self.lower}, and {above}"


class DemandError(MsocError):
    """The answer to a demand is no, and `witness` shows why."""

    # If the witness is a pumping pattern whose letters stand for values: one of its trees, as a document.
    _document: str | None = None

    __module__ = "msoc"

    def __init__(self, message: str, witness: object) -> None:
        super().__init__(message, witness)
        self.message = message
        self.witness = witness

    def __str__(self) -> str:
        return f"{self.message}\nwitness: {self.witness}" + f"\nas in: {self._document}" * bool(self._document)
