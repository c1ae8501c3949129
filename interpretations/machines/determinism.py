"""Decides whether two rules of a machine can apply at once."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

from automata.support.budget import step
from automata.trees import Tree
from interpretations.machines.model import HEAD, Machine, pebble_variables
from msoc.engine.engine import Engine


class Overlap(NamedTuple):
    """The rules with these two indexes, of one state and letter, both apply at `node` of `tree`.

    There is no tree if neither has a guard.
    """

    state: int
    letter: str | None
    rules: tuple[int, int]
    tree: Tree | None = None
    node: int = 0

    @property
    def place(self) -> str:
        """Ends a message."""
        return f": both apply at node {self.node} of {self.tree}" if self.tree is not None else ""


def first_overlap(machine: Machine) -> Overlap | None:
    """Finds two such rules, with a smallest real input. It ignores which nodes the state reaches."""
    engine = Engine(machine.alphabet, *machine.formulas)
    with step("comparing the guards") as budget:
        for (state, letter), rules in machine.rules.items():
            for (first, one), (second, other) in combinations(enumerate(rules), 2):
                budget.poll()
                if not one.guard and not other.guard:
                    return Overlap(state, letter, (first, second))
                variables = (HEAD, *pebble_variables(machine.pebbles[state]))
                both = machine.reads([letter]) & one.test & other.test
                # Most guards exclude each other on all trees, which is known without preparing a schema.
                if not engine.ask(both, variables).automaton().is_empty and (found := engine.example(both, variables)):
                    assert isinstance(found.values[0], int)
                    return Overlap(state, letter, (first, second), found.tree, found.values[0])
    return None
