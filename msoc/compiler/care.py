"""Care sets: the inputs on which a subformula's value matters.

In `A & B`, the automaton of B has to be right only where A holds. Programs often state a few cheap facts, such as the
order of their variables, that rule out nearly all states of the costly part. The idea is that of simplifying a decision
diagram under a constraint: Coudert, Berthet and Madre, "Verification of synchronous sequential machines based on
symbolic execution" (1989).
"""

from __future__ import annotations

from collections.abc import Callable

from automata.support.recursion import Recursive
from msoc.compiler.lowering import Lowering
from msoc.compiler.shared import TRUE, Instance, conjuncts


class Care:
    """A condition on the variables in scope that holds wherever the subformula at hand matters.

    Most care sets are never used, so each only records how to compute it from that of the enclosing formula.
    """

    __slots__ = ("_arguments", "_fact", "_instance", "_outer")

    def __init__(self, outer: Care | None, fact: Instance = TRUE, arguments: tuple[int, ...] | None = None) -> None:
        self._outer = outer
        self._fact = fact
        self._arguments = arguments
        self._instance = None if outer else TRUE

    def assuming(self, fact: Instance) -> Care:
        return Care(self, fact)

    def inside(self, instance: Instance) -> Care:
        """The same condition over the shared formula's own variables. All other variables are quantified away."""
        return Care(self, arguments=instance.arguments)

    def instance(self, lowering: Lowering, is_cheap: Callable[[Instance], bool]) -> Recursive[Instance]:
        if self._instance is None:
            assert self._outer
            outer: Instance = yield self._outer.instance(lowering, is_cheap)
            if self._arguments is None:
                self._instance = lowering.table.all_of([outer, *filter(is_cheap, conjuncts(self._fact, is_cheap))])
            else:
                hidden = [variable for variable in outer.arguments if variable not in self._arguments]
                visible: Instance = yield lowering.exists(hidden, outer)
                self._instance = Instance(
                    visible.shared, tuple(map(self._arguments.index, visible.arguments)), visible.negated
                )
        return self._instance


EVERYWHERE = Care(None)
