"""From hash-consed formulas back to formulas as they are written: the way back from `lowering`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from automata.marked import MarkedAutomaton
from automata.support.recursion import Recursive, unwind
from msoc.compiler.lowering import Lowering
from msoc.compiler.shared import Instance, Kind, SharedFormula
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables


def raised(lowering: Lowering, whole: Instance, variables: Sequence[Variable]) -> f.Formula:
    """`variables` include its arguments. A quantified part that was written somewhere is given in those words."""
    fresh = FreshNames(variable.name for variable in variables)
    # By their depth and kind. A quantifier never reuses the variable of one around it.
    bound: dict[tuple[int, bool], Variable] = {}
    known: dict[tuple[object, ...], f.Formula] = {}

    @cache
    def written(shared: SharedFormula) -> tuple[f.Predicate, bool] | None:
        """A predicate on the shared formula's variables, and whether it says the negation."""
        if not shared.source or (again := lowering.lower(shared.source)).shared is not shared:
            return None
        names = {lowering.number(variable): variable for variable in free_variables(shared.source)}
        if len(names) > len(again.arguments):
            return None
        return f.Predicate("condition", map(names.__getitem__, again.arguments), shared.source), again.negated

    def formula(part: Instance, names: Sequence[Variable] | Mapping[int, Variable], depth: int) -> Recursive[f.Formula]:
        shared, own = part.shared, [names[argument] for argument in part.arguments]
        if (key := (shared, part.negated, depth, *own)) in known:
            return known[key]
        if shared.kind is Kind.EXISTS and (as_written := written(shared)):
            call = as_written[0](*own)
            known[key] = call if part.negated == as_written[1] else negation(call)
        elif shared.kind is Kind.EXISTS:
            kind = (depth, shared.binds_set)
            variable = bound.get(kind) or bound.setdefault(kind, fresh.variable("U" if shared.binds_set else "u"))
            body = shared.parts[0]
            inner = yield formula(~body if part.negated else body, [*own, variable], depth + 1)
            known[key] = (f.Forall if part.negated else f.Exists)([variable], inner)
        elif shared.kind is Kind.AND:
            operands = []
            for each in shared.parts:
                operands.append((yield formula(~each if part.negated else each, own, depth)))
            known[key] = any_of(operands) if part.negated else all_of(operands)
        else:
            operands = []
            for each in shared.parts:
                operands.append((yield formula(each, own, depth)))
            positive = f.Iff(*operands) if operands else _atom(part, own)
            known[key] = negation(positive) if part.negated else positive
        return known[key]

    return unwind(formula(whole, {lowering.number(variable): variable for variable in variables}, 0))


def _atom(atom: Instance, arguments: Sequence[Variable]) -> f.Formula:
    kind, detail = atom.shared.kind, atom.shared.detail
    if kind in (Kind.MEMBER, Kind.SAME):
        return f.Atom("in" if kind is Kind.MEMBER else "=", *arguments)
    if kind is Kind.LABEL:
        return any_of(f.Labelled(letter, *arguments) for letter in detail)
    if kind is Kind.RELATION:
        return f.Atom(detail[0], *arguments) if detail[1] is None else f.Child(detail[1], *arguments)
    if kind is Kind.SIZE:
        return f.Size(arguments[0], *detail)
    automaton, given = detail[0], [arguments[place] for place in detail[1]]
    return f.Recognized(automaton, given) if isinstance(automaton, MarkedAutomaton) else f.Call(automaton, given)
