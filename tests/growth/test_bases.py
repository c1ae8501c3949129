"""Bases and maxima, against all small trees, an exact simplex method, and published results."""

import json
import pickle
from decimal import Decimal
from math import log
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import msoc
from automata.support.budget import step
from automata.weighted import WeightedAutomaton
from growth.bases import fronts, maps, polytopes
from growth.bases.search import find_maxima
from growth.outputs import OutputMeasure
from tests.oracles import transducers, weighted
from tests.oracles.polytopes import is_invariant
from tests.pictures.reading import texts
from tests.strategies import transducers as specs
from tests.strategies.trees import all_trees
from tests.strategies.weighted import any_automata, automata, build, combed_automata
from tests.transducers.reading import build as build_transducer

FAMILIES = Path(__file__).parents[2] / "examples/families.mso"
# The base, and the maxima for 1 to 11 nodes.
PUBLISHED = {
    "maximal_independent_sets": (2**0.5, [1, 2, 2, 3, 4, 5, 8, 9, 16, 17, 32]),
    "matchings": ((1 + 5**0.5) / 2, [1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144]),
    "maximal_matchings": (((11 + 85**0.5) / 2) ** (1 / 7), [1, 1, 2, 3, 4, 5, 8, 11, 15, 21, 30]),
    "dominating_sets": (2, [1, 3, 5, 9, 17, 33, 65, 129, 257, 513, 1025]),
    "minimal_dominating_sets": (95 ** (1 / 13), [1, 2, 2, 4, 4, 8, 9, 16, 19, 32, 41]),
}
# Neighbours among these are the same float.
_HUGE_WEIGHTS = (1, 1, 2**70, 2**70 + 1, 2**70 + 2)


def family(name):
    return msoc.load(FAMILIES, name)


def assert_pump_attains(base, value):
    """Over some 3,000 nodes, a bound that is 0.5% too high would be out by more than any constant here."""
    sizes = len(base.pump(0)), len(base.pump(1))
    tree = base.pump(3000 // (sizes[1] - sizes[0]))
    assert log(value(tree)) >= (len(tree) - sizes[0]) * log(base.lower) - 12


@settings(max_examples=settings().max_examples // 2)
@given(st.one_of(automata, combed_automata, any_automata(weights=_HUGE_WEIGHTS)), st.sampled_from([3, maps.BATCH]))
def test_the_maxima_are_those_of_all_trees(automaton, batch):
    with mock.patch.object(maps, "BATCH", batch), mock.patch.object(fronts, "BATCH", batch):
        found = find_maxima(build(*automaton), 7)
    assert [value for value, _ in found] == weighted.maxima_by_size(*weighted.trim(*automaton), 7)
    for size, (value, witness) in enumerate(found, 1):
        assert (witness is None) == (value == 0)
        assert not witness or (len(witness.pump()), weighted.value(*automaton, witness.pump())) == (size, value)


def test_a_vertex_that_floats_cannot_see_is_kept():
    """In floats, the vector of e lies between those of c and d. Only it has the largest sum."""
    big = 2**80
    leaves = [("c", (), 0, 2 * big), ("d", (), 1, 2 * big), ("e", (), 0, big), ("e", (), 1, big + 1)]
    assert find_maxima(build(leaves, {0: 1, 1: 1}), 1)[0].value == 2 * big + 1


@settings(max_examples=settings().max_examples // 5)
@given(st.one_of(any_automata(3), combed_automata), st.sampled_from([0.01, 0.1]))
def test_both_bounds_on_the_base_have_their_proofs(automaton, precision):
    subject = msoc.Automaton(build(*automaton), "m")
    assume(subject.growth().degree == "exponential")
    base = subject.base(precision=precision)
    assert 1 < base.lower <= base.upper <= (1 + precision) * base.lower
    assert_pump_attains(base, subject.count)
    (polytope,) = base.polytopes()
    assert float(polytope["base"]) == base.upper
    if len(polytope["vertices"]) <= 6:
        assert is_invariant(polytope)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_bases_and_maxima(name):
    query, (published, maxima) = family(name), PUBLISHED[name]
    precision = 0.05 if name == "minimal_dominating_sets" else 0.01
    base = query.base(precision=precision)
    assert base.lower <= published <= base.upper <= (1 + precision) * base.lower
    assert_pump_attains(base, query.count)
    found = query.maxima(len(maxima))
    assert found.values == maxima == list(map(query.count, found.trees))


def test_the_printed_polytope_has_the_query_and_proves_no_lower_bound(command):
    out = command("growth", FAMILIES, "--name", "matchings", "--base", "--format", "polytope").out
    (polytope,) = json.loads(out)
    assert is_invariant(polytope)
    assert not is_invariant(polytope | {"base": "1.618"})
    path = msoc.Tree.from_preorder([("other:left", 1)] * 3 + [("other:leaf", 0)])
    assert weighted.value(polytope["transitions"], dict(enumerate(polytope["final"])), path) == 5


@pytest.mark.parametrize(("base", "holds"), [("2.0000001", True), ("1.9999999999999999999999", False), ("0.5", False)])
def test_the_exact_check_needs_every_image_inside(base, holds):
    """The image (1, 1) of a is covered by no single vertex."""
    rules = [("c", (), 0, 1), ("d", (), 1, 1), ("a", (0,), 0, 1), ("a", (0,), 1, 1), ("b", (1,), 0, 1)]
    with step("checking") as budget:
        letters = maps.Maps(build(rules, {0: 1, 1: 1}), (), budget)
        vertices = [[Decimal(1), Decimal(0)], [Decimal(0), Decimal(1)]]
        assert polytopes.is_invariant(letters, Decimal(base), vertices, budget) == holds


@settings(max_examples=settings().max_examples // 5)
@given(st.one_of(specs.nondeterministic, specs.many_choices))
def test_the_base_of_a_transducer_comes_from_all_its_outputs(spec):
    automaton = OutputMeasure(build_transducer(spec), "size", None, None)._annotated(all_picks=True)
    trees = all_trees(msoc.Alphabet(spec.inputs), 4)
    sizes = [(len(tree), transducers.largest(spec, tree, tuple(spec.outputs))) for tree in trees]
    maxima = [max((size for nodes, size in sizes if nodes == n), default=0) for n in range(1, 5)]
    assert [value for value, _ in find_maxima(automaton, 4)] == maxima


def test_helper_nodes_do_not_count():
    """Each node is in the set or not, whatever its rank."""
    for alphabet in ("t:4, c:0", "words a, b"):
        query = msoc.parse(f"alphabet {alphabet}; query q(X) = true;")
        assert query.base().lower == 2
        assert query.maxima(5).values[::4] == [2, 32]


def test_a_context_too_large_to_write_out():
    rules = [
        ("c", (), 0, 1),
        ("c", (), "q", 1),
        ("a", ("q", 40), "q", 2),
        *(("a", (n, n), n + 1, 1) for n in range(40)),
    ]
    base = msoc.Automaton(WeightedAutomaton.from_rules(rules, ["q"]), "m").base(precision=0.1)
    assert 1 == base.lower < base.upper <= 1.1


def test_without_exponential_growth():
    bases = [msoc.parse(f"alphabet b:1, c:0; query q(x) = {body};").base() for body in ("b(x)", "false")]
    assert [(base.lower, base.upper, base.polytopes()) for base in bases] == [(1, 1, []), (0, 0, [])]


def test_a_limit_gives_the_bounds_so_far(command):
    status, out, err = command("growth", FAMILIES, "--base", "--max-states", 70, "--json")
    so_far = json.loads(out)
    assert status == 3 and f"the base is at least {so_far['base_lower']}" in err
    assert 1.41 < so_far["base_lower"] < PUBLISHED["minimal_dominating_sets"][0] < so_far["base_upper"] < 1.75


def test_refusals(command):
    for flags in (["--base", "--precision", "1e-9"], ["--precision", "0.1"], ["--format", "polytope"]):
        assert command("growth", FAMILIES, *flags).status == 2
    for flags in (["--maxima", 2, "--sizes", 2], ["--maxima", 2, "-t", "a"], ["--format", "plot", "-t", "a"]):
        assert command("count", FAMILIES, *flags).status == 2
    with mock.patch.dict("sys.modules", highspy=None):
        assert "needs highspy" in command("count", FAMILIES, "--maxima", 2).err


def test_plots_and_pickles():
    base, maxima = pickle.loads(pickle.dumps((family("matchings").base(), family("matchings").maxima(6))))
    assert f"slope of {base.lower}ⁿ" in texts(base.plot())
    assert is_invariant(*base.polytopes())
    assert "the maximum" in texts(maxima.plot())


def test_the_hole_of_a_witness_holds_one_tree():
    """A node of rank 3 is read as two binary ones, and a context must not end between them."""
    rules = "c -> p\nc -> q weight 2\nt(q,p,p) -> p\nt(q,p,p) -> q weight 3\nt(p,q,q) -> q weight 2\nt(p,q,q) -> p"
    base = msoc.parse(f"Ops t:3 c:0\nAutomaton a\nStates p q\nFinal States q\nTransitions\n{rules}\n").base()
    assert (base.lower, str(base.pattern)) == (1.876303, "t(t(c, _, c)^n[c], c, c)")
