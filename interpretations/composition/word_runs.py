"""Asks an MSO formula of the word that a pebble transducer writes, by running the formula's automaton alongside it.

The formula's free variables are configurations that write a letter. Each configuration is paired with the state of the
automaton on the word so far, and the formula holds if the first pair leads to an end with a final state. For "the word
has even length", each location has two copies, and every step that writes goes from one to the other.

A transition that reads a variable's mark may be taken only at that variable's configuration. The others need no test:
a run that accepts has read every mark once, and no configuration comes twice.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from automata.alphabet import Alphabet
from automata.support.budget import step
from automata.tables import Tables
from growth.digraphs import reachable
from interpretations.inlining import applied, some
from interpretations.machines.model import MOVED
from interpretations.model import Element
from interpretations.reachability import GraphStep, Location, Reachability
from interpretations.translation.configurations import SILENT
from interpretations.translation.graphs import Translator
from interpretations.view import variables_of
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, negation
from msoc.logic.terms import Variable

# A location, and the automaton's state before its letter.
_Pair = tuple[Location, str]
# The location of a free variable, and names for its nodes.
_Mark = tuple[Location, Sequence[Variable]]


class WordRuns:
    """The translator's machine is total, and writes words over `alphabet`. The answers are for nonempty inputs."""

    def __init__(self, translator: Translator, alphabet: Alphabet) -> None:
        self._graph, self._named = translator.shared, translator.definitions.named
        self._engine = Engine(alphabet)
        self._locations = {location.name: location for location in self._graph.letters}
        self._exits: dict[Location, list[tuple[int, GraphStep]]] = {each: [] for each in self._graph.locations}
        for kind, steps in self._graph.steps.items():
            for each in steps:
                self._exits[each.source].append((kind, each))
        self._acceptance = cache(self._find_acceptance)
        self._is_last = cache(self._find_last)

    def __call__(self, formula: f.Formula, variables: Sequence[Variable], elements: Sequence[Element]) -> f.Formula:
        """`elements` are those of the machine's translation, one for each of the formula's free variables."""
        names = tuple(element.component.name for element in elements)
        if not self._locations.keys() >= set(names):
            # The element exists on the empty word only.
            return f.FALSE
        return applied(self._acceptance(formula, tuple(variables), names), *variables_of(elements))

    def _find_acceptance(
        self, formula: f.Formula, variables: tuple[Variable, ...], names: tuple[str, ...]
    ) -> f.Predicate:
        marks: list[_Mark] = []
        parameters: list[Variable] = []
        for location in map(self._locations.__getitem__, names):
            marks.append((location, [Variable(f"o{len(parameters) + at + 1}") for at in range(location.width)]))
            parameters += marks[-1][1]
        tables = Tables(self._engine.automaton(formula, variables))
        with step("running an automaton along a walker"):
            return f.Predicate("accepted", parameters, self._accepts(tables, marks) if tables.start else f.FALSE)

    def _accepts(self, tables: Tables, marks: list[_Mark]) -> f.Formula:
        assert tables.start
        moves: dict[str, list[tuple[tuple[str, ...], list[_Mark], str]]] = {}
        for letters, children, guard, target in tables.transitions():
            if letters:
                # The states of a minimal automaton leave the guard just one marking.
                read = [mark for mark, is_read in zip(marks, next(tables.markings(guard)), strict=True) if is_read]
                moves.setdefault(children[0], []).append((letters, read, target))
        links: dict[_Pair, list[tuple[_Pair | None, f.Formula]]] = {}

        def successors(pair: _Pair) -> list[_Pair]:
            location, state = pair
            writing = [
                (self._writes(location, letters, read), target) for letters, read, target in moves.get(state, ())
            ]
            links[pair] = [link for link in self._links(pair, writing, tables.final) if link[1] is not f.FALSE]
            return [target for target, _ in links[pair] if target]

        origin, accepted, first = Location("start", 0), Location("end", 0), (self._graph.first, tables.start)
        copies = {pair: Location(f"{pair[0].name}_{pair[1]}", pair[0].width) for pair in reachable([first], successors)}
        steps = [GraphStep(origin, copies[first], f.Atom("root", MOVED))]
        for pair, own in links.items():
            steps += (GraphStep(copies[pair], copies[target] if target else accepted, link) for target, link in own)
        return Reachability(steps, copies.values(), self._named).leads(origin, accepted)

    def _links(
        self, pair: _Pair, writing: list[tuple[f.Formula, str]], final: list[str]
    ) -> Iterator[tuple[_Pair | None, f.Formula]]:
        """The steps from a pair, with None for acceptance. `writing` has the condition for each next state."""
        location, state = pair
        for kind, (_, target, formula) in self._exits[location]:
            for condition, following in [(f.TRUE, state)] if kind == SILENT else writing:
                yield (target, following), all_of([condition, formula])
        endings = [condition for condition, following in writing if following in final]
        if state in final:
            endings.append(negation(any_of(self._graph.letters.get(location, {}).values())))
        yield None, all_of([self._is_last(location), any_of(endings)])

    def _writes(self, location: Location, letters: Sequence[str], marks: list[_Mark]) -> f.Formula:
        """The configuration writes one of these letters, and is that of each of these variables."""
        if any(own is not location for own, _ in marks):
            return f.FALSE
        written = self._graph.letters.get(location, {})
        places = (f.Atom("=", *pair) for _, nodes in marks for pair in zip(location.variables, nodes, strict=True))
        return all_of([any_of(written.get(letter, f.FALSE) for letter in letters), *places])

    def _find_last(self, location: Location) -> f.Formula:
        """No step leads on from the configuration."""
        onward = (
            some(each.target.as_target(each.kept)[each.kept :], each.formula) for _, each in self._exits[location]
        )
        return self._named(f"{location.name}_ends", negation(any_of(onward)))
