"""Pairs the states of an automaton with profiles, so that two runs can share a tree just when their labels agree.

A state is *tracked* if it is below a side of a cycle, and the *profile* of a tree is the set of tracked states that
accept it. Take `a(q, u) -> q` and `a(u, q) -> q`. If u accepts only leaves and q only larger trees, no node can take
both transitions. Once q is paired with a profile that lacks u, the two differ in the profiles of their children.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from growth.digraphs import reachable
from growth.skeletons import Skeleton
from growth.transducers.model import Letter
from growth.transducers.tree_automata import Production, TreeAutomaton, with_values


class Profiled:
    """The part of the paired automaton that has been listed so far. Small trees come first.

    `pairs` has, for each of its states, the state of the original and the number of the profile.
    """

    def __init__(self, original: Skeleton, tops: Sequence[int]) -> None:
        """For the states below the `tops`."""
        self._original = original
        states = reachable(tops, original.children)
        self._automaton = TreeAutomaton(
            ((letter, children, state) for state in states for letter, children in original.productions[state]),
            lambda _: True,
        )
        # By letter and first child, the transitions into tracked states.
        self._tracked: dict[tuple[Letter, tuple[int, ...]], list[tuple[tuple[int, ...], int]]] = {}
        for state in reachable(original.sides_of_cycles(states), original.children):
            for letter, children in original.productions[state]:
                self._tracked.setdefault((letter, children[:1]), []).append((children, state))
        self._profiles: list[frozenset[int]] = []
        self._profile_numbers: dict[frozenset[int], int] = {}
        self._known: dict[tuple[Letter, tuple[int, ...]], int] = {}
        self._unlisted = with_values(self._automaton, self._profile)
        self._numbers: dict[tuple[int, int], int] = {}
        self._productions: list[list[Production]] = []
        self.pairs: list[tuple[int, int]] = []
        self.is_whole = False

    def extended(self, transitions: int) -> Skeleton:
        """Lists so many more transitions, if there are, and returns all that is listed."""
        budget, listed = self._original.budget, 0
        for letter, children, target in islice(self._unlisted, transitions):
            budget.poll()
            if target not in self._numbers:
                self._numbers[target] = len(self.pairs)
                self.pairs.append((self._automaton.states[target[0]], target[1]))
                self._productions.append([])
                budget.check_states(len(self.pairs))
            production = Production(letter, tuple(map(self._numbers.__getitem__, children)))
            self._productions[self._numbers[target]].append(production)
            listed += 1
        self.is_whole = listed < transitions
        return Skeleton(self._productions, self._original.builder, budget)

    def _profile(self, letter: Letter, below: Sequence[int]) -> int:
        if (key := (letter, tuple(below))) not in self._known:
            profile = frozenset(self._accepting(letter, [self._profiles[number] for number in below]))
            if profile not in self._profile_numbers:
                self._profile_numbers[profile] = len(self._profiles)
                self._profiles.append(profile)
            self._known[key] = self._profile_numbers[profile]
        return self._known[key]

    def _accepting(self, letter: Letter, below: Sequence[frozenset[int]]) -> Iterator[int]:
        for first in zip(below[0]) if below else [()]:
            for children, state in self._tracked.get((letter, first), ()):
                if all(map(frozenset.__contains__, below, children)):
                    yield state
