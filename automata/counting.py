"""The counting automaton of a query: its value on a tree is the query's number of results."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence

from _msoc_kernel import queries as kernel
from automata.encoding import HAS_LEFT, HAS_RIGHT, SHAPES, symbols_of, word_symbols
from automata.marked import MarkedAutomaton
from automata.structures import BinaryNode, LabelledWords
from automata.support.budget import step
from automata.support.caching import cached
from automata.trees import Tree
from automata.weighted import KernelAutomaton


class Counting:
    """The automaton read as one on unmarked trees, whose letters are *symbols*, named by their numbers.

    The marks of the `given` variables count as part of the letter. Trees can then be decoded but not encoded.
    `automaton` has their tracks first, and its states have the numbers of those of `weighted`.
    """

    def __init__(self, automaton: MarkedAutomaton, given: Sequence[int] = ()) -> None:
        self.automaton = automaton.with_first(given)
        self.given = self.automaton.tracks[: len(given)]
        width, has_helpers = automaton.structure.letter_bits + len(given), automaton.structure.has_helpers
        with step("merging the letters that act alike") as budget:
            self._classes = kernel.LetterClasses(budget, self.automaton.dfa, width, has_helpers)
        self._symbols = tuple(map(str, range(len(self._classes) * SHAPES)))

    @cached
    def weighted(self) -> KernelAutomaton:
        """Its value on an encoded tree is the number of results: a transition weighs the markings that take it."""
        letters = [(name, (symbol % SHAPES).bit_count()) for symbol, name in enumerate(self._symbols)]
        with step("building the counting automaton") as budget:
            return KernelAutomaton(letters, kernel.counting_automaton(budget, self.automaton.dfa, self._classes))

    def decode(self, symbol: str) -> tuple[BinaryNode, tuple[int, ...]]:
        """A node that has this symbol, and the given variables that mark it."""
        letter, shape = divmod(int(symbol), SHAPES)
        structure, setting = self.automaton.structure, self._classes.member(letter)
        marks = zip(self.given, setting[structure.letter_bits :], strict=True)
        node = BinaryNode(structure.letter(setting), bool(shape & HAS_LEFT), bool(shape & HAS_RIGHT))
        return node, tuple(sorted(variable for variable, marked in marks if marked))

    @cached
    def helpers(self) -> frozenset[str]:
        """The symbols that stand for no node of the input."""
        return frozenset(symbol for symbol in self._symbols if self.decode(symbol)[0].letter is None)

    def names_of(self, symbols: Iterable[str]) -> dict[str, str]:
        """Distinct names for people, such as `a:left+x`: a letter, its children once encoded, and its given marks."""
        names: dict[str, str] = {}
        for symbol in symbols:
            node, marks = self.decode(symbol)
            label = "helper" if node.letter is None else self.automaton.structure.label(node)
            shape = ("leaf", "right", "left", "both")[int(symbol) % SHAPES]
            name = "+".join([f"{label}:{shape}", *(self.automaton.names[variable] for variable in marks)])
            while name in names:
                name += "'"
            names[name] = symbol
        return {symbol: name for name, symbol in names.items()}

    def decode_tree(self, symbols: Tree) -> tuple[Tree, dict[int, list[int]]]:
        """The user's tree, and the nodes that each given variable marks, in the preorder of the encoded tree."""
        meanings = list(map(self.decode, symbols.names))
        nodes = [meanings[code] for code in symbols.codes]
        marked: dict[int, list[int]] = {variable: [] for variable in sorted(self.given)}
        for number, marks in enumerate(marks for node, marks in nodes if node.letter is not None):
            for variable in marks:
                marked[variable].append(number)
        return self.automaton.structure.decode([node for node, _ in nodes]), marked

    def count(self, tree: Tree) -> int:
        with step("counting the results") as budget:
            if isinstance(self.automaton.structure, LabelledWords):
                start, letters = word_symbols(self.automaton.structure, tree, self._classes.class_of)
                value = self.weighted.core.value_of_word(start, array("I", letters), tree.codes, budget)
                if value is not None:
                    return int.from_bytes(value, "little")
            symbols = symbols_of(self.automaton.structure, tree, self._classes.class_of)
            return self.weighted.value(Tree(self._symbols, symbols, kernel.arities(symbols)))

    def __reduce__(self) -> tuple[type[Counting], tuple[object, ...]]:
        return Counting, (self.automaton, self.given)
