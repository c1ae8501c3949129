"""`growth --against height`, `growth --base` and `count --maxima`, which all subjects answer alike."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from automata.support.errors import InputError, LimitError
from msoc.api.kinds import SubjectKind
from msoc.api.values import written
from msoc.cli.reports import Report, say, source_report

if TYPE_CHECKING:
    from msoc.api.finer_answers import Base, HeightGrowth

# For each question, the flags that go with it.
_COMPANIONS = {
    "--against height": "against measure letters given pump format max-degree",
    "--base": "base against precision measure letters given pump format",
    "--maxima": "maxima format",
}


def finer_report(subject: Any, options: Namespace) -> Report | None:
    """None if the flags ask none of these questions."""
    if (question := _question(options)) is None:
        return None
    for flag in options.particular:
        if flag not in _COMPANIONS[question].split():
            raise InputError(f"--{flag} does not go with {question}")
    if question == "--maxima":
        return _maxima_report(subject, options)
    if options.pump is not None and options.format in ("plot", "polytope"):
        raise InputError(f"--pump does not go with --format {options.format}")
    arguments = _arguments(subject, options, question)
    if question == "--base":
        precision = {} if options.precision is None else {"precision": options.precision}
        base = subject.base(*arguments, **precision)
        return _witness_report(base, {"base_lower": base.lower, "base_upper": base.upper}, options)
    return _height_report(subject.growth_in_height(*arguments), options)


def bounds_at_limit(error: LimitError) -> Report | None:
    """For --json, the bounds that one of these questions had reached."""
    if error.upper is None or error._bounded == "degree":
        return None
    prefix = "base_" if error._bounded == "base" else ""
    return Report({"error": error.message, f"{prefix}lower": error.lower, f"{prefix}upper": error.upper}, ())


def _question(options: Namespace) -> str | None:
    flags = options.particular
    if options.command == "count" and "format" in flags and "maxima" not in flags:
        raise InputError("count --format goes with --maxima")
    if options.command == "growth" and "base" not in flags and ("precision" in flags or options.format == "polytope"):
        raise InputError(f"{'--precision' if 'precision' in flags else '--format polytope'} goes with --base")
    if "against" in flags and options.against == "height":
        return "--against height"
    return "--base" if "base" in flags else "--maxima" if "maxima" in flags else None


def _arguments(subject: Any, options: Namespace, question: str) -> list[object]:
    """Those that say which quantity of the subject is meant."""
    if options.measure == "trees":
        raise InputError(f"--measure trees does not go with {question}")
    if subject._kind in (SubjectKind.INTERPRETATION, SubjectKind.TRANSDUCER, SubjectKind.WALKER):
        return [options.measure or "size", options.letters]
    if options.measure == "height":
        raise InputError(f"{subject._kind.value} has no output to take the height of")
    return [options.given] if options.given else []


def _height_report(growth: HeightGrowth, options: Namespace) -> Report:
    data: dict[str, object] = {"rate": growth.rate, "degree": growth.degree}
    if growth.rate is None:
        data |= {"lower": growth.lower, "upper": growth.upper}
    report, most = _witness_report(growth, data, options), options.max_degree
    if most is None or (growth.degree is not None and growth.degree <= most):
        return report
    # Bounds that differ are both exponential.
    say("no", f"the degree in the height is above {most}")
    return report._replace(status=1)


def _witness_report(answer: HeightGrowth | Base, data: dict[str, object], options: Namespace) -> Report:
    """Serves --pump and --format."""
    data, lines, n = {**data, "pattern": answer.pattern}, [str(answer)], options.pump
    tree = None if n is None or answer.pattern is None else answer.pump(n)
    given = {} if tree is None else answer.given(n)
    if n is not None:
        data[answer._noun] = None if tree is None else str(tree)
    if tree is not None:
        lines.append(f"{answer._noun} for n = {n}: {data[answer._noun]}")
    if given:
        data["given"] = given
        lines.append(f"  with {written(given)}")
    if not options.format:
        return Report(data, lines)
    if options.format == "polytope":
        from json import dumps

        return Report({**data, "polytopes": (polytopes := answer.polytopes())}, [dumps(polytopes)])  # type: ignore[union-attr]
    if options.format == "plot":
        return source_report(answer.plot(), **data)
    from msoc.api.pictures import picture

    drawn = picture(answer, format=options.format) if tree is None else picture(tree, given, format=options.format)
    return source_report(drawn, **data)


def _maxima_report(subject: Any, options: Namespace) -> Report:
    if options.trees or options.terms:
        raise InputError("--maxima looks at all trees, so it takes none")
    found = subject.maxima(options.maxima)
    data = {"maxima": iter(found.values), "witnesses": (None if tree is None else str(tree) for tree in found.trees)}
    if options.format:
        return source_report(found.plot(), **data)
    return Report(data, [str(found)] if found.values else [])
