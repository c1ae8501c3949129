"""The sets of trees in which the engine looks for answers.

Automata read letters, not documents. A *scope* is the set of the trees of letters that satisfy one sentence, which
holds the assumptions, the schema and what the tests on values imply. For example, with the tests `@n > 1` and `@n > 2`
the sentence says that no node passes the second alone. Every formula that is solved in a scope gets that sentence as a
conjunct, here and nowhere else.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from automata.alphabet import Alphabet
from automata.documents.tests import ValueTest
from automata.marked import MarkedAutomaton, MarkedTree
from automata.structures import LabelledTrees, Structure, trees_over
from automata.support.attempts import optional
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.options import TURN_GROWTH, Options, current_options
from automata.support.racing import Pace, first_of
from automata.trees import Tree
from msoc.compiler.compiler import Compiler
from msoc.compiler.costs import compiling
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.inputs import Inputs
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables, mentioned_labels

if TYPE_CHECKING:
    from automata.documents.domain import Domain, Narrowing
    from growth.queries import QueryGrowth
    from msoc.solver.examples import Examples
    from msoc.solver.parts import Parts
    from msoc.solver.solver import Solver

T = TypeVar("T")

_MOST_UNPROJECTED_NODES = 8


class Scope:
    """`domain` turns the letters into documents. Without one, the trees of the scope are real inputs as they stand."""

    def __init__(
        self, structure: Structure, options: Options, sentence: f.Formula = f.TRUE, domain: Domain | None = None
    ) -> None:
        self.structure = structure
        self.options = options
        self.sentence = sentence
        self.domain = domain
        self._solvers: dict[tuple[object, ...], Solver] = {}

    def confined(self, formula: f.Formula) -> f.Formula:
        """The formula, made false outside the scope."""
        return formula if self.sentence is f.TRUE else formula & self.sentence

    def shortened(self, growth: QueryGrowth, solver: Solver) -> QueryGrowth:
        """The answer of this solver, without the nodes that its witness does not need."""
        from growth.fillers import without_fillers

        def compiled() -> MarkedAutomaton | None:
            with step("shortening the witness") as budget:
                return solver.compiled or optional(budget, self.options.small_work, solver.automaton, "whole-automaton")

        return without_fillers(growth, self._admits, compiled)

    def _admits(self, letters: Tree) -> bool:
        """Whether this tree is in the scope. Each conjunct is asked alone, which spares their product."""
        parts = self.sentence.operands if isinstance(self.sentence, f.And) else [self.sentence]
        from automata.results import results_of
        from msoc.solver.solver import Solver

        if not all(results_of(part.automaton, letters).number() for part in parts if isinstance(part, f.Recognized)):
            return False
        written = all_of(part for part in parts if not isinstance(part, f.Recognized))
        return written is f.TRUE or bool(Solver(lambda: self.parts, written, (), self.options).count(letters))

    def solver(self, formula: f.Formula, variables: Sequence[Variable], is_alone: bool) -> Solver:
        """Formulas that say the same in the same words share one, and so what it has found."""
        from msoc.solver.solver import Solver

        solver = Solver(lambda: self.parts, formula := self.confined(formula), variables, self.options)
        if is_alone:
            solver.on_compiled = self.forget
            return solver
        with step(compiling(formula)), self.compiler.lock:
            return self._solvers.setdefault((self.compiler.lowering.lower(formula), *variables), solver)

    def example(self, formula: f.Formula, variables: Sequence[Variable], known: float) -> MarkedTree | None:
        """A small tree of the scope, with values that satisfy the formula.

        The caller has another of the size `known`, so no effort goes into one that cannot be smaller than that.
        """
        formula = self.confined(formula)

        def compiled() -> MarkedTree | None:
            return self.compiler.example(formula, variables)

        found = self._raced(formula, variables, compiled, lambda search: search.smallest())
        if not found or not found.slack or len(found.tree) - found.slack >= known:
            return found
        from msoc.solver.insisting import insisting

        with step("looking for a smallest example") as budget, self.compiler.lock:
            return insisting(self.parts, budget, formula, compiled) or found

    def has_example(self, formula: f.Formula) -> bool:
        formula, variables = self.confined(formula), free_variables(formula)

        def compiled() -> bool:
            # Products need no subset construction, but n nodes may take 2^n states unless each is projected early.
            if sum(not variable.is_set for variable in variables) <= _MOST_UNPROJECTED_NODES:
                return not self.compiler.automaton(formula, variables).is_empty
            return not self.compiler.automaton(f.Exists(variables, formula), ()).is_empty

        return self._raced(formula, variables, compiled, lambda search: search.some() is not None)

    def _raced(
        self, formula: f.Formula, variables: Sequence[Variable], whole: Callable[[], T], ask: Callable[[Examples], T]
    ) -> T:
        """The whole automaton against the bounds, which do not apply to MONA's infinite structures."""
        if not isinstance(self.structure, LabelledTrees):
            return whole()

        @cache
        def search() -> Examples:
            from msoc.solver.examples import Examples

            return Examples(self.parts, budget, formula, variables)

        def from_bounds() -> list[T] | None:
            from msoc.solver.examples import Withdrawn

            with suppress(Withdrawn):
                return [ask(search())]
            return None

        options, work = self.options, self.options.bounds_work
        head_start = 0 if "parts" in vars(self) and self.parts.bounds_have_won else 10 * options.whole_work
        with step(compiling(formula)) as budget, self.compiler.lock:
            # In lists, since None is an answer here.
            pace = Pace(head_start, TURN_GROWTH * work, work, TURN_GROWTH)
            return first_of(budget, pace, lambda: [whole()], from_bounds, ("whole-automaton", "bounds"))[0]

    @cached
    def compiler(self) -> Compiler:
        return Compiler(self.structure, self.options)

    @cached
    def parts(self) -> Parts:
        from msoc.solver.parts import Parts

        return Parts(self.compiler)

    def forget(self) -> None:
        """Drops the automata of subformulas, which can be far larger than that of the whole."""
        for name in ("parts", "compiler"):
            vars(self).pop(name, None)


class Scopes:
    """Those of some inputs, for formulas whose labels and tests are among those of the `vocabulary`."""

    def __init__(self, inputs: Alphabet | Structure, vocabulary: Sequence[f.Formula | f.Predicate]) -> None:
        self.inputs = Inputs.of(inputs.alphabet if isinstance(inputs, Structure) else inputs)
        self._structure = inputs if isinstance(inputs, Structure) else None
        self._vocabulary = vocabulary
        self._options = current_options()
        self._made: dict[tuple[bool, Narrowing | None], Scope] = {}
        self._domains: dict[tuple[bool, Narrowing | None], Domain] = {}
        # Once some answer has needed a costlier domain for all real inputs, later ones must agree with it.
        self.tightening: Narrowing | None = None

    @cached
    def everything(self) -> Scope:
        """Assumes nothing."""
        letters = self._letters(*self._vocabulary)
        if not _has_tests(letters) and not letters.is_xml:
            return Scope(self._structure or trees_over(letters), self._options)
        from automata.documents.structure import TestedTrees

        return Scope(TestedTrees(letters), self._options)

    @property
    def assumed(self) -> Scope:
        """Has the letters of every real input. They also name the states of a schema, which keeps automata small."""
        return self._assuming(True, self.tightening)

    @property
    def printable(self) -> Scope:
        """The same without those states, of which no formula can speak."""
        return self._assuming(annotated=not self.inputs.schema and self.inputs.depth is None)

    def narrowed(self, narrowing: Narrowing) -> Scope:
        """Has only some of the real inputs, but letters that are easier to turn into documents."""
        return self._assuming(True, narrowing)

    def detached(self) -> Scopes:
        """With compilers of their own. A schema that is prepared for either serves both."""
        other = Scopes(self._structure or self.inputs, self._vocabulary)
        other._options, other._domains, other.tightening = self._options, self._domains, self.tightening
        return other

    def _assuming(self, annotated: bool, narrowing: Narrowing | None = None) -> Scope:
        if (key := (annotated, narrowing)) not in self._made:
            self._made.setdefault(key, self._new_scope(*key))
        return self._made[key]

    def _new_scope(self, annotated: bool, narrowing: Narrowing | None) -> Scope:
        sentences, schema, depth = self.inputs.sentences, self.inputs.schema, self.inputs.depth
        letters = self._letters(*self._vocabulary, *sentences)
        if not schema and depth is None and not letters.is_xml and not _has_tests(letters):
            return Scope(trees_over(letters), self._options, all_of(sentences)) if sentences else self.everything
        if not (domain := self._domains.get((annotated, narrowing))):
            domain = _domain(letters, self.inputs, annotated, narrowing, warns=not self._domains)
            self._domains[annotated, narrowing] = domain
        sentence = all_of([*sentences, *(f.Recognized(each, ()) for each in domain.automata)])
        return Scope(domain.structure, self._options, sentence, domain)

    def _letters(self, *roots: f.Formula | f.Predicate) -> Alphabet:
        """Without the assumptions. An unranked alphabet gains the labels and tests that the roots mention."""
        inputs = self.inputs
        if inputs.is_ranked:
            return Inputs(inputs)
        return (Alphabet.xml if inputs.is_xml else Alphabet.unranked)({*inputs.ranks, *mentioned_labels(*roots)})


def _domain(letters: Alphabet, inputs: Inputs, annotated: bool, narrowing: Narrowing | None, warns: bool) -> Domain:
    from automata.documents.domain import Narrowing
    from automata.documents.element_domain import ElementDomain
    from automata.documents.hedges import hedges_of
    from msoc.documents.doubts import warn_of_undeclared

    if warns and inputs.schema and inputs.schema.elements:
        warn_of_undeclared(letters.ranks, hedges_of(inputs.schema), letters.is_xml)
    arguments = letters, inputs.schema, inputs.depth, annotated, narrowing or Narrowing()
    if not letters.is_xml:
        return ElementDomain(*arguments)
    from automata.documents.xml_domain import XmlDomain

    return XmlDomain(*arguments)


def _has_tests(letters: Alphabet) -> bool:
    return any(isinstance(letter, ValueTest) for letter in letters.ranks)
