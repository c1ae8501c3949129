"""Witnesses of every size are valid documents that declare their prefixes, and no real document is ruled out."""

import io
import random
import re
import shutil
import subprocess
import warnings
from itertools import chain
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.alphabet import quote
from tests.documents.test_schemas import DOCBOOK, MODELS, XHTML, hedges, is_valid, under, under_text

pytestmark = pytest.mark.filterwarnings("error", "ignore:the DTD does not declare", "ignore:.*prefix.* ignored")

W3C = Path("/usr/share/xml/w3c-sgml-lib/schema/dtd")
LINKS = "<!ELEMENT a (b*)> <!ELEMENT b EMPTY> <!ATTLIST b p:to CDATA #REQUIRED>"


def selecting(path):
    return f"(x) = xpath({quote(path)})(x)"


def assert_grows(text, path, degree=1):
    nodes = under_text(text, selecting(path))
    growth = nodes.growth()
    assert growth.degree == degree
    for copies in (3, 100):
        assert is_valid(text, witness := growth.pump(copies))
        assert nodes.count(str(witness)) >= copies**degree


@pytest.mark.parametrize("holder", "ab")
@pytest.mark.parametrize(
    "offer",
    ["CDATA #FIXED 'urn:p'", "CDATA 'urn:p'", "CDATA ''", "CDATA #REQUIRED", "NMTOKEN #IMPLIED", "(u:v) #IMPLIED"],
)
def test_a_prefix_is_declared_as_the_dtd_offers(holder, offer):
    assert_grows(f"{LINKS} <!ATTLIST {holder} xmlns:p {offer}>", "//b")
    assert_grows(f"{LINKS} <!ATTLIST {holder} xmlns:p {offer}>".replace(" b", " p:b").replace("(b", "(p:b"), "//b")


@pytest.mark.parametrize(
    ("text", "path"),
    [
        # Only a longer way leads past a declaration.
        (
            "<!ELEMENT a (b|c)*> <!ELEMENT c (b)> <!ATTLIST c xmlns:p CDATA #IMPLIED>"
            "<!ELEMENT b EMPTY> <!ATTLIST b p:to CDATA #REQUIRED>",
            "//b",
        ),
        ("<!ELEMENT a (p:b|b)*> <!ELEMENT p:b EMPTY> <!ELEMENT b EMPTY>", "//b"),
        (f"{LINKS} <!ATTLIST b q:to CDATA #REQUIRED xmlns:p CDATA #IMPLIED xmlns:q CDATA #IMPLIED>", "//b"),
        (f"{LINKS.replace('REQUIRED', 'IMPLIED')} <!ATTLIST b q:to CDATA #IMPLIED xmlns:q CDATA 'u:q'>", "//b[@to]"),
        ("<!ELEMENT a (a*)> <!ATTLIST a xmlns CDATA #REQUIRED xmlns:p CDATA #REQUIRED k CDATA #IMPLIED>", "//a[@*]"),
    ],
)
def test_a_witness_keeps_the_rules_of_namespaces(text, path):
    assert_grows(text, path)


@pytest.mark.parametrize("offer", ["", "<!ATTLIST a xmlns:p CDATA #FIXED ''>"])
def test_a_prefix_that_cannot_be_declared_still_counts(offer):
    with pytest.warns(UserWarning, match="rules of namespaces.*unbound prefix"):
        growth = under_text(LINKS + offer, selecting("//b")).growth()
        assert (growth.degree, str(growth.pump(1)).count('<b p:to=""/>') > 0) == (1, True)


def test_what_xml_cannot_hold_is_no_witness_under_a_dtd():
    assert under_text(LINKS.replace("p:", ""), r'(x) = @to(x) = "\u0001"').growth().degree is None


@pytest.mark.parametrize(
    "formula", ['@xlink:href(x) = "u"', "@xml:lang(x) & @p:lang(x)", 'label(x) ends ":"', '@"a:"(x)']
)
def test_without_a_schema_a_witness_has_no_prefix_to_declare(formula):
    nodes = msoc.parse(f"alphabet unranked; query q(x) = {formula};")
    growth = nodes.growth()
    text = growth.pump(20).text
    assert growth.degree == 1
    assert not (text or "").startswith("<") or nodes.count(etree.fromstring(text)) >= 20


@pytest.mark.skipif(not (XHTML.exists() and DOCBOOK.exists() and shutil.which("xmllint")), reason="needs Debian's DTDs")
@pytest.mark.parametrize(
    ("dtd", "root", "path"),
    [
        (XHTML, "html", "//p[@xml:lang and not(@lang)]"),
        (W3C / "REC-SVG11-20110816/svg11.dtd", "svg", "//use[@type]"),
        (W3C / "XX-MathML2-20031104/mathml2.dtd", "math", "//mi[@href]/parent::*[@schemaLocation]"),
        (W3C / "REC-SMIL3-20081201/SMIL30Daisy.dtd", "smil", "//*[@translate]"),
    ],
)
def test_real_dtds(dtd, root, path):
    nodes = under(dtd, root, selecting(path))
    witness = str(nodes.growth().pump(100))
    assert nodes.count(etree.fromstring(witness)) >= 100
    command = ["xmllint", "--noout", "--nonet", "--dtdvalid", dtd, "-"]
    verdict = subprocess.run(command, input=witness, text=True, capture_output=True, check=False)
    assert (verdict.returncode, "error" in verdict.stderr) == (0, False)


ITEMS = "<!ELEMENT a (b|c)*> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ATTLIST b id ID #REQUIRED>"
PICTURES = '<!NOTATION png SYSTEM "png"> <!ENTITY p SYSTEM "p" NDATA png> <!ENTITY q SYSTEM "q" NDATA png>'


def pumped(text, formula, copies):
    nodes = under_text(text, f"(x) = {formula}")
    growth = nodes.growth()
    assert growth.degree == 1
    witness = growth.pump(copies)
    assert is_valid(text, witness)
    assert nodes.count(str(witness)) >= copies
    return etree.fromstring(str(witness))


@pytest.mark.parametrize("pattern", ["a[0-8]*", "a+", "(ab)+c", "[A-Z]+_x", "é+", "[a-z]|x:+", ".{4,}"])
def test_ids_come_from_their_class(pattern):
    pumped(ITEMS, f'@id(x) matches "{pattern}"', 100)


def test_ids_under_more_tests_than_their_product_can_hold():
    pumped(ITEMS, " & ".join(f'@id(x) contains "c{n}x"' for n in range(14)), 100)


@pytest.mark.parametrize("pattern", ["a[0-8]", "[a-z]{1,3}", "a{1,200}"])
def test_ids_that_run_out_prove_no_growth(pattern):
    growth = under_text(ITEMS, f'(x) = @id(x) matches "{pattern}"').growth()
    assert (growth.degree, growth.lower, growth.upper) == (None, 0, 1)


def test_a_few_ids_serve_outside_the_pump():
    text = ITEMS.replace("(b|c)*", "(b,b,b,b,b,c*)")
    pumped(text, 'c(x) & forall y. b(y) -> @id(y) matches "[v-z]"', 100)


@pytest.mark.parametrize("demand", ["to IDREF #REQUIRED", "picture ENTITY #REQUIRED"])
def test_elements_that_run_out_prove_no_growth(demand):
    names = [f"b{n}" for n in range(12)]
    text = "".join(f"<!ELEMENT {name} EMPTY>" for name in [*names, "c"])
    text += f"<!ELEMENT a ({'?,'.join(names)}?,c*)> <!ATTLIST c {demand}>"
    assert under_text(text, "(x) = true").growth().degree is None
    pumped(f"{text} <!ATTLIST a id ID #IMPLIED> {PICTURES}", "true", 100)


def test_an_element_that_cannot_be_had_is_avoided():
    text = "<!ELEMENT a ((b,c*)|(d,b*))> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY> <!ELEMENT d EMPTY>"
    pumped(f"{text} <!ATTLIST c to IDREF #REQUIRED> <!ATTLIST d k CDATA #REQUIRED>", "true", 100)


@pytest.mark.parametrize(
    ("attributes", "formula"),
    [
        ("to IDREF #REQUIRED", 'c(x) & forall y. (b(y) -> @id(y) ends "v") & (c(y) -> @to(y) starts "u")'),
        ("to IDREFS #REQUIRED", '@to(x) = "u v" & exists y z. b(y) & b(z) & y != z'),
        ("to IDREF #FIXED 'u'", "@to(x)"),
        ("picture ENTITY #FIXED 'q'", "@picture(x)"),
        ("pictures ENTITIES #REQUIRED", '@pictures(x) = "q p"'),
        # The test reads k, so that p:k may have a value that fails it.
        ("k CDATA #IMPLIED p:k (u|w) #REQUIRED xmlns:p CDATA #IMPLIED", '@k(x) = "v"'),
        ("k CDATA #IMPLIED p:k (u) #REQUIRED xmlns:p CDATA #IMPLIED", 'c(x) & !(@k(x) = "u")'),
    ],
)
def test_values_that_depend_on_others(attributes, formula):
    pumped(f"{ITEMS} <!ATTLIST c {attributes}> {PICTURES}", formula, 100)


def test_without_a_schema_the_attributes_of_xml_get_values_that_parsers_accept():
    witness = msoc.parse("alphabet unranked; query q(x) = @xml:id(x) & @xml:space(x);").growth().pump(100)
    parser = etree.XMLParser(huge_tree=True)
    assert len(set(etree.fromstring(str(witness), parser).xpath("//@xml:id"))) >= 100
    assert not parser.error_log
    assert msoc.parse('alphabet unranked; query q(x) = @xml:id(x) = "1" & @xml:space(x) = "";').growth().degree == 1


# For each attribute, how it may be declared.
DECLARED = {
    "k": ["CDATA #IMPLIED", "NMTOKENS #REQUIRED", "(u|v) 'v'"],
    "p:k": ["CDATA #REQUIRED", "(u|w) #REQUIRED", "CDATA #FIXED 'w'"],
    "lang": ["NMTOKEN #IMPLIED", "(u) #REQUIRED"],
    "xml:lang": ["NMTOKEN #IMPLIED", "CDATA #REQUIRED"],
    "id": ["ID #IMPLIED", "ID #REQUIRED", "CDATA #IMPLIED"],
    "to": ["IDREF #IMPLIED", "IDREF #REQUIRED", "IDREFS #REQUIRED"],
    "picture": ["ENTITY #REQUIRED", "ENTITIES #IMPLIED"],
    "xmlns:p": ["CDATA #IMPLIED", "CDATA #REQUIRED", "CDATA #FIXED 'urn:p'"],
}
TESTS = [
    *("b", "c", "@*", "@k", "@k = 'u'", "@k != 'w'", "@lang", "@xml:lang", "@xml:lang = 'u'", "@lang = 'v'", "@id"),
    *("@id = 'u'", "starts-with(@id, 'u')", "string-length(@id) = 1", "@to", "@to = 'v'", "contains(@to, ' ')"),
    *("@picture = 'q'", "self::b", "self::c", "text()", "text() = 'u'"),
]


def random_dtd(chance):
    """Its text, and the names of the attributes of each element."""
    names = {name: chance.sample(list(DECLARED), chance.randrange(5)) for name in "abc"}
    text = PICTURES * chance.randrange(2)
    for name, attributes in names.items():
        listed = " ".join(f"{each} {chance.choice(DECLARED[each])}" for each in attributes)
        text += f"<!ELEMENT {name} {chance.choice(MODELS.split())}> <!ATTLIST {name} {listed}>"
    return text, names


def random_documents(text, names, chance):
    """Small valid ones. Prefixes are left undeclared where the DTD allows no declaration."""
    dtd = etree.DTD(io.StringIO(text))
    shapes = etree.DTD(io.StringIO(text.replace("#REQUIRED", "#IMPLIED")))
    values = {"picture": ["p", "q"], "xmlns:p": ["urn:p"], "id": ["u", "v", "uv"], "to": ["u", "v", "u v"]}

    def start_tag(found):
        chosen = (name for name in names[found[1]] if chance.random() < 0.75)
        listed = "".join(f' {name}="{chance.choice(values.get(name, "uvw"))}"' for name in chosen)
        return f"<{found[1]}{listed}>{chance.choice(['', '', '', ' ', 'u'])}"

    for shape in (f"<a>{hedge}</a>" for size in range(3) for hedge in hedges(size)):
        for _ in range(40 * shapes.validate(etree.fromstring(shape))):
            document = re.sub("<([abc])>", start_tag, shape)
            if dtd.validate(etree.fromstring(document, etree.XMLParser(recover=True))):
                yield document


@given(st.integers())
@settings(max_examples=settings.default.max_examples // 2)
def test_random_dtds(seed):
    chance = random.Random(seed)
    text, names = random_dtd(chance)
    tested = [test for test in TESTS if "@" not in test or any(name in test for name in ["*", *chain(*names.values())])]
    tests = (chance.choice(["{}", "{}", "not({})"]).format(test) for test in chance.sample(tested, 2))
    nodes = under_text(text, selecting(f"//*[{chance.choice([' and ', ' or ']).join(tests)}]"))
    with warnings.catch_warnings(record=True, action="always") as heard:
        growth = nodes.growth()
        witnesses = {copies: str(growth.pump(copies)) for copies in (3, 4, 7, 70) if growth.pattern}
    if growth.zero:
        assert not any(map(nodes.count, random_documents(text, names, chance)))
    is_undeclared = any("rules of namespaces" in str(each.message) for each in heard)
    assert not (is_undeclared and "xmlns:p" in names["a"])
    for copies, witness in witnesses.items():
        root = etree.fromstring(witness, etree.XMLParser(recover=is_undeclared, huge_tree=True))
        assert nodes.count(witness) >= copies**growth.lower
        assert is_undeclared or etree.DTD(io.StringIO(text)).validate(root)
