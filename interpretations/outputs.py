"""What an interpretation makes of one tree, and whether that is the tree, DAG or word that it claims."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from automata.alphabet import spell
from automata.marked import Value
from automata.support.budget import step
from automata.support.errors import LimitError
from automata.support.pickling import picklable
from automata.trees import MAX_BUILT_NODES, Tree
from automata.words import Word
from growth.digraphs import strong_components
from interpretations.model import BEFORE, CHILD, NEXT, Shape

Row = tuple[int, ...]


@picklable
class Point(NamedTuple):
    """An element of one output: a component, and the values of its variables."""

    component: str
    values: tuple[Value, ...]

    def __str__(self) -> str:
        shown = (str(v) if isinstance(v, int) else f"{{{', '.join(map(str, v))}}}" for v in self.values)
        return f"{self.component}({', '.join(shown)})"


@picklable
class Output(NamedTuple):
    """A relation is a sorted list of rows of positions in `elements`.

    With a shape, the elements are in preorder of first visit, and `ancestor` is left out: the edges determine it.
    In a word they go from left to right, `before` is left out, and `tree` is that Word.
    """

    elements: Sequence[Point]
    relations: Mapping[str, Sequence[Row]]
    tree: Tree | None = None


class Misshapen(Exception):
    """Says which axiom of the shape fails, and where."""


def shaped(output: Output, shape: Shape) -> Output:
    """The output renumbered from its root, with its tree if that is the claim. Raises Misshapen. Linear time."""
    if shape.kind == "word":
        return as_word(output, shape, _linear_order(output))
    if not output.elements:
        raise Misshapen("there is no element")
    letters = _letters(output, shape)
    children = _children(output, shape, letters) if shape.alphabet.is_ranked else _ordered_children(output)
    order = _preorder(output.elements, children, shape)
    tree = Tree.from_preorder((letters[e], len(children[e])) for e in order) if shape.kind == "tree" else None
    return _renumbered(output, order, tree)


def as_word(output: Output, shape: Shape, order: Sequence[int]) -> Output:
    """The output with its elements in this order. Raises Misshapen unless each has one letter."""
    word = Word.of(map(_letters(output, shape).__getitem__, order), shape.alphabet.ranks)
    letters = {name: rows for name, rows in output.relations.items() if name != BEFORE}
    return _renumbered(output._replace(relations=letters), order, word)


def unfolded_tree(output: Output, shape: Shape) -> Tree:
    """The word or tree of an output that was `shaped`, or the unfolding of a DAG. Raises LimitError if it is huge."""
    if output.tree:
        return output.tree
    letters, children, sizes = _letters(output, shape), children_of(output, shape), dict[int, int]()
    with step("unfolding the output") as budget:
        for [vertex] in strong_components([0], children.__getitem__, budget):
            sizes[vertex] = 1 + sum(sizes[child] for child in children[vertex])
        if sizes[0] > MAX_BUILT_NODES:
            raise LimitError(f"the unfolding is past the limit of {MAX_BUILT_NODES:,} nodes", "output size")
        nodes, pending = [], [0]
        while pending:
            budget.poll()
            vertex = pending.pop()
            nodes.append((letters[vertex], len(children[vertex])))
            pending += reversed(children[vertex])
    return Tree.from_preorder(nodes)


def children_of(output: Output, shape: Shape) -> list[list[int]]:
    """Those of each element, if the output has the shape. In a ranked one, they are in order."""
    children: list[list[int]] = [[] for _ in output.elements]
    for edge in shape.edges:
        for parent, child in output.relations.get(edge, ()):
            children[parent].append(child)
    return children


def _linear_order(output: Output) -> list[int]:
    """If any two elements are ordered in one way, the order is linear just when their numbers of later ones differ."""
    elements, later = output.elements, [set[int]() for _ in output.elements]
    for u, v in output.relations.get(BEFORE, ()):
        if u == v:
            raise Misshapen(f"{elements[u]} is before itself")
        if u in later[v]:
            raise Misshapen(f"{elements[v]} and {elements[u]} are each before the other")
        later[u].add(v)
    for u, v in combinations(range(len(elements)), 2):
        if v not in later[u] and u not in later[v]:
            raise Misshapen(f"neither of {elements[u]} and {elements[v]} is before the other")
    order = sorted(range(len(elements)), key=lambda element: -len(later[element]))
    for pair in pairwise(order):
        u, v = pair if pair[1] in later[pair[0]] else reversed(pair)
        if len(later[u]) == len(later[v]):
            cycle = (elements[each] for each in (u, v, min(later[v] - later[u])))
            raise Misshapen("{} is before {}, which is before {}, which is before the first".format(*cycle))
    return order


def _renumbered(output: Output, order: Sequence[int], tree: Tree | None) -> Output:
    numbers = [0] * len(order)
    for number, element in enumerate(order):
        numbers[element] = number
    renumber = numbers.__getitem__
    relations = {name: sorted([tuple(map(renumber, row)) for row in rows]) for name, rows in output.relations.items()}
    return Output([output.elements[element] for element in order], relations, tree)


def _letters(output: Output, shape: Shape) -> list[str]:
    letters: dict[int, str] = {}
    for letter in shape.alphabet.ranks:
        for (element,) in output.relations.get(letter, ()):
            if (other := letters.setdefault(element, letter)) != letter:
                raise Misshapen(f"{output.elements[element]} has two letters, {spell(other)} and {spell(letter)}")
    try:
        return [letters[element] for element in range(len(output.elements))]
    except KeyError as missing:
        raise Misshapen(f"{output.elements[missing.args[0]]} has no letter") from None


def _children(output: Output, shape: Shape, letters: list[str]) -> list[list[int]]:
    elements, ranks = output.elements, shape.alphabet.ranks
    children = [[-1] * ranks[letter] for letter in letters]

    def ranked(element: int) -> str:
        return f"{elements[element]} has the letter {spell(letters[element])} of rank {len(children[element])}"

    for index, edge in enumerate(shape.edges):
        for parent, child in output.relations.get(edge, ()):
            if index >= len(children[parent]):
                raise Misshapen(f"{ranked(parent)}, but {elements[child]} is its {edge}")
            if (other := children[parent][index]) >= 0:
                raise Misshapen(f"both {elements[other]} and {elements[child]} are {edge} of {elements[parent]}")
            children[parent][index] = child
    for parent, own in enumerate(children):
        if -1 in own:
            raise Misshapen(f"{ranked(parent)}, but no child{own.index(-1) + 1}")
    return children


def _ordered_children(output: Output) -> list[list[int]]:
    """In an unranked tree, `next` links the children of each element into one chain."""
    children: list[list[int]] = [[] for _ in output.elements]
    for parent, child in output.relations.get(CHILD, ()):
        children[parent].append(child)
    links = output.relations.get(NEXT, ())
    following, followers = {row[0]: row[1] for row in links}, {row[1] for row in links}
    for parent, own in enumerate(children):
        chain = [child for child in own if child not in followers][:1]
        while chain and chain[-1] in following and len(chain) <= len(own):
            chain.append(following[chain[-1]])
        # The links can leave these children only through one that has a second parent, which is reported later.
        children[parent] = chain if sorted(chain) == own else own
    return children


def _preorder(elements: Sequence[Point], children: list[list[int]], shape: Shape) -> list[int]:
    parents = [-1] * len(elements)
    for parent, own in enumerate(children):
        for child in own:
            if (other := parents[child]) >= 0 and shape.kind == "tree":
                whose = f"twice a child of {elements[other]}"
                if other != parent:
                    whose = f"a child of both {elements[other]} and {elements[parent]}"
                raise Misshapen(f"{elements[child]} is {whose}")
            parents[child] = parent
    roots = [element for element, parent in enumerate(parents) if parent < 0]
    if len(roots) > 1:
        raise Misshapen(f"there are two roots, {elements[roots[0]]} and {elements[roots[1]]}")

    # Whatever the root does not reach lies on or below a cycle, so the search goes on from every element.
    unseen, entered, left = range(3)
    status, order = [unseen] * len(elements), []
    pending = [*reversed(range(len(elements))), *roots]
    with step("ordering the output") as budget:
        while pending:
            element = pending.pop()
            if element < 0:
                status[~element] = left
            elif status[element] == entered:
                raise Misshapen(f"{elements[element]} lies on a cycle")
            elif status[element] == unseen:
                budget.poll()
                status[element] = entered
                order.append(element)
                pending += [~element, *reversed(children[element])]
    return order
