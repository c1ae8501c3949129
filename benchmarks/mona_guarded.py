"""Guarded formulas, with and without miniscoping and beside MONA: `python -m benchmarks.mona_guarded`.

The times are processor times, in this process for msoc and as a whole process for MONA.
"""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from automata.support.options import Options
from automata.support.source import Source
from benchmarks.measure import print_table
from benchmarks.mona import Run, run_here, run_mona
from benchmarks.mona_guarded_families import programs

SECONDS = 5
# About the time of starting Python. Shorter times count as this in a ratio.
FLOOR_SECONDS = 0.08


def _mona(text: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.mona").write_text(text)
        return run_mona(Path(folder, "case.mona"), SECONDS)


def _msoc(text: str, miniscoping: bool = True) -> Run:
    return run_here(Source(text), Options(miniscoping=miniscoping), SECONDS)


def _ratio(ours: Run, theirs: Run) -> float:
    return max(ours.seconds, FLOOR_SECONDS) / max(theirs.seconds, FLOOR_SECONDS)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mona_guarded", description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--each", action="store_true", help="print the times of every formula")
    options = parser.parse_args()
    peers: dict[str, Callable[[str], Run]] = {"No pushing": lambda text: _msoc(text, miniscoping=False)}
    if shutil.which("mona"):
        peers["MONA"] = _mona
    results = []
    for name, text in programs(options.seed, options.count):
        results.append((name, _msoc(text), {peer: run(text) for peer, run in peers.items()}))
        timings = [results[-1][1], *results[-1][2].values()]
        if options.each:
            print(name, *(each.time() for each in timings), flush=True)
        if len({each.outcome for each in timings if each.solved}) > 1:
            print(f"The verdicts differ on {name}:\n{text}")
            return 1

    def row(peer: str) -> tuple[object, ...]:
        solved = [(name, ours, theirs[peer]) for name, ours, theirs in results if theirs[peer].solved]
        name, ours, theirs = max(solved, key=lambda result: _ratio(*result[1:]))
        unsolved = sum(not ours.solved for _, ours, _ in solved)
        return peer, len(solved), unsolved, _ratio(ours, theirs), name, ours.seconds, theirs.seconds

    solved = [ours.seconds for _, ours, _ in results if ours.solved]
    title = (
        f"{len(results)} guarded formulas: msoc decides {len(solved)}, in a median of {1000 * median(solved):.0f} ms"
    )
    header = "Against", "It decides", "Of those, msoc fails", "Worst ratio", "On", "msoc s", "Its s"
    print_table(title, header, map(row, peers))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
