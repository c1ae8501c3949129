"""The map that is finite-to-one on every query of polynomial growth: a result goes to the critical nodes of its run.

A state q owns deg(q) *slots*. A transition joins the slots of its children in order and fills the rest with the node
at hand, and the root pads them up to the degree k. Slot i is the node z_i. The slots determine the critical nodes up to
boundedly many choices, so the fibres are bounded.

A helper node is no node of the input, so its slots go to its left child. Each node is the left child of at most one
helper, whereas giving them to the real parent would multiply the bound by rank^k.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from automata.atoms import Atoms
from automata.counting import Counting
from automata.guards import ALWAYS, NEVER, Guards, bit
from automata.marked import MarkedAutomaton
from automata.structures import NIL, BinaryRule
from automata.support.budget import step
from automata.tables import GuardedTransition, Tables
from growth.degree import find_growth
from interpretations.reparameterization.node_maps import NodeMap
from interpretations.simplification.run_formulas import run_predicate
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.decompile import decompile
from msoc.logic.terms import Variable

# A state of the query, or None for an absent child, and the interval of slots that are filled in its subtree.
_State = tuple[str | None, int, int]


def with_slots(engine: Engine, partial: NodeMap, names: Sequence[Variable]) -> NodeMap:
    """A finite-to-one map with more coordinates, `names`, which are as many as the degree of the fibres so far."""
    graph, fibres = partial.graph, Counting(engine.automaton_of(partial.graph), partial.given)
    automaton = _slot_automaton(fibres.automaton, find_growth(fibres.weighted).state_degrees, names)
    # Unranked trees have no blocks.
    write = decompile if automaton.structure.alphabet.is_ranked else run_predicate
    slots = write(automaton, f"{graph.name}_slots")
    rule = slots(*slots.parameters)
    return NodeMap(f.Predicate(graph.name, (*graph.parameters, *names), rule), (*partial.coordinates, *names), rule)


def _slot_automaton(
    automaton: MarkedAutomaton, state_degrees: Sequence[int | None], names: Sequence[Variable]
) -> MarkedAutomaton:
    """The graph of the map. Its variables are `names`, for the slots, then the query's in the order of their tracks.

    Before minimization it has O(k) times the query's transitions.
    """
    structure, count = automaton.structure, len(automaton.names)
    with step("assigning nodes to the results") as budget:
        atoms = Atoms(structure, budget)
        slots = _Slots(Tables(automaton), state_degrees, atoms.guards(len(names) + count), len(names))
        rules: list[BinaryRule] = [*slots.first_rules]
        for move in slots.moves:
            budget.poll()
            rules += slots.rules(move)
        dfa = atoms.build(budget, slots.guards, rules, slots.final)
    variables = [*names, *(Variable(automaton.names[v], automaton.is_set[v]) for v in automaton.tracks)]
    all_names, is_set = tuple(v.name for v in variables), tuple(v.is_set for v in variables)
    return MarkedAutomaton(structure, dfa, all_names, is_set, tuple(range(len(variables))))


class _Slots:
    """The tracks of the slots come first, then those of the query in their order."""

    def __init__(self, tables: Tables, state_degrees: Sequence[int | None], guards: Guards, degree: int) -> None:
        self._owned = owned = {None: 0} | {name: state_degrees[state] or 0 for state, name in tables.names.items()}
        self._degree = degree
        self._structure = structure = tables.automaton.structure
        self.guards = guards
        self.moves = tables.transitions()
        self._numbers: dict[_State, int] = {(None, 0, 0): NIL}
        self.first_rules: list[BinaryRule] = []
        if structure.is_word:
            self.first_rules.append((NIL, NIL, structure.helper_guard(), self._number(tables.start, 0, 0)))
        else:
            self._numbers[tables.start, 0, 0] = NIL
        self.final = [self._number(state, 0, degree) for state in tables.final]

        levels = {v: level for level, v in enumerate(tables.automaton.tracks, structure.letter_bits + degree)}
        self._marks = {NEVER: NEVER, ALWAYS: ALWAYS}
        for guard, (variable, unmarked, marked) in tables.tests.items():
            self._marks[guard] = guards.choose(bit(levels[variable]), self._marks[marked], self._marks[unmarked])

        # How many slots a subtree may fill: those of its state, or more as the root or the left child of a helper.
        self._lengths = {state: {own} for state, own in owned.items()}
        for state in tables.final:
            self._lengths[state].add(degree)
        for move in self.moves:
            if not move.letters:
                self._lengths[move.children[0]].add(owned[move.target] - owned[move.children[1]])

    def rules(self, move: GuardedTransition) -> Iterator[BinaryRule]:
        guards, structure, degrees = self.guards, self._structure, self._owned
        left, right = (*move.children, None, None)[:2]
        label = guards.all_of([structure.letter_guard(guards, move.letters), self._marks[move.guard]])
        for length in self._lengths[move.target]:
            for start in range(self._degree - length + 1 if length else 1):
                end = start + length
                if move.letters:
                    middle, own = start + degrees[left], start + degrees[left] + degrees[right]
                    filled = guards.spells(structure.letter_bits, (own <= slot < end for slot in range(self._degree)))
                    guard = guards.all_of([label, filled])
                else:
                    middle, own, guard = end - degrees[right], end, structure.helper_guard()
                children = self._number(left, start, middle), self._number(right, middle, own)
                yield *children, guard, self._number(move.target, start, end)

    def _number(self, state: str | None, start: int, end: int) -> int:
        return self._numbers.setdefault((state, start, end) if start < end else (state, 0, 0), len(self._numbers))
