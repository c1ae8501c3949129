"""Formulas as they were written. They never change, compare by identity, and may share parts.

Whoever builds a formula sees to it that the kinds and numbers of arguments are right.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from msoc.logic.terms import Term, Variable

if TYPE_CHECKING:
    from automata.marked import MarkedAutomaton
    from automata.support.source import Source


class Formula:
    # The file and offset where a reader found it, for messages.
    origin: tuple[Source, int] | None = None
    # For messages too: the XPath whose translation this is a part of.
    within: Predicate | None = None

    def __and__(self, other: Formula) -> Formula:
        return And((self, other))

    def __or__(self, other: Formula) -> Formula:
        return Or((self, other))

    def __invert__(self) -> Formula:
        return Not(self)

    def __rshift__(self, other: Formula) -> Formula:
        return Implies(self, other)

    def __str__(self) -> str:
        from msoc.logic.printer import show

        return show(self)

    def __repr__(self) -> str:
        from msoc.logic.printer import show

        return f"<formula {show(self, 200)}>"


class Truth(Formula):
    def __init__(self, value: bool) -> None:
        self.value = value


TRUE, FALSE = Truth(True), Truth(False)


class Atom(Formula):
    """A built-in relation. By the kinds of its arguments:

    node: root, leaf, first, last; node, node: =, <=, <, child, before, next; node, set: in; set: empty;
    set, set: =, sub.
    """

    def __init__(self, relation: str, *arguments: Term) -> None:
        self.relation = relation
        self.arguments = arguments


class Labelled(Formula):
    def __init__(self, letter: str, node: Variable) -> None:
        self.letter = letter
        self.node = node


class Child(Formula):
    """`child` is the child number `index` of `parent`, counted from 1."""

    def __init__(self, index: int, parent: Variable, child: Variable) -> None:
        self.index = index
        self.parent = parent
        self.child = child


class Size(Formula):
    """Compares the size of a set, or with a modulus its remainder, to `bound`, by one of = != < <= > >=."""

    def __init__(self, term: Term, comparison: str, bound: int, modulus: int | None = None) -> None:
        self.term = term
        self.comparison = comparison
        self.bound = bound
        self.modulus = modulus


class Not(Formula):
    def __init__(self, operand: Formula) -> None:
        self.operand = operand


class And(Formula):
    """Of any number of operands, none included."""

    def __init__(self, operands: Iterable[Formula]) -> None:
        self.operands = tuple(operands)


class Or(Formula):
    """Of any number of operands, none included."""

    def __init__(self, operands: Iterable[Formula]) -> None:
        self.operands = tuple(operands)


class Implies(Formula):
    def __init__(self, left: Formula, right: Formula) -> None:
        self.left = left
        self.right = right


class Iff(Formula):
    def __init__(self, left: Formula, right: Formula) -> None:
        self.left = left
        self.right = right


class Exists(Formula):
    def __init__(self, variables: Iterable[Variable], body: Formula) -> None:
        self.variables = tuple(variables)
        self.body = body


class Forall(Formula):
    def __init__(self, variables: Iterable[Variable], body: Formula) -> None:
        self.variables = tuple(variables)
        self.body = body


class Closure(Formula):
    """One or more steps lead from `start` to `end`, a step being a pair (`source`, `target`) that satisfies `body`.

    With `reflexive`, zero steps count too. `source` and `target` are bound in `body`.
    """

    def __init__(
        self, source: Variable, target: Variable, body: Formula, start: Variable, end: Variable, reflexive: bool = False
    ) -> None:
        self.source = source
        self.target = target
        self.body = body
        self.start = start
        self.end = end
        self.reflexive = reflexive


class Marked(Formula):
    """In the guard of an automaton's rule only: the node at hand is this node variable, or is in this set."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable


class Rule(NamedTuple):
    """A node with one of `letters`, whose marks satisfy `guard`, goes from the states of `children` to `target`.

    A rule without letters makes a *tail*: its target stands for its two or more `children` side by side. A tail may be
    the last of a rule's children, tail rules included, so that high ranks need no rule for every tuple of states.
    On words, a rule without letters and children says that its target is a start state.
    """

    letters: tuple[str, ...]
    children: tuple[str, ...]
    guard: Formula
    target: str


class AutomatonBlock(NamedTuple):
    """A bottom-up automaton, not necessarily deterministic. It accepts when some run ends in a final state."""

    rules: tuple[Rule, ...]
    final: tuple[str, ...]


class Predicate:
    """A named formula or automaton with no free variable but its parameters, which are distinct."""

    # The XPath expression that the body translates, which is printed in its place. Older pickles lack the attribute.
    xpath: str | None = None
    # Those of its prefixes, if it was translated for `alphabet xml`.
    namespaces: dict[str, str] | None = None

    def __init__(self, name: str, parameters: Iterable[Variable], body: Formula | AutomatonBlock) -> None:
        self.name = name
        self.parameters = tuple(parameters)
        self.body = body

    def __call__(self, *arguments: Term) -> Call:
        return Call(self, arguments)


class Call(Formula):
    def __init__(self, predicate: Predicate, arguments: Iterable[Term]) -> None:
        self.predicate = predicate
        self.arguments = tuple(arguments)


class Recognized(Formula):
    """A compiled automaton applied to variables. It has no written form: `decompile` makes a predicate of it."""

    def __init__(self, automaton: MarkedAutomaton, arguments: Iterable[Variable]) -> None:
        self.automaton = automaton
        self.arguments = tuple(arguments)
