"""Questions about formulas. None recurses, and each visits a shared part once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from automata.support.budget import step
from msoc.logic import formulas as f
from msoc.logic.terms import Term, Variable, variables_of

T = TypeVar("T")

_PARTS_PER_POLL = 1 << 12


def _postorder(roots: Iterable[T], successors: Callable[[T], Iterable[T]]) -> Iterator[T]:
    seen: set[int] = set()
    path: list[T] = []
    pending = [iter(roots)]
    while pending:
        for item in pending[-1]:
            if id(item) not in seen:
                seen.add(id(item))
                if not len(seen) % _PARTS_PER_POLL:
                    with step("going through the formula") as budget:
                        budget.poll()
                path.append(item)
                pending.append(iter(successors(item)))
                break
        else:
            pending.pop()
            if path:
                yield path.pop()


def parts(formula: f.Formula) -> tuple[f.Formula, ...]:
    """The immediate subformulas. A call has none."""
    match formula:
        case f.And() | f.Or():
            return formula.operands
        case f.Not():
            return (formula.operand,)
        case f.Implies() | f.Iff():
            return formula.left, formula.right
        case f.Exists() | f.Forall() | f.Closure():
            return (formula.body,)
    return ()


def terms(formula: f.Formula) -> tuple[Term, ...]:
    """The terms that a formula holds itself, outside its parts."""
    match formula:
        case f.Atom() | f.Call() | f.Recognized():
            return formula.arguments
        case f.Labelled():
            return (formula.node,)
        case f.Child():
            return formula.parent, formula.child
        case f.Size():
            return (formula.term,)
        case f.Closure():
            return formula.start, formula.end
        case f.Marked():
            return (formula.variable,)
    return ()


def bound_variables(formula: f.Formula) -> tuple[Variable, ...]:
    """The variables that a formula binds in its parts."""
    if isinstance(formula, f.Closure):
        return formula.source, formula.target
    return formula.variables if isinstance(formula, f.Exists | f.Forall) else ()


def subformulas(*formulas: f.Formula) -> Iterator[f.Formula]:
    """Each one once, after its parts. Calls are not entered."""
    return _postorder(formulas, parts)


def free_variables(
    formula: f.Formula, known: dict[f.Formula, tuple[Variable, ...]] | None = None
) -> tuple[Variable, ...]:
    """In order of first occurrence. `known` gains the answer for every subformula, and saves work in later calls."""
    free = {} if known is None else known
    for current in _postorder([formula], lambda whole: () if whole in free else parts(whole)):
        if current not in free:
            found = dict.fromkeys(variable for part in parts(current) for variable in free[part])
            for variable in bound_variables(current):
                found.pop(variable, None)
            found.update((variable, None) for term in terms(current) for variable in variables_of(term))
            free[current] = tuple(found)
    return free[formula]


def xpath_of(formula: f.Formula | f.AutomatonBlock) -> str | None:
    """The expression, if this is a call of an XPath."""
    return formula.predicate.xpath if isinstance(formula, f.Call) else None


def _reachable(
    roots: Iterable[f.Formula | f.Predicate], enters_xpath: bool = True
) -> Iterator[f.Formula | f.Predicate]:
    def successors(item: f.Formula | f.Predicate) -> Iterable[f.Formula | f.Predicate]:
        if isinstance(item, f.Predicate):
            return (item.body,) if isinstance(item.body, f.Formula) and (enters_xpath or not item.xpath) else ()
        return (item.predicate,) if isinstance(item, f.Call) else parts(item)

    return _postorder(roots, successors)


def used_predicates(*roots: f.Formula | f.Predicate) -> list[f.Predicate]:
    """The predicates among the roots and all that they call, each after those that it calls."""
    return [item for item in _reachable(roots) if isinstance(item, f.Predicate)]


def printed_predicates(*roots: f.Formula | f.Predicate) -> list[f.Predicate]:
    """The used predicates that a file must declare: neither XPaths, nor the helpers that only those call."""
    return [item for item in _reachable(roots, enters_xpath=False) if isinstance(item, f.Predicate) and not item.xpath]


def mentioned_labels(*roots: f.Formula | f.Predicate) -> set[str]:
    """Also those in called predicates and in the rules of blocks, but not those of compiled automata."""
    labels: set[str] = set()
    for item in _reachable(roots):
        if isinstance(item, f.Labelled):
            labels.add(item.letter)
        elif isinstance(item, f.Predicate) and isinstance(item.body, f.AutomatonBlock):
            labels.update(letter for rule in item.body.rules for letter in rule.letters)
    return labels


class FreshNames:
    """Hands out names that differ from each other and from `taken`, in amortized constant time."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self._last_number: dict[str, int] = {}

    def name(self, stem: str) -> str:
        """The stem itself if it is free, or else the stem and a number."""
        name = stem
        while name in self.taken:
            self._last_number[stem] = self._last_number.get(stem, 0) + 1
            name = f"{stem}{'_' * stem[-1:].isdigit()}{self._last_number[stem]}"
        self.taken.add(name)
        return name

    def variable(self, stem: str) -> Variable:
        """A set if the stem starts in upper case."""
        return Variable(self.name(stem))
