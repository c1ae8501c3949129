"""Reads a MONA program. The kernel parses and translates it (automata/kernel/programs); this module opens the files,
words the errors, and makes the objects of the formulas that the program's goals use.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from _msoc_kernel import programs as kernel
from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.garbage import uncollected
from automata.support.source import Source, did_you_mean
from msoc.logic import formulas as f
from msoc.logic.terms import SetLiteral, SetOperation, Variable
from msoc.mona.program import Export, FreeVariable, MonaProgram, Verification
from msoc.mona.relations import built_in, image

if TYPE_CHECKING:
    from msoc.files.includes import Includes

# A body with more operators than this, its own inlined calls included, is not translated anew for compound
# arguments. Nested calls would otherwise take exponential time.
_LARGEST_INLINED = 5000

# The number of a file in the order of reading, and an offset in it.
_Place = tuple[int, int]


def read_mona(source: Source) -> MonaProgram:
    with step(f"reading {source.name}") as budget, uncollected():
        files = _Files(budget)
        try:
            files.parse(source)
            mode, allpos, lastpos, main, verified, exported, written = files.reader.translate(_LARGEST_INLINED)
        finally:
            # The reader refers back, and Python's collector cannot see a cycle through the kernel.
            del files.reader

    def place(at: _Place) -> str:
        return str(files.sources[at[0]].place(at[1]))

    def free(variables: Sequence[tuple[Variable, int]]) -> tuple[FreeVariable, ...]:
        return tuple(map(FreeVariable._make, variables))

    _, variables, assumption, claim = main
    return MonaProgram(
        mode,
        free(variables),
        allpos,
        assumption,
        claim,
        tuple(Verification(title, *goal) for (title, _), _, *goal in verified),
        tuple(f'{place(at)}: export writes nothing, so "{path}" is not created' for path, at in written),
        lastpos,
        tuple(Export(path, place(at), free(own), *goal) for (path, at), own, *goal in exported),
    )


class _Files:
    """A program's files. The kernel's reader calls back the methods after `parse`."""

    def __init__(self, budget: Budget) -> None:
        self.sources: list[Source] = []
        self.reader = kernel.Reader(budget, self)
        self._budget = budget
        self._includes: Includes | None = None
        imported: list[f.Predicate] = []
        self._imported = imported
        # For each `Form` of automata/kernel/programs/formulas.hpp, the object for a row's text and parts.
        self.makers: tuple[Callable[[str, list[Any]], object], ...] = (
            lambda name, _: Variable(name, False),
            lambda name, _: Variable(name, True),
            lambda _, members: SetLiteral(tuple(members)),
            lambda operator, parts: SetOperation(operator, *parts),
            lambda name, _: built_in(name),
            lambda _, parts: image(*parts),
            lambda number, _: imported[int(number)],
            lambda name, parts: f.Predicate(name, parts[:-1], parts[-1]),
            lambda *_: f.TRUE,
            lambda *_: f.FALSE,
            lambda relation, terms: f.Atom(relation, *terms),
            lambda _, parts: f.Call(parts[0], parts[1:]),
            lambda _, parts: f.Not(*parts),
            lambda _, parts: f.And(parts),
            lambda _, parts: f.Or(parts),
            lambda _, parts: f.Implies(*parts),
            lambda _, parts: f.Iff(*parts),
            lambda _, parts: f.Exists(parts[:-1], parts[-1]),
            lambda _, parts: f.Forall(parts[:-1], parts[-1]),
        )

    def parse(self, source: Source) -> None:
        if source.text != source.as_saved:
            from msoc.mona.line_ends import with_line_ends_settled

            source = with_line_ends_settled(source, self._budget)
        self.sources.append(source)
        self.reader.parse(source.text.encode(errors="surrogatepass"))

    def include(self, at: _Place, name: str) -> None:
        from msoc.files.includes import Includes

        self._includes = self._includes or Includes(self.sources[0])
        self._includes.follow(self.sources[at[0]], at[1], name, self.parse)

    def imported(self, at: _Place, name: str) -> tuple[list[str], list[int], bool, int, int]:
        """The fields of `Imported` in automata/kernel/programs/program.hpp."""
        from msoc.mona.imports import Import

        found = Import(self.sources[at[0]], at[1], name, self._budget)
        count = len(self._imported)
        self._imported += [found.accepts, found.is_defined]
        return found.names, found.orders, found.reads_positions, count, count + 1

    def error(self, at: _Place, cause: str, advice: str, misspelt: str, known: list[str]) -> InputError:
        visible = "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in cause)
        return self.sources[at[0]].error(at[1], visible, did_you_mean(misspelt, sorted(known)) if known else advice)
