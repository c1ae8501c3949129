"""MSO queries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from automata.alphabet import Alphabet
from automata.documents.tests import wanted_by
from automata.documents.values import Wanted
from automata.marked import MarkedAutomaton
from automata.structures import Structure
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import picklable, upgraded
from automata.trees import Tree
from msoc.api.answers import Check, Comparison, Example, Growth, Maximum, repeatable
from msoc.api.compiled import Compiled
from msoc.api.kinds import SubjectKind
from msoc.api.witnesses import Questions
from msoc.compiler.compiler import Compiler
from msoc.compiler.inputs import all_inputs, assumed_inputs, compiler_over
from msoc.logic import formulas as f
from msoc.logic.assumptions import assuming, assumptions_of, within
from msoc.logic.terms import Variable
from msoc.logic.walks import mentioned_labels

if TYPE_CHECKING:
    from array import array

    from automata.documents.domain import Domain
    from automata.results import Results
    from growth.queries import DegreeBounds
    from msoc.api.building import Formula, Term
    from msoc.api.trees import TreeLike
    from msoc.solver.solver import Solver


@picklable
class Reparameterization(NamedTuple):
    """`query` maps each result to `degree` nodes, its `parameters`. At most `bound` results share their nodes."""

    degree: int
    bound: int
    parameters: tuple[str, ...]
    query: Query


@picklable
@upgraded
class Query(Compiled):
    """A formula with its free variables in order. `str` gives a whole .mso file.

    `&`, `|`, `-` and `~` combine queries over one alphabet, matching variables by name. Calling a query on variables
    gives a formula.

    >>> from msoc import Alphabet, label, variables
    >>> x, y = variables("x y")
    >>> Query(Alphabet({"b": 1, "c": 0}), [x, y], (x < y) & label("b", y)).count("b(b(b(c)))")
    3
    """

    _kind = SubjectKind.QUERY

    def __init__(self, alphabet: Alphabet, variables: Iterable[Term], formula: Formula, name: str = "q") -> None:
        from msoc.api.building import formula_of, variables_of
        from msoc.logic.checking import check_predicate

        if not isinstance(alphabet, Alphabet):
            raise InputError(f"expected an Alphabet, not {type(alphabet).__name__}", advice="wrap it in msoc.Alphabet")
        predicate = f.Predicate(name, variables_of(variables), formula_of(formula))
        check_predicate(predicate, alphabet)
        self._adopt(alphabet, predicate)

    @classmethod
    def _of(cls, alphabet: Alphabet, predicate: f.Predicate) -> Query:
        """From a predicate that is known to be well formed."""
        query = cls.__new__(cls)
        query._adopt(alphabet, predicate)
        return query

    def _adopt(self, alphabet: Alphabet, predicate: f.Predicate) -> None:
        self.alphabet = alphabet
        self.name = predicate.name
        self.variables = tuple(parameter.name for parameter in predicate.parameters)
        self._predicate = predicate

    def table(self, tree: TreeLike, limit: int | None = None) -> dict[str, array[int]]:
        """The results, or the first `limit`, as a column of node numbers for each variable. All must be nodes.

        A column is an `array.array` of 32-bit integers, which NumPy, pandas and Arrow take without a copy.

        >>> import msoc
        >>> msoc.parse("alphabet b:1, c:0; query q(x, y) = child(x, y);").table("b(b(c))")
        {'x': array('i', [0, 1]), 'y': array('i', [1, 2])}
        """
        if sets := [parameter.name for parameter in self._predicate.parameters if parameter.is_set]:
            raise InputError(f"a table holds nodes, and {sets[0]} is a set", advice="use run, or project the set")
        if limit is not None and not (hasattr(limit, "__index__") and limit >= 0):
            raise InputError(f"a limit is a natural number, not {limit!r}")
        with step("listing the results"):
            return dict(zip(self.variables, self._results(self._read(tree)).columns(limit), strict=True))

    def check(self) -> Check:
        """Whether the query holds on all trees for all values, for some, or for none."""
        with step("checking the query"):
            example, counterexample = self._examples(self._body, ~self._body)
        return Check(
            "unsatisfiable" if not example else "satisfiable" if counterexample else "valid", example, counterexample
        )

    def example(self) -> Example | None:
        """A result on a smallest tree, or None if the query is empty."""
        with step("looking for a result"):
            return self._examples(self._body)[0]

    @repeatable
    def growth(self, given: Iterable[str] = (), *, max_degree: int | None = None) -> Growth:
        """How fast the number of results can grow, with the `given` variables held at their worst values.

        With `max_degree`, the search stops once it knows whether the degree is at most that, and may give only bounds.
        So may tests on values that depend on each other.
        """
        names = [self.variables[index] for index in self._indexes(given)]
        with step("finding the degree of growth"):
            return self._questions.growth(
                lambda each: Compiled.growth(self._assumed(each), names, max_degree=max_degree)
            )

    def maximum(self, given: Iterable[str] = ()) -> Maximum:
        """The most results on any tree. Raises DemandError unless the degree is 0."""
        names = [self.variables[index] for index in self._indexes(given)]
        with step("finding the largest number of results"):
            return self._questions.maximum(
                lambda each: Compiled.maximum(self._assumed(each), names), lambda: self.growth(names)
            )

    def implies(self, other: Query) -> Comparison:
        """Whether every result of this query is one of the other."""
        return Comparison((self - other).example())

    def equivalent(self, other: Query) -> Comparison:
        """Whether both queries have the same results on every tree. If not, the answer has a `counterexample`."""
        return Comparison(self._combined(other, lambda mine, theirs: ~f.Iff(mine, theirs)).example())

    def project(self, *variables: str) -> Query:
        """Quantifies these variables existentially."""
        parameters = self._predicate.parameters
        bound = [parameters[index] for index in self._indexes(variables)]
        free = [parameter for parameter in parameters if parameter not in bound]
        return self._derived(free, f.Exists(bound, self._body) if bound else self._body)

    def language_growth(self) -> Growth:
        """For a sentence: how fast the number of trees of one size that satisfy it can grow."""
        from msoc.api.languages import growth_of_language

        with step("finding the growth of the language"):
            return growth_of_language(self._language)

    def trees_by_size(self, largest: int) -> list[int]:
        """At index n, the number of trees of n nodes that satisfy a sentence."""
        from growth.population import trees_by_size

        with step("counting the accepted trees"):
            return trees_by_size(self._language, largest)

    def reparameterize(self, *, pure: bool = False) -> Reparameterization:
        """Describes each result by as few nodes as the degree. Raises DemandError if the growth is exponential.

        With `pure`, the new query is in plain MSO, with no automaton block.
        """
        from interpretations.reparameterization.queries import reparameterize

        with step("reparameterizing the query"):
            self._questions.require_exact(self.growth)
            found = reparameterize(self._predicate, self.alphabet, pure=pure)
        names = tuple(parameter.name for parameter in found.parameters)
        return Reparameterization(found.degree, found.bound, names, Query._of(self.alphabet, found.graph))

    def __call__(self, *arguments: Term) -> Formula:
        from msoc.api.building import Formula, term_of

        return Formula(self._predicate(*map(term_of, arguments)))

    def __and__(self, other: Query) -> Query:
        return self._combined(other, lambda mine, theirs: mine & theirs)

    def __or__(self, other: Query) -> Query:
        return self._combined(other, lambda mine, theirs: mine | theirs)

    def __sub__(self, other: Query) -> Query:
        return self._combined(other, lambda mine, theirs: mine & ~theirs)

    def __invert__(self) -> Query:
        return self._derived(self._predicate.parameters, ~self._body)

    def __str__(self) -> str:
        from msoc.files.mso.writer import write_mso

        return write_mso(self.alphabet, [self._predicate])

    def __repr__(self) -> str:
        return f"<Query {self.name}({', '.join(self.variables)})>"

    def __getstate__(self) -> dict[str, Any]:
        # For the subclasses that users make, which pickle by their attributes.
        return {key: value for key, value in vars(self).items() if key not in ("_solver", "_questions")}

    @property
    def _body(self) -> f.Formula:
        body = self._predicate.body
        return body if isinstance(body, f.Formula) else self._predicate(*self._predicate.parameters)

    @cached
    def _structure(self) -> Structure:
        return all_inputs(self.alphabet, self._predicate)

    @cached
    def _labels(self) -> list[str]:
        return sorted(mentioned_labels(self._predicate))

    @cached
    def _wanted(self) -> Wanted:
        return wanted_by(self._labels)

    @cached
    def _questions(self) -> Questions:
        return Questions(self.alphabet, [self._predicate])

    def _assumed(self, domain: Domain | None) -> Query:
        """With what is assumed as one more conjunct."""
        structure, sentence = assumed_inputs(within(self.alphabet, domain), self._predicate)
        if sentence is f.TRUE:
            return self
        query = Query._of(structure.alphabet, f.Predicate(self.name, self._predicate.parameters, self._body & sentence))
        vars(query).update(_options=self._options, _structure=structure)
        return query

    @property
    def _language(self) -> MarkedAutomaton:
        """Over an unranked alphabet it will be refused, so the schema need not be compiled."""
        return (self._assumed(None) if self.alphabet.is_ranked else self)._automaton

    def _compiler(self) -> Compiler:
        return Compiler(self._structure, self._options)

    def _read(self, tree: TreeLike) -> Tree:
        from msoc.api.trees import as_tree

        return as_tree(tree, self._ranks, self._wanted)

    def _lettered(self, tree: Tree) -> Tree:
        from msoc.documents.doubts import warn_of_labels

        warn_of_labels(self._labels, tree)
        return self._structure.lettered(tree)

    @cached
    def _solver(self) -> Solver:
        from msoc.solver.parts import Parts
        from msoc.solver.solver import Solver

        return Solver(lambda: Parts(self._compiler()), self._body, self._predicate.parameters)

    @property
    def _automaton(self) -> MarkedAutomaton:
        with step("compiling the query"):
            return self._solver.automaton()

    def _growth(self, given: Sequence[int], enough: int | None) -> DegreeBounds:
        return self._solver.growth(given, enough)

    def _count(self, tree: Tree) -> int:
        return self._solver.count(self._lettered(tree))

    def _results(self, tree: Tree) -> Results:
        return self._solver.results(self._lettered(tree))

    def _examples(self, *formulas: f.Formula) -> list[Example | None]:
        @cache
        def compiler(domain: Domain | None) -> Compiler:
            return compiler_over(within(self.alphabet, domain), self._predicate, options=self._options)

        def example(formula: f.Formula, domain: Domain | None) -> Example | None:
            found = compiler(domain).example(formula, self._predicate.parameters)
            return found and Example(found.tree, self._named(enumerate(found.values)))

        return [self._questions.example(partial(example, formula)) for formula in formulas]

    def _combined(self, other: Query, combine: Callable[[f.Formula, f.Formula], f.Formula]) -> Query:
        if not isinstance(other, Query):
            raise InputError(f"expected a Query, not {type(other).__name__}")
        if self.alphabet != other.alphabet and (self.alphabet.is_ranked or other.alphabet.is_ranked):
            raise InputError(f"the queries have different alphabets: {self.alphabet}, and {other.alphabet}")
        parameters = dict.fromkeys(self._predicate.parameters + other._predicate.parameters)
        alphabet = assuming(self.alphabet, assumptions_of(self.alphabet).together_with(assumptions_of(other.alphabet)))
        return Query._of(alphabet, f.Predicate("q", parameters, combine(self._body, other._body)))

    def _derived(self, parameters: Iterable[Variable], formula: f.Formula) -> Query:
        return Query._of(self.alphabet, f.Predicate("q", parameters, formula))
