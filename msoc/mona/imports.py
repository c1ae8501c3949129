"""Reads `import`: an automaton on words in MONA's external format, as `export` and `mona -xw` write it."""

from __future__ import annotations

import os
import re
from array import array
from typing import NamedTuple

from _msoc_kernel import mona as kernel
from automata.marked import MarkedAutomaton
from automata.structures import Naturals
from automata.support.budget import Budget
from automata.support.errors import InputError
from automata.support.source import Source
from msoc.logic.folding import all_of, any_of, negation
from msoc.logic.formulas import FALSE, TRUE, Formula, Predicate, Recognized
from msoc.logic.limits import require_few_variables
from msoc.logic.problems import counted
from msoc.logic.terms import Variable
from msoc.mona.goals import ACCEPTING, REJECTING
from msoc.mona.relations import HOLDS

_LEAF = -1


class ExternalDfa(NamedTuple):
    """A node is a variable with its low and high node, or _LEAF with a state. `behaviour` has each state's node."""

    names: list[str]
    orders: list[int]
    initial: int
    verdicts: list[int]
    behaviour: list[int]
    nodes: list[tuple[int, int, int]]

    def after_zeros(self, state: int) -> int:
        variable, low, _ = self.nodes[self.behaviour[state]]
        while variable != _LEAF:
            variable, low, _ = self.nodes[low]
        return low


def read_external_dfa(source: Source, budget: Budget) -> ExternalDfa:
    if source.text.split(maxsplit=2)[:2] != ["MONA", "DFA"]:
        raise source.error(0, "expected 'MONA DFA'", "only automata on words can be imported")
    offset = source.text.index("DFA") + 3

    def field(name: str, words: str, count: int) -> list[str]:
        nonlocal offset
        budget.poll()
        found = re.compile(rf"\s*({name}:)({words})").match(source.text, offset)
        if not found:
            raise source.error(len(source.text) - len(source.text[offset:].lstrip()), f"expected '{name}:'")
        offset, values = found.end(), found[2].split()
        if len(values) != count:
            raise source.error(found.start(1), f"expected {counted(count, 'value')} here, not {len(values)}")
        return values

    def numbers(name: str, count: int, least: int = 0, most: int = 2**30) -> list[int]:
        start, values = source.text.find(name, offset), field(name, r"[-0-9\s]*", count)
        try:
            if all(least <= int(value) <= most for value in values):
                return list(map(int, values))
        except ValueError:
            pass
        raise source.error(start, f"the values here must be numbers from {least} to {most}")

    [variables] = numbers("number of variables", 1)
    require_few_variables(variables + 1)
    names, orders = field("variables", ".*", variables), numbers("orders", variables, most=2)
    [states] = numbers("states", 1, least=1)
    [initial], [size] = numbers("initial", 1, most=states - 1), numbers("bdd nodes", 1, least=1)
    verdicts, behaviour = numbers("final", states, REJECTING, ACCEPTING), numbers("behaviour", states, most=size - 1)
    start, flat = source.text.find("bdd", offset), numbers("bdd", 3 * size, _LEAF)
    if source.text[offset:].split()[:1] != ["end"]:
        raise source.error(offset, "expected 'end'")
    nodes = list(zip(flat[0::3], flat[1::3], flat[2::3], strict=True))
    for number, (variable, *children) in enumerate(nodes):
        budget.poll()
        if variable == _LEAF:
            is_sound = 0 <= children[0] < states
        else:
            is_sound = variable < variables and all(
                0 <= c < size and not 0 <= nodes[c][0] <= variable for c in children
            )
        if not is_sound:
            raise source.error(start, f"node {number} refers to something that does not exist, or is out of order")
    return ExternalDfa(names, orders, initial, verdicts, behaviour, nodes)


class Import:
    """The file of an `import`, as predicates with a set for each of its variables, after one for all positions of the
    word if it `reads_positions`. The automaton's first letter reads the Booleans, which becomes a case distinction.
    """

    def __init__(self, program: Source, offset: int, name: str, budget: Budget) -> None:
        self._dfa = dfa = read_external_dfa(_opened(program, offset, name), budget)
        self._budget = budget
        self.names, self.orders = dfa.names, dfa.orders
        # An automaton from m2l-str can tell a word from the same word with zeros appended. It must stop at the end.
        entered = {state for variable, state, _ in dfa.nodes if variable == _LEAF}
        self.reads_positions = any(dfa.verdicts[dfa.after_zeros(state)] != dfa.verdicts[state] for state in entered)
        variables = [Variable(f"X{index}") for index in range(len(dfa.names))]
        self._booleans = {index: HOLDS(each) for index, each in enumerate(variables) if not dfa.orders[index]}
        self._sets = {index: each for index, each in enumerate(variables) if dfa.orders[index]}
        self._word = [Variable("Positions")] if self.reads_positions else []
        self._bottom_up = sorted(range(len(dfa.nodes)), key=lambda n: (dfa.nodes[n][0] != _LEAF, -dfa.nodes[n][0]))
        self._nodes, self._transitions = self._diagrams()
        self.accepts = Predicate("imported", [*self._word, *variables], self._reaches({ACCEPTING}))
        self.is_defined = Predicate("defined", [*self._word, *variables], self._reaches({ACCEPTING, REJECTING}))

    def _diagrams(self) -> tuple[array[int], array[int]]:
        """As the kernel takes them: the edge 2n is the node n, and 2q + 1 the state q. The word is the first track."""
        levels = {index: level for level, index in enumerate(self._sets, len(self._word))}
        nodes, edges = array("I"), [0] * len(self._dfa.nodes)

        def branch(level: int, low: int, high: int) -> int:
            nodes.extend((level, low, high))
            return 2 * (len(nodes) // 3 - 1)

        for number in self._bottom_up:
            self._budget.poll()
            variable, low, high = self._dfa.nodes[number]
            if variable == _LEAF:
                edges[number] = 2 * low + 1
            else:
                edges[number] = branch(levels[variable], edges[low], edges[high]) if variable in levels else edges[low]
        transitions = [edges[number] for number in self._dfa.behaviour]
        if self._word:
            transitions = [branch(0, 2 * state + 1, edge) for state, edge in enumerate(transitions)]
        return nodes, array("I", transitions)

    def _reaches(self, verdicts: set[int]) -> Formula:
        """Holds where the automaton ends with one of these verdicts."""
        dfa = self._dfa
        accepting = [state for state, verdict in enumerate(dfa.verdicts) if verdict in verdicts]
        first_letter = {dfa.behaviour[dfa.initial]}
        for number in reversed(self._bottom_up):
            variable, low, high = dfa.nodes[number]
            if number in first_letter and variable != _LEAF:
                first_letter.update((low, high) if variable in self._booleans else (low,))
        formulas: dict[int, Formula] = {}
        for number in filter(first_letter.__contains__, self._bottom_up):
            variable, low, high = dfa.nodes[number]
            if variable == _LEAF:
                formulas[number] = self._accepted_from(low, accepting)
            elif holds := self._booleans.get(variable):
                cases = (holds, formulas[high]), (negation(holds), formulas[low])
                formulas[number] = any_of(map(all_of, cases))
            else:
                formulas[number] = formulas[low]
        return formulas[dfa.behaviour[dfa.initial]]

    def _accepted_from(self, start: int, accepting: list[int]) -> Formula:
        sets = [*self._word, *self._sets.values()]
        if not sets:
            return TRUE if start in accepting else FALSE
        dfa = kernel.word_automaton(self._budget, self._nodes, self._transitions, accepting, start, len(sets))
        names, tracks = tuple(each.name for each in sets), tuple(range(len(sets)))
        return Recognized(MarkedAutomaton(Naturals(), dfa, names, (True,) * len(sets), tracks), sets)


def _opened(program: Source, offset: int, name: str) -> Source:
    """From the working directory, where `export` writes, or else from the folder of the program."""
    for path in (name, os.path.join(os.path.dirname(program.name), name)):
        if os.path.isfile(path):
            try:
                return Source.read(path)
            except InputError as error:
                raise error if error.place else program.error(offset, error.cause, error.advice) from None
    raise program.error(offset, f"cannot import {name}: there is no such file")
