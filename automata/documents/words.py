"""Lists the words of an automaton."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from automata.support.budget import poll


class Words:
    """`moves[q]` has groups of characters, each with the state that it leads to. The state 0 reaches all others."""

    def __init__(self, moves: Sequence[Sequence[tuple[str, int]]], accepting: frozenset[int]) -> None:
        self._moves, self._accepting = moves, accepting
        self._sources: list[set[int]] = [set() for _ in moves]
        for state, own in enumerate(moves):
            for _, target in own:
                self._sources[target].add(state)

    @property
    def is_endless(self) -> bool:
        """A way to an accepting state has a loop if it has as many moves as there are states."""
        seen = set()
        for length, layer in enumerate(self._layers()):
            if layer in seen or length >= len(self._moves):
                return True
            seen.add(layer)
        return False

    def __iter__(self) -> Iterator[str]:
        """Shortest first. No way is tried that does not lead to a word."""
        layers: list[frozenset[int]] = []
        for layer in self._layers():
            ways: list[tuple[int, tuple[str, ...]]] = [(0, ())] * (0 in layer)
            while ways:
                poll()
                state, groups = ways.pop()
                if len(groups) == len(layers):
                    yield from map("".join, product(*groups))
                else:
                    ahead = layers[-1 - len(groups)]
                    ways += [(to, (*groups, group)) for group, to in reversed(self._moves[state]) if to in ahead]
            layers.append(layer)

    def _layers(self) -> Iterator[frozenset[int]]:
        """For each length from 0, the states from which a word of that length is accepted, while there are any."""
        layer = self._accepting
        while layer:
            poll()
            yield layer
            layer = frozenset(source for state in layer for source in self._sources[state])
