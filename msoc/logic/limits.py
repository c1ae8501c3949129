"""The fixed limits on formulas, which readers and the compiler both check."""

from automata.support.errors import LimitError

# Bounds sizes, moduli and indexes of children. On trees, the automaton of a constant n has n^2 cells.
MAX_CONSTANT = 1000
MAX_FREE_VARIABLES = 2000


def require_small_constant(constant: float, purpose: str) -> None:
    """`purpose` completes "past the limit for", as in "a modulus"."""
    if abs(constant) > MAX_CONSTANT:
        raise LimitError(f"{int(constant)} is past the limit of {MAX_CONSTANT} for {purpose}", "constant")


def require_few_variables(count: int) -> None:
    if count > MAX_FREE_VARIABLES:
        message = f"a subformula has {count} free variables, past the limit of {MAX_FREE_VARIABLES}"
        raise LimitError(message, "variables")
