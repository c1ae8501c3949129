"""Uses that a condition on a node is demanded in one place of a formula, and a weaker one is forbidden in another.

That is how containment looks: `//a[b][c]` lies within `//a[.//b][c]` because `b` implies `.//b`, and `c` implies `c`.
The automaton for k such conditions has 2^k states, and no weaker query that drops one of them is empty. But the
argument does not depend on what the conditions mean. So each is replaced by membership in a set that may be anything,
which costs no state. This is predicate abstraction (Graf and Saïdi, 1997).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from automata.support.budget import Budget
from automata.support.recursion import Recursive, unwind
from msoc.compiler.shared import FALSE, Instance, Kind, SharedFormula
from msoc.logic.formulas import Formula
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.solver.approximation import without_iff
from msoc.solver.parts import Parts

# A quantified formula with one free node, and whether it is negated there.
_Condition = tuple[SharedFormula, bool]


class Implied(NamedTuple):
    """Each example of `stronger` is the formula's. If the formula has one, so has `weaker`, with some `sets`."""

    weaker: Instance
    sets: list[Variable]
    stronger: Instance


def with_implications(parts: Parts, budget: Budget, whole: Instance, source: Formula) -> Implied | None:
    """None if no condition that the formula demands implies one that it forbids."""
    table, lowering = parts.compiler.lowering.table, parts.compiler.lowering
    conditions: dict[_Condition, None] = {}

    def is_condition(part: Instance) -> bool:
        if part.shared.kind is not Kind.EXISTS or part.shared.is_set != (False,):
            return False
        dfa = parts.if_cheap(budget, Instance(part.shared, (0,)), {0: 0}, source)
        return dfa is not None and dfa.size <= parts.compiler.options.largest_conjunct

    def rewritten(replace: Callable[[Instance], Instance]) -> Instance:
        """With each outermost condition replaced. It is given with the sign that it has in the whole formula."""
        known: dict[Instance, Instance] = {}

        def walk(part: Instance) -> Recursive[Instance]:
            if part not in known:
                known[part] = yield from built(without_iff(table, part))
            return known[part]

        def built(part: Instance) -> Recursive[Instance]:
            if is_condition(part):
                return replace(part)
            if part.shared.kind is Kind.EXISTS:
                body = part.shared.parts[0].renamed((*part.arguments, bound := min([0, *part.arguments]) - 1))
                inner: Instance = yield walk(~body if part.negated else body)
                return ~table.exists(bound, ~inner) if part.negated else table.exists(bound, inner)
            if part.shared.kind is not Kind.AND:
                return part
            operands = []
            for each in part.parts():
                operands.append((yield walk(~each if part.negated else each)))
            return table.any_of(operands) if part.negated else table.all_of(operands)

        return unwind(walk(whole))

    def note(part: Instance) -> Instance:
        conditions[part.shared, part.negated] = None
        return part

    def implies(demanded: SharedFormula, forbidden: SharedFormula) -> bool:
        if demanded is forbidden or not labels[forbidden] <= labels[demanded]:
            return demanded is forbidden
        both = table.all_of([Instance(demanded, (0,)), Instance(forbidden, (0,), True)])
        return (dfa := parts.if_cheap(budget, both, {0: 0}, source)) is not None and dfa.is_constant

    rewritten(note)
    labels = {shared: _labels(shared) for shared, _ in conditions}
    demanded = [shared for shared, negated in conditions if not negated]
    reasons = {
        shared: [each for each in demanded if implies(each, shared)] for shared, negated in conditions if negated
    }
    used = dict.fromkeys(each for own in reasons.values() for each in own)
    if not used:
        return None
    sets = {each: Variable(f"{SERIAL_MARK}Condition{number}", True) for number, each in enumerate(used)}

    def weaker(part: Instance) -> Instance:
        own = reasons[part.shared] if part.negated else [part.shared] * (part.shared in sets)
        member = table.any_of(table.member(part.arguments[0], lowering.number(sets[each])) for each in own)
        return part if member == FALSE else ~member if part.negated else member

    def stronger(part: Instance) -> Instance:
        return FALSE if part.negated and reasons[part.shared] else part

    return Implied(rewritten(weaker), list(sets.values()), rewritten(stronger))


def _labels(whole: SharedFormula) -> set[str]:
    """Those that it mentions. A condition seldom implies one that mentions others."""
    seen, pending = {whole}, [whole]
    while pending:
        new = {part.shared for part in pending.pop().parts} - seen
        seen |= new
        pending += new
    return {label for shared in seen if shared.kind is Kind.LABEL for label in shared.detail}
