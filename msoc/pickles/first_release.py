"""What the pickles of release 0.1.0 need. They have no number, and name internal classes with their attributes.

Pickle looks those up where they were, so these must stay importable, and must accept their old attributes:

| Module | Names |
|---|---|
| `automata.budget`, `.errors`, `.source` | All that they hold. These modules serve nothing else |
| `automata.alphabet`, `.trees`, `.structures`, `.marked`, `.counting`, `.weighted`, `_msoc_kernel.dfa` | The classes |
| `growth.patterns`, `growth.transducers.model` | `Pattern`, `Node`, `Transducer`, `Item` |
| `growth.transducers.measures` | `largest_size`, `largest_height` |
| `interpretations.outputs`, `.shape` | `Output`, `Point`, `Flaw` |
| `msoc.logic.formulas`, `.terms` | The classes |
| `msoc.files.mona`, `msoc.files.documents` | All that they hold. These packages serve nothing else |
| `msoc.api` | The public classes, and `loading.parse` |

An attribute that is newer has a default on its class. Where that is not enough, the class is marked `@upgraded`, and
its old state is converted here. tests/promises opens a pickle of each.
"""

from __future__ import annotations

from typing import Any

from automata.marked import MarkedAutomaton
from automata.support.errors import InputError
from msoc.api.query import Query
from msoc.files.documents.json_reader import JsonDocument
from msoc.pickles.subjects import load_query, save_compiled


def set_state(value: object, state: Any) -> None:
    """Also serves the subclasses that users make, which pickle their attributes as they are."""
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    if isinstance(value, Query) and "source" in attributes:
        compiled = save_compiled(attributes["_automaton"])
        attributes = vars(load_query(attributes["source"], None, attributes["name"], attributes["variables"], compiled))
    if isinstance(value, JsonDocument) and "_steps" in attributes:
        steps = attributes.pop("_steps")
        attributes["_keys"] = [step and step[1:].replace("~1", "/").replace("~0", "~") for step in steps]
    for name, attribute in (attributes | slots).items():
        setattr(value, name, attribute)
    if isinstance(value, MarkedAutomaton):
        try:
            value.validate()
        except ValueError as error:
            raise InputError(f"this pickled automaton is damaged: {error}") from error
