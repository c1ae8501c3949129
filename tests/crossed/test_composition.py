"""`compose` of an interpretation, a transducer or a walker with a later stage, on every kind of input."""

from tests.crossed.claims import assert_same
from tests.crossed.functions import TREE_LETTERS, Function, model_of
from tests.crossed.inputs import Inputs, Kind
from tests.crossed.interpretations import CLAIMS, Interpretation
from tests.crossed.machines import Transducer, Walker
from tests.crossed.trials import crossed


class Composition(Function):
    def __init__(self, first, second):
        super().__init__(first.trial)
        self.first, self.second = first, second

    def _output(self, each):
        return self.second.output(model_of(self.first.unfolded(each)))


def outputs_of(first):
    """The inputs of what reads its outputs."""
    if first.shape == "word":
        kind = Kind("outputs", {"g": 1, "k": 1}, is_words=True)
    else:
        kind = Kind("outputs", None if getattr(first, "claim", None) == "unranked" else TREE_LETTERS)
    return Inputs(kind, first.random, labels=["g", "k"])


def later_stage(trial, first, shapes, heads, is_first_order=True):
    """An interpretation. A first-order one may follow anything that has `ancestor`."""
    inputs = outputs_of(first)
    inputs.formulas.is_first_order = is_first_order
    return Interpretation(trial, trial.random.choice(shapes), heads, inputs=inputs)


def assert_composes(first, second):
    trial, whole = first.trial, Composition(first, second)
    composed = trial.file(first.file.ask("compose", second.file)["source"])
    whole.assert_computed_by(composed)
    return whole, composed


@crossed(0.5)
def test_after_an_interpretation(trial):
    shape = trial.random.choice([shape for shape in CLAIMS if shape])
    first = Interpretation(trial, shape, ["x"] if shape in ("dag", "unranked") else ["x", "x", "xy", "xX"])
    whole, composed = assert_composes(first, later_stage(trial, first, [None, "word"], ["x"]))
    if shape != "dag":
        assert_same(*(whole.growth(composed, way=way) for way in trial.ways()[:2]))


@crossed(0.5)
def test_after_a_machine(trial):
    is_transducer = trial.inputs.kind.is_ranked and trial.random.random() < 0.6
    first = Transducer(trial, is_macro=False) if is_transducer else Walker(trial)
    second = later_stage(trial, first, [None, "word"], ["x"])
    if is_transducer or first.assert_checked():
        assert_composes(first, second)
    else:
        first.assert_refused_for_failing("compose", second.file)


@crossed(0.25)
def test_second_order_after_a_pebble_walker(trial):
    first = Walker(trial, has_empty_rule=True, writes_words=True, pebbles=1)
    assert_composes(first, later_stage(trial, first, [None, "word"], ["x"], is_first_order=False))
