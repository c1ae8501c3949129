"""An equivalent MSO interpretation whose dimension is the degree of growth: the paper's dimension minimization.

Each component is reparameterized by a finite-to-one map. Its i-th *layer* has the i-th element of each fibre, and
becomes a new component.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product, repeat
from math import prod
from string import digits

from automata.support.budget import step
from automata.support.errors import LimitError
from interpretations.empty_word import without_sets_on_empty_word
from interpretations.inlining import body_of
from interpretations.minimization.peeling import peeled
from interpretations.minimization.proof import Layer, prove
from interpretations.model import Clause, Interpretation
from interpretations.reparameterization.node_maps import NodeMap
from interpretations.reparameterization.queries import bounded_map, numbered, polynomial_degree
from interpretations.simplification.atoms import equivalent_atoms
from interpretations.simplification.blocks import with_blocks_if_shorter
from interpretations.simplification.pure import pure_interpretation
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables

MAX_LAYERS = 1000
# The automaton of a formula on n nodes may have 2^n states.
_MOST_SIMPLIFIED_VARIABLES = 8
# A clause that splits into more clauses than this is not simplified: that is slow, and too long to read anyway.
_MOST_SIMPLIFIED_CLAUSES = 36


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
        if pure:
            result = pure_interpretation(result, engine)
        elif result.alphabet.is_ranked and any(layer.map.graph is not layer.origin for layer in layers):
            result = with_blocks_if_shorter(engine, result)
        prove(engine, interpretation, result, layers)
    return result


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
            builder.keep(component)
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

    def keep(self, component: f.Predicate) -> None:
        self.layers.append(Layer(component.name, component, NodeMap(component, component.parameters)))
        self._components[component.name] = component

    def split(self, component: f.Predicate, degree: int, short_maps: bool) -> None:
        name, own = component.name, component.parameters
        variables = _new_variables(degree, FreshNames(variable.name for variable in own))
        found = bounded_map(self._engine, f.Predicate(name, own, body_of(component)), variables, short_maps)
        if found.bound > MAX_LAYERS:
            message = f"{name} would split into {found.bound:,} components, past the limit of {MAX_LAYERS:,}"
            raise LimitError(message, "components")
        names = [each.name for each in numbered(name, found.bound, self._names)] if found.bound > 1 else [name]
        for layer in map(Layer, names, repeat(component), peeled(found, names)):
            values = _arguments(layer, own, FreshNames(variable.name for variable in own))
            coordinates = layer.map.renamed(values)
            image = self._simplified(f.Exists(layer.map.hidden, layer.map.graph(*values)), [], coordinates)
            self._components[layer.name] = f.Predicate(layer.name, coordinates, image)
            self.layers.append(layer)

    def result(self) -> Interpretation:
        clauses = tuple(new for clause in self._original.clauses for new in self._clauses(clause))
        components = tuple(self._components.values())
        return self._original._replace(components=components, clauses=clauses).without_false_clauses()

    def _clauses(self, clause: Clause) -> Iterator[Clause]:
        choices = [[layer for layer in self.layers if layer.origin.name == name] for name in clause.components]
        is_read = prod(map(len, choices)) <= _MOST_SIMPLIFIED_CLAUSES
        for layers in product(*choices):
            yield self._clause(clause, layers, is_read)

    def _clause(self, clause: Clause, layers: Sequence[Layer], is_read: bool) -> Clause:
        """The original's variables keep their names, so its formula needs no renaming."""
        formula = body_of(clause.predicate)
        used = set(free_variables(formula))
        fresh = FreshNames(variable.name for variable in clause.predicate.parameters)
        parameters: list[Variable] = []
        hidden: list[Variable] = []
        links: list[f.Formula] = []
        domains: list[f.Formula] = []
        for layer, (_, own) in zip(layers, self._original.arguments(clause), strict=True):
            values = _arguments(layer, own, fresh)
            coordinates = layer.map.renamed(values)
            parameters += coordinates
            domains.append(self._components[layer.name](*coordinates))
            if not used.isdisjoint(gone := [variable for variable in own if variable not in coordinates]):
                hidden += gone
                links.append(layer.map.graph(*values))
        if hidden:
            formula = f.Exists(hidden, f.And([*links, formula]))
        if hidden and is_read and len(parameters) <= _MOST_SIMPLIFIED_VARIABLES:
            formula = self._simplified(formula, domains, parameters)
        elif not self._engine.may_hold(*domains, formula):
            formula = f.FALSE
        return Clause(clause.name, tuple(layer.name for layer in layers), f.Predicate(clause.name, parameters, formula))

    def _simplified(self, formula: f.Formula, context: Sequence[f.Formula], variables: Sequence[Variable]) -> f.Formula:
        if len(variables) > _MOST_SIMPLIFIED_VARIABLES:
            return formula
        return equivalent_atoms(self._engine, formula, f.And(context), variables) or formula


def _arguments(layer: Layer, own: Sequence[Variable], fresh: FreshNames) -> list[Variable]:
    """Names for the parameters of the layer's graph, given those of the original component."""
    return [*own, *_new_variables(len(layer.map.graph.parameters) - len(own), fresh)]


def _new_variables(count: int, fresh: FreshNames) -> tuple[Variable, ...]:
    """Node variables with an unused initial if one is left, so that each element of a clause has its own."""
    used = {name.rstrip(digits) for name in fresh.taken}
    return numbered(next((stem for stem in "xyzuvw" if stem not in used), "z"), count, fresh)
