"""Chooses how to project variables. `Projection._second_thoughts` has the whole choice.

A projection is a subset construction, which is mostly cheap and sometimes exponential. So it starts in the plainest
way, one variable at a time, and is reconsidered only once it has taken much more work than its operand's size suggests.
For example, `exists x. x in U & x + 24 in V` has 2^24 subsets. Beside a conjunct which keeps the members of U 24 apart,
it soon starts again within that care set, and has 26.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice
from typing import NamedTuple

from _msoc_kernel import Budget, LimitReached
from automata.support.attempts import Alarm, is_about_size
from automata.support.errors import LimitError
from automata.support.options import UNBOUNDED
from automata.support.strategies import strategy
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.restriction import Restriction
from msoc.compiler.shared import Instance, Places

# After this many steps, `_second_thoughts` only repeats itself.
_QUESTIONS = 4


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
        budget, left = self._budget, list(variables)
        name, used = "one-by-one", set[str]()
        while left:
            group, size = left if "jointly" in used else left[-1:], operand.dfa.size
            can_join = len(group) < len(left) and self._options.joint_growth < UNBOUNDED
            thoughts = self._second_thoughts(size, places, around, used, can_join)
            try:
                with strategy(name, budget):
                    result = self._reconsidered(
                        partial(self._operations.project, budget, operand, group, places), thoughts
                    )
                    self._afterthought(result.dfa.size, size, around, can_join)
                operand, left = result, left[: -len(group)]
            except _StartAgain as again:
                name, allowed = again.args
                used.add(name)
                if allowed:
                    operand = self._restriction.restricted(operand, allowed, places)
                    self._restriction.uses += 1
        return operand

    def _reconsidered(self, project: Callable[[], Automaton], thoughts: Iterator[int]) -> Automaton:
        try:
            with Alarm(self._budget, next(thoughts), thoughts.__next__):
                return project()
        except (LimitError, LimitReached) as error:
            # The traceback holds what filled the memory.
            error.__traceback__ = None
            # Another strategy may stay within the limit, so the remaining questions are asked at once.
            for _ in islice(thoughts, _QUESTIONS if is_about_size(error) else 0):
                pass
            raise

    def _second_thoughts(
        self, size: int, places: Places, around: Surroundings, used: set[str], can_join: bool
    ) -> Iterator[int]:
        """Yields how much more work the projection gets before the next question. An exception changes the strategy."""
        options, restriction = self._options, self._restriction
        # A new start costs less beside a large operand, which therefore gets less patience for its size.
        patience = options.work_per_size * min(size, size // 4 + 3 * options.large_size) + options.blow_up_work // 12
        # One that has waited is known to blow up, unless it has a new strategy.
        is_known = around.has_waited and not used
        spent = 0 if is_known else patience
        yield spent
        body_work = options.written_work
        for doublings in count():
            # The care set multiplies the subsets by its states at worst, and may remove exponentially many.
            may_restrict = options.within_care and "within-care" not in used
            if may_restrict and (allowed := restriction.any_care_automaton(around.care(), places, spent // 2)):
                raise _StartAgain("within-care", allowed)

            if doublings == 0:
                yield 0 if is_known else options.blow_up_work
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

            if doublings == 2 and can_join:
                raise _StartAgain("jointly", None)
            yield spent + 1
            spent += spent + 1

    def _afterthought(self, size: int, former_size: int, around: Surroundings, can_join: bool) -> None:
        """A projection may finish in time, and yet be so large that what follows will not."""
        options = self._options
        if size <= options.joint_growth * former_size + options.large_size:
            return
        # In `exists x y`, the automaton with x still free often has all the states of the result, and more. The second
        # subset construction would run on that, and a joint one runs on the small operand.
        if can_join:
            raise _StartAgain("jointly", None)
        work = min(options.written_work, options.blow_up_work)
        if size > 10 * options.large_size and around.has_body_within and around.has_body_within(work):
            raise MiniscopingUndone
