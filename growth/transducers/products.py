"""The size of a macro transducer's output, as the value of a weighted automaton unless it is at least exponential.

The states are products of open registers at one node, with its profile. Multiplying out the recurrences gives their
transitions, and the value is exactly the size. If products get ever longer, some context doubles the size, and the
*truncated* automaton finds it. This is not from the paper: docs/macro-size.md has the proofs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

from automata.support.budget import Budget, step
from automata.weighted import WeightedAutomaton
from growth.degree import find_growth
from growth.patterns import Pattern
from growth.transducers.counting import plain_pattern
from growth.transducers.recurrences import Polynomial, Recurrences
from growth.transducers.tree_automata import Production

# The number of a profile, and a sorted product of registers that are open in it.
Product = tuple[int, tuple[int, ...]]


def whole_counts(recurrences: Recurrences) -> list[Product]:
    """The products whose values are the count of the whole output."""
    return [(number, (0,)) for number in recurrences.automaton.final]


class ProductStates:
    """The products that the `roots`, each of one register, lead to.

    `doubling` gives trees on which a root is at least 2^n, or is None. In that case the products are finitely many.
    If some register is tracked, `factors` has the single registers that contribute to a root on some tree, and
    the value of `truncated`, whose letters are annotated, is at most the sum of the roots.
    """

    def __init__(self, recurrences: Recurrences, roots: Sequence[Product]) -> None:
        self._recurrences = recurrences
        self._roots = roots
        self.doubling: Pattern | None = None
        self.truncated: WeightedAutomaton | None = None
        self.factors: set[Product] = set()
        if recurrences.tracked:
            with step("following the copies of parameters") as budget:
                self._truncate(budget)

    def automaton(self) -> WeightedAutomaton:
        """Its value is the sum of the roots that have the tree's profile. There must be no `doubling`."""
        products, seen = list(self._roots), set(self._roots)
        rules: list[tuple[str, list[Product], Product, int]] = []
        with step("building the counting automaton") as budget:
            for target in products:
                budget.check_states(len(products))
                for production, children, coefficient in self._expansions(target, budget):
                    # A factor that is 0 on every tree could lead to ever longer products, though none is used.
                    if not self._recurrences.tracked or self.factors.issuperset(_single_factors(children)):
                        rules.append((production.letter[0], children, target, coefficient))
                        products += (child for child in dict.fromkeys(children) if child not in seen)
                        seen.update(children)
            return WeightedAutomaton.from_rules(rules, self._roots)

    def copies(self) -> ProductStates:
        """Those whose roots are the numbers of copies of the parameters that contribute."""
        is_parameter = self._recurrences.is_parameter
        return ProductStates(self._recurrences, sorted(each for each in self.factors if is_parameter[each[1][0]]))

    def _expansions(self, target: Product, budget: Budget) -> Iterator[tuple[Production, list[Product], int]]:
        """The terms of the product's recurrences, each as a product for every child and a coefficient."""
        for production in self._recurrences.automaton.productions[target[0]]:
            budget.poll()
            expansion = Polynomial({(): 1})
            for register in target[1]:
                expansion = _times(expansion, self._recurrences.update(register, production), budget)
            for monomial, coefficient in expansion.items():
                children = [
                    (profile, tuple(register for own, register in monomial if own == child))
                    for child, profile in enumerate(production.children)
                ]
                yield production, children, coefficient

    def _truncate(self, budget: Budget) -> None:
        """Keeps one tracked factor of each product. Each other is at least 2, so a weight of 2 stands for them.

        Each transition has a letter of its own, so a tree has one run, whose weight is a lower bound on the root.
        """
        tracked = self._recurrences.tracked

        def shortened(whole: Product) -> list[Product]:
            kept = [register for register in whole[1] if register not in tracked]
            own = dict.fromkeys(register for register in whole[1] if register in tracked)
            return [(whole[0], tuple(sorted([*kept, register]))) for register in own] or [whole]

        products, numbers = list(self._roots), {root: number for number, root in enumerate(self._roots)}
        rules: list[tuple[str, list[int], int, int]] = []
        for number, target in enumerate(products):
            heaviest: dict[tuple[Product, ...], tuple[int, str]] = {}
            for production, children, _ in self._expansions(target, budget):
                for kept in product(*map(shortened, children)):
                    option = 1 + (list(kept) != children), production.letter[0]
                    heaviest[kept] = max(option, heaviest.get(kept, option))
            for kept, (weight, name) in heaviest.items():
                for child in kept:
                    if numbers.setdefault(child, len(products)) == len(products):
                        products.append(child)
                rules.append((f"{len(rules)}:{name}", [numbers[child] for child in kept], number, weight))
            budget.check_states(len(products))
        self.truncated = truncated = WeightedAutomaton.from_rules(rules, range(len(self._roots))).trimmed()
        self.factors.update(_single_factors([products[int(name)] for name in truncated.states]))
        found = find_growth(truncated)
        if found.witness and found.degree == "exponential":
            self.doubling = plain_pattern(found.witness)


def _single_factors(products: Sequence[Product]) -> Iterator[Product]:
    return ((profile, (register,)) for profile, registers in products for register in registers)


def _times(left: Polynomial, right: Polynomial, budget: Budget) -> Polynomial:
    result = Polynomial()
    for first, weight in left.items():
        budget.poll()
        for second, other in right.items():
            result[tuple(sorted(first + second))] += weight * other
    return result
