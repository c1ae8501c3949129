"""Compiles a shared formula by induction: its automaton comes from those of its parts.

Where that blows up, three things can still help: a conjunct waits until the others can serve as its care set, a
projection is restricted to its care set, and a block of quantifiers is tried as it was written.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from _msoc_kernel import Budget
from automata.atoms import Atoms
from automata.structures import Structure
from automata.support.attempts import Alarm, optional
from automata.support.racing import Overtaken, Race, first_of
from automata.support.recursion import Recursive, unwind
from msoc.compiler.cache import Cache
from msoc.compiler.care import EVERYWHERE, Care
from msoc.compiler.costs import measured
from msoc.compiler.empty_word import WordLowering
from msoc.compiler.leaves import Leaves
from msoc.compiler.lowering import Lowering
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.options import Options
from msoc.compiler.projection import Projection
from msoc.compiler.restriction import Restriction
from msoc.compiler.schedule import conjoin_all
from msoc.compiler.shared import TRUE, Instance, Kind, Order, Places, SharedFormula, places_of
from msoc.compiler.temporal import Temporal
from msoc.compiler.track_order import TrackOrder
from msoc.logic.formulas import Formula


class Context:
    """The compiler's state that lasts from one formula to the next."""

    def __init__(self, structure: Structure, budget: Budget, options: Options) -> None:
        self.options = options
        atoms = Atoms(structure, budget)
        self.lowering = (WordLowering if structure.alphabet.is_words else Lowering)(structure, options)
        self.operations = Operations(atoms, budget, options)
        self.leaves = Leaves(atoms, self.operations)
        self.track_order = TrackOrder(options)
        self.temporal = (
            Temporal(self.lowering.table, self.operations, self.track_order.of)
            if structure.is_word and not structure.has_helpers
            else None
        )
        self.cache = Cache(options)
        self.local: dict[tuple[SharedFormula, bool, Order], Automaton] = {}


class _Block(NamedTuple):
    """What miniscoping made of a block of quantifiers, and its race against the block as written."""

    race: Race[Automaton]
    has_body_within: Callable[[int], bool]  # whether the body as written compiles within that work


class _Site(NamedTuple):
    """Where a subformula stands."""

    source: Formula  # the nearest written formula around it, for messages
    care: Care | None  # None to use no care set, here or below
    block: _Block | None = None  # `source`, if miniscoping rewrote it
    can_wait: bool = False  # whether a conjunction around it has conjuncts that were not tried yet
    is_direct: bool = False  # whether temporal formulas in it are compiled like any others


class _Postponed(Exception):
    """A projection has blown up, and should come after the conjuncts that might restrict it."""


class _RewritingFailed(Exception):
    """A projection that miniscoping made has blown up, and its block as written should become the favourite."""


class Induction:
    """One formula's compilation."""

    def __init__(self, context: Context, budget: Budget, whole: Formula) -> None:
        self._context = context
        self._operations = context.operations
        self._options = context.options
        self._budget = budget
        self._whole = whole
        self._restriction = Restriction(self._operations, budget, partial(self.automaton, care=None), self._is_cheap)
        self._projection = Projection(self._operations, budget, self._restriction)
        self._rivals = 0
        self._blown_up: set[SharedFormula] = set()
        # The blocks that are being compiled as written. A rival may start on one that the favourite has paused in.
        self._as_written: list[SharedFormula] = []

    def automaton(self, instance: Instance, places: Places, care: Care | None = EVERYWHERE) -> Automaton:
        """An automaton that is right wherever `care` holds, with its tracks in the order of `places`.

        With None, no care set is used for any subformula either.
        """
        return _unwind(self._instance(instance, places, _Site(self._whole, care)))

    def _instance(self, instance: Instance, places: Places, site: _Site) -> Recursive[Automaton]:
        self._budget.poll()
        shared, arguments, negated = instance
        if self._rivals:
            self._budget.tick(self._options.rival_work_per_variable * (len(arguments) + 1))
        order = tuple(sorted(range(len(arguments)), key=lambda variable: places[arguments[variable]]))
        source, care, block, can_wait, is_direct = site
        if shared.source is not None:
            source, block = shared.source, None
        if shared.anchors:
            return self._local(shared, negated, order, source).renamed(arguments)

        care = care and care.inside(instance)
        site = _Site(source, care, block, can_wait, is_direct)
        cache = self._context.cache
        assumed = self._condition(care) if cache.has_only_restricted(shared) else TRUE
        if (built := cache.get(shared, assumed)) is None:
            uses = self._restriction.uses
            built = yield self._raced(shared, order, site)
            assumed = TRUE if uses == self._restriction.uses else self._condition(care)
            cache.put(shared, assumed, None, built)
        self._restriction.uses += assumed != TRUE
        tracks = tuple(variable for variable in order if variable in built.tracks)
        if (automaton := built if tracks == built.tracks else cache.get(shared, assumed, tracks)) is None:
            automaton = measured(source, self._operations.rearranged, self._budget, built, tracks)
            cache.put(shared, assumed, tracks, automaton)
        result = self._shrunk(automaton, order, site).renamed(arguments)
        return ~result if negated else result

    def _local(self, shared: SharedFormula, negated: bool, order: Order, source: Formula) -> Automaton:
        """Each sign has its own one-state automaton. Complementing one would need the anchor to be a singleton."""
        key, local = (shared, negated, order), self._context.local
        if key not in local:
            condition, anchor = Instance(shared, tuple(range(len(order))), negated), min(shared.anchors)
            local[key] = measured(source, self._context.leaves.local, self._budget, condition, anchor, order)
        return local[key]

    def _raced(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        """The result of miniscoping races against the block as written, so rewriting never causes a blow-up.

        The race covers only the formulas that miniscoping made. Written subformulas are needed on both sides.
        """
        miniscoping = self._context.lowering.miniscoping
        if not miniscoping.has_rewritten(shared) or shared in self._as_written:
            return (yield from self._built(shared, order, site))

        def as_written(can_wait: bool = False) -> Automaton | None:
            if (written := miniscoping.as_written(shared)) is None:
                return None
            self._as_written.append(shared)
            try:
                return self._rival(self._instance(written, places_of(order), site._replace(can_wait=can_wait)))
            finally:
                self._as_written.remove(shared)

        def rewritten() -> Automaton:
            return self._rival(self._built(shared, order, site._replace(can_wait=False)))

        def has_body_within(work: int) -> bool:
            """If so, undoing miniscoping loses little: what was moved out must be multiplied in anyway."""
            if (written := miniscoping.as_written(shared)) is None:
                return False
            _, body, extended = self._nested(written.shared, tuple(map(written.arguments.index, order)))
            call = self._instance(
                body, places_of(extended), _Site(site.source, site.care and site.care.inside(written))
            )
            return optional(self._budget, work, partial(self._rival, call)) is not None

        block = _Block(Race[Automaton](self._budget, self._options.pace(), as_written), has_body_within)
        try:
            return (yield from self._built(shared, order, site._replace(block=block)))
        except Overtaken as overtaken:
            if overtaken.race is not block.race:
                raise
            winner: Automaton = overtaken.result
            return winner
        except _RewritingFailed:
            pass
        return first_of(self._budget, self._options.pace(), partial(as_written, site.can_wait), rewritten)

    def _rival(self, call: Recursive[Automaton]) -> Automaton:
        """Runs one side of a race. If it does not finish, the care sets that it used are forgotten."""
        uses = self._restriction.uses
        self._rivals += 1
        try:
            return _unwind(call)
        except Exception:
            self._restriction.uses = uses
            raise
        finally:
            self._rivals -= 1

    def _built(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        if shared.kind is Kind.EXISTS:
            return self._in_layers(shared, order, site) or (yield from self._exists(shared, order, site))
        if shared.kind is Kind.AND:
            return (yield from self._conjunction(shared.parts, order, site))
        if shared.kind is not Kind.IFF:
            return measured(site.source, self._context.leaves.atom, self._budget, shared)
        places = places_of(order)
        left = yield self._instance(shared.parts[0], places, site)
        right = yield self._instance(shared.parts[1], places, site)
        return _run(site, partial(measured, site.source, self._operations.equate, self._budget, left, right, places))

    def _in_layers(self, shared: SharedFormula, order: Order, site: _Site) -> Automaton | None:
        """None unless the formula is a deep temporal one.

        Either way can be exponentially better. Layers miss that one subformula implies another, as in
        `p U (q U r)`, and the direct construction misses the Boolean laws, as in `(p U q) U r`.
        """
        temporal, budget, options = self._context.temporal, self._budget, self._options
        if temporal is None or site.is_direct or shared.temporal_depth < options.temporal_depth:
            return None

        def compile_layer(instance: Instance, places: Places) -> Automaton | None:
            call = self._instance(instance, places, _Site(site.source, None, is_direct=True))
            return optional(budget, options.layer_work, partial(_unwind, call))

        def directly() -> Automaton:
            return self._rival(self._exists(shared, order, _Site(site.source, site.care, is_direct=True)))

        if (operation := temporal.plan(budget, shared, order, compile_layer)) is None:
            return None
        even = options.pace(options.layers_share)
        in_layers = partial(measured, site.source, operation)
        return optional(budget, options.direct_work, directly) or first_of(budget, even, in_layers, directly)

    def _exists(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        bound, body = len(order), shared.parts[0]
        if bound in body.anchors():
            return ~measured(site.source, self._context.leaves.local, self._budget, ~body, bound, order)
        variables, body, extended = self._nested(shared, order)
        places = places_of(extended)
        operand = yield self._instance(body, places, site)

        body_work = self._options.written_body_work

        def on_blow_up() -> int:
            nonlocal body_work
            self._blown_up.add(shared)
            if site.can_wait:
                raise _Postponed
            if site.block and site.block.has_body_within(body_work):
                raise _RewritingFailed
            body_work *= 2
            return self._options.favourite_share * body_work

        def project() -> Automaton:
            work = self._options.blow_up_work + self._options.projection_work_per_size * operand.dfa.size
            with Alarm(self._budget, 0 if shared in self._blown_up else work, on_blow_up):
                return self._projection.result(
                    operand, variables, places, site.source, lambda: self._condition(site.care)
                )

        return _run(site, project)

    def _nested(self, shared: SharedFormula, order: Order) -> tuple[list[int], Instance, Order]:
        """The variables of directly nested quantifiers, their body, and the order of tracks with those variables."""
        variables: list[int] = []
        body, nodes = Instance(shared, tuple(range(len(order)))), 0
        while True:
            own = tuple(map(places_of(body.arguments).__getitem__, order))
            names = (*body.arguments, len(order))
            order = tuple(names[variable] for variable in self._context.track_order.with_bound(body.shared, own))
            variables.append(names[-1])
            nodes += not body.shared.binds_set
            body = body.shared.parts[0].renamed(names)
            inner = body.shared
            if (
                inner.kind is not Kind.EXISTS
                or body.negated
                or len(inner.is_set) in inner.parts[0].anchors()
                or nodes + (not inner.binds_set) > self._options.new_singletons
                or len(variables) >= self._options.joint_variables
                or self._context.cache.get(inner, TRUE)
            ):
                return variables, body, order

    def _conjunction(self, parts: Sequence[Instance], order: Order, site: _Site) -> Recursive[Automaton]:
        factors: dict[Instance, Automaton] = {}
        places, care = places_of(order), site.care
        waiting, untried = deque(sorted(parts, key=lambda part: part.shared.weight)), len(parts)
        while waiting:
            part, untried = waiting.popleft(), untried - 1
            here = _Site(site.source, care, site.block, site.can_wait or untried > 0, site.is_direct)
            try:
                factors[part] = yield self._instance(part, places, here)
            except _Postponed:
                if untried <= 0:
                    raise
                waiting.append(part)
                continue
            if factors[part].constant is False:
                return factors[part]
            # A conjunct assumes only earlier ones: two that assumed each other could both be wrong on the same input.
            care = care and care.assuming(part)

        def conjoin(a: Automaton, b: Automaton) -> Automaton:
            product = _run(site, partial(measured, site.source, self._operations.conjoin, self._budget, a, b, places))
            return self._shrunk(product, order, site)

        if not parts:
            return ~self._operations.false
        return conjoin_all([factors[part] for part in parts], conjoin, self._options)

    def _shrunk(self, automaton: Automaton, order: Order, site: _Site) -> Automaton:
        if automaton.dfa.size < self._options.large_size or (condition := self._condition(site.care)) == TRUE:
            return automaton
        return measured(site.source, self._restriction.shrunk, automaton, condition, places_of(order))

    def _condition(self, care: Care | None) -> Instance:
        return unwind(care.instance(self._context.lowering, self._is_cheap)) if care else TRUE

    def _is_cheap(self, instance: Instance) -> bool:
        compiled = self._context.cache.get(instance.shared, TRUE)
        return bool(instance.shared.anchors) or (compiled is not None and compiled.dfa.size < self._options.cheap_size)


def _unwind(call: Recursive[Automaton]) -> Automaton:
    return unwind(call, catchable=(Overtaken, _Postponed, _RewritingFailed))


def _run(site: _Site, operation: Callable[[], Automaton]) -> Automaton:
    return site.block.race.run(operation) if site.block else operation()
