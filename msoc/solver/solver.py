"""Chooses between a formula's whole automaton and the ways around it, by letting them race."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from automata.counting import Counting
from automata.marked import MarkedAutomaton
from automata.results import Results, results_of
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import LimitError
from automata.support.racing import Pace, first_of
from automata.trees import Tree
from growth.bounded import LargestValue
from growth.queries import DegreeBounds, QueryGrowth, pruned_growth, query_growth, query_maximum
from msoc.compiler.options import Options
from msoc.compiler.shared import FALSE, Instance, Order
from msoc.logic.formulas import Formula, Recognized
from msoc.logic.terms import Variable
from msoc.solver.bounds import Bounds
from msoc.solver.evaluation import Evaluation
from msoc.solver.parts import Parts
from msoc.solver.products import NO_RESULT, Products, degree_of

Whole = TypeVar("Whole")


class Solver:
    """Answers for one formula. `variables` must include its free ones. Threads may share it.

    `compiled` is the whole automaton, once some question has built it. `on_compiled` is called then.
    """

    def __init__(
        self, parts: Callable[[], Parts], formula: Formula, variables: Sequence[Variable], options: Options
    ) -> None:
        self.compiled: MarkedAutomaton | None = None
        self.on_compiled: Callable[[], None] | None = None
        self._parts = parts
        self._formula = formula
        self._variables = variables
        self._options = options
        self._degrees: dict[tuple[tuple[int, ...], int | None], DegreeBounds] = {}
        # The work that evaluations on trees have cost, and the most that a failed compilation was given.
        self._spent = self._tried = 0

    def automaton(self) -> MarkedAutomaton:
        """The minimal automaton, with no bound on work."""
        if self.compiled is None:
            compiler = self._parts().compiler
            with compiler.lock:
                self.compiled = self.compiled or compiler.automaton(self._formula, self._variables)
            if self.on_compiled:
                self.on_compiled()
        return self.compiled

    def count(self, tree: Tree) -> int:
        found = self.__dict__.get("_counter") or self._on_tree(tree, lambda: self._counter)
        return found.number() if isinstance(found, Results) else found.count(tree)

    def results(self, tree: Tree) -> Results:
        found = self.compiled or self._on_tree(tree, self.automaton)
        return found if isinstance(found, Results) else results_of(found, tree)

    def growth(self, given: Sequence[int] = (), enough: int | None = None) -> DegreeBounds:
        """The bounds meet, unless they tell before that whether the degree is at most `enough`.

        `given` has indexes of variables. The witness's automaton may have further given variables after the query's.
        """
        held = tuple(given)
        if not (found := self._degrees.get((held, None)) or self._degrees.get((held, enough))):
            found = self._raced_growth(given, enough)
            have_met = found.below is not None and found.below.degree == found.upper
            self._degrees[held, None if have_met else enough] = found
        return found

    def maximum(self, given: Sequence[int] = ()) -> LargestValue:
        """The most results on any tree. The degree must be 0."""
        below, _ = self.growth(given, enough=0)
        return LargestValue(0, None) if below and below.zero else query_maximum(Counting(self.automaton(), given))

    def _raced_growth(self, given: Sequence[int], enough: int | None) -> DegreeBounds:
        options = self._options
        bounds: Bounds | None = None

        def from_whole() -> DegreeBounds:
            found = pruned_growth(self.automaton(), given, options.factored_size)
            return DegreeBounds(found, found.degree)

        def from_bounds() -> DegreeBounds | None:
            nonlocal bounds
            if isinstance(self._formula, Recognized):
                return None
            parts = self._parts()
            # The bounds make formulas of their own, in the table that threads share.
            with parts.compiler.lock:
                whole, numbers, order, nodes = self._lowered(parts)
                held = [numbers[index] for index in given]
                bounds = Bounds(Products(parts, budget, self._formula, order, {*order} - nodes, held), whole, enough)
                return DegreeBounds(self._witness(bounds, numbers), degree_of(bounds.upper)) if bounds.close() else None

        with step("finding the degree of growth") as budget:
            # Once the automaton is there, only polynomial work is left, so it starts an attempt ahead.
            work = options.whole_work * (options.turn_growth if self.compiled else 1)
            try:
                return first_of(
                    budget, Pace(0, work, options.bounds_work, options.turn_growth), from_bounds, from_whole
                )
            except LimitError as error:
                counted = [variable for index, variable in enumerate(self._variables) if index not in given]
                crude = math.inf if any(variable.is_set for variable in counted) else len(counted)
                lower, upper = (bounds.lower, bounds.upper) if bounds else (0, crude)
                error.lower, error.upper = degree_of(lower), degree_of(upper)
                raise

    def _witness(self, bounds: Bounds, numbers: list[int]) -> QueryGrowth | None:
        structure, options = bounds.products.parts.compiler.structure, bounds.products.options
        if (product := bounds.witness) is None:
            nothing = bounds.products.of(FALSE).dfa
            return None if bounds.upper != NO_RESULT else query_growth(MarkedAutomaton(structure, nothing, (), (), ()))
        numbers = [*numbers, *(track for track in product.tracks if track not in numbers)]
        is_set = tuple(number in bounds.products.sets for number in numbers)
        names = (*(variable.name for variable in self._variables), *[""] * (len(numbers) - len(self._variables)))
        dfa = product.part if product.dfa.size > options.factored_size else product.dfa
        automaton = MarkedAutomaton(structure, dfa, names, is_set, tuple(map(numbers.index, product.tracks)))
        given = [index for index, number in enumerate(numbers) if number not in bounds.products.counted]
        return query_growth(automaton, given)

    def _lowered(self, parts: Parts) -> tuple[Instance, list[int], Order, frozenset[int]]:
        """The formula, the numbers of its variables, those in the order of tracks, and those that are nodes."""
        compiler = parts.compiler
        with compiler.lock:
            whole = compiler.lowering.lower(self._formula)
            return whole, list(map(compiler.lowering.number, self._variables)), *compiler.layout(whole, self._variables)

    @cached
    def _counter(self) -> Counting:
        counting = Counting(self.automaton())
        counting.weighted.trie  # noqa: B018 (it is built here, so that its cost counts in this attempt)
        return counting

    def _on_tree(self, tree: Tree, whole: Callable[[], Whole]) -> Whole | Results:
        """What `whole` builds from the whole automaton, or else the results, from the formula."""
        with step("evaluating the query") as budget:
            options = self._options
            work = options.whole_work + len(tree) + min(self._spent, options.most_retried_work)
            evaluation_work, growth = options.evaluation_share * work, options.turn_growth
            pace = Pace(0, work if options.whole_work else 0, evaluation_work, growth)
            if work < growth * self._tried:
                # The whole automaton has failed with about this much work, so it waits.
                pace = pace._replace(head_start=evaluation_work, favourite_work=growth * evaluation_work)
            else:
                self._tried = work
            ways: list[Callable[[], Whole | Results]] = [lambda: self._evaluated(tree), whole]
            return first_of(budget, pace, *ways)

    def _evaluated(self, tree: Tree) -> Results:
        if self.compiled is not None:
            return results_of(self.compiled, tree)
        parts = self._parts()
        compiler = parts.compiler
        with step("evaluating the query") as budget:
            whole, numbers, order, nodes = self._lowered(parts)
            before = budget.ticks
            evaluation = Evaluation(parts, budget, tree, whole, self._formula)
            automaton = evaluation.automaton(order, nodes)
            self._spent += budget.ticks - before + evaluation.passes * (len(tree) + compiler.options.work_per_pass)
        is_set = tuple(variable.is_set for variable in self._variables)
        return Results(automaton, is_set, tuple(map(numbers.index, order)), compiler.structure.is_word)
