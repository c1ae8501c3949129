"""Witnesses that have attributes and text. Each is written and read back, and under an XML Schema validated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

from automata.documents.domain import Domain
from automata.documents.element_domain import ElementDomain
from automata.documents.element_realization import element_drafts
from automata.documents.realization import LEAST_COPIES, Draft, Realized, is_pumpable
from automata.documents.schemas import XSD
from automata.documents.tests import wanted_by
from automata.documents.values import Wanted
from automata.support.budget import step
from automata.support.errors import InputError
from automata.support.notices import warn
from automata.trees import Tree
from msoc.documents.document import Document
from msoc.documents.json_reader import read_json
from msoc.documents.writing import namespace_fault, write_json, write_xml
from msoc.documents.xml_document import XmlDocument
from msoc.documents.xml_reader import read_xml

# The validator is slow and recursive. A larger tree of a pattern that is proved valid for ever goes unchecked.
_MOST_NODES_VALIDATED = 200


class Witness(Document):
    """Prints as its `text`, since a term has no values. That is None if neither XML nor JSON can carry it."""

    text: str | None = None

    def __str__(self) -> str:
        return super().__str__() if self.text is None else self.text


class XmlWitness(Witness, XmlDocument):
    """One with all the nodes of XPath."""


def witness_of(
    domain: Domain, letters: Tree, pump: Callable[[int], Tree] | None = None, is_proved: bool = False
) -> Witness | None:
    """A document with these letters, if one is found. With `pump`, only if `pump(n)` is one for ever larger n too.

    If it `is_proved`, the letters are those of a pattern for which that has been shown.
    """
    if not (found := _realized(domain, letters, (), is_proved and len(letters) > _MOST_NODES_VALIDATED)):
        return None
    witness, schema = found[0], domain.schema
    if pump and (schema or domain.is_json_assumed or domain.structure.is_xml) and not _goes_on(domain, pump):
        return None
    if (
        isinstance(domain, ElementDomain)
        and not domain.is_json
        and witness.text
        and (fault := namespace_fault(witness.text))
    ):
        # If a DTD's prefixes are not declared, a narrowing may yet find a witness where they are.
        if schema and not domain.narrowing.only_sampled:
            return None
        if schema:
            warn(f"the DTD makes the witness break the rules of namespaces, so some validators refuse it: {fault}")
        else:
            witness.text = None
    return witness


def _goes_on(domain: Domain, pump: Callable[[int], Tree]) -> bool:
    copies, schema = LEAST_COPIES, domain.schema
    if schema and schema.language == XSD:
        from msoc.documents.validator import longest_selector

        if schema.has_false_loops:
            return False
        copies += longest_selector(schema.files)

    def states_of(tree: Tree, repeated: Collection[str]) -> Sequence[int] | None:
        found = _realized(domain, tree, repeated, False)
        return found and found[1]

    return is_pumpable(states_of, pump, copies)


def _realized(
    domain: Domain, letters: Tree, repeated: Collection[str], is_trusted: bool
) -> tuple[Witness, Sequence[int]] | None:
    """With each node's state in the schema."""
    if isinstance(domain, ElementDomain):
        drafts = element_drafts(domain, letters, repeated)
    else:
        from automata.documents.xml_domain import XmlDomain
        from automata.documents.xml_realization import xml_drafts

        assert isinstance(domain, XmlDomain)
        drafts = xml_drafts(domain, letters, repeated)
    with step("giving the witness its attributes and text"):
        for draft in drafts:
            witness = _of_elements(domain, draft.tree) if draft.tree else _of_all_nodes(domain, draft, letters)
            if witness and (is_trusted or _is_valid(domain, witness.text)):
                return witness, draft.states
    return None


def _is_valid(domain: Domain, text: str | None) -> bool:
    """Other schemas than XML Schemas are modelled in full, so a witness is valid by construction if it has a text."""
    if not domain.schema or domain.schema.language != XSD or text is None:
        return text is not None or not (domain.schema or domain.is_json_assumed)
    from msoc.documents.validator import is_valid

    return is_valid(domain.schema.files, text)


def _of_all_nodes(domain: Domain, draft: Draft, letters: Tree) -> Witness | None:
    try:
        read = read_xml(draft.text, "the witness", Wanted(text=True, all_nodes=True))
    except InputError:
        return None
    witness = XmlWitness(read._node_names, read.codes, read.arities)
    witness._kept, witness.text = read._kept, draft.text
    return witness if domain.structure.has_letters(witness, letters) else None


def _of_elements(domain: Domain, found: Realized) -> Witness:
    """It has no text unless that reads back with the same letters."""
    witness, structure = Witness(found.names, found.codes, found.arities), domain.structure
    witness._keep(None, found.values)
    wanted = wanted_by(structure.tests)
    try:
        if isinstance(domain, ElementDomain) and domain.is_json:
            text = write_json(found, found.values)
            again: Document = next(read_json(text, "the witness", wanted))[1]
        else:
            text = write_xml(found, found.tags, found.values)
            again = read_xml(text, "the witness", wanted)
    except InputError:
        return witness
    witness.text = text if again == found and structure.lettered(again) == structure.lettered(found) else None
    return witness
