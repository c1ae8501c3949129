"""`check --ensures` and `equivalent` on every kind of function and of input, against the outputs on small inputs."""

import re

from msoc.logic import formulas as f
from tests.crossed import claims
from tests.crossed.formulas import declared, written, x
from tests.crossed.functions import UNDEFINED, model_of, output_of, same
from tests.crossed.interpretations import CLAIMS, Interpretation
from tests.crossed.machines import Transducer, Walker
from tests.crossed.test_composition import outputs_of
from tests.crossed.test_transducers import RANKED
from tests.crossed.trials import crossed

SHAPES = [shape for shape in CLAIMS if shape]


def sentence(formulas, samples, absent="aux"):
    """One that calls no predicate, and if possible tells some of the samples apart."""
    formulas.samples = samples or formulas.samples
    while re.search(absent, str(found := formulas.about([], 3, 2))):
        pass
    return found


def assert_verified(subject, outputs, is_first_order=False):
    """`outputs` gives those of an input, as the postcondition reads them."""
    trial, inputs = subject.trial, subject.inputs
    formulas = outputs_of(subject).formulas
    formulas.is_first_order = is_first_order
    samples = [model_of(output) for each in inputs.some(6) for output in outputs(each) if len(output) < 8]
    # A walker that writes trees lacks one of their letters.
    ensures = sentence(
        formulas, samples, r"aux|k\(" if isinstance(subject, Walker) and subject.shape == "tree" else "aux"
    )
    requires = sentence(inputs.formulas, None) if trial.random.random() < 0.4 else f.TRUE
    flags = ["--ensures", written(ensures), "--requires", written(requires)]
    answer = subject.file.ask("check", *flags, way=trial.random.choice(trial.ways()[:3]), statuses=(0, 1))

    def holds(output):
        with (model := model_of(output)).within(200_000):
            return model.holds(ensures, {})

    def verdicts(each):
        return set(map(holds, outputs(each))) if each.holds(requires, {}) else set()

    for key, fits in [("example", lambda own: own == {True}), ("counterexample", lambda own: False in own)]:
        shows = lambda each, _, fits=fits: fits(verdicts(each))  # noqa: E731
        claims.assert_example(subject.file, answer[key], shows, lambda _: [{}], answer["smallest"])
    assert answer.status == (answer["verdict"] != "valid") == (answer["counterexample"] is not None)
    if answer.status:
        witness = claims.real(subject.file, claims.printed_input(answer["counterexample"]))
        shown = output_of(answer._replace(data=answer["output"]))
        assert any(same(shown, output) for output in outputs(witness))
        assert not holds(shown)


@crossed(0.5)
def test_postconditions_of_interpretations(trial):
    shape = trial.random.choice(SHAPES)
    subject = Interpretation(trial, shape, ["x"] if shape in ("dag", "unranked") else ["x", "x", "xy", "xX"])
    assert_verified(subject, lambda each: [subject.unfolded(each)], is_first_order=subject.names != "x")


@crossed(0.5)
def test_postconditions_of_walkers(trial):
    subject = Walker(trial, has_empty_rule=True)
    assert_verified(subject, lambda each: [subject.output(each)])


@crossed(2, RANKED)
def test_postconditions_of_transducers(trial):
    is_macro = trial.random.random() < 0.5
    subject = Transducer(trial, is_macro, is_sloppy=not is_macro)
    assert_verified(subject, subject.outputs)


def any_function(trial, writes_words):
    if not writes_words and trial.inputs.kind.is_ranked and trial.random.random() < 0.5:
        return Transducer(trial, is_macro=trial.random.random() < 0.5)
    if trial.random.random() < 0.4:
        return Walker(trial, has_empty_rule=True, writes_words=writes_words)
    return Interpretation(trial, "word" if writes_words else trial.random.choice(["tree", "dag", "unranked"]), ["x"])


def assert_compared(one, other):
    """Returns the answer."""
    answer = one.file.ask("equivalent", other.file, way="DEFAULTS", statuses=(0, 1, 3))
    assert answer["equivalent"] is {0: True, 1: False, 3: None}[answer.status]

    def differ(each, _=None):
        return not same(one.unfolded(each), other.unfolded(each))

    if answer.status == 3:
        assert not any(differ(each) for each in one.inputs.small if len(each) <= answer["agree_up_to"])
        return None
    claims.assert_example(one.file, answer["counterexample"], differ, lambda _: [{}], answer["smallest"])
    if answer.status:
        witness = claims.real(one.file, claims.printed_input(answer["counterexample"]))
        shown = [str(UNDEFINED) if output is None else output for output in answer["outputs"]]
        assert shown == [str(each.unfolded(witness)) for each in (one, other)]
    return answer["equivalent"]


@crossed(0.5)
def test_two_functions_are_compared(trial):
    writes_words = trial.random.random() < 0.5
    assert_compared(any_function(trial, writes_words), any_function(trial, writes_words))


@crossed(0.5)
def test_a_small_change_is_found_or_makes_no_difference(trial):
    """The second has the clauses of the first, but marks its elements otherwise where a sentence holds."""
    shape, state = trial.random.choice(["word", "tree", "unranked"]), trial.random.getstate()
    one = Interpretation(trial, shape, ["x"])
    trial.random.setstate(state)
    other = Interpretation(trial, shape, ["x"], change=lambda: ~trial.inputs.law(x) | _rare(trial))
    assert assert_compared(one, other) is not None or one.file.may_stay_open


def _rare(trial):
    return f.And(trial.inputs.formulas.about([x], 1, 1) for _ in range(3))


@crossed(0.5)
def test_queries_are_compared(trial):
    formulas = trial.inputs.formulas
    body = formulas.about([x])
    one, other = (f.Predicate("q", [x], each) for each in (body, body & trial.inputs.law(x) | _rare(trial)))
    files = [trial.file(trial.inputs.text(declared("query", each))) for each in (one, other)]
    answer = files[0].ask("equivalent", files[1], statuses=(0, 1))

    def differ(each, values):
        return each.satisfies(one, (values["x"],)) != each.satisfies(other, (values["x"],))

    candidates = lambda each: [{"x": node} for node in each.nodes]  # noqa: E731
    claims.assert_example(files[0], answer["counterexample"], differ, candidates, answer["smallest"])
    assert answer["equivalent"] == (not answer.status) == (answer["counterexample"] is None)
