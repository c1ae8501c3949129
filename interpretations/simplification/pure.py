"""Plain MSO in place of `automaton` blocks."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from interpretations.model import Interpretation
from interpretations.simplification.rewriting import Rewriting
from interpretations.simplification.run_formulas import run_predicate
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.walks import used_predicates

# Is shown each block, and the formula that replaces it.
Check = Callable[[f.Predicate, f.Predicate], None]


def without_blocks(predicates: Sequence[f.Predicate], engine: Engine, check: Check | None = None) -> list[f.Predicate]:
    """The same predicates, with a formula for each block among them or called by them. The others stay as they are."""
    plain: dict[f.Predicate, f.Predicate] = {}

    def redirected(atom: f.Formula) -> f.Formula:
        if isinstance(atom, f.Call) and plain[atom.predicate] is not atom.predicate:
            return plain[atom.predicate](*atom.arguments)
        return atom

    rewriting = Rewriting(redirected)
    for predicate in used_predicates(*predicates):
        name, parameters = predicate.name, predicate.parameters
        if isinstance(predicate.body, f.AutomatonBlock):
            plain[predicate] = run_predicate(engine.automaton_of(predicate), name)
            if check:
                check(predicate, plain[predicate])
        else:
            body = rewriting.of(predicate.body)
            plain[predicate] = predicate if body is predicate.body else f.Predicate(name, parameters, body)
    return [plain[predicate] for predicate in predicates]


def pure_interpretation(interpretation: Interpretation, engine: Engine, check: Check | None = None) -> Interpretation:
    return interpretation.with_predicates(without_blocks(interpretation.predicates, engine, check))
