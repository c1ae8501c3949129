"""The exact maximum of a weighted automaton for each size.

For each size we keep a *front*: trees whose hull holds the vectors of all trees of that size. The front of a size comes
from the images of smaller fronts. Of the vectors (4, 0), (0, 4), (2, 2) and (3, 2), the third is dropped. A vector is
only dropped on a proof: in floats where it is far inside, and in integers where it is near the boundary.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from automata.support.budget import Budget, step
from automata.weighted import WeightedAutomaton
from growth.bases.hulls import ROUNDING, Basis, Hull, Mask, scaled
from growth.bases.maps import BATCH, Indexes, LetterMap, Maps, Vectors
from growth.bounded import LargestValue
from growth.patterns import Builder


class _Front(NamedTuple):
    """`trees` are nodes of a builder."""

    vectors: Vectors
    trees: list[int]


class _Images(NamedTuple):
    """Vectors, and for each its letter and the trees of its children, padded with -1."""

    vectors: Vectors
    origins: Indexes


def maxima_from_fronts(automaton: WeightedAutomaton, helpers: Collection[str], largest: int) -> list[LargestValue]:
    """At index n, the largest value on trees with n nodes besides `helpers`, and such a tree unless the value is 0."""
    with step("finding the maximum for each size") as budget:
        maps = Maps(automaton, helpers, budget)
        fronts, found = _Fronts(maps, budget), []
        for _ in range(largest + 1):
            vectors, trees = fronts.extended()
            values = vectors.astype(object) @ maps.final
            if value := values.max(initial=0):
                found.append(LargestValue(value, maps.uncurried(fronts.builder.build(trees[values.argmax()]))))
            else:
                found.append(LargestValue(0, None))
        return found


class _Fronts:
    def __init__(self, maps: Maps, budget: Budget) -> None:
        self.builder = Builder()
        self._maps = maps
        self._budget = budget
        # By letter and place, and then by size: the part of the front that is worth trying there.
        self._arguments: list[list[list[_Front]]] = [[[] for _ in range(each.rank)] for each in maps.letters]
        self._size = 0

    def extended(self) -> _Front:
        """The front of the next size, from 0 on."""
        self._budget.poll()
        kept = _Images(np.zeros((0, self._maps.dimension), np.int64), np.zeros((0, 3), np.intp))
        pending: list[_Images] = []
        for images in self._images():
            pending.append(images)
            if sum(each.vectors.size for each in pending) > 10 * BATCH:
                kept, pending = self._merged([kept, *pending]), []
        vectors, origins = self._merged([kept, *pending])
        self._budget.check_states(len(vectors))
        letters = self._maps.letters
        trees = [self.builder.letter(letters[own].name, below[: letters[own].rank]) for own, *below in origins.tolist()]
        for letter, by_place in zip(letters, self._arguments, strict=True):
            for place, by_size in enumerate(by_place):
                rows = letter.arguments(place, vectors)
                by_size.append(_Front(vectors[rows], [trees[row] for row in rows]))
        self._size += 1
        return _Front(vectors, trees)

    def _images(self) -> Iterator[_Images]:
        for number, letter in enumerate(self._maps.letters):
            for fronts in self._splits(letter, self._arguments[number]):
                largest = letter.gain
                for front in fronts:
                    largest *= int(front.vectors.max(initial=1))
                # Machine integers, as long as even the sum of a vector fits.
                dtype = np.int64 if largest * letter.dimension < 2**63 else object
                for picks in letter.tuples([np.arange(len(front.trees)) for front in fronts], self._budget):
                    chosen = list(zip(fronts, picks, strict=True))
                    vectors = letter.apply([front.vectors[rows].astype(dtype) for front, rows in chosen], dtype)
                    origins = np.full((len(vectors), 3), -1, np.intp)
                    origins[:, 0] = number
                    for place, (front, rows) in enumerate(chosen, 1):
                        origins[:, place] = np.array(front.trees)[rows]
                    yield _Images(vectors, origins)

    def _splits(self, letter: LetterMap, arguments: Sequence[Sequence[_Front]]) -> Iterator[list[_Front]]:
        """The ways to share the nodes below the letter among its children. A helper's children are never empty."""
        below, sizes = self._size - letter.size, range(self._size)
        if letter.rank == 0 and below == 0:
            yield []
        elif letter.rank == 1 and below in sizes:
            yield [arguments[0][below]]
        elif letter.rank == 2:
            yield from ([arguments[0][left], arguments[1][below - left]] for left in sizes if below - left in sizes)

    def _merged(self, parts: Sequence[_Images]) -> _Images:
        vectors, origins = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        rows = _vertices(vectors, self._budget)
        return _Images(vectors[rows], origins[rows])


def _vertices(exact: Vectors, budget: Budget) -> list[int]:
    """Some of the rows, whose hull holds the others."""
    # Trees of one size often reach few of the states.
    exact = exact.compress((exact > 0).any(axis=0), axis=1)
    if not exact.size:
        return []
    (points,) = scaled(exact)
    hull = Hull(points[:0], budget)

    def covers(basis: Basis, rows: Indexes) -> Mask:
        gauges = basis.gauges(points.take(rows, axis=0))
        inside, is_near = gauges < 1 - ROUNDING, abs(gauges - 1) <= ROUNDING
        if is_near.any():
            vertices = exact[np.array(hull.taken)[basis.vertices]].astype(object)
            inside[is_near] = _is_combination(vertices, basis.entries, exact[rows[is_near]].astype(object))
        return inside

    hull.sift(points, points, exact, covers)
    return hull.taken


def _is_combination(vertices: Vectors, entries: Indexes, points: Vectors) -> Mask:
    """Whether the combination of the vertices that meets each point in these entries is convex, and lies above it."""
    adjugate, determinant = _adjugate(vertices[:, entries])
    coefficients = points[:, entries] @ adjugate
    is_convex = (coefficients >= 0).all(axis=1) & (coefficients.sum(axis=1) <= determinant)
    return np.asarray(is_convex & (coefficients @ vertices >= points * determinant).all(axis=1) & (determinant > 0))


def _adjugate(matrix: Vectors) -> tuple[Vectors, int]:
    """The inverse, as integers and their denominator. That is 0 for a singular matrix. Bareiss's elimination."""
    size = len(matrix)
    rows, previous = np.concatenate([matrix, np.eye(size, dtype=int).astype(object)], axis=1), 1
    for column in range(size):
        if not len(pivots := np.flatnonzero(rows[column:, column])):
            return rows[:, size:], 0
        rows[[column, column + pivots[0]]] = rows[[column + pivots[0], column]]
        pivot = rows[column]
        rows = (rows * pivot[column] - np.outer(rows[:, column], pivot)) // previous
        rows[column], previous = pivot, pivot[column]
    return (rows[:, size:], previous) if previous > 0 else (-rows[:, size:], -previous)
