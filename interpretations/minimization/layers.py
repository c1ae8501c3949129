"""An equivalent MSO interpretation whose dimension is the degree of growth: the paper's dimension minimization.

Each component is reparameterized by a finite-to-one map. Its i-th *layer* has the i-th element of each fibre, and
becomes a new component.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from math import prod

from automata.support.budget import step
from automata.support.errors import LimitError
from automata.support.options import current_options
from interpretations.ancestors import with_derived_ancestor
from interpretations.empty_word import without_sets_on_empty_word
from interpretations.inlining import body_of
from interpretations.minimization.clauses import Layer, carried, new_variables
from interpretations.minimization.peeling import peeled
from interpretations.minimization.proof import prove, prove_equivalent
from interpretations.model import Clause, Interpretation
from interpretations.reparameterization.node_maps import NodeMap
from interpretations.reparameterization.queries import Naming, naming, numbered, polynomial_degree
from interpretations.simplification.atoms import equivalent_atoms
from interpretations.simplification.blocks import with_blocks_if_shorter
from interpretations.simplification.pure import pure_interpretation
from msoc.engine.engine import Engine
from msoc.engine.questions import Question
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames

MAX_LAYERS = 1000


def minimize(
    interpretation: Interpretation, *, pure: bool = False, short_maps: bool = True, least: bool = True
) -> Interpretation:
    """Proved before it is returned. Raises DemandError, with a heavy cycle, if the growth is exponential.

    An interpretation that never has an element becomes one without components. Where tests on values leave the degree
    in doubt, this raises LimitError, or without `least` settles for its upper bound.
    """
    with step(f"minimizing {interpretation.name}"):
        interpretation = without_sets_on_empty_word(interpretation)
        engine = interpretation.engine()
        result, layers = unproved_minimum(engine, interpretation, short_maps, least)
        is_changed = any(layer.map.graph is not layer.origin for layer in layers)
        # New variables can hide how the edges move.
        may_lose_order = is_changed and not interpretation.has_order
        if may_lose_order and _lacks_order(result) and (ordered := with_derived_ancestor(interpretation)):
            return minimize(ordered, pure=pure, short_maps=short_maps, least=least)
        if result.alphabet.is_ranked and not pure and is_changed and not any(layer.is_large for layer in layers):
            result = engine.if_cheap(partial(with_blocks_if_shorter, engine, result)) or result
        prove(engine, interpretation, result, layers)
        return pure_interpretation(result, engine, partial(prove_equivalent, engine)) if pure else result


def _lacks_order(result: Interpretation) -> bool:
    """Whether its shape has an order that is neither given nor derived."""
    is_given = not result.shape or result.has_order or result.is_transduction
    return not is_given and not with_derived_ancestor(result)


def unproved_minimum(
    engine: Engine, interpretation: Interpretation, short_maps: bool, least: bool = True
) -> tuple[Interpretation, list[Layer]]:
    """The minimized interpretation, and the layers that `prove` needs to check it."""
    questions = {each: engine.ask(each(*each.parameters), each.parameters) for each in interpretation.components}
    rate = engine.growth([(question, ()) for question in questions.values()])
    fastest = next((each for each, own in questions.items() if own.upper_degree() == rate.upper), interpretation)
    dimension = polynomial_degree(rate, f"elements of {fastest.name}", least)
    builder = _Minimizer(engine, interpretation)
    for component, question in questions.items():
        if (degree := question.upper_degree()) is None:
            continue
        parameters = component.parameters
        if short_maps and len(parameters) <= dimension and not any(variable.is_set for variable in parameters):
            builder.keep(component, question)
        else:
            builder.split(component, int(degree), short_maps)
    return builder.result(), builder.layers


class _Minimizer:
    def __init__(self, engine: Engine, original: Interpretation) -> None:
        self._engine = engine
        self._original = original
        self._names = FreshNames(component.name for component in original.components)
        self._components: dict[str, f.Predicate] = {}
        self.layers: list[Layer] = []

    def keep(self, component: f.Predicate, question: Question) -> None:
        identity = NodeMap(component, component.parameters)
        self.layers.append(Layer(component.name, component, identity, is_large=bool(question.weaker())))
        self._components[component.name] = component

    def split(self, component: f.Predicate, degree: int, short_maps: bool) -> None:
        own = component.parameters
        variables = new_variables(degree, FreshNames(variable.name for variable in own))
        query = f.Predicate(component.name, own, body_of(component))
        found = naming(self._engine, query, variables, short_maps)
        for name, part in self._parts(query, found):
            layer = Layer(name, component, part, is_large=bool(found.outline))
            values = layer.arguments(own, FreshNames(variable.name for variable in own))
            coordinates = layer.map.renamed(values)
            image: f.Formula = f.Exists(layer.map.hidden, layer.map.graph(*values))
            image = image if layer.is_large else self._simplified(image, [], coordinates)
            self._components[name] = f.Predicate(name, coordinates, image)
            self.layers.append(layer)

    def _parts(self, query: f.Predicate, found: Naming) -> Iterable[tuple[str, NodeMap]]:
        """One-to-one maps that share out the results. A large query is cut along the layers of its outline."""
        outline = found.outline if found.bound > 1 else None
        if (bound := (outline or found).bound) > MAX_LAYERS:
            message = f"{query.name} would split into {bound:,} components, past the limit of {MAX_LAYERS:,}"
            raise LimitError(message, "components")
        names = [each.name for each in numbered(query.name, bound, self._names)] if bound > 1 else [query.name]
        if not outline:
            return zip(names, peeled(found.map, names), strict=True)
        parts = []
        for name, layer in zip(names, peeled(outline.map, [f"{name}_outline" for name in names]), strict=True):
            body = body_of(query) & layer.graph(*layer.graph.parameters)
            if self._engine.may_hold(body):
                parts.append(
                    (name, NodeMap(f.Predicate(f"{name}_at", layer.graph.parameters, body), layer.coordinates))
                )
        return parts

    def result(self) -> Interpretation:
        clauses = tuple(new for clause in self._original.clauses for new in self._clauses(clause))
        components = tuple(self._components.values())
        return self._original._replace(components=components, clauses=clauses).without_false_clauses()

    def _clauses(self, clause: Clause) -> Iterator[Clause]:
        choices = [[layer for layer in self.layers if layer.origin.name == name] for name in clause.components]
        is_read = prod(map(len, choices)) <= current_options().shortened_parts
        for layers in product(*choices):
            yield self._clause(clause, layers, is_read)

    def _clause(self, clause: Clause, layers: Sequence[Layer], is_read: bool) -> Clause:
        new = carried(self._original, clause, layers)
        formula, parameters = new.formula, new.parameters
        domains = [self._components[layer.name](*own) for layer, own in zip(layers, new.tuples, strict=True)]
        if any(layer.is_large for layer in layers):
            # Both steps would compile the component.
            pass
        elif new.hidden and is_read and len(parameters) <= 2 * current_options().shortened_variables:
            formula = self._simplified(formula, domains, parameters)
        elif not self._engine.may_hold(*domains, formula):
            formula = f.FALSE
        return Clause(clause.name, tuple(layer.name for layer in layers), f.Predicate(clause.name, parameters, formula))

    def _simplified(self, formula: f.Formula, context: Sequence[f.Formula], variables: Sequence[Variable]) -> f.Formula:
        if len(variables) > 2 * current_options().shortened_variables:
            return formula
        return (
            self._engine.if_cheap(partial(equivalent_atoms, self._engine, formula, f.And(context), variables))
            or formula
        )
