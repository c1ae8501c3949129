"""Runs and measures top-down and macro transducers that may have guards. Without any, the compiler is not loaded."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from interpretations.machines.model import GuardedTransducer

if TYPE_CHECKING:
    from growth.transducers.degrees import OutputGrowth


def output_growth(
    transducer: GuardedTransducer, measure: str = "size", letters: Collection[str] | None = None
) -> OutputGrowth:
    """The growth of the "size" or the "height" of the largest output."""
    from growth.transducers.counting import plain_pattern
    from growth.transducers.degrees import height_growth, size_growth

    grow = height_growth if measure == "height" else size_growth
    if transducer.is_plain:
        return grow(transducer.rules, letters)
    from interpretations.machines.relabelling import Relabelling

    relabelling = Relabelling(transducer)
    found = grow(relabelling.unguarded, letters, relabelling.domain)
    return found._replace(witness=found.witness and plain_pattern(found.witness))


def is_deterministic(transducer: GuardedTransducer) -> bool:
    """Whether at most one rule of a state applies at any node."""
    if transducer.is_plain or transducer.rules.is_deterministic:
        return transducer.rules.is_deterministic
    from interpretations.machines.determinism import first_overlap

    return first_overlap(transducer.machine()) is None
