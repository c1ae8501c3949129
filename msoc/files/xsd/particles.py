"""The automaton of an XML Schema's content model, with its occurrence bounds and xs:all groups.

A state is a set of *continuations*: what is left to read, as a stack of particles with how often each has occurred. In
`(a{0,3}, b)`, after one a it is "a, which has occurred once; then b". Bounds are thus never written out.

Large bounds and large groups have too many states. Then there are two automata, one that allows too much and one that
allows too little: `a{0,5000}` lies between `a*` and `a{0,4}`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from automata.documents.schemas import Member
from automata.regular import DEAD, WordAutomaton
from automata.support.budget import poll
from automata.support.errors import LimitError

# The largest occurrence bound and the largest xs:all group that are kept exactly. If a content model then has too many
# states, the later pairs are tried.
EXACT = ((1000, 6), (10, 4), (1, 0))
MAX_STATES = 3000
_CLIPPED = 4
_MOST_CONTINUATIONS = 50 * MAX_STATES


@dataclass(frozen=True, eq=False)
class Particle:
    """One of the elements at these `places`, or a group of `parts`; from `least` to `most` times."""

    kind: Literal["element", "sequence", "choice", "all"]
    parts: tuple[Particle, ...] = ()
    places: tuple[int, ...] = ()
    least: int = 1
    most: int | None = 1


class Content(NamedTuple):
    """`narrower` is None if `automaton` is exact. `members` are those of an xs:all group that it only counts."""

    automaton: WordAutomaton
    narrower: WordAutomaton | None = None
    members: tuple[Member, ...] = ()
    has_false_loops: bool = False


# A particle and how often it has occurred. Within an xs:all group, the complement of the bits of the members that have.
_Frame = tuple[Particle, int]
_Continuation = tuple[_Frame, ...]


class _TooLargeError(Exception):
    pass


def content_of(model: Particle, what: str) -> Content:
    """`what` names the model if it is past the limit."""
    for bound, width in EXACT:
        try:
            wider = _bounded(model, bound, width, True, {})
            if wider is model:
                return Content(_Builder().automaton(model))
            automata = (_Builder().automaton(each) for each in (wider, _bounded(model, bound, width, False, {})))
            members = _members(model, width)
            return Content(next(automata), next(automata), members, not members)
        except _TooLargeError:
            continue
    raise LimitError(f"{what} is past the limit of {MAX_STATES:,} states", "DTD size")


def _members(model: Particle, width: int) -> tuple[Member, ...]:
    """An xs:all group is always a whole content model."""
    is_optional = False
    while model.kind != "all" and len(model.parts) == 1:
        model, is_optional = model.parts[0], is_optional or not model.least
    parts = model.parts if model.kind == "all" and len(model.parts) > width else ()
    return tuple(Member(part.places, bool(part.least and model.least and not is_optional)) for part in parts)


def _bounded(model: Particle, bound: int, width: int, is_wider: bool, known: dict[Particle, Particle]) -> Particle:
    """Without larger bounds and groups. It is the same object if it has none."""
    if model not in known:
        parts = tuple(_bounded(part, bound, width, is_wider, known) for part in model.parts)
        kind, least, most = model.kind, model.least, model.most
        if kind == "all" and len(parts) > width:
            kind, parts = "choice", _in_any_order(parts) if is_wider else _in_two_orders(parts)
        if is_wider:
            least, most = min(least, bound), None if most is None or most > bound else most
        elif least > bound:
            kind, parts, least, most = "choice", (), 1, 1
        elif most is not None and most > bound:
            most = max(least, min(_CLIPPED, bound))
        is_same = (kind, parts, least, most) == (model.kind, model.parts, model.least, model.most)
        known[model] = model if is_same else Particle(kind, parts, model.places, least, most)
    return known[model]


def _in_any_order(members: Sequence[Particle]) -> tuple[Particle, ...]:
    """They may also repeat, but there are no more of them than the group has."""
    places = tuple(place for member in members if member.most for place in member.places)
    return (Particle("element", (), places, sum(member.least for member in members), len(members)),)


def _in_two_orders(members: tuple[Particle, ...]) -> tuple[Particle, ...]:
    """So any two of them can come either way round."""
    return Particle("sequence", members), Particle("sequence", members[::-1])


class _Builder:
    def __init__(self) -> None:
        self._nullable: dict[Particle, bool] = {}
        self._firsts: dict[Particle, list[tuple[Particle, _Continuation]]] = {}
        self._work = 0

    def automaton(self, model: Particle) -> WordAutomaton:
        start = frozenset([((model, 0),)])
        order, numbers = [frozenset[_Continuation](), start], {frozenset[_Continuation](): DEAD, start: 1}
        rows: list[dict[int, int]] = []
        for state in order:
            poll()
            by_leaf: dict[Particle, set[_Continuation]] = {}
            for continuation in state:
                for leaf, rest in self._steps(continuation):
                    by_leaf.setdefault(leaf, set()).add(rest)
            by_place: dict[int, frozenset[_Continuation]] = {}
            for leaf, rests in by_leaf.items():
                own = frozenset(rests)
                by_place.update({place: by_place[place] | own if place in by_place else own for place in leaf.places})
            rows.append({})
            for place in sorted(by_place):
                rows[-1][place] = numbers.setdefault(by_place[place], len(order))
                order += [by_place[place]] * (rows[-1][place] == len(order))
            if len(order) > MAX_STATES:
                raise _TooLargeError
        cuts = sorted({0, *(place + after for row in rows for place in row for after in (0, 1))})
        accepting = (number for number, state in enumerate(order) if any(map(self._may_end, state)))
        moves = tuple(tuple(row.get(cut, DEAD) for cut in cuts) for row in rows)
        return WordAutomaton(tuple(cuts), moves, frozenset(accepting), frozenset([DEAD]))

    def _steps(self, continuation: _Continuation) -> Iterator[tuple[Particle, _Continuation]]:
        """The elements that may come next, each with what is left after it."""
        for at, frame in enumerate(continuation):
            particle, count = frame
            rest = continuation[at + 1 :]
            if count < 0:
                yield from ((leaf, (*inner, *rest)) for leaf, inner in self._in_all(particle, ~count))
            elif particle.most is None or count < particle.most:
                count = min(count + 1, particle.least) if particle.most is None else count + 1
                again = ((particle, count),) if count != particle.most else ()
                yield from ((leaf, (*inner, *again, *rest)) for leaf, inner in self._first(particle))
            self._spend(1)
            if not self._is_done(frame):
                return

    def _first(self, particle: Particle) -> list[tuple[Particle, _Continuation]]:
        """The steps of one occurrence."""
        if particle not in self._firsts:
            found: list[tuple[Particle, _Continuation]] = [(particle, ())]
            if particle.kind == "sequence":
                found = list(self._steps(tuple((part, 0) for part in particle.parts)))
            elif particle.kind == "choice":
                found = [step for part in particle.parts for step in self._steps(((part, 0),))]
            elif particle.kind == "all":
                found = list(self._in_all(particle, 0))
            self._firsts[particle] = found = list(dict.fromkeys(found))
            self._spend(len(found))
        return self._firsts[particle]

    def _in_all(self, group: Particle, seen: int) -> Iterator[tuple[Particle, _Continuation]]:
        for at, member in enumerate(group.parts):
            if not seen >> at & 1 and member.most:
                yield member, ((group, ~(seen | 1 << at)),)

    def _may_end(self, continuation: _Continuation) -> bool:
        return all(map(self._is_done, continuation))

    def _is_done(self, frame: _Frame) -> bool:
        particle, count = frame
        if count < 0:
            return all(~count >> at & 1 or not member.least for at, member in enumerate(particle.parts))
        if particle not in self._nullable:
            parts = (self._is_done((part, 0)) for part in particle.parts)
            self._nullable[particle] = particle.kind != "element" and (any if particle.kind == "choice" else all)(parts)
        return count >= particle.least or self._nullable[particle]

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_CONTINUATIONS:
            raise _TooLargeError
