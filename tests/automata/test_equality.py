"""Equality of weighted automata, against their values on all small trees."""

from functools import cache
from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.equality import smallest_difference
from automata.trees import Tree
from automata.weighted import WeightedAutomaton
from tests.oracles.weighted import value
from tests.strategies.weighted import LETTERS, automata

LARGEST = 4


@cache
def preorders(size, roots=1):
    if not roots or not size:
        return [()] * (not roots and not size)
    return [(letter, *rest) for letter in LETTERS for rest in preorders(size - 1, roots - 1 + letter[1])]


def difference(left, right, uncounted=()):
    return smallest_difference(WeightedAutomaton.from_rules(*left), WeightedAutomaton.from_rules(*right), uncounted)


def disguised(rules, final, random):
    """The same values: a state and its twin share out the runs into it, and act alike from there."""
    state = random.choice([target for _, _, target, _ in rules])

    def both(own):
        return [own, "twin"] if own == state else [own]

    new = []
    for letter, children, target, weight in rules:
        for own in product(*map(both, children)):
            share = random.randint(0, weight) * (target == state)
            new += [(letter, own, target, weight - share), (letter, own, "twin", share)]
    random.shuffle(new)
    return new, {each: weight for own, weight in final.items() for each in both(own)}


@given(automata, st.integers(0, 2**32))
def test_a_disguise_makes_no_difference(automaton, seed):
    assert difference(automaton, disguised(*automaton, Random(seed))) is None


@given(automata, st.integers(0, 2**32))
def test_a_changed_weight_is_found_on_a_smallest_tree(automaton, seed):
    (rules, final), random = automaton, Random(seed)
    changed = random.choice(rules)
    other = [(*rule[:3], rule[3] + (rule is changed)) for rule in rules], final
    found = difference(automaton, disguised(*other, random))
    # A weight matters just if an accepting run takes its transition.
    useful = WeightedAutomaton.from_rules([(str(rule is changed), *rule[1:]) for rule in rules], final).trimmed()
    assert bool(found) == any(rule.letter == "True" for rule in useful.rules())
    if found:
        assert len(found.tree) == found.size
        assert value(*automaton, found.tree) != value(*other, found.tree)
        smaller = (
            Tree.from_preorder(nodes) for size in range(min(found.size, LARGEST + 1)) for nodes in preorders(size)
        )
        assert all(value(*automaton, tree) == value(*other, tree) for tree in smaller)


def test_children_are_not_interchangeable():
    leaves = [("c", (), "c", 1), ("d", (), "d", 1)]
    found = difference(*(([*leaves, ("a", pair, "top", 1)], ["top"]) for pair in ("cd", "dc")))
    assert str(found.tree) in ("a(c, d)", "a(d, c)")


@pytest.mark.parametrize("exponent", [31, 61, 89, 127])
def test_no_mersenne_prime_hides_a_difference(exponent):
    assert difference(([("c", (), 0, 2**exponent)], [0]), ([("c", (), 0, 1)], [0])).size == 1


def test_a_difference_on_a_huge_tree_has_its_size():
    tower = [("c", (), 0, 2), *(("a", (level, level), level + 1, 1) for level in range(100))]
    assert difference((tower, {100: 1}), (tower, {100: 2})) == (2**101 - 1, None)


def test_uncounted_letters_add_nothing_to_the_size():
    rules = [("c", (), 0, 1), ("b", (0,), 3, 1), ("h", (0,), 1, 1), ("h", (1,), 3, 1)]
    assert [str(difference((rules, [3]), ([], []), own).tree) for own in ("", "h")] == ["b(c)", "h(h(c))"]
