"""An interpretation of at most linear size is an MSO transduction."""

from __future__ import annotations

from interpretations.minimization.layers import minimize
from interpretations.model import Interpretation
from interpretations.sizes import size_growth


def as_transduction(interpretation: Interpretation, subject: str = "") -> Interpretation:
    """An equivalent of dimension at most 1. Raises DemandError, with a pumping pattern, if there is none."""
    if interpretation.is_transduction:
        return interpretation
    rate = size_growth(interpretation)
    rate.require_at_most(1, f"{subject or f'the output of {interpretation.name}'} grows {rate}, not linearly")
    # It can be derived again, and its automata are the largest.
    return minimize(interpretation.without_ancestor() if interpretation.shape else interpretation, least=False)
