"""Location paths as formulas. A set of nodes is a function that says of a variable that it is a member.

Under `alphabet xml` all the nodes of XPath are nodes of the tree, and `a/@b` is "some child y of x is an a, and has
the child z, which is an @b". Otherwise only elements are. Then the document is a flag beside the members, and a set of
attributes or of text nodes is that of their elements, with the *subject* that tests on them have.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from automata.documents.tests import ANY_TEXT, FIRST_TEXT, PRESENT, STRING, VALUE, ValueTest, attribute
from automata.documents.values import local_name
from automata.documents.xml_names import ATTRIBUTE, DOCUMENT, LEAVES
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables
from msoc.xpath.counts import Members, Ordering, Predecessors
from msoc.xpath.node_tests import ALL_KINDS, EVERY_NODE, Kinds, Namespaces, has_kind, kinds_after, passes
from msoc.xpath.strings import ANY_VALUE, Condition
from msoc.xpath.syntax import ANY_NODE, TEXT_NODE, Call, Constant, Expression, Fault, NeedsAllNodes, Path, Step

_REVERSE_AXES = ("parent", "ancestor", "ancestor-or-self", "preceding-sibling", "preceding")
_UPWARD_AXES = ("self", "parent", "ancestor", "ancestor-or-self")
_DOWNWARD_AXES = ("self", "child", "descendant", "descendant-or-self", "attribute")


class Focus(NamedTuple):
    """The context of an expression: a node, or None for the document, and the nodes before and after it.

    With another `subject` than the string value, the context is that attribute or text of the element.
    """

    node: Variable | None
    earlier: Members | None = None
    later: Members | None = None
    subject: str = STRING
    kinds: Kinds = ALL_KINDS


class Nodes(NamedTuple):
    """The nodes that are `members`, and the document if `document` holds. Or else the `subject` of each."""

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
    # Under `alphabet xml`, those that the members may be of.
    kinds: Kinds = ALL_KINDS

    @property
    def tested(self) -> str:
        """The subject of a test on their string values. Those of leaves depend on no other node."""
        return VALUE if self.kinds <= LEAVES else self.subject


def nothing(_: Variable) -> f.Formula:
    return f.FALSE


def everything(_: Variable) -> f.Formula:
    return f.TRUE


def _is_root(node: Variable) -> f.Formula:
    return f.Atom("root", node)


def presence(subject: str, node: Variable) -> f.Formula:
    """The node has this attribute, or some text node."""
    return f.Labelled(ValueTest(subject, PRESENT if subject.startswith("@") else "starts"), node)


class Paths:
    """A subclass says what predicates mean. Without `namespaces`, only elements are nodes, and prefixes are ignored."""

    def __init__(self, namespaces: Namespaces | None) -> None:
        self.namespaces = namespaces
        self.is_xml = namespaces is not None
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
            starts = [Nodes(_is_root, kinds=frozenset([DOCUMENT])) if self.is_xml else Nodes(nothing, f.TRUE)]
        else:
            is_here, is_value = partial(f.Atom, "=", focus.node), focus.subject != STRING
            starts = [Nodes(is_here, f.FALSE, focus.subject, focus.node, is_value, kinds=focus.kinds)]
        return self._merged([self._followed(start, expression.steps) for start in starts])

    def elements(self, parts: Sequence[Nodes], at: int) -> Nodes:
        """Refuses all else."""
        if any(part.subject != STRING for part in parts):
            raise NeedsAllNodes(at, "attributes and text are no nodes here", "select their element, as in //a[@href]")
        if parts[0].document is not f.FALSE:
            raise NeedsAllNodes(
                at, "this may select the document itself, which is no node here", "write parent::* for .."
            )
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
            whole = whole._replace(kinds=frozenset().union(*(part.kinds for part in group)))
            return whole._replace(members=lambda node: any_of(part.members(node) for part in group))

        return [union(group) if group[1:] else group[0] for group in groups.values()]

    def _followed(self, nodes: Nodes, steps: Sequence[Step]) -> Nodes:
        for place, step in enumerate(steps):
            following = steps[place + 1] if place + 1 < len(steps) else None
            if self.is_xml:
                nodes = self._step_to_any(nodes, step, following)
            else:
                _require_elements(step, following)
                nodes = self._step(nodes, step) if nodes.subject == STRING else self._from_value(nodes, step)
            # Each step calls the one before, which a long path must not do by recursion.
            if place % 8 == 7:
                nodes = nodes._replace(members=self.named(nodes.members))
        return nodes

    def _step_to_any(self, nodes: Nodes, step: Step, following: Step | None) -> Nodes:
        """Under `alphabet xml`."""
        plain = step.axis, step.test, step.predicates
        if plain == ("self", ANY_NODE, ()):
            return nodes
        leads_down = following is not None and following.axis in ("child", "attribute", "descendant")
        if plain == ("descendant-or-self", ANY_NODE, ()) and leads_down:
            if nodes.members is _is_root:
                return Nodes(everything)
            step = step._replace(test=EVERY_NODE)
        kinds = kinds_after(step, nodes.kinds)
        return Nodes(partial(self._reached, nodes, step, kinds), kinds=kinds)

    def _from_value(self, nodes: Nodes, step: Step) -> Nodes:
        """From an attribute or a text node, only the way up is known."""
        if (step.axis, step.test, step.predicates) == ("self", ANY_NODE, ()):
            return nodes
        if step.axis not in ("parent", "ancestor"):
            raise NeedsAllNodes(
                step.at, f"the axis {step.axis} starts from an attribute or text, which is no node here"
            )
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
                raise NeedsAllNodes(
                    step.at, "this predicate is on the document itself, which is no node here", f"write {axis}::*"
                )

        # These axes keep all members at one depth.
        is_nested = nodes.is_nested or axis not in ("self", "child", "parent", "following-sibling", "preceding-sibling")
        if (axis, step.test, step.predicates) == ("descendant-or-self", ANY_NODE, ()) and document is f.TRUE:
            return Nodes(everything, document, is_nested=True)
        return Nodes(partial(self._reached, nodes, step, ALL_KINDS), document, is_nested=is_nested)

    def _reached(self, nodes: Nodes, step: Step, kinds: Kinds, node: Variable) -> f.Formula:
        is_child = step.axis in ("child", "attribute")
        test = partial(_passes, step.test) if self.namespaces is None else partial(passes, step, kinds, self.namespaces)

        def along(source: Variable | None, target: Variable) -> f.Formula:
            parts = [self._axis(step.axis, source, target), test(target)]
            # The layout gives attributes siblings, and makes them descendants.
            if self.is_xml and source and ATTRIBUTE in nodes.kinds:
                if step.axis == "following-sibling":
                    parts.append(negation(has_kind(ATTRIBUTE, source)))
                elif (step.axis, step.test) == ("descendant-or-self", ANY_NODE):
                    parts.append(any_of([f.Atom("=", source, target), negation(has_kind(ATTRIBUTE, target))]))
            return all_of(parts)

        def with_predicates(source: Variable | None) -> f.Formula:
            if is_child:
                return self._axis("child", source, node)
            is_chain = step.axis in _UPWARD_AXES or step.axis.endswith("sibling")
            ordering = Ordering(_is_after if step.axis in _REVERSE_AXES else _is_before, is_chain)
            return self._filtered(partial(along, source), step.predicates, ordering, kinds)(node)

        from_document = f.FALSE if nodes.document is f.FALSE else all_of([nodes.document, with_predicates(None)])
        from_elements = f.FALSE if nodes.members is nothing else self.some(nodes, with_predicates)
        if not is_child:
            return any_of([from_document, from_elements])
        # A child's position is that among its siblings, so its predicates need no variable for the parent.
        has_parent = f.TRUE if nodes.members is everything else any_of([from_document, from_elements])
        selected = self._filtered(test, step.predicates, Ordering(self._is_earlier_sibling, True), kinds)
        return all_of([has_parent, selected(node)])

    def _in_document_order(self, nodes: Nodes, predicates: Sequence[Expression]) -> Nodes:
        members = self._filtered(nodes.members, predicates, Ordering(_is_before, False), nodes.kinds)
        return nodes._replace(members=members, only=None)

    def _filtered(
        self, members: Members, predicates: Sequence[Expression], ordering: Ordering, kinds: Kinds
    ) -> Members:
        """Each predicate counts positions among the nodes that passed those before it."""
        conditions: list[Members] = [members]
        for predicate in predicates:
            if self.is_positional(predicate):
                conditions = [self.named(partial(_meets_all, conditions))]
            conditions = [*conditions, partial(self._placed, predicate, conditions[0], ordering, kinds)]
        return partial(_meets_all, conditions)

    def _placed(
        self, predicate: Expression, among: Members, ordering: Ordering, kinds: Kinds, node: Variable
    ) -> f.Formula:
        earlier, later = Predecessors(among, ordering, node), Predecessors(among, ordering.reversed(), node)
        return self.predicate(predicate, Focus(node, earlier, later, kinds=kinds))

    def _to_value(self, nodes: Nodes, step: Step) -> Nodes:
        """The document itself has no attributes and no text."""
        if step.axis in ("descendant", "descendant-or-self"):
            nodes = self._step(nodes, Step(step.at, "descendant-or-self", ANY_NODE))
        elif step.axis not in ("child", "attribute"):
            raise NeedsAllNodes(step.at, f"text() on the axis {step.axis} takes text for nodes")
        nodes = nodes._replace(document=f.FALSE)
        if step.axis == "attribute":
            subject = attribute("*" if step.test == ANY_NODE else step.test)
            if step.test == TEXT_NODE or (subject == "@*" and step.predicates):
                raise NeedsAllNodes(step.at, "of @*, only whether there is one can be tested", "name the attribute")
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
    if step.axis == "namespace":
        raise Fault(step.at, "the axis namespace is not supported")
    if step.test.endswith(":*"):
        raise NeedsAllNodes(step.at, "names match local names here, so a prefix selects nothing", "write *")
    if step.test in ("comment()", "processing-instruction()"):
        raise NeedsAllNodes(step.at, f"{step.test} is not supported, since only elements are nodes here")
    if step.test != ANY_NODE or step.axis in (*_UPWARD_AXES, "attribute"):
        return
    # Text and comments are among the nodes, which does no harm if the next step leads nowhere from them.
    if step.predicates or following is None:
        raise NeedsAllNodes(step.at, "node() takes in text and comments, which are no nodes here", "write *, or text()")
    if following.axis not in _DOWNWARD_AXES or ("self" in following.axis and following.test.endswith("()")):
        cause = f"here the axis {following.axis} would also start from text and comments, which are no nodes"
        raise NeedsAllNodes(following.at, cause, f"start from elements, as in //*/{following.axis}::")
