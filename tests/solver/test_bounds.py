"""Degrees from bounds, against the whole automaton, with witnesses that the model checker counts."""

import json
from itertools import product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.counting import Counting
from benchmarks.pattern_families import families, fields, query, random_pattern
from growth.queries import pruned_growth, query_growth
from msoc.api.query import Query
from msoc.documents.writing import write_document
from msoc.logic import formulas as f
from tests.compiler.test_against_model_checker import ALPHABETS
from tests.oracles.model_checker import results
from tests.solver.test_evaluation import each_alphabet, solver_of
from tests.strategies.formulas import queries
from tests.strategies.tuning import AROUND_THE_AUTOMATON, PARTLY_COMPILED, tune

few = settings(max_examples=settings().max_examples * 2 // 5)
each_tuning = pytest.mark.parametrize("options", [AROUND_THE_AUTOMATON, PARTLY_COMPILED], ids=["atoms", "parts"])


def promised(degree, n):
    return 2**n if degree == "exponential" else n**degree


def rank(degree):
    return float("inf") if degree == "exponential" else degree


@st.composite
def conjunctions(draw, alphabet):
    """A query of a few conjuncts that share variables, and the indexes of some of those."""
    parts = draw(st.lists(queries(alphabet, cost=4), min_size=1, max_size=3))
    variables = list(dict.fromkeys(variable for part in parts for variable in part.parameters))
    held = sorted(draw(st.sets(st.sampled_from(range(len(variables))), max_size=1))) if variables else []
    return f.Predicate("q", variables, f.And(part(*part.parameters) for part in parts)), held


def assert_witness(predicate, held, automaton, growth):
    """On a small tree the model checker counts. On a larger one the whole automaton does."""
    tree, values = growth.pump(2), growth.given(2)
    if len(tree) <= 4:
        wanted = {i: values[predicate.parameters[i].name] for i in held}
        wanted = {i: value if isinstance(value, int) else frozenset(value) for i, value in wanted.items()}
        fitting = [row for row in results(predicate, tree) if all(row[i] == value for i, value in wanted.items())]
        assert len(fitting) >= promised(growth.lower, 2)
    assert Counting(automaton).count(growth.pump(5)) >= promised(growth.lower, 5)
    assert growth._measure(growth._measured.pump(5)) >= promised(growth.lower, 5)


@few
@each_tuning
@each_alphabet
@given(data=st.data())
def test_against_the_whole_automaton(alphabet, options, data):
    predicate, held = data.draw(conjunctions(alphabet))
    automaton = solver_of(alphabet, predicate).automaton()
    expected, subject = query_growth(automaton, held), Query._of(alphabet, predicate)
    tune(subject, options)
    growth = subject.growth([subject.variables[index] for index in held])
    assert (growth.degree, growth.zero) == (expected.degree, expected.zero)
    if not growth.zero:
        assert_witness(predicate, held, automaton, growth)


@given(data=st.data(), most=st.integers(0, 2))
def test_bounds_that_stop_early_are_true_and_decide(data, most):
    alphabet = ALPHABETS["unranked"]
    predicate, held = data.draw(conjunctions(alphabet))
    degree = rank(query_growth(solver_of(alphabet, predicate).automaton(), held).degree)
    below, upper = solver_of(alphabet, predicate).growth(held, most)
    lower = rank(below.degree) if below else 0
    assert lower <= degree <= rank(upper)
    assert rank(upper) <= most or lower > most


@few
@each_alphabet
@given(data=st.data())
def test_the_product_form_has_the_same_degree(alphabet, data):
    predicate, held = data.draw(conjunctions(alphabet))
    automaton = solver_of(alphabet, predicate).automaton()
    expected, pruned = query_growth(automaton, held), pruned_growth(automaton, held, largest=0)
    assert (pruned.degree, pruned.zero) == (expected.degree, expected.zero)


@each_tuning
@pytest.mark.parametrize("seed", range(20))
def test_patterns_whose_conditions_clash(seed, options):
    source = random_pattern(seed, 1 + seed % 3, 6, 3)
    whole, bounded = msoc.parse(source), msoc.parse(source)
    tune(bounded, options)
    expected, growth = query_growth(whole._automaton), bounded.growth()
    assert (growth.degree, growth.zero) == (expected.degree, expected.zero)
    assert growth.zero or whole.count(growth.pump(4)) >= 4**growth.degree


def random_path(random, depth):
    def step():
        axis = random.choice(["", "", "", ".//", "../", "ancestor::", "following-sibling::"])
        form = random.choice(["", "", "[2]", "[last()]", *["[{}]", "[not({})]", "[count({}) > 1]"] * depth])
        return axis + random.choice("ab*") + (form.format(random_path(random, depth - 1)) if "{" in form else form)

    return "/".join(step() for _ in range(random.randint(1, 2)))


@each_tuning
@pytest.mark.parametrize("seed", range(12))
def test_xpath_against_the_whole_automaton(seed, options):
    random = Random(seed)
    paths = [f'xpath("//a[{random_path(random, 0)}]")(x)', f'xpath("{random_path(random, 1)}")(x, y)']
    whole, bounded = msoc.parse(query("x, y", paths)), msoc.parse(query("x, y", paths))
    tune(bounded, options)
    expected, growth = query_growth(whole._automaton), bounded.growth()
    assert (growth.degree, growth.zero) == (expected.degree, expected.zero)
    assert growth.zero or whole.count(growth.pump(4)) >= 4**growth.degree


@pytest.mark.parametrize("family", list(families(20)), ids=lambda family: family.name)
def test_queries_whose_automata_are_out_of_reach(family):
    subject = msoc.parse(family.source)
    growth = subject.growth(family.given)
    assert ("zero" if growth.zero else growth.degree) == family.degree
    assert subject._question.compiled is None
    if not growth.zero and "distinct" not in family.name:
        assert growth._measure(growth._measured.pump(3)) >= promised(growth.degree, 3)


@pytest.mark.parametrize(
    ("form", "condition"),
    [
        *product(["//r{}"], [".//f[@k = 'v{}']", "b{0}/c{0}", "../a{}", "a{}[2]", "count(a{}) > 1", "a{0} = 'v{0}'"]),
        ("//r[b{0}/c/d{0}//e]", "a{}"),
    ],
)
def test_xpath_with_many_predicates(form, condition):
    path = form.format("".join(f"[{condition.format(number)}]" for number in range(16)))
    with msoc.Limits(states=20_000):
        subject = msoc.parse(query("x, y", [f'xpath("{path}")(x)', "x < y"]))
        growth = subject.growth()
    assert growth.degree == 2
    witness = growth.pump(3)
    records = etree.fromstring(getattr(witness, "text", None) or write_document(witness, bool)).xpath(path)
    assert sum(len(record.xpath(".//*")) for record in records) >= 9


# A subtree of 900 nodes makes the degree 1, which only an automaton of that many states shows.
HIDDEN = query("x, y", [*fields("x", 20), "x < y", "(exists X. |X| = 900 & forall z. z in X <-> x <= z)"])


def test_a_limit_gives_the_bounds_so_far():
    with pytest.raises(msoc.LimitError) as stopped, msoc.Limits(states=500):
        msoc.parse(HIDDEN).growth()
    assert (stopped.value.limit, stopped.value.lower, stopped.value.upper) == ("states", 0, 2)
    assert str(stopped.value).endswith("so far: the degree is at least 0, and at most 2")


def test_max_degree_stops_at_a_bound_that_decides(command, tmp_path):
    (path := tmp_path / "q.mso").write_text(HIDDEN)
    flags = ("growth", path, "--max-states", 500, "--max-degree")
    assert command(*flags, 2) == (0, "degree at most 2: the number of results of q grows at most like n^2\n", "")
    answer = json.loads(command(*flags, 2, "--json").out)
    assert answer == {"degree": None, "zero": False, "pattern": None, "lower": 0, "upper": 2}
    status, _, err = command(*flags, 1)
    assert status == 3 and "so far: the degree is at least 0, and at most 2" in err


def test_the_maximum_is_refused_without_the_whole_automaton():
    subject = msoc.parse(query("x", fields("x", 24)))
    with pytest.raises(msoc.DemandError, match="there is no largest number of results"):
        subject.maximum()
    assert subject._question.compiled is None
