"""Weighted tree automata."""

from __future__ import annotations

from typing import TYPE_CHECKING

from automata.alphabet import Alphabet, spell
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import picklable
from automata.trees import Tree
from automata.weighted import WeightedAutomaton
from growth import bounded
from growth.degree import find_ambiguous_tree, find_growth
from msoc.api.answers import Growth, Maximum, repeatable
from msoc.api.display import displayed
from msoc.api.finer import FinerValues
from msoc.api.kinds import SubjectKind
from msoc.api.trees import TreeLike, as_tree

if TYPE_CHECKING:
    from msoc.api.quantities import Quantity
    from msoc.api.query import Query
    from msoc.api.verification import Equivalence
    from msoc.pictures.graphs import Graph


@picklable
class Automaton(FinerValues):
    """A tree automaton with weights in the natural numbers. `str` gives it in Timbuk's format."""

    _kind = SubjectKind.AUTOMATON
    # What was odd about the file, each with its place.
    warnings: tuple[str, ...] = ()
    _no_values: InputError | None = None

    def __init__(
        self,
        weighted: WeightedAutomaton,
        name: str,
        warnings: tuple[str, ...] = (),
        no_values: InputError | None = None,
    ) -> None:
        """Internal: use `load` or `parse`."""
        self.name = name
        self._weighted, self.warnings, self._no_values = weighted, warnings, no_values

    @repeatable
    def growth(self) -> Growth:
        """How fast the value can grow with the size of the tree. Without weights, the value is the number of runs."""
        found, reason = find_growth(self._valued()), ""
        if cycle := found.heavy_cycle:
            state = spell(self._weighted.states[cycle.state])
            reason = f"Heavy cycle ({cycle.kind}): the runs on the context from {state} to {state} weigh at least 2."
        return Growth("the value", found.degree, found.witness, reason=reason, measure=self._weighted.value)

    def maximum(self) -> Maximum:
        """The largest value of any tree. Raises DemandError unless the degree is 0."""
        value, witness = bounded.maximum(self._valued())
        return Maximum(value, witness.pump() if witness else None)

    def ambiguous_tree(self) -> Tree | None:
        """A tree with two accepting runs, or None if the automaton is unambiguous."""
        witness = find_ambiguous_tree(self._weighted)
        return witness.pump() if witness else None

    def count(self, tree: TreeLike) -> int:
        """The exact value of the tree."""
        with step("computing the value"):
            return self._valued().value(self._tree(tree))

    def equivalent(self, other: Automaton) -> Equivalence:
        """Whether both have the same value on every tree. If not, the answer has a smallest `counterexample`."""
        from msoc.api.verification import equivalence_of_values

        if not isinstance(other, Automaton):
            raise InputError(f"expected an Automaton, not {type(other).__name__}")
        with step("comparing the automata"):
            return equivalence_of_values(self._valued(), other._valued())

    def language_growth(self) -> Growth:
        """How fast the number of accepted trees of one size can grow."""
        from msoc.api.languages import growth_of_language

        return growth_of_language(self._weighted)

    def trees_by_size(self, largest: int) -> list[int]:
        """At index n, the number of accepted trees of n nodes."""
        from growth.population import trees_by_size

        return trees_by_size(self._weighted, largest)

    @cached
    def sentence(self) -> Query:
        """Holds on the accepted trees. A name with several ranks becomes the letters `name/rank`."""
        from msoc.api.query import Query
        from msoc.logic.formulas import TRUE, AutomatonBlock, Predicate, Rule

        weighted, letter = self._weighted.trimmed(), self._letter
        alphabet = Alphabet({letter(name, rank): rank for name, rank in weighted.letters})
        rules = [
            Rule((letter(name, len(children)),), tuple(f"q{child}" for child in children), TRUE, f"q{target}")
            for name, children, target, _ in weighted.rules()
        ]
        block = AutomatonBlock(tuple(rules), tuple(f"q{state}" for state in weighted.final))
        return Query._of(alphabet, Predicate(self.name, (), block))

    def __str__(self) -> str:
        from msoc.files.timbuk import write_timbuk

        caveat = "# Only the language is that of the original, not the values.\n" if self._no_values else ""
        return caveat + write_timbuk(self._weighted, self.name)

    def __repr__(self) -> str:
        return f"<Automaton {self.name}: {len(self._weighted.states)} states>"

    def _graph(self) -> Graph:
        from msoc.pictures.automata import weighted_graph

        return weighted_graph(self._weighted)

    def _repr_svg_(self) -> str | None:
        return displayed(self)

    def _letter(self, name: str, rank: int) -> str:
        return name if len(self._weighted.ranks[name]) == 1 else f"{name}/{rank}"

    def _valued(self) -> WeightedAutomaton:
        """For the questions in which weights play a part."""
        if error := self._no_values:
            raise InputError(error.cause, error.place, error.advice)
        return self._weighted

    def _quantity(self) -> Quantity:
        from msoc.api.quantities import ValueOf

        return ValueOf(self._valued())

    def _tree(self, tree: TreeLike) -> Tree:
        return as_tree(tree, self._weighted.ranks)
