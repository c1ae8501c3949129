"""The client ltlf2dfa, unchanged, with msoc-mona linked as `mona`. Its languages must be those that MONA gives."""

import os
import re
import shutil
import sys
from importlib.metadata import entry_points
from itertools import product
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.skipif(not shutil.which("mona"), reason="needs mona"),
    # The client and its dependencies are not ours to mend.
    pytest.mark.filterwarnings("ignore"),
]

FUTURE = ["true", "a & !a", "G(a -> X b)", "a U (b U c)", "F a & G(a -> WX !a)", "(a R b) <-> F(c & last)"]
PAST = ["a S (b & Y a)", "H(a -> O b)"]


@pytest.fixture
def stand_in(tmp_path):
    """A folder for the front of PATH, where `mona` is msoc-mona: the installed one, or else the same for this clone."""
    script = Path(sys.executable).with_name("msoc-mona")
    if not entry_points(group="console_scripts", name="msoc-mona") or not script.exists():
        script = tmp_path / "msoc-mona"
        start = f"#!{sys.executable}\nimport sys\nsys.path.insert(0, {str(Path(__file__).parents[2])!r})\n"
        script.write_text(start + "from msoc.cli import as_mona\nsys.exit(as_mona())\n")
        script.chmod(0o755)
    (tmp_path / "mona").symlink_to(script)
    return tmp_path


def language(dot, length=4):
    """The accepted traces over a, b and c, from the client's picture."""
    accepting = set(re.findall(r"\d+", re.search(r"doublecircle\];(.*)", dot)[1]))
    edges = re.findall(r'(\d+) -> (\d+) \[label="(.*)"\]', dot)
    letters = list(product([False, True], repeat=3))

    def holds(guard, letter):
        expression = guard.replace("~", " not ").replace("&", "and").replace("|", "or")
        return eval(expression, {"true": True, **dict(zip("abc", letter, strict=True))})

    steps = {(state, letter): to for state, to, guard in edges for letter in letters if holds(guard, letter)}
    accepted, reached = set(), {(): "1"}
    for _ in range(length + 1):
        accepted |= {trace for trace, state in reached.items() if state in accepting}
        reached = {(*trace, letter): steps[state, letter] for trace, state in reached.items() for letter in letters}
    return accepted


@pytest.mark.parametrize("text", FUTURE + PAST)
def test_the_same_language_as_with_mona(text, stand_in, monkeypatch):
    client = pytest.importorskip("ltlf2dfa.ltlf2dfa")
    from ltlf2dfa.parser.ltlf import LTLfParser
    from ltlf2dfa.parser.ppltl import PPLTLParser

    # It writes its program into its own folder, which parallel tests would share.
    monkeypatch.setattr(client, "PACKAGE_DIR", str(stand_in))
    formula = (LTLfParser if text in FUTURE else PPLTLParser)()(text)
    theirs = formula.to_dfa()
    monkeypatch.setenv("PATH", f"{stand_in}{os.pathsep}{os.environ['PATH']}")
    with os.popen("mona --help") as usage:
        assert "msoc" in usage.read()
    ours = formula.to_dfa()
    assert language(ours) == language(theirs)
    assert bool(language(ours)) == (text != "a & !a")
