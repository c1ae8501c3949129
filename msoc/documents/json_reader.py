"""Reads JSON and JSON Lines. Each value is a node: a member is labelled by its key, an item `[]` and the root `$`.

`json.loads` recurses on depth and converts every number, so the kernel finds the shape, and only keys come here.
"""

from __future__ import annotations

import json
import re
from array import array
from collections.abc import Iterator, Sequence
from functools import partial

from _msoc_kernel import documents as kernel
from automata.documents.columns import Column
from automata.documents.json_values import ITEM, ROOT, TYPE
from automata.documents.values import NOTHING, Values, Wanted
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import upgraded
from automata.support.source import UNDECODED
from msoc.documents.document import Document, merged_labels, sibling_index
from msoc.documents.text import Verbatim, source_at

# By the kernel's name for a fault.
_EXPECTED = {"value": "a value", "key": "a key in double quotes", "colon": ":", "]": ", or ]", "}": ", or }"}
_FAULTS = {
    "escape": ("this string has a bad escape", r"write \\ for a backslash"),
    "string": ("this string is not closed on its line", r"write \n for a line break"),
    "control": ("this string holds a control character", r"escape it, as \t for a tab"),
    "comment": ("this comment is not closed", ""),
    "more": ("the value has ended, but the text goes on", "put several values into an array, or each on its own line"),
}
_ADVICE = {
    **dict.fromkeys("'“”„‘’", 'JSON strings and keys take straight double quotes: "'),
    **dict.fromkeys("/#", "a comment starts with // or /*"),
    "\xa0": "replace it with a plain space",
}
_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'


@upgraded
class JsonDocument(Document):
    """Paths are JSON Pointers. Node i has the key `keys[key_codes[i]]`, as in the file, or None if it is no member."""

    _format = "json"

    def __init__(self, keys: Sequence[str | None], key_codes: array[int], arities: array[int]) -> None:
        labels = [ROOT, *(ITEM if key is None else key for key in keys[1:])]
        super().__init__(*merged_labels(labels, key_codes), arities)
        self._keys = keys
        self._key_codes = key_codes

    def _steps_up(self, node: int) -> Iterator[str]:
        parents, namesakes = self._index
        while node:
            yield self._pointer_steps[self._key_codes[node]] or f"/{namesakes[node]}"
            node = parents[node]

    @cached
    def _pointer_steps(self) -> Sequence[str | None]:
        return [None if key is None else "/" + key.replace("~", "~0").replace("/", "~1") for key in self._keys]

    @cached
    def _index(self) -> tuple[array[int], array[int]]:
        return sibling_index(self._key_codes, self.arities)


def read_json(data: bytes | str, name: str, wanted: Wanted | None = None) -> Iterator[tuple[int, JsonDocument]]:
    """Each value that starts a line of its own, with that line's number. In linear time, at any depth."""
    utf8 = _as_utf8(data, name)
    start, line = len(utf8) - len(utf8.lstrip()), 1
    counted = 0
    while True:
        line += utf8.count(b"\n", counted, start) or utf8.count(b"\r", counted, start)
        document, end = _read_value(utf8, start, name, wanted)
        if end < len(utf8) and not _starts_a_line(utf8, start, end):
            raise _error(utf8, end, name, "more")
        yield line, document
        if end == len(utf8):
            return
        counted, start = start, end


def read_again(utf8: bytes, name: str, wanted: Wanted) -> JsonDocument:
    """One value, for its scalars."""
    return _read_value(utf8, 0, name, wanted)[0]


def _as_utf8(data: bytes | str, name: str) -> bytes:
    """Bytes of other code pages stay as they are."""
    if isinstance(data, str):
        return Verbatim(data).text.encode("utf-8", "surrogatepass")
    if re.match(rb"[\0-\x7f]", data) and b"\0" not in data:
        return data.removesuffix(b"\x1a")
    return Verbatim.decode(data, name).text.encode("utf-8", "surrogateescape")


def _starts_a_line(utf8: bytes, previous: int, at: int) -> bool:
    while at > previous and utf8[at - 1] in b" \t":
        at -= 1
    return utf8[at - 1] in b"\n\r"


def _read_value(utf8: bytes, start: int, name: str, wanted: Wanted | None) -> tuple[JsonDocument, int]:
    now = wanted or NOTHING
    with step(f"reading {name}") as budget:
        fault, end, codes, arities, keys, scalars, types = kernel.scan_json(
            budget, utf8, start, now.text, now.has(TYPE)
        )
        if fault:
            raise _error(utf8, end, name, fault)
        texts = Column(*scalars)
        try:
            document = JsonDocument([None, None, *json.loads(keys)], codes, arities)
            texts.strings.require_decoded()
        except UnicodeDecodeError:
            raise _undecoded(utf8, start, name, in_keys_only=not now.text) from None
    reread = partial(read_again, utf8[start:end], name) if wanted is None else None
    document._keep(wanted, Values({TYPE: Column(*types)}, texts.strings, texts.nodes), reread)
    return document, end


def _undecoded(utf8: bytes, start: int, name: str, in_keys_only: bool) -> InputError:
    """The error for the first byte that is not UTF-8, in a string that had to be decoded."""
    source, offset = source_at(utf8, start, name)
    for found in re.compile(rf"//.*|/\*(?s:.*?)\*/|({_STRING})(\s*:)?").finditer(source.text, offset):
        if found[1] and (found[2] or not in_keys_only) and (byte := re.search(UNDECODED, found[1])):
            return source.error(found.start() + byte.start(), "")
    return InputError(f"{name}: a key is not UTF-8", advice="save the file as UTF-8")


def _error(utf8: bytes, at: int, name: str, fault: str) -> InputError:
    source, offset = source_at(utf8, at, name)
    if re.search(rf"{UNDECODED}.*\\" if fault != "escape" else rf"{UNDECODED}\\$", source.text[: offset + 1][-80:]):
        # In Shift JIS, GBK and Big5, the second byte of a character can be that of the backslash.
        return InputError("this file's encoding is not UTF-8", source.place(offset), "save the file as UTF-8")
    if fault in _FAULTS:
        return source.error(offset, *_FAULTS[fault])
    if offset == len(source.text):
        return source.error(offset, f"expected {_EXPECTED[fault]}, but the text ends")
    return source.error(offset, f"expected {_EXPECTED[fault]}", _ADVICE.get(source.text[offset], ""))
