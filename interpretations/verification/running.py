"""Runs a function of any kind on the inputs that verification finds."""

from __future__ import annotations

from collections.abc import Callable

from automata.support.errors import LimitError
from automata.trees import Tree
from growth.transducers.evaluation import output
from growth.transducers.model import Transducer
from interpretations.evaluation import Evaluator
from interpretations.functions import Function
from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.machines.relabelling import Relabelling
from interpretations.machines.walking import Walker
from interpretations.outputs import unfolded_tree

Run = Callable[[Tree], Tree | None]


def runner(function: Function) -> Run:
    """Gives the word, the tree, or the unfolded DAG, and None where a transducer has no output.

    The function must be deterministic and have a shape. What is compiled is kept from one input to the next.
    """
    if isinstance(function, Machine):
        return Walker(function).output
    if isinstance(function, GuardedTransducer):
        unguarded = without_guards(function)
        return lambda tree: output(*unguarded(tree))
    evaluator, shape = Evaluator(function), function.shape
    assert shape
    return lambda tree: unfolded_tree(evaluator.run(tree), shape)


def without_guards(transducer: GuardedTransducer) -> Callable[[Tree], tuple[Transducer, Tree]]:
    """Gives for an input a transducer without guards, and an input on which that has the same outputs."""
    return Relabelling(transducer).on if transducer.guards else lambda tree: (transducer.rules, tree)


def is_too_large(error: LimitError) -> bool:
    """Whether the limit is that on the size of an output."""
    return error.limit == "output size"
