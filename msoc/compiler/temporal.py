"""Nested temporal formulas on words, such as those that translate LTL on finite traces.

A *future formula* has one free node, and its value there depends on no earlier position. Within a larger formula, each
is replaced by a fresh set variable, which stands for the positions where it holds. What is left of each formula, its
*layer*, has a small automaton, and the kernel puts the layers together in one pass. Whether a formula is a future one
is read off the automaton of its layer, so the phrasing does not matter.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from _msoc_kernel import Budget
from automata.support.recursion import Recursive, unwind
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.shared import FormulaTable, Instance, Kind, Order, Places, SharedFormula, places_of

# Among the arguments of a use, the place of the node. The others are set variables.
_POSITION = -1
# The kernel's diagrams have a variable for each track, and for each state of each layer.
_MOST_VARIABLES = 2000
# A layer that reads more future formulas than this counts as costly without being tried.
_MOST_FUTURES = 100

# Compiles an instance exactly, or gives None if that is not cheap.
CompileLayer = Callable[[Instance, Places], Automaton | None]


class _Layer(NamedTuple):
    """`instance` has the n variables of its formula. The variable n + 1 + i stands for `uses[i]`, a future formula."""

    instance: Instance
    uses: tuple[Instance, ...] = ()

    def renamed_uses(self, names: tuple[int, ...]) -> list[Instance]:
        return [use.renamed((*names, _POSITION)) for use in self.uses]


class _Future(NamedTuple):
    """The set variable holds the positions that `automaton` accepts. With `is_negated` the formula fails there.

    The sign is the one that is false in the padding after the word, since sets must be finite.
    """

    automaton: Automaton
    is_negated: bool
    depth: int  # of the future formulas in it, itself included


class Temporal:
    """Splits formulas into layers, and remembers them."""

    def __init__(self, table: FormulaTable, operations: Operations, order_of: Callable[[SharedFormula], Order]) -> None:
        self._table = table
        self._operations = operations
        self._order_of = order_of
        self._layers: dict[SharedFormula, _Layer] = {}
        self._futures: dict[SharedFormula, _Future | None] = {}
        self._costly: set[SharedFormula] = set()

    @staticmethod
    def has_few_variables(shared: SharedFormula) -> bool:
        """Whether it has more than two temporal subformulas for each variable, so that many must be related."""
        seen, pending = {shared}, [shared]
        while pending:
            fresh = {part.shared for part in pending.pop().parts if part.shared.temporal_depth} - seen
            seen |= fresh
            pending += fresh
        return sum(map(_has_one_node, seen)) > 2 * len(shared.is_set)

    def plan(
        self, budget: Budget, shared: SharedFormula, order: Order, compile_layer: CompileLayer
    ) -> Callable[[], Automaton] | None:
        """The operation that puts the formula's automaton together, if it nests future formulas deeply enough."""
        layer = unwind(self._layer(budget, shared, compile_layer))
        if self._depth(layer) < self._operations.options.temporal_depth:
            return None
        if (outer := self._compiled(shared, compile_layer)) is None:
            return None
        definitions: dict[Instance, tuple[int, Automaton]] = {}
        room = _MOST_VARIABLES - len(order)

        def define(uses: list[Instance]) -> Recursive[list[int]]:
            """Numbers the set variables of the uses, each after those that it depends on."""
            nonlocal room
            for use in uses:
                if use not in definitions and room >= 0:
                    budget.poll()
                    future = self._futures[use.shared]
                    assert future
                    room -= future.automaton.dfa.state_count
                    inner = yield define(self._layers[use.shared].renamed_uses(use.arguments))
                    if room >= 0:
                        automaton = future.automaton.renamed((*use.arguments, _POSITION, *inner))
                        definitions[use] = len(order) + len(definitions), automaton
            return [definitions[use][0] for use in uses] if room >= 0 else []

        own = tuple(range(len(order)))
        numbers = unwind(define(layer.renamed_uses(own)))
        if room < 0:
            return None
        whole = outer.renamed((*own, _POSITION, *numbers))
        return lambda: self._operations.substitute_futures(budget, whole, dict(definitions.values()), order)

    def _layer(self, budget: Budget, shared: SharedFormula, compile_layer: CompileLayer) -> Recursive[_Layer]:
        if shared in self._layers:
            return self._layers[shared]
        budget.poll()
        count, options = len(shared.is_set), self._operations.options
        layer = _Layer(Instance(shared, tuple(range(count))))
        # Under a set quantifier, a future formula has no one value at a position.
        if shared.temporal_depth and not shared.binds_set:
            numbers: dict[Instance, int] = {}

            def number(use: Instance) -> int:
                return numbers.setdefault(use, count + 1 + len(numbers))

            parts = []
            for part in shared.parts:
                inner = yield self._layer(budget, part.shared, compile_layer)
                if future := self._future(budget, part.shared, compile_layer):
                    node = part.arguments[part.shared.is_set.index(False)]
                    use = Instance(part.shared, tuple(_POSITION if v == node else v for v in part.arguments))
                    replaced = self._table.member(node, number(use))
                    replaced = ~replaced if future.is_negated else replaced
                elif _has_one_node(part.shared) and part.shared.temporal_depth < options.temporal_depth:
                    # Such as `x <= max($)`. As a whole it often simplifies, and its parts would not.
                    replaced = Instance(part.shared, part.arguments)
                else:
                    names = (*part.arguments, _POSITION, *map(number, inner.renamed_uses(part.arguments)))
                    replaced = inner.instance.renamed(names)
                parts.append(~replaced if part.negated else replaced)
                if part.shared in self._costly:
                    self._costly.add(shared)
            if len(numbers) > _MOST_FUTURES:
                self._costly.add(shared)
            elif numbers:
                layer = _Layer(self._table.with_parts(shared.kind, count, parts), tuple(numbers))
        self._layers[shared] = layer
        return layer

    def _future(self, budget: Budget, shared: SharedFormula, compile_layer: CompileLayer) -> _Future | None:
        if not _has_one_node(shared):
            return None
        if shared not in self._futures:
            future, node = None, shared.is_set.index(False)
            if (automaton := self._compiled(shared, compile_layer)) and node in automaton.tracks:
                places = places_of(automaton.tracks)
                automaton = self._operations.with_singletons(budget, automaton, frozenset([node]), places)
                in_padding = self._operations.future_value_on_zeros(budget, automaton, node)
                if in_padding is not None:
                    depth = 1 + self._depth(self._layers[shared])
                    future = _Future(~automaton if in_padding else automaton, in_padding, depth)
            self._futures[shared] = future
        return self._futures[shared]

    def _depth(self, layer: _Layer) -> int:
        return max((future.depth for use in layer.uses if (future := self._futures[use.shared])), default=0)

    def _compiled(self, shared: SharedFormula, compile_layer: CompileLayer) -> Automaton | None:
        """The automaton of the formula's layer. A formula around a costly one is costly too, and is not tried."""
        if shared in self._costly:
            return None
        instance = self._layers[shared].instance
        places = places_of([instance.arguments[variable] for variable in self._order_of(instance.shared)])
        if (automaton := compile_layer(instance, places)) is None:
            self._costly.add(shared)
        return automaton


def _has_one_node(shared: SharedFormula) -> bool:
    """Whether it is a quantified formula with one free node."""
    return shared.kind is Kind.EXISTS and shared.is_set.count(False) == 1
