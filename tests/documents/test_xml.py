"""The XML reader, and queries on XML against lxml's XPath."""

import codecs
from functools import cache
from unittest.mock import patch
from xml.parsers import expat

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.documents.values import EVERYTHING
from automata.support.budget import step
from msoc.documents import xml_feeding
from msoc.documents.xml_reader import MAX_REFERRING_ENTITIES, read_xml

NO_NODES = ["", "", "text", "<!-- <a/> -->", "<?pi <b/>?>", "<![CDATA[<c/>]]>", "&lt;a/&gt;", "\n"]


def elements(names):
    def element(name, attribute, content):
        start = f'{name} xmlns:p="urn:p"{attribute}'
        return f"<{start}>{''.join(content)}</{name}>" if content else f"<{start}/>"

    def around(inner):
        content = st.lists(st.tuples(inner, st.sampled_from(NO_NODES)).map("".join), max_size=5)
        return st.builds(element, st.sampled_from(names), st.sampled_from(["", ' a="b>"']), content)

    return st.recursive(around(st.just("")), around, max_leaves=25)


AXES = {
    "child": "child({x}, {y})",
    "parent": "child({y}, {x})",
    "descendant": "{x} < {y}",
    "ancestor": "{y} < {x}",
    "following-sibling": "tc[u, v. next(u, v)]({x}, {y})",
    "preceding-sibling": "before({y}, {x}) & (exists p. child(p, {x}) & child(p, {y}))",
    "following": "before({x}, {y}) & !({x} < {y})",
    "preceding": "before({y}, {x}) & !({y} < {x})",
}
PLAIN_STEPS = st.tuples(st.sampled_from(sorted(AXES)), st.sampled_from("ab*"), st.none())
STEPS = st.tuples(
    st.sampled_from(sorted(AXES)), st.sampled_from("ab*"), st.none() | st.tuples(st.booleans(), PLAIN_STEPS)
)


def translated(step, x, y):
    """An XPath step, and the formula that says that it leads from x to y."""
    axis, name, predicate = step
    xpath, formula = f"{axis}::{name}", AXES[axis].format(x=x, y=y) + (f" & {name}({y})" if name != "*" else "")
    if predicate:
        is_negated, inner = predicate
        inner_xpath, inner_formula = translated(inner, y, "w")
        xpath += f"[not({inner_xpath})]" if is_negated else f"[{inner_xpath}]"
        formula += f" & {'!' * is_negated}(exists w. {inner_formula})"
    return xpath, formula


@cache
def query(variables, formula):
    return msoc.parse(f"alphabet unranked; query q({variables}) = {formula};")


@given(elements("abc"), STEPS, STEPS)
def test_two_steps_select_what_xpath_selects(text, first, second):
    root = etree.fromstring(text)
    (to_y, y_formula), (to_z, z_formula) = translated(first, "x", "y"), translated(second, "y", "z")
    nodes = query("z", f"exists x y. a(x) & {y_formula} & {z_formula}")
    expected = root.xpath(f"//a/{to_y}/{to_z}")
    selected = [root.xpath(result["z"]) for result in nodes.run(text, paths=True)]
    assert nodes.count(text) == len(selected) == len(expected)
    assert {element for (element,) in selected} == set(expected)


@given(elements("abc"), STEPS)
def test_pairs_are_those_of_xpath_from_each_element(text, step):
    numbers = {element: number for number, element in enumerate(etree.fromstring(text).iter(etree.Element))}
    xpath, formula = translated(step, "x", "y")
    expected = sorted((numbers[x], numbers[y]) for x in numbers for y in x.xpath(xpath))
    assert sorted((result["x"], result["y"]) for result in query("x, y", formula).run(text)) == expected
    assert query("x, y", formula).count(text) == len(expected)


@given(elements(["a", "p:a", "b", "p:é", "x-1.y"]))
def test_nodes_are_elements_by_local_name(text):
    root, document = etree.fromstring(text), read_xml(text.encode(), "test.xml")
    found = list(root.iter(etree.Element))
    assert list(document.preorder()) == [(etree.QName(e).localname, len(e.xpath("*"))) for e in found]
    for element in found:
        element.tag = etree.QName(element).localname
    assert [root.xpath(document.path(node)) for node in range(len(document))] == [[element] for element in found]


def declared(encoding, body="<café><b/></café>"):
    return f'<?xml version="1.0" encoding="{encoding}"?>\r\n{body}'


@pytest.mark.parametrize(
    "data",
    [
        *(declared(name).encode(name) for name in ("UTF-8", "ISO-8859-1", "windows-1252", "UTF-16", "UTF-32")),
        declared("UTF-16").encode("utf-16-be"),
        declared("UTF-16").encode("utf-16-le"),
        declared("utf-16").encode(),
        declared("UTF-8").encode("utf-16"),
        codecs.BOM_UTF8 + declared("ISO-8859-1").encode(),
        declared("GB18030", "<café>文<b/></café>").encode("gb18030"),
        "<cafe\u0301>\u0338<b/></cafe\u0301>\x1a".encode(),
        "\n<café>\u0338<b/></café>".encode("utf-16"),
        declared("Shift_JIS"),
    ],
)
def test_encodings(data):
    assert str(read_xml(data, "test.xml")) == "café(b)"


def test_a_code_page_of_two_bytes_a_character():
    assert str(read_xml(declared("Shift_JIS", "<表><b/></表>").encode("shift_jis"), "test.xml")) == "表(b)"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "1:1: no element found"),
        (b"<a>\r\n <b></a>", "2:7: mismatched tag: expected </b>"),
        (b"<a>\r<b>", "2:4: the file ends before </b>"),
        ("<a>\néé & b</a>".encode("utf-16"), "2:5: not well-formed"),
        (b"<a/><b/>", "1:5: junk after document element"),
        (b"<a>&nbsp;</a>", "1:4: undefined entity"),
        (b"<a>caf\xe9 </a>", "1:7: this byte is not UTF-8"),
        (b"\n<a>caf\xe9 </a>", "2:7: this byte is not UTF-8"),
        (declared("ascii").encode(), "2:5: this byte is not ascii"),
        ("<r><ስም/></r>".encode(), "1:5: (?s:.*)fourth edition"),
        (declared("klingon").encode(), "1:31: unknown encoding klingon"),
        (declared("rot13").encode(), "1:31: unknown encoding rot13"),
    ],
)
def test_errors(data, message):
    with pytest.raises(msoc.InputError, match=f"^test.xml:{message}"):
        read_xml(data, "test.xml")


def test_internal_entities_are_expanded():
    dtd = """<!ENTITY % p '<!ENTITY one "<b/>">'> %p; <!ENTITY two "&one;&one;">"""
    assert str(msoc.tree(f"<!DOCTYPE a [{dtd}]><a>&two;<c/></a>")) == "a(b, b, c)"


def test_external_entities_are_not_read(tmp_path):
    part, dtd = tmp_path / "part.xml", tmp_path / "names.dtd"
    part.write_text("<b/>")
    dtd.write_text('<!ENTITY chapter "<b/>">')
    with pytest.raises(msoc.InputError, match=r"external entity .* is not read"):
        msoc.tree(f'<!DOCTYPE a [<!ENTITY chapter SYSTEM "{part.as_uri()}">]><a>&chapter;</a>')
    for doctype in (f'SYSTEM "{dtd}"', f'[<!ENTITY % names SYSTEM "{dtd}"> %names;]'):
        assert str(msoc.tree(f"<!DOCTYPE a {doctype}><a>&amp;&#252;<c/></a>")) == "a(c)"
        with pytest.raises(msoc.InputError, match="&chapter; may hold elements"):
            msoc.tree(f"<!DOCTYPE a {doctype}><a>&chapter;</a>")


@pytest.mark.parametrize(
    "public_id",
    [
        "-//W3C//DTD XHTML 1.0 Strict//EN",
        "-//W3C//DTD MathML 2.0//EN",
        "-//OASIS//DTD DocBook XML V4.5//EN",
        "-//NLM//DTD JATS (Z39.96) Journal Publishing DTD v1.2 20190208//EN",
    ],
)
def test_names_of_characters_are_text_under_an_unread_dtd(public_id):
    def read(subset, public_id=public_id, name="part"):
        return str(msoc.tree(f'<!DOCTYPE a PUBLIC "{public_id}" "absent.dtd" [{subset}]><a>&{name};<c/></a>'))

    assert read("") == "a(c)"
    assert read('<!ENTITY part "<b/>">') == "a(b, c)"
    with pytest.warns(UserWarning, match="absent.dtd is not read, so &part; is taken as in HTML"):
        assert read("", "-//Example//DTD Parts//EN") == "a(c)"
    for doubtful in (
        {"subset": "", "name": "chapter"},
        {"subset": '<!ENTITY % own SYSTEM "absent.ent"> %own;'},
        {"subset": '%undeclared; <!ENTITY part "<b/>">'},
    ):
        with pytest.raises(msoc.InputError, match="may hold elements"):
            read(**doubtful)


def nested_entities(depth, copies, innermost, body="<a>&e0;</a>"):
    entities = "".join(f'<!ENTITY e{level} "{f"&e{level + 1};" * copies}">' for level in range(depth))
    return f'<!DOCTYPE a [{entities}<!ENTITY e{depth} "{innermost}">]>{body}'


@pytest.mark.parametrize("body", ["<a>&e0;</a>", '<a b="&e0;"/>'])
def test_entity_expansion_is_capped(body):
    with pytest.raises(msoc.LimitError, match="100 times"):
        msoc.tree(nested_entities(12, 10, "ha" * 50, body))
    assert len(msoc.tree(nested_entities(MAX_REFERRING_ENTITIES, 1, "ha", body))) == 1
    with pytest.raises(msoc.LimitError, match="entities that refer to other entities"):
        msoc.tree(nested_entities(MAX_REFERRING_ENTITIES + 1, 1, "ha", body))


def test_any_depth_and_width():
    size = 100_000
    assert msoc.tree("<a>" * size + "</a>" * size).path(size - 1) == "/a" + "/a[1]" * (size - 1)
    wide = list(query("x", "b(x)").run("<a>" + "<b/>" * size + "</a>", paths=True))
    assert {result["x"] for result in wide} == {f"/a/b[{place + 1}]" for place in range(size)}


def test_names_of_characters_reach_attributes_and_text():
    with pytest.warns(UserWarning, match="&LT; and 1 more are"):
        document = msoc.tree('<!DOCTYPE a SYSTEM "absent.dtd"><a t="caf&eacute;">&LT;&eacute;</a>')
    values = document._values(EVERYTHING)
    assert (values.attribute("t"), values.texts) == ({0: "café"}, ["<é"])


LONG = st.lists(
    st.sampled_from(["abcdefgh", "é語", "&amp;", "&#10;", "&e;", "\r\n", "-", "?", ">", ";", "'"]),
    min_size=8,
    max_size=30,
).map("".join)


@given(LONG, LONG, st.sampled_from(["", "", "", "<", "&", "\x01", "--", '"', "?>"]), st.integers(3, 20), st.data())
def test_long_tokens_read_as_if_they_were_fed_whole(one, other, fault, chunk, data):
    def read():
        try:
            document = read_xml(text.encode(), "test.xml", EVERYTHING)
        except msoc.InputError as error:
            return str(error)
        return document, document._values(EVERYTHING)

    frame = data.draw(st.sampled_from(['<b c="{}" d="{}"/>', "<!--{}--><!--{} -->", "<?p {}?>{}"]))
    text = f'<!DOCTYPE a [<!ENTITY e "E">]><a>{frame.format(one + fault + other, other)}{fault}</a>'
    whole = read()
    with patch.object(xml_feeding, "CHUNK_BYTES", chunk):
        assert read() == whole


@pytest.mark.parametrize("frame", ['<a b="{}"/>', "<a><!--{}--></a>", "<?p {}?><a/>"])
def test_the_parser_never_gets_the_bulk_of_a_long_token(frame):
    feeder = xml_feeding.Feeder(frame.format("base64&#10;" * 10**6).encode())
    with step("feeding") as budget:
        feeder.feed(expat.ParserCreate(), budget)
    assert feeder._fed < 2 * xml_feeding.CHUNK_BYTES
