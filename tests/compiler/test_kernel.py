"""The kernel's projection on arbitrary automata, against sets of runs. Formulas reach few of these shapes."""

from itertools import product
from random import Random

import pytest

from _msoc_kernel import dfa as kernel
from automata.guards import ALWAYS, Guards, bit
from automata.support.budget import step
from tests.strategies.tuning import NO_SHORTCUT, SUBSETS

# The state that missing rules lead to.
SINK = None
BITS = (False, True)


def random_moves(random, is_word):
    """From (left, right, kept bit, projected bit) to a state. Often one state absorbs, and often no rule is missing."""
    states, density = range(random.randint(1, 4)), random.choice([0.6, 0.9, 1])
    absorbing, cells = random.choice([None, states[-1]]), random.choice([0.7, 1])
    return {
        (left, right, *label): absorbing if absorbing in (left, right) else random.choice(states)
        for left, right in product(states, [0] if is_word else states)
        if absorbing in (left, right) or random.random() < cells
        for label in product(BITS, BITS)
        if absorbing in (left, right) or random.random() < density
    }


def random_tree(random, is_word, depth):
    """None, or a node's bit and its two children."""
    if depth < 4 and (depth == 0 or random.random() < 0.3):
        return None
    right = None if is_word else random_tree(random, is_word, depth - 1)
    return random.random() < 0.5, random_tree(random, is_word, depth - 1), right


def accepts(dfa, tree):
    nodes, states, starts, cells, _, _, nil = dfa.tables()

    def state_of(tree):
        if tree is None:
            return nil
        marked, left, right = tree
        row, column = states[3 * state_of(left)], states[3 * state_of(right) + 1]
        edge = next((cells[2 * at + 1] for at in range(starts[row], starts[row + 1]) if cells[2 * at] == column), 1)
        return (edge if edge & 1 else nodes[edge // 2 * 3 + 1 + marked]) // 2

    return bool(states[3 * state_of(tree) + 2])


def root_states(moves, is_word, padded, tree):
    """Under all choices of the projected bit, and of the padding."""

    def after(lefts, rights, marked):
        return {moves.get(key, SINK) for key in product(lefts, [0] if is_word else rights, [marked], BITS)}

    def with_padding(states):
        while not (more := after(states, states, False)) <= states:
            states = states | more
        return states

    def below(tree):
        return absent if tree is None else after(below(tree[1]), below(tree[2]), tree[0])

    absent = with_padding({0}) if padded and not is_word else {0}
    return with_padding(below(tree)) if padded and is_word else below(tree)


@pytest.mark.parametrize("is_word", BITS, ids=["trees", "words"])
@pytest.mark.parametrize("padded", BITS, ids=["finite", "padded"])
def test_projection_agrees_with_sets_of_runs(is_word, padded):
    for seed in range(300):
        random, guards = Random(seed), Guards(2)
        moves, final = random_moves(random, is_word), random.sample(range(4), 2)
        rules = [(left, right, guards.spells(0, label), target) for (left, right, *label), target in moves.items()]
        trees = [None, *(random_tree(random, is_word, 4) for _ in range(8))]
        roots = [root_states(moves, is_word, padded, tree) for tree in trees]
        with step("testing") as budget:
            dfa = kernel.build(budget, 2, guards.gates, rules, final, is_word)
            for negated, options in product(BITS, SUBSETS.values()):
                projected = kernel.project(budget, dfa, negated, [0, kernel.NONE], 1, padded, kernel.Options(options))
                expected = [any((state in final) != negated for state in states) for states in roots]
                assert [accepts(projected, tree) for tree in trees] == expected, seed


@pytest.mark.parametrize("is_word", BITS, ids=["paths", "words"])
def test_signatures_give_a_minimal_automaton(is_word):
    """There the kernel may leave out minimization."""
    for seed in range(1500):
        random, guards = Random(seed), Guards(2)
        rules = [
            (state, 0, guards.spells(0, label), random.randrange(seed % 3 > 0, 5))
            for state, label in product(range(5), product(BITS, BITS))
            if random.random() < (1, 0.8)[seed % 2]
        ]
        with step("testing") as budget:
            dfa = kernel.build(budget, 2, guards.gates, rules, random.sample(range(5), 1 + seed % 4), is_word)
            for negated, padded in product(BITS, BITS):
                signed, plain = (
                    kernel.project(budget, dfa, negated, [0, kernel.NONE], 1, padded, kernel.Options(SUBSETS[name]))
                    for name in ("signatures", "lists")
                )
                assert (signed.size, signed.sink_accepts) == (plain.size, plain.sink_accepts), seed


@pytest.mark.parametrize("is_word", BITS)
def test_an_absorbing_state_becomes_the_sink(is_word):
    guards = Guards(1)
    rules = [(0, 0, guards.negate(bit(0)), 0), (0, 0, bit(0), 1), (1, 0, ALWAYS, 1)]
    rules += [] if is_word else [(0, 1, ALWAYS, 1), (1, 1, ALWAYS, 1)]
    with step("testing") as budget:
        some_mark = kernel.build(budget, 1, guards.gates, rules, [1], is_word)
    assert (some_mark.state_count, some_mark.sink_accepts) == (2, True)


def test_a_comparison_that_is_cut_short_prunes_nothing():
    """The first mark picks one of two cycles. Only once in 100 * 101 steps does the first accept and the second not."""
    no_steps = SUBSETS["antichains"]._replace(simulation_steps=1)
    guards, first, second = Guards(1), range(1, 101), range(101, 202)
    rules = [(0, 0, bit(0), first[0]), (0, 0, guards.negate(bit(0)), second[0])]
    rules += [(cycle[at - 1], 0, ALWAYS, cycle[at]) for cycle in (first, second) for at in range(len(cycle))]
    with step("testing") as budget:
        dfa = kernel.build(budget, 1, guards.gates, rules, [first[-1], *second[:-1]], True)
        hasty, patient = (
            kernel.project(budget, dfa, False, [kernel.NONE], 0, False, kernel.Options(options))
            for options in (no_steps, NO_SHORTCUT)
        )
    assert hasty.state_count == patient.state_count > 100 * 101
