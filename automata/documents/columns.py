"""Many strings in one buffer, as the kernel makes and tests them. A value costs its bytes and eight more."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

from automata.support.source import composed


def encoded(text: str) -> bytes:
    """In UTF-8. JSON's strings may hold lone surrogates."""
    return text.encode("utf-8", "surrogatepass")


def decoded(data: bytes) -> str:
    return data.decode("utf-8", "surrogatepass")


class Strings(Sequence[str]):
    """String i is the UTF-8 in `data` from `offsets[i]` to `offsets[i + 1]`."""

    def __init__(self, data: bytes, offsets: array[int]) -> None:
        self.data, self.offsets = data, offsets

    @staticmethod
    def of(strings: Iterable[str]) -> Strings:
        return strings if isinstance(strings, Strings) else Strings._joined(list(map(encoded, strings)))

    def require_decoded(self) -> None:
        """Raises UnicodeDecodeError unless each string is UTF-8."""
        if not self.data.isascii():
            decoded(self.data)
            # Two strings could each hold half of a character.
            initials = bytes(map((self.data + b" ").__getitem__, self.offsets))
            decoded(initials.translate(None, bytes(range(0xC0, 0x100))))

    def with_composed_accents(self) -> Strings:
        """As the constants of a query have them."""
        # Only a text with a character from U+0300 on can change.
        may_change = re.compile(rb"[\xcc-\xff]").search
        if self.data.isascii() or not may_change(self.data):
            return self
        pieces = list(self._pieces())
        changed = [encoded(composed(decoded(piece))) if may_change(piece) else piece for piece in pieces]
        return self if changed == pieces else Strings._joined(changed)

    @staticmethod
    def _joined(pieces: Sequence[bytes]) -> Strings:
        return Strings(b"".join(pieces), array("I", accumulate(map(len, pieces), initial=0)))

    def _pieces(self) -> Iterator[bytes]:
        return map(self.data.__getitem__, map(slice, self.offsets, self.offsets[1:]))

    def __iter__(self) -> Iterator[str]:
        return map(decoded, self._pieces())

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> str:  # type: ignore[override]
        index = range(len(self))[index]
        return decoded(self.data[self.offsets[index] : self.offsets[index + 1]])

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


class Column(Mapping[int, str]):
    """The value of `nodes[i]` is `strings[i]`. The nodes increase."""

    def __init__(self, data: bytes, offsets: array[int], nodes: array[int]) -> None:
        self.strings, self.nodes = Strings(data, offsets), nodes

    @staticmethod
    def of(values: Mapping[int, str]) -> Column:
        if isinstance(values, Column):
            return values
        nodes = array("I", sorted(values))
        strings = Strings.of(map(values.__getitem__, nodes))
        return Column(strings.data, strings.offsets, nodes)

    def __len__(self) -> int:
        return len(self.nodes)

    def __iter__(self) -> Iterator[int]:
        return iter(self.nodes)

    def __getitem__(self, node: int) -> str:
        place = bisect_left(self.nodes, node)
        if place == len(self.nodes) or self.nodes[place] != node:
            raise KeyError(node)
        return self.strings[place]
