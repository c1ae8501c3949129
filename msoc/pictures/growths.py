"""The picture of an answer about growth: its witness, under the answer's first line."""

from __future__ import annotations

from collections.abc import Sequence

from growth.patterns import Pattern
from growth.word_patterns import WordPattern
from msoc.pictures.graphs import Graph
from msoc.pictures.witnesses import witness_graph
from msoc.pictures.words import word_witness_graph


def captioned_witness(pattern: Pattern | None, caption: Sequence[str]) -> Graph:
    """Of a word, of a tree, or of no witness at all."""
    if isinstance(pattern, WordPattern):
        return word_witness_graph(pattern, [*caption, ""])
    return Graph(caption) if pattern is None else witness_graph(pattern, [*caption, ""])
