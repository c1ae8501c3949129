"""Tests on values: patterns against `re`, classes against all short strings, and questions against small documents."""

import ast
import json
import pickle
import re
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import msoc
from automata.documents.classes import Classes
from automata.documents.evaluation import mask_of
from automata.documents.tests import ValueTest
from automata.results import results_of
from msoc.api.trees import as_tree
from tests.documents.test_xpath import documents

SHORT = ["".join(letters) for size in range(5) for letters in product("ab1 ", repeat=size)]
PATTERNS = st.recursive(
    st.sampled_from(["a", "b", ".", r"\d", r"\W", "[^a]", "[a-b1]", r"[\s-]", "", "{"]),
    lambda inner: st.one_of(
        st.builds("{}{}".format, inner, inner),
        st.builds("({}|{})".format, inner, inner),
        st.builds(
            "(?:{}){}".format, inner, st.sampled_from(["*", "+", "?", "{2}", "{1,2}", "{2,}", "{,1}", "{0}", "*?"])
        ),
    ),
    max_leaves=6,
)
CONDITIONS = st.one_of(
    st.tuples(
        st.sampled_from(["=", "!=", "starts", "ends", "contains"]), st.sampled_from(["", "a", "ab", "b", "1", "11"])
    ),
    st.tuples(st.sampled_from(["=", "!=", "<", "<=", ">", ">="]), st.sampled_from([1.0, 5.0, 11.0])),
    st.tuples(st.just("matches"), st.sampled_from(["a*", ".b?", r"\d+", "(ab|b)+"])),
)


def query(definition, *declarations):
    return msoc.parse(f"alphabet unranked; {' '.join(declarations)} query q{definition};")


@given(PATTERNS)
def test_patterns_match_as_in_re(pattern):
    test = ValueTest("text", "matches", pattern)
    assert list(filter(test.holds, SHORT)) == list(filter(re.compile(pattern).fullmatch, SHORT))


@given(st.sets(CONDITIONS, min_size=1, max_size=4))
def test_classes_have_every_mask_that_occurs(conditions):
    tests = {ValueTest("@a", *condition): 1 << place for place, condition in enumerate(sorted(conditions, key=str))}
    classes = Classes(tests)
    assert {mask_of(tests, value) for value in [*SHORT, "5", "7", "0", "1e1"]} <= classes.masks
    assert all(mask_of(tests, value) == mask for mask, value in classes.samples.items())
    if len({test.is_numeric for test in tests}) == 1:
        assert classes.masks == classes.samples.keys()


def atoms(subjects):
    def written(subject, node, condition):
        operator, operand = condition
        return f"{subject}({node}) {operator} {json.dumps(operand)}"

    return st.builds(written, st.sampled_from(subjects), st.sampled_from("xy"), CONDITIONS)


def formulas(subjects):
    literal = st.builds("{}({})".format, st.sampled_from(["", "", "!"]), atoms(subjects) | st.just("@a(x)"))
    shape = st.sampled_from(["x = y", "child(x, y)", "x < y", "next(x, y)", "x < y & leaf(y)"])
    return st.builds(lambda *parts: " & ".join(parts), shape, literal, literal, literal)


FEW = ["", "a", "ab", "b", "1", "11", "7"]
SMALL = [
    *(f'<a a="{value}">{text}<!---->{more}</a>' for value, text, more in product(FEW, FEW, FEW[:3])),
    *(f'<b>{one}<ab a="{one}">{other}</ab><a a="{other}"/></b>' for one, other in product(FEW, repeat=2)),
]


@pytest.mark.filterwarnings("ignore:no JSON value has")
@given(formulas(["@a", "label", "text"]) | formulas(["string", "text", "any_text", "first_text"]))
def test_bounds_hold_and_witnesses_are_documents(formula):
    pairs = query(f"(x, y) = {formula}")
    growth = pairs.growth()
    if growth.zero:
        assert not any(map(pairs.count, SMALL))
        assert pairs.example() is None
    elif growth.pattern:
        witness = growth.pump(4)
        assert pairs.count(witness) >= 4**growth.lower
        assert witness.text is None or pairs.count(witness.text) >= 4**growth.lower
    # Tests on one value of one kind are decided.
    if not re.search(r"string|_text|\d\.0", formula):
        assert growth.degree is not None


@given(
    st.lists(atoms(["@m", "@lang", "@xml:lang", "label", "text", "string", "any_text", "first_text"]), max_size=6),
    documents(1),
)
def test_no_real_document_is_ruled_out(tests, text):
    pairs = query(f"(x, y) = {' | '.join(['true', '@*(x)', '@lang(x)', *tests])}")
    allowed = pairs._engine.automaton_of(pairs._predicate)
    assert results_of(allowed, allowed.structure.lettered(msoc.tree(text))).number() == len(msoc.tree(text)) ** 2


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ('@a(x) = "u" & @a(x) = "v"', "unsatisfiable"),
        ('@a(x) = "uv" -> @a(x) starts "u" & @a(x) & @*(x)', "valid"),
        ('@a(x) starts "u" & @a(x) ends "u" & @a(x) != "u"', "satisfiable"),
        ("@n(x) > 2 -> @n(x) >= 1.5", "valid"),
        ("@n(x) > 1 & @n(x) < 1.01", "satisfiable"),
        ("@n(x) -> @n(x) > 1 | @n(x) <= 1", "satisfiable"),
        ('@n(x) = "02" -> @n(x) = 2', "valid"),
        ('@n(x) = 2 -> @n(x) = "2"', "satisfiable"),
        ('@n(x) contains "z" & @n(x) < 5', "unsatisfiable"),
        ('h1(x) -> label(x) matches "h[1-6]"', "valid"),
        ('label(x) matches "h[12]" & !h1(x) & !h2(x)', "unsatisfiable"),
        ('label(x) matches "h[12]" & !h1(x)', "satisfiable"),
        ("@xml:lang(x) -> @lang(x)", "satisfiable"),
        ("@xml:lang(x) -> @*(x)", "valid"),
        ('@xml:lang(x) = "en" & @lang(x) = "de"', "satisfiable"),
        ('any_text(x) = "a" & any_text(x) = "b" & first_text(x) = "c"', "satisfiable"),
        ('first_text(x) = "ab" -> any_text(x) starts "a"', "valid"),
        ('string(x) = "a" & string(x) contains "b"', "unsatisfiable"),
        ("xpath(\"//book[author = 'A' and author = 'B' and price > 5]\")(x)", "satisfiable"),
    ],
)
def test_which_tests_exclude_or_imply_each_other(formula, verdict):
    nodes = query(f"(x) = {formula}")
    check = nodes.check()
    assert check.verdict == verdict
    for example, holds in ((check.example, True), (check.counterexample, False)):
        assert example is None or (example.values in list(nodes.run(str(example.tree)))) == holds


@pytest.mark.parametrize(
    ("formula", "degree", "start"),
    [
        ('@k(x) = "a" & @k(y) = "b" & x < y', 2, "<"),
        ('x < y & @k(x) = "a" & !exists u v. u < v & @k(u) starts "a" & @k(v) contains "a"', 1, "<"),
        ("xpath(\"//a[b = 'u']\")(x) & xpath(\".//c[. > 3][not(contains(., 'u'))]\")(x, y)", 2, "<"),
        ('"[]"(x) & "a b"(y) & x < y & text(y) > 5 & @type(y) = "number"', 2, "[{"),
        ('"[]"(x) & "[]"(y) & text(x) = "<&>" & string(y) = "null" & @type(y) = "null"', 2, "[{"),
        ("x = y & " + " & ".join(f'@class(x) contains "c{n}x"' for n in range(16)), 1, "<"),
        ("x = y & " + " & ".join(f"@a{n}(x)" for n in range(40)), 1, "<"),
    ],
)
def test_degrees(formula, degree, start):
    pairs = query(f"(x, y) = {formula}")
    growth = pairs.growth()
    assert growth.degree == degree
    text = str(growth.pump(7))
    assert text[0] in start
    assert pairs.count(text) >= 7**degree


def test_an_upper_bound_is_never_called_exact():
    # Text below a node is in its string value too, so there is no result.
    impossible = query('(x, y) = x < y & string(y) = "a" & !(string(x) contains "a")')
    growth = impossible.growth()
    assert (growth.degree, growth.zero, growth.lower, growth.upper) == (None, False, 0, 2)
    for question in (impossible.check, impossible.reparameterize, lambda: growth.pump(2)):
        with pytest.raises(msoc.LimitError):
            question()
    # Only one child of x can have all its text.
    growth = query('(x, y) = root(x) & child(x, y) & string(x) = "a" & string(y) = "a"').growth()
    assert (growth.degree, growth.lower, growth.upper) == (None, 0, 1)


def test_python_names_and_fields():
    calls = query('(x) = Call(x) & exists f. child(x, f) & @field(f) = "func" & @id(f) = "eval"')
    assert calls.count(ast.parse("eval(x); print(y); print(eval); eval(eval(z))")) == 3


def test_words_of_tests_stay_labels():
    assert query("(x) = text(x) | label(x) <-> xpath(x) | assume(x)").count("text(assume, a)") == 1


def test_a_query_without_tests_keeps_no_text():
    text = f'<a b="{"secret" * 50}">{"secret" * 50}</a>'
    assert b"secret" not in pickle.dumps(query("(x) = a(x)")._read(text))
    assert b"secret" not in pickle.dumps(query("(x) = @c(x)")._read(text))
    with pytest.raises(msoc.InputError, match="saved without its attributes and text"):
        query("(x) = @b(x)").count(as_tree(text, None))


@pytest.mark.parametrize("text", ['<a type="string">e\u0301</a>', '["e\u0301"]'])
def test_pickles_keep_tests_and_values(text):
    tested = query('(x) = text(x) = "é" & @type(x) matches "s.*"')
    assert pickle.loads(pickle.dumps(tested)).count(pickle.loads(pickle.dumps(msoc.tree(text)))) == 1


def test_string_values_of_a_deep_document():
    size = 20_000
    deep = msoc.tree("<a>xy" * size + "z" + "</a>" * size)
    assert query('(x) = string(x) contains "yz" & !(string(x) contains "q" | string(x) > 1)').count(deep) == size


def test_constructions_with_tests():
    pairs = query('(x, y) = @k(x) = "a" & x < y & text(y) > 1 & !exists z. x < z & z < y & @k(z)')
    text = '<a k="a"><b>2<c k="a"><d>3</d></c></b><e>0</e></a>'
    for pure in (False, True):
        found = pairs.reparameterize(pure=pure)
        assert (found.degree, msoc.parse(str(found.query)).count(text)) == (1, 2)
    assert "other[@k" in query("(x) = @k(x)").compile()


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [('"s:rect"', "<a/>", 'write "rect"'), ('"@id"', "<a/>", r"as in @id\(x\)"), ("@id", "[1]", "a member is a child")],
)
def test_what_can_never_match_is_warned_of(label, text, message):
    with pytest.warns(UserWarning, match=message):
        assert query(f"(x) = {label}(x)").count(text) == 0


@pytest.mark.parametrize(
    ("formula", "error", "message"),
    [
        ("@a(x) = @b(x)", msoc.InputError, "only with a constant"),
        ('@a(x) < "b"', msoc.InputError, "expected a number"),
        ("@a = 1", msoc.InputError, r"write @a\(x\)"),
        ('label(x) matches "*.svg"', msoc.InputError, "(?s)1:51: .*nothing to repeat"),
        ('label(x) matches "(a"', msoc.InputError, r"expected \)"),
        (r'label(x) matches "(a)\\1"', msoc.InputError, "is not supported"),
        ('label(x) matches ".*a.{20}"', msoc.LimitError, "10,000 states"),
        ('label(x) matches "(a{999}){999}"', msoc.LimitError, "10,000 symbols"),
        ('label(x) matches "((){99999}){99999}"', msoc.LimitError, "10,000 symbols"),
        (f'label(x) matches "{"(" * 5000}"', msoc.LimitError, "100 nested groups"),
    ],
)
def test_errors(formula, error, message):
    with pytest.raises(error, match=message):
        query(f"(x) = {formula}")
