from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msoc
from interpretations.reparameterization.queries import reparameterize
from tests.oracles.words import WordModel, all_words
from tests.strategies.words import HEAD, queries

WORDS = all_words(3)
FEWER = settings(max_examples=settings.default.max_examples // 3)


def rows(query, word):
    return {tuple(frozenset(v) if isinstance(v, list) else v for v in row.values()) for row in query.run(word)}


def expected(query, word):
    return WordModel(str(word)).results(query._predicate)


@settings(max_examples=settings.default.max_examples // 2)
@given(queries())
def test_results_counts_and_smallest_examples(tuning, text):
    query = msoc.parse(text)
    for word in WORDS:
        assert rows(query, word) == expected(query, word)
        assert query.count(word) == len(expected(query, word))
    for subject, example in zip((query, ~query), query.check()[1:], strict=True):
        shortest = next((len(word) for word in WORDS if expected(subject, word)), None)
        if example is None or len(example.tree) > 3:
            assert shortest is None
        else:
            values = tuple(frozenset(v) if isinstance(v, list) else v for v in example.values.values())
            assert len(example.tree) == shortest and values in expected(subject, example.tree)


@FEWER
@given(queries())
def test_printed_queries_and_automata_mean_the_same(text):
    query = msoc.parse(text)
    for printed in map(msoc.parse, (str(query), query.compile("mso"))):
        assert printed.equivalent(query)
        assert all(expected(printed, word) == expected(query, word) for word in WORDS)


@FEWER
@given(queries(), st.booleans())
def test_witnesses_pump_and_nothing_beats_a_maximum(tuning, text, holds_one):
    query = msoc.parse(text)
    held = query.variables[:holds_one]
    growth = query.growth(held)

    def best(word):
        keys = [values[: len(held)] for values in rows(query, word)]
        return max(map(keys.count, keys), default=0)

    if growth.zero:
        assert not any(expected(query, word) for word in WORDS)
        return
    fitting = [row for row in query.run(growth.pump(2)) if growth.given(2).items() <= row.items()]
    assert len(fitting) >= (4 if growth.degree == "exponential" else 2**growth.degree)
    if growth.degree == 0:
        value, word = query.maximum(held)
        assert max(map(best, WORDS)) <= value == best(word)


@FEWER
@given(queries([()]))
def test_sentences_count_their_words(text):
    sentence = msoc.parse(text)
    accepted = [word for word in all_words(4) if expected(sentence, word)]
    assert sentence.trees_by_size(4) == [sum(len(word) == size for word in accepted) for size in range(5)]
    growth = sentence.language_growth()
    assert not accepted if growth.zero else all(sentence.count(growth.pump(n)) for n in range(3))


@FEWER
@given(queries(), st.booleans(), st.booleans())
def test_results_are_named_by_positions(text, pure, short_maps):
    query = msoc.parse(text)
    if query.growth().degree == "exponential":
        query = query & msoc.parse(f"{HEAD} query q(X) = |X| <= 2;")
    degree, bound, _, graph, _ = reparameterize(query._engine, query._predicate, pure=pure, short_maps=short_maps)
    printed, own = msoc.parse(str(msoc.Query._of(query.alphabet, graph))), len(query.variables)
    assert degree == query.growth().degree
    # The empty word has no position to name a result by.
    for word in WORDS[bool(degree) :]:
        pairs = rows(printed, word)
        assert len(pairs) == len(expected(query, word)) and {row[:own] for row in pairs} == expected(query, word)
        names = [row[own:] for row in pairs]
        assert max(map(names.count, names), default=0) <= bound


@pytest.mark.parametrize(
    ("query", "pattern", "states"),
    [
        ("q(x, y) = x < y & a(x) & b(y)", "a^n b^n", 3),
        ("q() = !exists x. true", "ε", 1),
        ("q(x) = a(x) & last(x) & exists y. first(y) & b(y)", "ba", 3),
        ("q(x) = b(x) & forall y z. next(y, z) -> (a(y) <-> b(z))", "a (ba)^n", 5),
    ],
)
def test_witnesses_and_automata_read_from_left_to_right(query, pattern, states):
    query = msoc.parse(f"{HEAD} query {query};")
    assert (query.growth().pattern, query.states) == (pattern, states)


@FEWER
@given(st.text("abc", max_size=700), st.sampled_from([3, 300]))
def test_long_words_are_counted_in_blocks_and_beyond_machine_words(word, size):
    letters = msoc.Alphabet.words("abc" + "".join(map(chr, range(0x4E00, 0x4E00 + size - 3))))
    x, y, X = msoc.variables("x y X")
    a, b = (msoc.label(letter, node) for letter, node in zip("ab", (x, y), strict=True))
    pairs = sum(word[:position].count("a") for position, letter in enumerate(word) if letter == "b")
    assert msoc.Query(letters, [x, y], (x < y) & a & b).count(word) == pairs
    assert msoc.Query(letters, [X], msoc.forall(x, X(x) >> a)).count(word * 2) == 4 ** word.count("a")


@pytest.mark.parametrize(
    ("sentence", "holds"),
    [
        ("exists x. true", False),
        ("forall x. false", True),
        ("exists X. exists x. empty(X) | x in X", False),
        ("exists x. a(x) | forall y. b(y)", False),
        ("forall x. b(x) & exists y. a(y)", True),
        ("exists X. forall x. x in X & a(x)", True),
    ],
)
def test_quantifiers_on_the_empty_word(tuning, sentence, holds):
    assert msoc.parse(f"{HEAD} query q() = {sentence};").count("") == holds


def test_a_million_letters(tmp_path):
    (file := tmp_path / "word.txt").write_text(("ab" * 40 + "\n") * 12_500)
    query = msoc.parse(f"{HEAD} query q(x, y, z) = x < y & y < z & a(x) & a(y) & a(z);")
    assert query.count(file) == comb(500_000, 3)
