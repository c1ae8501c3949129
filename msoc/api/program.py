"""MONA programs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from automata import marked
from automata.structures import Structure, Words
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import picklable
from automata.trees import Tree
from msoc.api.answers import Check, Example
from msoc.api.compiled import Compiled
from msoc.api.kinds import SubjectKind
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.mona import program
from msoc.mona.decision import Decision, decide, structure_of

if TYPE_CHECKING:
    from msoc.api.dfa import Dfa
    from msoc.api.trees import TreeLike
    from msoc.engine.questions import Question


@picklable
class MonaProgram(Compiled):
    """A program in MONA's language. In the modes m2l-str and m2l-tree, it is also a query on its free variables."""

    _kind = SubjectKind.PROGRAM
    # Trees may have any labels.
    _ranks = None

    def __init__(self, translated: program.MonaProgram, name: str) -> None:
        """Internal: use `load` or `parse`."""
        self.name = name
        self.mode = translated.mode
        self.variables = tuple(free.variable.name for free in translated.variables)
        self.warnings = translated.warnings
        self._program = translated

    def check(self) -> Check:
        """Whether the program is valid, satisfiable or unsatisfiable, with a smallest example and counterexample."""
        with step("checking the program"):
            return _check(decide(self._program, self._new_engine()))

    def verifications(self) -> list[tuple[str, Check]]:
        """The title and the answer of each `verify` declaration."""
        with step("checking the program's verify declarations"):
            goals = self._program.verifications
            return [(goal.title, _check(decide(self._program, self._new_engine(), goal))) for goal in goals]

    def dfa(self) -> Dfa:
        """The minimal automaton of the examples of a program on words, as `msoc mona -u -w` prints it."""
        from msoc.api.dfa import Dfa
        from msoc.mona.goals import Goal

        if self._program.on_trees:
            advice = 'compile("mso") writes its automaton with guards'
            raise InputError(f"a {self.mode} program has no automaton on words", advice=advice)
        with step("compiling the program"):
            goal = Goal(self._program, self._new_engine())
            names = tuple(free.variable.name for free in goal.variables)
            return Dfa(goal.machine(unrestricted=True), names, any(self._is_boolean))

    def examples_by_size(self, largest: int) -> list[int]:
        """At index n, the number of examples with n positions: words or trees, with values for the variables."""
        from growth.markings import markings_by_size

        with step("counting the examples"):
            self._require_finite()
            padded = self._padded_automaton()
            counts = markings_by_size(padded.within_last_variable(self._finite_structure), largest)
            # An empty example still has a node, which carries the Booleans.
            counts[0] = markings_by_size(padded.within_last_variable(self._finite_structure, is_empty=True), 1)[1]
            return counts

    def __repr__(self) -> str:
        return f"<MonaProgram {self.name}: {self.mode}>"

    def _new_engine(self) -> Engine:
        return Engine(structure_of(self._program))

    @property
    def _is_finite(self) -> bool:
        return self.mode.startswith("m2l")

    @property
    def _finite_structure(self) -> Structure:
        return Structure() if self._program.on_trees else Words()

    @cached
    def _automaton(self) -> marked.MarkedAutomaton:
        padded = self._padded_automaton()
        return padded.within_last_variable(self._finite_structure) if self._is_finite else padded

    def _padded_automaton(self) -> marked.MarkedAutomaton:
        translated, node = self._program, Variable("node")
        # Only the root's mark gives a Boolean its value, so that other marks would count a result twice.
        booleans = [
            f.Forall([node], f.Atom("in", node, free.variable) >> f.Atom("root", node))
            for free in translated.variables
            if free.order == 0
        ]
        with step("compiling the program"):
            formula = f.And([translated.assumption, translated.claim, *booleans])
            return self._new_engine().automaton(formula, [free.variable for free in translated.tracks])

    def _require_finite(self) -> None:
        if not self._is_finite:
            what = "the infinite binary tree" if self._program.on_trees else "all natural numbers"
            cause = f"a {self.mode} program speaks of {what}, so it has no input to count on or to grow with"
            raise InputError(cause, advice=f"use the mode {'m2l-tree' if self._program.on_trees else 'm2l-str'}")

    @cached
    def _question(self) -> Question:
        self._require_finite()
        automaton = self._automaton
        variables = list(map(Variable, automaton.names, automaton.is_set))
        question = Engine(automaton.structure).ask(f.Recognized(automaton, variables), variables, is_alone=True)
        question.compiled = automaton
        return question

    def _read(self, tree: TreeLike) -> Tree:
        from msoc.api.trees import as_tree

        return as_tree(tree, self._ranks)

    def _lettered(self, tree: Tree) -> Tree:
        """Only the shape counts, but for the label `right`, which makes an only child the right one."""
        names = ("leaf", "left", "both") if self._program.on_trees else ("last", "next")
        if (most := max(tree.arities)) >= len(names):
            cause = f"node {tree.arities.index(most)} has {most} children, but {self.mode} allows {len(names) - 1}"
            raise InputError(cause, advice=f"write the input with the letters {self._automaton.structure.alphabet}")
        right = ("right", 1) if self._program.on_trees else None
        return Tree.from_preorder(node if node == right else (names[node[1]], node[1]) for node in tree.preorder())

    @property
    def _is_boolean(self) -> tuple[bool, ...]:
        return tuple(free.order == 0 for free in self._program.variables)


def _check(decision: Decision) -> Check:
    example, counterexample = (None if found is None else Example(None, dict(found)) for found in decision[1:])
    return Check(decision.verdict, example, counterexample)
