"""How deeply each state of an automaton is nested in cycles (Lemmas 1 and 2 of docs/height-proof.md).

An edge is *nested* if it ends in a side of a cycle. With `a(q, p) -> q`, a branch of h nodes a has h subtrees for p,
and the value of q is the product of theirs. So a value of g(h) for p becomes g(h)^h for q. The *nesting* of a state is
the most nested edges on a path from a final state to it.
"""

from __future__ import annotations

import math
from collections.abc import Collection

from growth.skeletons import Edge, Skeleton


class Nesting:
    """`levels` has the nesting of each state below a final one. It is infinite below a branching component."""

    def __init__(self, skeleton: Skeleton, final: Collection[int]) -> None:
        self._skeleton = skeleton
        self._final = final
        self.levels: dict[int, float] = {}
        # By component: its nesting so far, and the edge by which a path with that nesting enters it.
        best: dict[int, float] = {skeleton.component_of[state]: 0 for state in final}
        self._entries: dict[int, Edge] = {}
        for number, states in reversed(list(enumerate(skeleton.components))):
            if number not in best:
                continue
            level = math.inf if any(skeleton.branchings(states)) else best[number]
            for state in states:
                skeleton.budget.poll()
                self.levels[state] = level
                for production in skeleton.productions[state]:
                    below = level + bool(skeleton.inner_places(state, production))
                    for place, child in enumerate(production.children):
                        own = skeleton.component_of[child]
                        if own != number and below > best.get(own, -1):
                            best[own], self._entries[own] = below, Edge(state, production, place)

    def states_from(self, level: float) -> list[int]:
        """The states of at least this nesting."""
        return [state for state, own in self.levels.items() if own >= level]

    def lifted(self, state: int, witness: int) -> int:
        """From a witness of g(n) for a state of finite nesting m, one of g(n)^(n^m) for a final state."""
        skeleton, builder = self._skeleton, self._skeleton.builder
        while self.levels[state]:
            entry = self._entries[skeleton.component_of[state]]
            witness = skeleton.around(skeleton.path([entry.end], state), witness)
            state, production, place = entry
            if inner := skeleton.inner_places(state, production):
                rest = skeleton.around(skeleton.path([production.children[inner[0]]], state), builder.hole())
                context = skeleton.node(production, {place: witness, inner[0]: rest})
                witness = builder.pump(context, skeleton.tree(state))
            else:
                witness = skeleton.around([entry], witness)
        return skeleton.around(skeleton.path(self._final, state), witness)

    def squaring(self, state: int, twice: int) -> int:
        """A witness of 2^(2^n), from a tree on which a state of infinite nesting has a value of at least 2."""
        skeleton = self._skeleton
        branchings = {pair[0].source: pair for pair in skeleton.branchings(self.states_from(math.inf))}
        path = skeleton.path(branchings, state)
        top = path[0].source if path else state
        pump = skeleton.builder.pump(skeleton.forked(*branchings[top], top), skeleton.around(path, twice))
        return skeleton.around(skeleton.path(self._final, top), pump)
