"""Small programs whose answers can be checked by eye."""

import pytest

from automata.support.errors import InputError
from automata.support.source import Source
from msoc.logic.formulas import And, Atom, Forall, Implies
from msoc.mona.decision import Decision, decide
from msoc.mona.reader import read_mona


def read(text):
    return read_mona(Source(text))


def verdict(text):
    return decide(read(text)).verdict


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("007", 7),
        ("1 + 2 * 3", 7),
        ("(1 - 2) * 3 + 5", 2),
        ("7 + (-7 / 2 + 4)", 8),
        ("five + 3", 8),
        ("five + -2", 3),
        ("five - 2 + 1", 4),
        ("five - 9 + 1", 1),
        ("five + c * c", 14),
        ("five + 300", 305),
        ("five + 1 % 7", 6),
        ("five + 4 % 7", 2),
        ("five + 1 % 5", 1),
        ("five + 1 % 4", 0),
        ("five - 6 % 7", 6),
        ("five + 2 % 6 + 1", 2),
        ("min {4, 2, five}", 2),
        ("max {1, 2} + 1", 3),
        ("max {} + 1", 0),
        ("min empty", 0),
    ],
)
def test_numbers(term, value):
    text = f"ws1s; const c = 1 + 2; var1 five where five = 5, x; assert x = {term};"
    assert decide(read(text)).example == {"five": 5, "x": value}
    assert verdict(f"{text} x = {value};") == "valid"


@pytest.mark.parametrize(
    ("mode", "term", "members"),
    [
        ("ws1s", "{}", []),
        ("ws1s", "{0, 2,...,4, 7}", [0, 2, 3, 4, 7]),
        ("ws1s", "{5,...,2}", []),
        ("ws1s", "{0, 5} + 2", [2, 7]),
        ("ws1s", "{1, 5} - 3", [0, 2]),
        ("ws1s", "pconst(13)", [0, 2, 3]),
        ("ws1s", r"{1, 2, 3} \ {1} union {1, 5} inter {5}", [2, 3, 5]),
        ("ws2s", "{root.01, root^}", ["root", "root.0.1"]),
        ("ws2s", "{root, root.1}.0", ["root.0", "root.1.0"]),
        ("ws2s", "{root, root.1.1, root.10}^", ["root", "root.1"]),
        ("ws2s", "{root, root.0}^", ["root"]),
        ("ws2s", "{root.1,...,root.100}", ["root.1", "root.1.0", "root.1.0.0"]),
    ],
)
def test_sets(mode, term, members):
    assert decide(read(f"{mode}; var2 X; X = {term};")).example == {"X": members}


@pytest.mark.parametrize(
    "text",
    [
        "true;",
        "ws1s; false => false => false;",
        "ws1s; true | false & false;",
        "ws1s; ~ 1 = 2 & ~(true | true <=> false);",
        "ws1s; ~(false & ex1 x: false | true);",
        "ws1s; /* a # comment\n */ var1 x', $_@1, 2x; # another /*\n x' >= 0;",
        "ws1s; var1 x; ex2 x: ex0 x: x;",
        "ws1s; all0 a: ex0 b: a <=> ~b;",
        "ws1s; var1 x; let1 x = x + 1, y = x in x = y + 1;",
        "ws1s; let2 X = {1} in let0 b = (1 in X) in b;",
        "ws1s; var0 a, b; (let0 a = b, b = a in a & ~b) <=> b & ~a;",
        "ws1s; var1 x where x > 3; x > 2;",
        "ws1s; var0 a, b where a & ~b; a & ~b;",
        "ws2s; var1 x; var0 b where b <=> x = root; b => x <= root.1;",
        "ws1s; (all0 b where b: b) & ~ex0 b where b: ~b;",
        "ws1s; var1 x; ex0 b where x = 1: b & x = 1;",
        "ws1s; var0 a; var0 b where a; pred is(var0 c) = c <=> b; is(true) | is(false);",
        "ws1s; var1 x; assert x > 3; x > 2;",
        "ws1s; var1 x; restrict(x > 3) & x > 2;",
        "ws1s; all1 x where x > 3: x > 2;",
        "ws1s; var1 x; all1 y where y < x: y + 1 <= x & x > 0;",
        "ws1s; var1 x; x > 3; defaultwhere1(p) = p > 3;",
        "ws1s; defaultwhere2(P) = 1 in P; all2 X: ~empty(X);",
        "ws1s; defaultwhere1(p) = p > 3; ex1 x where true: x = 0;",
        "ws1s; var2 X; pred has(var1 x) = x in X; all2 X: ex1 y: ~has(y) & y notin X;",
        "ws1s; pred yes = true; macro no() = false; yes() & ~no;",
        "ws1s; pred less(var1 x, y) = x < y; all1 x, y: less(y, x) <=> x > y & ~less(x, x);",
        "ws1s; pred xor(var0 a, b) = ~(a <=> b); all1 x: all0 c: xor(xor(x = 1, c), c) <=> x = 1;",
        "ws1s; pred some(var0 b) = ex1 x: x = 0 & b; all1 x: some(x = 1) <=> x = 1;",
        "ws1s; pred big(var1 x where x > 3) = x > 1; var1 y; big(y);",
        "ws1s; pred big(var1 x where x > 3) = x > 1; ~big(2);",
        "ws1s; macro big(var1 x where x > 3) = x > 1; big(2);",
        "ws1s; macro back(var1 x) = x - 3 = 0; back(1);",
        "ws1s; var2 pconst; pconst = pconst(5) => (2 in pconst) & (pconst(1) sub pconst);",
        "ws1s; const pconst = 5; pconst(pconst) = {0, 2};",
        "ws1s; pred pconst(var1 x) = false; 0 in pconst(1);",
        "ws2s; macro pconst = true; pred p(var0 pconst) = ~pconst; pconst & p(false) & ex1 pconst: pconst = root;",
        "ws1s; var1 $; lastpos $; var2 X; max X <= $;",
        "ws1s; var2 $; allpos $; var1 x; {0,...,x} sub $;",
        'ws1s; execute false; export("unused.dfa", true);',
        "ws2s; root < root.0 & ~root.0 < root.1 & ~root.0 >= root.1 & root.01^ = root.0;",
        "ws2s; pred p(var2 Y) = empty(Y); var2 X; p(X.1) <=> empty(X);",
        "ws1s; macro second(var1 x, y) = y = 1; ~ex1 z where z > 0: second(z, z + 1);",
        "ws2s; var1 x; root(x) = root;",
        "m2l-str; ex1 x: all1 y: y <= x;",
        "m2l-str; var1 x; x + 1 > x;",
        "m2l-str; pred p(var1 x) = x > 0; pred q(var1 x) = p(x); all1 y: q(y + 1);",
        "m2l-str; pred inside(var1 x) = x in $; all1 y where true: inside(y);",
        "m2l-str; ~all1 y: let1 z = y + 1 in z > 0;",
        "m2l-str; ex1 x where true: x notin $;",
        "m2l-str; var2 X where true; X sub $;",
        "m2l-str; var2 X; prefix(X = {2}) => X sub {2};",
        "m2l-tree; all1 x: ex1 y: x <= y & y.0 notin $ & y.1 notin $;",
    ],
)
def test_valid(text):
    assert verdict(text) == "valid"


@pytest.mark.parametrize("mode", ["ws1s", "m2l-str"])
def test_a_long_union_of_literals(mode):
    union = " union ".join(f"{{x + {n}}}" for n in range(40))
    assert verdict(f"{mode}; all1 x: {union} = {{x,...,x + 39}};") == "valid"
    assert verdict(f"{mode}; ex1 x: {union} = {{x,...,x + 40}};") == "unsatisfiable"


@pytest.mark.parametrize("text", ["assert false; true;", "var1 x where x < x; true;", "ex1 x where false: x = 0;"])
def test_an_assumption_that_never_holds_leaves_no_example_of_either_kind(text):
    assert decide(read(text)) == Decision("unsatisfiable", None, None)


def test_an_empty_range_is_passed_over_by_the_quantifier_around_it():
    assert decide(read("ex1 x: all1 y where y < x: y > x;")) == Decision("unsatisfiable", None, {})


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        *((call, "valid") for call in ("p(b)", "p(plain)", "p(same(b))", "m(b & b)", "m(restricted)")),
        *((f"p({argument})", "satisfiable") for argument in ("b & b", "~~b", "ex1 x: b", "copy(b)", "prefix(b)")),
        *((call, "satisfiable") for call in ("p(restricted)", "passed(restricted)", "passed(b | false)")),
    ],
)
def test_only_a_bare_boolean_argument_leaves_a_call_undefined(call, expected):
    text = """var0 b, plain where true, restricted where b | ~b;
        pred p(var0 a) = restrict(a); macro m(var0 a) = restrict(a); macro passed(var0 a) = p(a);
        pred copy(var0 a) = a; macro same(var0 a) = a;"""
    assert verdict(f"{text} {call};") == expected


def test_examples_are_smallest():
    decision = decide(read("ws1s; var0 b; var1 x; var2 X; assert X = {x + 1} & (b <=> x = 0); x > 1;"))
    assert decision == ("satisfiable", {"b": False, "x": 2, "X": [3]}, {"b": True, "x": 0, "X": [1]})


def test_the_shapes_of_allpos():
    assert decide(read("m2l-str; empty($);")) == ("satisfiable", {"$": []}, {"$": [0]})
    assert decide(read("m2l-tree; root.1 in $;")).example == {"$": ["root", "root.1"]}


def test_free_variables():
    program = read("m2l-tree; var2 x; var0 B, c; var1 Y; true;")
    declared = [(variable.name, variable.is_set, order) for variable, order in program.variables]
    assert declared == [("x", True, 2), ("B", True, 0), ("c", True, 0), ("Y", False, 1)]
    assert (program.mode, program.allpos.name) == ("m2l-tree", "$")


def test_verify_is_decided_apart_under_the_assertions():
    program = read('var1 x; assert x > 2; verify "wide" x > 1; verify x = 0; x = 5;')
    verdicts = [(each.title, decide(program, verification=each).verdict) for each in program.verifications]
    assert verdicts == [("wide", "valid"), ("", "unsatisfiable")]
    assert decide(program).verdict == "satisfiable"


def test_a_restriction_becomes_a_relativised_quantifier():
    claim = read("ws1s; var2 X, Y; all1 x where x in X: x in Y;").claim
    assert isinstance(claim, Forall)
    assert isinstance(claim.body, Implies)
    assert isinstance(claim.body.left, Atom)
    assert isinstance(claim.body.right, Atom)


def test_nested_formula_arguments_take_linear_time():
    lines = [f"pred p{i + 1}(var0 a) = p{i}(a & b{i}) | p{i}(a & ~b{i});" for i in range(40)]
    names = ", ".join(f"b{i}" for i in range(40))
    assert read(f"var0 {names}; pred p0(var0 a) = a; {' '.join(lines)} p40(1 < 2);").claim


def test_nested_set_arguments_of_macros_stay_small():
    lines = [f"macro m{i + 1}(var2 A) = m{i}(A union A);" for i in range(60)]
    assert verdict(f"macro m0(var2 A) = empty(A); {' '.join(lines)} var2 X; m60(X) <=> empty(X);") == "valid"


def test_large_bodies_give_the_same_answer_without_inlining(monkeypatch):
    monkeypatch.setattr("msoc.mona.reader._LARGEST_INLINED", 0)
    for kind in ("pred", "macro"):
        assert verdict(f"{kind} both(var0 a, b) = a & b; var1 x; both(x > 1, x < 3) <=> x = 2;") == "valid"


def test_depth_and_length_cost_no_recursion():
    count = 5000
    assert read("var0 b; " + "(~" * count + "b" + ")" * count + ";").claim
    assert read("var1 x; " + "ex1 y: y = x => " * count + "true;").claim
    assert read("ws2s; var1 x; x = root" + ".0^" * count + ";").claim
    assert read("var1 x; " + "ex1 y where y < x: y = y + 1 & " * count + "x = 0;").claim
    with pytest.raises(InputError, match="'y' is not declared"):
        read("var1 x; " + "(x = 0 | " * 20 * count + "y = 0" + ")" * 20 * count + ";")
    claim = read("var1 x; " + " & ".join(f"x ~= {n}" for n in range(count)) + ";").claim
    assert isinstance(claim, And)
    assert len(claim.operands) == count
