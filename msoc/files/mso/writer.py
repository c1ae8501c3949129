"""Writes whole .mso files that read back with the same meaning, whatever names their formulas came with."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from automata.alphabet import Alphabet, quote, spell
from automata.support.budget import poll
from automata.support.errors import InputError
from automata.support.source import composed
from msoc.logic import formulas as f
from msoc.logic.inputs import Inputs
from msoc.logic.printer import Abbreviation, Piece, Printer, wrap
from msoc.logic.terms import Variable
from msoc.logic.vocabulary import NOT_VARIABLES, built_in_kinds, is_keyword
from msoc.logic.walks import FreshNames, free_variables, parts, printed_predicates, subformulas, used_predicates

# A part that occurs twice gets a name if it has more atoms and prefixes than this. That keeps the text linear.
_LARGEST_REPEATED_FORMULA = 24
_LARGEST_REPEATED_GUARD = 6
# An XPath counts as one more atom for every so many characters.
_CHARACTERS_PER_ATOM = 8
_WIDTH = 100
_ON_WORDS = {"root": "first", "leaf": "last", "child": "next", "before": "<"}


def write_mso(alphabet: Alphabet, queries: Iterable[f.Predicate], predicates: Iterable[f.Predicate] = ()) -> str:
    """A file with `predicates`, `queries` and all that they call. Commands act on the last of the queries."""
    writer = Writer(alphabet)
    # Those of assumptions come before the queries, or the last automaton among them could pass for the subject.
    writer.declare(queries, [*writer.needed(*Inputs.of(alphabet).sentences), *predicates])
    return writer.text()


class Writer(Printer):
    """Collects the declarations of one file.

    For a block, build its lines with `name`, `variable`, `ranks` and `definition`, and hand them to `text`.
    Each variable keeps one name in the whole file, so renaming captures nothing. Those named first keep their own.
    """

    def __init__(self, alphabet: Alphabet) -> None:
        self._alphabet = Inputs.of(alphabet)
        self._declarations: list[str] = []
        self._declared: set[f.Predicate] = set()
        self._predicate_names: dict[f.Predicate, str] = {}
        self._variable_names: dict[Variable, str] = {}
        # The names that may stand before "(": of letters, declarations and sets.
        self._heads = FreshNames(alphabet.ranks if alphabet.is_ranked else ())
        self._variables = FreshNames([*NOT_VARIABLES, "true", "false"])
        # The heads that are not letters: a letter of the same name needs quotes.
        self._hiding: set[str] = set()
        self._abbreviations: dict[f.Formula, Abbreviation] = {}
        # By prefix, the namespaces of the XPaths that have been written.
        self._namespaces: dict[str, str] = {}
        self._free: dict[f.Formula, tuple[Variable, ...]] = {}

    def text(self, *blocks: str) -> str:
        """The alphabet, the predicates used so far, what is assumed, and the blocks."""
        inputs = self._alphabet
        letters: list[Piece] = [*_separated(self._ranks(inputs))] if inputs.is_ranked else [str(inputs)]
        assumed = [f"assume depth <= {inputs.depth};"] * (inputs.depth is not None)
        if schema := inputs.schema:
            named = schema.source if schema.is_built_in else f"{quote(schema.source)} {quote(schema.root_name)}"
            assumed.append(f"schema {named};")
        for sentence in self._alphabet.sentences:
            self._declare_parts(sentence)
            assumed.append(wrap(["assume", 0, *self.pieces(sentence, 1), ";"]))
        sections = [
            wrap(["alphabet ", "words " * self._alphabet.is_words, *letters, ";"]),
            *(f"namespace {prefix} = {quote(uri)};" for prefix, uri in self._namespaces.items()),
            *self._declarations,
            *assumed,
            *blocks,
        ]
        return "\n\n".join(sections) + "\n"

    def ranks(self, alphabet: Alphabet) -> str:
        """As in "a:2, c:0"."""
        return ", ".join(self._ranks(alphabet))

    def name(self, wish: str) -> str:
        """A new name for a declaration."""
        stem = plain_name(wish, "p")
        # Not a number after a keyword: child1 is one too.
        name = self._heads.name(stem + "_" * is_keyword(stem, self._alphabet.is_words))
        if Variable(name).is_set:
            self._variables.taken.add(name)
        self._hiding.add(name)
        return name

    def variable(self, variable: Variable) -> str:
        if variable not in self._variable_names:
            stem = plain_name(variable.name, "v")
            if Variable(stem).is_set != variable.is_set:
                stem = stem[0].swapcase() + stem[1:]
            if Variable(stem).is_set != variable.is_set or stem != plain_name(stem, "v"):
                stem = "X" if variable.is_set else "x"
            name = self._variable_names[variable] = self._variables.name(stem)
            if variable.is_set:
                self._heads.taken.add(name)
                self._hiding.add(name)
        return self._variable_names[variable]

    def letter(self, letter: str) -> str:
        self._heads.taken.add(letter)
        is_hidden = letter in self._hiding or is_keyword(letter, self._alphabet.is_words)
        return quote(letter) if is_hidden else super().letter(letter)

    def callee(self, formula: f.Call | f.Recognized) -> str:
        if isinstance(formula, f.Recognized):
            raise InputError("a compiled automaton has no written form", advice="decompile it into a predicate first")
        return self._predicate_name(formula.predicate)

    def xpath(self, formula: f.Formula) -> str | None:
        # The reader refuses XPath on words, but a formula that was built from Python may call one there.
        text = None if self._alphabet.is_words else super().xpath(formula)
        if not text or not isinstance(formula, f.Call) or not formula.predicate.namespaces:
            return text
        from msoc.xpath.syntax import with_prefixes

        # Queries from two files may use one prefix for two namespaces.
        renamed = {}
        for prefix, uri in formula.predicate.namespaces.items():
            spellings = (prefix + "_" * length for length in count())
            renamed[prefix] = next(each for each in spellings if self._namespaces.setdefault(each, uri) == uri)
        return with_prefixes(text, renamed)

    def needed(self, *roots: f.Formula | f.Predicate) -> list[f.Predicate]:
        """The predicates that the file must declare for these, each after those that it calls."""
        return used_predicates(*roots) if self._alphabet.is_words else printed_predicates(*roots)

    def abbreviation(self, formula: f.Formula) -> Abbreviation | None:
        return self._abbreviations.get(formula)

    def _core(self, formula: f.Formula) -> f.Formula:
        core = super()._core(formula)
        return _in_terms_of_words(core) if self._alphabet.is_words else core

    def definition(self, head: str, formula: f.Formula, indent: int = 0) -> str:
        """The wrapped lines of `head = formula;`. The predicates that it calls are added to the file."""
        self._declare_parts(formula)
        return self._equation(head, formula, indent)

    def declare(self, queries: Iterable[f.Predicate], predicates: Iterable[f.Predicate] = ()) -> None:
        """Adds them to the file, each after those that it calls."""
        queries = list(dict.fromkeys(queries))
        for query in queries:
            self._head(query)
        order = self.needed(*(predicate for predicate in predicates if predicate not in self._declared), *queries)
        for predicate in order:
            if predicate not in self._declared:
                self._add(predicate, "query" if predicate in queries else "pred")
        blocks = [predicate for predicate in order if isinstance(predicate.body, f.AutomatonBlock)]
        subjects = [query for query in order if query in queries and isinstance(query.body, f.Formula)] or blocks
        # Commands would pass over a last query that an earlier one calls, or that is a block.
        if queries and subjects[-1] is not queries[-1]:
            last = queries[-1]
            self._add(f.Predicate(last.name, last.parameters, last(*last.parameters)), "query")

    def _add(self, predicate: f.Predicate, keyword: str) -> None:
        self._declared.add(predicate)
        head = self._head(predicate)
        if isinstance(predicate.body, f.AutomatonBlock):
            text = "\n".join([f"automaton {head} {{", *self._block_lines(predicate.body), "}"])
        else:
            text = self._definition(f"{keyword} {head}", predicate.body, 0)
        self._declarations.append(text)

    def _predicate_name(self, predicate: f.Predicate) -> str:
        if predicate not in self._predicate_names:
            self._predicate_names[predicate] = self.name(predicate.name)
        return self._predicate_names[predicate]

    def _head(self, predicate: f.Predicate) -> str:
        parameters = ", ".join(map(self.variable, predicate.parameters))
        return f"{self._predicate_name(predicate)}({parameters})"

    def _declare_parts(self, formula: f.Formula) -> None:
        self.declare((), (call.predicate for call in subformulas(formula) if isinstance(call, f.Call)))
        self._abbreviate(formula)

    def _definition(self, head: str, formula: f.Formula, indent: int) -> str:
        self._abbreviate(formula)
        return self._equation(head, formula, indent)

    def _abbreviate(self, formula: f.Formula) -> None:
        for part in self._repeated([formula], _LARGEST_REPEATED_FORMULA):
            call = self._head(f.Predicate("part", free_variables(part, self._free), part))
            self._declarations.append(self._equation(f"pred {call}", part, 0))
            self._abbreviations[part] = Abbreviation(call)

    def _equation(self, head: str, formula: f.Formula, indent: int) -> str:
        return wrap([f"{head} =", 0, *self.pieces(formula, 1), ";"], indent)

    def _repeated(self, roots: Sequence[f.Formula], largest: int) -> Iterator[f.Formula]:
        """The shared parts that need a name, inner ones first."""
        order = list(subformulas(*roots))
        uses = Counter(roots) + Counter(part for formula in order for part in parts(formula))
        sizes: dict[f.Formula, int] = {}
        for formula in order:
            size = sum(sizes[part] for part in parts(formula))
            size += not (size and isinstance(formula, f.And | f.Or))
            size += len(self.xpath(formula) or "") // _CHARACTERS_PER_ATOM
            if formula not in self._abbreviations and uses[formula] > 1 and size > largest:
                yield formula
            sizes[formula] = 1 if formula in self._abbreviations else size

    def _block_lines(self, block: f.AutomatonBlock) -> Iterator[str]:
        states = dict.fromkeys([*block.final, *(s for rule in block.rules for s in (*rule.children, rule.target))])
        fresh = FreshNames(states)
        names = {state: state if state == (plain := plain_name(state, "q")) else fresh.name(plain) for state in states}
        if starts := [names[rule.target] for rule in block.rules if not rule.letters and not rule.children]:
            yield wrap(["start ", *_separated(starts), ";"], 2)
        yield wrap(["final", " " * bool(block.final), *_separated(names[state] for state in block.final), ";"], 2)
        # Named guards are local to their block. Their names must differ from those of its parameters.
        outer, self._abbreviations = self._abbreviations, {}
        guard_names = FreshNames([*self._variables.taken, "g"])
        for guard in self._repeated([rule.guard for rule in block.rules], _LARGEST_REPEATED_GUARD):
            name = guard_names.name("g")
            yield self._equation(f"guard {name}", guard, 2)
            self._abbreviations[guard] = Abbreviation(name)
        # Rules are many, so only those that do not fit on a line go through `wrap`.
        spelled = {own: " | ".join(map(spell, own)) for own in {rule.letters for rule in block.rules}}
        endings = self._endings(dict.fromkeys(rule.guard for rule in block.rules))
        for letters, children, guard, target in block.rules:
            poll()
            if not letters and not children:
                continue
            arguments = f"({', '.join(map(names.__getitem__, children))})" if children else ""
            text = f"  {spelled[letters]}{arguments} -> {names[target]}{endings[guard]}"
            if len(text) > _WIDTH:
                line: list[Piece] = [*_separated(map(spell, letters), " |")]
                if children:
                    line += ["(", *_separated(names[child] for child in children), ")"]
                text = wrap([*line, f" -> {names[target]}", *self._ending(guard)], 2, _WIDTH)
            yield text
        self._abbreviations = outer

    def _ending(self, guard: f.Formula) -> list[Piece]:
        """What follows the target of a rule."""
        pieces = [*self.pieces(guard, 1)]
        return [";"] if pieces == ["true"] else [0, "if ", *pieces, ";"]

    def _endings(self, guards: Iterable[f.Formula]) -> dict[f.Formula, str]:
        """Each on one line. Most guards are conjunctions of the same few literals, which are printed once."""
        literals: dict[f.Formula, str] = {}
        endings = {}
        for guard in guards:
            poll()
            operands = guard.operands if isinstance(guard, f.And) and guard not in self._abbreviations else ()
            for operand in operands:
                if operand not in literals and isinstance(operand, f.Marked | f.Not):
                    literals[operand] = _on_one_line(self.pieces(operand, 1))
            if operands and all(map(literals.__contains__, operands)):
                endings[guard] = f" if {' & '.join(map(literals.__getitem__, operands))};"
            else:
                endings[guard] = _on_one_line(self._ending(guard))
        return endings

    @staticmethod
    def _ranks(alphabet: Alphabet) -> Iterator[str]:
        for letter, rank in alphabet.ranks.items():
            spelled = quote(letter) if built_in_kinds(letter, alphabet.is_words) else spell(letter)
            yield spelled if alphabet.is_words else f"{spelled}:{rank}"


def _in_terms_of_words(formula: f.Formula) -> f.Formula:
    """Constructions speak of a word as of a chain with its first position at the root."""
    if isinstance(formula, f.Child):
        return f.Atom("next", formula.parent, formula.child) if formula.index == 1 else f.FALSE
    if isinstance(formula, f.Atom) and formula.relation in _ON_WORDS:
        return f.Atom(_ON_WORDS[formula.relation], *formula.arguments)
    return formula


def plain_name(wish: str, fallback: str) -> str:
    """The wish without the characters that no name holds."""
    return composed(re.sub(r"\W", "", wish)) or fallback


def _on_one_line(pieces: Iterable[Piece]) -> str:
    return "".join(piece if isinstance(piece, str) else " " for piece in pieces)


def _separated(items: Iterable[str], separator: str = ",") -> Iterator[Piece]:
    for position, item in enumerate(items):
        yield from (separator, 1, item) if position else (item,)
