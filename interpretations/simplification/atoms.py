"""Looks for a few atoms that say the same as a formula on node variables.

A guess is fitted to some tuples where the formula holds and some where it fails, and then compared with the formula on
automata. Where they differ, the smallest counterexamples join the samples. The fitting is FOIL's greedy covering by
information gain (Quinlan, "Learning logical definitions from relations", Machine Learning 5, 1990).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice, permutations
from math import log2
from operator import and_
from typing import NamedTuple, cast

from automata.marked import MarkedAutomaton, MarkedTree
from automata.results import results_of
from automata.support.options import current_options
from automata.trees import Tree
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import Variable

_MOST_CASES = 3
# A guess may have this many literals, and one more for each variable.
_MOST_LITERALS = 4
_SAMPLES_PER_TREE = 40
# Among atoms that fit equally well, the earlier is taken.
_PLAINEST_FIRST = ("=", "childN", "<=", "<", "child", "letter", "leaf", "root", "next", "before")


class _Feature(NamedTuple):
    """An atom on the variables with these indexes, or its negation. `detail` is a letter, or a child's number."""

    relation: str
    variables: tuple[int, ...]
    detail: str = ""
    negated: bool = False

    def formula(self, names: Sequence[Variable]) -> f.Formula:
        arguments = [names[variable] for variable in self.variables]
        atom: f.Formula = f.Atom(self.relation, *arguments)
        if self.relation == "letter":
            atom = f.Labelled(self.detail, *arguments)
        elif self.relation == "childN":
            atom = f.Child(int(self.detail), *arguments)
        return ~atom if self.negated else atom


def equivalent_atoms(
    engine: Engine, formula: f.Formula, context: f.Formula, variables: Sequence[Variable]
) -> f.Formula | None:
    """A constant or a few literals, proved to agree with `formula` wherever `context` holds, if some are found."""
    holds = engine.automaton(context & formula, variables)
    if holds.is_empty:
        return f.FALSE
    fails = engine.automaton(context & ~formula, variables)
    if fails.is_empty:
        return f.TRUE
    samples = _Samples(holds, fails)
    yes, no = f.Recognized(holds, variables), f.Recognized(fails, variables)
    missed, admitted = holds.example(), fails.example()
    for _ in range(current_options().guesses):
        samples.add(missed, True)
        samples.add(admitted, False)
        cases = _fitted(samples.literals(), samples.verdicts[0], samples.verdicts[1], _MOST_LITERALS + len(variables))
        if cases is None:
            return None
        guess = any_of(all_of(literal.formula(variables) for literal in case) for case in cases)
        # The samples are trees of letters, which need not be documents.
        missed, admitted = (engine.automaton(wrong, variables).example() for wrong in (yes & ~guess, no & guess))
        if missed is None and admitted is None:
            return guess
    return None


class _Samples:
    """Sample i is bit i of a mask. `verdicts` has the masks of those where the formula holds, and where it fails."""

    def __init__(self, holds: MarkedAutomaton, fails: MarkedAutomaton) -> None:
        self._sides = (holds, fails)
        self._letters = holds.structure.alphabet.ranks
        self._trees: set[Tree] = set()
        self._count = 0
        self._masks: dict[_Feature, int] = {}
        self.verdicts = [0, 0]

    def add(self, example: MarkedTree | None, verdict: bool) -> None:
        """Adds the example as a sample, and also other tuples of its tree, which saves guesses."""
        if example is None:
            return
        tree, rows = example.tree, [(int(not verdict), example.values)]
        if tree not in self._trees:
            self._trees.add(tree)
            for side, automaton in enumerate(self._sides):
                rows += [(side, values) for values in islice(results_of(automaton, tree).tuples(), _SAMPLES_PER_TREE)]
        facts = _Facts(tree, self._letters)
        for side, values in rows:
            self.verdicts[side] |= 1 << self._count
            for atom in facts.of(cast(tuple[int, ...], values)):
                self._masks[atom] = self._masks.get(atom, 0) | 1 << self._count
            self._count += 1

    def literals(self) -> dict[_Feature, int]:
        """Each atom and its negation, the plainest first, with the mask of the samples that satisfy it."""
        atoms = sorted(self._masks, key=lambda atom: (_PLAINEST_FIRST.index(atom.relation), atom))
        negations = {atom._replace(negated=True): ~self._masks[atom] for atom in atoms}
        return {atom: self._masks[atom] for atom in atoms} | negations


class _Facts:
    def __init__(self, tree: Tree, letters: Mapping[str, int]) -> None:
        self._tree = tree
        self._letters = letters
        self._parents = tree.parents()
        self._places, self._ends, seen = [0] * len(tree), list(range(len(tree))), [0] * len(tree)
        for node in range(1, len(tree)):
            seen[self._parents[node]] += 1
            self._places[node] = seen[self._parents[node]]
        for node in reversed(range(1, len(tree))):
            self._ends[self._parents[node]] = max(self._ends[self._parents[node]], self._ends[node])

    def of(self, nodes: Sequence[int]) -> Iterator[_Feature]:
        """The atoms that hold of these nodes."""
        tree, parents, places = self._tree, self._parents, self._places
        for i, node in enumerate(nodes):
            if tree.label(node) in self._letters:
                yield _Feature("letter", (i,), tree.label(node))
            if not tree.arities[node]:
                yield _Feature("leaf", (i,))
            if not node:
                yield _Feature("root", (i,))
        for (i, node), (j, other) in permutations(enumerate(nodes), 2):
            if node == other and i < j:
                yield _Feature("=", (i, j))
            if node <= other <= self._ends[node]:
                yield _Feature("<=", (i, j))
            if node < other:
                yield _Feature("before", (i, j))
                if other <= self._ends[node]:
                    yield _Feature("<", (i, j))
                if parents[other] == node:
                    yield from (_Feature("child", (i, j)), _Feature("childN", (i, j), str(places[other])))
                if parents[other] == parents[node] and places[other] == places[node] + 1:
                    yield _Feature("next", (i, j))


def _fitted(masks: Mapping[_Feature, int], wanted: int, unwanted: int, most: int) -> list[list[_Feature]] | None:
    """A disjunction of conjunctions, of at most `most` literals in all, that tells the samples apart. Greedy."""
    cases: list[list[_Feature]] = []
    while wanted:
        case = _conjunction(masks, wanted, unwanted)
        if case is None or len(cases) == _MOST_CASES or (most := most - len(case)) < 0:
            return None
        cases.append(sorted(case, key=lambda literal: sorted(literal.variables)))
        wanted &= ~_satisfying(masks, case)
    return cases


def _conjunction(masks: Mapping[_Feature, int], wanted: int, unwanted: int) -> list[_Feature] | None:
    """A conjunction that holds of no unwanted sample, and of all wanted ones if possible, or else of some."""
    case: list[_Feature] = []
    left = unwanted

    def merit(literal: _Feature) -> tuple[bool, float]:
        good, bad = (wanted & masks[literal]).bit_count(), (left & masks[literal]).bit_count()
        before = wanted.bit_count() / (wanted | left).bit_count()
        return good == wanted.bit_count(), good * log2(good / (good + bad) / before)

    while left:
        useful = [literal for literal, mask in masks.items() if wanted & mask and left & ~mask]
        if not useful:
            return None
        case.append(max(useful, key=merit))
        wanted, left = wanted & masks[case[-1]], left & masks[case[-1]]
    for literal in case[:]:
        if not unwanted & _satisfying(masks, [other for other in case if other != literal]):
            case.remove(literal)
    return case


def _satisfying(masks: Mapping[_Feature, int], case: list[_Feature]) -> int:
    return reduce(and_, map(masks.__getitem__, case), -1)
