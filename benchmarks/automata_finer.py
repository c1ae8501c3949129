"""Growth in the height, bases and maxima: `python -m benchmarks.automata_finer [TIMBUK_FOLDER]`.

Times are processor times, in units. Those of commands include starting Python and reading the file.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import automata_families as families
from benchmarks.measure import command, megabytes, print_table, processor_seconds, unit
from growth.heights.search import find_height_class

Row = Sequence[object]

FAMILIES = Path(__file__).parents[1] / "examples/families.mso"
NAMES = ("maximal_independent_sets", "matchings", "maximal_matchings", "dominating_sets", "minimal_dominating_sets")
SCALING = (
    (families.ladder, 10_000),
    (families.comb_ladder, 100),
    (families.comb_ladder, 1000),
    (families.chain_of_nodes, 12),
    (families.independent_nodes, 7),
    (families.far_sides, 6),
    (families.far_sides, 8),
)


def files(folder: Path, one: float) -> Iterator[Row]:
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        run = command("growth", path, "--against", "height", "--json")
        yield path.relative_to(folder), json.loads(run.output)["rate"], run.seconds / one, megabytes(run.peak_bytes)


def scaling(one: float) -> Iterator[Row]:
    for family, parameter in SCALING:
        automaton, found = family(parameter), []
        seconds = processor_seconds(lambda: found.append(find_height_class(automaton)), repeats=1)  # noqa: B023
        yield f"{family.__name__}({parameter})", len(automaton.transitions.targets), found[0].lower, seconds / one


def sets_in_trees(one: float) -> Iterator[Row]:
    for name in NAMES:
        row: list[object] = [name]
        for precision in (0.01, 0.001):
            run = command("growth", FAMILIES, "--name", name, "--base", "--precision", precision, "--json")
            row += ["{base_lower} to {base_upper}".format_map(json.loads(run.output)), run.seconds / one]
        run = command("count", FAMILIES, "--name", name, "--maxima", 25, "--json")
        yield *row, json.loads(run.output)["maxima"][-1], run.seconds / one


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of Timbuk files")
    folder, one = parser.parse_args().folder, unit()
    print(f"A unit is {one:.3f} s.\n")
    if folder:
        print_table("The height, on files", ["File", "Rate", "Units", "Peak MB"], files(folder, one))
    print_table("The height, on families", ["Automaton", "Transitions", "Rate", "Units"], scaling(one))
    header = ["Family", "Base within 1%", "Units", "Within 0.1%", "Units", "Maximum for 25 nodes", "Units"]
    print_table("Sets in trees", header, sets_in_trees(one))


if __name__ == "__main__":
    main()
