"""The questions that count a formula's results: on one tree, at most, and as the tree grows."""

from __future__ import annotations

from collections.abc import Sequence

from automata.marked import MarkedAutomaton
from automata.results import Results
from automata.support.errors import LimitError
from automata.trees import Tree
from growth.degree import Degree
from msoc.engine.rates import Found, Rate, fastest_claim
from msoc.engine.scopes import Scope, Scopes
from msoc.engine.witnesses import Claim, settled, undecided
from msoc.logic.formulas import Formula
from msoc.logic.terms import Variable
from msoc.solver.maxima import Largest
from msoc.solver.solver import Solver


class Question:
    """One formula with its variables. `given` always holds indexes of variables that are fixed at their worst values.

    `count`, `results` and `automaton` take no notice of assumptions, since the user has the tree in hand.
    """

    def __init__(self, scopes: Scopes, formula: Formula, variables: Sequence[Variable], is_alone: bool) -> None:
        self.inputs = scopes.inputs
        self._scopes = scopes
        self._is_alone = is_alone
        self._formula = formula
        self._variables = variables
        self._solvers: dict[Scope, Solver] = {}

    def count(self, tree: Tree) -> int:
        return self._on_all_trees.count(self._scopes.everything.structure.lettered(tree))

    def results(self, tree: Tree) -> Results:
        return self._on_all_trees.results(self._scopes.everything.structure.lettered(tree))

    def automaton(self) -> MarkedAutomaton:
        """The minimal automaton, however large."""
        return self._on_all_trees.automaton()

    @property
    def compiled(self) -> MarkedAutomaton | None:
        """The automaton, if some answer has needed it, or if it was set from a pickle."""
        return self._on_all_trees.compiled

    @compiled.setter
    def compiled(self, automaton: MarkedAutomaton | None) -> None:
        self._on_all_trees.compiled = automaton

    def growth(self, given: Sequence[int] = (), enough: int | None = None) -> Rate:
        """With `enough`, the bounds may stay apart once they tell whether the degree is at most that."""
        return fastest(self._scopes, [(self, given)], enough)

    def upper_degree(self, given: Sequence[int] = (), enough: int | None = None) -> Degree | None:
        """The upper bound of `growth`, for which no witness is sought. None proves that there is no result."""
        return self._found(self._scopes.assumed, given, enough).upper

    def weaker(self, as_last_resort: bool = False) -> Formula | None:
        """A simpler formula that has all the results of this one, and its upper degree. None if it is small itself.

        The formula counts as small if its automaton is quick to build, or `as_last_resort` not too slow.
        """
        scope = self._scopes.assumed
        work = scope.options.tightening_work if as_last_resort else scope.options.small_work
        return self._solver(scope).weaker(scope.sentence, work)

    def has_at_most_one(self, given: Sequence[int]) -> bool:
        """True proves that no input has two results."""
        if self.upper_degree(given, enough=0):
            return False
        return self.most(given) <= 1 or self._solver(self._scopes.assumed).maximum(given, False).upper <= 1

    def most(self, given: Sequence[int] = ()) -> int:
        """No input has more results. No witness is sought, so the bound may be loose. The degree must be 0."""
        return self._solver(self._scopes.assumed).most(given)

    def largest(self, given: Sequence[int] = (), is_optional: bool = True) -> Largest:
        """Bounds on the number of results, with a real input. Making them meet `is_optional` if it is costly."""

        def solve(scope: Scope) -> Claim[Largest]:
            found = self._solver(scope).maximum(given, is_optional)
            return Claim(found, found.lower, found.tree)

        upper, proof = settled(solve, self._scopes)
        if not proof:
            return Largest(0, upper.answer.upper, None)
        return Largest(proof.answer.lower, upper.answer.upper, proof.document or proof.answer.tree)

    def maximum(self, given: Sequence[int] = ()) -> Largest:
        """Like `largest`, but exact. Raises DemandError if the number of results grows."""
        self.growth(given).require_at_most(0, "there is no largest number of results: it grows with n on these trees")
        found = self.largest(given, is_optional=False)
        if found.lower < found.upper:
            raise undecided(f"the maximum is only known to be from {found.lower} to {found.upper}")
        return found

    @property
    def _on_all_trees(self) -> Solver:
        return self._solver(self._scopes.everything)

    def _found(self, scope: Scope, given: Sequence[int], enough: int | None) -> Found:
        solver = self._solver(scope)
        below, upper = solver.growth(given, enough)
        return Found() if below and below.zero else Found(solver, below, upper)

    def _solver(self, scope: Scope) -> Solver:
        if scope not in self._solvers:
            self._solvers.setdefault(scope, scope.solver(self._formula, self._variables, self._is_alone))
        return self._solvers[scope]


# A question, with the indexes of its given variables.
Count = tuple[Question, Sequence[int]]


def fastest(scopes: Scopes, counts: Sequence[Count], enough: int | None = None) -> Rate:
    """The growth of the sum of the numbers of results of these questions, each with its given variables."""

    def solve(scope: Scope) -> Claim[Found]:
        try:
            return fastest_claim((question._found(scope, given, enough) for question, given in counts), scope)
        except LimitError as error:
            if len(counts) > 1:
                # They are those of one question only.
                error.lower = error.upper = None
            raise

    return Rate(settled(solve, scopes))
