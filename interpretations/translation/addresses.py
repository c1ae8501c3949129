"""The addresses of a transducer's output as marks on its input, and automata that read them.

A node variable marks the end of the call stack. At each node, the set variables hold in binary the number of its list
of records, among the lists that occur at its letter. They are empty where there is no record.
Guards need no marks: the automata guess their values, and the profiles check them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, reduce
from itertools import product
from typing import Any, NamedTuple

from automata.support.budget import Budget, step
from automata.weighted import WeightedAutomaton
from growth.transducers.counting import plain_letter
from growth.transducers.lookahead import lookahead
from growth.transducers.model import Item, Letter, calls
from growth.transducers.recurrences import Recurrences
from growth.transducers.tree_automata import WORK_PER_TRANSITION, Production, TreeAutomaton, all_trees
from growth.transducers.weighted_rules import fallible_states, size_rules
from interpretations.machines.model import GuardedTransducer
from interpretations.machines.relabelling import Relabelling
from interpretations.model import ANCESTOR, Clause, Interpretation
from interpretations.partial import undefined_where
from interpretations.translation.plans import SOURCE, TARGET, Choice, Obligation, Plans
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable

_NODE = "node"
# The (state, position) pairs of one address at one node.
_Records = tuple[tuple[int, int], ...]
# A profile, and the obligations for a subtree that has it.
_State = tuple[int, tuple[Obligation, ...]]


class _AddressTransition(NamedTuple):
    letter: Letter
    children: tuple[int, ...]
    target: int
    records: tuple[_Records, ...]


def address_interpretation(transducer: GuardedTransducer) -> Interpretation:
    """The elements are the addresses of the output's nodes. Outside the domain, the output is `undefined`.

    A macro transducer must have polynomial size.
    """
    machine = transducer.machine()
    with step("listing the addresses") as budget:
        addresses = _Addresses(transducer, budget)
        one, two = addresses.source, addresses.source + addresses.target
        formulas = [(letter, one, addresses.labelled(letter)) for letter in machine.shape.alphabet.ranks]
        formulas += ((edge, two, addresses.edge(child)(*two)) for child, edge in enumerate(machine.shape.edges))
        formulas.append((ANCESTOR, two, addresses.ancestor()(*two)))
    clauses = (
        Clause(name, (_NODE,) * (len(own) // len(one)), f.Predicate(name, own, formula))
        for name, own, formula in formulas
    )
    component = f.Predicate(_NODE, one, addresses.valid(*one))
    whole = Interpretation(machine.name, machine.alphabet, (component,), tuple(clauses), machine.shape)
    stuck = addresses.stuck()
    # Guards and assumptions may keep the run away from every missing rule.
    is_total = not transducer.is_plain and not Engine(machine.alphabet).may_hold(stuck)
    return whole if is_total else undefined_where(stuck, whole)


class _Addresses:
    """`source` and `target` are the variables of two addresses: a node, then the sets.

    The relations hold as they should between `valid` addresses only.
    """

    def __init__(self, guarded: GuardedTransducer, budget: Budget) -> None:
        domain: TreeAutomaton[Any]
        transducer, domain = guarded.rules, all_trees(guarded.rules.inputs)
        if not guarded.is_plain:
            relabelling = Relabelling(guarded)
            transducer, domain = relabelling.unguarded, relabelling.domain
        self._transducer = transducer
        self._name = str if guarded.is_plain else plain_letter
        self._budget = budget
        self._domain = domain
        # The addresses of a macro transducer are bounded only where it has an output. That can take exponential time.
        if transducer.is_macro:
            domain = lookahead(size_rules(transducer, ()), domain)
        self._recurrences = Recurrences(transducer, dict(transducer.outputs), domain, budget, tracks_all=True)
        self._plans = cache(self._find_plans)
        self._guard = cache(self._find_guard)
        transitions = self._transitions(Obligation(Plans.any_node, 0, (SOURCE,)), 1)
        self._codes: dict[str, dict[tuple[Letter, _Records], int]] = {name: {} for name, _ in guarded.rules.inputs}
        for letter, _, _, (records,) in transitions:
            if records:
                codes = self._codes[self._name(letter[0])]
                codes.setdefault((letter, records), len(codes))
        bits = range(1, (max(1, *map(len, self._codes.values())) - 1).bit_length() + 1)
        self.source, self.target = (
            (Variable(node), *(Variable(f"{node.upper()}{bit}") for bit in bits)) for node in ("x", "y")
        )
        self.valid = f.Predicate("address", self.source, self._block(transitions))

    def stuck(self) -> f.Formula:
        """The sentence that the input has no output. An automaton guesses a chain of calls down to a missing rule."""
        transducer, domain = self._transducer, self._domain
        fallible = fallible_states(size_rules(transducer, ()))
        if 0 not in fallible:
            return f.FALSE
        rules = []
        for target, productions in enumerate(domain.productions):
            for letter, children in productions:
                self._budget.poll()
                read, idle = (self._name(letter[0]),), tuple(f"q{child}" for child in children)
                rules.append(f.Rule(read, idle, f.TRUE, f"q{target}"))
                for state in sorted(fallible):
                    sides = transducer.sides(state, letter)
                    made = {(call.variable, call.state) for side in sides for call in calls(side)}
                    chains = [(*idle[:i], f"{idle[i]}_{q}", *idle[i + 1 :]) for i, q in sorted(made) if q in fallible]
                    rules += (
                        f.Rule(read, each, f.TRUE, f"q{target}_{state}") for each in (chains if sides else [idle])
                    )
        block = f.AutomatonBlock(tuple(rules), tuple(f"q{root}_0" for root in domain.final))
        return f.Predicate("stuck", (), block)()

    def edge(self, child: int) -> f.Predicate:
        """Children are numbered from 0."""
        return self._relation(f"edge{child + 1}", Obligation(Plans.edge, 0, (child,)))

    def ancestor(self) -> f.Predicate:
        return self._relation("above", Obligation(Plans.ancestor, 0))

    def labelled(self, name: str) -> f.Formula:
        """The source has this output letter."""
        node, *sets = self.source
        marks = [f.Atom("in", node, each) for each in sets]
        return f.Or(
            f.And([f.Labelled(read, node), *_spelled(code, marks)])
            for read, codes in self._codes.items()
            for (letter, records), code in codes.items()
            if (last := self._last(letter, records)).kind == "letter" and last.letter == name
        )

    def _relation(self, name: str, obligation: Obligation) -> f.Predicate:
        def is_known(transition: _AddressTransition) -> bool:
            codes = self._codes[self._name(transition.letter[0])]
            return all(not own or (transition.letter, own) in codes for own in transition.records)

        return f.Predicate(name, self.source + self.target, self._block(self._transitions(obligation, 2, is_known)))

    def _transitions(
        self, obligation: Obligation, addresses: int, is_kept: Callable[[_AddressTransition], bool] | None = None
    ) -> list[_AddressTransition]:
        """Built from the root down, then trimmed. The states of the root are numbered first."""
        order: list[_State] = [(profile, (obligation,)) for profile in self._recurrences.automaton.final]
        numbers = {state: number for number, state in enumerate(order)}
        found: list[_AddressTransition] = []
        for target, (profile, obligations) in enumerate(order):
            self._budget.check_states(len(order))
            for production in self._recurrences.automaton.productions[profile]:
                for steps in product(*(self._steps(each, production) for each in obligations)):
                    self._budget.tick(WORK_PER_TRANSITION)
                    made, sent = reduce(Choice.then, steps, Choice())
                    children = []
                    for child, own in enumerate(production.children):
                        state = own, tuple(each for place, each in sent if place == child)
                        children.append(numbers.setdefault(state, len(order)))
                        order += [state] * (children[-1] == len(order))
                    records = [tuple((q, at) for own, q, at in made if own == each) for each in (SOURCE, TARGET)]
                    found.append(
                        _AddressTransition(production.letter, tuple(children), target, tuple(records[:addresses]))
                    )
        rules = (
            (str(number), each.children, each.target, 1)
            for number, each in enumerate(found)
            if not is_kept or is_kept(each)
        )
        useful = WeightedAutomaton.from_rules(rules, range(len(self._recurrences.automaton.final))).trimmed()
        return [found[int(rule.letter)] for rule in useful.rules()]

    def _steps(self, obligation: Obligation, production: Production) -> list[Choice]:
        if not self._transducer.sides(obligation.state, production.letter):
            return []
        return list(obligation.plan(self._plans(obligation.state, production), *obligation.details))

    def _find_plans(self, state: int, production: Production) -> Plans:
        [side] = self._transducer.sides(state, production.letter)
        return Plans(side, state, self._recurrences, production)

    def _block(self, transitions: list[_AddressTransition]) -> f.AutomatonBlock:
        rules = tuple(
            f.Rule(
                (self._name(letter[0]),),
                tuple(f"q{child}" for child in children),
                self._guard(letter, records),
                f"q{target}",
            )
            for letter, children, target, records in transitions
        )
        roots = {each.target for each in transitions if each.target < len(self._recurrences.automaton.final)}
        return f.AutomatonBlock(rules, tuple(f"q{root}" for root in sorted(roots)))

    def _find_guard(self, letter: Letter, records: tuple[_Records, ...]) -> f.Formula:
        tests: list[f.Formula] = []
        for own, variables in zip(records, (self.source, self.target), strict=False):
            # The lowest bit is the mark of the node variable.
            bits = (
                2 * self._codes[self._name(letter[0])][letter, own] + (self._last(letter, own).kind == "letter")
                if own
                else 0
            )
            tests += _spelled(bits, map(f.Marked, variables))
        return f.And(tests)

    def _last(self, letter: Letter, records: _Records) -> Item:
        """The stack's record comes after those of the threads."""
        state, position = records[-1]
        return self._transducer.sides(state, letter)[0][position]


def _spelled(number: int, bits: Iterable[f.Formula]) -> list[f.Formula]:
    return [bit if number >> place & 1 else ~bit for place, bit in enumerate(bits)]
