"""The growth of the size and of the height of the output, from queries on single components and on pairs of them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import product

from automata.alphabet import spell
from automata.support.budget import step
from automata.support.errors import InputError
from automata.support.source import did_you_mean
from interpretations.ancestors import with_ancestor
from interpretations.model import ANCESTOR, Element, Interpretation
from interpretations.view import View, same
from msoc.engine.engine import Engine
from msoc.engine.questions import Count, Question
from msoc.engine.rates import Rate
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, negation
from msoc.logic.terms import Variable

# A formula, the variables that are held fixed, and those whose values are counted.
_Count = tuple[f.Formula, Sequence[Variable], Sequence[Variable]]


def size_growth(interpretation: Interpretation, letters: Collection[str] | None = None) -> Rate:
    """The growth of the number of elements, or of those with one of these letters. The fastest component decides."""
    engine = interpretation.engine()
    with step("finding the growth of the output"):
        return engine.growth(size_counts(interpretation, letters, engine))


def height_growth(interpretation: Interpretation, letters: Collection[str] | None = None) -> Rate:
    """The growth of the largest number of strict ancestors of an element, or of those with one of these letters."""
    engine = interpretation.engine()
    counts = height_counts(interpretation, letters, engine)
    with step("finding the growth of the height"):
        return engine.growth(counts)


def size_counts(interpretation: Interpretation, letters: Collection[str] | None, engine: Engine) -> list[Count]:
    """One for each component. The size is their sum."""
    _require_known(interpretation, letters or ())
    view = View(interpretation)
    return _asked(engine, [(_counted(view, u, letters), (), u.variables) for u in view.elements("u")])


def height_counts(interpretation: Interpretation, letters: Collection[str] | None, engine: Engine) -> list[Count]:
    """One for each pair of components. The height is at least any of them, and at most their sum (Lemma 4.14).

    The claim to be a tree must be true.
    """
    if not interpretation.shape or interpretation.shape.kind != "tree":
        advice = "unfold it first" if interpretation.shape else "claim that shape, as in 'to tree a:2, c:0'"
        if interpretation.shape and interpretation.shape.kind == "word":
            advice = "the length of a word is its size"
        raise InputError(f"only a tree has a height, and {interpretation.name} is not 'to tree'", advice=advice)
    _require_known(interpretation, letters or ())
    view = View(with_ancestor(interpretation, "the height"))
    counts = []
    for u, v in product(view.elements("u"), view.elements("v")):
        above = all_of([view.holds(ANCESTOR, u, v), _counted(view, u, letters), v.exists, negation(same(u, v))])
        counts.append((above, v.variables, u.variables))
    return _asked(engine, counts)


def all_elements(interpretation: Interpretation) -> Question:
    """A single question whose results are the elements of all components, on each input that has a node."""
    from interpretations.conversion import to_set_interpretation

    has_node = f.Exists([Variable("x")], f.TRUE)
    components = [
        f.Predicate(own.name, own.parameters, own(*own.parameters) & has_node) for own in interpretation.components
    ]
    (whole,) = to_set_interpretation(interpretation._replace(components=tuple(components), clauses=())).components
    return interpretation.engine().ask(whole(*whole.parameters), whole.parameters)


def _counted(view: View, element: Element, letters: Collection[str] | None) -> f.Formula:
    wanted = f.TRUE if letters is None else any_of(view.holds(letter, element) for letter in letters)
    return all_of([element.exists, wanted])


def _asked(engine: Engine, counts: Iterable[_Count]) -> list[Count]:
    possible = (count for count in counts if count[0] is not f.FALSE)
    return [(engine.ask(formula, [*given, *own]), range(len(given))) for formula, given, own in possible]


def _require_known(interpretation: Interpretation, letters: Iterable[str]) -> None:
    """Raises InputError for a letter that the output lacks. Without a shape, the letters are the unary relations."""
    unary = [clause.name for clause in interpretation.clauses if len(clause.components) == 1]
    known = dict.fromkeys(interpretation.shape.alphabet.ranks if interpretation.shape else unary)
    for letter in letters:
        if letter not in known:
            listed = f"its letters are {', '.join(map(spell, known))}" if 0 < len(known) <= 12 else ""
            raise InputError(f"the output has no letter {spell(letter)}", advice=did_you_mean(letter, known) or listed)
