"""What queries and MONA programs have in common once they are compiled."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, cast

from automata import marked
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.source import did_you_mean
from automata.trees import Tree
from msoc.api.answers import Growth, Maximum, growth_answer, repeatable
from msoc.api.display import Svg
from msoc.api.finer import FinerResults
from msoc.api.values import Values

if TYPE_CHECKING:
    from automata.results import Results
    from msoc.api.quantities import Quantity
    from msoc.api.trees import Ranks, TreeLike
    from msoc.engine.questions import Question
    from msoc.pictures.graphs import Graph


class Compiled(FinerResults):
    """Compiles when first needed, and keeps the automaton."""

    name: str
    variables: tuple[str, ...]

    @property
    @abstractmethod
    def _automaton(self) -> marked.MarkedAutomaton: ...

    @property
    @abstractmethod
    def _question(self) -> Question:
        """Raises InputError if the inputs are infinite."""

    @property
    @abstractmethod
    def _ranks(self) -> Ranks: ...

    @abstractmethod
    def _read(self, tree: TreeLike) -> Tree: ...

    def _lettered(self, tree: Tree) -> Tree:
        """What `_question` takes in place of a tree that was read."""
        return tree

    def _results(self, tree: Tree) -> Results:
        return self._question.results(self._lettered(tree))

    @property
    def _is_boolean(self) -> tuple[bool, ...]:
        """By variable. One of MONA's Booleans is a set, which is true unless it is empty."""
        return (False,) * len(self.variables)

    def _named(self, values: Iterable[tuple[int, marked.Value]]) -> Values:
        """From the automaton's values, each with the index of its variable."""
        names, is_boolean = self.variables, self._is_boolean
        return {
            names[index]: value if isinstance(value, int) else bool(value) if is_boolean[index] else list(value)
            for index, value in values
        }

    @cached
    def states(self) -> int:
        """The number of states of the minimal deterministic automaton, without dead and helper states."""
        from automata.tables import count_states

        return count_states(self._automaton)

    def compile(self, format: str = "timbuk") -> str:
        """The minimal automaton as text. `format` is "timbuk", "mso", "dot" or "svg"."""
        with step("writing the automaton"):
            if format == "mso":
                from msoc.files.mso.compiled import write_guarded

                return write_guarded(self._automaton, self.name)
            if format == "timbuk":
                from msoc.files.timbuk.compiled import write_spelled_out

                return write_spelled_out(self._automaton, self.name)
            if format in ("dot", "svg"):
                text = self._graph().render(format)
                return Svg(text) if format == "svg" else text
        raise InputError(f"unknown format {format!r}", advice="the formats are timbuk, mso, dot and svg")

    @repeatable
    def growth(self, given: Iterable[str] = (), *, max_degree: int | None = None) -> Growth:
        """How fast the number of results can grow, with the `given` variables held at their worst values.

        With `max_degree`, the search stops once it knows whether the degree is at most that, and may give only bounds.
        So may tests on values that depend on each other.
        """
        indexes = self._indexes(given)
        with step("finding the degree of growth"):
            rate = self._question.growth(indexes, max_degree)

        def values(n: int) -> Values:
            return self._given(indexes, rate.given_values(n))

        return growth_answer(rate, self._described(indexes), self._question.inputs, given=values if indexes else None)

    def maximum(self, given: Iterable[str] = ()) -> Maximum:
        """The most results on any tree. Raises DemandError unless the degree is 0."""
        with step("finding the largest number of results"):
            value, _, tree = self._question.maximum(self._indexes(given))
        return Maximum(value, tree)

    def count(self, tree: TreeLike) -> int:
        """The exact number of results, in time linear in the tree."""
        with step("counting the results"):
            return self._question.count(self._lettered(self._read(tree)))

    def run(self, tree: TreeLike, *, paths: bool = False) -> Iterator[Values]:
        """The results, one by one, after one pass over the tree. With `paths`, nodes are named instead of numbered."""
        with step("preparing to list the results"):
            nodes = self._read(tree)
            results = self._results(nodes)
            rows = results.tuples()
        if paths:
            return self._with_paths(rows, nodes)
        if any(results.is_set):
            return map(self._named, map(enumerate, rows))
        return cast("Iterator[Values]", map(dict, map(zip, repeat(self.variables), rows)))

    def _described(self, given: list[int]) -> str:
        names = ", ".join(self.variables[index] for index in given)
        return f"the number of results of {self.name}" + f" for given {names}" * bool(given)

    def _given(self, given: list[int], values: dict[int, marked.Value]) -> Values:
        return self._named((index, value) for index, value in values.items() if index in given)

    def _quantity(self, given: Iterable[str] = ()) -> Quantity:
        from msoc.api.quantities import ResultsOf

        indexes, question = self._indexes(given), self._question
        named = partial(self._given, indexes) if indexes else None
        return ResultsOf(self._described(indexes), question.inputs, [(question, indexes)], named=named)

    def _graph(self) -> Graph:
        from msoc.pictures.automata import automaton_graph

        return automaton_graph(self._automaton)

    def _with_paths(self, results: Iterable[tuple[marked.Value, ...]], tree: Tree) -> Iterator[Values]:
        from msoc.documents.document import Document

        path = (tree if isinstance(tree, Document) else Document(tree.names, tree.codes, tree.arities)).path
        return self._with_nodes_as(path, results)

    def _with_nodes_as(
        self, text: Callable[[int], str], results: Iterable[tuple[marked.Value, ...]]
    ) -> Iterator[Values]:
        for values in results:
            named = self._named(enumerate(values))
            for (name, value), nodes in zip(named.items(), values, strict=True):
                # One of MONA's Booleans stays what it is.
                if not isinstance(value, bool):
                    named[name] = text(nodes) if isinstance(nodes, int) else list(map(text, nodes))
            yield named

    def _indexes(self, names: Iterable[str]) -> list[int]:
        names = names.replace(",", " ").split() if isinstance(names, str) else list(map(str, names))
        for name in names:
            if name not in self.variables:
                advice = (
                    did_you_mean(name, self.variables) or f"its variables are: {', '.join(self.variables) or 'none'}"
                )
                raise InputError(f"{self.name} has no variable {name}", advice=advice)
        return sorted(set(map(self.variables.index, names)))
