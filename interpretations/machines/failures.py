"""The ways in which a walking transducer can fail to give an output, in words."""

from __future__ import annotations

from collections.abc import Sequence

from automata.support.errors import DemandError
from automata.trees import Tree
from automata.words import input_in_brief
from interpretations.machines.model import Machine

NO_RULE, NO_NODE, LOOP = "has no rule that applies", "moves to a node that does not exist", "is in a loop"
NO_START = "the head has no position to start at"


def reason(machine: Machine, state: int, nodes: Sequence[object], failure: str) -> str:
    """`nodes` are those of the pebbles, then the head."""
    *pebbles, head = nodes
    where = f"at {'position' if machine.alphabet.is_words else 'node'} {head}"
    if pebbles:
        where += f" with {'pebbles' if pebbles[1:] else 'a pebble'} on {', '.join(map(str, pebbles))}"
    return f"the state {machine.states[state]} {where} {failure}"


def refusal(machine: Machine, tree: Tree, why: str) -> DemandError:
    return DemandError(f"{machine.name} can loop or get stuck", f"on {input_in_brief(tree)}: {why}")


def overlap_refusal(machine: Machine, tree: Tree, state: int, nodes: Sequence[object]) -> DemandError:
    why = reason(machine, state, nodes, "has two rules that apply")
    message = f"{machine.name} is deterministic only on the inputs that are assumed"
    return DemandError(message, f"on {input_in_brief(tree)}: {why}")
