"""Decides whether two weighted tree automata have the same values, and finds a smallest tree on which they do not.

A tree has a *vector*: for each state of either automaton, the weight of the runs into it. The difference of the two
values is linear in that vector, and a node's vector is linear in that of each child. So the automata agree if the
difference is 0 on a basis of the span of all vectors, and a basis has at most one tree for each state (Seidl, "Deciding
equivalence of finite tree automata", SIAM J. Computing 19, 1990).

For example, c -> p and b(p) -> p [2] against c -> q, b(q) -> q and b(q) -> r, b(r) -> r [2], where all are final: the
vectors of c and b(c) are (1, 1, 0) and (2, 1, 1), and that of b(b(c)), which is (4, 1, 3), lies in their span. Both
have p - q - r = 0, so every tree has.

Values can have exponentially many digits, so all is computed modulo a prime of 90 bits, drawn from a hash of the
automata. A difference that is found is real. One is missed if the prime divides it, or a random choice below is
unlucky: unless its values have more than 2^40 digits, the odds are below 2^-40.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from hashlib import sha256
from heapq import heappop, heappush
from operator import mul
from random import Random
from typing import Any, NamedTuple

from automata.support.budget import Budget, step
from automata.trees import MAX_BUILT_NODES, Tree
from automata.weighted import WeightedAutomaton

EQUAL_MODULO = "modulo a large prime, so the odds of an error are below 2^-40"
_PRIME_BITS = 90
_PRIMALITY_ROUNDS = 40

# By state, the weights that are not 0.
_Vector = dict[int, int]
_Letter = tuple[str, int]


class Difference(NamedTuple):
    """The size of a smallest tree on which the values differ, and that tree unless it is too large to build."""

    size: int
    tree: Tree | None


def smallest_difference(
    left: WeightedAutomaton, right: WeightedAutomaton, uncounted: Collection[str] = ()
) -> Difference | None:
    """None if the values are equal on all trees. Nodes with `uncounted` letters add nothing to a tree's size."""
    with step("comparing the values") as budget:
        pair = _Pair(left.trimmed(), right.trimmed(), budget)
        return _smallest(pair, uncounted, budget) if _differs(pair) else None


class _Pair:
    """Both automata side by side, modulo the prime. The final weights of the second are negated."""

    def __init__(self, left: WeightedAutomaton, right: WeightedAutomaton, budget: Budget) -> None:
        self._budget = budget
        self.dimension = len(left.states) + len(right.states)
        self.random = Random(_digest(left) + _digest(right))
        self.prime = prime = _random_prime(self.random)
        # By letter, then by the state of each child in turn: the vector of the targets.
        self.tries: dict[_Letter, dict[int, Any]] = {}
        self._final = [0] * self.dimension
        for automaton, offset, sign in ((left, 0, 1), (right, len(left.states), -1)):
            for letter, children, target, weight in automaton.rules():
                budget.poll()
                node = self.tries.setdefault((letter, len(children)), {})
                for child in children:
                    node = node.setdefault(child + offset, {})
                node[target + offset] = (node.get(target + offset, 0) + weight) % prime
            for state, weight in automaton.final.items():
                self._final[state + offset] = sign * weight % prime

    def image(self, letter: _Letter, children: Sequence[_Vector]) -> _Vector:
        """The vector of a node, from those of its children."""
        self._budget.poll()
        prime, reached = self.prime, [(self.tries[letter], 1)]
        for child in children:
            reached = [(node[q], weight * child[q]) for node, weight in reached for q in node.keys() & child.keys()]
        sums: _Vector = {}
        for targets, weight in reached:
            for target, factor in targets.items():
                sums[target] = sums.get(target, 0) + weight * factor
        return {state: rest for state, total in sums.items() if (rest := total % prime)}

    def separates(self, vector: _Vector) -> bool:
        return bool(_dot(self._final, vector) % self.prime)


class _Span:
    """A subspace, by a basis in echelon form: each row is 1 at its *pivot*, and 0 before.

    A row is also *packed* into one integer, from its pivot on, so that adding a multiple of it is two operations. Each
    weight has a slot that is wide enough for a sum of products.
    """

    def __init__(self, pair: _Pair) -> None:
        self._prime, self._random, self._dimension = pair.prime, pair.random, pair.dimension
        self._slot_bytes = (2 * _PRIME_BITS + pair.dimension.bit_length()) // 8 + 1
        self._slot_bits = 8 * self._slot_bytes
        # Both are by pivot.
        self._rows: dict[int, _Vector] = {}
        self._packed_rows: dict[int, int] = {}

    def add(self, vector: _Vector) -> bool:
        """Returns whether the span has grown."""
        prime, mask, first = self._prime, (1 << self._slot_bits) - 1, min(vector, default=self._dimension)
        rest = self._packed(vector, first)
        for state in range(first, self._dimension):
            if weight := (rest & mask) % prime:
                if state not in self._rows:
                    self._rows[state] = row = self._unpacked(rest, state, pow(weight, -1, prime))
                    self._packed_rows[state] = self._packed(row, state)
                    return True
                rest += (prime - weight) * self._packed_rows[state]
            rest >>= self._slot_bits
        return False

    def random_member(self) -> _Vector:
        total = 0
        for state in reversed(range(self._dimension)):
            total = (total << self._slot_bits) + self._random.getrandbits(_PRIME_BITS) * self._packed_rows.get(state, 0)
        return self._unpacked(total, 0, 1)

    def random_normal(self) -> list[int]:
        """Its dot product with a vector is 0 if that is in the span, and otherwise almost surely not."""
        normal = [0] * self._dimension
        for state in reversed(range(self._dimension)):
            row = self._rows.get(state)
            normal[state] = -_dot(normal, row) % self._prime if row else self._random.getrandbits(_PRIME_BITS)
        return normal

    def _packed(self, vector: _Vector, first: int) -> int:
        slots = (vector.get(state, 0).to_bytes(self._slot_bytes, "little") for state in range(first, self._dimension))
        return int.from_bytes(b"".join(slots), "little")

    def _unpacked(self, packed: int, first: int, factor: int) -> _Vector:
        """The vector whose weights from the state `first` on are packed, times the factor."""
        width = self._slot_bytes
        slots = packed.to_bytes(width * (self._dimension - first), "little")
        weights = (int.from_bytes(slots[at : at + width], "little") for at in range(0, len(slots), width))
        return {state: rest for state, weight in enumerate(weights, first) if (rest := weight * factor % self._prime)}


def _differs(pair: _Pair) -> bool:
    """Closes the span under the letters. One tuple of random members stands for all the tuples of a basis.

    Before they are drawn anew, the members serve as long as they give new vectors, each of which replaces one of them.
    """
    span, rank = _Span(pair), max((rank for _, rank in pair.tries), default=0)
    has_grown = True
    while has_grown:
        has_grown, members = False, [span.random_member() for _ in range(rank)]
        for letter in pair.tries:
            while span.add(vector := pair.image(letter, members[: letter[1]])):
                if pair.separates(vector):
                    return True
                has_grown, members = True, [vector, *members[:-1]]
    return False


class _BasisTree(NamedTuple):
    """`children` are places in the basis."""

    size: int
    letter: _Letter
    children: tuple[int, ...]
    vector: _Vector


def _smallest(pair: _Pair, uncounted: Collection[str], budget: Budget) -> Difference | None:
    """Builds a basis of trees in the order of their sizes, each from earlier ones.

    That misses no smaller difference: a subtree outside the basis is a combination of members that are no larger, and
    one of those can take its place.
    """
    span, basis = _Span(pair), list[_BasisTree]()
    normal = span.random_normal()
    # A size, a letter, its children, the first child that is the latest of them, and the last that was advanced.
    queue: list[tuple[int, _Letter, tuple[int, ...], int, int]] = []

    def offer(letter: _Letter, children: tuple[int, ...], latest: int = 0, advanced: int = 0) -> None:
        size = (letter[0] not in uncounted) + sum(basis[child].size for child in children)
        heappush(queue, (size, letter, children, latest, advanced))

    for letter in pair.tries:
        if not letter[1]:
            offer(letter, ())
    while queue:
        size, letter, children, latest, advanced = heappop(queue)
        for place in range(advanced, len(children)):
            if children[place] + 1 + (place < latest) <= children[latest]:
                offer(letter, (*children[:place], children[place] + 1, *children[place + 1 :]), latest, place)
        vector = pair.image(letter, [basis[child].vector for child in children])
        if not _dot(normal, vector) % pair.prime:
            continue
        basis.append(_BasisTree(size, letter, children, vector))
        if pair.separates(vector):
            return Difference(size, Tree.from_preorder(_preorder(basis, budget)) if size <= MAX_BUILT_NODES else None)
        span.add(vector)
        normal, newest = span.random_normal(), len(basis) - 1
        for letter in pair.tries:
            for place in range(letter[1] if newest else min(letter[1], 1)):
                offer(letter, tuple(newest if at == place else 0 for at in range(letter[1])), place)
    return None


def _preorder(basis: list[_BasisTree], budget: Budget) -> Iterator[_Letter]:
    """The nodes of the last tree."""
    pending = basis[-1:]
    while pending:
        budget.poll()
        node = pending.pop()
        yield node.letter
        pending += (basis[child] for child in reversed(node.children))


def _dot(weights: list[int], vector: _Vector) -> int:
    return sum(map(mul, map(weights.__getitem__, vector), vector.values()))


def _digest(automaton: WeightedAutomaton) -> bytes:
    *arrays, weights = automaton.transitions
    numbers = [*weights, *automaton.final, *automaton.final.values()]
    return sha256(ascii((automaton.letters, arrays, list(map(hex, numbers)))).encode()).digest()


def _random_prime(random: Random) -> int:
    """Not a fixed one, for which automata could be written that it cannot tell apart, as 2^61 - 1 cannot 2^61 and 1."""
    while True:
        # For a number of the form 4k + 3, the test of Miller and Rabin is one power.
        number = random.getrandbits(_PRIME_BITS) | 1 << _PRIME_BITS - 1 | 3
        powers = (pow(random.randrange(2, number - 1), number // 2, number) for _ in range(_PRIMALITY_ROUNDS))
        if all(power in (1, number - 1) for power in powers):
            return number
