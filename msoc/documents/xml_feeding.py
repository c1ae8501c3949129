"""Feeds expat in time linear in the longest token.

Python hands expat a megabyte at a time, and expat before 2.6 scans an unfinished token again from its start each time.
So the bulk of a long attribute value, comment or instruction goes, piece by piece, to parsers of its own.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from xml.parsers import expat

from automata.support.budget import Budget

CHUNK_BYTES = 1 << 20

_LITERAL_OR_END = re.compile(rb""""[^"]*"?|'[^']*'?|>""")
# Neither inside a character or a line end, nor next to half of a delimiter.
_SAFE_CUT = re.compile(rb"(?<![-?\r])[^\x80-\xbf]")


class Feeder:
    """For one document in UTF-8."""

    def __init__(self, utf8: bytes) -> None:
        self._utf8 = utf8
        self._at = self._fed = 0
        # From these offsets of the parser on, the document's are larger by so much.
        self._shifts = [(0, 0)]
        # The parser gets a numbered marker in place of each piece that is withheld.
        self._marker = os.urandom(8).hex()
        self._withheld: list[str] = []

    def feed(self, parser: expat.XMLParserType, budget: Budget) -> None:
        while self._at < len(self._utf8):
            budget.poll()
            self._feed_until(parser, self._at + CHUNK_BYTES)
            if parser.CurrentByteIndex >= 0 and (token := self.offset(parser.CurrentByteIndex)) < self._at:
                for start, end, frame in self._contents(token):
                    if end - max(start, self._at) > CHUNK_BYTES:
                        self._withhold(parser, budget, start, end, frame)
        parser.Parse(b"", True)

    def offset(self, index: int) -> int:
        """In the document, from the parser's byte index."""
        return max(index, 0) + next((shift for start, shift in reversed(self._shifts) if start <= index), 0)

    def restored(self, value: str) -> str:
        """The value of an attribute, a comment or an instruction, with the pieces that were withheld."""
        if not self._withheld:
            return value
        return re.sub(f"{self._marker}([0-9]+)_", lambda found: self._withheld[int(found[1])], value)

    def _feed_until(self, parser: expat.XMLParserType, end: int) -> None:
        piece = self._utf8[self._at : end]
        parser.Parse(piece, False)
        self._at += len(piece)
        self._fed += len(piece)

    def _contents(self, token: int) -> Iterator[tuple[int, int, bytes]]:
        """The spans of free text in the token that starts here, each with a document that could hold it."""
        for opener, closer in ((b"<!--", b"--"), (b"<?", b"?>")):
            if self._utf8.startswith(opener, token):
                end = self._utf8.find(closer, token + len(opener))
                frame = b"<a/><!--%b-->" if closer == b"--" else b"<a/><?a a%b?>"
                yield token + CHUNK_BYTES, len(self._utf8) if end < 0 else end, frame
                return
        if re.match(rb"<[^!/]", self._utf8[token : token + 2]):
            for found in _LITERAL_OR_END.finditer(self._utf8, token):
                if (sign := self._utf8[found.start() : found.start() + 1]) == b">":
                    return
                yield found.start() + 1, found.end() - 1, b"<a b=" + sign + b"%b" + sign + b"/>"

    def _withhold(self, parser: expat.XMLParserType, budget: Budget, start: int, end: int, frame: bytes) -> None:
        """A piece that is faulty, or names an entity of the document's, goes to the document's parser after all."""
        self._feed_until(parser, self._cut(start, max(start, self._at), end, frame))
        pending = b""
        while self._at < end:
            budget.poll()
            cut = self._cut(self._at, self._at + CHUNK_BYTES, end, frame)
            piece = self._utf8[self._at : cut]
            if (value := _value_in(frame % piece)) is not None:
                piece = f"{self._marker}{len(self._withheld)}_".encode()
                self._withheld.append(value)
            pending += piece
            self._at, self._fed = cut, self._fed + len(piece)
            self._shifts.append((self._fed, self._at - self._fed))
        parser.Parse(pending, False)

    def _cut(self, start: int, wish: int, end: int, frame: bytes) -> int:
        """The first place from `wish` on at which the text from `start` to `end` may be cut."""
        while found := _SAFE_CUT.search(self._utf8, wish, end):
            cut = found.start()
            if not frame.endswith(b"/>") or self._utf8.rfind(b"&", start, cut) <= self._utf8.rfind(b";", start, cut):
                return cut
            start = wish = self._utf8.find(b";", cut, end) + 1 or end
        return end


def _value_in(document: bytes) -> str | None:
    """That of the only attribute or comment, or of an instruction without its first letter. None if it is faulty."""
    parser, values = expat.ParserCreate("utf-8"), [""]
    parser.StartElementHandler = lambda _, attributes: values.extend(attributes.values())
    parser.CommentHandler = values.append
    parser.ProcessingInstructionHandler = lambda _, data: values.append(data[1:])
    try:
        parser.Parse(document, True)
    except expat.ExpatError:
        return None
    return values[-1]
