"""A schema as a nondeterministic automaton on first-child, next-sibling encodings, whose subtrees are *hedges*.

A query tells only a few kinds of element apart, and with the others merged the automaton shrinks: DocBook's from
17,000 transitions to about 500. Making it deterministic could then take millions of states, so that is avoided.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from automata.documents.schemas import ElementType, Schema
from automata.regular import START, WordAutomaton, members
from automata.support.budget import poll
from automata.support.errors import LimitError
from automata.trees import Tree

MAX_TRANSITIONS = 1_000_000
# Simulation takes cubic time, and only makes the automaton smaller.
_MOST_SIMULATED = 4_000_000

# The first node of a hedge, the state of its children, and the state of its later siblings.
Move = tuple[int, int, int]


class Hedges(NamedTuple):
    """`moves[q]` are the ways in which a hedge in the state q can start. The state 0 is that of a whole document."""

    moves: Sequence[Sequence[Move]]
    # The states that allow the empty hedge, as the bits of a number.
    nullable: int

    def reduced(self, kinds: Sequence[int]) -> Hedges:
        """For the same documents, with each element replaced by its kind."""
        merged = self._renamed(range(len(self.moves)), kinds)._without_bisimilar()
        distinct = len({move for moves in merged.moves for move in moves})
        return merged._without_simulated() if distinct * len(merged.moves) <= _MOST_SIMULATED else merged

    def _renamed(self, states: Sequence[int], kinds: Sequence[int] | None = None) -> Hedges:
        """With the state q replaced by `states[q]`, and only those that are then reached."""
        order, numbers, renamed = [states[0]], {states[0]: 0}, []
        for state in order:
            poll()
            moves = {(kinds[n] if kinds else n, states[down], states[on]): None for n, down, on in self.moves[state]}
            for _, *targets in moves:
                for target in targets:
                    if numbers.setdefault(target, len(order)) == len(order):
                        order.append(target)
            renamed.append([(node, numbers[down], numbers[on]) for node, down, on in moves])
        return Hedges(renamed, sum((self.nullable >> state & 1) << number for state, number in numbers.items()))

    def _without_bisimilar(self) -> Hedges:
        blocks, count = [self.nullable >> state & 1 for state in range(len(self.moves))], 0
        while True:
            poll()
            first: dict[object, int] = {}
            blocks = [
                first.setdefault((blocks[state], frozenset([(n, blocks[d], blocks[o]) for n, d, o in moves])), state)
                for state, moves in enumerate(self.moves)
            ]
            if count == len(first):
                return self._renamed(blocks)
            count = len(first)

    def _without_simulated(self) -> Hedges:
        """Merges states that simulate each other, and drops a move if another of its state simulates it."""
        above = self._simulation()
        alike = [
            next(other for other in members(mine) if above[other] >> state & 1) for state, mine in enumerate(above)
        ]

        def maximal(moves: Iterable[Move]) -> list[Move]:
            distinct = list(dict.fromkeys((node, alike[down], alike[on]) for node, down, on in moves))
            rivals: dict[int, list[Move]] = {}
            for move in distinct:
                rivals.setdefault(move[0], []).append(move)
            return [
                (node, down, on)
                for node, down, on in distinct
                if sum(above[down] >> d & above[on] >> o & 1 for _, d, o in rivals[node]) == 1
            ]

        return Hedges(list(map(maximal, self.moves)), self.nullable)._renamed(alike)

    def _simulation(self) -> list[int]:
        """For each state, those that can answer each of its moves, and so allow all its hedges."""
        places = {move: place for place, move in enumerate({move: None for moves in self.moves for move in moves})}
        # Sets of moves are bits too: those of each state, and those with each first node, children and siblings.
        own = [sum(1 << places[move] for move in moves) for moves in self.moves]
        having: list[dict[int, int]] = [{}, {}, {}]
        for move, place in places.items():
            for table, part in zip(having, move, strict=True):
                table[part] = table.get(part, 0) | 1 << place
        every = (1 << len(own)) - 1
        above = [self.nullable if self.nullable >> state & 1 else every for state in range(len(own))]
        answering = dict.fromkeys(places, (0, every))
        unions: dict[tuple[int, int], int] = {}

        def reaching(side: int, states: int) -> int:
            if (side, states) not in unions:
                unions[side, states] = sum(having[side].get(state, 0) for state in members(states))
            return unions[side, states]

        while True:
            before, known = list(above), dict[int, int]()
            for state in reversed(range(len(own))):
                poll()
                for move in self.moves[state]:
                    answers = having[0][move[0]] & reaching(1, above[move[1]]) & reaching(2, above[move[2]])
                    if answers != answering[move][0]:
                        if answers not in known:
                            known[answers] = sum(1 << other for other, moves in enumerate(own) if moves & answers)
                        answering[move] = answers, known[answers]
                    above[state] &= answering[move][1]
            if above == before:
                return above

    def run(self, tree: Tree, elements: Sequence[Collection[int]]) -> list[tuple[int, int]] | None:
        """For each node a state and one of the `elements` of its code, as in a valid document. Earlier moves win."""
        by_move: dict[Move, int] = {}
        for state, moves in enumerate(self.moves):
            for move in moves:
                by_move[move] = by_move.get(move, 0) | 1 << state

        @cache
        def by_siblings(code: int, below: int) -> dict[int, int]:
            """For each state of the later siblings, the states that allow a node with this code and these children."""
            sources, allowed, children = dict[int, int](), elements[code], set(members(below))
            for (element, down, on), states in by_move.items():
                if element in allowed and down in children:
                    sources[on] = sources.get(on, 0) | states
            return sources

        # Backwards, the states that each hedge allows. A node is known by its code and those of its two hedges.
        parents, hedges = tree.parents(), dict[int, int]()
        nodes: list[tuple[int, int, int]] = []
        known: dict[tuple[int, int, int], tuple[tuple[int, int, int], int]] = {}
        for node in reversed(range(len(tree))):
            poll()
            key = code, below, later = (
                tree.codes[node],
                hedges.pop(node, self.nullable),
                hedges.get(parents[node], self.nullable),
            )
            if key not in known:
                sources = (states for on, states in by_siblings(code, below).items() if later >> on & 1)
                known[key] = key, reduce(or_, sources, 0)
            key, hedges[parents[node]] = known[key]
            nodes.append(key)
        if not hedges[-1] & 1:
            return None
        states, chosen, run = {-1: 0}, dict[tuple[int, tuple[int, int, int]], Move](), []
        for node, key in enumerate(reversed(nodes)):
            poll()
            state, (code, below, later) = states[parents[node]], key
            if (state, key) not in chosen:
                fitting = (m for m in self.moves[state] if m[0] in elements[code] and below >> m[1] & later >> m[2] & 1)
                chosen[state, key] = next(fitting)
            element, states[node], states[parents[node]] = chosen[state, key]
            run.append((state, element))
        return run


def hedges_of(schema: Schema) -> Hedges:
    """Moves to elements that demand less come first. Those that no valid document takes are left out."""
    elements = schema.elements
    # After the state of the document comes that of the empty hedge, and then those of each content model.
    offsets: dict[WordAutomaton, int] = {}
    count = 2
    for element in elements:
        if offsets.setdefault(element.content, count) == count:
            count += len(element.content.moves)
    starts = [offsets[element.content] + START for element in elements]
    moves: list[list[Move]] = [[(schema.root, starts[schema.root], 1)], []]
    nullable, size = 2, 0
    for content, offset in offsets.items():
        nullable |= sum(1 << offset + state for state in content.accepting)
        for state in range(len(content.moves)):
            moves.append([(e, starts[e], offset + to) for span, to in content.transitions(state) for e in span])
            if (size := size + len(moves[-1])) > MAX_TRANSITIONS:
                raise LimitError(f"the DTD is past the limit of {MAX_TRANSITIONS:,} transitions", "DTD size")
    demands = list(map(_demands, elements))
    productive = _productive(moves, nullable)
    kept = [[move for move in own if move[1] in productive and move[2] in productive] for own in moves]
    return Hedges([sorted(own, key=lambda move: demands[move[0]]) for own in kept], nullable)


def _demands(element: ElementType) -> tuple[bool, bool, int]:
    """Whether it needs an entity, whether it needs a reference, and how many attributes it needs."""
    types = [attribute.type for attribute in element.attributes.values() if attribute.is_required]
    return "ENTITY" in types or "ENTITIES" in types, "IDREF" in types or "IDREFS" in types, len(types)


def _productive(moves: Sequence[Sequence[Move]], nullable: int) -> set[int]:
    """The states that allow some hedge."""
    waiting: dict[int, list[tuple[int, int]]] = {}
    for state, own in enumerate(moves):
        for _, down, on in own:
            waiting.setdefault(down, []).append((state, on))
            waiting.setdefault(on, []).append((state, down))
    queue = list(members(nullable))
    productive = set(queue)
    for reached in queue:
        for state, other in waiting.get(reached, ()):
            if other in productive and state not in productive:
                productive.add(state)
                queue.append(state)
    return productive
