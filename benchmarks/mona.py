"""msoc beside MONA, as whole processes by the clock: `python -m benchmarks.mona [FOLDER]`.

Without a folder of .mona files it runs the generated families. With one, it runs the third that corpus.py sets aside.
It needs `mona`, and GNU `time` for peak memory: a child's own figure would start from that of this script.
"""

import argparse
import gc
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from automata.support.budget import Limits
from automata.support.errors import LimitError
from automata.support.options import Options, tuned
from automata.support.source import Source
from benchmarks.corpus import PARTS, programs_in
from benchmarks.measure import megabytes, print_table
from benchmarks.mona_families import programs
from msoc.mona.decision import decide
from msoc.mona.reader import read_mona

MEMORY_BYTES = 4 << 30
VERDICTS = ("valid", "satisfiable", "unsatisfiable")
# The classes of size, by MONA's time.
SHORT_SECONDS, LONG_SECONDS = 0.1, 1.0
MSOC = (sys.executable, "-m", "msoc", "mona")


class Run(NamedTuple):
    """`outcome` is a verdict, or says why there is none. `seconds` is the processor time."""

    outcome: str
    seconds: float
    clock_seconds: float = 0
    peak_bytes: int = 0

    @property
    def solved(self) -> bool:
        return self.outcome in VERDICTS

    def time(self) -> str:
        seconds = self.clock_seconds or self.seconds
        return f"{seconds:.2f}" if self.solved else f"{self.outcome} at {seconds:.1f}"


class Result(NamedTuple):
    """`abandoned` is the share of msoc's work that was thrown away, if the run was long enough to ask."""

    name: str
    mona: Run
    msoc: Run
    abandoned: float | None

    @property
    def speedup(self) -> float:
        return self.mona.clock_seconds / self.msoc.clock_seconds


def run(command: Sequence[str], seconds: int, outcome_of: Callable[[int, str], str]) -> Run:
    """In a scratch folder, since MONA's `export` writes files. `outcome_of` gets the exit status and the output."""

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

    def children_seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+", errors="replace") as output:
        peak = Path(folder, "peak")
        before, start = children_seconds(), time.perf_counter()
        measured = ["time", "-f", "%M", "-o", str(peak), *command]
        done = subprocess.run(measured, cwd=folder, stdout=output, stderr=output, preexec_fn=limit)
        used, elapsed = children_seconds() - before, time.perf_counter() - start
        output.seek(0)
        outcome = outcome_of(done.returncode, output.read())
        if outcome == "crashed" and used >= 0.9 * seconds:
            outcome = "out of time"
        return Run(outcome, used, elapsed, 1024 * int(peak.read_text().split()[-1]))


def run_here(source: Source, options: Options, seconds: float) -> Run:
    """Reads and decides a program in this process. A short run is the best of three."""
    runs: list[Run] = []
    while len(runs) < 3 and sum(each.seconds for each in runs) < LONG_SECONDS / 2:
        gc.collect()
        start = time.process_time()
        try:
            with Limits(seconds=seconds, memory=MEMORY_BYTES >> 21), tuned(options):
                program = read_mona(source)
                outcome = decide(program).verdict
        except LimitError as error:
            outcome = f"out of {error.limit}"
        runs.append(Run(outcome, time.process_time() - start))
    return min(runs, key=lambda each: each.seconds)


def mona_outcome(status: int, output: str) -> str:
    if status:
        return "rejected" if "Error" in output else "out of memory" if "***" in output or "BDD" in output else "crashed"
    # The verdicts of `verify` formulas follow that of the main formula.
    main = output.split("A satisfying example")[0].split("Formula is unsatisfiable")[0]
    if output[len(main) :].startswith("Formula is unsatisfiable"):
        return "unsatisfiable"
    return "valid" if "Formula is valid" in main else "satisfiable"


def run_mona(path: Path, seconds: int) -> Run:
    return run(["mona", "-q", str(path)], seconds, mona_outcome)


def run_msoc(path: Path, seconds: int) -> Run:
    return run([*MSOC, "-q", str(path)], seconds, mona_outcome)


def abandoned_share(path: Path, seconds: int) -> float | None:
    found = run([*MSOC, "-q", "--stats", str(path)], seconds, lambda _, output: output).outcome
    return int(share[1]) / 100 if (share := re.search(r"(\d+)%  of all work", found)) else None


def fastest_in_turn(tools: Sequence[Callable[[], Run]]) -> list[Run]:
    """The best of three runs of each, or of fewer once they have taken a second."""
    runs: list[list[Run]] = [[] for _ in tools]
    for _ in range(3):
        for tool, own in zip(tools, runs, strict=True):
            if sum(each.clock_seconds for each in own) < LONG_SECONDS:
                own.append(tool())
    return [min(own, key=lambda each: each.clock_seconds) for own in runs]


def compare(files: dict[str, Path], seconds: int, unit: float) -> list[Result]:
    """Prints each file as it is measured."""
    results = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, path in files.items():
            mona, msoc = fastest_in_turn([partial(run_mona, path, seconds), partial(run_msoc, path, seconds)])
            if mona.outcome == "rejected":
                continue
            abandoned = abandoned_share(path, seconds) if msoc.solved and msoc.clock_seconds > 3 * unit else None
            results.append(result := Result(name, mona, msoc, abandoned))
            speedup = result.speedup if mona.solved and msoc.solved else ""
            memory = megabytes(mona.peak_bytes), megabytes(msoc.peak_bytes)
            yield name, mona.time(), msoc.time(), speedup, *memory, "" if abandoned is None else f"{abandoned:.0%}"

    header = "File", "MONA s", "msoc s", "Speed-up", "MONA MB", "msoc MB", "Abandoned"
    print_table(f"Whole processes, {seconds} s and {MEMORY_BYTES >> 30} GB each", header, rows())
    return results


def summary(results: Sequence[Result], unit: float) -> None:
    """`unit` is the time of importing pyparsing."""
    solved = [result for result in results if result.mona.solved]

    def row(title: str, least: float, most: float) -> tuple[object, ...]:
        own = [result for result in solved if least <= result.mona.clock_seconds < most]
        if not (both := [result for result in own if result.msoc.solved]):
            return title, len(own), len(own), "", "", "", ""
        worst = min(both, key=lambda result: result.speedup)
        behind = max(result.msoc.clock_seconds - result.mona.clock_seconds for result in both) / unit
        mean = geometric_mean(result.speedup for result in both)
        return title, len(own), len(own) - len(both), mean, worst.speedup, worst.name, max(behind, 0.0)

    rows = [
        row(f"Under {SHORT_SECONDS:g} s", 0, SHORT_SECONDS),
        row(f"{SHORT_SECONDS:g} to {LONG_SECONDS:g} s", SHORT_SECONDS, LONG_SECONDS),
        row(f"Over {LONG_SECONDS:g} s", LONG_SECONDS, float("inf")),
    ]
    header = "MONA takes", "Files", "msoc fails", "Times MONA's speed", "Worst", "On", "Most units behind"
    print_table(f"Geometric means, with a unit of {1000 * unit:.0f} ms", header, rows)
    beyond = [result.msoc.solved for result in results if not result.mona.solved]
    print(f"MONA fails on {len(beyond)} more, of which msoc decides {sum(beyond)}.")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mona", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="searched for .mona files at any depth")
    parser.add_argument("--part", choices=PARTS, default="aside", help="of the folder")
    parser.add_argument("--only", default="", metavar="PATTERN", help="a regular expression that a path must contain")
    parser.add_argument("--seconds", type=int, default=20, help="the limit for each run")
    options = parser.parse_args()
    for program in ("mona", "time"):
        if not shutil.which(program):
            parser.error(f"{program} is not installed")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.folder or Path(scratch)).resolve()
        for name, text in () if options.folder else programs():
            (folder / name).write_text(text)
        files = programs_in(folder, options.part if options.folder else "all")
        files = {name: path for name, path in files.items() if re.search(options.only, name)}
        if not files:
            parser.error("no .mona file matches")
        importing = [sys.executable, "-c", "import pyparsing"]
        unit = median(run(importing, 60, lambda *_: "").clock_seconds for _ in range(11))
        results = compare(files, options.seconds, unit)
    summary(results, unit)
    differing = [r.name for r in results if r.mona.solved and r.msoc.solved and r.mona.outcome != r.msoc.outcome]
    if differing:
        print(f"THE VERDICTS DIFFER on {', '.join(differing)}", file=sys.stderr)
    return int(bool(differing))


if __name__ == "__main__":
    sys.exit(main())
