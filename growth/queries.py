"""The growth of a query's number of results, from its counting automaton (Section 3 of the paper)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from _msoc_kernel import queries as kernel
from _msoc_kernel.dfa import Dfa, with_rejecting_sink
from automata.counting import Counting
from automata.marked import MarkedAutomaton, Value
from automata.structures import LabelledWords, Structure, UnrankedTrees
from automata.support.budget import step
from automata.trees import Tree
from growth.bounded import LargestValue, maximum
from growth.degree import Degree, find_growth
from growth.patterns import Builder, Pattern
from growth.word_patterns import WordPattern


class DegreeBounds(NamedTuple):
    """`below` has a witness for the query, or is None if no result is known. `upper` is proved too."""

    below: QueryGrowth | None
    upper: Degree


class QueryGrowth:
    """`witness` is over the user's letters. `encoded` is the answer for the counting automaton, states and all."""

    def __init__(self, counting: Counting) -> None:
        self.counting = counting
        self.encoded = find_growth(counting.weighted)
        self.degree: Degree = self.encoded.degree
        self.zero = self.encoded.zero
        self.witness = self.encoded.witness and decoded(counting, self.encoded.witness)


def marked_input(counting: Counting, symbols: Tree) -> tuple[Tree, dict[int, Value]]:
    """The user's tree for one of the counting automaton, and by their indexes the values of the given variables."""
    tree, marked = counting.decode_tree(symbols)
    if counting.automaton.structure.is_word:
        # The automaton has a word's last position at the root.
        marked = {variable: [len(tree) - 1 - node for node in reversed(nodes)] for variable, nodes in marked.items()}
    is_set = counting.automaton.is_set
    return tree, {variable: tuple(nodes) if is_set[variable] else nodes[0] for variable, nodes in marked.items()}


def query_growth(automaton: MarkedAutomaton, given: Sequence[int] = ()) -> QueryGrowth:
    """With the `given` variables, by their indexes, held at their worst values."""
    return QueryGrowth(Counting(automaton, given))


def prune(structure: Structure, dfa: Dfa, given: int, fillers: int = 0) -> tuple[Degree, Dfa]:
    """The degree for the worst values of the first `given` tracks, and a small part of the automaton that keeps it.

    This works on the product form. With `fillers`, that many states of unmarked trees stay too.
    """
    with step("finding the degree of growth") as budget:
        letters = kernel.LetterClasses(budget, dfa, structure.letter_bits + given, structure.has_helpers)
        degree, part = kernel.prune(budget, dfa, letters, structure.letter_bits, fillers)
        # If the part accepts every tree, minimizing it has left no rejecting state.
        part = with_rejecting_sink(budget, part, False) if part.sink_accepts else part
    return "exponential" if degree is None else int.from_bytes(degree, "little"), part


def pruned_growth(automaton: MarkedAutomaton, given: Sequence[int], largest: int) -> QueryGrowth:
    """Like `query_growth`. Above the size `largest`, the answer keeps only the part that its witness needs."""
    automaton = automaton.with_first(given)
    if automaton.dfa.size > largest:
        automaton = automaton.with_dfa(prune(automaton.structure, automaton.dfa, len(given))[1])
    return query_growth(automaton, given)


def decoded(counting: Counting, pattern: Pattern) -> Pattern:
    """From the counting automaton's symbols to the user's letters."""
    structure = counting.automaton.structure
    if isinstance(structure, LabelledWords):
        return WordPattern.from_chain(pattern, lambda symbol: counting.decode(symbol)[0].letter, structure.letters)

    def replace(builder: Builder, symbol: str, children: tuple[int, ...]) -> int:
        node, _ = counting.decode(symbol)
        if node.letter is None:
            return builder.forest(children)
        if isinstance(structure, UnrankedTrees) and node.has_right:
            return builder.forest([builder.letter(structure.label(node), children[:-1]), children[-1]])
        return builder.letter(structure.label(node), children)

    return pattern.rebuild(replace)


def query_maximum(counting: Counting) -> LargestValue:
    """The largest number of results. The degree must be 0."""
    value, witness = maximum(counting.weighted)
    return LargestValue(value, witness and decoded(counting, witness))
