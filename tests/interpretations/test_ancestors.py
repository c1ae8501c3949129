"""`ancestor` as it is derived, and closures as first-order formulas, against the model checker."""

import pytest

from interpretations.ancestors import with_derived_ancestor
from interpretations.composition.closures import without_linear_closures
from interpretations.composition.substitution import all_parts, is_second_order
from interpretations.minimization.layers import minimize
from tests.interpretations.reading import ABC
from tests.logic.reading import subject
from tests.oracles.interpretations import closure, evaluate
from tests.strategies.trees import all_trees


def graph(components, edges):
    clauses = " ".join(f"relation child1({ends}) = {formula};" for ends, formula in edges.items())
    return subject(f"alphabet {ABC}; interpretation i to dag g:1, e:0 {{ {components} {clauses} }}")


PAIRS = "component e(x, y) = x <= y;"
DERIVED = {
    "the last variable moves": graph(PAIRS, {"e(x, y), e(u, v)": "x = u & child1(y, v)"}),
    "the first variable moves": graph(PAIRS, {"e(x, y), e(u, v)": "y = v & child(u, x)"}),
    "no cycle joins the components": graph(
        "component d(X) = true; component e(x, y) = x < y; component z = true;",
        {"d(X), e(x, y)": "x in X & !(y in X)", "e(x, y), z": "c(y)", "d(X), z": "empty(X)"},
    ),
    "a cycle of two, with a set held": graph(
        "component d(X, x) = x in X; component e(X, x) = !(x in X);",
        {"d(X, x), e(Y, y)": "X = Y & child(x, y)", "e(X, x), d(Y, y)": "X = Y & before(y, x)"},
    ),
    "a cycle that is followed twice": graph(PAIRS, {"e(x, y), e(u, v)": "a(x) & b(u) & x < u | b(x) & c(u) & y = u"}),
}


@pytest.mark.parametrize("name", DERIVED)
def test_ancestor_is_the_closure_of_the_edges(name):
    derived = with_derived_ancestor(DERIVED[name])
    for tree in all_trees(derived.alphabet, 4):
        structure = evaluate(derived, tree)
        assert structure.relations["ancestor"] == closure(structure, derived.shape), tree


def test_two_variables_that_move_without_bound_are_not_closed():
    assert with_derived_ancestor(graph(PAIRS, {"e(x, y), e(u, v)": "child(x, u) & child(y, v)"})) is None


def test_minimizing_loses_no_ancestor_that_could_be_derived():
    wide = graph("component e(p, q, x) = p <= x & child(q, p);", {"e(p, q, x), e(r, s, y)": "p = r & child(x, y)"})
    least = minimize(wide)
    assert least.dimension == 2
    assert with_derived_ancestor(least)


@pytest.mark.parametrize(
    ("formula", "is_linear"),
    [
        ("rtc[u, v. child(u, v) & !b(u)](x, y)", True),
        ("tc[u, v. child2(v, u) | u = v & b(u)](x, y)", True),
        ("tc[x, v. child1(x, v) & v != y](y, x) | rtc[u, v. child(u, v) & u != y](x, y)", True),
        ("tc[u, v. next(u, v) & !a(v)](x, y) | rtc[u, v. next(v, u)](x, y)", True),
        ("rtc[u, v. child(u, v) & exists z. tc[r, s. child1(r, s)](v, z) & b(z)](x, y)", True),
        ("rtc[u, v. child1(u, v) | next(u, v)](x, y)", False),
    ],
)
def test_a_closure_along_a_line_is_first_order(formula, is_linear):
    given = subject(f"alphabet a:3, b:1, c:0; interpretation i {{ component e(x, y) = {formula}; }}")
    new = without_linear_closures(given)
    assert any(map(is_second_order, all_parts(new.components[0].body))) != is_linear
    for tree in all_trees(given.alphabet, 6):
        assert evaluate(new, tree) == evaluate(given, tree), tree
