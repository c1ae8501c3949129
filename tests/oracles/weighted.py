"""Values by listing runs, and the paper's algorithm for the degree taken literally, on full products.

An automaton here is a list of (letter, children, target, weight) rules without repeats, and a {state: weight} mapping.
"""

from collections import Counter, defaultdict
from itertools import product
from math import prod


def count_runs(rules, final, tree):
    """The value, by trying every map from nodes to states."""
    weights = {(letter, tuple(children), target): weight for letter, children, target, weight in rules}
    children = [[] for _ in range(len(tree))]
    for node, parent in enumerate(tree.parents()):
        if node:
            children[parent].append(node)
    return sum(
        final.get(run[0], 0)
        * prod(weights.get((tree.label(v), tuple(run[c] for c in children[v]), run[v]), 0) for v in range(len(tree)))
        for run in product({target for _, _, target, _ in rules}, repeat=len(tree))
    )


def apply(rules, letter, vectors):
    """The weights of the runs to each state, from those of the children."""
    vector = Counter()
    for name, children, target, weight in rules:
        if name == letter and len(children) == len(vectors):
            vector[target] += weight * prod(below[child] for below, child in zip(vectors, children, strict=True))
    return +vector


def value(rules, final, tree):
    stack = []
    for letter, arity in reversed(list(tree.preorder())):
        stack.append(apply(rules, letter, [stack.pop() for _ in range(arity)]))
    return sum(stack[0][state] * weight for state, weight in final.items())


def context_value(rules, context, source, target):
    vectors = []
    for kind, letter, children in context.nodes:
        vectors.append(Counter([source]) if kind == "hole" else apply(rules, letter, [vectors[c] for c in children]))
    return vectors[-1][target]


def largest_value(rules, final, most_vectors):
    """From the vectors of all trees. The automaton must be trim. None if they are too many."""
    letters = {(letter, len(children)) for letter, children, _, _ in rules}
    vectors, count = {}, -1
    while count < len(vectors):
        count = len(vectors)
        for letter, rank in letters:
            for below in product(list(vectors.values()), repeat=rank):
                vector = apply(rules, letter, below)
                vectors[frozenset(vector.items())] = vector
                if len(vectors) > most_vectors:
                    return None
    return max((sum(v[state] * weight for state, weight in final.items()) for v in vectors.values()), default=0)


def accessible(rules):
    states = set()
    while more := {target for _, children, target, _ in rules if states.issuperset(children)} - states:
        states |= more
    return states


def shallow_digraph(rules):
    known, edges = accessible(rules), defaultdict(set)
    for _, children, target, _ in rules:
        for i, child in enumerate(children):
            if known.issuperset(children[:i] + children[i + 1 :]):
                edges[child].add(target)
    return edges


def reachable(edges, start):
    seen, waiting = {start}, [start]
    while waiting:
        fresh = edges[waiting.pop()] - seen
        seen |= fresh
        waiting += fresh
    return seen


def trim(rules, final):
    edges = shallow_digraph(rules)
    useful = {state for state in accessible(rules) if reachable(edges, state) & set(final)}
    kept = [rule for rule in rules if useful.issuperset((*rule[1], rule[2]))]
    return kept, {state: weight for state, weight in final.items() if state in useful}


def power(rules, exponent):
    """The product of the automaton with itself. Its weights are 1."""
    by_letter = defaultdict(list)
    for rule in rules:
        by_letter[rule[0], len(rule[1])].append(rule)
    return [
        (letter, tuple(zip(*(rule[1] for rule in chosen), strict=True)), tuple(rule[2] for rule in chosen), 1)
        for (letter, _), alike in by_letter.items()
        for chosen in product(alike, repeat=exponent)
    ]


def is_ambiguous(rules, final):
    kept, _ = trim(power(rules, 2), dict.fromkeys(product(final, repeat=2), 1))
    return any(p != q for _, _, (p, q), _ in kept)


def heavy_cycle_kinds(rules):
    """The kinds of heavy cycle in a trim automaton."""
    edges, square = shallow_digraph(rules), power(rules, 2)
    pair_edges, pairs = shallow_digraph(square), accessible(square)
    kinds = set()

    def above(states):
        return set().union(*(reachable(edges, state) for state in states))

    scalar_heavy = above(target for _, _, target, weight in rules if weight > 1)
    merges = [
        (children, p)
        for _, children, (p, q), _ in square
        if p == q and pairs.issuperset(children) and _differ(children)
    ]
    ambiguous = above(state for _, state in merges)
    for _, children, target, weight in rules:
        for i, child in enumerate(children):
            if child in reachable(edges, target):
                sides = set(children[:i] + children[i + 1 :])
                if weight > 1 or sides & scalar_heavy:
                    kinds.add("scalar-heavy")
                if sides & ambiguous:
                    kinds.add("side-ambiguous")
    if any(p == q and p in reachable(edges, target) for children, target in merges for p, q in children):
        kinds.add("side-ambiguous")
    for state in accessible(rules):
        for p, q in reachable(pair_edges, (state, state)):
            if p != q and (state, state) in reachable(pair_edges, (p, q)):
                kinds.add("center-ambiguous")
    return kinds


def _differ(pairs):
    return any(p != q for p, q in pairs)


def barbells(rules):
    edges, states = shallow_digraph(power(rules, 3)), accessible(rules)
    return {(p, q) for p in states for q in states if p != q and (p, q, q) in reachable(edges, (p, p, q))}


def state_degrees(rules):
    """The least fixed point, for a trim automaton without a heavy cycle."""
    jumps, degrees, previous = barbells(rules), dict.fromkeys(accessible(rules), 0), None
    while degrees != previous:
        previous = dict(degrees)
        for _, children, target, _ in rules:
            degrees[target] = max(degrees[target], sum(previous[child] for child in children))
        for source, target in jumps:
            degrees[target] = max(degrees[target], previous[source] + 1)
    return degrees


def _pareto(vectors):
    distinct = {frozenset(vector.items()): vector for vector in vectors if vector}.values()
    return [vector for vector in distinct if not any(vector < other for other in distinct)]


def _best(final, vectors):
    return max((sum(vector[state] * weight for state, weight in final.items()) for vector in vectors), default=0)


def maxima_by_height(rules, final, height, most_vectors):
    """At index h, the largest value on trees of height at most h. None if the maximal vectors are too many."""
    letters, vectors, maxima = {(letter, len(children)) for letter, children, _, _ in rules}, [], []
    for _ in range(height + 1):
        vectors = _pareto(apply(rules, a, below) for a, rank in letters for below in product(vectors, repeat=rank))
        if len(vectors) > most_vectors:
            return None
        maxima.append(_best(final, vectors))
    return maxima


def maxima_by_size(rules, final, largest):
    """The largest value on trees of 1, ..., `largest` nodes, from the vectors of all of them."""
    letters, by_size = {(letter, len(children)) for letter, children, _, _ in rules}, [[]]
    for size in range(1, largest + 1):
        vectors = (
            apply(rules, letter, below)
            for letter, rank in letters
            for sizes in product(range(1, size), repeat=rank)
            if sum(sizes) == size - 1
            for below in product(*(by_size[own] for own in sizes))
        )
        by_size.append(list({frozenset(vector.items()): vector for vector in vectors if vector}.values()))
    return [_best(final, vectors) for vectors in by_size[1:]]
