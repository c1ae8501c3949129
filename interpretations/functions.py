"""What interpretations, transducers and walkers have in common: a name, inputs, and a shape for their outputs."""

from __future__ import annotations

from typing import TypeAlias

from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.model import Interpretation, Shape
from msoc.logic.inputs import Inputs

Function: TypeAlias = Interpretation | GuardedTransducer | Machine


def name_of(function: Function) -> str:
    return function.rules.name if isinstance(function, GuardedTransducer) else function.name


def shape_of(function: Function) -> Shape | None:
    return function.machine().shape if isinstance(function, GuardedTransducer) else function.shape


def on_inputs(function: Function, inputs: Inputs) -> Function:
    """The same function, where more is assumed of its inputs."""
    if not inputs.is_restricted:
        return function
    if isinstance(function, GuardedTransducer):
        return function._replace(inputs=inputs)
    return function._replace(alphabet=inputs)
