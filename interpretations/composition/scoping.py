"""Moves the quantifiers of a block inwards, before substitution multiplies it out.

After a stage of k components, `exists u v w. F` splits into k^3 cases. But a subformula is translated once for each
choice of components for its free variables, so nested quantifiers cost only k to the power of the most that are free:

    exists u v. child(x, u) & child(u, v) & a(v)   becomes   exists u. child(x, u) & exists v. child(u, v) & a(v)

This is bucket elimination, taking first the variable whose conjuncts have the fewest others.
"""

from __future__ import annotations

from interpretations.inlining import conjuncts
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables


def nested(block: f.Exists | f.Forall, free: dict[f.Formula, tuple[Variable, ...]]) -> f.Formula:
    """An equivalent whose new quantifiers bind one variable each. `free` is as for `free_variables`."""
    if isinstance(block, f.Forall):
        body = block.body
        failure = all_of([body.left, negation(body.right)]) if isinstance(body, f.Implies) else negation(body)
        return negation(nested(f.Exists(block.variables, failure), free))
    operands, bound = conjuncts(block.body), list(block.variables)

    def bucket(variable: Variable) -> list[f.Formula]:
        return [each for each in operands if variable in free_variables(each, free)]

    while bound:
        variable = min(bound, key=lambda own: len({other for each in bucket(own) for other in free[each]}))
        bound.remove(variable)
        inside = bucket(variable)
        operands = [*(each for each in operands if each not in inside), f.Exists([variable], all_of(inside))]
    return all_of(operands)
