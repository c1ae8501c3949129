"""Every command on top-down and macro transducers with guards. They read ranked trees."""

from math import inf

from tests.crossed import claims
from tests.crossed.claims import assert_same
from tests.crossed.inputs import PLAIN
from tests.crossed.machines import Transducer
from tests.crossed.trials import crossed

RANKED = [kind for kind in PLAIN if kind.is_ranked]


def own_growth(subject, measure="size", letters=None):
    flags = ["--measure", measure, *(["--letters", ",".join(letters)] if letters else [])]

    def largest(each, _):
        return subject.largest(each, measure, letters)

    return claims.growth(subject.file, largest, largest, *flags)


def assert_translated(subject, is_macro):
    trial, file = subject.trial, subject.file
    answer = file.ask("translate", way=trial.random.choice(trial.ways()[:3]), statuses=(0, 1, 2))
    # Rules that overlap make a top-down transducer nondeterministic, and only a macro transducer wrong.
    if subject.is_refused_for_overlap(answer) and is_macro:
        return
    for each in trial.inputs.some(3):
        outputs = file.ask("run", "-t", each.text)["outputs"]
        assert sorted(outputs) == sorted(map(str, subject.outputs(each)))
    size, measure = own_growth(subject), subject.any_measure()
    other = own_growth(subject, *measure)
    claims.assert_demand(file, size)
    if answer.status == 2:
        return
    assert answer.status == (is_macro and size.lower > 1)
    if answer.status:
        answer = file.ask("translate", "--polynomial", way="DEFAULTS", statuses=(int(size.lower == inf),))
    elif size.upper < inf and trial.maybe("--pure"):
        answer = file.ask("translate", "--pure", way="DEFAULTS")
        assert "automaton " not in answer["source"]
    if answer.status:
        return
    translation = trial.file(answer["source"])
    subject.assert_computed_by(translation, 2)
    # Where the transducer has no output, its translation has a leaf.
    assert_same(size._replace(zero=None), subject.growth(translation))
    subject.assert_equivalent_to(translation, size)
    # The height needs a check of the shape, which is slow on the blocks that copied parameters give.
    is_slow = is_macro and measure[0] == "height" and size.upper > 1 and "automaton " in translation.text
    if measure != ("size", None) and size.upper < inf and not is_slow:
        assert_same(other, subject.growth(translation, *measure))


@crossed(2, RANKED)
def test_top_down_transducers(trial):
    assert_translated(Transducer(trial, is_macro=False, is_sloppy=trial.random.random() < 0.6), is_macro=False)


@crossed(2, RANKED)
def test_macro_transducers(trial):
    assert_translated(Transducer(trial, is_macro=True, is_sloppy=trial.random.random() < 0.6), is_macro=True)
