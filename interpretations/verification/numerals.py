"""The output of an MSO transduction as a number, which a weighted automaton computes from the input.

Give each node of the output a digit from 1 up, for its letter, and read the digits in preorder, the lowest first. The
number determines the output, provided that a digit also tells the node's rank, or in an unranked tree whether it has a
child and a next sibling. With a = 1 and b = 2 in base 3, the word abb is 1 + 2 * 3 + 2 * 9.

An element x adds its digit times base^k, where k elements are before it. At dimension 1 those are one set of nodes for
each component. So this is a sum over x, in which each member of these sets weighs the base.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from itertools import product

from interpretations.ancestors import with_ancestor
from interpretations.composition.substitution import Substitution
from interpretations.model import BEFORE, Clause, Interpretation
from interpretations.verification.sums import Summand
from interpretations.view import View, padded
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable

_X, _Y = Variable("x"), Variable("y")


def node_kinds(transduction: Interpretation, by_rank: bool) -> dict[tuple[str, Hashable], f.Formula]:
    """What a digit may stand for: a letter and more, each with its formula on the node x of the output."""
    assert transduction.shape
    letters = transduction.shape.alphabet.ranks
    if by_rank:
        return {(letter, rank): f.Labelled(letter, _X) for letter, rank in letters.items()}
    tests = f.Atom("leaf", _X), f.Exists([_Y], f.Atom("next", _X, _Y))
    return {
        (letter, values): all_of(
            [f.Labelled(letter, _X), *(t if v else ~t for t, v in zip(tests, values, strict=True))]
        )
        for letter, values in product(letters, product([False, True], repeat=2))
    }


def numeral(transduction: Interpretation, digits: Mapping[int, f.Formula], base: int) -> Iterator[Summand]:
    """The sum for a word or a tree, on nonempty inputs. `digits` has the formula on x for each."""
    view = View(_in_preorder(transduction, digits))
    for x in view.elements("x"):
        conditions, weights = [x.exists], {x.variables[0]: 1}
        for z in view.elements("z"):
            # Each set's name, what it holds, and the weight of a member.
            sets = [(f"Z_{z.component.name}", all_of([z.exists, view.holds(BEFORE, z, x)]), base)]
            for digit in digits if z.component is x.component else ():
                is_x = f.Atom("=", *z.variables, *x.variables)
                sets.append((f"D{digit}", all_of([is_x, view.holds(str(digit), z)]), digit))
            for name, is_member, weight in sets:
                if is_member is not f.FALSE and weight > 1:
                    weights[members := view.variable(name, name, True)] = weight
                    conditions.append(f.Forall(z.variables, f.Iff(f.Atom("in", *z.variables, members), is_member)))
        yield Summand(all_of(conditions), weights)


def letter_count(interpretation: Interpretation, letter: str | None) -> Iterator[Summand]:
    """The sum for the number of elements with this letter, at any dimension. None is no letter."""
    view = View(interpretation)
    for x in view.elements("x"):
        if letter is not None and (has_letter := view.holds(letter, x)) is not f.FALSE:
            yield Summand(all_of([x.exists, has_letter]), dict.fromkeys(x.variables, 1))


def _in_preorder(transduction: Interpretation, digits: Mapping[int, f.Formula]) -> Interpretation:
    """The same elements, with the relation `before` and one for each digit."""
    assert transduction.shape
    clauses = [Clause(BEFORE, ("node", "node"), f.Predicate(BEFORE, [_X, _Y], f.Atom("before", _X, _Y)))]
    clauses += (Clause(str(digit), ("node",), f.Predicate("digit", [_X], test)) for digit, test in digits.items())
    nodes = (f.Predicate("node", [_X], f.TRUE),)
    reading = Interpretation("preorder", transduction.shape.alphabet, nodes, tuple(clauses))
    ordered = transduction if transduction.has_order else with_ancestor(transduction, "the comparison")
    return Substitution(padded(ordered)).composed(reading, transduction.engine())
