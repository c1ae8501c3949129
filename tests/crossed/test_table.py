"""Every command, on every subject and every kind of input, either answers or is refused with the reason.

To add a command or a subject, add it to `COMMANDS` or `SUBJECTS`. The kinds of input are in inputs.py.
"""

import re
from typing import NamedTuple

import pytest

import msoc
from tests.crossed.formulas import written, x
from tests.crossed.inputs import KINDS
from tests.crossed.trials import LimitReachedError, Trial, reported

# INPUT stands for a small input, SELF for its own file, and LATER for a stage that reads the subject's output.
COMMANDS = {
    "check": "check",
    "ensures": "check --ensures true",
    "equivalent": "equivalent SELF",
    "compile": "compile",
    "growth": "growth --pump 2 --max-degree 3",
    "given": "growth --given x",
    "maximum": "growth --maximum",
    "height": "growth --measure height",
    "trees": "growth --measure trees",
    "letters": "growth --letters g",
    "against": "growth --against height --pump 2",
    "base": "growth --base",
    "maxima": "count --maxima 2",
    "count": "count -t INPUT",
    "sizes": "count --sizes 3",
    "run": "run -t INPUT",
    "reparam": "reparam",
    "minimize": "minimize --pure",
    "unfold": "unfold",
    "compose": "compose LATER",
    "translate": "translate",
}
# It takes MONA's flags and prints MONA's formats, for one subject only.
APART = {"mona"}


class Subject(NamedTuple):
    """In `text`, MARK is a letter or a test on x. All commands but `answers` are refused."""

    text: str
    answers: str
    later: str = "f:2, g:1, e:0"
    extension: str = "mso"
    needs_ranks: bool = False


_LEAF = "component c() = true; relation e(c()) = !exists x. MARK; relation g(c()) = exists x. MARK;"
_LEAF_OVER = "f:2, g:0, e:0"
_FUNCTION = "check ensures equivalent growth letters count run minimize"
_TRANSDUCER = "ensures equivalent growth height letters run compose translate"
_TOP_DOWN = "transducer t to f:2, g:1, e:0 { states q; q(b(x)) -> g(q(x)) if MARK; q(_) -> e; }"
_MACRO = "transducer t to f:2, g:1, e:0 { states q, r; q(b(x)) -> r(x, e) if MARK; q(_) -> e; r(_, y) -> g(y); }"
SUBJECTS = {
    "query": Subject("query q(x) = root(x) & MARK;", "check equivalent compile growth given maximum count run reparam"),
    "sentence": Subject(
        "query q = exists x. MARK;", "check equivalent compile growth maximum trees count sizes run reparam"
    ),
    "structure": Subject(
        "interpretation i { component c(x) = MARK; relation g(c(x)) = true; }", _FUNCTION.replace("equivalent", "")
    ),
    "tree": Subject(
        f"interpretation i to tree {_LEAF_OVER} {{ {_LEAF} }}", f"{_FUNCTION} height unfold compose", _LEAF_OVER
    ),
    "dag": Subject(f"interpretation i to dag {_LEAF_OVER} {{ {_LEAF} }}", f"{_FUNCTION} unfold compose", _LEAF_OVER),
    "word": Subject(f"interpretation i to word g, e {{ {_LEAF} }}", f"{_FUNCTION} unfold compose", "words g, e"),
    "unranked": Subject(
        f"interpretation i to tree unranked {{ {_LEAF} }}", f"{_FUNCTION} height unfold compose", "unranked"
    ),
    "top-down": Subject(_TOP_DOWN, _TRANSDUCER, needs_ranks=True),
    "macro": Subject(_MACRO, _TRANSDUCER, needs_ranks=True),
    "walker": Subject(
        "walker w to word g, e { states q; q(_) -> g if exists x. x = here & MARK; q(_) -> e otherwise; }",
        f"{_FUNCTION} compose translate",
        "words g, e",
    ),
    "mona": Subject("m2l-str; var1 x; x = 0;", "check compile growth given maximum count sizes run", extension="mona"),
    "automaton": Subject(
        "Ops b:1 c:0\nAutomaton m\nStates q\nFinal States q\nTransitions\nc -> q\nb(q) -> q\n",
        "check equivalent compile growth maximum trees count sizes",
        extension="tmb",
    ),
}
# These have no alphabet declaration, and so no kinds of input.
ROWS = [(name, kind) for name, each in SUBJECTS.items() for kind in (KINDS if each.extension == "mso" else [None])]


def written_file(trial, subject):
    if trial.inputs is None:
        return trial.file(subject.text, subject.extension)
    return trial.file(trial.inputs.text(subject.text.replace("MARK", f"({written(trial.inputs.formulas.mark(x))})")))


def has_answer(command, subject, kind):
    if kind and (
        (subject.needs_ranks and not kind.is_ranked) or (command in ("trees", "sizes", "against") and not kind.ranks)
    ):
        return False
    # The finer questions go wherever their commands do.
    command = {"against": "growth", "base": "growth", "maxima": "count"}.get(command, command)
    return command in subject.answers.split()


@pytest.mark.parametrize(("name", "kind"), ROWS, ids=lambda value: getattr(value, "name", value))
def test_each_command_answers_or_is_refused(name, kind, tmp_path):
    subject = SUBJECTS[name]
    with reported(Trial(kind, f"{name} {kind and kind.name}", tmp_path)) as trial:
        file = written_file(trial, subject)
        later = trial.file(f"alphabet {subject.later}; interpretation later {{ component c(x) = g(x); }}")
        operands = {"INPUT": (trial.inputs.small + trial.inputs.excluded)[-1].text if kind else "b(c)", "LATER": later}
        operands["SELF"] = file
        for command, line in COMMANDS.items():
            arguments = [operands.get(word, word) for word in line.split()]
            try:
                answer = file.ask(*arguments, statuses=(0,) if has_answer(command, subject, kind) else (2,))
            except LimitReachedError:
                assert file.may_stay_open
            else:
                assert answer.data or answer.status == 2


def test_the_table_has_every_command(command):
    listed = re.findall(r"^  (\w+)  ", command("--help").out, re.MULTILINE)
    assert set(listed) == {line.split()[0] for line in COMMANDS.values()} | APART


def test_the_table_has_every_subject(tmp_path):
    """A subject is what has a growth."""
    public = {
        each for name in msoc.__all__ if isinstance(each := getattr(msoc, name), type) and hasattr(each, "growth")
    }
    trials = {
        name: Trial(KINDS[0] if each.extension == "mso" else None, 0, tmp_path) for name, each in SUBJECTS.items()
    }
    assert {type(msoc.load(written_file(trials[name], each).path)) for name, each in SUBJECTS.items()} == public
