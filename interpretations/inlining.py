"""Spells out predicates in the place of their calls, where that makes formulas easier to read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, count, islice

from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Term, Variable
from msoc.logic.walks import bound_variables, free_variables, parts, subformulas, terms, xpath_of

_MOST_ATOMS_IN_PLACE = 2
# In characters. A predicate that holds a longer XPath is called, so that the expression is printed once.
_LONGEST_XPATH_IN_PLACE = 40
# `renamed` recurses, so it does not enter a formula with more parts than this.
_MOST_RENAMED_PARTS = 100


def is_short(body: f.Formula | f.AutomatonBlock) -> bool:
    """Whether it is a conjunction of very few atoms on variables, some perhaps negated."""
    literals = body.operands if isinstance(body, f.And) else (body,)
    atoms = [literal.operand if isinstance(literal, f.Not) else literal for literal in literals]
    return len(atoms) <= _MOST_ATOMS_IN_PLACE and all(
        isinstance(atom, f.Truth | f.Atom | f.Labelled | f.Child | f.Call)
        and all(isinstance(term, Variable) for term in terms(atom))
        for atom in atoms
    )


def body_of(predicate: f.Predicate) -> f.Formula:
    """The predicate's formula. An automaton block has none and an XPath stays as written, so they give a call."""
    body = predicate.body
    return body if isinstance(body, f.Formula) and not predicate.xpath else predicate(*predicate.parameters)


def applied(predicate: f.Predicate, *arguments: Term) -> f.Formula:
    """The same as `predicate(*arguments)`."""
    body, variables = predicate.body, [argument for argument in arguments if isinstance(argument, Variable)]
    if predicate.xpath or not isinstance(body, f.Formula):
        return predicate(*arguments)
    if isinstance(body, f.Truth):
        return f.TRUE if body.value else f.FALSE
    if len(variables) == len(arguments) and is_short(body) and not _has_long_xpath(body):
        return _renamed(body, dict(zip(predicate.parameters, variables, strict=True)))
    return predicate(*arguments)


def _has_long_xpath(formula: f.Formula) -> bool:
    return any(len(xpath_of(part) or "") > _LONGEST_XPATH_IN_PLACE for part in subformulas(formula))


def renamed(formula: f.Formula, names: Mapping[Variable, Variable]) -> f.Formula:
    """The formula with these free variables replaced. Bound variables get names that capture none."""
    if any(islice(subformulas(formula), _MOST_RENAMED_PARTS, None)):
        return _called(formula, names)
    return _renamed(formula, names)


def unused_nodes(taken: Iterable[Variable], number: int) -> list[Variable]:
    """So many node variables, with short names."""
    used = {variable.name for variable in taken}
    names = chain("uvwz", (f"u{suffix}" for suffix in count(1)))
    return list(map(Variable, islice((name for name in names if name not in used), number)))


def conjuncts(formula: f.Formula) -> list[f.Formula]:
    """The operands of nested conjunctions."""
    return [each for part in formula.operands for each in conjuncts(part)] if isinstance(formula, f.And) else [formula]


def some(variables: Iterable[Variable], *formulas: f.Formula) -> f.Formula:
    """Like `exists`, but nested quantifiers merge, and a variable that equals another is replaced by it.

    So `exists u. x = u & a(u)` gives `a(x)`.
    """
    bound, kept = list(variables), conjuncts(f.And(formulas))
    for place, each in enumerate(kept):
        if bound and isinstance(each, f.Exists) and not any(variable.is_set for variable in each.variables):
            fresh = unused_nodes([*bound, *free_variables(f.And(kept))], len(each.variables))
            opened = renamed(each.body, dict(zip(each.variables, fresh, strict=True)))
            return some([*bound, *fresh], *kept[:place], opened, *kept[place + 1 :])
        if isinstance(each, f.Atom) and each.relation == "=":
            for gone, other in (each.arguments, each.arguments[::-1]):
                if gone in bound and isinstance(gone, Variable) and isinstance(other, Variable) and gone != other:
                    bound.remove(gone)
                    return some(bound, *(renamed(rest, {gone: other}) for rest in kept if rest is not each))
    free = free_variables(f.And(kept))
    if bound and all(variable.is_set for variable in free):
        # All that the quantifier says is that there is a node, which the empty word lacks.
        return all_of([f.Exists(bound[:1], f.TRUE), *kept])
    return exists([variable for variable in bound if variable in free], *kept)


def _renamed(formula: f.Formula, names: Mapping[Variable, Variable]) -> f.Formula:
    arguments = [names.get(term, term) for term in terms(formula) if isinstance(term, Variable)]
    bound = bound_variables(formula)
    if len(arguments) < len(terms(formula)) or any(variable.is_set for variable in bound):
        return _called(formula, names)
    fresh = unused_nodes((names.get(v, v) for v in free_variables(formula)), len(bound)) if bound else []
    inner = [_renamed(part, {**names, **dict(zip(bound, fresh, strict=True))}) for part in parts(formula)]
    match formula:
        case f.Truth():
            return formula
        case f.And():
            return all_of(conjuncts(f.And(inner)))
        case f.Or():
            return any_of(each for part in inner for each in (part.operands if isinstance(part, f.Or) else [part]))
        case f.Not():
            return negation(*inner)
        case f.Implies() | f.Iff():
            return type(formula)(*inner)
        case f.Exists():
            return some(fresh, *inner)
        case f.Forall():
            return f.Forall(fresh, *inner)
        case f.Closure():
            return f.Closure(fresh[0], fresh[1], inner[0], arguments[0], arguments[1], formula.reflexive)
        case f.Atom():
            is_trivial = formula.relation == "=" and arguments[0] == arguments[1]
            return f.TRUE if is_trivial else f.Atom(formula.relation, *arguments)
        case f.Labelled():
            return f.Labelled(formula.letter, *arguments)
        case f.Child():
            return f.Child(formula.index, *arguments)
        case f.Call():
            return formula.predicate(*arguments)
    return _called(formula, names)


def _called(formula: f.Formula, names: Mapping[Variable, Variable]) -> f.Formula:
    """Renames any formula, by making a predicate of it."""
    free = free_variables(formula)
    return f.Predicate("part", free, formula)(*(names.get(variable, variable) for variable in free))


def call_counts(callers: Iterable[f.Predicate]) -> Counter[f.Predicate]:
    """How often each predicate is called in the bodies of these. A shared subformula counts once."""
    bodies = [each.body for each in callers if isinstance(each.body, f.Formula)]
    uses = [*bodies, *(part for formula in subformulas(*bodies) for part in parts(formula))]
    return Counter(use.predicate for use in uses if isinstance(use, f.Call))
