"""The fields of what files hold. Whatever has a written form is saved as that text.

A compiled automaton goes along as flat arrays. It is only a cache: if its layout is not today's, it is dropped.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from _msoc_kernel.dfa import Dfa
from automata.alphabet import Alphabet
from automata.documents.structure import TestedTrees
from automata.marked import MarkedAutomaton
from automata.structures import LabelledTrees, Structure
from automata.support.attempts import attempt
from automata.support.budget import step
from automata.support.errors import InputError, LimitError
from automata.support.source import Source
from automata.weighted import Transitions, WeightedAutomaton
from interpretations.machines.model import GuardedTransducer
from msoc.api.automaton import Automaton
from msoc.api.interpretation import Interpretation
from msoc.api.program import MonaProgram
from msoc.api.query import Query
from msoc.api.transducer import Transducer
from msoc.files.mso.module import Module, read_mso
from msoc.logic.inputs import Inputs
from msoc.mona.decision import structure_of
from msoc.pickles.records import Row, SavedAssumptions, SavedTransducer, from_rows, to_rows

Fields = tuple[Any, ...]

# In the budget's ticks, of some nanoseconds each.
_WORK_TO_COMPILE = 2 * 10**7


def save_alphabet(alphabet: Alphabet) -> Fields:
    kind = "words" if alphabet.is_words else "ranked" if alphabet.is_ranked else str(alphabet)
    inputs = Inputs.of(alphabet)
    return kind, to_rows((inputs.ranks, inputs.sentences, inputs.schema, *[inputs.depth] * (inputs.depth is not None)))


def load_alphabet(kind: str, rows: list[Row]) -> Alphabet:
    ranks, sentences, schema, *depth = from_rows(rows)
    make: dict[str, Callable[[Any], Alphabet]] = {
        "ranked": Alphabet,
        "words": Alphabet.words,
        "unranked": Alphabet.unranked,
        "xml": Alphabet.xml,
    }
    return Inputs(make[kind](ranks), sentences, schema, *depth) if sentences or schema or depth else make[kind](ranks)


def save_text(subject: Query | Interpretation) -> Fields:
    """A schema goes along, since its file may be gone."""
    schema = Inputs.of(subject.alphabet).schema
    return str(subject), schema and to_rows(schema)


def _read(text: str, schema: list[Row] | None) -> Module:
    return read_mso(Source(text), from_rows(schema) if schema else None)


def save_query(query: Query) -> Fields:
    """Compiles first if that is cheap, so that no process that receives the query has to."""
    if not vars(query).get("_was_pickled"):
        vars(query)["_was_pickled"] = True
        with suppress(LimitError), step("compiling the query") as budget:
            attempt(budget, _WORK_TO_COMPILE, lambda: query._automaton, "whole-automaton")
    return *save_text(query), query.name, query.variables, save_compiled(query._question.compiled)


def load_query(
    text: str, schema: list[Row] | None, name: str, variables: tuple[str, ...], compiled: Fields | None
) -> Query:
    """The text may spell its names otherwise, if they came from Python."""
    module = _read(text, schema)
    query = Query._of(module.alphabet, module.subject().value)
    if len(variables) != len(query.variables):
        raise ValueError("it has another number of variables")
    query.name, query.variables = name, variables
    if compiled:
        is_set = tuple(parameter.is_set for parameter in query._predicate.parameters)
        query._question.compiled = _load_compiled(query._engine.structure, variables, is_set, *compiled)
    return query


def save_program(program: MonaProgram) -> Fields:
    return to_rows(program._program), program.name, save_compiled(vars(program).get("_automaton"))


def load_program(rows: list[Row], name: str, compiled: Fields | None) -> MonaProgram:
    program = MonaProgram(from_rows(rows), name)
    translated, is_finite = program._program, program._is_finite
    if compiled:
        variables = [free.variable for free in (translated.variables if is_finite else translated.tracks)]
        structure = program._finite_structure if is_finite else structure_of(translated)
        names, is_set = tuple(v.name for v in variables), tuple(v.is_set for v in variables)
        if automaton := _load_compiled(structure, names, is_set, *compiled):
            program._automaton = automaton
    return program


def save_compiled(automaton: MarkedAutomaton | None) -> Fields | None:
    return (_letters(automaton.structure), automaton.tracks, automaton.dfa.tables()) if automaton else None


def _load_compiled(
    structure: Structure,
    names: tuple[str, ...],
    is_set: tuple[bool, ...],
    letters: Fields,
    tracks: tuple[int, ...],
    tables: Fields,
) -> MarkedAutomaton | None:
    if letters != _letters(structure):
        return None
    dfa = Dfa.__new__(Dfa)
    dfa.__setstate__(tables)  # type: ignore[attr-defined]
    automaton = MarkedAutomaton(structure, dfa, names, is_set, tracks)
    automaton.validate()
    return automaton


def _letters(structure: Structure) -> tuple[str, ...]:
    """The letters in the order of their codes, then any tests on values in the order of their bits."""
    letters = structure.letters if isinstance(structure, LabelledTrees) else ()
    return tuple(map(str, [*letters, *(structure.tests if isinstance(structure, TestedTrees) else ())]))


def save_automaton(automaton: Automaton) -> Fields:
    weighted = automaton._weighted
    parts = tuple(weighted.letters), tuple(weighted.states), dict(weighted.final), *weighted.transitions
    return automaton.name, automaton.warnings, automaton._no_values, *parts


def load_automaton(
    name: str,
    warnings: tuple[str, ...],
    no_values: InputError | None,
    letters: Fields,
    states: Fields,
    final: dict[int, int],
    *transitions: Any,
) -> Automaton:
    weighted = WeightedAutomaton(letters, states, Transitions(*transitions), final)
    weighted.core  # noqa: B018 (the kernel checks the arrays as it takes them)
    return Automaton(weighted, name, warnings, no_values)


def load_interpretation(text: str, schema: list[Row] | None) -> Interpretation:
    return Interpretation(_read(text, schema).subject().value)


def save_transducer(transducer: Transducer) -> Fields:
    rules, guards, inputs = transducer._guarded
    return (to_rows(SavedTransducer(rules, guards, SavedAssumptions(inputs.sentences if inputs else ()))),)


def load_transducer(rows: list[Row]) -> Transducer:
    rules, guards, (sentences, *_) = from_rows(rows)
    plain = GuardedTransducer(rules, guards)
    return Transducer(plain._replace(inputs=Inputs(plain.alphabet, sentences)) if sentences else plain)
