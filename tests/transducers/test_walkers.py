"""Walking and pebble transducers: direct runs, failures and translations, against their definition."""

import json
import pickle
from functools import cache
from itertools import product

import pytest
from hypothesis import given, settings

import msoc
from tests.interpretations.reading import EXAMPLES
from tests.oracles.transducers import nested
from tests.strategies.trees import all_trees
from tests.strategies.walkers import RANKED, random_walker, walkers


def fraction(part):
    return settings(max_examples=settings().max_examples // part)


def words(longest):
    return ["".join(letters) for length in range(longest + 1) for letters in product("ab", repeat=length)]


@cache
def inputs(alphabet):
    """The smallest first."""
    return sorted(map(msoc.word, words(4)) if alphabet.is_words else all_trees(alphabet, 4), key=len)


def plain(output):
    return str(output) if isinstance(output, msoc.Word) else nested(output)


@fraction(2)
@given(walkers(faults=0.15))
def test_a_run_gives_the_output_or_says_that_there_is_none(spec):
    walker = msoc.parse(repr(spec))
    for tree in inputs(spec.alphabet):
        if (expected := spec.output(tree)) is None:
            with pytest.raises(msoc.DemandError, match="the state"):
                walker.run(tree)
        else:
            assert plain(walker.run(tree)) == expected


@fraction(3)
@given(walkers(faults=0.15))
def test_a_failure_is_found_with_a_smallest_input(spec):
    found = msoc.parse(repr(spec)).check().counterexample
    failing = [len(tree) for tree in inputs(spec.alphabet) if spec.output(tree) is None]
    if found:
        assert spec.output(found.tree) is None
        assert len(found.tree) == failing[0] if failing else len(found.tree) > 4
    else:
        assert not failing


@fraction(6)
@given(walkers())
def test_the_translation_has_the_outputs_of_direct_runs(spec):
    interpretation = msoc.parse(str(msoc.parse(repr(spec)).translate()))
    for tree in inputs(spec.alphabet):
        assert plain(interpretation.run(tree).tree) == spec.output(tree)


@pytest.mark.parametrize("seed", range(3))
def test_a_walker_after_a_walker(seed):
    first = msoc.parse(repr(random_walker(seed, RANKED, writes_words=False)))
    second = msoc.parse("""alphabet f:2, g:1, e:0; walker parity to word 0, 1 { states even, odd;
        even(e) -> 0; odd(e) -> 1; even(_) -> odd(child1); odd(_) -> even(child1); }""")
    both = first.compose(second)
    assert [both.run(tree).tree for tree in inputs(RANKED)] == [second.run(first.run(tree)) for tree in inputs(RANKED)]


def test_the_two_way_reverse():
    walker = msoc.load(EXAMPLES / "two_way_reverse.mso")
    interpretation = walker.translate()
    for word in words(4):
        assert str(walker.run(word)) == str(interpretation.run(word).tree) == word[::-1]
    assert "relation before(back(x), back(y)) = y < x;" in str(interpretation)


def test_three_pebbles_become_two_dimensions():
    walker = msoc.load(EXAMPLES / "inner_squaring.mso")
    least = msoc.parse(str(walker.translate().minimize()))
    assert (walker.translate().dimension, walker.growth().degree, least.dimension) == (3, 2, 2)
    for word in words(5):
        expected = "b".join(block * word.count("b") for block in word.split("b"))
        assert str(walker.run(word)) == str(least.run(word).tree) == expected


def test_knuths_grammar_gives_the_value_of_a_binary_number():
    operations = {
        "add": lambda a, b: a + b,
        "pow": lambda a: 2**a,
        "minus": lambda a: -a,
        "succ": lambda a: a + 1,
        "0": int,
    }

    def value(node):
        return operations[node[0]](*map(value, node[1:]))

    grammar, term = msoc.load(EXAMPLES / "binary_numbers.mso"), "point(bits(bits(bits(1, 1), 0), 1), bits(0, 1))"
    assert value(nested(grammar.run(term))) == value(nested(grammar.translate().run(term).tree)) == 13.25
    assert (grammar.growth().degree, grammar.growth("height").degree) == (2, 1)


def walker(rules, output="word a, b", alphabet="words a, b"):
    return f"alphabet {alphabet};\nwalker w to {output} {{ states q, r;\n{rules}\n}}"


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("q(a) -> a;", "on b: the state q at position 0 has no rule that applies"),
        ("q(_) -> q(next);", "on [ab]: the state q at position 0 moves to a node that does not exist"),
        (
            "q(_) -> r(last, here); r(_, p) -> a if p = here; r(_, p) -> r(here, p) otherwise;",
            "1 with a pebble on 0 is in a loop",
        ),
    ],
)
def test_a_machine_that_can_fail_is_not_translated(rules, message):
    with pytest.raises(msoc.DemandError, match=message):
        msoc.parse(walker(rules)).translate()


def test_a_tree_for_the_empty_word_must_be_assumed_away():
    text = walker("q(_) -> g(q(next)) if !last(here); q(_) -> e otherwise;", "tree g:1, e:0")
    assert len(msoc.parse(text).check().counterexample.tree) == 0
    assert str(msoc.parse(text + "assume exists x. true;").translate().run("aba").tree) == "g(g(e))"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (walker("q(a) -> q(up);"), "3:9: q must be called with a move"),
        (walker("q(a(x)) -> a;"), "3:4: only letters with a rank have variables"),
        (walker("q(a) -> q(next) a;"), "a call ends the right side"),
        (walker("q(a) -> r(next, here); r(a, p) -> r(next, here);"), "expected 'p', found 'here'"),
        (walker("q(a) -> r(next, here); r(a) -> a;"), "r takes 0 pebbles, but has 1 here"),
        (walker("q(_) -> a if first(here); q(_) -> b if last(here);"), "both apply at node 0 of a"),
        (walker("q(_) -> r(here, here);", "tree e:0", "c:0"), "only a walker that writes words has pebbles"),
        (walker("q(_) -> _;", alphabet="unranked"), "_ stands for any label here"),
        (walker("", "dag e:0"), "a walker writes ranked trees or words"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(msoc.InputError, match=message):
        msoc.parse(text)


def test_a_large_unfolding_has_one_component():
    rules = """q(_) -> g(r(last));
        r(a) -> f(g(r(previous)), f(e, r(previous))) if !first(here);
        r(b) -> f(f(r(previous), g(e)), g(g(r(previous)))) if !first(here);
        r(a | b) -> e otherwise;"""
    text = "alphabet words a, b; assume exists x. true; walker w to tree f:2, g:1, e:0 { states q, r; " + rules + "}"
    machine = msoc.parse(text)
    interpretation = msoc.parse(str(machine.translate()))
    assert (str(interpretation).count("component"), interpretation.check().verdict) == (1, "valid")
    assert [interpretation.growth(measure).degree for measure in ("size", "height")] == ["exponential", 1]
    for word in words(3)[1:]:
        assert interpretation.run(word).tree == machine.run(word)


def test_a_letter_may_be_called_if():
    rules = 'q(if) -> then "if" q(next) if !last(here); q(_) -> _ if last(here); q(_) -> q(next) otherwise;'
    assert str(msoc.parse(walker(rules, "word if, then", "words if, then")).run("if then if")) == "then if if"


@pytest.mark.parametrize("guard", ["here = P", "here in P"])
def test_a_pebble_in_upper_case_is_no_node_of_a_guard(guard):
    with pytest.raises(msoc.InputError, match="starts in upper case is a set"):
        msoc.parse(f"alphabet words a; walker w to word a {{ states q, r; r(_, P) -> a if {guard}; }}")


def test_an_exponential_output_is_refused_with_its_size():
    doubling = msoc.parse(walker("q(S(x)) -> f(q(x), q(x)); q(0) -> e;", "tree f:2, e:0", "S:1, 0:0"))
    with pytest.raises(msoc.LimitError, match="would have 2,199,023,255,551 nodes"):
        doubling.run("S(" * 40 + "0" + ")" * 40)


def test_commands(command):
    def ask(name, *flags):
        return json.loads(command(name, EXAMPLES / "two_way_reverse.mso", *flags, "--json").out)

    assert (ask("run", "-t", "aab")["word"], ask("count", "-t", "aab")["count"]) == ("baa", 3)
    assert (ask("check")["verdict"], ask("growth")["degree"], ask("minimize")["dimension"]) == ("valid", 1, 1)


def test_a_pickle():
    original = msoc.load(EXAMPLES / "inner_squaring.mso")
    assert original.run("abab") == pickle.loads(pickle.dumps(original)).run("abab")


ON_EMPTY = "alphabet words a, b; walker w to tree f:2, e:0 {{ states q, r; q(_) -> e; {} }}"


def test_a_rule_for_the_empty_word():
    walker = msoc.parse(ON_EMPTY.format("q() -> f(f(e, e), e);"))
    translation = msoc.parse(str(walker.translate()))
    assert walker.check().verdict == translation.check().verdict == "valid"
    for word, output in [("", "f(f(e, e), e)"), ("a", "e")]:
        assert str(walker.run(word)) == str(translation.run(word).tree) == output


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("r() -> e;", "only the first state can meet the empty word"),
        ("q() -> e; q() -> e;", "a second rule for the empty word"),
        ("q() -> f(e, r(here));", "no position to call a state on"),
        ("q() -> _;", "no letter for _ to stand for"),
        ("q() -> e if true;", "takes no guard"),
    ],
)
def test_a_bad_rule_for_the_empty_word(rules, message):
    with pytest.raises(msoc.InputError, match=message):
        msoc.parse(ON_EMPTY.format(rules))
