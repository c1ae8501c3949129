"""Elements of ElementTree and lxml, and HTML as browsers read it."""

from __future__ import annotations

import re
import warnings
from array import array
from collections.abc import Iterator
from typing import Any

from automata.documents.values import EVERYTHING, Values, Wanted, local_name
from automata.support.budget import step
from automata.support.errors import InputError, LimitError
from automata.support.source import UNDECODED
from msoc.documents.document import NODES_PER_POLL, Document, merged_labels
from msoc.documents.text import Verbatim
from msoc.documents.xml_document import read_all_nodes

_XML_NAMESPACE = "{http://www.w3.org/XML/1998/namespace}"


def root_element(value: Any) -> Any:
    """The element that a value is, or is the tree of, or else None. Neither library is imported to find out."""
    root = value.getroot() if hasattr(value, "getroot") else value
    return root if hasattr(root, "attrib") and _tag(root) is not None else None


def read_element(root: Any, wanted: Wanted | None = None) -> Document:
    """The element is the root, whatever is around it."""
    if wanted and wanted.all_nodes:
        return read_all_nodes(root)
    kept = EVERYTHING if wanted is None else wanted
    numbers: dict[str, int] = {}
    codes, arities, owners = array("I"), array("I"), array("I")
    attributes: dict[str, dict[int, str]] = {}
    texts: list[str] = []
    # The open elements, each with its number and the children that are still to come.
    path: list[tuple[Any, int, Iterator[Any]]] = []
    above: set[int] = set()

    def add_text(text: object) -> None:
        if text and kept.text and path:
            texts.append(str(text))
            owners.append(path[-1][1])

    def enter(element: Any, tag: str) -> None:
        if id(element) in above:
            raise InputError(f"this tree has a cycle through the element {tag}")
        node = len(codes)
        codes.append(numbers.setdefault(tag, len(numbers)))
        arities.append(0)
        for key, value in element.items() if kept.attributes else ():
            if kept.has(name := _prefixed(str(key))):
                attributes.setdefault(name, {})[node] = str(value)
        path.append((element, node, iter(element)))
        above.add(id(element))
        add_text(element.text)

    with step("reading the elements") as budget:
        enter(root, _tag(root) or "")
        while path:
            _, parent, children = path[-1]
            if (child := next(children, None)) is None:
                child = path.pop()[0]
                above.remove(id(child))
            elif (tag := _tag(child)) is not None:
                arities[parent] += 1
                enter(child, tag)
                if not len(codes) % NODES_PER_POLL:
                    budget.poll()
                continue
            add_text(child.tail)
    document = Document(*merged_labels((local_name(_prefixed(tag)) for tag in numbers), codes), arities)
    document._format = "xml"
    document._keep(wanted, Values(attributes, texts, owners))
    return document


def _tag(element: Any) -> str | None:
    """None for comments and instructions, whose tags are functions."""
    tag = getattr(element, "tag", None)
    return None if tag is None or callable(tag) else str(tag)


def _prefixed(name: str) -> str:
    """From the form {namespace}name. Only the prefix xml has a meaning of its own."""
    return name.replace(_XML_NAMESPACE, "xml:").replace("{http://www.w3.org/2000/xmlns/}", "xmlns:").replace("}", ":")


def read_html(data: bytes | str, name: str, wanted: Wanted | None = None) -> Document:
    """By the parsing algorithm of the HTML standard, which takes any text. Raises ImportError without html5lib."""
    with warnings.catch_warnings(action="ignore"), step(f"reading {name}") as budget:
        import html5lib

        class Builder(html5lib.getTreeBuilder("etree")):  # type: ignore[misc]
            def elementInScope(self, *arguments: Any, **keywords: Any) -> Any:
                # This search is what makes the algorithm quadratic in the depth.
                budget.poll()
                return super().elementInScope(*arguments, **keywords)

            def insertElementNormal(self, token: Any) -> Any:
                budget.poll()
                return super().insertElementNormal(token)

        parser, text = html5lib.HTMLParser(Builder, namespaceHTMLElements=False), _decoded(data, name)
        try:
            root = parser.parse(data, useChardet=False) if text is None else parser.parse(text)
        except RecursionError:
            raise LimitError(f"{name} has unclosed elements nested past the limit of html5lib", "nesting") from None
        except (AssertionError, ValueError):
            # As on <table><svg><html>, or a character's number of 5,000 digits.
            line, _ = parser.tokenizer.stream.position()
            raise InputError(f"{name}:{line}: html5lib fails on the markup that ends here") from None
    return read_element(root, wanted)


def _decoded(data: bytes | str, name: str) -> str | None:
    """None unless it is Unicode: then its declaration decides, or else it is Windows-1252, as in a browser."""
    text = data if isinstance(data, str) else Verbatim.decode(data, name).text
    return None if isinstance(data, bytes) and re.search(UNDECODED, text) else text
