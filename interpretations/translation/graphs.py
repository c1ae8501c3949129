"""From the graph of a machine's configurations to an interpretation, whose elements are those that write a letter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import inf

from automata.support.budget import step
from automata.support.caching import cached
from growth.transducers.model import RightSide
from interpretations.inlining import applied, renamed, some
from interpretations.machines.model import HEAD, MOVED, Machine
from interpretations.model import ANCESTOR, BEFORE, Clause, Interpretation, Shape
from interpretations.partial import undefined_where
from interpretations.reachability import GraphStep, Location, Reachability, staying
from interpretations.simplification.definitions import Definitions
from interpretations.translation.attributes import attribute_grammar, has_unique_callers, split_by_frames
from interpretations.translation.configurations import (
    RETURN,
    SHORTCUT,
    SILENT,
    Configurations,
    site_conditions,
    stuck_at,
)
from interpretations.translation.frames import Frame, call_frames
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of


class Translator:
    """Builds interpretations for one deterministic machine. Where it is `stuck`, they give the leaf `undefined`."""

    def __init__(self, machine: Machine, is_total: bool = False, origin: Translator | None = None) -> None:
        """`is_total` promises that it is never stuck. If it stands for the machine of `origin`, it is where that is."""
        self.machine = machine
        self._is_total, self._origin = is_total, origin
        self.definitions: Definitions
        self.definitions = origin.definitions if origin else Definitions(Engine(machine.alphabet, *machine.formulas))
        self._start = f.Atom("root", HEAD)

    @cached
    def shared(self) -> Configurations:
        """The graph without frames."""
        return self._graph(None)

    def tree(self, most_ordered: float = inf) -> Interpretation | None:
        """The output tree, on node variables. None if nodes cannot name the call stacks and the copies of parameters.

        With more than `most_ordered` components, it has no clauses for `ancestor`.
        """
        machine = self.machine
        if not (outermost := self._frames(machine)):
            return None
        sides = (rule.side for rules in machine.rules.values() for rule in rules)
        if all(len(set(used := _parameters(side))) == len(used) for side in sides):
            return self._interpretation(self._graph(outermost), machine.shape, most_ordered)
        if not has_unique_callers(machine, outermost):
            outermost = self._frames(machine := split_by_frames(machine, outermost))
        if not outermost or not has_unique_callers(machine, outermost):
            return None
        return Translator(attribute_grammar(machine, outermost.visits), origin=self).tree(most_ordered)

    def word(self) -> Interpretation:
        """The output of a machine that writes words. Its run is one chain, so no configuration is shared."""
        return self._interpretation(self.shared, self.machine.shape)

    def dag(self) -> Interpretation:
        """An MSO transduction whose unfolding is the output. The machine must have no parameter and no pebble."""
        return self._interpretation(self.shared, self.machine.shape._replace(kind="dag"))

    @cached
    def stuck(self) -> f.Formula:
        """The sentence that some call meets no rule."""
        if self._is_total:
            return f.FALSE
        if self._origin:
            return self._origin.stuck
        lacking = {location: stuck_at(self.machine, state) for state, location in self.shared.states}
        locations = [location for location, formula in lacking.items() if formula is not f.FALSE]
        visited = self.visited(self.shared, locations, RETURN)[0] if locations else {}
        cases = any_of(some(location.variables, visited[location], lacking[location]) for location in locations)
        return self.definitions.named("stuck", cases)

    def visited(
        self, graph: Configurations, locations: Sequence[Location], left_out: int
    ) -> tuple[dict[Location, f.Formula], Reachability]:
        """The formula that the run reaches each of these locations, without steps of the kind `left_out`."""
        origin, ends = Location("start", 0), {location: location.copy() for location in locations}
        steps = [GraphStep(origin, graph.first, renamed(self._start, {HEAD: MOVED}))]
        steps += (staying(location, end) for location, end in ends.items())
        paths = self._paths(graph, steps, (kind for kind in graph.steps if kind != left_out))
        found = {}
        for location, end in ends.items():
            formula = renamed(paths.leads(origin, end), dict(zip(end.as_target(0), end.variables, strict=True)))
            found[location] = self.definitions.named(f"{location.name}_visits", formula)
        return found, paths

    def _frames(self, machine: Machine) -> Frame | None:
        with step("naming the call stacks") as budget:
            conditions = site_conditions(machine).items()
            sites = {site: all_of([condition, machine.moves[site.move]]) for site, condition in conditions}
            return call_frames(machine, sites, self._start, self.definitions, budget)

    def _graph(self, outermost: Frame | None) -> Configurations:
        with step("listing the configurations") as budget:
            return Configurations(self.machine, outermost, self.definitions, budget)

    def _paths(self, graph: Configurations, steps: list[GraphStep], kinds: Iterable[int]) -> Reachability:
        inner = [each for kind in kinds for each in graph.steps.get(kind, ())]
        return Reachability([*steps, *inner], graph.locations, self.definitions.named)

    def _interpretation(self, graph: Configurations, shape: Shape, most_ordered: float = inf) -> Interpretation:
        shortest = self.definitions.shortest
        # Where no parameter is dropped, every argument is written, and the run need not be followed to it.
        visited, _ = self.visited(graph, list(graph.letters), SHORTCUT if self._drops_parameters() else RETURN)
        components: dict[Location, f.Predicate] = {}
        for location in graph.letters:
            formula = shortest(all_of([visited[location], self._writes(graph, location)]), f.TRUE, location.variables)
            if formula is not f.FALSE:
                components[location] = f.Predicate(location.name, location.variables, formula)
        clauses = []
        for name, locations, formula in self._relations(graph, list(components), shape, most_ordered):
            arguments = [locations[0].variables, *(location.as_target(0) for location in locations[1:])]
            variables = [variable for own in arguments for variable in own]
            given = all_of(
                applied(components[location], *own) for location, own in zip(locations, arguments, strict=True)
            )
            if formula is not f.FALSE and (formula := shortest(formula, given, variables)) is not f.FALSE:
                clauses.append(
                    Clause(name, tuple(each.name for each in locations), f.Predicate(name, variables, formula))
                )
        machine = self.machine
        whole = Interpretation(machine.name, machine.alphabet, tuple(components.values()), tuple(clauses), shape)
        return self.definitions.inlined(undefined_where(self.stuck, whole))

    def _writes(self, graph: Configurations, location: Location) -> f.Formula:
        formula = any_of(graph.letters[location].values())
        return self.definitions.named(f"{location.name}_writes", formula)

    def _relations(
        self, graph: Configurations, locations: list[Location], shape: Shape, most_ordered: float
    ) -> Iterator[tuple[str, tuple[Location, ...], f.Formula]]:
        for location in locations:
            yield from ((name, (location,), formula) for name, formula in graph.letters[location].items())
        # In a word, `before` is like an edge to the only child, but it passes over letters too.
        names = [BEFORE] if shape.kind == "word" else shape.edges
        ends = {location: location.copy() for location in locations}
        starts = {(location, number): location.copy() for location in locations for number in range(1, len(names) + 1)}
        steps = [staying(location, end, self._writes(graph, location)) for location, end in ends.items()]
        for (location, number), start in starts.items():
            steps += (each._replace(source=start) for each in graph.steps.get(number, ()) if each.source is location)
        paths = self._paths(graph, steps, graph.steps if shape.kind == "word" else (SILENT, RETURN))
        for ((location, number), start), (target, end) in product(starts.items(), ends.items()):
            yield names[number - 1], (location, target), paths.leads(start, end)
        # At dimension 1, `ancestor` is derived where it is needed.
        if (
            shape.kind != "word"
            and len(locations) <= most_ordered
            and any(location.width > 1 for location in locations)
        ):
            yield from ((ANCESTOR, pair, formula) for pair, formula in self._order(graph, locations))

    def _order(
        self, graph: Configurations, locations: list[Location]
    ) -> Iterator[tuple[tuple[Location, Location], f.Formula]]:
        """For each two locations, the formula that zero or more steps lead from one to the other."""
        starts, ends = ({location: location.copy() for location in locations} for _ in range(2))
        steps = [
            each
            for location in locations
            for each in (staying(starts[location], location), staying(location, ends[location]))
        ]
        paths = self._paths(graph, steps, (kind for kind in graph.steps if kind != SHORTCUT))
        return (((one, other), paths.leads(starts[one], ends[other])) for one, other in product(locations, repeat=2))

    def _drops_parameters(self) -> bool:
        sides = [(state, rule.side) for (state, _), rules in self.machine.rules.items() for rule in rules]
        counts = {item.state: len(item.children) for _, side in sides for item in side if item.kind == "call"}
        return any(len(_parameters(side)) < counts.get(state, 0) for state, side in sides)


def _parameters(side: RightSide) -> list[int]:
    return [item.variable for item in side if item.kind == "parameter"]
