"""The commands on queries. MONA programs share most of them."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from automata.alphabet import quote, spell
from automata.support.errors import InputError
from automata.trees import Tree
from msoc.api.answers import Growth
from msoc.api.compiled import Compiled
from msoc.api.values import Values, written
from msoc.cli.inputs import read_file_of_trees
from msoc.cli.lines import LINE_FORMATS, lines_report
from msoc.cli.reports import Commands, Report, say, source_report
from msoc.cli.shared import (
    check_report,
    count_report,
    counts_trees,
    growth_report,
    limited,
    picture_report,
    sizes_report,
)
from msoc.cli.verification import equivalent
from msoc.documents.document import Document, shown

if TYPE_CHECKING:
    from msoc.api.query import Query


def check(query: Query, options: Namespace) -> Report:
    return check_report(query.check())


def compile_automaton(subject: Compiled, options: Namespace) -> Report:
    # Listing the transitions can cost far more than finding them.
    if options.json and not options.format:
        return Report({"states": subject.states}, ())
    return source_report(subject.compile(options.format or "timbuk"), states=subject.states)


def growth_of_results(subject: Compiled, options: Namespace) -> Report:
    return _growth_and_report(subject, options)[1]


def _growth_and_report(subject: Compiled, options: Namespace) -> tuple[Growth, Report]:
    given = options.given or ()
    needs_degree = options.pump is not None or options.format or options.maximum
    found = subject.growth(given, max_degree=None if needs_degree else options.max_degree)
    return found, growth_report(found, options, lambda: subject.maximum(given))


def growth(query: Query, options: Namespace) -> Report:
    if counts_trees(options, "a query"):
        return growth_report(query.language_growth(), options)
    found, report = _growth_and_report(query, options)
    if options.pump is None or options.format or query.alphabet.is_ranked:
        return report
    tree = None if found.pattern is None else found.pump(options.pump)
    document = tree and _witness_document(query, tree, bool(options.given))
    is_new = document and document != report.data["tree"]
    lines = [*report.lines, f"document for n = {options.pump}: {document}"] if is_new else report.lines
    return Report({**report.data, "document": document}, lines, report.status)


def _witness_document(query: Query, tree: Tree, has_given: bool) -> str | None:
    from msoc.documents.witness import Witness
    from msoc.documents.writing import is_xml_name, write_document

    if isinstance(tree, Witness):
        if tree.text is None:
            say("warning", "the witness has no document: neither XML nor JSON allows its labels with its values")
        return tree.text
    engine = query._engine

    def serves(other: Tree) -> bool:
        mentioned = engine.structure.alphabet.ranks
        if not engine.admits(other):
            return False
        if len(other) == len(tree) and other.label(0) not in mentioned and tree.label(0) not in mentioned:
            return True
        # The total says nothing of the results for given values.
        return not has_given and query.count(other) >= query.count(tree)

    document = write_document(tree, serves)
    if document is None:
        label = spell(next(name for name, _ in tree.preorder() if not is_xml_name(name)))
        say("warning", f'the witness has no document: {label} is no XML name, and the root of JSON is always "$"')
    return document


def count_results(subject: Compiled, options: Namespace) -> Report:
    return count_report(subject.count, subject._ranks, options)


def count(query: Query, options: Namespace) -> Report:
    if options.sizes is None:
        return count_results(query, options)
    return sizes_report(query.trees_by_size, options, least=0 if query.alphabet.is_words else 1)


def run(subject: Compiled, options: Namespace) -> Report:
    trees = read_file_of_trees(options, subject._ranks)
    if options.format in LINE_FORMATS:
        return lines_report(subject, trees, options)
    tree, is_many = trees[0][1], len(trees) > 1

    def named(paths: bool) -> Iterator[tuple[str, Values]]:
        return limited(((name, values) for name, each in trees for values in subject.run(each, paths=paths)), options)

    def listed(paths: bool) -> Iterator[Values]:
        return (values for _, values in named(paths)) if is_many else limited(subject.run(tree, paths=paths), options)

    if options.format:
        if is_many:
            raise InputError(f"a picture shows one tree, and {options.trees[0]} holds {len(trees):,}")
        return picture_report(tree, options, listed(paths=False))
    if not isinstance(tree, Document):
        results = listed(paths=False)
        return Report({"results": results}, (written(values) or "true" for values in results))
    if not options.json and is_many:
        return Report({}, (f"{name}\t{_line_of_paths(values)}" for name, values in named(paths=True)))
    if not options.json:
        return Report({}, map(_line_of_paths, listed(paths=True)))
    # Listed again for each key, in the same order, so that no list has to be kept.
    data: dict[str, object] = {"results": listed(paths=False), "paths": listed(paths=True)}
    return Report(data | ({"trees": (name for name, _ in named(paths=False))} if is_many else {}), ())


def run_query(query: Query, options: Namespace) -> Report:
    if not options.values:
        return run(query, options)
    if options.format:
        raise InputError(f"--values does not go with --format {options.format}")
    options.wanted = options.wanted._replace(text=True)
    trees = read_file_of_trees(options, query._ranks)
    rows = limited(((name, values) for name, tree in trees for values in query.values(tree)), options)
    if options.json:
        return Report({"values": (values for _, values in rows)}, ())
    return Report({}, (f"{name}\t" * (len(trees) > 1) + _line_of_paths(values, quote) for name, values in rows))


def _line_of_paths(paths: Values, shown: Callable[[str], str] = shown) -> str:
    for name, value in paths.items():
        if isinstance(value, list):
            paths[name] = [shown(str(path)) for path in value]
        elif isinstance(value, str):
            paths[name] = shown(value)
    return written(paths) or "true"


def reparam(query: Query, options: Namespace) -> Report:
    degree, bound, parameters, graph = found = query.reparameterize(pure=options.pure)
    nodes = ", ".join(parameters) or "no node"
    note = f"# Degree {degree}: each result of {query.name} is described by {nodes}, with fibres of at most {bound}.\n"
    note += "# That bound may be higher than it need be.\n" * (not found.exact)
    return source_report(note + str(graph), degree=degree, bound=bound, exact=found.exact, parameters=parameters)


COMMANDS: Commands = {
    "check": (check, "no-pushing"),
    "equivalent": (equivalent, ""),
    "compile": (compile_automaton, "format no-pushing"),
    "growth": (growth, "measure given against base precision pump max-degree maximum format"),
    "count": (count, "sizes maxima format"),
    "run": (run_query, "limit format values"),
    "reparam": (reparam, "pure"),
}
