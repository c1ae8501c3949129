from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.alphabet import Alphabet
from automata.counting import Counting
from automata.results import results_of
from automata.support.budget import Limits
from automata.support.errors import DemandError, LimitError
from growth.bounded import maximum
from interpretations.reparameterization.queries import reparameterize
from interpretations.reparameterization.selectors import Selector, selectors
from msoc.engine.engine import Engine
from msoc.files.mso.writer import write_mso
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from tests.interpretations.reading import ABC, example, fraction
from tests.logic.reading import query, subject
from tests.oracles.model_checker import results
from tests.strategies.formulas import queries
from tests.strategies.trees import all_trees, trees

CURRIED = Alphabet({"f": 4, "t": 3, "b": 1, "c": 0})
ALPHABETS = {"binary": ABC, "curried": CURRIED, "unranked": Alphabet.unranked("ab")}
x, s, t, n, X, Y = map(Variable, "xstnXY")


@st.composite
def polynomial_queries(draw, alphabet):
    """A set is defined from one or two nodes, since a free one nearly always grows exponentially."""
    parameters = draw(st.sampled_from([[X], [x, X], [x, s], [x, s, t], [x]]))
    body = draw(queries(alphabet, parameters, depth=2))(*parameters)
    if X in parameters:
        nodes = draw(st.sampled_from([[s], [s, t]] if len(parameters) == 1 else [[s]]))
        member = draw(queries(alphabet, [n, *nodes], depth=2, cost=4))(n, *nodes)
        body &= f.Exists(nodes, f.Forall([n], f.Iff(f.Atom("in", n, X), member)))
    return f.Predicate("q", parameters, body)


def compiled(predicate, alphabet):
    return Engine(alphabet).automaton(predicate(*predicate.parameters), predicate.parameters)


def listed(counting, tree):
    return [
        tuple(v if isinstance(v, int) else frozenset(v) for v in row)
        for row in results_of(counting.automaton, tree).tuples()
    ]


def largest_fibre(rows, arity):
    return max(Counter(row[arity:] for row in rows).values(), default=0)


def check(predicate, alphabet, samples, **options):
    """The printed graph is a function on the query's results, whose largest fibre has just the size of the bound."""
    found, arity = reparameterize(Engine(alphabet, predicate), predicate, **options), len(predicate.parameters)
    assert found.graph.parameters == predicate.parameters + found.parameters
    assert len(found.parameters) == found.degree
    source = write_mso(alphabet, [found.graph])
    assert not (options.get("pure") and "automaton" in source)
    automaton = compiled(subject(source), alphabet)
    graph = Counting(automaton)
    for tree in samples:
        rows = listed(graph, tree)
        assert Counter(row[:arity] for row in rows) == Counter(results(predicate, tree))
        assert largest_fibre(rows, arity) <= found.bound
    if found.bound:
        fibres = Counting(automaton, range(arity, arity + found.degree))
        symbols = maximum(fibres.weighted).witness.pump()
        worst = automaton.structure.decode([fibres.decode(symbol)[0] for symbol, _ in symbols.preorder()])
        assert largest_fibre(listed(graph, worst), arity) == found.bound
    return found


@pytest.mark.parametrize("alphabet", ALPHABETS.values(), ids=ALPHABETS)
@pytest.mark.parametrize("short_maps", [True, False])
@fraction(8)
@given(data=st.data(), pure=st.booleans())
def test_the_graph_is_a_map_with_the_exact_bound(alphabet, short_maps, data, pure):
    samples = data.draw(st.lists(trees(alphabet, 5), min_size=2, max_size=2))
    check(data.draw(polynomial_queries(alphabet)), alphabet, samples, short_maps=short_maps, pure=pure)


@pytest.mark.parametrize("alphabet", [ABC, Alphabet.unranked()], ids=["ranked", "unranked"])
def test_each_pick_is_one_node(alphabet):
    functions = {pick.function for pick in selectors([x, s, X, Y], 4, 2) if isinstance(pick, Selector)}
    for function in functions:
        tree = all_trees(alphabet, 4)[-2]
        counts = Counter(row[:-1] for row in results(function, tree))
        assert set(counts.values()) == {1}, function.name
        assert len(counts) == (16 if function.parameters[0].is_set else 4) ** (len(function.parameters) - 1)


def test_rooted_paths_go_to_their_endpoints_in_a_few_clauses():
    paths = example("paths")
    found = check(paths, ABC, all_trees(ABC, 4))
    assert (found.degree, found.bound) == (1, 1)
    assert len(write_mso(ABC, [found.graph])) - len(write_mso(ABC, [paths])) < 300


@pytest.mark.parametrize(
    ("parameters", "formula", "degree", "bound"),
    [
        ("x", "false", 0, 0),
        ("", "exists x. b(x)", 0, 1),
        ("X", "forall x. x in X -> exists r. root(r) & child(r, x)", 0, 4),
        ("x, y", "child(x, y)", 1, 1),
        ("x, y, u, v", "child(x, y) & child(u, v)", 2, 1),
        ("x, y", "child(x, y) | child(y, x)", 1, 3),
        ("X", "exists x y. x <= y & forall z. z in X <-> x <= z & z <= y", 2, 1),
        ("X", "|X| = 3", 3, 1),
        ("X", "exists x. forall y. y in X <-> y != x", 1, 1),
        ("z, z1, z2", "z < z1 & child1(z1, z2)", 2, 1),
    ],
)
def test_short_maps_have_small_bounds(parameters, formula, degree, bound):
    found = check(query(formula, parameters), ABC, all_trees(ABC, 4))
    assert (found.degree, found.bound) == (degree, bound)
    assert "automaton" not in write_mso(ABC, [found.graph])


def test_slots_add_only_what_the_picks_leave_open():
    mixed = query("exists s. forall n. n in X <-> child1(n, s) | a(n) | leaf(n)", "x, y, X")
    found = check(mixed, ABC, all_trees(ABC, 3))
    assert "automaton" in write_mso(ABC, [found.graph])
    assert found.bound < reparameterize(Engine(ABC, mixed), mixed, short_maps=False).bound
    for tree in all_trees(ABC, 3):
        assert all(row[:2] == row[3:5] for row in results(found.graph, tree))


@pytest.mark.parametrize("pure", [False, True])
def test_critical_transitions_at_helpers_do_not_multiply_the_bound_by_the_rank(pure):
    wide = Alphabet({"f": 19, "c": 0})
    siblings = query("next(x, y)", "x, y", f"alphabet {wide};")
    assert check(siblings, wide, all_trees(wide, 20), short_maps=False, pure=pure).bound == 2


@pytest.mark.parametrize("pure", [False, True])
def test_forty_tracks(pure):
    names = ", ".join(f"{letter}{number}" for letter in "XY" for number in range(20))
    many = query("exists s. " + " & ".join(f"X{i} = Y{i} & X{i} sub {{s}}" for i in range(20)), names)
    with Limits(memory=200):
        found = reparameterize(Engine(ABC, many), many, pure=pure)
        again = compiled(subject(write_mso(ABC, [found.graph])), ABC)
    assert (found.degree, found.bound) == (1, 2**20)
    assert Counting(again).count(all_trees(ABC, 2)[-1]) == 2 * (2**20 - 1) + 1


def test_exponential_growth_is_refused_with_its_heavy_cycle():
    antichains = query("forall x y. x in X & y in X -> !(x < y)", "X")
    with pytest.raises(DemandError, match="exponentially") as refusal:
        reparameterize(Engine(ABC, antichains), antichains)
    assert Counting(compiled(antichains, ABC)).count(refusal.value.witness.pump(8)) >= 2**8


def test_the_limits_hold():
    with pytest.raises(LimitError), Limits(states=20):
        reparameterize(Engine(ABC), query("|X| <= 7", "X"), short_maps=False)
