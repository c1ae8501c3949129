"""Which interpretations compose, and by which construction.

Lemma 4.8 allows an FO interpretation after a set interpretation after an MSO transduction, and Proposition 1.11 an MSO
transduction after an unfolding after an MSO transduction. The latter holds of a last stage of any dimension, and so
does its like after a pebble transducer.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise

from automata.alphabet import Alphabet, spell
from automata.documents.tests import ValueTest
from automata.support.errors import DemandError, InputError
from interpretations.ancestors import with_derived_ancestor
from interpretations.composition.closures import without_linear_closures
from interpretations.composition.operands import Stage, machine_stage, passing_on, stages_of
from interpretations.composition.path_runs import PathRuns
from interpretations.composition.substitution import Evaluation, Substitution, all_parts, is_second_order
from interpretations.composition.word_runs import WordRuns
from interpretations.empty_word import composed_on_empty_word
from interpretations.functions import Function
from interpretations.machines.dags import walking_machine
from interpretations.machines.model import GuardedTransducer
from interpretations.machines.pairing import paired
from interpretations.minimization.layers import minimize
from interpretations.minimization.transductions import as_transduction
from interpretations.model import Interpretation
from interpretations.shape import require_shape
from interpretations.simplification.clauses import simplified
from interpretations.simplification.pure import pure_interpretation
from interpretations.unfolding import Unfolding
from interpretations.view import padded
from msoc.logic import formulas as f
from msoc.logic.inputs import Inputs
from msoc.logic.printer import show
from msoc.logic.walks import mentioned_labels

_CLASSES = (
    "anything may follow an output of linear size; polynomial growth may follow a top-down, walking or pebble "
    "transducer, or a DAG of linear size; a top-down transducer may follow any transducer to trees; otherwise the "
    "later stage must be first-order"
)


class OutsideClassesError(InputError):
    """Two stages do not compose, though they might if they were grouped otherwise."""

    def __init__(self, first: Interpretation, second: Interpretation, reason: str) -> None:
        super().__init__(f"cannot compose {first.name} with {second.name}: {reason}", advice=_CLASSES)
        self.reason = reason


def compose(functions: Sequence[Function]) -> Interpretation | GuardedTransducer:
    """First function first. The result is a macro transducer only if no interpretation can stand for that."""
    stages = stages_of(functions)
    try:
        return stages if isinstance(stages, GuardedTransducer) else compose_stages(stages)
    except OutsideClassesError as refusal:
        raise InputError(refusal.cause, advice=refusal.advice) from None


def compose_stages(given: Sequence[Stage]) -> Interpretation:
    """First stage first. A DAG that another stage reads is unfolded.

    Raises DemandError if such a stage lacks its claimed shape, and OutsideClassesError outside the classes that
    compose. Warns if a claim had to be trusted in part.
    """
    stages = list(accumulate(given, passing_on))
    for first, second in pairwise(stages):
        _require_fit(first.interpretation, second.interpretation)
    claims = (each.interpretation for each in stages[:-1] if not each.is_proved)
    trusted = [claim.name for claim in claims if not require_shape(claim)]
    # By its number of stages, each prefix that composes.
    prefixes = {1: stages[0]}
    refusals: list[OutsideClassesError] = []
    for length in range(2, len(stages) + 1):
        suffix = stages[length - 1]
        for cut in reversed(range(1, length)):
            if cut in prefixes and (whole := _attempt(prefixes[cut], suffix, refusals)):
                prefixes[length] = whole
                break
            if cut == 1 or not (longer := _attempt(stages[cut - 1], suffix, refusals)):
                break
            suffix = longer
    if len(stages) not in prefixes:
        raise refusals[0]
    for name in trusted:
        doubt = f"the result is right only if the outputs of {name} have no cycle"
        warnings.warn(f"{doubt}: give it clauses for ancestor to check", stacklevel=5)
    return prefixes[len(stages)].interpretation


def _require_fit(first: Interpretation, second: Interpretation) -> None:
    has_tests = any(isinstance(label, ValueTest) for label in mentioned_labels(*second.predicates))
    if has_tests or Inputs.of(second.alphabet).is_restricted:
        raise InputError(f"only the first stage may have assumptions or tests on values, and {second.name} has some")
    if second.alphabet.is_xml:
        raise InputError(f"only the first stage may read XML with all its nodes, and {second.name} does")
    if not first.shape:
        cause = f"{second.name} reads trees, but {first.name} claims no shape for its output"
        raise InputError(cause, advice="claim one, as in 'to tree a:2, c:0' or 'to dag a:2, c:0'")
    if second.alphabet.is_ranked and not first.shape.alphabet.is_ranked:
        cause = f"{first.name} writes unranked trees, but {second.name} reads ranked ones"
        raise InputError(cause, advice="the first file is applied first")
    if (first.shape.kind == "word") != second.alphabet.is_words:
        read = "words" if second.alphabet.is_words else "trees"
        cause = f"{second.name} reads {read}, but the output of {first.name} is a {first.shape.kind}"
        raise InputError(cause, advice="the first file is applied first")
    for letter, rank in first.shape.alphabet.ranks.items():
        if second.alphabet.is_ranked and second.alphabet.ranks.get(letter) != rank:
            written = spell(letter) if second.alphabet.is_words else f"{spell(letter)}:{rank}"
            cause = f"{first.name} writes {written}, which is not in the alphabet of {second.name}"
            raise InputError(cause, advice="the first file is applied first")


def _attempt(first: Stage, second: Stage, refusals: list[OutsideClassesError]) -> Stage | None:
    earlier, later = first.interpretation, second.interpretation
    try:
        stage = _composed(first, second)
    except OutsideClassesError as refusal:
        refusals.append(refusal)
        return None
    whole = stage.interpretation
    # The shape has been checked, so it can fail on the empty word only if that is assumed away.
    with suppress(DemandError):
        whole = composed_on_empty_word(whole, earlier, later)
    return stage._replace(interpretation=whole._replace(name=f"{earlier.name}_then_{later.name}"))


def _composed(first: Stage, second: Stage) -> Stage:
    later = second.interpretation
    assert first.interpretation.shape
    if first.interpretation.shape.kind == "dag":
        try:
            dag = as_transduction(first.interpretation)
        except DemandError as refusal:
            reason = f"{refusal.message}, so it cannot be unfolded"
            raise OutsideClassesError(first.interpretation, later, reason) from None
        first = machine_stage(walking_machine(dag))._replace(dag=lambda: dag)
    earlier = first.interpretation
    both = paired(first.machine, second.machine) if first.machine and second.machine and second.is_top_down else None
    if not both:
        return Stage(_after_tree(first, later))
    # Plain substitution is quicker, where it applies.
    substituted = None if earlier.is_transduction or earlier.dimension is None else _first_order_after(earlier, later)
    return machine_stage(both, substituted)._replace(is_top_down=first.is_top_down)


def _least(stage: Interpretation) -> Interpretation:
    """Minimizes a stage that has set variables, if its growth is polynomial. It may then be first-order."""
    try:
        return minimize(stage) if stage.dimension is None else stage
    except DemandError:
        return stage


def _after_tree(stage: Stage, second: Interpretation) -> Interpretation:
    first = stage.interpretation
    if not first.is_transduction:
        second = _least(second)
        if composed := _first_order_after(first, second):
            return composed
        try:
            first = as_transduction(first)
        except DemandError as refusal:
            if stage.dag and second.dimension is not None:
                return _after_unfolding(stage.dag(), second)
            if stage.walk and second.dimension is not None:
                return _substituted(first, _with_derived_ancestor(second), WordRuns(stage.walk, second.alphabet))
            obstacle = _obstacle(*_prepared(first, _without_order(second)))
            raise OutsideClassesError(first, second, f"{refusal.message}, and {obstacle}") from None
    second = pure_interpretation(second, second.engine())
    if not first.has_order and _reads_order(second):
        first = _with_derived_ancestor(first)
    return _substituted(padded(first), second)


def _after_unfolding(dag: Interpretation, second: Interpretation) -> Interpretation:
    unfolding = Unfolding(dag)
    tree = unfolding.interpretation
    assert tree.shape
    letters = {**second.compiled_alphabet.ranks, **tree.shape.alphabet.ranks}
    return _substituted(tree, _with_derived_ancestor(second), PathRuns(unfolding, Alphabet(letters)))


def _first_order_after(first: Interpretation, second: Interpretation) -> Interpretation | None:
    """The composition by plain substitution, if the second stage is first-order or simplifies to that."""
    unordered = _prepared(first, _without_order(second))
    if _obstacle(*unordered):
        return None
    # The edges determine `ancestor`, so it is left out if it alone stands in the way.
    ordered = _with_derived_ancestor(second)
    both = _prepared(unordered[0], ordered) if ordered.shape and ordered.has_ancestor else unordered
    return _substituted(*(unordered if _obstacle(*both) else both))


def _prepared(first: Interpretation, second: Interpretation) -> tuple[Interpretation, Interpretation]:
    """Equivalents of both, with as few obstacles to substitution as can be found."""
    if second.dimension is not None and _obstacle(first, second):
        second = simplified(second.engine(), second, is_optional=False)
        second = without_linear_closures(second)
        if not first.has_order and _reads_order(second):
            first = with_derived_ancestor(first) or first
    return first, second


def _without_order(stage: Interpretation) -> Interpretation:
    return stage.without_ancestor() if stage.shape else stage


def _substituted(first: Interpretation, second: Interpretation, runs: Evaluation | None = None) -> Interpretation:
    engine = first.engine()
    return simplified(engine, Substitution(first, runs).composed(second, engine))


def _with_derived_ancestor(stage: Interpretation) -> Interpretation:
    """Derives `ancestor` before composing, since the composition may have more variables that move."""
    if stage.shape and not stage.has_order and (ordered := with_derived_ancestor(stage)):
        return simplified(stage.engine(), ordered)
    return stage


def _obstacle(first: Interpretation, second: Interpretation) -> str:
    """Why substitution does not apply after a first stage that is no MSO transduction, or "" if it does."""
    if second.dimension is None:
        return f"{second.name} is not first-order: a component has a set variable"
    if culprit := next(filter(is_second_order, _formulas(second)), None):
        return f"{second.name} is not first-order: it uses {show(culprit, width=60)}"
    if not first.has_order and _reads_order(second):
        return f"{second.name} uses <=, < or before, for which {first.name} needs clauses for ancestor"
    return ""


def _reads_order(stage: Interpretation) -> bool:
    return any(isinstance(atom, f.Atom) and atom.relation in ("<=", "<", "before") for atom in _formulas(stage))


def _formulas(stage: Interpretation) -> Iterator[f.Formula]:
    return all_parts(*(predicate(*predicate.parameters) for predicate in stage.predicates))
