"""The class in the height, and the base, of the size or the height of a transducer's largest output.

Both come from a weighted automaton whose values are the measure. There is one for every measure but the size of a macro
transducer's output, where it may be missing. "Consequences" in docs/height-proof.md has the bounds for that case.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, TypeVar

from automata.support.budget import step
from automata.support.errors import InputError
from automata.weighted import WeightedAutomaton
from growth.bases.bounds import BaseBounds, bounds_without_base
from growth.bases.search import find_base
from growth.degree import find_growth
from growth.heights.classes import (
    BOUNDED,
    DOUBLY_EXPONENTIAL,
    EXPONENTIAL,
    ZERO,
    HeightBounds,
    Progress,
    bounds_from_size,
)
from growth.heights.search import find_height_class
from growth.transducers.counting import counting_automaton, plain_pattern
from growth.transducers.degrees import size_growth
from growth.transducers.lookahead import lookahead
from growth.transducers.model import Transducer
from growth.transducers.products import ProductStates, whole_counts
from growth.transducers.recurrences import Recurrences
from growth.transducers.tree_automata import TreeAutomaton, all_trees
from growth.transducers.weighted_rules import height_rules, size_rules

Bounds = TypeVar("Bounds", HeightBounds, BaseBounds)


def without_annotations(bounds: Bounds) -> Bounds:
    return bounds._replace(witness=bounds.witness and plain_pattern(bounds.witness))


class OutputMeasure:
    """The "size" or the "height", counting only `letters` if given, on the inputs of an unambiguous `domain`."""

    def __init__(
        self, transducer: Transducer, measure: str, letters: Collection[str] | None, domain: TreeAutomaton[Any] | None
    ) -> None:
        self._transducer = transducer
        self._is_height = measure == "height"
        self._counted = set(dict(transducer.outputs) if letters is None else letters)
        self._domain = domain or all_trees(transducer.inputs)

    def height_class(self) -> HeightBounds:
        if self._is_height or not self._transducer.is_macro:
            return without_annotations(find_height_class(self._annotated()))
        degree, witness, _ = size_growth(self._transducer, self._counted, self._domain)
        progress = Progress(bounds_from_size(degree, witness))
        with progress.reported():
            if degree == "exponential":
                self._bound_by_the_height(progress)
            if not progress.bounds.is_exact:
                self._bound_by_the_products(progress)
        return progress.bounds

    def base(self, precision: float) -> BaseBounds:
        if self._is_height or not self._transducer.is_macro:
            found = find_growth(self._annotated())
            if found.degree != "exponential":
                return without_annotations(bounds_without_base(found.witness))
            return without_annotations(find_base(self._annotated(all_picks=True), precision))
        if (products := self._products()).doubling:
            cause = f"copies of parameters multiply in {self._transducer.name}, so no weighted automaton has its size"
            raise InputError(f"a base cannot be bounded here: {cause}", advice="growth gives what is known of it")
        return find_base(products.automaton(), precision)

    def _annotated(self, all_picks: bool = False) -> WeightedAutomaton:
        rules = (height_rules if self._is_height else size_rules)(self._transducer, self._counted)
        return counting_automaton(rules, lookahead(rules, self._domain), all_picks)

    def _products(self) -> ProductStates:
        defined = lookahead(size_rules(self._transducer, ()), self._domain)
        with step("finding which parameters are copied") as budget:
            recurrences = Recurrences(self._transducer, self._counted, defined, budget)
        return ProductStates(recurrences, whole_counts(recurrences))

    def _bound_by_the_height(self, progress: Progress) -> None:
        """An output of height g has 2^O(g) nodes."""
        height = OutputMeasure(self._transducer, "height", None, self._domain).height_class().upper
        if height.degree is not None:
            progress.add(HeightBounds(ZERO, EXPONENTIAL._replace(power=max(height.degree, 1)), None))

    def _bound_by_the_products(self, progress: Progress) -> None:
        products = self._products()
        if not products.doubling:
            progress.add(find_height_class(products.automaton()))
            return
        assert products.truncated
        progress.add(without_annotations(find_height_class(products.truncated))._replace(upper=DOUBLY_EXPONENTIAL))
        if not (copies := products.copies()).doubling:
            most = max(find_height_class(copies.automaton()).upper, BOUNDED)
            progress.add(HeightBounds(ZERO, most.nested(), None))
