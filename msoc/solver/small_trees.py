"""What makes an example small: the nodes that it cannot do without, and the ways to remove the others."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from automata.alphabet import Alphabet
from automata.documents.tests import ValueTest
from automata.support.recursion import Recursive, unwind
from automata.trees import Tree
from automata.words import Word
from msoc.compiler.shared import Instance, Kind, SharedFormula, conjuncts

_Group = frozenset[str]
# Each of these relations puts its second node after the root.
_AFTER_THE_ROOT = ("child", "<", "next", "before")


class Forced(NamedTuple):
    """Every example has a node from each of the disjoint `groups` of labels, and at least `size` nodes."""

    groups: list[_Group]
    size: int


def forced_labels(instance: Instance) -> Forced:
    """For `exists y z. child(x, y) & a(y) & x < z & (b(z) | c(z))`, {a} and {b, c}. With the root, the size is 3."""
    # For each group, whether its node is known not to be the root.
    known: dict[tuple[SharedFormula, bool], dict[_Group, bool]] = {}

    def groups(part: Instance) -> Recursive[dict[_Group, bool]]:
        if (key := (part.shared, part.negated)) not in known:
            known[key] = yield from found(part)
        return known[key]

    def found(whole: Instance) -> Recursive[dict[_Group, bool]]:
        shared, result = whole.shared, dict[_Group, bool]()
        if whole.is_conjunction:
            parts = conjuncts(whole)
            relations = (part for part in parts if part.shared.kind is Kind.RELATION and not part.negated)
            later = {part.arguments[1] for part in relations if part.shared.detail[0] in _AFTER_THE_ROOT}
            for part in parts:
                for group, is_later in (yield groups(part)).items():
                    result[group] = is_later or result.get(group, False) or not later.isdisjoint(part.anchors())
        elif whole.is_disjunction:
            cases = []
            for part in whole.parts():
                cases.append(sorted((yield groups(~part)).items(), key=lambda item: _rank(item[0])))
            # Whichever case holds, it has a node from its first group, one from its second, and so on.
            for row in zip(*cases, strict=False):
                result[frozenset(chain(*(group for group, _ in row)))] = all(is_later for _, is_later in row)
        elif shared.kind is Kind.EXISTS and not whole.negated:
            result = yield groups(shared.parts[0])
        elif shared.kind is Kind.LABEL and not whole.negated and not isinstance(shared.detail[0], ValueTest):
            result = {frozenset(shared.detail): False}
        return result

    every, disjoint = unwind(groups(instance)), list[_Group]()
    for group in sorted(every, key=_rank):
        if all(map(group.isdisjoint, disjoint)):
            disjoint.append(group)
    return Forced(disjoint, len(disjoint) + (bool(disjoint) and all(map(every.__getitem__, disjoint))))


def _rank(group: _Group) -> tuple[int, list[str]]:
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
            # Or another node with its letter adopts them.
            for other in range(len(nodes)) if arity else ():
                if nodes[other][0] == nodes[node][0] and not node <= other < ends[node]:
                    changed = [*before, *nodes[node:]]
                    changed[parents[node]] = label, siblings - 1
                    changed[other] = changed[other][0], changed[other][1] + arity
                    moved, at = changed[node + 1 : ends[node]], other + 1 - (other > node) * (ends[node] - node)
                    del changed[node : ends[node]]
                    yield node, Tree.from_preorder(changed[:at] + moved + changed[at:])
