"""Generated programs, decided by us and by the real MONA. HYPOTHESIS_PROFILE=deep tries many more.

We must always agree with `mona -o0`. MONA's optimizer changes the answer to a few programs, but only to a few.
"""

import os
import re
import shutil
import subprocess
from collections import Counter
from contextlib import nullcontext

import pytest

from automata.support.errors import InputError
from automata.support.options import tuned
from automata.support.source import Source
from msoc.mona.decision import decide
from msoc.mona.reader import read_mona
from tests.strategies.mona import MODES, ProgramGenerator, pinned

pytestmark = pytest.mark.skipif(not shutil.which("mona"), reason="needs mona")

PROGRAMS = 400 if os.environ.get("HYPOTHESIS_PROFILE") == "deep" else 25
# Whether there is an example, and whether there is a counterexample.
TRUE, FALSE, BOTH = (True, False), (False, True), (True, True)


def mona_outcome(text, folder, optimization="-o0"):
    """None if MONA crashes, as it does on some calls that pass one variable twice."""
    (folder / "case.mona").write_text(text)
    command = ["mona", "-q", optimization, "case.mona"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    if done.returncode < 0:
        return None
    assert done.returncode == 0, f"{done.stdout}\n{text}"
    return "A satisfying example" in done.stdout, "A counter-example" in done.stdout


def outcome_of(decision):
    return decision.example is not None, decision.counterexample is not None


def compare(text, folder, options):
    expected = mona_outcome(text, folder)
    if expected:
        program = read_mona(Source(text))
        with tuned(options):
            decision = decide(program)
        assert outcome_of(decision) == expected, text
        for assignment, truth in ((decision.example, TRUE), (decision.counterexample, FALSE)):
            if assignment:
                assert mona_outcome(text + pinned(assignment), folder) == truth, text + pinned(assignment)
    return expected


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("ordinary", [True, False], ids=["ordinary", "corners"])
def test_generated_programs(mode, ordinary, tmp_path, tuning):
    outcomes, changed_by_optimizer = Counter(), 0
    for seed in range(PROGRAMS):
        generator = ProgramGenerator(seed, mode, ordinary)
        text = generator.program()
        outcome = compare(text, tmp_path, tuning)
        outcomes[outcome] += 1
        changed_by_optimizer += ordinary and outcome != mona_outcome(text, tmp_path, "-o1")
        # A program with both outcomes says little, so it is also tried at single points.
        for _ in range(2 if outcome == BOTH and generator.free else 0):
            outcomes[compare(text + pinned(generator.assignment()), tmp_path, tuning)] += 1
    assert min(outcomes[TRUE], outcomes[FALSE]) >= PROGRAMS // 10, outcomes
    assert outcomes[None] + changed_by_optimizer <= 1 + PROGRAMS // 40


@pytest.mark.parametrize("mode", ["ws1s", "m2l-str"])
@pytest.mark.parametrize(
    "inner", ["X = {2}", "2 in X & 1 notin X", "x + 2 in X & b", "all1 y: y in X => y + 1 notin X"]
)
@pytest.mark.parametrize("other", ["true", "2 in X", "X sub {2}", "1 notin X", "b", "x = 0 & empty(X) & b"])
def test_prefix(mode, inner, other, tmp_path):
    text = f"{mode}; var0 b; var1 x; var2 X; prefix({inner}) <=> {other};"
    assert outcome_of(decide(read_mona(Source(text)))) == mona_outcome(text, tmp_path)


WORDS = """
    all0 all1 all2 allpos assert const const_tree defaultwhere1 defaultwhere2 empty ex0 ex1 ex2 execute export false
    guide import in in_state_space include inter lastpos let0 let1 let2 macro max min notin pconst pred prefix restrict
    root sometype sub succ tree tree_root true type union universe var0 var1 var2 variant verify where ws1s ws2s all ex
    let var name number string end call formula negative m2l
"""


def test_mona_reserves_the_words_that_we_do(tmp_path):
    for word in WORDS.split():
        (tmp_path / "case.mona").write_text(text := f"var0 {word}; true;")
        is_reserved = subprocess.run(["mona", "-q", "case.mona"], cwd=tmp_path, capture_output=True).returncode
        with pytest.raises(InputError) if is_reserved else nullcontext():
            read_mona(Source(text))


@pytest.mark.parametrize(
    "text", ["var1 x; var2 X; x in X & x > 1;", "m2l-str; var2 A; all1 x: x in A => x + 1 notin A;"]
)
@pytest.mark.parametrize("flags", [[], ["-u"], ["-n"], ["-q", "-s"]], ids=" ".join)
def test_the_number_of_states_stands_where_mona_has_it(text, flags, command, tmp_path):
    (path := tmp_path / "case.mona").write_text(text)
    theirs = subprocess.run(["mona", *flags, path], capture_output=True, text=True).stdout
    ours = command("mona", *flags, path).out
    landmarks = re.compile(r"^(?:Automaton has \d+ states|ANALYSIS|A counter-example|Largest number of states)", re.M)
    assert landmarks.findall(ours) == landmarks.findall(theirs)
