"""The automaton and the least examples of a formula, as MONA shows them.

MONA gives the `allpos` or `lastpos` variable no track: the word or tree itself is its value. Words and trees may be
empty there.
"""

from __future__ import annotations

from typing import NamedTuple

from _msoc_kernel import dfa as kernel
from _msoc_kernel import mona
from automata.guards import NEVER, bit
from automata.marked import MarkedAutomaton, MarkedTree
from automata.support.budget import Budget, step
from automata.trees import Tree
from msoc.engine.engine import Engine
from msoc.logic.formulas import TRUE, Atom, Exists, Forall, Formula
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.mona.program import Export, MonaProgram, Verification
from msoc.mona.relations import PREFIX_CLOSED

# The verdicts of states, as MONA's files have them.
ACCEPTING, DONT_CARE, REJECTING = 1, 0, -1


class LeastExample(NamedTuple):
    """`tree` is None for a word, and for the empty tree.

    A value is a Boolean, or the marked positions in order: of a tree, by their numbers in preorder.
    """

    size: int
    tree: Tree | None
    values: list[bool | list[int]]


class Goal:
    """The main formula of a program, or one that it verifies or exports. `variables` are those that have a track."""

    def __init__(self, program: MonaProgram, engine: Engine, part: Verification | Export | None = None) -> None:
        goal, declared = part or program, (part if isinstance(part, Export) else program).variables
        self.variables = [free for free in declared if free.variable != program.lastpos]
        self._engine = engine
        self._assumption, self._claim, word = goal.assumption, goal.claim, program.allpos
        if program.lastpos and len(self.variables) < len(declared):
            word = word or Variable(f"{SERIAL_MARK}positions", True)
            self._assumption = PREFIX_CLOSED(word) & _at_last(program.lastpos, word, goal.assumption)
            self._claim = _at_last(program.lastpos, word, goal.assumption & goal.claim)
        self._tracks = [free.variable for free in self.variables] + ([word] if word else [])
        # In MONA's encoding: the automata of the examples, and of the words on which the formula is defined.
        self._automata: tuple[kernel.Dfa, kernel.Dfa] | None = None

    def machine(self, unrestricted: bool) -> mona.Machine:
        """For words. If `unrestricted`, it rejects where the formula is undefined."""
        with step("compiling the program") as budget:
            if not self._automata:
                defined = self._reencoded(self._assumption)
                # Often the assumption only says that the variables lie in the word. A product with it is then wasted.
                if mona.machine(budget, defined, None).verdicts()[1:] == [ACCEPTING]:
                    self._automata = self._reencoded(self._claim, care=self._assumption), defined
                else:
                    self._automata = self._reencoded(self._assumption & self._claim), defined
            accepted, defined = self._automata
            return mona.machine(budget, accepted, None if unrestricted else defined)

    def size(self, unrestricted: bool) -> tuple[int, int]:
        """The states and the diagram nodes. On words they are MONA's own. On trees they are those of our encoding."""
        if self._engine.structure.is_word:
            machine = self.machine(unrestricted)
            return len(machine.verdicts()), machine.node_count()
        dfa = self._engine.automaton(self._assumption & self._claim, self._tracks).dfa
        return dfa.state_count, dfa.node_count

    def example(self, truth: bool) -> LeastExample | None:
        """An example, or a counterexample. Unless `machine` was called, it may do without the whole automaton."""
        with step("looking for a least example") as budget:
            if self._automata:
                return self._from_letters(mona.shortest_word(budget, *self._automata, truth))
            formula = self._assumption & (self._claim if truth else ~self._claim)
            if any(free.order == 1 for free in self.variables):
                return self._from_tree(self._engine.example(formula, self._tracks))
            automaton = self._engine.automaton(formula, self._tracks)
            found = automaton.example()
            # Our trees have a node at least. One without marks stands for the empty tree too.
            if found and len(found.tree) == 1 and (unmarked := self._without_marks(automaton, budget).example()):
                return LeastExample(0, None, self._values(unmarked))
            return self._from_tree(found)

    def _reencoded(self, formula: Formula, care: Formula = TRUE) -> kernel.Dfa:
        automaton = self._engine.automaton(formula, self._tracks, care)
        with step("putting the variables in their order of declaration") as budget:
            return mona.reencoded(budget, automaton.dfa, automaton.tracks, [free.order for free in self.variables])

    def _from_letters(self, letters: list[list[int]]) -> LeastExample | None:
        marks: list[list[int]] = [[] for _ in self.variables]
        for position, ones in enumerate(letters, -1):
            for variable in ones:
                marks[variable].append(position)
        values = [own if free.order else bool(own) for free, own in zip(self.variables, marks, strict=True)]
        return LeastExample(len(letters) - 1, None, values) if letters else None

    def _from_tree(self, found: MarkedTree | None) -> LeastExample | None:
        is_word = self._engine.structure.is_word
        return found and LeastExample(len(found.tree), None if is_word else found.tree, self._values(found))

    def _values(self, found: MarkedTree) -> list[bool | list[int]]:
        # A word has its last position at the root.
        numbers = range(len(found.tree))[:: -1 if self._engine.structure.is_word else 1]
        marks = [sorted(numbers[node] for node in ((v,) if isinstance(v, int) else v)) for v in found.values]
        return [own if free.order else 0 in own for free, own in zip(self.variables, marks, strict=False)]

    def _without_marks(self, whole: MarkedAutomaton, budget: Budget) -> MarkedAutomaton:
        """Reads every set as empty, and the Booleans as they are."""
        booleans = {index for index, free in enumerate(self.variables) if not free.order}
        guards = [bit(level) if index in booleans else NEVER for level, index in enumerate(whole.tracks)]
        dfa = kernel.with_rejecting_sink(budget, kernel.substitute(budget, whole.dfa, guards, len(guards)), False)
        return whole.with_dfa(dfa)


def _at_last(last: Variable, word: Variable, formula: Formula) -> Formula:
    position = Variable(f"{SERIAL_MARK}position", False)
    is_last = Atom("in", last, word) & Forall([position], Atom("in", position, word) >> Atom("<=", position, last))
    return Exists([last], is_last & formula)
