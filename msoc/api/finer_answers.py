"""What `growth_in_height`, `base` and `maxima` return."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self

from automata.support.errors import InputError
from automata.support.integers import to_decimal
from automata.support.pickling import picklable
from automata.trees import Tree
from automata.words import in_prose
from growth.bases.bounds import BaseBounds, Polytope
from growth.heights.classes import BOUNDED, ZERO, HeightBounds
from growth.heights.pumping import has_nested_pumps, has_two_holes, pumped_size
from growth.patterns import Pattern
from msoc.api.display import Svg, displayed
from msoc.api.quantities import Pumped
from msoc.api.values import Values, caption_lines

if TYPE_CHECKING:
    from msoc.pictures.graphs import Graph


class _Witnessed(ABC):
    """An answer with a family of inputs. `question` is the call that gave it."""

    def __init__(
        self,
        quantity: str,
        on_words: bool,
        question: Callable[[], Self],
        witness: Pattern | None,
        pumped: Pumped | None,
    ) -> None:
        self._quantity = quantity
        self._noun = "word" if on_words else "tree"
        self._question = question
        self._witness = witness
        # A pickle leaves it out, since it holds automata that are internal.
        self._pumped = pumped

    @property
    def pattern(self) -> str | None:
        """The witness as text. `C^n[t]` is n copies of the context C, each in the holes `_` of the last, around t."""
        return None if self._witness is None else str(self._witness)

    def pump(self, n: int) -> Tree:
        """The input of the witness that has n copies of each context."""
        return self._inputs("pump").tree(n)

    def given(self, n: int) -> Values:
        """The values in `pump(n)` of the variables that were held fixed."""
        return self._inputs("pump").given(n) if self._witness else {}

    def __str__(self) -> str:
        witness = [] if self._witness is None else [f"witness: {self._witness}"]
        notes = [self._notation(), *self._notes()]
        return "\n".join([self._headline(), *witness, *(f"  {note}" for note in notes if note)])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._headline()}>"

    @abstractmethod
    def _headline(self) -> str: ...

    @abstractmethod
    def _notes(self) -> list[str]:
        """What the witness shows."""

    def _notation(self) -> str:
        if self._noun == "word" or (witness := self._witness) is None or not witness.pumps:
            return ""
        holes = "each _ holds the next copy" if has_two_holes(witness) else "_ is the hole"
        nesting = " A hole belongs to the nearest ^n around it." * has_nested_pumps(witness)
        return f"C^n[t] is n copies of the context C around t, and {holes}.{nesting}"

    def _inputs(self, action: str) -> Pumped:
        if self._witness is None:
            raise InputError(
                f"there is no {self._noun} to {action}: none is known on which {self._quantity} is above 0"
            )
        if self._pumped is None:
            again = self._question()
            if again.pattern != self.pattern:
                raise InputError("this release finds another witness than the pickled one", advice="ask again")
            self._pumped = again._inputs(action)
        return self._pumped

    def _graph(self) -> Graph:
        from msoc.pictures.growths import captioned_witness

        return captioned_witness(self._witness, caption_lines(self._headline()))

    def _repr_svg_(self) -> str | None:
        return displayed(self)


@picklable
class HeightGrowth(_Witnessed):
    """How fast a quantity can grow with the height h of the input.

    `rate` is "0", "1", "h", "h^2", ..., "2^h", "2^(h log h)", "2^(h^2)", "2^(h^2 log h)", ... or "2^(2^h)", with
    constant factors left out, also in exponents. It is None where only the bounds `lower` and `upper` are known.
    `degree` is k if the rate is h^k, 0 if it is "0", and otherwise None. `pump(n)` has a height linear in n.
    """

    def __init__(
        self,
        quantity: str,
        on_words: bool,
        question: Callable[[], Self],
        bounds: HeightBounds,
        pumped: Pumped | None = None,
    ) -> None:
        """Internal: use `growth_in_height`."""
        super().__init__(quantity, on_words, question, bounds.witness, pumped)
        self._bounds = bounds
        self.lower, self.upper = str(bounds.lower), str(bounds.upper)
        self.rate = self.lower if bounds.is_exact else None
        self.degree = bounds.lower.degree if bounds.is_exact else None

    def plot(self) -> str:
        """The quantity on `pump(n)` beside what the witness promises, as SVG that a notebook displays."""
        from msoc.pictures.plots import height_plot

        measure = self._inputs("plot").measure
        assert self._witness
        return Svg(height_plot(partial(pumped_size, self._witness), measure, self._bounds.lower, self._quantity))

    def _headline(self) -> str:
        if self.rate is None:
            return f"rate unknown: {self._quantity} grows at least like {self.lower}, and at most like {self.upper}"
        if self._bounds.lower in (ZERO, BOUNDED):
            finding = "is bounded" if self._witness else f"is 0 on every {self._noun}"
            return f"rate {self.rate}: {self._quantity} {finding}"
        inputs = "trees of height h" if self._noun == "tree" else "words of h letters"
        factor = ", up to a constant factor in the exponent" * (self.degree is None)
        return f"rate {self.rate}: {self._quantity} grows like {self.rate} on {inputs}{factor}"

    def _notes(self) -> list[str]:
        if self._bounds.lower <= BOUNDED:
            return [f"On this {self._noun} it is at least 1."] if self._witness else []
        measure, least = "height" if self._noun == "tree" else "length", self._bounds.lower.on_witness
        notes = [f"These {self._noun}s have a {measure} linear in n, and on them it is at least {least}."]
        return notes + ["The bounds differ because copies of parameters multiply."] * (self.rate is None)


@picklable
class Base(_Witnessed):
    """Proved bounds `lower` and `upper` on the b for which a quantity can grow like b^n, on inputs of n nodes.

    Both are 1 if the growth is polynomial, and 0 if the quantity is always 0. They are exact as the decimals that
    print.
    """

    def __init__(
        self,
        quantity: str,
        on_words: bool,
        question: Callable[[], Self],
        precision: float,
        bounds: BaseBounds,
        pumped: Pumped | None = None,
    ) -> None:
        """Internal: use `base`."""
        super().__init__(quantity, on_words, question, bounds.witness, pumped)
        self._bounds = bounds
        self._precision = precision
        self.lower, self.upper = float(bounds.lower), float(bounds.upper)

    def polytopes(self) -> list[dict[str, Any]]:
        """The proof of `upper`, ready for JSON. There is one for each term of the quantity that grows exponentially."""
        return list(map(_described, self._bounds.polytopes))

    def plot(self) -> str:
        """The quantity on `pump(n)` beside the slopes of both bounds, as SVG that a notebook displays."""
        from msoc.pictures.plots import base_plot

        measure = self._inputs("plot").measure
        assert self._witness
        if self.lower <= 1:
            raise InputError(f"there is nothing to plot: no witness shows that {self._quantity} grows exponentially")
        return Svg(base_plot(self._witness.size, measure, (self.lower, self.upper), self._quantity))

    def _headline(self) -> str:
        lower, upper, *_ = self._bounds
        if upper == 0:
            return f"base 0: {self._quantity} is 0 on every {self._noun}"
        if lower == upper == 1:
            return f"base 1: {self._quantity} does not grow exponentially"
        inputs = "trees of n nodes" if self._noun == "tree" else "words of n letters"
        return f"base from {lower} to {upper}: {self._quantity} grows like base^n on {inputs}"

    def _notes(self) -> list[str]:
        lower, _, witness, polytopes = self._bounds
        notes = []
        if witness and lower > 1:
            copy = witness.size(1) - witness.size(0)
            nodes = f"{to_decimal(copy)} {'node' if self._noun == 'tree' else 'letter'}{'s' * (copy > 1)}"
            factor = f"{lower}^{copy}" if copy > 1 else lower
            notes.append(f"Each copy has {nodes}, and in the long run multiplies it by at least {factor}.")
        for polytope in polytopes:
            vertices = "1 vertex" if len(polytope.vertices) == 1 else f"{len(polytope.vertices):,} vertices"
            size = f"{vertices} in dimension {len(polytope.automaton.states)}"
            notes.append(f"The bound {polytope.base} is checked exactly, on a polytope with {size}.")
        if self.upper > (1 + self._precision) * self.lower:
            from msoc.engine.witnesses import DOUBT

            notes.append(f"The bounds are further apart than asked because {DOUBT}.")
        return notes


def _described(polytope: Polytope) -> dict[str, Any]:
    """Decimals are text, so that a reader does not round them."""
    automaton = polytope.automaton
    return {
        "base": f"{polytope.base:f}",
        "helpers": list(polytope.helpers),
        "transitions": [[letter, list(children), *rest] for letter, children, *rest in automaton.rules()],
        "final": [automaton.final.get(state, 0) for state in range(len(automaton.states))],
        "vertices": [[f"{entry:f}" for entry in vertex] for vertex in polytope.vertices],
    }


@picklable
class Maxima:
    """`values[n - 1]` is the largest quantity on inputs of exactly n nodes. `trees[n - 1]` has it, unless it is 0."""

    def __init__(self, quantity: str, on_words: bool, values: Sequence[int], trees: Sequence[Tree | None]) -> None:
        """Internal: use `maxima`."""
        self.values, self.trees = list(values), list(trees)
        self._quantity, self._on_words = quantity, on_words

    def plot(self) -> str:
        """The values by size, as SVG that a notebook displays. Needs matplotlib."""
        from msoc.pictures.plots import maxima_plot

        if not any(self.values):
            raise InputError(f"there is nothing to plot: {self._quantity} is 0 for all these sizes")
        return Svg(maxima_plot(self.values, self._quantity, "letters" if self._on_words else "nodes"))

    def __str__(self) -> str:
        """A line for each size, with the value and its witness."""
        rows = enumerate(zip(self.values, self.trees, strict=True), 1)
        return "\n".join(
            f"{n}\t{to_decimal(value)}" + (f"\t{in_prose(tree)}" if tree else "") for n, (value, tree) in rows
        )

    def __repr__(self) -> str:
        return f"<Maxima of {self._quantity} up to the size {len(self.values)}>"
