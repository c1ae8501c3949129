"""Python syntax trees. Each node is labelled by its class, and its children are those of `ast.iter_child_nodes`."""

from __future__ import annotations

import ast
import io
import tokenize
import warnings
from collections.abc import Iterator

from automata.documents.values import Values, Wanted
from automata.support.budget import step
from automata.support.errors import InputError, LimitError, Place
from automata.support.integers import to_decimal
from automata.trees import Tree
from msoc.documents.document import NODES_PER_POLL, Document
from msoc.documents.text import Verbatim

# The attribute that names the field of its parent in which a node stands. No class of `ast` has a field of this name.
FIELD = "field"


class SyntaxDocument(Document):
    """A node is named by its place, as `Name@3:5-3:9`, or if it has none by its parent and field: `Name@3:5-3:9.ctx`.

    `steps` has the one or the other for each node.
    """

    def __init__(self, shape: Tree, steps: list[str]) -> None:
        super().__init__(shape.names, shape.codes, shape.arities)
        self._steps = steps

    def _steps_up(self, node: int) -> Iterator[str]:
        parents, _ = self._index
        while self._steps[node].startswith("."):
            yield self._steps[node]
            node = parents[node]
        yield self._steps[node]


def read_python(data: bytes | str, name: str, wanted: Wanted | None = None) -> SyntaxDocument:
    """Parses source code, and never runs it."""
    text = data if isinstance(data, str) else _decoded(data, name)
    try:
        with warnings.catch_warnings(action="ignore"):
            root = ast.parse(Verbatim(text).text, name)
    except SyntaxError as error:
        place = Place(name, error.lineno or 1, max(error.offset or 1, 1), (error.text or "").partition("\n")[0])
        raise InputError(f"this is not Python: {error.msg}", place) from None
    except ValueError as error:
        raise InputError(f"{name}: this is not Python: {error}") from None
    except (RecursionError, MemoryError):
        raise LimitError(f"{name} is nested past the limit of Python's own parser", "nesting") from None
    return read_ast(root, wanted)


def _decoded(data: bytes, name: str) -> str:
    """As its coding line says, or else like any other file."""
    try:
        encoding, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
        if not encoding.startswith("utf-8"):
            return data.decode(encoding)
    except (SyntaxError, UnicodeError, LookupError):
        pass
    source = Verbatim.decode(data, name)
    source.require_decoded(0, len(source.text))
    return source.text


def read_ast(root: ast.AST, wanted: Wanted | None = None) -> SyntaxDocument:
    """An object that occurs in several places, as every `Load()` does, is a node in each."""
    nodes: list[tuple[str, int]] = []
    steps: list[str] = []
    attributes: dict[str, dict[int, str]] = {}
    seen: set[int] = set()
    pending = [(root, "", type(root).__name__, 0)]
    with step("reading the syntax tree") as budget:
        while pending:
            node, field, path, depth = pending.pop()
            seen.add(id(node))
            if depth >= len(seen):
                raise InputError(f"this syntax tree has a cycle through a node of class {type(node).__name__}")
            if wanted is None or wanted.attributes:
                for name, value in _attributes(node, field):
                    attributes.setdefault(name, {})[len(nodes)] = value
            children = [(child, name, path, depth + 1) for child, name, path in _children(node)]
            nodes.append((type(node).__name__, len(children)))
            steps.append(_place(node) or path)
            pending += reversed(children)
            if not len(nodes) % NODES_PER_POLL:
                budget.poll()
    document = SyntaxDocument(Tree.from_preorder(nodes), steps)
    document._keep(wanted, Values(attributes))
    return document


def _children(node: ast.AST) -> Iterator[tuple[ast.AST, str, str]]:
    """Each with its field, and its step in a path."""
    for name, value in ast.iter_fields(node):
        if isinstance(value, ast.AST):
            yield value, name, f".{name}"
        elif isinstance(value, list):
            yield from ((item, name, f".{name}[{at}]") for at, item in enumerate(value) if isinstance(item, ast.AST))


def _attributes(node: ast.AST, field: str) -> Iterator[tuple[str, str]]:
    """The fields that hold no nodes. A list of names is joined by spaces."""
    if field:
        yield FIELD, field
    for name, value in ast.iter_fields(node):
        if isinstance(value, list):
            if value and all(isinstance(item, str) for item in value):
                yield name, " ".join(value)
        elif type(value) is int:
            yield name, "-" * (value < 0) + to_decimal(abs(value))
        elif value is None:
            if isinstance(node, ast.Constant | ast.MatchSingleton) and name == "value":
                yield name, "None"
        elif not isinstance(value, ast.AST):
            yield name, str(value)


def _place(node: ast.AST) -> str:
    """From the first to the last column, counted from 1. The end tells apart the two sums of `a + b + c`."""
    line, column = getattr(node, "lineno", None), getattr(node, "col_offset", None)
    if line is None or column is None:
        return ""
    last_line, last_column = getattr(node, "end_lineno", None), getattr(node, "end_col_offset", None)
    end = "" if last_line is None or last_column is None else f"-{last_line}:{last_column}"
    return f"{type(node).__name__}@{line}:{column + 1}{end}"
