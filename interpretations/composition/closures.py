"""Writes a transitive closure in first-order logic, if all its steps go one way along a line.

A *line* leads from parents to children, or from each sibling to the next. At most one path on it joins two nodes, so
the closure holds just if every step of that path is allowed:

    rtc[u, v. child(u, v) & a(u)](x, y)   is   x <= y & forall u v. x <= u & child(u, v) & v <= y -> child(u, v) & a(u)

Whether the steps keep to a line is proved on automata, however they are written.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from interpretations.model import Interpretation
from interpretations.simplification.rewriting import rewritten
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables

_Relation = Callable[[Variable, Variable], f.Formula]


class _Line(NamedTuple):
    """`order` is the reflexive transitive closure of `step`."""

    step: _Relation
    order: _Relation


def without_linear_closures(interpretation: Interpretation) -> Interpretation:
    """An equivalent in which only the closures remain whose steps keep to no line."""
    engine = interpretation.engine()

    def replaced(formula: f.Formula) -> f.Formula:
        return _first_order(formula, engine) if isinstance(formula, f.Closure) else formula

    return interpretation.with_predicates(rewritten(interpretation.predicates, replaced))


def _first_order(closure: f.Closure, engine: Engine) -> f.Formula:
    u, v = closure.source, closure.target
    for line in _lines(engine.inputs.is_words):
        if not engine.may_hold(closure.body, ~f.Atom("=", u, v), ~line.step(u, v)):
            break
    else:
        return closure
    outer = [variable for variable in free_variables(closure.body) if variable not in (u, v)]
    fresh = FreshNames(variable.name for variable in (u, v, *outer))
    x, y = fresh.variable("x"), fresh.variable("y")
    on_path = all_of([line.order(x, u), line.step(u, v), line.order(v, y)])
    body = line.order(x, y) & f.Forall([u, v], on_path >> closure.body)
    if not closure.reflexive:
        stays = f.Predicate("allowed", [u, v, *outer], closure.body)(x, x, *outer)
        body = body & any_of([~f.Atom("=", x, y), stays])
    return f.Predicate("along", [x, y, *outer], body)(closure.start, closure.end, *outer)


def _lines(is_words: bool) -> Iterator[_Line]:
    lines = [_Line(lambda x, y: f.Atom("child", x, y), lambda x, y: f.Atom("<=", x, y))]
    if not is_words:
        x, y, parent = map(Variable, "xyu")
        siblings = f.Exists([parent], f.Atom("child", parent, x) & f.Atom("child", parent, y))
        no_later = f.Predicate("no_later_sibling", [x, y], f.Atom("=", x, y) | (siblings & f.Atom("before", x, y)))
        lines.append(_Line(lambda x, y: f.Atom("next", x, y), no_later))
    for line in lines:
        yield line
        yield _Line(_converse(line.step), _converse(line.order))


def _converse(relation: _Relation) -> _Relation:
    return lambda x, y: relation(y, x)
