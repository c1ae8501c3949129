"""`msoc mona` and `msoc-mona`: MONA's command line and output, for the programs that call MONA.

They call it thousands of times, so this module imports little: neither argparse, nor pyparsing, nor msoc.api.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import partial
from itertools import chain
from time import perf_counter

from automata.support.attempts import attempt
from automata.support.budget import Budget, Limits, seconds_left, step
from automata.support.errors import InputError, LimitError, MsocError
from automata.support.notices import heard_by
from automata.support.options import current_options, tuned
from automata.support.source import Source, read_stream
from automata.support.strategies import Ledger, keeping_ledger
from msoc import __version__
from msoc.cli.reports import deliver_text, report_bug, say, stopped
from msoc.engine.engine import Engine
from msoc.mona import formats
from msoc.mona.decision import structure_of
from msoc.mona.goals import Goal
from msoc.mona.program import MonaProgram
from msoc.mona.reader import read_mona

_VARIABLE = "MSOC_MONA_FLAGS"
_BANNER = f"msoc {__version__}, standing in for MONA v1.4 for WS1S/WS2S\n"
_USAGE = f"""{_BANNER}
Usage: msoc mona [options] <filename>

Options:
 -q   Print no headings or times
 -w   Print the whole automaton, on words
 -n   Print no verdict and no examples
 -u   Turn don't-care states into rejecting ones
 -t   Print the total time
 -gw  Print the whole automaton for Graphviz (implies -n -q)
 -xw  Print the whole automaton in the external format (implies -n -q)
 -s   Print statistics
 -o0, -o1, -o2, -e, -i, -d, -h  Accepted, and change no answer

 --max-states N, --max-memory MB, --timeout SECONDS, --option SETTING, --stats
      As for msoc's other commands. The variable {_VARIABLE} may hold more of these.

The file may be /dev/stdin or -. The exit status is 0, or 255 after any failure.
"""
_FLAGS = ("-q", "-w", "-n", "-u", "-t", "-s", "-gw", "-xw", "-o0", "-o1", "-o2", "-e", "-i", "-d", "-h")
_LIMITS = {"--max-states": "states", "--max-memory": "memory", "--timeout": "seconds"}
# If several are given, the first of these wins.
_FORMATS = {"-xw": formats.external, "-gw": formats.graphviz, "-w": formats.listing}
# About a third of a second.
_WORK_FOR_SIZE = 15_000_000
_FAILURE = 255
_NO_LIMIT = float("inf")


def run_mona(arguments: list[str]) -> int:
    """Nothing is printed until the whole answer is known, so that a client cannot take a part of one for it."""
    try:
        if not arguments or "--help" in arguments:
            deliver_text([_USAGE], None)
            return 0 if arguments else _FAILURE
        call = _Call(arguments)
        with ExitStack() as stack:
            if "--stats" in call.flags:
                from msoc.cli.progress import observed

                stack.enter_context(observed(with_stats=True))
            ledger = stack.enter_context(keeping_ledger()) if call.flags & {"-s", "-i"} else None
            stack.enter_context(tuned(current_options().with_settings(call.settings)))
            with Limits(**call.limits), step("running the command mona") as budget, heard_by(partial(say, "warning")):
                answer = _answer(call.flags, call.path, budget, ledger)
        # A limit must not cut the text short.
        with Limits(memory=_NO_LIMIT, seconds=_NO_LIMIT):
            deliver_text(answer, None)
        return 0
    except MsocError as error:
        say("error", f"{error}\nExecution aborted")
        return _FAILURE
    except (KeyboardInterrupt, BrokenPipeError) as cause:
        return stopped(cause)
    except Exception as bug:
        report_bug(bug)
        return _FAILURE


class _Call:
    """What the arguments and the environment ask for. A limit among the arguments wins."""

    def __init__(self, arguments: list[str]) -> None:
        self.flags: set[str] = set()
        self.limits: dict[str, float] = {}
        self.settings: list[str] = []
        if others := self._read_own(os.environ.get(_VARIABLE, "").split()):
            advice = f"it takes {', '.join(_LIMITS)}, --option and --stats"
            raise InputError(f"{_VARIABLE} cannot hold {others[0]}", advice=advice)
        paths = []
        for argument in self._read_own(arguments):
            if argument in _FLAGS:
                self.flags.add(argument)
            elif argument.startswith("-") and argument != "-":
                raise InputError(f"the flag {argument} is not supported", advice=f"the flags are {' '.join(_FLAGS)}")
            else:
                paths.append(argument)
        if len(paths) != 1:
            raise InputError(f"expected one file, not {len(paths)}", advice="write msoc mona [options] <filename>")
        self.path = paths[0]
        if self.flags & {"-xw", "-gw"}:
            self.flags |= {"-n", "-q"}

    def _read_own(self, arguments: list[str]) -> list[str]:
        """Takes the flags that MONA does not have, and gives the other arguments."""
        others, rest = [], iter(arguments)
        for argument in rest:
            name, equals, value = argument.partition("=")
            if name in _LIMITS:
                try:
                    self.limits[_LIMITS[name]] = float(value if equals else next(rest, ""))
                except ValueError:
                    raise InputError(f"{name} takes a positive number or inf") from None
            elif name == "--option":
                self.settings.append(value if equals else next(rest, ""))
            elif argument == "--stats":
                self.flags.add(argument)
            else:
                others.append(argument)
        return others


def _answer(flags: set[str], path: str, budget: Budget, ledger: Ledger | None) -> Iterable[str]:
    started = perf_counter()
    # Opening /dev/stdin fails where it is a socket, as under Node.js.
    is_piped = path in ("-", "/dev/stdin") and sys.stdin
    program = read_mona(Source.decode(read_stream(sys.stdin.buffer, path), path) if is_piped else Source.read(path))
    read = perf_counter()
    whole = next((flag for flag in _FORMATS if flag in flags), None)
    if whole and program.on_trees:
        advice = "msoc compile prints it in other formats"
        raise InputError(f"{whole} prints only automata on words, and this is a {program.mode} program", advice=advice)

    engine = Engine(structure_of(program))
    goals = [("Main formula:\n" * bool(program.verifications), Goal(program, engine))]
    for part in program.verifications:
        goals.append((f"\nFormula {part.title or '<untitled>'}:\n", Goal(program, engine, part)))
    automata: list[Iterable[str]] = [["\n"]] if whole in ("-w", "-gw") else []
    analyses: list[str] = []
    for title, goal in goals:
        if whole:
            automata += [[title * (whole != "-gw")], _FORMATS[whole](goal.machine("-u" in flags), goal.variables)]
        if "-n" not in flags:
            example, counterexample = goal.example(True), goal.example(False)
            if not whole and "-q" not in flags:
                automata.append(_size(goal, "-u" in flags, program.on_trees, budget))
            analyses += [title, *formats.analysis(goal.variables, example, counterexample, program.on_trees)]
    _export(program, engine, "-u" in flags)

    done = perf_counter()
    total = f"\nTotal time:{'     ' if '-t' in flags else ' '}{_clock(done - started)}\n"
    statistics = formats.statistics(ledger) if ledger else []
    if "-q" in flags:
        return chain(*automata, analyses, statistics, [total * ("-t" in flags)])
    steps = f"\nPARSING\nTime: {_clock(read - started)}\n\nAUTOMATON CONSTRUCTION\nTime: {_clock(done - read)}\n"
    return chain([_BANNER, steps], *automata, ["\nANALYSIS\n" * bool(analyses), *analyses, *statistics, total])


def _size(goal: Goal, unrestricted: bool, on_trees: bool, budget: Budget) -> list[str]:
    """The verdict may not have needed the whole automaton, and must not be lost for a line about it."""
    work, size = _WORK_FOR_SIZE + 2 * budget.ticks, None
    half_the_time = Limits(states=_NO_LIMIT, memory=_NO_LIMIT, seconds=max(seconds_left() / 2, 1e-9))
    with suppress(LimitError), half_the_time, step("finding the size of the automaton") as own:
        size = attempt(own, work, partial(goal.size, unrestricted), "whole-automaton")
    if size is None:
        say("warning", "the automaton is too large to build only for its size, and the verdict did not need it")
    return [formats.size(*size, on_trees)] if size else []


def _export(program: MonaProgram, engine: Engine, unrestricted: bool) -> None:
    """All automata are compiled before the first is written."""
    files = {}
    for export in program.exports:
        if program.on_trees:
            say("warning", f'{export.place}: export writes only automata on words, so "{export.path}" is not created')
        else:
            goal = Goal(program, engine, export)
            files[export.path] = formats.external(goal.machine(unrestricted), goal.variables)
    for path, pieces in files.items():
        deliver_text(pieces, path)


def _clock(seconds: float) -> str:
    minutes, hundredths = divmod(int(seconds * 100), 6000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{hundredths / 100:05.2f}"
