"""The numbered format of pickles.

A pickle is a call `msoc.pickles.restore(format, kind, *fields)`. Its fields are text, numbers, flat arrays and other
such pickles, so it names no internal class. This name and its signature must never change.

To change what the fields of a released kind mean, raise FORMAT and convert the older ones in `restore`. The pickles of
release 0.1.0 have no number: `first_release` says what they need.
"""

from __future__ import annotations

from typing import Any

from automata.support.errors import InputError
from msoc.api.answers import Growth
from msoc.logic.inputs import Inputs
from msoc.pickles.kinds import KINDS

FORMAT = 1

_NAMES = {kind.cls: name for name, kind in KINDS.items()} | {Inputs: "alphabet"}


def reduced(value: object) -> tuple[Any, ...] | None:
    """As `__reduce__` answers. None for a subclass that has no kind, such as a user's own."""
    # Growth has internal subclasses, and users cannot make one.
    if (name := _NAMES.get(Growth if isinstance(value, Growth) else type(value))) is None:
        return None
    return restore, (FORMAT, name, *KINDS[name].save(value))


def restore(format: int, kind: str, *fields: Any) -> object:
    """Checks all that will reach the kernel, so a damaged pickle is an InputError and no crash."""
    if format != FORMAT or kind not in KINDS:
        raise InputError(
            f"this pickle is from a later release of msoc (format {format}, {kind})", advice="upgrade msoc"
        )
    try:
        return KINDS[kind].load(*fields)
    except (ValueError, TypeError, LookupError, OverflowError) as error:
        raise InputError(f"this pickled {kind} is damaged: {error}") from error
