"""The answers that several kinds of subject give alike."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, TypeVar

from automata.support.errors import InputError
from automata.trees import Tree
from automata.words import in_prose, noun_of
from msoc.api.answers import Check, Example, Growth, Maximum
from msoc.api.values import Values, written
from msoc.cli.inputs import read_trees
from msoc.cli.reports import Report, say, source_report

if TYPE_CHECKING:
    from msoc.api.trees import Ranks

T = TypeVar("T")


def example_data(example: Example | None) -> dict[str, object] | None:
    if example is None:
        return None
    tree = {} if example.tree is None else {noun_of(example.tree): str(example.tree)}
    return {**tree, "values": example.values}


def check_report(check: Check, lines: Iterable[str] = (), status: int = 0, **more: object) -> Report:
    """`lines` replace the usual ones, and `more` are further keys."""
    examples = {"example": check.example, "counterexample": check.counterexample}
    doubts = [f"the {kind} may not be a smallest one" for kind, each in examples.items() if each and not each.smallest]
    data = {"verdict": check.verdict, **{kind: example_data(each) for kind, each in examples.items()}}
    return Report({**data, "smallest": not doubts, **more}, [*(lines or [str(check)]), *doubts], status)


def growth_report(growth: Growth, options: Namespace, maximum: Callable[[], Maximum] | None = None) -> Report:
    """Serves --pump, --format, --max-degree, and with `maximum` also --maximum."""
    from automata.support.integers import to_decimal

    for flag in ("maximum", "unambiguous", *["pump"] * (options.format == "plot")):
        if options.format and flag in options.particular:
            raise InputError(f"--{flag} does not go with --format {options.format}")
    data: dict[str, object] = {"degree": growth.degree, "zero": growth.zero, "pattern": growth.pattern}
    lines = [str(growth)]
    if growth.degree is None:
        data |= {"lower": growth.lower, "upper": growth.upper}
    if options.pump is not None and growth.pattern is None:
        data[growth._noun] = None
    elif options.pump is not None:
        data[growth._noun] = pumped = str(growth.pump(options.pump))
        lines.append(f"{growth._noun} for n = {options.pump}: {pumped}")
        if given := growth.given(options.pump):
            data["given"] = given
            lines.append(f"  with {written(given)}")
    if maximum and options.maximum:
        value, tree = maximum()
        data |= {"maximum": value, f"maximum_{growth._noun}": tree and str(tree)}
        lines.append(f"maximum: {to_decimal(value)}" + (f", on {in_prose(tree)}" if tree else ""))
    if options.format:
        drawn = source_report(_growth_picture(growth, options))
        data, lines = {**data, **drawn.data}, list(drawn.lines)
    most = options.max_degree
    if most is None or (isinstance(growth.upper, int) and growth.upper <= most):
        return Report(data, lines)
    is_proved = not isinstance(growth.lower, int) or growth.lower > most
    say("no", f"the degree is {'above' if is_proved else 'not proved to be at most'} {most}")
    return Report(data, lines, status=1)


def _growth_picture(growth: Growth, options: Namespace) -> str:
    from msoc.api.pictures import picture

    if options.format == "plot":
        return growth.plot()
    if options.pump is None or growth.pattern is None:
        return picture(growth, format=options.format)
    return picture(growth.pump(options.pump), growth.given(options.pump), format=options.format)


def picture_report(subject: object, options: Namespace, marks: Iterable[Values] | None = None) -> Report:
    from msoc.api.pictures import picture

    return source_report(picture(subject, marks, format=options.format))


def limited(items: Iterable[T], options: Namespace) -> Iterator[T]:
    """Up to --limit. Without it, all of them, but only one for a picture."""
    if options.limit is None:
        return islice(items, 1 if options.format else None)
    return islice(items, min(options.limit, 2**62))


def count_report(count: Callable[[Tree], int], ranks: Ranks, options: Namespace) -> Report:
    """For several trees, `counts` has each number and `count` their sum."""
    from automata.support.integers import to_decimal

    counts = [(name, count(tree)) for name, tree in read_trees(options, ranks)]
    if len(counts) == 1:
        return Report({"count": counts[0][1]}, map(to_decimal, [counts[0][1]]))
    data = {"count": sum(number for _, number in counts), "counts": (number for _, number in counts)}
    return Report(data, (f"{to_decimal(number)}\t{name}" for name, number in counts))


def sizes_report(by_size: Callable[[int], list[int]], options: Namespace, least: int = 1) -> Report:
    """The lines start at the size `least`, and the JSON list always at 0."""
    from automata.support.integers import to_decimal

    if options.trees or options.terms:
        raise InputError("--sizes counts all trees, so it takes none")
    counts = by_size(options.sizes)
    lines: Iterator[str] = (f"{size}\t{to_decimal(counts[size])}" for size in range(least, len(counts)))
    return Report({"sizes": iter(counts)}, lines)


def counts_trees(options: Namespace, noun: str) -> bool:
    """Whether --measure asks for the growth of the language, for a subject that has no output."""
    if options.measure == "height":
        raise InputError(f"{noun} has no output to take the height of")
    if options.measure == "trees" and (flags := {"given", "maximum", "unambiguous", "pump"} & {*options.particular}):
        raise InputError(f"--{min(flags)} does not go with --measure trees")
    return bool(options.measure == "trees")
