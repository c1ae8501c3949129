import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.alphabet import Alphabet
from automata.support.errors import DemandError, InputError
from interpretations.ancestors import with_ancestor
from interpretations.composition import stages as composition
from interpretations.conversion import to_set_interpretation
from interpretations.evaluation import Evaluator
from interpretations.minimization.layers import minimize
from interpretations.shape import ShapeCheck
from tests.interpretations.reading import ABC, PADDING, PREORDER, example, fraction, reread
from tests.logic.reading import HEAD, subject
from tests.oracles.interpretations import isomorphic, unfolding
from tests.strategies.interpretations import dags, interpretations
from tests.strategies.trees import all_trees

FBC = Alphabet({"f": 3, "b": 1, "c": 0})
COMB, SHARED, MIRROR, PARITY = map(example, ["comb", "comb_dag", "mirror", "parity"])
TRANSDUCTIONS = [MIRROR, subject(PREORDER), subject(PADDING)]
# A numeral to the full binary tree of that height.
DOUBLING = subject("""alphabet S:1, 0:0;
interpretation doubling to dag a:2, c:0 {
  component e(x) = true;
  relation a(e(x)) = S(x);
  relation c(e(x)) = 0(x);
  relation child1(e(x), e(y)) = child(x, y);
  relation child2(e(x), e(y)) = child(x, y);
}""")
SUBSETS = subject(HEAD + "interpretation subsets { component e(X) = true; }")


def compose(stages):
    return composition.compose(stages)


def agrees_with_running_in_turn(*stages, max_size=4):
    composed = reread(compose(stages))
    whole, evaluators = Evaluator(composed), list(map(Evaluator, stages))
    for tree in all_trees(stages[0].alphabet, max_size):
        middle = tree
        for stage, evaluator in zip(stages[:-1], evaluators, strict=False):
            middle = unfolding(evaluator.run(middle), stage.shape)
        assert whole.count(tree) == evaluators[-1].count(middle), tree
        if whole.count(tree) <= 40:
            assert isomorphic(whole.run(tree), evaluators[-1].run(middle)), tree
    return composed


def selecting(formula, variables="x, y", head=HEAD):
    """Keeps the tree's edges, so that it matters which tuples are chosen."""
    own = ", ".join(name + "2" for name in variables.split(", "))
    return subject(f"""{head} interpretation s {{ component e({variables}) = {formula}; component node(x) = true;
        relation edge(node(x), node(y)) = child1(x, y); relation first(e({own}), node(x)) = x = x2; }}""")


@fraction(5)
@given(st.sampled_from(TRANSDUCTIONS), st.sampled_from([ABC, ABC, Alphabet.unranked()]).flatmap(interpretations))
def test_anything_after_a_transduction(first, second):
    composed = agrees_with_running_in_turn(first, second)
    assert second.dimension is None or composed.dimension <= second.dimension


@fraction(6)
@given(st.data(), st.sampled_from([ABC, ABC, FBC]))
def test_an_mso_interpretation_after_an_unfolding(data, middle):
    dag = data.draw(dags(ABC, middle, max_components=2))
    agrees_with_running_in_turn(dag, data.draw(interpretations(middle, ("x", "x", "", "xy"), max_components=1)))


FIRST_ORDER = ["before(x, y)", "next(x, y)", "root(x) & leaf(y)", "x < y & !child2(x, y)", "forall z. x <= z -> z != y"]
SECOND_ORDER = [
    "tc[u, v. child1(u, v) | next(u, v)](x, y)",
    "rtc[u, v. child(v, u) & v != y](x, y)",
    "exists X. (forall z. z in X <-> x <= z & before(z, y)) & |X| mod 2 = 1",
    "exists X. (forall z. z in X <-> x < z) & |X minus {y}| >= 2",
    "|{x, y}| = 2",
]


@pytest.mark.parametrize("formula", FIRST_ORDER)
def test_first_order_after_a_set_interpretation(formula):
    agrees_with_running_in_turn(COMB, selecting(formula), max_size=3)


@pytest.mark.parametrize("first", [SHARED, DOUBLING, TRANSDUCTIONS[2]], ids=["shared", "doubling", "padding"])
@pytest.mark.parametrize("formula", FIRST_ORDER[:2] + SECOND_ORDER)
def test_each_kind_of_formula(first, formula):
    agrees_with_running_in_turn(first, selecting(formula), max_size=3)


@pytest.mark.parametrize("first", [SHARED, TRANSDUCTIONS[2]], ids=["shared", "padding"])
def test_automaton_blocks(first):
    block = """automaton odd(x) { final one; c -> none if !x; c -> one if x; b(none) -> none if !x; b(one) -> two;
        b(two) -> one; a(none, none) -> none if !x; a(one, none) -> one; a(none, two) -> one; }"""
    agrees_with_running_in_turn(first, selecting("odd(x)", "x", HEAD + block))


@pytest.mark.parametrize("comparison", ["= 2", "!= 1", "< 3", "<= 0", "> 1", ">= 3", "mod 3 = 1", "mod 3 >= 1"])
def test_sizes_add_up_over_components(comparison):
    agrees_with_running_in_turn(
        TRANSDUCTIONS[2], subject(f"{HEAD}interpretation s {{ component e(X) = |X| {comparison}; }}")
    )


@pytest.mark.parametrize(
    "stages",
    [
        (MIRROR, TRANSDUCTIONS[2], TRANSDUCTIONS[1], PARITY),
        (COMB, MIRROR, MIRROR),
        # From the left, the last stage would follow a set interpretation.
        (SHARED, TRANSDUCTIONS[2], PARITY),
        (DOUBLING, TRANSDUCTIONS[1]),
        # Minimization brings these into a class.
        (to_set_interpretation(MIRROR), PARITY),
        (SHARED, example("unfold")),
    ],
    ids=lambda stages: " ".join(stage.name for stage in stages),
)
def test_chains_keep_their_shape(stages):
    assert ShapeCheck(agrees_with_running_in_turn(*stages)).flaw is None


def test_ancestor_is_left_out_where_it_cannot_be_composed():
    with pytest.warns(UserWarning, match="no cycle"):
        assert not agrees_with_running_in_turn(COMB.without_ancestor(), with_ancestor(MIRROR, "")).has_ancestor


def test_unranked_inputs():
    # Each node points to its first child and to its next sibling, or else to the one shared leaf.
    siblings = subject("""alphabet unranked; interpretation siblings to dag a:2, b:2, c:0 {
        component e(x) = true; component nil = true;
        relation a(e(x)) = a(x); relation b(e(x)) = !a(x); relation c(nil) = true;
        relation child1(e(x), e(y)) = child1(x, y); relation child1(e(x), nil) = leaf(x);
        relation child2(e(x), e(y)) = next(x, y); relation child2(e(x), nil) = forall y. !next(x, y); }""")
    agrees_with_running_in_turn(siblings, selecting("a(x) & " + SECOND_ORDER[0], head="alphabet unranked;"), max_size=3)


def test_exponential_growth_may_follow_a_linear_unfolding():
    agrees_with_running_in_turn(MIRROR._replace(shape=MIRROR.shape._replace(kind="dag")), SUBSETS)


def test_the_result_is_as_plain_as_can_be():
    twice = compose([MIRROR, MIRROR])
    assert [str(clause.predicate.body) for clause in twice.clauses][-2:] == ["child1(x, y)", "child2(x, y)"]
    assert minimize(compose([SHARED, PARITY])).dimension == 2


@pytest.mark.parametrize(
    ("stages", "reason"),
    [
        ((COMB, PARITY), r"comb grows like n\^2, not linearly, and parity is not first-order: it uses rtc"),
        ((SHARED, SUBSETS), "subsets is not first-order: a component has a set variable"),
        ((COMB.without_ancestor(), selecting("x < y")), "for which comb needs clauses for ancestor"),
        ((COMB._replace(shape=SHARED.shape), MIRROR), "so it cannot be unfolded"),
        ((SUBSETS, MIRROR), "subsets claims no shape"),
        ((PARITY, MIRROR), "parity writes d:0, which is not in the alphabet of mirror"),
    ],
)
def test_refusals(stages, reason):
    with pytest.raises(InputError, match=reason):
        compose(stages)


def test_a_false_claim_in_the_middle():
    with pytest.raises(DemandError, match="shared is not always a tree"):
        compose([SHARED._replace(shape=COMB.shape), MIRROR])
