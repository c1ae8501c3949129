"""Reads a whole .mso file, with those that it includes."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Any, NamedTuple

from automata.alphabet import Alphabet
from automata.documents.schemas import Schema
from automata.support.budget import Budget, step
from automata.support.errors import InputError
from automata.support.garbage import uncollected
from automata.support.source import Source, composed, did_you_mean
from msoc.files.includes import Includes
from msoc.files.mso import grammar
from msoc.files.mso.documents import read_namespace, read_schema
from msoc.files.mso.formulas import Names
from msoc.files.mso.reader import Reader
from msoc.logic.formulas import Formula, Predicate
from msoc.logic.inputs import Inputs

# By keyword, the module that reads a block. It is imported when a file has one, and offers
# `read_block(reader: Reader, name: str)`, which reads from after the name to after the closing brace.
BLOCKS = {
    "automaton": "msoc.files.mso.automaton",
    "interpretation": "msoc.files.mso.interpretation",
    "transducer": "msoc.files.mso.transducer",
    "walker": "msoc.files.mso.walker",
}


class Declaration(NamedTuple):
    """`value` is a Predicate for the keywords pred, query and automaton, or else what the block's reader returned."""

    keyword: str
    name: str
    value: Any
    origin: tuple[Source, int]


class Module:
    """`declarations` are in the order of reading, by name."""

    def __init__(
        self, source: Source, alphabet: Alphabet, declarations: dict[str, Declaration], namespaces: dict[str, str]
    ) -> None:
        self.source = source
        self.alphabet = alphabet
        self.declarations = declarations
        self.namespaces = namespaces

    def subject(self, name: str | None = None) -> Declaration:
        """What a command acts on: the last query, interpretation or transducer, or else the last automaton.

        The file's own declarations come before those that it includes.
        """
        if name is not None:
            name = composed(name)
            if name not in self.declarations:
                advice = did_you_mean(name, self.declarations) or self._listing()
                raise InputError(f"{self.source.name} declares nothing named {name}", advice=advice)
            return self.declarations[name]
        candidates = [found for found in reversed(self.declarations.values()) if found.keyword != "pred"]
        if not candidates:
            advice = "add one, as in 'query q(x) = leaf(x);'" + ", or name a predicate" * bool(self.declarations)
            raise InputError(f"{self.source.name} has no query", advice=advice)
        return min(candidates, key=lambda found: (found.origin[0] is not self.source, found.keyword == "automaton"))

    def _listing(self) -> str:
        return f"it declares {', '.join(self.declarations)}" if 0 < len(self.declarations) <= 20 else ""


def read_mso(source: Source, schema: Schema | None = None, depth: int | None = None) -> Module:
    """Included files are looked for in the folder of `source.name`. A pickle brings its `schema` along.

    A `depth` is assumed as if the file said so.
    """
    with step(f"reading {source.name}") as budget, uncollected():
        loader = _Loader(Includes(source), budget, schema)
        loader.read(source)
        if not loader.has_alphabet:
            raise source.error(0, *_NO_ALPHABET)
        if depth is not None:
            loader.assume((), None, depth)
        return loader.module(source)


_NO_ALPHABET = ("a file starts with its alphabet", "write 'alphabet a:2, b:1, c:0;' or 'alphabet unranked;'")


class _Loader:
    def __init__(self, includes: Includes, budget: Budget, schema: Schema | None) -> None:
        self.names = Names(Alphabet.unranked())
        self.has_alphabet = False
        self.declarations: dict[str, Declaration] = {}
        self._includes = includes
        self._budget = budget
        self._schema = schema
        # None while nothing is assumed.
        self._inputs: Inputs | None = None

    def read(self, source: Source) -> None:
        reader = Reader(source, self.names, self._budget)
        while reader.token:
            keyword, start = reader.token, reader.start
            if reader.take("alphabet"):
                self._alphabet(reader, start)
            elif reader.take("include"):
                [file] = reader.parse(grammar.INCLUDE)
                self._includes.follow(source, file.start, file.text, self.read)
            elif reader.take("namespace"):
                if self.names.namespaces is None:
                    raise reader.error(start, "only the nodes of XPath have namespaces", "write 'alphabet xml;' first")
                read_namespace(reader, self.names.namespaces)
            elif keyword in ("pred", "query", "assume", "schema") or keyword in BLOCKS:
                if not self.has_alphabet:
                    raise reader.error(start, *_NO_ALPHABET)
                (self._assumption if keyword in ("assume", "schema") else self._declaration)(reader)
            elif not reader.take(";"):
                keywords = ["alphabet", "include", "pred", "query", "assume", "schema", "namespace", *BLOCKS]
                advice = did_you_mean(keyword.lower(), keywords) or f"one starts with {', '.join(keywords)}"
                raise reader.unexpected("a declaration", advice)

    def module(self, source: Source) -> Module:
        """Once all is read. The assumptions then join every declaration, also those that came before them."""
        alphabet, declarations = self._inputs or self.names.alphabet, self.declarations
        for check in self.names.final_checks:
            check(alphabet)
        for name, found in declarations.items() if self._inputs else ():
            if not isinstance(found.value, Predicate):
                field = "inputs" if found.keyword == "transducer" else "alphabet"
                declarations[name] = found._replace(value=found.value._replace(**{field: alphabet}))
        return Module(source, alphabet, declarations, self.names.namespaces or {})

    def _alphabet(self, reader: Reader, start: int) -> None:
        # A ranked letter may be called words.
        if reader.peek() != ":" and reader.take("words"):
            [letters] = reader.parse(grammar.LETTERS)
            alphabet = reader.word_alphabet(letters)
            reader.expect(";", "put commas between the letters")
        elif reader.peek() != ":" and reader.take("xml"):
            alphabet, letters = Alphabet.xml(), []
            reader.expect(";")
        else:
            ranks = reader.parse(grammar.ALPHABET)
            reader.expect(";", "put commas between the letters")
            alphabet = reader.alphabet(ranks[0]) if ranks else Alphabet.unranked()
            letters = [letter for pairs in ranks for letter, _ in pairs]
        if not self.has_alphabet:
            self.names.alphabet, self.has_alphabet = alphabet, True
            self.names.namespaces = {} if alphabet.is_xml else None
        elif alphabet != self.names.alphabet:
            raise reader.error(start, "this alphabet differs from the first", f"the first is {self.names.alphabet}")
        if letters:
            self.names.scopes.clear()
            self.names.bare_letters = {letter.text for letter in letters if not letter.quoted}

    def assume(self, sentences: Iterable[Formula], schema: Schema | None, depth: int | None) -> None:
        self._inputs = (self._inputs or Inputs(self.names.alphabet)).assuming(sentences, schema, depth)

    def _assumption(self, reader: Reader) -> None:
        start, alphabet = reader.start, self.names.alphabet
        self.names.being_defined = ""
        sentences: list[Formula] = []
        schema = depth = None
        if reader.letter().text == "schema":
            if alphabet.is_ranked:
                raise reader.error(start, "only documents have a schema", "write 'alphabet unranked;'")
            schema = read_schema(reader, self._schema, alphabet.is_xml)
        elif reader.peek() == "<=" and reader.take("depth"):
            reader.advance()
            depth = reader.number()
            reader.expect(";")
        else:
            sentences.append(reader.formula(()))
        try:
            self.assume(sentences, schema, depth)
        except InputError as error:
            raise reader.error(start, error.cause, error.advice) from None

    def _declaration(self, reader: Reader) -> None:
        keyword, names = reader.letter().text, self.names
        start = reader.start
        name = reader.name(f"a name for the {keyword}")
        if name in self.declarations:
            source, offset = self.declarations[name].origin
            raise reader.error(start, f"{name} is declared twice", f"it is first declared at {source.place(offset)}")
        if keyword in BLOCKS:
            names.being_defined = ""
            value = import_module(BLOCKS[keyword]).read_block(reader, name)
        else:
            if keyword == "pred" and not names.alphabet.is_ranked and name in names.bare_letters:
                advice = f'move this declaration up, or write the label as "{name}"'
                raise reader.error(start, f"{name} was read as a label before this declaration", advice)
            # `query title(x) = title(x);` asks for a label.
            names.being_defined = name if keyword == "pred" or names.alphabet.is_ranked else ""
            parameters = reader.parameters()
            value = Predicate(name, parameters, reader.formula(parameters))
        if isinstance(value, Predicate):
            names.declare(value)
        self.declarations[name] = Declaration(keyword, name, value, (reader.source, start))
