"""String values in documents whose text comes from a few samples.

The tests are regular, so only the effect of a string on their automata matters: its element of the transition monoid.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from automata.documents.evaluation import Tests, mask_of
from automata.documents.structure import TestedTrees
from automata.guards import Guards
from automata.structures import BinaryRule
from automata.support.budget import poll

# Besides those of the samples. Trees whose text has yet another effect are left out, which only lowers a lower bound.
_MOST_EFFECTS = 24
_PART_OF_A_NUMERAL = re.compile(r"[ \t\n\r]*(?:-?[0-9]*\.?[0-9]*(?:[eE][-+]?[0-9]*)?|\+[0-9]*)[ \t\n\r]*").fullmatch


def rules(
    structure: TestedTrees, guards: Guards, tests: Tests, samples: Sequence[str], chosen: Sequence[int]
) -> list[BinaryRule]:
    """Their states are effects. A node that passes `chosen[i]` has `samples[i]` before its children."""
    having: dict[tuple[int, int, int, int], list[int]] = {}
    for sample, step in _steps(tests, samples):
        having.setdefault(step, []).append(chosen[sample])
    masks = {mask: structure.mask_guard(guards, sum(tests.values()), mask) for *_, mask, _ in having}
    return [
        (below, later, guards.all_of([masks[mask], guards.any_of(own)]), target)
        for (below, later, mask, target), own in having.items()
    ]


def _steps(tests: Tests, samples: Sequence[str]) -> Iterator[tuple[int, tuple[int, int, int, int]]]:
    """A node's sample; and the effects of its children and of its later siblings, its mask, and the effect of all that.

    Effects are numbered, from 0 for that of no text.
    """
    automata = [test.automaton for test in tests if not test.is_numeric]
    has_numbers = any(test.is_numeric for test in tests)
    numbers: dict[object, int] = {}
    strings: list[str] = []
    known: dict[str, int | None] = {}

    def number(text: str) -> int | None:
        if text not in known:
            poll()
            moves = tuple(tuple(each.after(state, text) for state in range(len(each.moves))) for each in automata)
            digits = re.sub(r"[ \t\n\r]+", " ", text) if has_numbers and _PART_OF_A_NUMERAL(text) else None
            if (moves, digits) not in numbers and len(strings) < len(samples) + _MOST_EFFECTS:
                numbers[moves, digits] = len(strings)
                strings.append(text)
            known[text] = numbers.get((moves, digits))
        return known[text]

    for text in ("", *samples):
        number(text)
    for newest, _ in enumerate(strings):
        for other in range(newest + 1):
            number(strings[other] + strings[newest])
            number(strings[newest] + strings[other])
    for sample, own in enumerate(samples):
        for below, children in enumerate(strings):
            if (whole := number(own + children)) is not None:
                mask = mask_of(tests, strings[whole])
                for later, siblings in enumerate(strings):
                    if (target := number(strings[whole] + siblings)) is not None:
                        yield sample, (below, later, mask, target)
