"""Runs the library xmlschema on files that we hand it, so that it never opens a file or an address by itself."""

from __future__ import annotations

import io
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any
from urllib.error import URLError
from urllib.request import OpenerDirector

from automata.support.budget import poll, step
from automata.support.errors import InputError

if TYPE_CHECKING:
    from xmlschema import XMLSchema10

# By their addresses, the main one first.
Files = tuple[tuple[str, bytes], ...]

_SECONDS_PER_POLL = 0.05
# The schema that was read last. Its first witness need not build it again.
_latest: dict[Files, XMLSchema10] = {}


class _Opener(OpenerDirector):
    def __init__(self, fetch: Callable[[str], bytes | None]) -> None:
        super().__init__()
        self._fetch = fetch
        self.files: dict[str, bytes] = {}

    def open(self, fullurl: Any, data: Any = None, timeout: float | None = None) -> Any:
        address = str(fullurl)
        if (data := self.files.get(address) or self._fetch(address)) is None:
            raise URLError("it is in no local file")
        self.files[address] = data
        return io.BytesIO(data)


def built(address: str, fetch: Callable[[str], bytes | None]) -> tuple[XMLSchema10, Files]:
    """The schema at this address, and the files that `fetch` gave for it. Raises the library's own errors.

    Many published schemas have content models that are ambiguous, which the standard forbids. Those are let pass.
    """
    global _latest
    try:
        from xmlschema import XMLSchema10, XMLSchemaModelError
    except ImportError:
        raise InputError("XML Schema needs the library xmlschema", advice='pip install "msoc-toolkit[xsd]"') from None
    opener = _Opener(fetch)
    with warnings.catch_warnings(action="ignore"), interruptible():
        schema = XMLSchema10(address, opener=opener, defuse="never", validation="lax")
    for error in schema.maps.all_errors:
        if not isinstance(error, XMLSchemaModelError):
            raise error
    files = tuple(opener.files.items())
    _latest = {files: schema}
    return schema, files


def is_valid(files: Files, text: str) -> bool:
    """False also where the library cannot tell, as for a document that nests too deeply for it."""
    schema = _validator(files)
    from xmlschema import XMLSchemaException

    with step("validating the witness"), warnings.catch_warnings(action="ignore"), interruptible():
        try:
            return schema.is_valid(text, use_defaults=False)
        except (XMLSchemaException, RecursionError):
            return False


def longest_selector(files: Files) -> int:
    """The most steps in the path of a key, which may begin to matter only in a tree of that depth."""
    keys = _validator(files).maps.identities.values()
    own = [key for key in keys if key.selector and key.schema.meta_schema is not None]
    return max((key.selector.path.count("/") + 1 for key in own if key.selector), default=0)


@lru_cache(maxsize=8)
def _validator(files: Files) -> XMLSchema10:
    return _latest.get(files) or built(files[0][0], dict(files).get)[0]


@contextmanager
def interruptible() -> Iterator[None]:
    """The library knows of no budget, so a timer looks at it meanwhile, where the system and the thread allow that."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or not hasattr(signal, "SIGVTALRM") or signal.getsignal(signal.SIGVTALRM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGVTALRM, lambda *_: poll())
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_PER_POLL, _SECONDS_PER_POLL)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, signal.SIG_DFL)
