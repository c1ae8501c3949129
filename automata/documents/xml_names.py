"""The nodes of XPath 1.0, which are those of `alphabet xml`, and their labels.

A label holds a node's kind and its expanded name, but no prefix. So in `<m:a xmlns:m="urn:m" id="1">b<?c?></m:a>` the
labels are `/` for the document, `{urn:m}a`, `@id`, `text()` and `?c`. An element's attributes are its first children.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import count
from typing import NamedTuple

# The kernel numbers them in this order.
KINDS = DOCUMENT, ELEMENT, ATTRIBUTE, TEXT_NODE, COMMENT, INSTRUCTION = (
    *("document", "element", "attribute", "text", "comment", "instruction"),
)
# Each of these has a value of its own, and no children.
LEAVES = frozenset([ATTRIBUTE, TEXT_NODE, COMMENT, INSTRUCTION])
# The labels of the kinds that have no name.
NAMELESS = {DOCUMENT: "/", TEXT_NODE: "text()", COMMENT: "comment()"}

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"

# For character classes: XML 1.0, fifth edition, without the colon.
NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f\u2c00-\u2fef"
    "\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_PART = f"{NAME_START}0-9.\xb7\u0300-\u036f\u203f\u2040-"
LOCAL_NAME = f"[{NAME_START}][{NAME_PART}]*"

_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {sign: f"&#{ord(sign)};" for sign in "\t\n\r"}
_SPECIAL = re.compile('[&<>"\t\n\r]')
_SIGNS = {ATTRIBUTE: "@", INSTRUCTION: "?"}


def escaped(text: str) -> str:
    """For an attribute's value or for text, on one line."""
    return _SPECIAL.sub(_escape, text)


def _escape(found: re.Match[str]) -> str:
    return _ESCAPES[found[0]]


def split_expanded(name: str) -> tuple[str, str]:
    """The namespace and the local name, from `{urn:m}a` or from `a`."""
    uri, _, local = name.removeprefix("{").rpartition("}")
    return uri, local


def fresh_prefix(uri: str, taken: Collection[str], wish: str = "") -> str:
    """The wish, or else the namespace's last word, with a number if that is taken."""
    word = wish or ["n", *re.findall("(?!xml)[a-z]+", uri.lower())][-1]
    return next(prefix for number in count() if (prefix := word + str(number or "")) not in taken)


class NodeName(NamedTuple):
    """`written` is the name with its prefix, and `uri` its namespace. Either is "" where there is none."""

    kind: str
    uri: str = ""
    written: str = ""

    @classmethod
    def of_label(cls, label: str) -> NodeName:
        """A label that no node can have gives an element with an impossible name."""
        if kind := next((kind for kind, own in NAMELESS.items() if own == label), None):
            return cls(kind)
        kind = next((kind for kind, sign in _SIGNS.items() if label.startswith(sign)), ELEMENT)
        name = label[kind != ELEMENT :]
        uri, local = split_expanded(name) if name.startswith("{") else ("", name)
        return cls(kind, uri, local)

    @property
    def prefix(self) -> str:
        return self.written.rpartition(":")[0]

    @property
    def local(self) -> str:
        return self.written.rpartition(":")[2]

    @property
    def label(self) -> str:
        return NAMELESS.get(self.kind) or _SIGNS.get(self.kind, "") + f"{{{self.uri}}}" * bool(self.uri) + self.local
