"""Queries whose automata are too large to build: their degrees, and counting and listing their results.

Run as `python -m benchmarks.patterns`. A unit is the time of `python -c "import pyparsing"`. Times are processor times.
"""

from __future__ import annotations

import json
import random
import statistics
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import msoc
from benchmarks.measure import MEGABYTE, print_table, processor_seconds, python, unit
from benchmarks.pattern_families import distinct_nodes, families, fields, query, random_pattern

# Generated tree patterns of 12 to 30 nodes, with degrees and counts from a separate implementation.
PATTERNS = Path(__file__).with_name("patterns.jsonl")
RANDOM_SEEDS = range(1000, 1060)
CONDITIONS = 24


class Commands:
    """Runs whole commands, and checks their answers."""

    def __init__(self, folder: Path, timeout: float = 20) -> None:
        self.file = folder / "query.mso"
        self.timeout = timeout
        self.unit = unit()

    def run(self, source: str, command: str, *flags: object) -> tuple[dict[str, Any], float, float]:
        self.file.write_text(source)
        output, seconds, peak, _ = python("-m", "msoc", command, self.file, "--json", "--timeout", self.timeout, *flags)
        return json.loads(output or "{}"), seconds / self.unit, peak / MEGABYTE

    def degree(self, source: str, expected: object = None, given: str = "") -> tuple[float, float]:
        answer, units, megabytes = self.run(source, "growth", "--pump", 3, *(["--given", given] if given else []))
        assert expected is None or expected == ("zero" if answer["zero"] else answer["degree"])
        return units if answer else float("inf"), megabytes

    def count(self, source: str, tree: str, expected: int, command: str) -> tuple[float, float]:
        answer, units, megabytes = self.run(source, command, "-t", tree)
        assert expected == (answer["count"] if command == "count" else len(answer["results"]))
        return units, megabytes


def _summary(name: str, runs: Sequence[tuple[float, float]]) -> tuple[object, ...]:
    units = [each for each, _ in runs]
    return name, len(runs), statistics.median(units), max(units), max(megabytes for _, megabytes in runs)


def _command_rows(commands: Commands) -> Iterator[tuple[object, ...]]:
    cases = list(map(json.loads, PATTERNS.read_text().splitlines()))
    yield _summary("`growth`, tree patterns", [commands.degree(case["source"], case["degree"]) for case in cases])
    for command in ("count", "run"):
        documents = [(case["source"], *document) for case in cases for document in case["counts"].items()]
        yield _summary(f"`{command}` on their documents", [commands.count(*each, command) for each in documents])
    wide = {family.name: commands.degree(family.source, family.degree, family.given) for family in families(CONDITIONS)}
    yield _summary("`growth`, 16 children as variables", [wide.pop("16 children as variables")])
    yield _summary(f"`growth`, families with {CONDITIONS} conditions", list(wide.values()))
    sources = [random_pattern(seed, 1 + seed % 6, 24, (8, 20, 40)[seed // 6 % 3]) for seed in RANDOM_SEEDS]
    yield _summary("`growth`, patterns whose labels repeat", list(map(commands.degree, sources)))


def _document(nodes: int) -> str:
    """Records of random fields, some of which hold further records."""
    chance, pieces, open_tags = random.Random(1), ["<all>"], list[str]()
    for _ in range(nodes - 1):
        while open_tags and chance.random() < (0.02 if open_tags[-1] == "r" else 0.9 if len(open_tags) < 8 else 0.99):
            pieces.append(f"</{open_tags.pop()}>")
        open_tags.append("r" if not open_tags or chance.random() < 0.01 else f"t{chance.randrange(CONDITIONS + 2)}")
        pieces.append(f"<{open_tags[-1]}>")
    return "".join([*pieces, *(f"</{tag}>" for tag in reversed(open_tags)), "</all>"])


def _count_rows(folder: Path) -> Iterator[tuple[object, ...]]:
    source, path = query("x", ["r(x)", *fields("x", CONDITIONS)]), folder / "records.xml"
    for nodes in (10**5, 10**6):
        path.write_text(_document(nodes))
        reading, counting = (
            processor_seconds(partial(msoc.load_tree, path)),
            processor_seconds(lambda: msoc.parse(source).count(path)),
        )
        yield nodes, msoc.parse(source).count(path), 1000 * reading, 1000 * counting, counting / reading


def _distinct_row() -> tuple[object, ...]:
    source = distinct_nodes(10)
    compiling, growing = (
        processor_seconds(lambda: msoc.parse(source).states),
        processor_seconds(lambda: msoc.parse(source).growth()),
    )
    return 1000 * compiling, 1000 * growing, growing / compiling


def main() -> None:
    with TemporaryDirectory() as scratch:
        commands = Commands(Path(scratch))
        header = ["Command", "Runs", "Median, units", "Most, units", "Peak MB"]
        print_table(f"Whole commands, with a unit of {1000 * commands.unit:.0f} ms", header, _command_rows(commands))
        header = ["Nodes", "Results", "Reading, ms", "Reading, compiling and counting, ms", "Ratio"]
        print_table(f"Counting a pattern of {CONDITIONS} conditions in XML", header, _count_rows(Path(scratch)))
    print_table("10 distinct nodes", ["Compiling, ms", "Degree from the text, ms", "Ratio"], [_distinct_row()])


if __name__ == "__main__":
    main()
