import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.alphabet import Alphabet
from interpretations.simplification.atoms import equivalent_atoms
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from tests.interpretations.reading import ABC, fraction
from tests.logic.reading import meaning, query
from tests.strategies.formulas import queries

NODES = [Variable(name) for name in "xyz"]


@pytest.mark.parametrize(
    ("formula", "context", "expected"),
    [
        ("forall z. z <= x -> z <= y", "true", "x <= y"),
        ("exists z. child2(x, z)", "true", "a(x)"),
        ("exists z. child1(x, z) & z <= y", "child(x, y)", "child1(x, y)"),
        ("exists z. child(z, x) & child(z, y) & before(x, y)", "true", "next(x, y)"),
        ("exists z. z = x & (root(z) | b(y))", "true", "b(y) | root(x)"),
        ("exists z. x < z", "x < y", "true"),
        ("y <= x", "x < y", "false"),
        ("exists z. child(x, z) & child(z, y)", "true", "None"),
    ],
)
def test_plain_forms(formula, context, expected):
    bodies = (query(text, "x, y").body for text in (formula, context))
    found = equivalent_atoms(Engine(ABC), *bodies, NODES[:2])
    assert set(str(found).split(" | ")) == set(expected.split(" | "))


@fraction(3)
@given(st.data(), st.sampled_from([ABC, Alphabet.unranked("ab")]))
def test_the_meaning_is_kept_within_the_context(data, alphabet):
    formula, context = (data.draw(queries(alphabet, NODES, depth=2, cost=4))(*NODES) for _ in range(2))
    found = equivalent_atoms(Engine(alphabet), formula, context, NODES) or formula
    assert not any(meaning(f.Predicate("differ", NODES, context & ~f.Iff(formula, found)), alphabet, 3))
