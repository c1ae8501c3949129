"""MSO queries on trees: minimal automata, exact degrees of growth, and witnesses.

The names in `__all__`, with the members that the manual lists, are public. All other modules are internal.
"""

from typing import TYPE_CHECKING

from msoc.shadowing import check_packages

__version__ = "0.1.0"

check_packages()
del check_packages

if TYPE_CHECKING:
    from automata.alphabet import Alphabet
    from automata.support.budget import Limits
    from automata.support.errors import DemandError, InputError, LimitError, MsocError, Place
    from automata.trees import Tree
    from automata.words import Word
    from interpretations.outputs import Output, Point
    from msoc.api.answers import Check, Comparison, Example, Growth, Maximum
    from msoc.api.automaton import Automaton
    from msoc.api.building import Formula, Term, atom, closure, exists, forall, iff, label, variables
    from msoc.api.dfa import Dfa
    from msoc.api.finer_answers import Base, HeightGrowth, Maxima
    from msoc.api.interpretation import Interpretation, ShapeVerdict
    from msoc.api.loading import load, parse
    from msoc.api.pictures import picture
    from msoc.api.program import MonaProgram
    from msoc.api.query import Query, Reparameterization
    from msoc.api.transducer import Transducer
    from msoc.api.trees import load_tree, load_trees, tree, word
    from msoc.api.verification import Equivalence, Verification
    from msoc.api.walker import WalkingTransducer
    from msoc.documents.document import Document

# Imported on first use, so that the command line starts fast.
_HOMES = {
    "automata.alphabet": "Alphabet",
    "automata.support.budget": "Limits",
    "automata.support.errors": "DemandError InputError LimitError MsocError Place",
    "automata.trees": "Tree",
    "automata.words": "Word",
    "interpretations.outputs": "Output Point",
    "msoc.api.answers": "Check Comparison Example Growth Maximum",
    "msoc.api.automaton": "Automaton",
    "msoc.api.building": "Formula Term atom closure exists forall iff label variables",
    "msoc.api.dfa": "Dfa",
    "msoc.api.finer_answers": "Base HeightGrowth Maxima",
    "msoc.api.interpretation": "Interpretation ShapeVerdict",
    "msoc.api.loading": "load parse",
    "msoc.api.pictures": "picture",
    "msoc.api.program": "MonaProgram",
    "msoc.api.query": "Query Reparameterization",
    "msoc.api.transducer": "Transducer",
    "msoc.api.verification": "Equivalence Verification",
    "msoc.api.walker": "WalkingTransducer",
    "msoc.api.trees": "load_tree load_trees tree word",
    "msoc.documents.document": "Document",
}

__all__ = [
    "Alphabet",
    "Automaton",
    "Base",
    "Check",
    "Comparison",
    "DemandError",
    "Dfa",
    "Document",
    "Equivalence",
    "Example",
    "Formula",
    "Growth",
    "HeightGrowth",
    "InputError",
    "Interpretation",
    "LimitError",
    "Limits",
    "Maxima",
    "Maximum",
    "MonaProgram",
    "MsocError",
    "Output",
    "Place",
    "Point",
    "Query",
    "Reparameterization",
    "ShapeVerdict",
    "Term",
    "Transducer",
    "Tree",
    "Verification",
    "WalkingTransducer",
    "Word",
    "atom",
    "closure",
    "exists",
    "forall",
    "iff",
    "label",
    "load",
    "load_tree",
    "load_trees",
    "parse",
    "picture",
    "tree",
    "variables",
    "word",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'msoc' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
