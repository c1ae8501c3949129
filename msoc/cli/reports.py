"""Delivers a command's answer, and messages."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from automata.support.budget import Budget, step
from automata.support.errors import InputError

if TYPE_CHECKING:
    from argparse import Namespace

_COLOURS = {"error": 31, "limit": 31, "no": 31, "bug": 31, "warning": 33}
_MOST_FRAMES = 12


class Report(NamedTuple):
    """Only one of `data` and `lines` is read, so either may hold iterators: in `data`, as lists."""

    data: Mapping[str, object]
    lines: Iterable[str]
    status: int = 0


# For one kind of subject: each command's function, and the flags that apply to it.
Commands = Mapping[str, tuple[Callable[[Any, "Namespace"], Report], str]]


def source_report(source: str, **data: object) -> Report:
    """For a command that prints a whole file."""
    return Report({**data, "source": source}, [source.rstrip("\n")])


def say(kind: str, message: str) -> None:
    """On standard error, in colour on a terminal unless NO_COLOR is set."""
    if sys.stderr is None:
        return
    head = f"{kind}:"
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        # A line of progress may still stand there.
        head = "\r\x1b[K" + (head if os.environ.get("NO_COLOR") else f"\x1b[1;{_COLOURS.get(kind, 39)}m{head}\x1b[0m")
    _write(sys.stderr, [f"{head} {message}\n"])


def deliver(report: Report, as_json: bool, path: str | None) -> None:
    deliver_text(_json(report.data) if as_json else (f"{line}\n" for line in report.lines), path)


def deliver_text(pieces: Iterable[str], path: str | None) -> None:
    """To standard output, or else to a file, which gets the whole text or stays as it was."""
    try:
        with step("writing the answer") as budget:
            if path is None or path == "-":
                if sys.stdout is None:
                    raise OSError("standard output is closed")
                _write(sys.stdout, _polled(pieces, budget))
            else:
                _write_file(path, _polled(pieces, budget))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path or 'the answer'}: {error.strerror or error}") from None


def stopped(cause: KeyboardInterrupt | BrokenPipeError) -> int:
    """The exit status of a command that was stopped from outside."""
    if isinstance(cause, KeyboardInterrupt):
        say("stopped", "interrupted")
        return 130
    # The reader has what it wanted. Python would complain at exit about what is still buffered.
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return 0


def report_bug(bug: Exception) -> None:
    """For an exception that nothing raised on purpose. The traceback is for whoever mends it."""
    from traceback import format_exception

    from msoc import __version__

    trace = "".join(format_exception(bug, limit=-_MOST_FRAMES)).rstrip()
    say(
        "bug",
        f"this is a bug in msoc {__version__}, and no answer; please report it with the command and its files\n{trace}",
    )


def _polled(pieces: Iterable[str], budget: Budget) -> Iterator[str]:
    for piece in pieces:
        budget.poll()
        yield piece


def _write(stream: TextIO, pieces: Iterable[str]) -> None:
    for piece in pieces:
        try:
            stream.write(piece)
        except UnicodeEncodeError:
            stream.write(piece.encode(stream.encoding, "backslashreplace").decode(stream.encoding))
    stream.flush()


def _write_file(path: str, pieces: Iterable[str]) -> None:
    """Through a temporary file beside it, so that a failure leaves what was there."""
    is_special = os.path.exists(path) and not os.path.isfile(path)
    target = path if is_special else os.path.realpath(path)
    temporary = target if is_special else os.path.join(os.path.dirname(target), f".msoc-{os.urandom(8).hex()}.tmp")
    try:
        with open(temporary, "w" if is_special else "x", encoding="utf-8", newline="\n") as file:
            _write(file, pieces)
        if not is_special:
            with suppress(FileNotFoundError):
                os.chmod(temporary, os.stat(target).st_mode)
            os.replace(temporary, target)
    finally:
        if not is_special:
            with suppress(OSError):
                os.remove(temporary)


def _json(data: Mapping[str, object]) -> Iterator[str]:
    """Streams iterators, and writes integers of any size where they are values or members of an iterator."""
    from json import dumps

    def text(value: object) -> str:
        if type(value) is not int or value.bit_length() < 64:
            return dumps(value)
        from automata.support.integers import to_decimal

        return to_decimal(value)

    yield "{"
    for place, (key, value) in enumerate(data.items()):
        yield f"{', ' * bool(place)}{dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(index) + text(member) for index, member in enumerate(value))
            yield "]"
        else:
            yield text(value)
    yield "}\n"
