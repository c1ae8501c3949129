"""Reads `import`: an automaton on words in MONA's external format, as `export` and `mona -xw` write it."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Callable, Sequence
from typing import NamedTuple

from _msoc_kernel import mona as kernel
from automata.marked import MarkedAutomaton
from automata.structures import Naturals
from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.source import Source, did_you_mean
from msoc.logic.formulas import FALSE, TRUE, Formula, Predicate, Recognized
from msoc.logic.limits import require_few_variables
from msoc.logic.problems import counted
from msoc.logic.terms import Variable
from msoc.mona.claims import Claim, merged
from msoc.mona.goals import ACCEPTING, REJECTING
from msoc.mona.operators import Meaning, Operators
from msoc.mona.syntax import Node
from msoc.mona.terms import Value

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


def imported(operators: Operators, node: Node, meanings: Sequence[Meaning], word: Callable[[], Variable]) -> Claim:
    """The meaning of an `import` node, from those of its arguments. `word` gives the variable for all positions."""
    if operators.on_trees:
        raise operators.error(node, "'import' is supported only in the modes ws1s and m2l-str")
    with step(f"importing {node.text}") as budget:
        dfa = read_external_dfa(_opened(operators, node), budget)
        given: dict[str, tuple[Node, Meaning]] = {}
        for part, meaning in zip(node.parts, meanings, strict=True):
            if part.text not in dfa.names:
                raise operators.error(
                    part, f"{node.text} has no variable '{part.text}'", did_you_mean(part.text, dfa.names)
                )
            if part.text in given:
                raise operators.error(part, f"'{part.text}' is given twice")
            given[part.text] = (part.parts[0], meaning)
        for name in dfa.names:
            if name not in given:
                raise operators.error(node, f"the variable '{name}' of {node.text} is not given", f"add {name} -> ...")
        return _Import(operators, dfa, [given[name] for name in dfa.names], word, budget).claim()


def _opened(operators: Operators, node: Node) -> Source:
    """From the working directory, where `export` writes, or else from the folder of the program."""
    for path in (node.text, os.path.join(os.path.dirname(operators.source.name), node.text)):
        if os.path.isfile(path):
            try:
                return Source.read(path)
            except InputError as error:
                raise error if error.place else operators.error(node, error.cause, error.advice) from None
    raise operators.error(node, f"cannot import {node.text}: there is no such file")


class _Import:
    """The first letter reads the Booleans, which becomes a case distinction. Every other variable is read as a set."""

    def __init__(
        self,
        operators: Operators,
        dfa: ExternalDfa,
        arguments: Sequence[tuple[Node, Meaning]],
        word: Callable[[], Variable],
        budget: Budget,
    ) -> None:
        self._operators, self._dfa, self._budget = operators, dfa, budget
        values = [operators.typed(*argument, order) for argument, order in zip(arguments, dfa.orders, strict=True)]
        self._guards = merged(value.guards for value in values)
        self._booleans = {index: value.formula for index, value in enumerate(values) if isinstance(value, Claim)}
        self._sets = {
            index: value if value.term.is_set else operators.terms.collection([value])
            for index, value in enumerate(values)
            if not isinstance(value, Claim)
        }
        # An automaton from m2l-str can tell a word from the same word with zeros appended. It must stop at the end.
        entered = {state for variable, state, _ in dfa.nodes if variable == _LEAF}
        sees_the_end = any(dfa.verdicts[dfa.after_zeros(state)] != dfa.verdicts[state] for state in entered)
        self._word = [Value(word())] if sees_the_end else []
        self._bottom_up = sorted(range(len(dfa.nodes)), key=lambda n: (dfa.nodes[n][0] != _LEAF, -dfa.nodes[n][0]))
        self._nodes, self._transitions = self._diagrams()

    def claim(self) -> Claim:
        return Claim(self._reaches({ACCEPTING}), merged((self._guards, (self._reaches({ACCEPTING, REJECTING}),))))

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
        dfa, build = self._dfa, self._operators.build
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
                cases = (holds, formulas[high]), (build.negation(holds), formulas[low])
                formulas[number] = build.any_of(map(build.all_of, cases))
            else:
                formulas[number] = formulas[low]
        return formulas[dfa.behaviour[dfa.initial]]

    def _accepted_from(self, start: int, accepting: list[int]) -> Formula:
        values = [*self._word, *self._sets.values()]
        tracks = tuple(range(len(values)))
        if not tracks:
            return TRUE if start in accepting else FALSE
        dfa = kernel.word_automaton(self._budget, self._nodes, self._transitions, accepting, start, len(tracks))
        parameters = [Variable(f"X{track}") for track in tracks]
        names = tuple(parameter.name for parameter in parameters)
        automaton = MarkedAutomaton(Naturals(), dfa, names, (True,) * len(tracks), tracks)
        return self._operators.terms.call(Predicate("imported", parameters, Recognized(automaton, parameters)), *values)
