"""The inputs on which a top-down or macro transducer's output is accepted by a deterministic automaton.

This is inverse type inference (Engelfriet and Vogler, "Macro tree transducers", JCSS 31, 1985, Theorem 7.4). A *demand*
is a state of the transducer, with a state of the automaton for each of its parameters. The *profile* of an input tree
has, for each demand, the automaton's states on the outputs. A node's profile follows from its letter and the profiles
of its children, so profiles are the states of an automaton on the inputs.

For example, let q(S(x), y) -> q(x, q(x, y)) and q(0, y) -> b(y), and let the automaton count b's modulo 2. The profile
of 0 takes the demand (q, even) to odd, and (q, odd) to even. That of every other tree keeps both as they are.

A state with m parameters has n^m demands, so only those are listed that some rule makes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache
from itertools import product
from typing import Any, Generic, TypeVar

from automata.support.budget import Budget, step
from growth.transducers.counting import plain_letter
from growth.transducers.model import Letter, RightSide, Transducer
from growth.transducers.tree_automata import WORK_PER_TRANSITION, TreeAutomaton, all_trees, with_values
from interpretations.machines.model import GuardedTransducer
from interpretations.machines.relabelling import Relabelling
from msoc.logic import formulas as f

State = TypeVar("State", bound=Hashable)
# The automaton: a node's state, from its letter and the states of its children.
Reading = Callable[[str, tuple[State, ...]], State]


class _NewDemandsError(Exception):
    """The profiles so far are too short."""


class InverseImage(Generic[State]):
    """The transducer may be partial, and nondeterministic if it has no parameters."""

    def __init__(self, transducer: GuardedTransducer, reading: Reading[State]) -> None:
        domain: TreeAutomaton[Any]
        self._rules, domain = transducer.rules, all_trees(transducer.rules.inputs)
        if not transducer.is_plain:
            relabelling = Relabelling(transducer)
            self._rules, domain = relabelling.unguarded, relabelling.domain
        self._name = str if transducer.is_plain else plain_letter
        self._reading = cache(reading)
        # Each with its place in a profile.
        self._demands: dict[tuple[int, tuple[State, ...]], int] = {(0, ()): 0}
        with step("inferring the inverse image") as self._budget:
            self._automaton = self._profiles(domain)

    def sentence(self, name: str, holds: Callable[[frozenset[State]], bool]) -> f.Formula:
        """Says that `holds` is true of the set of states on the outputs. That set is empty if there is no output."""
        automaton = self._automaton
        if not (final := tuple(f"q{root}" for root in automaton.final if holds(automaton.states[root][1][0]))):
            return f.FALSE
        rules = (
            f.Rule((self._name(letter),), tuple(f"q{child}" for child in children), f.TRUE, f"q{target}")
            for target, productions in enumerate(automaton.productions)
            for (letter, _), children in productions
        )
        return f.Predicate(name, (), f.AutomatonBlock(tuple(dict.fromkeys(rules)), final))()

    def _profiles(self, domain: TreeAutomaton[Any]) -> TreeAutomaton[tuple[int, tuple[frozenset[State], ...]]]:
        final = set(domain.final)
        while True:
            try:
                return TreeAutomaton(with_values(domain, self._profile), lambda state: state[0] in final)
            except _NewDemandsError:
                continue

    def _profile(self, letter: Letter, below: Sequence[tuple[frozenset[State], ...]]) -> tuple[frozenset[State], ...]:
        demands = list(self._demands)
        profile = tuple(
            frozenset().union(*(self._states(side, arguments, below) for side in self._rules.sides(state, letter)))
            for state, arguments in demands
        )
        if len(self._demands) > len(demands):
            raise _NewDemandsError
        return profile

    def _states(
        self, side: RightSide, arguments: tuple[State, ...], below: Sequence[tuple[frozenset[State], ...]]
    ) -> set[State]:
        """Those on the outputs of a right side. A new demand is noted, and counts as having no output."""
        self._budget.tick(WORK_PER_TRANSITION)
        states: list[set[State]] = []
        for kind, letter, callee, variable, children in side:
            choices = product(*(states[child] for child in children))
            if kind == "parameter":
                states.append({arguments[variable]})
            elif kind == "letter":
                states.append({self._reading(letter, own) for own in choices})
            else:
                places = [self._demands.setdefault((callee, own), len(self._demands)) for own in choices]
                profile = below[variable]
                states.append({each for place in places if place < len(profile) for each in profile[place]})
        return states[-1]


def domain_reading(transducer: Transducer, budget: Budget) -> Reading[frozenset[int]]:
    """The automaton whose state on a tree is the set of the transducer's states that have an output there."""

    def productive(letter: str, below: tuple[frozenset[int], ...]) -> frozenset[int]:
        budget.poll()
        return frozenset(
            state
            for state in range(len(transducer.states))
            for side in transducer.sides(state, (letter, len(below)))
            if all(item.state in below[item.variable] for item in side if item.kind == "call")
        )

    return productive
