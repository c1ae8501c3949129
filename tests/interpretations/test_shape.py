import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from automata.support.errors import DemandError, InputError
from interpretations.ancestors import with_ancestor
from interpretations.evaluation import Evaluator
from interpretations.shape import ShapeCheck
from msoc.logic import formulas as f
from tests.interpretations.reading import ABC, EXAMPLES, PADDING, PREORDER, example, fraction, reread
from tests.logic.reading import HEAD, subject
from tests.oracles.interpretations import closure, evaluate, has_shape
from tests.strategies.formulas import queries
from tests.strategies.interpretations import dags
from tests.strategies.trees import all_trees, trees

SOUND = [subject(PREORDER), subject(PADDING), *map(example, ["mirror", "comb", "comb_dag"])]
SOUND += [with_ancestor(each, "") for each in SOUND[1:3]]


@st.composite
def mutants(draw):
    """A sound interpretation with either claim, and one formula weakened or strengthened."""
    sound = draw(st.sampled_from(SOUND))
    random = draw(st.randoms(use_true_random=True))
    victim = random.choice(sound.predicates)
    noise = draw(queries(sound.alphabet, victim.parameters, depth=1, blocks=False)).body
    mutant = f.Predicate(victim.name, victim.parameters, random.choice([f.And, f.Or])([victim.body, noise]))
    return sound._replace(
        components=tuple(mutant if each is victim else each for each in sound.components),
        clauses=tuple(
            clause._replace(predicate=mutant) if clause.predicate is victim else clause for clause in sound.clauses
        ),
        shape=sound.shape._replace(kind=random.choice(["tree", "dag"])),
    )


@fraction(2)
@given(mutants())
def test_verdicts_and_smallest_examples_are_those_of_the_definition(interpretation):
    def is_right(tree):
        return has_shape(evaluate(interpretation, tree), interpretation.shape)

    check = ShapeCheck(interpretation)
    verdicts = {tree: is_right(tree) for tree in all_trees(interpretation.alphabet, 4)}
    for found, verdict in (
        (check.flaw and check.flaw.tree, False),
        ((example := check.example()) and example.tree, True),
    ):
        assert found is None or is_right(found) == verdict
        assert not any(own == verdict for tree, own in verdicts.items() if found is None or len(tree) < len(found))


@fraction(2)
@given(mutants())
def test_a_run_refuses_just_the_misshapen_outputs(interpretation):
    evaluator = Evaluator(interpretation)
    for tree in all_trees(interpretation.alphabet, 4):
        if has_shape(evaluate(interpretation.without_ancestor(), tree), interpretation.shape):
            assert len(evaluator.run(tree).elements) == evaluator.count(tree)
        else:
            with pytest.raises(DemandError):
                evaluator.run(tree)


@fraction(8)
@given(dags(ABC, ABC), trees(ABC, 7))
def test_the_derived_ancestor_is_the_closure_of_the_edges(dag, tree):
    assert ShapeCheck(dag).flaw is None
    output = Evaluator(reread(with_ancestor(dag, ""))._replace(shape=None)).run(tree)
    assert set(output.relations["ancestor"]) == closure(output, dag.shape)


COPY = {
    "component e(x)": "true",
    **{f"relation {letter}(e(x))": f"{letter}(x)" for letter in "abc"},
    **{f"relation child{i}(e(x), e(y))": f"child{i}(x, y)" for i in (1, 2)},
}
CHILD1, CHILD2, ANCESTOR = (f"relation {name}(e(x), e(y))" for name in ("child1", "child2", "ancestor"))


@pytest.mark.parametrize(
    ("changes", "flaw"),
    [
        ({"component e(x)": "false"}, "on c: there is no element"),
        ({"relation b(e(x))": "false"}, "on b(c): e(0) has no letter"),
        ({"relation c(e(x))": "!a(x)"}, "on b(c): e(0) has two letters, c and another"),
        ({CHILD2: "false"}, "on a(c, c): e(0) has the letter a of rank 2, but no child2"),
        ({CHILD2: "child(x, y) & !exists z. next(y, z)"}, "on b(c): e(0) has the letter b of rank 1, but a child2"),
        ({CHILD1: "child1(x, y) | b(x) & x < y"}, "on b(b(c)): both e(?) and e(?) are child1 of e(0)"),
        ({CHILD1: "b(x) & x = y | a(x) & child1(x, y)"}, "on b(c): the edge from e(0) to e(0) lies on a cycle"),
        ({CHILD2: "a(x) & child1(x, y)"}, "on a(c, c): there are two roots, e(?) and e(?)"),
        ({ANCESTOR: "x < y"}, "on c: e(0) is not its own ancestor, but ancestor must be reflexive"),
        ({ANCESTOR: "x = y | child(x, y)"}, "on b(b(c)): e(0) is no ancestor of e(2), but its child is"),
        ({ANCESTOR: "true"}, "on b(c): e(1) is both a child and an ancestor of e(0)"),
        ({ANCESTOR: "!before(y, x)"}, "on a(c, c): e(1) is an ancestor of e(2), but none of its children is"),
    ],
)
def test_the_failing_axiom_is_named(changes, flaw):
    clauses = "".join(f"{head} = {formula};" for head, formula in (COPY | changes).items())
    found = ShapeCheck(subject(f"{HEAD}interpretation i to tree a:2, b:1, c:0 {{ {clauses} }}")).flaw
    assert re.fullmatch(re.escape(flaw).replace(r"\?", r"\d"), str(found))


def test_sharing_is_no_tree():
    flaw = ShapeCheck(subject((EXAMPLES / "comb_dag.mso").read_text().replace("to dag", "to tree"))).flaw
    assert str(flaw) == "on S(0): beta(1) is a child of both alpha(0) and beta(0)"


def test_beyond_dimension_one_ancestor_is_needed():
    with pytest.raises(InputError, match="checking the shape needs the relation ancestor"):
        ShapeCheck(example("comb").without_ancestor())
