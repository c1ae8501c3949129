from array import array
from collections.abc import Sequence
from typing import TypeAlias

from . import Budget

# The UTF-8 of all values, their offsets in it, and their nodes.
Column: TypeAlias = tuple[bytes, array[int], array[int]]
_Numbers: TypeAlias = array[int] | memoryview
# The names that are yet to be checked; each code's kind, namespace and name; codes; arities; texts; attributes.
XmlShape: TypeAlias = tuple[
    list[bytes], list[tuple[int, bytes, bytes]], array[int], array[int], Column, list[tuple[bytes, Column]]
]

# The fault, the end, codes, arities, keys, scalars and types.
def scan_json(
    budget: Budget, text: bytes, start: int, with_text: bool, with_types: bool, /
) -> tuple[str, int, array[int], array[int], bytes, Column, Column]: ...
def scan_xml(
    budget: Budget,
    prolog: bytes,
    text: bytes,
    start: int,
    all_nodes: bool,
    with_text: bool,
    attributes: Sequence[str],
    tokenized: Sequence[str],
    /,
) -> XmlShape | None: ...

class TextTest:
    def __init__(self, relation: str, operand: bytes, /) -> None: ...

class NumberTest:
    def __init__(self, relation: str, operand: float, /) -> None: ...

class PatternTest:
    def __init__(
        self, cuts: Sequence[int], moves: Sequence[int], accepting: Sequence[bool], settled: Sequence[bool], /
    ) -> None: ...

# These three change the codes in place. The first and the last return the old code of each new one.
def split_codes(
    budget: Budget,
    codes: array[int],
    count: int,
    data: bytes,
    nodes: _Numbers,
    starts: _Numbers,
    ends: _Numbers,
    test: TextTest | NumberTest | PatternTest,
    outcome: bool,
    /,
) -> list[int]: ...
def recode(codes: array[int], images: Sequence[int], /) -> None: ...
def compact(codes: array[int], count: int, /) -> list[int]: ...

# For each owner its texts joined, or else its first.
def own_texts(budget: Budget, data: bytes, offsets: array[int], owners: array[int], joined: bool, /) -> Column: ...

# The nodes that have text in them or below them, and where it starts and ends.
def string_values(
    budget: Budget, arities: array[int], owners: array[int], offsets: array[int], /
) -> tuple[array[int], array[int], array[int]]: ...

class Grammar:
    def __init__(
        self,
        budget: Budget,
        starts: Sequence[int],
        ranks: Sequence[int],
        sets: Sequence[Sequence[int]],
        edges: Sequence[Sequence[tuple[int, int]]],
        nullable: Sequence[bool],
        /,
    ) -> None: ...
    # By state, its moves and whether it is nullable.
    def reduced(
        self, budget: Budget, kinds: Sequence[int], wider: Sequence[Sequence[int]], /
    ) -> tuple[list[list[list[int]]], list[bool]]: ...
    # By node, its state and its element.
    def run(
        self, budget: Budget, codes: array[int], arities: array[int], allowed: Sequence[Sequence[int]], /
    ) -> tuple[array[int], array[int]] | None: ...
