"""Witnesses: trees, one-hole contexts and pumping patterns, all as DAGs that carry their letters by name.

A witness can be exponentially larger than its automaton, so equal parts are stored once. To walk a pattern, loop
over its `nodes`: children come before their parents. To make one, use a `Builder`, or `Pattern.rebuild`.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from automata.alphabet import spell
from automata.support.budget import Budget, step
from automata.support.errors import InputError, LimitError
from automata.support.pickling import picklable
from automata.trees import MAX_BUILT_NODES, Tree

# A pattern of up to this many nodes is printed in full. A larger one names its repeated parts, but not the tiny ones.
_PRINTED_IN_FULL = 60
_TINY = 6
# The code of a forest while a tree is written out.
_FOREST = 2**32 - 1


class Node(NamedTuple):
    """`children` are positions in the same pattern.

    A pump has two: a context, with one hole and no pump, and what goes into the hole of its n-th power. Only the
    witnesses of growth in the height have other contexts, and heights/pumping.py writes those out.
    A forest stands for its children side by side, so a context may also repeat siblings. That prints as `a(b^n, c)`,
    and there the hole may get an empty forest.
    """

    kind: Literal["letter", "hole", "pump", "forest"]
    letter: str = ""
    children: tuple[int, ...] = ()


@picklable
class Pattern:
    """Distinct nodes, children first and the root last. Never changed. Prints as `a(b(_)^n[c], c)`."""

    __slots__ = ("nodes",)

    def __init__(self, nodes: tuple[Node, ...]) -> None:
        self.nodes = nodes

    @classmethod
    def from_kernel(cls, encoded: Sequence[int], letters: Sequence[tuple[str, int]]) -> Pattern:
        symbols = [(Node("hole"), 0), (Node("pump"), 2), *((Node("letter", name), rank) for name, rank in letters)]
        builder, numbers, start = Builder(), list[int](), 0
        while start < len(encoded):
            (kind, letter, _), rank = symbols[encoded[start]]
            children = tuple(numbers[child] for child in encoded[start + 1 : start + 1 + rank])
            numbers.append(builder.add(Node(kind, letter, children)))
            start += 1 + rank
        return builder.build(numbers[-1])

    def rebuild(self, replace: Callable[[Builder, str, tuple[int, ...]], int]) -> Pattern:
        """With `replace(builder, letter, children)` for each letter node, given its children already rebuilt.

        `Builder.letter` itself changes nothing. A pumped context must keep exactly one hole.
        """
        builder, numbers = Builder(), list[int]()
        for kind, letter, old in self.nodes:
            children = tuple(numbers[child] for child in old)
            is_letter = kind == "letter"
            numbers.append(replace(builder, letter, children) if is_letter else builder.add(Node(kind, "", children)))
        return builder.build(numbers[-1])

    @property
    def pumps(self) -> int:
        """The number of pumps once shared parts are written out: the degree of a pumping pattern."""
        counts: list[int] = []
        for kind, _, children in self.nodes:
            counts.append((kind == "pump") + sum(counts[child] for child in children))
        return counts[-1]

    def size(self, n: int = 1) -> int:
        """The number of nodes of `pump(n)`, which is affine in n."""
        sizes: list[int] = []
        for kind, _, children in self.nodes:
            if kind == "pump":
                sizes.append(n * sizes[children[0]] + sizes[children[1]])
            else:
                sizes.append((kind == "letter") + sum(sizes[child] for child in children))
        return sizes[-1]

    def require_pumpable(self, n: int) -> None:
        if n < 0:
            raise InputError("a context cannot be repeated a negative number of times")
        size = self.size(n)
        if size > MAX_BUILT_NODES:
            amount = size_in_brief(size)
            message = f"the witness would have {amount} nodes, past the limit of {MAX_BUILT_NODES:,}"
            raise LimitError(message, "witness size")

    def pump(self, n: int = 1) -> Tree:
        """The tree with each pumped context repeated n times. Refused past MAX_BUILT_NODES nodes.

        If no copies would leave no root or several, there is one copy of each.
        """
        n = n or int(self._roots_without_copies() != 1)
        self.require_pumpable(n)
        names = tuple(dict.fromkeys(node.letter for node in self.nodes if node.kind == "letter"))
        codes, arities, hole = self._write_out(len(self.nodes) - 1, n, {name: i for i, name in enumerate(names)})
        if hole is not None:
            raise ValueError("a context is no tree: it has a hole")
        if _FOREST in codes:
            with step("writing out the witness") as budget:
                codes, arities = _spliced(codes, arities, budget)
        return Tree(names, codes, arities)

    def _roots_without_copies(self) -> int:
        roots: list[int] = []
        for kind, _, children in self.nodes:
            parts = children[1:] if kind == "pump" else children
            roots.append(sum(roots[child] for child in parts) if kind in ("pump", "forest") else 1)
        return roots[-1]

    def _write_out(self, root: int, n: int, code_of: dict[str, int]) -> tuple[array[int], array[int], int | None]:
        """Codes and arities in preorder, and where the hole falls. A part that comes again is copied in one piece."""
        codes, arities, hole = array("I"), array("I"), None
        written: dict[int, slice] = {}
        # A node to write, or a node to finish: where it started, and the codes and arities that end it.
        stack: list[int | tuple[int, int, Sequence[int], Sequence[int]]] = [root]
        while stack:
            task = stack.pop()
            if isinstance(task, tuple):
                node, start, last_codes, last_arities = task
                codes.extend(last_codes)
                arities.extend(last_arities)
                written[node] = slice(start, len(codes))
                continue
            kind, letter, children = self.nodes[task]
            if task in written:
                codes += codes[written[task]]
                arities += arities[written[task]]
            elif kind == "hole":
                hole = len(codes)
            elif kind != "pump":
                stack += [(task, len(codes), (), ()), *reversed(children)]
                codes.append(code_of[letter] if kind == "letter" else _FOREST)
                arities.append(len(children))
            elif n == 0 or self.nodes[children[0]].kind == "hole":
                stack.append(children[1])
            else:
                # A context holds no pump, so this call makes no other.
                loop_codes, loop_arities, cut = self._write_out(children[0], n, code_of)
                stack += [(task, len(codes), loop_codes[cut:] * n, loop_arities[cut:] * n), children[1]]
                codes += loop_codes[:cut] * n
                arities += loop_arities[:cut] * n
        return codes, arities, hole

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self.nodes == other.nodes

    def __hash__(self) -> int:
        return hash(self.nodes)

    def __repr__(self) -> str:
        return f"<Pattern {self}>"

    def __str__(self) -> str:
        """Linear in the DAG: the repeated parts of a large pattern get lines of their own, as `where $1 = ...`."""
        names = {node: f"${number}" for number, node in enumerate(self._parts_to_name(), 1)}
        definitions = [f"{name} = {self._line(node, names)}" for node, name in names.items()]
        top = self._line(len(self.nodes) - 1, names)
        return top + "\nwhere " + "\n      ".join(definitions) if definitions else top

    def _parts_to_name(self) -> list[int]:
        """Parents first."""
        sizes: list[int] = []
        for node in self.nodes:
            sizes.append(min(1 + sum(sizes[child] for child in node.children), _PRINTED_IN_FULL + 1))
        if sizes[-1] <= _PRINTED_IN_FULL:
            return []
        uses = Counter(child for node in self.nodes for child in node.children)
        return sorted((node for node, count in uses.items() if count > 1 and sizes[node] > _TINY), reverse=True)

    def _before_the_hole(self, context: int, names: dict[int, str]) -> list[int]:
        """The siblings that a context repeats, if its hole is just after them. Otherwise none."""
        siblings: list[int] = []
        while self.nodes[context].kind == "forest" and context not in names:
            *earlier, context = self.nodes[context].children
            siblings += earlier
        return siblings if self.nodes[context].kind == "hole" else []

    def _line(self, root: int, names: dict[int, str]) -> str:
        pieces: list[str] = []
        stack: list[int | str] = [root]
        while stack:
            item = stack.pop()
            if isinstance(item, str):
                pieces.append(item)
                continue
            kind, letter, children = self.nodes[item]
            if item != root and item in names:
                pieces.append(names[item])
            elif kind == "hole":
                pieces.append("_")
            elif kind == "pump" and (siblings := self._before_the_hole(children[0], names)):
                rest: list[int | str] = [children[1], ", "] if self.nodes[children[1]] != Node("forest") else []
                listed: list[int | str] = [part for sibling in reversed(siblings) for part in (sibling, ", ")]
                stack += [*rest, "^n", ")" * bool(siblings[1:]), *listed[:-1], "(" * bool(siblings[1:])]
            elif kind == "pump":
                is_wide = self.nodes[children[0]].kind == "forest" and children[0] not in names
                stack += ["]", children[1], "^n[", ")" * is_wide, children[0], "(" * is_wide]
            else:
                separated: list[int | str] = [part for child in reversed(children) for part in (child, ", ")]
                if kind == "letter":
                    pieces.append('"_"' if letter == "_" else spell(letter))
                stack += [")", *separated[:-1], "("] if kind == "letter" and children else separated[:-1]
        return "".join(pieces)


def _spliced(codes: array[int], arities: array[int], budget: Budget) -> tuple[array[int], array[int]]:
    """Hands the children of each forest to its parent."""
    kept_codes, kept_arities = array("I"), array("I")
    parents: list[int | None] = []
    for code, arity in zip(codes, arities, strict=True):
        budget.poll()
        parent = parents.pop() if parents else None
        if code != _FOREST:
            if parent is not None:
                kept_arities[parent] += 1
            parent = len(kept_codes)
            kept_codes.append(code)
            kept_arities.append(0)
        parents += [parent] * arity
    return kept_codes, kept_arities


class Builder:
    """Makes nodes from the numbers of their children. Equal nodes get the same number."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._numbers: dict[Node, int] = {}

    def add(self, node: Node) -> int:
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def letter(self, letter: str, children: Iterable[int] = ()) -> int:
        return self.add(Node("letter", letter, tuple(children)))

    def forest(self, children: Iterable[int]) -> int:
        return self.add(Node("forest", "", tuple(children)))

    def hole(self) -> int:
        return self.add(Node("hole"))

    def pump(self, context: int, argument: int) -> int:
        return self.add(Node("pump", "", (context, argument)))

    def build(self, root: int) -> Pattern:
        """The nodes under `root`, renumbered in postorder, so that equal terms give equal patterns."""
        numbers: dict[int, int] = {}
        nodes: list[Node] = []
        stack = [root]
        while stack:
            kind, letter, children = self.nodes[stack[-1]]
            if missing := [child for child in reversed(children) if child not in numbers]:
                stack += missing
            elif numbers.setdefault(stack.pop(), len(nodes)) == len(nodes):
                nodes.append(Node(kind, letter, tuple(numbers[child] for child in children)))
        return Pattern(tuple(nodes))


def size_in_brief(size: int) -> str:
    """For a message. A size may have millions of digits."""
    return f"{size:,}" if size.bit_length() <= 64 else f"at least 2^{size.bit_length() - 1}"
