"""The commands on MONA programs."""

from __future__ import annotations

from argparse import Namespace

from msoc.api.program import MonaProgram
from msoc.cli.queries import compile_automaton, count_results, growth_of_results, run
from msoc.cli.reports import Commands, Report
from msoc.cli.shared import check_report, sizes_report


def check(program: MonaProgram, options: Namespace) -> Report:
    main = check_report(program.check())
    if not (verifications := program.verifications()):
        return main
    data = [{"title": title, **check_report(answer).data} for title, answer in verifications]
    lines = [f"\nverify {title}: {answer}" for title, answer in verifications]
    return Report({**main.data, "verifications": data}, [*main.lines, *lines])


def count(program: MonaProgram, options: Namespace) -> Report:
    if options.sizes is None:
        return count_results(program, options)
    return sizes_report(program.examples_by_size, options, least=0)


COMMANDS: Commands = {
    "check": (check, "no-pushing"),
    "compile": (compile_automaton, "format no-pushing"),
    "growth": (growth_of_results, "given against base precision pump max-degree maximum format"),
    "count": (count, "sizes maxima format"),
    "run": (run, "limit format"),
}
