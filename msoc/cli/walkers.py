"""The commands on walking transducers. All but `run` and `check` act on the translation."""

from __future__ import annotations

from argparse import Namespace

from automata.words import noun_of
from msoc.api.trees import ranks_of
from msoc.api.walker import WalkingTransducer
from msoc.cli import interpretations
from msoc.cli.inputs import read_tree
from msoc.cli.reports import Commands, Report, source_report
from msoc.cli.shared import picture_report
from msoc.cli.stages import compose
from msoc.cli.verification import equivalent, with_postconditions


def check(subject: WalkingTransducer, options: Namespace) -> Report:
    verdict, example, counterexample, reason = found = subject.check()
    lines = [f"valid: {subject.name} has an output on every input"]
    if counterexample:
        claim = f"{verdict}: {subject.name} loops or gets stuck on {'some' if example else 'all'} inputs"
        lines = [claim, f"counterexample: {counterexample}", f"  {reason}"]
    return interpretations.verdict_report(found, lines)


def run(subject: WalkingTransducer, options: Namespace) -> Report:
    output = subject.run(read_tree(options, ranks_of(subject.alphabet)))
    if options.format:
        return picture_report(output, options)
    text = str(output)
    return Report({noun_of(output): text}, [text])


def translate(subject: WalkingTransducer, options: Namespace) -> Report:
    return source_report(str(subject.translate(pure=options.pure)))


def growth(subject: WalkingTransducer, options: Namespace) -> Report:
    return interpretations.growth(subject.translate(), options)


def count(subject: WalkingTransducer, options: Namespace) -> Report:
    return interpretations.count(subject.translate(), options)


def minimize(subject: WalkingTransducer, options: Namespace) -> Report:
    return interpretations.minimize(subject.translate(), options)


COMMANDS: Commands = {
    "check": with_postconditions(check),
    "equivalent": (equivalent, ""),
    "growth": (growth, interpretations.COMMANDS["growth"][1]),
    "count": (count, interpretations.COMMANDS["count"][1]),
    "run": (run, "format"),
    "translate": (translate, "pure"),
    "minimize": (minimize, "pure"),
    "compose": (compose, ""),
}
