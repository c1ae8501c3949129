"""Which tests on one value exclude or imply each other. A *class* is the set of the values that have one mask."""

from __future__ import annotations

import math
import string
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from unicodedata import category, is_normalized

from automata.documents.evaluation import Tests, mask_of
from automata.documents.schemas import Range
from automata.documents.structure import TestedTrees
from automata.documents.tests import ValueTest, number, numeral
from automata.documents.words import Words
from automata.guards import Guards
from automata.regular import DEAD, START, SYMBOLS, WordAutomaton, choice, literal, word_automaton
from automata.support.budget import poll
from automata.support.caching import cached

# Past this many states of the tests' product, beside those that spell constants, only pairs of tests are compared.
_MOST_STATES = 1500
# Samples are spelled with the earliest of these that will do.
_READABLE = string.ascii_lowercase + "1234567890" + string.ascii_uppercase + "_-. " + string.punctuation + "\n\t\r"
# Many values of one class are spelled with the plain characters while those last. Of any other range, a few are taken.
_PLAIN, _MOST_CHARACTERS = string.ascii_letters + string.digits + "_-.", 256

# A state of each of several automata.
_States = tuple[int, ...]


class Classes:
    """`samples` has a value for each mask that is known to occur. `masks` has all that may, or is None if too many.

    The `examples` are the first choice for samples.
    """

    def __init__(self, tests: Tests, values: Range = ".*", examples: Sequence[str] = ()) -> None:
        self.tests = tests
        self.bits = sum(tests.values())
        self.samples: dict[int, str] = {}
        self.masks: set[int] | None = set()
        self._values = values
        self._by_mask: dict[int, Class] = {}
        self._note(examples)
        if isinstance(values, str):
            if tests or not self.samples:
                self._explore()
        else:
            self._note(values)
        if self.masks is not None:
            self.masks |= self.samples.keys()

    def guard(self, structure: TestedTrees, guards: Guards, only_sampled: bool = False) -> int:
        """Holds of every mask that occurs. With `only_sampled`, it avoids those in doubt."""
        if self.masks is None and len(self.tests) > 2:
            return guards.all_of(pair.guard(structure, guards, only_sampled) for pair in self._pairs)
        if self.masks is None:
            return guards.all_of(())
        masks = sorted(self.samples if only_sampled else self.masks)
        return guards.any_of(structure.mask_guard(guards, self.bits, mask) for mask in masks)

    def sample(self, mask: int) -> str | None:
        """A value that has this mask, if one is found. The bits of other tests are not looked at."""
        mask &= self.bits
        if mask not in self.samples and self.masks is None:
            self._note(self._assembled([test for test, bit in self.tests.items() if mask & bit]))
        return self.samples.get(mask)

    def having(self, mask: int) -> Class:
        """The bits of other tests are not looked at."""
        if (mask := mask & self.bits) not in self._by_mask:
            self._by_mask[mask] = Class(self, mask)
        return self._by_mask[mask]

    def admits(self, value: str) -> bool:
        return self._range.holds(value) if isinstance(self._values, str) else value in self._values

    @cached
    def _range(self) -> ValueTest:
        return _matching(str(self._values))

    @cached
    def _constants(self) -> list[str]:
        return list(dict.fromkeys(str(test.operand) for test in self.tests if _is_constant(test)))

    @cached
    def automata(self) -> list[WordAutomaton]:
        """For the constants, for the pattern of the values, and then for other tests. They decide all but numbers."""
        numeric = [test for test in self.tests if test.is_numeric]
        others = [test for test in self.tests if not _is_constant(test) and not test.is_numeric]
        constants = word_automaton(choice(map(literal, self._constants)), "the texts in the tests")
        return [constants, *(test.automaton for test in (self._range, *others, *numeric[:1]))]

    @cached
    def _pairs(self) -> list[Classes]:
        """For constants, prefixes, suffixes and factors, the masks that pass all pairs are just those that occur."""
        return [Classes(dict(pair), self._values) for pair in combinations(self.tests.items(), 2)]

    def _note(self, values: Sequence[str]) -> None:
        for value in values:
            if self.admits(value):
                self.samples.setdefault(mask_of(self.tests, value), value)

    def _explore(self) -> None:
        """Numbers are compared in the end, since no finite automaton compares those that have exponents."""
        constants = dict.fromkeys(self._constants)
        numeric = {test: bit for test, bit in self.tests.items() if test.is_numeric}
        numerals = list(_numerals([float(test.operand) for test in numeric]))
        self._note([*constants, *numerals])
        values, is_complete = _shortest_values(self.automata, _MOST_STATES + sum(map(len, constants)))
        self._note(values)
        self.masks = set() if is_complete else None
        for value in values if numeric else ():
            if value not in constants and not math.isnan(number(value)) and self.admits(value):
                self._note([f"{value}{end}" for end in ("0", "000", "9" * 20, ".5", "e-1", "e-9", "e9", "e-99", "e99")])
                self._note([spelling for each in numerals for spelling in _spellings(each)])
                if self.masks is not None:
                    on_text = mask_of(self.tests, value) & ~sum(numeric.values())
                    self.masks.update(on_text | mask_of(numeric, each) for each in numerals)

    def _assembled(self, passed: Sequence[ValueTest]) -> list[str]:
        """Guesses at a value that passes these tests and no others."""

        def parts(*operators: str) -> list[str]:
            alone = (Classes({test: 1}).sample(1) or "" for test in passed if test.operator in operators)
            return sorted(alone, key=len, reverse=True)

        pieces = [*parts("starts")[:1], "", *parts("contains", "matches"), "", *parts("ends")[:1]]
        return [*parts("=", "<", "<=", ">", ">="), *(glue.join(pieces) for glue in " _qZ9~\u4e00")]


class Class:
    """The values that have one mask. Listing them takes a pattern for the values that allows no numbers, as for IDs."""

    def __init__(self, classes: Classes, mask: int) -> None:
        self._classes = classes
        self.tests, self.mask, self.sample = classes.tests, mask, classes.sample(mask)

    def __contains__(self, value: str) -> bool:
        return self._classes.admits(value) and mask_of(self.tests, value) == self.mask

    def __iter__(self) -> Iterator[str]:
        """The sample, and then others, which may repeat. If the tests' product is large, some are missed."""
        yield from [] if self.sample is None else [self.sample]
        for is_plain in (True, False) if self._is_pattern else ():
            yield from self._words(is_plain)

    @cached
    def is_endless(self) -> bool:
        """Whether listing it gives ever new values."""
        return self._is_pattern and any(self._words(is_plain).is_endless for is_plain in (True, False))

    @property
    def _is_pattern(self) -> bool:
        return self.sample is not None and isinstance(self._classes._values, str)

    def _words(self, is_plain: bool) -> Words:
        automata = self._classes.automata
        groups = [_characters(start, end, is_plain) for start, end in _spans(automata)]
        groups = sorted(filter(None, groups), key=lambda group: _readability(group[0]))
        # The way to the sample comes first, so that it is not lost in a product that is too large.
        sample = self.sample or ""
        seeds = [sample[:end] for end in range(len(sample) + 1)] if set(sample) <= set("".join(groups)) else [""]
        rows = list(_product(automata, [group[0] for group in groups], _MOST_STATES + len(seeds), seeds))
        numbers = {states: number for number, (states, _, _) in enumerate(rows)}
        moves = [
            [(group, numbers[to]) for group, to in zip(groups, targets, strict=False) if to in numbers]
            for _, _, targets in rows
        ]
        return Words(moves, frozenset(number for number, (_, value, _) in enumerate(rows) if value in self))


@lru_cache(maxsize=256)
def _matching(pattern: str) -> ValueTest:
    """A test keeps its automaton, and the patterns of a schema serve every query."""
    return ValueTest("", "matches", pattern)


def _is_constant(test: ValueTest) -> bool:
    return test.operator in ("=", "!=") and not test.is_numeric


def _numerals(bounds: Sequence[float]) -> Iterator[str]:
    """One for each bound, and for each interval that the bounds leave."""
    ordered = sorted(set(bounds))
    yield from map(numeral, ordered)
    for low, high in pairwise([-math.inf, *ordered, math.inf] if ordered else []):
        guesses = (low + 1, high - 1, low / 2 + high / 2, math.nextafter(low, high), math.nextafter(high, low))
        yield numeral(next((guess for guess in guesses if low < guess < high), high if low == ordered[-1] else low))


def _spellings(plain: str) -> Iterator[str]:
    yield from (f"{plain}.0", f"{plain}0", f"0{plain}", f"{plain}e0", f" {plain}", f"{plain} ")


def _shortest_values(automata: Sequence[WordAutomaton], most: int) -> tuple[list[str], bool]:
    """One for each way in which the automata can end, the first by its state, and whether those are all."""
    characters = sorted((_character(start, end) for start, end in _spans(automata)), key=_readability)
    values, is_complete = dict[tuple[int, ...], str](), True
    for states, value, targets in _product(automata, characters, most):
        ends = [state in automaton.accepting for state, automaton in zip(states, automata, strict=True)]
        values.setdefault((states[0] * ends[0], *ends), value)
        is_complete = bool(targets)
    return list(values.values()), is_complete


def _product(
    automata: Sequence[WordAutomaton], characters: Sequence[str], most: int, seeds: Sequence[str] = ("",)
) -> Iterator[tuple[_States, str, list[_States]]]:
    """From the seeds, breadth first: states, a value that leads there, and where each character leads from there.

    Once more than `most` states are known, no character leads on. The second automaton must stay alive.
    """
    columns = [[automaton.column(character) for character in characters] for automaton in automata]
    seen = {tuple(automaton.after(START, seed) for automaton in automata): seed for seed in seeds}
    queue = list(seen)
    for states in queue:
        poll()
        targets: list[_States] = []
        if len(queue) <= most:
            rows = zip(automata, states, columns, strict=True)
            moves = (map(automaton.moves[state].__getitem__, own) for automaton, state, own in rows)
            targets = list(zip(*moves, strict=True))
            for character, target in zip(characters, targets, strict=True):
                if target not in seen and target[1] != DEAD:
                    seen[target] = seen[states] + character
                    queue.append(target)
        yield states, seen[states], targets


def _spans(automata: Sequence[WordAutomaton]) -> Iterator[tuple[int, int]]:
    """The ranges of characters that no automaton tells apart."""
    return pairwise(sorted({SYMBOLS, *(cut for automaton in automata for cut in automaton.cuts)}))


def _characters(start: int, end: int, is_plain: bool) -> str:
    """From this range, but no accents, which would be composed with the letter before them when a value is read."""
    if is_plain:
        return "".join(sign for sign in _READABLE if sign in _PLAIN and start <= ord(sign) < end)
    signs = map(chr, range(start, min(end, start + _MOST_CHARACTERS)))
    return "".join(sign for sign in signs if is_normalized("NFC", sign) and not category(sign).startswith("M"))


def _character(start: int, end: int) -> str:
    """From this range, and if possible one that XML allows."""
    wishes = [*map(ord, _READABLE), 0xC0, 0xE000, 0x10000]
    return chr(next((code for code in wishes if start <= code < end), start))


def _readability(character: str) -> tuple[int, bool]:
    return _READABLE.find(character) % (len(_READABLE) + 1), not character.isprintable()
