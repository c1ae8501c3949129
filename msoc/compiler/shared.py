"""Hash-consed formulas: few kinds, and one object for all formulas that differ only in their variables' names.

A SharedFormula numbers its free variables 0, 1, ... in order of first occurrence. An Instance applies one, perhaps
negated, to distinct variables, which are numbers too. So `x in X` and `!(y in Y)` are instances of one shared formula,
calling a predicate costs nothing, and its body is compiled once.

See Filliâtre and Conchon, "Type-safe modular hash-consing" (2006).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from automata.support.budget import poll
from automata.support.recursion import Recursive, unwind
from msoc.logic.formulas import Formula

# A shared formula's variables, in the order of their tracks.
Order = tuple[int, ...]
# The position of each variable in an order of tracks.
Places = Mapping[int, int]


def places_of(order: Sequence[int]) -> Places:
    return {variable: place for place, variable in enumerate(order)}


class Kind(Enum):
    MEMBER = "a node is in a set"
    SAME = "two nodes are one"
    LABEL = "a node has one of the letters in `detail`"
    RELATION = "a built-in relation of nodes: `detail` is its name and index"
    SIZE = "the size of a set: `detail` is the comparison, the bound and the modulus"
    AUTOMATON = "`detail` is an automaton, and for each of its parameters the variable given to it"
    AND = "all parts hold"
    IFF = "both parts hold or neither"
    EXISTS = "some value of the variable after the free ones satisfies the one part"


class SharedFormula:
    """Compared by identity. `is_set` tells for each free variable whether it is a set or a node."""

    __slots__ = ("anchors", "detail", "is_set", "kind", "parts", "source", "temporal_depth", "weight")

    def __init__(self, kind: Kind, detail: Any, is_set: tuple[bool, ...], parts: tuple[Instance, ...] = ()) -> None:
        self.kind = kind
        self.detail = detail
        self.is_set = is_set
        self.parts = parts
        # Its length without sharing, as an estimate of its cost.
        self.weight: int = min(1 + sum([part.shared.weight for part in parts]), 1 << 60)
        # How deeply quantified formulas with one free node are nested in it.
        self.temporal_depth: int = max([part.shared.temporal_depth for part in parts], default=0)
        self.temporal_depth += kind is Kind.EXISTS and is_set.count(False) == 1
        # A written formula that this came from, for messages.
        self.source: Formula | None = None
        # The node variables x such that x's label and the marks at x decide this formula, as in `a(x) & x in X`.
        self.anchors: frozenset[int] = frozenset()
        if kind in (Kind.MEMBER, Kind.LABEL, Kind.SAME):
            self.anchors = frozenset((0, 1) if kind is Kind.SAME else (0,))
        elif kind is not Kind.EXISTS and parts and all(part.shared.anchors for part in parts):
            self.anchors = frozenset.intersection(*(part.anchors() for part in parts))

    @property
    def binds_set(self) -> bool:
        """Whether it is an EXISTS whose variable is a set."""
        if self.kind is not Kind.EXISTS:
            return False
        body = self.parts[0]
        return body.shared.is_set[body.arguments.index(len(self.is_set))]


class Instance(NamedTuple):
    """A shared formula, perhaps negated, whose variable i stands for `arguments[i]`."""

    shared: SharedFormula
    arguments: tuple[int, ...]
    negated: bool = False

    def __invert__(self) -> Instance:
        return Instance(self.shared, self.arguments, not self.negated)

    def anchors(self) -> frozenset[int]:
        return frozenset([self.arguments[anchor] for anchor in self.shared.anchors])

    def renamed(self, names: Sequence[int]) -> Instance:
        """`names` must keep the arguments distinct."""
        return Instance(self.shared, tuple([names[argument] for argument in self.arguments]), self.negated)

    def parts(self) -> list[Instance]:
        """Of an AND or an IFF, over this instance's variables and without its negation."""
        return [part.renamed(self.arguments) for part in self.shared.parts]

    @property
    def is_conjunction(self) -> bool:
        return self.shared.kind is Kind.AND and not self.negated

    @property
    def is_disjunction(self) -> bool:
        return self.shared.kind is Kind.AND and self.negated


TRUE = Instance(SharedFormula(Kind.AND, None, ()), ())
FALSE = ~TRUE


class FormulaTable:
    """Makes instances. Equal formulas become one object, and constants are folded."""

    def __init__(self) -> None:
        self._known: dict[Hashable, SharedFormula] = {}
        self._merged: dict[tuple[SharedFormula, tuple[int, ...]], Instance] = {}

    def atom(self, kind: Kind, detail: Hashable, is_set: tuple[bool, ...], arguments: Sequence[int]) -> Instance:
        """The arguments may repeat."""
        distinct = tuple(dict.fromkeys(arguments))
        if kind is Kind.AUTOMATON:
            assert isinstance(detail, tuple)
            detail = (detail[0], tuple(distinct.index(arguments[variable]) for variable in detail[1]))
            is_set = tuple(is_set[arguments.index(variable)] for variable in distinct)
        elif len(distinct) < len(arguments):
            return TRUE if kind is Kind.SAME or detail == ("<=", None) else FALSE
        key = (kind, detail, is_set)
        return Instance(self._known.get(key) or self._known.setdefault(key, SharedFormula(*key)), distinct)

    def member(self, node: int, of: int) -> Instance:
        return self.atom(Kind.MEMBER, None, (False, True), (node, of))

    def same(self, node: int, other: int) -> Instance:
        return self.atom(Kind.SAME, None, (False, False), sorted((node, other)))

    def all_of(self, instances: Iterable[Instance]) -> Instance:
        parts = dict.fromkeys(instances)
        parts.pop(TRUE, None)
        if FALSE in parts or any(part.negated and ~part in parts for part in parts):
            return FALSE
        return self._compound(Kind.AND, parts) if len(parts) > 1 else next(iter(parts), TRUE)

    def any_of(self, instances: Iterable[Instance]) -> Instance:
        return ~self.all_of([~instance for instance in instances])

    def iff(self, left: Instance, right: Instance) -> Instance:
        if left.shared is TRUE.shared:
            left, right = right, left
        if right.shared is TRUE.shared:
            return ~left if right.negated else left
        flipped = left.negated != right.negated
        left, right = Instance(left.shared, left.arguments), Instance(right.shared, right.arguments)
        result = TRUE if left == right else self._compound(Kind.IFF, (left, right))
        return ~result if flipped else result

    def exists(self, variable: int, body: Instance) -> Instance:
        """Quantifies the whole body, without miniscoping."""
        if variable not in body.arguments:
            return body
        poll()
        free = tuple([argument for argument in body.arguments if argument != variable])
        place = body.arguments.index(variable)
        inner = Instance(body.shared, (*range(place), len(free), *range(place, len(free))), body.negated)
        key = (Kind.EXISTS, inner)
        if key not in self._known:
            is_set = body.shared.is_set
            self._known[key] = SharedFormula(Kind.EXISTS, None, is_set[:place] + is_set[place + 1 :], (inner,))
        return Instance(self._known[key], free)

    def cases(self, instance: Instance) -> list[Instance]:
        """Its disjuncts. Sentences beside a disjunction, such as assumptions, go into each: `(A(x) | B(x)) & S`."""
        parts = conjuncts(instance)
        free = [part for part in parts if part.arguments]
        if len(free) != 1 or not free[0].is_disjunction:
            return [~part for part in conjuncts(~instance)]
        sentences = [part for part in parts if not part.arguments]
        return [self.all_of([~part, *sentences]) for part in conjuncts(~free[0])]

    def with_parts(self, kind: Kind, bound: int, parts: Sequence[Instance]) -> Instance:
        """An AND, an IFF, or an EXISTS of the variable `bound`."""
        if kind is Kind.EXISTS:
            return self.exists(bound, parts[0])
        return self.all_of(parts) if kind is Kind.AND else self.iff(*parts)

    def substitute(self, instance: Instance, names: Mapping[int, int]) -> Instance:
        """Like `renamed`, but two variables may become one."""
        arguments = tuple([names[argument] for argument in instance.arguments])
        if len(set(arguments)) == len(arguments):
            return Instance(instance.shared, arguments, instance.negated)
        return unwind(self._applied(instance.shared, arguments, instance.negated))

    def _applied(self, shared: SharedFormula, arguments: tuple[int, ...], negated: bool) -> Recursive[Instance]:
        distinct = tuple(dict.fromkeys(arguments))
        if len(distinct) == len(arguments):
            return Instance(shared, arguments, negated)
        pattern = tuple(map(places_of(distinct).__getitem__, arguments))
        if (shared, pattern) not in self._merged:
            names, parts = (*pattern, len(distinct)), []
            for part in shared.parts:
                parts.append((yield self._applied(part.shared, tuple(names[a] for a in part.arguments), part.negated)))
            if parts:
                merged = self.with_parts(shared.kind, len(distinct), parts)
            else:
                merged = self.atom(shared.kind, shared.detail, shared.is_set, pattern)
            if merged.shared.source is None and merged.shared.parts:
                merged.shared.source = shared.source
            self._merged[shared, pattern] = merged
        result = self._merged[shared, pattern].renamed(distinct)
        return ~result if negated else result

    def _compound(self, kind: Kind, parts: Iterable[Instance]) -> Instance:
        poll()
        numbers: dict[int, int] = {}
        local = tuple(
            [
                Instance(shared, tuple([numbers.setdefault(argument, len(numbers)) for argument in arguments]), negated)
                for shared, arguments, negated in parts
            ]
        )
        shared = self._known.get((kind, local))
        if shared is None:
            is_set = {v: flag for part in local for v, flag in zip(part.arguments, part.shared.is_set, strict=True)}
            shared = self._known[kind, local] = SharedFormula(kind, None, tuple(is_set.values()), local)
        return Instance(shared, tuple(numbers))


def conjuncts(instance: Instance, keeps_whole: Callable[[Instance], bool] = lambda _: False) -> list[Instance]:
    """Flattens nested conjunctions, except those for which `keeps_whole` holds."""
    found: dict[Instance, None] = {}
    opened: set[Instance] = set()
    pending = [instance]
    while pending:
        current = pending.pop()
        if not current.is_conjunction or keeps_whole(current):
            found[current] = None
        elif current not in opened:
            poll()
            opened.add(current)
            pending += reversed(current.parts())
    return list(found)
