"""From a DTD's declarations to a schema."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from automata.documents.schemas import BLANKS, EMPTY, FREE_TEXT, ElementType, Schema
from automata.documents.values import local_name
from automata.regular import (
    MAX_NESTING,
    REPEATS,
    Expression,
    WordAutomaton,
    choice,
    repeat,
    sequence,
    symbols,
    word_automaton,
)
from automata.support.budget import step
from automata.support.errors import InputError, LimitError
from automata.support.source import did_you_mean
from msoc.files.dtd.catalog import Catalogs
from msoc.files.dtd.declarations import Declarations

MAX_ELEMENTS = 10_000


def schema_of(data: bytes, path: str, root: str, catalogs: Catalogs) -> Schema:
    with step(f"reading {path}"):
        declared = Declarations(data, path, catalogs)
        if len(declared.models) > MAX_ELEMENTS:
            raise LimitError(f"{path} is past the limit of {MAX_ELEMENTS:,} elements", "DTD size")
        numbers = {name: number for number, name in enumerate(declared.models)}
        # Parameter entities give many elements the same model.
        automata: dict[tuple[str, ...], WordAutomaton] = {}
        elements = []
        for name, tokens in declared.models.items():
            if (model := tuple(tokens)) not in automata:
                what = f"the content model of {name}"
                automata[model] = word_automaton(_expression(model, numbers, what), what)
            has_text = "#PCDATA" in model or model == ("ANY",)
            text = EMPTY if model == ("EMPTY",) else FREE_TEXT if has_text else BLANKS
            elements.append(ElementType(name, automata[model], text, declared.attributes.get(name, {})))
    roots = [root] if root in numbers else [name for name in numbers if local_name(name) == root]
    if len(roots) != 1:
        raise InputError(f"{path} declares no element {root}", advice=did_you_mean(root, numbers))
    return Schema(path, tuple(elements), numbers[roots[0]], tuple(declared.unparsed))


def _expression(model: Sequence[str], numbers: Mapping[str, int], what: str) -> Expression:
    """Expat has checked the syntax. No valid document has an element that is not declared."""
    if model[0] != "(":
        return repeat(symbols((0, len(numbers)))) if model[0] == "ANY" else sequence(())
    # For each open group, its parts and whether they are choices.
    groups: list[tuple[list[Expression], bool]] = [([], False)]
    for token in model:
        parts, is_choice = groups[-1]
        if token == "(":
            groups.append(([], False))
            if len(groups) > MAX_NESTING + 1:
                raise LimitError(f"{what} is past the limit of {MAX_NESTING} nested groups", "DTD size")
        elif token == ")":
            groups.pop()
            groups[-1][0].append(choice(parts) if is_choice or len(parts) == 1 else sequence(parts))
        elif token in "|,":
            groups[-1] = parts, token == "|"
        elif token in REPEATS:
            parts[-1] = repeat(parts[-1], *REPEATS[token])
        else:
            parts.append(symbols((numbers[token], numbers[token] + 1)) if token in numbers else symbols())
    [whole] = groups[0][0]
    return repeat(whole) if "#PCDATA" in model else whole
