import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.alphabet import Alphabet
from automata.support.errors import DemandError, LimitError
from growth.queries import query_growth
from interpretations.evaluation import Evaluator
from interpretations.minimization.clauses import carried
from interpretations.minimization.layers import minimize, unproved_minimum
from interpretations.minimization.proof import ProofError, prove
from interpretations.reparameterization.node_maps import NodeMap
from msoc.files.mso.interpretation import write_interpretation
from msoc.logic import formulas as f
from msoc.logic.terms import Variable
from tests.interpretations.reading import ABC, example, fraction, numeral, reread
from tests.logic.reading import HEAD, subject
from tests.oracles.interpretations import evaluate, isomorphic
from tests.strategies.formulas import queries
from tests.strategies.interpretations import interpretations
from tests.strategies.trees import all_trees, trees

ALPHABETS = {"binary": ABC, "curried": Alphabet({"f": 3, "g": 1, "c": 0}), "unranked": Alphabet.unranked("ab")}
NEIGHBOURS = """
  component e(x, y) = child(x, y) | child(y, x);
  relation down(e(x, y)) = x < y;
  relation turn(e(x, y), e(u, v)) = x = v & y = u;
"""


def block(clauses, claim=""):
    return subject(f"{HEAD}interpretation i {claim} {{ {clauses} }}")


@st.composite
def polynomial_interpretations(draw, alphabet):
    """Each set is defined from a node, since a free one nearly always grows exponentially."""
    interpretation = draw(interpretations(alphabet, ("x", "", "xy", "X", "X")))
    node, source, components = Variable("n"), Variable("s"), []
    for component in interpretation.components:
        body = component(*component.parameters)
        for variable in filter(lambda variable: variable.is_set, component.parameters):
            member = draw(queries(alphabet, [node, source], depth=1, cost=3))(node, source)
            body &= f.Exists([source], f.Forall([node], f.Iff(f.Atom("in", node, variable), member)))
        components.append(f.Predicate(component.name, component.parameters, body))
    return interpretation._replace(components=tuple(components))


def growths(interpretation):
    engine = interpretation.engine()
    return [query_growth(engine.automaton(c(*c.parameters), c.parameters)) for c in interpretation.components]


def check(interpretation, samples, **options):
    result = reread(minimize(interpretation, **options))
    assert result.dimension == max(growth.degree for growth in growths(interpretation))
    assert not any(growth.zero for growth in growths(result))
    assert not (options.get("pure") and "automaton" in write_interpretation(result))
    evaluator = Evaluator(result._replace(shape=None))
    for tree in samples:
        assert isomorphic(evaluator.run(tree), evaluate(interpretation, tree))
    return result


@pytest.mark.parametrize("alphabet", ALPHABETS.values(), ids=ALPHABETS)
@pytest.mark.parametrize("short_maps", [True, False])
@fraction(16)
@given(data=st.data(), pure=st.booleans())
def test_outputs_are_isomorphic_before_and_after(alphabet, short_maps, data, pure):
    samples = data.draw(st.lists(trees(alphabet, 4), min_size=2, max_size=2))
    check(data.draw(polynomial_interpretations(alphabet)), samples, short_maps=short_maps, pure=pure)


def test_the_comb_reads_as_one_would_write_it():
    comb = example("comb")
    result = check(comb, map(numeral, range(4)))
    source = write_interpretation(result)
    assert result.shape == comb.shape
    assert "component tooth(x1, x2) = S(x1) & x1 <= x2;" in source
    assert "relation child1(tooth(x1, x2), tooth(y1, y2)) = x1 = y1 & child1(x2, y2);" in source
    assert "relation ancestor(tooth(x1, x2), tooth(y1, y2)) = x1 = y1 & x2 <= y2;" in source
    assert "exists" not in source


def test_the_comb_by_slots_alone():
    result = check(example("comb"), map(numeral, range(4)), short_maps=False, pure=True)
    assert str(Evaluator(result).run(numeral(2)).tree) == "a(b(b(c)), a(b(c), c))"


def test_what_is_minimal_stays_as_it_is():
    shared = example("comb_dag")
    assert write_interpretation(minimize(shared)) == write_interpretation(shared)


def test_fibres_are_peeled_and_clauses_that_never_hold_are_dropped():
    result = check(block(NEIGHBOURS), all_trees(ABC, 5))
    assert len(result.components) == 3
    engine = result.engine()
    assert all(engine.example(result.restricted(clause), clause.predicate.parameters) for clause in result.clauses)


def test_bounded_outputs_get_dimension_zero():
    top = block("component e(x) = exists r. root(r) & child(r, x); relation next(e(x), e(y)) = before(x, y);")
    result = check(top, all_trees(ABC, 4))
    assert [component.parameters for component in result.components] == [(), ()]


def test_without_elements_there_are_no_components():
    result = check(block("component e(X) = false; relation r(e(X)) = true;"), all_trees(ABC, 2))
    assert (result.components, result.clauses) == ((), ())


def test_a_false_ancestor_is_not_left_to_be_derived():
    clauses = "component e(x) = root(x); relation c(e(x)) = true; relation ancestor(e(x), e(y)) = x < y;"
    assert [clause.name for clause in check(block(clauses, "to tree c:0"), all_trees(ABC, 2)).clauses] == [
        "c",
        "ancestor",
    ]


def test_new_names_avoid_those_of_the_user():
    clauses = """
      component e(X, x1, x2) = child(x1, x2) & |X| = 1 & x1 in X | child(x2, x1) & empty(X);
      component e1(X) = |X| = 2;
      relation r(e(X, x1, x2), e1(X1)) = exists x x1_1. x in X & x1_1 in X1 & x2 <= x1_1;
    """
    check(block(clauses), all_trees(ABC, 4))


def test_exponential_growth_is_refused_with_its_heavy_cycle():
    subsets = block("component small(x) = true; component e(X) = true;")
    with pytest.raises(DemandError, match="elements of e grows exponentially") as refusal:
        minimize(subsets)
    assert Evaluator(subsets).count(refusal.value.witness.pump(8)) >= 2**8


def test_too_many_components_are_refused():
    names = [f"X{number}" for number in range(12)]
    flags = block(f"component e({', '.join(names)}) = exists r. root(r) & {' union '.join(names)} sub {{r}};")
    with pytest.raises(LimitError, match="4,096 components"):
        minimize(flags)


def with_body(predicate, change):
    return f.Predicate(predicate.name, predicate.parameters, change(predicate(*predicate.parameters)))


def _overlapping(result, layers):
    return result, [layers[0], layers[1]._replace(map=layers[0].map), layers[2]]


def _uncovered(result, layers):
    return result._replace(components=result.components[:2]), layers[:2]


def _merged(result, layers):
    graph = layers[0].map.graph
    whole = with_body(graph, lambda _: f.Or(layer.map.graph(*graph.parameters) for layer in layers))
    return result._replace(components=result.components[:1]), [
        layers[0]._replace(map=layers[0].map._replace(graph=whole))
    ]


def _not_a_function(result, layers):
    (graph, coordinates, _), free = layers[0].map, Variable("free")
    wider = NodeMap(f.Predicate("wider", (*graph.parameters, free), graph.body), (*coordinates, free))
    return result, [layers[0]._replace(map=wider), *layers[1:]]


def _wider_domain(result, layers):
    return result._replace(
        components=(*result.components[:2], with_body(result.components[2], lambda _: f.TRUE))
    ), layers


def _empty_component(result, layers):
    nothing = layers[0].map._replace(graph=with_body(layers[0].map.graph, lambda _: f.FALSE))
    component = f.Predicate("nothing", nothing.coordinates, f.FALSE)
    return result._replace(components=(*result.components, component)), [
        *layers,
        layers[0]._replace(name="nothing", map=nothing),
    ]


def _negated_clause(result, layers):
    first, *others = result.clauses
    return result._replace(clauses=(first._replace(predicate=with_body(first.predicate, f.Not)), *others)), layers


def _lost_clause(result, layers):
    return result._replace(clauses=result.clauses[:-1]), layers


def _added_clause(result, layers):
    return result._replace(clauses=(*result.clauses, result.clauses[0]._replace(name="new"))), layers


def _added_component(result, layers):
    return result._replace(components=(*result.components, f.Predicate("new", (), f.TRUE))), layers


@pytest.mark.parametrize(
    ("corrupted", "claim"),
    [
        (_overlapping, "disjoint"),
        (_uncovered, "cover"),
        (_merged, "one-to-one"),
        (_not_a_function, "one place"),
        (_wider_domain, "just the original's elements"),
        (_empty_component, "not empty"),
        (_negated_clause, "down.* is kept"),
        (_lost_clause, "turn.* is kept"),
        (_added_clause, "no relation is added"),
        (_added_component, "those of the layers"),
    ],
)
def test_the_proof_catches_a_corrupted_result(corrupted, claim):
    original = block(NEIGHBOURS)
    engine = original.engine()
    result, layers = unproved_minimum(engine, original, short_maps=True)
    prove(engine, original, result, layers)
    with pytest.raises(ProofError, match=claim):
        prove(engine, original, *corrupted(result, layers))


def test_a_wrongly_carried_clause_is_never_returned(monkeypatch):
    def negated(*arguments):
        right = carried(*arguments)
        return right._replace(formula=~right.formula)

    monkeypatch.setattr("interpretations.minimization.layers.carried", negated)
    with pytest.raises(ProofError, match="is kept"):
        minimize(block(NEIGHBOURS))


def test_a_wrong_simplification_is_never_returned(monkeypatch):
    monkeypatch.setattr("interpretations.minimization.layers.equivalent_atoms", lambda *_: f.TRUE)
    with pytest.raises(ProofError):
        minimize(example("comb"))
