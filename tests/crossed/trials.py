"""Runs the command line on generated files, in each way of answering, and draws the cases of a test."""

import io
import json
import re
import shlex
from collections import Counter
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from random import Random
from typing import NamedTuple

import pytest
from hypothesis import Phase, given, reject, settings
from hypothesis import strategies as st

import msoc
from automata.support.options import DEFAULTS, tuned
from msoc.cli import main
from tests.crossed.inputs import PLAIN, Inputs
from tests.crossed.models import TooLargeError
from tests.strategies import tuning

_SOLVER = {"AROUND_THE_AUTOMATON": tuning.AROUND_THE_AUTOMATON, "PARTLY_COMPILED": tuning.PARTLY_COMPILED}
_COMPILER = {name: getattr(tuning, name) for name in ("EVERY_SHORTCUT", "NO_SHORTCUT", "SHORT_OF_EVERYTHING")}
WAYS = {"DEFAULTS": DEFAULTS} | _SOLVER | _COMPILER
_SHORT = 700
MOST_STATES = 5_000
# Only so that a command that hangs is reported. To reach it is a failure, and not a limit.
HANGING_SECONDS = 120


class LimitReachedError(Exception):
    """msoc gave up, and had the right to."""


class Answer(NamedTuple):
    """`data` is the JSON object, and is empty after a refusal with status 2."""

    status: int
    data: dict
    err: str

    def __getitem__(self, key):
        return self.data[key]


class Trial:
    """One case. Its `transcript` has the files and commands that reproduce it."""

    def __init__(self, kind, seed, folder):
        self.random = Random(seed)
        self.inputs = kind and Inputs(kind, self.random)
        self.folder = folder
        self.transcript = []
        self._files = 0

    def file(self, text, extension="mso"):
        self._files += 1
        path = self.folder / f"f{self._files}.{extension}"
        path.write_text(text, encoding="utf-8")
        self.transcript.append(f"$ cat > {path.name}\n{text.rstrip()}")
        return File(self, path, text)

    def ways(self):
        """The whole automaton, each way around it, and one of the compiler's variants."""
        return ["DEFAULTS", *_SOLVER, self.random.choice(list(_COMPILER))]

    def maybe(self, *flags):
        return flags if self.random.random() < 0.4 else ()


class File:
    def __init__(self, trial, path, text):
        self.trial, self.path, self.text = trial, path, text
        self.has_values = bool(re.search(r"@\w+\(|\b(text|string)\(|\bschema |alphabet xml|assume depth", text))
        self.may_stay_open = "string(" in text

    def __str__(self):
        return str(self.path)

    def any_way(self):
        """The compiler's variants are made to be slow, so they are kept for short files."""
        return self.trial.random.choice(self.trial.ways()[: 4 if len(self.text) < _SHORT else 3])

    def ask(self, command, *flags, way=None, statuses=(0,)):
        way = way or self.any_way()
        arguments = [command, *map(str, [self, *flags]), "--json", "--max-states", str(MOST_STATES)]
        line = shlex.join(arguments).replace(f"{self.path.parent}/", "")
        self.trial.transcript.append(f"$ msoc {line}  # tuned({way})")
        out, err = io.StringIO(), io.StringIO()
        with tuned(WAYS[way]), redirect_stdout(out), redirect_stderr(err):
            status = main([*arguments, "--timeout", str(HANGING_SECONDS)])
        out, err = out.getvalue(), err.getvalue()
        self.trial.transcript.append(f"{err[-2000:]}{out[:600].rstrip()}\n[status {status}]")
        # An open comparison has status 3 too, but it is an answer.
        if status == 3 and not out and "--timeout" not in err and (self.may_stay_open or "--max-states" in err):
            raise LimitReachedError
        assert status in statuses
        if status == 2:
            assert not out
            assert re.search(r"^error: \S+ \S+", err, re.MULTILINE), "a refusal gives its reason"
        return Answer(status, {} if status == 2 else json.loads(out), err)

    def counts(self, inputs, way=None):
        if not inputs:
            return []
        answer = self.ask("count", *(part for each in inputs for part in ("-t", each.text)), way=way)
        return answer.data.get("counts", [answer["count"]])

    @contextmanager
    def loaded(self, doing):
        """The subject, for what only the Python API offers."""
        way = self.any_way()
        self.trial.transcript.append(f">>> msoc.load({self.path.name!r}): {doing}  # tuned({way})")
        try:
            with tuned(WAYS[way]), msoc.Limits(states=MOST_STATES, seconds=HANGING_SECONDS):
                yield msoc.load(self.path)
        except msoc.LimitError as error:
            if error.limit == "states" or (self.may_stay_open and error.limit != "time"):
                raise LimitReachedError from error
            raise


@contextmanager
def reported(trial):
    try:
        yield trial
    except Exception as error:
        error.add_note("\n".join(trial.transcript))
        raise


def crossed(cases, kinds=PLAIN, extra=None):
    """Makes a test of a function of a `Trial`, and of a value from the strategy `extra` if there is one.

    It gets this many cases for each kind of input under the default profile, and others scale that. So with 0.5,
    every other kind is left to the longer profiles. About half of the cases have an assumption.
    """

    def decorate(function):
        share, start = cases * settings().max_examples / 100, Random(function.__name__).random()
        counts = [int(start + share * (at + 1)) - int(start + share * at) for at in range(len(kinds))]
        rows = [
            pytest.param(kind, count, id=kind.name if kind else "own")
            for kind, count in zip(kinds, counts, strict=True)
            if count
        ]

        @pytest.mark.parametrize(("kind", "count"), rows)
        def test(kind, count, tmp_path):
            ends = Counter()

            # A smaller seed is no simpler case, so nothing is shrunk.
            @settings(max_examples=count, phases=[Phase.generate])
            @given(st.integers(0, 2**48), st.tuples() if extra is None else st.tuples(extra))
            def run(seed, more):
                # Hypothesis starts every test from the same few numbers.
                seed = f"{function.__name__} {kind and kind.name} {seed}"
                drawn = kind and kind._replace(assumes=Random(f"assumes {seed}").random() < 0.5)
                try:
                    with reported(Trial(drawn, seed, tmp_path)) as trial:
                        function(trial, *more)
                except (LimitReachedError, TooLargeError):
                    is_open = kind and any("string" in name for name in trial.inputs.tests)
                    ends["open" if is_open else "limit"] += 1
                    # Another case takes its place, and Hypothesis fails a test that completes none.
                    reject()
                ends["complete"] += 1

            run()
            assert ends["limit"] <= 2 + ends["complete"] // 5, f"too many cases reach a limit: {ends}"
            assert ends["open"] <= 5 + ends["complete"], f"too many cases stay open: {ends}"

        test.__doc__ = function.__doc__
        return test

    return decorate
