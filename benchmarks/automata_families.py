"""Weighted automata and trees of any size whose growth is known, for benchmarks and tests."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import product

from automata.trees import Tree
from automata.weighted import WeightedAutomaton

Rules = list[tuple[str, tuple[Hashable, ...], Hashable, int]]

_LETTERS = (("a", 2), ("b", 1), ("c", 0))


def tower(height: int) -> WeightedAutomaton:
    """The paper's example of degree 2^height."""
    rules: Rules = [("c", (), "p", 1), ("b", ("p",), "p", 1), ("b", ("p",), height, 1), ("b", (height,), height, 1)]
    rules += [("a", (level + 1, level + 1), level, 1) for level in range(height)]
    return WeightedAutomaton.from_rules(rules, [0])


def ladder(states: int) -> WeightedAutomaton:
    """Sparse, with a barbell from each state to the next: degree states - 1."""
    rules: Rules = [("c", (), 0, 1)]
    rules += [("b", (q,), q, 1) for q in range(states)] + [("b", (q - 1,), q, 1) for q in range(1, states)]
    return WeightedAutomaton.from_rules(rules, [states - 1])


def comb_ladder(states: int) -> WeightedAutomaton:
    """A ladder along the leftmost branch, with any trees beside it: the degree in the height is states - 1."""
    rules: Rules = [("c", (), "any", 1), ("a", ("any", "any"), "any", 1), ("c", (), 0, 1)]
    rules += [("a", (q, "any"), target, 1) for q in range(states) for target in (q, q + 1) if target < states]
    return WeightedAutomaton.from_rules(rules, [states - 1])


def far_sides(depth: int) -> WeightedAutomaton:
    """A worst case for profiles: the sides of two cycles look that far down, which takes 2^depth of them. Rate h."""
    rules: Rules = [("c", (), "any", 1), ("b", ("any",), "any", 1), ("d", ("any",), "any", 1), ("d", ("any",), 1, 1)]
    rules += [(letter, (q,), q + 1, 1) for q in range(1, depth) for letter in "bd"]
    rules += [("c", (), "p", 1), *(("a", (child, depth), target, 1) for child, target in ("pp", "pq", "qq"))]
    return WeightedAutomaton.from_rules(rules, ["q"])


def chain_of_nodes(count: int) -> WeightedAutomaton:
    """Counts the chains x1 < x2 < ... of that many nodes. A state is the number of them below."""
    rules: Rules = [("c", (), 0, 1), ("c", (), 1, 1)]
    for below in range(count + 1):
        for seen in range(below, min(below + 1, count) + 1):
            rules.append(("b", (below,), seen, 1))
            rules += [("a", children, seen, 1) for children in sorted({(below, 0), (0, below)})]
    return WeightedAutomaton.from_rules(rules, [count])


def _independent(parts: Rules, copies: int, final: tuple[int, ...]) -> WeightedAutomaton:
    """Counts the tuples of what the automaton with these rules counts."""
    rules: Rules = [
        (letter, tuple(zip(*(rule[1] for rule in chosen), strict=True)), tuple(rule[2] for rule in chosen), 1)
        for letter, _ in _LETTERS
        for chosen in product([rule for rule in parts if rule[0] == letter], repeat=copies)
    ]
    return WeightedAutomaton.from_rules(rules, list(product(final, repeat=copies)))


def independent_nodes(count: int) -> WeightedAutomaton:
    """Counts the tuples of that many nodes, with 2^count states and about 4^count transitions."""
    return _independent([(*rule[:3], 1) for rule in chain_of_nodes(1).rules()], count, (1,))


def spans(count: int) -> WeightedAutomaton:
    """Counts the tuples of that many downward paths. A path is absent (0), goes on upwards (1), or is done (2)."""
    moves = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
    rules: Rules = [("c", (), q, 1) for q in range(3)] + [("b", (p,), q, 1) for p, q in moves]
    rules += [("a", children, q, 1) for p, q in moves for children in sorted({(p, 0), (0, p)})]
    return _independent(rules, count, (2,))


def nodes_modulo(modulus: int) -> WeightedAutomaton:
    """Counts the nodes of the trees whose size is 1 modulo that: two dense components, and degree 1."""
    rules: Rules = [
        (letter, children, ((1 + sum(size for size, _ in children)) % modulus, seen), 1)
        for letter, rank in _LETTERS
        for children in product(product(range(modulus), (0, 1)), repeat=rank)
        for seen in range(sum(mark for _, mark in children), 2)
    ]
    return WeightedAutomaton.from_rules(rules, [(1, 1)])


def _cycle(name: str, length: int) -> Rules:
    return [("b", ((name, i),), (name, (i + 1) % length), 1) for i in range(length)]


def coprime_cycles(length: int) -> WeightedAutomaton:
    """A worst case for heavy cycles: two runs part, meet every pair of states of two cycles, and never merge."""
    rules: Rules = [("c", (), "hub", 1), *_cycle("p", length), *_cycle("q", length + 1)]
    for name in "pq":
        rules += [("enter", ("hub",), (name, 0), 1), (f"leave_{name}", ((name, 0),), "hub", 1)]
    return WeightedAutomaton.from_rules(rules, ["hub"])


def dense_unambiguous(count: int) -> WeightedAutomaton:
    """Dense and far from deterministic: a state guesses the next letter, and two runs meet every pair of states."""
    rules: Rules = [("c", (), q, 1) for q in range(count)]
    rules += [(f"b{p}", (p,), q, 1) for p in range(count) for q in range(count)]
    return WeightedAutomaton.from_rules(rules, [0])


def barbell_free_cycles(length: int) -> WeightedAutomaton:
    """A worst case for barbells: three runs meet every triple of states of three cycles, and still there is none.

    The cycles p, r and q have coprime lengths. Any two of the three runs can read the step from p to r, and the step
    from r to q. All three can read only the latter, because the three sides of the former have no common tree.
    """
    odd = length | 1
    rules: Rules = [("c", (), ("p", 0), 1), *_cycle("p", odd), *_cycle("r", odd + 1), *_cycle("q", odd + 2)]
    rules += [(leaf, (), side, 1) for leaf in ("xy", "yz", "xz") for side in leaf]
    rules += [("up", ((source, 0), side), (target, 0), 1) for source, target, side in ("ppx", "pry", "qqz")]
    rules += [("across", ((source, 0),), (target, 0), 1) for source, target in ("pp", "rq", "qq")]
    return WeightedAutomaton.from_rules(rules, [("q", 0)])


def _bushy(nodes: int) -> Tree:
    preorder, sizes = [], [nodes]
    while sizes:
        below = sizes.pop() - 1
        children = [size for size in (below // 2, below - below // 2) if size]
        preorder.append(("cba"[len(children)], len(children)))
        sizes += children
    return Tree.from_preorder(preorder)


# Trees over a:2, b:1, c:0 with that many nodes, or one more.
SHAPES: dict[str, Callable[[int], Tree]] = {
    "bushy": _bushy,
    "chain": lambda nodes: Tree.from_preorder([("b", 1)] * (nodes - 1) + [("c", 0)]),
    "left comb": lambda nodes: Tree.from_preorder([("a", 2)] * (nodes // 2) + [("c", 0)] * (nodes // 2 + 1)),
    "right comb": lambda nodes: Tree.from_preorder([("a", 2), ("c", 0)] * (nodes // 2) + [("c", 0)]),
}
