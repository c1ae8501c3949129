"""The degrees of growth of a transducer's largest output: of its size, its number of some letters, and its height.

With a `domain`, which must be unambiguous, only the inputs that it accepts count.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cache
from typing import Any, NamedTuple

from automata.support.budget import step
from growth.degree import Degree, find_growth
from growth.patterns import Pattern
from growth.transducers.counting import counting_automaton, plain_pattern
from growth.transducers.lookahead import lookahead
from growth.transducers.model import Transducer
from growth.transducers.products import ProductStates, whole_counts
from growth.transducers.recurrences import Recurrences
from growth.transducers.tree_automata import TreeAutomaton, all_trees
from growth.transducers.weighted_rules import WeightedRules, height_rules, size_rules

_FIRST_TRANSITIONS, _GROWTH_OF_ROUNDS = 500, 3


class OutputGrowth(NamedTuple):
    """Some output of `witness.pump(n)` measures at least n^degree, or 2^n. Without a witness, all measure 0.

    Unless `is_exact`, the degree is "exponential" and only a lower bound: 2^(2^n) is possible.
    """

    degree: Degree
    witness: Pattern | None
    is_exact: bool = True


def height_growth(
    transducer: Transducer, letters: Collection[str] | None = None, domain: TreeAutomaton[Any] | None = None
) -> OutputGrowth:
    """Counts the edges that leave `letters`, or all. Takes polynomial time if no rule or parameter is missing."""
    return _growth(height_rules(transducer, letters), domain or all_trees(transducer.inputs))


def size_growth(
    transducer: Transducer, letters: Collection[str] | None = None, domain: TreeAutomaton[Any] | None = None
) -> OutputGrowth:
    """Counts the nodes with one of `letters`, or all. Takes polynomial time for a total top-down transducer."""
    counted = {name for name, _ in transducer.outputs} if letters is None else set(letters)
    domain = domain or all_trees(transducer.inputs)
    if not transducer.is_macro:
        return _growth(size_rules(transducer, counted), domain)
    return _macro_size_growth(transducer, counted, domain)


def _macro_size_growth(transducer: Transducer, counted: Collection[str], domain: TreeAutomaton[Any]) -> OutputGrowth:
    """A context that doubles the size often needs few of the profiles, so ever more of them are tried."""

    @cache
    def has_linear_height(inputs: TreeAutomaton[Any]) -> bool:
        """Then the size is at most exponential."""
        return height_growth(transducer, None, inputs).degree in (0, 1)

    defined, most_transitions = lookahead(size_rules(transducer, ()), domain), _FIRST_TRANSITIONS
    while True:
        with step("finding which parameters are copied") as budget:
            recurrences = Recurrences(transducer, counted, defined, budget, most_transitions=most_transitions)
        products = ProductStates(recurrences, whole_counts(recurrences))
        if products.doubling:
            if not _copies_boundedly(products):
                # The height on the trees at hand is quicker to find, and may be too large already.
                is_exact = has_linear_height(recurrences.automaton) and has_linear_height(domain)
                return OutputGrowth("exponential", products.doubling, is_exact)
            if recurrences.is_whole or has_linear_height(domain):
                return OutputGrowth("exponential", products.doubling)
        elif recurrences.is_whole:
            found = find_growth(products.automaton())
            return OutputGrowth(found.degree, found.witness)
        most_transitions *= _GROWTH_OF_ROUNDS


def _growth(measure: WeightedRules, domain: TreeAutomaton[Any]) -> OutputGrowth:
    found = find_growth(counting_automaton(measure, lookahead(measure, domain)))
    return OutputGrowth(found.degree, found.witness and plain_pattern(found.witness))


def _copies_boundedly(products: ProductStates) -> bool:
    """Whether each parameter is copied a bounded number of times. Then the size is at most exponential."""
    copies = products.copies()
    return not copies.doubling and find_growth(copies.automaton()).degree == 0
