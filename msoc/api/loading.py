"""Tells the kinds of file apart, and reads each with its reader."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, TypeAlias, TypeVar, overload

from automata.support.budget import step
from automata.support.errors import InputError
from automata.support.source import INVISIBLE, Source, skipped

if TYPE_CHECKING:
    from msoc.api.automaton import Automaton
    from msoc.api.interpretation import Interpretation
    from msoc.api.program import MonaProgram
    from msoc.api.query import Query
    from msoc.api.transducer import Transducer
    from msoc.api.walker import WalkingTransducer

Subject: TypeAlias = "Query | MonaProgram | Automaton | Interpretation | Transducer | WalkingTransducer"
Expected = TypeVar("Expected", bound=Subject)

_BY_EXTENSION = {".mso": "mso", ".mona": "mona", ".rtg": "tiburon", ".trans": "tiburon", ".xr": "tiburon"}
_GAP_OR_COMMENT = rf"[\s{INVISIBLE}]+|#.*|/\*(?s:.*?)\*/"
# A mode, or else what a program without one may start with and no other kind of file does.
_MONA_START = r"(?:ws[12]s|m2l-(?:str|tree)|var[012])\b|(?:ex|all)[012] +\w|(?:pred|macro) +\w+ *\( *var[012] "


@overload
def load(path: str | os.PathLike[str], name: str | None = None, *, expect: type[Expected]) -> Expected: ...
@overload
def load(path: str | os.PathLike[str], name: str | None = None) -> Subject: ...
def load(path: str | os.PathLike[str], name: str | None = None, *, expect: type | None = None) -> Subject:
    """The Query, Interpretation, Transducer, WalkingTransducer, Automaton or MonaProgram in a file.

    Of an .mso file, it is the declaration called `name`, or else the last query, interpretation or transducer.
    `expect` is one of those classes: any other subject is then an InputError, and a type checker knows the result.
    """
    return _expected(read(Source.read(path), name), expect, os.fspath(path))


@overload
def parse(text: str, name: str | None = None, *, expect: type[Expected]) -> Expected: ...
@overload
def parse(text: str, name: str | None = None) -> Subject: ...
def parse(text: str, name: str | None = None, *, expect: type | None = None) -> Subject:
    """Like `load`, from the text of a file.

    >>> from msoc import Query
    >>> parse("alphabet b:1, c:0; query q(x) = b(x);", expect=Query).count("b(b(c))")
    2
    """
    return _expected(read(Source(text), name), expect, "the text")


def _expected(subject: Subject, expect: type | None, holder: str) -> Subject:
    if expect is not None and not isinstance(subject, expect):
        raise InputError(f"{holder} holds {subject._kind.value}, which is no {expect.__name__}")
    return subject


def read(source: Source, name: str | None, language: str | None = None, depth: int | None = None) -> Subject:
    """Unless the `language` is given, the file's extension tells it, or else its content."""
    with step(f"reading {source.name}"):
        kind = _BY_EXTENSION.get(os.path.splitext(source.name)[1].lower())
        if depth is not None:
            if (language or kind or _kind_by_content(source.text)) != "mso":
                raise InputError(f"only documents have a bound on their depth, and {source.name} is no .mso file")
            return _read_mso(source, name, depth)
        if language:
            return _read_as(language, source, name)
        if kind is None:
            return _read_as(_kind_by_content(source.text), source, name)
        try:
            return _read_as(kind, source, name)
        except InputError:
            # Timbuk files come under any name.
            if _kind_by_content(source.text) != "timbuk":
                raise
        return _read_as("timbuk", source, name)


def _kind_by_content(text: str) -> str:
    from msoc.files.timbuk import looks_like_timbuk

    start = skipped(_GAP_OR_COMMENT, text)
    if re.compile(r"alphabet\s").match(text, start):
        return "mso"
    if re.compile(_MONA_START).match(text, start):
        return "mona"
    if looks_like_timbuk(text):
        return "timbuk"
    from msoc.files.tiburon import looks_like_tiburon

    return "tiburon" if looks_like_tiburon(text) else "mso"


def _read_as(kind: str, source: Source, name: str | None) -> Subject:
    if kind == "mso":
        return _read_mso(source, name)
    if name is not None and kind != "timbuk":
        raise InputError(f"{source.name} holds one thing only, so there is no name to choose")
    if kind == "mona":
        from msoc.api.program import MonaProgram
        from msoc.mona.reader import read_mona

        return MonaProgram(read_mona(source), source.stem)
    from msoc.api.automaton import Automaton
    from msoc.files.chains import AutomatonFile
    from msoc.files.timbuk import read_timbuk

    if kind == "timbuk":
        found = read_timbuk(source, name)
    else:
        from msoc.api.transducer import Transducer
        from msoc.files.tiburon import read_tiburon

        if not isinstance(read := read_tiburon(source), AutomatonFile):
            return Transducer(read)
        found, name = read, None
    return Automaton(found.automaton, name or source.stem, found.warnings, found.no_values)


def _read_mso(source: Source, name: str | None, depth: int | None = None) -> Subject:
    from msoc.files.mso.module import read_mso

    module = read_mso(source, depth=depth)
    subject = module.subject(name)
    if subject.keyword == "interpretation":
        from msoc.api.interpretation import Interpretation

        return Interpretation(subject.value)._declaring(module)
    if subject.keyword == "transducer":
        from msoc.api.transducer import Transducer

        return Transducer(subject.value)._declaring(module)
    if subject.keyword == "walker":
        from msoc.api.walker import WalkingTransducer

        return WalkingTransducer(subject.value)._declaring(module)
    from msoc.api.query import Query

    return Query._of(module.alphabet, subject.value)
