"""Witnesses that have attributes and text."""

from __future__ import annotations

from collections.abc import Callable

from automata.documents.domain import Domain, Narrowing
from automata.documents.realization import Realized, is_pumpable, realized
from automata.documents.tests import wanted_by
from automata.support.errors import InputError
from automata.support.notices import warn
from automata.trees import Tree
from msoc.documents.document import Document
from msoc.documents.json_reader import read_json
from msoc.documents.writing import namespace_fault, write_json, write_xml
from msoc.documents.xml_reader import read_xml


class Witness(Document):
    """Prints as its `text`, since a term has no values. That is None if neither XML nor JSON can carry it."""

    text: str | None = None

    def __str__(self) -> str:
        return super().__str__() if self.text is None else self.text


def witness_of(domain: Domain, letters: Tree, pump: Callable[[int], Tree] | None = None) -> Witness | None:
    """A document with these letters, if one is found. With `pump`, only if `pump(n)` is one for ever larger n too."""
    if (found := realized(domain, letters)) is None or (pump and not is_pumpable(domain, pump)):
        return None
    witness = Witness(found.names, found.codes, found.arities)
    witness._keep(None, found.values)
    text = _text(domain, found)
    fault = namespace_fault(text) if text and not domain.narrowing.is_json else None
    # Only XML is valid under a DTD. If its prefixes are not declared, a narrowing may yet find one where they are.
    if domain.schema and (text is None or (fault and domain.narrowing == Narrowing())):
        return None
    if domain.schema and fault:
        warn(f"the DTD makes the witness break the rules of namespaces, so some validators refuse it: {fault}")
    witness.text = text if domain.schema or not fault else None
    return witness


def _text(domain: Domain, found: Realized) -> str | None:
    """None unless it reads back with the same letters."""
    structure = domain.structure
    wanted = wanted_by(structure.tests)
    try:
        if domain.narrowing.is_json:
            text = write_json(found, found.values)
            again: Document = next(read_json(text, "the witness", wanted))[1]
        else:
            text = write_xml(found, found.tags, found.values)
            again = read_xml(text, "the witness", wanted)
    except InputError:
        return None
    return text if again == found and structure.lettered(again) == structure.lettered(found) else None
