"""The local names of a MONA expression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from msoc.logic.terms import Variable
from msoc.mona.operators import Meaning, Operators
from msoc.mona.syntax import Node

_Meanings = dict[str, Meaning | None]
# What `Scopes.leave` restores: the meanings, those of them that are shadowed, the known phrases and the depth.
Outer = tuple[_Meanings, _Meanings, dict[Any, Any], int]


class Scopes:
    """`meanings` has the local names, and `known` the meaning of each phrase that was translated under them.

    Binders that declare the same name at the same depth get the same variable, like de Bruijn's levels. So nothing is
    captured, and yet a formula that is written twice becomes one object.
    """

    def __init__(self, operators: Operators) -> None:
        self._operators = operators
        self._variables: dict[tuple[str, str, int], Variable] = {}
        self._depth = 0
        self.meanings: _Meanings = {}
        self.forget()

    def forget(self) -> None:
        """For when global names change their meaning or visibility."""
        # Under a pair of a name and a meaning, such a dictionary also holds that of the scope with one more name.
        self.known: dict[Any, Any] = {}
        self._global = self.known

    def enter(self, declarations: Sequence[Node]) -> Outer:
        """Opens a scope for these names."""
        shadowed: _Meanings = {}
        for declared in declarations:
            if declared.text in shadowed:
                raise self._operators.error(declared, f"'{declared.text}' is declared twice in this list")
            shadowed[declared.text] = self.meanings.get(declared.text)
        return self.meanings, shadowed, self.known, self._depth

    def enter_body(self, parameters: Sequence[Node]) -> Outer:
        """Opens a scope in which no other local name is visible."""
        outer = self.enter(parameters)
        self.meanings, self.known = {}, self._global
        return outer

    def leave(self, outer: Outer) -> None:
        self.meanings, shadowed, self.known, self._depth = outer
        self.meanings.update(shadowed)

    def bind(self, name: str, meaning: Meaning) -> None:
        self.meanings[name] = meaning
        self.known = self.known.setdefault((name, meaning), {})

    def variable(self, declared: Node, is_parameter: bool = False) -> Variable:
        """A quantified variable lies one deeper than the one before it. Parameters have the depth 0."""
        self._depth += not is_parameter
        key = (declared.text, declared.kind, 0 if is_parameter else self._depth)
        if key not in self._variables:
            self._variables[key] = self._operators.build.fresh(declared.text, declared.kind != "var1")
        return self._variables[key]

    def outermost_first(self, variables: Sequence[Variable]) -> list[Variable]:
        """Those that no quantifier binds come first, and keep their order."""
        depths = {variable: depth for (_, _, depth), variable in self._variables.items()}
        return sorted(variables, key=lambda variable: depths.get(variable, 0))
