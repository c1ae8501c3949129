"""Drops the empty components and clauses of an interpretation, and shortens the others, with a proof on automata."""

from __future__ import annotations

from functools import partial

from automata.support.budget import step
from automata.support.options import current_options
from interpretations.inlining import applied, call_counts, is_short
from interpretations.model import Interpretation
from interpretations.simplification.atoms import equivalent_atoms
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, used_predicates, xpath_of


def simplified(engine: Engine, interpretation: Interpretation, is_optional: bool = True) -> Interpretation:
    """Drops empty components and clauses, and writes formulas as a few atoms where it can.

    If that `is_optional`, a formula whose automaton is large stays as it is.
    """
    shortened = partial(simplified_predicate, engine, is_optional=is_optional)
    with step("simplifying the formulas"):
        plain = [shortened(component, f.TRUE) for component in interpretation.components]
        components = tuple(component for component in plain if component.body is not f.FALSE)
        names, clauses = {component.name for component in components}, []
        for clause in interpretation.clauses:
            if names.issuperset(clause.components):
                elements = all_of(element.exists for element in interpretation.arguments(clause))
                clauses.append(clause._replace(predicate=shortened(clause.predicate, elements)))
    whole = interpretation._replace(components=components, clauses=tuple(clauses))
    return _without_wrappers(whole.without_false_clauses())


def _without_wrappers(interpretation: Interpretation) -> Interpretation:
    """A component or clause that is the only call of a predicate takes that predicate's place."""
    calls = call_counts(used_predicates(*interpretation.predicates))

    def opened(wrapper: f.Predicate) -> f.Predicate:
        call = wrapper.body
        if not isinstance(call, f.Call) or xpath_of(call):
            return wrapper
        if calls[call.predicate] > 1 or not isinstance(call.predicate.body, f.Formula):
            return wrapper
        names = dict(zip(call.arguments, call.predicate.parameters, strict=True))
        if len(names) < len(call.arguments) or not names.keys() <= set(wrapper.parameters):
            return wrapper
        fresh = FreshNames(parameter.name for parameter in names.values())
        parameters = [names.get(own) or Variable(fresh.name(own.name), own.is_set) for own in wrapper.parameters]
        return f.Predicate(wrapper.name, parameters, call.predicate.body)

    return interpretation.with_predicates(list(map(opened, interpretation.predicates)))


def simplified_predicate(
    engine: Engine, predicate: f.Predicate, given: f.Formula, is_optional: bool = True
) -> f.Predicate:
    """A predicate that agrees with this one wherever `given` holds: if possible, a few built-in atoms."""
    name, variables, body = predicate.name, predicate.parameters, predicate.body
    formula = applied(predicate, *variables)

    def is_empty() -> bool:
        return not engine.may_hold(given, formula)

    # On many variables, even that can take long.
    is_wide = len(variables) > current_options().shortened_variables
    if engine.if_cheap(is_empty) if is_optional and is_wide else is_empty():
        return f.Predicate(name, variables, f.FALSE)
    is_atomic = xpath_of(body) or (is_short(body) and not isinstance(body, f.And | f.Call))
    if is_atomic or is_wide or any(variable.is_set for variable in variables):
        return predicate
    search = partial(equivalent_atoms, engine, formula, given, variables)
    plain = engine.if_cheap(search) if is_optional else search()
    return f.Predicate(name, variables, plain) if plain else predicate
