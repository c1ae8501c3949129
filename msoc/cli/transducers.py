"""The commands on transducers."""

from __future__ import annotations

from argparse import Namespace
from itertools import chain, islice

from msoc.api.transducer import Transducer
from msoc.cli.inputs import read_tree
from msoc.cli.reports import Commands, Report, say, source_report
from msoc.cli.shared import growth_report, limited, picture_report
from msoc.cli.stages import compose
from msoc.cli.verification import equivalent, with_postconditions


def growth(subject: Transducer, options: Namespace) -> Report:
    return growth_report(subject.growth(options.measure or "size", options.letters), options)


def run(subject: Transducer, options: Namespace) -> Report:
    outputs = limited(subject.run(read_tree(options, subject._ranks)), options)
    if options.format:
        return picture_report(outputs, options)
    terms = map(str, outputs)
    # The first is found before anything is printed, since it may be too large.
    first = list(islice(terms, 1))
    if not first and options.limit != 0 and not options.json:
        say("warning", f"{subject.name} has no output on this tree")
    listed = chain(first, terms)
    return Report({"outputs": listed}, listed)


def translate(subject: Transducer, options: Namespace) -> Report:
    return source_report(str(subject.translate(polynomial=options.polynomial, pure=options.pure)))


COMMANDS: Commands = {
    "check": with_postconditions(None),
    "equivalent": (equivalent, ""),
    "growth": (growth, "measure letters against base precision pump max-degree format"),
    "run": (run, "limit format"),
    "translate": (translate, "polynomial pure"),
    "compose": (compose, ""),
}
