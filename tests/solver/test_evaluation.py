"""Counting and listing without the whole automaton, against the model checker and against that automaton."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msoc
from automata.counting import Counting
from automata.results import results_of
from automata.structures import trees_over
from automata.support.options import Options
from automata.trees import Tree
from benchmarks.pattern_families import fields, query
from msoc.compiler.compiler import Compiler
from msoc.solver.parts import Parts
from msoc.solver.solver import Solver
from tests.compiler.test_against_model_checker import ALPHABETS, frozen
from tests.oracles.model_checker import results
from tests.strategies.formulas import queries
from tests.strategies.trees import trees
from tests.strategies.tuning import AROUND_THE_AUTOMATON, tune

each_alphabet = pytest.mark.parametrize("alphabet", ALPHABETS.values(), ids=ALPHABETS)


def solver_of(alphabet, query, options=AROUND_THE_AUTOMATON):
    parts = Parts(Compiler(trees_over(alphabet), options))
    return Solver(lambda: parts, query(*query.parameters), query.parameters, options)


@each_alphabet
@given(data=st.data())
def test_against_the_model_checker(alphabet, data):
    query = data.draw(queries(alphabet))
    solver = solver_of(alphabet, query)
    for tree in data.draw(st.lists(trees(alphabet), min_size=3, max_size=3)):
        expected, listed = results(query, tree), list(map(frozen, solver.results(tree).tuples()))
        assert set(listed) == set(expected)
        assert len(listed) == len(expected) == solver.count(tree)
    assert solver.compiled is None


@each_alphabet
@given(data=st.data())
def test_against_the_whole_automaton_on_larger_trees(alphabet, data):
    query, tree = data.draw(queries(alphabet, depth=4, cost=7)), data.draw(trees(alphabet, 30))
    automaton, found = solver_of(alphabet, query).automaton(), solver_of(alphabet, query).results(tree)
    assert found.number() == Counting(automaton).count(tree)
    # Both are minimal for the tree.
    assert found.automaton.states == results_of(automaton, tree).automaton.states <= automaton.dfa.state_count + 1


@pytest.mark.parametrize("connective", ["|", "<->", "& !", "->"])
@pytest.mark.parametrize(
    "sides", [("a(x)", "b(y)"), ("x < y", "child(y, z)"), ("a(x)", "z < y"), ("!root(y)", "x < y")]
)
def test_operands_with_different_node_variables(connective, sides):
    query = msoc.parse(f"alphabet unranked; query q(x, y, z) = {sides[0]} {connective}({sides[1]});")._predicate
    tree = msoc.tree("a(b(a, c), b)")
    assert solver_of(ALPHABETS["unranked"], query).count(tree) == len(results(query, tree))


def random_document(seed, size, labels, depth):
    """The tree, and the parent of each node."""
    chance, parents, path = random.Random(seed), [None], [0]
    for node in range(1, size):
        del path[max(1, len(path) - chance.choice([0, 0, 1, 1, 2, len(path) // depth * 3])) :]
        parents.append(path[-1])
        path.append(node)
    nodes = [(f"t{chance.randrange(labels)}", parents.count(node)) for node in range(size)]
    return Tree.from_preorder(nodes), parents


def ancestors(parents, node):
    return [] if parents[node] is None else [parents[node], *ancestors(parents, parents[node])]


def test_many_conditions_below_above_and_between():
    tree, parents = random_document(1, 500, 16, 80)
    above = [ancestors(parents, node) for node in range(len(tree))]
    wanted = {f"t{i}" for i in range(16)}

    def has_all(nodes):
        return wanted <= set(map(tree.label, nodes))

    def listed(variables, condition):
        body = " & ".join(f"(exists z. {condition} & t{i}(z))" for i in range(16))
        query = msoc.parse(f"alphabet unranked; query q({variables}) = {body};")
        found = sorted(tuple(result.values()) for result in query.run(tree))
        assert 0 < query.count(tree) == len(found)
        assert query._question.compiled is None
        return found

    nodes = range(len(tree))
    assert listed("x", "x < z") == [(x,) for x in nodes if has_all(z for z in nodes if x in above[z])]
    assert listed("x", "z < x") == [(x,) for x in nodes if has_all(above[x])]
    between = [(x, y) for y in nodes for place, x in enumerate(above[y]) if has_all(above[y][:place])]
    assert listed("x, y", "x < z & z < y") == sorted(between)


def test_many_conditions_on_a_set():
    body = " & ".join(f"(exists z. z in X & t{i}(z))" for i in range(30))
    tree = "r(" + ", ".join(f"t{i}(t{i}, t{i})" for i in range(30)) + ")"
    assert msoc.parse(f"alphabet unranked; query q(X) = {body};").count(tree) == 2 * 7**30
    assert msoc.parse(f"alphabet unranked; query q(X) = !({body});").count(tree) == 2 * (8**30 - 7**30)


def test_conjuncts_are_grouped_on_a_large_tree():
    body = " & ".join(f"(exists z. child(x, z) & t{i}(z))" for i in range(24))
    records = ["r(" + ", ".join(f"t{i}" for i in range(24) if i != missing) + ")" for missing in range(30)]
    query = msoc.parse(f"alphabet unranked; query q(x) = {body};")
    assert query.count(f"all({', '.join(records * 100)})") == 600
    assert query._question.compiled is None


def test_an_interpretation_with_many_conditions():
    body = " & ".join(f"(exists z. child(x, z) & t{i}(z))" for i in range(24))
    source = f"alphabet unranked; interpretation i {{ component p(x) = {body}; relation e(p(x), p(y)) = x < y; }}"
    fields = ", ".join(f"t{i}" for i in range(24))
    tree = f"r({fields}, r({fields}), r(t0))"
    assert msoc.parse(source).count(tree) == 2
    assert msoc.parse(source).run(tree).relations == {"e": [(0, 1)]}


def test_many_small_trees_pay_for_the_whole_automaton_at_last():
    body = " & ".join(f"(exists z. x < z & t{i}(z))" for i in range(8))
    query = msoc.parse(f"alphabet unranked; query q(x) = {body};")
    tree = msoc.tree("r(" + ", ".join(f"t{i}" for i in range(8)) + ")")
    assert query.count(tree) == 1
    assert query._question.compiled is None
    while query._question.compiled is None:
        assert query.count(tree) == 1
    assert query.count(tree) == 1


def test_many_small_trees_do_not_buy_ever_more_of_the_whole_automaton(monkeypatch):
    monkeypatch.setattr("msoc.solver.solver._WORK_PER_PASS", 100_000)
    subject = msoc.parse(query("x", fields("x", 24)))
    tune(subject, options := Options(bounds_work=1_000_000))
    assert sum(subject.count("r(a)") for _ in range(30)) == 0
    solver = subject._question._on_all_trees
    assert options.whole_work < solver._tried < 2 * options.bounds_work < solver._spent
