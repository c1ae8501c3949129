"""A weighted automaton as one multilinear map for each letter, with at most two arguments.

A letter of higher rank would take every tuple of vectors. So `t(p, q, r) -> s` is read as `t(p, h(q, r)) -> s`, with a
*helper* letter h and a helper state for the pair (q, r). A helper is no node of the input, and has size 0.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from automata.support.budget import Budget
from automata.weighted import WeightedAutomaton
from growth.patterns import Builder, Pattern

# One vector in each row. The entries are floats, or exact integers.
Vectors = NDArray[Any]
Indexes = NDArray[np.intp]

# The most numbers in the arrays of one batch of work.
BATCH = 200_000


class LetterMap:
    """The transitions of one letter, sorted by their targets. `size` is 0 for a helper, and otherwise 1."""

    def __init__(self, name: str, size: int, rules: Sequence[tuple[int, tuple[int, ...], int]], dimension: int) -> None:
        """From (target, children, weight) rules."""
        targets, children, weights = zip(*sorted(rules), strict=True)
        self.name, self.size, self.rank, self.dimension = name, size, len(children[0]), dimension
        self.targets: Indexes = np.array(targets, dtype=np.intp)
        # By place, the state of that child in each transition.
        self.children: list[Indexes] = [np.array(states, dtype=np.intp) for states in zip(*children, strict=True)]
        self.weights = np.array(weights, dtype=object)
        self._distinct_targets, self._starts = np.unique(self.targets, return_index=True)
        # No entry of an image exceeds this, times the largest entry of each argument.
        self.gain: int = max(np.add.reduceat(self.weights, self._starts))

    def apply(self, arguments: Sequence[Vectors], dtype: Any) -> Vectors:
        """Row i of the result is the image of row i of each argument. A leaf gives one row."""
        terms = self.weights.astype(dtype)[np.newaxis]
        for vectors, states in zip(arguments, self.children, strict=True):
            terms = terms * vectors[:, states]
        images = np.zeros((len(terms), self.dimension), dtype)
        images[:, self._distinct_targets] = np.add.reduceat(terms, self._starts, axis=1)
        return images

    def times(self, place: int, arguments: Sequence[Vectors]) -> Vectors:
        """The matrix of a context with this root. The child at `place` is a matrix, and the other a vector."""
        rows = [own.T if number == place else own[np.newaxis] for number, own in enumerate(arguments)]
        return self.apply(rows, arguments[place].dtype).T

    def arguments(self, place: int, vectors: Vectors) -> Indexes:
        """The rows worth trying at this place: no other equals or beats them in all states that are read there."""
        return undominated(vectors[:, np.unique(self.children[place])])

    def tuples(self, choices: Sequence[Indexes], budget: Budget) -> Iterator[list[Indexes]]:
        """Every way to pick one of the choices for each place, in batches: by place, the picks."""
        shape, rows = [len(own) for own in choices], max(BATCH // max(len(self.targets), self.dimension), 1)
        for start in range(0, prod(shape), rows):
            budget.poll()
            picks = np.unravel_index(np.arange(start, min(start + rows, prod(shape))), shape) if shape else ()
            yield [own[picked] for own, picked in zip(choices, picks, strict=True)]


class Maps:
    """`automaton` is trim, and has ranks of at most 2. `letters` are its maps, and `final` its final weights."""

    def __init__(self, original: WeightedAutomaton, helpers: Collection[str], budget: Budget) -> None:
        """`helpers` are the letters of the original that have size 0. No cycle may consist of them alone."""
        self._helper = "helper"
        while self._helper in original.ranks:
            self._helper += "_"
        self.automaton = self._curried(original.trimmed(), budget)
        self.dimension = len(self.automaton.states)
        by_letter: dict[tuple[str, int], list[tuple[int, tuple[int, ...], int]]] = {}
        for name, children, target, weight in self.automaton.rules():
            by_letter.setdefault((name, len(children)), []).append((target, children, weight))
        self.letters = [
            LetterMap(name, int(name != self._helper and name not in helpers), rules, self.dimension)
            for (name, _), rules in by_letter.items()
        ]
        self.final = np.array([self.automaton.final.get(state, 0) for state in range(self.dimension)], dtype=object)

    def uncurried(self, pattern: Pattern) -> Pattern:
        """Over the letters of the original."""

        def replace(builder: Builder, name: str, children: tuple[int, ...]) -> int:
            return builder.forest(children) if name == self._helper else builder.letter(self._names[name], children)

        return pattern.rebuild(replace)

    def _curried(self, original: WeightedAutomaton, budget: Budget) -> WeightedAutomaton:
        """A letter that gets a new rank gets a new name too, as its own may have that rank already."""
        self._names = {name: name for name in original.ranks}
        renamed: dict[tuple[str, int], str] = {}
        for name, rank in original.letters:
            if rank > 2:
                other = f"{name}/{rank}"
                while other in self._names:
                    other += "_"
                self._names[other], renamed[name, rank] = name, other
        rules: list[tuple[str, Sequence[Any], Any, int]] = []
        tails: dict[tuple[int, ...], None] = {}

        def state_for(children: tuple[int, ...]) -> int | tuple[int, ...]:
            return children if len(children) > 1 else children[0]

        for name, children, target, weight in original.rules():
            budget.poll()
            if len(children) <= 2:
                rules.append((name, children, target, weight))
            else:
                rules.append((renamed[name, len(children)], (children[0], children[1:]), target, weight))
                tails.update((children[start:], None) for start in range(1, len(children) - 1))
        rules += ((self._helper, (tail[0], state_for(tail[1:])), tail, 1) for tail in tails)
        return WeightedAutomaton.from_rules(rules, original.final, states=range(len(original.states)))


def undominated(vectors: Vectors) -> Indexes:
    """The rows that are not 0, and not at most some other row in every entry. Of equal rows, the first."""
    sums = vectors.sum(axis=1)
    remaining = np.argsort(-sums, kind="stable")
    remaining, kept = remaining[sums[remaining] > 0], []
    while len(remaining):
        kept.append(remaining[0])
        remaining = remaining[(vectors[remaining] > vectors[remaining[0]]).any(axis=1)]
    return np.array(kept, dtype=np.intp)
