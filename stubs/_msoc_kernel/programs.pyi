from collections.abc import Callable, Sequence
from typing import Any, Protocol

from msoc.logic.formulas import Formula
from msoc.logic.terms import Variable

from . import Budget

_Place = tuple[int, int]
# A title or a path, and where it stands.
_Label = tuple[str, _Place]
# With the free variables and their orders, the assumption and the claim.
_Goal = tuple[_Label, list[tuple[Variable, int]], Formula, Formula]
# The mode, allpos, lastpos, the main goal, those verified, those exported, and every export as it is written.
_Program = tuple[str, Variable | None, Variable | None, _Goal, list[_Goal], list[_Goal], list[_Label]]

class _Files(Protocol):
    @property
    def sources(self) -> Sequence[object]: ...
    @property
    def makers(self) -> tuple[Callable[[str, list[Any]], object], ...]: ...
    def include(self, at: _Place, name: str, /) -> None: ...
    def imported(self, at: _Place, name: str, /) -> tuple[list[str], list[int], bool, int, int]: ...
    def error(self, at: _Place, cause: str, advice: str, misspelt: str, known: list[str], /) -> Exception: ...

class Reader:
    def __init__(self, budget: Budget, files: _Files, /) -> None: ...
    def parse(self, text: bytes, /) -> None: ...
    def translate(self, largest_inlined: int, /) -> _Program: ...
