from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import msoc
from automata.alphabet import Alphabet
from automata.support.budget import step
from automata.support.options import DEFAULTS
from benchmarks import transducer_families as families
from benchmarks.function_families import DEWEY, SUBSTITUTE
from growth.transducers.degrees import size_growth
from interpretations.evaluation import Evaluator
from interpretations.machines.model import GuardedTransducer
from interpretations.shape import ShapeCheck
from interpretations.translation.addresses import address_interpretation
from tests.interpretations.reading import EXAMPLES
from tests.oracles import transducers as oracle
from tests.oracles.interpretations import closure
from tests.strategies import transducers as strategies
from tests.strategies.trees import all_trees
from tests.transducers.reading import block, build, chain, with_trees

SPREADING = "p(S(x), y) -> f(y, p(x, y)); p(0, y) -> y; r(S(x)) -> g(r(x)); r(0) -> e;"
few = settings(max_examples=settings().max_examples // 5)


def small(spec, trees):
    return [tree for tree in trees if oracle.largest(spec, tree, spec.outputs) < 200]


def require_same_outputs(interpretation, spec, trees):
    for tree in small(spec, trees):
        assert {oracle.nested(interpretation.run(tree).tree)} == (oracle.outputs(spec, tree) or {("undefined",)})


def require_true_ancestors(evaluator, trees):
    for output in map(evaluator.listed, trees):
        assert set(output.relations["ancestor"]) == closure(output, evaluator.interpretation.shape)


@settings(max_examples=settings().max_examples // 7)
@given(with_trees(strategies.deterministic, 6))
def test_a_top_down_transducer_as_written_and_read_again(case):
    spec, trees = case
    interpretation = msoc.parse(str(msoc.parse(oracle.source(spec)).translate()))
    assert interpretation.check().verdict == "valid"
    require_same_outputs(interpretation, spec, trees)


@settings(max_examples=settings().max_examples // 3)
@given(with_trees(st.one_of(strategies.macro, strategies.deterministic), 7))
def test_the_addresses(case):
    spec, trees = case
    assume(size_growth(build(spec)).degree in (0, 1, 2, 3))
    evaluator = Evaluator(address_interpretation(GuardedTransducer(build(spec), {})))
    require_same_outputs(evaluator, spec, trees)
    require_true_ancestors(evaluator, small(spec, trees)[:1])


@settings(max_examples=settings().max_examples // 12)
@given(with_trees(strategies.polynomial_macro, 7))
def test_a_polynomial_macro_transducer_has_the_dimension_of_its_degree(case):
    spec, trees = case
    transducer = msoc.parse(oracle.source(spec))
    degree = transducer.growth().degree
    assume(degree in (0, 1, 2, 3))
    interpretation = msoc.parse(str(transducer.translate(polynomial=True)))
    assert interpretation.dimension == interpretation.growth().degree == degree
    require_same_outputs(interpretation, spec, trees)
    if degree > 1:
        require_true_ancestors(interpretation._evaluator, small(spec, trees)[:1])


def test_the_random_macro_transducers_are_often_quadratic_and_cubic():
    degrees = Counter(size_growth(build(strategies.polynomial_spec(seed, 3))).degree for seed in range(100))
    assert min(degrees[2], degrees[3]) >= 15


@few
@given(with_trees(strategies.tiny_macro, 7))
def test_a_macro_transducer_is_an_mso_transduction_or_superlinear(case):
    spec, trees = case
    if size_growth(build(spec)).degree in (0, 1):
        result = msoc.parse(oracle.source(spec)).translate()
        assert result.dimension <= 1
        require_same_outputs(result, spec, trees)
    else:
        with pytest.raises(msoc.DemandError) as refusal:
            msoc.parse(oracle.source(spec)).translate()
        assert oracle.largest(spec, refusal.value.witness.pump(2), spec.outputs) >= 4


def test_threads_within_threads():
    rules = """q(S(x)) -> p(x, r(x, g(e))); q(0) -> e;
        p(S(x), y) -> f(r(x, r(x, y)), y); p(0, y) -> y;
        r(S(x), y) -> f(y, r(x, y)); r(0, y) -> y;"""
    transducer = msoc.parse(block(rules, "q, p, r"))
    evaluator = Evaluator(address_interpretation(transducer._guarded))
    for length in range(6):
        assert [evaluator.run(msoc.tree(chain(length))).tree] == list(transducer.run(chain(length)))
    require_true_ancestors(evaluator, [msoc.tree(chain(4))])


def test_a_copied_parameter_of_bounded_size():
    text = block("q(S(x)) -> p(x, g(e)); q(0) -> e; p(S(x), y) -> f(y, p(x, y)); p(0, y) -> y;", "q, p")
    result = msoc.parse(text).translate()
    assert (result.dimension, str(result.run(chain(3)).tree)) == (1, "f(g(e), f(g(e), g(e)))")
    assert not ShapeCheck(result._definition).flaw


def test_a_translation_is_printed_without_the_addresses():
    text = str(msoc.load(EXAMPLES / "flatten_macro.mso").translate())
    assert "automaton" not in text
    assert str(msoc.parse(text).run("a(a(c, d), a(d, c))").tree) == "C(D(D(C(end))))"


def test_the_new_leaf_outside_the_domain_has_a_name_of_its_own():
    result = msoc.parse(block("q(0) -> undefined;", outputs="undefined:0")).translate().minimize()
    assert str(result.run("0").tree) == "undefined" != str(result.run("S(0)").tree)


@pytest.mark.parametrize("letter", ["ancestor", "child1"])
def test_a_letter_with_the_name_of_a_relation(letter):
    with pytest.raises(msoc.InputError, match=f"the output letter {letter} has the name of a relation"):
        msoc.parse(block(f"q(S(x)) -> {letter}(q(x)); q(0) -> e;", outputs=f"{letter}:1, e:0")).translate()


def test_a_transducer_without_rules():
    assert str(msoc.parse(str(msoc.parse(block("")).translate())).run("S(0)").tree) == "undefined"


def test_a_relation_is_no_interpretation():
    with pytest.raises(msoc.InputError, match="the state q has 2 rules for the letter 0"):
        msoc.parse(block("q(0) -> e; q(0) -> g(e);")).translate()


@pytest.mark.parametrize(
    "source", [families.identity(10), families.negation_normal_form(), families.derivative(), families.index(4)]
)
def test_natural_transducers_translate_into_formulas_on_nodes(source):
    interpretation = msoc.parse(source).translate()
    assert interpretation.dimension == msoc.parse(source).growth().degree
    assert "automaton" not in str(interpretation)


def test_a_long_search_for_formulas_gives_way_to_the_addresses():
    spec = strategies.random_spec(54, 9)
    with step("translating") as budget:
        interpretation = msoc.parse(oracle.source(spec)).translate()
        assert budget.ticks < 2 * DEFAULTS.translation_work
    assert "automaton" in str(interpretation)
    require_same_outputs(interpretation, spec, all_trees(Alphabet(spec.inputs), 3))


def test_a_domain_with_a_huge_automaton_is_not_built():
    primes = 2, 3, 5, 7, 11, 13, 17, 19
    rules = [f"c{p}_{i}(S(x)) -> g(c{p}_{(i + 1) % p}(x));" for p in primes for i in range(p)]
    rules += (f"c{p}_{i}(0) -> e;" for p in primes for i in range(p - 1))
    rules.append(f"q(S(x)) -> {''.join(f'f(c{p}_0(x), ' for p in primes)}e{')' * len(primes)};")
    states = ", ".join(["q", *(f"c{p}_{i}" for p in primes for i in range(p))])
    with msoc.Limits(states=10_000):
        assert "automaton stuck" in str(msoc.parse(block(" ".join(rules), states)).translate())


@pytest.mark.parametrize("source", [DEWEY, SUBSTITUTE], ids=["dewey", "substitute"])
def test_copied_parameters_translate_into_short_formulas(source):
    transducer = msoc.parse(source)
    text = str(transducer.translate(polynomial=True))
    assert ("automaton" in text, "ancestor(" in text, len(text) < 8 * len(source)) == (False, True, True)
    translation = msoc.parse(text)
    assert translation.check().verdict == "valid"
    for tree in filter(translation._evaluator.engine.admits, all_trees(translation.alphabet, 5)):
        assert [translation.run(tree).tree] == list(transducer.run(tree))


def test_pure_leaves_no_block():
    # The guard counts, so no atoms can take its place: it holds an even number of nodes below the root.
    even = "automaton even(x) { final e; 0 -> e if x; 0 -> n if !x; S(n) -> n if !x; S(n) -> e if x;"
    even += " S(e) -> o if !x; S(o) -> e if !x; }"
    rules = "q(S(x)) -> p(x, e) if even(x); q(S(x)) -> g(q(x)) otherwise; q(0) -> e; "
    rules += "p(S(x), y) -> f(y, p(x, y)); p(0, y) -> y;"
    transducer = msoc.parse(block(rules, "q, p").replace("transducer", f"{even} transducer"))
    with_blocks, pure = (str(transducer.translate(polynomial=True, pure=flag)) for flag in (False, True))
    assert ("automaton" in with_blocks, "automaton" in pure) == (True, False)
    assert [msoc.parse(pure).run(chain(4)).tree] == list(transducer.run(chain(4)))


def test_only_polynomial_asks_for_more_than_a_transduction(command):
    refusal = command("translate", EXAMPLES / "suffixes_macro.mso")
    assert (refusal.status, "--polynomial" in refusal.err) == (1, True)
    assert command("translate", EXAMPLES / "suffixes_macro.mso", "--polynomial").status == 0
    assert command("translate", EXAMPLES / "doubling_macro.mso", "--polynomial").status == 1
