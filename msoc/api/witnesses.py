"""Answers under assumptions, schemas and tests on values, each with a real document as its witness.

A question is first asked of all letters that may occur, which bounds its answer from above. That answer stands if its
witness can be turned into a document. Otherwise narrower domains bound it from below.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from automata.alphabet import Alphabet
from automata.documents.tests import STRING
from automata.support.errors import LimitError
from automata.trees import Tree
from msoc.api.answers import Example, Growth, Maximum, no_maximum
from msoc.compiler.inputs import Root, domain_of

if TYPE_CHECKING:
    from automata.documents.domain import Domain
    from growth.degree import Degree
    from msoc.documents.witness import Witness

T = TypeVar("T")

# A pumping pattern is tried with this many copies. That shows all its letters, and needs distinct IDs.
_TRIAL_COPIES = 3
_UNDECIDED = "it depends on how values relate to each other, as string values, references, or numbers and texts do"


class _Claim(NamedTuple):
    """An answer says that the `tree` reaches the `level`. So do the trees with more copies, if it `is_pumped`."""

    level: float
    tree: Tree | None
    is_pumped: bool = False


class _Proof(NamedTuple, Generic[T]):
    answer: T
    level: float
    domain: Domain
    witness: Witness


class Questions:
    """About some formulas. Each question is a function that answers within the domain that it is given."""

    def __init__(self, alphabet: Alphabet, roots: Sequence[Root]) -> None:
        self._alphabet, self._roots = alphabet, roots
        self._domain = domain_of(alphabet, *roots, annotated=True)
        if self._domain and self._domain.schema:
            from msoc.documents.doubts import warn_of_undeclared

            structure = self._domain.structure
            warn_of_undeclared([*structure.alphabet.ranks, *structure.tests], self._domain.schema)

    def growth(self, ask: Callable[[Domain | None], Growth]) -> Growth:
        def claim(growth: Growth) -> _Claim:
            pattern = growth._witness
            if pattern is None:
                return _Claim(0, None)
            return _Claim(_level(growth.lower), pattern.pump(_TRIAL_COPIES), pattern.pumps > 0)

        upper, proof, is_settled = self._settled(ask, claim)
        if upper.zero and self._domain and self._domain.schema:
            upper._quantity = f"under the schema, {upper._quantity}"
        return upper if is_settled and not proof else _DocumentGrowth(upper, proof)

    def maximum(self, ask: Callable[[Domain | None], Maximum], growth: Callable[[], Growth]) -> Maximum:
        if self._domain and (found := self.require_exact(growth)) and found.degree and found._witness:
            raise no_maximum(found._witness)
        upper, proof, is_settled = self._settled(ask, lambda found: _Claim(found.value, found.tree))
        if not is_settled:
            bounds = f"from {proof.answer.value if proof else 0} to {upper.value}"
            raise LimitError(f"the maximum is only known to be {bounds}: {_UNDECIDED}", "value tests")
        return Maximum(upper.value, proof.witness) if proof else upper

    def example(self, ask: Callable[[Domain | None], Example | None]) -> Example | None:
        upper, proof, is_settled = self._settled(ask, lambda found: _Claim(0, found and found.tree))
        if not is_settled:
            raise LimitError(f"whether there is such a document is not decided: {_UNDECIDED}", "value tests")
        return Example(proof.witness, proof.answer.values) if proof and proof.answer else upper

    def require_exact(self, growth: Callable[[], Growth]) -> Growth | None:
        """For answers that rest on the degree. It is only looked for where it can be in doubt."""
        found = growth() if self._domain else None
        if found and found.degree is None and found.upper != 0:
            raise LimitError(f"{str(found).splitlines()[0]}: {_UNDECIDED}", "value tests")
        return found

    def _settled(
        self, ask: Callable[[Domain | None], T], claim: Callable[[T], _Claim]
    ) -> tuple[T, _Proof[T] | None, bool]:
        """The upper bound, the best answer that has a document, and whether they meet. None is needed for no tree."""
        if not self._domain:
            return ask(None), None, True
        with _doubting_bounds(is_narrowed=False):
            upper = ask(self._domain)
        if (highest := claim(upper)).tree is None:
            return upper, None, True
        best = _proof(self._domain, upper, highest)
        for narrowing in self._domain.narrowings(highest.tree.names):
            if best and best.level >= highest.level and best.witness.text is not None:
                break
            # If only the format stands in the way, fewer values will not help.
            if best and best.answer is upper and not narrowing.is_json:
                continue
            domain = domain_of(self._alphabet, *self._roots, annotated=True, narrowing=narrowing)
            assert domain
            with _doubting_bounds(is_narrowed=True):
                answer = ask(domain)
            if (found := _proof(domain, answer, claim(answer))) and (not best or _merit(found) > _merit(best)):
                best = found
        return upper, best, bool(best and best.level >= highest.level)


@contextmanager
def _doubting_bounds(is_narrowed: bool) -> Iterator[None]:
    """At a limit, a lower bound has no document behind it, and a narrower domain's upper bound says nothing."""
    try:
        yield
    except LimitError as error:
        if error.upper is not None:
            error.lower, error.upper = (None, None) if is_narrowed else (0, error.upper)
        raise


def _proof(domain: Domain, answer: T, claim: _Claim) -> _Proof[T] | None:
    from msoc.documents.witness import witness_of

    # String values that are right for a few copies may be wrong for more, unless the domain determines them.
    is_doubtful = not domain.narrowing.texts and any(test.subject == STRING for test in domain.structure.tests)
    witness = None if claim.tree is None or (claim.is_pumped and is_doubtful) else witness_of(domain, claim.tree)
    return _Proof(answer, claim.level, domain, witness) if witness else None


def _merit(proof: _Proof[T]) -> tuple[float, bool]:
    return proof.level, proof.witness.text is not None


def _level(degree: Degree) -> float:
    return math.inf if degree == "exponential" else degree


class _DocumentGrowth(Growth):
    """The upper bound of one answer, with the lower bound and the witness of another."""

    def __init__(self, upper: Growth, proof: _Proof[Growth] | None) -> None:
        vars(self).update(vars(proof.answer if proof else upper))
        self.lower, self.upper = self.lower if proof else 0, upper.upper
        self.degree = self.lower if proof and self.lower == self.upper else None
        self._domain, self._letters = proof and proof.domain, self._witness
        if proof and self._witness:
            if self._measured is self._witness and (measure := self._measure):
                # It takes documents, where that of a query takes the letters.
                self._measure = lambda letters: measure(self._document(letters))
            plain = proof.domain.structure.without_annotations
            self._witness = self._witness.rebuild(lambda builder, letter, below: builder.letter(plain(letter), below))
        else:
            self._witness = self._measured = self._given = None
        if proof and proof.domain.schema:
            other = proof.domain.structure.letters[0]
            note = f"In a valid document, each {other} is an element that the query does not name."
            self._reason = f"{self._reason} {note}".lstrip()
        if self.degree is None and upper.degree is not None:
            self._reason = f"The bounds differ because {_UNDECIDED}."

    def pump(self, n: int) -> Tree:
        return self._document(self._letters.pump(n) if self._letters else None)

    def _document(self, letters: Tree | None) -> Tree:
        from msoc.documents.witness import witness_of

        if not (self._domain and letters and (witness := witness_of(self._domain, letters))):
            raise LimitError(f"no document was found for this witness: {_UNDECIDED}", "value tests")
        return witness

    def __str__(self) -> str:
        if self._witness:
            return super().__str__()
        most = "exponential" if self.upper == "exponential" else f"of degree {self.upper}"
        return f"degree unknown: {self._quantity} is at most {most}, and may be 0 on every document\n  {self._reason}"

    @property
    def _why_no_witness(self) -> str:
        return "no document was found that has a result"
