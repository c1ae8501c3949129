"""The paper's examples and the manual's, through the command line and the API."""

import json
import pickle
import re
import shlex
import shutil
from pathlib import Path

import pytest

import msoc
from msoc.cli import main
from tests.interpretations.reading import EXAMPLES, PREORDER, numeral

COMB_OF_3 = "a(b(b(b(c))), a(b(b(c)), a(b(c), c)))"


@pytest.fixture
def ask(capsys, monkeypatch, tmp_path):
    """Runs a command in a copy of the examples folder, and returns what it printed."""
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))

    def run(command, status=0):
        assert main(shlex.split(command)) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in command else out + err

    return run


def test_rooted_paths_and_their_endpoints(ask):
    assert ask("growth paths.mso --json")["degree"] == 1
    assert ask("count paths.mso -t 'a(b(c), a(c, c))'") == "6\n"
    results = ask("run endpoint.mso -t 'a(b(c), c)' --json")["results"]
    assert sorted((r["z"], r["L"], r["R"]) for r in results) == [
        (0, [], []),
        (1, [0], []),
        (2, [0, 1], []),
        (3, [], [0]),
    ]
    assert msoc.load("endpoint.mso").maximum(["z"]).value == 1


def test_the_tower_has_degree_two_to_the_three(ask):
    assert ask("growth tower.tmb --json")["degree"] == 8


def test_the_comb(ask):
    assert ask("check comb.mso --json")["verdict"] == "valid"
    assert ask("run comb.mso -t 'S(S(S(0)))'") == COMB_OF_3 + "\n"
    assert ask(f"count comb.mso -t '{numeral(1000)}' --json")["count"] == 1000 + 1001 * 1002 // 2
    assert [ask(f"growth comb.mso --measure {each} --json")["degree"] for each in ("size", "height")] == [2, 1]
    assert ask("growth comb.mso --letters a,c --json")["degree"] == 1
    assert "above 1" in ask("growth comb.mso --max-degree 1", status=1)
    least = ask("minimize comb.mso --json")
    assert (least["dimension"], least["components"]) == (2, 2)
    assert str(msoc.parse(least["source"]).run("S(S(S(0)))").tree) == COMB_OF_3


def test_the_comb_with_shared_teeth(ask):
    assert ask("check comb_dag.mso") == "valid: every output of shared is a dag\n"
    assert ask("run comb_dag.mso -t 'S(0)' --json") == {
        "elements": 3,
        "relations": {"a": [[0]], "b": [[1]], "c": [[2]], "child1": [[0, 1], [1, 2]], "child2": [[0, 2]]},
    }
    ask("unfold comb_dag.mso -o unfolded.mso")
    assert ask("run unfolded.mso -t 'S(S(S(0)))' --json")["tree"] == COMB_OF_3
    assert "grows like n^2" in ask("unfold comb_dag.mso --linear", status=1)


def test_the_unfolding_of_a_tree_is_that_tree(ask):
    assert ask("check unfold.mso --json")["verdict"] == "valid"
    assert ask("run unfold.mso -t 'a(b(c), a(c, c))'") == "a(b(c), a(c, c))\n"
    assert ask("minimize unfold.mso --json")["dimension"] == 1


def test_composition(ask):
    ask("compose comb_dag.mso mirror.mso parity.mso -o all.mso")
    assert ask("run all.mso -t 'S(S(0))'") == "a(a(c, b(d)), b(b(d)))\n"
    assert "not first-order" in ask("compose comb.mso parity.mso", status=2)
    assert "not a Query" in ask("compose comb.mso paths.mso", status=2)


def test_a_long_formula_on_sets_is_printed_as_a_short_automaton(ask):
    ask("compose comb_dag.mso parity.mso -o both.mso")
    short, plain = (ask(f"minimize both.mso {flag}") for flag in ("", "--pure"))
    assert "automaton" not in plain
    assert 2 * len(short) < len(plain)
    assert {str(msoc.parse(text).run("S(S(0))").tree) for text in (short, plain)} == {"a(b(b(d)), a(b(d), c))"}


def test_a_false_claim(ask, tmp_path):
    path = tmp_path / "false.mso"
    path.write_text((EXAMPLES / "comb_dag.mso").read_text().replace("to dag", "to tree"))
    answer = ask(f"check {path} --json", status=1)
    assert (answer["verdict"], answer["example"]["tree"], answer["counterexample"]["tree"]) == (
        "satisfiable",
        "0",
        "S(0)",
    )
    for command in ("check", "run -t 'S(0)'", "growth --measure height", "unfold"):
        assert "beta(1) is a child of both alpha(0) and beta(0)" in ask(f"{command} {path}", status=1)


# One leaf, and beside it cycles in the component `stray`. Both its variables move, so `ancestor` cannot be derived.
LOOPS = """alphabet S:1, 0:0;
interpretation loops to {shape} a:2, b:1, c:0 {{
  component top = true;
  component stray(x, y) = {strays};
  relation c(top) = true;
  relation b(stray(x, y)) = {letter};
  relation child1(stray(x, y), stray(u, v)) = x = v & y = u;
}}"""


@pytest.mark.parametrize("command", ["unfold loops.mso", "compose loops.mso mirror.mso"])
@pytest.mark.parametrize(
    ("shape", "strays", "letter", "reason"),
    [
        ("dag", "child1(x, y) | child1(y, x)", "true", "on S(0): the edges have a cycle"),
        ("tree", "child1(x, y) | child1(y, x)", "true", "on S(0): the edges have a cycle"),
        ("tree", "x != y", "false", "on S(0): stray(0, 1) has no letter"),
    ],
)
def test_a_false_claim_without_ancestor(ask, command, shape, strays, letter, reason):
    Path("loops.mso").write_text(LOOPS.format(shape=shape, strays=strays, letter=letter))
    assert reason in ask(command, status=1)


def test_the_user_is_told_of_a_claim_that_is_trusted(ask):
    loops = msoc.parse(LOOPS.format(shape="tree", strays="x != y", letter="true"))
    with pytest.warns(UserWarning, match="only if the outputs of loops have no cycle"):
        loops.compose(msoc.load("mirror.mso"))
    Path("loops.mso").write_text(str(loops))
    assert ask("compose loops.mso mirror.mso -o both.mso").startswith("warning: the result is right only if")


def test_limits_apply(ask):
    assert "limit of 3 states" in ask("compose comb_dag.mso parity.mso --max-states 3", status=3)


def test_pickling():
    assert str(pickle.loads(pickle.dumps(msoc.parse(PREORDER))).run("a(c, c)").tree) == "b(b(b(c)))"


def test_the_comb_of_the_manual():
    manual = (EXAMPLES.parent / "docs/interpretations.md").read_text(encoding="utf-8")
    [source] = re.findall(r"```mso\n(.*?)```", manual, re.S)
    assert str(msoc.parse(source).run("S(S(S(0)))").tree) == COMB_OF_3
