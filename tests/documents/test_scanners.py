"""The kernel's scanner for XML against expat, and its tests on columns against those on single values."""

from unittest.mock import patch
from xml.parsers import expat

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.alphabet import Alphabet
from automata.documents.structure import TestedTrees as Structure
from automata.documents.tests import ANY_TEXT, COMPARISONS, FIRST_TEXT, STRING, TEXT, ValueTest
from automata.documents.values import EVERYTHING, OWN_VALUE, Wanted
from msoc.documents import xml_feeding
from msoc.documents.xml_reader import read_xml
from tests.documents import xpaths

ALL_NODES = Wanted(text=True, all_nodes=True)
PIECES = [
    *(
        b"<",
        b">",
        b"/",
        b"&",
        b";",
        b'"',
        b"'",
        b"=",
        b" ",
        b":",
        b"-",
        b"--",
        b"?",
        b"]]>",
        b"\r",
        b"\r\n",
        b"\t",
        b"\0",
    ),
    *(
        b"&#10;",
        b"&#x20AC;",
        b"&#0;",
        b"&#xD800;",
        b"&#1114112;",
        b"&#;",
        b"&lt;",
        b"&e;",
        b"<![CDATA[",
        b"<?xml ?>",
        b"1",
    ),
    *(
        b"\xc3\xa9",
        b"\xc3",
        b"\xc0\x80",
        b"\xef\xbf\xbe",
        b"\xed\xa0\x80",
        b"\xe2\x82\xac",
        b"\xf0\x9f\x98\x80",
        b"\x01",
    ),
    *(b' xmlns:k=""', b' xmlns:xml="a"', b' xmlns:xmlns="a"', b' j:n=""', b' m=" a  b"', b"xmlns:", b"w:"),
]
DOCTYPE = b"<!DOCTYPE a [<!--x--><!ENTITY e 'y<b/>'><!ATTLIST a m NMTOKENS #IMPLIED xmlns CDATA 'urn:two'>]>"


def by_expat(data, all_nodes):
    """The names and values of the nodes, or of the elements with their attributes and text. None if it is refused."""
    parser, nodes, pieces = expat.ParserCreate("utf-8", "}" if all_nodes else None), [], []

    def end_text(*_):
        nodes.extend([("text()", "".join(pieces))] * bool(pieces))
        pieces.clear()

    def add(*found):
        end_text()
        nodes.extend(found)

    def label(name):
        return "{" * ("}" in name) + name if all_nodes else name

    parser.specified_attributes = True
    parser.StartElementHandler = lambda tag, own: add((label(tag), ""), *((f"@{label(k)}", v) for k, v in own.items()))
    parser.EndElementHandler, parser.CharacterDataHandler = end_text, pieces.append
    parser.CommentHandler = lambda text: add(("comment()", text))
    parser.ProcessingInstructionHandler = lambda target, text: add((f"?{target}", text))
    parser.EndDoctypeDeclHandler = nodes.clear
    try:
        parser.Parse(data, True)
    except expat.ExpatError:
        return None
    return nodes


@given(xpaths.RANDOMS)
def test_the_scanner_reads_what_expat_does(random):
    clean = xpaths.document(random, 2).encode()
    for _ in range(12):
        data = clean
        for _ in range(random.choice([0, 1, 1, 2])):
            at = random.randrange(2, len(data))
            data = data[:at] + random.choice([*PIECES, b"", b"", b""]) + data[at + random.choice([0, 0, 1]) :]
        data = random.choice([b"", b"", DOCTYPE]) + data
        for wanted in (ALL_NODES, EVERYTHING):
            if (expected := by_expat(data, wanted.all_nodes)) is None:
                with pytest.raises(msoc.InputError):
                    read_xml(data, "test.xml", wanted)
                continue
            document = read_xml(data, "test.xml", wanted)
            attributes, texts, owners = document._values(wanted)
            if wanted.all_nodes:
                values = {**attributes[OWN_VALUE], **dict(zip(owners, texts, strict=True))}
                assert [(document.label(n), values.get(n, "")) for n in range(1, len(document))] == expected, data
            else:
                listed = [(f"@{name}", value) for name, column in attributes.items() for value in column.values()]
                assert sorted(listed) == sorted(node for node in expected if node[0][0] == "@"), data
                assert list(texts) == [value for label, value in expected if label == "text()"], data


def test_long_comments_and_instructions_keep_their_values():
    text = "a b " * 30
    with patch.object(xml_feeding, "CHUNK_BYTES", 16):
        data = f"<!DOCTYPE a [<!ENTITY e 'x'>]><!--{text}--><a m='{text}'>&e;<?p {text}?></a>"
        assert (
            list(read_xml(data, "test.xml", ALL_NODES)._values(ALL_NODES).attributes[OWN_VALUE].values()) == [text] * 3
        )


WORDS = st.lists(st.sampled_from([*"aab1.-e é€😀", "00000000", "9" * 9]), max_size=6).map("".join)
TESTS = st.one_of(
    st.tuples(st.sampled_from(["=", "!=", "starts", "ends", "contains"]), WORDS.map(lambda word: word[:3])),
    st.tuples(st.just("matches"), st.sampled_from([".{2}", "a*b.*", ".*[é-€]", "[^a]*"])),
    st.tuples(st.sampled_from(list(COMPARISONS)), st.sampled_from([0.0, 1.0, 0.1, 1.1, -1.0, 1e11, 999999999.1])),
)


@given(st.lists(WORDS, min_size=7, max_size=7), st.lists(TESTS, min_size=1, max_size=4))
def test_a_column_is_tested_like_its_values(words, conditions):
    text = '<a m="{}">{}<b>{}<c m="{}">{}</c></b>{}<d/><e>{}</e></a>'.format(*words)
    subjects = {
        "@m": lambda element: element.xpath("@m"),
        STRING: lambda element: [element.xpath("string()")],
        TEXT: lambda element: ["".join(element.xpath("text()"))],
        FIRST_TEXT: lambda element: element.xpath("text()[1]"),
        ANY_TEXT: lambda element: element.xpath("text()"),
    }
    structure = Structure(Alphabet.unranked({ValueTest(subject, *each) for subject in subjects for each in conditions}))
    masks = [structure.meaning(letter)[1] for letter, _ in structure.lettered(msoc.tree(text)).preorder()]
    for element, mask in zip(etree.fromstring(text).iter(), masks, strict=True):
        for test, bit in structure.tests.items():
            assert bool(mask & bit) == any(map(test.holds, subjects[test.subject](element))), test.description
