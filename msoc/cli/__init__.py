"""The command line. Only `main` is public."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from contextlib import suppress

__all__ = ["main"]

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: list[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 the answer is no, 2 bad input or usage, 3 a limit, 70 a bug, 130 stopped.

    The command `mona` has MONA's statuses instead. It shares few modules with the others, and so starts faster.
    """
    arguments = sys.argv[1:] if argv is None else argv
    if arguments[:1] == ["mona"]:
        from msoc.cli.mona import run_mona

        return run_mona(arguments[1:])
    from msoc.cli.commands import run_command

    return run_command(arguments)


def as_script(*arguments: str) -> None:
    """Runs a command as the whole process, with the process's own arguments after these, and ends it.

    Nearly all objects last until then. So collecting them rarely, and not freeing them at the end, saves a fifth of
    the time of a short command.
    """
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    status = main([*arguments, *sys.argv[1:]])
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        # Each answer was flushed when it was written, and a failure reported then.
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(status)


def as_mona() -> None:
    """The script msoc-mona."""
    as_script("mona")
