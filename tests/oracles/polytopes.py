"""Checks a printed polytope as a reader would: in fractions, with a simplex method of its own."""

from fractions import Fraction
from itertools import product
from math import prod


def is_inside(point, vertices):
    """Whether no direction u >= 0 has u . vertex <= 1 for all vertices and u . point > 1. Bland's rule."""
    if any(all(map(Fraction.__le__, point, vertex)) for vertex in vertices):
        return True
    # Each row reads: its basic variable is row[-1] minus the sum of row[j] times the j-th free variable.
    rows, goal = [[*vertex, Fraction(1)] for vertex in vertices], [*(-entry for entry in point), Fraction(0)]
    free, basic = list(range(len(point))), list(range(len(point), len(point) + len(vertices)))
    while entering := [j for j in range(len(point)) if goal[j] < 0]:
        j = min(entering, key=free.__getitem__)
        if not (limits := [(row[-1] / row[j], basic[i], i) for i, row in enumerate(rows) if row[j] > 0]):
            return False
        i = min(limits)[2]
        pivot = [(1 if k == j else entry) / rows[i][j] for k, entry in enumerate(rows[i])]
        *rows, goal = ([(k != j) * entry - row[j] * pivot[k] for k, entry in enumerate(row)] for row in [*rows, goal])
        rows[i], free[j], basic[i] = pivot, basic[i], free[j]
    return goal[-1] <= 1


def is_invariant(polytope):
    vertices, base = [list(map(Fraction, vertex)) for vertex in polytope["vertices"]], Fraction(polytope["base"])
    for letter, rank in {(letter, len(children)) for letter, children, _, _ in polytope["transitions"]}:
        for below in product(vertices, repeat=rank):
            image = [Fraction(0)] * len(polytope["final"])
            for name, children, target, weight in polytope["transitions"]:
                if (name, len(children)) == (letter, rank):
                    image[target] += weight * prod(vertex[child] for vertex, child in zip(below, children, strict=True))
            if not is_inside([entry / (1 if letter in polytope["helpers"] else base) for entry in image], vertices):
                return False
    return True
