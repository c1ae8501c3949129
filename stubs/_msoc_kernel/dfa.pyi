from array import array
from collections.abc import Mapping, Sequence

from . import Budget

NONE: int

class Dfa:
    @property
    def state_count(self) -> int: ...
    @property
    def node_count(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def sink_accepts(self) -> bool: ...
    @property
    def is_constant(self) -> bool: ...
    @property
    def returns_to_nil(self) -> bool: ...
    def tables(self) -> tuple[array[int], array[int], array[int], array[int], int, int, int]: ...

class Options:
    def __init__(self, options: object, /) -> None: ...

def conjoin(
    budget: Budget,
    a: Dfa,
    negate_a: bool,
    levels_a: Sequence[int],
    b: Dfa,
    negate_b: bool,
    levels_b: Sequence[int],
    variables: int,
    /,
    options: Options | None = None,
) -> Dfa: ...

equate = conjoin

def product(
    budget: Budget,
    a: Dfa,
    negate_a: bool,
    tracks_a: tuple[int, ...],
    b: Dfa,
    negate_b: bool,
    tracks_b: tuple[int, ...],
    places: Mapping[int, int],
    is_iff: bool,
    options: Options,
    /,
) -> tuple[Dfa, tuple[int, ...]]: ...
def project(
    budget: Budget, dfa: Dfa, negated: bool, levels: Sequence[int], variables: int, padded: bool, options: Options, /
) -> Dfa: ...
def build(
    budget: Budget,
    variables: int,
    gates: Sequence[tuple[int, int, int]],
    rules: Sequence[tuple[int, int, int, int]],
    accepting: Sequence[int],
    is_word: bool,
    /,
) -> Dfa: ...
def substitute(budget: Budget, dfa: Dfa, replacements: Sequence[int], variables: int, /) -> Dfa: ...

_Layer = tuple[Dfa, bool, Sequence[int]]

def future_value_on_zeros(budget: Budget, layer: _Layer, /) -> bool | None: ...
def substitute_futures(
    budget: Budget, outer: _Layer, definitions: Sequence[_Layer], variables: int, options: Options, /
) -> Dfa: ...
def with_rejecting_sink(budget: Budget, dfa: Dfa, negated: bool, /) -> Dfa: ...
def minimize(budget: Budget, dfa: Dfa, moore_rounds: int, hash_bits: int, /) -> Dfa: ...
def smallest_example(
    budget: Budget, dfa: Dfa, has_helpers: bool, max_nodes: int, /
) -> list[tuple[bool, bool, list[int]]]: ...
