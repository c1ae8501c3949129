import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msoc
from tests.oracles.model_checker import results
from tests.strategies.formulas import NODES, SETS, queries
from tests.strategies.trees import all_trees, trees

ALPHABET = msoc.Alphabet({"a": 2, "b": 1, "c": 0})
PARAMETERS = (NODES[0], SETS[0])
x, y, z, X, Y = msoc.variables("x y z X Y")


def rows(query, tree):
    return {tuple(frozenset(v) if isinstance(v, list) else v for v in row.values()) for row in query.run(tree)}


@pytest.mark.parametrize(
    ("formula", "text"),
    [
        ((x < y) & msoc.label("b", y), "x < y & b(y)"),
        (~(x <= y) | (x == y), "!(x <= y) | x = y"),
        (X(x) >> (x != y), "x in X -> x != y"),
        (msoc.iff(msoc.atom("child2", x, y), msoc.atom("leaf", y)), "child2(x, y) <-> leaf(y)"),
        (
            msoc.exists(Y, (X - x >= Y) & (Y | y).size("=", 0, modulo=2)),
            "exists Y. Y sub X minus {x} & |Y union {y}| mod 2 = 0",
        ),
        (msoc.forall([z], (X & z)(x)), "forall z. x in X inter {z}"),
        (msoc.closure(y, z, msoc.atom("child", y, z))(x, y), "x < y"),
    ],
)
def test_formulas_from_python(formula, text):
    built = msoc.Query(ALPHABET, [x, y, X], formula)
    assert built.equivalent(msoc.parse(f"alphabet {ALPHABET}; query q(x, y, X) = {text};"))
    assert built.equivalent(msoc.parse(str(built)))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: x < y < z, "neither true nor false"),
        (lambda: (x < y) & z, "not a formula"),
        (lambda: msoc.atom("parent", x, y), "unknown relation"),
        (lambda: msoc.Query(ALPHABET, [x], x < y), "unbound variable y"),
        (lambda: msoc.Query(ALPHABET, [x], msoc.label("d", x)), "unknown letter d"),
        (lambda: msoc.Query(ALPHABET, [X], msoc.atom("root", X)), "X is a set, but a node belongs here"),
        (lambda: msoc.Query({"c": 0}, [x], x == x), "expected an Alphabet, not dict"),
        (lambda: msoc.Alphabet({"a": 1}), "no trees"),
        (lambda: msoc.Limits(seconds=0), "positive"),
        (lambda: msoc.Query(ALPHABET, [x], x == x).count(msoc.tree("a(c)")), "node 0: a takes 2 children"),
        (lambda: msoc.Query(ALPHABET, [x], x == x) & msoc.parse("alphabet c:0; query q() = true;"), "alphabets"),
    ],
)
def test_mistakes_are_input_errors(mistake, message):
    with pytest.raises(msoc.InputError, match=message):
        mistake()


@given(queries(ALPHABET, PARAMETERS), queries(ALPHABET, PARAMETERS), trees(ALPHABET, 4))
def test_boolean_operations_and_projection(first, second, tree):
    p, q = msoc.Query._of(ALPHABET, first), msoc.Query._of(ALPHABET, second)
    mine, theirs = set(results(first, tree)), set(results(second, tree))
    assert (rows(p & q, tree), rows(p | q, tree), rows(p - q, tree)) == (mine & theirs, mine | theirs, mine - theirs)
    assert (~p).count(tree) == len(tree) * 2 ** len(tree) - len(mine)
    assert rows(p.project("X"), tree) == {row[:1] for row in mine}


@given(queries(ALPHABET, PARAMETERS, depth=2), queries(ALPHABET, PARAMETERS, depth=2))
def test_comparisons_have_smallest_counterexamples(first, second):
    p, q = msoc.Query._of(ALPHABET, first), msoc.Query._of(ALPHABET, second)
    for answer, differs in ((p.implies(q), set.difference), (p.equivalent(q), set.symmetric_difference)):
        failing = [t for t in all_trees(ALPHABET, 3) if differs(set(results(first, t)), set(results(second, t)))]
        if failing:
            tree, values = answer.counterexample
            assert len(tree) == len(failing[0])
            assert (values["x"], frozenset(values["X"])) in differs(rows(p, tree), rows(q, tree))
        else:
            assert answer or len(answer.counterexample.tree) > 3


@pytest.mark.parametrize(
    "alphabet", [ALPHABET, msoc.Alphabet({"f": 4, "b": 1, "c": 0}), msoc.Alphabet.unranked("ab")], ids=str
)
@given(data=st.data())
def test_witnesses_pump_as_promised_and_nothing_beats_a_maximum(alphabet, data):
    predicate = data.draw(queries(alphabet))
    query = msoc.Query._of(alphabet, predicate)
    held = data.draw(st.lists(st.sampled_from(query.variables), unique=True)) if query.variables else []
    growth = query.growth(held)

    def best(tree):
        keys = [str([row[name] for name in held]) for row in query.run(tree)]
        return max(map(keys.count, set(keys)), default=0)

    sample = data.draw(trees(alphabet, 4))
    if growth.zero:
        assert not results(predicate, sample)
        return
    assert len(growth.pump(5)) - len(growth.pump(3)) == len(growth.pump(3)) - len(growth.pump(1))
    floor = 2**3 if growth.degree == "exponential" else 3**growth.degree
    if not held:
        assert query.count(growth.pump(3)) >= floor
    elif query.count(growth.pump(3)) < 5000:
        assert sum(growth.given(3).items() <= row.items() for row in query.run(growth.pump(3))) >= floor
    if growth.degree == 0:
        value, tree = query.maximum(held)
        assert best(sample) <= value
        if not held:
            assert query.count(tree) == value
        elif query.count(tree) < 5000:
            assert best(tree) == value


def test_a_query_is_a_predicate():
    below = msoc.Query(ALPHABET, [x, y], x < y)
    assert msoc.Query(ALPHABET, [x, z], msoc.exists(y, below(x, y) & below(y, z))).count("b(b(b(c)))") == 3


@pytest.mark.parametrize("alphabet", [str(ALPHABET), "unranked"])
def test_compiled_queries_travel_to_other_processes(alphabet):
    query = msoc.parse(f"alphabet {alphabet}; query pairs(x, y) = x < y & b(x);")
    again = pickle.loads(pickle.dumps(query))
    assert again._question.compiled
    assert (again.name, again.growth().degree, bool(again.equivalent(query))) == ("pairs", 2, True)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(pool.map(query.count, ["c", "b(b(c))"])) == [0, 3]


def test_threads_have_budgets_of_their_own():
    def states(limit):
        try:
            with msoc.Limits(states=limit):
                return msoc.Query(ALPHABET, [X], X.size("=", 50)).states
        except msoc.LimitError as error:
            return error.limit

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(states, [10, 1000] * 4)) == ["states", 51] * 4


def test_every_public_name_loads():
    assert all(getattr(msoc, name).__name__ == name for name in msoc.__all__)
    assert set(msoc.__all__) <= set(dir(msoc))
