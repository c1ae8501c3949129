"""Decides whether every output is the tree, DAG or word that is claimed: each axiom's violations are an MSO query."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations_with_replacement, product

from automata.alphabet import spell
from automata.support.budget import step
from automata.support.errors import DemandError
from interpretations.ancestors import with_ancestor, with_derived_ancestor
from interpretations.model import ANCESTOR, Element, Interpretation, Shape
from interpretations.siblings import sibling_violations
from interpretations.view import View, same
from interpretations.violations import Inspection, ShapeFlaw, Violation
from interpretations.word_order import order_violations
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation


class ShapeCheck(Inspection):
    """Looks for an input whose output lacks the shape. The interpretation must claim one.

    Only the absence of cycles needs `ancestor`. With `allows_cycles`, that axiom and those of `ancestor` are left out.
    """

    def __init__(self, interpretation: Interpretation, allows_cycles: bool = False) -> None:
        shape, engine = interpretation.shape, interpretation.engine()
        assert shape
        if shape.kind == "word":
            view = View(interpretation)
            violations = [*_local(view, shape), *order_violations(view)]
        else:
            view = View(interpretation if allows_cycles else with_ancestor(interpretation, "checking the shape"))
            violations = [
                Violation(negation(view.some("u", lambda _: f.TRUE)), "there is no element"),
                *_local(view, shape),
                *(() if allows_cycles else _order(view) if interpretation.has_ancestor else _cycles(view)),
                *(() if shape.alphabet.is_ranked else sibling_violations(view)),
                *_roots(view, engine),
                *(_sharing(view) if shape.kind == "tree" else ()),
            ]
        with step("checking the shape"):
            super().__init__(engine, violations)


def require_shape(interpretation: Interpretation) -> bool:
    """Raises DemandError if the claim is false. Returns whether all of it was decided.

    What stays open is whether there are cycles, in outputs that grow more than linearly and have no `ancestor`,
    given or derived.
    """
    if not interpretation.shape:
        return True
    refusal = f"the output of {interpretation.name} is not always a {interpretation.shape.kind}"
    has_order = interpretation.has_order or interpretation.is_transduction
    has_order = has_order or with_derived_ancestor(interpretation) is not None
    if flaw := ShapeCheck(interpretation, allows_cycles=not has_order).flaw:
        raise DemandError(refusal, flaw)
    if has_order:
        return True
    from interpretations.minimization.transductions import as_transduction

    try:
        transduction = as_transduction(interpretation)
    except DemandError:
        return False
    if flaw := ShapeCheck(transduction).flaw:
        # Its reason names the elements of the transduction, which the user has never seen.
        raise DemandError(refusal, flaw._replace(reason="the edges have a cycle"))
    return True


def _local(view: View, shape: Shape) -> Iterator[Violation]:
    ranks = shape.alphabet.ranks
    for u in view.elements("u"):
        letters = {letter: formula for letter in ranks if (formula := view.holds(letter, u)) is not f.FALSE}
        earlier: f.Formula = f.FALSE
        for letter, formula in letters.items():
            yield Violation(all_of([formula, earlier]), u, f" has two letters, {spell(letter)} and another")
            earlier = any_of([earlier, formula])
        yield Violation(negation(earlier), u, " has no letter")
        for index, edge in enumerate(view.edges if shape.alphabet.is_ranked else (), 1):
            has_child = view.some("v", partial(view.holds, edge, u))
            for letter, formula in letters.items():
                wrong, how = (negation(has_child), "no") if index <= ranks[letter] else (has_child, "a")
                words = f" has the letter {spell(letter)} of rank {ranks[letter]}, but {how} {edge}"
                yield Violation(all_of([formula, wrong]), u, words)
            for v, w in _pairs(view, partial(_has_clause, view, [edge], u)):
                twice = all_of([view.holds(edge, u, v), view.holds(edge, u, w), negation(same(v, w))])
                yield Violation(twice, "both ", v, " and ", w, f" are {edge} of ", u)


def _cycles(view: View) -> Iterator[Violation]:
    for u, v in product(view.elements("u"), view.elements("v")):
        returns = all_of([view.edge(u, v), view.holds(ANCESTOR, v, u)])
        yield Violation(returns, "the edge from ", u, " to ", v, " lies on a cycle")


def _order(view: View) -> Iterator[Violation]:
    """The violations of four axioms, which together say that `ancestor` is the closure of edges without a cycle.

    By the first two, `ancestor` contains that closure, so the third excludes cycles. The fourth then gives the
    converse inclusion, by induction from the leaves.
    """
    above = partial(view.holds, ANCESTOR)
    for u in view.elements("u"):
        yield Violation(negation(above(u, u)), u, " is not its own ancestor, but ancestor must be reflexive")
    children = {u: [v for v in view.elements("v") if _has_clause(view, view.edges, u, v)] for u in view.elements("u")}
    for u, w in product(view.elements("u"), view.elements("w")):
        below = any_of(exists(v.variables, all_of([v.exists, view.edge(u, v), above(v, w)])) for v in children[u])
        yield Violation(all_of([below, negation(above(u, w))]), u, " is no ancestor of ", w, ", but its child is")
        yield Violation(all_of([view.edge(u, w), above(w, u)]), w, " is both a child and an ancestor of ", u)
        unfounded = all_of([above(u, w), negation(same(u, w)), negation(below)])
        yield Violation(unfounded, u, " is an ancestor of ", w, ", but none of its children is")


def _roots(view: View, engine: Engine) -> Iterator[Violation]:
    for v, w in _pairs(view, lambda v: engine.may_hold(v.exists, view.is_root(v, "u"))):
        both = all_of([view.is_root(v, "u"), view.is_root(w, "u"), negation(same(v, w))])
        yield Violation(both, "there are two roots, ", v, " and ", w)


def _sharing(view: View) -> Iterator[Violation]:
    for u in view.elements("u"):
        for v, w in _pairs(view, partial(_has_clause, view, view.edges, child=u)):
            both = all_of([view.edge(v, u), view.edge(w, u), negation(same(v, w))])
            yield Violation(both, u, " is a child of both ", v, " and ", w)
        for v in view.elements("v"):
            earlier: f.Formula = f.FALSE
            for edge in view.edges:
                yield Violation(all_of([earlier, view.holds(edge, v, u)]), u, " is twice a child of ", v)
                earlier = any_of([earlier, view.holds(edge, v, u)])


def _has_clause(view: View, edges: list[str], parent: Element, child: Element) -> bool:
    return any(view.holds(edge, parent, child) is not f.FALSE for edge in edges)


def _pairs(view: View, is_kept: Callable[[Element], bool]) -> Iterator[tuple[Element, Element]]:
    """Two elements, for each unordered pair of the components that are kept."""
    components = [v.component for v in view.elements("v") if is_kept(v)]
    for left, right in combinations_with_replacement(components, 2):
        yield view.element(left, "v"), view.element(right, "w")


# Pickles of release 0.1.0 know it by this name.
Flaw = ShapeFlaw
