"""XPath's node tests under `alphabet xml`, where attributes are their element's first children."""

from __future__ import annotations

from collections.abc import Mapping

from automata.documents import xml_names as names
from automata.documents.tests import KIND, NAMESPACE, ValueTest
from automata.documents.xml_names import ATTRIBUTE, DOCUMENT, ELEMENT, NAMELESS, XML_NAMESPACE, NodeName
from automata.support.source import did_you_mean
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, negation
from msoc.logic.terms import Variable
from msoc.xpath.syntax import ANY_NODE, TEXT_NODE, Fault, Step

# By prefix.
Namespaces = Mapping[str, str]
Kinds = frozenset[str]

ALL_KINDS = frozenset(names.KINDS)
# Stands for node() in a `//` whose next step leads nowhere from an attribute. It takes in attributes, which saves a
# test.
EVERY_NODE = "every-node()"

_TYPES = {TEXT_NODE: names.TEXT_NODE, "comment()": names.COMMENT, "processing-instruction()": names.INSTRUCTION}


def has_kind(kind: str, node: Variable) -> f.Formula:
    return f.Labelled(NAMELESS.get(kind) or ValueTest(KIND, "=", kind), node)


def kinds_after(step: Step, before: Kinds) -> Kinds:
    """Those that the step can select, from nodes of the kinds `before`."""
    if step.axis == "namespace":
        raise Fault(step.at, "the axis namespace is not supported", "test namespace-uri() or name()")
    parents, children = frozenset([DOCUMENT, ELEMENT]), ALL_KINDS - {DOCUMENT, ATTRIBUTE}
    along = {"self": frozenset[str](), "attribute": frozenset([ATTRIBUTE]), "parent": parents, "ancestor": parents}
    kinds = along.get(step.axis.removesuffix("-or-self"), children) | (before if "self" in step.axis else frozenset())
    if step.test in (ANY_NODE, EVERY_NODE):
        return kinds
    return kinds & {_TYPES.get(step.test) or (ATTRIBUTE if step.axis == "attribute" else ELEMENT)}


def passes(step: Step, kinds: Kinds, namespaces: Namespaces, node: Variable) -> f.Formula:
    """The node passes the step's test, and is not of a kind that only the layout puts on its axis.

    `kinds` are those that the step can select.
    """
    if step.test in (ANY_NODE, EVERY_NODE) and step.axis != "attribute":
        if (
            step.test == EVERY_NODE
            or ATTRIBUTE in kinds
            or step.axis in ("self", "parent", "ancestor", "ancestor-or-self")
        ):
            return f.TRUE
        is_child = negation(f.Atom("root", node)) if step.axis == "child" else f.TRUE
        return all_of([negation(has_kind(ATTRIBUTE, node)), is_child])
    if not kinds:
        return f.FALSE
    [kind] = kinds
    if step.target is not None:
        return f.Labelled(NodeName(kind, "", step.target).label, node) if is_plain_name(step.target) else f.FALSE
    if step.test in ("*", ANY_NODE, *_TYPES):
        return has_kind(kind, node)
    prefix, _, local = step.test.rpartition(":")
    uri = namespace_of(prefix, namespaces, step.at)
    if local == "*":
        return all_of([has_kind(kind, node), f.Labelled(ValueTest(NAMESPACE, "=", uri), node)])
    return f.Labelled(NodeName(kind, uri, local).label, node)


def is_plain_name(target: str) -> bool:
    """Whether a label can hold it as a local name."""
    return bool(target) and set(target).isdisjoint(":{}")


def namespace_of(prefix: str, namespaces: Namespaces, at: int = 0) -> str:
    """A name without a prefix has no namespace."""
    known = {**namespaces, "": "", "xml": XML_NAMESPACE}
    if prefix not in known:
        advice = f'write namespace {prefix} = "URI"; or pass --namespace {prefix}=URI'
        raise Fault(at, f"the prefix {prefix} is not declared", did_you_mean(prefix, namespaces) or advice)
    return known[prefix]


def has_attribute(label: str, node: Variable, attribute: Variable, *tests: ValueTest) -> f.Formula:
    """`attribute` is a variable other than `node`, which the formula binds. The label `@*` stands for any."""
    is_named = has_kind(ATTRIBUTE, attribute) if label == "@*" else f.Labelled(label, attribute)
    conditions = [f.Atom("child", node, attribute), is_named, *(f.Labelled(test, attribute) for test in tests)]
    return f.Exists([attribute], f.And(conditions))
