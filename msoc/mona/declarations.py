"""Reads MONA's declarations."""

from __future__ import annotations

from automata.support.budget import Budget
from automata.support.recursion import Recursive, unwind
from automata.support.source import Source
from msoc.files.includes import Includes
from msoc.mona.syntax import VARIABLES, Node, Parser
from msoc.mona.tokens import MODES, tokenize, with_line_ends_settled


def read_declarations(main: Source, budget: Budget, with_phrases: bool) -> tuple[str | None, list[tuple[Source, Node]]]:
    """The mode, if one is stated, and the declarations, with those of the included files in their place."""
    includes = Includes(main)
    listed: list[tuple[Source, Node]] = []

    def read(source: Source) -> str | None:
        parser = Parser(source, budget, tokenize(source, budget, with_phrases))
        mode = parser.kinds[0] if parser.kinds[0] in MODES else None
        if mode:
            if source is not main:
                raise source.error(parser.offsets[0], "an included file must not state a mode")
            parser.expect(mode)
            parser.expect(";")
        for node in unwind(_declarations(parser)):
            if node.kind == "include":
                includes.follow(source, node.offset, node.text, lambda file: read(with_line_ends_settled(file, budget)))
            else:
                listed.append((source, node))
        return mode

    return read(main), listed


def _declarations(parser: Parser) -> Recursive[list[Node]]:
    nodes: list[Node] = []
    while (kind := parser.kinds[parser.at]) != "end":
        if kind in VARIABLES:
            parser.expect(kind)
            nodes += yield from parser.variables(kind)
        else:
            nodes.append((yield from _declaration(parser, kind)))
        parser.expect(";")
    return nodes


def _declaration(parser: Parser, kind: str) -> Recursive[Node]:
    node, parts = Node(kind, parser.offsets[parser.at]), []
    if kind in ("pred", "macro", "const", "allpos", "lastpos", "include"):
        parser.expect(kind)
        node.offset = parser.offsets[parser.at]
        node.text = parser.string() if kind == "include" else parser.expect("name")
        if kind in ("allpos", "lastpos", "include"):
            return node
        if kind != "const" and parser.accept("(") and not parser.accept(")"):
            parts = yield from _parameters(parser)
        parser.expect("=")
    elif kind in ("defaultwhere1", "defaultwhere2"):
        parser.expect(kind)
        parser.expect("(")
        parts = [Node("var" + kind[-1], parser.offsets[parser.at], (), parser.expect("name"))]
        parser.expect(")")
        parser.expect("=")
    elif kind in ("verify", "assert", "execute"):
        parser.expect(kind)
        if kind == "verify" and parser.kinds[parser.at] == "string":
            node.text = parser.string()
    else:
        node.kind = "formula"
    node.parts = [*parts, (yield from parser.expression())]
    return node


def _parameters(parser: Parser) -> Recursive[list[Node]]:
    parameters: list[Node] = []
    while not parameters or parser.accept(","):
        kind = parser.kinds[parser.at]
        if kind not in VARIABLES:
            raise parser.unexpected("var0, var1 or var2")
        parser.expect(kind)
        parameters += yield from parser.variables(kind, are_parameters=True)
    parser.expect(")")
    return parameters
