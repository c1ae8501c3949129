"""Prints one small automaton in place of a formula on a few nodes that speaks of many sets."""

from __future__ import annotations

from automata.support.options import current_options
from interpretations.model import Interpretation
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.decompile import decompile
from msoc.logic.walks import printed_predicates, subformulas


def with_blocks_if_shorter(engine: Engine, interpretation: Interpretation) -> Interpretation:
    """Each formula that calls a block or a predicate on sets becomes a block of its own, if the whole gets shorter.

    It is all or none, since a predicate is printed as long as one formula calls it. The alphabet must be ranked.
    """
    names = [f"is_{each.name}" for each in interpretation.components]
    names += ["_".join([clause.name, *clause.components]) for clause in interpretation.clauses]
    predicates = interpretation.predicates
    places = [place for place, predicate in enumerate(predicates) if _is_indirect(predicate)]
    if any(len(predicates[place].parameters) > current_options().shortened_variables for place in places):
        return interpretation
    # Plain MSO is easier to read than a block of its length.
    has_blocks = any(map(_is_block, printed_predicates(*predicates)))
    room = length = _length(*predicates) // (1 if has_blocks else 2)
    for place in places:
        old = predicates[place]
        automaton = engine.automaton_of(old)
        if automaton.dfa.size > length:
            return interpretation
        block = decompile(automaton, names[place])
        if (room := room - _length(block)) < 0:
            return interpretation
        predicates[place] = f.Predicate(old.name, old.parameters, block(*old.parameters))
    return interpretation.with_predicates(predicates) if _length(*predicates) < length else interpretation


def _is_block(predicate: f.Predicate) -> bool:
    return isinstance(predicate.body, f.AutomatonBlock)


def _is_indirect(predicate: f.Predicate) -> bool:
    return any(_is_block(used) or any(v.is_set for v in used.parameters) for used in printed_predicates(predicate))


def _length(*predicates: f.Predicate) -> int:
    """About the number of words that it takes to print them, with all that they call."""
    length = 0
    for used in printed_predicates(*predicates):
        if isinstance(used.body, f.AutomatonBlock):
            length += sum(2 + len(rule.children) + len(used.parameters) for rule in used.body.rules)
        else:
            length += 2 * sum(1 for _ in subformulas(used.body))
    return length
