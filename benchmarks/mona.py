"""msoc beside MONA: `python -m benchmarks.mona [FOLDER]`. All times are processor times.

Without a folder of .mona files it runs the generated families. mona_programs.tsv lists the public programs.
It needs `mona`, and GNU `time` for peak memory: a child's own figure would start from that of this script.
"""

import argparse
import gc
import json
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from heapq import nlargest
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from automata.support.budget import Limits
from automata.support.errors import InputError, LimitError
from automata.support.options import Options, tuned
from automata.support.source import Source
from benchmarks.measure import megabytes, print_table
from benchmarks.mona_families import programs
from msoc.mona.decision import decide
from msoc.mona.reader import read_mona

MEMORY_BYTES = 4 << 30
VERDICTS = ("valid", "satisfiable", "unsatisfiable")
# Speed-ups are taken where MONA needs at least this.
LONG_SECONDS = 1.0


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
        return f"{self.seconds:.2f}" if self.solved else f"{self.outcome} at {self.seconds:.1f}"


class Result(NamedTuple):
    """The last two are runs in this process, reading included."""

    name: str
    on_trees: bool
    mona: Run
    msoc: Run
    pushed: Run
    unpushed: Run

    @property
    def speedup(self) -> float:
        return self.mona.seconds / self.msoc.seconds

    @property
    def verdicts(self) -> list[str]:
        return sorted({run.outcome for run in self[2:] if run.solved})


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


def msoc_outcome(status: int, output: str) -> str:
    if status:
        return {2: "rejected", 3: "out of memory" if "memory" in output else "past a limit"}.get(status, "crashed")
    # Warnings may surround the object.
    return str(json.JSONDecoder().raw_decode(output[("\n" + output).index("\n{") :])[0]["verdict"])


def run_mona(path: Path, seconds: int) -> Run:
    return run(["mona", "-q", str(path)], seconds, mona_outcome)


def run_msoc(path: Path, seconds: int) -> Run:
    return run([sys.executable, "-m", "msoc", "check", str(path), "--json"], seconds, msoc_outcome)


def compare(files: dict[str, Path], seconds: int) -> list[Result]:
    """Prints the files on which MONA takes long or fails, as they are measured."""
    results = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, path in files.items():
            source = Source.read(path)
            try:
                on_trees = read_mona(source).on_trees
            except InputError:
                print(f"{name} is refused, and left out", file=sys.stderr)
                continue
            mona, msoc = run_mona(path, seconds), run_msoc(path, seconds)
            here = run_here(source, Options(), seconds), run_here(source, Options(miniscoping=False), seconds / 4)
            results.append(result := Result(name, on_trees, mona, msoc, *here))
            if len(result.verdicts) > 1:
                print(f"{name}: THE VERDICTS DIFFER: {', '.join(result.verdicts)}", file=sys.stderr)
            if mona.seconds >= LONG_SECONDS or not msoc.solved:
                speedup = result.speedup if mona.solved and msoc.solved else ""
                memory = megabytes(mona.peak_bytes), megabytes(msoc.peak_bytes)
                yield name, mona.time(), msoc.time(), speedup, *memory, *(each.time() for each in here)

    header = "File", "MONA s", "msoc s", "Speed-up", "MONA MB", "msoc MB", "In process, s", "Without pushing, s"
    print_table(f"Whole processes, {seconds} s and {MEMORY_BYTES >> 30} GB each", header, rows())
    return results


def start_up(folder: Path, repeats: int = 9) -> tuple[float, float]:
    """The median times of a one-line file, and of importing pyparsing."""
    path = folder / "one_line.mona"
    path.write_text("ws1s; var1 x; x > 0;\n")
    ours, theirs = [], []
    for _ in range(repeats):
        ours.append(run_msoc(path, 60))
        theirs.append(run([sys.executable, "-c", "import pyparsing"], 60, lambda *_: ""))
    if not all(each.solved for each in ours):
        sys.exit(f"msoc does not decide {path.read_text()}")
    return median(each.seconds for each in ours), median(each.seconds for each in theirs)


def ratios(results: Sequence[Result]) -> str:
    solved = [result for result in results if result.msoc.solved]
    if not solved:
        return "none solved" if results else "no such file"
    speed = geometric_mean(result.speedup for result in solved)
    memory = geometric_mean(result.msoc.peak_bytes / result.mona.peak_bytes for result in solved)
    worst = min(solved, key=lambda result: result.speedup)
    unsolved = f"; {len(results) - len(solved)} UNSOLVED and left out" * (len(solved) < len(results))
    at_worst = f"at worst {worst.speedup:.2f} ({worst.name})"
    return f"{speed:.2f} times MONA's speed, {at_worst}, {memory:.2f} of its memory{unsolved}"


def summary(results: Sequence[Result], one_line: float, unit: float) -> None:
    """`unit` is the time of importing pyparsing."""
    both = [result for result in results if result.mona.solved and result.msoc.solved]
    long = [result for result in results if result.mona.solved and result.mona.seconds >= LONG_SECONDS]
    trees, words = ([result for result in long if result.on_trees == kind] for kind in (True, False))
    beyond = [result for result in results if not result.mona.solved]
    short = [result for result in both if result not in long]
    slow = [result for result in results if result.pushed.seconds > unit]
    rows = [
        (f"Tree modes, where MONA takes {LONG_SECONDS:g} s or more", len(trees), ratios(trees)),
        ("Word modes, likewise", len(words), ratios(words)),
        ("Where MONA fails", len(beyond), f"msoc decides {sum(result.msoc.solved for result in beyond)}"),
        ("Where MONA takes less", len(short), ratios(short)),
    ]
    if both:
        excess = {result.name: 1000 * (result.pushed.seconds - result.mona.seconds) for result in both}
        worst_three = ", ".join(f"{excess[name]:+.0f} ms ({name})" for name in nlargest(3, excess, excess.__getitem__))
        rows.append(("In process, less MONA's whole process", len(both), f"at worst {worst_three}"))
    if slow:
        worst = max(slow, key=lambda result: result.pushed.seconds / result.unpushed.seconds)
        ratio = worst.pushed.seconds / worst.unpushed.seconds
        measured = f"at worst {ratio:.2f} times ({worst.name})"
        rows.append((f"In process and over {1000 * unit:.0f} ms, against no pushing", len(slow), measured))
    rows.append(("A one-line file", 1, f"{1000 * one_line:.0f} ms, where importing pyparsing takes {1000 * unit:.0f}"))
    print_table(f"{len(results)} files, with geometric means", ("Files", "Number", "Measured"), rows)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mona", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="searched for .mona files at any depth")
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
        files = {str(path.relative_to(folder).with_suffix("")): path for path in sorted(folder.rglob("*.mona"))}
        files = {name: path for name, path in files.items() if re.search(options.only, name)}
        if not files:
            parser.error("no .mona file matches")
        results = compare(files, options.seconds)
        summary(results, *start_up(Path(scratch)))
    return int(any(len(result.verdicts) > 1 for result in results))


if __name__ == "__main__":
    sys.exit(main())
