"""Runs an interpretation on trees, by listing the results of its formulas."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise

from automata.marked import Value
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import DemandError, LimitError
from automata.trees import Tree
from automata.words import input_in_brief
from growth.patterns import size_in_brief
from interpretations.model import BEFORE, Clause, Interpretation, Shape
from interpretations.outputs import Misshapen, Output, Point, Row, as_word, shaped
from interpretations.siblings import next_sibling_clauses, sibling_violations
from interpretations.view import View
from interpretations.violations import Violation
from interpretations.word_order import order_violations, successor_clauses
from msoc.engine.questions import Question
from msoc.logic.formulas import FALSE

# Elements and rows of relations together.
MAX_OUTPUT_SIZE = 5_000_000
# Up to this length, listing all pairs of positions costs less than compiling formulas on three of them.
_LONGEST_WORD_BY_PAIRS = 400


class Evaluator:
    """Keeps what it compiles from one tree to the next. A run takes time linear in the input and the output."""

    def __init__(self, interpretation: Interpretation) -> None:
        self.interpretation = interpretation
        self.engine = engine = interpretation.engine()
        self._domains = [engine.ask(each(*each.parameters), each.parameters) for each in interpretation.components]
        self._clauses: dict[Clause, Question] = {}

    def _clause(self, clause: Clause) -> Question:
        if clause not in self._clauses:
            self._clauses[clause] = self.engine.ask(self.interpretation.restricted(clause), clause.predicate.parameters)
        return self._clauses[clause]

    def count(self, tree: Tree) -> int:
        """The number of elements, none of which is listed."""
        # Once for all questions, each of which would otherwise test the values again.
        tree = self.engine.structure.lettered(tree)
        return sum(domain.count(tree) for domain in self._domains)

    def run(self, tree: Tree) -> Output:
        """Raises DemandError if the letters and edges do not have the claimed shape. `ancestor` is not looked at."""
        if not (shape := self.interpretation.shape):
            return self.listed(tree)
        try:
            if shape.kind == "word" and self.count(tree) > _LONGEST_WORD_BY_PAIRS:
                return self._long_word(tree, shape)
            if not shape.alphabet.is_ranked:
                return shaped(self._with_successors(tree), shape)
            without_order = self.interpretation if shape.kind == "word" else self.interpretation.without_ancestor()
            return shaped(self._listed(tree, without_order.clauses), shape)
        except Misshapen as flaw:
            shown = input_in_brief(tree)
            raise DemandError(f"the output is not a {shape.kind}", f"on {shown}: {flaw}") from None

    def listed(self, tree: Tree) -> Output:
        """With all its relations, whatever shape it has."""
        return self._listed(tree, self.interpretation.clauses)

    def _with_successors(self, tree: Tree) -> Output:
        """Without listing the pairs of `before`: queries check its axioms, and give each element's successor."""
        tree = self.engine.structure.lettered(tree)
        output = self._listed(tree, self._letters_and_successors)
        for violation, question in self._violations:
            for values in question.results(tree).tuples():
                raise Misshapen(violation.reason(values))
        return output

    def _long_word(self, tree: Tree, shape: Shape) -> Output:
        output = self._with_successors(tree)
        successors = {row[0]: row[1] for row in output.relations.get(BEFORE, ())}
        order = [*set(range(len(output.elements))).difference(successors.values())]
        while order[-1] in successors:
            order.append(successors[order[-1]])
        return as_word(output, shape, order)

    @cached
    def _letters_and_successors(self) -> list[Clause]:
        view, shape = View(self.interpretation), self.interpretation.shape
        assert shape
        others = (clause for clause in self.interpretation.clauses if clause.name not in (BEFORE, shape.order))
        return [*others, *(successor_clauses if shape.kind == "word" else next_sibling_clauses)(view)]

    @cached
    def _violations(self) -> list[tuple[Violation, Question]]:
        view = View(self.interpretation)
        possible = (
            each for each in (sibling_violations if view.edges else order_violations)(view) if each.formula is not FALSE
        )
        return [(violation, self.engine.ask(violation.formula, violation.variables)) for violation in possible]

    def _listed(self, tree: Tree, clauses: Sequence[Clause]) -> Output:
        """The elements by component and then by value, and the relations of these clauses."""
        with step("listing the output") as budget:
            tree = self.engine.structure.lettered(tree)
            domains = [domain.results(tree) for domain in self._domains]
            _require_small(size := sum(domain.number() for domain in domains), "elements")
            tuples = [self._clause(clause).results(tree) for clause in clauses]
            _require_small(size + sum(results.number() for results in tuples), "elements and tuples")
            elements: list[Point] = []
            numbers: dict[str, dict[tuple[Value, ...], int]] = {}
            for component, domain in zip(self.interpretation.components, domains, strict=True):
                found = []
                for values in domain.tuples():
                    budget.poll()
                    found.append(values)
                found.sort()
                numbers[component.name] = {values: number for number, values in enumerate(found, len(elements))}
                elements += [Point(component.name, values) for values in found]
            relations: dict[str, list[Row]] = {clause.name: [] for clause in clauses}
            for clause, results in zip(clauses, tuples, strict=True):
                ends = accumulate((len(each.variables) for each in self.interpretation.arguments(clause)), initial=0)
                spans = zip(clause.components, pairwise(ends), strict=True)
                cuts, rows = [(numbers[name], slice(*span)) for name, span in spans], relations[clause.name]
                for values in results.tuples():
                    budget.poll()
                    rows.append(tuple([known[values[cut]] for known, cut in cuts]))
            return Output(elements, {name: sorted(rows) for name, rows in relations.items()})


def _require_small(size: int, what: str) -> None:
    if size > MAX_OUTPUT_SIZE:
        amount = size_in_brief(size)
        raise LimitError(f"the output has {amount} {what}, past the limit of {MAX_OUTPUT_SIZE:,}", "output size")
