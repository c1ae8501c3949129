"""XPath with tests on values beside lxml, on a real XML file and on ten times its size, and reading JSON.
With `--rows`, on rows whose values all differ instead, as XML and as JSON.

Run as `python -m benchmarks.values [FILE.xml]`. The queries speak of the shared-mime-info database.
Times are processor times, the best of several runs.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import msoc
from benchmarks.documents import count_with_lxml, enlarge, in_turns, named_file
from benchmarks.measure import isolated, megabytes, print_table

# lxml needs the prefix. Where only elements are nodes, it is left out.
XPATHS = [
    "//m:glob[@weight > 50]",
    "//m:glob[starts-with(@pattern, '*.x')]",
    "//m:comment[@xml:lang = 'de']",
    "//m:comment[not(@xml:lang)]",
    "//m:mime-type[starts-with(@type, 'image/')]/m:glob[contains(@pattern, 'j')]",
    "//m:mime-type[m:sub-class-of/@type = 'text/plain' and not(m:magic)]",
    "//m:mime-type[count(m:glob[not(@weight)]) > 2]",
    "//m:magic[@priority >= 60]/m:match[@type = 'string'][1]",
    "//m:match[@type = 'string']//m:match[@offset > 10]",
    "//m:alias[@type]/following-sibling::m:glob[last()]",
    "//m:mime-type[m:comment = 'PDF document']",
    "//m:comment[contains(text(), 'PDF')]",
]
# Each with a document of n elements on which lxml takes more than linear time.
SCALING: dict[str, Callable[[int], str]] = {
    "//a//b": lambda n: "<a>" * 250 + "<b/>" * (n - 250) + "</a>" * 250,
    "//b/following::b": lambda n: "<a>" + "<b/>" * (n - 1) + "</a>",
}
JSON_VALUES: dict[str, Callable[[], object]] = {
    "records": lambda: [{"id": n, "name": f"user {n}", "tags": ["a", "b"], "at": {"x": n / 7}} for n in range(50_000)],
    "numbers": lambda: list(range(500_000)),
    "long strings": lambda: ["é\n" * 150] * 20_000,
    "distinct keys": lambda: {f"key {n}": n for n in range(200_000)},
}


# Each row has about 110 bytes as XML.
ROWS = 185_000
ON_ROWS = [
    ("unranked", "//row[@id > 5][price > 10]/tags/t"),
    ("xml", "//row[@id > 5][price > 10]/tags/t"),
    ("xml", "//row/@id"),
    ("xml", "//@*[. > 5]"),
    ("xml", "//name/text()[contains(., '12')]"),
]


def count_by_xpath(xpath: str, document: Path, alphabet: str = "unranked") -> int:
    text = f'alphabet {alphabet}; query q(x) = xpath("{xpath.replace("m:", "")}")(x);'
    return msoc.parse(text, expect=msoc.Query).count(document)


def count_prices(path: Path) -> int:
    return sum(row["price"] > 10 for row in json.loads(path.read_bytes()))


def write_rows(count: int, as_xml: Path, as_json: Path) -> None:
    random = Random(0)
    with as_xml.open("w") as xml, as_json.open("w") as listed:
        for number in range(count):
            name, price = f"name {random.random()}", round(20 * random.random(), 6)
            fields = f"<name>{name}</name><price>{price}</price><tags><t>a</t><t>b</t></tags>"
            xml.write(f'{"" if number else "<rows>"}\n<row id="{number}">{fields}</row>')
            row = {"id": number, "name": name, "price": price, "tags": ["a", "b"], "note": f"about {name[:24]}"}
            listed.write(("," if number else "[") + json.dumps(row))
        xml.write("</rows>")
        listed.write("]")


def _timed(work: Callable[[], int]) -> tuple[int, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def rows_of_distinct_values(folder: str, times: int) -> Iterator[list[object]]:
    """Each run has a process of its own, for the sake of its memory. Our times include loading msoc's modules."""
    as_xml, as_json = Path(folder, "rows.xml"), Path(folder, "rows.json")
    write_rows(times * ROWS, as_xml, as_json)
    cases = [
        (*case, as_xml, partial(count_with_lxml, as_xml, case[1])) for case in ON_ROWS[: None if times == 1 else 2]
    ]
    for alphabet, xpath, path, peer in [
        *cases,
        ("unranked", "//price[text() > 10]", as_json, partial(count_prices, as_json)),
    ]:
        ours = isolated(_timed, partial(count_by_xpath, xpath, path, alphabet))
        row: list[object] = [f"{megabytes(path.stat().st_size)} MB of {path.suffix}", alphabet, f"`{xpath}`"]
        row += [ours.result[1], megabytes(ours.added_bytes)]
        # libxml2 gives up on sets of ten million nodes.
        if times > 1 and path == as_xml:
            yield [*row, "", "", ""]
            continue
        theirs = isolated(_timed, peer)
        if ours.result[0] != theirs.result[0]:
            raise SystemExit(f"{xpath}: msoc counts {ours.result[0]} and its peer {theirs.result[0]}")
        yield [*row, theirs.result[1], megabytes(theirs.added_bytes), ours.result[1] / theirs.result[1]]


def xpath_row(xpath: str, paths: Sequence[Path]) -> list[object]:
    """Our times include reading and compiling the query."""
    row: list[object] = [f"`{xpath.replace('m:', '')}`"]
    for path in paths:
        (count, ours), (expected, theirs) = in_turns(
            partial(count_by_xpath, xpath, path), partial(count_with_lxml, path, xpath)
        )
        if count != expected:
            raise SystemExit(f"{xpath}: msoc counts {count} and lxml {expected}")
        row += [ours, theirs, ours / theirs]
    return row


def scaling_row(xpath: str, folder: str) -> list[object]:
    paths = [Path(folder, f"{size}.xml") for size in (500, 1000)]
    for path in paths:
        path.write_text(SCALING[xpath](int(path.stem)))
    row = xpath_row(xpath, paths)
    for size in (10**5, 10**6):
        paths[0].write_text(SCALING[xpath](size))
        row.append(in_turns(partial(count_by_xpath, xpath, paths[0]))[0][1])
    return [row[index] for index in (0, 2, 5, 1, 4, 7, 8)]


def json_row(name: str, path: Path) -> list[object]:
    path.write_text(json.dumps(JSON_VALUES[name](), ensure_ascii=False), encoding="utf-8")
    (size, ours), (_, theirs) = in_turns(lambda: len(msoc.load_tree(path)), lambda: len(json.loads(path.read_bytes())))
    return [name, size, ours, theirs, ours / theirs]


def main() -> None:
    if sys.argv[1:] == ["--rows"]:
        header = ["file", "alphabet", "XPath", "msoc, s", "MB", "lxml or json, s", "MB", "ratio"]
        with TemporaryDirectory() as folder:
            rows = (row for times in (1, 10) for row in rows_of_distinct_values(folder, times))
            print_table("Rows of distinct values", header, rows)
        return
    original = named_file(__doc__)
    with TemporaryDirectory() as folder:
        files = [original, Path(folder, "larger.xml")]
        enlarge(*files)
        header = ["XPath", "msoc, ms", "lxml, ms", "ratio", "ten times: msoc", "lxml", "ratio"]
        print_table("XPath with tests on values", header, (xpath_row(xpath, files) for xpath in XPATHS))
        header = ["XPath, ms", "lxml: 500 elements", "1,000", "msoc: 500", "1,000", "100,000", "1,000,000"]
        print_table("Where lxml is not linear", header, (scaling_row(xpath, folder) for xpath in SCALING))
        header = ["JSON", "values", "msoc, ms", "json.loads, ms", "ratio"]
        print_table("Reading JSON", header, (json_row(name, Path(folder, "value.json")) for name in JSON_VALUES))


if __name__ == "__main__":
    main()
