"""A macro transducer as a walking transducer, if each state with parameters is called at most once on each node.

A parameter then has one argument to stand for, so it is an inherited attribute: a state that goes up to the rule of the
caller, and writes that argument. The rules q(a(x), y) -> q(x, b(y)) and q(c, y) -> f(y, y) become

    q(a(x)) -> q(x);    q(c) -> f(q_up(here), q_up(here));    q_up(_) -> b(q_up(up)) if the parent is an a;

Copies of an argument are now calls from different call stacks, which frames can tell apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from growth.digraphs import reachable
from growth.transducers.model import Item, RightSide, calls
from interpretations.inlining import renamed, some
from interpretations.machines.model import HEAD, MOVED, GuardedRule, Machine
from interpretations.translation.configurations import Cases, rules_of, sites_of
from interpretations.translation.frames import Frame
from msoc.logic import formulas as f
from msoc.logic.folding import any_of
from msoc.logic.terms import Variable

_PARENT = Variable("u")


def has_unique_callers(macro: Machine, outermost: Frame) -> bool:
    """Whether all the states with parameters stay in the outermost frame, where no two calls meet."""
    inner = reachable(outermost.inner.values(), lambda frame: frame.inner.values())
    counts = _parameter_counts(macro)
    return not any(counts.get(state) for frame in inner for state in frame.visits)


def _parameter_counts(macro: Machine) -> dict[int, int]:
    sides = (rule.side for rules in macro.rules.values() for rule in rules)
    return {call.state: len(call.children) for side in sides for call in calls(side)}


def split_by_frames(macro: Machine, outermost: Frame) -> Machine:
    """An equivalent with a copy of each state for each frame. That parts the calls on one node if they are few."""
    copies, numbers = [(outermost, 0)], {(outermost, 0): 0}
    rules: dict[tuple[int, str | None], tuple[GuardedRule, ...]] = {}

    def redirected(frame: Frame, state: int, side: RightSide) -> RightSide:
        items = list(side)
        for position, site in sites_of(state, side).items():
            callee = frame.inner.get(site, frame), site.callee
            if numbers.setdefault(callee, len(copies)) == len(copies):
                copies.append(callee)
            items[position] = side[position]._replace(state=numbers[callee])
        return tuple(items)

    for number, (frame, state) in enumerate(copies):
        for letter in macro.letters:
            own = macro.rules.get((state, letter), ())
            rules[number, letter] = tuple(rule._replace(side=redirected(frame, state, rule.side)) for rule in own)
    states = tuple(macro.states[state] for _, state in copies)
    return macro._replace(states=states, pebbles=(0,) * len(states), rules=rules)


def attribute_grammar(macro: Machine, visits: Mapping[int, f.Formula]) -> Machine:
    """`visits` are those of the outermost frame. The result is right where the macro has an output."""
    return _Attributes(macro, visits).machine()


class _Attributes:
    """The moves are those to each child, those to each child of the parent, `here` and `up`."""

    def __init__(self, macro: Machine, visits: Mapping[int, f.Formula]) -> None:
        self._macro, self._visits = macro, visits
        self._rank = len(macro.moves)
        self._called_states = set(reachable([0], lambda state: (call.state for *_, call in self._calls([state]))))
        counts = _parameter_counts(macro)
        parameters = [(state, number) for state in sorted(counts) for number in range(counts[state])]
        # The new state for each parameter.
        self._inherited = {parameter: state for state, parameter in enumerate(parameters, len(macro.states))}
        self._names = [f"{macro.states[q]}_up{number + 1 if counts[q] > 1 else ''}" for q, number in parameters]

    def machine(self) -> Machine:
        macro = self._macro
        rules = {
            (state, letter): tuple(rule._replace(side=self._side(rule.side, len(rule.side) - 1, state)) for rule in own)
            for (state, letter), own in macro.rules.items()
            if state in self._called_states
        }
        for state, own in self._inherited_rules().items():
            rules |= {(state, letter): tuple(own) for letter in macro.letters}
        up = f.Atom("child", _PARENT, HEAD)
        across = (some([_PARENT], up, renamed(move, {HEAD: _PARENT})) for move in macro.moves)
        moves = (*macro.moves, *across, f.Atom("=", HEAD, MOVED), f.Atom("child", MOVED, HEAD))
        states = (*macro.states, *self._names)
        return macro._replace(states=states, pebbles=(0,) * len(states), rules=rules, moves=moves)

    def _calls(self, states: Iterable[int]) -> Iterator[tuple[int, str | None, GuardedRule, Item]]:
        for state in states:
            for letter, rule in rules_of(self._macro, state):
                yield from ((state, letter, rule, call) for call in calls(rule.side))

    def _inherited_rules(self) -> dict[int, list[GuardedRule]]:
        """One rule for each argument. Its guard says that the parent made a call with that argument."""
        made = {(caller, (letter, call.state, call.variable)) for caller, letter, _, call in self._calls(self._visits)}
        callers = Counter(site for _, site in made)
        # By new state and right side, then by the child and by the caller, if the letter does not tell which it was.
        cases: dict[tuple[int, RightSide], dict[tuple[int, int | None], Cases]] = {}
        for caller, letter, rule, call in self._calls(self._visits):
            origin = call.variable, caller if callers[letter, call.state, call.variable] > 1 else None
            for number, argument in enumerate(call.children):
                key = self._inherited[call.state, number], self._side(rule.side, argument, caller, is_argument=True)
                cases.setdefault(key, {}).setdefault(origin, Cases(self._macro)).add(letter, rule)
        rules: dict[int, list[GuardedRule]] = {}
        for (state, side), origins in cases.items():
            guard = any_of(self._called(child, caller, own.formula()) for (child, caller), own in origins.items())
            name = f"{self._names[state - len(self._macro.states)]}_guard"
            rules.setdefault(state, []).append(GuardedRule(side, f.Predicate(name, [HEAD], guard)))
        return rules

    def _called(self, child: int, caller: int | None, applies: f.Formula) -> f.Formula:
        conditions = [applies] if caller is None else [applies, self._visits[caller]]
        at_parent = (renamed(each, {HEAD: _PARENT}) for each in conditions)
        return some([_PARENT], f.Child(child + 1, _PARENT, HEAD), *at_parent)

    def _side(self, side: RightSide, root: int, owner: int, is_argument: bool = False) -> RightSide:
        """The part of a right side from `root` down to the calls. An argument is written at a child of its rule."""
        kept = sorted(reachable([root], lambda at: side[at].children if side[at].kind == "letter" else ()))
        places = {position: place for place, position in enumerate(kept)}

        def moved(item: Item) -> Item:
            if item.kind == "letter":
                return item._replace(children=tuple(places[child] for child in item.children))
            if item.kind == "call":
                return Item("call", state=item.state, variable=item.variable + self._rank * is_argument)
            return Item("call", state=self._inherited[owner, item.variable], variable=2 * self._rank + is_argument)

        return tuple(moved(side[position]) for position in kept)
