"""Removes from a witness on unranked trees the nodes that it does not need.

The analysis works on first-child, next-sibling encodings, where a hole must hold something and where nesting is no
dearer than repeating. So it may find `r(other(a, _)^n[other])` where `r(a^n)` will do. A node is dropped, or gives way
to its children, if the automaton still proves the degree on what is left.

The proof is the barbell's. Say that a context leads from a state r to two states q and p, from q to both, and from p to
p. Then n >= 1 copies of it have n runs from r to p, one for each copy at which the run changes to p. The automaton is
deterministic, so these are n different markings.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from _msoc_kernel import dfa
from _msoc_kernel import queries as kernel
from automata.counting import Counting
from automata.encoding import HAS_LEFT, HAS_RIGHT, SHAPES
from automata.structures import UnrankedTrees
from automata.support.budget import Budget, step
from automata.trees import Tree
from growth.patterns import Builder, Pattern
from growth.queries import QueryGrowth, decoded

# A larger witness is left as it is, and so is the rest of one after that many steps of the automaton.
_MOST_NODES, _MOST_STEPS = 150, 100_000
_HOLE, _PUMP = -1, -2


class _Term(NamedTuple):
    """A letter with its first child and its next sibling; a hole; or a pump with its context and its argument."""

    letter: int
    left: _Term | None = None
    right: _Term | None = None


# For each state that a term reaches, a k such that it does so in at least n^k ways.
_Degrees = Mapping[int, int]


class _OutOfStepsError(Exception):
    pass


def without_fillers(growth: QueryGrowth, admits: Callable[[Tree], bool]) -> QueryGrowth:
    """The same answer with a witness that is no larger. `admits` tells whether a tree is an input.

    It is asked about the tree with no copies, of which the proof says nothing.
    """
    pattern, degree = growth.encoded.witness, growth.degree
    is_unranked = isinstance(growth.counting.automaton.structure, UnrankedTrees)
    if not is_unranked or pattern is None or not isinstance(degree, int) or not degree or pattern.size() > _MOST_NODES:
        return growth
    with step("shortening the witness") as budget:
        terms = _shortened(_term_of(pattern), degree, _Proof(growth.counting, budget))
        for term in filter(_has_one_root, reversed(terms)):
            found = copy(growth)
            found.counting = _SiblingCounting(growth.counting)
            found.encoded = growth.encoded._replace(witness=(encoded := _pattern_of(term)))
            found.witness = decoded(found.counting, encoded)
            if admits(found.witness.pump(0)):
                return found
    return growth


class _SiblingCounting(Counting):
    """Decodes trees of symbols that already have the user's shape."""

    def __init__(self, counting: Counting) -> None:
        vars(self).update(vars(counting))

    def decode_tree(self, symbols: Tree) -> tuple[Tree, dict[int, list[int]]]:
        meanings = list(map(self.decode, symbols.names))
        marked = {
            variable: [node for node, code in enumerate(symbols.codes) if variable in meanings[code][1]]
            for variable in sorted(self.given)
        }
        labels = (self.automaton.structure.label(meanings[code][0]) for code in symbols.codes)
        return Tree.from_preorder(zip(labels, symbols.arities, strict=True)), marked


def _shortened(term: _Term, degree: int, proof: _Proof) -> list[_Term]:
    """Ever smaller terms that have the degree."""
    found = [term]
    with suppress(_OutOfStepsError):
        while smaller := next((each for each in _smaller(found[-1]) if each and proof.shows(each, degree)), None):
            found.append(smaller)
    return found[1:]


def _smaller(term: _Term | None) -> Iterator[_Term | None]:
    """With one node gone, and perhaps its children. Only repeated siblings may have nothing after them."""
    if term is None or term.letter == _HOLE:
        return
    letter, left, right = term
    if letter != _PUMP and _is_plain(left):
        yield right
    if letter != _PUMP and left and not right:
        yield left
    if letter == _PUMP and left and left.letter >= 0 and not left.right and _is_wide(left.left):
        # The copies need not each have the node around them: one may hold them all.
        yield left._replace(left=term._replace(left=left.left)) if left.left != _Term(_HOLE) else right
    for each in _smaller(left):
        if letter != _PUMP or (each and each.letter != _HOLE and (right or _is_wide(each))):
            yield term._replace(left=each)
    yield from (term._replace(right=each) for each in _smaller(right) if each or letter != _PUMP or _is_wide(left))


def _has_one_root(term: _Term | None) -> bool:
    """Even with no copies."""
    while term and term.letter == _PUMP:
        term = term.right
    return term is not None and term.right is None


def _is_plain(term: _Term | None) -> bool:
    return term is None or (term.letter >= 0 and _is_plain(term.left) and _is_plain(term.right))


def _is_wide(context: _Term | None) -> bool:
    """Whether its hole is a sibling of its first node."""
    return context is not None and (context.letter == _HOLE or _is_wide(context.right))


class _Proof:
    def __init__(self, counting: Counting, budget: Budget) -> None:
        self._dfa, self._classes, self._budget = counting.automaton.dfa, counting._classes, budget
        self._known: dict[tuple[_Term, int | None], _Degrees] = {}
        self._steps = 0

    def shows(self, term: _Term, degree: int) -> bool:
        return any(
            own >= degree and kernel.accepts(self._dfa, state) for state, own in self._reached(term, None).items()
        )

    def _reached(self, term: _Term | None, hole: int | None) -> _Degrees:
        """With the state `hole` in the hole."""
        if term is None or term.letter == _HOLE:
            return {dfa.NONE if term is None or hole is None else hole: 0}
        if (term, hole) not in self._known:
            found: dict[int, int] = {}
            for state, degree in (self._pumped if term.letter == _PUMP else self._lettered)(term, hole):
                found[state] = max(degree, found.get(state, 0))
            self._known[term, hole] = found
        return self._known[term, hole]

    def _lettered(self, term: _Term, hole: int | None) -> Iterator[tuple[int, int]]:
        lefts, rights = (self._reached(side, None if _is_plain(side) else hole) for side in term[1:])
        self._steps += len(lefts) * len(rights)
        if self._steps > _MOST_STEPS:
            raise _OutOfStepsError
        for left, first in lefts.items():
            for right, second in rights.items():
                for state in kernel.successors(self._budget, self._dfa, self._classes, term.letter, left, right):
                    yield state, first + second

    def _pumped(self, term: _Term, _: int | None) -> Iterator[tuple[int, int]]:
        for start, degree in self._reached(term.right, None).items():
            loops = {q: after for q in self._reached(term.left, start) if q in (after := self._reached(term.left, q))}
            for p in loops:
                yield p, degree + any(q != p and p in after for q, after in loops.items())


def _term_of(pattern: Pattern) -> _Term:
    terms: list[_Term] = []
    for kind, symbol, children in pattern.nodes:
        below = [terms[child] for child in children]
        if kind == "letter":
            letter, shape = divmod(int(symbol), SHAPES)
            terms.append(
                _Term(letter, below[0] if shape & HAS_LEFT else None, below[-1] if shape & HAS_RIGHT else None)
            )
        else:
            terms.append(_Term(_PUMP if kind == "pump" else _HOLE, *below))
    return terms[-1]


def _pattern_of(whole: _Term) -> Pattern:
    """In the user's shape, with symbols as letters."""
    builder = Builder()

    def hedge(term: _Term | None) -> list[int]:
        if term is None:
            return []
        if term.letter == _HOLE:
            return [builder.hole()]
        if term.letter == _PUMP:
            return [builder.pump(joined(term.left), joined(term.right))]
        return [builder.letter(str(term.letter * SHAPES), hedge(term.left)), *hedge(term.right)]

    def joined(term: _Term | None) -> int:
        nodes = hedge(term)
        return nodes[0] if len(nodes) == 1 else builder.forest(nodes)

    return builder.build(joined(whole))
