"""Runs one of msoc's own commands, and turns its errors into messages and exit statuses."""

from __future__ import annotations

import sys
from argparse import Namespace
from contextlib import ExitStack

from automata.documents.values import NOTHING
from automata.support.budget import Limits, step
from automata.support.errors import DemandError, InputError, LimitError
from automata.support.notices import heard_by
from msoc.api.kinds import SubjectKind
from msoc.cli.arguments import parse_arguments
from msoc.cli.finer import bounds_at_limit, finer_report
from msoc.cli.inputs import read_query, read_subject
from msoc.cli.reports import Commands, Report, deliver, report_bug, say, stopped

_LIMIT_FLAGS = {"states": "--max-states", "memory": "--max-memory", "time": "--timeout"}


def run_command(arguments: list[str]) -> int:
    """Returns the exit status."""
    try:
        options = parse_arguments(arguments)
        return _run(options)
    except SystemExit as usage:
        return int(usage.code or 0)
    except LimitError as error:
        flag = _LIMIT_FLAGS.get(error.limit)
        say("limit", f"{error}\nhint: {flag} sets msoc's own limit on {error.limit}" if flag else str(error))
        if options.json and (so_far := bounds_at_limit(error)):
            deliver(so_far, True, None)
        return 3
    except (InputError, DemandError) as error:
        say("error", str(error))
        return 2
    except (KeyboardInterrupt, BrokenPipeError) as cause:
        return stopped(cause)
    except Exception as bug:
        report_bug(bug)
        return 70


def _run(options: Namespace) -> int:
    given = {limit: getattr(options, limit) for limit in ("states", "memory", "seconds")}
    with ExitStack() as stack:
        stack.enter_context(heard_by(lambda message: say("warning", message)))
        progress = None
        if options.stats or (sys.stderr and sys.stderr.isatty()):
            from msoc.cli.progress import observed

            progress = stack.enter_context(observed(options.stats))
        if settings := [*options.settings, *(["miniscoping=off"] if "no-pushing" in options.particular else [])]:
            from automata.support.options import current_options, tuned

            stack.enter_context(tuned(current_options().with_settings(settings)))
        stack.enter_context(Limits(**{limit: value for limit, value in given.items() if value is not None}))
        stack.enter_context(step(f"running the command {options.command}"))
        try:
            report = _answer(options)
        except DemandError as refusal:
            say("no", str(refusal))
            if options.json:
                data = {"error": refusal.message, "pattern": str(refusal.witness)}
                deliver(Report(data | ({"document": refusal._document} if refusal._document else {}), ()), True, None)
            return 1
        if progress:
            progress.close()
        deliver(report, options.json, options.output)
        return report.status


def _answer(options: Namespace) -> Report:
    is_inline = options.query is not None or options.xpath is not None
    subject = (
        read_query(options) if is_inline else read_subject(options.file, options.name, options.language, options.depth)
    )
    options.wanted = getattr(subject, "_wanted", NOTHING)
    noun, commands = subject._kind.value, _commands(subject._kind)
    if options.command not in commands:
        cause = f"{options.command} does not apply to {noun}"
        raise InputError(cause, advice=f"the commands for {noun} are {', '.join(commands)}")
    handler, flags = commands[options.command]
    for flag in options.particular:
        if flag not in flags.split():
            raise InputError(f"{options.command} --{flag} does not apply to {noun}")
    return finer_report(subject, options) or handler(subject, options)


def _commands(kind: SubjectKind) -> Commands:
    """Imports only the commands of this kind, so that start-up stays short."""
    match kind:
        case SubjectKind.QUERY:
            from msoc.cli.queries import COMMANDS
        case SubjectKind.PROGRAM:
            from msoc.cli.programs import COMMANDS
        case SubjectKind.AUTOMATON:
            from msoc.cli.automata import COMMANDS
        case SubjectKind.INTERPRETATION:
            from msoc.cli.interpretations import COMMANDS
        case SubjectKind.TRANSDUCER:
            from msoc.cli.transducers import COMMANDS
        case SubjectKind.WALKER:
            from msoc.cli.walkers import COMMANDS
    return COMMANDS
