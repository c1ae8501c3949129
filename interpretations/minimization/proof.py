"""Proves, for all inputs, that a minimized interpretation has the outputs of the original.

The layers are shown to be a bijection between the old elements and the new tuples. Under a bijection, a relation is
kept just if it holds of those tuples for which there are related old elements. Each clause is compared with that.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

from automata.support.budget import step
from automata.support.errors import MsocError
from interpretations.minimization.clauses import Layer
from interpretations.model import Clause, Interpretation
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames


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
        proof.relations(original, by_origin)


def prove_equivalent(engine: Engine, block: f.Predicate, formula: f.Predicate) -> None:
    """On the inputs, the formula may then replace the block at every call. Raises ProofError."""
    if engine.may_hold(~f.Iff(block(*block.parameters), formula(*block.parameters))):
        raise _failure(f"the formula for {block.name} says the same")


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
        exactly = f"the new components cover exactly {component.name}"
        for layer in layers:
            added = self._copies(layer.map.graph.parameters[len(values) :])
            inside = f.Exists(added, layer.map.graph(*values, *added))
            self._refute(f"{layer.name} is disjoint from the earlier components", inside, covered)
            self._refute(exactly, inside, ~component(*values))
            covered |= inside
        self._refute(exactly, component(*values), ~covered)

    def bijection(self, layer: Layer) -> None:
        graph, name = layer.map.graph, layer.name
        values = self._copies(graph.parameters)
        new, question = layer.map.renamed(values), layer.map.question(self._engine)
        claims = {
            f"each element has one place in {name}": range(len(layer.origin.parameters)),
            f"{name} is one-to-one": layer.map.given,
        }
        for claim, given in claims.items():
            if len(given) < len(values) and not question.has_at_most_one(given):
                raise _failure(claim)
        domain = self._result.component(name)(*new)
        image = f.Exists([value for value in values if value not in new], graph(*values))
        self._equate(f"{name} has just the original's elements", [], domain, image)
        if not self._engine.may_hold(graph(*values)):
            raise _failure(f"{name} is not empty")

    def relations(self, original: Interpretation, by_origin: Mapping[str, Sequence[Layer]]) -> None:
        clauses = {(clause.name, clause.components): clause.predicate for clause in self._result.clauses}
        for old in original.clauses:
            for layers in product(*(by_origin[name] for name in old.components)):
                self._relation(old, layers, clauses.pop((old.name, tuple(layer.name for layer in layers)), None))
        if clauses:
            raise _failure("no relation is added")

    def _relation(self, old: Clause, layers: Sequence[Layer], new: f.Predicate | None) -> None:
        elements: list[Variable] = []
        tuples: list[Variable] = []
        domains, links, hidden = [], [], []
        for layer in layers:
            own = layer.map.renamed(values := self._copies(layer.map.graph.parameters))
            elements += values[: len(layer.origin.parameters)]
            tuples += own
            hidden += [value for value in values if value not in own]
            domains.append(self._result.component(layer.name)(*own))
            links.append(layer.map.graph(*values))
        claim = f"{old.name}({', '.join(layer.name for layer in layers)}) is kept"
        wanted = f.Exists(hidden, f.And([*links, old.predicate(*elements)]))
        self._equate(claim, domains, wanted, new(*tuples) if new else f.FALSE)

    def _equate(self, claim: str, context: Sequence[f.Formula], left: f.Formula, right: f.Formula) -> None:
        self._refute(claim, *context, left, ~right)
        self._refute(claim, *context, ~left, right)

    def _refute(self, claim: str, *together: f.Formula) -> None:
        if self._engine.may_hold(*together):
            raise _failure(claim)

    def _copies(self, variables: Sequence[Variable]) -> list[Variable]:
        return [Variable(self._fresh.name(variable.name), variable.is_set) for variable in variables]
