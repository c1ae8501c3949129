"""Plain MSO in place of `automaton` blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from interpretations.model import Interpretation
from interpretations.simplification.rewriting import rewritten
from interpretations.simplification.run_formulas import run_predicate
from msoc.engine.engine import Engine
from msoc.logic import formulas as f

# Is shown each block, and the formula that replaces it.
Check = Callable[[f.Predicate, f.Predicate], None]


def without_blocks(predicates: Sequence[f.Predicate], engine: Engine, check: Check | None = None) -> list[f.Predicate]:
    """The same predicates, with a formula for each block among them or called by them. The others stay as they are."""

    def as_formula(block: f.Predicate) -> f.Predicate:
        plain = run_predicate(engine.automaton_of(block), block.name)
        if check:
            check(block, plain)
        return plain

    return rewritten(predicates, replace_block=as_formula)


def pure_interpretation(interpretation: Interpretation, engine: Engine, check: Check | None = None) -> Interpretation:
    return interpretation.with_predicates(without_blocks(interpretation.predicates, engine, check))
