"""Writes a compiled automaton as an .mso file, with guards. This form lists neither markings nor tuples of children."""

from __future__ import annotations

from automata.alphabet import spell
from automata.marked import MarkedAutomaton
from automata.structures import LabelledTrees, LabelledWords, RankedTrees
from msoc.files.mso.writer import write_mso
from msoc.logic.decompile import decompile, decompile_encoded


def write_guarded(automaton: MarkedAutomaton, name: str) -> str:
    """Over a ranked alphabet it reads back as the same query. Otherwise it is one on encodings, as a comment says."""
    structure = automaton.structure
    if isinstance(structure, RankedTrees | LabelledWords):
        return write_mso(structure.alphabet, [decompile(automaton, name)])
    alphabet, block = decompile_encoded(automaton, name)
    nil = next(iter(alphabet.ranks))
    if structure.is_word:
        notes = [f"A word is a chain that starts with {nil}: the child of a position is the one before it."]
    elif isinstance(structure, LabelledTrees):
        notes = [f"A node's children here are its first child and its next sibling, or {nil} where there is none."]
        notes.append(f"{spell(structure.letters[0])} stands for every label that is not listed.")
    else:
        notes = [f"A node's children are its left and its right one, or {nil} where there is none."]
    if structure.is_padded:
        notes.append("A finite input stands for the infinite one that has no further marks.")
    return "".join(f"# {note}\n" for note in notes) + write_mso(alphabet, [block])
