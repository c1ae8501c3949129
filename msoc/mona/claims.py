"""MONA's three-valued logic, on top of two-valued formulas.

Besides true and false, a formula may be *undefined*. An atom is undefined where one of its variables breaks its
restriction. A connective is undefined as soon as an operand is. A quantifier passes over the values at which its body
is undefined, and is undefined itself if none is left.

Since connectives are strict, the places where a formula is defined are given by a list of *guards*, which travel up
unchanged until a quantifier binds one of their variables. There they relativise the quantifier, and leave behind the
guard that its range is not empty.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from msoc.logic.formulas import TRUE, And, Exists, Forall, Formula
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.mona.builder import Builder

Guards = tuple[Formula, ...]


class Claim(NamedTuple):
    """Has the value of `formula` where all of `guards` hold, and is undefined elsewhere."""

    formula: Formula
    guards: Guards = ()


def merged(groups: Iterable[Guards]) -> Guards:
    return tuple({guard: None for group in groups for guard in group if guard is not TRUE})


def demands(claim: Claim) -> Guards:
    """Guards that hold exactly where the claim is true."""
    formula = claim.formula
    return merged((claim.guards, formula.operands if isinstance(formula, And) else (formula,)))


def renamed(build: Builder, guards: Guards, renaming: Mapping[Variable, Variable]) -> Guards:
    return tuple(build.rename(guard, renaming, "where") for guard in guards)


def quantified(build: Builder, variables: Sequence[Variable], body: Claim, universal: bool = False) -> Claim:
    if not body.guards:
        return Claim(build.quantify(Forall if universal else Exists, tuple(variables), body.formula))
    within, outside = build.split_by_mention(body.guards, variables)
    if universal:
        formula = build.forall(variables, build.implies(build.all_of(within), body.formula))
    else:
        formula = build.exists(variables, *within, body.formula)
    return Claim(formula, tuple(dict.fromkeys((*outside, *_with_ranges_inhabited(build, variables, within)))))


def _with_ranges_inhabited(build: Builder, variables: Sequence[Variable], guards: Guards) -> Guards:
    """For each variable, last first, replaces the guards on it by the one guard that some value satisfies them."""
    ranks = {variable: rank for rank, variable in enumerate(variables, 1)}
    # By the rank of the last of the variables that they mention, or 0.
    waiting: list[list[Formula]] = [[] for _ in range(len(variables) + 1)]

    def file(guard: Formula) -> None:
        waiting[max((ranks.get(variable, 0) for variable in build.free(guard)), default=0)].append(guard)

    for guard in guards:
        file(guard)
    for variable in reversed(variables):
        if within := waiting.pop():
            # One name for all, so that the many quantifiers with the same range leave a single guard.
            some = build.variable(f"{SERIAL_MARK}00", variable.is_set)
            file(build.exists([some], *renamed(build, tuple(within), {variable: some})))
    return merged([tuple(waiting[0])])
