"""Random queries that use the whole language, yet are cheap for the model checker on trees of up to six nodes."""

from itertools import product

from hypothesis import strategies as st

from msoc.logic import formulas as f
from msoc.logic.terms import SetLiteral, SetOperation, Variable
from tests.oracles.model_checker import Model
from tests.strategies.trees import all_trees, labels_of

# Few names, so that inner bindings often shadow outer ones.
NODES = [Variable(name) for name in "xyz"]
SETS = [Variable(name) for name in "XY"]
_ATTEMPTS = 8


def _cost(variables):
    """On a small tree, trying all sets costs about as much as trying all pairs of nodes."""
    return sum(2 if variable.is_set else 1 for variable in variables)


@st.composite
def queries(draw, alphabet, parameters=None, *, depth=3, cost=5, blocks=True):
    """Predicates named q, over `parameters` if given.

    Along any branch the variables, parameters included, cost at most `cost`: 1 for a node and 2 for a set.
    """
    # Hypothesis's own choices lean to the first option, which makes most formulas constant.
    generator = FormulaGenerator(draw(st.randoms(use_true_random=True)), alphabet, blocks and alphabet.is_ranked)
    depth = depth - draw(st.sampled_from([min(depth, 2), 0, 0, 0, min(depth, 1)]))
    if parameters is None:
        parameters = generator.parameters(min(cost, 4))
    for _ in range(_ATTEMPTS):
        query = generator.predicate("q", parameters, depth, cost - _cost(parameters))
        if _varies(query, alphabet):
            break
    return query


def _varies(query, alphabet):
    seen = set()
    sample = all_trees(alphabet, 4)
    for tree in sample[:: 1 + len(sample) // 10]:
        model = Model(tree)
        for values in model.tuples(query.parameters):
            seen.add(model.satisfies(query, values))
            if len(seen) == 2:
                return True
    return False


class FormulaGenerator:
    """`scope` lists the visible variables, innermost last. `room` is the cost that may still be bound."""

    def __init__(self, random, alphabet, blocks):
        self.random = random
        self.alphabet = alphabet
        self.blocks = blocks
        self.made = []

    def chance(self, probability):
        return self.random.random() < probability

    def parameters(self, room):
        chosen = self.random.sample(NODES + SETS, self.random.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 3]))
        while _cost(chosen) > room:
            chosen.pop()
        return chosen

    def predicate(self, name, parameters, depth, room):
        if self.blocks and self.chance(0.05 if name == "q" else 0.3):
            return f.Predicate(name, parameters, self.block(parameters))
        return f.Predicate(name, parameters, self.formula(list(parameters), depth, room))

    def formula(self, scope, depth, room):
        nodes = [variable for variable in scope if not variable.is_set]
        kinds = ["atom"] + ["not", "junction", "junction", "junction", "arrow", "call"] * (depth > 0)
        if room > 0 and depth > 0:
            kinds += ["quantifier"] * (4 if nodes else 10) + ["closure"] * (room > 1 and bool(nodes))
        if room > 0 and not scope:
            kinds = ["quantifier"] * 4 + [kind for kind in kinds if kind in ("junction", "arrow", "call")]

        def part():
            return self.formula(scope, depth - 1, room)

        match self.random.choice(kinds):
            case "not":
                return f.Not(part())
            case "junction":
                count = self.random.choices([0, 1, 2, 3], [1, 1, 20, 6])[0]
                return self.random.choice([f.And, f.Or])([part() for _ in range(count)])
            case "arrow":
                left = part()
                # One object in two places: formulas are DAGs.
                right = f.Or([part(), f.Not(left)]) if self.chance(0.15) else part()
                return self.random.choice([f.Implies, f.Iff])(left, right)
            case "quantifier":
                return self.quantifier(scope, depth, room)
            case "closure":
                source, target = self.random.sample(NODES, 2)
                step = self.random.choice([f.And, f.And, f.Or])(
                    [self.link(source, target), self.formula([*scope, source, target], depth - 2, room - 2)]
                )
                return f.Closure(source, target, step, *self.pair(nodes), self.chance(0.5))
            case "call":
                return self.call(scope, depth, room)
        return self.atom(scope)

    def quantifier(self, scope, depth, room):
        pool = NODES + SETS * (room > 1 and self.chance(0.6))
        if self.chance(0.8):
            pool = [variable for variable in pool if variable not in scope] or pool
        bound = self.random.sample(pool, 2 if len(pool) > 1 and self.chance(0.2) else 1)
        if _cost(bound) > room:
            bound.pop()
        outer = [variable for variable in scope if variable not in bound]
        body = self.formula(outer + bound, depth - 1, room - _cost(bound))
        existential = self.chance(0.5)
        # A quantifier that is tied to an outer variable is seldom constant.
        if outer and self.chance(0.7):
            link = self.link(*self.random.sample([bound[0], self.random.choice(outer)], 2))
            body = f.And([link, body]) if existential else f.Implies(link, body)
        return (f.Exists if existential else f.Forall)(bound, body)

    def call(self, scope, depth, room):
        nodes = [variable for variable in scope if not variable.is_set]
        known = [p for p in self.made if nodes or all(parameter.is_set for parameter in p.parameters)]
        if known and self.chance(0.5):
            predicate = self.random.choice(known)
        else:
            parameters = [variable for variable in self.parameters(3) if nodes or variable.is_set]
            predicate = self.predicate("p", parameters, depth - 1, min(room, 2))
            predicate.name = f"p{len(self.made)}"
            self.made.append(predicate)
        return predicate(*(self.set_term(scope) if v.is_set else self.pick(nodes) for v in predicate.parameters))

    def pick(self, variables):
        return variables[-1] if self.chance(0.4) else self.random.choice(variables)

    def pair(self, variables):
        first = self.pick(variables)
        others = [variable for variable in variables if variable != first]
        return self.random.sample([first, self.pick(others if others and self.chance(0.9) else variables)], 2)

    def set_term(self, scope, depth=2):
        sets = [variable for variable in scope if variable.is_set]
        nodes = [variable for variable in scope if not variable.is_set]
        if depth and self.chance(0.25):
            operator = self.random.choice(["union", "inter", "minus"])
            return SetOperation(operator, self.set_term(scope, depth - 1), self.set_term(scope, depth - 1))
        if sets and self.chance(0.85):
            return self.pick(sets)
        return SetLiteral(tuple(self.pick(nodes) for _ in range(self.random.choice([0, 1, 1, 2, 2]) if nodes else 0)))

    def link(self, left, right):
        """An atom on two variables or terms of any kinds."""
        if left.is_set and right.is_set:
            return f.Atom(self.random.choice(["sub", "sub", "="]), left, right)
        if left.is_set or right.is_set:
            return f.Atom("in", *sorted([left, right], key=lambda term: term.is_set))
        if self.chance(0.25):
            return f.Child(self.random.choice([1, 1, 1, 2, 2, 3]), left, right)
        return f.Atom(self.random.choice(["=", "<=", "<", "child", "before", "next"]), left, right)

    def atom(self, scope):
        if not scope or self.chance(0.02):
            return self.random.choice([f.TRUE, f.FALSE])
        first, second = self.pair(scope)
        if self.chance(0.6 if first != second else 0.1):
            terms = [self.set_term(scope) if self.chance(0.3 if v.is_set else 0.08) else v for v in (first, second)]
            return self.link(*terms)
        if first.is_set or self.chance(0.08):
            if self.chance(0.25):
                return f.Atom("empty", self.set_term(scope))
            modulus = self.random.choice([None, None, None, 1, 2, 2, 3])
            comparison = self.random.choice(["=", "!=", "<", "<=", ">", ">="])
            return f.Size(self.set_term(scope), comparison, self.random.choice([0, 1, 1, 2, 3]), modulus)
        if self.chance(0.3):
            return f.Atom(self.random.choice(["root", "leaf"]), first)
        return f.Labelled(self.random.choice(labels_of(self.alphabet)), first)

    def guard(self, parameters, earlier, depth=2):
        if not parameters or self.chance(0.2):
            return f.TRUE
        if earlier and self.chance(0.3):
            return self.random.choice(earlier)
        if not depth or self.chance(0.5):
            marked = f.Marked(self.random.choice(parameters))
            return f.Not(marked) if self.chance(0.6) else marked
        left, right = (self.guard(parameters, earlier, depth - 1) for _ in range(2))
        earlier.append(
            self.random.choice([left & right, left & right, left | right, left >> right, f.Iff(left, right)])
        )
        return earlier[-1]

    def block(self, parameters):
        states = ["s0", "s1", "s2"][: self.random.choice([1, 2, 2, 2, 3])]
        ranks = self.alphabet.ranks
        rules, guards = [], []
        # By length, the names that may end a row of children.
        tails = {1: states}
        for length in range(2, max(ranks.values()) + 1):
            tails[length] = [f"t{length}_{index}" for index in range(2)]
            for tail in tails[length]:
                rules += [f.Rule((), row, f.TRUE, tail) for row in self.rows(length, length - 1, tails)]
        for rank in sorted(set(ranks.values())):
            letters = [letter for letter in ranks if ranks[letter] == rank]
            for _ in range(2 if rank else 3):
                for row in self.rows(rank, rank, tails):
                    chosen = tuple(self.random.sample(letters, self.random.randint(1, len(letters))))
                    rules.append(f.Rule(chosen, row, self.guard(parameters, guards), self.random.choice(states)))
        # A state that no rule reaches would be refused as a slip of the pen.
        leaf = min(ranks, key=ranks.get)
        for state in sorted(set(states) - {rule.target for rule in rules}):
            rules.append(f.Rule((leaf,), (), self.guard(parameters, guards), state))
        return f.AutomatonBlock(tuple(rules), tuple(self.random.sample(states, 1 + len(states) // 3)))

    def rows(self, length, longest_tail, tails):
        """Some ways to write `length` children: up to two states, then one state or a tail."""
        if not length:
            return [()]
        last = self.random.randint(max(1, length - 2), longest_tail)
        rows = list(product(*[tails[1]] * (length - last), tails[last]))
        return self.random.sample(rows, min(len(rows), self.random.randint(2, 5)))
