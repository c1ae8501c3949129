"""Ranked alphabets, the open alphabet of unranked trees, and how their letters are written."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from automata.support.errors import InputError, LimitError
from automata.support.pickling import picklable
from automata.support.source import Source, composed, did_you_mean

MAX_RANK = 1000

# Word processors turn plain quotes into “English”, „German“, ”Swedish” or «French» ones.
OPENING_QUOTES = '"“”„«'
QUOTED = r'(?:"[^"\\\n]*(?:\\.[^"\\\n]*)*"|[“”„«][^"“”»\\\n]*(?:\\.[^"“”»\\\n]*)*["“”»])'

_MOST_LISTED = 12


def spell(letter: str) -> str:
    """A letter as terms and formulas write it: bare if it is a name, otherwise in double quotes with JSON escapes."""
    if re.fullmatch(r"\w+", letter):
        return letter
    import json

    return json.dumps(letter, ensure_ascii=not letter.isprintable())


def quote(letter: str) -> str:
    """In double quotes, even if it is a name."""
    spelled = spell(letter)
    return spelled if spelled.startswith('"') else f'"{spelled}"'


def unquote(written: str) -> str:
    """The inverse of `spell`, also for typographic quotes. Raises ValueError on a bad escape."""
    return composed(unquote_exactly(written)) if written[0] in OPENING_QUOTES else written


def unquote_exactly(written: str) -> str:
    """The text in these quotes, with its accents as they are."""
    if "\\" not in written:
        return written[1:-1]
    import json

    return str(json.loads(f'"{written[1:-1]}"', strict=False))


def read_letter(source: Source, start: int, end: int) -> str:
    """The letter that is written there, bare or in quotes."""
    source.require_decoded(start, end)
    try:
        return unquote(source.text[start:end])
    except ValueError:
        raise source.error(start, "these quotes hold a bad escape", r'write \\ for a backslash and \" for "') from None


def ranks_by_name(letters: Iterable[tuple[str, int]]) -> Mapping[str, Sequence[int]]:
    """As `misfit` and `read_term` take them: outside .mso files, one name may have several ranks."""
    ranks: dict[str, list[int]] = {}
    for name, rank in letters:
        ranks.setdefault(name, []).append(rank)
    return ranks


def misfit(letter: str, arity: int, ranks: Mapping[str, Collection[int]]) -> tuple[str, str]:
    """The cause and advice for a node that has an unknown letter, or none of its letter's ranks."""
    if not ranks.get(letter):
        known = [spell(name) for name in ranks]
        listed = ", ".join(known[:_MOST_LISTED]) + (", ..." if len(known) > _MOST_LISTED else "")
        advice = did_you_mean(spell(letter), known) or (f"the letters are {listed}" if known else "")
        return f"unknown letter {spell(letter)}", advice
    allowed = sorted(ranks[letter])
    expected = " or ".join(map(str, allowed)) + (" child" if allowed == [1] else " children")
    closest = min(allowed, key=lambda rank: abs(rank - arity))
    cause = f"{spell(letter)} takes {expected}, but has {arity} here"
    if closest > _MOST_LISTED:
        return cause, ""
    return cause, f"write {spell(letter)}" + (f"({', '.join(['...'] * closest)})" if closest else " alone")


@picklable
class Alphabet:
    """Letters with their ranks, as in `Alphabet({"a": 2, "b": 1, "c": 0})`."""

    # Words are chains, so their letters have rank 1, and the alphabet counts as ranked.
    is_words = False
    # Whether the trees are XML documents with all of XPath's nodes. Such an alphabet is unranked.
    is_xml = False

    def __init__(self, ranks: Mapping[str, int]) -> None:
        for letter, rank in ranks.items():
            if not isinstance(letter, str) or not isinstance(rank, int) or rank < 0:
                raise InputError(f"an alphabet maps names to natural numbers, not {letter!r} to {rank!r}")
            if rank > MAX_RANK:
                raise LimitError(f"the rank of {spell(letter)} is past the limit of {MAX_RANK:,}", "rank")
        if 0 not in ranks.values():
            raise InputError("this alphabet has no trees", advice="add a letter of rank 0 for the leaves")
        self.ranks: Mapping[str, int] = {composed(letter): rank for letter, rank in ranks.items()}
        self.is_ranked = True

    @classmethod
    def unranked(cls, labels: Iterable[str] = ()) -> Alphabet:
        """Trees of any degree and any labels. `labels` are those told apart; a query adds the ones it mentions."""
        alphabet = cls.__new__(cls)
        alphabet.ranks = dict.fromkeys(sorted(labels), 0)
        alphabet.is_ranked = False
        return alphabet

    @classmethod
    def xml(cls, labels: Iterable[str] = ()) -> Alphabet:
        """XML documents with all the nodes of XPath. A label is like `a`, `{urn:m}a`, `@id` or `text()`."""
        alphabet = cls.unranked(labels)
        alphabet.is_xml = True
        return alphabet

    @classmethod
    def words(cls, letters: Iterable[str]) -> Alphabet:
        """Words over these letters, as in `Alphabet.words("ab")` or `Alphabet.words(["if", "then"])`."""
        letters = list(letters)
        if not letters or not all(isinstance(letter, str) for letter in letters):
            raise InputError(f"an alphabet of words takes one or more strings, not {letters!r}")
        alphabet = cls.__new__(cls)
        alphabet.ranks = dict.fromkeys(map(composed, letters), 1)
        alphabet.is_ranked = alphabet.is_words = True
        return alphabet

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alphabet):
            return False
        return (self.is_ranked, self.is_xml, self.ranks) == (other.is_ranked, other.is_xml, other.ranks)

    def __hash__(self) -> int:
        return hash(frozenset(self.ranks.items()))

    def __str__(self) -> str:
        if not self.is_ranked:
            return "xml" if self.is_xml else "unranked"
        if self.is_words:
            return f"words {', '.join(map(spell, self.ranks))}"
        return ", ".join(f"{spell(letter)}:{rank}" for letter, rank in self.ranks.items())

    def __repr__(self) -> str:
        if self.is_words:
            return f"Alphabet.words({list(self.ranks)})"
        return f"Alphabet({self.ranks})" if self.is_ranked else f"Alphabet.{self}()"


def have_same_trees(one: Alphabet, other: Alphabet) -> bool:
    """As `==`, except that two unranked alphabets may tell different labels apart."""
    return one == other or (not one.is_ranked and not other.is_ranked and one.is_xml == other.is_xml)
