"""Reads a sentence that stands by itself, such as a precondition or a postcondition."""

from __future__ import annotations

from collections.abc import Iterable

from automata.alphabet import Alphabet, spell
from automata.support.budget import step
from automata.support.errors import InputError
from automata.support.source import Source, did_you_mean
from interpretations.composition.built_ins import OutputRelation
from interpretations.model import Interpretation
from interpretations.simplification.rewriting import Rewriting
from msoc.files.mso.formulas import FormulaReader, Names
from msoc.files.mso.reader import Reader
from msoc.logic import formulas as f
from msoc.logic.printer import show
from msoc.logic.terms import Variable

# The atoms that mean something in every structure.
_LOGICAL = ("=", "in", "sub", "empty")


def read_sentence(
    source: Source, alphabet: Alphabet, predicates: Iterable[f.Predicate] = (), prefixes: Iterable[tuple[str, str]] = ()
) -> f.Formula:
    """A sentence on trees or words, which may use these predicates and namespace prefixes. A final ';' is optional."""
    names = Names(alphabet)
    if names.namespaces is not None:
        names.namespaces.update(prefixes)
    for predicate in predicates:
        names.declare(predicate)
    with step(f"reading {source.name}") as budget:
        reader = Reader(source, names, budget)
        sentence = FormulaReader(reader, names, ()).read()
        reader.take(";")
        if reader.token:
            raise reader.unexpected("the end of the sentence", "join formulas with & or |")
    return sentence


def read_sentence_on_structures(source: Source, interpretation: Interpretation) -> f.Formula:
    """A sentence on the outputs of an interpretation without a shape. Its atoms are `OutputRelation`s."""
    arities = {clause.name: len(clause.components) for clause in interpretation.clauses}
    relations = []
    for name, arity in arities.items():
        nodes = [Variable(f"x{number}") for number in range(arity)]
        relations.append(f.Predicate(name, nodes, OutputRelation(name, *nodes)))

    def checked(part: f.Formula) -> f.Formula:
        if isinstance(part, f.Labelled) and arities.get(part.letter) == 1:
            return OutputRelation(part.letter, part.node)
        is_built_in = isinstance(part, f.Child) or (isinstance(part, f.Atom) and part.relation not in _LOGICAL)
        if is_built_in or isinstance(part, f.Labelled) or (isinstance(part, f.Call) and part.predicate.xpath):
            cause = f"{show(part)} is no relation of {interpretation.name}, whose output has no shape"
            advice = did_you_mean(part.letter, arities) if isinstance(part, f.Labelled) else ""
            advice = advice or f"its relations are {', '.join(map(spell, arities))}" * bool(arities)
            raise source.error(part.origin[1], cause, advice) if part.origin else InputError(cause, advice=advice)
        return part

    return Rewriting(checked).of(read_sentence(source, Alphabet.unranked(), relations))
