"""Tests on values and DTDs, with their meaning on lxml's elements, and small documents that tell them apart."""

import ast
import json
from functools import cache
from pathlib import Path
from random import Random
from typing import NamedTuple

from lxml import etree

import msoc
from tests.strategies.trees import all_trees


def _number(element):
    try:
        return float(element.get("n", "nan"))
    except ValueError:
        return float("nan")


def _text(element):
    return (element.text or "") + "".join(child.tail or "" for child in element)


def _string(element):
    return "".join(element.itertext())


class Node(NamedTuple):
    """One of XPath's. Only a leaf that is no element has a `value`."""

    label: str
    arity: int = 0
    value: str | None = None


def all_nodes(root):
    """In preorder."""

    def below(node):
        if isinstance(node, str):
            yield Node("text()" if not node.is_attribute else f"@{node.attrname}", 0, str(node))
        elif callable(node.tag):
            yield Node("comment()" if node.tag is etree.Comment else f"?{node.target}", 0, node.text or "")
        else:
            children = node.xpath("@*") + node.xpath("node()")
            yield Node(node.tag, len(children))
            for child in children:
                yield from below(child)

    yield Node("/", len(top := root.xpath("/node()")))
    for node in top:
        yield from below(node)


# In a generated formula, a test is a letter of this name. Each has its written form and its meaning.
TESTS = {
    "n_above_1": ("@n({}) > 1", lambda e: _number(e) > 1),
    "n_above_2": ("@n({}) > 2", lambda e: _number(e) > 2),
    "n_at_most_2": ("@n({}) <= 2", lambda e: _number(e) <= 2),
    "has_k": ("@k({})", lambda e: "k" in e.attrib),
    "k_is_a": ('@k({}) = "a"', lambda e: e.get("k") == "a"),
    "k_is_not_a": ('@k({}) != "a"', lambda e: e.get("k", "a") != "a"),
    "text_is_a": ('text({}) = "a"', lambda e: _text(e) == "a"),
    "text_has_a": ('text({}) contains "a"', lambda e: "a" in _text(e)),
    "string_is_a": ('string({}) = "a"', lambda e: _string(e) == "a"),
    "string_has_a": ('string({}) contains "a"', lambda e: "a" in _string(e)),
    "is_k": ('"@k"({})', lambda node: node.label == "@k"),
    "is_attribute": ('kind({}) = "attribute"', lambda node: node.label.startswith("@")),
    "is_text": ('"text()"({})', lambda node: node.label == "text()"),
    "is_leaf": ("leaf({})", lambda node: not node.arity),
    "value_is_a": ('value({}) = "a"', lambda node: node.value == "a"),
    "value_has_a": ('value({}) contains "a"', lambda node: "a" in (node.value or "")),
}
# Tests that are used together. In each family the first implies the second.
DECIDED = [
    ("n_above_2", "n_above_1"),
    ("n_above_2", "n_above_1", "n_at_most_2"),
    ("k_is_a", "has_k", "k_is_not_a"),
    ("k_is_not_a", "has_k", "text_is_a"),
    ("text_is_a", "text_has_a"),
]
# A string value depends on the nodes below, so msoc may leave a question about these open.
OPEN = [("string_is_a", "string_has_a"), ("string_is_a", "string_has_a", "text_is_a")]

# Those for `alphabet xml`.
ON_ALL_NODES = [("is_k", "is_attribute"), ("is_text", "is_leaf", "is_k"), ("value_is_a", "value_has_a", "is_text")]

ROOT = "a"
DTDS = sorted(Path(__file__).with_name("dtds").glob("*.dtd"))
# Each allows the documents of the DTD of the same name, with the attributes of xsi besides.
XSDS = sorted(Path(__file__).with_name("dtds").glob("*.xsd"))
_VALUES = {"n": ["0", "1.5", "2", "3", "x"], "k": ["a", "b", ""]}
_TEXTS = [None, None, "a", "a", "b"]


@cache
def _validator(dtd):
    return etree.XMLSchema(etree.parse(dtd)) if dtd.suffix == ".xsd" else etree.DTD(str(dtd))


def is_valid(root, dtd):
    return root.tag == ROOT and _validator(dtd).validate(root)


def elements_of(tree):
    """A document without values, as its elements in preorder."""
    elements = []
    for node, parent in enumerate(tree.parents()):
        elements.append(etree.Element(tree.label(node)))
        if node:
            elements[parent].append(elements[node])
    return elements


def _allowed(label, dtd):
    """The values of each attribute, where None leaves it out, and whether the element may hold text."""
    if dtd is None:
        return {name: [None, None, *values] for name, values in _VALUES.items()}, True
    declared = next(each for each in _validator(dtd).elements() if each.name == label)
    choices = {}
    for attribute in declared.attributes():
        values = [attribute.default_value] if attribute.default == "fixed" else attribute.values()
        choices[attribute.name] = [None] * (attribute.default != "required") + (values or _VALUES[attribute.name])
    return choices, declared.type == "mixed"


def _filled(tree, dtd, random):
    elements = elements_of(tree)
    for element in elements:
        attributes, has_text = _allowed(element.tag, dtd)
        for name, values in attributes.items():
            if (value := random.choice(values)) is not None:
                element.set(name, value)
        if has_text:
            element.text = random.choice(_TEXTS)
            for child in element:
                child.tail = random.choice([None] * 10 + _TEXTS)
    return elements[0]


def json_values():
    """The texts of some small ones."""
    values = [{}]
    for _ in range(2):
        pairs = [(one, other) for one in values for other in values]
        values += [each for one, _ in pairs for each in ([one], {"a": one}, {"b": one})]
        values += [
            each for one, other in pairs for each in ([one, other], {"a": one, "b": other}, {"c": one, "a": other})
        ]
    return list(dict.fromkeys(map(json.dumps, values)))


def syntax_trees():
    """Those of some short programs, written as XML."""

    def written(node):
        return f"<{type(node).__name__}>{''.join(map(written, ast.iter_child_nodes(node)))}</{type(node).__name__}>"

    modules = map(ast.parse, ["", "pass", "1", "a", "pass; 1", "1; 2", "del a", "pass; pass", "return a", "-1"])
    return [written(tree) for tree in (*modules, ast.parse("a", mode="eval"), ast.parse("1", mode="eval"))]


@cache
def documents(dtd, per_size=60, has_comments=False):
    """The texts of some documents of up to four elements, all valid if there is a DTD."""
    random, found, dtd = Random(0), [], dtd and dtd.with_suffix(".dtd")
    skeletons = all_trees(msoc.Alphabet.unranked(), 4)
    if dtd:
        declared = {each.name for each in _validator(dtd).elements()}
        renamed = ([("c" if label == "other" else label, n) for label, n in tree.preorder()] for tree in skeletons)
        skeletons = [msoc.Tree.from_preorder(nodes) for nodes in renamed if declared >= {label for label, _ in nodes}]
        skeletons = [tree for tree in skeletons if is_valid(_filled(tree, dtd, random), dtd)]
    for size in sorted(set(map(len, skeletons))):
        fitting = [tree for tree in skeletons if len(tree) == size]
        found += [_filled(random.choice(fitting), dtd, random) for _ in range(per_size)]
    texts = list(dict.fromkeys(etree.tostring(root, encoding="unicode") for root in found))
    return texts + [f"{text}<!--a-->" for text in texts if has_comments]
