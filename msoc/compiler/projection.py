"""Chooses how to project variables. `Projection._second_thoughts` has the whole choice.

A projection is a subset construction, which is mostly cheap and sometimes exponential. So it starts in the plainest way,
one variable at a time, and is reconsidered only once it has taken much more work than its operand's size suggests. For
example, `exists x. x in U & x + 24 in V` has 2^24 subsets. Beside a conjunct which keeps the members of U 24 apart, it
soon starts again within that care set, and has 26.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

from _msoc_kernel import Budget
from automata.support.attempts import Alarm
from automata.support.options import UNBOUNDED
from automata.support.strategies import strategy
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.restriction import Restriction
from msoc.compiler.shared import Instance, Places


class Postponed(Exception):
    """A projection has blown up, and should come after the conjuncts that might restrict it."""


class MiniscopingUndone(Exception):
    """A projection that miniscoping made has blown up, and its quantifiers should be compiled as they were written."""


class _StartAgain(Exception):
    """Ends a projection. The arguments are the next strategy, and the automaton of the care set if that needs one."""


class Surroundings(NamedTuple):
    """What the formula around a projection offers to rescue it."""

    care: Callable[[], Instance]
    can_wait: bool  # whether a conjunction around it has conjuncts that were not tried yet
    has_waited: bool
    # If miniscoping made it: whether the body of the quantifiers, as written, compiles within some work.
    has_body_within: Callable[[int], bool] | None


class Projection:
    def __init__(self, operations: Operations, budget: Budget, restriction: Restriction) -> None:
        self._operations = operations
        self._options = operations.options
        self._budget = budget
        self._restriction = restriction

    def result(self, operand: Automaton, variables: list[int], places: Places, around: Surroundings) -> Automaton:
        """Quantifies the variables, of which the last is the innermost."""
        budget, options = self._budget, self._options
        left = list(variables)
        name, used = "one-by-one", set[str]()
        while left:
            group, size = left if "jointly" in used else left[-1:], operand.dfa.size
            thoughts = self._second_thoughts(size, places, around, used, can_join=len(group) < len(left))
            try:
                with strategy(name, budget), Alarm(budget, next(thoughts), thoughts.__next__):
                    result = self._operations.project(budget, operand, group, places)
                    # In `exists x y`, the automaton with x still free often has all the states of the result, and
                    # more. The second subset construction would run on that, and a joint one runs on the small operand.
                    if len(group) < len(left) and result.dfa.size > options.joint_growth * size + options.large_size:
                        raise _StartAgain("jointly", None)
                operand, left = result, left[: -len(group)]
            except _StartAgain as again:
                name, allowed = again.args
                used.add(name)
                if allowed:
                    operand = self._restriction.restricted(operand, allowed, places)
                    self._restriction.uses += 1
        return operand

    def _second_thoughts(
        self, size: int, places: Places, around: Surroundings, used: set[str], can_join: bool
    ) -> Iterator[int]:
        """Yields how much more work the projection gets before the next question. An exception changes the strategy."""
        options, restriction = self._options, self._restriction
        spent = 0 if around.has_waited else options.work_per_size * size + options.blow_up_work // 12
        yield spent
        body_work = options.written_work
        for doublings in count():
            # The care set multiplies the subsets by its states at worst, and may remove exponentially many.
            may_restrict = options.within_care and "within-care" not in used
            if may_restrict and (allowed := restriction.any_care_automaton(around.care(), places, spent // 2)):
                raise _StartAgain("within-care", allowed)

            if doublings == 0:
                yield 0 if around.has_waited else options.blow_up_work
                spent += options.blow_up_work
                # Conjuncts that are not compiled yet may give it a care set, or a better one.
                if options.waiting and around.can_wait:
                    raise Postponed

            # If the whole body is cheap, little is lost by leaving the quantifiers around it. The conjuncts that
            # miniscoping moved out are multiplied in either way, and there they restrict the subsets.
            if around.has_body_within and (doublings == 0 or spent >= 8 * body_work):
                body_work = max(body_work, spent // 4) if body_work else 0
                if around.has_body_within(body_work):
                    raise MiniscopingUndone

            if doublings == 2 and can_join and options.joint_growth < UNBOUNDED:
                raise _StartAgain("jointly", None)
            yield spent + 1
            spent += spent + 1
