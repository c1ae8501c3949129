"""What the questions return."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial, wraps
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from automata.support.errors import InputError
from automata.support.pickling import picklable
from automata.trees import Tree
from automata.words import in_prose
from msoc.api.display import Svg, displayed
from msoc.api.values import Values, caption_lines, marked_panel, written

if TYPE_CHECKING:
    from growth.degree import Degree
    from growth.patterns import Pattern
    from msoc.engine.rates import Rate
    from msoc.logic.inputs import Inputs
    from msoc.pictures.graphs import Graph

Method = TypeVar("Method", bound=Callable[..., "Growth"])


@picklable
class Example(NamedTuple):
    """A tree, and values for the variables. A MONA program's example has no tree."""

    tree: Tree | None
    values: Values

    @property
    def smallest(self) -> bool:
        """Whether it is proved that no example has fewer nodes."""
        return not isinstance(self, SmallExample)

    def __str__(self) -> str:
        if self.tree is None:
            return written(self.values) or "(no variables)"
        return in_prose(self.tree) + (f" with {written(self.values)}" if self.values else "")

    def _graph(self) -> Graph:
        from msoc.pictures.trees import panels_graph

        return panels_graph([marked_panel(*self)])

    def _repr_svg_(self) -> str | None:
        return displayed(self)


class SmallExample(Example):
    """Internal: one that may not be a smallest. A third field would break the programs that unpack an example."""


def example_of(tree: Tree, values: Values, is_smallest: bool) -> Example:
    return (Example if is_smallest else SmallExample)(tree, values)


@picklable
class Check(NamedTuple):
    """`verdict` is "valid", "satisfiable" (but not valid) or "unsatisfiable"."""

    verdict: str
    example: Example | None
    counterexample: Example | None

    def __str__(self) -> str:
        found = {"example": self.example, "counterexample": self.counterexample}
        return "\n".join([self.verdict, *(f"{kind}: {example}" for kind, example in found.items() if example)])

    def _graph(self) -> Graph:
        from msoc.pictures.trees import panels_graph

        found = {"example": self.example, "counterexample": self.counterexample}
        return panels_graph([marked_panel(e.tree, e.values, kind) for kind, e in found.items() if e], [self.verdict])

    def _repr_svg_(self) -> str | None:
        return displayed(self)


@picklable
class Comparison(NamedTuple):
    """True if the claim holds. Otherwise it has a counterexample."""

    counterexample: Example | None

    def __bool__(self) -> bool:
        return self.counterexample is None


@picklable
class Maximum(NamedTuple):
    """The largest value, and a tree that has it unless it is 0."""

    value: int
    tree: Tree | None


@picklable
class Growth:
    """How fast a quantity can grow with the number n of nodes: like n^degree, or exponentially.

    `degree` is None where only the bounds `lower` and `upper` are known, and `upper` is None where none is.
    """

    _noun = "tree"
    # The call that gave this answer.
    _question: Callable[[], Growth] | None = None
    # Gives documents, where the letters of the witness stand for values.
    _pump: Callable[[int], Tree] | None = None

    def __init__(
        self,
        quantity: str,
        degree: Degree | None,
        witness: Pattern | None,
        *,
        bounds: tuple[Degree, Degree | None] | None = None,
        meaning: str = "",
        reason: str = "",
        given: Callable[[int], Values] | None = None,
        measure: Callable[[Tree], int] | None = None,
        encoded: Pattern | None = None,
        on_words: bool = False,
    ) -> None:
        """Internal. `quantity` reads as "the number of results of q". With a degree and no witness it is always 0.

        `meaning` says what the witness shows, if not that the quantity is large on its trees.
        `measure` gives the quantity on the trees of the witness, or on those of its `encoded` form if there is one.
        """
        self.degree = degree
        self.zero = witness is None and degree is not None
        self.lower, self.upper = bounds or (degree or 0, degree)
        self._noun = "word" if on_words else "tree"
        self._quantity = quantity
        self._witness = witness
        self._meaning = meaning
        self._reason = reason
        self._given = given
        self._measure = measure
        self._measured = encoded or witness

    @property
    def pattern(self) -> str | None:
        """The witness as text. `C^n[t]` is n copies of the context C, with t in the hole `_` of the innermost.

        On words it reads like `a^n b (ab)^n`.
        """
        return None if self._witness is None else str(self._witness)

    def pump(self, n: int) -> Tree:
        """A tree of size linear in n on which the quantity is at least n^lower, or 2^n."""
        if self._pump:
            return self._pump(n)
        if self._witness is None:
            raise InputError(f"there is no {self._noun} to pump: {self._why_no_witness}")
        return self._witness.pump(n)

    def given(self, n: int) -> Values:
        """The values in `pump(n)` of the variables that were held fixed."""
        return self._given(n) if self._given and not self.zero else {}

    def plot(self) -> str:
        """The quantity on `pump(n)` beside n^lower, or 2^n, as SVG that a notebook displays. Needs matplotlib."""
        from msoc.pictures.plots import growth_plot

        if self._measured is None:
            raise InputError(f"there is nothing to plot: {self._why_no_witness}")
        if self._measure is None:
            raise InputError(f"there is nothing to plot: {self._quantity} is not measured on single trees")
        return Svg(growth_plot(self._measured, self._measure, self.lower, self._quantity))

    @property
    def _why_no_witness(self) -> str:
        if self.zero:
            return f"{self._quantity} is 0 on every {self._noun}"
        return "no document was found that has a result" if self._reason else "only an upper bound was needed"

    def __str__(self) -> str:
        if self._witness is None and not self.zero and self._reason:
            most = "exponential" if self.upper == "exponential" else f"of degree {self.upper}"
            head = f"degree unknown: {self._quantity} is at most {most}, and may be 0 on every document"
            return f"{head}\n  {self._reason}"
        if self._witness is None and not self.zero:
            return f"degree at most {self.upper}: {self._quantity} grows at most like {_rate(self.upper or 0)}"
        if self._witness is None:
            return f"degree 0: {self._why_no_witness}"
        if self.degree is None:
            upper = "no upper bound is proved" if self.upper is None else f"at most {_rate(self.upper)}"
            head = f"degree unknown: {self._quantity} grows at least like {_rate(self.lower)}; {upper}"
        elif self.degree == 0:
            head = f"degree 0: {self._quantity} is bounded"
        elif self.degree == "exponential":
            head = f"exponential: {self._quantity} grows exponentially with the size of the {self._noun}"
        else:
            from automata.support.integers import to_decimal

            rate, inputs = _rate(self.degree), "trees of n nodes" if self._noun == "tree" else "words of n letters"
            head = f"degree {to_decimal(self.degree)}: {self._quantity} grows like {rate} on {inputs}"
        these = f"these {self._noun}s" if self.lower else f"this {self._noun}"
        powers = re.findall(r"\^n\[?", str(self._witness)) if self._noun == "tree" and self._witness.pumps else []
        notes = [
            "C^n[t] is n copies of the context C around t, and _ is the hole." * ("^n[" in powers),
            "t^n is n copies of t side by side." * ("^n" in powers),
            self._meaning or f"On {these} it is at least {_rate(self.lower)}.",
            self._reason,
        ]
        return "\n".join([head, f"witness: {self._witness}", *(f"  {note}" for note in notes if note)])

    def __repr__(self) -> str:
        return f"<Growth {str(self).splitlines()[0]}>"

    def _graph(self) -> Graph:
        from msoc.pictures.growths import captioned_witness

        return captioned_witness(self._witness, caption_lines(str(self).partition("\n")[0]))

    def _repr_svg_(self) -> str | None:
        return displayed(self)


def growth_answer(
    rate: Rate,
    quantity: str,
    inputs: Inputs,
    measure: Callable[[Tree], int] | None = None,
    given: Callable[[int], Values] | None = None,
) -> Growth:
    """Internal. `measure` gives the quantity on a real input. Without it, the quantity is a query's count."""
    from msoc.engine.witnesses import DOUBT

    notes = ["Heavy cycle: each copy of the context at least doubles the number."]
    notes *= rate.lower == "exponential" and not measure
    if rate.domain and rate.domain.schema:
        other = rate.domain.structure.letters[0]
        notes.append(f"In a valid document, each {other} is an element that the query does not name.")
    growth = Growth(
        f"under the schema, {quantity}" if rate.zero and inputs.schema else quantity,
        rate.degree,
        rate.pattern,
        bounds=(rate.lower, rate.upper),
        reason=f"The bounds differ because {DOUBT}." if rate.is_in_doubt else " ".join(notes),
        given=given,
        measure=(lambda letters: measure(rate.real(letters))) if measure else rate.count_encoded,
        encoded=rate.letters if measure else rate.encoded,
        on_words=inputs.is_words,
    )
    # A report asks twice for the same document, which is costly to make.
    growth._pump = lru_cache(maxsize=1)(rate.pump) if rate.domain or rate.is_in_doubt else None
    return growth


def repeatable(method: Method) -> Method:
    """Makes the answers of a `growth` method remember their question, which their pickles hold."""

    def listed(argument: Any) -> Any:
        return list(argument) if isinstance(argument, Iterable) and not isinstance(argument, str) else argument

    @wraps(method)
    def ask(subject: Any, *arguments: Any, **named: Any) -> Growth:
        question = partial(subject.growth, *map(listed, arguments), **{key: listed(v) for key, v in named.items()})
        growth = method(subject, *question.args, **question.keywords)
        growth._question = question
        return growth

    return cast("Method", ask)


def _rate(degree: Degree) -> str:
    from automata.support.integers import to_decimal

    return "2^n" if degree == "exponential" else ("1", "n")[degree] if degree < 2 else f"n^{to_decimal(degree)}"
