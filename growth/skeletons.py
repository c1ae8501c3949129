"""A tree automaton as a graph on its states, and the trees and contexts that its paths stand for.

An *edge* leads down from the target of a transition to one of its children, and the other children are its *sides*. So
`a(p, u) -> q` has an edge from q to p with the side u, and one from q to u with the side p. With a tree `c` that u
accepts, the first stands for the context `a(_, c)`. Weights play no part here.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from automata.support.budget import Budget
from automata.support.caching import cached
from automata.weighted import WeightedAutomaton
from growth.digraphs import shortest_path, strong_components
from growth.patterns import Builder, Node, Pattern
from growth.transducers.tree_automata import Production


class Edge(NamedTuple):
    source: int
    production: Production
    place: int

    @property
    def end(self) -> int:
        return self.production.children[self.place]


class Skeleton:
    """`productions` lists the ways into each state. A state that has any must accept some tree.

    Trees and contexts are numbers of nodes in `builder`.
    """

    def __init__(self, productions: Sequence[Sequence[Production]], builder: Builder, budget: Budget) -> None:
        self.productions = productions
        self.builder = builder
        self.budget = budget

    @classmethod
    def of(cls, automaton: WeightedAutomaton, budget: Budget) -> Skeleton:
        """Every transition of the automaton must occur in some run."""
        productions: list[list[Production]] = [[] for _ in automaton.states]
        for letter, children, target, _ in automaton.rules():
            budget.poll()
            productions[target].append(Production((letter, len(children)), children))
        return cls(productions, Builder(), budget)

    def children(self, state: int) -> Iterable[int]:
        return dict.fromkeys(child for production in self.productions[state] for child in production.children)

    def edges(self, state: int) -> Iterator[Edge]:
        for production in self.productions[state]:
            for place in range(len(production.children)):
                yield Edge(state, production, place)

    @cached
    def components(self) -> list[list[int]]:
        """The strongly connected components, each after all those below it."""
        return strong_components(range(len(self.productions)), self.children, self.budget)

    @cached
    def component_of(self) -> dict[int, int]:
        """By state, the place of its component in `components`."""
        return {state: number for number, states in enumerate(self.components) for state in states}

    def inner_places(self, state: int, production: Production) -> list[int]:
        """The places of the children that are in the component of their target. Their edges are *inner* edges."""
        component_of = self.component_of
        return [place for place, child in enumerate(production.children) if component_of[child] == component_of[state]]

    def branchings(self, states: Iterable[int]) -> Iterator[tuple[Edge, Edge]]:
        """Two inner edges of each transition into these states that has two."""
        for state in states:
            self.budget.poll()
            for production in self.productions[state]:
                if len(production.children) > 1 and len(places := self.inner_places(state, production)) > 1:
                    yield Edge(state, production, places[0]), Edge(state, production, places[1])

    def sides_of_cycles(self, states: Iterable[int]) -> Iterator[int]:
        """The sides of the inner edges that leave these states, with repeats."""
        for state in states:
            self.budget.poll()
            for production in self.productions[state]:
                for inner in self.inner_places(state, production):
                    yield from (side for place, side in enumerate(production.children) if place != inner)

    def path(self, starts: Iterable[int], goal: int) -> list[Edge]:
        """A shortest path from one of the starts down to the goal. There must be one."""
        lowest = self.component_of[goal]

        def edges(state: int) -> Iterator[tuple[Edge, int]]:
            return ((edge, edge.end) for edge in self.edges(state) if self.component_of[edge.end] >= lowest)

        found = shortest_path(starts, edges, lambda state: state == goal, self.budget)
        assert found
        return found[0]

    def tree(self, state: int) -> int:
        """A smallest tree that the state accepts."""
        return self._smallest_trees[state]

    def around(self, path: Sequence[Edge], inner: int, fill: Callable[[int], int] | None = None) -> int:
        """The context of the path, around `inner`. Each side holds `fill(side)`, by default a smallest tree."""
        for edge in reversed(path):
            inner = self.node(edge.production, {edge.place: inner}, fill)
        return inner

    def node(self, production: Production, given: dict[int, int], fill: Callable[[int], int] | None = None) -> int:
        """The production's letter, with the children that are `given` by their places. The others are filled."""
        fill = fill or self.tree
        children = (given[place] if place in given else fill(own) for place, own in enumerate(production.children))
        return self.builder.letter(production.letter[0], children)

    def forked(self, first: Edge, second: Edge, top: int) -> int:
        """For two inner edges into different children of one node: a context with a hole for `top` under each."""
        holes = {edge.place: self.around(self.path([edge.end], top), self.builder.hole()) for edge in (first, second)}
        return self.node(first.production, holes)

    def grafted(self, pattern: Pattern, hole: int | None = None) -> int:
        """A copy of the pattern in our builder. If it is a context, its `hole` may be filled."""
        numbers: list[int] = []
        for kind, letter, children in pattern.nodes:
            node = Node(kind, letter, tuple(numbers[child] for child in children))
            numbers.append(hole if kind == "hole" and hole is not None else self.builder.add(node))
        return numbers[-1]

    @cached
    def _smallest_trees(self) -> dict[int, int]:
        """Knuth's generalization of Dijkstra's algorithm: a transition is offered once all its children have trees."""
        listed = [(state, production) for state, own in enumerate(self.productions) for production in own]
        missing = [len(production.children) for _, production in listed]
        readers: list[list[int]] = [[] for _ in self.productions]
        for number, (_, production) in enumerate(listed):
            for child in production.children:
                readers[child].append(number)
        offers = [(1, number) for number, count in enumerate(missing) if not count]
        trees: dict[int, int] = {}
        sizes: dict[int, int] = {}
        while offers:
            self.budget.poll()
            size, number = heappop(offers)
            state, production = listed[number]
            if state in trees:
                continue
            trees[state], sizes[state] = self.node(production, {}, trees.__getitem__), size
            for reader in readers[state]:
                missing[reader] -= 1
                if not missing[reader] and listed[reader][0] not in trees:
                    heappush(offers, (1 + sum(sizes[child] for child in listed[reader][1].children), reader))
        return trees
