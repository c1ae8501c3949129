"""Closes in on a query's degree from both sides. docs/architecture.md says why the bounds are sound.

The upper bound is the degree of a weaker query, which at first has no conjunct. The lower bound is that of a small
automaton which implies the query. Where they differ, the subformulas that cost that automaton its degree join the
weaker query, and the next round starts from there. This is counterexample-guided abstraction refinement (Clarke,
Grumberg, Jha, Lu and Veith, 2000).
"""

from __future__ import annotations

from collections.abc import Collection, Container, Iterable, Sequence
from math import prod

from automata.support.caching import cached
from msoc.compiler.shared import Instance, SharedFormula, conjuncts
from msoc.solver.approximation import Approximation
from msoc.solver.lower_bound import Cause, LowerBound, stage
from msoc.solver.products import NO_RESULT, Level, Product, Products


class _Decided(Exception):
    """The bounds have met, or they answer what was asked."""


class _Case:
    """One disjunct of the query. `kept` has, for each conjunct of its weaker query, the subformulas that remain."""

    def __init__(self, instance: Instance, upper: Level) -> None:
        self.conjuncts = conjuncts(instance)
        self.upper = upper
        # The weaker query that has proved `upper`: its factors, and what stands in them for each conjunct.
        self.factors: Sequence[Product] = ()
        self.weakened: dict[Instance, Instance] = {}
        self.kept: dict[Instance, set[SharedFormula]] = {}
        # Conjuncts that are not weakened, though they are costly.
        self.whole: set[Instance] = set()
        # The weaker query is split into factors that share no counted variable, unless that has lost something.
        self.is_split = True


class Bounds:
    """`witness` implies the query and has the degree `lower`. With `enough`, it suffices to tell which side of it."""

    def __init__(self, products: Products, whole: Instance, enough: int | None) -> None:
        self.lower: Level = NO_RESULT
        self.witness: Product | None = None
        self.products = products
        self._enough = enough
        self._approximation = Approximation(products.parts.compiler.lowering.table, self._is_leaf)
        self._cases = [_Case(case, products.potential()) for case in self._approximation.table.cases(whole)]
        self._factors: dict[Instance, Product] = {}

    @property
    def upper(self) -> Level:
        return max([self.lower, *(case.upper for case in self._cases)])

    def close(self) -> bool:
        """Returns whether the bounds have answered. If not, only the whole automaton is left."""
        try:
            self._check()
            while self._round(max(self._cases, key=lambda case: case.upper)):
                self._check()
        except _Decided:
            return True
        return False

    def weaker(self, without: Container[Instance]) -> Instance:
        """A weaker query of the degree `upper`, but for these conjuncts, which its user must add again."""
        table = self._approximation.table
        cases = (case.weakened.items() for case in self._cases if case.upper != NO_RESULT)
        return table.any_of(table.all_of(part for whole, part in case if whole not in without) for case in cases)

    @cached
    def most(self) -> int:
        """If `upper` is 0: no tree has more results."""
        return sum(prod(map(self.products.maximum, case.factors)) for case in self._cases if case.upper != NO_RESULT)

    def _check(self) -> None:
        if self.lower == self.upper or (self._enough is not None and not self.lower <= self._enough < self.upper):
            raise _Decided

    def _round(self, case: _Case) -> bool:
        """Returns whether another round can get further."""

        def tighten(*factors: Product) -> None:
            if (upper := products.potential(*factors)) < case.upper:
                case.upper, case.factors, case.weakened = upper, factors, dict(weakened)
                # A product of the lower bound is a weaker query with further conjuncts.
                product: Product | None = factors[0]
                while product:
                    case.weakened |= {product.cause.conjunct: product.cause.conjunct} if product.cause else {}
                    product = product.before
            self._check()

        products = self.products
        self._approximation.reuse_variables()
        weakened = {
            conjunct: conjunct if conjunct in case.whole else self._approximation.weakened(conjunct, kept)
            for conjunct, kept in case.kept.items()
        }
        groups = _factors(weakened.values(), products.counted) if case.is_split else [list(weakened.values())]
        factors = list(map(self._factor, groups))
        tighten(*factors)
        if case.upper <= self.lower:
            return True

        search = LowerBound(products, self._approximation, tighten)
        for factor in factors:
            search.multiply(factor, None, is_structural=True)
        for conjunct in self._scheduled(case, [each for each in case.conjuncts if weakened.get(each) != each], search):
            search.require(conjunct, case.kept.get(conjunct, ()), stage(conjunct) == 0)
        if (rate := search.finish()) > self.lower:
            self.lower, self.witness = rate, search.product
            self._check()
        return case.upper <= self.lower or self._refine(case, list(search.culprits()), len(factors))

    def _refine(self, case: _Case, culprits: list[Cause], factors: int) -> bool:
        """Makes the weaker query stronger, by the least that is new. Returns whether anything was left to add."""
        is_new = False
        for conjunct, path in culprits:
            if not case.kept.setdefault(conjunct, set()).issuperset(path):
                is_new = True
                case.kept[conjunct].update(path)
                # They cost little, and a conjunct seldom lowers the degree without those that relate its variables.
                for other in case.conjuncts:
                    if self._approximation.is_quantifier_free(other) and {*other.arguments} <= {*conjunct.arguments}:
                        case.kept.setdefault(other, set()).add(other.shared)
        if is_new:
            return True
        if case.is_split and factors > 1:
            case.is_split = False
        elif stubborn := {conjunct for conjunct, _ in culprits} - case.whole:
            case.whole |= stubborn
        else:
            return False
        return True

    def _scheduled(self, case: _Case, waiting: list[Instance], search: LowerBound) -> Iterable[Instance]:
        """Culprits first, and existential conjuncts last. Otherwise each brings as few new variables as it can."""

        def cost(place: int) -> tuple[bool, int, int, int]:
            conjunct = waiting[place]
            known = sum(variable in search.product.tracks for variable in conjunct.arguments)
            return conjunct not in case.kept, stage(conjunct), len(conjunct.arguments) - known, -known

        waiting.sort(key=lambda conjunct: (conjunct not in case.kept, stage(conjunct)))
        while waiting and not search.is_empty:
            yield waiting.pop(min(range(min(len(waiting), self.products.options.schedule_window)), key=cost))

    def _factor(self, parts: Iterable[Instance]) -> Product:
        instance = self._approximation.table.all_of(parts)
        if instance not in self._factors:
            self._factors[instance] = self.products.of(instance)
        return self._factors[instance]

    def _is_leaf(self, instance: Instance) -> bool:
        shared, products = instance.shared, self.products
        # Strengthening under "for all sets" would have to compile that quantifier for each part.
        if shared.binds_set and instance.negated:
            return True
        # Variables that a quantifier binds further out come last.
        places = {v: products.places.get(v, len(products.places) - v) for v in instance.arguments}
        dfa = products.parts.if_cheap(products.budget, instance, places, products.source)
        return not shared.parts or (dfa is not None and dfa.size <= products.options.largest_conjunct)


def _factors(conjuncts: Collection[Instance], counted: frozenset[int]) -> list[list[Instance]]:
    """Groups that share no counted variable. A conjunct on given ones alone also joins each group that has them."""
    on_given = [each for each in conjuncts if counted.isdisjoint(each.arguments)]
    groups = _connected((each, counted.intersection(each.arguments)) for each in conjuncts if each not in on_given)
    for group in groups:
        variables = {variable for each in group for variable in each.arguments}
        group += [each for each in on_given if each.arguments and variables.issuperset(each.arguments)]
    return groups + _connected((each, frozenset(each.arguments)) for each in on_given)


def _connected(instances: Iterable[tuple[Instance, frozenset[int]]]) -> list[list[Instance]]:
    """In groups that share none of the variables that stand beside them."""
    groups: list[tuple[frozenset[int], list[Instance]]] = []
    for instance, own in instances:
        variables, members = own, [instance]
        for group in [group for group in groups if not group[0].isdisjoint(own)]:
            groups.remove(group)
            variables, members = variables | group[0], group[1] + members
        groups.append((variables, members))
    return [members for _, members in groups]
