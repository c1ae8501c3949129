"""Only for pickles of release 0.1.0, which name this module."""

from msoc.documents.document import Document

__all__ = ["Document"]
