"""Answers every question about a formula on some inputs: an example, the degree, the maximum, the automaton, and the
results on a tree.

An answer is exact and has a real input as its witness, or else it says that it is only bounds. Where an answer has no
room for bounds, as "there is no example" has not, a doubt raises LimitError.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from automata.alphabet import Alphabet
from automata.marked import MarkedAutomaton, MarkedTree
from automata.structures import Structure
from automata.support.attempts import optional
from automata.support.budget import step
from automata.support.options import TURN_GROWTH
from automata.trees import Tree
from msoc.engine.scopes import Scope, Scopes
from msoc.engine.witnesses import Claim, settled, undecided
from msoc.logic import formulas as f
from msoc.logic.terms import Variable

if TYPE_CHECKING:
    from msoc.engine.questions import Count, Question
    from msoc.engine.rates import Rate

T = TypeVar("T")
# A formula with its free variables in order.
Case = tuple[f.Formula, Sequence[Variable]]


class Engine:
    """For formulas whose labels and tests are among those of the `vocabulary`. It remembers what it has compiled.

    `inputs` are an alphabet with any assumptions, or a bare structure such as MONA's natural numbers. Threads may share
    an engine. All methods range over the inputs that are assumed, unless they say otherwise.
    """

    def __init__(self, inputs: Alphabet | Structure, *vocabulary: f.Formula | f.Predicate) -> None:
        self._scopes = Scopes(inputs, vocabulary)
        self.inputs = self._scopes.inputs
        self._failures = 0

    @property
    def structure(self) -> Structure:
        """How the trees that `Question.count` and `Question.results` take are laid out."""
        return self._scopes.everything.structure

    def ask(self, formula: f.Formula, variables: Sequence[Variable], is_alone: bool = False) -> Question:
        """For the degree, the maximum, and the results on trees. The variables include the formula's free ones.

        `is_alone` says that no other formula will share its parts. They are then dropped once the whole is compiled.
        """
        from msoc.engine.questions import Question

        return Question(self._scopes, formula, variables, is_alone)

    def growth(self, counts: Sequence[Count]) -> Rate:
        """Of the sum of the numbers of results of these questions, each with the indexes of its given variables."""
        from msoc.engine.questions import fastest

        return fastest(self._scopes, counts)

    def automaton(self, formula: f.Formula, variables: Sequence[Variable], care: f.Formula = f.TRUE) -> MarkedAutomaton:
        """A minimal automaton that agrees with the formula on the inputs, and rejects where an assumption fails.

        It may also accept letters that no document has. Where `care` does not hold, it may give any verdict.
        """
        scope = self._scopes.printable
        return scope.compiler.automaton(scope.confined(formula), variables, care)

    def automaton_of(self, predicate: f.Predicate) -> MarkedAutomaton:
        return self.automaton(predicate(*predicate.parameters), predicate.parameters)

    def if_cheap(self, operation: Callable[[], T]) -> T | None:
        """The result of a step that can be left out, such as shortening a formula, or None if its automata are large.

        One large formula is seldom alone, so each failure leaves less work for the next step.
        """
        options = self._scopes.everything.options
        work = max(options.shortening_work // TURN_GROWTH**self._failures, options.whole_work)
        with step("shortening a formula") as budget:
            found = optional(budget, work, lambda: [operation()], "shortening")
        self._failures += not found
        return found[0] if found else None

    def may_hold(self, *formulas: f.Formula, on_all_trees: bool = False) -> bool:
        """False proves that the formulas never hold together. True proves nothing where documents have values."""
        return (self._scopes.everything if on_all_trees else self._scopes.assumed).has_example(f.And(formulas))

    def example(self, formula: f.Formula, variables: Sequence[Variable]) -> MarkedTree | None:
        """A small real input, with values that satisfy the formula. None proves that there is none."""
        return self.examples([(formula, variables)]).get(0)

    def examples(self, cases: Iterable[Case]) -> dict[int, MarkedTree | None]:
        """By their places, the cases that may hold, each with its example, or with None if none was found.

        A doubt about one case is no obstacle if another has an example.
        """

        examples: dict[int, MarkedTree | None] = {}

        def solve(formula: f.Formula, variables: Sequence[Variable], scope: Scope) -> Claim[MarkedTree | None]:
            known = min((len(each.tree) for each in examples.values() if each), default=float("inf"))
            found = scope.example(formula, variables, known)
            return Claim(found, 0, found and found.tree)

        for place, case in enumerate(cases):
            upper, proof = settled(partial(solve, *case), self._scopes)
            if upper.answer and proof and (found := proof.answer):
                least = len(upper.answer.tree) - upper.answer.slack
                examples[place] = MarkedTree(proof.document or found.tree, found.values, len(found.tree) - least)
            elif upper.answer:
                examples[place] = None
        if examples and not any(examples.values()):
            raise undecided("whether there is such a document is not decided")
        return examples

    def admits(self, tree: Tree) -> bool:
        """Whether the tree satisfies the sentences that are assumed."""
        sentences = self.inputs.sentences
        return bool(Engine(self.inputs, *sentences).ask(f.And(sentences), ()).count(tree))

    def detached(self) -> Engine:
        """For one call: it waits for no other thread's compilation, and its automata are freed with it."""
        from copy import copy

        other = copy(self)
        other._scopes = self._scopes.detached()
        return other
