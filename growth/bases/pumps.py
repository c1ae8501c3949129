"""Lower bounds on the base, from contexts that can be pumped.

A context is a linear map from the vector in its hole to the vector at its root. If its matrix has the spectral radius r
and it has s nodes, then n copies multiply the value by about r^n, so the base is at least r^(1/s). For matchings in a
path, one node has the matrix ((1, 1), (1, 0)), and that gives the golden ratio.

Floats only choose the context. The proof is a vector v ≥ 0 with M v ≥ r v, in exact arithmetic (Collatz and Wielandt).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from automata.support.budget import Budget
from growth.bases.bounds import MOST_CONTEXT_NODES, root_from_below
from growth.bases.maps import BATCH, LetterMap, Maps, Vectors
from growth.digraphs import shortest_path, strong_components
from growth.patterns import Pattern
from growth.skeletons import Skeleton

_SQUARINGS = 60


class Sample:
    """A tree whose vector is `direction` times e^`logarithm`. `size` leaves the helpers out."""

    def __init__(self, letter: LetterMap, children: Sequence[Sample]) -> None:
        self.letter, self.children = letter, children
        self.size: int = letter.size + sum(child.size for child in children)
        (vector,) = letter.apply([child.direction[np.newaxis] for child in children], float)
        largest = vector.max() or 1.0
        self.direction: Vectors = vector / largest
        self.logarithm: float = math.log(largest) + sum(child.logarithm for child in children)
        self._matrices: dict[int, Vectors] = {}

    def matrix(self, place: int) -> Vectors:
        """Of the root as a context with a hole at this place, and the direction of its other child."""
        if place not in self._matrices:
            arguments = [child.direction for child in self.children]
            arguments[place] = np.eye(self.letter.dimension)
            self._matrices[place] = self.letter.times(place, arguments)
        return self._matrices[place]


# The nodes from a context's root down to its hole, each with the place at which the way goes on.
Spine = tuple[tuple[Sample, int], ...]


class Pump(NamedTuple):
    """The trees of `witness` prove that the base is at least `base`."""

    base: Decimal
    witness: Pattern


class Pumps:
    """Only a bound that is larger by the factor `gain` replaces the `best`, so that the witness stays small."""

    def __init__(self, maps: Maps, first: Pump, digits: int, gain: float, budget: Budget) -> None:
        self.best = first
        self._maps = maps
        self._digits = digits
        self._gain = gain
        self._budget = budget
        self._skeleton = Skeleton.of(maps.automaton, budget)

    def try_contexts(self, samples: Sequence[Sample], each: int) -> None:
        """Those that `each` of the highest nodes of each sample leave when they are cut out."""
        whole = (sample for sample in samples if not self._is_tail(sample))
        contexts = (context for sample in whole for context in islice(self._contexts(sample), each))
        best, least = None, math.log(float(self.best.base) * self._gain)
        while batch := list(islice(contexts, max(BATCH // self._maps.dimension**2, 1))):
            radii = abs(np.linalg.eigvals(np.array([matrix for *_, matrix in batch]))).max(axis=1)
            for (spine, size, logarithm, _), radius in zip(batch, radii, strict=True):
                if radius > 0 and size and (rate := (math.log(radius) + logarithm) / size) > least:
                    best, least = spine, rate + math.log(self._gain)
        if best and (pump := self._proved(best)) and pump.base > self.best.base:
            self.best = pump

    def _contexts(self, sample: Sample) -> Iterator[tuple[Spine, int, float, Vectors]]:
        """Shallow holes first. Each context comes with its size, and its matrix as a logarithm and a direction."""
        pending: list[tuple[Sample, Spine, float, Vectors]] = [(sample, (), 0, np.eye(self._maps.dimension))]
        for node, above, logarithm, matrix in pending:
            self._budget.poll()
            for place, child in enumerate(node.children):
                product = matrix @ node.matrix(place)
                if (largest := product.max()) > 0 and sample.size - child.size <= MOST_CONTEXT_NODES:
                    sides = sum(own.logarithm for own in node.children) - child.logarithm
                    pending.append(
                        (child, (*above, (node, place)), logarithm + math.log(largest) + sides, product / largest)
                    )
                    if not self._is_tail(child):
                        yield pending[-1][1], sample.size - child.size, *pending[-1][2:]

    def _is_tail(self, sample: Sample) -> bool:
        """Whether it stands for several children of one node, and so can be neither a context nor what fills one."""
        return sample.letter.rank == 2 and not sample.letter.size

    def _proved(self, spine: Spine) -> Pump | None:
        builder, context = self._skeleton.builder, self._skeleton.builder.hole()
        matrix, size = np.eye(self._maps.dimension, dtype=int).astype(object), 0
        sides = self._exactly([side for node, place in spine for own, side in enumerate(node.children) if own != place])
        for node, place in reversed(spine):
            self._budget.poll()
            below = [(context, matrix) if own == place else sides[side] for own, side in enumerate(node.children)]
            context = builder.letter(node.letter.name, [tree for tree, _ in below])
            matrix = node.letter.times(place, [vector for _, vector in below])
            size += node.size - node.children[place].size
        return pump_of(self._maps, self._skeleton, context, matrix, size, self._digits)

    def _exactly(self, samples: Sequence[Sample]) -> dict[Sample, tuple[int, Vectors]]:
        """The trees of these samples, and their vectors in integers."""
        known: dict[Sample, tuple[int, Vectors]] = {}
        for (sample,) in strong_components(samples, lambda sample: sample.children, self._budget):
            below = [known[child] for child in sample.children]
            (vector,) = sample.letter.apply([vector[np.newaxis] for _, vector in below], object)
            known[sample] = self._skeleton.builder.letter(sample.letter.name, [tree for tree, _ in below]), vector
        return known


def pump_of(maps: Maps, skeleton: Skeleton, context: int, matrix: Vectors, size: int, digits: int) -> Pump | None:
    """For a context with this exact matrix and size. None if no run on it, or on a power of it, is a cycle."""
    budget, builder = skeleton.budget, skeleton.builder

    def successors(state: int) -> list[int]:
        return list(map(int, np.flatnonzero(matrix[state])))

    blocks = strong_components(range(len(matrix)), successors, budget)
    radius, block = max((_radius_from_below(matrix[np.ix_(block, block)], budget), block) for block in blocks)
    if not radius:
        return None
    # The context may permute the states of the block. Then only a power of it leads from a state back to itself.
    state = max(block, key=lambda own: matrix[own, own] > 0)
    back = shortest_path(successors(state), lambda own: enumerate(successors(own)), state.__eq__, budget)
    assert back
    power, once = context, builder.build(context)
    for _ in back[0]:
        power = skeleton.grafted(once, hole=power)
    witness = skeleton.around(skeleton.path(maps.automaton.final, state), builder.pump(power, skeleton.tree(state)))
    return Pump(root_from_below(radius, size, digits), maps.uncurried(builder.build(witness)))


def _radius_from_below(block: Vectors, budget: Budget) -> Fraction:
    """Of an irreducible matrix of integers. Adding the identity makes its powers converge even if it is periodic."""
    if len(block) == 1:
        return Fraction(block[0, 0])
    power = (block / block.max()).astype(float)
    power += abs(np.linalg.eigvals(power)).max() * np.eye(len(block))
    for _ in range(_SQUARINGS):
        budget.poll()
        power = power @ power / (power.max() ** 2 or 1)
    close = [Fraction(entry) for entry in power.sum(axis=1) / (power.max() or 1)]
    # Where the radius is an integer, simple fractions may give it exactly.
    simple = [(entry / (max(close) or 1)).limit_denominator(1000) for entry in close]
    ratios = (
        min((image / entry for image, entry in zip(block @ vector, vector, strict=True) if entry), default=Fraction())
        for vector in (np.array(close), np.array(simple))
    )
    return max(ratios)
