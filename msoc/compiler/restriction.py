"""Decides when to restrict an automaton to its care set, that is, to send all other inputs to the sink.

That may shrink it a thousandfold or not at all, and nothing tells beforehand. So compiling a care set, and the product
with it, may each take about the work of one operation on the automaton. Beyond that, care sets get an eighth of all
work, less what has led nowhere. A failed attempt is repeated only with twice the work, or on twice the size.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from _msoc_kernel import Budget
from automata.support.attempts import optional
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.shared import TRUE, Instance, Places, SharedFormula, conjuncts

# What care sets may take besides that eighth, and the work of an operation for each unit of its automaton's size.
_FREE_WORK, _WORK_PER_SIZE = 500_000, 16
# A care set that has shrunk nothing this many times in a row is no longer tried for that.
_MOST_FAILURES = 3


class Restriction:
    """`uses` rises whenever a result relies on a care set. `exactly` compiles an instance without any care set."""

    def __init__(
        self,
        operations: Operations,
        budget: Budget,
        exactly: Callable[[Instance, Places], Automaton],
        is_cheap: Callable[[Instance], bool],
    ) -> None:
        self.uses = 0
        self._operations = operations
        self._options = operations.options
        self._budget = budget
        self._exactly = exactly
        self._is_cheap = is_cheap
        self._start = budget.ticks
        self._wasted = 0
        self._too_little_work: dict[SharedFormula, int] = {}
        self._no_use_at_size: dict[Instance, int] = {}
        self._failures: Counter[SharedFormula] = Counter()

    def shrunk(self, automaton: Automaton, care: Instance, places: Places) -> Automaton:
        """The restricted automaton if it is smaller, or else the given one."""
        size = automaton.dfa.size
        if size < 2 * self._no_use_at_size.get(care, 0):
            return automaton
        if self._failures[care.shared] >= _MOST_FAILURES:
            return automaton
        if not (allowed := self._care_automaton(care, places, work := _WORK_PER_SIZE * size)):
            return automaton
        before = self._budget.ticks

        def smaller() -> Automaton | None:
            result = self.restricted(automaton, allowed, places)
            return result if result.dfa.size < size else None

        if (result := optional(self._budget, work, smaller, "restriction")) is None:
            self._no_use_at_size[care] = size
            self._failures[care.shared] += 1
            self._wasted += self._budget.ticks - before
            return automaton
        self.uses += 1
        self._failures[care.shared] = 0
        return result

    def restricted(self, automaton: Automaton, allowed: Automaton, places: Places) -> Automaton:
        """Inputs outside the care set get the same verdict as ill-formed ones, so that one sink serves both."""
        if automaton.accepts_ill_formed:
            return ~self._operations.conjoin(self._budget, ~automaton, allowed, places)
        return self._operations.conjoin(self._budget, automaton, allowed, places)

    def any_care_automaton(self, care: Instance, places: Places, work: int) -> Automaton | None:
        """Where the whole care set is too costly, as many of its innermost conjuncts as keep their product small.

        The whole gets at least that much work.
        """
        if whole := self._care_automaton(care, places, work):
            return whole
        product = ~self._operations.false
        for fact in filter(self._is_cheap, reversed(conjuncts(care, self._is_cheap))):
            larger = self._operations.conjoin(self._budget, product, self._exactly(fact, places), places)
            if larger.dfa.size >= self._options.cheap_size:
                break
            product = larger
        return None if product.constant else product

    def _care_automaton(self, care: Instance, places: Places, least_work: int) -> Automaton | None:
        """None if the care set is trivial, or too costly to compile."""
        before = self._budget.ticks
        work = max(_FREE_WORK + (before - self._start) // 8 - self._wasted, least_work)
        if care.shared is TRUE.shared or work < 2 * self._too_little_work.get(care.shared, 0) or work <= 0:
            return None
        automaton = optional(self._budget, work, lambda: self._exactly(care, places), "care-set")
        self._wasted += self._budget.ticks - before
        if automaton is None:
            self._too_little_work[care.shared] = work
        return None if automaton is None or automaton.constant else automaton
