"""MSO queries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from automata.alphabet import Alphabet, have_same_trees
from automata.marked import MarkedAutomaton
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.pickling import picklable, upgraded
from msoc.api.answers import Check, Comparison, Example, Growth, example_of
from msoc.api.compiled import Compiled
from msoc.api.kinds import SubjectKind
from msoc.api.subject import LogicalSubject
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.inputs import Inputs
from msoc.logic.terms import Variable

if TYPE_CHECKING:
    from array import array

    from msoc.api.building import Formula, Term
    from msoc.api.trees import TreeLike
    from msoc.api.values import Values
    from msoc.engine.questions import Question


@picklable
class Reparameterization(NamedTuple):
    """`query` maps each result to `degree` nodes, its `parameters`. At most `bound` results share their nodes."""

    degree: int
    bound: int
    parameters: tuple[str, ...]
    query: Query

    @property
    def exact(self) -> bool:
        """Whether it is proved that `bound` results do share their nodes on some input."""
        return not isinstance(self, LooseReparameterization)


class LooseReparameterization(Reparameterization):
    """Internal: one whose bound may not be reached. A fifth field would break the programs that unpack one."""


@picklable
@upgraded
class Query(LogicalSubject, Compiled):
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

    def values(self, tree: TreeLike) -> Iterator[Values]:
        """The results on a document, with each node's string value in its place.

        >>> import msoc
        >>> list(msoc.parse('alphabet xml; query q(x) = xpath("//a/@href")(x);').values('<a href="b.html"/>'))
        [{'x': 'b.html'}]
        """
        from msoc.api.trees import as_tree
        from msoc.documents.document import Document

        with step("preparing to list the results"):
            document = as_tree(tree, self._ranks, self._wanted._replace(text=True))
            if not isinstance(document, Document):
                raise InputError("only the nodes of a document have values, and this is a term")
            rows = self._results(self._read(document)).tuples()
        return self._with_nodes_as(document._string_value, rows)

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
            found = reparameterize(self._engine.detached(), self._predicate, pure=pure)
        names = tuple(parameter.name for parameter in found.parameters)
        answer = Reparameterization if found.is_exact else LooseReparameterization
        return answer(found.degree, found.bound, names, Query._of(self.alphabet, found.graph))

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
        return {key: value for key, value in vars(self).items() if key not in ("_engine", "_question")}

    @property
    def _body(self) -> f.Formula:
        body = self._predicate.body
        return body if isinstance(body, f.Formula) else self._predicate(*self._predicate.parameters)

    @property
    def _formulas(self) -> list[f.Predicate]:
        return [self._predicate]

    @cached
    def _engine(self) -> Engine:
        return Engine(self.alphabet, self._predicate)

    @cached
    def _question(self) -> Question:
        return self._engine.ask(self._body, self._predicate.parameters, is_alone=True)

    @property
    def _automaton(self) -> MarkedAutomaton:
        with step("compiling the query"):
            return self._question.automaton()

    @property
    def _language(self) -> MarkedAutomaton:
        """Over an unranked alphabet it will be refused, so the schema need not be compiled."""
        if self.alphabet.is_ranked and self._engine.inputs.is_restricted:
            return self._engine.detached().automaton_of(self._predicate)
        return self._automaton

    def _examples(self, *formulas: f.Formula) -> list[Example | None]:
        engine = self._engine.detached()
        found = [engine.example(formula, self._predicate.parameters) for formula in formulas]
        return [each and example_of(each.tree, self._named(enumerate(each.values)), not each.slack) for each in found]

    def _combined(self, other: Query, combine: Callable[[f.Formula, f.Formula], f.Formula]) -> Query:
        if not isinstance(other, Query):
            raise InputError(f"expected a Query, not {type(other).__name__}")
        if not have_same_trees(self.alphabet, other.alphabet):
            raise InputError(f"the queries have different alphabets: {self.alphabet}, and {other.alphabet}")
        parameters = dict.fromkeys(self._predicate.parameters + other._predicate.parameters)
        is_restricted = Inputs.of(other.alphabet).is_restricted
        alphabet = Inputs.of(self.alphabet).shared_with(other.alphabet) if is_restricted else self.alphabet
        return Query._of(alphabet, f.Predicate("q", parameters, combine(self._body, other._body)))

    def _derived(self, parameters: Iterable[Variable], formula: f.Formula) -> Query:
        return Query._of(self.alphabet, f.Predicate("q", parameters, formula))
