"""`reparam` and `minimize` where no automaton of the query can be built, held against running on its witnesses."""

from collections import Counter

import pytest

import msoc
from benchmarks import large_families

QUERIES = list(large_families.queries(16))
CASES = [case._replace(source=large_families.as_interpretation(case.source)) for case in QUERIES]
CASES += large_families.interpretations(16)


def frozen(values, names):
    return tuple(str(values[name]) for name in names)


def summary(output):
    """Equal for isomorphic outputs."""
    places = [Counter() for _ in output.elements]
    for name, rows in output.relations.items():
        for row in rows:
            for place, element in enumerate(row):
                places[element][name, place] += 1
    return Counter(frozenset(each.items()) for each in places)


@pytest.mark.parametrize("case", QUERIES, ids=lambda case: case.name)
def test_a_large_query_is_reparameterized(case):
    subject = msoc.parse(case.source)
    with msoc.Limits(states=3000):
        found, tree = subject.reparameterize(), subject.growth().pump(3)
        rows = list(msoc.parse(str(found.query)).run(tree))
    assert (found.degree, found.bound, found.exact) == (case.degree, case.fibre, True)
    assert Counter(frozen(row, subject.variables) for row in rows) == Counter(
        frozen(row, subject.variables) for row in subject.run(tree)
    )
    assert 0 < max(Counter(frozen(row, found.parameters) for row in rows).values()) <= found.bound
    assert len(str(found.query)) <= 2 * len(case.source) + 500


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_large_interpretation_is_minimized(case):
    subject = msoc.parse(case.source)
    with msoc.Limits(states=3000):
        least, tree = msoc.parse(str(subject.minimize())), subject.growth().pump(2)
        assert least.dimension == case.degree
        assert summary(least._evaluator.listed(tree)) == summary(subject._evaluator.listed(tree))
