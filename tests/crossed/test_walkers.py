"""Every command on walking and pebble transducers, on every kind of input."""

from tests.crossed.claims import assert_same
from tests.crossed.functions import output_of, same
from tests.crossed.machines import Walker
from tests.crossed.trials import crossed


@crossed(1.5)
def test_overlaps_and_failing_runs_are_found(trial):
    subject = Walker(trial, is_sloppy=True)
    if subject.is_refused_for_overlap(subject.file.ask("check", statuses=(0, 1, 2))):
        return
    for each in trial.inputs.some(3):
        answer = subject.file.ask("run", "-t", each.text, statuses=(int(subject.fails(each)),))
        assert answer.status or same(output_of(answer), subject.output(each))
    if not subject.assert_checked():
        subject.assert_refused_for_failing(trial.random.choice(["growth", "translate", "minimize"]))


@crossed(0.5)
def test_a_walker_is_its_translation(trial):
    subject = Walker(trial, has_empty_rule=trial.random.random() < 0.5)
    if not subject.assert_checked():
        # Only the empty word can make this one fail.
        assert (trial.inputs.kind.is_words, subject.shape) == (True, "tree")
        return
    translation = trial.file(subject.file.ask("translate", *trial.maybe("--pure"))["source"])
    subject.assert_computed_by(subject.file, 2)
    subject.assert_computed_by(translation)
    measure = trial.random.choice([("size", None), subject.any_measure()])
    degree = subject.growth(subject.file, *measure)
    assert_same(degree, subject.growth(translation, *measure))
    if measure == ("size", None):
        subject.assert_equivalent_to(translation, degree)
        subject.assert_minimized(subject.file, degree)
