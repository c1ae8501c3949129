"""`compose` of an interpretation, a transducer or a walker with a later stage, on every kind of input."""

from tests.crossed.claims import assert_same
from tests.crossed.functions import TREE_LETTERS, Function
from tests.crossed.inputs import Inputs, Kind
from tests.crossed.interpretations import CLAIMS, Interpretation
from tests.crossed.machines import Transducer, Walker
from tests.crossed.models import TooLargeError, TreeInput, WordInput
from tests.crossed.trials import crossed

_LARGEST_BETWEEN = 40


class Composition(Function):
    def __init__(self, first, second):
        super().__init__(first.trial)
        self.first, self.second = first, second

    def _output(self, each):
        between = self.first.unfolded(each)
        if len(between) > _LARGEST_BETWEEN:
            raise TooLargeError
        return self.second.output(WordInput(between) if isinstance(between, str) else TreeInput(between))


def later_stage(trial, first, shapes, heads):
    """A first-order interpretation, which may follow anything that has `ancestor`."""
    if first.shape == "word":
        kind = Kind("outputs", {"g": 1, "k": 1}, is_words=True)
    else:
        kind = Kind("outputs", None if getattr(first, "claim", None) == "unranked" else TREE_LETTERS)
    inputs = Inputs(kind, trial.random, labels=["g", "k"])
    inputs.formulas.is_first_order = True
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
