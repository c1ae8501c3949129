"""What an answer claims, held against small real inputs. These checks are the same for every subject."""

import re
from math import inf
from typing import NamedTuple

import msoc
from tests.crossed.models import AllNodesInput, DocumentInput, JsonInput, TooLargeError, TreeInput, WordInput
from tests.crossed.values import is_valid

_STEPS_ON_A_WITNESS = 20_000


def by_brute_force(each, function, otherwise):
    """`function` of a witness. If that is too large, msoc evaluates it, as it is tested to do on small inputs."""
    try:
        with each.within(_STEPS_ON_A_WITNESS):
            return function(each)
    except TooLargeError:
        return otherwise(each)


def real(file, text):
    """The input that msoc printed, which must be one that the file is about."""
    inputs = file.trial.inputs
    if inputs.kind.is_words:
        each = WordInput("" if text == "the empty word" else text)
        assert set(each.text) <= set(inputs.kind.ranks)
    elif inputs.kind.built_in == "json":
        each = JsonInput(text)
    elif text.startswith("<"):
        each = (AllNodesInput if inputs.kind.is_xml else DocumentInput)(text)
        assert not inputs.dtd or is_valid(each.root, inputs.dtd), f"{text} is not valid"
    else:
        # A translation may have dropped every test of its walker, and a term then says all.
        assert not file.has_values or ("walker " in file.text and "[" not in text), f"{text} is no document"
        each = TreeInput(msoc.tree(text))
    if inputs.kind.is_ranked:
        assert set(each.tree.preorder()) <= set(inputs.kind.ranks.items())

    def by_msoc(each):
        sentence = re.search(r"^assume (?!depth <=)(.*)", inputs.text(), re.MULTILINE)[1]
        return file.trial.file(inputs.text_without_assumptions(f"query assumed = {sentence}")).counts([each])[0]

    assert by_brute_force(each, inputs.is_assumed, by_msoc), f"{text} breaks the assumption"
    return each


def printed_input(data, prefix=""):
    return data[f"{prefix}word" if f"{prefix}word" in data else f"{prefix}tree"]


def assert_smallest(file, witness, occurs, is_smallest=True):
    """No smaller input has what `occurs` looks for. If the witness is None, no input has."""
    if witness is not None and (file.may_stay_open or not is_smallest):
        return
    for each in file.trial.inputs.small:
        if witness is None or len(each) < len(witness):
            assert not occurs(each), f"{each} is an example, but the smallest is said to be {witness}"


def assert_example(file, example, holds, candidates, is_smallest=True):
    """`example` is None or as in JSON. `holds(input, values)` tells one, and `candidates(input)` lists values."""
    witness = example and real(file, printed_input(example))
    if example:
        assert holds(witness, example["values"]), f"{example} does not show what it claims"
    assert_smallest(file, witness, lambda each: any(holds(each, v) for v in candidates(each)), is_smallest)


def assert_verdict(file, answer, holds, candidates=lambda each: [{}]):
    example, counterexample = answer["example"], answer["counterexample"]
    is_smallest = answer.data.get("smallest", True)
    assert_example(file, example, holds, candidates, is_smallest)
    assert_example(file, counterexample, lambda *both: not holds(*both), candidates, is_smallest)
    if example and counterexample:
        assert answer["verdict"] == "satisfiable"
    else:
        # Without any input, both are true.
        assert answer["verdict"] in ["valid"] * (not counterexample) + ["unsatisfiable"] * (not example)


class Degree(NamedTuple):
    """Bounds, with `inf` for exponential. `zero` is None if it is not known."""

    lower: float
    upper: float
    zero: bool | None

    @classmethod
    def of(cls, answer):
        def number(degree):
            return inf if degree in (None, "exponential") else degree

        if answer["degree"] is not None:
            return cls(number(answer["degree"]), number(answer["degree"]), answer["zero"])
        bounds = cls(number(answer["lower"] or 0), number(answer["upper"]), False if answer["pattern"] else None)
        assert bounds.lower <= bounds.upper
        return bounds


def assert_same(*degrees):
    assert max(each.lower for each in degrees) <= min(each.upper for each in degrees), degrees
    assert len({each.zero for each in degrees} - {None}) <= 1, degrees


def growth(file, quantity, by_msoc, *flags, way=None):
    """The degree, once its witness is seen to reach it. `quantity` and `by_msoc` take an input and given values."""
    n = file.trial.random.choice([2, 3])
    answer = file.ask("growth", "--pump", n, *flags, way=way)
    degree = Degree.of(answer)
    assert degree.lower == degree.upper or file.may_stay_open
    if answer["zero"]:
        assert (answer["degree"], answer["pattern"], printed_input(answer.data)) == (0, None, None)
        assert_smallest(file, None, lambda each: quantity(each, {}))
    elif answer["pattern"] is None:
        assert file.may_stay_open
        assert answer["degree"] is None
    else:
        witness, given = real(file, printed_input(answer.data)), answer.data.get("given", {})
        reached = by_brute_force(witness, lambda each: quantity(each, given), lambda each: by_msoc(each, given))
        assert reached >= (2**n if degree.lower == inf else n**degree.lower)
    return degree


def assert_demand(file, degree, *flags):
    """`--max-degree` may stop at bounds, but they and its status must fit the degree."""
    most = file.trial.random.choice([0, 1, 1, 2])
    answer = file.ask("growth", "--max-degree", most, *flags, statuses=(0, 1))
    bounds = Degree.of(answer)
    assert_same(degree._replace(zero=None), bounds)
    assert answer.status == (bounds.upper > most)
    assert bounds.upper <= most or bounds.lower > most or file.may_stay_open
