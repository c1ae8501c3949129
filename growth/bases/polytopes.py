"""Upper bounds on the base, from a polytope that the letters keep once they are divided by the bound.

The search starts from the leaves, and in each round adds the images that fall outside. Say b is above the base. Then
the vectors of large trees, divided by b^n, tend to 0, so it ends. A new vertex is put a little further out than its
image, so that it also covers the many images near it. For the map x -> 2x, the leaf x = 1 and b = 2.02, the vertex 1 is
enough.

The search is in floats. `is_invariant` then checks the result in integers, and trusts nothing that the search did.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from automata.support.budget import Budget
from growth.bases.bounds import rounded
from growth.bases.hulls import ROUNDING, Basis, Hull, Mask, scaled
from growth.bases.maps import BATCH, Indexes, LetterMap, Maps, Vectors
from growth.bases.pumps import Sample

# Every image is at least this far inside, which leaves room to round the vertices and the coefficients.
_MARGIN = 1e-8
_GROWTH_BEFORE_PRUNING = 1.25
_VERTEX_DIGITS = 11
_COEFFICIENT_BITS = 48
# A product of two such entries and a weight still fits a float. Positive entries are at least its reciprocal, so that
# none underflows to 0. A vertex may always be larger than it need be.
_LARGEST_ENTRY = 1e100


class Closure:
    """The search for one bound. `newest` are the trees of the vertices that the last round added."""

    def __init__(self, maps: Maps, base: Decimal, stretch: float, budget: Budget) -> None:
        """New vertices are `stretch` times their images. It closes if `base` / `stretch` is above the true base."""
        self.base = base
        self.newest: list[Sample] = []
        self.rounds = 0
        self._maps = maps
        self._stretch = stretch
        self._budget = budget
        self._vertices: Vectors = np.zeros((0, maps.dimension))
        self._samples: list[Sample] = []
        # The number of vertices after the last pruning.
        self._pruned = 0

    @property
    def is_closed(self) -> bool:
        return self.rounds > 0 and not self.newest

    @property
    def has_overflown(self) -> bool:
        return bool(self._vertices.max(initial=0) > _LARGEST_ENTRY)

    def vertices(self) -> list[list[Decimal]]:
        return [[rounded(Fraction(entry), _VERTEX_DIGITS, up=True) for entry in vertex] for vertex in self._vertices]

    def extend(self) -> None:
        """One round: the images of all tuples of vertices that have a new one."""
        vertices, samples = self._vertices, self._samples
        for batch in _batches(self._images(vertices, len(samples) - len(self.newest))):
            points = np.concatenate([images for *_, images in batch])
            stretches = [self._stretch if letter.size else 1 + 3 * _MARGIN for letter, *_ in batch]
            stretched = points * np.repeat(stretches, [len(images) for *_, images in batch])[:, np.newaxis]
            rows = _outside(self._vertices, points, stretched, 1 - _MARGIN, self._budget)
            starts = np.cumsum([0, *(len(images) for *_, images in batch)])
            added = []
            for row, part in zip(rows, np.searchsorted(starts, rows, side="right") - 1, strict=True):
                letter, picks, _ = batch[part]
                added.append(Sample(letter, [samples[own[row - starts[part]]] for own in picks]))
            self._vertices, self._samples = np.concatenate([self._vertices, stretched[rows]]), self._samples + added
            self._budget.check_states(len(self._samples))
        self.newest = self._samples[len(samples) :]
        if len(self._samples) > _GROWTH_BEFORE_PRUNING * self._pruned or not self.newest:
            self._prune(len(samples))
        self.rounds += 1

    def _prune(self, old: int) -> None:
        """Drops the vertices that have come to lie inside. The first `old` are from earlier rounds."""
        vertices, samples = self._vertices, self._samples
        kept = sorted(_outside(vertices[:0], vertices, vertices, 1 + ROUNDING, self._budget))
        self._vertices, self._samples = vertices[kept], [samples[row] for row in kept]
        self.newest, self._pruned = [samples[row] for row in kept if row >= old], len(kept)

    def _images(self, vertices: Vectors, old: int) -> Iterator[tuple[LetterMap, list[Indexes], Vectors]]:
        """The first `old` vertices have met each other already."""
        for letter in self._maps.letters:
            choices = [letter.arguments(place, vertices) for place in range(letter.rank)]
            # Each tuple comes once, for the first place at which it has a new vertex.
            splits = [
                [*(own[own < old] for own in choices[:first]), new[new >= old], *choices[first + 1 :]]
                for first, new in enumerate(choices)
            ]
            for split in splits if self.rounds else [choices]:
                for picks in letter.tuples(split, self._budget):
                    images = letter.apply([vertices[own] for own in picks], float)
                    images /= float(self.base) ** letter.size
                    yield letter, picks, np.maximum(images, (images > 0) / _LARGEST_ENTRY)


def _batches(
    parts: Iterator[tuple[LetterMap, list[Indexes], Vectors]],
) -> Iterator[list[tuple[LetterMap, list[Indexes], Vectors]]]:
    batch, size = [], 0
    for part in parts:
        batch.append(part)
        size += part[2].size
        if size >= BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _outside(known: Vectors, points: Vectors, vertices: Vectors, most: float, budget: Budget) -> list[int]:
    """Rows whose `vertices`, with those `known`, leave all other points a gauge of at most `most`."""
    known, points, vertices = scaled(known, points, vertices)
    hull = Hull(known, budget)
    hull.sift(points, vertices, points, lambda basis, rows: basis.gauges(points.take(rows, axis=0)) <= most)
    return hull.taken


def is_invariant(maps: Maps, base: Decimal, vertices: Sequence[Sequence[Decimal]], budget: Budget) -> bool:
    """True proves that each letter, divided by the base unless it is a helper, maps the vertices' hull into itself."""
    unit = 10 ** max(-min(int(entry.as_tuple().exponent) for vertex in vertices for entry in vertex), 0)
    whole = np.array([[int(Fraction(entry) * unit) for entry in vertex] for vertex in vertices], dtype=object)
    for letter in maps.letters:
        # An image of whole numbers has the unit once for each child, and is compared with vertices that have it once.
        factor = Fraction(unit) ** (1 - letter.rank) / Fraction(base) ** letter.size
        for picks in letter.tuples([letter.arguments(place, whole) for place in range(letter.rank)], budget):
            images = letter.apply([whole[own] for own in picks], object)
            if not _holds_all(whole * factor.denominator, images * factor.numerator, budget):
                return False
    return True


def _holds_all(vertices: Vectors, points: Vectors, budget: Budget) -> bool:
    """Whether each point lies below a convex combination of the vertices. All are integers."""
    near_vertices, near_points = scaled(vertices, points)
    hull, one = Hull(near_vertices, budget), 2**_COEFFICIENT_BITS
    largest = vertices.max(axis=0)

    def covers(basis: Basis, rows: Indexes) -> Mask:
        if hull.taken:
            # Some point is outside, so the others no longer matter.
            return np.ones(len(rows), bool)
        inside = basis.gauges(near_points[rows]) <= 1 - _MARGIN / 4
        coefficients, _ = basis.combinations(near_points[rows[inside]])
        weights = np.ceil(coefficients * one).astype(np.int64).astype(object)
        shortfalls = np.maximum(points[rows[inside]] * one - weights @ vertices[basis.vertices], 0)
        # What falls short in an entry is made up with the vertex that is largest there. The division rounds up.
        more = -(-shortfalls // np.maximum(largest, 1))
        inside[inside] = (weights.sum(axis=1) + more.sum(axis=1) <= one) & (more * largest >= shortfalls).all(axis=1)
        return inside

    hull.sift(near_points, near_points, points, covers)
    return not hull.taken
