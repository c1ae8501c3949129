"""Builds a small automaton that implies a conjunction, so that its degree is a lower bound with a true witness.

The conjuncts are multiplied in one by one. Whenever the product gets large, it is pruned to the part that one witness
needs: of the 2^k orders in which k conditions can be met, one remains. A conjunct that is itself too costly is replaced
by cheap ones that together imply it.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from automata.support.attempts import optional
from automata.support.recursion import Recursive, unwind
from msoc.compiler.shared import FALSE, TRUE, Instance, Kind, SharedFormula, conjuncts
from msoc.solver.approximation import Approximation, without_iff
from msoc.solver.products import NO_RESULT, Level, Product, Products


class Cause(NamedTuple):
    """Why a factor was multiplied in: for the last subformula of `path`, which leads there from the conjunct."""

    conjunct: Instance
    path: tuple[SharedFormula, ...]


class _Scope(NamedTuple):
    """Stands for "for all values of `bound`, if `guard` holds, then ..."."""

    bound: tuple[int, ...] = ()
    guard: Instance = TRUE


class LowerBound:
    """`product` is the automaton so far. Until something is pruned or strengthened, it is a weaker query too.

    `on_upper_bound` is given the last such product.
    """

    def __init__(
        self, products: Products, approximation: Approximation, on_upper_bound: Callable[[Product], None]
    ) -> None:
        self.product = products.true
        self._products = products
        self._approximation = approximation
        self._table = approximation.table
        self._on_upper_bound = on_upper_bound
        self._is_exact = True
        # The universal parts of conjuncts wait for the end, for the reason that `stage` gives.
        self._postponed: list[tuple[_Scope, Instance, Cause, Container[SharedFormula]]] = []
        # The last product of each disjunct that was tried in vain, and the product from which it started.
        self._dead_ends: list[tuple[Product, Product]] = []

    @property
    def is_empty(self) -> bool:
        return self.product.rate == NO_RESULT

    def multiply(self, factor: Product, cause: Cause | None, is_structural: bool = False) -> None:
        """Structural factors get more room before the first pruning, since they are what the upper bound needs."""
        self._prune(factor.dfa.state_count, is_structural)
        self.product = self._products.times(self.product, factor, cause)

    def require(self, conjunct: Instance, first: Container[SharedFormula], is_structural: bool) -> None:
        """Among the parts of a costly conjunct, those in `first` go before the others."""
        if self._is_factor(conjunct):
            self.multiply(self._products.of(conjunct), Cause(conjunct, (conjunct.shared,)), is_structural)
        else:
            self._end_exactness()
            unwind(self._imply(_Scope(), conjunct, Cause(conjunct, ()), first))

    def finish(self) -> Level:
        """Adds the variables that no conjunct has, and returns the degree."""
        unwind(self._catch_up())
        for variable in self._products.variables:
            if variable not in self.product.tracks and not self.is_empty:
                self.multiply(self._products.anywhere(variable), None, is_structural=True)
        self._end_exactness()
        return self._products.rate(self.product)

    def culprits(self) -> Iterator[Cause]:
        """The factors that lowered the potential degree. It never rises, so bisection finds them."""
        potential = self._products.potential
        for last, start in [(self.product, None), *self._dead_ends]:
            chain = [last]
            while chain[-1].before and (start is None or chain[-1] is not start):
                chain.append(chain[-1].before)
            pending = [(0, len(chain) - 1)]
            while pending:
                late, early = pending.pop()
                if potential(chain[late]) == potential(chain[early]):
                    continue
                if early - late > 1:
                    pending += [(late, (late + early) // 2), ((late + early) // 2, early)]
                elif chain[late].cause:
                    yield chain[late].cause

    def _is_factor(self, instance: Instance) -> bool:
        """Whether it is multiplied in as it is.

        `exists z` for a node never is. Its automaton would change state at every node that could be z, and so pruning
        would forbid most of them, which later conjuncts may need. A chosen set affects only the chosen nodes.
        """
        return (stage(instance) != 1 or instance.shared.binds_set) and self._approximation.is_leaf(instance)

    def _end_exactness(self) -> None:
        if self._is_exact:
            self._is_exact = False
            self._on_upper_bound(self.product)

    def _prune(self, growth: int = 1, is_structural: bool = False) -> None:
        """Unless the product stays small even if it grows that many times."""
        # An exact product is an upper bound too, and so gets more room.
        room = self._products.options.pruned_size * (10 if is_structural and self._is_exact else 1)
        if self.product.before and growth * self.product.dfa.size > room:
            self._end_exactness()
            self.product = self._products.pruned(self.product)

    def _imply(self, scope: _Scope, body: Instance, outer: Cause, first: Container[SharedFormula]) -> Recursive[None]:
        """Multiplies in cheap factors that together imply the body within the scope."""
        if body.negated and body.shared.kind is Kind.EXISTS and body.shared not in first:
            self._postponed.append((scope, body, outer, first))
        else:
            yield from self._imply_now(scope, body, outer, first)

    def _catch_up(self) -> Recursive[None]:
        while self._postponed:
            yield from self._imply_now(*self._postponed.pop())

    def _imply_now(
        self, scope: _Scope, body: Instance, outer: Cause, first: Container[SharedFormula]
    ) -> Recursive[None]:
        if self.is_empty:
            return
        cause, approximation = Cause(outer.conjunct, (*outer.path, body.shared)), self._approximation
        if self._is_factor(body):
            self._assert(scope, body, cause)
            return
        body = without_iff(self._table, body)
        if body.shared.kind is Kind.EXISTS:
            variable, is_set, inner = approximation.opened(body)
            if body.negated:
                yield self._imply(scope._replace(bound=(*scope.bound, variable)), ~inner, cause, first)
            elif is_set:
                # One set serves all results: a Skolem constant.
                self._products.add_given_set(variable)
                yield self._imply(scope, inner, cause, first)
            else:
                yield from self._imply_exists(scope, variable, inner, cause, first)
        elif body.negated:
            yield from self._imply_any(scope, [~part for part in body.parts()], cause, first)
        else:
            for part in self._in_order(body.parts(), first):
                yield self._imply(scope, part, cause, first)

    def _imply_exists(
        self, scope: _Scope, node: int, body: Instance, cause: Cause, first: Container[SharedFormula]
    ) -> Recursive[None]:
        """`exists z. link & A & B` holds if a given set Z has a linked z, and every such z satisfies A and B."""
        table, approximation = self._table, self._approximation
        parts = body.parts() if body.is_conjunction else [body]
        cause = cause._replace(path=(*cause.path, body.shared)) if body.is_conjunction else cause
        links = self._links(node, parts)
        if all(link.arguments == (node,) for link in links) and (swapped := self._swapped(node, parts, cause)):
            yield self._imply_exists(scope, *swapped, first)
            return
        # A weaker query that is to place the node needs its links too.
        cause = cause._replace(path=(*cause.path, *(link.shared for link in links)))
        self._products.add_given_set(chosen := approximation.fresh())
        is_chosen = table.member(node, chosen)
        self._assert(scope, table.exists(node, table.all_of([is_chosen, *links])), cause)
        # A part about z alone needs nothing of the scope, which so does not grow with the depth of the formula.
        own = _Scope((node,), table.all_of([is_chosen, *(link for link in links if link.arguments == (node,))]))
        inner = _Scope((*scope.bound, node), table.all_of([scope.guard, is_chosen, *links]))
        for part in self._in_order([part for part in parts if part not in links], first):
            yield self._imply(own if part.arguments == (node,) else inner, part, cause, first)

    def _links(self, node: int, parts: list[Instance]) -> list[Instance]:
        """The parts that place the node: those without quantifiers, and if it is cheap all that relate it to others.

        "z is a grandchild of x" is such a part. Taken apart, it would leave z without a place.
        """
        is_leaf, is_simple = self._approximation.is_leaf, self._approximation.is_quantifier_free
        links = [part for part in parts if is_simple(part) and is_leaf(part)]
        relating = [part for part in parts if part.arguments != (node,) and not is_simple(part)]
        return links + relating if relating and is_leaf(self._table.all_of(links + relating)) else links

    def _swapped(self, node: int, parts: list[Instance], cause: Cause) -> tuple[int, Instance, Cause] | None:
        """Turns `exists z. A(z) & exists y. B(x, y) & C(y, z)` into `exists y. B(x, y) & exists z. C(y, z) & A(z)`.

        Then nodes are chosen from x outwards. Returns y, its body and its cause, or None for any other form.
        """
        [step, *others] = [part for part in parts if part.arguments != (node,)] or [TRUE]
        if others or stage(step) != 1 or step.shared.binds_set:
            return None
        before, _, body = self._approximation.opened(step)
        inner = [part for part in conjuncts(body) if node in part.arguments]
        if not inner or not all({*part.arguments} <= {node, before} for part in inner):
            return None
        table, outer = self._table, [part for part in conjuncts(body) if part not in inner]
        onward = table.exists(node, table.all_of([*inner, *(part for part in parts if part != step)]))
        return before, table.all_of([*outer, onward]), cause._replace(path=(*cause.path, step.shared, body.shared))

    def _imply_any(
        self, scope: _Scope, disjuncts: list[Instance], cause: Cause, first: Container[SharedFormula]
    ) -> Recursive[None]:
        """Takes the first disjunct that costs no degree, or else the best. Quantifier-free ones always stay allowed."""
        table, potential = self._table, self._products.potential
        simple = [each for each in disjuncts if self._approximation.is_quantifier_free(each)]
        if len(simple) < len(disjuncts) and self._approximation.is_leaf(table.any_of(simple)):
            scope = scope._replace(guard=table.all_of([scope.guard, ~table.any_of(simple)]))
            disjuncts = [each for each in disjuncts if each not in simple]
        if len(disjuncts) == 1:
            yield self._imply(scope, disjuncts[0], cause, first)
            return
        self._prune()
        start, ends, earlier, postponed = self.product, [], len(self._dead_ends), self._postponed
        # Those in `first` have been culprits, so they come last here.
        for disjunct in sorted(disjuncts, key=lambda each: each.shared in first):
            self.product, self._postponed = start, []
            yield self._imply(scope, disjunct, cause, first)
            yield self._catch_up()
            ends.append(self.product)
            if potential(self.product) == potential(start):
                del self._dead_ends[earlier:]
                break
        else:
            self.product = max(ends, key=potential)
            self._dead_ends += [(end, start) for end in ends]
        self._postponed = postponed

    def _assert(self, scope: _Scope, body: Instance, cause: Cause) -> None:
        offence = self._table.all_of([scope.guard, ~body])
        for variable in reversed(scope.bound):
            offence = self._table.exists(variable, offence)
        # Cheap parts can make a costly whole. False implies it too, and makes its cause a culprit.
        products = self._products
        factor = optional(products.budget, products.options.bounds_work // 7, lambda: products.of(~offence), "factor")
        self.multiply(factor or products.of(FALSE), cause)

    def _in_order(self, parts: list[Instance], first: Container[SharedFormula]) -> list[Instance]:
        is_simple = self._approximation.is_quantifier_free
        return sorted(parts, key=lambda part: (not is_simple(part), part.shared not in first, stage(part)))


def stage(instance: Instance) -> int:
    """When to multiply a conjunct in. Those of stage 0 tend to decide the degree, and cost little.

    Those of stage 1 ask for more nodes. Those of stage 2 forbid whole patterns, which a witness seldom has. They come
    last, because pruning after them would also forbid the parts of those patterns, which stage 1 may need.
    """
    if instance.shared.kind is not Kind.EXISTS:
        return 0
    if not instance.negated:
        return 1
    return 2 * any(part.shared.kind is Kind.EXISTS for part in instance.shared.parts[0].shared.parts)
