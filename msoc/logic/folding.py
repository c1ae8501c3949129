"""Builds formulas and folds their constants: `all_of([TRUE, p])` is `p`, and `negation(negation(p))` is `p`."""

from __future__ import annotations

from collections.abc import Iterable

from msoc.logic.formulas import FALSE, TRUE, And, Exists, Forall, Formula, Iff, Implies, Not, Or, Truth
from msoc.logic.terms import Variable


def all_of(operands: Iterable[Formula]) -> Formula:
    return _junction(And, operands, TRUE, FALSE)


def any_of(operands: Iterable[Formula]) -> Formula:
    return _junction(Or, operands, FALSE, TRUE)


def _junction(kind: type[And | Or], operands: Iterable[Formula], unit: Formula, zero: Formula) -> Formula:
    kept = dict.fromkeys(operands)
    kept.pop(unit, None)
    if zero in kept:
        return zero
    return kind(kept) if len(kept) > 1 else next(iter(kept), unit)


def negation(operand: Formula) -> Formula:
    if isinstance(operand, Truth):
        return FALSE if operand.value else TRUE
    return operand.operand if isinstance(operand, Not) else Not(operand)


def implies(left: Formula, right: Formula) -> Formula:
    if isinstance(left, Truth) or isinstance(right, Truth):
        return any_of((negation(left), right))
    return Implies(left, right)


def iff(left: Formula, right: Formula) -> Formula:
    for constant, other in ((left, right), (right, left)):
        if isinstance(constant, Truth):
            return other if constant.value else negation(other)
    return Iff(left, right)


def exists(variables: Iterable[Variable], *conjuncts: Formula) -> Formula:
    return _quantified(Exists, tuple(variables), all_of(conjuncts))


def forall(variables: Iterable[Variable], body: Formula) -> Formula:
    return _quantified(Forall, tuple(variables), body)


def _quantified(quantifier: type[Exists | Forall], variables: tuple[Variable, ...], body: Formula) -> Formula:
    if isinstance(body, Truth):
        # `exists x. true` is false on the empty word.
        variables = tuple(v for v in variables if not v.is_set and body.value == (quantifier is Exists))[:1]
    return quantifier(variables, body) if variables else body
