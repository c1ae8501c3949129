"""Degrees of queries under XHTML's and DocBook's DTDs, each as a whole command that also prints a valid witness.
Then the same within one process, with and without a depth; and further questions under a large DTD.

Run as `python -m benchmarks.schemas [DTD ROOT]`. It needs Debian's w3c-sgml-lib and docbook-xml, or else a catalog that
has both. Unless a large DTD is named, one of 1,500 elements is generated.
Times are processor times, the best of several runs. A *unit* is the time of `python -c "import pyparsing"`.
"""

from __future__ import annotations

import json
import statistics
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import msoc
from benchmarks.measure import command, print_table, processor_seconds, unit
from msoc.files.schemas import read_schema

REPEATS = 3
SCHEMAS = {
    "XHTML": ("-//W3C//DTD XHTML 1.0 Strict//EN", "html"),
    "DocBook": ("-//OASIS//DTD DocBook XML V4.5//EN", "book"),
}
# The first path selects x, and each other one a further node from x.
QUERIES = [
    ("XHTML", "//img[not(@alt)]"),
    ("XHTML", "//a", ".//a"),
    ("XHTML", "//select", ".//option"),
    ("XHTML", "//table", "caption", "thead"),
    ("XHTML", "//ul", "li[@class]", "li[not(@class)]"),
    ("XHTML", "//form[@method = 'post']", ".//input[starts-with(@name, 'a')][@size > 9]"),
    ("DocBook", "//sect2[not(parent::sect1)]"),
    ("DocBook", "//section", ".//para"),
    ("DocBook", "//sect1", ".//para"),
    ("DocBook", "//chapter", "title", "sect1"),
    ("DocBook", "//table", ".//row/entry//footnote//xref"),
    ("DocBook", "//chapter[title = 'Index']", ".//indexterm[@class = 'singular']"),
]


def query_of(paths: Sequence[str]) -> str:
    first, *others = paths
    names = "xyz"[: len(paths)]
    calls = [f'xpath("{path}")(x, {name})' for name, path in zip(names[1:], others, strict=True)]
    return f"q({', '.join(names)}) = {' & '.join([f'xpath({json.dumps(first)})(x)', *calls])}"


def seconds_to_ask(head: str, paths: Sequence[str], repeats: int) -> float:
    """For a new query each time, under a schema that has been read before."""
    return processor_seconds(lambda: msoc.parse(f"{head} query {query_of(paths)};").growth(), repeats)


def depth_rows() -> Iterator[list[object]]:
    for paths in (paths for schema, *paths in QUERIES if schema == "DocBook"):
        row: list[object] = [", ".join(f"`{path}`" for path in paths)]
        for alphabet in ("unranked", "xml"):
            head = 'alphabet {}; schema "{}" {};'.format(alphabet, *SCHEMAS["DocBook"])
            plain, bounded = (seconds_to_ask(head + more, paths, REPEATS) for more in ("", "assume depth <= 20;"))
            row += [plain, bounded / plain]
        yield row


def records_dtd(size: int = 1500) -> str:
    """Like those that are generated from data models: records whose fields have elements of their own."""
    random, lines = Random(0), list[str]()
    records = size // 6
    for record in range(records):
        fields = [f"r{record}_{field}" for field in range(5)]
        model = (
            "|".join(fields) if random.random() < 0.3 else ",".join(name + random.choice(["", "?"]) for name in fields)
        )
        lines.append(f"<!ELEMENT r{record} ({model})>")
        for place, name in enumerate(fields):
            # The first two fields reach every record, and a few lead back.
            inner = 2 * record + place + 1 if place < 2 else random.randrange(records * 6)
            content = f"r{inner}{random.choice('?*' if inner > 2 * record + 2 or inner <= record else '?*+ ')}"
            lines.append(f"<!ELEMENT {name} ({content if inner < records else '#PCDATA'})>")
    return "\n".join(lines)


def further_rows(path: str, root: str) -> Iterator[list[object]]:
    schema, random, one_unit = read_schema(path, "", root), Random(0), unit()
    questions = []
    while len(questions) < 20:
        branch = [schema.elements[schema.root]]
        for _ in range(random.randint(3, 12)):
            content = branch[-1].content
            spans = [span for state in range(len(content.moves)) for span, _ in content.transitions(state)]
            branch += [schema.elements[random.choice(random.choice(spans))]] if spans else []
        a, b, c = (branch[at].name for at in (len(branch) // 2, -2, -1))
        questions += [[f"//{b}/{c}"], [f"//{c}/{b}"], [f"//{a}", f".//{c}"], [f"//{b}[not({c})][@id or *]"]]
    for alphabet in ("unranked", "xml"):
        head = f"alphabet {alphabet}; schema {json.dumps(path)} {json.dumps(root)};"
        first, *further = (seconds_to_ask(head, paths, 1) / one_unit for paths in [["/*/*"], *questions])
        yield [len(schema.elements), alphabet, first, statistics.median(further), max(further)]


def rows() -> Iterator[list[object]]:
    one_unit = unit()
    for schema, first, *others in QUERIES:
        query = query_of([first, *others])
        flags = "--schema", *SCHEMAS[schema], "--pump", 5, "--json"
        output, seconds, *_ = command("growth", "-e", query, *flags, repeats=REPEATS)
        answer = json.loads(output)
        shown = ", ".join(f"`{path}`" for path in (first, *others))
        yield [schema, shown, "no result" if answer["zero"] else answer["degree"], seconds, seconds / one_unit]


def main() -> None:
    warnings.simplefilter("ignore")
    print_table("Degrees under a schema", ["DTD", "x, and the nodes from x", "degree", "seconds", "units"], rows())
    header = ["x, and the nodes from x", "unranked, s", "times at depth 20", "xml, s", "times at depth 20"]
    print_table("A bound on the depth", header, depth_rows())
    with TemporaryDirectory() as folder:
        Path(folder, "records.dtd").write_text(records_dtd())
        named = sys.argv[1:] or [str(Path(folder, "records.dtd")), "r0"]
        header = ["elements", "alphabet", "first question, units", "further ones: median", "most"]
        print_table("Further questions", header, further_rows(*named))


if __name__ == "__main__":
    main()
