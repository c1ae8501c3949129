"""What makes an example small: the nodes that it cannot do without, and the ways to remove the others."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from automata.alphabet import Alphabet
from automata.documents.tests import ValueTest
from automata.support.recursion import Recursive, unwind
from automata.trees import Tree
from automata.words import Word
from msoc.compiler.shared import Instance, Kind, SharedFormula

_Groups = frozenset[frozenset[str]]


def forced_labels(instance: Instance) -> list[frozenset[str]]:
    """Disjoint sets of labels, such that every example has a node from each. So it has at least that many nodes.

    For `a(x) & exists y. b(y) | c(y)`, they are {a} and {b, c}.
    """
    known: dict[tuple[SharedFormula, bool], _Groups] = {}

    def groups(shared: SharedFormula, negated: bool) -> Recursive[_Groups]:
        if (shared, negated) not in known:
            below: list[_Groups] = []
            # "For all" forces nothing, and neither does an equivalence.
            if shared.kind is Kind.AND or (shared.kind is Kind.EXISTS and not negated):
                for part in shared.parts:
                    below.append((yield groups(part.shared, part.negated != negated)))
            if shared.kind is Kind.LABEL and not negated and not isinstance(shared.detail[0], ValueTest):
                found = [frozenset(shared.detail)]
            elif not negated:
                found = list(chain(*below))
            else:
                found = [frozenset(chain(*(min(each, key=_rank) for each in below)))] if below and all(below) else []
            known[shared, negated] = frozenset(found)
        return known[shared, negated]

    disjoint: list[frozenset[str]] = []
    for group in sorted(unwind(groups(instance.shared, instance.negated)), key=_rank):
        if all(map(group.isdisjoint, disjoint)):
            disjoint.append(group)
    return disjoint


def _rank(group: frozenset[str]) -> tuple[int, list[str]]:
    return len(group), sorted(group)


def smaller_trees(tree: Tree, alphabet: Alphabet, start: int) -> Iterator[tuple[int, Tree]]:
    """For each node from `start` on: the node, and trees over the alphabet that lack it or more of its subtree."""
    nodes, parents, ends = list(tree.preorder()), tree.parents(), list(range(1, len(tree) + 1))
    for node in reversed(range(1, len(tree))):
        ends[parents[node]] = max(ends[parents[node]], ends[node])
    for node in range(start, len(tree)):
        before, after, arity = nodes[:node], nodes[ends[node] :], nodes[node][1]
        if isinstance(tree, Word):
            yield node, Word.of((letter for letter, _ in before + nodes[node + 1 :]), tree.names)
        elif alphabet.is_ranked or not node:
            # A child takes the node's place, or else a leaf.
            subtrees = [nodes[child : ends[child]] for child in range(node, ends[node]) if parents[child] == node]
            leaves = [
                [(letter, 0)] for letter, rank in alphabet.ranks.items() if alphabet.is_ranked and arity > rank == 0
            ]
            yield from ((node, Tree.from_preorder(before + each + after)) for each in leaves[:1] + subtrees)
        else:
            # The node goes with its children, or else they take its place.
            label, siblings = nodes[parents[node]]
            for kept, count in [([], 0), (nodes[node + 1 : ends[node]], arity)][: 1 + bool(arity)]:
                before[parents[node]] = label, siblings - 1 + count
                yield node, Tree.from_preorder(before + kept + after)
