"""The automata are the minimal ones, and each written form of them means the same."""

from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from _msoc_kernel import dfa as kernel
from automata.alphabet import Alphabet
from automata.counting import Counting
from automata.guards import Guards
from automata.structures import trees_over
from automata.support.budget import step
from automata.support.source import Source
from automata.tables import Tables
from automata.trees import Tree
from msoc.compiler.compiler import Compiler
from msoc.files.mso.module import read_mso
from msoc.files.mso.writer import write_mso
from msoc.files.timbuk import read_timbuk
from msoc.files.timbuk.compiled import write_spelled_out
from msoc.logic.decompile import decompile
from msoc.logic.formulas import Iff, Recognized
from tests.oracles.model_checker import Model
from tests.strategies.formulas import queries
from tests.strategies.trees import trees

ALPHABETS = [Alphabet({"a": 2, "b": 1, "c": 0}), Alphabet({"t": 3, "b": 1, "c": 0})]


def compiled(alphabet, query):
    return Compiler(trees_over(alphabet)).automaton(query(*query.parameters), query.parameters)


def naive_class_count(automaton):
    """Moore's refinement on the plain list of rules. A missing rule leads to the dead state."""
    rules = list(automaton.rules())
    block = {state: state in automaton.final for state in range(len(automaton.states))}
    while True:
        seen = {state: set() for state in block}
        for letter, children, target, _ in rules:
            for place, child in enumerate(children):
                seen[child].add((letter, children[:place], children[place + 1 :], block[target]))
        numbers = {}
        finer = {q: numbers.setdefault((block[q], frozenset(seen[q])), len(numbers)) for q in block}
        if len(numbers) == len(set(block.values())):
            return len(numbers)
        block = finer


@pytest.mark.parametrize("alphabet", ALPHABETS, ids=str)
@given(data=st.data())
def test_timbuk_output_is_the_minimal_automaton_of_the_query(alphabet, data):
    query = data.draw(queries(alphabet, cost=4, depth=2))
    automaton = compiled(alphabet, query)
    plain = read_timbuk(Source(write_spelled_out(automaton, "q"))).automaton
    rules = list(plain.rules())
    assert len({rule[:2] for rule in rules}) == len(rules)
    assert len(plain.trimmed().states) == naive_class_count(plain) == len(Tables(automaton).states)

    tree = data.draw(trees(alphabet, 4))
    model = Model(tree)
    for values in model.tuples(query.parameters):
        bits = ["".join("01"[n in v if isinstance(v, frozenset) else n == v] for v in values) for n in range(len(tree))]
        nodes = [(f"{a}_{b}" if b else a, arity) for (a, arity), b in zip(tree.preorder(), bits, strict=True)]
        assert plain.value(Tree.from_preorder(nodes)) == model.satisfies(query, values)


@pytest.mark.parametrize("alphabet", [*ALPHABETS, Alphabet({"f": 5, "t": 3, "c": 0})], ids=str)
@given(data=st.data())
def test_blocks_parse_back_to_the_same_query(alphabet, data):
    query = data.draw(queries(alphabet))
    automaton = compiled(alphabet, query)
    again = read_mso(Source(write_mso(alphabet, [decompile(automaton, "again")]))).subject().value
    differ = ~Iff(again(*query.parameters), Recognized(automaton, query.parameters))
    assert Compiler(trees_over(alphabet)).example(differ, query.parameters) is None


@given(query=queries(ALPHABETS[0]), tree=trees(ALPHABETS[0], 12), hash_bits=st.integers(0, 3))
def test_colliding_hashes_merge_nothing(query, tree, hash_bits):
    automaton = compiled(ALPHABETS[0], query)
    expected = automaton.dfa.state_count, Counting(automaton).count(tree)
    with step("testing") as budget:
        automaton.dfa = kernel.with_rejecting_sink(budget, kernel.minimize(budget, automaton.dfa, 32, hash_bits), False)
    assert (automaton.dfa.state_count, Counting(automaton).count(tree)) == expected


@pytest.mark.parametrize("is_word", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_long_chains_lose_their_twins(seed, is_word):
    """A cycle needs more rounds than Moore's method is given. Each state comes in copies that act alike."""
    random, length, guards = Random(seed), 150, Guards(2)
    labels = [guards.spells(0, bits) for bits in product((False, True), repeat=2)]
    moves = {(q, 0, labels[0]): q % length + 1 for q in range(length + 1)}
    for label in labels[1 : 1 + seed % 4]:
        right, jump = 0 if is_word else random.randrange(length), random.randrange(2)
        moves |= {(q, right, label): (q + jump - 1) % length + 1 for q in range(1, length + 1)}
    if seed >= 10 and not is_word:
        moves = {(right, left, label): target for (left, right, label), target in moves.items()}

    def built(copies):
        def twins(state):
            return [state + copy * length for copy in range(copies if state else 1)]

        rules = [
            (*children, label, random.choice(twins(target)))
            for (left, right, label), target in moves.items()
            for children in product(twins(left), twins(right))
        ]
        return kernel.build(budget, 2, guards.gates, rules, twins(length), is_word)

    with step("testing") as budget:
        plain, twinned = built(1), built(3)
        assert length < plain.state_count == twinned.state_count <= length + 2
        assert kernel.minimize(budget, twinned, 32, 2).state_count == plain.state_count
        agree = kernel.equate(budget, plain, False, [0, 1], twinned, False, [0, 1], 2)
    assert (agree.is_constant, agree.sink_accepts) == (True, True)


def test_damaged_tables_are_refused():
    query = read_mso(Source("alphabet a:2, c:0; query q(x, y) = x < y;")).subject().value
    tables = compiled(Alphabet({"a": 2, "c": 0}), query).dfa.tables()
    for table, place in product(range(4), (0, 1, -2)):
        damaged = [part[:] if index < 4 else part for index, part in enumerate(tables)]
        damaged[table][place] = 10**6
        with pytest.raises(ValueError, match="not a valid automaton"):
            kernel.Dfa.__new__(kernel.Dfa).__setstate__(tuple(damaged))
