"""Finds the schema that a file names, and reads it once. It is read again only if one of its files has changed."""

from __future__ import annotations

import os
import re
from functools import cache
from typing import NamedTuple

from automata.documents.schemas import JSON, PYTHON, Schema
from automata.support.errors import InputError
from automata.support.notices import heard_by, warn
from automata.support.source import read_bytes
from msoc.files.dtd.catalog import Catalogs, local_path

BUILT_IN = (JSON, PYTHON)

_MOST_KEPT = 8


class _Kept(NamedTuple):
    schema: Schema
    # By path, what each file held. None stands for one that was looked for and not found.
    files: dict[str, bytes | None]
    warnings: list[str]


_kept: dict[tuple[str | None, ...], _Kept] = {}


@cache
def built_in(name: str) -> Schema:
    if name == JSON:
        return Schema(JSON, (), 0, (), JSON)
    from msoc.files.python_grammar import python_schema

    return python_schema()


def read_schema(address: str, folder: str, root: str) -> Schema:
    """`address` is a path from the folder, or else an identifier that the system's catalog knows."""
    global _kept
    key = address, os.path.abspath(folder), root, os.environ.get("XML_CATALOG_FILES")
    found = _kept.get(key)
    if not found or any(_contents(path) != data for path, data in found.files.items()):
        catalogs, warnings = Catalogs(), list[str]()
        try:
            with heard_by(warnings.append):
                found = _Kept(_read(address, folder, root, catalogs), catalogs.files, warnings)
        except InputError:
            # A module that is left out may be the cause.
            for message in warnings:
                warn(message)
            raise
        _kept = dict([*_kept.items(), (key, found)][-_MOST_KEPT:])
    for message in found.warnings:
        warn(message)
    return found.schema


def _contents(path: str) -> bytes | None:
    """Timestamps can miss a quick edit, and comparing a schema costs far less than reading it."""
    return read_bytes(path) if os.path.isfile(path) else None


def _read(address: str, folder: str, root: str, catalogs: Catalogs) -> Schema:
    local = local_path(address, folder)
    if local and catalogs.has_file(local):
        path, source = local, os.path.abspath(local)
    elif found := catalogs.find(address, address):
        path, source = found, address
    elif local:
        raise InputError(f"there is no file {local}", advice="the path starts from the folder of this file")
    else:
        raise InputError(f"{address} is in no XML catalog, and addresses are never opened", advice="name a local copy")
    data = catalogs.read(path)
    if path.lower().endswith(".xsd") or _is_xsd(data):
        from msoc.files.xsd.reader import read_xsd

        return read_xsd(path, root, catalogs)._replace(source=source)
    from msoc.files.dtd.reader import schema_of

    return schema_of(data, path, root, catalogs)._replace(source=source)


def _is_xsd(data: bytes) -> bool:
    """By its first tag, in any UTF."""
    start = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", data[: 1 << 16].replace(b"\0", b""))
    tag = re.search(rb"<[^!?][^<>]*", start)
    return bool(tag and re.match(rb"<(?:[\w.-]+:)?schema\s", tag[0]) and b"/XMLSchema" in tag[0])
