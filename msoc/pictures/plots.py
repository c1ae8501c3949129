"""A quantity measured along its witness, beside the rate that is predicted; and the maximum for each size."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from io import StringIO
from math import ceil, log10
from textwrap import wrap
from typing import TYPE_CHECKING

from automata.support.budget import step
from automata.support.errors import InputError, LimitError
from automata.trees import Tree
from growth.degree import Degree
from growth.patterns import Pattern
from msoc.pictures.graphs import GREY, INK, bare_svg, colour, legible

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from growth.heights.classes import HeightClass

# A function of the number of copies of a witness's contexts.
OfCopies = Callable[[int], int]

MAX_PLOTTED_NODES = 100_000

# Evenly spaced on their axes.
_POLYNOMIAL_STEPS = (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128)
_EXPONENTIAL_STEPS = range(1, 21)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# Text stays text, with no TeX of either kind, and the same plot gives the same file.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "msoc", "text.parse_math": False, "text.usetex": False}


def sample(witness: Pattern, measure: Callable[[Tree], int], degree: Degree) -> list[tuple[int, int]]:
    """Pairs of n and the measure of `witness.pump(n)`, until the tree or an output gets too large. At least two."""
    steps = _EXPONENTIAL_STEPS if degree == "exponential" else _POLYNOMIAL_STEPS
    return _sampled(witness.size, lambda n: measure(witness.pump(n)), steps)


def _sampled(size: OfCopies, measure: OfCopies, steps: Iterable[int]) -> list[tuple[int, int]]:
    points: list[tuple[int, int]] = []
    with step("measuring the witness") as budget:
        for n in steps:
            budget.poll()
            try:
                if size(n) > MAX_PLOTTED_NODES:
                    message = f"for n = {n} the witness is past the limit of {MAX_PLOTTED_NODES:,} nodes for a plot"
                    raise LimitError(message, "witness size")
                points.append((n, measure(n)))
            except LimitError as error:
                if len(points) < 2 or error.limit not in ("witness size", "output size"):
                    raise
                break
    return points


def growth_plot(witness: Pattern, measure: Callable[[Tree], int], degree: Degree, quantity: str) -> str:
    """As SVG, on axes where the predicted rate is a straight line."""
    return _svg(lambda: _figure(sample(witness, measure, degree), degree, quantity))


def height_plot(size: OfCopies, measure: OfCopies, rate: HeightClass, quantity: str) -> str:
    """For a witness of this class of growth in the height."""

    def draw() -> Figure:
        if rate.degree is not None:
            return _figure(_sampled(size, measure, _POLYNOMIAL_STEPS), rate.degree, quantity)
        points = _sampled(size, measure, _EXPONENTIAL_STEPS)
        return _chart(points, {f"predicted: at least {rate.on_witness}": [rate.digits(n) for n, _ in points]}, quantity)

    return _svg(draw)


def base_plot(size: OfCopies, measure: OfCopies, bounds: tuple[float, float], quantity: str) -> str:
    """The bounds say nothing of the constant factor, so their lines go through the last point."""

    def draw() -> Figure:
        points = [(size(n), count) for n, count in _sampled(size, measure, _EXPONENTIAL_STEPS)]
        last, top = points[-1][0], log10(points[-1][1])
        lines = {f"slope of {base}ⁿ": [top - (last - n) * log10(base) for n, _ in points] for base in bounds}
        return _chart(points, lines, quantity, across="n, the size of the input")

    return _svg(draw)


def maxima_plot(values: Sequence[int], quantity: str, unit: str) -> str:
    """`values` start at the size 1. Those that are 0 have no place on a logarithmic axis."""
    points = [(n, value) for n, value in enumerate(values, 1) if value]
    return _svg(lambda: _chart(points, {}, quantity, across=f"the number of {unit}", label="the maximum"))


def _svg(draw: Callable[[], Figure]) -> str:
    try:
        from matplotlib import rc_context
    except ImportError:
        raise InputError("a plot needs matplotlib", advice="pip install matplotlib") from None
    file = StringIO()
    with rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        # The viewer's fonts draw the text, not matplotlib's.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        draw().savefig(file, format="svg", metadata={"Date": None, "Creator": None})
    return bare_svg(file.getvalue())


def _figure(points: Sequence[tuple[int, int]], degree: Degree, quantity: str) -> Figure:
    steps = [n for n, _ in points]
    if degree == "exponential":
        return _chart(points, {"predicted: at least 2ⁿ": [n * log10(2) for n in steps]}, quantity)
    figure = _chart(
        points, {f"predicted: at least {_power('n', degree)}": [degree * log10(n) for n in steps]}, quantity
    )
    (axes,), ticks = figure.axes, [n for n in steps if n.bit_count() == 1]
    axes.set_xscale("log")
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.minorticks_off()
    return figure


def _chart(
    points: Sequence[tuple[int, int]],
    lines: Mapping[str, Sequence[float]],
    quantity: str,
    across: str = "n, the number of copies of each pumped context",
    label: str = "measured on the witness",
) -> Figure:
    """Plots the logarithms themselves, since a count may be too large for a float. `lines` are logarithms already."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    steps = [n for n, _ in points]
    measured = [log10(count) for _, count in points]
    figure = Figure(figsize=(5.6, 3.8), layout="constrained")
    axes = figure.add_subplot()
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.plot(steps, measured, "o-", color=colour(0).dark, markersize=5, label=label)
    for number, (name, line) in enumerate(lines.items(), 1):
        axes.plot(steps, line, "--", color=colour(number).dark, label=name, zorder=3)
    top = max(1, *measured, *map(max, lines.values()))
    axes.set_ylim(-0.05 * top, ceil(top) if top < 5 else 1.05 * top)
    axes.yaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda exponent, _: _power("10", round(exponent)))
    axes.set_xlabel(across, color=INK)
    axes.set_title("\n".join(wrap(legible(quantity[0].upper() + quantity[1:], 150), 55)), color=INK)
    axes.grid(color="#e4e7eb")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(GREY)
    axes.legend(frameon=False, loc="upper left")
    return figure


def _power(base: str, exponent: int) -> str:
    return "1" if exponent == 0 else base if exponent == 1 else base + str(exponent).translate(_SUPERSCRIPTS)
