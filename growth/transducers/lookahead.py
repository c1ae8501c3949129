"""Regular look-ahead that tells, at each node, which states of a partial transducer have an output there.

There are two subset constructions for it. From the root down, a set holds the states that are *required* to have an
output. From the leaves up, it holds all that have one. Either may be exponentially larger than the other, so they
race. Only *fallible* states, which can lead to a missing rule, are listed.
Look-ahead is from Engelfriet, "Top-down tree transducers with regular look-ahead", Math. Systems Theory 10, 1977.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from automata.support.budget import step
from automata.support.racing import Pace, first_of
from growth.transducers.model import Letter
from growth.transducers.tree_automata import Listed, TreeAutomaton, with_values
from growth.transducers.weighted_rules import ChildCall, WeightedRules, fallible_states

# A state of the domain's automaton, and fallible states that have an output.
_State = tuple[int, frozenset[int]]
Lookahead = TreeAutomaton[_State]

# In ticks. The constructions get even shares, at first for 30 steps.
_WORK_PER_STEP = 100
_PACE = Pace(head_start=3000, rival_work=3000, favourite_work=3000, growth=2)


def lookahead(measure: WeightedRules, domain: TreeAutomaton[Any]) -> Lookahead:
    """Accepts the trees of `domain` that have an output. It is unambiguous if the rules and `domain` are."""
    fallible = fallible_states(measure)
    root = frozenset(fallible & {0})
    subsets = _Subsets(measure, fallible, domain)
    final = set(domain.final)

    def listed(steps: Iterator[Listed[_State] | None], is_downwards: bool) -> tuple[list[Listed[_State]], bool]:
        transitions = []
        for transition in steps:
            budget.tick(_WORK_PER_STEP)
            transitions += [transition] if transition else []
        return transitions, is_downwards

    with step("finding which states have an output") as budget:
        ways = lambda: listed(subsets.downwards(root), True), lambda: listed(subsets.upwards(), False)
        transitions, is_downwards = first_of(budget, _PACE, *ways, ("look-ahead-down", "look-ahead-up"))
        # Downwards, a larger set may occur below the root; it must not start a second run.
        fits = root.__eq__ if is_downwards else root.issubset
        return TreeAutomaton(transitions, lambda state: state[0] in final and fits(state[1]))


class _Subsets:
    def __init__(self, measure: WeightedRules, fallible: set[int], domain: TreeAutomaton[Any]) -> None:
        self._domain = domain
        # By fallible state and letter: for each rule, the fallible calls that it requires.
        self._needs = {
            state: {
                letter: list(dict.fromkeys(frozenset(c for c in rule.required if c[1] in fallible) for rule in rules))
                for letter, rules in measure.rules[state].items()
            }
            for state in sorted(fallible)
        }

    def downwards(self, root: frozenset[int]) -> Iterator[Listed[_State] | None]:
        """The transitions on sets of required states. None is a step of work that has made no transition yet."""
        order = [(state, root) for state in self._domain.final]
        seen = set(order)
        for target in order:
            for letter, children in self._domain.productions[target[0]]:
                # For each way to pick a rule for every required state, the calls that are required in turn.
                demands: dict[frozenset[ChildCall], None] = {frozenset(): None}
                for state in sorted(target[1]):
                    earlier, demands = demands, {}
                    for demand in earlier:
                        demands.update((demand | more, None) for more in self._needs[state][letter])
                        yield None
                for demand in demands:
                    below = tuple(
                        (child, frozenset(state for own, state in demand if own == place))
                        for place, child in enumerate(children)
                    )
                    order += (state for state in dict.fromkeys(below) if state not in seen)
                    seen.update(below)
                    yield letter, below, target

    def upwards(self) -> Iterator[Listed[_State]]:
        def productive(letter: Letter, below: Sequence[frozenset[int]]) -> frozenset[int]:
            return frozenset(
                state
                for state, needs in self._needs.items()
                if any(all(called in below[child] for child, called in calls) for calls in needs[letter])
            )

        return with_values(self._domain, productive)
