"""The built-in atoms that an output has no relation for, in terms of those that it has."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

from automata.support.budget import step
from interpretations.model import BEFORE
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Term, Variable


class OutputRelation(f.Atom):
    """Says that the relation of this name holds in the output. Only substitution gives it a meaning."""

    def __init__(self, name: str, *nodes: Variable) -> None:
        super().__init__(f"relation {name}", *nodes)
        self.name, self.nodes = name, nodes


def first_order_definitions(rank: int | None) -> dict[str, f.Predicate]:
    """The definitions of built-in atoms by name, for trees of at most this rank, or with None unranked ones."""
    x, y, u, v = map(Variable, "xyuv")
    if rank is None:
        siblings = all_of([f.Atom("child", u, x), f.Atom("child", u, y), OutputRelation(BEFORE, x, y)])
        elder = f.Predicate("elder", [x, y], exists([u], siblings))
        adjacent = elder(x, y) & ~f.Exists([u], elder(x, u) & elder(u, y))
    else:
        places = range(1, rank)
        later = accumulate(list[f.Formula](f.Child(place + 1, u, y) for place in reversed(places)), operator.or_)
        siblings = any_of(f.Child(place, u, x) & rest for place, rest in zip(reversed(places), later, strict=True))
        elder = f.Predicate("elder", [x, y], exists([u], siblings))
        adjacent = exists([u], any_of(f.Child(place, u, x) & f.Child(place + 1, u, y) for place in places))
    left_of = f.Exists([u], f.Atom("<=", u, x) & f.Exists([v], elder(u, v) & f.Atom("<=", v, y)))
    definitions = {
        "root": f.Predicate("is_root", [x], ~f.Exists([y], f.Atom("child", y, x))),
        "next": f.Predicate("is_next", [x, y], adjacent),
        "before": f.Predicate("is_before", [x, y], f.Atom("<", x, y) | left_of),
    }
    if rank is None:
        definitions["leaf"] = f.Predicate("is_leaf", [x], ~f.Exists([y], f.Atom("child", x, y)))
    return definitions


@cache
def unranked_child(index: int) -> f.Predicate:
    """The child of this number, by `child` and `next`."""
    x, y, u = map(Variable, "xyu")
    found = f.Predicate("is_child1", [x, y], f.Atom("child", x, y) & ~f.Exists([u], f.Atom("next", u, y)))
    for place in range(2, index + 1):
        found = f.Predicate(f"is_child{place}", [x, y], f.Exists([u], found(x, u) & f.Atom("next", u, y)))
    return found


def word_definitions() -> dict[str, f.Predicate]:
    """By name, from the order alone."""
    x, y, u = map(Variable, "xyu")
    first = f.Predicate("is_first", [x], ~f.Exists([u], f.Atom("<", u, x)))
    last = f.Predicate("is_last", [x], ~f.Exists([u], f.Atom("<", x, u)))
    between = f.Exists([u], f.Atom("<", x, u) & f.Atom("<", u, y))
    successor = f.Predicate("is_next", [x, y], f.Atom("<", x, y) & ~between)
    return {
        **dict.fromkeys(["first", "root"], first),
        **dict.fromkeys(["last", "leaf"], last),
        **dict.fromkeys(["next", "child"], successor),
        "before": f.Predicate("is_before", [x, y], f.Atom("<", x, y)),
        "<=": f.Predicate("at_most", [x, y], f.Atom("<", x, y) | f.Atom("=", x, y)),
    }


def total_size(subsets: Sequence[Term], size: f.Size) -> f.Formula:
    """What `size` says, of the sum of the sizes of the subsets. Quadratic in its constant."""
    modulus = size.modulus
    if len(subsets) == 1:
        return f.Size(subsets[0], size.comparison, size.bound, modulus)
    values = range(modulus or size.bound + 1)
    # At index n: the subsets so far have n members in all, or that many modulo the modulus.
    totals: list[f.Formula] = [f.TRUE]
    with step("adding up the sizes of sets") as budget:
        for subset in subsets:
            cases: list[list[f.Formula]] = []
            for own in values:
                has_size = f.Size(subset, "=", own, modulus)
                cases += [[] for _ in range(len(cases), min(own + len(totals), len(values)))]
                for earlier, formula in enumerate(totals):
                    budget.poll()
                    if (total := (earlier + own) % modulus if modulus else earlier + own) in values:
                        cases[total].append(all_of([formula, has_size]))
            totals = list(map(any_of, cases))
    # Sizes past the bound are not listed, so the listed ones are those that differ from them.
    past_bound = not modulus and _holds(size, size.bound + 1)
    listed = any_of(formula for total, formula in enumerate(totals) if _holds(size, total) != past_bound)
    return negation(listed) if past_bound else listed


def _holds(size: f.Size, total: int) -> bool:
    sign = "<" if total < size.bound else ">" if total > size.bound else "="
    return sign != "=" if size.comparison == "!=" else sign in size.comparison
