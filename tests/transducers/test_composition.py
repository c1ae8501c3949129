"""Compositions of transducers, against running them in turn."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import msoc
from automata.alphabet import Alphabet
from benchmarks import function_families as families
from interpretations.machines.pairing import paired_transducers
from msoc.files.mso.transducer import write_transducer
from tests.interpretations.reading import EXAMPLES
from tests.oracles import transducers as oracle
from tests.strategies import transducers as strategies
from tests.strategies.trees import all_trees
from tests.transducers.reading import block, chain


def in_turn(stages, tree):
    for stage in stages:
        tree = next(stage.run(tree), None) if tree else None
    return str(tree or "undefined")


def spec(seed, inputs, **shape):
    return strategies.random_spec(seed, most_states=2, most_calls=2, inputs=inputs, **shape)


@settings(max_examples=settings().max_examples // 10)
@given(
    st.integers(0, 2**32), st.sampled_from([{}, {}, {"most_parameters": 1}, {"choices": (1, 1, 1, 0)}]), st.booleans()
)
def test_two_random_transducers(seed, shape, is_first):
    inputs = {"a": 1, "b": 1, "c": 0}
    specs = (
        spec(seed, inputs, **shape if is_first else {}),
        spec(seed + 1, strategies.OUTPUTS, **{} if is_first else shape),
    )
    first, second = (msoc.parse(oracle.source(each)) for each in specs)
    assume(not shape or (first.growth().degree in (0, 1) and second.growth().degree in (0, 1, 2)))
    both = msoc.parse(str(first.compose(second)))
    for tree in all_trees(Alphabet(inputs), 3):
        assert str(both.run(tree).tree) == in_turn([first, second], tree)


@settings(max_examples=settings().max_examples // 2)
@given(strategies.macro | strategies.deterministic, st.integers(0, 2**32), st.sampled_from([(1,), (1, 1, 1, 1, 0)]))
def test_a_top_down_transducer_is_paired_with_any_other(first, seed, choices):
    stages = [msoc.parse(oracle.source(each)) for each in (first, spec(seed, strategies.OUTPUTS, choices=choices))]
    assume(both := paired_transducers(*(stage._guarded for stage in stages)))
    printed = msoc.parse(write_transducer(both))
    for tree in all_trees(Alphabet(first.inputs), 4):
        if oracle.largest(first, tree, first.outputs) < 20:
            assert in_turn([printed], tree) == in_turn(stages, tree)


def test_after_an_exponential_macro_transducer():
    fibonacci, letters = msoc.parse(families.FIBONACCI), {"inputs": "a:1, b:1, e:0", "outputs": "a:1, b:1, e:0"}
    for rules, kind in [
        ("q(a(x)) -> b(q(x)); q(b(x)) -> a(e); q(e) -> e;", msoc.Interpretation),
        ("q(a(x)) -> b(q(x)); q(b(x)) -> q(x); q(e) -> e;", msoc.Transducer),
    ]:
        stages = fibonacci, msoc.parse(block(rules, **letters))
        both, tree = msoc.parse(str(fibonacci.compose(stages[1])), expect=kind), "h(h(h(h(e))))"
        found = in_turn([both], tree) if kind is msoc.Transducer else str(both.run(tree).tree)
        assert found == in_turn(stages, tree)


def test_a_streaming_transducer_twice():
    swap = msoc.parse(families.SWAP)
    translation = swap.translate()
    twice = translation.compose(translation)
    for tree in all_trees(twice.alphabet, 4):
        assert str(twice.run(tree).tree) == in_turn([swap, swap], tree)


@pytest.mark.parametrize(
    "sources",
    [
        [(EXAMPLES / f"{name}.mso").read_text("utf-8") for name in ("square", "inner_squaring")],
        [families.BLIND_SQUARE, families.ODD_LETTERS],
    ],
    ids=["a closure along the word", "a one-way walker after pebbles"],
)
def test_a_walker_after_a_quadratic_word(sources):
    first, second = map(msoc.parse, sources)
    both = msoc.parse(str(first.compose(second)))
    for word in ["", "b", "ab", "aab", "abaa"]:
        between = first.run(word)
        assert both.run(word).tree == second.run(getattr(between, "tree", between))


def test_differentiation_twice():
    derivative, term = msoc.load(EXAMPLES / "derivative.mso"), "mul(v, mul(v, neg(add(v, one))))"
    twice = derivative.compose(derivative)
    assert (twice.growth().degree, str(twice.run(term).tree)) == (3, in_turn([derivative] * 2, term))


DOUBLING = block("q(S(x)) -> f(q(x), q(x)); q(0) -> e;")
AFTER = {"inputs": "f:2, g:1, e:0"}


def test_top_down_transducers_of_any_growth():
    stages = msoc.parse(DOUBLING), msoc.parse(block("q(f(x, y)) -> f(g(q(y)), q(y)); q(_) -> e;", **AFTER))
    assert str(stages[0].compose(stages[1]).run(chain(3)).tree) == in_turn(stages, chain(3))


def test_a_missing_output_is_passed_on():
    partial = msoc.parse(block("q(S(x)) -> g(p(x)); p(S(x)) -> f(e, p(x)); p(0) -> e;", "q, p"))
    deleting = msoc.parse(block("q(g(x)) -> p(x); q(_) -> e; p(f(x, y)) -> g(e);", "q, p", **AFTER))
    both = partial.compose(deleting)
    assert [str(both.run(chain(length)).tree) for length in range(3)] == ["undefined", "undefined", "g(e)"]


def test_a_missing_output_is_passed_on_through_words():
    partial = msoc.parse(block("q(S(x)) -> g(p(x)); p(S(x)) -> f(p(x), e); p(0) -> e;", "q, p"))
    rules = "states q; q(g(x)) -> a q(x); q(f(x, y)) -> b q(x); q(e) -> ();"
    spine = msoc.parse(f"alphabet f:2, g:1, e:0; walker spine to word a, b {{ {rules} }}")
    whole = msoc.parse(str(partial.compose(spine, msoc.load(EXAMPLES / "reverse.mso"))))
    assert [str(whole.run(chain(length)).tree) for length in range(4)] == ["undefined", "a", "b a", "b b a"]


@pytest.mark.parametrize(
    ("later", "message"),
    [
        ("q(f(x, y)) -> f(q(x), q(x)) if !root(here); q(_(x, y)) -> q(x); q(_) -> e;", "t is not first-order"),
        (
            "q(g(x)) -> p(x, e); p(g(x), y) -> p(x, f(y, y)); p(_, y) -> y;",
            "composes only if its output has polynomial",
        ),
        ("q(e) -> e; q(e) -> g(e);", "only deterministic transducers"),
    ],
)
def test_refusals_say_why(later, message):
    with pytest.raises(msoc.InputError, match=message):
        msoc.parse(DOUBLING).compose(msoc.parse(block(later, "q, p", **AFTER)))


def test_the_command_mixes_transducers_and_interpretations(command, tmp_path):
    stages = EXAMPLES / "comb_transducer.mso", EXAMPLES / "mirror.mso"
    assert command("compose", *stages, "-o", tmp_path / "both.mso").status == 0
    assert command("run", tmp_path / "both.mso", "-t", "S(0)").out == "a(c, b(c))\n"
