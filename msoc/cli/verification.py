"""`check --ensures` on functions, and the command `equivalent`."""

from __future__ import annotations

import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from automata.support.errors import InputError
from automata.trees import Tree
from automata.words import in_prose, noun_of
from msoc.api.answers import Check
from msoc.api.kinds import SubjectKind
from msoc.cli.inputs import decoded, read_subject
from msoc.cli.reports import Report, say
from msoc.cli.shared import check_report, example_data

if TYPE_CHECKING:
    from interpretations.outputs import Output
    from msoc.api.query import Query
    from msoc.api.verification import Equivalence

_Command = Callable[[Any, Namespace], Report]
_FUNCTIONS = {SubjectKind.INTERPRETATION, SubjectKind.TRANSDUCER, SubjectKind.WALKER}


@contextmanager
def warnings_said() -> Iterator[None]:
    """Reports the warnings of the block as the command's own."""
    with warnings.catch_warnings(record=True, action="always") as doubts:
        yield
    for doubt in doubts:
        say("warning", str(doubt.message))


def with_postconditions(check: _Command | None) -> tuple[_Command, str]:
    """The command `check` of a kind of function, from what it does without --ensures, and its flags."""

    def command(subject: Any, options: Namespace) -> Report:
        if options.ensures is not None:
            return _verify(subject, options)
        if check is None or options.requires is not None:
            needing = f"check of {subject._kind.value}" if check is None else "--requires"
            raise InputError(
                f"{needing} needs --ensures", advice="give a sentence on the output, as in 'exists x. a(x)'"
            )
        return check(subject, options)

    return command, "ensures requires"


def _verify(subject: Any, options: Namespace) -> Report:
    requires = "true" if options.requires is None else decoded(options.requires)
    with warnings_said():
        verdict, example, counterexample, output = subject.verify(decoded(options.ensures), requires)
    where = " where the precondition holds" * (options.requires is not None)
    if not counterexample:
        if not example:
            say("warning", f"{subject.name} has no output on any input{where}")
        lines = [f"valid: every output of {subject.name}{where} satisfies the postcondition"]
    else:
        claim = f"{'not every' if example else 'no'} output of {subject.name}{where} satisfies the postcondition"
        if subject._kind is SubjectKind.TRANSDUCER and not example:
            claim = f"on every input{where}, {subject.name} has no output or one that breaks the postcondition"
        lines = [f"{verdict}: {claim}", f"counterexample: {counterexample}", *_output_lines(output)]
    data = None if output is None else _output_data(output)
    return check_report(Check(verdict, example, counterexample), lines, int(verdict != "valid"), output=data)


def _output_lines(output: Tree | Output | None) -> list[str]:
    if output is None or isinstance(output, Tree):
        return [f"output: {in_prose(output) if output else 'too large to list'}"]
    from msoc.cli.outputs import listing

    size, *others = listing(output)
    return [f"output: {size}", *others]


def _output_data(output: Tree | Output) -> dict[str, object]:
    if isinstance(output, Tree):
        return {noun_of(output): str(output)}
    return {"elements": len(output.elements), "relations": output.relations}


def equivalent(subject: Any, options: Namespace) -> Report:
    other = read_subject(options.other, None, options.language)
    if other._kind is not subject._kind and not {subject._kind, other._kind} <= _FUNCTIONS:
        advice = "name two queries, two automata, or two functions"
        raise InputError(f"cannot compare {subject._kind.value} with {other._kind.value}", advice=advice)
    with warnings_said():
        found = _of_queries(subject, other) if subject._kind is SubjectKind.QUERY else subject.equivalent(other)
    head, status = {True: ("equivalent", 0), False: ("not equivalent", 1), None: ("unknown", 3)}[found.equivalent]
    lines, is_smallest = [f"{head}: {found.reason}"], not found.counterexample or found.counterexample.smallest
    outputs = found.outputs and list(map(_written, found.outputs))
    if found.counterexample:
        lines.append(f"counterexample: {found.counterexample}")
    for file, output in zip((options.file, options.other), found.outputs or (), strict=False):
        lines.append(f"  {file}: {in_prose(output) if isinstance(output, Tree) else _written(output) or 'no output'}")
    lines += ["the counterexample may not be a smallest one"] * (not is_smallest)
    data = {"equivalent": found.equivalent, "counterexample": example_data(found.counterexample)}
    data |= {"smallest": is_smallest, "outputs": outputs, "agree_up_to": found.agree_up_to, "reason": found.reason}
    return Report(data, lines, status)


def _written(output: Tree | int | None) -> str | None:
    from automata.support.integers import to_decimal

    return None if output is None else str(output) if isinstance(output, Tree) else to_decimal(output)


def _of_queries(one: Query, other: Query) -> Equivalence:
    """Variables are matched by name if both queries have the same names, and otherwise by their places."""
    from msoc.api.verification import Equivalence
    from msoc.logic.formulas import Predicate

    mine, theirs = one._predicate.parameters, other._predicate.parameters
    if set(mine) != set(theirs):
        if [variable.is_set for variable in mine] != [variable.is_set for variable in theirs]:
            heads = [f"{query.name}({', '.join(query.variables)})" for query in (one, other)]
            raise InputError(f"cannot compare {heads[0]} with {heads[1]}: their variables differ in number or kind")
        other = other._of(other.alphabet, Predicate(other.name, mine, other._predicate(*mine)))
    if counterexample := one.equivalent(other).counterexample:
        return Equivalence(False, "only one of the queries has this result", counterexample)
    return Equivalence(True, "the queries have the same results on all inputs")
