"""From weighted rules to a weighted automaton that grows like the measure of the largest output.

For a total deterministic transducer this is Lemma 5.8: a run follows a chain of calls down to one counted letter.
For other transducers, the automaton reads annotated input letters, and a witness drops the annotations.

Missing rules: the annotation has a transition of the look-ahead, which tells the rules that have an output.

Nondeterminism: a sum over all rules would count the outputs too, so the annotation also picks one rule for each state.
The value of an annotated tree is then the measure of one output. There are exponentially many ways to pick, but heavy
cycles and barbells have at most three runs. So a covering array of strength three keeps the degree. It
keeps the class of growth in the height too (docs/height-proof.md), but not the base of an exponential growth.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product
from math import prod
from sys import maxsize

from automata.support.budget import Budget, step
from automata.weighted import Transitions, WeightedAutomaton
from growth.digraphs import reachable
from growth.patterns import Pattern
from growth.transducers.covering import covering_rows
from growth.transducers.lookahead import Lookahead
from growth.transducers.model import Letter
from growth.transducers.tree_automata import Production
from growth.transducers.weighted_rules import WeightedRule, WeightedRules, fallible_states, undominated

# The state that the run's chain of calls has at a node, or None off the chain, and the look-ahead's state.
_State = tuple[int | None, int]


def counting_automaton(measure: WeightedRules, below: Lookahead, all_picks: bool = False) -> WeightedAutomaton:
    """The automaton, in time polynomial in the rules and the look-ahead. `plain_letter` reads its letters.

    With `all_picks` it may be exponentially larger, and its largest value on the annotations of a tree is the measure.
    """
    with step("building the counting automaton") as budget:
        return _Construction(measure, below, all_picks, budget).automaton()


def plain_letter(annotated: str) -> str:
    return annotated.partition(":")[2]


def plain_pattern(annotated: Pattern) -> Pattern:
    return annotated.rebuild(lambda builder, letter, children: builder.letter(plain_letter(letter), children))


class _Construction:
    def __init__(self, measure: WeightedRules, below: Lookahead, all_picks: bool, budget: Budget) -> None:
        self._all_picks = all_picks
        self._measure = measure
        self._lookahead = below
        self._budget = budget
        self._fallible = fallible_states(measure)
        # Whether some rule calls twice on one child, so that two chains of calls can meet at a node.
        self._copies = any(
            one[0] == other[0]
            for own in measure.rules
            for found in own.values()
            for rule in found
            for one, other in pairwise(rule.calls)
        )
        self._usable = cache(self._find_usable)
        self._rows = cache(self._find_rows)
        self._numbers: dict[_State, int] = {}
        # By state of the look-ahead, the states that a chain of calls can have with it.
        self._counters: list[list[int]] = [[] for _ in below.states]

    def automaton(self) -> WeightedAutomaton:
        self._explore()
        letters: list[Letter] = []
        weights: dict[int, int] = {}
        table = Transitions(array("I"), array("I"), array("I"), array("I"), ())

        def encoded(target: int, rules: list[tuple[list[int], int]]) -> tuple[array[int], ...]:
            children = array("I", [child for states, _ in rules for child in states])
            weight_ids = array("I", [weights.setdefault(weight, len(weights)) for _, weight in rules])
            return children, array("I", [target]) * len(rules), weight_ids

        for ahead, counters in enumerate(self._counters):
            for production in self._lookahead.productions[ahead]:
                name, rank = production.letter
                # For each state, the transitions of each rule that it may pick.
                options = [[encoded(self._numbers[None, ahead], [(self._idle(production), 1)])]]
                for state in counters:
                    picks = (self._transitions(rule, production) for rule in self._usable(state, production))
                    options.append([encoded(self._numbers[state, ahead], pick) for pick in picks])
                options.sort(key=len, reverse=True)
                for row in self._rows(tuple(len(own) for own in options if len(own) > 1)):
                    self._budget.poll()
                    for place, own in enumerate(options):
                        children, targets, weight_ids = own[row[place] if place < len(row) else 0]
                        table.children.extend(children)
                        table.targets.extend(targets)
                        table.weight_ids.extend(weight_ids)
                    table.letters.extend(array("I", [len(letters)]) * (len(table.targets) - len(table.letters)))
                    letters.append((f"{len(letters)}:{name}", rank))
        names = list(map(str, range(len(self._numbers))))
        final = {self._numbers[0, ahead]: 1 for ahead in self._lookahead.final}
        return WeightedAutomaton(letters, names, table._replace(weights=tuple(weights)), final)

    def _explore(self) -> None:
        """Numbers the states that a run can reach from the root."""
        starts: list[_State] = [(0, ahead) for ahead in self._lookahead.final]
        starts += [(None, ahead) for ahead in range(len(self._counters))]
        for counter, ahead in reachable(starts, self._successors):
            self._numbers[counter, ahead] = len(self._numbers)
            self._counters[ahead] += [] if counter is None else [counter]
        self._budget.check_states(len(self._numbers))

    def _successors(self, state: _State) -> Iterator[_State]:
        counter, ahead = state
        for production in self._lookahead.productions[ahead] if counter is not None else ():
            self._budget.poll()
            for rule in self._usable(counter, production):
                yield from ((called, production.children[child]) for child, called in rule.calls)

    def _find_usable(self, state: int, production: Production) -> list[WeightedRule]:
        """The rules whose required calls all have an output, as far as the look-ahead tells."""
        productive = [self._lookahead.states[child][1] for child in production.children]
        return undominated(
            rule
            for rule in self._measure.rules[state][production.letter]
            if all(called in productive[child] or called not in self._fallible for child, called in rule.required)
        )

    def _find_rows(self, counts: tuple[int, ...]) -> Sequence[Sequence[int]]:
        if self._copies and self._all_picks:
            self._budget.check_states(min(prod(counts), maxsize))
            return list(product(*map(range, counts)))
        if self._copies:
            return covering_rows(counts, self._budget)
        # At most one chain of calls reaches each node, so the picks of different states need not be combined.
        return [[pick % count for count in counts] for pick in range(max(counts, default=1))]

    def _idle(self, production: Production) -> list[int]:
        """The states of the children that the chain of calls does not enter."""
        return [self._numbers[None, child] for child in production.children]

    def _transitions(self, rule: WeightedRule, production: Production) -> list[tuple[list[int], int]]:
        """The children and weights of the transitions that end on a letter of this rule, or follow a call."""
        idle = self._idle(production)
        rules = [(idle, rule.weight)] if rule.weight else []
        for (child, state), times in Counter(rule.calls).items():
            rules.append(([*idle[:child], self._numbers[state, production.children[child]], *idle[child + 1 :]], times))
        return rules
