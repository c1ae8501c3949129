"""Postconditions and equivalence of functions from the literature, the commands' reports, and their refusals."""

import json
import pickle

import pytest

import msoc
from benchmarks import function_families as families
from benchmarks.transducer_families import negation_normal_form
from interpretations.verification import equivalence
from tests.interpretations.reading import EXAMPLES
from tests.transducers.reading import block, chain

EVEN = "exists X. (forall x. x in X <-> a(x)) & |X| mod 2 = 0"
WORDS = "alphabet words a, b;"
COPY = f"{WORDS} walker copy to word a, b {{ states q; q(_) -> _ q(next) if !last(here); q(_) -> _ otherwise; }}"
GRAPH = f"""{WORDS} interpretation graph {{ component e(x) = a(x); component hub = true;
    relation edge(hub, e(x)) = true; relation edge(e(x), e(y)) = next(x, y); relation root(hub) = true; }}"""


def example(name):
    return msoc.load(EXAMPLES / f"{name}.mso")


def reordered(before, head="x", domain="true"):
    """The interpretation that lists some tuples in this order, each with the letter of x."""
    other = head.replace("x", "u").replace("y", "v")
    return msoc.parse(f"""{WORDS} pred late() = exists X. (forall x. x in X) & |X| mod 21 = 20;
        interpretation i to word a, b {{ component p({head}) = {domain}; relation a(p({head})) = a(x);
        relation b(p({head})) = b(x); relation before(p({head}), p({other})) = {before}; }}""")


def test_a_property_of_an_exponential_output():
    fibonacci = msoc.parse(families.FIBONACCI)
    assert fibonacci.verify("!exists x y. child(x, y) & b(x) & b(y)")
    found = fibonacci.verify("!exists x y. child(x, y) & a(x) & a(y)")
    assert (found.verdict, str(found.counterexample), str(found.output)) == (
        "satisfiable",
        "h(h(h(e)))",
        "a(b(a(a(b(e)))))",
    )
    assert pickle.loads(pickle.dumps(found)) == found


def test_parity_after_a_pebble_walker():
    square = msoc.parse(families.BLIND_SQUARE)
    assert square.verify(EVEN, requires=EVEN).verdict == "valid"
    assert [str(each) for each in square.verify(EVEN)[2:]] == ["a", "as"]


def test_a_precondition_may_keep_a_walker_from_failing():
    walker = msoc.parse(f"{WORDS} pred plain() = forall x. a(x); walker w to word a, b {{ states q; q(a) -> b; }}")
    assert walker.verify("forall x. b(x)", requires="plain()")
    with pytest.raises(msoc.DemandError, match="on b: the state q"):
        walker.verify("forall x. b(x)")


def test_inputs_without_an_output_are_left_out():
    partial = msoc.parse(block("q(S(x)) -> g(p(x)); p(0) -> e;", "q, p"))
    assert [partial.verify(claim).verdict for claim in ("exists x. g(x)", "false")] == ["valid", "unsatisfiable"]


def test_rules_that_overlap_only_outside_the_assumption():
    rules = "q(S(x)) -> p(x, g(e)); p(0, y) -> f(y, y); p(T, y) -> y; p(T, y) -> e;"
    macro = msoc.parse(block(rules, "q, p", inputs="S:1, 0:0, T:0") + "assume !exists x. T(x);")
    assert str(macro.verify("false").output) == "f(g(e), g(e))"


def test_an_output_that_is_too_large_is_left_out():
    doubling = msoc.parse(block("q(S(x)) -> f(q(x), q(x)); q(0) -> e;"))
    found = doubling.verify("false", requires="exists X. |X| = 30")
    assert (str(found.counterexample), found.output) == (chain(29), None)


@pytest.mark.parametrize(
    ("sentence", "counterexample"),
    [
        ("forall x. root(x) | exists y. edge(y, x)", None),
        ("forall x y. edge(x, y) -> root(x)", "aa"),
        ("exists X. (forall x. x in X) & |X| mod 2 = 0", "the empty word"),
        ("exists X. (forall x. x in X) & |X| mod 2 = 1", "a"),
        ('!exists x. tc[u, v. edge(u, v)](x, x) & !"root"(x)', None),
    ],
)
def test_a_structure_without_a_shape(sentence, counterexample):
    found = msoc.parse(GRAPH).verify(sentence).counterexample
    assert (found and str(found)) == counterexample


def test_a_query_as_a_postcondition():
    assert example("reverse").verify(*[msoc.parse(f"{WORDS} query even = {EVEN};")] * 2)
    with pytest.raises(msoc.InputError, match="must have the alphabet words a, b"):
        example("reverse").verify(msoc.parse("alphabet c:0; query q = true;"))


def test_one_function_in_three_notations():
    walker, macro = msoc.parse(families.FLATTEN_WALKER), example("flatten_macro")
    assert macro.equivalent(walker).equivalent
    assert example("reverse").equivalent(example("two_way_reverse")).equivalent


def test_compositions_on_all_inputs():
    reverse, normal = example("reverse"), msoc.parse(negation_normal_form())
    assert reverse.compose(example("two_way_reverse")).equivalent(msoc.parse(COPY)).equivalent
    assert normal.compose(normal).equivalent(normal).equivalent


def test_a_late_difference_in_the_order():
    found = reordered("late() & u < x | !late() & x < u").equivalent(msoc.parse(COPY))
    assert (found.equivalent, len(found.counterexample.tree), found.counterexample.smallest) == (False, 20, True)
    assert str(found.outputs[0]) == str(found.outputs[1])[::-1] != str(found.outputs[1])
    assert pickle.loads(pickle.dumps(found)) == found


def test_larger_functions(monkeypatch):
    order = "y < v | y = v & x < u"
    square, late = example("square"), reordered(order, "x, y", "!late() | x != y")
    assert square.equivalent(square).equivalent
    monkeypatch.setattr(equivalence, "_SEARCH_WORK", 2000)
    found = square.equivalent(late)
    assert (found.equivalent, len(found.counterexample.tree), found.counterexample.smallest) == (False, 20, False)
    assert str(square.equivalent(reordered("x < u | x = u & y < v", "x, y")).counterexample) in ("ab", "ba")
    found = example("comb").equivalent(example("comb_transducer"))
    assert (found.equivalent, bool(found), found.agree_up_to > 5) == (None, False, True)


def test_a_missing_output_differs_from_every_tree():
    total, partial = (
        msoc.parse(block(rules, outputs="undefined:0")) for rules in ("q(_) -> undefined;", "q(0) -> undefined;")
    )
    assert partial.equivalent(partial.translate()).equivalent
    assert partial.equivalent(msoc.parse(block("q(0) -> undefined;", outputs="undefined:0, undefined1:0"))).equivalent
    assert total.equivalent(partial).outputs == (msoc.tree("undefined"), None)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "graph.mso": GRAPH,
        "stuck.mso": f"{WORDS} walker w to word a, b {{ states q; q(a) -> b; }}",
        "x.mso": f"{WORDS} query q(x, y) = x < y;",
        "u.mso": f"{WORDS} query r(u, v) = !(v <= u);",
        "y.mso": f"{WORDS} query r(y, x) = y < x;",
        "set.mso": f"{WORDS} query r(X, y) = true;",
        "one.tmb": families.weighted_automaton(5, 12),
        "split.tmb": families.weighted_automaton(5, 12, is_split=True),
        "changed.tmb": families.weighted_automaton(5, 12, is_changed=True),
    }
    for name, text in (texts | {path.name: path.read_text("utf-8") for path in EXAMPLES.glob("*.mso")}).items():
        (tmp_path / name).write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("one", "other", "status"),
    [("x.mso", "u.mso", 0), ("x.mso", "y.mso", 1), ("one.tmb", "split.tmb", 0), ("one.tmb", "changed.tmb", 1)],
)
def test_queries_and_automata(one, other, status, command, files):
    answer = command("equivalent", one, other, "--json")
    data = json.loads(answer.out)
    assert (answer.status, data["equivalent"], bool(data["counterexample"])) == (status, not status, bool(status))
    if data["outputs"]:
        values = [command("count", file, "-t", data["counterexample"]["tree"]).out.strip() for file in (one, other)]
        assert data["outputs"] == values != values[::-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "square.mso", "--ensures", EVEN], "cannot verify square: the output of square grows like n^2"),
        (["check", "square.mso", "--ensures", "a(x)"], "<postcondition>:1:3: "),
        (["check", "square.mso", "--ensures", "true; false"], "<postcondition>:1:7: expected the end of the sentence"),
        (["check", "comb.mso", "--ensures", "true", "--requires", "exists x. a(x)"], "<precondition>:1:11: unknown"),
        (["check", "graph.mso", "--ensures", "exists x y. x < y"], "<postcondition>:1:13: x < y is no relation"),
        (["check", "square.mso", "--requires", "true"], "--requires needs --ensures"),
        (["check", "derivative.mso"], "check of a transducer needs --ensures"),
        (["check", "x.mso", "--ensures", "true"], "does not apply to a query"),
        (["equivalent", "x.mso", "set.mso"], "their variables differ"),
        (["equivalent", "x.mso", "square.mso"], "cannot compare a query with an interpretation"),
        (["equivalent", "square.mso", "comb.mso"], "different alphabets"),
        (["equivalent", "square.mso", "graph.mso"], "graph claims no shape"),
        (["equivalent", "square.mso", "stuck.mso"], "w can loop or get stuck"),
        (["equivalent", "either_letter.mso", "either_letter.mso"], "has 2 rules"),
    ],
)
def test_refusals(arguments, message, command, files):
    answer = command(*arguments)
    assert (answer.status, answer.out) == (2, "")
    assert message in answer.err


def test_a_precondition_that_no_input_satisfies(command, files):
    answer = command(
        "check", "comb_dag.mso", "--ensures", "!exists X. |X| = 5 & forall x y. x < y", "--requires", "false"
    )
    assert (answer.status, answer.err) == (
        0,
        "warning: shared has no output on any input where the precondition holds\n",
    )


def deep_or_not(declarations, test):
    return msoc.parse(
        f"{declarations} interpretation i to word g, e {{ component c() = true;"
        f" relation g(c()) = {test}; relation e(c()) = !({test}); }}"
    )


def test_functions_are_compared_up_to_the_depth_that_either_assumes():
    deep = deep_or_not("alphabet unranked;", "(exists x y z. x < y & y < z)")
    shallow = deep_or_not("alphabet unranked; assume depth <= 1;", "false")
    assert deep.equivalent(shallow)
    assert shallow.equivalent(deep)
    assert deep.equivalent(deep_or_not("alphabet unranked; assume depth <= 2;", "false")).equivalent is False


def test_a_function_of_all_nodes_does_not_mix_with_one_of_elements():
    elements, nodes = (deep_or_not(f"alphabet {each};", "false") for each in ("unranked", "xml"))
    with pytest.raises(msoc.InputError, match="different alphabets"):
        elements.equivalent(nodes)
    with pytest.raises(msoc.InputError, match="must have the alphabet xml"):
        nodes.verify("true", requires=msoc.parse("alphabet unranked; query q = true;"))


def test_a_precondition_on_all_nodes_may_use_the_prefixes_of_the_file():
    function = deep_or_not('alphabet xml; namespace m = "urn:m";', '(exists x. "m:a"(x))')
    assert function.verify("forall x. g(x)", requires='exists x. xpath("//m:a/@id")(x) & value(x) = "1"')
    assert not function.verify("forall x. g(x)", requires='exists x. xpath("//a/@id")(x)')
