"""Builds two-valued formulas. Besides folding constants, it makes equal ones one object and knows their variables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from automata.support.budget import Budget
from automata.support.recursion import Recursive, unwind
from msoc.logic.folding import Folder
from msoc.logic.formulas import Atom, Call, Exists, Forall, Formula, Predicate
from msoc.logic.terms import SERIAL_MARK, Term, Variable, variables_of
from msoc.logic.walks import parts


class Builder(Folder):
    """Takes only variables and formulas of its own making, and TRUE and FALSE."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._free: dict[Formula, frozenset[Variable]] = {}
        self._age: dict[Variable, int] = {}
        self._built: dict[object, Formula] = {}
        self._predicates: dict[Formula, Predicate] = {}

    def variable(self, name: str, is_set: bool) -> Variable:
        self._budget.poll()
        variable = Variable(name, is_set)
        self._age.setdefault(variable, len(self._age))
        return variable

    def fresh(self, name: str, is_set: bool) -> Variable:
        """A variable unlike any other, so that nothing is ever captured. `name` is "" if nobody wrote it."""
        return self.variable(f"{name}{SERIAL_MARK}{len(self._age)}", is_set)

    def in_order(self, variables: Iterable[Variable]) -> list[Variable]:
        return sorted(variables, key=self._age.__getitem__)

    def atom(self, relation: str, *arguments: Term) -> Formula:
        key = (relation, arguments)
        return self._built.get(key) or self._built.setdefault(key, Atom(relation, *arguments))

    def call(self, predicate: Predicate, *arguments: Term) -> Formula:
        key = (predicate, arguments)
        return self._built.get(key) or self._built.setdefault(key, Call(predicate, arguments))

    def connect(self, connective: Callable[..., Formula], *arguments: Formula | tuple[Formula, ...]) -> Formula:
        key = (connective, arguments)
        return self._built.get(key) or self._built.setdefault(key, connective(*arguments))

    def quantify(self, quantifier: type[Exists | Forall], variables: tuple[Variable, ...], body: Formula) -> Formula:
        key = (quantifier, variables, body)
        return self._built.get(key) or self._built.setdefault(key, super().quantify(quantifier, variables, body))

    def free(self, formula: Formula) -> frozenset[Variable]:
        """Found when asked for: a set for every subformula of a long conjunction would take quadratic space."""
        found = self._free.get(formula)
        return unwind(self._find_free(formula)) if found is None else found

    def split_by_mention(
        self, formulas: Iterable[Formula], variables: Iterable[Variable]
    ) -> tuple[tuple[Formula, ...], tuple[Formula, ...]]:
        """The formulas in which one of the variables is free, and the others."""
        lacks, known = frozenset(variables).isdisjoint, self._free
        mentioning, others = [], []
        for formula in formulas:
            if lacks(known.get(formula) or self.free(formula)):
                others.append(formula)
            else:
                mentioning.append(formula)
        return tuple(mentioning), tuple(others)

    def _find_free(self, formula: Formula) -> Recursive[frozenset[Variable]]:
        found: set[Variable] = set()
        known, seen, pending = self._free, {formula}, [formula]
        while pending:
            self._budget.poll()
            current = pending.pop()
            if current in known:
                found |= known[current]
            elif isinstance(current, Atom | Call):
                known[current] = frozenset(v for term in current.arguments for v in variables_of(term))
                found |= known[current]
            elif isinstance(current, Exists | Forall):
                known[current] = (yield self._find_free(current.body)).difference(current.variables)
                found |= known[current]
            else:
                for part in parts(current):
                    if part not in seen:
                        seen.add(part)
                        pending.append(part)
        return known.setdefault(formula, frozenset(found))

    def rename(self, formula: Formula, renaming: Mapping[Variable, Variable], name: str = "formula") -> Formula:
        """Replaces free variables. A compound formula is not copied: it becomes a predicate, called `name` if new."""
        if self.free(formula).isdisjoint(renaming):
            return formula
        if isinstance(formula, Atom | Call):
            arguments = [renaming.get(term, term) for term in formula.arguments if isinstance(term, Variable)]
            if len(arguments) == len(formula.arguments):
                if isinstance(formula, Atom):
                    return self.atom(formula.relation, *arguments)
                return self.call(formula.predicate, *arguments)
        if formula not in self._predicates:
            self._predicates[formula] = Predicate(name, self.in_order(self.free(formula)), formula)
        predicate = self._predicates[formula]
        return self.call(predicate, *(renaming.get(parameter, parameter) for parameter in predicate.parameters))
