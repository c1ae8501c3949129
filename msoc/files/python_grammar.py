"""The abstract grammar of the running Python, as a schema for the trees that msoc/documents/python_ast.py reads.

Each class of `ast` states its part of the grammar in its docstring, as in `BinOp(expr left, operator op, expr right)`.
A node's attribute `field` depends on where it stands, so there is an element for each class in each field.
"""

from __future__ import annotations

import ast
import re

from automata.documents.schemas import EMPTY, PYTHON, Attribute, ElementType, Schema, SimpleType
from automata.regular import REPEATS, Expression, WordAutomaton, repeat, sequence, symbols, word_automaton
from msoc.documents.python_ast import FIELD

_SCALARS = {"int": SimpleType("0|-?[1-9][0-9]*", ("0",))}
_ANY_SCALAR = SimpleType(".*", ("a",))


def python_schema() -> Schema:
    places: dict[tuple[str, str], range] = {}
    nodes: list[tuple[type, str]] = []

    def standing_in(kind: str, field: str) -> range:
        """The elements for the classes of this kind."""
        if (kind, field) not in places:
            classes = _classes(getattr(ast, kind))
            places[kind, field] = range(len(nodes), len(nodes) + len(classes))
            nodes.extend((each, field) for each in classes)
        return places[kind, field]

    roots, elements = standing_in("mod", ""), []
    models: dict[type, tuple[WordAutomaton, dict[str, Attribute]]] = {}
    for own, field in nodes:
        if own not in models:
            children: list[Expression] = []
            scalars = {}
            for kind, sign, name in re.findall(r"(\w+)([?*]*) (\w+)[,)]", own.__doc__ or ""):
                if isinstance(getattr(ast, kind, None), type):
                    span = standing_in(kind, name)
                    child = symbols((span.start, span.stop))
                    children.append(repeat(child, *REPEATS[sign[-1]]) if sign else child)
                else:
                    scalars[name] = Attribute(is_required=not sign, simple=_SCALARS.get(kind, _ANY_SCALAR))
            models[own] = word_automaton(sequence(children), f"the fields of {own.__name__}"), scalars
        content, scalars = models[own]
        standing = {FIELD: Attribute(is_required=True, choices=(field,))} if field else {}
        elements.append(ElementType(own.__name__, content, EMPTY, standing | scalars))
    return Schema(PYTHON, tuple(elements), roots[0], (), PYTHON, tuple(roots[1:]))


def _classes(kind: type) -> list[type]:
    """A kind's docstring lists them, as in `boolop = And | Or`, unless it is a class itself. Plain ones come first."""
    _, sign, listed = (kind.__doc__ or "").partition(" = ")
    names = [alternative.strip().partition("(")[0] for alternative in listed.split("|")]
    classes = [getattr(ast, name) for name in names] if sign else [kind]
    return sorted(classes, key=lambda each: each.__name__ not in ("Module", "Name", "Expr"))
