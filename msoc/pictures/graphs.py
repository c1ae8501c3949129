"""Graphs in Graphviz's DOT language. Every text is escaped here, so that it stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from automata.support.errors import InputError, LimitError

# Nodes and edges together. Graphviz lays out a tree in about linear time, but other graphs take it far longer.
MAX_DOT_SIZE = 200_000
MAX_TREE_LAYOUT_SIZE = 4_000
MAX_LAYOUT_SIZE = 1_000
MAX_LAYOUT_FRAMES = 200
# With more cycles than this, a good layout could take minutes. Edges are then straight, and less well placed.
_MOST_CYCLES_FOR_CURVES = 100
MAX_LINE_LENGTH = 100
MAX_LINES = 40

INK, GREY, PAPER = "#1f2933", "#66727f", "#f3f5f7"
_FONT = "Helvetica,Arial,sans-serif"


class Colour(NamedTuple):
    """For lines and text, and for the area behind them."""

    dark: str
    light: str


# After Okabe and Ito's hues, which stay apart under the common kinds of colour blindness.
_COLOURS = (
    Colour("#0065a0", "#d3e8f7"),
    Colour("#b84f00", "#fde0c5"),
    Colour("#00785a", "#ccefe1"),
    Colour("#a2457a", "#f5dbea"),
    Colour("#7a6a00", "#f8f2bb"),
    Colour("#5a4aa8", "#e1dcf6"),
)


def colour(number: int) -> Colour:
    return _COLOURS[number % len(_COLOURS)]


def legible(text: str, length: int = MAX_LINE_LENGTH) -> str:
    """One line, cut to this length, with escapes such as \\n for the characters that do not print."""
    shown = text[: length + 1]
    if not shown.isprintable():
        shown = "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in shown)
    return shown if len(shown) <= length else shown[: length - 1] + "…"


class Span(NamedTuple):
    """A piece of a line, in a size and colour of its own."""

    text: str
    size: int = 14
    colour: str = INK


# A list is a label of several lines.
Attribute = str | float | list[str] | list[list[Span]]


def _value(value: Attribute) -> str:
    if isinstance(value, int | float):
        return str(value)
    lines: Sequence[str | list[Span]] = [value] if isinstance(value, str) else value
    if len(lines) > MAX_LINES:
        lines = [*lines[: MAX_LINES - 1], "…"]
    if len(plain := [legible(line) for line in lines if isinstance(line, str)]) == len(lines):
        return '"' + _escaped("\n".join(plain)).replace('"', '\\"').replace("\n", "\\n") + '"'
    return f"<{'<br/>'.join(line if isinstance(line, str) else ''.join(map(_font, line)) for line in lines)}>"


def _font(span: Span) -> str:
    # Graphviz refuses an empty one.
    return f'<font point-size="{span.size}" color="{span.colour}">{_escaped(legible(span.text)) or " "}</font>'


def _escaped(text: str) -> str:
    # Graphviz reads entities and backslashes in both kinds of label.
    return escape(text, quote=False).replace("\\", "\\\\")


def _listed(attributes: dict[str, Attribute]) -> str:
    return f" [{', '.join(f'{key}={_value(value)}' for key, value in attributes.items())}]" if attributes else ""


def require_format(format: str) -> None:
    if format not in ("dot", "svg"):
        raise InputError(f"unknown format {format!r}", advice="a picture's formats are dot and svg")


def require_drawable(size: int) -> None:
    """To be called with a lower bound on the nodes and edges, before the work of listing them."""
    if size > MAX_DOT_SIZE:
        raise LimitError(f"the picture is past the limit of {MAX_DOT_SIZE:,} nodes and edges", "picture size")


def _require_layout(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        message = f"the picture has {amount:,} {what}, past the limit of {limit:,} for a layout"
        raise LimitError(f"{message}\nhint: the format dot writes it without one", "picture size")


class Graph:
    """A directed graph whose nodes are numbered as they are added. A node may lie in one frame."""

    def __init__(self, caption: Sequence[str] = (), **attributes: Attribute) -> None:
        self._statements: list[str] = []
        self._frames: list[list[str]] = []
        self._outer_frames: list[int | None] = []
        self._nodes = self._edges = 0
        self._links: set[tuple[int, int]] = set()
        text: dict[str, Attribute] = {"fontname": _FONT, "fontcolor": INK}
        self.default("graph", **text, fontsize=13, pad=0.15, **attributes)
        self.default("node", **text, fontsize=14, color=INK, style="filled", fillcolor=PAPER)
        self.default("edge", **text, fontsize=12, color=INK, arrowsize=0.7)
        self._caption = list(caption)

    def default(self, kind: str, **attributes: Attribute) -> None:
        """For the "graph", or for each later "node" or "edge"."""
        self._statements.append(kind + _listed(attributes))

    def frame(self, within: int | None = None, /, **attributes: Attribute) -> int:
        self._outer_frames.append(within)
        self._frames.append(["graph" + _listed(attributes)])
        return len(self._frames) - 1

    def node(self, label: Attribute, frame: int | None = None, **attributes: Attribute) -> int:
        number = self._nodes
        self._nodes += 1
        require_drawable(self._nodes + self._edges)
        self._statements.append(f"n{number}{_listed({'label': label, **attributes})}")
        if frame is not None:
            self._frames[frame].append(f"n{number}")
        return number

    def edge(self, tail: int, head: int, **attributes: Attribute) -> None:
        self._edges += 1
        require_drawable(self._nodes + self._edges)
        if tail != head:
            self._links.add((tail, head))
        self._statements.append(f"n{tail} -> n{head}{_listed(attributes)}")

    def render(self, format: str) -> str:
        """As "dot", which needs nothing, or as "svg", which needs Graphviz."""
        require_format(format)
        # By the frame around them. A frame is made after that one, so the inner ones are written first.
        within: dict[int | None, list[str]] = {}
        for number, own in reversed(list(enumerate(self._frames))):
            text = f"subgraph cluster{number} {{ {'; '.join(own + within.get(number, [])[::-1])} }}"
            within.setdefault(self._outer_frames[number], []).append(text)
        frames = within.get(None, [])[::-1]
        # Last, or the frames would inherit it.
        caption = ["graph" + _listed({"label": ["", *self._caption]})] if self._caption else []
        cycles = len(self._links) - len({head for _, head in self._links})
        haste = ["graph [splines=line, nslimit=0.2, mclimit=0.1]"] * (cycles > _MOST_CYCLES_FOR_CURVES)
        source = "digraph {\n" + "".join(f"  {line};\n" for line in self._statements + frames + haste + caption) + "}\n"
        if format == "dot":
            return source
        _require_layout(
            self._nodes + self._edges, MAX_LAYOUT_SIZE if cycles else MAX_TREE_LAYOUT_SIZE, "nodes and edges"
        )
        _require_layout(len(self._frames), MAX_LAYOUT_FRAMES, "frames")
        from msoc.pictures.graphviz import laid_out

        return bare_svg(laid_out(source))


def bare_svg(document: str) -> str:
    """The svg element alone, without comments, and in ASCII, so that it may be saved in any encoding or put in HTML."""
    element = re.sub(r"<!--.*?-->\n?", "", document[document.index("<svg") :], flags=re.DOTALL)
    return element.encode("ascii", "xmlcharrefreplace").decode()
