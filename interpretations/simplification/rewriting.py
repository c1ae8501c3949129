"""Replaces the atoms, calls and other parts of formulas."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from automata.support.recursion import Recursive, unwind
from msoc.logic import formulas as f
from msoc.logic.walks import parts, used_predicates


class Rewriting:
    """Shared parts stay shared, and a part with nothing to replace stays the same object.

    `replace` is given each part, after the parts of that.
    """

    def __init__(self, replace: Callable[[f.Formula], f.Formula]) -> None:
        self._replace = replace
        self._known: dict[f.Formula, f.Formula] = {}

    def of(self, formula: f.Formula) -> f.Formula:
        return unwind(self._rewritten(formula))

    def _rewritten(self, formula: f.Formula) -> Recursive[f.Formula]:
        if formula not in self._known:
            old, new = parts(formula), []
            for part in old:
                new.append((yield self._rewritten(part)))
            self._known[formula] = self._replace(with_parts(formula, new))
        return self._known[formula]


def rewritten(
    predicates: Sequence[f.Predicate],
    replace: Callable[[f.Formula], f.Formula] = lambda formula: formula,
    replace_block: Callable[[f.Predicate], f.Predicate] = lambda block: block,
) -> list[f.Predicate]:
    """The predicates with parts and blocks replaced, also in those that they call. The others stay as they are."""
    new: dict[f.Predicate, f.Predicate] = {}

    def redirected(formula: f.Formula) -> f.Formula:
        if isinstance(formula, f.Call) and new[formula.predicate] is not formula.predicate:
            return new[formula.predicate](*formula.arguments)
        return replace(formula)

    rewriting = Rewriting(redirected)
    for each in used_predicates(*predicates):
        if isinstance(each.body, f.AutomatonBlock):
            new[each] = replace_block(each)
        else:
            body = rewriting.of(each.body)
            new[each] = each if body is each.body else f.Predicate(each.name, each.parameters, body)
    return [new[each] for each in predicates]


def with_parts(formula: f.Formula, new: list[f.Formula]) -> f.Formula:
    """The same connective or quantifier on these parts."""
    match formula:
        case _ if tuple(new) == parts(formula):
            return formula
        case f.And() | f.Or():
            return type(formula)(new)
        case f.Implies() | f.Iff():
            return type(formula)(*new)
        case f.Exists() | f.Forall():
            return type(formula)(formula.variables, new[0])
        case f.Closure():
            return f.Closure(formula.source, formula.target, new[0], formula.start, formula.end, formula.reflexive)
    return f.Not(new[0])
