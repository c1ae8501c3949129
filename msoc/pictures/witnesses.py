"""Pumping patterns, with each pumped context in a frame."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from automata.support.budget import step
from growth.heights.pumping import has_two_holes, holes_by_node
from growth.patterns import Pattern
from msoc.pictures.graphs import GREY, INK, Attribute, Graph, colour
from msoc.pictures.trees import allow_sharing, shown_letter, tree_graph

# A pattern of up to this many nodes is drawn as a tree. A larger one shares its repeated parts, but not the tiny ones.
_DRAWN_IN_FULL = 60
_TINY = 3

_DARK, _LIGHT = colour(1)
FRAME: dict[str, Attribute] = {"style": "rounded,filled", "color": _DARK, "fillcolor": _LIGHT, "fontcolor": _DARK}
FRAMED_NODE: dict[str, Attribute] = {"color": _DARK, "fillcolor": "white"}
_HOLE: dict[str, Attribute] = {"shape": "circle", "style": "dashed,filled", "color": _DARK, "fillcolor": _LIGHT}


class _Task(NamedTuple):
    """A node of the pattern, to be drawn below a node of the graph. `frame` is the innermost around it."""

    node: int
    parent: int | None
    has_siblings: bool = False
    # Whether the edge from the parent enters or leaves a frame.
    crosses: bool = False
    frame: int | None = None
    # For a frame: the task of drawing what goes into its holes.
    filling: _Task | None = None


def witness_graph(pattern: Pattern, caption: Sequence[str] = ()) -> Graph:
    """The trees of a forest hang side by side. A large pattern is drawn as its DAG, but for the parts with a hole."""
    shared = _shared_parts(pattern)
    holes = "each dashed hole" if has_two_holes(pattern) else "the dashed hole"
    legend = ["A frame is repeated n times, each copy", f"in {holes} of the one before."] * bool(pattern.pumps)
    graph = tree_graph([*caption, *legend, *["Arrows lead to shared parts."] * bool(shared)])
    drawn: dict[int, int] = {}
    edges: list[tuple[int, int]] = []
    tasks = [_Task(len(pattern.nodes) - 1, None)]

    def hang(parent: int | None, own: int) -> int:
        if parent is not None:
            edges.append((parent, own))
        return own

    with step("drawing the witness") as budget:
        while tasks:
            budget.poll()
            node, parent, has_siblings, crosses, frame, filling = tasks.pop()
            if node in drawn:
                hang(parent, drawn[node])
                continue
            kind, letter, children = pattern.nodes[node]
            if node in shared:
                frame = None
            if kind == "letter":
                look: dict[str, Attribute] = {} if frame is None else FRAMED_NODE
                parent = hang(parent, graph.node(shown_letter(letter), frame, **look))
            elif kind == "hole":
                parent = hang(parent, graph.node("", frame, **_HOLE, width=0.25, height=0.25))
            elif node in shared or (has_siblings if kind == "pump" else crosses):
                # Graphviz keeps siblings in order only if no edge to them crosses a frame. So they meet at a joint.
                parent = hang(parent, graph.node("", frame, shape="point", width=0.02, height=0.02, fillcolor=INK))
            if node in shared and parent is not None:
                drawn[node] = parent
            if kind == "hole":
                assert filling
                tasks.append(filling._replace(parent=parent))
            elif kind == "pump":
                argument = _Task(children[1], None, False, True, frame, filling)
                frame = graph.frame(frame, label="×n", labeljust="r", margin=14, **FRAME)
                tasks.append(_Task(children[0], parent, False, True, frame, argument))
            else:
                has_siblings = len(children) > 1 or (kind == "forest" and has_siblings)
                tasks += [_Task(child, parent, has_siblings, False, frame, filling) for child in reversed(children)]
    _add_edges(graph, edges, set(drawn.values()))
    return graph


def _add_edges(graph: Graph, edges: Sequence[tuple[int, int]], shared: set[int]) -> None:
    """A DAG cannot keep children in order, so there they are numbered."""
    if shared:
        allow_sharing(graph)
    arities, places = Counter(parent for parent, _ in edges), Counter[int]()
    for parent, child in edges:
        places[parent] += 1
        look: dict[str, Attribute] = {"dir": "forward"} if child in shared else {}
        if arities[parent] == 1:
            # Straight down, clear of a frame's label.
            look["weight"] = 8
        if shared and arities[parent] > 1:
            look |= {"label": f" {places[parent]} ", "fontsize": 9, "fontcolor": GREY}
        graph.edge(parent, child, **look)


def _shared_parts(pattern: Pattern) -> set[int]:
    sizes: list[int] = []
    for node in pattern.nodes:
        sizes.append(min(1 + sum(sizes[child] for child in node.children), _DRAWN_IN_FULL + 1))
    if sizes[-1] <= _DRAWN_IN_FULL:
        return set()
    uses, holes = Counter(child for node in pattern.nodes for child in node.children), holes_by_node(pattern)
    return {node for node, count in uses.items() if count > 1 and sizes[node] > _TINY and not holes[node]}
