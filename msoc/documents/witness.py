"""Witnesses that have attributes and text."""

from __future__ import annotations

from automata.documents.domain import Domain
from automata.documents.realization import realized
from automata.documents.tests import wanted_by
from automata.support.errors import InputError
from automata.trees import Tree
from msoc.documents.document import Document
from msoc.documents.json_reader import read_json
from msoc.documents.writing import write_json, write_xml
from msoc.documents.xml_reader import read_xml


class Witness(Document):
    """Prints as its `text`, since a term has no values. That is None if neither XML nor JSON can carry it."""

    text: str | None = None

    def __str__(self) -> str:
        return super().__str__() if self.text is None else self.text


def witness_of(domain: Domain, letters: Tree) -> Witness | None:
    """A document with these letters, if one is found. Its text is read back, to see that it has them too."""
    if (found := realized(domain, letters)) is None:
        return None
    witness, structure = Witness(found.names, found.codes, found.arities), domain.structure
    witness._keep(None, found.values)
    wanted = wanted_by(structure.tests)
    try:
        if domain.narrowing.is_json:
            text = write_json(found, found.values)
            again: Document = next(read_json(text, "the witness", wanted))[1]
        else:
            text = write_xml(found, found.tags, found.values)
            again = read_xml(text, "the witness", wanted)
    except InputError:
        return witness
    if again == witness and structure.lettered(again) == structure.lettered(witness):
        witness.text = text
    return witness
