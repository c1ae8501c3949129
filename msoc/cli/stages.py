"""The command `compose`, which interpretations and transducers share."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from msoc.cli.inputs import read_subject
from msoc.cli.reports import Report, source_report
from msoc.cli.verification import warnings_said


def compose(subject: Any, options: Namespace) -> Report:
    # The subject refuses what is of another kind.
    later = [read_subject(file, None, options.language) for file in options.later]
    with warnings_said():
        return source_report(str(subject.compose(*later)))
