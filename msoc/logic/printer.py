"""Formulas as text, with no more parentheses than they need, but for those in `!(x in X)`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from automata.alphabet import quote, spell
from automata.documents.tests import ValueTest
from msoc.logic import formulas as f
from msoc.logic.terms import SERIAL_MARK, SetLiteral, SetOperation, Term, Variable
from msoc.logic.vocabulary import (
    AND,
    IFF,
    IMPLIES,
    NAMED_RELATIONS,
    NOT,
    OR,
    QUANTIFIER,
    SET_STRENGTHS,
    WORD_RELATIONS,
    is_keyword,
)
from msoc.logic.walks import terms, xpath_of

# Text, or a space where a line may end, given as its depth of nesting.
Piece = str | int
# A formula or term is written by yielding its pieces and, in place of each part, the writing of that part.
_Writing = Iterator["Piece | _Writing"]

_MAX_INDENT = 40


def show(formula: f.Formula, width: int | None = None) -> str:
    """On one line. Past `width` characters it ends in "...", and the rest of the formula is not visited.

    Nobody wrote the parts of an XPath's translation, so they are shown with the XPath.
    """
    if not (whole := formula.within):
        return _line(formula, width)
    call = whole(*whole.parameters)
    if formula is whole.body:
        return _line(call, width)
    ending = f" in {_line(call, width and width * 3 // 5)}"
    return _line(formula, width and width - len(ending)) + ending


def _line(formula: f.Formula, width: int | None) -> str:
    shown: list[str] = []
    length = 0
    for piece in _MessagePrinter().pieces(formula):
        shown.append(piece if isinstance(piece, str) else " ")
        length += len(shown[-1])
        if width is not None and length > width:
            return "".join(shown)[: max(0, width - 3)] + "..."
    return "".join(shown)


def wrap(pieces: Iterable[Piece], indent: int = 0, width: int = 100) -> str:
    """Ends a line before each part that would not fit on it, and after each that took several. Linear time."""
    stream = list(pieces)
    # For each space, the length of the text from it to the next space that is no deeper.
    reach: dict[int, int] = {}
    later: list[tuple[int, int]] = []
    to_end = 0
    for index in reversed(range(len(stream))):
        piece = stream[index]
        to_end += len(piece) if isinstance(piece, str) else 1
        if isinstance(piece, int):
            while later and later[-1][0] > piece:
                later.pop()
            reach[index] = to_end - (later[-1][1] if later else 0)
            later.append((piece, to_end))
    text = [" " * indent]
    column, line_depth = indent, 0
    for index, piece in enumerate(stream):
        if isinstance(piece, str):
            text.append(piece)
            column += len(piece)
        elif column + reach[index] <= width and line_depth <= piece:
            text.append(" ")
            column += 1
        else:
            column, line_depth = indent + min(2 * piece + 2, _MAX_INDENT), piece
            text.append("\n" + " " * column)
    return "".join(text)


_NAMED = NAMED_RELATIONS | WORD_RELATIONS


class Abbreviation(f.Formula):
    """The text of an atom that is written in place of a subformula."""

    def __init__(self, text: str) -> None:
        self.text = text


class Printer:
    """Writes names as they are. A subclass may choose others, and may abbreviate subformulas."""

    def variable(self, variable: Variable) -> str:
        return variable.name

    def letter(self, letter: str) -> str:
        return quote(letter) if is_keyword(letter) else spell(letter)

    def callee(self, formula: f.Call | f.Recognized) -> str:
        return formula.predicate.name if isinstance(formula, f.Call) else "<automaton>"

    def xpath(self, formula: f.Formula) -> str | None:
        """The expression, if the formula is to be written as an XPath."""
        return xpath_of(formula)

    def abbreviation(self, formula: f.Formula) -> Abbreviation | None:
        return None

    def pieces(self, formula: f.Formula, depth: int = 0) -> Iterator[Piece]:
        stack = [self._formula(formula, QUANTIFIER, True, depth)]
        while stack:
            for piece in stack[-1]:
                if not isinstance(piece, str | int):
                    stack.append(piece)
                    break
                yield piece
            else:
                stack.pop()

    def _core(self, formula: f.Formula) -> f.Formula:
        """Without the wrappers that have no written form."""
        while True:
            match self.abbreviation(formula) or formula:
                case f.And(operands=[only]) | f.Or(operands=[only]):
                    formula = only
                case f.Exists(variables=(), body=only) | f.Forall(variables=(), body=only):
                    formula = only
                case f.And(operands=()):
                    return f.TRUE
                case f.Or(operands=()):
                    return f.FALSE
                case core:
                    return core

    def _formula(self, formula: f.Formula, needed: int, last: bool, depth: int) -> _Writing:
        """`needed` is the loosest connective that may stand bare here. `last` says that no connective follows."""
        formula = self._core(formula)
        if not last if isinstance(formula, f.Exists | f.Forall) else self._strength(formula) < needed:
            yield from ("(", self._formula(formula, QUANTIFIER, True, depth), ")")
            return
        match formula:
            case f.And() | f.Or():
                strength, sign = (AND, "& ") if isinstance(formula, f.And) else (OR, "| ")
                for position, operand in enumerate(formula.operands, 1):
                    if position > 1:
                        yield from (depth, sign)
                    flat = type(self._core(operand)) is type(formula)
                    yield self._formula(
                        operand, strength, last and position == len(formula.operands), depth + (not flat)
                    )
            case f.Implies():
                yield from (self._formula(formula.left, OR, False, depth + 1), depth, "-> ")
                yield self._formula(formula.right, IMPLIES, last, depth + 1)
            case f.Iff():
                yield from (self._formula(formula.left, IFF, False, depth + 1), depth, "<-> ")
                yield self._formula(formula.right, IMPLIES, last, depth + 1)
            case f.Not():
                yield self._negation(self._core(formula.operand), last, depth)
            case f.Exists() | f.Forall():
                yield "exists" if isinstance(formula, f.Exists) else "forall"
                for variable in formula.variables:
                    yield from (depth + 1, self.variable(variable))
                yield from (".", depth, self._formula(formula.body, QUANTIFIER, True, depth + 1))
            case f.Closure():
                yield "rtc[" if formula.reflexive else "tc["
                yield from (f"{self.variable(formula.source)}, {self.variable(formula.target)}.", depth)
                yield self._formula(formula.body, QUANTIFIER, True, depth + 1)
                yield self._listed("](", terms(formula), ")", depth)
            case _:
                yield self._atom(formula, depth)

    @staticmethod
    def _strength(formula: f.Formula) -> int:
        return {f.And: AND, f.Or: OR, f.Implies: IMPLIES, f.Iff: IFF}.get(type(formula), NOT)

    def _negation(self, operand: f.Formula, last: bool, depth: int) -> _Writing:
        if isinstance(operand, f.Atom) and operand.relation == "=":
            yield self._infix(operand, "!=", depth)
        elif self._is_infix(operand):
            yield from ("!(", self._formula(operand, QUANTIFIER, True, depth), ")")
        else:
            yield from ("!", self._formula(operand, NOT, last, depth))

    def _is_infix(self, formula: f.Formula) -> bool:
        if isinstance(formula, f.Not):
            operand = self._core(formula.operand)
            return isinstance(operand, f.Atom) and operand.relation == "="
        return isinstance(formula, f.Size) or (isinstance(formula, f.Atom) and formula.relation not in _NAMED)

    def _atom(self, formula: f.Formula, depth: int) -> _Writing:
        match formula:
            case f.Truth():
                yield "true" if formula.value else "false"
            case Abbreviation():
                yield formula.text
            case f.Marked():
                yield self.variable(formula.variable)
            case f.Size():
                modulus = "" if formula.modulus is None else f" mod {formula.modulus}"
                yield from ("|", self._term(formula.term, 0, depth), f"|{modulus} {formula.comparison} {formula.bound}")
            case f.Atom() if self._is_infix(formula):
                yield self._infix(formula, formula.relation, depth)
            case f.Atom():
                yield self._listed(f"{formula.relation}(", terms(formula), ")", depth)
            case f.Labelled(letter=ValueTest() as test):
                yield test.applied_to(self.variable(formula.node))
            case f.Labelled():
                yield self._listed(f"{self.letter(formula.letter)}(", terms(formula), ")", depth)
            case f.Child():
                yield self._listed(f"child{formula.index}(", terms(formula), ")", depth)
            case f.Call() if expression := self.xpath(formula):
                yield f"xpath({quote(expression)})"
                if formula.arguments:
                    yield self._listed("(", formula.arguments, ")", depth)
            case f.Call() | f.Recognized():
                yield self._listed(f"{self.callee(formula)}(", terms(formula), ")", depth)
            case _:
                raise TypeError(f"{type(formula).__name__} is not a kind of formula")

    def _infix(self, atom: f.Atom, sign: str, depth: int) -> _Writing:
        left, right = atom.arguments
        yield from (self._term(left, 0, depth), f" {sign} ", self._term(right, 0, depth))

    def _listed(self, opening: str, members: Iterable[Term], closing: str, depth: int) -> _Writing:
        yield opening
        for position, member in enumerate(members):
            if position:
                yield from (",", depth + 1)
            yield self._term(member, 0, depth + 1)
        yield closing

    def _term(self, term: Term, needed: int, depth: int) -> _Writing:
        if isinstance(term, SetLiteral):
            yield self._listed("{", term.members, "}", depth)
        elif not isinstance(term, SetOperation):
            yield self.variable(term)
        elif (strength := SET_STRENGTHS[term.operator]) < needed:
            yield from ("(", self._term(term, 0, depth), ")")
        else:
            yield from (self._term(term.left, strength, depth), depth + 1, f"{term.operator} ")
            yield self._term(term.right, strength + 1, depth)


class _MessagePrinter(Printer):
    """Shows `x#59` as the x that was written, and numbers the variables that nobody wrote: `#60` may be _1."""

    def __init__(self) -> None:
        self._unwritten: dict[Variable, int] = {}

    def variable(self, variable: Variable) -> str:
        written, mark, serial = variable.name.rpartition(SERIAL_MARK)
        if not mark or not serial.isdigit():
            return variable.name
        return written or f"_{self._unwritten.setdefault(variable, len(self._unwritten) + 1)}"
