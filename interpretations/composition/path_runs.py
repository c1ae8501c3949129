"""Asks an MSO formula of the unfolding of a DAG, by running the formula's automaton on the DAG itself.

The free variables are rooted paths. A state of the minimal automaton knows which of them end in its subtree. Below a
vertex, each such path goes on as its turns say, whichever copy of the vertex it came through. So "the subtree of this
vertex, with those paths, has this state" is a fact about the vertex, defined by recursion from the leaves. Facts that
depend on each other are guessed together and checked locally; since there is no cycle, just one guess passes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from automata.alphabet import Alphabet
from automata.marked import MarkedAutomaton
from automata.support.budget import Budget, step
from automata.tables import GuardedTransition, Tables
from growth.digraphs import reachable, strong_components
from interpretations.inlining import applied
from interpretations.model import Element
from interpretations.simplification.clauses import simplified_predicate
from interpretations.unfolding import Turn, Unfolding
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, forall, iff, negation
from msoc.logic.terms import SetLiteral, Term, Variable


class PathRuns:
    """`alphabet` is ranked, and has the DAG's letters and all that the formulas mention."""

    def __init__(self, unfolding: Unfolding, alphabet: Alphabet) -> None:
        self._unfolding = unfolding
        self._engine = Engine(alphabet)
        self._acceptances: dict[f.Formula, f.Predicate] = {}

    def __call__(self, formula: f.Formula, variables: Sequence[Variable], paths: Sequence[Element]) -> f.Formula:
        """`paths` are elements of the unfolding, one for each of the formula's free variables."""
        unfolding = self._unfolding
        if formula not in self._acceptances:
            automaton = self._engine.automaton(formula, variables)
            with step("running an automaton on a DAG") as budget:
                self._acceptances[formula] = _RunOnDag(unfolding, automaton, budget).acceptance()
        arguments: list[Term] = []
        for component, (_, *sets) in paths:
            own = dict(zip(unfolding.turns[component.name], sets, strict=True))
            arguments += [own.get(turn, SetLiteral(())) for turn in unfolding.all_turns]
        return applied(self._acceptances[formula], *arguments)


class _Fact(NamedTuple):
    """A claim about a vertex of `component`. With `place` 0, its subtree has `state`.

    Otherwise its child of that number has it, or the tail of children that starts there.
    """

    component: str
    place: int
    state: str


class _Reason(NamedTuple):
    """A fact holds if, for one of its reasons, `condition` and all the `premises` do."""

    condition: f.Formula
    premises: tuple[_Fact, ...]


class _RunOnDag:
    """The vertex at hand is x. The premise of a fact about one child is at y, and every other premise at x."""

    def __init__(self, unfolding: Unfolding, automaton: MarkedAutomaton, budget: Budget) -> None:
        self._unfolding, self._dag, self._budget = unfolding, unfolding.dag, budget
        self._paths = [
            f"P{number}" if len(automaton.names) > 1 else "P" for number in range(1, len(automaton.names) + 1)
        ]
        self._x, self._y = (self._dag.variable(name, name, False) for name in "xy")
        self._tables = Tables(automaton)
        self._moves: dict[str, list[GuardedTransition]] = {}
        for move in self._tables.transitions():
            self._moves.setdefault(move.target, []).append(move)
        self._inside = self._paths_inside()
        self._reasons: dict[_Fact, list[_Reason]] = {}

    def acceptance(self) -> f.Predicate:
        """Its parameters are a set for each path and each turn."""
        roots = {name: root for name, root in self._unfolding.roots.items() if root.body is not f.FALSE}
        goals = [_Fact(name, 0, state) for name in roots for state in self._tables.final]
        reachable(goals, self._explore)
        self._drop_unfounded()
        goals = [goal for goal in goals if goal in self._reasons]
        known: dict[_Fact, f.Predicate] = {}
        for group in self._groups(goals):
            if len(group) > 1:
                known |= self._guessed(group, known)
            self._derive([fact for fact in group if fact not in known], known, ())
        cases = []
        for name, root in roots.items():
            accepted = any_of(_at(known[goal], self._x) for goal in goals if goal.component == name)
            cases.append(all_of([self._vertex(name, "x").exists, _at(root, self._x), accepted]))
        sets = [each for path in self._paths for each in self._unfolding.sets(path, self._unfolding.all_turns).values()]
        return f.Predicate("accepted", sets, exists([self._x], any_of(cases)))

    def _vertex(self, component: str, name: str) -> Element:
        return self._dag.element(self._dag.interpretation.component(component), name)

    def _ending(self, move: GuardedTransition) -> list[int]:
        """The paths that end at a node that makes this move. Its states leave the guard just one marking."""
        return [path for path, is_marked in enumerate(next(self._tables.markings(move.guard))) if is_marked]

    def _paths_inside(self) -> dict[str, list[int]]:
        inside: dict[str, list[int]] = {}
        while missing := [state for state in self._moves if state not in inside]:
            for state in missing:
                self._budget.poll()
                if move := next((m for m in self._moves[state] if all(c in inside for c in m.children)), None):
                    inside[state] = sorted([*self._ending(move), *(p for c in move.children for p in inside[c])])
        return inside

    def _is_about_one_child(self, fact: _Fact) -> bool:
        return bool(fact.place and self._moves[fact.state][0].letters)

    def _explore(self, fact: _Fact) -> list[_Fact]:
        self._reasons[fact] = [reason for reason in self._reasons_for(fact) if reason.condition is not f.FALSE]
        return self._premises(fact)

    def _premises(self, fact: _Fact) -> list[_Fact]:
        self._budget.poll()
        return [premise for reason in self._reasons[fact] for premise in reason.premises]

    def _reasons_for(self, fact: _Fact) -> Iterator[_Reason]:
        (component, place, state), dag = fact, self._dag
        vertex = self._vertex(component, "x")

        def turning(paths: Sequence[int], turns: list[Turn]) -> list[f.Formula]:
            sets = (each for path in paths for each in self._unfolding.sets(self._paths[path], turns).values())
            return [f.Atom("in", self._x, each) for each in sets]

        if self._is_about_one_child(fact):
            for turn, target in self._unfolding.arrows:
                if turn == (component, place):
                    child = self._vertex(target, "y")
                    edge = [dag.holds(dag.edges[place - 1], vertex, child), child.exists]
                    yield _Reason(all_of([*turning(self._inside[state], [turn]), *edge]), (_Fact(target, 0, state),))
            return
        own = [turn for turn in self._unfolding.all_turns if turn.component == component]
        for move in self._moves[state]:
            labelled = any_of(dag.holds(letter, vertex) for letter in move.letters) if move.letters else f.TRUE
            premises = tuple(_Fact(component, at, child) for at, child in enumerate(move.children, place or 1))
            yield _Reason(all_of([labelled, *map(negation, turning(self._ending(move), own))]), premises)

    def _drop_unfounded(self) -> None:
        """Keeps the facts that have a finite derivation, whatever the conditions say."""
        founded: set[_Fact] = set()
        while new := [
            fact
            for fact, reasons in self._reasons.items()
            if fact not in founded and any(founded.issuperset(reason.premises) for reason in reasons)
        ]:
            self._budget.poll()
            founded.update(new)
        self._reasons = {
            fact: [reason for reason in self._reasons[fact] if founded.issuperset(reason.premises)] for fact in founded
        }

    def _groups(self, goals: list[_Fact]) -> list[list[_Fact]]:
        """Facts that depend on each other, after those that they need. In a group, a tail comes after its children."""
        return [
            sorted(group, key=lambda fact: (-fact.place, not self._is_about_one_child(fact)))
            for group in strong_components(goals, self._premises, self._budget)
        ]

    def _turns(self, fact: _Fact) -> list[Turn]:
        """The turns that a path may still take below the fact's vertex."""
        return [turn for turn in self._unfolding.all_turns if fact.component in self._unfolding.above[turn.component]]

    def _sets(self, fact: _Fact) -> list[Variable]:
        paths = (self._paths[path] for path in self._inside[fact.state])
        return [each for path in paths for each in self._unfolding.sets(path, self._turns(fact)).values()]

    def _are_paths(self, fact: _Fact) -> f.Formula:
        """The fact's sets are those of true paths, as they are wherever its value matters."""
        unfolding, turns, conditions = self._unfolding, self._turns(fact), []
        for path in self._inside[fact.state]:
            sets = unfolding.sets(self._paths[path], unfolding.all_turns)
            others = [each for turn, each in sets.items() if turn not in turns]
            conditions.append(exists(others, unfolding.is_path(*sets.values())))
        return all_of(conditions)

    def _predicate(self, fact: _Fact, body: f.Formula, labels: Sequence[Variable] = ()) -> f.Predicate:
        name = f"{fact.state}_{f'child{fact.place}_of' if fact.place else 'at'}_{fact.component}"
        predicate = f.Predicate(name + "_given" * bool(labels), (self._x, *self._sets(fact), *labels), body)
        if len(predicate.parameters) > 1:
            return predicate
        return simplified_predicate(self._unfolding.engine, predicate, self._vertex(fact.component, "x").exists)

    def _justified(self, fact: _Fact, known: Mapping[_Fact, f.Predicate]) -> f.Formula:
        bound = [self._y] * self._is_about_one_child(fact)
        node = self._y if bound else self._x
        return any_of(
            exists(bound, all_of([condition, *(_at(known[premise], node) for premise in premises)]))
            for condition, premises in self._reasons[fact]
        )

    def _derive(self, facts: list[_Fact], known: dict[_Fact, f.Predicate], labels: Sequence[Variable]) -> None:
        for fact in facts:
            self._budget.poll()
            known[fact] = self._predicate(fact, self._justified(fact, known), labels)

    def _guessed(self, group: list[_Fact], known: Mapping[_Fact, f.Predicate]) -> dict[_Fact, f.Predicate]:
        """The group's states have the same paths inside, so a vertex has at most one: sets spell its number."""
        states: dict[str, list[_Fact]] = {}
        for fact in group:
            if not fact.place:
                states.setdefault(fact.component, []).append(fact)
        bits = {
            name: [self._dag.variable((name, bit), f"Z_{name}_{bit + 1}", True) for bit in range(len(own).bit_length())]
            for name, own in states.items()
        }
        labels = [each for own in bits.values() for each in own]
        members = {each: f.Atom("in", self._x, each) for each in labels}
        codes = {
            fact: all_of(members[each] if number >> bit & 1 else ~members[each] for bit, each in enumerate(bits[name]))
            for name, own in states.items()
            for number, fact in enumerate(own, 1)
        }
        assumed = {**known, **{fact: self._predicate(fact, code, labels) for fact, code in codes.items()}}
        self._derive([fact for fact in group if fact.place], assumed, labels)
        # On arbitrary sets, the labels of several components would take every combination of values.
        sane, checks = self._are_paths(group[0]) if len(states) > 1 else f.TRUE, []
        for name, own in states.items():
            justified = [self._predicate(fact, self._justified(fact, assumed), labels) for fact in own]
            for bit, each in enumerate(bits[name]):
                due = any_of(_at(one, self._x) for number, one in enumerate(justified, 1) if number >> bit & 1)
                checks.append(
                    forall([self._x], iff(members[each], all_of([sane, self._vertex(name, "x").exists, due])))
                )
        parameters = (*self._sets(group[0]), *labels)
        labelling = f.Predicate("labelling", parameters, all_of(checks))(*parameters)
        return {fact: self._predicate(fact, exists(labels, labelling & code)) for fact, code in codes.items()}


def _at(predicate: f.Predicate, node: Variable) -> f.Formula:
    """Every set has one name in all the predicates of a run."""
    return applied(predicate, node, *predicate.parameters[1:])
