"""The text of a document."""

from __future__ import annotations

import re

from automata.support.errors import InputError
from automata.support.source import UNDECODED, Source, plain_lines


class Verbatim(Source):
    """With accents left as they are: composing them would change keys, and could swallow a `>` or the n of `\\n`."""

    def __init__(self, text: str, name: str = "<text>") -> None:
        self.text = plain_lines(text)
        self.name = name

    def error(self, offset: int, cause: str, advice: str = "") -> InputError:
        error = super().error(offset, cause, advice)
        # A byte that is not UTF-8 brings its own cause, with advice on comments that does not hold for documents.
        is_undecoded = re.match(UNDECODED, self.text[offset : offset + 1])
        return InputError(error.cause, error.place, "save the file as UTF-8") if is_undecoded else error


def source_at(utf8: bytes, offset: int, name: str) -> tuple[Source, int]:
    """The text, and the offset in it of this byte."""
    before, whole = (Verbatim(part.decode("utf-8", "surrogateescape"), name) for part in (utf8[:offset], utf8))
    return whole, len(before.text)
