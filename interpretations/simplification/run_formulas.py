"""The plain formula that says that an automaton accepts.

It guesses the run, with each state spelled in binary by about log2(states) sets, and checks it at every node. The run
is deterministic, so projecting those sets away meets no subset of two states, and the formula compiles back in
polynomial time. For the same reason its shape matters:

- The children are spoken of by formulas in the parent alone, so that no subformula tracks three nodes.
- Node variables are passed as sets, since tracking k of them would multiply each subformula by 2^k.
- Above rank two, a second family of sets spells at each inner child the tail that starts there.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import cache
from typing import TypeVar

from automata.documents.structure import TestedTrees
from automata.documents.tests import ValueTest
from automata.marked import MarkedAutomaton
from automata.structures import LabelledTrees
from automata.support.budget import step
from automata.tables import NIL
from interpretations.simplification.rewriting import Rewriting
from msoc.logic import formulas as f
from msoc.logic.blocks import tail_lengths
from msoc.logic.decompile import decompile
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import SetLiteral, Variable
from msoc.logic.walks import FreshNames

Key = TypeVar("Key", bound=Hashable)
# That the left or the right child of the encoded node is in one of some states.
_Side = Callable[[tuple[str, ...]], f.Formula]


def run_predicate(automaton: MarkedAutomaton, name: str) -> f.Predicate:
    """Its parameters are the automaton's variables. Its size is linear in the listed transitions."""
    parameters = list(map(Variable, automaton.names, automaton.is_set))
    if automaton.is_empty:
        return f.Predicate(name, parameters, f.FALSE)
    fresh = FreshNames(automaton.names)
    sets = {v: v if v.is_set else fresh.variable(f"At_{v.name}") for v in parameters}
    body = _RunFormula(automaton, sets, fresh).formula()
    if all(automaton.is_set):
        return f.Predicate(name, parameters, body)
    arguments = (variable if variable.is_set else SetLiteral((variable,)) for variable in parameters)
    return f.Predicate(name, parameters, f.Predicate(f"{name}_run", sets.values(), body)(*arguments))


@cache
def _code(width: int, number: int) -> f.Predicate:
    node, sets = Variable("x"), [Variable(f"Q{place}") for place in range(1, width + 1)]
    bits = [f.Atom("in", node, each) for each in sets]
    body = f.And(bit if number >> place & 1 else ~bit for place, bit in enumerate(bits))
    return f.Predicate(f"state{number}", (node, *sets), body)


def _without_start(block: f.AutomatonBlock) -> f.AutomatonBlock:
    """On a word, the first position has no state before it: its rules are those of the start state, with NIL."""
    (start,) = (rule.target for rule in block.rules if not rule.letters)
    steps = [rule for rule in block.rules if rule.letters]
    entered = {rule.target for rule in steps}
    rules = [rule._replace(children=(NIL,)) for rule in steps if rule.children == (start,)]
    rules += [rule for rule in steps if rule.children[0] in entered]
    return f.AutomatonBlock(tuple(rules), tuple(state for state in block.final if state in entered))


def _places_from_the_right(count: int) -> dict[int, f.Predicate]:
    """The i-th says that a node has i - 1 later siblings."""
    node, sibling = Variable("x"), Variable("y")
    link = f.Atom("next", node, sibling)
    places = {1: f.Predicate("rightmost", [node], ~f.Exists([sibling], link))}
    for place in range(2, count + 1):
        body = f.Exists([sibling], link & places[place - 1](sibling))
        places[place] = f.Predicate(f"from_the_right{place}", [node], body)
    return places


class _RunFormula:
    """`sets` has the set that stands for each of the automaton's variables."""

    def __init__(self, automaton: MarkedAutomaton, sets: Mapping[Variable, Variable], fresh: FreshNames) -> None:
        block, structure = decompile(automaton, "").body, automaton.structure
        assert isinstance(block, f.AutomatonBlock)
        assert isinstance(structure, LabelledTrees)
        self._is_word = structure.is_word
        self._accepts_empty = any(not (r.letters or r.children) and r.target in block.final for r in block.rules)
        if self._is_word:
            block = _without_start(block)
        self._block, self._structure, self._is_ranked = block, structure, structure.alphabet.is_ranked
        self._node, self._other = node, _ = fresh.variable("x"), fresh.variable("y")
        self._guards = Rewriting(lambda a: f.Atom("in", node, sets[a.variable]) if isinstance(a, f.Marked) else a)
        self._states = list(dict.fromkeys(rule.target for rule in block.rules if rule.letters))
        self._lengths = tail_lengths(block)
        self._places = _places_from_the_right(max(self._lengths.values(), default=1))
        self._bound: list[Variable] = []
        self._codes: dict[str, tuple[int, list[Variable]]] = {}
        # Tails of different lengths share their codes: the number of later siblings tells them apart.
        for stem, groups in (("Q", [tuple(self._states)]), ("T", list(_classes(self._lengths.items()).values()))):
            width = (max(map(len, groups), default=1) - 1).bit_length()
            family = [fresh.variable(f"{stem}{place}") for place in range(1, width + 1)]
            self._bound += family
            self._codes |= {state: (number, family) for group in groups for number, state in enumerate(group)}

    def formula(self) -> f.Formula:
        node, other, rules = self._node, self._other, self._block.rules
        second = f.Child(2, node, other) if self._is_ranked else f.Atom("next", node, other)
        real = [rule for rule in rules if rule.letters]
        first = f.Atom("next", other, node) if self._is_word else f.Child(1, node, other)
        checks = self._checks(real, self._beside(first), self._beside(second))
        if self._lengths:
            inner = f.Exists([other], f.Atom("next", other, node)) & ~self._places[1](node)
            tails = [rule for rule in rules if not rule.letters]
            checks += self._checks(tails, lambda states: inner & self._is(node, states), cache(self._later_siblings))
        if self._is_word and not self._accepts_empty:
            checks.append(f.Exists([node], f.TRUE))
        accepts = f.Forall(
            [node], f.Atom("last" if self._is_word else "root", node) >> self._is(node, self._block.final)
        )
        return f.Exists(self._bound, f.And([*checks, accepts]))

    def _checks(self, rules: list[f.Rule], left: _Side, right: _Side) -> list[f.Formula]:
        """One formula for each class of states that act alike as the left child. NIL stands for an absent child."""
        table: dict[str, dict[str, list[f.Rule]]] = {q: {} for q in self._states}
        if self._is_word:
            table[NIL] = {}
        for rule in rules:
            first, second = (*rule.children, NIL, NIL)[:2]
            table.setdefault(first, {}).setdefault(second, []).append(rule._replace(children=()))
        rows = _classes(
            (first, tuple(_classes((second, tuple(cell)) for second, cell in row.items()).items()))
            for first, row in table.items()
        )
        checks: list[f.Formula] = []
        with step("writing an automaton as a formula") as budget:
            for row, firsts in rows.items():
                budget.poll()
                cases = [all_of([self._right(right, seconds), f.Or(map(self._move, cell))]) for cell, seconds in row]
                checks.append(f.Forall([self._node], left(firsts) >> f.Or(cases) if cases else ~left(firsts)))
        return checks

    def _right(self, right: _Side, states: tuple[str, ...]) -> f.Formula:
        # On ranked trees, the letter tells that there is no second child.
        return f.TRUE if states == (NIL,) and self._is_ranked else right(states)

    def _beside(self, link: f.Formula) -> _Side:
        @cache
        def side(states: tuple[str, ...]) -> f.Formula:
            present = [state for state in states if state != NIL]
            cases: list[f.Formula] = [~f.Exists([self._other], link)] * (NIL in states)
            if present:
                cases.append(f.Exists([self._other], all_of([link, self._is(self._other, present)])))
            return f.Or(cases)

        return side

    def _later_siblings(self, states: tuple[str, ...]) -> f.Formula:
        """Says that the next sibling starts a tail in one of these states, which all have one length."""
        other, place = self._other, self._places[self._lengths.get(states[0], 1)]
        return f.Exists([other], all_of([f.Atom("next", self._node, other), place(other), self._is(other, states)]))

    def _move(self, rule: f.Rule) -> f.Formula:
        return all_of(
            [
                has_letter(self._structure, rule.letters, self._node),
                self._guards.of(rule.guard),
                self._is(self._node, [rule.target]),
            ]
        )

    def _is(self, node: Variable, states: Iterable[str]) -> f.Formula:
        codes = [self._codes[state] for state in states]
        if not all(family for _, family in codes):
            return f.TRUE
        return f.Or(_code(len(family), number)(node, *family) for number, family in codes)


def has_letter(structure: LabelledTrees, letters: Collection[str], node: Variable) -> f.Formula:
    """The node has one of these letters of the structure, or any if none is given."""

    def has_label(labels: Collection[str]) -> f.Formula:
        # On unranked trees, the first letter stands for every label that is not listed.
        if not structure.alphabet.is_ranked and structure.letters[0] in labels:
            return all_of(~f.Labelled(label, node) for label in structure.letters if label not in labels)
        return any_of(f.Labelled(label, node) for label in labels)

    def split(meanings: list[tuple[str, int]], tests: list[ValueTest]) -> f.Formula:
        """By the first of the tests, which has the lowest bit of the masks."""
        if not tests or not meanings:
            return has_label([label for label, _ in meanings])
        failing, passing = ([(label, mask >> 1) for label, mask in meanings if mask & 1 == bit] for bit in (0, 1))
        if failing == passing:
            return split(failing, tests[1:])
        test = f.Labelled(tests[0], node)
        return any_of([all_of([test, split(passing, tests[1:])]), all_of([~test, split(failing, tests[1:])])])

    if letters and isinstance(structure, TestedTrees):
        return split(list(map(structure.meaning, letters)), list(structure.tests))
    return has_label(letters) if letters else f.TRUE


def _classes(pairs: Iterable[tuple[str, Key]]) -> dict[Key, tuple[str, ...]]:
    classes: dict[Key, list[str]] = {}
    for state, behaviour in pairs:
        classes.setdefault(behaviour, []).append(state)
    return {behaviour: tuple(states) for behaviour, states in classes.items()}
