"""Compiles a shared formula by induction: its automaton comes from those of its parts.

An atom's automaton is built directly, a conjunction or an equivalence is a product, and a quantifier is a projection.
For example, `exists x. x in X & !(x < y)` takes two atoms, one product and one projection. Negation costs nothing.

The invariant is that each automaton is right wherever the care set of its place holds (see care.py), and may give any
verdict elsewhere. The cache therefore files an automaton under the care set that it relied on, which is mostly none.

A projection that blows up can ask for two things here, by an exception (see projection.py): that its conjunct be
compiled after the others, or that the quantifiers around it be compiled as they were written.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from _msoc_kernel import Budget
from automata.atoms import Atoms
from automata.structures import Structure
from automata.support.attempts import optional
from automata.support.caching import cached
from automata.support.options import Options
from automata.support.racing import Pace, first_of
from automata.support.recursion import Recursive, unwind
from automata.support.strategies import strategy
from msoc.compiler.cache import Cache
from msoc.compiler.care import EVERYWHERE, Care
from msoc.compiler.costs import Meter
from msoc.compiler.empty_word import WordLowering
from msoc.compiler.leaves import Leaves
from msoc.compiler.lowering import Lowering
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.projection import MiniscopingUndone, Postponed, Projection, Surroundings
from msoc.compiler.restriction import Restriction
from msoc.compiler.schedule import conjoin_all
from msoc.compiler.shared import TRUE, Instance, Kind, Order, Places, SharedFormula, places_of
from msoc.compiler.track_order import TrackOrder
from msoc.logic.formulas import Formula

if TYPE_CHECKING:
    from msoc.compiler.temporal import Temporal

# Longer runs of directly nested quantifiers are split, since preparing one takes quadratic time.
_MOST_NESTED = 64


class Context:
    """The compiler's state that lasts from one formula to the next."""

    def __init__(self, structure: Structure, budget: Budget, options: Options) -> None:
        self.options = options
        atoms = Atoms(structure, budget)
        self.lowering = (WordLowering if structure.alphabet.is_words else Lowering)(structure, options)
        self.operations = Operations(atoms, budget, options)
        self.leaves = Leaves(atoms, self.operations)
        self.track_order = TrackOrder(options)
        self.has_layers = structure.is_word and not structure.has_helpers
        self.cache = Cache(options)
        self.local: dict[tuple[SharedFormula, bool, Order], Automaton] = {}

    @cached
    def temporal(self) -> Temporal:
        from msoc.compiler.temporal import Temporal

        return Temporal(self.lowering.table, self.operations, self.track_order.of)


class _Site(NamedTuple):
    """Where a subformula stands."""

    source: Formula  # the nearest written formula around it, for messages
    care: Care | None  # None to use no care set, here or below
    # If miniscoping made it from `source`: whether the body of those quantifiers compiles within some work.
    has_body_within: Callable[[int], bool] | None = None
    can_wait: bool = False  # whether a conjunction around it has conjuncts that were not tried yet
    is_direct: bool = False  # whether temporal formulas in it are compiled like any others


class Induction:
    """The compilation of one formula. Every operation runs through `meter`, which names it after its subformula."""

    def __init__(self, context: Context, budget: Budget, meter: Meter) -> None:
        self._context = context
        self._operations = context.operations
        self._options = context.options
        self._cache = context.cache
        self._budget = budget
        self._meter = meter
        self._restriction = Restriction(self._operations, budget, partial(self.automaton, care=None), self._is_cheap)
        self._projection = Projection(self._operations, budget, self._restriction)
        # The projections that have waited, and the conjuncts that hold them.
        self._postponed: set[SharedFormula] = set()
        self._late: set[SharedFormula] = set()
        # The blocks that are being compiled as written. One may hold what miniscoping made of it.
        self._as_written: set[SharedFormula] = set()

    def automaton(self, instance: Instance, places: Places, care: Care | None = EVERYWHERE) -> Automaton:
        """An automaton that is right wherever `care` holds, with its tracks in the order of `places`.

        With None, no care set is used for any subformula either.
        """
        return _unwind(self._instance(instance, places, _Site(self._meter.source, care)))

    def _instance(self, instance: Instance, places: Places, site: _Site) -> Recursive[Automaton]:
        shared = instance.shared
        if shared.anchors:
            return self._local(instance, places, site.source)
        order = instance.order_in(places)
        self._budget.poll()
        source, care, has_body_within, can_wait, is_direct = site
        if shared.source is not None:
            source, has_body_within = shared.source, None
        care = care and care.inside(instance)
        cache, restriction = self._cache, self._restriction
        assumed = self._condition(care) if cache.has_only_restricted(shared) else TRUE
        if (built := cache.get(shared, assumed)) is None:
            uses, site = restriction.uses, _Site(source, care, has_body_within, can_wait, is_direct)
            is_rewritten = self._context.lowering.miniscoping.has_rewritten(shared)
            built = yield from (self._rewritten if is_rewritten else self._built)(shared, order, site)
            assumed = TRUE if uses == restriction.uses else self._condition(care)
            cache.put(shared, assumed, None, built)
        restriction.uses += assumed is not TRUE and assumed != TRUE
        tracks = order if order == built.tracks else tuple(filter(set(built.tracks).__contains__, order))
        if (automaton := built if tracks == built.tracks else cache.get(shared, assumed, tracks)) is None:
            automaton = self._meter.run(source, self._operations.rearranged, self._budget, built, tracks)
            cache.put(shared, assumed, tracks, automaton)
        return self._shrunk(automaton, order, source, care).renamed(instance.arguments, instance.negated)

    def _local(self, instance: Instance, places: Places, source: Formula) -> Automaton:
        """A condition on one node has one state for each sign. Complementing that would need a singleton."""
        shared, negated, order = key = instance.shared, instance.negated, instance.order_in(places)
        if (automaton := self._context.local.get(key)) is None:
            arguments = self._budget, Instance(shared, range(len(order)), negated), min(shared.anchors), order
            automaton = self._meter.run(shared.source or source, self._context.leaves.local, *arguments)
            self._context.local[key] = automaton
        return automaton.renamed(instance.arguments)

    def _rewritten(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        """Compiles what miniscoping made of a block of quantifiers, or the block as written if that blows up."""
        if shared in self._as_written:
            return (yield from self._built(shared, order, site))
        as_written = self._context.lowering.miniscoping.as_written

        def has_body_within(work: int) -> bool:
            if (written := as_written(shared)) is None:
                return False
            _, body, extended = self._nested(written.shared, tuple(map(written.arguments.index, order)))
            inside = _Site(site.source, site.care and site.care.inside(written))
            call = self._instance(body, places_of(extended), inside)
            return self._optional("written-body", work, call) is not None

        try:
            return (yield from self._built(shared, order, _Site(site.source, site.care, has_body_within, *site[3:])))
        except MiniscopingUndone:
            written = as_written(shared)
            assert written
        self._as_written.add(shared)
        try:
            with strategy("as-written", self._budget):
                return _unwind(self._instance(written, places_of(order), site._replace(has_body_within=None)))
        finally:
            self._as_written.discard(shared)

    def _optional(self, name: str, work: int, call: Recursive[Automaton]) -> Automaton | None:
        """An attempt. If it does not finish, the care sets that it used are forgotten."""
        uses = self._restriction.uses
        if (found := optional(self._budget, work, partial(_unwind, call), name)) is None:
            self._restriction.uses = uses
        return found

    def _built(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        kind = shared.kind
        if kind is Kind.AND:
            return (yield from self._conjunction(shared.parts, order, site))
        if kind is Kind.EXISTS:
            is_temporal = shared.temporal_depth >= self._options.temporal_depth and self._context.has_layers
            if is_temporal and not site.is_direct:
                return self._temporal(shared, order, site)
            return (yield from self._exists(shared, order, site))
        if kind is not Kind.IFF:
            return self._meter.run(site.source, self._context.leaves.atom, self._budget, shared)
        places = places_of(order)
        left = yield self._instance(shared.parts[0], places, site)
        right = yield self._instance(shared.parts[1], places, site)
        return self._meter.run(site.source, self._operations.equate, self._budget, left, right, places)

    def _temporal(self, shared: SharedFormula, order: Order, site: _Site) -> Automaton:
        """A deep temporal formula, by a race between its layers and the direct construction.

        Either way can be exponentially better. Layers miss that one subformula implies another, as in
        `p U (q U r)`, and the direct construction misses the Boolean laws, as in `(p U q) U r`. A formula with few
        variables has many such implications, and there the direct construction is the favourite.
        """
        budget, work = self._budget, self._options.direct_work

        def compile_layer(instance: Instance, places: Places) -> Automaton | None:
            call = self._instance(instance, places, _Site(site.source, None, is_direct=True))
            return self._optional("one-layer", self._options.part_work, call)

        def in_layers() -> Automaton | None:
            operation = self._context.temporal.plan(budget, shared, order, compile_layer)
            return operation and self._meter.run(site.source, operation)

        def directly() -> Automaton:
            return _unwind(self._exists(shared, order, site._replace(is_direct=True)))

        if work and self._context.temporal.has_few_variables(shared):
            return first_of(budget, Pace(8 * work, work, 16 * work, 2), directly, in_layers, ("direct", "layers"))
        return first_of(budget, Pace(0, work, 5 * work + 1, 2), in_layers, directly, ("layers", "direct"))

    def _exists(self, shared: SharedFormula, order: Order, site: _Site) -> Recursive[Automaton]:
        bound, body = len(order), shared.parts[0]
        if bound in body.anchors():
            return ~self._meter.run(site.source, self._context.leaves.local, self._budget, ~body, bound, order)
        variables, body, extended = self._nested(shared, order)
        places = places_of(extended)
        operand = yield self._instance(body, places, site)
        care = partial(self._condition, site.care)
        around = Surroundings(care, site.can_wait, shared in self._postponed, site.has_body_within)
        try:
            with strategy("waiting" if around.has_waited else "", self._budget):
                return self._meter.run(site.source, self._projection.result, operand, variables, places, around)
        except Postponed:
            self._postponed.add(shared)
            raise

    def _nested(self, shared: SharedFormula, order: Order) -> tuple[list[int], Instance, Order]:
        """The variables of directly nested quantifiers, their body, and the order of tracks with those variables."""
        variables: list[int] = []
        body, nodes = Instance(shared, range(len(order))), 0
        while True:
            own = tuple(map(places_of(body.arguments).__getitem__, order)) if variables else order
            names = (*body.arguments, len(order))
            order = tuple(map(names.__getitem__, self._context.track_order.with_bound(body.shared, own)))
            variables.append(names[-1])
            nodes += not body.shared.binds_set
            body = body.shared.parts[0].renamed(names)
            inner = body.shared
            if (
                inner.kind is not Kind.EXISTS
                or body.negated
                or len(inner.is_set) in inner.parts[0].anchors()
                or nodes + (not inner.binds_set) > self._options.new_singletons
                or len(variables) >= _MOST_NESTED
                or self._cache.get(inner, TRUE)
            ):
                return variables, body, order

    def _conjunction(self, parts: Sequence[Instance], order: Order, site: _Site) -> Recursive[Automaton]:
        """Compiles the shorter conjuncts first, since each is part of the care set of those after it."""
        if not parts:
            return ~self._operations.false
        factors: dict[Instance, Automaton] = {}
        places, (source, care, has_body_within, can_wait, is_direct) = places_of(order), site
        waiting, untried = deque(sorted(parts, key=self._turn)), len(parts)
        while waiting:
            part, untried = waiting.popleft(), untried - 1
            try:
                if part.shared.anchors:
                    factor = self._local(part, places, source)
                else:
                    here = _Site(source, care, has_body_within, can_wait or untried > 0, is_direct)
                    factor = yield self._instance(part, places, here)
            except Postponed:
                self._late.add(part.shared)
                if untried <= 0:
                    raise
                waiting.append(part)
                continue
            if factor.constant is False:
                return factor
            factors[part] = factor
            # A conjunct assumes only earlier ones: two that assumed each other could both be wrong on the same input.
            care = care and care.assuming(part)

        def conjoin(a: Automaton, b: Automaton) -> Automaton:
            product = self._meter.run(source, self._operations.conjoin, self._budget, a, b, places)
            return self._shrunk(product, order, source, site.care)

        return conjoin_all([factors[part] for part in parts], conjoin, self._options)

    def _turn(self, part: Instance) -> tuple[bool, int]:
        """A conjunct that has waited goes last at once. Trying it twice at each level would take exponential time."""
        return part.shared in self._late, part.shared.weight

    def _shrunk(self, automaton: Automaton, order: Order, source: Formula, care: Care | None) -> Automaton:
        if automaton.dfa.size < self._options.large_size or (condition := self._condition(care)) == TRUE:
            return automaton
        return self._meter.run(source, self._restriction.shrunk, automaton, condition, places_of(order))

    def _condition(self, care: Care | None) -> Instance:
        return unwind(care.instance(self._context.lowering, self._is_cheap)) if care else TRUE

    def _is_cheap(self, instance: Instance) -> bool:
        compiled = self._cache.get(instance.shared, TRUE)
        return bool(instance.shared.anchors) or (compiled is not None and compiled.dfa.size < self._options.cheap_size)


def _unwind(call: Recursive[Automaton]) -> Automaton:
    return unwind(call, (Postponed, MiniscopingUndone))
