"""The searches in digraphs that are not in the kernel. All take linear time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from sys import maxsize
from typing import TypeVar

from automata.support.budget import Budget
from automata.support.recursion import Recursive, unwind

Vertex = TypeVar("Vertex", bound=Hashable)
Label = TypeVar("Label")
Successors = Callable[[Vertex], Iterable[Vertex]]


def reachable(starts: Iterable[Vertex], successors: Successors[Vertex]) -> list[Vertex]:
    """The starts included, in the order of a breadth-first search."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def strong_components(starts: Iterable[Vertex], successors: Successors[Vertex], budget: Budget) -> list[list[Vertex]]:
    """Those that the starts reach, each after those that it leads to. Tarjan's algorithm."""
    components: list[list[Vertex]] = []
    stack: list[Vertex] = []
    # A vertex's place on the stack, or a number above all places once it has left.
    places: dict[Vertex, int] = {}

    def visit(vertex: Vertex) -> Recursive[int]:
        budget.poll()
        lowest = place = places[vertex] = len(stack)
        stack.append(vertex)
        for successor in successors(vertex):
            lowest = min(lowest, places[successor] if successor in places else (yield visit(successor)))
        if lowest == place:
            components.append(stack[place:])
            places.update(dict.fromkeys(stack[place:], maxsize))
            del stack[place:]
        return lowest

    for vertex in starts:
        if vertex not in places:
            unwind(visit(vertex))
    return components


def shortest_paths(
    sources: Iterable[int], edges: Callable[[int], Iterable[tuple[int, int]]]
) -> dict[int, tuple[int, int]]:
    """Edges are (label, end) pairs. For each vertex but the sources, nearest first: its last label, and whence."""
    order = list(sources)
    seen, ways = set(order), {}
    for vertex in order:
        for label, end in edges(vertex):
            if end not in seen:
                seen.add(end)
                order.append(end)
                ways[end] = label, vertex
    return ways


def shortest_path(
    starts: Iterable[Vertex],
    edges: Callable[[Vertex], Iterable[tuple[Label, Vertex]]],
    is_goal: Callable[[Vertex], bool],
    budget: Budget,
) -> tuple[list[Label], Vertex] | None:
    """Edges are (label, end) pairs. The labels of a shortest path to a goal, which may be empty, and that goal."""
    ways: dict[Vertex, tuple[Label, Vertex] | None] = dict.fromkeys(starts)
    order = list(ways)
    for vertex in order:
        budget.poll()
        if is_goal(vertex):
            labels, way = [], ways[vertex]
            while way:
                labels.append(way[0])
                way = ways[way[1]]
            return labels[::-1], vertex
        for label, end in edges(vertex):
            if end not in ways:
                ways[end] = label, vertex
                order.append(end)
    return None


def least_rotation(word: Sequence[int]) -> int:
    """Where the lexicographically least rotation starts."""
    best, rival, agreed = 0, 1, 0
    while rival < len(word) and agreed < len(word):
        mine, theirs = word[(best + agreed) % len(word)], word[(rival + agreed) % len(word)]
        if mine == theirs:
            agreed += 1
            continue
        # No rotation that starts in the loser's agreed stretch can be least.
        if mine < theirs:
            rival += agreed + 1
        else:
            best = max(best + agreed + 1, rival)
            rival = best + 1
        agreed = 0
    return best
