"""Decides whether two rules of a machine can apply at once."""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

from automata.support.budget import step
from automata.support.errors import LimitError
from automata.trees import Tree
from interpretations.machines.model import HEAD, Machine, pebble_variables
from msoc.engine.engine import Engine
from msoc.engine.witnesses import VALUE_TESTS, undecided


class Overlap(NamedTuple):
    """The rules with these two indexes, of one state and letter, both apply at `node` of `tree`.

    There is no tree if neither has a guard, and nothing is assumed.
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
    """Finds two such rules, with a real input. It ignores which nodes the state reaches.

    Raises LimitError if two rules overlap on letters for which no document is found, and no others do on one.
    """
    engine = Engine(machine.alphabet, *machine.formulas)
    doubt: LimitError | None = None
    with step("comparing the guards") as budget:
        for (state, letter), rules in machine.rules.items():
            for (first, one), (second, other) in combinations(enumerate(rules), 2):
                budget.poll()
                if not one.guard and not other.guard and not engine.inputs.is_restricted:
                    return Overlap(state, letter, (first, second))
                variables = (HEAD, *pebble_variables(machine.pebbles[state]))
                both = machine.reads([letter]) & one.test & other.test
                try:
                    # Most guards exclude each other on all trees, which is known without preparing a schema.
                    found = engine.example(both, variables) if engine.may_hold(both, on_all_trees=True) else None
                except LimitError as error:
                    if error.limit != VALUE_TESTS:
                        raise
                    which = (
                        f"the rules {first + 1} and {second + 1} of the state {machine.states[state]} in {machine.name}"
                    )
                    found, doubt = None, doubt or undecided(f"whether {which} overlap is not decided")
                if found:
                    assert isinstance(found.values[0], int)
                    return Overlap(state, letter, (first, second), found.tree, found.values[0])
    if doubt:
        raise doubt
    return None
