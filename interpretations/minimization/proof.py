"""Proves, on automata and so for all trees, that a minimized interpretation has the outputs of the original."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, product
from typing import NamedTuple

from automata.support.budget import step
from automata.support.errors import MsocError
from interpretations.model import Clause, Interpretation
from interpretations.reparameterization.node_maps import NodeMap
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


class Layer(NamedTuple):
    """Some elements of the original component `origin`, and the values that they get in the new component `name`."""

    name: str
    origin: f.Predicate
    map: NodeMap


class ProofError(MsocError):
    """A result failed its proof, which is a fault of msoc and not of the input."""


def prove(engine: Engine, original: Interpretation, result: Interpretation, layers: Sequence[Layer]) -> None:
    """Proves that the layers together are an isomorphism, and that no new component is empty. Raises ProofError."""
    with step(f"proving the minimization of {original.name}"):
        proof = _IsomorphismProof(engine, result)
        if sorted(layer.name for layer in layers) != sorted(component.name for component in result.components):
            raise _failure("the components are those of the layers")
        by_origin = {each.name: [layer for layer in layers if layer.origin is each] for each in original.components}
        for component in original.components:
            proof.partition(component, by_origin[component.name])
        for layer in layers:
            proof.bijection(layer)
        proof.relations(original.clauses, by_origin)


def _failure(claim: str) -> ProofError:
    return ProofError(f"the result failed the proof that {claim}; this is a fault of msoc, please report it")


class _IsomorphismProof:
    def __init__(self, engine: Engine, result: Interpretation) -> None:
        self._engine = engine
        self._result = result
        self._fresh = FreshNames()

    def partition(self, component: f.Predicate, layers: Sequence[Layer]) -> None:
        values = self._copies(component.parameters)
        covered: f.Formula = f.FALSE
        for layer in layers:
            added = self._copies(layer.map.graph.parameters[len(values) :])
            inside = f.Exists(added, layer.map.graph(*values, *added))
            self._refute(f"{layer.name} is disjoint from the earlier components", inside, covered)
            covered |= inside
        self._equate(f"the new components cover exactly {component.name}", [], covered, component(*values))

    def bijection(self, layer: Layer) -> None:
        graph, name = layer.map.graph, layer.name
        values = self._copies(graph.parameters)
        old, new = values[: len(layer.origin.parameters)], layer.map.renamed(values)
        for kept, claim in ((old, f"each element has one place in {name}"), (new, f"{name} is one-to-one")):
            others = [value if value in kept else self._copies([value])[0] for value in values]
            differ = f.Or(~f.Atom("=", *pair) for pair in zip(values, others, strict=True) if pair[0] != pair[1])
            self._refute(claim, graph(*values), graph(*others), differ)
        domain = self._result.component(name)(*new)
        image = f.Exists([value for value in values if value not in new], graph(*values))
        self._equate(f"{name} has just the original's elements", [], domain, image)
        if not self._engine.may_hold(domain):
            raise _failure(f"{name} is not empty")

    def relations(self, originals: Sequence[Clause], by_origin: Mapping[str, Sequence[Layer]]) -> None:
        clauses = {(clause.name, clause.components): clause.predicate for clause in self._result.clauses}
        for original in originals:
            for layers in product(*(by_origin[name] for name in original.components)):
                names = tuple(layer.name for layer in layers)
                rows = [(layer, self._copies(layer.map.graph.parameters)) for layer in layers]
                old = chain.from_iterable(values[: len(layer.origin.parameters)] for layer, values in rows)
                new = chain.from_iterable(layer.map.renamed(values) for layer, values in rows)
                clause = clauses.pop((original.name, names), None)
                context = [layer.map.graph(*values) for layer, values in rows]
                claim = f"{original.name}({', '.join(names)}) is kept"
                self._equate(claim, context, original.predicate(*old), clause(*new) if clause else f.FALSE)
        if clauses:
            raise _failure("no relation is added")

    def _equate(self, claim: str, context: Sequence[f.Formula], left: f.Formula, right: f.Formula) -> None:
        self._refute(claim, *context, left, ~right)
        self._refute(claim, *context, ~left, right)

    def _refute(self, claim: str, *together: f.Formula) -> None:
        if self._engine.may_hold(*together):
            raise _failure(claim)

    def _copies(self, variables: Sequence[Variable]) -> list[Variable]:
        return [Variable(self._fresh.name(variable.name), variable.is_set) for variable in variables]
