from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msoc.compiler.shared import Kind
from msoc.logic.formulas import Formula

class SharedFormula:
    """Compared by identity."""

    source: Formula | None
    """A written formula that this came from, for messages."""
    def __init__(self, kind: Kind, detail: object, is_set: Sequence[bool], anchors: Sequence[int], /) -> None:
        """An atom."""
    @property
    def kind(self) -> Kind: ...
    @property
    def detail(self) -> Any: ...
    @property
    def is_set(self) -> tuple[bool, ...]:
        """For each free variable, whether it is a set or a node."""
    @property
    def parts(self) -> tuple[Instance, ...]: ...
    @property
    def weight(self) -> int:
        """Its length without sharing, as an estimate of its cost."""
    @property
    def temporal_depth(self) -> int:
        """How deeply quantified formulas with one free node are nested in it."""
    @property
    def anchors(self) -> tuple[int, ...]:
        """The node variables x such that x's label and the marks at x decide it, as in `a(x) & x in X`."""
    @property
    def binds_set(self) -> bool:
        """Whether it is an EXISTS whose variable is a set."""

class Instance:
    """A shared formula, perhaps negated, whose variable i stands for `arguments[i]`. Compared by value."""

    def __init__(self, shared: SharedFormula, arguments: Sequence[int], /, negated: bool = False) -> None: ...
    @property
    def shared(self) -> SharedFormula: ...
    @property
    def arguments(self) -> tuple[int, ...]: ...
    @property
    def negated(self) -> bool: ...
    @property
    def is_conjunction(self) -> bool: ...
    @property
    def is_disjunction(self) -> bool: ...
    def __invert__(self) -> Instance: ...
    def renamed(self, names: Sequence[int], /) -> Instance:
        """`names` must keep the arguments distinct."""
    def anchors(self) -> list[int]: ...
    def parts(self) -> list[Instance]:
        """Of an AND or an IFF, over this instance's variables and without its negation."""
    def order_in(self, places: Mapping[int, int], /) -> tuple[int, ...]:
        """The shared formula's variables, sorted by the places of their arguments."""

def truth(conjunction: Kind, /) -> Instance: ...

class FormulaTable:
    def __init__(self, truth: Instance, equivalence: Kind, quantifier: Kind, /) -> None: ...
    def all_of(self, instances: Iterable[Instance], /) -> Instance: ...
    def any_of(self, instances: Iterable[Instance], /) -> Instance: ...
    def iff(self, left: Instance, right: Instance, /) -> Instance: ...
    def exists(self, variable: int, body: Instance, /) -> Instance:
        """Quantifies the whole body, without miniscoping."""
