"""Widens an automaton on the elements of a document to one on all the nodes of XPath.

A state of the result counts the attributes of an element, or is a state of its content. So for an a that requires an id
and holds text and b's, the children are: other attributes and the id; then b's, text, comments and instructions. An
element's `Profile` says what it has besides child elements, and each node of the result has a `Shape`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from automata.documents.hedges import Move, Reduced
from automata.documents.schemas import Range, Text
from automata.documents.xml_letters import Spelling
from automata.documents.xml_names import COMMENT, DOCUMENT, INSTRUCTION, TEXT_NODE
from automata.support.budget import poll


class Shape(NamedTuple):
    """What one node may look like. `values` are its string values, and `text` is that of a text node's parent."""

    kind: str
    spellings: frozenset[Spelling]
    values: Range = ".*"
    text: Text | None = None

    def is_within(self, other: Shape) -> bool:
        return self.spellings <= other.spellings and other.values in (self.values, ".*")


class Counted(NamedTuple):
    """An element has from `least` to `most` attributes of these shapes."""

    shapes: frozenset[Shape]
    least: int
    most: int | None


class Profile(NamedTuple):
    """What a schema says of an element, as far as the query can tell, besides its child elements."""

    shape: Shape
    attributes: tuple[Counted, ...]
    text: Text
    allows_comments: bool

    def is_within(self, other: Profile) -> bool:
        """Whether the other plainly allows all that this one does."""
        has_less = self.allows_comments <= other.allows_comments and self.text.is_within(other.text)
        if not has_less or not self.shape.is_within(other.shape):
            return False
        if self.attributes == other.attributes:
            return True
        free = [shape for each in other.attributes if each.most is None for shape in each.shapes]
        shapes = (shape for each in self.attributes for shape in each.shapes)
        return not any(each.least for each in other.attributes) and all(any(map(own.is_within, free)) for own in shapes)


class _Content(NamedTuple):
    """The rest of an element's children, after its attributes. `state` is that of the elements among them."""

    state: int
    text: Text
    allows_comments: bool
    needs_text: bool = False


class _Attributes(NamedTuple):
    """The rest of an element's children, after so many attributes of each of its classes."""

    classes: tuple[Counted, ...]
    counts: tuple[int, ...]
    content: _Content


class Widening:
    """The kinds of the `elements` are places in `profiles`. The document's children are content without text.

    `shape_of` gives the shape of a node of some other kind, under a parent with some text. With `are_sampled`, a text
    node has one of a few samples.
    """

    def __init__(
        self,
        elements: Reduced,
        profiles: Sequence[Profile],
        shape_of: Callable[[str, Text | None], Shape],
        are_sampled: bool,
    ) -> None:
        self._elements, self._profiles, self._shape_of, self._are_sampled = elements, profiles, shape_of, are_sampled
        self._shapes: dict[Shape, int] = {}
        # The first two states are those of the document, and of the empty hedge.
        self._order: list[_Content | _Attributes] = []
        self._numbers: dict[_Content | _Attributes, int] = {}
        self._starts: dict[tuple[int, int], int] = {}
        self._text_shape = cache(lambda text: self._shape(shape_of(TEXT_NODE, text)))
        self._kinds = [self._shape(profile.shape) for profile in self._profiles]
        self._asides = [self._shape(shape_of(kind, None)) for kind in (COMMENT, INSTRUCTION)]

    def automaton(self) -> tuple[list[Shape], Reduced]:
        top = self._state(_Content(0, Text(None), True))
        moves: list[Sequence[Move]] = [[(self._shape(self._shape_of(DOCUMENT, None)), top, 1)], []]
        nullable, included = [False, True], []
        for number, state in enumerate(self._order, 2):
            poll()
            if isinstance(state, _Content):
                moves.append(self._in_content(state, number))
                nullable.append(self._elements.nullable[state.state] and not state.needs_text)
                continue
            moves.append(list(self._to_attributes(state)))
            nullable.append(False)
            if all(count >= each.least for count, each in zip(state.counts, state.classes, strict=True)):
                included.append((number, self._state(state.content)))
        return list(self._shapes), Reduced(moves, nullable, included)

    def _to_attributes(self, state: _Attributes) -> Iterator[Move]:
        classes, counts, content = state
        for at, (shapes, least, most) in enumerate(classes):
            if counts[at] != most:
                count = min(counts[at] + 1, least if most is None else most)
                after = self._state(_Attributes(classes, (*counts[:at], count, *counts[at + 1 :]), content))
                yield from ((self._shape(shape), 1, after) for shape in sorted(shapes, key=_order_of))

    def _in_content(self, content: _Content, number: int) -> list[Move]:
        state, text, allows_comments, _ = content
        moves: list[Move] = [
            (self._kinds[kind], self._start(kind, down), self._state(_Content(on, text, allows_comments)))
            for kind, down, on in self._elements.moves[state]
        ]
        moves += [(aside, 1, number) for aside in self._asides if allows_comments]
        if text.pattern:
            # A sample stands for the whole value of a type, so it is that element's only text node.
            is_whole = text.type is not None and self._are_sampled
            after = self._state(_Content(state, Text(None) if is_whole else text, allows_comments))
            moves.append((self._text_shape(text), 1, after))
        return moves

    def _start(self, kind: int, down: int) -> int:
        if (kind, down) not in self._starts:
            _, classes, text, allows_comments = self._profiles[kind]
            content = _Content(down, text, allows_comments, text.is_required)
            self._starts[kind, down] = self._state(
                _Attributes(classes, (0,) * len(classes), content) if classes else content
            )
        return self._starts[kind, down]

    def _state(self, state: _Content | _Attributes) -> int:
        number = self._numbers.setdefault(state, len(self._order) + 2)
        if number == len(self._order) + 2:
            self._order.append(state)
        return number

    def _shape(self, shape: Shape) -> int:
        return self._shapes.setdefault(shape, len(self._shapes))


def _order_of(shape: Shape) -> tuple[list[Spelling], str]:
    """The order of a set of strings differs from run to run, and witnesses must not."""
    return sorted(shape.spellings), str(shape.values)
