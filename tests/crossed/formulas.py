"""Random formulas for one kind of input, as the model checker's objects and as text."""

import re

from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from tests.crossed.values import TESTS
from tests.strategies.formulas import FormulaGenerator

x, y, z, here = map(Variable, ["x", "y", "z", "here"])
_TEST = re.compile(rf"\b({'|'.join(TESTS)})\((\w+)\)")


def written(formula):
    return _TEST.sub(lambda match: TESTS[match[1]][0].format(match[2]), str(formula))


def head(name, variables):
    return f"{name}({', '.join(variable.name for variable in variables)})"


def declared(keyword, predicate):
    return f"{keyword} {head(predicate.name, predicate.parameters)} = {written(predicate.body)};"


class Formulas(FormulaGenerator):
    """`samples` are inputs on which a formula should take both values. `made` has the predicates that were called."""

    def __init__(self, random, alphabet, tests, samples):
        super().__init__(random, alphabet, blocks=False)
        self.tests = tests
        self.samples = samples
        self.is_first_order = False

    def atom(self, scope):
        nodes = [variable for variable in scope if not variable.is_set]
        if self.tests and nodes and self.chance(0.5):
            return f.Labelled(self.random.choice(self.tests), self.pick(nodes))
        return super().atom(scope)

    def call(self, scope, depth, room):
        call = super().call(scope, depth, room)
        call.predicate.name = f"aux{self.made.index(call.predicate)}"
        return call

    def named(self, variables, formula):
        """As a predicate, whose values the model checker remembers."""
        self.made.append(f.Predicate(f"aux{len(self.made)}", variables, formula))
        return self.made[-1]

    def declarations(self, text):
        """Those of the predicates that the text needs."""
        lines = []
        for predicate in reversed(self.made):
            if re.search(rf"\b{predicate.name}\b", " ".join([text, *lines])):
                lines.insert(0, declared("pred", predicate))
        return lines

    def about(self, variables, depth=2, room=2):
        """A formula that is seldom constant. `room` is for bound variables: 1 for a node and 2 for a set."""
        attempts = 0
        while True:
            formula = self.formula(list(variables), depth, room)
            text = " ".join([str(formula), *self.declarations(str(formula))])
            if self.is_first_order and re.search(r"[A-Z{]|tc\[", text):
                continue
            attempts += 1
            if attempts == 6 or self._varies(f.Predicate("", variables, formula)):
                return formula

    def _varies(self, predicate):
        seen = set()
        for sample in self.samples:
            for values in sample.tuples(predicate.parameters):
                seen.add(sample.satisfies(predicate, values))
                if len(seen) == 2:
                    return True
        return False

    def mark(self, node):
        """Something that a node has or lacks by itself."""
        letters = self.tests if self.tests and self.chance(0.6) else list(self.alphabet.ranks)
        mark = f.Labelled(self.random.choice(letters), node)
        return ~mark if self.chance(0.25) else mark

    def assumption(self):
        """Half of them forbid a pattern, since that is what lowers a degree."""
        if self.chance(0.5):
            return self.about([], depth=3, room=3)
        link = self.random.choice([f.Atom("<", x, y), f.Atom("<", x, y), f.Atom("before", x, y), f.Atom("=", x, y)])
        return ~f.Exists([x, y], link & self.mark(x) & self.mark(y))

    def wide(self, variables):
        """As in the files that msoc prints: small parts on many variables, under a quantifier that sees them all."""
        bound = [Variable(name) for name in self.random.sample(["s", "t", "S"], self.random.choice([1, 2, 3]))]
        row = self.random.sample([*variables, *bound], len(variables) + len(bound))
        parts = [self.named(row[at : at + 3], self.about(row[at : at + 3], 2, 1)) for at in range(0, len(row) - 1, 2)]
        calls = [part(*part.parameters) | self.link(*self.random.sample(row, 2)) for part in parts]
        return f.Exists(bound, f.And(calls))

    def selection(self, variables):
        """The body of a query. A free set would nearly always make it exponential, so most are tied down."""
        room = max(1, 4 - sum(1 + variable.is_set for variable in variables))
        parts = [self.about(variables, self.random.choice([1, 2, 2, 3]), min(room, 3))]
        nodes = [variable for variable in variables if not variable.is_set]
        parts += [self.mark(node) for node in nodes if self.chance(0.4)]
        if len(nodes) > 1 and self.chance(0.5):
            parts.append(f.Atom("<", *self.random.sample(nodes, 2)))
        for members in (variable for variable in variables if variable.is_set):
            member = f.Atom("in", z, members)
            ties = [
                f.Size(members, "<=", self.random.choice([1, 2])),
                f.Forall([z], f.Iff(member, self.about([*nodes, z], 1, 1))),
                f.Forall([z], member >> (self.mark(z) & self.about([z], 1, 1))),
            ]
            parts += self.random.sample(ties, self.chance(0.8))
        return ~f.And(parts) if self.chance(0.15) else f.And(parts)
