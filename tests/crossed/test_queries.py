"""Every command on queries, on every kind of input."""

from collections import Counter
from math import inf

import msoc
from tests.crossed import claims
from tests.crossed.claims import Degree, assert_same
from tests.crossed.inputs import EVERY, PLAIN
from tests.crossed.queries import WIDE_HEADS, Query
from tests.crossed.trials import crossed

COUNTABLE = [kind for kind in PLAIN if kind.ranks]


def assert_selects(file, query, inputs):
    assert file.counts(inputs) == [len(query.results(each)) for each in inputs]
    for each in inputs[-2:]:
        listed = file.ask("run", "-t", each.text)["results"]
        assert Counter(map(query.row, listed)) == Counter(query.results(each))


@crossed(2, EVERY)
def test_results_and_verdicts(trial):
    query, inputs = Query(trial), trial.inputs
    # `count` and `run` take no notice of assumptions.
    assert_selects(query.file, query, inputs.excluded[:3] + inputs.some(8))
    answers = [query.file.ask("check", way=way) for way in trial.ways()]
    for answer in answers:
        claims.assert_verdict(query.file, answer, query.holds, query.candidates)
    assert len({answer["verdict"] for answer in answers}) == 1


@crossed(1)
def test_results_with_many_variables(trial):
    query = Query(trial, WIDE_HEADS)
    tiny = [each for each in trial.inputs.small + trial.inputs.excluded if len(each) == 2][:2]
    for way in trial.ways()[:3]:
        assert query.file.counts(tiny, way) == [len(query.results(each)) for each in tiny]


@crossed(2, EVERY)
def test_a_query_grows_like_its_interpretation(trial):
    query = Query(trial)
    interpretation = trial.file(query.as_interpretation())
    degrees = [query.growth(query.file, way=way) for way in trial.ways()]
    degrees += [query.growth(interpretation, way=way) for way in trial.ways()[1:]]
    assert_same(*degrees)
    if all(name.islower() for name in query.names):
        assert degrees[0].lower <= len(query.names)
    claims.assert_demand(trial.random.choice([query.file, interpretation]), degrees[0])
    some = trial.inputs.some(4)
    assert interpretation.counts(some) == [len(query.results(each)) for each in some]


@crossed(1.5, EVERY)
def test_given_values_and_the_maximum(trial):
    query = Query(trial)
    given = trial.random.sample(query.names, trial.random.randint(0, len(query.names)))
    flags = ["--given", ",".join(given)] if given else []
    degree, other = (query.growth(query.file, *flags, way=way) for way in trial.random.sample(trial.ways(), 2))
    assert_same(degree, other)
    answer = query.file.ask("growth", "--maximum", *flags, statuses=(0, 1))
    assert_same(degree, Degree(1, inf, False) if answer.status else Degree(0, 0, answer["maximum"] == 0))
    if answer.status == 0:
        claims.assert_smallest(query.file, None, lambda each: query.most(each, given) > answer["maximum"])
        if answer["maximum"]:
            witness = claims.real(query.file, claims.printed_input(answer.data, "maximum_"))
            assert query.most(witness, given) == answer["maximum"]


@crossed(2, EVERY)
def test_reparam_names_each_result_once(trial):
    query, pure = Query(trial), trial.maybe("--pure")
    degree = query.growth(query.file)
    answer = query.file.ask("reparam", *pure, statuses=(0, 1))
    if answer.status:
        assert degree.upper == inf
        return
    if answer.data.get("exact", True):
        assert_same(degree, Degree(answer["degree"], answer["degree"], answer["bound"] == 0))
    assert degree.lower <= answer["degree"] == len(answer["parameters"])
    assert not (pure and "automaton " in answer["source"])
    graph = trial.file(answer["source"])
    for each in trial.inputs.some(4):
        listed = graph.ask("run", "-t", each.text)["results"]
        # The empty word has no position to name a result by.
        expected = query.results(each) if len(each) or not answer["degree"] else []
        assert Counter(map(query.row, listed)) == Counter(expected)
        fibres = Counter(tuple(values[name] for name in answer["parameters"]) for values in listed)
        assert max(fibres.values(), default=0) <= answer["bound"]
    if answer["parameters"]:
        fibre = graph.ask("growth", "--given", ",".join(answer["parameters"]), "--maximum")["maximum"]
        assert fibre == answer["bound"] if answer.data.get("exact", True) else fibre <= answer["bound"]


@crossed(1, EVERY)
def test_printed_queries_read_back(trial):
    query, inputs = Query(trial), trial.inputs
    with query.file.loaded("str") as loaded:
        printed = trial.file(str(loaded))
    assert_selects(printed, query, inputs.some(4))
    assert_same(query.growth(query.file), query.growth(printed))
    # A minimal automaton is the same however it was found.
    assert len({query.file.ask("compile", way=way)["states"] for way in trial.ways()[::3]}) == 1
    if inputs.kind.ranks:
        compiled = trial.file(query.file.ask("compile", "--format", "mso")["source"])
        assert_selects(compiled, query, inputs.excluded[:3] + inputs.some(6))


@crossed(1)
def test_comparisons_and_examples(trial):
    left = Query(trial)
    right = Query(trial, [left.names])

    def assert_example(example, holds):
        data = example and {"tree": str(example.tree), "values": example.values}
        claims.assert_example(left.file, data, holds, left.candidates)

    # The answers are about the tests of both.
    left.file.has_values |= right.file.has_values
    left.file.may_stay_open |= right.file.may_stay_open
    with left.file.loaded(f"implies, equivalent and example with {right.file.path.name}") as p:
        q = msoc.load(right.file.path)
        implied, equivalent, shared = p.implies(q), p.equivalent(q), (p & q).example()
        assert (p & q).implies(p)
        assert (~(p | q)).equivalent(~p & ~q)
    assert_example(implied.counterexample, lambda *both: left.holds(*both) and not right.holds(*both))
    assert_example(equivalent.counterexample, lambda *both: left.holds(*both) != right.holds(*both))
    assert_example(shared, lambda *both: left.holds(*both) and right.holds(*both))
    assert bool(implied) == (implied.counterexample is None)
    assert bool(equivalent) == (equivalent.counterexample is None)


@crossed(4, COUNTABLE)
def test_the_trees_of_a_sentence_are_counted(trial):
    sentence, largest = Query(trial, [""]), trial.inputs.kind.largest
    sizes = Counter(len(each) for each in trial.inputs.every() if sentence.results(each))
    counted = sentence.file.ask("count", "--sizes", 40)["sizes"]
    assert counted[: largest + 1] == [sizes[size] for size in range(largest + 1)]
    degrees = [Degree.of(sentence.file.ask("growth", "--measure", "trees", way=way)) for way in trial.ways()]
    assert_same(*degrees)
    assert degrees[0].zero == (not any(counted)) == (sentence.file.ask("check")["example"] is None)
    # The slack of two degrees is for the constant factor, which is small for such short sentences.
    assert max(counted) <= 40 ** (degrees[0].upper + 2)
    assert degrees[0].lower == 0 or max(counted[20:]) > max(counted[:10])
