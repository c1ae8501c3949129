"""The files and terms that a command names."""

from __future__ import annotations

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from automata.alphabet import quote
from automata.support.errors import InputError
from automata.support.source import Source, read_bytes, read_stream
from automata.trees import Tree
from msoc.api.loading import read
from msoc.cli.reports import say

if TYPE_CHECKING:
    from msoc.api.trees import Ranks

_DECLARATION = re.compile(r"\s*(?:alphabet|include|pred|query|assume|schema|namespace|interpretation)\s")


def _contents(path: str) -> tuple[bytes, str]:
    """The bytes, and the name under which errors cite them."""
    if path != "-":
        return read_bytes(path), path
    if sys.stdin is None:
        raise InputError("standard input is closed")
    stream = getattr(sys.stdin, "buffer", None)
    return read_stream(stream, "<stdin>") if stream else sys.stdin.read().encode(errors="surrogateescape"), "<stdin>"


def read_subject(path: str, name: str | None, language: str | None, depth: int | None = None) -> Any:
    subject = read(Source.decode(*_contents(path)), name, language, depth)
    for warning in getattr(subject, "warnings", ()):
        say("warning", warning)
    return subject


def read_query(options: Namespace) -> Any:
    """From --query or --xpath. The alphabet is the text's own, or else xml if a flag or an XPath calls for it."""
    text = decoded(options.query) if options.xpath is None else f"q(x) = xpath({quote(decoded(options.xpath))})(x)"
    lines = [text if _DECLARATION.match(text) else f"query {text}", ";" * (not text.rstrip().endswith((";", "}")))]
    if options.schema:
        lines.append(f"schema {' '.join(map(quote, options.schema))};")

    def under(*head: str) -> Any:
        return read(Source("\n".join([*head, *lines]), "<command line>"), options.name, "mso", options.depth)

    if options.xml or options.namespace:
        prefixes = (f"namespace {quote(prefix)} = {quote(decoded(uri))};" for prefix, uri in options.namespace)
        return under("alphabet xml;", *prefixes)
    if re.match(r"\s*(?:alphabet|include)\s", text):
        return under()
    try:
        return under("alphabet unranked;")
    except InputError as error:
        if not getattr(error, "_needs_xml", False):
            raise
    return under("alphabet xml;")


def decoded(argument: str) -> str:
    """In an ASCII locale, Python leaves the bytes of UTF-8 undecoded."""
    source = Source.decode(argument.encode(errors="surrogateescape"), "<command line>")
    source.require_decoded(0, len(source.text))
    return source.uncomposed


def read_trees(options: Namespace, ranks: Ranks) -> Iterator[tuple[str, Tree]]:
    """Each with the name or term by which it was given, and its line if a file has several.

    One at a time, so that many need no more memory than one. They keep the values that are `options.wanted`.
    """
    from msoc.api.trees import as_tree
    from msoc.files import formats

    if not options.trees and not options.terms:
        raise InputError(f"{options.command} needs a tree", advice="name a file, or - for standard input, or -t TERM")
    for path in options.trees:
        trees = formats.read_trees(*_contents(path), ranks, options.wanted)
        first = list(islice(trees, 2))
        for line, tree in chain(first, trees):
            yield f"{path}:{line}" if first[1:] else path, tree
    for term in options.terms:
        yield term, as_tree(term, ranks, options.wanted)


def read_file_of_trees(options: Namespace, ranks: Ranks) -> list[tuple[str, Tree]]:
    """Those of the one file or term that is given."""
    if len(options.trees) + len(options.terms) > 1:
        raise InputError(f"{options.command} takes one tree at a time")
    return list(read_trees(options, ranks))


def read_tree(options: Namespace, ranks: Ranks) -> Tree:
    (_, tree), *others = read_file_of_trees(options, ranks)
    if others:
        raise InputError(f"{options.command} takes one tree at a time, and {options.trees[0]} holds several")
    return tree
