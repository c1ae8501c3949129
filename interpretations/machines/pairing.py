"""A machine to trees followed by a top-down transducer is one machine, whose states are pairs.

Each right side of the first is translated by the second, which stops at its calls. This is the usual product
construction for top-down tree transducers; the moves and guards of the first play no part in it. A parameter of the
first becomes one for each state of the second that reads it (Engelfriet and Vogler, "Macro tree transducers", JCSS 31,
1985). So q(S(x), y) -> a(q(x, b(y))) before p(a(x)) -> p(x) and p(b(x)) -> c(p(x)) gives

    p_of_q(S(x), y) -> p_of_q(x, c(y))
"""

from __future__ import annotations

from automata.support.budget import Budget, step
from automata.support.recursion import Recursive, unwind
from growth.transducers.model import Item, RightSide, Transducer
from interpretations.machines.inverse_images import InverseImage, domain_reading
from interpretations.machines.model import HEAD, GuardedRule, GuardedTransducer, Machine
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of

# A right side can grow exponentially in its depth, and each of its letters becomes a component.
_MOST_ITEMS = 100


def paired(first: Machine, second: Machine) -> Machine | None:
    """Both must be deterministic, and the second top-down without guards. None if a right side gets too large.

    The result is right on the inputs where both have an output.
    """
    pairing = _pairing(first, second)
    return pairing.machine if pairing else None


def paired_transducers(first: GuardedTransducer, second: GuardedTransducer) -> GuardedTransducer | None:
    """Like `paired`, but with no output where either has none: the first state then tests that by a guard."""
    if not (pairing := _pairing(first.machine(), second.machine())):
        return None
    machine, parameters = pairing.machine, [len(own) for own in pairing.parameters]
    rules, states = dict(machine.rules), machine.states
    with step("finding where the composition has an output") as budget:
        image = InverseImage(first, domain_reading(second.rules, budget))
        is_defined = image.sentence("has_output", lambda outputs: any(0 in productive for productive in outputs))
    if Engine(machine.alphabet).may_hold(~is_defined):
        rules, states, parameters = _started_if(is_defined, machine), ("start", *states), [0, *parameters]
    ranks = machine.alphabet.ranks
    lefts = {(state, (letter, ranks[letter])): own for (state, letter), own in rules.items() if own and letter}
    sides = {left: tuple(rule.side for rule in own) for left, own in lefts.items()}
    guards = {left: tuple(rule.guard for rule in own) for left, own in lefts.items()}
    whole = Transducer(machine.name, first.rules.inputs, second.rules.outputs, states, tuple(parameters), sides)
    return GuardedTransducer(whole, {left: own for left, own in guards.items() if any(own)}, first.inputs)


def _started_if(sentence: f.Formula, machine: Machine) -> dict[tuple[int, str | None], tuple[GuardedRule, ...]]:
    """The rules with a new first state, which acts as the old one where the sentence holds."""

    def shifted(rule: GuardedRule) -> GuardedRule:
        return rule._replace(side=tuple(item._replace(state=item.state + (item.kind == "call")) for item in rule.side))

    rules = {(state + 1, letter): tuple(map(shifted, own)) for (state, letter), own in machine.rules.items()}
    guards: dict[f.Predicate | None, f.Predicate] = {}
    for letter in machine.letters:
        for rule in rules[1, letter]:
            guards.setdefault(rule.guard, f.Predicate("starts", [HEAD], all_of([rule.test, sentence])))
        rules[0, letter] = tuple(rule._replace(guard=guards[rule.guard]) for rule in rules[1, letter])
    return rules


def _pairing(first: Machine, second: Machine) -> _Pairing | None:
    with step("pairing the states of two transducers") as budget:
        try:
            return _Pairing(first, second, budget)
        except OverflowError:
            return None


class _Pairing:
    """By state, `parameters` numbers the pairs of a parameter of the first and a state of the second that reads it."""

    def __init__(self, first: Machine, second: Machine, budget: Budget) -> None:
        self._first, self._second, self._budget = first, second, budget
        self._pairs = [(0, 0)]
        self._numbers = {(0, 0): 0}
        self.parameters: list[dict[tuple[int, int], int]] = [{}]
        # It stands where the second lacks a rule. Where the second has an output, that is never written.
        self._filler = Item("letter", next(name for name, rank in second.shape.alphabet.ranks.items() if not rank))
        # A new parameter needs an argument at every call, and that may read further parameters.
        known = None
        while known != (known := sum(map(len, self.parameters))):
            rules = self._rules()
        states = tuple(f"{second.states[reader]}_of_{first.states[state]}" for state, reader in self._pairs)
        name = f"{first.name}_then_{second.name}"
        self.machine = Machine(name, first.alphabet, second.shape, states, (0,) * len(states), rules, first.moves)

    def _rules(self) -> dict[tuple[int, str | None], tuple[GuardedRule, ...]]:
        return {
            (number, letter): tuple(
                rule._replace(side=self._side(rule.side, number)) for rule in self._first.rules.get((state, letter), ())
            )
            for number, (state, _) in enumerate(self._pairs)
            for letter in self._first.letters
        }

    def _side(self, side: RightSide, owner: int) -> RightSide:
        """What the second makes of a right side of the first, in the pair of this number."""
        items: list[Item] = []

        def added(item: Item) -> int:
            items.append(item)
            if len(items) > _MOST_ITEMS:
                raise OverflowError
            return len(items) - 1

        def translated(reader: int, position: int) -> Recursive[int]:
            self._budget.poll()
            read, places = side[position], list[int]()
            if read.kind == "parameter":
                own = self.parameters[owner]
                return added(read._replace(variable=own.setdefault((read.variable, reader), len(own))))
            if read.kind == "call":
                callee = self._number(read.state, reader)
                for parameter, its_reader in list(self.parameters[callee]):
                    places.append((yield translated(its_reader, read.children[parameter])))
                return added(read._replace(state=callee, children=tuple(places)))
            if not (rules := self._second.rules.get((reader, read.letter))):
                return added(self._filler)
            for item in rules[0].side:
                if item.kind == "call":
                    places.append((yield translated(item.state, read.children[item.variable])))
                else:
                    places.append(added(item._replace(children=tuple(places[child] for child in item.children))))
            return places[-1]

        unwind(translated(self._pairs[owner][1], len(side) - 1))
        return tuple(items)

    def _number(self, state: int, reader: int) -> int:
        if self._numbers.setdefault((state, reader), len(self._pairs)) == len(self._pairs):
            self._pairs.append((state, reader))
            self.parameters.append({})
        return self._numbers[state, reader]
