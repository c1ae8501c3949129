"""Drops the conjuncts and disjuncts that a formula does not need."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from interpretations.inlining import renamed
from interpretations.simplification.rewriting import with_parts
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.walks import parts


def without_redundancy(engine: Engine, formula: f.Formula, given: f.Formula) -> f.Formula:
    """Agrees with the formula wherever `given` holds. Each operand is tried once, so the formula must be short."""

    def pruned(part: f.Formula, whole: Callable[[f.Formula], f.Formula]) -> f.Formula:
        """`whole` puts a replacement for this part into the formula as it now stands."""
        own = list(parts(part))
        for operand in parts(part) if isinstance(part, f.And | f.Or) else ():
            fewer = own[:]
            fewer.remove(operand)
            if not engine.may_hold(given, ~f.Iff(formula, whole(with_parts(part, fewer)))):
                own = fewer

        def around(place: int, new: f.Formula) -> f.Formula:
            return whole(with_parts(part, [*own[:place], new, *own[place + 1 :]]))

        for place in range(len(own)):
            own[place] = pruned(own[place], partial(around, place))
        return with_parts(part, own)

    return renamed(pruned(formula, lambda new: new), {})
