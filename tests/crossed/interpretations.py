"""Random interpretations of every shape. Each lines up its elements in a row, and builds its output along it."""

from itertools import product
from typing import NamedTuple

from hypothesis import assume

import msoc
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from msoc.logic.walks import used_predicates
from tests.crossed.formulas import head, written, x, z
from tests.crossed.functions import TREE_LETTERS, Function, tree_of
from tests.oracles.interpretations import evaluate, has_shape, unfolding, without_ancestor

_TREES = msoc.Alphabet(TREE_LETTERS)
CLAIMS = {
    None: "",
    "tree": f"to tree {_TREES}",
    "dag": f"to dag {_TREES}",
    "word": "to word g, k",
    "unranked": "to tree unranked",
}
# The variables of the elements in the row, one character each.
HEADS = ("x", "x", "x", "xy", "X", "xX")


class _Clause(NamedTuple):
    name: str
    components: tuple
    predicate: f.Predicate


class _Shape(NamedTuple):
    kind: str
    alphabet: msoc.Alphabet = _TREES


def _variables(names, suffix=""):
    return [Variable(name + suffix) for name in names]


def _equal(left, right):
    return f.And(f.Atom("=", u, v) for u, v in zip(left, right, strict=True))


class Interpretation(Function):
    """If `is_sloppy`, one formula is changed at random, so the claimed shape is likely to be false.

    `change` makes a formula on the row's variables. Where it holds, marked and unmarked items swap their parts.
    """

    def __init__(self, trial, shape, heads=HEADS, is_sloppy=False, inputs=None, change=None):
        super().__init__(trial)
        self.inputs = inputs or trial.inputs
        self.formulas = self.inputs.formulas
        self.claim, self.shape = shape, "tree" if shape == "unranked" else shape
        self.letters = ["g", "k"] if shape in ("word", "unranked", None) else ["f", "g"]
        self.components, self.clauses = [], []
        self.names = self.random.choice(heads)
        self.own, self.other, self.third = (_variables(self.names, suffix) for suffix in ("", "2", "3"))
        self.is_in = self.formulas.named(self.own, self._domain())
        self.is_less = self.formulas.named(self.own + self.other, self._order())
        self.is_marked = self.formulas.named(self.own, self.formulas.about(self.own, 1, 1))
        self._component("item", self.own, self.is_in(*self.own))
        builders = {None: self._structure, "word": self._word, "unranked": self._unranked}
        builders.get(shape, self._spine)()
        if change:
            self._swap_marks(change())
        if is_sloppy:
            self._spoil()
        self.file = trial.file(self.inputs.text(*self._lines()))

    def _domain(self):
        """A set is a prefix of the preorder, so that inclusion orders the sets. Without a shape it may be any."""
        if self.shape is None and len(self.own) < 3 and not self.formulas.is_first_order:
            return self.formulas.selection(self.own)
        nodes = [variable for variable in self.own if not variable.is_set]
        parts = [self.formulas.about(self.own, 1, 1)] * (self.random.random() < 0.8)
        parts += [f.Atom("<=", *nodes)] if len(nodes) == 2 else []
        for members in set(self.own) - set(nodes):
            if nodes:
                parts.append(f.Forall([z], f.Iff(f.Atom("in", z, members), f.Atom("before", z, x))))
            else:
                earlier = f.Atom("before", z, x) & f.Atom("in", x, members)
                parts.append(f.Forall([x, z], earlier >> f.Atom("in", z, members)))
        return f.And(parts)

    def _order(self):
        """Lexicographic, with each variable going up or down."""
        order = f.FALSE
        for u, v in reversed(list(zip(self.own, self.other, strict=True))):
            low, high = self.random.sample([u, v], 2)
            less = f.Atom("sub", low, high) & ~f.Atom("=", u, v) if u.is_set else f.Atom("before", low, high)
            order = less if order is f.FALSE else less | (f.Atom("=", u, v) & order)
        return order

    def _component(self, name, variables, formula):
        self.components.append(f.Predicate(name, variables, formula))

    def _relation(self, name, components, formula):
        """The variables are `own` for the first element and `other` for the second, where these have any."""
        rows = zip(components, [self.own, self.other], strict=False)
        variables = [variable for component, row in rows if component != "end" for variable in row]
        self.clauses.append(_Clause(name, tuple(components), f.Predicate(name, variables, formula)))

    def _end(self):
        """One more element on every real input, though not on every tree."""
        self._component("end", [], f.Forall([x], self.inputs.law(x)))

    def _letters(self, marked, unmarked):
        self._relation(marked, ["item"], self.is_marked(*self.own))
        is_unmarked = ~self.is_marked(*self.own)
        self._relation(unmarked, ["item"], is_unmarked & self.inputs.law(x) if x in self.own else is_unmarked)

    def _structure(self):
        self._letters("g", "k")
        self._relation("edge", ["item", "item"], self.formulas.about(self.own + self.other, 1, 0))
        self._relation("flag", [], self.formulas.about([], 1, 1))
        if self.random.random() < 0.5:
            self._component("end", [], self.formulas.about([], 1, 1))
            self._relation("edge", ["item", "end"], self.formulas.about(self.own, 1, 0))

    def _word(self):
        self._letters("g", "k")
        self._relation("before", ["item", "item"], self.is_less(*self.own, *self.other))

    def _unranked(self):
        """An item hangs below the last marked one before it, and the marked ones below the root."""
        own, other, third = self.own, self.other, self.third
        self._end()
        self._letters("g", "k")
        self._relation("f", ["end"], f.TRUE)
        earlier = self.is_in(*third) & self.is_marked(*third) & self.is_less(*third, *other)
        is_below = self.is_marked(*own) & ~self.is_marked(*other) & self.is_less(*own, *other)
        is_below &= ~f.Exists(third, earlier & self.is_less(*own, *third))
        self._relation("child", ["item", "item"], is_below)
        self._relation("child", ["end", "item"], self.is_marked(*other) | ~f.Exists(third, earlier))
        self._relation("before", ["item", "item"], self.is_less(*own, *other))
        self._relation("ancestor", ["item", "item"], is_below | _equal(own, other))
        self._relation("ancestor", ["end", "item"], f.TRUE)
        self._relation("ancestor", ["end", "end"], f.TRUE)

    def _spine(self):
        """The row is a branch. A marked item has a second child: a leaf of its own, or in a DAG a shared node."""
        own, other, third = self.own, self.other, self.third
        self._end()
        self._letters("f", "g")
        self._relation("e", ["end"], f.TRUE)
        later = self.is_in(*third) & self.is_less(*own, *third)
        is_next = self.is_less(*own, *other) & ~f.Exists(third, later & self.is_less(*third, *other))
        is_last, is_marked = ~f.Exists(third, later), self.is_marked(*own)
        self._relation("child1", ["item", "item"], is_next)
        self._relation("child1", ["item", "end"], is_last)
        if self.shape == "tree":
            self._component("tooth", own, self.is_in(*own) & is_marked)
            self._relation("k", ["tooth"], f.TRUE)
            self._relation("child2", ["item", "tooth"], _equal(own, other))
        elif self.random.random() < 0.5:
            self._relation("child2", ["item", "end"], is_marked)
        else:
            self._relation("child2", ["item", "item"], is_marked & is_next)
            self._relation("child2", ["item", "end"], is_marked & is_last)
        # An MSO transduction may leave it to msoc to derive the ancestors.
        if self.names != "x" or self.random.random() < 0.6:
            is_above = self.is_less(*own, *other) | _equal(own, other)
            above = {("item", "item"): is_above, ("item", "end"): f.TRUE, ("end", "end"): f.TRUE}
            if self.shape == "tree":
                above |= {("item", "tooth"): is_above, ("tooth", "tooth"): _equal(own, other)}
            for components, formula in above.items():
                self._relation("ancestor", components, formula)

    def _swap_marks(self, formula):
        """A predicate may call only earlier ones, so that of the marks moves to the end."""
        assume(self.is_marked not in used_predicates(formula))
        self.is_marked.body = ~f.Iff(self.is_marked.body, formula)
        made = self.formulas.made
        made.append(made.pop(made.index(self.is_marked)))

    def _spoil(self):
        predicate = self.random.choice(self.components[1:] + [clause.predicate for clause in self.clauses])
        change = self.formulas.about(predicate.parameters, 1, 1)
        predicate.body = self.random.choice([f.And, f.And, f.Or])([predicate.body, change])

    def _lines(self):
        yield f"interpretation i {CLAIMS[self.claim]} {{"
        for each in self.components:
            yield f"  component {head(each.name, each.parameters)} = {written(each.body)};"
        for name, components, predicate in self.clauses:
            rows = zip(components, [self.own, self.other], strict=False)
            elements = ", ".join(head(component, row * (component != "end")) for component, row in rows)
            yield f"  relation {name}({elements}) = {written(predicate.body)};"
        yield "}"

    def _output(self, each):
        structure = evaluate(self, each.tree, each)
        if self.shape is None:
            return structure
        if self.claim in ("word", "unranked"):
            return _word_of(structure) if self.claim == "word" else _unranked_tree_of(structure)
        if not has_shape(structure, _Shape(self.shape)):
            return None
        return unfolding(structure, _Shape("tree")) if self.shape == "tree" else without_ancestor(structure)

    def unfolded(self, each):
        """The output as the next stage of a composition reads it."""
        return unfolding(self.output(each), _Shape("dag")) if self.shape == "dag" else self.output(each)

    def quantity(self, each, measure, letters):
        if (measure, letters) == ("size", None):
            return sum(len(each.results(component)) for component in self.components)
        return super().quantity(each, measure, letters)


def _labels(structure):
    """By element, or None unless each has exactly one."""
    rows = sorted((*row, name) for name, rows in structure.relations.items() for row in rows if len(row) == 1)
    return [name for _, name in rows] if [at for at, _ in rows] == list(range(len(structure.elements))) else None


def _in_order(elements, before):
    """None unless `before` is a strict linear order on them."""
    row = sorted(elements, key=lambda v: sum((u, v) in before for u in elements))
    return row if all(((u, v) in before) == (i < j) for (i, u), (j, v) in product(enumerate(row), repeat=2)) else None


def _word_of(structure):
    labels, row = _labels(structure), _in_order(range(len(structure.elements)), structure.relations["before"])
    return None if labels is None or row is None else "".join(labels[element] for element in row)


def _unranked_tree_of(structure):
    labels, edges, elements = _labels(structure), structure.relations["child"], range(len(structure.elements))
    roots = set(elements) - {child for _, child in edges}
    children = [_in_order([v for u, v in edges if u == at], structure.relations["before"]) for at in elements]
    if labels is None or None in children or len(roots) != 1 or len(edges) != len(elements) - 1:
        return None
    ancestors = set()

    def nested(path):
        ancestors.update((above, path[-1]) for above in path)
        return (labels[path[-1]], *(nested([*path, child]) for child in children[path[-1]]))

    tree = tree_of(nested([*roots]))
    return tree if len(tree) == len(elements) and ancestors == structure.relations["ancestor"] else None
