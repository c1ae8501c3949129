"""The minimal deterministic automaton of a query, over trees marked with the values of its variables."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from _msoc_kernel import dfa as kernel
from automata.guards import ALWAYS, NEVER, bit
from automata.structures import BinaryNode, LabelledWords, Structure
from automata.support.budget import step
from automata.support.errors import LimitError
from automata.support.pickling import upgraded
from automata.trees import MAX_BUILT_NODES, Tree

# A node by its number in preorder, or a set as its nodes in order.
Value = int | tuple[int, ...]


class MarkedTree(NamedTuple):
    """An example. A smallest one has at most `slack` nodes fewer."""

    tree: Tree
    values: tuple[Value, ...]
    slack: int = 0


@upgraded
class MarkedAutomaton:
    """Accepts only encodings of inputs in which each node variable marks exactly one node. Its sink rejects.

    `names` and `is_set` describe the variables, and `tracks` lists their indexes in the order of the diagrams.
    """

    def __init__(
        self,
        structure: Structure,
        dfa: kernel.Dfa,
        names: tuple[str, ...],
        is_set: tuple[bool, ...],
        tracks: tuple[int, ...],
    ) -> None:
        self.structure = structure
        self.dfa = dfa
        self.names = names
        self.is_set = is_set
        self.tracks = tracks

    def validate(self) -> None:
        """Raises ValueError unless the parts fit together, which those from a pickle need not."""
        _, states, _, _, _, variables, _ = self.dfa.tables()
        structure, count, is_word = self.structure, len(self.names), states[1] != 0
        if len(self.is_set) != count or sorted(self.tracks) != list(range(count)):
            raise ValueError("the tracks are not those of the variables")
        if (variables - count, is_word) != (structure.letter_bits, structure.is_word) or self.dfa.sink_accepts:
            raise ValueError("the automaton is not one over these inputs")

    @property
    def is_empty(self) -> bool:
        return self.dfa.is_constant

    def values(self, nodes_by_variable: list[list[int]]) -> tuple[Value, ...]:
        pairs = zip(nodes_by_variable, self.is_set, strict=True)
        return tuple([tuple(sorted(nodes)) if is_set else nodes[0] for nodes, is_set in pairs])

    def example(self) -> MarkedTree | None:
        """An accepted tree with the fewest nodes."""
        structure, width = self.structure, self.structure.letter_bits
        with step("looking for a smallest example") as budget:
            try:
                labelled = kernel.smallest_example(budget, self.dfa, structure.has_helpers, MAX_BUILT_NODES)
            except OverflowError:
                message = f"the smallest example is past the limit of {MAX_BUILT_NODES:,} nodes"
                raise LimitError(message, "tree size") from None
            nodes: list[BinaryNode] = []
            marked: list[list[int]] = [[] for _ in self.tracks]
            number = 0
            for has_left, has_right, ones in labelled:
                budget.poll()
                nodes.append(BinaryNode(structure.letter([v in ones for v in range(width)]), has_left, has_right))
                for variable in ones:
                    if variable >= width:
                        marked[self.tracks[variable - width]].append(number)
                number += nodes[-1].letter is not None
        if isinstance(structure, LabelledWords):
            marked = [[number - 1 - node for node in own] for own in marked]
        return MarkedTree(structure.decode(nodes), self.values(marked)) if nodes else None

    def with_dfa(self, dfa: kernel.Dfa) -> MarkedAutomaton:
        return MarkedAutomaton(self.structure, dfa, self.names, self.is_set, self.tracks)

    def with_first(self, variables: Collection[int]) -> MarkedAutomaton:
        """With the tracks of these variables before the others."""
        tracks = tuple(sorted(self.tracks, key=lambda variable: variable not in variables))
        if tracks == self.tracks:
            return self
        width = self.structure.letter_bits
        levels = [*range(width), *(width + tracks.index(variable) for variable in self.tracks)]
        with step("reordering the tracks") as budget:
            dfa = kernel.substitute(budget, self.dfa, list(map(bit, levels)), len(levels))
            dfa = kernel.with_rejecting_sink(budget, dfa, False) if dfa.sink_accepts else dfa
        return MarkedAutomaton(self.structure, dfa, self.names, self.is_set, tracks)

    def within_last_variable(self, structure: Structure, is_empty: bool = False) -> MarkedAutomaton:
        """From a padded structure without letters to a finite one, whose nodes are the members of the last variable.

        If `is_empty`, that variable is read as the empty set instead.
        """
        last = len(self.names) - 1
        tracks = tuple(variable for variable in self.tracks if variable != last)
        member = NEVER if is_empty else ALWAYS
        guards = [member if variable == last else bit(tracks.index(variable)) for variable in self.tracks]
        with step("restricting the automaton to finite inputs") as budget:
            dfa = kernel.with_rejecting_sink(budget, kernel.substitute(budget, self.dfa, guards, len(tracks)), False)
        return MarkedAutomaton(structure, dfa, self.names[:last], self.is_set[:last], tracks)
