"""Numbers that formulas define on each input, as weighted automata, and the inputs that these automata read.

A *sum* adds up the results of some formulas. A result counts as the product, over its variables, of the variable's
weight for each node that it marks. So with the weight 2 for Z, `forall z. z in Z <-> z < x` gives 2^depth for each x.

The automata read inputs as the kernel lays them out: binary, with letters for helper nodes and absent children.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from math import prod
from typing import NamedTuple

from automata.documents.structure import TestedTrees
from automata.equality import Difference, smallest_difference
from automata.guards import ALWAYS, NEVER
from automata.structures import BinaryNode, LabelledTrees
from automata.support.budget import poll
from automata.tables import Tables
from automata.trees import Tree
from automata.weighted import WeightedAutomaton
from interpretations.simplification.run_formulas import has_letter
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


class Summand(NamedTuple):
    """`weights` has all the formula's free variables."""

    formula: f.Formula
    weights: Mapping[Variable, int]


class Sums:
    """On the inputs of an engine. Where those are documents, a tree of *letters* says which tests each node passes."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        structure = engine.automaton(f.TRUE, ()).structure
        assert isinstance(structure, LabelledTrees)
        self._structure = structure
        self.has_documents = isinstance(structure, TestedTrees) or engine.inputs.schema is not None
        self._helper, self._absent = map(FreshNames(structure.listed_letters()).name, ["helper", "absent"])

    def difference(self, left: Iterable[Summand], right: Iterable[Summand]) -> Difference | None:
        """A smallest tree of letters on which two sums differ. None if they are equal on all inputs."""
        found = smallest_difference(self._automaton(left), self._automaton(right), [self._helper, self._absent])
        return found and found._replace(tree=found.tree and self._decoded(found.tree))

    def trees_by_size(self) -> Iterator[Iterator[Tree]]:
        """For the sizes 0, 1, ..., the trees of letters that may be inputs."""
        automaton = self._automaton([Summand(f.TRUE, {})]).trimmed()
        # By size and state: each letter that leads there, from children of given sizes and states that have trees.
        ways: list[list[list[tuple[str, list[tuple[int, int]]]]]] = []

        def preorders(roots: list[tuple[int, int]]) -> Iterator[list[tuple[str, int]]]:
            if not roots:
                yield []
                return
            (size, state), *others = roots
            for letter, children in ways[size][state]:
                yield from ([(letter, len(children)), *rest] for rest in preorders([*children, *others]))

        def trees(size: int) -> Iterator[Tree]:
            for state in automaton.final:
                yield from (self._decoded(Tree.from_preorder(nodes)) for nodes in preorders([(size, state)]))

        for size in count():
            ways.append([[] for _ in automaton.states])
            for letter, states, target, _ in automaton.rules():
                poll()
                for sizes in _splits(size - (letter not in (self._helper, self._absent)), len(states)):
                    children = list(zip(sizes, states, strict=True))
                    if all(own < size and ways[own][state] for own, state in children):
                        ways[size][target].append((letter, children))
            yield trees(size)

    def real_input(self, letters: Tree) -> Tree | None:
        """An input with these letters. None if there is none, and LimitError if that is not decided."""
        if not self.has_documents:
            return letters
        found = self._engine.example(self._description(letters), ())
        return found and found.tree

    def _description(self, letters: Tree) -> f.Formula:
        """The sentence that holds of just this unranked tree."""
        x, y = Variable("x"), Variable("y")
        # For the nodes that wait for their parent, the last first: the letter and what is below it.
        pending: list[f.Formula] = []

        def at(link: f.Formula, rest: f.Predicate | None) -> f.Formula:
            return f.Exists([y], link & rest(y)) if rest else ~f.Exists([y], link)

        for letter, arity in reversed(list(letters.preorder())):
            row = None
            for child in reversed([pending.pop() for _ in range(arity)]):
                row = f.Predicate("row", [x], child & at(f.Atom("next", x, y), row))
            pending.append(has_letter(self._structure, [letter], x) & at(f.Child(1, x, y), row))
        return f.Exists([x], f.Atom("root", x) & pending[0])

    def _automaton(self, summands: Iterable[Summand]) -> WeightedAutomaton:
        rules: list[tuple[str, list[tuple[int, str]], tuple[int, str], int]] = []
        final: list[tuple[int, str]] = []
        for number, (formula, weights) in enumerate(summands):
            tables = Tables(self._engine.automaton(formula, list(weights)))
            transitions, totals = tables.transitions(), _guard_weights(tables, list(weights.values()))
            for letters, children, guard, target in transitions:
                if letters or not self._structure.is_word:
                    below = [(number, child) for child in children]
                    rules += ((letter, below, (number, target), totals[guard]) for letter in letters or [self._helper])
            rules += [(self._absent, [], (number, tables.start), 1)] if tables.start else []
            final += ((number, state) for state in tables.final)
        return WeightedAutomaton.from_rules(rules, final)

    def _decoded(self, encoded: Tree) -> Tree:
        nodes: list[BinaryNode] = []
        is_present: list[bool] = []
        for letter, arity in reversed(list(encoded.preorder())):
            left, right = [*(is_present.pop() for _ in range(arity)), False, False][:2]
            is_present.append(letter != self._absent)
            nodes += [BinaryNode(None if letter == self._helper else letter, left, right)] * is_present[-1]
        return self._structure.decode(nodes[::-1])


def _splits(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """The ways to write a number as a sum of so many natural numbers."""
    if not parts and not total:
        yield ()
    for first in range(total + 1) if parts > 1 else [total] * (parts == 1 and total >= 0):
        yield from ((first, *rest) for rest in _splits(total - first, parts - 1))


def _guard_weights(tables: Tables, weights: list[int]) -> dict[int, int]:
    """For each guard of the transitions, the total weight of the markings of one node that satisfy it."""
    totals = {NEVER: 0, ALWAYS: prod(1 + weight for weight in weights)}
    for guard, (variable, unmarked, marked) in tables.tests.items():
        totals[guard] = (totals[unmarked] + weights[variable] * totals[marked]) // (1 + weights[variable])
    return totals
