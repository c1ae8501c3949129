"""Chooses how to project variables: within the care set or not, and one at a time or all at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from _msoc_kernel import Budget
from automata.support.attempts import UNBOUNDED, Alarm, optional
from automata.support.racing import first_of
from msoc.compiler.costs import measured
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.restriction import Restriction
from msoc.compiler.shared import Instance, Places
from msoc.logic.formulas import Formula


class _CareFound(Exception):
    """Ends a projection that is to start again within the care set, whose automaton is the argument."""


class Projection:
    """`source` is always the nearest written formula around the work, for messages."""

    def __init__(self, operations: Operations, budget: Budget, restriction: Restriction) -> None:
        self._operations = operations
        self._options = operations.options
        self._budget = budget
        self._restriction = restriction

    def result(
        self, operand: Automaton, variables: list[int], places: Places, source: Formula, care: Callable[[], Instance]
    ) -> Automaton:
        """Quantifies the variables, of which the last is the innermost.

        A projection that grows starts again within the care set. That multiplies its subsets by the states of the care
        set at worst, and may remove exponentially many.
        """
        options, restriction = self._options, self._restriction
        project = partial(self._stepwise, variables, places, source)

        def seek_care() -> int:
            if allowed := restriction.any_care_automaton(care(), places):
                raise _CareFound(allowed)
            return UNBOUNDED

        work = options.projection_work + options.projection_work_per_size * operand.dfa.size
        try:
            with Alarm(self._budget, work, seek_care):
                return project(operand)
        except _CareFound as found:
            (allowed,) = found.args
        restriction.uses += 1

        def within_care() -> Automaton:
            return project(measured(source, restriction.restricted, operand, allowed, places))

        if allowed.dfa.state_count > options.harmless_care_states:
            return first_of(self._budget, options.pace(), within_care, partial(project, operand))
        return optional(self._budget, UNBOUNDED, within_care) or project(operand)

    def _stepwise(self, variables: list[int], places: Places, source: Formula, operand: Automaton) -> Automaton:
        """One variable at a time, so that each result is minimized. But where one grows, all that are left at once.

        In `exists x y`, the automaton with x still free often has all the states of the result, and more. The second
        subset construction would then run on that large automaton, and the joint one runs on the small operand.
        """
        options, left = self._options, list(variables)

        def project(automaton: Automaton, *groups: list[int]) -> Automaton:
            for group in groups:
                automaton = measured(source, self._operations.project, self._budget, automaton, group, places)
            return automaton

        while len(left) > 1:
            size = operand.dfa.size
            work = options.stepwise_work + options.stepwise_work_per_size * size
            result = optional(self._budget, work, partial(project, operand, left[-1:]))
            if result is None or result.dfa.size > options.stepwise_growth * size + options.large_size:
                stepwise = partial(project, result or operand, *([variable] for variable in reversed(left)))
                return first_of(self._budget, options.pace(), partial(project, operand, left), stepwise)
            operand = result
            left.pop()
        return project(operand, left)
