"""Collects the `export`s of a MONA program while it is translated."""

from __future__ import annotations

from automata.support.source import Source
from msoc.mona.claims import Claim
from msoc.mona.syntax import Node


class Exports:
    """As in MONA, the first export to a file counts, and one in a predicate or macro happens when that is called."""

    def __init__(self) -> None:
        # Of every export as it is written, whether it happens or not.
        self.places: dict[Node, str] = {}
        # The place and the claim of those that happen.
        self.by_path: dict[str, tuple[str, Claim]] = {}
        # Whether a predicate or macro is being defined, and whether any has held an export.
        self.defining = False
        self.in_definitions = False
        self._called: set[str] = set()

    def add(self, source: Source, node: Node, claim: Claim) -> None:
        if node not in self.places:
            self.places[node] = str(source.place(node.offset))
        if self.defining:
            self.in_definitions = True
        else:
            self.by_path.setdefault(node.text, (self.places[node], claim))

    def may_happen_in_call(self, name: str) -> bool:
        """True at most once for each predicate or macro: later calls would export to the same files."""
        if self.defining or not self.in_definitions or name in self._called:
            return False
        self._called.add(name)
        return True
