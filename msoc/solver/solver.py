"""Chooses between a formula's whole automaton and the ways around it, by letting them race."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from automata.counting import Counting
from automata.marked import MarkedAutomaton
from automata.results import Results, results_of
from automata.support.attempts import optional
from automata.support.budget import Budget, step
from automata.support.caching import cached
from automata.support.errors import LimitError
from automata.support.options import TURN_GROWTH, Options
from automata.support.racing import Pace, first_of
from automata.trees import Tree
from growth.degree import level_of
from growth.queries import DegreeBounds, QueryGrowth, pruned_growth, query_growth, query_maximum
from msoc.compiler.raising import raised
from msoc.compiler.shared import FALSE, Instance, conjuncts
from msoc.logic.formulas import Formula, Recognized
from msoc.logic.terms import Variable
from msoc.solver.bounds import Bounds
from msoc.solver.evaluation import evaluated
from msoc.solver.insisting import insisting
from msoc.solver.maxima import Largest, MaximumSearch
from msoc.solver.parts import Parts
from msoc.solver.products import NO_RESULT, Level, Products, degree_of

Whole = TypeVar("Whole")

# What a pass over a tree costs besides its nodes.
_WORK_PER_PASS = 2000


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
        # By their given variables, the bounds that have answered, and the counts that are known.
        self._bounds: dict[tuple[int, ...], Bounds] = {}
        self._maxima: dict[tuple[int, ...], Largest] = {}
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
            found = self._refuted(given, enough) or self._raced_growth(given, enough)
            have_met = found.below is not None and found.below.degree == found.upper
            self._degrees[held, None if have_met else enough] = found
        return found

    def weaker(self, assumed: Formula, work: int) -> Formula | None:
        """Where `assumed` holds, a consequence with the same degree. None if the automaton takes at most this work."""
        self.growth()
        with step("compiling the query") as budget:
            if (
                self.compiled
                or not (bounds := self._bounds.get(()))
                or optional(budget, work, self.automaton, "whole-automaton")
            ):
                return None
        compiler = bounds.products.parts.compiler
        with compiler.lock:
            weaker = bounds.weaker(without=set(conjuncts(compiler.lowering.lower(assumed))))
            return raised(compiler.lowering, weaker, self._variables)

    def most(self, given: Sequence[int]) -> int:
        """No tree has more results. The degree must be 0."""
        if not self._is_zero(given):
            return self._against_exact(given, lambda search: search.known).upper
        return 0

    def maximum(self, given: Sequence[int], is_optional: bool) -> Largest:
        """The bounds meet, unless that `is_optional` and costly. The degree must be 0."""
        if self._is_zero(given):
            return Largest(0, 0, None)
        witness, work = self.growth(given, enough=0).below, self._options.tightening_work
        if not is_optional:
            return self._against_exact(given, lambda search: search.close(witness))

        with step("finding the largest number of results") as budget:

            def tightened(search: MaximumSearch) -> Largest:
                return optional(budget, work, partial(search.close, witness), "tightening") or search.known

            found, parts = self._against_exact(given, tightened), self._parts()
            if found.lower == found.upper:
                return found
            with parts.compiler.lock:
                return insisting(parts, budget, self._formula, partial(self._exact_maximum, given)) or found

    def _is_zero(self, given: Sequence[int]) -> bool:
        below, _ = self.growth(given, enough=0)
        return bool(below and below.zero)

    def _against_exact(self, given: Sequence[int], answer: Callable[[MaximumSearch], Largest | None]) -> Largest:
        """The exact maximum of the whole automaton races against a search that starts from the bounds."""
        options, parts = self._options, self._parts()

        def from_bounds() -> Largest | None:
            # Bounds that only had to answer for some higher degree do not bound the count.
            if not (bounds := self._bounds.get(tuple(given))) or bounds.upper > 0:
                if not (bounds := self._new_bounds(budget, given, 0)) or not bounds.close():
                    return None
                self._bounds[tuple(given)] = bounds
            return answer(MaximumSearch(parts, budget, self._formula, self._variables, given, bounds.most))

        with step("finding the largest number of results") as budget, parts.compiler.lock:
            # Once the automaton is there it starts an attempt ahead, and if the bounds have won it starts last.
            head_start = options.whole_work * (TURN_GROWTH if self.compiled else tuple(given) not in self._bounds)
            pace = Pace(head_start, options.bounds_work, options.bounds_work, TURN_GROWTH)
            return first_of(
                budget, pace, partial(self._exact_maximum, given), from_bounds, ("whole-automaton", "bounds")
            )

    def _exact_maximum(self, given: Sequence[int]) -> Largest:
        if (held := tuple(given)) not in self._maxima:
            value, witness = query_maximum(Counting(self.automaton(), given))
            self._maxima[held] = Largest(value, value, witness.pump() if witness else None)
        return self._maxima[held]

    def _refuted(self, given: Sequence[int], enough: int | None) -> DegreeBounds | None:
        """Whether the witness for other given variables already shows a degree above `enough`."""
        for below, _ in reversed(self._degrees.values()) if enough is not None and not self.compiled else ():
            if below and not below.zero:
                automaton = below.counting.automaton
                found = query_growth(automaton, [*given, *range(len(self._variables), len(automaton.names))])
                if level_of(found.degree) > (enough or 0):
                    return DegreeBounds(found, degree_of(self._crude(given)))
        return None

    def _crude(self, given: Sequence[int]) -> Level:
        """The upper bound that holds of any formula."""
        counted = [variable for index, variable in enumerate(self._variables) if index not in given]
        return math.inf if any(variable.is_set for variable in counted) else len(counted)

    def _new_bounds(self, budget: Budget, given: Sequence[int], enough: int | None) -> Bounds | None:
        """None if there is nothing to take apart. The caller holds the lock, as bounds make new formulas."""
        if isinstance(self._formula, Recognized):
            return None
        parts = self._parts()
        order, nodes = parts.compiler.layout(whole := self._lowered(parts), self._variables)
        held = [parts.compiler.lowering.number(self._variables[index]) for index in given]
        return Bounds(Products(parts, budget, self._formula, order, {*order} - nodes, held), whole, enough)

    def _raced_growth(self, given: Sequence[int], enough: int | None) -> DegreeBounds:
        options = self._options
        bounds: Bounds | None = None

        def from_whole() -> DegreeBounds:
            found = pruned_growth(self.automaton(), given, options.pruned_size // 3)
            return DegreeBounds(found, found.degree)

        def from_bounds() -> DegreeBounds | None:
            nonlocal bounds
            with (parts := self._parts()).compiler.lock:
                if not (bounds := self._new_bounds(budget, given, enough)) or not bounds.close():
                    return None
                found = DegreeBounds(self._witness(bounds), degree_of(bounds.upper))
                self._bounds[tuple(given)], parts.bounds_have_won = bounds, True
                return found

        with step("finding the degree of growth") as budget:
            # Once the automaton is there, only polynomial work is left, so it starts an attempt ahead.
            work = options.whole_work * (TURN_GROWTH if self.compiled else 1)
            try:
                pace = Pace(0, work, options.bounds_work, TURN_GROWTH)
                return first_of(budget, pace, from_bounds, from_whole, ("bounds", "whole-automaton"))
            except LimitError as error:
                lower, upper = (bounds.lower, bounds.upper) if bounds else (0, self._crude(given))
                error.lower, error.upper = degree_of(lower), degree_of(upper)
                raise

    def _witness(self, bounds: Bounds) -> QueryGrowth | None:
        products, product = bounds.products, bounds.witness
        if product is None:
            return query_growth(products.marked(products.of(FALSE).dfa, (), ())) if bounds.upper == NO_RESULT else None
        dfa = product.part if product.dfa.size > self._options.pruned_size // 3 else product.dfa
        automaton = products.marked(dfa, product.tracks, self._variables)
        return query_growth(automaton, products.given_in(automaton, product.tracks))

    def _lowered(self, parts: Parts) -> Instance:
        with parts.compiler.lock:
            return parts.compiler.lowering.lower(self._formula)

    @cached
    def _counter(self) -> Counting:
        counting = Counting(self.automaton())
        counting.weighted.trie  # noqa: B018 (it is built here, so that its cost counts in this attempt)
        return counting

    def _on_tree(self, tree: Tree, whole: Callable[[], Whole]) -> Whole | Results:
        """What `whole` builds from the whole automaton, or else the results, from the formula."""
        with step("evaluating the query") as budget:
            options = self._options
            # The whole automaton is tried again as passes add up, but within a bound, so that memory does not grow.
            work = options.whole_work + len(tree) + min(self._spent, options.bounds_work)
            evaluation_work = 2 * TURN_GROWTH * work
            pace = Pace(0, work if options.whole_work else 0, evaluation_work, TURN_GROWTH)
            if work < TURN_GROWTH * self._tried:
                # The whole automaton has failed with about this much work, so it waits.
                pace = pace._replace(head_start=evaluation_work, favourite_work=TURN_GROWTH * evaluation_work)
            else:
                self._tried = work
            evaluation: Callable[[], Whole | Results] = partial(self._evaluated, tree)
            return first_of(budget, pace, evaluation, whole, ("evaluation", "whole-automaton"))

    def _evaluated(self, tree: Tree) -> Results:
        if self.compiled is not None:
            return results_of(self.compiled, tree)
        parts = self._parts()
        with step("evaluating the query") as budget:
            whole, before = self._lowered(parts), budget.ticks
            results, passes = evaluated(parts, budget, tree, whole, self._variables, self._formula)
            self._spent += budget.ticks - before + passes * (len(tree) + _WORK_PER_PASS)
        return results
