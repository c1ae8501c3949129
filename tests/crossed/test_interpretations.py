"""Every command on interpretations, of every shape and on every kind of input."""

from math import inf

import msoc
from tests.crossed.claims import Degree, assert_demand, assert_same
from tests.crossed.functions import measured, output_of, same
from tests.crossed.interpretations import CLAIMS, Interpretation
from tests.crossed.models import WordInput
from tests.crossed.trials import crossed

SHAPES = [shape for shape in CLAIMS if shape]


@crossed(1.5)
def test_shapes_are_decided(trial):
    subject = Interpretation(trial, trial.random.choice(SHAPES), is_sloppy=True)
    is_valid, again = (subject.assert_checked(way) for way in ["DEFAULTS", None])
    assert is_valid == again
    if is_valid:
        subject.assert_computed_by(subject.file, 2)
    elif subject.shape == "dag":
        subject.assert_refused_for_failing("unfold")
    elif subject.shape == "tree":
        subject.assert_refused_for_failing("growth", "--measure", "height")


@crossed(0.5)
def test_outputs_and_their_growth(trial):
    subject = Interpretation(trial, trial.random.choice(list(CLAIMS)))
    assert subject.file.ask("check")["counterexample"] is None
    with subject.file.loaded("str") as loaded:
        printed = trial.file(str(loaded))
    subject.assert_computed_by(trial.random.choice([subject.file, printed]))
    measure = subject.any_measure()
    assert_same(
        *(subject.growth(subject.file, *measure, way) for way in trial.ways()[:2]), subject.growth(printed, *measure)
    )


@crossed(1)
def test_minimize_keeps_the_outputs(trial):
    subject = Interpretation(trial, trial.random.choice([None, *CLAIMS]))
    degree = subject.growth(subject.file)
    assert_demand(subject.file, degree)
    subject.assert_minimized(subject.file, degree)


@crossed(0.5)
def test_to_sets_keeps_the_outputs(trial):
    subject = Interpretation(trial, trial.random.choice(list(CLAIMS)), ["x", "x", "X"])
    with subject.file.loaded("to_sets") as loaded:
        try:
            sets = loaded.to_sets()
        except msoc.MsocError:
            # The empty word has only one tuple of sets.
            assert measured(subject.output(WordInput(""))) > 1
            assert trial.inputs.kind.is_words
            return
        assert len(sets.components) == 1
        printed = trial.file(str(sets))
    subject.assert_computed_by(printed)
    assert_same(subject.growth(subject.file), subject.growth(printed))


@crossed(0.5)
def test_unfold_gives_the_tree_of_paths(trial):
    subject = Interpretation(trial, "dag", ["x"])
    unfolded = trial.file(subject.file.ask("unfold")["source"])
    degree = Degree.of(unfolded.ask("growth"))
    linear = subject.file.ask("unfold", "--linear", statuses=(0, 1))
    assert_same(degree, Degree(2, inf, False) if linear.status else Degree(0, 1, None))
    for file in [unfolded] + ([] if linear.status else [trial.file(linear["source"])]):
        for each in trial.inputs.some(3):
            assert same(output_of(file.ask("run", "-t", each.text)), subject.unfolded(each))
