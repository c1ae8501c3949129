"""Transitive closure in the output of an interpretation, and with it the relation `ancestor`.

MSO can close a relation on nodes, but not one on tuples. So the components are split into *groups*, whose edges lead
from each to each other. A path passes a group at most once, so `ancestor` is a finite union of compositions of edges
and of paths within groups. Those can be defined if the group's edges move one node variable and keep the others, as
from tooth(x, y) to tooth(x, v), or if their length is bounded.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import product

from automata.support.budget import Budget, step
from automata.support.errors import InputError
from growth.digraphs import strong_components
from interpretations.inlining import applied
from interpretations.model import ANCESTOR, Clause, Element, Interpretation
from interpretations.reachability import GraphStep, Location, Reachability, staying
from interpretations.view import View, same
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables

# Longer paths within a group count as unbounded.
_MOST_UNROLLED_EDGES = 12

_Pair = tuple[f.Predicate, f.Predicate]
# By the components of two elements, a predicate on their variables. It takes for granted that they exist.
_Relation = dict[_Pair, f.Predicate]


class TransitiveClosure:
    """The transitive closure of a relation between elements. Each component has at most one variable."""

    def __init__(self, steps: Mapping[tuple[Element, Element], f.Formula], outer: Sequence[Variable] = ()) -> None:
        """`steps` has a formula for each two components, which may also use the `outer` variables."""
        self._outer = outer
        # In the closure, they go by names that cannot clash with those of its own variables.
        self._fixed = [Variable(f"{'O' if v.is_set else 'o'}{number}") for number, v in enumerate(outer, 1)]
        locations = {start.component: Location(start.component.name, len(start.variables)) for start, _ in steps}
        self._starts, self._ends = ({each: location.copy() for each, location in locations.items()} for _ in range(2))
        graph = [staying(location, self._ends[each]) for each, location in locations.items()]
        for (start, end), formula in steps.items():
            source, target = locations[start.component], locations[end.component]
            body = all_of([start.exists, end.exists, formula])
            link = f.Predicate(f"{source.name}_to_{target.name}", (*start.variables, *end.variables, *outer), body)
            edge = applied(link, *source.variables, *target.as_target(0), *self._fixed)
            graph += [GraphStep(source, target, edge), GraphStep(self._starts[start.component], target, edge)]
        self._paths = Reachability(graph, locations.values(), _named)
        self._path = cache(self._find_path)

    def leads(self, start: Element, end: Element, reflexive: bool = False) -> f.Formula:
        longer = applied(self._path(start.component, end.component), *start.variables, *end.variables, *self._outer)
        return any_of([same(start, end), longer]) if reflexive else longer

    def _find_path(self, start: f.Predicate, end: f.Predicate) -> f.Predicate:
        source, target = self._starts[start], self._ends[end]
        parameters = (*source.variables, *target.as_target(0), *self._fixed)
        return f.Predicate(f"{start.name}_leads_to_{end.name}", parameters, self._paths.leads(source, target))


def _named(name: str, formula: f.Formula) -> f.Formula:
    variables = free_variables(formula)
    return applied(f.Predicate(name, variables, formula), *variables)


def with_ancestor(interpretation: Interpretation, purpose: str) -> Interpretation:
    """Derives `ancestor` if it has no clause. If that fails, it is an InputError: "`purpose` needs ancestor"."""
    if ordered := with_derived_ancestor(interpretation):
        return ordered
    cause = f"{purpose} needs the relation ancestor, and {interpretation.name} has no clause for it"
    advice = (
        "it is derived only if each cycle of components moves one node variable, or is followed a bounded number of "
        "times: add clauses such as 'relation ancestor(e(x, y), e(u, v)) = ...;'"
    )
    raise InputError(cause, advice=advice)


def with_derived_ancestor(interpretation: Interpretation) -> Interpretation | None:
    """The interpretation with `ancestor`, given or derived. None if it cannot be derived."""
    if interpretation.has_ancestor:
        return interpretation
    with step("deriving ancestor") as budget:
        above = _Ancestors(interpretation, budget).clauses()
    if above is None:
        return None
    clauses = (Clause(ANCESTOR, (upper.name, lower.name), each) for (upper, lower), each in above.items())
    return interpretation._replace(clauses=(*interpretation.clauses, *clauses))


class _Ancestors:
    def __init__(self, interpretation: Interpretation, budget: Budget) -> None:
        self._interpretation, self._budget = interpretation, budget
        self._view = view = View(interpretation)
        self._engine = interpretation.engine()
        self._children = {
            x.component: [y.component for y in view.elements("y") if view.edge(x, y) is not f.FALSE]
            for x in view.elements("x")
        }

    def clauses(self) -> _Relation | None:
        components = list(self._view.components)
        if self._interpretation.is_transduction:
            return self._closure(components, 0) if components else {}
        above: _Relation = {}
        for group in strong_components(components, self._children.__getitem__, self._budget):
            if (within := self._within(group)) is None:
                return None
            above |= within | self._joined(within, self._joined(self._edges(group, inside=False), above))
        return above

    def _within(self, group: list[f.Predicate]) -> _Relation | None:
        """The paths of zero or more edges that stay in the group."""
        edges, paths = self._edges(group, inside=True), self._relation(zip(group, group, strict=True), same)
        if edges and (place := self._moving_place(group, edges)) is not None:
            return self._closure(group, place)
        # The paths of exactly 0, 1, ... edges.
        layers: list[_Relation] = []
        while paths := {pair: each for pair, each in paths.items() if self._is_possible(pair, _at(each))}:
            if len(layers) > _MOST_UNROLLED_EDGES:
                return None
            layers.append(paths)
            paths = self._joined(edges, paths)

        def in_some_layer(x: Element, y: Element) -> f.Formula:
            return any_of(_at(own[pair]) for own in layers if (pair := (x.component, y.component)) in own)

        return self._relation(product(group, group), in_some_layer)

    def _moving_place(self, group: list[f.Predicate], edges: _Relation) -> int | None:
        """The place of a node variable, if the group's edges keep all the others as they are."""
        if len({tuple(variable.is_set for variable in each.parameters) for each in group}) > 1:
            return None
        x, y = (self._view.element(group[0], name).variables for name in "xy")
        for place in reversed(range(len(x))):
            moves = negation(all_of(f.Atom("=", u, v) for u, v in zip(x, y, strict=True) if u != x[place]))
            if not x[place].is_set and not any(self._is_possible(pair, _at(e), moves) for pair, e in edges.items()):
                return place
        return 0 if not x else None

    def _closure(self, group: list[f.Predicate], place: int) -> _Relation:
        """Closes the group's edges, which move only the variable at this place."""
        view, moving = self._view, slice(place, place + 1)
        heads = {each: f.Predicate(each.name, each.parameters[moving], f.TRUE) for each in group}

        def head(element: Element) -> Element:
            return Element(heads[element.component], element.variables[moving])

        def fixed(element: Element) -> tuple[Variable, ...]:
            return element.variables[:place] + element.variables[place + 1 :]

        steps = {}
        for upper, lower in product(group, group):
            x, y = view.element(upper, "x"), view.element(lower, "y")
            child = y._replace(variables=(*x.variables[:place], *y.variables[moving], *x.variables[place + 1 :]))
            is_edge = lower in self._children[upper]
            steps[head(x), head(y)] = all_of([x.exists, child.exists, view.edge(x, child)]) if is_edge else f.FALSE
        closure = TransitiveClosure(steps, fixed(view.element(group[0], "x")))

        def leads(x: Element, y: Element) -> f.Formula:
            kept = (f.Atom("=", u, v) for u, v in zip(fixed(x), fixed(y), strict=True))
            return all_of([*kept, closure.leads(head(x), head(y), reflexive=True)])

        return self._relation(product(group, group), leads)

    def _edges(self, group: list[f.Predicate], inside: bool) -> _Relation:
        pairs = ((upper, lower) for upper in group for lower in self._children[upper] if (lower in group) == inside)
        return self._relation(pairs, self._view.edge)

    def _joined(self, first: _Relation, second: _Relation) -> _Relation:
        """The composition of two relations."""
        cases: dict[_Pair, list[f.Formula]] = {}
        for ((upper, middle), one), ((start, lower), other) in product(first.items(), second.items()):
            if middle is start:
                self._budget.poll()
                x, u, y = map(self._view.element, (upper, middle, lower), "xuy")
                both = applied(one, *x.variables, *u.variables), applied(other, *u.variables, *y.variables)
                cases.setdefault((upper, lower), []).append(exists(u.variables, u.exists, *both))
        return self._relation(cases, lambda x, y: any_of(cases[x.component, y.component]))

    def _relation(self, pairs: Iterable[_Pair], formula: Callable[[Element, Element], f.Formula]) -> _Relation:
        relation = {}
        for upper, lower in pairs:
            x, y = self._view.element(upper, "x"), self._view.element(lower, "y")
            if (body := formula(x, y)) is not f.FALSE:
                relation[upper, lower] = f.Predicate(
                    f"{upper.name}_above_{lower.name}", x.variables + y.variables, body
                )
        return relation

    def _is_possible(self, pair: _Pair, *formulas: f.Formula) -> bool:
        return self._engine.may_hold(*(each.exists for each in map(self._view.element, pair, "xy")), *formulas)


def _at(predicate: f.Predicate) -> f.Formula:
    return applied(predicate, *predicate.parameters)
