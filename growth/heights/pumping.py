"""Writes out the witnesses of growth in the height, whose contexts may hold further pumps, or have two holes.

`C^n[t]` is t for n = 0, and otherwise C with `C^(n-1)[t]` in each of its holes. A hole belongs to the nearest pump
around it. So `a(_, _)^n[c]` is the full binary tree of height n, and `a(_, b(_)^n[c])^n[c]` is a comb with n teeth of
length n.
"""

from __future__ import annotations

from automata.support.budget import step
from automata.support.errors import InputError, LimitError
from automata.trees import MAX_BUILT_NODES, Tree
from growth.digraphs import reachable
from growth.patterns import Builder, Node, Pattern, size_in_brief

# With two holes, this many copies are far past every limit. More would only make the size itself too long to compute.
_MOST_DOUBLINGS = 65


def holes_by_node(pattern: Pattern) -> list[int]:
    """The number of holes under each node that no pump below that node fills."""
    holes: list[int] = []
    for kind, _, children in pattern.nodes:
        holes.append(1 if kind == "hole" else sum(holes[child] for child in children[kind == "pump" :]))
    return holes


def has_two_holes(pattern: Pattern) -> bool:
    return max(holes_by_node(pattern)) > 1


def has_nested_pumps(pattern: Pattern) -> bool:
    has_pump: list[bool] = []
    for kind, _, children in pattern.nodes:
        if kind == "pump" and has_pump[children[0]]:
            return True
        has_pump.append(kind == "pump" or any(has_pump[child] for child in children))
    return False


def pumped_size(pattern: Pattern, n: int) -> int:
    """The number of nodes of `pumped(pattern, n)`. Past 2^64 it may be only a lower bound."""
    holes, sizes = holes_by_node(pattern), list[int]()
    for kind, _, children in pattern.nodes:
        if kind != "pump":
            sizes.append((kind == "letter") + sum(sizes[child] for child in children))
            continue
        context, argument = children
        arguments = holes[context] ** min(n, _MOST_DOUBLINGS)
        copies = (arguments - 1) // (holes[context] - 1) if holes[context] > 1 else n
        sizes.append(copies * sizes[context] + arguments * sizes[argument])
    return sizes[-1]


def pumped(pattern: Pattern, n: int) -> Tree:
    """The n-th tree of the witness. Refused past MAX_BUILT_NODES nodes."""
    if not has_two_holes(pattern) and not has_nested_pumps(pattern):
        return pattern.pump(n)
    if n < 0:
        raise InputError("a context cannot be repeated a negative number of times")
    if (size := pumped_size(pattern, n)) > MAX_BUILT_NODES:
        message = f"the witness would have {size_in_brief(size)} nodes, past the limit of {MAX_BUILT_NODES:,}"
        raise LimitError(message, "witness size")
    return _unrolled(pattern, n).pump()


def _unrolled(pattern: Pattern, n: int) -> Pattern:
    """The same tree as a DAG without pumps."""
    builder, holes = Builder(), holes_by_node(pattern)
    # For a node without a hole, its tree. For another, the tree that it gives in the latest copy of a context.
    numbers = [0] * len(pattern.nodes)

    def rebuild(node: int) -> None:
        kind, letter, children = pattern.nodes[node]
        numbers[node] = builder.add(Node(kind, letter, tuple(numbers[child] for child in children)))

    with step("writing out the witness") as budget:
        for node, (kind, _, children) in enumerate(pattern.nodes):
            if kind == "pump":
                context, argument = children
                hole, *spine = sorted(
                    reachable([context], lambda own: (c for c in pattern.nodes[own].children if holes[c]))
                )
                numbers[node] = numbers[argument]
                for _ in range(n):
                    budget.poll()
                    numbers[hole] = numbers[node]
                    for own in spine:
                        rebuild(own)
                    numbers[node] = numbers[context]
            elif not holes[node]:
                rebuild(node)
    return builder.build(numbers[-1])
