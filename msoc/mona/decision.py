"""Decides a MONA program, with MONA's verdict and with a smallest example and counterexample."""

from __future__ import annotations

from typing import NamedTuple

from automata.structures import InfiniteBinaryTree, Naturals
from msoc.engine.engine import Engine
from msoc.logic.formulas import Formula
from msoc.mona.program import MonaProgram, Verification

# A position is a number in a word, and a path such as "root.0.1" in a tree.
Position = int | str
Assignment = dict[str, bool | Position | list[Position]]


class Decision(NamedTuple):
    """`verdict` is "unsatisfiable" without an example, else "valid" without a counterexample, else "satisfiable"."""

    verdict: str
    example: Assignment | None
    counterexample: Assignment | None


def structure_of(program: MonaProgram) -> InfiniteBinaryTree | Naturals:
    return InfiniteBinaryTree() if program.on_trees else Naturals()


def decide(program: MonaProgram, engine: Engine | None = None, verification: Verification | None = None) -> Decision:
    """Decides the main formula, or else one of `program.verifications`. An engine must be for `structure_of`."""
    engine = engine or Engine(structure_of(program))
    goal = verification or program
    example = _assignment(program, engine, goal.assumption & goal.claim)
    counterexample = _assignment(program, engine, goal.assumption & ~goal.claim)
    verdict = "unsatisfiable" if example is None else "valid" if counterexample is None else "satisfiable"
    return Decision(verdict, example, counterexample)


def _assignment(program: MonaProgram, engine: Engine, formula: Formula) -> Assignment | None:
    found = engine.example(formula, [free.variable for free in program.tracks])
    if found is None:
        return None
    positions = structure_of(program).positions(found.tree)
    assignment: Assignment = {}
    for (variable, order), value in zip(program.tracks, found.values, strict=True):
        if isinstance(value, int):
            assignment[variable.name] = positions[value]
        else:
            members = sorted(positions[node] for node in value)
            assignment[variable.name] = members if order else 0 in members or "root" in members
    return assignment
