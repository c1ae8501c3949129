"""What each strategy of the compiler gains: `python -m benchmarks.heuristics [FOLDER]`.

Every program is compiled with all strategies, and then with each switched off in turn. The measure is the kernel's
work, which is the same on every run. The programs are the generated families, and the .mona files of a folder.
"""

import argparse
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import msoc
from automata.support.attempts import optional
from automata.support.budget import step
from automata.support.options import DEFAULTS, SWITCHES, Options, tuned
from automata.support.strategies import Ledger, keeping_ledger
from benchmarks import mona_families, mona_guarded_families, mona_hard_families, stand_in
from benchmarks.corpus import PARTS, programs_in
from benchmarks.measure import print_table

# Less work than this takes less time than starting Python, and counts as this much.
FLOOR = 500_000
# A run without a strategy is stopped at this many times the work of the run with all.
CAP = 6
# A smaller difference is neither a gain nor a loss.
NOTABLE = 1.25
# These show in the ledger only where they run. Elsewhere, switching them off changes nothing.
TRACES = {
    "restriction": "restriction",
    "within-care": "within-care",
    "waiting": "waiting",
    "as-written": "written-body",
    "jointly": "jointly",
    "layers": "one-layer",
    "direct": "direct",
    "antichains": "antichains",
    "backward-search": "backward-search",
}


class Run(NamedTuple):
    """`answer` is None if the run was stopped."""

    answer: object
    work: int
    ledger: Ledger


def run(subject: msoc.Query | msoc.MonaProgram, options: Options, most_work: int) -> Run:
    def answer() -> object:
        return subject.states if isinstance(subject, msoc.Query) else subject.check().verdict

    with keeping_ledger() as ledger, tuned(options), msoc.Limits(), step("measuring") as budget:
        return Run(optional(budget, most_work, answer, ""), max(budget.ticks, FLOOR), ledger)


def wide_queries(count: int = 14) -> Iterator[tuple[str, str]]:
    """Over many node variables."""
    nodes = [f"x{index}" for index in range(count)]
    chain = [f"{a} < {b}" for a, b in pairwise(nodes)]
    bodies = {
        "a chain": " & ".join(chain),
        "a chain, every other link first": " & ".join(chain[::2] + chain[1::2]),
        "a chain with labels": " & ".join([*(f"!a({x})" for x in nodes), *chain]),
        "a chain that meets a set": f"({' | '.join(f'{x} in X' for x in nodes)}) & {' & '.join(chain)}",
        "a chain in alternate sets": " & ".join([*(f"({a} in X <-> !({b} in X))" for a, b in pairwise(nodes)), *chain]),
        "nodes in a set": " & ".join(f"{x} in X" for x in nodes[:8]),
    }
    for name, body in bodies.items():
        used = ", ".join(variable for variable in [*nodes, "X"] if re.search(rf"\b{variable}\b", body))
        yield name, f"alphabet a:2, b:1, c:0; query q({used}) = {body};"


def texts(folder: Path | None, part: str, seed: int) -> Iterator[tuple[str, str]]:
    for name, path in programs_in(folder, part).items() if folder else ():
        yield name, path.read_text(errors="replace")
    yield from mona_families.programs()
    yield from ((name, text) for name, _, text in mona_hard_families.programs())
    yield from wide_queries()
    yield from mona_guarded_families.programs(seed, count=60)
    yield from ((name, text) for name, _, text in stand_in.temporal_programs())


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.heuristics", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="searched for .mona files at any depth")
    parser.add_argument("--part", choices=PARTS, default="tuning", help="of the folder")
    parser.add_argument("--seed", type=int, default=0, help="of the guarded formulas")
    parser.add_argument("--only", default="", metavar="PATTERN", help="a regular expression that a name must contain")
    parser.add_argument("--strategies", nargs="*", choices=SWITCHES, default=list(SWITCHES))
    parser.add_argument("--most-work", type=float, default=3e7, help="programs that take more are left out")
    parser.add_argument("--each", action="store_true", help="print every notable difference")
    options = parser.parse_args()
    ratios: dict[str, dict[str, float]] = {name: {} for name in options.strategies}
    shares = {}
    for name, text in texts(options.folder, options.part, options.seed):
        with suppress(msoc.InputError):
            if not re.search(options.only, name):
                continue
            usual = run(msoc.parse(text), DEFAULTS, int(options.most_work))
            if usual.answer is None:
                continue
            shares[name] = usual.ledger.abandoned / usual.work
            for strategy, own in ratios.items():
                if strategy in TRACES and TRACES[strategy] not in usual.ledger.records:
                    continue
                without = run(msoc.parse(text), DEFAULTS.with_settings([f"{strategy}=off"]), CAP * usual.work)
                if without.answer not in (None, usual.answer):
                    raise SystemExit(f"the answer for {name} changes without {strategy}")
                own[name] = CAP if without.answer is None else without.work / usual.work
                if options.each and not 1 / NOTABLE < own[name] < NOTABLE:
                    print(f"{name}: {usual.work:,} ticks, {own[name]:.2f} times that without {strategy}", flush=True)

    def row(strategy: str) -> tuple[object, ...]:
        own = ratios[strategy] or {"": 1.0}
        gains, losses = sum(r >= NOTABLE for r in own.values()), sum(r <= 1 / NOTABLE for r in own.values())
        stopped, worst = sum(ratio == CAP for ratio in own.values()), min(own, key=own.__getitem__)
        return strategy, len(ratios[strategy]), geometric_mean(own.values()), gains, stopped, losses, own[worst], worst

    header = "Without", "Programs", "Times the work", "Slower", f"By {CAP} times or more", "Faster", "Least ratio", "On"
    print_table(f"{len(shares)} programs", header, map(row, ratios))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
