"""Only for pickles of release 0.1.0, which name this module."""

from msoc.documents.python_ast import SyntaxDocument

__all__ = ["SyntaxDocument"]
