"""What interpretations mean, by the model checker, and when two outputs are the same structure."""

from collections import Counter
from itertools import chain, product
from typing import NamedTuple

from automata.trees import Tree
from tests.oracles.model_checker import Model


class Structure(NamedTuple):
    """`relations` maps names to sets of tuples of positions in `elements`."""

    elements: list
    relations: dict


def evaluate(interpretation, tree, model=None):
    """Tries all values of all variables. It lists every relation that has a clause, `ancestor` included."""
    model = model or Model(tree)
    elements = [
        (component.name, values)
        for component in interpretation.components
        for values in model.tuples(component.parameters)
        if model.satisfies(component, values)
    ]
    relations = {clause.name: set() for clause in interpretation.clauses}
    for clause in interpretation.clauses:
        choices = [[number for number, (own, _) in enumerate(elements) if own == name] for name in clause.components]
        for row in product(*choices):
            if model.satisfies(clause.predicate, tuple(chain.from_iterable(elements[number][1] for number in row))):
                relations[clause.name].add(row)
    return Structure(elements, relations)


def without_ancestor(structure):
    return Structure(structure.elements, {k: rows for k, rows in structure.relations.items() if k != "ancestor"})


def isomorphic(left, right):
    """Exact, for anything with `elements` and `relations`. A relation that is left out counts as empty."""
    size = len(left.elements)
    facts = [{(name, tuple(row)) for name, rows in s.relations.items() for row in rows} for s in (left, right)]
    if size != len(right.elements) or Counter(n for n, _ in facts[0]) != Counter(n for n, _ in facts[1]):
        return False
    # Colour refinement on the disjoint union, pairing off elements where it stalls.
    union = [(name, tuple(e + side * size for e in row)) for side in (0, 1) for name, row in facts[side]]
    pending = [[0] * (2 * size)]
    while pending:
        colours = _refined(pending.pop(), union)
        if Counter(colours[:size]) != Counter(colours[size:]):
            continue
        partners = {}
        for element in reversed(range(size)):
            partners.setdefault(colours[size + element], []).append(element)
        open_element = next((e for e in range(size) if len(partners[colours[e]]) > 1), None)
        choices = partners[colours[open_element]][:] if open_element is not None else []
        image = [partners[colour].pop() for colour in colours[:size]]
        if {(name, tuple(image[e] for e in row)) for name, row in facts[0]} == facts[1]:
            return True
        for partner in choices:
            pending.append([-1 if e in (open_element, size + partner) else c for e, c in enumerate(colours)])
    return False


def _refined(colours, facts):
    while True:
        seen = [[] for _ in colours]
        for name, row in facts:
            for element in row:
                seen[element].append((name, tuple((colours[e], e == element) for e in row)))
        numbers = {}
        refined = [numbers.setdefault((c, *sorted(s)), len(numbers)) for c, s in zip(colours, seen, strict=True)]
        if len(numbers) == len(set(colours)):
            return refined
        colours = refined


def _edges(structure, shape):
    rank = max(shape.alphabet.ranks.values())
    return [(u, i, v) for i in range(1, rank + 1) for u, v in structure.relations.get(f"child{i}", ())]


def closure(structure, shape):
    """The reflexive transitive closure of the edges."""
    pairs = {(element, element) for element in range(len(structure.elements))}
    edges = _edges(structure, shape)
    while longer := {(u, w) for u, v in pairs for parent, _, w in edges if parent == v} - pairs:
        pairs |= longer
    return pairs


def _letters(structure, shape, element):
    return [letter for letter in shape.alphabet.ranks if (element,) in structure.relations.get(letter, ())]


def has_shape(structure, shape):
    """The paper's definition, word for word. `ancestor` is checked if it is there."""
    elements, edges, below = range(len(structure.elements)), _edges(structure, shape), closure(structure, shape)
    for element in elements:
        letters = _letters(structure, shape, element)
        indexes = sorted(i for u, i, _ in edges if u == element)
        if len(letters) != 1 or indexes != list(range(1, shape.alphabet.ranks[letters[0]] + 1)):
            return False
    return (
        set(structure.relations.get("ancestor", below)) == below
        and not any((v, u) in below for u, _, v in edges)
        and any(all((root, element) in below for element in elements) for root in elements)
        and (shape.kind == "dag" or len({v for _, _, v in edges}) == len(edges))
    )


def unfolding(structure, shape):
    """The tree of the rooted paths of a DAG, or the tree itself."""
    edges = sorted(_edges(structure, shape))
    pending, nodes = list(set(range(len(structure.elements))) - {v for _, _, v in edges}), []
    while pending:
        element = pending.pop()
        children = [v for u, _, v in edges if u == element]
        nodes.append((*_letters(structure, shape, element), len(children)))
        pending += reversed(children)
    return Tree.from_preorder(nodes)


def height(tree):
    depths = []
    for parent in tree.parents():
        depths.append(depths[parent] + 1 if depths else 0)
    return max(depths)
