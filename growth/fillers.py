"""Removes from a witness on unranked trees the nodes that it does not need.

The analysis works on first-child, next-sibling encodings, where a hole must hold something and where nesting is no
dearer than repeating. So it may find `r(other(a, _)^n[other])` where `r(a^n)` will do. Copies are put side by side, and
a node is dropped or gives way to its children, if the automaton still proves the degree on what is left.

The proof is the barbell's. Say that a context leads from a state q to itself and to p, and from p to p. Then n copies
of it have n runs from q to p, one for each copy at which the run changes to p. The automaton is deterministic, so these
are n different markings. Without a filler the innermost copy has other states than the rest, so it is looked at apart.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import cache
from itertools import chain
from typing import NamedTuple

from _msoc_kernel import dfa
from _msoc_kernel import queries as kernel
from automata.counting import Counting
from automata.encoding import HAS_LEFT, HAS_RIGHT, SHAPES
from automata.marked import MarkedAutomaton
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


def without_fillers(
    growth: QueryGrowth, admits: Callable[[Tree], bool], compiled: Callable[[], MarkedAutomaton | None]
) -> QueryGrowth:
    """The same answer with a plainer witness. `admits` tells whether a tree is an input.

    It is asked about the tree with no copies, of which the proof says nothing. If that was an input, it stays one.
    The answer's own automaton may be pruned to its witness, so `compiled` gives the query's, if that is cheap.
    """
    pattern, degree = growth.encoded.witness, growth.degree
    is_unranked = isinstance(growth.counting.automaton.structure, UnrankedTrees)
    if not is_unranked or pattern is None or not isinstance(degree, int) or not degree or pattern.size() > _MOST_NODES:
        return growth
    with step("shortening the witness") as budget:
        own = counting = growth.counting
        if (whole := compiled()) and whole is not own.automaton and whole.names == own.automaton.names:
            counting = larger if (larger := Counting(whole, own.given)).given == own.given else own
        term = _term_of(pattern, lambda letter: counting._classes.class_of(own._classes.member(letter)))
        counting = _SiblingCounting(counting)
        was_input = cache(lambda: admits(decoded(own, pattern).pump(0)))
        for shorter in reversed(_shortened(term, degree, counting, budget)):
            found = copy(growth)
            found.counting, found.encoded = counting, growth.encoded._replace(witness=(encoded := _pattern_of(shorter)))
            found.witness = decoded(counting, encoded)
            if admits(found.witness.pump(0)) or not was_input():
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


def _shortened(term: _Term, degree: int, counting: Counting, budget: Budget) -> list[_Term]:
    """Ever plainer terms that have the degree."""
    once, often = _Proof(counting, budget, True), _Proof(counting, budget, False)
    other = counting._classes.class_of([False] * (counting.automaton.structure.letter_bits + len(counting.given)))
    found = [term]
    with suppress(_OutOfStepsError):
        while True:
            candidates = chain(_wider(found[-1], other), _smaller(found[-1]))
            proved = (each for each in candidates if each and once.shows(each, 0) and often.shows(each, degree))
            if not (plainer := next(proved, None)):
                break
            found.append(plainer)
    return found[1:]


def _wider(term: _Term | None, other: int) -> Iterator[_Term]:
    """With the copies of one context side by side, perhaps under a new node. `other` is a letter for that."""
    if term is None or term.letter == _HOLE:
        return
    letter, left, right = term
    if letter == _PUMP and left and not _is_wide(left):
        for filling in dict.fromkeys([None, right if _is_plain(right) else None]):
            row = _Term(_PUMP, _with_last(_filled(left, filling), _Term(_HOLE)), right)
            yield from (row, _Term(other, row), _Term(left.letter, row))
    yield from (term._replace(left=each) for each in _wider(left, other))
    yield from (term._replace(right=each) for each in _wider(right, other))


def _filled(context: _Term | None, filling: _Term | None) -> _Term | None:
    if context is None or context.letter == _HOLE:
        return context and filling
    return _Term(context.letter, _filled(context.left, filling), _filled(context.right, filling))


def _with_last(hedge: _Term | None, last: _Term) -> _Term:
    return hedge._replace(right=_with_last(hedge.right, last)) if hedge else last


def _smaller(term: _Term | None) -> Iterator[_Term | None]:
    """With one node gone, and perhaps its children. Only repeated siblings may have nothing after them."""
    if term is None or term.letter == _HOLE:
        return
    letter, left, right = term
    if letter != _PUMP and _is_plain(left):
        yield right
    if letter != _PUMP and left and (not right or _is_plain(left)):
        yield _with_last(left, right) if right else left
    for each in _smaller(left):
        if letter != _PUMP or (each and each.letter != _HOLE and (right or _is_wide(each))):
            yield term._replace(left=each)
    yield from (term._replace(right=each) for each in _smaller(right) if each or letter != _PUMP or _is_wide(left))


def _is_plain(term: _Term | None) -> bool:
    return term is None or (term.letter >= 0 and _is_plain(term.left) and _is_plain(term.right))


def _is_wide(context: _Term | None) -> bool:
    """Whether its hole is a sibling of its first node."""
    return context is not None and (context.letter == _HOLE or _is_wide(context.right))


class _Proof:
    """For one copy of each context, or else for any larger number."""

    def __init__(self, counting: Counting, budget: Budget, is_once: bool) -> None:
        self._is_once = is_once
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
        def after(state: int) -> _Degrees:
            return self._reached(term.left, state)

        for start, degree in self._reached(term.right, None).items():
            if self._is_once:
                yield from ((state, 0) for state in after(start))
                continue
            # By each state with a loop that two copies reach, the states that they pass on the way.
            ways: dict[int, set[int]] = {}
            for first in after(start):
                for second in after(first):
                    ways.setdefault(second, set()).update([first] * (second in after(second)))
            for p in filter(ways.get, ways):
                has_barbell = len(ways[p]) > 1 and any(q != p and p in after(q) and ways[q] & ways[p] for q in ways)
                yield p, degree + has_barbell


def _term_of(pattern: Pattern, renamed: Callable[[int], int]) -> _Term:
    terms: list[_Term] = []
    for kind, symbol, children in pattern.nodes:
        below = [terms[child] for child in children]
        if kind == "letter":
            letter, shape = divmod(int(symbol), SHAPES)
            terms.append(
                _Term(renamed(letter), below[0] if shape & HAS_LEFT else None, below[-1] if shape & HAS_RIGHT else None)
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
