"""Formulas and definitions as a flat list of rows, since pickle itself would recurse on deep ones.

A row is a tag, the names of its fields, and their values. In a value, a list `[i]` stands for an earlier row.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from automata.documents import schemas
from automata.documents.tests import ValueTest
from automata.regular import WordAutomaton
from automata.support.recursion import Recursive, unwind
from growth.transducers import model as transducers
from interpretations.machines.model import GuardedRule, Guards, Machine
from interpretations.model import Shape
from msoc.logic import formulas as f
from msoc.logic import terms
from msoc.mona import program

Row = tuple[str, tuple[Any, ...], tuple[Any, ...]]


class SavedAssumptions(NamedTuple):
    """Those of a transducer. The format has two more fields, which are always None."""

    sentences: tuple[f.Formula, ...]
    schema: None = None
    domain: None = None


class SavedTransducer(NamedTuple):
    rules: transducers.Transducer
    guards: Guards
    assumptions: SavedAssumptions


# The tags and the names of these classes' fields are part of the format.
_CLASSES: dict[str, type] = {
    "variable": terms.Variable,
    "set literal": terms.SetLiteral,
    "set operation": terms.SetOperation,
    "truth": f.Truth,
    "atom": f.Atom,
    "labelled": f.Labelled,
    "child": f.Child,
    "size": f.Size,
    "not": f.Not,
    "and": f.And,
    "or": f.Or,
    "implies": f.Implies,
    "iff": f.Iff,
    "exists": f.Exists,
    "forall": f.Forall,
    "closure": f.Closure,
    "marked": f.Marked,
    "rule": f.Rule,
    "block": f.AutomatonBlock,
    "predicate": f.Predicate,
    "call": f.Call,
    "program": program.MonaProgram,
    "free variable": program.FreeVariable,
    "verification": program.Verification,
    "transducer": transducers.Transducer,
    "item": transducers.Item,
    "guarded transducer": SavedTransducer,
    "machine": Machine,
    "guarded rule": GuardedRule,
    "shape": Shape,
    "assumptions": SavedAssumptions,
    "value test": ValueTest,
    "schema": schemas.Schema,
    "element": schemas.ElementType,
    "attribute": schemas.Attribute,
    "text": schemas.Text,
    "simple type": schemas.SimpleType,
    "wildcard": schemas.Wildcard,
    "member": schemas.Member,
    "content": WordAutomaton,
}
_TAGS = {cls: tag for tag, cls in _CLASSES.items()}
_MAPPING, _LIST, _ROOT = "mapping", "list", "root"


def to_rows(value: object) -> list[Row]:
    """Shared parts stay shared. The last row holds the value itself."""
    rows: list[Row] = []
    numbers: dict[int, int] = {}
    # One tuple for equal names, which pickle then writes once.
    names: dict[tuple[str, ...], tuple[str, ...]] = {}

    def encoded(part: object) -> Recursive[object]:
        if type(part) is tuple:
            members = []
            for member in part:
                members.append(member if type(member) in (str, int) else (yield encoded(member)))
            return tuple(members)
        if id(part) not in numbers:
            if tag := _TAGS.get(type(part)):
                fields = _fields(part)
                keys = names.setdefault(tuple(fields), tuple(fields))
                row = tag, keys, (yield encoded(tuple(fields.values())))
            elif isinstance(part, Mapping):
                row = _MAPPING, (yield encoded(tuple(part))), (yield encoded(tuple(part.values())))
            elif isinstance(part, list):
                row = _LIST, (), (yield encoded(tuple(part)))
            else:
                return part
            numbers[id(part)] = len(rows)
            rows.append(row)
        return [numbers[id(part)]]

    root = unwind(encoded(value))
    return [*rows, (_ROOT, (), (root,))]


def from_rows(rows: list[Row]) -> Any:
    built: list[Any] = []

    def decoded(value: object) -> Any:
        if isinstance(value, list):
            return built[value[0]]
        return tuple(map(decoded, value)) if type(value) is tuple else value

    for tag, keys, values in rows:
        if tag in (_LIST, _ROOT):
            built.append(list(decoded(values)))
        else:
            fields = dict(zip(decoded(keys), decoded(values), strict=True))
            built.append(fields if tag == _MAPPING else _record(_CLASSES[tag], fields))
    return built[-1][0]


def _fields(record: Any) -> dict[str, object]:
    """Without a formula's place in its file or its XPath, which only messages need."""
    if isinstance(record, tuple):
        return dict(record._asdict())  # type: ignore[attr-defined]
    names = getattr(record, "__slots__", None) or vars(record)
    return {name: getattr(record, name) for name in names if name not in ("origin", "within")}


def _record(cls: type, fields: dict[str, Any]) -> object:
    if cls is f.Truth:
        # Constants are compared by identity.
        return f.TRUE if fields["value"] else f.FALSE
    if issubclass(cls, tuple | str):
        return cls(**fields)
    record: object = object.__new__(cls)
    for name, value in fields.items():
        setattr(record, name, value)
    return record
