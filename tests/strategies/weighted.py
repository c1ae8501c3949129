"""Weighted automata as (rules, final) on the states 0, 1, 2, ..., and trees for them."""

from random import Random

from hypothesis import strategies as st

from automata.trees import Tree
from automata.weighted import WeightedAutomaton

LETTERS = (("c", 0), ("d", 0), ("b", 1), ("e", 1), ("a", 2), ("b", 2), ("t", 3))
MOST_STATES = 8


def build(rules, final):
    return WeightedAutomaton.from_rules(rules, final, states=range(MOST_STATES))


def _listed(weights):
    return [(*rule, weight) for rule, weight in weights.items()]


@st.composite
def any_automata(draw, most_states=4, weights=(1, 1, 1, 1, 1, 2, 3)):
    state, weight = st.integers(0, draw(st.integers(0, most_states - 1))), st.sampled_from(weights)
    rule = st.sampled_from(LETTERS).flatmap(lambda a: st.tuples(st.just(a[0]), st.tuples(*[state] * a[1]), state))
    rules = {("c", (), 0): 1} | draw(st.dictionaries(rule, weight, min_size=2, max_size=14))
    return _listed(rules), draw(st.dictionaries(state, weight, min_size=1))


def _layered(seed):
    """Uniform automata are nearly all exponential or bounded. These have few cycles, which often run side by side."""
    random = Random(seed)
    count = random.randint(3, MOST_STATES)
    letters = random.sample(LETTERS[2:], random.randint(1, 3))
    base = random.randint(1, min(3, count - 1))
    rules = {("c", (), 0): 1} | {(random.choice("cd"), (), random.randrange(count)): 1 for _ in range(base + 1)}
    rules |= {(random.choice("ccd"), (), state): 1 for state in range(1, base)}

    def add(child, target, sides, weight=1):
        letter, rank = random.choice(letters)
        children = [random.randrange(sides) for _ in range(rank)]
        children[random.choice((0, 0, 0, rank - 1))] = child
        rules[letter, tuple(children), target] = weight

    start = random.randrange(base + 1)
    while start < count:
        cycle = range(start, min(count, start + random.choice((1, 1, 1, 2, 3))))
        for state in cycle:
            for _ in range(random.choice((1, 1, 2))):
                add(state, state + 1 if state + 1 in cycle else start, base)
        start = cycle.stop
    for target in range(1, count):
        for _ in range(random.randint(1, 2)):
            child = random.choice((target - 1, random.randrange(target)))
            add(child, target, random.choice((base, base, target)), random.choice((1, 1, 1, 1, 2)))
    return _listed(rules), {count - 1: 1, random.randrange(count): random.randint(1, 3)}


layered_automata = st.integers(0, 2**32).map(_layered)
automata = st.one_of(layered_automata, layered_automata, any_automata())


@st.composite
def trees(draw, most_nodes, letters=LETTERS):
    nodes, missing = [], 1
    while missing:
        room = most_nodes - len(nodes) - missing
        nodes.append(draw(st.sampled_from([letter for letter in letters if letter[1] <= room])))
        missing += nodes[-1][1] - 1
    return Tree.from_preorder(nodes)


def _combed(seed):
    """States in a row, with loops whose sides are mostly 0 or 1, which accept each tree at most once.

    State 1 accepts only some trees, so that it matters which runs can share one. Few of these grow doubly
    exponentially.
    """
    random = Random(seed)
    rules = dict.fromkeys([("c", (), 0), ("b", (0,), 0), ("a", (0, 0), 0), ("c", (), 1)], 1)
    rules |= dict.fromkeys(random.sample([("b", (1,), 1), ("a", (1, 0), 1), ("a", (1, 1), 1)], random.randint(0, 2)), 1)

    def add(child, target, side):
        pair = random.choice([(child,), (child, side), (child, side), (child, side), (side, child)])
        rules["b" if len(pair) == 1 else "a", pair, target] = 2 if random.random() < 0.02 else 1

    last = random.randint(2, 5)
    for state in range(2, last + 1):
        for _ in range(random.randint(1, 2)):
            add(random.choice((state - 1, random.randrange(state))), state, random.randrange(state))
        for _ in range(random.choice((0, 1, 1, 2, 2, 3))):
            add(state, state, random.choice((0, 0, 0, 1, 1, 1, random.randrange(state))))
        if state > 2 and random.random() < 0.15:
            add(state, state - 1, random.randrange(2))
    return _listed(rules), {last: 1}


combed_automata = st.integers(0, 2**32).map(_combed)
