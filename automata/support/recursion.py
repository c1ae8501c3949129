"""Recursion without Python's stack, for inputs that nest to any depth.

A recursive function is written as a generator, and makes a call by yielding it: `value = yield f(child)`.
`unwind(f(root))` gives the result. The waiting callers see only the exceptions in its second argument, `catchable`.
Others leave at once.
"""

from collections.abc import Generator
from typing import Any, TypeVar

from _msoc_kernel import unwind

__all__ = ["Recursive", "unwind"]

T = TypeVar("T")

Recursive = Generator[Any, Any, T]
