"""The command line. Only `main` is public."""

from __future__ import annotations

import gc
import sys

__all__ = ["main"]


def main(argv: list[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 the answer is no, 2 bad input or usage, 3 a limit, 70 a bug, 130 stopped.

    The command `mona` has MONA's statuses instead. It shares few modules with the others, and so starts faster.
    """
    arguments = sys.argv[1:] if argv is None else argv
    if arguments[:1] == ["mona"]:
        return as_mona(arguments[1:], owns_process=argv is None)
    from msoc.cli.commands import run_command

    return run_command(arguments)


def as_mona(arguments: list[str] | None = None, owns_process: bool = True) -> int:
    """The script msoc-mona."""
    # Modules last until the process ends. Hiding them from the collector saves a sixth of the time on a small file.
    if owns_process:
        gc.disable()
    from msoc.cli.mona import run_mona

    if owns_process:
        gc.freeze()
        gc.enable()
    return run_mona(sys.argv[1:] if arguments is None else arguments)
