"""MSO set interpretations, with components and with variables of both kinds (Definitions 4.1 and 4.3)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

from automata.alphabet import Alphabet
from interpretations.inlining import applied
from msoc.logic.formulas import FALSE, And, Formula, Predicate
from msoc.logic.terms import Variable
from msoc.logic.walks import mentioned_labels

if TYPE_CHECKING:
    from msoc.engine.engine import Engine

ANCESTOR, BEFORE, CHILD, NEXT = "ancestor", "before", "child", "next"


def edge_names(rank: int) -> list[str]:
    return [f"child{index}" for index in range(1, rank + 1)]


class Element(NamedTuple):
    """An element of the output as formulas speak of it: a component, and variables for its parameters."""

    component: Predicate
    variables: tuple[Variable, ...]

    @property
    def exists(self) -> Formula:
        return applied(self.component, *self.variables)


class Clause(NamedTuple):
    """Defines a relation on one tuple of components.

    The parameters of `predicate` are those of each of `components` in turn, renamed apart.

    It holds only between elements, whatever the predicate says of other values.
    """

    name: str
    components: tuple[str, ...]
    predicate: Predicate


class Shape(NamedTuple):
    """What an interpretation claims of all its outputs. Only a tree may be unranked."""

    kind: Literal["tree", "dag", "word"]
    alphabet: Alphabet

    @property
    def edges(self) -> list[str]:
        """child1, child2, ..., up to the highest rank. A word has none, and an unranked tree `child` alone."""
        if not self.alphabet.is_ranked:
            return [CHILD]
        return [] if self.kind == "word" else edge_names(max(self.alphabet.ranks.values()))

    @property
    def order(self) -> str:
        """The name of its order: `ancestor`, which is reflexive, or in a word `before`, which is strict."""
        return BEFORE if self.kind == "word" else ANCESTOR

    @property
    def arities(self) -> dict[str, int]:
        """The arity of each relation that an output of this shape has."""
        binary = [*self.edges, self.order, *[BEFORE] * (not self.alphabet.is_ranked)]
        return dict.fromkeys(self.alphabet.ranks, 1) | dict.fromkeys(binary, 2)


class Interpretation(NamedTuple):
    """A component is a predicate, whose name is the component's and whose results are its elements."""

    name: str
    alphabet: Alphabet
    components: tuple[Predicate, ...]
    clauses: tuple[Clause, ...]
    shape: Shape | None = None

    @property
    def predicates(self) -> list[Predicate]:
        return [*self.components, *(clause.predicate for clause in self.clauses)]

    @property
    def dimension(self) -> int | None:
        """The most variables of one component, or None if some variable is a set."""
        if any(variable.is_set for component in self.components for variable in component.parameters):
            return None
        return max((len(component.parameters) for component in self.components), default=0)

    @property
    def is_transduction(self) -> bool:
        return self.dimension in (0, 1)

    @property
    def has_ancestor(self) -> bool:
        return any(clause.name == ANCESTOR for clause in self.clauses)

    @property
    def has_order(self) -> bool:
        """Whether its clauses give the order of its output, as those of a word always do."""
        return self.has_ancestor or (self.shape is not None and self.shape.kind == "word")

    @property
    def compiled_alphabet(self) -> Alphabet:
        """The alphabet to compile over: an unranked one gains the labels that the formulas mention."""
        if self.alphabet.is_ranked:
            return self.alphabet
        return Alphabet.unranked({*self.alphabet.ranks, *mentioned_labels(*self.predicates)})

    def engine(self) -> Engine:
        """A new one, for its inputs and for any formula that is made from its own."""
        from msoc.engine.engine import Engine

        return Engine(self.alphabet, *self.predicates)

    def component(self, name: str) -> Predicate:
        return next(component for component in self.components if component.name == name)

    def arguments(self, clause: Clause) -> Sequence[Element]:
        """The elements that a clause relates, in the clause's own variables."""
        elements, start = [], 0
        for component in map(self.component, clause.components):
            end = start + len(component.parameters)
            elements.append(Element(component, clause.predicate.parameters[start:end]))
            start = end
        return elements

    def with_predicates(self, predicates: Sequence[Predicate]) -> Interpretation:
        """A copy in which the given predicates replace its own `predicates`, in order."""
        count = len(self.components)
        clauses = zip(self.clauses, predicates[count:], strict=True)
        relations = tuple(clause._replace(predicate=predicate) for clause, predicate in clauses)
        return self._replace(components=tuple(predicates[:count]), clauses=relations)

    def without_ancestor(self) -> Interpretation:
        return self._replace(clauses=tuple(clause for clause in self.clauses if clause.name != ANCESTOR))

    def without_false_clauses(self) -> Interpretation:
        """One false clause of `ancestor` stays if it has no other, since without any clause it would be derived."""
        kept = [clause for clause in self.clauses if clause.predicate.body is not FALSE]
        if self.shape and all(clause.name != ANCESTOR for clause in kept):
            kept += [clause for clause in self.clauses if clause.name == ANCESTOR][:1]
        return self._replace(clauses=tuple(kept))

    def restricted(self, clause: Clause) -> Formula:
        """The clause's formula, made false on values that are no elements."""
        return And([clause.predicate(*clause.predicate.parameters), *(each.exists for each in self.arguments(clause))])
