"""JSON values as documents: a scalar is the text of a leaf, and every value has the one attribute `type`."""

from __future__ import annotations

from collections.abc import Mapping

from automata.documents.schemas import EMPTY, Attribute, SimpleType, Text

# The labels of the whole value, and of an array's items.
ROOT, ITEM = "$", "[]"
TYPE = "type"

_NUMBER = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?"
SCALARS = {
    "number": Text(_NUMBER, is_required=True, type=SimpleType(_NUMBER, ("1",)), is_single=True),
    "string": Text(".+", type=SimpleType(), is_single=True),
    "boolean": Text("true|false", is_required=True, type=SimpleType(("true", "false")), is_single=True),
    "null": Text("null", is_required=True, type=SimpleType(("null",)), is_single=True),
}
TYPES = ("object", "array", *SCALARS)


def declaration(type: str, is_leaf: bool) -> tuple[Text, Mapping[str, Attribute]]:
    """The text and attributes of a value of this type."""
    return SCALARS.get(type, EMPTY if is_leaf else Text(None)), {TYPE: Attribute(is_required=True, choices=(type,))}
