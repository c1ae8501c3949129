"""The unfolding of a DAG output into a tree, whose elements are the rooted paths of the DAG (Example 4.2)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import DemandError, InputError
from growth.digraphs import reachable
from interpretations.empty_word import unfolded_on_empty_word
from interpretations.inlining import applied
from interpretations.minimization.transductions import as_transduction
from interpretations.model import ANCESTOR, Clause, Element, Interpretation, Shape
from interpretations.simplification.clauses import simplified, simplified_predicate
from interpretations.view import View, padded
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, forall, implies, negation
from msoc.logic.terms import SetLiteral, SetOperation, Term, Variable


class Turn(NamedTuple):
    """Leaving a vertex of this component by its child of this number."""

    component: str
    child: int


def unfold(interpretation: Interpretation) -> Interpretation:
    """The unfolding, with `ancestor`. The claimed shape must be true. Trees and words are their own unfolding.

    Raises InputError for DAGs that grow more than linearly, since their paths are not sets of input nodes.
    """
    if _shape(interpretation).kind != "dag":
        return interpretation
    try:
        return unfolded_on_empty_word(Unfolding(as_transduction(interpretation)).interpretation, interpretation)
    except DemandError as refusal:
        advice = "a path is described by sets of input nodes, so only DAGs of linear size can be unfolded"
        raise InputError(f"cannot unfold: {refusal.message}", advice=advice) from None


def linear_unfolding(interpretation: Interpretation) -> Interpretation:
    """The unfolding as an MSO transduction (Corollary 1.12), or DemandError with a pumping pattern if it grows faster.

    The claimed shape must be true. An unfolding is no smaller than its DAG, so a DAG that grows too fast is a witness.
    """
    _shape(interpretation)
    unfolded = unfold(as_transduction(interpretation))
    return as_transduction(unfolded, f"the unfolding of {interpretation.name}")


def _shape(interpretation: Interpretation) -> Shape:
    if not interpretation.shape:
        advice = "claim that shape, as in 'to dag a:2, c:0'"
        raise InputError(f"only a DAG can be unfolded, and {interpretation.name} claims no shape", advice=advice)
    return interpretation.shape


class Unfolding:
    """Unfolds an MSO transduction to DAGs.

    A path has the component and the node of its endpoint, then a set for each turn. The set of a turn holds the
    nodes where the path takes it. `arrows` pairs turns with the components that they lead to. By component, `above`
    lists the components and `turns` the turns that may lead there, `roots` tells the root among its vertices, and
    `visits` those that the sets lead to.
    """

    def __init__(self, transduction: Interpretation) -> None:
        self.engine = engine = transduction.engine()
        self.dag = dag = View(padded(simplified(engine, transduction.without_ancestor())))
        self.arrows = [
            (Turn(clause.components[0], dag.edges.index(clause.name) + 1), clause.components[1])
            for clause in dag.interpretation.clauses
            if clause.name in dag.edges
        ]
        self.all_turns = sorted({turn for turn, _ in self.arrows})
        self.turns: dict[str, list[Turn]] = {}
        self.roots: dict[str, f.Predicate] = {}
        self.above: dict[str, list[str]] = {}
        with step("unfolding") as budget:
            for vertex in dag.elements("x"):
                budget.poll()
                name = vertex.component.name
                self.above[name] = reachable([name], lambda own: (t.component for t, to in self.arrows if to == own))
                self.turns[name] = sorted({turn for turn, target in self.arrows if target in self.above[name]})
                is_root = f.Predicate(f"root_{name}", vertex.variables, dag.is_root(vertex, "y"))
                self.roots[name] = simplified_predicate(engine, is_root, vertex.exists)
            self.visits = {vertex.component.name: self._visited(vertex) for vertex in dag.elements("x")}
        self._transduction = transduction

    @cached
    def interpretation(self) -> Interpretation:
        """With a component for the paths that end in each component of the DAG."""
        with step("unfolding"):
            components = tuple(map(self._paths, self.dag.elements("x")))
            return self.tree(components, (*self._letters_and_edges(), *self._prefixes()))

    def tree(self, components: tuple[f.Predicate, ...], clauses: tuple[Clause, ...]) -> Interpretation:
        """The unfolding, given its formulas."""
        dag = self._transduction
        shape = _shape(dag)._replace(kind="tree")
        return dag._replace(name=f"{dag.name}_unfolded", components=components, clauses=clauses, shape=shape)

    def sets(self, path: str, turns: list[Turn]) -> dict[Turn, Variable]:
        """The variables of the path that has this name."""
        return {turn: self.dag.variable((path, turn), f"{path}_{turn.component}_{turn.child}", True) for turn in turns}

    @cached
    def is_path(self) -> f.Predicate:
        """Says that sets, one for each of `all_turns`, describe a rooted path."""
        sets, end, cases = self.sets("P", self.all_turns), self.dag.variable("x", "x", False), []
        for component in self.interpretation.components:
            own = self.sets("P", self.turns[component.name])
            unused = [f.Atom("empty", each) for turn, each in sets.items() if turn not in own]
            cases.append(all_of([*unused, exists([end], applied(component, end, *own.values()))]))
        return f.Predicate("is_path", sets.values(), any_of(cases))

    def _visited(self, vertex: Element) -> f.Predicate:
        """The vertex is the root, or a turn of the path leads to it."""
        dag, name = self.dag, vertex.component.name
        sets = self.sets("P", self.turns[name])
        entries = [applied(self.roots[name], *vertex.variables)]
        for turn in (turn for turn, target in self.arrows if target == name):
            parent = dag.element(dag.interpretation.component(turn.component), "y")
            taken = [f.Atom("in", *parent.variables, sets[turn]), dag.holds(dag.edges[turn.child - 1], parent, vertex)]
            entries.append(exists(parent.variables, all_of(taken)))
        parameters = (*vertex.variables, *sets.values())
        return f.Predicate(f"visits_{name}", parameters, all_of([vertex.exists, any_of(entries)]))

    def _paths(self, end: Element) -> f.Predicate:
        """With no cycle and at most one turn at a vertex, all visited vertices lie on one path from the root.

        Its end is the only one without a turn.
        """
        name, other = end.component.name, self.dag.variable("y", "y", False)
        sets = self.sets("P", self.turns[name])

        def visits(component: str, node: Variable) -> f.Formula:
            return applied(self.visits[component], node, *self.sets("P", self.turns[component]).values())

        conditions = [visits(name, *end.variables)]
        for component in self.above[name]:
            own = [each for turn, each in sets.items() if turn.component == component]
            if component == name:
                conditions += [negation(f.Atom("in", *end.variables, each)) for each in own]
            conditions += [f.Atom("empty", SetOperation("inter", *pair)) for pair in combinations(own, 2)]
            turning = any_of(f.Atom("in", other, each) for each in own)
            conditions.append(forall([other], implies(turning, visits(component, other))))
        return f.Predicate(name, (*end.variables, *sets.values()), all_of(conditions))

    def _letters_and_edges(self) -> Iterator[Clause]:
        dag = self.dag
        for clause in dag.interpretation.clauses:
            source, *targets = clause.components
            end = dag.element(dag.interpretation.component(source), "x")
            if not targets:
                yield self._clause(clause.name, clause.components, dag.holds(clause.name, end))
                continue
            [target], taken = targets, Turn(source, dag.edges.index(clause.name) + 1)
            extended: dict[Turn, Term] = dict(self.sets("P", self.turns[source]).items())
            last = SetLiteral(end.variables)
            extended[taken] = SetOperation("union", extended[taken], last) if taken in extended else last
            equations = (
                f.Atom("=", each, extended[turn]) if turn in extended else f.Atom("empty", each)
                for turn, each in self.sets("Q", self.turns[target]).items()
            )
            yield self._clause(clause.name, clause.components, all_of(equations))

    def _prefixes(self) -> Iterator[Clause]:
        for upper, turns in self.turns.items():
            pairs = zip(self.sets("P", turns).values(), self.sets("Q", turns).values(), strict=True)
            included = all_of(f.Atom("sub", *pair) for pair in pairs)
            yield from (
                self._clause(ANCESTOR, (upper, lower), included) for lower in self.turns if upper in self.above[lower]
            )

    def _clause(self, relation: str, components: tuple[str, ...], formula: f.Formula) -> Clause:
        parameters: list[Variable] = []
        for component, end, path in zip(components, "xy", "PQ", strict=False):
            parameters += [self.dag.variable(end, end, False), *self.sets(path, self.turns[component]).values()]
        return Clause(relation, components, f.Predicate(relation, parameters, formula))
