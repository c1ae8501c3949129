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


def test_a_large_dag_is_unfolded():
    fields = [f"t{number}" for number in range(14)]
    dag = msoc.parse(f"""
        alphabet unranked;
        pred full(x) = xpath("//a{"".join(f"[{each}]" for each in fields)}")(x);
        interpretation records to dag pair:2, end:0 {{
          component top() = true;
          component first(x, y) = root(x) & full(x) & xpath("t0[1]")(x, y);
          component last() = true;
          relation pair(top()) = true;
          relation pair(first(x, y)) = true;
          relation end(last()) = true;
          relation child1(top(), first(x, y)) = true;
          relation child1(top(), last()) = !exists x. root(x) & full(x);
          relation child2(top(), last()) = true;
          relation child1(first(x, y), last()) = true;
          relation child2(first(x, y), last()) = true;
        }}""")
    with msoc.Limits(states=3000):
        unfolded = msoc.parse(str(dag.unfold()))
        assert str(unfolded.run(f"a({', '.join(fields)})").tree) == "pair(pair(end, end), end)"
        assert str(unfolded.run(f"a({', '.join(fields[1:])})").tree) == "pair(end, end)"


def test_a_large_clause_of_a_small_component_is_kept():
    fields = [f"t{number}" for number in range(14)]
    subject = msoc.parse(f"""
        alphabet unranked;
        interpretation edges {{
          component edge(x, y) = child(x, y);
          relation full(edge(x, y)) = xpath("//a{"".join(f"[{each}]" for each in fields)}")(x);
        }}""")
    with msoc.Limits(states=3000):
        least = subject.minimize()
        output = least.run(f"b(a({', '.join(fields)}), a({', '.join(fields[1:])}))")
    assert (least.dimension, len(output.elements), len(output.relations["full"])) == (1, 29, 14)
