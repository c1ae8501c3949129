"""Trees whose nodes have paths that people know."""

from __future__ import annotations

import operator
from array import array
from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from _msoc_kernel import documents as kernel
from automata.alphabet import misfit, spell
from automata.documents.columns import Strings, decoded
from automata.documents.evaluation import Spans, string_values
from automata.documents.values import EVERYTHING, NOTHING, OWN_VALUE, ValuedTree, Values, Wanted
from automata.support.budget import step
from automata.support.caching import cached
from automata.support.errors import InputError
from automata.support.source import composed

# Python loops over nodes look at the budget this often.
NODES_PER_POLL = 1 << 12


class Document(ValuedTree):
    """A tree that can name its nodes. Unless a subclass knows better, as XPath does: `/a/b[3]/c[1]`.

    The first path builds an index of 8 bytes a node. After it, each takes time linear in its own length.
    """

    # "xml" if the labels are the local names of elements, and "json" if they are keys.
    _format: str | None = None
    # The values that were read, and how to read others. Documents that the first release pickled have none.
    _kept: tuple[Wanted, Values] = (NOTHING, Values())
    _reread: Callable[[Wanted], Document] | None = None
    # The names of its elements that have a prefix, which their labels lack.
    _prefixed: Collection[str] = ()

    def path(self, node: int) -> str:
        """Of the node with this number in preorder."""
        if not hasattr(node, "__index__") or not 0 <= operator.index(node) < len(self.codes):
            raise InputError(f"there is no node {node!r}: the nodes are numbered from 0 to {len(self) - 1}")
        return "".join(reversed([*self._steps_up(node)]))

    def _string_value(self, node: int) -> str:
        """As XPath has it: the node's own value if it is one of those that have one, or else all the text below it."""
        own = self._values(Wanted(text=True)).attributes.get(OWN_VALUE, {})
        data, nodes, starts, ends = self._spans
        place = bisect_left(nodes, node)
        has_text = place < len(nodes) and nodes[place] == node
        return decoded(data[starts[place] : ends[place]]) if has_text else own.get(node, "")

    def _keep(self, wanted: Wanted | None, values: Values, reread: Callable[[Wanted], Document] | None = None) -> None:
        """With None, no query is known yet. Then `reread` serves them later, or else `values` must be all."""
        if wanted is None and reread:
            self._reread = reread
        else:
            self._kept = EVERYTHING if wanted is None else wanted, values

    def _values(self, wanted: Wanted) -> Values:
        kept, values = self._kept
        if kept.covers(wanted):
            return values
        if self._reread is None:
            raise InputError("this document was saved without its attributes and text", advice="read its file again")
        more = Wanted(kept.attributes | wanted.attributes, kept.text or wanted.text, bool(self._node_names))
        self._kept = self._reread(more)._kept
        return self._values(wanted)

    def _steps_up(self, node: int) -> Iterator[str]:
        """The parts of the node's path, the last one first."""
        names, codes, (parents, namesakes) = self.names, self.codes, self._index
        while node:
            yield f"/{names[codes[node]]}[{namesakes[node] + 1}]"
            node = parents[node]
        yield f"/{names[codes[0]]}"

    @cached
    def _spans(self) -> Spans:
        _, texts, owners = self._values(Wanted(text=True))
        return string_values(self, Strings.of(texts), owners)

    @cached
    def _index(self) -> tuple[array[int], array[int]]:
        return sibling_index(self.codes, self.arities)


def sibling_index(codes: array[int], arities: array[int]) -> tuple[array[int], array[int]]:
    """For each node, its parent and how many of its earlier siblings have the same code. Linear."""
    parents, namesakes = array("I"), array("I")
    # The node that waits for a child, for how many, and the codes of those that it has. Likewise for its ancestors.
    parent, missing, seen = 0, 1, dict[int, int]()
    waiting: list[tuple[int, int, dict[int, int]]] = []
    with step("indexing the document's paths") as budget:
        for node, (code, arity) in enumerate(zip(codes, arities, strict=True)):
            if not missing:
                parent, missing, seen = waiting.pop()
            earlier = seen.get(code, 0)
            seen[code] = earlier + 1
            parents.append(parent)
            namesakes.append(earlier)
            missing -= 1
            if arity:
                if missing:
                    waiting.append((parent, missing, seen))
                parent, missing, seen = node, arity, {}
            if not node % NODES_PER_POLL:
                budget.poll()
    return parents, namesakes


def merged_labels(labels: Iterable[str], codes: array[int]) -> tuple[Sequence[str], array[int]]:
    """The names and codes of a tree, from labels that may repeat. Accents are composed, as they are in queries."""
    numbers: dict[str, int] = {}
    renumbered = [numbers.setdefault(composed(label), len(numbers)) for label in labels]
    if len(numbers) < len(renumbered):
        kernel.recode(codes := array("I", codes), renumbered)
    return tuple(numbers), codes


def shown(path: str) -> str:
    """For a line of text: in quotes if it is empty, or holds a sign that could be taken for its end."""
    return path if path and path.isprintable() and set(path).isdisjoint(' ,{}"') else spell(path)


def require_ranks(document: Document, ranks: Mapping[str, Collection[int]], name: str = "") -> None:
    """Refuses the first node that has an unknown letter, or none of its letter's ranks."""
    for code, arity in dict.fromkeys(zip(document.codes, document.arities, strict=True)):
        label = document.names[code]
        if arity not in ranks.get(label, ()):
            node = operator.indexOf(document.preorder(), (label, arity))
            cause = f"at {shown(document.path(node))}: {misfit(label, arity, ranks)[0]}"
            advice = "with `alphabet unranked;` a query takes any labels and any number of children"
            raise InputError(f"{name}: {cause}" if name else cause, advice=advice)
