import gc
import io
import os
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from automata.support.options import DEFAULTS
from msoc.cli import main
from tests.strategies.tuning import EVERY_SHORTCUT

# As the command line does. Each full collection goes through the thousands of collected tests.
gc.set_threshold(50_000)

_UNTIMED = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=100, **_UNTIMED)
settings.register_profile("brief", derandomize=True, max_examples=25, **_UNTIMED)
settings.register_profile("deep", max_examples=3000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="module", params=[DEFAULTS, EVERY_SHORTCUT], ids=["as shipped", "every shortcut forced"])
def tuning(request):
    """Options for the compiler."""
    return request.param


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command():
    """Runs the command line in this process."""

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err):
            status = main(list(map(str, arguments)))
        return Outcome(status, out.getvalue(), err.getvalue())

    return run
