"""The commands on interpretations."""

from __future__ import annotations

from argparse import Namespace

from automata.words import noun_of
from msoc.api.answers import Check
from msoc.api.interpretation import Interpretation, ShapeVerdict
from msoc.api.trees import ranks_of
from msoc.cli.inputs import read_tree
from msoc.cli.outputs import listing
from msoc.cli.reports import Commands, Report, source_report
from msoc.cli.shared import check_report, count_report, growth_report, picture_report
from msoc.cli.stages import compose
from msoc.cli.verification import equivalent, with_postconditions


def check(subject: Interpretation, options: Namespace) -> Report:
    verdict, example, counterexample, reason = found = subject.check()
    claim = f"output of {subject.name} is a {subject.shape}"
    if not subject.shape:
        lines = [f"valid: {subject.name} claims no shape"]
    elif not counterexample:
        lines = [f"valid: every {claim}"]
    else:
        lines = [f"{verdict}: {'not every' if example else 'no'} {claim}", f"counterexample: {counterexample}"]
        lines.append(f"  in its output, {reason}")
    return verdict_report(found, lines)


def verdict_report(found: ShapeVerdict, lines: list[str]) -> Report:
    """Unlike a query's check, it ends with status 1 unless the claim is valid."""
    verdict, example, counterexample, reason = found
    return check_report(Check(verdict, example, counterexample), lines, int(verdict != "valid"), reason=reason)


def growth(subject: Interpretation, options: Namespace) -> Report:
    return growth_report(subject.growth(options.measure or "size", options.letters), options)


def count(subject: Interpretation, options: Namespace) -> Report:
    return count_report(subject.count, ranks_of(subject.alphabet), options)


def run(subject: Interpretation, options: Namespace) -> Report:
    output = subject.run(read_tree(options, ranks_of(subject.alphabet)))
    data: dict[str, object] = {"elements": len(output.elements), "relations": output.relations}
    if options.format:
        return picture_report(output, options)
    if output.tree is None:
        return Report(data, listing(output))
    data[noun_of(output.tree)] = text = str(output.tree)
    if (shape := subject._definition.shape) and not shape.alphabet.is_ranked:
        from msoc.documents.writing import write_document

        data["document"] = document = write_document(output.tree, lambda _: False)
        text = document or text
    return Report(data, [text])


def minimize(subject: Interpretation, options: Namespace) -> Report:
    least = subject.minimize(pure=options.pure)
    return source_report(str(least), dimension=least.dimension, components=len(least.components))


def unfold(subject: Interpretation, options: Namespace) -> Report:
    return source_report(str(subject.unfold(linear=options.linear)))


COMMANDS: Commands = {
    "check": with_postconditions(check),
    "equivalent": (equivalent, ""),
    "growth": (growth, "measure letters against base precision pump max-degree format"),
    "count": (count, "maxima format"),
    "run": (run, "format"),
    "minimize": (minimize, "pure"),
    "unfold": (unfold, "linear"),
    "compose": (compose, ""),
}
