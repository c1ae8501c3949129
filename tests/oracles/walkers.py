"""Walking transducers by their definition. A node is its number in preorder.

A right side is (letter, *children) or (state, move, number of pebbles). A word's is a chain of those, or ().
"""

from typing import NamedTuple


class FailureError(Exception):
    pass


def children(tree, node):
    return [other for other, parent in enumerate(tree.parents()) if parent == node]


def sibling(tree, node, step):
    row = children(tree, tree.parents()[node]) if node else [node]
    return row[place] if 0 <= (place := row.index(node) + step) < len(row) else None


def ancestors(tree, node):
    return [] if not node else [tree.parents()[node], *ancestors(tree, tree.parents()[node])]


# By name: the formula that it is possible, and where it leads from a tree, the pebbles and the head.
TREE_MOVES = {
    "here": ("true", lambda t, p, x: x),
    "up": ("!root(here)", lambda t, p, x: t.parents()[x] if x else None),
    "root": ("true", lambda t, p, x: 0),
    "child1": ("!leaf(here)", lambda t, p, x: [*children(t, x), None][0]),
    "child2": ("(exists y. child2(here, y))", lambda t, p, x: [*children(t, x), None, None][1]),
    "next": ("(exists y. next(here, y))", lambda t, p, x: sibling(t, x, 1)),
    "previous": ("(exists y. next(y, here))", lambda t, p, x: sibling(t, x, -1)),
}
WORD_MOVES = {
    "here": TREE_MOVES["here"],
    "first": TREE_MOVES["root"],
    "last": ("true", lambda t, p, x: len(t) - 1),
    "next": ("!last(here)", lambda t, p, x: x + 1 if x + 1 < len(t) else None),
    "previous": ("!first(here)", lambda t, p, x: x - 1 if x else None),
}
PEBBLE_MOVES = {"p0": ("true", lambda t, p, x: p[0]), "p1": ("true", lambda t, p, x: p[1])}
TESTS = {
    "true": lambda t, p, x: True,
    "a(here)": lambda t, p, x: t.label(x) == "a",
    "!a(here)": lambda t, p, x: t.label(x) != "a",
    "(exists y. y < here & b(y))": lambda t, p, x: any(t.label(y) == "b" for y in ancestors(t, x)),
}
PEBBLE_TESTS = {
    "here != p0": lambda t, p, x: x != p[0],
    "!(p0 < here)": lambda t, p, x: p[0] not in ancestors(t, x),
    "(a(here) <-> a(p0))": lambda t, p, x: (t.label(x) == "a") == (t.label(p[0]) == "a"),
}


class Walker(NamedTuple):
    """By state, `rules` has a test, the side where it holds, and the side elsewhere or None.

    The test includes that the first side's `checked` moves are possible.
    """

    alphabet: object
    writes_words: bool
    pebbles: dict
    rules: dict
    on_empty: tuple | None = None

    @property
    def moves(self):
        return (WORD_MOVES if self.alphabet.is_words else TREE_MOVES) | PEBBLE_MOVES

    def __repr__(self):
        def written(state, side):
            if not side:
                return "()"
            if side[0] in self.pebbles:
                names = [*(f"p{number}" for number in range(self.pebbles[state])), "here"][: self.pebbles[side[0]]]
                return f"{side[0]}({', '.join([side[1], *names])})"
            rest = [written(state, part) for part in side[1:] if part]
            return " ".join([side[0], *rest]) if self.writes_words or not rest else f"{side[0]}({', '.join(rest)})"

        output = "word g, k" if self.writes_words else "tree f:2, g:1, e:0"
        lines = [f"alphabet {self.alphabet};", f"walker w to {output} {{ states {', '.join(self.pebbles)};"]
        for state, (test, checked, side, other) in self.rules.items():
            left = f"{state}(_{''.join(f', p{number}' for number in range(self.pebbles[state]))})"
            guard = " & ".join([test, *(self.moves[move][0] for move in checked)])
            lines.append(f"{left} -> {written(state, side)} if {guard};")
            lines += [] if other is None else [f"{left} -> {written(state, other)} otherwise;"]
        lines += [] if self.on_empty is None else [f"q0() -> {written('q0', self.on_empty)};"]
        return "\n".join([*lines, "}"])

    def output(self, tree, tests=TESTS | PEBBLE_TESTS):
        """A nested tuple, a string, or None if the run fails. `tests` has the meaning of each test, by its text."""

        def run(state, pebbles, head, path):
            test, checked, side, other = self.rules[state]
            is_possible = all(self.moves[move][1](tree, pebbles, head) is not None for move in checked)
            side = side if is_possible and tests[test](tree, pebbles, head) else other
            if side is None or head is None or (state, pebbles, head) in path:
                raise FailureError
            return fill(side, pebbles, head, path | {(state, pebbles, head)})

        def fill(side, pebbles, head, path):
            if side and side[0] in self.pebbles:
                if (moved := self.moves[side[1]][1](tree, pebbles, head)) is None:
                    raise FailureError
                return run(side[0], (*pebbles, head)[: self.pebbles[side[0]]], moved, path)
            parts = [*side[:1], *(fill(part, pebbles, head, path) for part in side[1:])]
            return "".join(parts) if self.writes_words else tuple(parts)

        try:
            if len(tree):
                return run("q0", (), 0, frozenset())
            return "" if self.on_empty is None else fill(self.on_empty, (), None, frozenset())
        except FailureError:
            return None
