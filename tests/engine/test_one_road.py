"""Assumptions, schemas and tests on values reach every command, and every witness is a real input."""

import json
import pickle

import pytest
from lxml import etree

import msoc
from automata.support.options import DEFAULTS, tuned
from tests.strategies.tuning import AROUND_THE_AUTOMATON

each_way = pytest.mark.parametrize("options", [DEFAULTS, AROUND_THE_AUTOMATON], ids=["automaton", "bounds"])

# No document has a node whose string value lacks that of a descendant, but letters do.
IMPOSSIBLE = 'pred bad(x) = exists y. x < y & string(y) = "a" & !(string(x) contains "a");'


def unranked(text):
    return msoc.parse(f"alphabet unranked; {text}")


@each_way
@pytest.mark.parametrize(
    ("head", "formula", "degree", "zero"),
    [
        ("assume !exists x y. a(x) & a(y) & x < y;", 'x < y & b(y) & xpath("//a[c][d][e]")(x)', 1, False),
        ("assume !exists x. a(x);", "a(x) & x < y", 0, True),
        ("", "x < y & @n(x) > 2 & !(@n(x) > 1)", 0, True),
        ("assume forall x. @n(x) > 1 -> root(x);", "@n(x) > 2 & x < y", 1, False),
    ],
)
def test_an_interpretation_grows_like_its_query(options, head, formula, degree, zero):
    with tuned(options):
        for subject in (f"query q(x, y) = {formula};", f"interpretation i {{ component e(x, y) = {formula}; }}"):
            growth = unranked(head + subject).growth()
            assert (growth.degree, growth.zero) == (degree, zero)


def test_related_tests_let_no_forest_in():
    assert unranked('query q = xpath("/*[@n > 1 or not(@n > 2)]");').check().verdict == "valid"
    roots = unranked("query q(X) = forall x. x in X -> root(x) & @n(x) > 1 & @n(x) > 2;")
    assert (roots.growth().degree, roots.maximum().value, roots.reparameterize().bound) == (0, 2, 2)
    assert roots.implies(unranked("query q(X) = |X| <= 1;"))


def walker(rules, head=""):
    return unranked(f"{head} walker w to word a, b {{ states q; {rules} }}")


def test_guards_that_no_document_satisfies_together_do_not_overlap():
    kinds = walker('q(_) -> a if @k(here) = "u"; q(_) -> b if @k(here) = "v"; q(_) -> () otherwise;')
    assert (kinds.check().verdict, str(kinds.run('<r k="v"/>'))) == ("valid", "b")


def test_an_overlap_is_shown_on_a_document():
    with pytest.raises(msoc.InputError, match=r"both apply at node 0 of (<other n=\"3\"/>)"):
        walker("q(_) -> a if @n(here) > 1; q(_) -> b if @n(here) > 2;")


def test_a_failure_is_shown_on_a_document():
    with pytest.raises(msoc.DemandError, match='on <other n="2"/>: the state q'):
        walker("q(_) -> a if !(@n(here) > 1);").translate()
    leaf = "interpretation i to tree c:0 { component e(x) = root(x); relation c(e(x)) = !(@n(x) > 1); }"
    with pytest.raises(msoc.DemandError, match='on <other n="2"/>: '):
        unranked(leaf).growth("height")


@pytest.mark.parametrize(
    "ask",
    [
        lambda: walker("q(_) -> a if !bad(here);", IMPOSSIBLE).growth(),
        lambda: walker("q(_) -> a if bad(here); q(_) -> b;", IMPOSSIBLE),
        lambda: unranked(f"{IMPOSSIBLE} query q(X) = forall x. x in X -> bad(x);").reparameterize(),
        lambda: unranked(
            f"{IMPOSSIBLE} interpretation i {{ component e(X) = forall x. x in X -> bad(x); }}"
        ).minimize(),
    ],
    ids=["stuck", "overlap", "reparam", "minimize"],
)
def test_letters_that_are_no_document_refuse_nothing(ask):
    with pytest.raises(msoc.LimitError) as doubt:
        ask()
    assert doubt.value.limit == "value tests"


def test_a_real_failure_counts_beside_one_in_doubt():
    check = walker("q(_) -> a if !bad(here) & !b(here);", IMPOSSIBLE).check()
    assert (check.verdict, str(check.counterexample)) == ("satisfiable", "<b/>")


LONG_WORDS = "assume exists x y. x < y;"
ENDS = "walker w to word a { states q; q(_) -> a if first(here); q(_) -> () if last(here); }"


@pytest.mark.parametrize("text", [LONG_WORDS + ENDS, ENDS + LONG_WORDS], ids=["before", "after"])
def test_rules_may_overlap_where_an_assumption_fails(text):
    ends = msoc.parse(f"alphabet words a, b; {text}")
    assert (ends.check().verdict, str(ends.run("ab"))) == ("valid", "a")
    with pytest.raises(msoc.DemandError, match="has two rules that apply"):
        ends.run("a")


def test_so_may_those_of_a_macro_transducer():
    rules = "q(b(x)) -> p(x, c) if root(here); q(b(x)) -> c if exists y. child(here, y) & c(y); p(_, y) -> y;"
    head = "alphabet b:1, c:0; assume exists x y. b(x) & b(y) & x < y; assume forall x. b(x) & root(x) | !root(x);"
    with pytest.raises(msoc.InputError, match="second rule"):
        msoc.parse(f"{head} transducer t to b:1, c:0 {{ states q, p; {rules} q(b(x)) -> c; }}")
    macro = pickle.loads(pickle.dumps(msoc.parse(f"{head} transducer t to b:1, c:0 {{ states q, p; {rules} }}")))
    assert (macro.growth().degree, list(map(str, macro.run("b(b(c))")))) == (0, ["c"])
    with pytest.raises(msoc.DemandError, match="has two rules that apply"):
        macro.run("b(c)")


def test_a_refusal_with_a_pattern_also_has_a_document(command):
    status, out, err = command("reparam", "-e", "q(X) = forall x. x in X -> @n(x) > 1", "--json")
    assert status == 1
    assert etree.fromstring(document := json.loads(out)["document"]).xpath("count(//*[@n > 1])") >= 3
    assert document in err


def test_a_query_made_from_an_alphabet_has_its_assumptions():
    alphabet = msoc.parse("alphabet b:1, c:0; assume !exists x. b(x); query q = true;").alphabet
    (x,) = msoc.variables("x")
    for own in (alphabet, pickle.loads(pickle.dumps(alphabet))):
        assert own == msoc.Alphabet({"b": 1, "c": 0})
        assert msoc.Query(own, [x], msoc.atom("true")).maximum().value == 1


def test_evaluation_keeps_its_tracks_in_order_under_a_quantifier():
    """With the bound variable there are so many nodes that the sets would go first."""
    later = " & ".join(f"x{number} < y" for number in range(1, 6))
    text = f"alphabet words a; query q(x1, x2, x3, x4, x5, X) = X = {{x1}} & !exists y. !(y in X) & {later};"
    with tuned(AROUND_THE_AUTOMATON):
        assert msoc.parse(text).count("aa") == 2**5 - 1


@pytest.mark.parametrize(("arguments", "status"), [(["check", "-e", "q = true"], 70), (["mona", "x.mona"], 255)])
def test_a_bug_is_no_answer(command, monkeypatch, tmp_path, arguments, status):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x.mona").write_text("var2 X; X = X;")
    monkeypatch.setattr("msoc.engine.engine.Engine.__init__", lambda *_: [][0])
    outcome = command(*arguments)
    assert (outcome.status, outcome.out) == (status, "")
    assert "a bug in msoc" in outcome.err
    assert "IndexError" in outcome.err


def test_what_no_document_bears_out_is_not_called_smallest_or_exact(command):
    head = f"alphabet unranked; {IMPOSSIBLE}"
    deep = f"{head} query q = (exists x. bad(x)) | exists x y z. x < y & y < z;"
    example = msoc.parse(deep).example()
    assert (len(example.tree), example.smallest, pickle.loads(pickle.dumps(example)).smallest) == (3, False, False)
    assert json.loads(command("check", "-e", deep, "--json").out)["smallest"] is False
    assert json.loads(command("check", "-e", 'q(x) = string(x) = "a"', "--json").out)["smallest"] is True
    roots = f"{head} query q(X) = forall x. x in X -> root(x) & bad(x);"
    answer = json.loads(command("reparam", "-e", roots, "--json").out)
    assert (answer["degree"], answer["bound"], answer["exact"]) == (0, 2, False)
    assert not pickle.loads(pickle.dumps(msoc.parse(roots).reparameterize())).exact


def test_a_program_that_accepts_everything_has_a_maximum():
    with tuned(AROUND_THE_AUTOMATON):
        assert msoc.parse("m2l-str; true;").maximum().value == 1


def test_the_example_of_an_automaton_has_its_own_letters(command, tmp_path):
    (path := tmp_path / "ranks.tmb").write_text("Final States q\nTransitions\nc -> p\nb(p) -> q\nb(q,q) -> q\n")
    assert json.loads(command("check", path, "--json").out)["example"]["tree"] == "b(c)"


def test_a_real_overlap_counts_beside_one_in_doubt():
    with pytest.raises(msoc.InputError, match="both apply at node 0 of <b/>"):
        walker(
            "q(_) -> a if bad(here); q(_) -> b if !b(here) | leaf(here); q(_) -> () if b(here) & leaf(here);",
            IMPOSSIBLE,
        )


def test_rules_without_guards_may_overlap_on_a_letter_that_is_assumed_away():
    rules = "q(b(x)) -> p(x, c); q(b(x)) -> c; q(d(x)) -> p(x, c); q(c) -> c; p(_, y) -> y;"
    macro = msoc.parse(
        f"alphabet b:1, d:1, c:0; assume !exists x. b(x); transducer t to c:0 {{ states q, p; {rules} }}"
    )
    assert (macro.growth().degree, str(macro.translate().run("d(c)").tree)) == (0, "c")
    assert list(map(str, macro.run("d(c)"))) == ["c"]
    with pytest.raises(msoc.DemandError, match="has two rules that apply"):
        macro.run("b(c)")
