"""Random queries, and what they select."""

from collections import Counter

from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from tests.crossed import claims
from tests.crossed.formulas import declared, head, x

# The variables, one character each: sentences and queries on sets alone are among them.
HEADS = ("", "x", "x", "xy", "xy", "xy", "X", "X", "xX", "XY")
WIDE_HEADS = ("uvwX", "uvwxX", "puvwxX", "puvwxyX", "uvwxXY", "puvwxXY")


def frozen(value):
    return frozenset(value) if isinstance(value, list) else value


class Query:
    def __init__(self, trial, heads=HEADS):
        self.inputs = inputs = trial.inputs
        self.names = list(trial.random.choice(heads))
        variables = list(map(Variable, self.names))
        body = (inputs.formulas.wide if len(variables) > 3 else inputs.formulas.selection)(variables)
        # So that some verdicts and degrees hang on what is known of the inputs.
        if trial.random.random() < 0.25:
            law = inputs.law(x) if x in variables else f.Forall([x], inputs.law(x))
            body = trial.random.choice([body | law, body & ~law, body | ~law])
        self.predicate = f.Predicate("q", variables, body)
        self.declaration = declared("query", self.predicate)
        self.file = trial.file(inputs.text(self.declaration))

    def as_interpretation(self):
        element, call = (head(name, self.predicate.parameters) for name in "eq")
        return self.inputs.text(self.declaration, f"interpretation i {{ component {element} = {call}; }}")

    def row(self, values):
        return tuple(frozen(values[name]) for name in self.names)

    def holds(self, each, values):
        row = self.row(values)
        nodes = {node for value in row for node in (value if isinstance(value, frozenset) else [value])}
        assert nodes <= set(each.nodes)
        return each.satisfies(self.predicate, row)

    def candidates(self, each):
        return (dict(zip(self.names, row, strict=True)) for row in each.tuples(self.predicate.parameters))

    def results(self, each):
        return each.results(self.predicate)

    def count(self, each, given):
        """Of the results with the given values."""
        free = [variable for variable in self.predicate.parameters if variable.name not in given]
        names = [variable.name for variable in free]
        return sum(self.holds(each, given | dict(zip(names, row, strict=True))) for row in each.tuples(free))

    def most(self, each, given_names):
        """The number of results for the worst values of these variables."""
        places = list(map(self.names.index, given_names))
        return max(Counter(tuple(row[at] for at in places) for row in self.results(each)).values(), default=0)

    def growth(self, file, *flags, way=None):
        """Of a file that should have as many results or elements as this query."""

        def by_msoc(each, given):
            if not given:
                return file.counts([each])[0]
            return self._pinned(given).counts([each])[0]

        return claims.growth(file, self.count, by_msoc, *flags, way=way)

    def _pinned(self, given):
        """The query with these values fixed. A node's number is that of the nodes before it."""

        def at(name, number):
            return f"(exists B. |B| = {number} & forall v. v in B <-> before(v, {name}))"

        parts = [head("q", self.predicate.parameters)]
        for name, value in given.items():
            if isinstance(value, list):
                parts.append(f"(forall u. u in {name} <-> {' | '.join(['false', *(at('u', n) for n in value)])})")
            else:
                parts.append(at(name, value))
        pinned = f"query {head('pinned', self.predicate.parameters)} = {' & '.join(parts)};"
        return self.file.trial.file(self.inputs.text(self.declaration, pinned))
