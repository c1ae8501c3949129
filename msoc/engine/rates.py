"""The answer to "how fast does it grow?": bounds on the degree, and real inputs on which the lower one is reached."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from automata.counting import Counting
from automata.marked import Value
from automata.support.errors import DemandError
from automata.trees import Tree
from growth.degree import Degree, growing_like, level_of
from growth.heights.pumping import pumped
from growth.patterns import Pattern
from growth.queries import QueryGrowth, decoded, marked_input
from msoc.engine.scopes import Scope
from msoc.engine.witnesses import TRIAL_COPIES, Claim, Settled, real_input, undecided
from msoc.solver.solver import Solver


class Found(NamedTuple):
    """What a solver has found on letters. `below` has a witness, if one is known. `upper` is None for no result."""

    solver: Solver | None = None
    below: QueryGrowth | None = None
    upper: Degree | None = None


def fastest_claim(answers: Iterable[Found], scope: Scope) -> Claim[Found]:
    """For the sum of several counts, which grows like the largest. Nothing is asked after an exponential one."""
    best, uppers = Found(), []
    for found in answers:
        uppers += [] if found.upper is None else [found.upper]
        if found.below and (not best.below or level_of(found.below.degree) > level_of(best.below.degree)):
            best = found
        if best.below and best.below.degree == "exponential":
            break
    if best.below and best.solver:
        best = best._replace(below=scope.shortened(best.below, best.solver))
    best = best._replace(upper=max(uppers, key=level_of, default=None))
    return Claim(best, level_of(best.below.degree), best.below.witness) if best.below else Claim(best, 0, None)


class Family:
    """The real inputs of a witness. `encoded` is a pattern of a counting automaton, which implies the solver's formula.

    Its letters also carry the values of the given variables. `pattern` is the same over the user's letters.
    """

    def __init__(self, scope: Scope, solver: Solver, counting: Counting, encoded: Pattern) -> None:
        self._scope, self._solver, self._counting = scope, solver, counting
        self.encoded = encoded
        # Its letters may also name the states of a schema, which `real` needs and users do not.
        self.letters = self.pattern = decoded(counting, encoded)
        if scope.domain:
            plain = scope.domain.structure.without_annotations
            self.pattern = self.letters.rebuild(lambda builder, letter, below: builder.letter(plain(letter), below))

    def pump(self, n: int) -> Tree:
        return self.real(pumped(self.letters, n))

    def real(self, letters: Tree) -> Tree:
        """The input for one of the trees of the pattern `letters`."""
        if (found := real_input(self._scope, letters)) is None:
            raise undecided("no document was found for this witness")
        return found

    def given_values(self, n: int) -> dict[int, Value]:
        """By their indexes, the values in `pump(n)` of the variables that were given."""
        return marked_input(self._counting, pumped(self.encoded, n))[1]

    def count_encoded(self, symbols: Tree) -> int:
        """The number of results on a tree of `encoded`. The witness's own automaton may have only some of them."""
        tree, marked = self._counting.decode_tree(symbols)
        results = self._solver.results(tree)
        for index in marked.keys() & range(len(results.is_set)):
            results = results.given(index, marked[index])
        return results.number()


class Rate:
    """`degree` is None unless the bounds `lower` and `upper` meet in a witness, or `zero` says that none can exist.

    `pattern` is the witness of `lower`. `is_in_doubt` says that letters reach more than any document was found to.
    """

    def __init__(self, settled: Settled[Found]) -> None:
        claim, proof = settled
        solver, found, _ = proof.answer if proof else Found()
        self.zero = claim.answer.upper is None
        self.lower: Degree = found.degree if found else 0
        self.upper: Degree = claim.answer.upper or 0
        self.degree = self.lower if self.zero or (found and self.lower == self.upper) else None
        self.is_in_doubt = claim.witness is not None and (not proof or proof.level < claim.level)
        self.domain = proof and proof.scope.domain
        self.family = None
        if proof and solver and found and found.encoded.witness:
            self.family = Family(proof.scope, solver, found.counting, found.encoded.witness)
        self.letters = self.family.letters if self.family else None
        self.pattern = self.family.pattern if self.family else None
        self.encoded = self.family.encoded if self.family else None

    def pump(self, n: int) -> Tree:
        """A real input on which the count is at least n^lower, or 2^n."""
        if not self.family:
            raise undecided("no document was found that has a result")
        return self.family.pump(n)

    def real(self, letters: Tree) -> Tree:
        assert self.family
        return self.family.real(letters)

    def given_values(self, n: int) -> dict[int, Value]:
        return self.family.given_values(n) if self.family else {}

    def count_encoded(self, symbols: Tree) -> int:
        assert self.family
        return self.family.count_encoded(symbols)

    def __str__(self) -> str:
        """Completes "it grows"."""
        return "at least " * (self.lower != self.upper) + growing_like(self.lower)

    def require_at_most(self, most: int | None, refusal: str) -> None:
        """With None, any polynomial will do. Raises DemandError with this message if a witness grows faster."""

        def exceeds(degree: Degree) -> bool:
            return degree == "exponential" or (most is not None and degree > most)

        if exceeds(self.lower):
            error = DemandError(refusal, self.pattern)
            error._document = str(self.pump(TRIAL_COPIES)) if self.domain else None
            raise error
        if exceeds(self.upper):
            self.require_exact()

    def require_exact(self) -> None:
        """For answers that rest on the degree. Whether there is any result may stay open."""
        if self.lower != self.upper:
            raise undecided(f"the degree is only known to be from {self.lower} to {self.upper}")
