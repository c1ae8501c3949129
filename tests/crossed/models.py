"""One real input, on which the model checker evaluates formulas: a tree, a word or an XML document."""

import json
from contextlib import contextmanager

from lxml import etree

import msoc
from msoc.logic.formulas import Labelled
from tests.crossed.values import TESTS, all_nodes, elements_of
from tests.oracles.model_checker import Model
from tests.oracles.words import WordModel

_MOST_NODES_FOR_SETS = 10


class TooLargeError(Exception):
    """The input is beyond brute force."""


class _Input:
    """`text` is what `-t` takes. Witnesses can be large, so the work on them can be bounded."""

    steps_left = float("inf")

    def __len__(self):
        return len(self.tree)

    def __bool__(self):
        return True

    def __repr__(self):
        return repr(self.text)

    @property
    def depth(self):
        depths = [-1]
        for parent in self.tree.parents():
            depths.append(depths[parent + 1] + 1)
        return max(depths)

    @contextmanager
    def within(self, steps):
        self.steps_left = steps
        try:
            yield
        finally:
            del self.steps_left

    def tuples(self, variables):
        if len(self) > _MOST_NODES_FOR_SETS and any(variable.is_set for variable in variables):
            raise TooLargeError
        return super().tuples(variables)

    def holds(self, formula, assignment, at=None):
        self.steps_left -= 1
        if self.steps_left < 0:
            raise TooLargeError
        if type(formula) is Labelled and formula.letter in TESTS:
            return TESTS[formula.letter][1](self.elements[assignment[formula.node]])
        return super().holds(formula, assignment, at)

    def results(self, predicate):
        return [values for values in self.tuples(predicate.parameters) if self.satisfies(predicate, values)]


class WordInput(_Input, WordModel):
    def __init__(self, text):
        super().__init__(text)
        self.text = text


class TreeInput(_Input, Model):
    """To a test on values, it is a document without attributes or text."""

    def __init__(self, tree):
        super().__init__(tree)
        self.text = str(tree)
        self.elements = elements_of(tree)


class DocumentInput(_Input, Model):
    def __init__(self, text):
        self.text = text
        self.root = etree.fromstring(text)
        self.elements = list(self.root.iter(etree.Element))
        nodes = ((etree.QName(element).localname, len(element.xpath("*"))) for element in self.elements)
        super().__init__(msoc.Tree.from_preorder(nodes))


class JsonInput(_Input, Model):
    """Only its shape and its keys count."""

    def __init__(self, text):
        def members(pairs):
            assert len(dict(pairs)) == len(pairs), f"{text} repeats a key"
            return dict(pairs)

        def nodes(label, value):
            children = [("[]", item) for item in value] if isinstance(value, list) else []
            children += value.items() if isinstance(value, dict) else []
            return [(label, len(children)), *(node for child in children for node in nodes(*child))]

        self.text = text
        super().__init__(msoc.Tree.from_preorder(nodes("$", json.loads(text, object_pairs_hook=members))))


class AllNodesInput(_Input, Model):
    """With the nodes of XPath, which stand in the place of the `elements`."""

    def __init__(self, text):
        self.text = text
        self.root = etree.fromstring(text)
        self.elements = list(all_nodes(self.root))
        super().__init__(msoc.Tree.from_preorder((node.label, node.arity) for node in self.elements))
