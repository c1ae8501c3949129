"""Hash-consed formulas: few kinds, and one object for all formulas that differ only in their variables' names.

A SharedFormula numbers its free variables 0, 1, ... in order of first occurrence. An Instance applies one, perhaps
negated, to distinct variables, which are numbers too. So `x in X` and `!(y in Y)` are instances of one shared formula,
calling a predicate costs nothing, and its body is compiled once. Both classes are in the kernel, and
stubs/_msoc_kernel/shared.pyi describes their members.

See Filliâtre and Conchon, "Type-safe modular hash-consing" (2006).
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import Enum

from _msoc_kernel import shared as kernel
from _msoc_kernel.shared import Instance, SharedFormula
from automata.support.budget import poll
from automata.support.recursion import Recursive, unwind

__all__ = ["FALSE", "TRUE", "FormulaTable", "Instance", "Kind", "Order", "Places", "SharedFormula"]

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


TRUE = kernel.truth(Kind.AND)
FALSE = ~TRUE

_ANCHORS = {Kind.MEMBER: (0,), Kind.LABEL: (0,), Kind.SAME: (0, 1)}


class FormulaTable(kernel.FormulaTable):
    """Makes instances. Equal formulas become one object, and constants are folded.

    The connectives `all_of`, `any_of`, `iff` and `exists` come from the kernel.
    """

    def __init__(self) -> None:
        super().__init__(TRUE, Kind.IFF, Kind.EXISTS)
        self._atoms: dict[Hashable, SharedFormula] = {}
        self._merged: dict[tuple[SharedFormula, tuple[int, ...]], Instance] = {}
        self._member = self.atom(Kind.MEMBER, None, (False, True), (0, 1)).shared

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
        if (shared := self._atoms.get(key)) is None:
            shared = self._atoms[key] = SharedFormula(kind, detail, is_set, _ANCHORS.get(kind, ()))
        return Instance(shared, distinct)

    def member(self, node: int, of: int) -> Instance:
        return Instance(self._member, (node, of))

    def same(self, node: int, other: int) -> Instance:
        return self.atom(Kind.SAME, None, (False, False), sorted((node, other)))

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
        arguments = tuple(map(names.__getitem__, instance.arguments))
        if len(set(arguments)) == len(arguments):
            return Instance(instance.shared, arguments, instance.negated)
        return unwind(self._applied(instance.shared, arguments, instance.negated))

    def _applied(self, shared: SharedFormula, arguments: tuple[int, ...], negated: bool) -> Recursive[Instance]:
        distinct = tuple(dict.fromkeys(arguments))
        if len(distinct) == len(arguments):
            return Instance(shared, arguments, negated)
        pattern = tuple(map(places_of(distinct).__getitem__, arguments))
        if (shared, pattern) not in self._merged:
            poll()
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
