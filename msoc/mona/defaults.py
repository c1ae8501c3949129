"""The restrictions that `defaultwhere1` and `defaultwhere2` give to variables without a where clause.

On a parameter of a predicate, MONA applies the default only if the argument is a declared variable, not if it is a
compound term: in m2l-str, `p(x + 1)` is defined at the last position. The guard of such a parameter is therefore
*provisional* until the argument is known, which may be several calls further out.
"""

from __future__ import annotations

from collections.abc import Iterator

from msoc.logic.formulas import Call, Formula, Predicate
from msoc.logic.terms import Variable
from msoc.mona.builder import Builder
from msoc.mona.claims import Guards, merged, renamed


class Defaults:
    """A provisional guard is a call of a key of `_guards`, with the restricted variable as first argument."""

    def __init__(self, build: Builder) -> None:
        self._build = build
        self._by_order: dict[int, Predicate] = {}
        self._guards: dict[Predicate, Guards] = {}
        self._of_variable: dict[Formula, Guards] = {}
        self.parameters: set[Variable] = set()
        # The variables that name compound arguments.
        self.temporaries: set[Variable] = set()

    def declare(self, order: int, variable: Variable, guards: Guards) -> None:
        body = self._build.all_of(guards)
        others = self._build.in_order(self._build.free(body) - {variable})
        predicate = self._by_order[order] = Predicate(f"defaultwhere{order}", [variable, *others], body)
        self._guards[predicate] = guards

    def guards(self, order: int, variable: Variable) -> Guards:
        if not (predicate := self._by_order.get(order)):
            return ()
        guard = self._build.call(predicate, variable, *predicate.parameters[1:])
        if guard not in self._of_variable:
            self._of_variable[guard] = self.settled((guard,))
        return self._of_variable[guard]

    def settled(self, guards: Guards) -> Guards:
        """Drops or confirms each provisional guard whose variable is no longer a parameter."""
        return merged(tuple(self._settle(guard)) for guard in guards) if self._guards else guards

    def _settle(self, guard: Formula) -> Iterator[Formula]:
        if not isinstance(guard, Call) or guard.predicate not in self._guards or guard.arguments[0] in self.parameters:
            yield guard
        elif isinstance(variable := guard.arguments[0], Variable) and variable not in self.temporaries:
            yield from renamed(self._build, self._guards[guard.predicate], {guard.predicate.parameters[0]: variable})
