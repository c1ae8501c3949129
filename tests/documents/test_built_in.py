"""`schema json` against Python's json, and `schema python` against real syntax trees."""

import ast
import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msoc
from automata.alphabet import quote
from automata.documents.hedges import hedges_of
from automata.documents.values import EVERYTHING
from msoc.files.schemas import built_in

KEYS = st.sampled_from(["a", "b", "c", "[]", "$"])
VALUES = st.recursive(
    st.sampled_from([1, 2.5, "", "a", "1", True, None]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)
CONDITIONS = st.sampled_from(
    [
        *("a({0})", '"[]"({0})', '!"[]"({0})', '"$"({0})', "!leaf({0})", "true", 'label({0}) starts "b"'),
        *('@type({0}) = "object"', '@type({0}) = "array"', '@type({0}) = "null"', "text({0}) > 1", 'text({0}) = "a"'),
    ]
)
LINKS = st.sampled_from(["x = y", "child(x, y)", "x < y", "next(x, y)", "root(x) & child(x, y)"])


def distinct_keys(pairs):
    assert len(dict(pairs)) == len(pairs)
    return dict(pairs)


@settings(max_examples=settings.default.max_examples // 3)
@given(LINKS, CONDITIONS, CONDITIONS, st.lists(VALUES, min_size=5, max_size=5))
def test_answers_agree_with_json_values(link, one, other, values):
    ours = msoc.parse(
        f"alphabet unranked; schema json; query q(x, y) = {link} & {one.format('x')} & {other.format('y')};"
    )
    growth = ours.growth()
    if growth.degree == 0:
        assert all(ours.count(json.dumps([value])) <= ours.maximum().value for value in values)
    if not growth.zero:
        json.loads(text := str(growth.pump(4)), object_pairs_hook=distinct_keys)
        assert ours.count(growth.pump(4)) >= 4**growth.degree, text


@pytest.mark.parametrize(
    ("formula", "most"),
    [
        ("a(x) & exists r. root(r) & child(r, x)", 1),
        ('"[]"(x) & exists r. root(r) & child(r, x) & @type(r) = "object"', 1),
        ('label(x) starts "a" & exists r. root(r) & child(r, x)', None),
        ('@type(x) = "boolean" & string(x) = "yes"', 0),
        ('root(x) & !"$"(x)', 0),
    ],
)
def test_the_rules_of_json(formula, most):
    ours = pickle.loads(pickle.dumps(msoc.parse(f"alphabet unranked; schema json; query q(x) = {formula};")))
    assert "schema json;" in str(ours)
    assert ours.growth().degree == (most is None)
    assert most is None or ours.maximum().value == most


def test_keys_that_run_out_prove_no_growth():
    formula = 'label(x) matches "[a-f]" & exists r. root(r) & child(r, x)'
    assert msoc.parse(f"alphabet unranked; schema json; query q(x) = {formula};").growth().lower == 0


def in_python(xpath):
    return msoc.parse(f"alphabet unranked; schema python; query q(x) = xpath({quote(xpath)})(x);")


def test_real_syntax_trees_are_valid():
    elements = built_in("python").elements
    for module in (ast, json.decoder):
        tree = msoc.load_tree(Path(module.__file__))
        attributes = tree._values(EVERYTHING).attributes
        kinds = msoc.Tree.from_preorder(
            (
                (
                    label,
                    attributes["field"].get(node),
                    frozenset(name for name in attributes if node in attributes[name]),
                ),
                arity,
            )
            for node, (label, arity) in enumerate(tree.preorder())
        )

        def fits(element, label, field, names):
            required = {name for name, attribute in element.attributes.items() if attribute.is_required}
            is_placed = not field or field in element.attributes["field"].choices
            return element.name == label and required <= names <= element.attributes.keys() and is_placed

        allowed = [
            [at for at, each in enumerate(elements) if each.name == kind[0] and fits(each, *kind)]
            for kind in kinds.names
        ]
        assert hedges_of(built_in("python")).run(kinds, allowed)


@pytest.mark.parametrize(
    ("xpath", "degree"),
    [
        ("//Call[not(*[@field = 'func'])]", None),
        ("//Name[not(@id)]", None),
        ("//BinOp[count(*) != 3]", None),
        ("//Lambda//Return", None),
        ("/Module/Name", None),
        ("/Expression/Name", 0),
        ("//Call[Name[@field = 'func'][@id = 'eval']]", 1),
    ],
)
def test_the_grammar_of_python(xpath, degree):
    growth = (ours := in_python(xpath)).growth()
    assert (None if growth.zero else growth.degree) == degree
    assert growth.zero or ours.count(str(growth.pump(3))) >= 3**degree
