"""Everything that users can pickle, by the name of its kind. The names and the fields are part of the format."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, NamedTuple

from automata.alphabet import Alphabet
from automata.support.budget import Limits
from automata.support.errors import DemandError, InputError, LimitError, MsocError, Place
from automata.trees import Tree
from automata.words import Word
from growth.patterns import Pattern
from growth.word_patterns import WordPattern
from interpretations.outputs import Output, Point
from interpretations.violations import ShapeFlaw
from msoc.api.answers import Check, Comparison, Example, Growth, Maximum, SmallExample
from msoc.api.automaton import Automaton
from msoc.api.building import Formula, Term
from msoc.api.finer_answers import Base, HeightGrowth, Maxima
from msoc.api.interpretation import Interpretation, ShapeVerdict
from msoc.api.program import MonaProgram
from msoc.api.query import LooseReparameterization, Query, Reparameterization
from msoc.api.transducer import Transducer
from msoc.api.verification import Equivalence, Verification
from msoc.api.walker import WalkingTransducer
from msoc.documents.document import Document
from msoc.documents.json_reader import JsonDocument
from msoc.documents.python_ast import SyntaxDocument
from msoc.documents.witness import Witness, XmlWitness
from msoc.documents.xml_document import XmlDocument
from msoc.pickles import finer, growths, subjects, trees
from msoc.pickles.records import from_rows, to_rows


class Kind(NamedTuple):
    """`load(*save(value))` is a copy of the value."""

    cls: type
    save: Callable[[Any], Iterable[Any]]
    load: Callable[..., object]


def _named_tuple(cls: type) -> Kind:
    return Kind(cls, tuple, cls)


def _error(cls: type[MsocError]) -> Kind:
    """Its attributes include the notes that a program has added."""

    def load(attributes: dict[str, object], *arguments: object) -> MsocError:
        error = cls(*arguments)
        vars(error).update(attributes)
        return error

    return Kind(cls, lambda error: (vars(error), *error.args), load)


KINDS = {
    "query": Kind(Query, subjects.save_query, subjects.load_query),
    "program": Kind(MonaProgram, subjects.save_program, subjects.load_program),
    "automaton": Kind(Automaton, subjects.save_automaton, subjects.load_automaton),
    "interpretation": Kind(Interpretation, subjects.save_text, subjects.load_interpretation),
    "transducer": Kind(Transducer, subjects.save_transducer, subjects.load_transducer),
    "walker": Kind(
        WalkingTransducer, lambda walker: [to_rows(walker._definition)], lambda rows: WalkingTransducer(from_rows(rows))
    ),
    "alphabet": Kind(Alphabet, subjects.save_alphabet, subjects.load_alphabet),
    "formula": Kind(Formula, lambda formula: [to_rows(formula._formula)], lambda rows: Formula(from_rows(rows))),
    "term": Kind(Term, lambda term: [to_rows(term._term)], lambda rows: Term(from_rows(rows))),
    "tree": Kind(Tree, trees.save_tree, trees.load_tree),
    "word": Kind(Word, attrgetter("names", "codes"), trees.load_word),
    "document": Kind(Document, trees.save_document, trees.load_document),
    "JSON document": Kind(JsonDocument, trees.save_json, trees.load_json),
    "syntax tree": Kind(SyntaxDocument, trees.save_syntax, trees.load_syntax),
    "witness document": Kind(Witness, trees.save_witness, trees.load_witness),
    "XML document": Kind(XmlDocument, trees.save_all_nodes, trees.load_all_nodes),
    "XML witness": Kind(XmlWitness, trees.save_all_nodes, trees.load_all_nodes),
    "pattern": Kind(Pattern, trees.save_pattern, trees.load_pattern),
    "word pattern": Kind(WordPattern, trees.save_word_pattern, trees.load_word_pattern),
    "growth": Kind(Growth, growths.save_growth, growths.load_growth),
    "growth in height": Kind(HeightGrowth, finer.save_height_growth, finer.load_height_growth),
    "base": Kind(Base, finer.save_base, finer.load_base),
    "maxima": Kind(Maxima, finer.save_maxima, Maxima),
    "example": _named_tuple(Example),
    "small example": _named_tuple(SmallExample),
    "check": _named_tuple(Check),
    "comparison": _named_tuple(Comparison),
    "maximum": _named_tuple(Maximum),
    "reparameterization": _named_tuple(Reparameterization),
    "loose reparameterization": _named_tuple(LooseReparameterization),
    "shape verdict": _named_tuple(ShapeVerdict),
    "verification": _named_tuple(Verification),
    "equivalence": _named_tuple(Equivalence),
    "shape flaw": _named_tuple(ShapeFlaw),
    "output": _named_tuple(Output),
    "point": _named_tuple(Point),
    "place": _named_tuple(Place),
    "limits": Kind(
        Limits, attrgetter("states", "memory", "seconds"), lambda n, m, t: Limits(states=n, memory=m, seconds=t)
    ),
    "error": _error(MsocError),
    "input error": _error(InputError),
    "limit error": _error(LimitError),
    "demand error": _error(DemandError),
}
