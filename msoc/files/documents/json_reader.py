"""Only for pickles of release 0.1.0, which name this module."""

from msoc.documents.json_reader import JsonDocument

__all__ = ["JsonDocument"]
