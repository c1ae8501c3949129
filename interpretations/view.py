"""Builds formulas on the input of an interpretation that state facts about its output."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from itertools import chain

from interpretations.inlining import applied, body_of
from interpretations.model import Element, Interpretation
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


class View:
    """Elements are referred to by names, such as "u". One name and component always give the same variables.

    The formulas take for granted that the elements they are given exist.
    """

    def __init__(self, interpretation: Interpretation) -> None:
        self.interpretation = interpretation
        self.components = interpretation.components
        self.edges = interpretation.shape.edges if interpretation.shape else []
        self._fresh = FreshNames()
        self._variables: dict[tuple[Hashable, str, bool], Variable] = {}
        self._clauses = {
            (name, components): f.Predicate("_".join([name, *components]), predicate.parameters, predicate.body)
            for name, components, predicate in interpretation.clauses
        }

    def variable(self, owner: Hashable, stem: str, is_set: bool) -> Variable:
        """A variable named after `stem`. Equal arguments give the same variable, and others a different one."""
        key = (owner, stem, is_set)
        if key not in self._variables:
            initial = stem[:1].upper() if is_set else stem[:1]
            self._variables[key] = Variable(self._fresh.name(initial + stem[1:]), is_set)
        return self._variables[key]

    def element(self, component: f.Predicate, name: str) -> Element:
        kinds = [parameter.is_set for parameter in component.parameters]
        stems = [
            f"{name}{kinds[: place + 1].count(kind)}" if kinds.count(kind) > 1 else name
            for place, kind in enumerate(kinds)
        ]
        return Element(
            component, tuple(self.variable(name, stem, kind) for stem, kind in zip(stems, kinds, strict=True))
        )

    def elements(self, name: str) -> list[Element]:
        """An element of this name in each component."""
        return [self.element(component, name) for component in self.components]

    def holds(self, relation: str, *elements: Element) -> f.Formula:
        clause = self._clauses.get((relation, tuple(element.component.name for element in elements)))
        return applied(clause, *variables_of(elements)) if clause else f.FALSE

    def edge(self, parent: Element, child: Element) -> f.Formula:
        return any_of(self.holds(edge, parent, child) for edge in self.edges)

    def some(self, name: str, condition: Callable[[Element], f.Formula]) -> f.Formula:
        """Some element, of any component, meets the condition."""
        cases = ((each, condition(each)) for each in self.elements(name))
        return any_of(exists(each.variables, each.exists, case) for each, case in cases if case is not f.FALSE)

    def is_root(self, element: Element, other_name: str) -> f.Formula:
        return negation(self.some(other_name, lambda parent: self.edge(parent, element)))


def same(left: Element, right: Element) -> f.Formula:
    if left.component is not right.component:
        return f.FALSE
    return all_of(f.Atom("=", *pair) for pair in zip(left.variables, right.variables, strict=True))


def variables_of(elements: Iterable[Element]) -> tuple[Variable, ...]:
    return tuple(chain.from_iterable(element.variables for element in elements))


def padded(transduction: Interpretation) -> Interpretation:
    """An equivalent with exactly one variable in each component. An element that had none sits at the root."""
    node = Variable("x")
    components = tuple(
        each if each.parameters else f.Predicate(each.name, [node], all_of([f.Atom("root", node), applied(each)]))
        for each in transduction.components
    )
    relations = []
    for clause in transduction.clauses:
        old, fresh = clause.predicate, FreshNames(parameter.name for parameter in clause.predicate.parameters)
        parameters = [(each.variables or [fresh.variable("x")])[0] for each in transduction.arguments(clause)]
        relations.append(clause._replace(predicate=f.Predicate(old.name, parameters, body_of(old))))
    return transduction._replace(components=components, clauses=tuple(relations))
