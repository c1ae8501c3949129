"""Compiles an `automaton` block."""

from __future__ import annotations

from _msoc_kernel import Budget
from automata.atoms import Atoms
from automata.guards import ALWAYS, NEVER, Guards, bit
from automata.structures import NIL, BinaryRule
from automata.support.recursion import Recursive, unwind
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.shared import places_of
from msoc.logic import formulas as f
from msoc.logic.limits import require_few_variables
from msoc.logic.terms import Variable
from msoc.logic.walks import subformulas


def track_order(predicate: f.Predicate) -> tuple[int, ...]:
    """The parameters' indexes: nodes first, and then as the guards read them, which keeps related sets together."""
    assert isinstance(predicate.body, f.AutomatonBlock)
    guards = subformulas(*(rule.guard for rule in predicate.body.rules))
    read = dict.fromkeys([*(g.variable for g in guards if isinstance(g, f.Marked)), *predicate.parameters])
    return tuple(map(predicate.parameters.index, sorted(read, key=lambda variable: variable.is_set)))


def block_automaton(budget: Budget, atoms: Atoms, operations: Operations, predicate: f.Predicate) -> Automaton:
    block, tracks = predicate.body, track_order(predicate)
    assert isinstance(block, f.AutomatonBlock)
    require_few_variables(len(tracks))
    table = _Table(atoms, [predicate.parameters[track] for track in tracks])
    tails: dict[str, list[tuple[str, ...]]] = {}
    for rule in block.rules:
        if not rule.letters and rule.children:
            tails.setdefault(rule.target, []).append(rule.children)
    for rule in block.rules:
        budget.poll()
        # A rule without letters stands for a list of children. The binary encoding has no node for a whole list, so
        # where such a list comes first, its own rules are inlined.
        for children in tails.get(rule.children[0], [rule.children]) if rule.children else [()]:
            table.add(rule._replace(children=children))

    dfa = atoms.build(budget, table.guards, table.rules, list(map(table.number, block.final)))
    automaton = Automaton(dfa, tracks, frozenset(track for track in tracks if not predicate.parameters[track].is_set))
    # Most blocks already constrain their node variables to singletons. Recording that saves products later.
    for node in automaton.nodes:
        constrained = operations.with_singletons(budget, automaton, frozenset([node]), places_of(tracks))
        if constrained.dfa.state_count <= automaton.dfa.state_count:
            automaton = constrained
    return automaton


class _Table:
    """Turns rules of any rank into binary ones, in which later children hang from helper nodes."""

    def __init__(self, atoms: Atoms, variables: list[Variable]) -> None:
        self._structure = structure = atoms.structure
        self.guards: Guards = atoms.guards(len(variables))
        self.rules: list[BinaryRule] = []
        self._bits = {variable: bit(level) for level, variable in enumerate(variables, structure.letter_bits)}
        self._numbers: dict[str | tuple[int, int], int] = {}
        self._letter_guards: dict[tuple[str, ...], int] = {(): structure.helper_guard()}
        self._mark_guards: dict[f.Formula, int] = {}

    def number(self, state: str | tuple[int, int]) -> int:
        return self._numbers.setdefault(state, len(self._numbers) + 1)

    def add(self, rule: f.Rule) -> None:
        letters, children, marks, target = rule
        rest = self.number(children[-1]) if len(children) > 1 else NIL
        for child in reversed(children[1:-1]):
            pair = (self.number(child), rest)
            if pair not in self._numbers:
                self.rules.append((*pair, self._structure.helper_guard(), self.number(pair)))
            rest = self._numbers[pair]
        if letters not in self._letter_guards:
            self._letter_guards[letters] = self._structure.letter_guard(self.guards, letters)
        guard = self.guards.all_of([self._letter_guards[letters], unwind(self._guard(marks))])
        self.rules.append((self.number(children[0]) if children else NIL, rest, guard, self.number(target)))

    def _guard(self, formula: f.Formula) -> Recursive[int]:
        if formula in self._mark_guards:
            return self._mark_guards[formula]
        guards = self.guards
        match formula:
            case f.Marked():
                guard = self._bits[formula.variable]
            case f.Truth():
                guard = ALWAYS if formula.value else NEVER
            case f.Not():
                guard = guards.negate((yield self._guard(formula.operand)))
            case f.And() | f.Or():
                parts = []
                for operand in formula.operands:
                    parts.append((yield self._guard(operand)))
                guard = guards.all_of(parts) if isinstance(formula, f.And) else guards.any_of(parts)
            case f.Implies() | f.Iff():
                left, right = (yield self._guard(formula.left)), (yield self._guard(formula.right))
                guard = guards.iff(left, right) if isinstance(formula, f.Iff) else guards.choose(left, right, ALWAYS)
            case _:
                raise TypeError(f"not a guard: {formula!r}")
        self._mark_guards[formula] = guard
        return guard
