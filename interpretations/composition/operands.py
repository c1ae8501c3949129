"""The stages of a composition: interpretations, with what is known of those that come from transducers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple, cast

from automata.support.budget import step
from automata.support.errors import DemandError, InputError
from interpretations.functions import Function
from interpretations.machines.guarded import output_growth
from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.machines.pairing import paired_transducers
from interpretations.model import Interpretation
from interpretations.partial import UNDEFINED, undefined_where, with_leaf
from interpretations.translation.graphs import Translator
from interpretations.translation.transducers import deterministic_machine, translate, unfolded
from interpretations.translation.walkers import total_translator, walker_translation
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames

# Pairs of states make many components, and `ancestor` takes a clause for each two. For a top-down transducer it can be
# derived again, so beyond this number it is left out.
_MOST_ORDERED_COMPONENTS = 25


class Stage(NamedTuple):
    interpretation: Interpretation
    # Whether its claimed shape needs no check.
    is_proved: bool = False
    # Makes an MSO transduction whose unfolding is the same function.
    dag: Callable[[], Interpretation] | None = None
    # The same function by a total machine without parameters, and whether that is top-down and has no guards.
    machine: Machine | None = None
    is_top_down: bool = False
    # The leaf that stands for "no output".
    undefined: str | None = None
    # For a walker that writes words, the translator whose locations are the components.
    walk: Translator | None = None


def stages_of(functions: Sequence[Function]) -> list[Stage] | GuardedTransducer:
    """The stages, in which a transducer of more than linear size is paired with the top-down ones after it.

    If that leaves one macro transducer of exponential size, no interpretation can stand for it, and it is returned.
    Raises DemandError if a walker can loop or get stuck, and InputError for any other such macro transducer.
    """
    merged: list[tuple[Function, bool]] = []
    for function in functions:
        both = _paired(merged[-1][0], function) if merged else None
        merged[len(merged) - bool(both) :] = [(both or function, bool(both))]
    (first, is_paired), *later = merged
    if is_paired and not later and isinstance(first, GuardedTransducer) and not has_translation(first):
        return first
    return [stage_of(*each) for each in merged]


def _paired(first: Function, second: Function) -> GuardedTransducer | None:
    if not isinstance(first, GuardedTransducer) or not isinstance(second, GuardedTransducer):
        return None
    written, read = set(first.rules.outputs), set(second.rules.inputs)
    # A stage that has a letter for "no output" reads it.
    reads_undefined = (FreshNames(name for name, _ in written).name(UNDEFINED), 0) in read
    if second.rules.is_macro or not second.is_plain or not written <= read or reads_undefined:
        return None
    for each in (first, second):
        deterministic_machine(each)
    # Anything may follow linear size.
    return None if output_growth(first).degree in (0, 1) else paired_transducers(first, second)


def has_translation(function: Function) -> bool:
    """Whether it is anything but a macro transducer of exponential size."""
    is_macro = isinstance(function, GuardedTransducer) and function.rules.is_macro
    return not is_macro or isinstance(output_growth(cast(GuardedTransducer, function)).degree, int)


def stage_of(function: Function, is_paired: bool = False) -> Stage:
    """Raises as `stages_of` does."""
    if isinstance(function, Interpretation):
        return Stage(function)
    if isinstance(function, GuardedTransducer):
        return _transducer_stage(function, is_paired)
    with step(f"translating {function.name}"):
        translator = total_translator(function)
        whole = walker_translation(translator)
    return Stage(whole, True, walk=translator) if function.shape.kind == "word" else machine_stage(function, whole)


def _transducer_stage(transducer: GuardedTransducer, is_paired: bool) -> Stage:
    most_ordered = _MOST_ORDERED_COMPONENTS if is_paired and not transducer.rules.is_macro else inf
    try:
        # Addresses compose badly, so formulas on nodes are worth a longer search.
        whole = translate(transducer, polynomial=True, patience=10, most_ordered=most_ordered)
    except DemandError as refusal:
        advice = (
            "a macro transducer composes only if its output has polynomial size, "
            "or if it comes first and top-down transducers without guards follow it"
        )
        raise InputError(f"cannot compose: {refusal.message}", advice=advice) from None
    assert whole.shape
    machine, [*_, last] = transducer.machine(), whole.shape.alphabet.ranks
    undefined = None if last in machine.shape.alphabet.ranks else last
    if transducer.rules.is_macro:
        return Stage(whole, True, undefined=undefined)
    return Stage(whole, True, Translator(machine).dag, None if undefined else machine, transducer.is_plain, undefined)


def machine_stage(machine: Machine, translation: Interpretation | None = None) -> Stage:
    """The stage for a total machine that writes trees and has no parameters."""
    translator = Translator(machine, is_total=True)
    return Stage(translation or unfolded(translator), True, translator.dag, machine)


def passing_on(earlier: Stage, stage: Stage) -> Stage:
    """Makes the stage give no output where the earlier one has none, unless it has a letter for that case."""
    leaf, own = earlier.undefined, stage.interpretation
    if not leaf or not own.shape or leaf in own.compiled_alphabet.ranks:
        return stage
    node = Variable("x")
    letter = stage.undefined or FreshNames(own.shape.alphabet.ranks).name(UNDEFINED)

    def extended(old: Interpretation) -> Interpretation:
        alphabet = with_leaf(old.alphabet, leaf)
        return undefined_where(f.Exists([node], f.Labelled(leaf, node)), old._replace(alphabet=alphabet), letter)

    dag = stage.dag
    return Stage(extended(own), stage.is_proved, dag and (lambda: extended(dag())), undefined=letter)
