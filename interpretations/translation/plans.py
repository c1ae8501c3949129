"""Names for the nodes of a deterministic transducer's output, and how those of a parent and a child are related.

A node of the output is made by a *call stack*: a path of the input from the root, with a state and a position in its
rule at each node. That position is a call into the next node, and at the end an output letter. A position in an
argument gives as many nodes as the called state makes copies of that parameter. Where that is two or more, a *thread*
says which: it descends in the same way, to an occurrence of the parameter, and may need threads in its turn. The
*address* of a node of the output lists these (state, position) *records* at each node of the input, in the order in
which the branch to it passes them. If the size is polynomial, these lists are bounded: they are the states
of the automaton in growth.transducers.products. docs/macro-size.md has the argument.

To find a child, go to that child in the last rule of the stack. While there is a parameter, pop and go to its argument;
what is popped becomes a thread if one is needed. Then, while there is a call, push it and go to the root of its rule. A
call that only returns a parameter is passed at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from growth.transducers.model import Item, RightSide, root_paths
from growth.transducers.recurrences import Recurrences
from growth.transducers.tree_automata import Production

# The two addresses that a relation speaks of.
SOURCE, TARGET = 0, 1


class Obligation(NamedTuple):
    """What the addresses must do in a subtree that they enter in `state`. `plan` lists the steps, given `details`."""

    plan: Callable[..., Iterator[Choice]]
    state: int
    details: tuple[int, ...] = ()


class Choice(NamedTuple):
    """At one node: the (address, state, position) records, and the (child, obligation) pairs. Both are in order."""

    records: tuple[tuple[int, int, int], ...] = ()
    obligations: tuple[tuple[int, Obligation], ...] = ()

    def then(self, other: Choice) -> Choice:
        return Choice(self.records + other.records, self.obligations + other.obligations)


class Plans:
    """The plans of obligations, for the rule of a state at a node whose children have known profiles."""

    def __init__(self, side: RightSide, state: int, recurrences: Recurrences, production: Production) -> None:
        self._side = side
        self._state = state
        self._registers = recurrences.registers
        self._profiles = [recurrences.profiles[child] for child in production.children]
        # The positions in no dropped argument, each with the copied arguments that it is in.
        self._copied = {
            position: [argument for argument in path.arguments if self._count(*argument) > 1]
            for position, path in enumerate(root_paths(side))
            if all(self._count(*argument) for argument in path.arguments)
        }
        # By position, the one that gives the root of the output there.
        self._heads: list[int] = []
        for position, item in enumerate(side):
            if item.kind == "call" and not self._count(item, None):
                position = next(self._heads[a] for number, a in enumerate(item.children) if self._count(item, number))
            self._heads.append(position)
        self._parents = {child: (at, n) for at, item in enumerate(side) for n, child in enumerate(item.children)}
        # The positions that a stack can have.
        self._live = [at for at in self._copied if side[at].kind != "parameter" and self._heads[at] == at]

    def any_node(self, address: int) -> Iterator[Choice]:
        for position in self._live:
            yield self._threads(position, address).then(self._at(position, [address], Plans.any_node, address))

    def thread(self, parameter: int, *addresses: int) -> Iterator[Choice]:
        for position in self._copied:
            if self._is_parameter(position, parameter):
                yield self._threads(position, *addresses).then(self._at(position, list(addresses)))

    def first_node(self) -> Iterator[Choice]:
        """The target is the root of this state's output."""
        yield self._at(self._heads[-1], [TARGET], Plans.first_node)

    def leave(self, child: int, parameter: int, is_copied: int) -> Iterator[Choice]:
        """The choices where the source's child of this number lies in the argument of this parameter."""
        for step, head in self._sources(child):
            if self._is_parameter(head, parameter):
                yield step.then(self._at(head, [TARGET] * is_copied))

    def edge(self, child: int) -> Iterator[Choice]:
        """The choices where the target is the source's child of this number."""
        yield from self._together(Plans.edge, child)
        for step, head in self._sources(child):
            if self._side[head].kind != "parameter":
                yield step.then(self._at(head, [TARGET], Plans.first_node))

    def ancestor(self) -> Iterator[Choice]:
        """The source is the target or above it."""
        yield from self._together(Plans.ancestor)
        for position in self._live:
            for step in self._sources_above(position):
                yield step.then(self._at(position, [TARGET], Plans.any_node, TARGET))

    def above(self, parameter: int, is_copied: int) -> Iterator[Choice]:
        """The source is above the occurrence of this parameter that the target's thread picks, or the only one."""
        for position in self._copied:
            if self._is_parameter(position, parameter):
                for step in self._sources_above(position):
                    yield step.then(self._at(position, [TARGET] * is_copied))

    def _sources_above(self, position: int) -> Iterator[Choice]:
        """The sources on the branch to this position, each with the target's threads for the position."""
        if self._side[position].kind == "letter":
            yield self._threads(position, SOURCE, TARGET).then(self._at(position, [SOURCE]))
        below = position
        while below in self._parents:
            upper, number = self._parents[below]
            if upper in self._live:
                # The thread for an argument of `upper` itself goes with the source, into the call.
                is_copied = len(self._copied[below]) > len(self._copied[upper])
                source = self._at(upper, [SOURCE], Plans.above, number, is_copied)
                inner = self._threads(position, TARGET, start=len(self._copied[below]))
                yield self._threads(upper, SOURCE, TARGET).then(source).then(inner)
            below = upper

    def _together(self, plan: Callable[..., Iterator[Choice]], *details: int) -> Iterator[Choice]:
        """Both addresses go on into one call."""
        for position in self._live:
            if self._side[position].kind == "call":
                yield self._threads(position, SOURCE, TARGET).then(self._at(position, [SOURCE, TARGET], plan, *details))

    def _sources(self, child: int) -> Iterator[tuple[Choice, int]]:
        """The sources whose search for that child arrives in this rule, each with the position where it does."""
        for position in self._live:
            item, shared = self._side[position], self._threads(position, SOURCE, TARGET)
            if item.kind == "letter" and child < len(item.children):
                yield shared.then(self._at(position, [SOURCE])), self._heads[item.children[child]]
            for parameter, argument in enumerate(item.children if item.kind == "call" else ()):
                if copies := self._count(item, parameter):
                    leaving = self._at(position, [SOURCE], Plans.leave, child, parameter, copies > 1)
                    yield shared.then(leaving), self._heads[argument]

    def _threads(self, position: int, *addresses: int, start: int = 0) -> Choice:
        """Those for the copied arguments around the position, but for the `start` outermost."""
        copied = self._copied[position][start:]
        return Choice(
            (), tuple((call.variable, Obligation(Plans.thread, call.state, (n, *addresses))) for call, n in copied)
        )

    def _at(
        self, position: int, addresses: list[int], plan: Callable[..., Iterator[Choice]] | None = None, *details: int
    ) -> Choice:
        """The addresses record this position. At a call, they go on with the plan."""
        item, records = self._side[position], tuple((address, self._state, position) for address in addresses)
        return Choice(
            records, ((item.variable, Obligation(plan, item.state, details)),) if plan and item.kind == "call" else ()
        )

    def _count(self, call: Item, parameter: int | None) -> int:
        """How often the call's output holds this parameter, up to 2. With None, whether it holds a letter."""
        return self._profiles[call.variable][self._registers[call.state, parameter]]

    def _is_parameter(self, position: int, parameter: int) -> bool:
        return self._side[position].kind == "parameter" and self._side[position].variable == parameter
