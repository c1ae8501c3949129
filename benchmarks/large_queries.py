"""`check`, `reparam` and `minimize` on inputs whose automata are too large to build, each as a whole command.

Run as `python -m benchmarks.large_queries [TABLE ...]`. The table `docbook` needs what `benchmarks.schemas` needs.
A unit is the time of `python -c "import pyparsing"`. Times are processor times, and infinite where no answer came.
"""

from __future__ import annotations

import json
import math
import statistics
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from benchmarks.large_families import Case, as_interpretation, containment, interpretations, queries, wide_element
from benchmarks.measure import fitted_exponent, print_table
from benchmarks.patterns import PATTERNS, Commands
from benchmarks.schemas import SCHEMAS

# Queries in the styles that people write, such as lint rules and XPath joins. A model wrote them and their degrees.
NATURAL = Path(__file__).with_name("natural.jsonl")
COMMANDS = ("check", "reparam", "minimize")
WIDTHS = (10, 20, 30, 60)
# The path to x, the path from x to y, and the degree.
JOINS = [("//section", ".//para", 2), ("//chapter[title]", "sect1[title]/para", 1)]

Rows = Iterator[Sequence[object]]


class Run(NamedTuple):
    """`answer` is empty if the command gave none. `is_short` says that it printed a file of about the source's size."""

    answer: dict[str, Any]
    units: float
    megabytes: float
    is_short: bool

    @property
    def is_proved(self) -> bool:
        """That the examples are smallest ones, or that the bound is attained."""
        return bool(self.answer.get("smallest") or self.answer.get("exact"))


def measured(commands: Commands, command: str, case: Case) -> Run:
    """Checks the answer, if there is one. `minimize` gets a query as an interpretation of one component."""
    source = case.source
    if command == "minimize" and "\ninterpretation " not in source:
        source = as_interpretation(source)
    answer, units, megabytes = commands.run(source, command)
    if not answer:
        return Run(answer, math.inf, megabytes, False)
    if command == "check":
        is_right = answer["verdict"] == case.verdict
    elif command == "reparam":
        is_right = answer.get("degree") == case.degree and answer["bound"] >= case.fibre
    else:
        is_right = answer.get("dimension") == case.degree
    assert is_right, f"{command} on {case.name}: {answer}"
    return Run(answer, units, megabytes, "source" in answer and len(answer["source"]) <= 2 * len(source) + 500)


def _collections(commands: Commands) -> Rows:
    for path in (PATTERNS, NATURAL):
        lines = enumerate(map(json.loads, path.read_text().splitlines()), 1)
        cases = [Case(f"{path.name}:{number}", line["source"], line["degree"]) for number, line in lines]
        polynomial = [case for case in cases if isinstance(case.degree, int)]
        for command in COMMANDS:
            runs = [measured(commands, command, case) for case in (cases if command == "check" else polynomial)]
            units, answered = [run.units for run in runs], sum(bool(run.answer) for run in runs)
            costs = statistics.median(units), max(units), max(run.megabytes for run in runs)
            proved = "" if command == "minimize" else sum(run.is_proved for run in runs)
            short = f"{sum(run.is_short for run in runs) / answered:.0%}" if answered and command != "check" else ""
            yield path.stem, f"`{command}`", len(runs), answered, *costs, proved, short


def _predicates(commands: Commands) -> Rows:
    series: list[tuple[str, str, Callable[[int], Case]]] = [(each, "one element", wide_element) for each in COMMANDS]
    for ending in ("", "/b"):
        for holds in (True, False):
            name = f"a containment that {'holds' if holds else 'fails'}" + f", with `{ending}`" * bool(ending)
            series.append(("check", name, partial(containment, holds=holds, ending=ending)))
    for command, name, family in series:
        runs = [measured(commands, command, family(k)) for k in WIDTHS]
        units = [run.units for run in runs]
        exponent = fitted_exponent(WIDTHS, units) if all(run.answer for run in runs) else ""
        yield f"`{command}`, {name}", *units, exponent, max(run.megabytes for run in runs)


def joins() -> Iterator[Case]:
    dtd, root = SCHEMAS["DocBook"]
    for first, second, degree in JOINS:
        join = f'query q(x, y) = xpath("{first}")(x) & xpath("{second}")(x, y);'
        yield Case(f"`{first}`, `{second}`", f'alphabet unranked; schema "{dtd}" {root}; {join}', degree)


def _docbook(commands: Commands) -> Rows:
    for case in joins():
        run = measured(commands, "reparam", case)
        yield case.name, case.degree, _bound(run), run.units, run.megabytes


def _bound(run: Run) -> str:
    return "at most " * (not run.is_proved) + str(run.answer["bound"]) if run.answer else ""


def _families(commands: Commands) -> Rows:
    tasks: list[tuple[Case, Sequence[str]]] = [(case, COMMANDS) for case in queries()]
    tasks += [(case, ("check", "minimize") if case.verdict else ("minimize",)) for case in interpretations()]
    for case, own in tasks:
        runs = {command: measured(commands, command, case) for command in own}
        units = [runs[command].units if command in runs else "" for command in COMMANDS]
        bound = _bound(runs["reparam"]) if "reparam" in runs else ""
        yield case.name, case.degree, *units, bound, max(run.megabytes for run in runs.values())


_COSTS = ["Median, units", "Most, units", "Peak MB"]
TABLES: dict[str, tuple[str, list[str], Callable[[Commands], Rows]]] = {
    "collections": (
        "Tree patterns and natural queries",
        ["Queries", "Command", "Runs", "Answered", *_COSTS, "Smallest or exact", "At most twice the source + 500"],
        _collections,
    ),
    "predicates": (
        "Paths with k predicates",
        ["Command", *(f"k = {k}, units" for k in WIDTHS), "Exponent", "Peak MB"],
        _predicates,
    ),
    "docbook": ("`reparam` under DocBook's DTD", ["x, and y from x", "Degree", "Bound", "Units", "Peak MB"], _docbook),
    "families": (
        "Other phrasings, and interpretations",
        ["Input", "Degree", *(f"`{command}`, units" for command in COMMANDS), "Bound", "Peak MB"],
        _families,
    ),
}


def main() -> None:
    parser = ArgumentParser(prog="python -m benchmarks.large_queries", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}; by default all")
    parser.add_argument("--timeout", type=float, default=20, metavar="SECONDS", help="for each command")
    options = parser.parse_args()
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]}; choose from {', '.join(TABLES)}")
    with TemporaryDirectory() as scratch:
        commands = Commands(Path(scratch), options.timeout)
        for name in options.tables or TABLES:
            title, header, rows = TABLES[name]
            print_table(f"{title}, with a unit of {1000 * commands.unit:.0f} ms", header, rows(commands))


if __name__ == "__main__":
    main()
