"""Removes the guards of a top-down or macro transducer, by writing their values into the input letters.

Such a letter is a *case*. The transducer on cases has no guards, and its inputs are those on which every case is true.
A tree and its relabelling have the same nodes, so outputs and degrees of growth are the same.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from automata.support.budget import step
from automata.support.caching import cached
from automata.tables import Tables, tails_of
from automata.trees import Tree
from growth.digraphs import reachable
from growth.transducers.counting import plain_letter
from growth.transducers.model import Letter, Transducer
from growth.transducers.tree_automata import TreeAutomaton
from interpretations.inlining import applied
from interpretations.machines.failures import overlap_refusal
from interpretations.machines.model import HEAD, GuardedTransducer
from msoc.engine.engine import Engine
from msoc.engine.questions import Question
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of
from msoc.logic.terms import Variable


class Relabelling:
    """The case "01:a" is the letter a where the second of two tests holds: guards, on their rules' letters."""

    def __init__(self, transducer: GuardedTransducer) -> None:
        self._transducer = transducer
        self._engine = Engine(transducer.alphabet)
        letters: dict[f.Predicate, dict[str, None]] = {}
        for (_, (name, _)), guards in transducer.guards.items():
            for guard in filter(None, guards):
                letters.setdefault(guard, {})[name] = None
        self._places = {guard: place for place, guard in enumerate(letters)}
        self._tests = [
            all_of([any_of(f.Labelled(name, HEAD) for name in names), applied(guard, HEAD)])
            for guard, names in letters.items()
        ]
        self._sets = [Variable(f"G{number + 1}") for number in range(len(letters))]
        pairs = zip(self._sets, self._tests, strict=True)
        self._is_true = all_of(f.Forall([HEAD], f.Iff(f.Atom("in", HEAD, each), test)) for each, test in pairs)

    @cached
    def domain(self) -> TreeAutomaton[str]:
        """The minimal automaton for the relabellings of the trees that are assumed."""
        tables = Tables(self._engine.automaton(self._is_true, self._sets))
        listed, ranks = tables.transitions(), dict(self._transducer.rules.inputs)
        tails: dict[tuple[str, ...], list[tuple[str, ...]]]
        tails = {(tail,): [each.children for each in own] for tail, own in tails_of(listed).items()}
        transitions = (
            ((f"{''.join('01'[value] for value in marking)}:{name}", ranks[name]), opened, target)
            for letters, children, guard, target in listed
            for opened in reachable([children], lambda own: (own[:-1] + rest for rest in tails.get(own[-1:], ())))
            if opened[-1:] not in tails
            for marking, name in product(tables.markings(guard), letters)
        )
        return TreeAutomaton(transitions, set(tables.final).__contains__)

    @cached
    def unguarded(self) -> Transducer:
        """Over the cases that occur in `domain`."""
        return self._over(production.letter for own in self.domain.productions for production in own)

    def on(self, tree: Tree) -> tuple[Transducer, Tree]:
        """The transducer over the cases that occur in this tree, and its relabelling. `domain` is not built."""
        with step("testing the guards") as budget:
            values = [["0"] * len(self._tests) for _ in range(len(tree))]
            for place, test in enumerate(self._questions):
                for (node,) in test.results(tree).tuples():
                    budget.poll()
                    assert isinstance(node, int)
                    values[node][place] = "1"
            cases = [
                (f"{''.join(own)}:{name}", rank) for own, (name, rank) in zip(values, tree.preorder(), strict=True)
            ]
            unguarded = self._over(cases)
        # The rules of a macro transducer exclude each other on the inputs that are assumed, and this need not be one.
        for (state, case), sides in unguarded.rules.items() if unguarded.is_macro else ():
            if len(sides) > 1:
                raise overlap_refusal(self._transducer.machine(), tree, state, [cases.index(case)])
        return unguarded, Tree.from_preorder(cases)

    @cached
    def _questions(self) -> list[Question]:
        return [self._engine.ask(test, [HEAD]) for test in self._tests]

    def _over(self, cases: Iterable[Letter]) -> Transducer:
        plain, inputs, rules = self._transducer.rules, tuple(dict.fromkeys(cases)), {}
        for name, rank in inputs:
            for state in range(len(plain.states)):
                written = self._transducer.guarded_rules(state, (plain_letter(name), rank))
                if sides := [side for side, guard in written if not guard or name[self._places[guard]] == "1"]:
                    rules[state, (name, rank)] = tuple(dict.fromkeys(sides))
        return plain._replace(inputs=inputs, rules=rules)
