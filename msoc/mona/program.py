"""A MONA program after translation."""

from __future__ import annotations

from typing import NamedTuple

from msoc.logic.formulas import Formula
from msoc.logic.terms import Variable


class FreeVariable(NamedTuple):
    """`order` is 0 for a Boolean, 1 for a position and 2 for a set. A Boolean is a set, true if it holds the root."""

    variable: Variable
    order: int


class Verification(NamedTuple):
    """A `verify` declaration, which is decided apart from the main formula."""

    title: str
    assumption: Formula
    claim: Formula


class Export(NamedTuple):
    """An `export`, which stands at `place`. Its formulas have no free variables but `variables` and the word's."""

    path: str
    place: str
    variables: tuple[FreeVariable, ...]
    assumption: Formula
    claim: Formula


class MonaProgram(NamedTuple):
    """Examples satisfy `assumption & claim`, and counterexamples `assumption & ~claim`.

    The formulas speak of the natural numbers or of the infinite binary tree, with finite sets. Their free variables
    are `variables`, in the order of declaration, and `allpos`, which is not among those. If there is an `allpos`, the
    assumption makes it closed under prefixes, possibly empty, and confines to it every variable of order 1 or 2.
    """

    mode: str
    variables: tuple[FreeVariable, ...]
    allpos: Variable | None
    assumption: Formula
    claim: Formula
    verifications: tuple[Verification, ...]
    warnings: tuple[str, ...]
    # The `lastpos` variable, which is among `variables`.
    lastpos: Variable | None = None
    exports: tuple[Export, ...] = ()

    @property
    def on_trees(self) -> bool:
        return is_tree_mode(self.mode)

    @property
    def tracks(self) -> tuple[FreeVariable, ...]:
        """All free variables: the declared ones, then `allpos`."""
        return (*self.variables, FreeVariable(self.allpos, 2)) if self.allpos else self.variables


def is_tree_mode(mode: str) -> bool:
    return mode in ("ws2s", "m2l-tree")
