"""Only for pickles of release 0.1.0, which name this module."""

from msoc.mona.program import FreeVariable, MonaProgram, Verification

__all__ = ["FreeVariable", "MonaProgram", "Verification"]
