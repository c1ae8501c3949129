"""Location paths as formulas. Only elements are nodes, so the document, attributes and text are kept apart."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from automata.documents.tests import ANY_TEXT, FIRST_TEXT, PRESENT, STRING, ValueTest, attribute
from automata.documents.values import local_name
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables
from msoc.xpath.counts import Members, Ordering, Predecessors
from msoc.xpath.strings import ANY_VALUE, Condition
from msoc.xpath.syntax import ANY_NODE, TEXT_NODE, Call, Constant, Expression, Fault, Path, Step

_REVERSE_AXES = ("parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding")
_UPWARD_AXES = ("self", "parent", "ancestor", "ancestor-or-self")
_DOWNWARD_AXES = ("self", "child", "descendant", "descendant-or-self", "attribute")


class Focus(NamedTuple):
    """The context of an expression: an element, or None for the document, and the nodes before and after it.

    With another `subject` than the string value, the context is that attribute or text of the element.
    """

    node: Variable | None
    earlier: Members | None = None
    later: Members | None = None
    subject: str = STRING


class Nodes(NamedTuple):
    """The elements that are `members`, and the document if `document` holds. Or else the `subject` of each."""

    members: Members
    document: f.Formula = f.FALSE
    subject: str = STRING
    # The one member, if there is just one and it is known.
    only: Variable | None = None
    # Whether this is the attribute or text node that a predicate is about.
    is_context: bool = False
    # Whether the members may lie at several depths.
    is_nested: bool = False
    # What the predicates of text() ask of a text node.
    on_text: Condition = ANY_VALUE


def nothing(_: Variable) -> f.Formula:
    return f.FALSE


def everything(_: Variable) -> f.Formula:
    return f.TRUE


def presence(subject: str, node: Variable) -> f.Formula:
    """The node has this attribute, or some text node."""
    return f.Labelled(ValueTest(subject, PRESENT if subject.startswith("@") else "starts"), node)


class Paths:
    """A subclass says what predicates mean."""

    def __init__(self) -> None:
        self.fresh = FreshNames("xy")

    def predicate(self, expression: Expression, focus: Focus) -> f.Formula:
        raise NotImplementedError

    def is_positional(self, predicate: Expression) -> bool:
        raise NotImplementedError

    def text_condition(self, predicates: Sequence[Expression]) -> Condition:
        raise NotImplementedError

    def nodes(self, expression: Expression, focus: Focus) -> list[Nodes]:
        """One for each subject in a union."""
        if isinstance(expression, Call) and expression.name == "|":
            return self._merged([part for operand in expression.arguments for part in self.nodes(operand, focus)])
        if not isinstance(expression, Path):
            raise Fault(expression.at, "expected a path")
        if expression.start is not None:
            starts = self.nodes(expression.start, focus)
            if expression.predicates:
                starts = [self._in_document_order(self.elements(starts, expression.at), expression.predicates)]
        elif expression.is_absolute or focus.node is None:
            starts = [Nodes(nothing, f.TRUE)]
        else:
            starts = [
                Nodes(partial(f.Atom, "=", focus.node), f.FALSE, focus.subject, focus.node, focus.subject != STRING)
            ]
        return self._merged([self._followed(start, expression.steps) for start in starts])

    def elements(self, parts: Sequence[Nodes], at: int) -> Nodes:
        """Refuses all else."""
        if any(part.subject != STRING for part in parts):
            raise Fault(at, "attributes and text are no nodes here", "select their element, as in //a[@href]")
        if parts[0].document is not f.FALSE:
            raise Fault(at, "this may select the document itself, which is no node here", "write parent::* for ..")
        return parts[0]

    def some(self, nodes: Nodes, holds: Members) -> f.Formula:
        """Of some element among the members."""
        if nodes.only:
            return holds(nodes.only)
        node = self.fresh.variable("y")
        return exists([node], nodes.members(node), holds(node))

    def named(self, members: Members) -> Members:
        """The same, as a predicate: writing it out for each use could take exponential space."""
        node = self.fresh.variable("y")
        body = members(node)
        if isinstance(body, f.Truth):
            return lambda _: body
        others = [variable for variable in free_variables(body) if variable != node]
        return partial(f.Predicate("step", [*others, node], body), *others)

    def _merged(self, parts: Sequence[Nodes]) -> list[Nodes]:
        groups: dict[tuple[str, Condition], list[Nodes]] = {}
        for part in parts:
            groups.setdefault((part.subject, part.on_text), []).append(part)

        def union(group: Sequence[Nodes]) -> Nodes:
            document = any_of(part.document for part in group)
            whole = group[0]._replace(document=document, only=None, is_context=False, is_nested=True)
            return whole._replace(members=lambda node: any_of(part.members(node) for part in group))

        return [union(group) if group[1:] else group[0] for group in groups.values()]

    def _followed(self, nodes: Nodes, steps: Sequence[Step]) -> Nodes:
        for place, step in enumerate(steps):
            _require_elements(step, steps[place + 1] if place + 1 < len(steps) else None)
            nodes = self._step(nodes, step) if nodes.subject == STRING else self._from_value(nodes, step)
            # Each step calls the one before, which a long path must not do by recursion.
            if place % 8 == 7:
                nodes = nodes._replace(members=self.named(nodes.members))
        return nodes

    def _from_value(self, nodes: Nodes, step: Step) -> Nodes:
        """From an attribute or a text node, only the way up is known."""
        if (step.axis, step.test, step.predicates) == ("self", ANY_NODE, ()):
            return nodes
        if step.axis not in ("parent", "ancestor"):
            raise Fault(step.at, f"the axis {step.axis} from an attribute or text is not supported")
        has = everything if nodes.is_context else partial(self.has_value, nodes)
        owners = Nodes(partial(_meets_all, [nodes.members, has]), is_nested=nodes.is_nested)
        return self._step(owners, step._replace(axis="self" if step.axis == "parent" else "ancestor-or-self"))

    def has_value(self, nodes: Nodes, node: Variable) -> f.Formula:
        """This member has the attribute, or a text node that passes the predicates."""
        if nodes.subject == ANY_TEXT:
            return f.Labelled(ValueTest(ANY_TEXT, *nodes.on_text), node)
        return presence(nodes.subject, node)

    def _step(self, nodes: Nodes, step: Step) -> Nodes:
        if step.axis == "attribute" or step.test == TEXT_NODE:
            return self._to_value(nodes, step)
        axis = step.axis
        if (axis, step.test, step.predicates) == ("self", ANY_NODE, ()):
            return nodes
        document: f.Formula = f.FALSE
        if step.test == ANY_NODE:
            document = nodes.document if "self" in axis else f.FALSE
            if axis in _UPWARD_AXES and axis != "self":
                nodes = nodes._replace(members=self.named(nodes.members))
                reaches = self.some(nodes, partial(f.Atom, "root") if axis == "parent" else everything)
                document = any_of([document, reaches])
            if step.predicates and document is not f.FALSE:
                raise Fault(step.at, "a predicate on the document itself is not supported", f"write {axis}::*")

        # These axes keep all members at one depth.
        is_nested = nodes.is_nested or axis not in ("self", "child", "parent", "following-sibling", "preceding-sibling")
        if (axis, step.test, step.predicates) == ("descendant-or-self", ANY_NODE, ()) and document is f.TRUE:
            return Nodes(everything, document, is_nested=True)
        return Nodes(partial(self._reached, nodes, step), document, is_nested=is_nested)

    def _reached(self, nodes: Nodes, step: Step, node: Variable) -> f.Formula:
        def along(source: Variable | None, target: Variable) -> f.Formula:
            return all_of([self._axis(step.axis, source, target), _passes(step.test, target)])

        def with_predicates(source: Variable | None) -> f.Formula:
            if step.axis == "child":
                return self._axis(step.axis, source, node)
            is_chain = step.axis in _UPWARD_AXES or step.axis.endswith("sibling")
            ordering = Ordering(_is_after if step.axis in _REVERSE_AXES else _is_before, is_chain)
            return self._filtered(partial(along, source), step.predicates, ordering)(node)

        from_document = f.FALSE if nodes.document is f.FALSE else all_of([nodes.document, with_predicates(None)])
        from_elements = f.FALSE if nodes.members is nothing else self.some(nodes, with_predicates)
        if step.axis != "child":
            return any_of([from_document, from_elements])
        # A child's position is that among its siblings, so its predicates need no variable for the parent.
        has_parent = f.TRUE if nodes.members is everything else any_of([from_document, from_elements])
        passes = self._filtered(partial(_passes, step.test), step.predicates, Ordering(self._is_earlier_sibling, True))
        return all_of([has_parent, passes(node)])

    def _in_document_order(self, nodes: Nodes, predicates: Sequence[Expression]) -> Nodes:
        return nodes._replace(members=self._filtered(nodes.members, predicates, Ordering(_is_before, False)), only=None)

    def _filtered(self, members: Members, predicates: Sequence[Expression], ordering: Ordering) -> Members:
        """Each predicate counts positions among the nodes that passed those before it."""
        conditions: list[Members] = [members]
        for predicate in predicates:
            if self.is_positional(predicate):
                conditions = [self.named(partial(_meets_all, conditions))]
            conditions = [*conditions, partial(self._placed, predicate, conditions[0], ordering)]
        return partial(_meets_all, conditions)

    def _placed(self, predicate: Expression, among: Members, ordering: Ordering, node: Variable) -> f.Formula:
        earlier, later = Predecessors(among, ordering, node), Predecessors(among, ordering.reversed(), node)
        return self.predicate(predicate, Focus(node, earlier, later))

    def _to_value(self, nodes: Nodes, step: Step) -> Nodes:
        """The document itself has no attributes and no text."""
        if step.axis in ("descendant", "descendant-or-self"):
            nodes = self._step(nodes, Step(step.at, "descendant-or-self", ANY_NODE))
        elif step.axis not in ("child", "attribute"):
            raise Fault(step.at, f"text() on the axis {step.axis} is not supported", "text is a test on its element")
        nodes = nodes._replace(document=f.FALSE)
        if step.axis == "attribute":
            subject = attribute("*" if step.test == ANY_NODE else step.test)
            if step.test == TEXT_NODE or (subject == "@*" and step.predicates):
                raise Fault(step.at, "of @*, only whether there is one can be tested", "name the attribute")
        elif step.axis == "child" and step.predicates and _is_one(step.predicates[0]):
            subject, step = FIRST_TEXT, step._replace(predicates=step.predicates[1:])
        else:
            return nodes._replace(subject=ANY_TEXT, on_text=self.text_condition(step.predicates))
        if not step.predicates:
            return nodes._replace(subject=subject)

        def members(node: Variable) -> f.Formula:
            focus = Focus(node, subject=subject)
            return all_of([nodes.members(node), *(self.predicate(each, focus) for each in step.predicates)])

        return Nodes(members, subject=subject, is_nested=nodes.is_nested)

    def _axis(self, axis: str, source: Variable | None, target: Variable) -> f.Formula:
        if source is None:
            return f.Atom("root", target) if axis == "child" else f.TRUE if "descendant" in axis else f.FALSE
        first, second = (target, source) if axis in _REVERSE_AXES else (source, target)
        if axis.endswith("sibling"):
            return self._is_earlier_sibling(first, second)
        if axis in ("following", "preceding"):
            return all_of([_is_before(first, second), negation(f.Atom("<", first, second))])
        relations = {"self": "=", "child": "child", "parent": "child", "descendant": "<", "ancestor": "<"}
        return f.Atom(relations.get(axis, "<="), first, second)

    def _is_earlier_sibling(self, node: Variable, other: Variable) -> f.Formula:
        parent = self.fresh.variable("p")
        return exists([parent], f.Atom("child", parent, node), f.Atom("child", parent, other), _is_before(node, other))


def _is_one(expression: Expression) -> bool:
    return isinstance(expression, Constant) and expression.value == 1


def _is_before(node: Variable, other: Variable) -> f.Formula:
    return f.Atom("before", node, other)


def _is_after(node: Variable, other: Variable) -> f.Formula:
    return f.Atom("before", other, node)


def _meets_all(conditions: Sequence[Members], node: Variable) -> f.Formula:
    return all_of(condition(node) for condition in conditions)


def _passes(test: str, node: Variable) -> f.Formula:
    return f.TRUE if test in ("*", ANY_NODE) else f.Labelled(local_name(test), node)


def _require_elements(step: Step, following: Step | None) -> None:
    """Refuses a step whose meaning depends on nodes that are not elements."""
    if step.axis == "namespace" or step.test.endswith(":*"):
        raise Fault(step.at, "namespaces are not supported", "names match local names: write * or the name")
    if step.test in ("comment()", "processing-instruction()"):
        raise Fault(step.at, f"{step.test} is not supported", "only elements are nodes")
    if step.test != ANY_NODE or step.axis in (*_UPWARD_AXES, "attribute"):
        return
    # Text and comments are among the nodes, which does no harm if the next step leads nowhere from them.
    if step.predicates or following is None:
        raise Fault(step.at, "node() takes in text and comments, which are no nodes here", "write *, or text()")
    if following.axis not in _DOWNWARD_AXES or ("self" in following.axis and following.test.endswith("()")):
        cause = f"here the axis {following.axis} would also start from text and comments, which are no nodes"
        raise Fault(following.at, cause, f"start from elements, as in //*/{following.axis}::")
