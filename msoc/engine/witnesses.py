"""Holds an answer that was found on letters against real documents.

A scope has the letters of every real document, and perhaps more: `string(x) = "a"` at a node and `string(y) = "b"` at
its child are letters, but no document has them. So an answer in the scope is an upper bound. It is exact if its
witness can be turned into a document. Otherwise the question is asked again in narrower scopes, for a lower bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from automata.documents.tests import STRING
from automata.support.errors import LimitError
from automata.trees import Tree
from msoc.engine.scopes import Scope, Scopes

if TYPE_CHECKING:
    from growth.patterns import Pattern

T = TypeVar("T")

# A pumping pattern is tried with this many copies. That shows all its letters, and needs distinct IDs.
TRIAL_COPIES = 3
# The name of the limit that a doubt raises, and its cause.
VALUE_TESTS = "value tests"
DOUBT = (
    "it depends on how values relate to each other, as string values, references, or numbers and texts do, "
    "or on what is not modelled of a schema"
)


class Claim(NamedTuple, Generic[T]):
    """An answer, which says that the `witness` reaches the `level`: a degree or a maximum. None claims nothing."""

    answer: T
    level: float
    witness: Tree | Pattern | None


class Proof(NamedTuple, Generic[T]):
    """A claim that was made in `scope`, and that a real input bears out.

    `document` has the letters of its witness, or of one tree of that pattern. Without values, none is needed.
    """

    answer: T
    level: float
    document: Tree | None
    scope: Scope


class Settled(NamedTuple, Generic[T]):
    """`upper` is true of all real inputs, and `proof` is the best claim that one of them bears out."""

    upper: Claim[T]
    proof: Proof[T] | None


def settled(solve: Callable[[Scope], Claim[T]], scopes: Scopes) -> Settled[T]:
    scope = scopes.assumed
    with _doubting_bounds(scope, is_narrowed=False):
        upper = solve(scope)
    best = _proof(scope, upper)
    if not scope.domain or upper.witness is None:
        return Settled(upper, best)
    trial = _trial(upper.witness)
    is_too_loose = not best and scope.domain.tightening(trial, is_last_resort=False)
    for narrowing in () if is_too_loose else scope.domain.narrowings(trial.names):
        if best and best.level >= upper.level and _has_text(best):
            break
        # If only the format stands in the way, fewer values will not help.
        if best and best.scope is scope and not narrowing.is_json:
            continue
        narrower = scopes.narrowed(narrowing)
        with _doubting_bounds(narrower, is_narrowed=True):
            found = _proof(narrower, solve(narrower))
        if found and (not best or (found.level, _has_text(found)) > (best.level, _has_text(best))):
            best = found
    if (not best or best.level < upper.level) and (tightening := scope.domain.tightening(trial, is_last_resort=True)):
        scopes.tightening = tightening
        return settled(solve, scopes)
    return Settled(upper, best)


def real_input(scope: Scope, letters: Tree, pattern: Pattern | None = None, is_proved: bool = True) -> Tree | None:
    """One that has these letters, if one is found. With a pattern, only if ever larger trees of it are real too.

    Unless told otherwise, the letters are taken to be those of a witness that `settled` has proved.
    """
    if not scope.domain:
        return letters
    from msoc.documents.witness import witness_of

    return witness_of(scope.domain, letters, pattern.pump if pattern else None, is_proved)


def undecided(finding: str) -> LimitError:
    return LimitError(f"{finding}: {DOUBT}", VALUE_TESTS)


def _proof(scope: Scope, claim: Claim[T]) -> Proof[T] | None:
    answer, level, witness = claim
    if witness is None:
        return None
    if not scope.domain:
        return Proof(answer, level, None, scope)
    # String values that are right for a few copies may be wrong for more, unless the domain determines them.
    has_strings = any(test.subject == STRING for test in scope.domain.structure.tests)
    pattern = witness if not isinstance(witness, Tree) and witness.pumps else None
    if pattern and has_strings and not scope.domain.narrowing.texts:
        return None
    real = real_input(scope, _trial(witness), pattern, is_proved=False)
    return None if real is None else Proof(answer, level, real, scope)


def _trial(witness: Tree | Pattern) -> Tree:
    return witness if isinstance(witness, Tree) else witness.pump(TRIAL_COPIES)


def _has_text(proof: Proof[T]) -> bool:
    """Whether XML or JSON can carry the witness."""
    return getattr(proof.document, "text", None) is not None


@contextmanager
def _doubting_bounds(scope: Scope, is_narrowed: bool) -> Iterator[None]:
    """At a limit, a lower bound has no document behind it, and a narrower scope's upper bound says nothing."""
    try:
        yield
    except LimitError as error:
        if scope.domain and error.upper is not None:
            error.lower, error.upper = (None, None) if is_narrowed else (0, error.upper)
        raise
