"""From a compiled automaton back to something that can be written: an `automaton` block."""

from __future__ import annotations

from collections.abc import Sequence

from automata.alphabet import Alphabet
from automata.guards import ALWAYS, NEVER
from automata.marked import MarkedAutomaton
from automata.structures import LabelledTrees
from automata.tables import NIL, NODE, Tables
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


def decompile(automaton: MarkedAutomaton, name: str) -> f.Predicate:
    """Its parameters are the automaton's variables. The block is deterministic, and parses back unless unranked."""
    variables = list(map(Variable, automaton.names, automaton.is_set))
    tables = Tables(automaton)
    rules = _rules(tables, variables)
    if automaton.structure.is_word and tables.start:
        rules = (f.Rule((), (), f.TRUE, tables.start), *rules)
    return f.Predicate(name, variables, f.AutomatonBlock(rules, tuple(tables.final)))


def decompile_encoded(automaton: MarkedAutomaton, name: str) -> tuple[Alphabet, f.Predicate]:
    """For an input that is no ranked tree: a block over the ranked trees that encode it.

    Every node has two children there, or one in a word. The first letter is a leaf that stands for an absent child.
    """
    structure, variables = automaton.structure, list(map(Variable, automaton.names, automaton.is_set))
    letters = structure.listed_letters() if isinstance(structure, LabelledTrees) else [NODE]
    tables, nil = Tables(automaton), FreshNames(letters).name(NIL)
    rules = _rules(tables, variables)
    if tables.start:
        unmarked = all_of(f.Not(f.Marked(variable)) for variable in variables)
        rules = (f.Rule((nil,), (), unmarked, tables.start), *rules)
    alphabet = Alphabet({nil: 0} | dict.fromkeys(letters, 1 if structure.is_word else 2))
    return alphabet, f.Predicate(name, variables, f.AutomatonBlock(rules, tuple(tables.final)))


def _rules(tables: Tables, variables: Sequence[Variable]) -> tuple[f.Rule, ...]:
    transitions, is_labelled = tables.transitions(), isinstance(tables.automaton.structure, LabelledTrees)
    guards = _guard_formulas(tables, variables)
    return tuple(
        f.Rule(letters if is_labelled else (NODE,), children, guards[guard], target)
        for letters, children, guard, target in transitions
    )


def _guard_formulas(tables: Tables, variables: Sequence[Variable]) -> dict[int, f.Formula]:
    """They share their parts as the diagrams do."""
    formulas: dict[int, f.Formula] = {NEVER: f.FALSE, ALWAYS: f.TRUE}
    marks = [(f.Marked(variable), f.Not(f.Marked(variable))) for variable in variables]
    for guard, (variable, low, high) in tables.tests.items():
        marked, unmarked = marks[variable]
        if NEVER in (low, high):
            formulas[guard] = _joined(f.And, *((marked, formulas[high]) if low == NEVER else (unmarked, formulas[low])))
        elif ALWAYS in (low, high):
            formulas[guard] = _joined(f.Or, *((unmarked, formulas[high]) if low == ALWAYS else (marked, formulas[low])))
        else:
            formulas[guard] = _joined(f.And, marked, formulas[high]) | _joined(f.And, unmarked, formulas[low])
    return formulas


def _joined(connective: type[f.And | f.Or], mark: f.Formula, rest: f.Formula) -> f.Formula:
    if rest is f.TRUE:
        return mark
    return connective((mark, *rest.operands) if isinstance(rest, connective) else (mark, rest))
