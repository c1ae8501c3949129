"""The commands on queries, automata and MONA programs, as a user or a script calls them."""

import io
import json
from pathlib import Path

import pytest

from automata.support.integers import from_decimal

EXAMPLES = Path(__file__).parents[2] / "examples"
PATHS = EXAMPLES / "paths.mso"
TWO_RUNS = "Ops b:1 c:0\nAutomaton A\nStates p q\nFinal States p q\nTransitions\nc -> p\nc -> q weight 4\nb(p) -> p\n"


@pytest.fixture
def ask(command, tmp_path):
    """Saves a text, and returns the JSON of a command on it."""

    def run(verb, text, *flags, name="case.mso", status=0):
        (tmp_path / name).write_text(text, encoding="utf-8")
        outcome = command(verb, tmp_path / name, *flags, "--json")
        assert outcome.status == status, outcome.err
        return json.loads(outcome.out, parse_int=from_decimal) if outcome.out else outcome.err

    return run


def query(text):
    return f"alphabet a:2, b:1, c:0;\nquery q{text};\n"


def test_growth_prints_the_degree_and_its_witness(command):
    status, out, err = command("growth", PATHS, "--pump", 2)
    assert (status, err) == (0, "")
    assert out.startswith("degree 1: the number of results of path grows like n ")
    assert "witness: b(_)^n[c]\n" in out
    assert "tree for n = 2: b(b(c))\n" in out


@pytest.mark.parametrize(
    ("formula", "verdict", "example", "counterexample"),
    [
        ("() = exists x. root(x)", "valid", {"tree": "c", "values": {}}, None),
        ("(x) = x < x", "unsatisfiable", None, {"tree": "c", "values": {"x": 0}}),
        (
            "(x, X) = b(x) & X = {x}",
            "satisfiable",
            {"tree": "b(c)", "values": {"x": 0, "X": [0]}},
            {"tree": "c", "values": {"x": 0, "X": []}},
        ),
    ],
)
def test_check(ask, formula, verdict, example, counterexample):
    expected = {"verdict": verdict, "example": example, "counterexample": counterexample, "smallest": True}
    assert ask("check", query(formula)) == expected


def test_given_variables_get_their_worst_values(ask):
    answer = ask("growth", query("(x, y, z) = x < y & y < z"), "--given", "y", "--pump", 3)
    assert answer["degree"] == 2
    rows = ask("run", query("(x, y, z) = x < y & y < z"), "-t", answer["tree"])["results"]
    assert sum(row["y"] == answer["given"]["y"] for row in rows) >= 9


@pytest.mark.parametrize(
    ("formula", "most", "status"), [("(x, y) = true", 2, 0), ("(x, y) = true", 1, 1), ("(X) = true", 99, 1)]
)
def test_max_degree_answers_by_status_and_keeps_the_witness(ask, formula, most, status):
    assert "^n[" in ask("growth", query(formula), "--max-degree", most, status=status)["pattern"]


def test_the_empty_query_has_nothing_to_pump(ask):
    assert ask("growth", query("(x) = false"), "--pump", 3) == {
        "degree": 0,
        "zero": True,
        "pattern": None,
        "tree": None,
    }


def test_maximum(ask):
    top = query("(x) = root(x) | exists r. root(r) & child(r, x)")
    answer = ask("growth", top, "--maximum")
    assert answer["maximum"] == ask("count", top, "-t", answer["maximum_tree"])["count"] == 3
    assert "no largest" in ask("growth", query("(x) = true"), "--maximum", status=1)["error"]


def test_counts_pass_the_digit_limit_of_python(ask, command, tmp_path):
    term = "b(" * 19_999 + "c" + ")" * 19_999
    assert ask("count", query("(X) = true"), "-t", term)["count"] == 2**20_000
    assert from_decimal(command("count", tmp_path / "case.mso", "-t", term).out.strip()) == 2**20_000


def test_trees_come_from_files_terms_and_standard_input(command, tmp_path, monkeypatch):
    (tmp_path / "tree").write_text("a(c, c)\n")
    monkeypatch.setattr("sys.stdin", io.StringIO("b(c)"))
    assert command("count", PATHS, "-") == (0, "2\n", "")
    assert command("count", PATHS, tmp_path / "tree", "-t", "c").out == f"3\t{tmp_path / 'tree'}\n1\tc\n"
    assert json.loads(command("count", PATHS, "--json", tmp_path / "tree", "-t", "c").out) == {
        "count": 4,
        "counts": [3, 1],
    }


def test_run_stops_at_the_limit(ask):
    for limit in (0, 3):
        assert (
            len(ask("run", query("(X, Y) = true"), "-t", "b(" * 99 + "c" + ")" * 99, "--limit", limit)["results"])
            == limit
        )


def test_name_picks_a_declaration(ask):
    text = query("(x) = true") + "query later(x, y) = true;"
    assert (ask("growth", text)["degree"], ask("growth", text, "--name", "q")["degree"]) == (2, 1)


def test_compile_formats(ask):
    text = query("(x) = b(x)")
    assert ask("compile", text) == {"states": 2}
    assert "b_1(q0) -> q1" in ask("compile", text, "--format", "timbuk")["source"]
    assert ask("count", ask("compile", text, "--format", "mso")["source"], "-t", "b(b(c))")["count"] == 2


@pytest.mark.parametrize("name", ["automaton", "a.tmb", "a.mso", "a.MONA"])
def test_timbuk_under_any_name(ask, name):
    assert ask("count", TWO_RUNS, "-t", "c", name=name) == {"count": 5}


def test_questions_on_an_automaton(ask):
    assert ask("growth", TWO_RUNS, "--maximum")["maximum"] == 5
    assert ask("growth", TWO_RUNS, "--unambiguous", status=1)["ambiguous_tree"] == "c"
    assert ask("check", TWO_RUNS)["verdict"] == "valid"
    assert ask("compile", TWO_RUNS)["states"] == 1


def test_m2l_programs_are_queries(ask):
    word = "m2l-str; var0 b; var1 x; var2 X; X = {0} & x > 0 & (b <=> x = 1);"
    assert ask("growth", word, name="w.mona")["degree"] == 1
    rows = ask("run", word, "-t", "p(p(p))", name="w.mona")["results"]
    assert sorted(rows, key=str) == [{"b": False, "x": 2, "X": [0]}, {"b": True, "x": 1, "X": [0]}]
    tree = "m2l-tree; var1 x, y; y = x.1;"
    assert ask("growth", tree, name="t.mona")["degree"] == 1
    assert ask("run", tree, "-t", "both(left(leaf), right(leaf))", name="t.mona")["results"] == [
        {"x": 0, "y": 3},
        {"x": 3, "y": 4},
    ]


@pytest.mark.parametrize(
    ("verb", "text", "name", "flags", "message"),
    [
        ("growth", "ws1s; var1 x; x > 0;", "p.mona", [], "use the mode m2l-str"),
        ("count", "m2l-str; true;", "p.mona", ["-t", "a(b, c)"], "node 0 has 2 children"),
        ("minimize", query("() = true"), "q.mso", [], "minimize does not apply to a query"),
        ("growth", query("() = true"), "q.mso", ["--letters", "a"], "--letters does not apply to a query"),
        ("growth", query("(x) = true"), "q.mso", ["--given", "y"], "q has no variable y"),
        ("growth", query("(x) = true"), "q.mso", ["--pump", "-1"], "expected a natural number"),
        ("count", query("(x) = true"), "q.mso", [], "count needs a tree"),
        ("count", query("(x) = true"), "q.mso", ["-t", "a(c)"], "<term>:1:1"),
        ("count", query("(x) = true"), "q.mso", ["nowhere"], "cannot read nowhere"),
        ("check", query("(x) = d(x)"), "q.mso", [], "q.mso:2:14"),
        ("check", "", "empty", [], "empty:1:1"),
        ("check", "\0\1\2", "binary", [], "not a text file"),
    ],
)
def test_bad_input_is_explained(ask, verb, text, name, flags, message):
    assert message in ask(verb, text, *flags, name=name, status=2)


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (["--version"], 0, "msoc 0."),
        (["--help"], 0, "reparam"),
        (["run", "-h"], 0, "examples:"),
        ([], 2, "usage"),
        (["grow"], 2, "growth"),
    ],
)
def test_usage(command, arguments, status, text):
    outcome = command(*arguments)
    assert outcome.status == status
    assert text in (outcome.err if status else outcome.out)


def test_output_is_whole_or_nothing(command, tmp_path):
    target, endless = tmp_path / "out", tmp_path / "q.mso"
    assert command("count", PATHS, "-t", "c", "-o", target) == (0, "", "")
    endless.write_text(query("(X) = true"))
    assert command("run", endless, "-t", "b(" * 99 + "c" + ")" * 99, "-o", target, "--timeout", 0.3).status == 3
    assert target.read_text() == "1\n"
    assert sorted(tmp_path.iterdir()) == [target, endless]
    assert "cannot write" in command("count", PATHS, "-t", "c", "-o", tmp_path / "no" / "folder").err


def test_stats_name_the_subformulas(command):
    assert "paths.mso:4:" in command("check", PATHS, "--stats").err


def test_growth_of_a_language(ask):
    two_chains = query("() = forall x. a(x) <-> root(x)")
    assert ask("growth", two_chains, "--measure", "trees")["degree"] == 1
    assert ask("count", two_chains, "--sizes", 5)["sizes"] == [0, 0, 0, 1, 2, 3]
    assert ask("growth", query("() = true"), "--measure", "trees")["degree"] == "exponential"
    assert ask("count", TWO_RUNS, "--sizes", 3)["sizes"] == [0, 1, 1, 1]
    assert ask("growth", TWO_RUNS, "--measure", "trees")["degree"] == 0
    assert "variable" in ask("growth", query("(x) = true"), "--measure", "trees", status=2)


@pytest.mark.parametrize("mode", ["m2l-str", "m2l-tree"])
def test_a_state_that_acts_like_an_absent_child_still_counts(ask, mode):
    program = f"{mode}; var2 X, Y; X sub Y;"
    answer = ask("compile", program, "--format", "timbuk", name="p.mona")
    assert answer["states"] == 1
    assert (
        ask("count", answer["source"], "-t", "node_01(nil)" if mode == "m2l-str" else "node_01(nil, nil)")["count"] == 1
    )
