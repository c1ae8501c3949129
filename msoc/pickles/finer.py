"""The fields of a HeightGrowth, a Base and Maxima. Like a Growth, the first two hold their question."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from automata.weighted import WeightedAutomaton
from growth.bases.bounds import BaseBounds, Polytope
from growth.heights.classes import HeightBounds, HeightClass, Tier
from msoc.api.finer_answers import Base, HeightGrowth, Maxima

Fields = tuple[Any, ...]


def save_height_growth(growth: HeightGrowth) -> Fields:
    plain = [(int(tier), power, has_log) for tier, power, has_log in (growth._bounds.lower, growth._bounds.upper)]
    return growth._quantity, growth._noun == "word", growth._question, growth._witness, *plain


def load_height_growth(quantity: str, on_words: bool, question: Any, witness: Any, *plain: Fields) -> HeightGrowth:
    lower, upper = (HeightClass(Tier(tier), power, has_log) for tier, power, has_log in plain)
    return HeightGrowth(quantity, on_words, question, HeightBounds(lower, upper, witness))


def save_base(base: Base) -> Fields:
    bounds = str(base._bounds.lower), str(base._bounds.upper), base._witness, base.polytopes()
    return base._quantity, base._noun == "word", base._question, base._precision, bounds


def load_base(quantity: str, on_words: bool, question: Any, precision: float, bounds: Fields) -> Base:
    lower, upper, witness, described = bounds
    polytopes = tuple(_polytope(**each) for each in described)
    return Base(quantity, on_words, question, precision, BaseBounds(Decimal(lower), Decimal(upper), witness, polytopes))


def _polytope(base: str, helpers: Any, transitions: Any, final: Any, vertices: Any) -> Polytope:
    automaton = WeightedAutomaton.from_rules(transitions, dict(enumerate(final)), states=range(len(final)))
    return Polytope(Decimal(base), automaton, tuple(helpers), [list(map(Decimal, vertex)) for vertex in vertices])


def save_maxima(maxima: Maxima) -> Fields:
    return maxima._quantity, maxima._on_words, maxima.values, maxima.trees
