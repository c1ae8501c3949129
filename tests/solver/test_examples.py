"""Examples, containment, maxima and outlines around the whole automaton, against it and the model checker."""

from collections import Counter
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msoc
from automata.counting import Counting
from automata.structures import trees_over
from automata.support.options import DEFAULTS, tuned
from benchmarks import large_families
from benchmarks.pattern_families import fields, query, random_pattern
from growth.queries import query_growth, query_maximum
from msoc.api.query import Query
from msoc.compiler.compiler import Compiler
from msoc.compiler.raising import raised
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.solver.small_trees import forced_labels, smaller_trees
from tests.compiler.test_against_model_checker import frozen
from tests.oracles.model_checker import results
from tests.solver.test_bounds import conjunctions, each_tuning, few, random_path
from tests.solver.test_evaluation import each_alphabet
from tests.strategies.formulas import queries
from tests.strategies.trees import trees
from tests.strategies.tuning import AROUND_THE_AUTOMATON

# Cheap enough to prove most small examples smallest, with no turn for the whole automaton.
PROVING = AROUND_THE_AUTOMATON._replace(tightening_work=DEFAULTS.tightening_work)
each_way = pytest.mark.parametrize("options", [AROUND_THE_AUTOMATON, PROVING], ids=["shrunk", "proved"])


def assert_like_the_automaton(subject, options):
    """Returns the example that was found around the automaton."""
    parameters = subject._predicate.parameters
    expected = subject._automaton.example()
    with tuned(options):
        engine = Engine(subject.alphabet, subject._predicate)
    found = engine.example(subject._body, parameters)
    assert (found is None) == (expected is None) == (not engine.may_hold(subject._body))
    if found:
        assert len(found.tree) - found.slack <= len(expected.tree) <= len(found.tree)
        assert found.values in set(subject._question.results(found.tree).tuples())
    return found


@few
@each_way
@each_alphabet
@given(data=st.data())
def test_examples(alphabet, options, data):
    predicate, _ = data.draw(conjunctions(alphabet))
    found = assert_like_the_automaton(Query._of(alphabet, predicate), options)
    if found and len(found.tree) <= 4:
        assert frozen(found.values) in results(predicate, found.tree)


@each_way
@pytest.mark.parametrize("seed", range(25))
def test_examples_of_patterns_whose_labels_repeat(seed, options):
    assert_like_the_automaton(msoc.parse(random_pattern(seed, 1 + seed % 3, 7, 3 + seed % 5)), options)


@each_tuning
@pytest.mark.parametrize("seed", range(30))
def test_containment_of_paths(seed, options):
    random = Random(seed)
    pool = [random_path(random, 0) for _ in range(3)] + ["a", ".//a", "a/b", "b", "not(b)", "not(.//b)"]
    ending = random.choice(["", "/b", "//a"])
    paths = ["//*" + "".join(f"[{each}]" for each in random.sample(pool, size)) + ending for size in (4, 2)]
    assert_like_the_automaton(msoc.parse(query("x", [f'xpath("{paths[0]}")(x) & !xpath("{paths[1]}")(x)'])), options)


@each_alphabet
@given(data=st.data())
def test_every_result_has_the_forced_labels(alphabet, data):
    predicate, tree = data.draw(queries(alphabet)), data.draw(trees(alphabet, 4))
    groups, size = forced_labels(Compiler(trees_over(alphabet)).lowering.lower(predicate(*predicate.parameters)))
    if results(predicate, tree):
        assert size <= len(tree)
        assert all(not group.isdisjoint(label for label, _ in tree.preorder()) for group in groups)


@each_alphabet
@given(data=st.data())
def test_smaller_trees_are_trees_over_the_alphabet(alphabet, data):
    tree = data.draw(trees(alphabet, 7))
    for _, smaller in smaller_trees(tree, alphabet, 0):
        assert len(smaller) < len(tree)
        assert msoc.tree(str(smaller)) == smaller
        assert not alphabet.is_ranked or set(smaller.preorder()) <= set(alphabet.ranks.items())


@each_alphabet
@given(data=st.data())
def test_a_raised_formula_says_the_same(alphabet, data):
    predicate, tree = data.draw(queries(alphabet)), data.draw(trees(alphabet, 3))
    lowering, variables = Compiler(trees_over(alphabet)).lowering, predicate.parameters
    again = f.Predicate(
        "again", variables, raised(lowering, lowering.lower(predicate(*predicate.parameters)), variables)
    )
    assert Counter(results(again, tree)) == Counter(results(predicate, tree))


@few
@each_way
@each_alphabet
@given(data=st.data())
def test_outlines_and_maxima(alphabet, options, data):
    predicate, _ = data.draw(conjunctions(alphabet))
    variables, whole = predicate.parameters, Engine(alphabet, predicate)
    automaton = whole.automaton_of(predicate)
    with tuned(options):
        question = Engine(alphabet, predicate).ask(predicate.body, variables)
    if weaker := question.weaker():
        assert not whole.may_hold(predicate.body, ~weaker)
        assert query_growth(whole.automaton(weaker, variables)).degree == query_growth(automaton).degree
    held = sorted(data.draw(st.sets(st.sampled_from(range(len(variables)))))) if variables else []
    if query_growth(automaton, held).degree == 0:
        expected, loose = query_maximum(Counting(automaton, held)).value, question.largest(held)
        assert loose.lower <= expected <= loose.upper <= question.most(held)
        assert question.has_at_most_one(held) == (expected <= 1)
        if expected < 20:
            assert question.maximum(held)[:2] == (expected, expected)


def within_reach():
    """Far too little for an automaton with a state for each subset of the conditions."""
    return msoc.Limits(states=3000)


@pytest.mark.parametrize("ending", ["", "/b", "//b"])
@pytest.mark.parametrize("holds", [True, False])
def test_containment_with_many_predicates(holds, ending):
    case = large_families.containment(24, holds, ending)
    with within_reach():
        subject = msoc.parse(case.source)
        check = subject.check()
        assert check.verdict == case.verdict
        assert holds or check.counterexample.values not in list(subject.run(check.counterexample.tree))


def test_a_wide_example_is_a_smallest():
    with within_reach():
        example = msoc.parse(large_families.wide_element(30).source).example()
    assert (len(example.tree), example.smallest) == (31, True)


@pytest.mark.parametrize("absent", [0, 20])
def test_an_example_within_reach_of_the_automaton_is_a_smallest(absent):
    """Its labels repeat, so nothing but the automaton proves that. Cheap conjuncts at the end change nothing."""
    source = random_pattern(105, 3, 18, 12).rstrip().removesuffix(";")
    source += "".join(f" & !(exists z. u{number}(z))" for number in range(absent)) + ";"
    with tuned(DEFAULTS._replace(sample_work=0)):
        assert not msoc.parse(source).example().smallest
    example = msoc.parse(source).example()
    assert (len(example.tree), example.smallest) == (15, True)


@pytest.mark.parametrize(
    ("variables", "condition", "most"),
    [
        ("x, y", 'xpath("*[position() <= 6]")(x, y)', 6),
        ("x, X", "(forall z. z in X -> child1(x, z) | child2(x, z) | child3(x, z))", 8),
        ("x, y", 'xpath("*[position() <= 4]")(x, y) & t1(y) & !(exists u v. next(u, v) & t1(u) & t1(v))', 2),
    ],
)
def test_the_maximum_of_a_large_query(variables, condition, most):
    subject = msoc.parse(query(variables, ["root(x)", *fields("x", 20, link="child({}, z)"), condition]))
    with within_reach():
        value, tree = subject.maximum()
        assert value == most == subject.count(tree)
