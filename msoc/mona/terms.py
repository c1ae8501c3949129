"""MONA's first- and second-order terms. What our terms cannot express is named by a variable local to each atom."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msoc.logic.formulas import Formula, Predicate
from msoc.logic.terms import SetLiteral, SetOperation, Term, Variable
from msoc.mona import relations
from msoc.mona.builder import Builder
from msoc.mona.claims import Claim, Guards, merged

# Variables, each with a formula that it alone satisfies. These formulas do not mention one another's variables.
Helpers = tuple[tuple[Variable, Formula], ...]

# A set operation with more helpers is named by one, or each step of a long union would copy those of all before it.
_MOST_HELPERS = 16


class Value(NamedTuple):
    """A position or a set: `term`, once its `helpers` are bound. It is defined where `guards` hold."""

    term: Term
    guards: Guards = ()
    helpers: Helpers = ()


class Interval(NamedTuple):
    first: Value
    last: Value


def _helpers_of(values: Iterable[Value]) -> Helpers:
    helpers = [helper for value in values for helper in value.helpers]
    return tuple(dict.fromkeys(helpers) if len(helpers) > 1 else helpers)


def _guards_of(values: Iterable[Value]) -> Guards:
    groups = [value.guards for value in values if value.guards]
    return merged(groups) if len(groups) > 1 else groups[0] if groups else ()


class Terms:
    def __init__(self, build: Builder) -> None:
        self._build = build
        self._results: dict[tuple[Predicate, tuple[Value, ...]], Value] = {}

    def _bound(self, formula: Formula, values: Sequence[Value]) -> Formula:
        if not (helpers := _helpers_of(values)):
            return formula
        variables, definitions = zip(*helpers, strict=True)
        return self._build.exists(variables, *definitions, formula)

    def atom(self, relation: str, *values: Value) -> Claim:
        if relation == "=":
            # `y = x + 1` needs no helper: y can stand in for it.
            for plain, named in (values, values[::-1]):
                if isinstance(plain.term, Variable) and not plain.helpers and _is_helper(named):
                    ((helper, definition),) = named.helpers
                    return Claim(self._build.rename(definition, {helper: plain.term}, "term"), _guards_of(values))
        atom = self._build.atom(relation, *[value.term for value in values])
        return Claim(self._bound(atom, values), _guards_of(values))

    def call(self, predicate: Predicate, *values: Value) -> Formula:
        return self._bound(self._build.call(predicate, *[value.term for value in values]), values)

    def apply(self, function: Predicate, *values: Value) -> Value:
        if (function, values) not in self._results:
            result = self._build.fresh("", function.parameters[-1].is_set)
            definition = self.call(function, *values, Value(result))
            self._results[function, values] = Value(result, _guards_of(values), ((result, definition),))
        return self._results[function, values]

    def number(self, value: int) -> Value:
        return self.apply(relations.number(value))

    def move(self, function: Predicate, value: Value) -> Value:
        """Applies a function of one position to a position, or to each member of a set."""
        return self.apply(relations.image(function) if value.term.is_set else function, value)

    def operation(self, operator: str, left: Value, right: Value) -> Value:
        term = SetOperation(operator, left.term, right.term)
        value = Value(term, _guards_of((left, right)), _helpers_of((left, right)))
        return self._named(value) if len(value.helpers) > _MOST_HELPERS else value

    def shallow(self, value: Value) -> Value:
        """Names nested set operations, which would double in size each time that a macro uses them twice."""
        term = value.term
        if not isinstance(term, SetOperation) or SetOperation not in (type(term.left), type(term.right)):
            return value
        return self._named(value)

    def _named(self, value: Value) -> Value:
        result = self._build.fresh("", True)
        return Value(result, value.guards, ((result, self.atom("=", Value(result), value).formula),))

    def collection(self, elements: Sequence[Value | Interval]) -> Value:
        plain = [element for element in elements if isinstance(element, Value) and not element.helpers]
        if len(plain) == len(elements):
            members = tuple(value.term for value in plain if isinstance(value.term, Variable))
            return Value(SetLiteral(members), _guards_of(plain))
        # One helper for the whole set: with one for each element, an atom could have exponentially many states.
        build = self._build
        result, member = build.fresh("", True), build.fresh("", False)
        cases = [self._covers(element, Value(member)) for element in elements]
        listed = build.any_of(case.formula for case in cases)
        definition = build.forall([member], build.iff(build.atom("in", member, result), listed))
        return Value(result, merged(case.guards for case in cases), ((result, definition),))

    def _covers(self, element: Value | Interval, member: Value) -> Claim:
        if isinstance(element, Value):
            return self.atom("=", member, element)
        ends = self.atom("<=", element.first, member), self.atom("<=", member, element.last)
        return Claim(self._build.all_of(end.formula for end in ends), merged(end.guards for end in ends))


def _is_helper(value: Value) -> bool:
    return bool(value.helpers) and isinstance(value.term, Variable)
