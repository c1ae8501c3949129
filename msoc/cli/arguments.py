"""The commands, their flags and their help."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, NamedTuple

from automata.support.source import composed
from msoc import __version__


class _Command(NamedTuple):
    job: str
    flags: str
    examples: tuple[str, ...]


_COMMANDS = {
    "check": _Command(
        "decide validity, with a smallest example and counterexample; or a function's shape or postcondition",
        "no-pushing ensures requires",
        ("paths.mso", "program.mona", "comb.mso --ensures 'exists x. c(x)'"),
    ),
    "equivalent": _Command(
        "decide whether two queries, automata or functions are the same", "", ("reverse.mso two_way_reverse.mso",)
    ),
    "compile": _Command(
        "print the minimal deterministic automaton",
        "format no-pushing",
        ("paths.mso --format mso", "paths.mso --format svg -o paths.svg"),
    ),
    "growth": _Command(
        "find how fast results, values or outputs can grow, with a witness",
        "measure letters given against base precision pump max-degree maximum unambiguous format",
        ("paths.mso --pump 5", "pairs.mso --given x --max-degree 1", "comb.mso --measure height"),
    ),
    "count": _Command(
        "count a query's results on trees, or compute an automaton's value",
        "sizes maxima format",
        ("paths.mso -t 'a(b(c), c)'", "--xpath '//a[@href]' one.xml two.html", "sentence.mso --sizes 10"),
    ),
    "run": _Command(
        "list a query's results, or print the output of an interpretation or a transducer",
        "limit format values",
        ("paths.mso -t 'a(b(c), c)' --limit 3", "links.mso page.xml --format csv", "comb.mso input.term"),
    ),
    "reparam": _Command("describe a query's results by as few nodes as its degree", "pure", ("paths.mso",)),
    "minimize": _Command("print an equivalent interpretation of least dimension", "pure", ("comb.mso -o small.mso",)),
    "unfold": _Command("print the interpretation that unfolds a DAG output", "linear", ("comb_dag.mso",)),
    "compose": _Command(
        "print the composition of interpretations or transducers, first file first", "", ("first.mso second.mso",)
    ),
    "translate": _Command("print a transducer as an interpretation", "polynomial pure", ("comb_transducer.mso",)),
}
_FORMATS = {
    "compile": ["timbuk", "mso", "dot", "svg"],
    "growth": ["dot", "svg", "plot", "polytope"],
    "count": ["plot"],
    "run": ["csv", "jsonl", "dot", "svg"],
}
_LANGUAGES = ["mso", "mona", "timbuk", "tiburon"]
_ON_QUERIES = ("check", "compile", "growth", "count", "run", "reparam")
_STATUSES = "exit status: 0 done, 1 the answer is no, 2 bad input or usage, 3 a limit, 70 a bug, 130 interrupted"


def _at_least(least: float, kind: Callable[[str], float], what: str) -> Callable[[str], float]:
    def convert(text: str) -> float:
        try:
            if (value := kind(text)) >= least:
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"expected {what}, not {text!r}")

    return convert


_NATURAL = _at_least(0, int, "a natural number")
_POSITIVE = _at_least(1e-9, float, "a positive number or inf")


def _names(text: str) -> list[str]:
    return [name.strip() for name in composed(text).split(",") if name.strip()]


def _binding(text: str) -> tuple[str, str]:
    prefix, sign, uri = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError(f"expected a prefix and its namespace, as in m=urn:example:m, not {text!r}")
    return prefix.strip(), uri.strip()


# The flags that apply to some subjects only.
_PARTICULAR: dict[str, dict[str, Any]] = {
    "format": {"help": "what to print; svg needs Graphviz, and plot matplotlib"},
    "measure": {"choices": ["size", "height", "trees"], "help": "of the output; trees is the number of accepted trees"},
    "letters": {"type": _names, "metavar": "a,b", "help": "count only these output letters"},
    "given": {"type": _names, "metavar": "x,X", "help": "hold these variables at their worst values"},
    "against": {"choices": ["size", "height"], "help": "of the input: what the growth is a function of"},
    "base": {"action": "store_true", "help": "prove bounds on the b of a growth like b^n"},
    "precision": {"type": _POSITIVE, "metavar": "P", "help": "with --base, how far apart the bounds may be (0.01)"},
    "pump": {"type": _NATURAL, "metavar": "N", "help": "print a tree where the quantity is at least N^degree, or 2^N"},
    "max-degree": {"type": _NATURAL, "metavar": "K", "help": "end with status 1 unless the degree is at most K"},
    "maximum": {"action": "store_true", "help": "also find the exact maximum; status 1 unless the degree is 0"},
    "unambiguous": {"action": "store_true", "help": "end with status 1 if some tree has two accepting runs"},
    "sizes": {
        "type": _NATURAL,
        "metavar": "N",
        "help": "count the trees or examples of each size up to N instead",
    },
    "maxima": {"type": _NATURAL, "metavar": "N", "help": "find the largest count for each size up to N instead"},
    "limit": {"type": _NATURAL, "metavar": "N", "help": "stop after N results or outputs"},
    "values": {"action": "store_true", "help": "print the string values of the nodes, in place of their paths"},
    "polynomial": {"action": "store_true", "help": "also translate a macro transducer that grows faster than linearly"},
    "pure": {"action": "store_true", "help": "use plain MSO, with no automaton block"},
    "linear": {"action": "store_true", "help": "print an MSO transduction; status 1 unless it grows linearly"},
    "ensures": {"metavar": "F", "help": "decide whether this sentence holds of every output"},
    "requires": {"metavar": "G", "help": "with --ensures, only on the inputs where this sentence holds"},
    "no-pushing": {"action": "store_true", "help": "leave quantifiers where they are written"},
}


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    """`particular` lists the flags given that not every subject takes. Only one command's parser is built."""
    if not argv or argv[0] not in _COMMANDS:
        _overview().parse_args(argv[:1])
    command = argv[0]
    parser = _parser(command)
    options = parser.parse_intermixed_args(
        argv[1:], argparse.Namespace(command=command, query=None, xpath=None, depth=None)
    )
    if command in _ON_QUERIES:
        _settle_file(parser, options)
    values = {flag: getattr(options, flag.replace("-", "_")) for flag in _COMMANDS[command].flags.split()}
    options.particular = [flag for flag, value in values.items() if value is not None and value is not False]
    return options


def _settle_file(parser: argparse.ArgumentParser, options: argparse.Namespace) -> None:
    """With a query on the command line, the first operand is a tree."""
    is_inline = options.query is not None or options.xpath is not None
    if options.query is not None and options.xpath is not None:
        parser.error("--query does not go with --xpath")
    if options.schema and not is_inline:
        parser.error('--schema goes with --query or --xpath; in a file, write schema "DTD" ROOT;')
    if (options.xml or options.namespace) and not is_inline:
        parser.error("--xml and --namespace go with --query or --xpath; in a file, write alphabet xml;")
    if not is_inline and options.file is None:
        parser.error("the following arguments are required: FILE")
    if is_inline and options.file is not None:
        if "trees" not in options:
            parser.error(f"there is a query already, so {options.file} is one too many")
        options.trees.insert(0, options.file)


def _overview() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<11} {command.job}" for name, command in _COMMANDS.items())
    listing += f"\n  {'mona':<11} take MONA's flags and print its formats, for the programs that call MONA"
    parser = argparse.ArgumentParser(
        prog="msoc",
        usage="msoc COMMAND FILE [flags]",
        description=f"MSO queries on trees: minimal automata, degrees of growth and witnesses.\n\ncommands:\n{listing}",
        epilog=f"examples:\n  msoc growth paths.mso\n  msoc growth --help\n\n{_STATUSES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"msoc {__version__}")
    parser.add_argument("COMMAND", choices=[*_COMMANDS, "mona"], metavar="COMMAND", help=argparse.SUPPRESS)
    return parser


def _parser(name: str) -> argparse.ArgumentParser:
    command = _COMMANDS[name]
    examples = "\n".join(f"  msoc {name} {example}" for example in command.examples)
    operands = {"count": " [TREE ...]", "run": " [TREE]", "compose": " FILE ...", "equivalent": " FILE"}.get(name, "")
    parser = argparse.ArgumentParser(
        prog=f"msoc {name}",
        usage=f"msoc {name} FILE{operands} [flags]",
        description=f"{command.job[0].upper()}{command.job[1:]}.",
        epilog=f"examples:\n{examples}\n\n{_STATUSES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    takes_query = name in _ON_QUERIES
    kinds = "an .mso, .mona, Timbuk or Tiburon file, or - for standard input"
    add("file", metavar="FILE", nargs="?" if takes_query else None, help=kinds)
    if takes_query:
        add("-e", "--query", metavar="TEXT", help="in place of FILE, a query such as 'q(x, y) = a(x) & x < y'")
        add("--xpath", metavar="PATH", help="in place of FILE, the query for the nodes that this XPath selects")
        add("--schema", nargs=2, metavar=("FILE", "ROOT"), help="with those two, assume validity under a DTD or XSD")
        add("--xml", action="store_true", help="with those two, take all the nodes of XPath, and heed namespaces")
        add("--namespace", type=_binding, action="append", default=[], metavar="p=URI", help="a prefix; implies --xml")
    if name in ("check", "growth"):
        add("--depth", type=_NATURAL, metavar="D", help="assume that no node is more than D edges below the root")
    if name == "compose":
        add("later", metavar="FILE", nargs="+", help="the interpretations or transducers to apply after it")
    if name == "equivalent":
        add("other", metavar="FILE", help="the one to compare it with")
    if name in ("count", "run"):
        add(
            "trees",
            metavar="TREE",
            nargs="*",
            help="a file with a term, XML, HTML, JSON, Python or a treebank, or - for standard input",
        )
        add(
            "-t",
            "--term",
            dest="terms",
            metavar="TERM",
            action="append",
            default=[],
            help="a tree, as in 'a(b(c), c)', or a word",
        )
    for flag in command.flags.split():
        settings: dict[str, Any] = _PARTICULAR[flag] | ({"choices": _FORMATS[name]} if flag == "format" else {})
        add(f"--{flag}", **settings)
    add("--as", dest="language", choices=_LANGUAGES, help="read FILE as this language, whatever its name")
    add("--name", help="the declaration to act on, if not the last")
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", metavar="FILE", help="write there: the whole answer or nothing")
    add("--stats", action="store_true", help="list the costliest subformulas and the strategies on standard error")
    tuning = "switch a strategy off, as in layers=off, or set an option, as in temporal_depth=8"
    add("--option", dest="settings", action="append", default=[], metavar="SETTING", help=tuning)
    add("--max-states", dest="states", type=_POSITIVE, metavar="N", help="of any one automaton (5,000,000)")
    add("--max-memory", dest="memory", type=_POSITIVE, metavar="MB", help="in megabytes (4096)")
    add("--timeout", dest="seconds", type=_POSITIVE, metavar="SECONDS", help="for the whole command (600)")
    return parser
