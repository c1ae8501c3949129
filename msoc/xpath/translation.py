"""XPath's conditions, comparisons and functions as formulas. What MSO cannot say is refused by its name."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from automata.documents.patterns import escaped
from automata.documents.tests import (
    ANY_TEXT,
    COMPARISONS,
    FIRST_TEXT,
    LABEL,
    LOCAL,
    NAME,
    NAMESPACE,
    STRING,
    VALUE,
    ValueTest,
    number,
)
from automata.documents.values import local_name
from automata.documents.xml_names import ATTRIBUTE, XML_NAMESPACE, NodeName
from automata.support.budget import poll
from automata.support.errors import LimitError
from automata.support.notices import warn
from automata.support.source import did_you_mean
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, iff, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import subformulas, used_predicates
from msoc.xpath.counts import BEYOND_MSO, SWAPPED, Sum, calculated, compared_sum, constant
from msoc.xpath.node_tests import Namespaces, has_attribute
from msoc.xpath.paths import Focus, Nodes, Paths, presence
from msoc.xpath.strings import ANY_VALUE, ON_TEXT, Condition, Number, String, on_strings
from msoc.xpath.syntax import ANY_NODE, Call, Constant, Expression, Fault, NeedsAllNodes, Path, Step, parse, prefixes

_ARITHMETIC = ("+", "-", "*", "div", "mod", "negative")
# Under `alphabet xml`, the subject that each function on names tests.
_ON_NAMES = {"name": NAME, "local-name": LOCAL, "namespace-uri": NAMESPACE}
# The least and most arguments of each function.
_ARITIES = {
    **dict.fromkeys(["true", "false", "position", "last"], (0, 0)),
    **dict.fromkeys(["string", "number", *_ON_NAMES, "normalize-space", "string-length"], (0, 1)),
    **dict.fromkeys(["not", "boolean", "count", "lang"], (1, 1)),
    **dict.fromkeys(ON_TEXT, (2, 2)),
    "translate": (3, 3),
    "concat": (2, 3),
}
_UNSUPPORTED = "id sum floor ceiling round substring substring-before substring-after"
_NUMERIC = (*_ARITHMETIC, "position", "last", "count", "number", "string-length")


# A Sum without factors is a constant, and a list is a set of nodes.
_Value = f.Formula | str | Sum | String | Number | list[Nodes]


def xpath_predicate(text: str, arity: int, namespaces: Namespaces | None = None) -> f.Predicate:
    """With two parameters, the expression selects the second from the first. With one, it selects that from the
    document. With none, it is true of the document. Raises Fault.

    With `namespaces`, even none, the predicate is one for `alphabet xml`. Otherwise only elements are nodes.
    """
    translation = _Translation(namespaces)
    try:
        predicate = _predicate(translation, parse(text), arity)
    except RecursionError:
        raise LimitError("this XPath has too many long paths within each other", "nesting") from None
    predicate.xpath = text
    if namespaces is not None:
        predicate.namespaces = {prefix: namespaces[prefix] for prefix in prefixes(text) if prefix in namespaces}
    elif ignored := prefixes(text):
        warn(f"the prefix {ignored[0]} is ignored: to heed it, pass --namespace {ignored[0]}=URI")
    elif translation.expects_prefix:
        warn("name() has no prefix here, since labels are local names: use --xml, or `alphabet xml;`")
    for part in subformulas(*(each.body for each in used_predicates(predicate) if isinstance(each.body, f.Formula))):
        # The constants are shared by all formulas.
        if not isinstance(part, f.Truth):
            part.within = predicate
    return predicate


def _predicate(translation: _Translation, expression: Expression, arity: int) -> f.Predicate:
    parameters = [Variable("x"), Variable("y")][:arity]
    focus = Focus(parameters[0] if arity == 2 else None)
    if not arity:
        return f.Predicate("xpath", (), translation.boolean(expression, focus))
    if not isinstance(parts := translation.value(expression, focus), list):
        raise Fault(0, "this XPath selects no nodes", 'test a node with self::*[...], or write xpath("...") alone')
    # The document is never the value of a variable, so it can be passed over unless it is all there is.
    if isinstance(expression, Path) and expression.is_absolute and not expression.steps and not translation.is_xml:
        raise NeedsAllNodes(0, "the document itself is no node here", "write /* for the root element")
    selected = translation.elements([part._replace(document=f.FALSE) for part in parts], 0)
    return f.Predicate("xpath", parameters, selected.members(parameters[-1]))


class _Translation(Paths):
    # Whether name() is compared with a text that has a colon.
    expects_prefix = False

    def predicate(self, expression: Expression, focus: Focus) -> f.Formula:
        poll()
        if _is_numeric(expression):
            expression = Call(expression.at, "=", (Call(expression.at, "position", ()), expression))
        return self.boolean(expression, focus)

    def is_positional(self, predicate: Expression) -> bool:
        return _is_numeric(predicate) or _uses_position(predicate)

    def text_condition(self, predicates: Sequence[Expression]) -> Condition:
        """Whether some text node passes a test is a bit of the letter, but not whether one passes two."""
        node = self.fresh.variable("t")
        match all_of(self.predicate(each, Focus(node, subject=ANY_TEXT)) for each in predicates):
            case f.Truth(value=True):
                return ANY_VALUE
            case f.Labelled(letter=ValueTest(subject=subject) as test, node=tested) if (subject, tested) == (
                ANY_TEXT,
                node,
            ):
                return test.operator, test.operand
            case f.Not(operand=f.Labelled(letter=ValueTest(subject=subject, operator="=") as test)) if (
                subject == ANY_TEXT
            ):
                return "!=", test.operand
        raise NeedsAllNodes(
            predicates[0].at, "here a predicate on text() may only be one test on the text", "use . or text()[1]"
        )

    def boolean(self, expression: Expression, focus: Focus) -> f.Formula:
        return self._truth(self.value(expression, focus), expression.at)

    def value(self, expression: Expression, focus: Focus) -> _Value:
        if isinstance(expression, Constant):
            return expression.value if isinstance(expression.value, str) else Sum(expression.value, {})
        if isinstance(expression, Path) or expression.name == "|":
            return self.nodes(expression, focus)
        at, name, arguments = expression
        if name in ("and", "or"):
            return (all_of if name == "and" else any_of)([self.boolean(argument, focus) for argument in arguments])
        if name in COMPARISONS:
            return self._compared(self.value(arguments[0], focus), name, self.value(arguments[1], focus), at)
        if name in _ARITHMETIC:
            numbers = [self._number(self.value(argument, focus), at) for argument in arguments]
            if any(isinstance(each, Number) for each in numbers):
                raise Fault(at, "arithmetic on the document's values is not supported", "move it to the constant")
            return calculated(name, [each for each in numbers if isinstance(each, Sum)], at)
        if name not in _ARITIES:
            if name in _UNSUPPORTED.split():
                raise Fault(at, f"the function {name}() {BEYOND_MSO if name in ('id', 'sum') else 'is not supported'}")
            raise Fault(at, f"XPath 1.0 has no function {name}()", did_you_mean(name, _ARITIES))
        least, most = _ARITIES[name]
        if not least <= len(arguments) <= most and name != "concat":
            raise Fault(
                at, f"{name}() has {len(arguments)} arguments here, but takes {'at most ' * (least < most)}{most}"
            )
        if most and not arguments:
            arguments = (Path(at, (Step(at, "self", ANY_NODE),)),)
        return self._function(name, [self.value(argument, focus) for argument in arguments], focus, at)

    def _function(self, name: str, values: Sequence[_Value], focus: Focus, at: int) -> _Value:
        match name, *values:
            case ("true" | "false",):
                return constant(name == "true")
            case "not" | "boolean", value:
                return iff(constant(name == "boolean"), self._truth(value, at))
            case ("position" | "last",):
                if focus.subject != STRING:
                    raise NeedsAllNodes(at, "there are no positions among attributes and text here, but for text()[1]")
                sets = [focus.earlier, *[focus.later] * (name == "last")]
                return Sum(1.0, {members: 1.0 for members in sets if members}, around=(focus.earlier, focus.later))
            case "count", list(parts):
                if len(parts) == 1 and (nodes := parts[0]).subject.startswith("@") and nodes.subject != "@*":
                    return Sum(0.0, {lambda node: all_of([nodes.members(node), self.has_value(nodes, node)]): 1.0})
                return Sum(0.0, {self.elements(parts, at).members: 1.0})
            case "name" | "local-name" | "namespace-uri", list(parts) if self.is_xml:
                return String(
                    lambda condition: self._of_first(parts[0], ValueTest(_ON_NAMES[name], *condition), f.FALSE)
                )
            case "namespace-uri", list():
                raise NeedsAllNodes(at, "labels are local names here, and have no namespace")
            case "name" | "local-name", list(parts):
                nodes = self.elements([part._replace(document=f.FALSE) for part in parts], at)
                return String(partial(self._first_label, nodes._replace(document=parts[0].document), name == "name"))
            case "count" | "name" | "local-name" | "namespace-uri", _:
                raise Fault(at, f"{name}() takes a path")
            case "number", value:
                return self._number(value, at)
            case "lang", str(language) if focus.node:
                return self._language(language, focus.node)
        return on_strings(name, [self._string(value, at) for value in values], at)

    def _truth(self, value: _Value, at: int) -> f.Formula:
        match value:
            case f.Formula():
                return value
            case str():
                return constant(bool(value))
            case String():
                return f.TRUE if value.is_padded else value.has_length(1)
            case list():
                return any_of(any_of([part.document, self.some(part, partial(self._exists, part))]) for part in value)
        return any_of(self._compared(value, sign, Sum(0.0, {}), at) for sign in "<>")

    def _exists(self, nodes: Nodes, node: Variable) -> f.Formula:
        return f.TRUE if nodes.subject == STRING or nodes.is_context else self.has_value(nodes, node)

    def _string(self, value: _Value, at: int) -> str | String:
        if isinstance(value, str | String):
            return value
        if isinstance(value, Sum) and not value.factors and value.constant.is_integer():
            return str(int(value.constant))
        if not isinstance(value, list):
            raise Fault(at, "turning a number or a condition into a string is not supported")
        [nodes, *others] = value
        if nodes.subject == ANY_TEXT and not nodes.is_context:
            nodes = nodes._replace(subject=FIRST_TEXT)
        if (
            others
            or nodes.subject == "@*"
            or nodes.on_text != ANY_VALUE
            or (nodes.subject == FIRST_TEXT and nodes.is_nested)
        ):
            advice = "test each of them, as in .//text()[contains(., 'a')], or the whole text, as in contains(., 'a')"
            raise NeedsAllNodes(at, "taking the first of these attributes or text nodes is not supported here", advice)
        return String(partial(self._first, nodes))

    def _number(self, value: _Value, at: int) -> Sum | Number:
        if isinstance(value, Sum | Number):
            return value
        string = self._string(value, at)
        return Sum(number(string), {}) if isinstance(string, str) else Number(string)

    def _first(self, nodes: Nodes, condition: Condition) -> f.Formula:
        """The string value of the first node meets the condition. That of no node is empty."""
        test = ValueTest(nodes.tested, *condition)
        root = self.fresh.variable("r")
        return self._of_first(nodes, test, exists([root], f.Atom("root", root), f.Labelled(test, root)))

    def _first_label(self, nodes: Nodes, may_have_prefix: bool, condition: Condition) -> f.Formula:
        test, label = ValueTest(LABEL, *condition), None
        self.expects_prefix |= may_have_prefix and ":" in str(test.operand)
        if test.operator == "=" and isinstance(test.operand, str):
            label = local_name(test.operand) if may_have_prefix else test.operand
        return self._of_first(nodes, test, constant(test.holds("")), label)

    def _of_first(self, nodes: Nodes, test: ValueTest, of_document: f.Formula, letter: str | None = None) -> f.Formula:
        passes, has = partial(f.Labelled, letter or test), partial(self._exists, nodes)
        if nodes.is_context:
            return self.some(nodes, passes)
        if not nodes.only:
            nodes = nodes._replace(members=self.named(nodes.members))

        def is_first(node: Variable) -> f.Formula:
            if nodes.only:
                return f.TRUE
            return negation(self.some(nodes, lambda other: all_of([has(other), f.Atom("before", other, node)])))

        of_elements = self.some(nodes, lambda node: all_of([passes(node), is_first(node)]))
        if test.holds(""):
            of_elements = any_of([of_elements, negation(self.some(nodes, has))])
        return any_of([all_of([nodes.document, of_document]), all_of([negation(nodes.document), of_elements])])

    def _compared(self, left: _Value, sign: str, right: _Value, at: int) -> f.Formula:
        if isinstance(left, f.Formula) or isinstance(right, f.Formula):
            if sign not in ("=", "!="):
                raise Fault(at, "ordering conditions is not supported", "write a < b and b < c")
            return iff(constant(sign == "="), iff(self._truth(left, at), self._truth(right, at)))
        if _is_constant(left) and not _is_constant(right):
            left, sign, right = right, SWAPPED[sign], left
        if isinstance(left, Sum) and isinstance(right, Sum) and right.factors and not (left.modulus or right.modulus):
            left, right = left.plus(right, -1), Sum(0.0, {})
        if not isinstance(right, str | Sum) or not _is_constant(right):
            cause = f"comparing two paths or values of the document {BEYOND_MSO}"
            raise Fault(at, cause, "compare each with a constant")
        bound = number(right) if isinstance(right, str) else right.constant
        text = right if isinstance(right, str) and sign in ("=", "!=") else None
        if isinstance(left, list):
            return any_of(self._some_value(part, (sign, bound if text is None else text), at) for part in left)
        if text is not None and isinstance(left, str | String):
            return iff(constant(sign == "="), self._truth(on_strings("=", [left, text], at), at))
        if math.isnan(bound):
            return constant(sign == "!=")
        value = self._number(left, at)
        return (
            compared_sum(value, sign, bound, self.fresh, at)
            if isinstance(value, Sum)
            else value.compared(sign, bound, at)
        )

    def _some_value(self, nodes: Nodes, condition: Condition, at: int) -> f.Formula:
        if nodes.subject == "@*" or nodes.on_text != ANY_VALUE:
            raise NeedsAllNodes(at, "comparing @*, or text() that has predicates, is not supported here")
        sign, operand = condition
        if isinstance(operand, float) and math.isnan(operand):
            return all_of([constant(sign == "!="), self._truth([nodes], at)])
        passes = partial(f.Labelled, ValueTest(nodes.tested, *condition))
        at_root = self.some(Nodes(partial(f.Atom, "root")), passes)
        return any_of([all_of([nodes.document, at_root]), self.some(nodes, passes)])

    def _language(self, language: str, node: Variable) -> f.Formula:
        """That of the nearest xml:lang, in either case, with or without a region."""
        letters = "".join(f"({escaped(sign.lower())}|{escaped(sign.upper())})" for sign in language)
        holder, nearer = self.fresh.variable("y"), self.fresh.variable("y")
        condition = "matches", f"{letters}(-.*)?"
        has: f.Formula = presence("@xml:lang", nearer)
        passes: f.Formula = f.Labelled(ValueTest("@xml:lang", *condition), holder)
        if self.is_xml:
            label, attribute = NodeName(ATTRIBUTE, XML_NAMESPACE, "lang").label, self.fresh.variable("y")
            has = has_attribute(label, nearer, attribute)
            passes = has_attribute(label, holder, attribute, ValueTest(VALUE, *condition))
        hidden = exists([nearer], f.Atom("<", holder, nearer), f.Atom("<=", nearer, node), has)
        return exists([holder], f.Atom("<=", holder, node), passes, negation(hidden))


def _is_constant(value: _Value) -> bool:
    return isinstance(value, str) or (isinstance(value, Sum) and not value.factors)


def _is_numeric(expression: Expression) -> bool:
    if isinstance(expression, Constant):
        return not isinstance(expression.value, str)
    return isinstance(expression, Call) and expression.name in _NUMERIC


def _uses_position(expression: Expression) -> bool:
    if not isinstance(expression, Call):
        return False
    return expression.name in ("position", "last") or any(map(_uses_position, expression.arguments))
