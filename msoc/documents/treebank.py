"""Reads bracketed treebanks, as in `(S (NP (N cats)) (VP (V sleep)))`. Words are leaves."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator

from automata.documents.values import Values
from automata.support.budget import step
from automata.support.source import Source
from msoc.documents.document import NODES_PER_POLL, Document

# An opening bracket with its label, a closing one, or a word.
_TOKEN = re.compile(r"(\()\s*([^\s()]*)|\)|[^\s()]+")
# Between trees: blanks, and the comment lines of the Penn Treebank and of CorpusSearch.
_GAP = re.compile(r"(?:\s+|(?:[#;%]|\*x\*|//).*)*")


def read_treebank(source: Source) -> Iterator[tuple[int, Document]]:
    """Each tree, with the number of its first line."""
    text, line, counted, at = source.text, 1, 0, 0
    while (gap := _GAP.match(text, at)) and (gap.end() < len(text) or not at):
        start = gap.end()
        if not text.startswith("(", start):
            cause = "this ) closes nothing" if text.startswith(")", start) else "expected a tree"
            raise source.error(start, cause, "a tree is written (S (NP cats) (VP sleep))")
        line += text.count("\n", counted, start)
        counted = start
        document, at = _read_tree(source, start)
        yield line, document


def _read_tree(source: Source, start: int) -> tuple[Document, int]:
    labels: list[str] = []
    arities, open_nodes = array("I"), list[int]()
    with step(f"reading {source.name}") as budget:
        for token in _TOKEN.finditer(source.text, start):
            if token[0] == ")":
                open_nodes.pop()
                if not open_nodes:
                    break
                continue
            if open_nodes:
                arities[open_nodes[-1]] += 1
            if token[1]:
                open_nodes.append(len(labels))
            labels.append(token[2] if token[1] else token[0])
            arities.append(0)
            if not len(labels) % NODES_PER_POLL:
                budget.poll()
        else:
            raise source.error(start, f"this tree lacks {len(open_nodes)} of its closing brackets")
    source.require_decoded(start, token.end())
    # The Penn Treebank puts a bare pair of brackets around each sentence.
    skipped = (labels[0], arities[0]) == ("", 1)
    numbers: dict[str, int] = {}
    codes = array("I", (numbers.setdefault(label, len(numbers)) for label in labels[skipped:]))
    document = Document(tuple(numbers), codes, arities[skipped:])
    document._keep(None, Values())
    return document, token.end()
