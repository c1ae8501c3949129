"""Witnesses of every size are valid documents that declare their prefixes, and no real document is ruled out."""

import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

import msoc
from automata.alphabet import quote
from tests.documents.test_schemas import DOCBOOK, XHTML, is_valid, under, under_text

pytestmark = pytest.mark.filterwarnings("error", "ignore:the DTD does not declare")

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
    with pytest.warns(UserWarning, match="rules of namespaces: unbound prefix"):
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
