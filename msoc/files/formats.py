"""Tells the formats of trees apart, and reads each with its reader."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from itertools import chain

from automata.documents.values import Wanted
from automata.support.errors import InputError
from automata.support.source import Source
from automata.trees import Tree
from msoc.documents.document import Document, require_ranks
from msoc.files.terms import read_term
from msoc.files.words import WordLetters, read_word

# The ranks that each letter may have, so that a term's mistakes are reported at their place. None allows all.
Ranks = Mapping[str, Collection[int]] | None

_EXTENSIONS = {
    "xml": "xml",
    "json": "json jsonc jsonl ndjson",
    "html": "html htm",
    "python": "py pyi pyw",
    "treebank": "mrg ptb psd",
}
# Under any other extension, a file may also hold a term, XML or JSON.
DECISIVE_EXTENSIONS = (".xml", ".json")
_FOREIGN_EXTENSIONS = {
    "Newick": "nwk newick nhx",
    "NEXUS": "nex nexus",
    "YAML": "yaml yml",
    "TOML": "toml",
    "INI": "ini cfg",
    "CSV": "csv tsv",
    "JSON5": "json5",
    "CoNLL": "conll conllu",
    "Markdown": "md markdown",
    "LaTeX": "tex",
    "DOT": "dot gv",
    "a DTD": "dtd",
    "source code other than Python": "c h cc cpp hpp cs go java js ts rb rs php lisp scm",
}
_FOREIGN_STARTS = {
    "a gzip archive": rb"\x1f\x8b",
    "a bzip2 archive": rb"BZh\d1AY",
    "an xz archive": rb"\xfd7zXZ",
    "a Zstandard archive": rb"\x28\xb5\x2f\xfd",
    "a ZIP archive, such as an office document": rb"PK\x03\x04",
    "PDF": rb"%PDF-",
    "Parquet": rb"PAR1",
    "an SQLite database": rb"SQLite format",
    "YAML": rb"%YAML|---\s",
    "NEXUS": rb"#NEXUS",
    "Newick": rb"\s*\([^;,]*,[^;]*;\s*\Z",
}
_STARTS = {"xml": r"\s*<(?:[?!]|[^\W\d])", "json": r"\s*(?:[\[{]|//|/\*)", "treebank": r"\s*\("}
_HTML_START = r"(?i)\s*(?:<!--(?s:.*?)-->\s*)?<(?:!doctype\s+html|html[\s>])"
_SNIFFED_BYTES = 1 << 12
_READ = "msoc reads terms, XML, HTML, JSON, JSON Lines, Python and bracketed treebanks"


def format_by_extension(name: str, extensions: Mapping[str, str] = _EXTENSIONS) -> str | None:
    extension = os.path.splitext(name)[1][1:].lower()
    return next((kind for kind, known in extensions.items() if extension in known.split()), None)


def read_trees(data: bytes | str, name: str, ranks: Ranks, wanted: Wanted | None) -> Iterator[tuple[int, Tree]]:
    """Each with the number of its first line, in the first of the input's possible formats that reads it."""
    if isinstance(ranks, WordLetters):
        return iter([(1, read_word(_source(data, name), ranks))])
    if wanted and wanted.all_nodes:
        _, found = next(_read_any(data, name, None, wanted))
        return iter([(1, all_nodes_of(found, wanted, name))])
    return _read_any(data, name, ranks, wanted)


def all_nodes_of(tree: Tree, wanted: Wanted, name: str = "this tree") -> Tree:
    """The document with all the nodes of XPath. A term gives one that has only elements."""
    if isinstance(tree, Document):
        if tree._node_names:
            return tree
        if tree._format == "xml" and tree._reread:
            return tree._reread(wanted)
        if tree._format == "xml":
            advice = "pass the element itself, or its file"
            raise InputError(f"{name} was read without its comments and namespaces", advice=advice)
    else:
        from msoc.documents.writing import is_xml_name, write_xml
        from msoc.documents.xml_reader import read_xml

        if all(map(is_xml_name, tree.names)):
            return read_xml(write_xml(tree, [label for label, _ in tree.preorder()]), name, wanted)
    advice = "under `alphabet unranked`, XPath selects elements or JSON's values, as in //a[@href] or //price[. > 1]"
    raise InputError(f"{name} is no XML or HTML, so it lacks the nodes of `alphabet xml`", advice=advice)


def _read_any(data: bytes | str, name: str, ranks: Ranks, wanted: Wanted | None) -> Iterator[tuple[int, Tree]]:
    start = _start(data)
    foreign = _foreign_format(start, name)
    kinds, likeliest = _possible_formats(start, name, bool(foreign))
    errors: dict[str, InputError] = {}
    for kind in kinds:
        try:
            if kind == "term":
                # A document that was cut short must not pass for one long letter.
                return iter([(1, _read_term(data, name, ranks, is_doubtful=bool(foreign) or kind != likeliest))])
            documents = _read_documents(kind, data, name, wanted)
            first = next(documents)
        except InputError as error:
            errors[kind] = error
            continue
        try:
            first = _fitting(first, ranks, name)
        except InputError:
            # Python reads the term a(b, c) as a call, and a letter may start with a bracket.
            if "term" in kinds:
                with suppress(InputError):
                    return iter([(1, _read_term(data, name, ranks, is_doubtful=True))])
            raise
        return chain([first], (_fitting(found, ranks, f"{name}:{found[0]}") for found in documents))
    if foreign:
        raise InputError(f"{name}: this is {foreign}, which is not read", advice=_READ)
    raise errors[likeliest]


def _possible_formats(start: str, name: str, is_foreign: bool) -> tuple[list[str], str]:
    """Those to try, in order, and the one whose error is reported if all fail."""
    named = format_by_extension(name)
    if named and name.lower().endswith(DECISIVE_EXTENSIONS):
        return [named], named
    seen = next((kind for kind, pattern in _STARTS.items() if re.match(pattern, start)), "term")
    if seen == "treebank" and is_foreign:
        seen = "term"
    if named == "html" or (not named and re.match(_HTML_START, start)):
        # Any text is HTML, so that comes last. A well-formed page thus has the same nodes with and without html5lib.
        return [*[seen] * (seen != "treebank"), "html"], "html"
    return list(dict.fromkeys([named or seen, seen, "term"])), named or seen


def _start(data: bytes | str) -> str:
    if isinstance(data, str):
        return data[:_SNIFFED_BYTES].lstrip("\ufeff")
    # Without its byte-order mark and its zeros, ASCII is the same in every UTF.
    start = data[:_SNIFFED_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    return re.sub(rb"(?<=<)[^ -~]", b"x", start).decode("latin-1")


def _foreign_format(start: str, name: str) -> str | None:
    """What the input is if it cannot be read."""
    encoded = start.encode("latin-1", "replace")
    found = next((kind for kind, pattern in _FOREIGN_STARTS.items() if re.match(pattern, encoded)), None)
    return found or format_by_extension(name, _FOREIGN_EXTENSIONS)


def _read_term(data: bytes | str, name: str, ranks: Ranks, is_doubtful: bool) -> Tree:
    """Almost any word is a term. So if the input seems to be something else, a single letter is refused."""
    term = read_term(_source(data, name), ranks)
    if is_doubtful and len(term) == 1 and ranks is None:
        raise InputError(f"{name} holds no tree")
    return term


def _source(data: bytes | str, name: str) -> Source:
    return Source(data, name) if isinstance(data, str) else Source.decode(data, name)


def _fitting(found: tuple[int, Document], ranks: Ranks, name: str) -> tuple[int, Document]:
    if ranks is not None:
        require_ranks(found[1], ranks, name)
    return found


def _read_documents(kind: str, data: bytes | str, name: str, wanted: Wanted | None) -> Iterator[tuple[int, Document]]:
    """Each reader is imported when it is needed, so that commands start fast."""
    if kind == "json":
        from msoc.documents.json_reader import read_json

        yield from read_json(data, name, wanted)
    elif kind == "treebank":
        from msoc.documents.treebank import read_treebank

        yield from read_treebank(_source(data, name))
    elif kind == "python":
        from msoc.documents.python_ast import read_python

        yield 1, read_python(data, name, wanted)
    elif kind == "html":
        if not find_spec("html5lib"):
            cause = f"{name}: HTML that is not well-formed XML needs html5lib"
            raise InputError(cause, advice='pip install "msoc-toolkit[html]"')
        from msoc.documents.elements import read_html

        yield 1, read_html(data, name, wanted)
    else:
        from msoc.documents.xml_reader import read_xml

        yield 1, read_xml(data, name, wanted)
