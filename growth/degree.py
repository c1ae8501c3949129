"""The degree of growth of a weighted tree automaton: how its largest value grows with the size of the tree.

Section 2 of Gallot, Lhote and Nguyễn, "The structure of polynomial growth for tree automata/transducers and MSO set
queries". The searches are in automata/kernel/weighted.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from _msoc_kernel import weighted as kernel
from automata.support.budget import step
from automata.weighted import KernelAutomaton
from growth.patterns import Pattern

Degree = int | Literal["exponential"]


def level_of(degree: Degree) -> float:
    """A number that compares as degrees do."""
    return math.inf if degree == "exponential" else degree


def growing_like(degree: Degree) -> str:
    """Completes "it grows"."""
    from automata.support.integers import to_decimal

    return "exponentially" if degree == "exponential" else f"like n^{to_decimal(degree)}"


class HeavyCycle(NamedTuple):
    """The runs on `context` from `state` back to itself weigh at least 2 in all."""

    kind: Literal["scalar-heavy", "center-ambiguous", "side-ambiguous"]
    state: int
    context: Pattern


class Barbell(NamedTuple):
    """One context has runs from `source` to itself, from `source` to `target`, and from `target` to itself."""

    source: int
    target: int


class AutomatonGrowth(NamedTuple):
    """States and transitions have the numbers of the automaton that was given.

    `witness.pump(n)` has a value of at least n^degree, or 2^n. It is None just when `zero`: every value is 0.
    Exponential growth comes with `heavy_cycle`, and polynomial growth with the other three fields:

    - `state_degrees`, with None for a state that no accepting run uses;
    - `critical`, the transitions whose target's degree exceeds the sum of their children's, in increasing order;
    - `barbells`, enough to account for every degree: at most one into each strongly connected component.
    """

    degree: Degree
    zero: bool
    witness: Pattern | None
    heavy_cycle: HeavyCycle | None = None
    state_degrees: Sequence[int | None] = ()
    critical: Sequence[int] = ()
    barbells: Sequence[Barbell] = ()


def find_growth(automaton: KernelAutomaton) -> AutomatonGrowth:
    """Takes at most quadratic time if the growth is exponential, and cubic time otherwise."""
    with step("finding the degree of growth") as budget:
        found = kernel.find_growth(automaton.core, budget)
        encoded = found.witness()
        witness = Pattern.from_kernel(encoded, automaton.letters) if encoded else None
        if isinstance(found, kernel.HeavyCycle):
            return AutomatonGrowth("exponential", False, witness, _heavy_cycle(found, automaton))
        degrees = tuple(None if degree is None else int.from_bytes(degree, "little") for degree in found.of_states())
        ends = found.barbells()
        return AutomatonGrowth(
            degree=max(filter(None, degrees), default=0),
            zero=witness is None,
            witness=witness,
            state_degrees=degrees,
            critical=found.critical(),
            barbells=tuple(map(Barbell, ends[::2], ends[1::2])),
        )


def find_heavy_cycle(automaton: KernelAutomaton) -> HeavyCycle | None:
    """Decides only whether the growth is exponential, in quadratic time."""
    with step("looking for a heavy cycle") as budget:
        found = kernel.find_heavy_cycle(automaton.core, budget)
        return _heavy_cycle(found, automaton) if found else None


def find_ambiguous_tree(automaton: KernelAutomaton) -> Pattern | None:
    """A tree with two accepting runs, or None if the automaton is unambiguous. Quadratic; weights play no part."""
    with step("deciding unambiguity") as budget:
        encoded = kernel.find_ambiguous_tree(automaton.core, budget)
        return Pattern.from_kernel(encoded, automaton.letters) if encoded else None


def _heavy_cycle(found: kernel.HeavyCycle, automaton: KernelAutomaton) -> HeavyCycle:
    return HeavyCycle(found.kind, found.state, Pattern.from_kernel(found.context(), automaton.letters))
