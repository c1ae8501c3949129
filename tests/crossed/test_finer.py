"""Growth in the height, bases and maxima, on every kind of input."""

from math import inf

from tests.crossed import claims
from tests.crossed.claims import Degree
from tests.crossed.inputs import PLAIN
from tests.crossed.interpretations import CLAIMS, Interpretation
from tests.crossed.machines import Transducer
from tests.crossed.queries import Query
from tests.crossed.trials import crossed
from tests.oracles.heights import promised

WITH_RANKS = [kind for kind in PLAIN if kind.ranks]


def reached(query, answer):
    """The number of results on the pumped witness. None if brute force cannot tell."""
    witness, given = claims.real(query.file, claims.printed_input(answer.data)), answer.data.get("given", {})
    return claims.by_brute_force(witness, lambda each: query.count(each, given), lambda _: None)


@crossed(4, WITH_RANKS)
def test_the_rate_in_the_height_fits_the_degree_in_the_size(trial):
    query = Query(trial)
    given = trial.maybe("--given", query.names[0]) if query.names else ()
    answers = [
        query.file.ask("growth", "--against", "height", "--pump", 2, *given, way=way) for way in trial.ways()[:2]
    ]
    answer, degree = trial.random.choice(answers), Degree.of(query.file.ask("growth", *given))
    assert answers[0]["rate"] == answers[1]["rate"]
    assert (answer["rate"] == "0", answer["degree"] == 0) == (degree.zero, degree.upper == 0)
    in_height = inf if answer["degree"] is None else answer["degree"]
    assert in_height == degree.lower if trial.inputs.kind.is_words else in_height >= degree.lower
    assert degree.lower == inf or in_height < inf or answer["rate"] == "2^h"
    if not degree.zero and (count := reached(query, answer)) is not None:
        assert count >= promised(answer["rate"], 2)
    if not given:
        assert trial.file(query.as_interpretation()).ask("growth", "--against", "height")["rate"] == answer["rate"]


@crossed(1.5)
def test_each_maximum_has_a_real_witness_and_no_input_beats_it(trial):
    query, inputs = Query(trial), trial.inputs
    answer = query.file.ask("count", "--maxima", 3)
    for size, (value, text) in enumerate(zip(answer["maxima"], answer["witnesses"], strict=True), 1):
        assert all(len(query.results(each)) <= value for each in inputs.small if len(each) == size)
        assert (text is None) == (value == 0)
        if text:
            witness = claims.real(query.file, text)
            assert (len(witness), len(query.results(witness))) == (size, value)
    assert trial.file(query.as_interpretation()).ask("count", "--maxima", 3)["maxima"] == answer["maxima"]


@crossed(1)
def test_the_base_is_above_one_just_for_exponential_growth(trial):
    query = Query(trial, ("X", "X", "xX", "x"))
    file = trial.random.choice([query.file, trial.file(query.as_interpretation())])
    answer, degree = file.ask("growth", "--base", "--precision", 0.2, "--pump", 1), Degree.of(file.ask("growth"))
    lower, upper = answer["base_lower"], answer["base_upper"]
    assert lower <= min(upper, 2)
    assert (upper > 1) == (degree.upper == inf)
    if not file.may_stay_open:
        assert upper <= 1.2 * lower
        assert (lower == 0) == degree.zero
    if answer["pattern"]:
        assert reached(query, answer) != 0


def assert_reaches_its_rate(subject, quantity):
    measure, letters = subject.any_measure()
    flags = ["--measure", measure, *(["--letters", ",".join(letters)] if letters else [])]
    answer = subject.file.ask("growth", "--against", "height", "--pump", 2, *flags, statuses=(0, 2))
    if answer.status:
        assert subject.is_refused_for_overlap(answer)
        return
    rate = answer["rate"] or answer["lower"]
    if rate == "0":
        claims.assert_smallest(subject.file, None, lambda each: quantity(each, measure, letters))
        return
    witness = claims.real(subject.file, claims.printed_input(answer.data))
    assert claims.by_brute_force(witness, lambda each: quantity(each, measure, letters), lambda _: inf) >= promised(
        rate, 2
    )


@crossed(1, WITH_RANKS)
def test_the_output_of_an_interpretation_reaches_its_rate(trial):
    subject = Interpretation(trial, trial.random.choice(list(CLAIMS)))
    assert_reaches_its_rate(subject, subject.quantity)


@crossed(2, [kind for kind in PLAIN if kind.is_ranked])
def test_the_output_of_a_transducer_reaches_its_rate(trial):
    subject = Transducer(trial, is_macro=trial.random.random() < 0.5)
    assert_reaches_its_rate(subject, subject.largest)
