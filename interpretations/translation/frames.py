"""Names the call stacks of a machine by a bounded number of nodes.

One state may be called on one node by several call stacks, each of which gives its own copy of the output. A *frame* is
a set of states in which that cannot happen: from the call that enters the frame, at most one chain of calls leads to
each of them at each node. Where two chains would meet, the call enters a new frame and drops a pebble to tell which.
If they meet on a cycle of calls, the cycle is cut at the state where they do; it may be that no input goes round it.
A call stack is then given by a frame, its pebbles, and a state and a node.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations_with_replacement
from typing import NamedTuple

from automata.support.budget import Budget
from growth.digraphs import strong_components
from interpretations.inlining import renamed, some
from interpretations.machines.model import HEAD, MOVED, Machine
from interpretations.reachability import GraphStep, Location, Reachability, staying
from interpretations.simplification.definitions import Definitions
from msoc.logic import formulas as f
from msoc.logic.terms import Variable

# With more, formulas on that many nodes take longer to compile than formulas on sets.
_MOST_PEBBLES = 3
_MOST_COPIES_OF_STATES = 100
# The last pebble, on which a frame is entered.
ENTRY = Variable("e")
_OTHER = Variable("o")


class CallSite(NamedTuple):
    """The calls that are number `occurrence` in their rule, among those with this callee and move."""

    caller: int
    callee: int
    move: int
    occurrence: int


class Frame:
    """By state of the frame, `visits` says in ENTRY and HEAD where it is called. `inner` has the calls that leave it.

    The frame's pebble lies on the node that is called, or with `marks_caller` on the node that calls.
    """

    def __init__(self, pebbles: int, marks_caller: bool = False) -> None:
        self.pebbles = pebbles
        self.marks_caller = marks_caller
        self.visits: dict[int, f.Formula] = {}
        self.inner: dict[CallSite, Frame] = {}


def call_frames(
    machine: Machine, sites: Mapping[CallSite, f.Formula], start: f.Formula, definitions: Definitions, budget: Budget
) -> Frame | None:
    """The outermost frame. `sites` relate HEAD to MOVED. None if chains keep meeting, or too many frames arise."""
    try:
        return _Frames(machine, sites, definitions, budget).frame(Frame(0), 0, renamed(start, {HEAD: MOVED}))
    except _UnboundedError:
        return None


class _UnboundedError(Exception):
    pass


class _Frames:
    def __init__(
        self, machine: Machine, sites: Mapping[CallSite, f.Formula], definitions: Definitions, budget: Budget
    ) -> None:
        self._machine, self._sites, self._definitions = machine, sites, definitions
        self._room = _MOST_COPIES_OF_STATES + len(machine.states)
        self._into: dict[int, list[CallSite]] = {}
        callees: dict[int, list[int]] = {}
        for site in sites:
            self._into.setdefault(site.callee, []).append(site)
            callees.setdefault(site.caller, []).append(site.callee)
        # Callers first.
        self._groups = strong_components([0], lambda state: callees.get(state, ()), budget)[::-1]

    def frame(self, frame: Frame, first: int, entered: f.Formula) -> Frame:
        """Fills a frame that starts in the state `first`, at the node MOVED where `entered` holds."""
        for group in self._groups:
            entries = [site for state in group for site in self._into.get(state, ()) if site.caller in frame.visits]
            if not entries and first not in group:
                continue
            arrivals = [(site.callee, some([HEAD], frame.visits[site.caller], self._sites[site])) for site in entries]
            visits = frame.visits | self._visits(group, arrivals or [(first, entered)])
            if not any(self._meet(visits, self._into.get(state, [])) for state in group):
                frame.visits = visits
                self._room -= len(group)
            elif frame.pebbles == _MOST_PEBBLES or self._room < 0:
                raise _UnboundedError
            elif first in group:
                self._cut(frame, group, [(first, entered)])
            else:
                self._leave(frame, entries)
        return frame

    def _cut(self, frame: Frame, group: list[int], arrivals: list[tuple[int, f.Formula]]) -> None:
        """Starts a frame with a group in which chains meet. Where they do, the calls from other states leave it."""
        cut: list[CallSite] = []
        while True:
            visits = self._visits(group, arrivals, cut)
            kept = ([site for site in self._into.get(state, ()) if site not in cut] for state in group)
            if not (meeting := next((sites for sites in kept if self._meet(visits, sites)), None)):
                break
            if not (crossing := [site for site in meeting if site.caller != site.callee and site.caller in visits]):
                raise _UnboundedError
            cut += crossing
        frame.visits = visits
        self._room -= len(group)
        may_hold = self._definitions.engine.may_hold
        self._leave(frame, [site for site in cut if may_hold(visits[site.caller], self._sites[site])])

    def _leave(self, frame: Frame, sites: list[CallSite]) -> None:
        """Sites share a new frame if they call one state, and never on the same node."""
        for shared in self._classes(frame, sites):
            marks_caller = self._meet(frame.visits, shared)
            entered = renamed(self._sites[shared[0]], {HEAD: ENTRY}) if marks_caller else f.Atom("=", ENTRY, MOVED)
            inner = self.frame(Frame(frame.pebbles + 1, marks_caller), shared[0].callee, entered)
            frame.inner |= dict.fromkeys(shared, inner)

    def _classes(self, frame: Frame, sites: list[CallSite]) -> Iterator[list[CallSite]]:
        while sites:
            shared, others = sites[:1], list[CallSite]()
            for site in sites[1:]:
                fits = site.callee == shared[0].callee and not self._meet(frame.visits, [*shared, site])
                (shared if fits else others).append(site)
            yield shared
            sites = others

    def _visits(
        self, group: list[int], arrivals: list[tuple[int, f.Formula]], cut: Collection[CallSite] = ()
    ) -> dict[int, f.Formula]:
        origin = Location("start", 0)
        locations = {state: Location(self._machine.states[state], 1) for state in group}
        ends = {state: location.copy() for state, location in locations.items()}
        steps = [GraphStep(origin, locations[state], formula) for state, formula in arrivals]
        for state, location in locations.items():
            within = (site for site in self._into.get(state, ()) if site.caller in locations and site not in cut)
            steps += (GraphStep(locations[site.caller], location, self._sites[site]) for site in within)
            steps.append(staying(location, ends[state]))
        named = self._definitions.named
        paths = Reachability(steps, locations.values(), named)
        return {
            state: named(f"{end.name}_visits", renamed(paths.leads(origin, end), {MOVED: HEAD}))
            for state, end in ends.items()
        }

    def _meet(self, visits: Mapping[int, f.Formula], sites: list[CallSite]) -> bool:
        """Whether two different calls from visited nodes, at these sites, can go to one node."""
        calls = [visits[site.caller] & self._sites[site] for site in sites if site.caller in visits]
        for one, other in combinations_with_replacement(calls, 2):
            apart = ~f.Atom("=", HEAD, _OTHER) if one is other else f.TRUE
            if self._definitions.engine.may_hold(one, renamed(other, {HEAD: _OTHER}), apart):
                return True
        return False
