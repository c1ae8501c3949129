"""What interpretations, transducers and walkers have in common: a name, inputs, formulas and a shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.model import Interpretation, Shape
from msoc.logic.formulas import Formula, Predicate
from msoc.logic.inputs import Inputs

Function: TypeAlias = Interpretation | GuardedTransducer | Machine


def name_of(function: Function) -> str:
    return function.rules.name if isinstance(function, GuardedTransducer) else function.name


def shape_of(function: Function) -> Shape | None:
    return function.machine().shape if isinstance(function, GuardedTransducer) else function.shape


def vocabulary_of(function: Function) -> Sequence[Formula | Predicate]:
    """Together they mention every label and test that it looks at. A transducer has all its letters in its alphabet."""
    if isinstance(function, GuardedTransducer):
        return []
    return function.formulas if isinstance(function, Machine) else function.predicates


def on_inputs(function: Function, inputs: Inputs) -> Function:
    """The same function, where more is assumed of its inputs."""
    if not inputs.is_restricted:
        return function
    if isinstance(function, GuardedTransducer):
        return function._replace(inputs=inputs)
    return function._replace(alphabet=inputs)
