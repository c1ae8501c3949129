"""Growth in the height, against a second algorithm, the exact maxima, and the values on its witnesses."""

import pickle
from math import log2
from unittest import mock

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import msoc
from growth.heights import search
from growth.heights.classes import BOUNDED, ZERO, HeightClass, Tier
from growth.heights.pumping import pumped, pumped_size
from growth.heights.search import find_height_class
from growth.outputs import OutputMeasure
from growth.patterns import Builder
from tests.oracles import heights, transducers, weighted
from tests.oracles.heights import promised
from tests.pictures.reading import texts
from tests.strategies import transducers as specs
from tests.strategies.weighted import automata, build, combed_automata
from tests.transducers.reading import build as build_transducer

COMBS = """alphabet a:2, c:0;
pred left(x, y) = rtc[u, v. child1(u, v)](x, y);
pred spine(x) = exists r. root(r) & left(r, x);
pred tooth(x, y) = spine(x) & exists z. child2(x, z) & left(z, y);
pred bristle(x, y) = (exists s. tooth(s, x)) & exists z. child2(x, z) & left(z, y);
"""
QUERIES = {
    "q(x) = a(x) & c(x)": "0",
    "q(x) = root(x)": "1",
    "q(x) = spine(x)": "h",
    "q(x, y) = tooth(x, y)": "h^2",
    "q(y) = exists x. bristle(x, y)": "h^3",
    "q(x) = c(x)": "2^h",
    "q(x) = c(x) & forall y. a(y) -> exists z. child(y, z) & c(z)": "h",
    "q(X) = forall x. x in X -> spine(x)": "2^h",
    "q(X) = forall y. y in X -> exists x. tooth(x, y) & forall z. tooth(x, z) & z in X -> y = z": "2^(h log h)",
    "q(X) = forall y. y in X -> exists x. tooth(x, y)": "2^(h^2)",
    "q(X) = forall y. y in X -> exists x. bristle(x, y) & forall z. bristle(x, z) & z in X -> y = z": "2^(h^2 log h)",
    "q(X) = forall y. y in X -> exists x. bristle(x, y)": "2^(h^3)",
    "q(X) = true": "2^(2^h)",
}
_MOST_NODES = 3000


def height_of(tree):
    depths = [0]
    for parent in tree.parents()[1:]:
        depths.append(depths[parent] + 1)
    return max(depths)


def assert_witnessed(bounds, measure, most_nodes=_MOST_NODES):
    assert (bounds.witness is None) == (bounds.lower == ZERO)
    for n in (1, 2, 3, 5) if bounds.witness else ():
        if pumped_size(bounds.witness, n) <= most_nodes:
            tree = pumped(bounds.witness, n)
            assert len(tree) == pumped_size(bounds.witness, n)
            assert height_of(tree) <= n * pumped_size(bounds.witness, 1)
            assert measure(tree) >= promised(str(bounds.lower), n)


@settings(max_examples=2 * settings().max_examples)
@given(st.one_of(combed_automata, combed_automata, automata), st.sampled_from([1, 2000]))
def test_the_class_is_that_of_another_algorithm_and_its_witness_reaches_it(automaton, first_transitions):
    with mock.patch.object(search, "_FIRST_TRANSITIONS", first_transitions):
        bounds = find_height_class(build(*automaton))
    assert bounds.is_exact
    assert_witnessed(bounds, build(*automaton).value)
    most_profiles = 5 if any(len(children) > 2 for _, children, _, _ in automaton[0]) else 10
    assert heights.height_class(*automaton, most_profiles) in (None, bounds.lower)


@settings(max_examples=settings().max_examples // 2)
@given(combed_automata)
def test_the_exact_maxima_grow_as_the_class_says(automaton):
    """From the height 24 to 48, h^k grows by 2^k, but for the lower terms. So does the logarithm of 2^(h^k)."""
    tier, power, has_log = rate = find_height_class(build(*automaton)).lower
    assume(BOUNDED <= rate <= HeightClass(Tier.EXPONENTIAL, 2, True))
    assume(maxima := weighted.maxima_by_height(*weighted.trim(*automaton), 48, most_vectors=5))
    low, high = (maxima[h] if tier == Tier.POLYNOMIAL else log2(maxima[h]) for h in (24, 48))
    assert power - 0.5 + 0.6 * has_log < log2(high / low) < power + 0.4 + 0.3 * has_log + 0.1 * max(power - 2, 0)


@pytest.mark.parametrize(("query", "rate"), QUERIES.items())
def test_queries_on_combs(query, rate):
    subject = msoc.parse(f"{COMBS} query {query};")
    growth = subject.growth_in_height()
    assert (growth.rate, growth.lower, growth.upper) == (rate, rate, rate)
    assert rate == "0" or subject.count(growth.pump(3)) >= promised(rate, 3)


def test_runs_that_share_no_tree_make_no_fork():
    rules = [("c", (), 0, 1), ("b", (0,), 1, 1), ("a", (1, 0), 1, 1), ("a", (0, 1), 1, 1)]
    assert str(find_height_class(build(rules, {1: 1})).lower) == "1"
    assert str(find_height_class(build([*rules, ("a", (0, 0), 0, 1), ("b", (0,), 0, 1)], {1: 1})).lower) == "2^h"


@settings(max_examples=settings().max_examples // 2)
@given(st.one_of(specs.nondeterministic, specs.many_choices), st.sampled_from(["size", "height"]))
def test_three_states_at_once_keep_the_class_of_all_picks(spec, measure):
    output = OutputMeasure(build_transducer(spec), measure, None, None)
    bounds = output.height_class()
    assert bounds.lower == bounds.upper == find_height_class(output._annotated(all_picks=True)).lower
    counted = "height" if measure == "height" else tuple(spec.outputs)
    assert_witnessed(bounds, lambda tree: transducers.largest(spec, tree, counted), 200)


@settings(max_examples=settings().max_examples // 2)
@given(st.one_of(specs.polynomial_macro, specs.small_macro), st.sampled_from(["size", "height"]))
def test_macro_transducers_reach_their_lower_bound(spec, measure):
    subject = msoc.parse(transducers.source(spec))
    growth = subject.growth_in_height(measure)
    assert growth._bounds.lower <= growth._bounds.upper
    assert growth.rate or (measure == "size" and subject.growth().lower == "exponential")
    assert_witnessed(growth._bounds, lambda tree: subject._measured(measure, None, tree), 12)


@pytest.mark.parametrize(
    ("rules", "lower", "upper"),
    [
        ("r(b(x), y) -> f(r(x, y), r(x, y)); r(c, y) -> y; q(b(x)) -> r(x, e); q(c) -> e;", "2^h", "2^h"),
        ("r(b(x), y) -> f(y, r(x, y)); r(c, y) -> y; q(b(x)) -> r(x, q(x)); q(c) -> e;", "2^h", "2^(h log h)"),
        ("r(b(x), y) -> r(x, r(x, y)); r(c, y) -> f(y, y); q(b(x)) -> r(x, e); q(c) -> e;", "2^h", "2^(2^h)"),
    ],
)
def test_the_upper_bound_for_a_macro_transducer_is_its_true_class(rules, lower, upper):
    """These have 2^h, h! and 2^(2^h) leaves."""
    growth = msoc.parse(f"alphabet b:1, c:0; transducer t to f:2, e:0 {{ states q, r; {rules} }}").growth_in_height()
    assert (growth.lower, growth.upper, growth.rate) == (lower, upper, lower if lower == upper else None)


def test_contexts_nest_and_branch():
    builder = Builder()
    hole, leaf = builder.hole(), builder.letter("c")
    tooth = builder.pump(builder.letter("b", [hole]), leaf)
    comb = builder.build(builder.pump(builder.letter("a", [hole, tooth]), leaf))
    full = builder.build(builder.pump(builder.letter("a", [hole, builder.letter("b", [hole])]), tooth))
    assert [str(pumped(comb, n)) for n in (0, 2)] == ["c", "a(a(c, b(b(c))), b(b(c)))"]
    assert str(pumped(full, 1)) == "a(b(c), b(b(c)))"
    with pytest.raises(msoc.LimitError, match="at least 2"):
        pumped(full, 10**18)


def test_the_command_line(command, tmp_path):
    (file := tmp_path / "q.mso").write_text(f"{COMBS} query q(x, y) = tooth(x, y);")
    assert [command("growth", file, "--against", "height", "--max-degree", k).status for k in (1, 2)] == [1, 0]
    assert command("growth", file, "--against", "height", "--given", "x").out.startswith("rate h: ")
    assert command("growth", file, "--against", "size").out == command("growth", file).out
    for flags in (["--base"], ["--maximum"], ["--measure", "trees"], ["--measure", "height"], ["--precision", "0.1"]):
        assert command("growth", file, "--against", "height", *flags).status == 2
    status, _, err = command("growth", "-e", "q(x) = a(x)", "--against", "height")
    assert status == 2 and "--depth" in err


def test_a_limit_gives_the_bounds_so_far():
    """The sides look 12 letters down, which takes 2^12 profiles."""
    rules = ["c -> u", "b(u) -> u", "d(u) -> u", "d(u) -> s0", "a(q, s11) -> q", "c -> p", "a(p, s11) -> p"]
    rules += ["a(p, s11) -> q", *(f"{letter}(s{i}) -> s{i + 1}" for i in range(11) for letter in "bd")]
    automaton = msoc.parse("\n".join(["Final States q", "Transitions", *rules]))
    with pytest.raises(msoc.LimitError, match=r"the rate is at least h, and at most 2\^h"), msoc.Limits(states=500):
        automaton.growth_in_height()


def test_pictures_and_pickles():
    growth = msoc.parse(f"{COMBS} query q(x, X) = root(x) & forall y. y in X -> exists z. tooth(z, y);")
    growth = pickle.loads(pickle.dumps(growth.growth_in_height("x")))
    assert (growth.rate, growth.given(2)) == ("2^(h^2)", {"x": 0})
    assert "predicted: at least 2^(n^2)" in texts(growth.plot())
    # The frame of a tooth lies in that of the comb.
    (frames,) = [line for line in msoc.picture(growth, format="dot").splitlines() if "subgraph" in line]
    assert frames.count("subgraph") == 2
