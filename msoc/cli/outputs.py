"""The output of an interpretation that is neither a tree nor a word, as lines."""

from __future__ import annotations

from collections.abc import Iterator

from automata.alphabet import spell
from interpretations.outputs import Output
from msoc.logic.problems import counted


def listing(output: Output) -> Iterator[str]:
    yield counted(len(output.elements), "element")
    yield from (f"  {number}: {element}" for number, element in enumerate(output.elements))
    for name, rows in output.relations.items():
        shown = [str(row[0]) if len(row) == 1 else str(row) for row in rows]
        yield f"{spell(name)}: {'true' if shown == ['()'] else ', '.join(shown) or 'false'}"
