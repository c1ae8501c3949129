"""Written documents read back, with our readers and with others."""

import json

import pytest
from hypothesis import given
from lxml import etree

import msoc
from msoc.documents.writing import is_xml_name, write_document
from tests.strategies.trees import trees


@given(trees(msoc.Alphabet.unranked(["a", "é-1"]), 12))
def test_xml(tree):
    text = write_document(tree, lambda _: False)
    assert [(element.tag, len(element)) for element in etree.fromstring(text).iter()] == list(tree.preorder())


@given(trees(msoc.Alphabet.unranked(["[]", "$", "", 'a"\n']), 12))
def test_json(below):
    tree = msoc.Tree.from_preorder([("$", 1), *below.preorder()])
    text = write_document(tree, lambda _: False)
    assert isinstance(json.loads(text), dict | list)
    assert msoc.tree(text) == tree


def test_a_lone_root_reads_back_as_json():
    assert msoc.tree(write_document(msoc.tree("[]"), lambda _: False)) == msoc.tree('"$"')


def test_json_changes_the_root_only_if_the_new_tree_serves():
    tree = msoc.tree('a("[]", "[]")')
    assert write_document(tree, lambda _: True) == "[null, null]"
    assert write_document(tree, lambda other: "a" in other.names) == '{"a": [null, null]}'
    assert write_document(tree, lambda _: False) is None


@pytest.mark.parametrize("label", ["", "0", "a b", "p:a", ":", "a:", "a ", 'a b="c"', "a><b/></a><!--", "\ud800", "\0"])
def test_labels_that_are_no_xml_names(label):
    assert not is_xml_name(label)
