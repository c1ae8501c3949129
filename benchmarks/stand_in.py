"""`msoc mona` beside `mona`, as their clients call them: `python -m benchmarks.stand_in`.

It needs `mona`, and ltlf2dfa to write the temporal formulas as programs. Times are processor time of whole processes,
which print to a file.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import MEGABYTE, print_table

FLAGS = ("-q", "-u", "-w")
MSOC = (sys.executable, "-m", "msoc", "mona")
LONG_SECONDS = 1.0


def _atoms(n: int) -> list[str]:
    return [f"p{index}" for index in range(n)]


# Each with a size at which MONA takes seconds.
LTLF: dict[str, tuple[int, Callable[[int], str]]] = {
    "((p0 U p1) U p2) U ...": (10, lambda n: reduce(lambda left, p: f"({left} U {p})", _atoms(n))),
    "((p0 R p1) R p2) R ...": (10, lambda n: reduce(lambda left, p: f"({left} R {p})", _atoms(n))),
    "... U (p1 U p0)": (15, lambda n: reduce(lambda right, p: f"({p} U {right})", _atoms(n))),
    "... F(p1 & X p0)": (15, lambda n: reduce(lambda rest, p: f"F({p} & X {rest})", _atoms(n))),
    "(GF p0 | FG p1) & ...": (25, lambda n: " & ".join(f"(G F p{i} | F G p{i + 1})" for i in range(n))),
    "G(p0 -> F q0) & ...": (9, lambda n: " & ".join(f"G(p{i} -> F q{i})" for i in range(n))),
    "F p0 & F p1 & ...": (14, lambda n: " & ".join(f"F {p}" for p in _atoms(n))),
    "(F p0 | G p1) & ...": (11, lambda n: " & ".join(f"(F p{i} | G p{i + 1})" for i in range(n))),
    "G(p -> X ... X q)": (16, lambda n: f"G(p -> {'X ' * n}q)"),
    "F(p & X ... X last)": (16, lambda n: f"F(p & {'X ' * n}last)"),
}


class Runner:
    def __init__(self, folder: Path) -> None:
        self.program, self.output = folder / "program.mona", folder / "output"
        # Python's bytecode is cached, as it is in an installation.
        self._environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "cache")}

    def seconds(self, command: Sequence[str]) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        with self.output.open("wb") as output:
            subprocess.run(command, stdout=output, cwd=self.program.parent, env=self._environment, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def in_turn(self, commands: Sequence[Sequence[str]], repeats: int) -> list[float]:
        """The least time of each."""
        return list(map(min, zip(*([self.seconds(each) for each in commands] for _ in range(repeats)), strict=True)))

    def beside_mona(self, text: str, repeats: int) -> tuple[float, float, float]:
        """The megabytes printed, MONA's time and ours. Both must count the same states."""
        self.program.write_text(text)
        times, sizes = [], []
        for command in (("mona",), MSOC):
            times += self.in_turn([(*command, *FLAGS, str(self.program))], repeats)
            with self.output.open() as output:
                sizes.append(int(next(line for line in output if line.startswith("Automaton has")).split()[2]))
        # MONA may enter state 0 again, and we never do.
        if sizes[1] - sizes[0] not in (0, 1):
            sys.exit(f"MONA has {sizes[0]} states and msoc {sizes[1]} for\n{text}")
        return self.output.stat().st_size / MEGABYTE, times[0], times[1]


def start_up(runner: Runner) -> None:
    runner.program.write_text("ws1s; var1 x; var2 A; x in A;\n")
    commands = {
        '`python -c "import pyparsing"`': (sys.executable, "-c", "import pyparsing"),
        "`python -c pass`": (sys.executable, "-c", "pass"),
        "`msoc mona -q -u -w`": (*MSOC, *FLAGS, str(runner.program)),
        "`mona -q -u -w`": ("mona", *FLAGS, str(runner.program)),
    }
    times = runner.in_turn(list(commands.values()), 20)
    rows = [(name, 1000 * seconds, seconds / times[0]) for name, seconds in zip(commands, times, strict=True)]
    print_table("Start-up on a one-line file, best of 20", ("Command", "ms", "Ratio to the first"), rows)


def long_listing(runner: Runner, requests: int = 9) -> None:
    names = ", ".join(f"R{n}, A{n}" for n in range(requests))
    rules = "".join(f"all1 x: x in R{n} => x + 1 in A{n};\n" for n in range(requests))
    megabytes, mona, msoc = runner.beside_mona(f"m2l-str;\nvar2 {names};\n{rules}", 5)
    row = f"{requests} requests, each answered at the next position", megabytes, mona, msoc, mona / msoc
    print_table("A long listing, best of 5", ("Program", "MB", "MONA s", "msoc s", "Speed-up"), [row])


def temporal_programs() -> Iterator[tuple[str, int, str]]:
    """Each family's name, its size, and the program that ltlf2dfa writes."""
    from ltlf2dfa.base import MonaProgram
    from ltlf2dfa.parser.ltlf import LTLfParser

    parse = LTLfParser()
    for name, (n, family) in LTLF.items():
        yield name, n, MonaProgram(parse(family(n))).mona_program()


def temporal(runner: Runner, repeats: int) -> None:
    speedups = []

    def rows() -> Iterator[tuple[object, ...]]:
        for name, n, text in temporal_programs():
            megabytes, mona, msoc = runner.beside_mona(text, repeats)
            if mona >= LONG_SECONDS:
                speedups.append(mona / msoc)
            yield f"`{name}`", n, megabytes, mona, msoc, mona / msoc

    print_table(
        f"LTLf, as ltlf2dfa writes it, best of {repeats}", ("Family", "n", "MB", "MONA s", "msoc s", "Speed-up"), rows()
    )
    if speedups:
        mean, worst = geometric_mean(speedups), min(speedups)
        print(
            f"Where MONA takes {LONG_SECONDS:g} s or more: {mean:.1f} times as fast in the mean, {worst:.1f} at worst."
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.stand_in", description=__doc__)
    parser.add_argument("--only", choices=["start-up", "listing", "ltlf"])
    parser.add_argument("--repeats", type=int, default=1, help="of each LTLf formula")
    options = parser.parse_args()
    parts: dict[str, Callable[[Runner], None]] = {"start-up": start_up, "listing": long_listing}
    parts["ltlf"] = partial(temporal, repeats=options.repeats)
    if not shutil.which("mona"):
        parser.error("mona is not installed")
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(Path(folder))
        runner.program.write_text("true;")
        runner.seconds((*MSOC, *FLAGS, str(runner.program)))
        for part in [parts[options.only]] if options.only else parts.values():
            part(runner)


if __name__ == "__main__":
    main()
