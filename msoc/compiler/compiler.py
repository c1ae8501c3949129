"""From formulas to minimal automata.

The correspondence is the one recalled in Section 3 of Gallot, Lhote and Nguyễn, "The structure of polynomial growth
for tree automata/transducers and MSO set queries".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from threading import RLock

from _msoc_kernel import dfa as kernel
from automata.marked import MarkedAutomaton, MarkedTree
from automata.structures import Structure
from automata.support.budget import step
from automata.support.options import DEFAULTS, Options
from msoc.compiler.care import EVERYWHERE, Care
from msoc.compiler.costs import Meter, compiling
from msoc.compiler.empty_word import WordLowering
from msoc.compiler.induction import Context, Induction
from msoc.compiler.shared import Instance, Order, places_of
from msoc.logic.formulas import TRUE, Formula
from msoc.logic.terms import Variable


class Compiler:
    """Compiles formulas over one structure, and remembers their parts from one call to the next.

    The variables of a call must be distinct, and include the formula's free ones. Threads may share a compiler. Whoever
    uses its `lowering` directly must hold its `lock`.
    """

    def __init__(self, structure: Structure, options: Options = DEFAULTS) -> None:
        self.options = options
        self.structure = structure
        self.lock = RLock()
        with step("preparing the alphabet") as budget:
            self._context = Context(structure, budget, options)
        self.lowering = self._context.lowering
        self.track_order = self._context.track_order

    def automaton(self, formula: Formula, variables: Sequence[Variable], care: Formula = TRUE) -> MarkedAutomaton:
        """The minimal automaton of the trees with values of the variables that satisfy the formula.

        Where `care` does not hold, it may give any verdict.
        """
        with self.lock, step(compiling(formula)):
            care_set = EVERYWHERE if care is TRUE else EVERYWHERE.assuming(self.lowering.lower(care))
            return self.compiled(self.lowering.lower(formula), variables, formula, care_set)

    def example(self, formula: Formula, variables: Sequence[Variable]) -> MarkedTree | None:
        """A smallest tree with values of the variables that satisfy the formula.

        A disjunction over many node variables is solved one disjunct at a time, each over its own variables, because
        constraining k variables to singletons at once can cost 2^k states.
        """
        with self.lock, step(compiling(formula)):
            whole = self.lowering.lower(formula)
            is_wide = whole.shared.is_set.count(False) > self.options.new_singletons
            cases = self.lowering.table.cases(whole) if is_wide else [whole]
            return self.best_example(cases, variables, lambda case, used: self.compiled(case, used, formula).example())

    def best_example(
        self,
        cases: Iterable[Instance],
        variables: Sequence[Variable],
        solve: Callable[[Instance, Sequence[Variable]], MarkedTree | None],
    ) -> MarkedTree | None:
        """The smallest of the examples that `solve` finds for each case, given just the variables that this uses."""
        lowering = self.lowering
        best: MarkedTree | None = None
        least = []
        for case in cases:
            if isinstance(lowering, WordLowering) and not all(variable.is_set for variable in variables):
                case = lowering.with_some_node(case)
            used = tuple(variable for variable in variables if lowering.number(variable) in case.arguments)
            if found := solve(case, used):
                least.append(len(found.tree) - found.slack)
                if best is None or len(found.tree) < len(best.tree):
                    values = dict(zip(used, found.values, strict=True))
                    best = MarkedTree(found.tree, tuple(values.get(v, () if v.is_set else 0) for v in variables))
                if len(found.tree) == (not self.structure.alphabet.is_words or not all(v.is_set for v in variables)):
                    return best
        return best and best._replace(slack=len(best.tree) - min(least))

    def layout(self, instance: Instance, variables: Sequence[Variable]) -> tuple[Order, frozenset[int]]:
        """The variables' numbers in an order of tracks that suits the instance, and those that are nodes."""
        order = [number for number in map(self.lowering.number, variables) if number not in instance.arguments]
        order += [instance.arguments[variable] for variable in self.track_order.of(instance.shared)]
        return tuple(order), frozenset(self.lowering.number(variable) for variable in variables if not variable.is_set)

    def dfa(
        self, instance: Instance, order: Order, nodes: frozenset[int], source: Formula, care: Care = EVERYWHERE
    ) -> kernel.Dfa:
        """The minimal automaton with these tracks. It rejects ill-formed encodings, and so does its sink."""
        operations, places = self._context.operations, places_of(order)
        meter = Meter(source)
        with self.lock, step(meter.description) as budget:
            automaton = Induction(self._context, budget, meter).automaton(instance, places, care)
            automaton = meter.run(source, operations.rejecting_ill_formed, budget, automaton, nodes, places)
            automaton = operations.rearranged(budget, automaton, order)
            if automaton.negated or automaton.dfa.sink_accepts:
                return kernel.with_rejecting_sink(budget, automaton.dfa, automaton.negated)
            return automaton.dfa

    def compiled(
        self, instance: Instance, variables: Sequence[Variable], formula: Formula, care: Care = EVERYWHERE
    ) -> MarkedAutomaton:
        """Like `automaton`, for a part of the formula that is lowered already."""
        order, nodes = self.layout(instance, variables)
        numbers = list(map(self.lowering.number, variables))
        names, is_set = tuple(v.name for v in variables), tuple(v.is_set for v in variables)
        dfa = self.dfa(instance, order, nodes, formula, care)
        return MarkedAutomaton(self.structure, dfa, names, is_set, tuple(map(numbers.index, order)))
