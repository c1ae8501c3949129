"""The automata of those subformulas that are cheap to compile."""

from __future__ import annotations

from _msoc_kernel import dfa as kernel
from automata.support.attempts import optional
from automata.support.budget import Budget
from msoc.compiler.compiler import Compiler
from msoc.compiler.shared import TRUE, Instance, Order, Places, SharedFormula
from msoc.logic import formulas as f


def tracks_of(instance: Instance, places: Places) -> Order:
    return tuple(sorted(instance.arguments, key=places.__getitem__))


def nodes_of(instance: Instance) -> frozenset[int]:
    """Its free node variables."""
    return frozenset(v for v, is_set in zip(instance.arguments, instance.shared.is_set, strict=True) if not is_set)


class Parts:
    """Each automaton has the tracks `tracks_of` its instance, and rejects all ill-formed encodings.

    Threads may share one object. `source` is always a written formula around the work, for messages.
    """

    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        # Whether a degree or an example was found without its whole automaton, as the next will likely be too.
        self.bounds_have_won = False
        self._known: dict[tuple[SharedFormula, bool, Order], kernel.Dfa] = {}
        self._trivial: dict[tuple[bool, ...], kernel.Dfa] = {}
        self._costly: set[tuple[SharedFormula, bool]] = set()

    def automaton(self, instance: Instance, places: Places, source: f.Formula) -> kernel.Dfa:
        """Compiles the subformula with no bound on work. `if_cheap` is the bounded form."""
        tracks = tracks_of(instance, places)
        key = (instance.shared, instance.negated, tuple(map(instance.arguments.index, tracks)))
        if key not in self._known:
            self._known[key] = self.compiler.dfa(instance, tracks, nodes_of(instance), source)
        return self._known[key]

    def if_cheap(self, budget: Budget, instance: Instance, places: Places, source: f.Formula) -> kernel.Dfa | None:
        """An atom always counts as cheap, since it cannot be taken apart."""
        if not instance.shared.parts:
            return self.automaton(instance, places, source)
        if (instance.shared, instance.negated) in self._costly:
            return None
        found = optional(
            budget, self.compiler.options.part_work, lambda: self.automaton(instance, places, source), "part"
        )
        if found is None:
            self._costly.add((instance.shared, instance.negated))
        return found

    def trivial(self, *is_set: bool) -> kernel.Dfa:
        """Accepts all values of variables of these kinds."""
        if is_set not in self._trivial:
            nodes = frozenset(variable for variable, kind in enumerate(is_set) if not kind)
            self._trivial[is_set] = self.compiler.dfa(TRUE, tuple(range(len(is_set))), nodes, f.TRUE)
        return self._trivial[is_set]
