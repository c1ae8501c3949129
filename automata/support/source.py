"""The one place where input files become text, however they were saved."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from typing import BinaryIO

from automata.support.budget import poll
from automata.support.errors import InputError, LimitError, Place

MAX_FILE_BYTES = 1 << 30

# For a character class: what text brings along from web pages and word processors, and no editor shows.
INVISIBLE = r"\u00ad\u200b-\u200f\u2060\ufeff"
# A pattern for a byte that is not UTF-8.
UNDECODED = "[\udc80-\udcff]"

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LONGEST_WORD_SHOWN = 300
# Comparing two names takes quadratic time, and advice is not worth a wait.
_LONGEST_NAME_COMPARED, _MOST_NAMES_COMPARED = 60, 5000


class Source:
    """A named text with "\\n" line ends and composed accents.

    A byte that is not UTF-8 stays as a lone surrogate. Readers skip those in comments, and `error` explains one
    that they meet elsewhere: which code page it came from cannot be known.

    `as_saved` is `text`, offset for offset, except that it keeps the line ends that hold no line feed.
    `uncomposed` also keeps the accents as they were, so its offsets may differ.
    """

    def __init__(self, text: str, name: str = "<text>") -> None:
        self.uncomposed = _with_plain_line_feeds(text)
        self.as_saved = composed(self.uncomposed)
        text = self.as_saved.replace("\r", "\n")
        # Unicode's own line ends count only where there are no others: a comment may hold one by accident.
        if not text.isascii() and "\n" not in text:
            text = re.sub("[\x85\u2028\u2029]", "\n", text)
        self.text = text
        self.name = name

    @classmethod
    def decode(cls, data: bytes, name: str) -> Source:
        encoding = _encoding_of(data)
        try:
            source = cls(data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict"), name)
        except UnicodeDecodeError as error:
            cause = f"{name}: this {encoding.upper()} file is damaged at byte {error.start}"
            raise InputError(cause, advice="save it again as UTF-8") from None
        if "\0" in source.text:
            raise InputError("this is not a text file: it holds a NUL byte", source.place(source.text.index("\0")))
        return source

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Source:
        return cls.decode(read_bytes(path), os.fspath(path))

    @property
    def stem(self) -> str:
        """A name for what the file holds."""
        return re.sub(r"\W+", "_", os.path.splitext(os.path.basename(self.name))[0]).strip("_") or "input"

    def place(self, offset: int) -> Place:
        start, end = self.text.rfind("\n", 0, offset) + 1, self.text.find("\n", offset)
        line = self.text[start:] if end < 0 else self.text[start:end]
        return Place(self.name, self.text.count("\n", 0, offset) + 1, offset - start + 1, line)

    def error(self, offset: int, cause: str, advice: str = "") -> InputError:
        """If the character at fault cannot be seen, the error says which it is."""
        sign = self.text[offset : offset + 1]
        if re.match(UNDECODED, sign):
            cause = f"the byte 0x{ord(sign) & 0xFF:02X} is not UTF-8"
            advice = "save the file as UTF-8; other code pages are read only in comments"
        elif sign == "\x1b":
            cause += " (a terminal's colour code starts here)"
        elif not sign.isprintable() and sign not in "\t\n":
            described = f"U+{ord(sign):04X} {unicodedata.name(sign, '')}".rstrip()
            cause += f" (the character here is {described})"
        return InputError(_shortened(cause), self.place(offset), _shortened(advice))

    def past_limit(self, offset: int, message: str, limit: str) -> LimitError:
        return LimitError(f"{self.place(offset)}: {_shortened(message)}", limit)

    def require_decoded(self, start: int, end: int) -> None:
        """For names that may hold any character."""
        if found := re.compile(UNDECODED).search(self.text, start, end):
            raise self.error(found.start(), "")


def plain_lines(text: str) -> str:
    """With "\\n" line ends, and without a byte-order mark or the end-of-file sign of DOS."""
    return _with_plain_line_feeds(text).replace("\r", "\n")


def _with_plain_line_feeds(text: str) -> str:
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n") if "\r" in text else text


def skipped(gap: str, text: str) -> int:
    """Where the text starts after any matches of `gap`. A starred pattern could backtrack into a comment."""
    match, offset = re.compile(gap).match, 0
    while found := match(text, offset):
        poll()
        offset = found.end()
    return offset


def composed(text: str) -> str:
    """In Unicode's NFC. Long runs of accents are cut, as in its stream-safe format: sorting one is quadratic."""
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return text
    return "".join(unicodedata.normalize("NFC", part) for part in re.split(r"([^\0-\u02ff\w]{32})", text))


def _shortened(message: str) -> str:
    half = _LONGEST_WORD_SHOWN // 2
    return re.sub(rf"\S{{{_LONGEST_WORD_SHOWN},}}", lambda word: f"{word[0][:half]}...{word[0][3 - half :]}", message)


def _encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each ASCII character.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) * 2 > len(odd) and even.count(0) * 2 < len(even):
        return "utf-16-le"
    if even.count(0) * 2 > len(even) and odd.count(0) * 2 < len(odd):
        return "utf-16-be"
    return "utf-8"


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            return read_stream(file, name, os.fstat(file.fileno()).st_size)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None


def read_stream(stream: BinaryIO, name: str, stated_size: int = 0) -> bytes:
    """Pipes and devices state no size, so the limit is also held while reading."""
    chunks: list[bytes] = []
    read = 0
    while max(stated_size, read) <= MAX_FILE_BYTES and (chunk := stream.read(max(stated_size - read, 1 << 16))):
        chunks.append(chunk)
        read += len(chunk)
    if max(stated_size, read) > MAX_FILE_BYTES:
        raise LimitError(f"{name} is past the limit of {MAX_FILE_BYTES >> 20} MB for a file", "file size")
    return b"".join(chunks)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Advice on a misspelt name, or "" if nothing is close."""
    from difflib import get_close_matches

    if len(name) > _LONGEST_NAME_COMPARED:
        return ""
    close = get_close_matches(name, list(islice(known, _MOST_NAMES_COMPARED)), n=1)
    return f"did you mean {close[0]}?" if close else ""
