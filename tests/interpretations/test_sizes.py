import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.support.errors import InputError
from interpretations.evaluation import Evaluator
from interpretations.sizes import height_growth, size_growth
from interpretations.unfolding import unfold
from tests.interpretations.reading import ABC, PREORDER, example, fraction, unfolded_output
from tests.logic.reading import HEAD, subject
from tests.oracles.interpretations import evaluate, height
from tests.strategies.interpretations import dags, interpretations
from tests.strategies.trees import all_trees

# The pairs (x, y) of a numeral as one chain, in lexicographic order.
SQUARE = """alphabet S:1, 0:0;
interpretation square to tree b:1, c:0 {
  component e(x, y) = true;
  relation b(e(x, y)) = S(x) | S(y);
  relation c(e(x, y)) = 0(x) & 0(y);
  relation child1(e(x, y), e(u, v)) = x = u & child(y, v) | 0(y) & child(x, u) & root(v);
  relation ancestor(e(x, y), e(u, v)) = x < u | x = u & y <= v;
}"""
# The sets of a numeral as one chain, counting in binary from the root.
COUNTER = """alphabet S:1, 0:0;
pred less(X, Y) = exists z. z in Y minus X & forall w. z < w -> (w in X <-> w in Y);
interpretation counter to tree b:1, c:0 {
  component e(X) = true;
  relation b(e(X)) = exists x. !(x in X);
  relation c(e(X)) = forall x. x in X;
  relation child1(e(X), e(Y)) = less(X, Y) & !exists Z. less(X, Z) & less(Z, Y);
  relation ancestor(e(X), e(Y)) = !less(Y, X);
}"""


def floor(growth, n):
    return 2**n if growth.degree == "exponential" else n**growth.degree


@fraction(2)
@given(interpretations(ABC), st.booleans())
def test_sizes_along_the_witness(interpretation, only_red):
    only_red &= any(clause.name == "red" for clause in interpretation.clauses)
    growth = size_growth(interpretation, ["red"] if only_red else None)
    outputs = [evaluate(interpretation, tree) for tree in all_trees(ABC, 3)]
    if growth.zero:
        assert not any(output.relations["red"] if only_red else output.elements for output in outputs)
        return
    if interpretation.dimension is not None:
        assert growth.degree <= interpretation.dimension
    evaluator = Evaluator(interpretation)
    for n in (1, 3, 7):
        tree = growth.pump(n)
        if not only_red:
            assert evaluator.count(tree) >= floor(growth, n)
        elif evaluator.count(tree) < 100:
            assert len(evaluator.run(tree).relations["red"]) >= floor(growth, n)


@fraction(8)
@given(dags(ABC, ABC, max_components=2))
def test_heights_along_the_witness(dag):
    growth = height_growth(unfold(dag))
    # A path meets each vertex of the DAG at most once.
    assert growth.degree in (0, 1)
    assert growth.zero == all(len(unfolded_output(dag, tree)) == 1 for tree in all_trees(ABC, 4))
    if not growth.zero:
        assert all(height(unfolded_output(dag, growth.pump(n))) >= floor(growth, n) for n in (1, 2, 3))


@pytest.mark.parametrize(
    ("interpretation", "degree"),
    [(example("comb"), 1), (subject(PREORDER), 1), (subject(SQUARE), 2), (subject(COUNTER), "exponential")],
)
def test_known_heights(interpretation, degree):
    growth = height_growth(interpretation)
    assert growth.degree == degree
    for n in range(1, 7):
        assert height(Evaluator(interpretation).run(growth.pump(n)).tree) >= floor(growth, n)


def test_a_single_leaf_has_height_zero_and_a_single_edge_has_not():
    leaf = "component e = true; relation c(e) = true;"
    edge = leaf + "component top = exists x. a(x); relation b(top) = true; relation child1(top, e) = true;"
    found = [height_growth(subject(f"{HEAD}interpretation i to tree b:1, c:0 {{ {each} }}")) for each in (leaf, edge)]
    assert [(growth.degree, growth.zero) for growth in found] == [(0, True), (0, False)]
    assert str(found[1].pattern) == "a(c, c)"


def test_letters():
    comb = example("comb")
    assert [size_growth(comb, letters).degree for letters in ("a", "b", "c", "ac")] == [1, 2, 1, 1]
    assert [height_growth(comb, letter).zero for letter in "abc"] == [False, False, True]
    with pytest.raises(InputError, match="no letter S\nhint: its letters are a, b, c"):
        size_growth(comb, ["S"])


def test_what_has_no_height():
    with pytest.raises(InputError, match="the height needs the relation ancestor"):
        height_growth(example("comb").without_ancestor())
    with pytest.raises(InputError, match="unfold it first"):
        height_growth(example("comb_dag"))
