"""The *hull* of some vectors: all that lies below a convex combination of them. Linear programs tell what is inside.

The *gauge* of a point is the least sum of coefficients with which a combination of the vertices lies above it. So the
hull is where the gauge is at most 1. With the vertices (4, 0) and (0, 4), the point (1, 2) has the gauge 1/4 + 2/4.

The solver only proposes coefficients. A gauge that is computed from them is an upper bound, however poor they are.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

import highspy
import numpy as np
from numpy.typing import NDArray

from automata.support.budget import Budget
from growth.bases.maps import Indexes, Vectors

Mask = NDArray[np.bool_]

# Far above the rounding error of a gauge, whose sums have no negative term.
ROUNDING = 1e-10


class Basis:
    """The vertices that one optimal solution combines, and the entries in which that combination meets its point.

    It is optimal for a whole cone of points, so one linear program settles many.
    """

    def __init__(self, hull: Hull, vertices: Indexes, entries: Indexes) -> None:
        self.vertices = vertices
        self.entries = entries
        self._hull = hull
        self._vectors = hull.vertices[vertices]
        try:
            self._inverse = np.linalg.inv(self._vectors[:, entries])
        except np.linalg.LinAlgError:
            self._inverse = np.zeros((len(entries), len(vertices)))

    def combinations(self, points: Vectors) -> tuple[Vectors, Vectors]:
        """For each point, the coefficients of our vertices, and what they fall short by in each entry."""
        coefficients = np.maximum(points[:, self.entries] @ self._inverse, 0)
        return coefficients, np.maximum(points - coefficients @ self._vectors, 0)

    def gauges(self, points: Vectors) -> Vectors:
        """Upper bounds. A shortfall is made up with the vertex that is largest in that entry."""
        coefficients, shortfalls = self.combinations(points)
        return np.asarray(coefficients @ np.ones(len(self.vertices)) + shortfalls @ self._hull.reciprocals)


class Hull:
    """Its vectors must be `scaled`, since the solver's tolerances are absolute."""

    def __init__(self, vertices: Vectors, budget: Budget) -> None:
        dimension = vertices.shape[1]
        self._budget = budget
        self._entries = np.arange(dimension, dtype=np.int32)
        self._unbounded = np.full(dimension, highspy.kHighsInf)
        # Its stubs lack some of its methods.
        self._solver = cast("Any", highspy).Highs()
        for option, value in _OPTIONS.items():
            self._solver.setOptionValue(option, value)
        self._solver.addRows(dimension, np.zeros(dimension), self._unbounded, 0, self._entries * 0, [], [])
        self.vertices = vertices[:0]
        # The rows that `sift` has added to them, in order.
        self.taken: list[int] = []
        self._add(vertices)

    def sift(
        self, points: Vectors, vertices: Vectors, exact: Vectors, covers: Callable[[Basis, Indexes], Mask]
    ) -> None:
        """Takes in points until the others are inside. This is Clarkson's algorithm.

        A point is taken in as its row of `vertices`, and is compared with other points by its row of `exact`. `covers`
        says which of some rows a basis proves to be inside.
        """
        remaining = np.argsort(-points.sum(axis=1), kind="stable")

        def take(reaches: Vectors) -> Indexes:
            """The point that reaches furthest in a direction is a vertex of the final hull. Ties go to the largest."""
            self._budget.poll()
            row = int(remaining[np.argmax(reaches)])
            self.taken.append(row)
            self._add(vertices[row : row + 1])
            return np.compress(_exceeds(exact.take(remaining, axis=0), exact[row]), remaining)

        # After this, each linear program has a solution.
        for entry in range(points.shape[1]):
            if (reaches := points[remaining, entry]).max(initial=0) > self.vertices[:, entry].max(initial=0):
                remaining = take(reaches)
        while len(remaining):
            first, basis = remaining[0], self.basis(points[remaining[0]])
            remaining = remaining[~covers(basis, remaining)]
            if len(remaining) and remaining[0] == first:
                remaining = take(points.take(remaining, axis=0) @ np.array(self._solver.getSolution().row_dual))

    def basis(self, point: Vectors) -> Basis:
        self._budget.poll()
        self._solver.changeRowsBounds(len(point), self._entries, point, self._unbounded)
        self._solver.run()
        status, basic = self._solver.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            basic = -1 - self._entries
        # The solver numbers the slack of entry i as -1 - i.
        is_tight = np.ones(len(point), bool)
        is_tight[-1 - basic[basic < 0]] = False
        return Basis(self, basic[basic >= 0], np.flatnonzero(is_tight))

    def _add(self, vertices: Vectors) -> None:
        for vertex in vertices:
            entries = np.flatnonzero(vertex).astype(np.int32)
            self._solver.addCol(1.0, 0.0, highspy.kHighsInf, len(entries), entries, vertex[entries])
        self.vertices = np.concatenate([self.vertices, vertices])
        self.reciprocals = 1 / np.maximum(self.vertices.max(axis=0, initial=0), _TINY)


def _exceeds(vectors: Vectors, bound: Vectors) -> Mask:
    """The rows that are above the bound in some entry. NumPy is slow to reduce short rows, but quick to multiply."""
    return np.asarray((vectors > bound).astype(np.float32) @ np.ones(len(bound), np.float32) > 0)


_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_TINY = 1e-300


def scaled(*groups: Vectors) -> list[Vectors]:
    """As floats, with each entry divided by its largest value in all the groups. What is positive stays so."""
    largest = np.max([group.max(axis=0, initial=0) for group in groups], axis=0)
    largest[largest == 0] = 1
    return [np.maximum((group / largest).astype(float), _TINY * (group > 0)) for group in groups]
