"""From walking and pebble transducers to interpretations, and whether they always give an output."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from automata.marked import Value
from automata.support.budget import step
from interpretations.empty_word import with_output_on_empty_word
from interpretations.machines.failures import LOOP, NO_NODE, NO_RULE, NO_START, reason, refusal
from interpretations.machines.model import HEAD, MOVED, Machine
from interpretations.model import Interpretation
from interpretations.reachability import Location
from interpretations.simplification.pure import pure_interpretation
from interpretations.translation.configurations import RETURN, site_conditions, stuck_at
from interpretations.translation.graphs import Translator
from interpretations.translation.transducers import unfolded
from interpretations.violations import Inspection
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import Variable


class _Failure(NamedTuple):
    """Where the formula holds, the run fails in this way, in this state or else before it has any."""

    formula: f.Formula
    variables: Sequence[Variable]
    machine: Machine
    state: int | None
    kind: str

    def reason(self, result: Iterable[Value]) -> str:
        return self.kind if self.state is None else reason(self.machine, self.state, list(result), self.kind)


class TotalityCheck(Inspection):
    """Looks for an input on which the machine loops or gets stuck."""

    def __init__(self, machine: Machine) -> None:
        self.translator = Translator(machine, is_total=True)
        with step("looking for loops and missing rules"):
            super().__init__(self.translator.definitions.engine, list(self._failures()))

    def _failures(self) -> Iterator[_Failure]:
        machine, graph = self.translator.machine, self.translator.shared
        if machine.alphabet.is_words and machine.empty_output is None:
            yield _Failure(~f.Exists([HEAD], f.TRUE), (), machine, None, NO_START)
        visited, paths = self.translator.visited(graph, graph.locations, RETURN)
        conditions = site_conditions(machine)

        def at(location: Location, state: int, kind: str, condition: f.Formula) -> _Failure:
            return _Failure(all_of([visited[location], condition]), location.variables, machine, state, kind)

        for state, location in graph.states:
            yield at(location, state, NO_RULE, stuck_at(machine, state))
            own = ((site.move, condition) for site, condition in conditions.items() if site.caller == state)
            lost = any_of(condition & ~f.Exists([MOVED], machine.moves[move]) for move, condition in own)
            yield at(location, state, NO_NODE, lost)
        for location, cycle in paths.cycles.items():
            yield at(location, graph.owners[location], LOOP, cycle)


def translate_walker(machine: Machine, *, pure: bool = False) -> Interpretation:
    """A word has dimension at most one more than the pebbles. Raises DemandError if the machine can fail."""
    with step(f"translating {machine.name}"):
        translator = total_translator(machine)
        whole = walker_translation(translator)
        return pure_interpretation(whole, translator.definitions.engine) if pure else whole


def total_translator(machine: Machine) -> Translator:
    """Raises DemandError if the machine can loop or get stuck."""
    check = TotalityCheck(machine)
    if check.flaw:
        raise refusal(machine, *check.flaw)
    return check.translator


def walker_translation(translator: Translator) -> Interpretation:
    """The interpretation for a machine that is total."""
    machine = translator.machine
    whole = translator.word() if machine.shape.kind == "word" else unfolded(translator)
    output = machine.empty_output if machine.on_empty else None
    return with_output_on_empty_word(whole, output) if output else whole
