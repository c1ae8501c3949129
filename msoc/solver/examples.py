"""Finds an example of a formula whose automaton is too large, or proves that there is none.

With every variable given, a formula has the degree 0 if it has an example, and otherwise no result. So the bounds on
degrees decide which. Their example comes from a pruned automaton, and is then shrunk. It is a smallest one if no
example can do with fewer nodes of those that `forced_labels` does not account for.

For `//a[b][c]`, the labels a, b and c are forced. So `a(b, c)` is a smallest example, with no further search.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial

from automata.documents.structure import Letter
from automata.marked import MarkedTree
from automata.support.attempts import optional
from automata.support.budget import Budget
from automata.support.recursion import Recursive, unwind
from automata.trees import Tree
from msoc.compiler.shared import FALSE, TRUE, Instance, Kind, conjuncts
from msoc.logic import formulas as f
from msoc.logic.limits import MAX_CONSTANT
from msoc.logic.terms import SERIAL_MARK, Variable
from msoc.solver.approximation import without_iff
from msoc.solver.bounds import Bounds
from msoc.solver.evaluation import evaluated
from msoc.solver.implications import with_implications
from msoc.solver.parts import Parts
from msoc.solver.products import Products
from msoc.solver.small_trees import Forced, forced_labels, smaller_trees


class Withdrawn(Exception):
    """The bounds have nothing left to try, so only the whole automaton can answer."""


class Examples:
    """For one formula. The caller holds the compiler's lock. Both methods may raise Withdrawn."""

    def __init__(self, parts: Parts, budget: Budget, formula: f.Formula, variables: Sequence[Variable]) -> None:
        self._parts, self._budget, self._formula, self._variables = parts, budget, formula, variables
        self._compiler, self._options = parts.compiler, parts.compiler.options
        # An attempt that was stopped goes on from what it had found.
        self._some, self._small = cache(self._find_some), cache(self._find_small)
        self._lowering = lowering = parts.compiler.lowering
        self._table = table = lowering.table
        whole = table.all_of(without_iff(table, part) for part in conjuncts(lowering.lower(formula)))
        # Those that may have the smallest examples come first, and so often spare the others.
        self._cases = sorted(
            table.cases(self._propagated(whole)), key=lambda c: (forced_labels(c).size, c.shared.weight)
        )

    def some(self) -> MarkedTree | None:
        """Of any size."""

        def solve(case: Instance, variables: Sequence[Variable]) -> MarkedTree | None:
            return self._some(case, variables)[0]

        return next(filter(None, (self._compiler.best_example([c], self._variables, solve) for c in self._cases)), None)

    def smallest(self) -> MarkedTree | None:
        """As small as is cheap to find and to prove."""
        sizes: list[int] = []

        def solve(case: Instance, variables: Sequence[Variable]) -> MarkedTree | None:
            found = None if sizes and forced_labels(case).size >= min(sizes) else self._small(case, variables)
            sizes.extend([len(found.tree)] if found else [])
            return found

        return self._compiler.best_example(self._cases, self._variables, solve)

    def _find_small(self, case: Instance, variables: Sequence[Variable]) -> MarkedTree | None:
        found, is_smallest = self._some(case, variables)
        if not found or is_smallest:
            return found
        groups, least = forced = forced_labels(case)
        found = self._shrunk(found, case, variables, forced)
        while least < len(found.tree) <= MAX_CONSTANT:
            # If some labels are forced and occur once, any smaller example has fewer of the other nodes.
            counts = _counts(found.tree)
            once = [group for group in groups if sum(map(counts.__getitem__, group)) == 1]
            others = self._at_most(
                len(found.tree) - len(once) - 1, [label for group in once for label in sorted(group)]
            )
            if not (fewer := self._optional(partial(self._some, self._table.all_of([case, others]), variables))):
                break
            if not fewer[0]:
                return found
            if len((other := self._shrunk(fewer[0], case, variables, forced)).tree) >= len(found.tree):
                break
            found = other
        return found._replace(slack=len(found.tree) - least)

    def _optional(self, search: partial[tuple[MarkedTree | None, bool]]) -> tuple[MarkedTree | None, bool] | None:
        try:
            return optional(self._budget, self._options.tightening_work, search, "tightening")
        except Withdrawn:
            return None

    def _find_some(self, case: Instance, variables: Sequence[Variable]) -> tuple[MarkedTree | None, bool]:
        """An example or None, and whether it is known to be a smallest."""
        if (case := self._propagated(case)) == FALSE:
            return None, True
        if whole := optional(
            self._budget, self._options.case_work, partial(self._compiled, case, variables), "whole-automaton"
        ):
            return whole
        if implied := with_implications(self._parts, self._budget, case, self._formula):
            weaker, sets, stronger = implied
            try:
                if found := self._from_bounds(self._propagated(stronger), variables):
                    return found, False
                if not self._from_bounds(self._propagated(weaker), [*variables, *sets]):
                    return None, True
            except Withdrawn:
                pass
        return self._from_bounds(case, variables), False

    def _compiled(self, case: Instance, variables: Sequence[Variable]) -> tuple[MarkedTree | None, bool]:
        return self._compiler.compiled(case, variables, self._formula).example(), True

    def _from_bounds(self, case: Instance, variables: Sequence[Variable]) -> MarkedTree | None:
        order, nodes = self._compiler.layout(case, variables)
        products = Products(self._parts, self._budget, self._formula, order, {*order} - nodes, order)
        if not (bounds := Bounds(products, case, None)).close():
            raise Withdrawn
        self._parts.bounds_have_won = True
        if not bounds.witness:
            return None
        found = products.marked(bounds.witness.dfa, bounds.witness.tracks, variables).example()
        return found and found._replace(values=found.values[: len(variables)])

    def _propagated(self, instance: Instance) -> Instance:
        """Uses each conjunct within the disjunctions beside it: `A & B & !(A & C)` gives `A & B & !C`."""
        table = self._table

        def reduced(part: Instance) -> Recursive[Instance]:
            if part in facts or ~part in facts:
                return TRUE if part in facts else FALSE
            return (yield from inside(part)) if part not in known else known[part]

        def inside(part: Instance) -> Recursive[Instance]:
            operands = []
            for each in part.parts() if part.shared.kind is Kind.AND else ():
                operands.append((yield reduced(each)))
            known[part] = (~table.all_of(operands) if part.negated else table.all_of(operands)) if operands else part
            return known[part]

        while True:
            listed = conjuncts(instance)
            facts, known = set(listed), dict[Instance, Instance]()
            if (simpler := [unwind(inside(part)) for part in listed]) == listed:
                return table.all_of(listed)
            instance = table.all_of(simpler)

    def _shrunk(self, found: MarkedTree, case: Instance, variables: Sequence[Variable], forced: Forced) -> MarkedTree:
        """Removes nodes while the tree has some result. One whose forced label would then be gone is not tried."""
        alphabet, start = self._compiler.structure.alphabet, 0
        while len(found.tree) > forced.size:
            for node, tree in smaller_trees(found.tree, alphabet, start):
                counts = _counts(tree)
                if all(any(map(counts.__getitem__, group)) for group in forced.groups):
                    results = evaluated(self._parts, self._budget, tree, case, variables, self._formula)[0]
                    if (values := next(results.tuples(), None)) is not None:
                        found, start = MarkedTree(tree, values), node
                        break
            else:
                if not start:
                    break
                start = 0
        return found

    def _at_most(self, most: int, ignored: Sequence[str]) -> Instance:
        """The sentence that at most so many nodes have a label that is not ignored."""
        node, counted = Variable(f"{SERIAL_MARK}node", False), Variable(f"{SERIAL_MARK}Counted", True)
        is_counted = f.Or([f.Atom("in", node, counted), *(f.Labelled(label, node) for label in ignored)])
        return self._lowering.lower(f.Exists([counted], f.Forall([node], is_counted) & f.Size(counted, "<=", most)))


def _counts(tree: Tree) -> Counter[str]:
    return Counter(letter.label if isinstance(letter, Letter) else letter for letter, _ in tree.preorder())
