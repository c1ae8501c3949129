"""Questions under a DTD, against lxml's validation of all small documents, and xmllint's of the witnesses."""

import io
import pickle
import shutil
import subprocess
from functools import cache
from itertools import product
from operator import le
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.alphabet import quote
from automata.documents.hedges import hedges_of
from msoc.cli import main
from msoc.files.dtd.catalog import Catalogs
from msoc.files.dtd.reader import schema_of

pytestmark = pytest.mark.filterwarnings("ignore:the DTD does not declare", "ignore:.*prefixes are ignored")

XHTML = Path("/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xhtml1-20020801/xhtml1-strict.dtd")
DOCBOOK = Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")

# Deterministic, as XML demands.
MODELS = "EMPTY ANY (#PCDATA) (#PCDATA|b|c)* (a?,b) (b|c)+ (b,c*) (c,c)? ((a|c)*,b?) (c+,(a|b)) (b,d)? (a)"
ATTRIBUTES = ["", "k CDATA #IMPLIED", "k CDATA #REQUIRED", "k (u|v) #REQUIRED", "k (v|w) 'v'", "k CDATA #FIXED 'u'"]
DTDS = st.tuples(*[st.tuples(st.sampled_from(MODELS.split()), st.sampled_from(ATTRIBUTES))] * 3).map(
    lambda parts: "".join(
        f"<!ELEMENT {name} {model}><!ATTLIST {name} {attribute}>"
        for name, (model, attribute) in zip("abc", parts, strict=True)
    )
)
CONDITIONS = st.sampled_from(["b({0})", "c({0})", "!a({0})", '@k({0}) = "u"', "!@k({0})", "leaf({0})", "true"])
FORMULAS = st.builds(
    lambda shape, one, other: f"{shape} & {one.format('x')} & {other.format('y')}",
    st.sampled_from(["x = y", "child(x, y)", "x < y", "next(x, y)", "root(x)"]),
    CONDITIONS,
    CONDITIONS,
)


@cache
def hedges(size):
    """Elements without attributes."""
    parts = (product("abc", hedges(inner), hedges(size - 1 - inner)) for inner in range(size))
    return [f"<{name}>{below}</{name}>{later}" for part in parts for name, below, later in part] or [""]


def valid_documents(text):
    dtd = etree.DTD(io.StringIO(text))
    shapes = etree.DTD(io.StringIO(text.replace("#REQUIRED", "#IMPLIED")))
    for hedge in (hedge for size in range(4) for hedge in hedges(size)):
        root = etree.fromstring(f"<a>{hedge}</a>")
        nodes = list(root.iter())
        for values in product(["", "u", "v"], repeat=len(nodes)) if shapes.validate(root) else ():
            for node, value in zip(nodes, values, strict=True):
                node.attrib.clear()
                node.attrib.update({"k": value} if value else {})
            if dtd.validate(root):
                yield root


def under(dtd, root, definition):
    return msoc.parse(f"alphabet unranked; schema {quote(str(dtd))} {root}; query q{definition};")


def under_text(text, definition, root="a"):
    with TemporaryDirectory() as folder:
        Path(folder, "test.dtd").write_text(text, encoding="utf-8")
        return under(Path(folder, "test.dtd"), root, definition)


def is_valid(text, witness):
    return etree.DTD(io.StringIO(text)).validate(etree.fromstring(str(witness)))


@settings(max_examples=settings.default.max_examples // 2)
@given(DTDS, FORMULAS)
def test_answers_agree_with_the_small_valid_documents(text, formula):
    pairs = under_text(text, f"(x, y) = {formula}")
    growth, example = pairs.growth(), pairs.example()
    smallest = next((len(list(root.iter())) for root in valid_documents(text) if pairs.count(root)), None)
    assert growth.zero == (example is None)
    assert smallest == (len(example.tree) if example and len(example.tree) <= 4 else None)
    if example:
        assert is_valid(text, example.tree)
        assert is_valid(text, witness := growth.pump(3))
        assert pairs.count(str(witness)) >= 3**growth.degree
        # This goes by the deterministic automaton, without annotations.
        assert pairs.reparameterize().degree == growth.degree


@given(DTDS, st.lists(st.integers(0, 1), min_size=3, max_size=3), st.booleans())
def test_the_reduced_automaton_has_the_kinds_of_the_valid_documents(text, kinds, is_wider):
    def by_kinds(root):
        return msoc.Tree.from_preorder((str(kinds["abc".index(node.tag)]), len(node)) for node in root.iter())

    dtd = etree.DTD(io.StringIO(text.replace("#REQUIRED", "#IMPLIED")))
    roots = [etree.fromstring(f"<a>{hedge}</a>") for size in range(4) for hedge in hedges(size)]
    valid = {by_kinds(root) for root in roots if dtd.validate(root)}
    # Under `is_wider`, a node of the kind 0 may also pass for one of the kind 1.
    prepared = hedges_of(schema_of(text.encode(), "test.dtd", "a", Catalogs()))
    moves, nullable, _ = prepared.reduced(kinds, [0, 1], lambda own, other: is_wider and own < other)

    def allows(state, hedge):
        if not hedge:
            return nullable[state]
        kind = kinds["abc".index(hedge[0].tag)]
        fitting = (move for move in moves[state] if move[0] == kind or (is_wider and move[0] > kind))
        return any(allows(down, list(hedge[0])) and allows(on, hedge[1:]) for _, down, on in fitting)

    def is_within(tree, other):
        return tree.arities == other.arities and all(map(le, tree.preorder(), other.preorder()))

    for tree, root in {by_kinds(root): root for root in roots}.items():
        assert allows(0, [root]) == (any(is_within(tree, other) for other in valid) if is_wider else tree in valid)


IDS = """<!ELEMENT a (b|c)*> <!ELEMENT b EMPTY> <!ELEMENT c (#PCDATA)>
<!ATTLIST b id ID #REQUIRED> <!ATTLIST c to IDREF #REQUIRED id ID #IMPLIED size NMTOKEN #IMPLIED>"""


@pytest.mark.parametrize(
    ("path", "degree"),
    [
        ("//b", 1),
        ("//c", 1),
        ("//*[@id = 'main']", 0),
        ("//b[starts-with(@id, 'n-')]", 1),
        ("//c[not(@id)]", 1),
        ("//c[@to = 'top']", 1),
        ("//c[. = 'x'][@size > 2]", 1),
        ("/a[text()]", 0),
        ("//b[. = 'x'] | //b[@id = '1'] | //c[@size = 'a b'] | /a[text() = 'x'] | //d", None),
    ],
)
def test_types_of_attributes_and_text(path, degree):
    nodes = under_text(IDS, f"(x) = xpath({quote(path)})(x)")
    growth = nodes.growth()
    assert (growth.degree, growth.zero) == (degree or 0, degree is None)
    if not growth.zero:
        assert is_valid(IDS, witness := growth.pump(12))
        assert nodes.count(str(witness)) >= 12**degree


def test_finitely_many_ids_are_no_witness_for_growth():
    growth = under_text(IDS, '(x) = @id(x) matches "a[0-9]?"').growth()
    assert (growth.degree, growth.upper) == (None, 1)


@pytest.mark.parametrize("path", ["//c", "//c[@to = 'top']", "//c[@to = 'top' or @to = 'end'][@to != 'top']"])
def test_a_witness_gains_an_element_for_its_references_to_point_at(path):
    text = IDS.replace(" id ID #IMPLIED", "")
    growth = under_text(text, f"(x) = xpath({quote(path)})(x)").growth()
    assert growth.degree == 1
    assert is_valid(text, growth.pump(5))


def test_a_name_that_the_dtd_does_not_declare_gives_a_warning():
    with pytest.warns(UserWarning, match="declare") as warnings:
        assert under_text(IDS, '(x) = xpath("//cc | //c[@sise and @size and @* and text()]")(x)').growth().zero
    assert {str(each.message) for each in warnings} == {
        "the DTD does not declare cc, so no valid document has it: did you mean c?",
        "the DTD does not declare @sise, so no valid document has it: did you mean @size?",
    }


def test_xml_lang_is_no_plain_lang():
    text = "<!ELEMENT a EMPTY><!ATTLIST a xml:lang NMTOKEN #REQUIRED xmlns:p CDATA #IMPLIED>"
    definition = "(x) = @xml:lang(x) & !@lang(x)"
    assert str(under_text(text + "<!ATTLIST a lang CDATA #IMPLIED>", definition).example().tree) == '<a xml:lang="a"/>'
    for name in ("lang", "p"):
        with pytest.warns(UserWarning, match=f"does not declare @{name}"):
            assert under_text(text, f"(x) = @{name}(x)").growth().zero


def test_a_dtd_in_sgml_is_refused_by_that_name():
    with pytest.raises(msoc.InputError, match="SGML"):
        under_text("<!ELEMENT a - O EMPTY>", "(x) = a(x)")


def test_a_reference_without_any_id_is_no_witness():
    growth = under_text("<!ELEMENT a EMPTY><!ATTLIST a to IDREF #REQUIRED>", "(x) = a(x)").growth()
    assert (growth.degree, growth.pattern) == (None, None)


def test_an_entity_that_only_a_document_could_declare_is_not_ruled_out():
    text = '<!NOTATION png SYSTEM "png"><!ELEMENT a EMPTY><!ATTLIST a e ENTITY #REQUIRED>'
    growth = under_text(text, "(x) = a(x)").growth()
    assert (growth.degree, growth.zero) == (None, False)
    assert str(under_text(f'{text}<!ENTITY p SYSTEM "p" NDATA png>', "(x) = a(x)").example().tree) == '<a e="p"/>'


@pytest.mark.skipif(not (XHTML.exists() and DOCBOOK.exists() and shutil.which("xmllint")), reason="needs Debian's DTDs")
@pytest.mark.parametrize(
    ("dtd", "root", "first", "second", "degree"),
    [
        (XHTML, "html", "//a[@href]", ".//a", 2),
        (XHTML, "html", "//select", ".//option[@selected = 'selected']", 1),
        (XHTML, "html", "//title", ".", 0),
        (XHTML, "html", "//form[@method = 'post']", ".//textarea[. = 'a']", 2),
        (DOCBOOK, "book", "//para", "ancestor::section[1]", 1),
        (DOCBOOK, "book", "//section[not(@id)]", ".//xref", 2),
    ],
)
def test_witnesses_are_valid_under_real_dtds(dtd, root, first, second, degree):
    pairs = under(dtd, root, f'(x, y) = xpath("{first}")(x) & xpath("{second}")(x, y)')
    growth = pairs.growth()
    witness = str(growth.pump(4))
    assert (growth.degree, pairs.count(witness) >= 4**degree) == (degree, True)
    command = ["xmllint", "--noout", "--nonet", "--dtdvalid", dtd, "-"]
    assert subprocess.run(command, input=witness, text=True, check=False).returncode == 0


def test_containment_depends_on_the_schema():
    text = "<!ELEMENT a (b*)><!ELEMENT b (c?)><!ELEMENT c EMPTY>"
    anywhere, below_b = (under_text(text, f'(x) = xpath("{path}")(x)') for path in ("//c", "/a/b/c"))
    assert anywhere.equivalent(below_b)
    assert is_valid(text, under_text(text, '(x) = xpath("//*[not(*)]")(x)').implies(anywhere).counterexample.tree)
    assert anywhere.count("<c><c/></c>") == 2
    with pytest.raises(msoc.InputError, match="two different schemas"):
        anywhere & under_text("<!ELEMENT a ANY>", "(x) = a(x)")


def test_modules_catalogs_and_conditional_sections(tmp_path, monkeypatch):
    files = {
        "main/main.dtd": """<!ENTITY % draft "IGNORE"> <![%draft;[ <!ELEMENT a EMPTY> ]]>
            <!ENTITY % near SYSTEM "parts/near.mod"> %near;
            <!ENTITY % far PUBLIC "-//Test//ENTITIES Far//EN" "http://example.invalid/far.mod"> %far;
            <!ENTITY % gone SYSTEM "http://example.invalid/gone.ent"> %gone;
            <!ENTITY % both "%first;, %second;"> <!ELEMENT a (%both;)> <!ATTLIST a k (é) #REQUIRED>""",
        "main/parts/near.mod": '<!ENTITY % first "p:b"> <!ELEMENT p:b EMPTY> <!ATTLIST p:b xmlns:p CDATA "urn:p">',
        "main/q.mso": 'alphabet unranked; schema "main.dtd" a; query q(x) = b(x);',
        "shelf/far.mod": '<!ENTITY % second "c"> <!ELEMENT c EMPTY>',
        "shelf/catalog": '<catalog><public publicId="-//Test//ENTITIES Far//EN" uri="far.mod"/></catalog>',
        "catalog": '<catalog><nextCatalog catalog="catalog"/><delegatePublic publicIdStartString="-//Test"'
        ' catalog="shelf/catalog"/><rewriteSystem systemIdStartString="urn:test:" rewritePrefix="main/"/></catalog>',
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-16" if "main.dtd" in name else "utf-8")
    monkeypatch.setenv("XML_CATALOG_FILES", (tmp_path / "catalog").as_uri())
    with pytest.warns(UserWarning, match=r"main\.dtd:4:.*gone\.ent is in no local file"):
        nodes = msoc.load(tmp_path / "main/q.mso")
        copies = [msoc.parse(str(nodes)), under("urn:test:main.dtd", "a", "(x) = b(x)")]
    pickled = pickle.dumps(nodes)
    shutil.rmtree(tmp_path / "main")
    for each in (nodes, pickle.loads(pickled), *copies):
        assert str(each.maximum().tree) == '<a k="é"><p:b xmlns:p="urn:p"/><c/></a>'


def test_the_dtd_of_a_document(tmp_path, capsys):
    (tmp_path / "d.xml").write_text("<!DOCTYPE a-b [<!ELEMENT a-b (c, c)><!ELEMENT c EMPTY>]><a-b><c/>")
    assert main(["growth", "--xpath", "//c", "--schema", str(tmp_path / "d.xml"), "a-b", "--maximum"]) == 0
    assert "maximum: 2, on <a-b><c/><c/></a-b>" in capsys.readouterr().out


def doubling(depth):
    return '<!ENTITY % e0 "b|">' + "".join(f'<!ENTITY % e{n + 1} "%e{n};%e{n};">' for n in range(depth))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("<!ELEMENT a (b,c|d)>", msoc.InputError, r"test\.dtd:1:17: in this DTD: syntax error"),
        ("<!ELEMENT ab EMPTY>", msoc.InputError, "(?s)declares no element a.*did you mean ab"),
        ("<!ELEMENT a (%b;)>", msoc.InputError, "1:14: the parameter entity %b; is not declared"),
        ('<!ELEMENT a ANY>\n<!ENTITY % c "%b;">', msoc.InputError, "2:15: the parameter entity %b; is not declared"),
        ("<!ELEMENT a ANY> %b;", msoc.InputError, "%b; is not declared"),
        ("<xs:schema/>", msoc.InputError, "only DTDs and XML Schemas"),
        ('<!ENTITY % a SYSTEM "test.dtd"> %a;', msoc.InputError, "recursive"),
        (
            doubling(40).replace("%e", "&e").replace("% ", "") + '<!ATTLIST a k CDATA "&e40;">',
            msoc.LimitError,
            "expand",
        ),
        (doubling(40).replace("%e", "&#37;e").replace("b|", " " * 9999) + "%e40;", msoc.LimitError, "expand"),
        (doubling(40), msoc.LimitError, "past the limit"),
        (f"<!ELEMENT a {'(' * 100_000}a{')' * 100_000}>", msoc.LimitError, "100 nested groups"),
        (f"<!ELEMENT a ((a|b)*,a{',(a|b)' * 20})><!ELEMENT b ANY>", msoc.LimitError, "10,000 states"),
        ("".join(f'<!ENTITY % e{n} "&#37;e{n + 1};">' for n in range(1001)), msoc.LimitError, "refer to other"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_errors_and_limits(text, error, message):
    with pytest.raises(error, match=message):
        under_text(text, "(x) = a(x)")


def test_a_comment_in_a_code_page_and_a_query_from_an_ascii_locale(tmp_path, capsys):
    (tmp_path / "a.dtd").write_bytes(b"<!-- \xe9 --><!ELEMENT \xc3\xa9 EMPTY>")
    assert main(["growth", "--xpath", "/\udcc3\udca9", "--schema", str(tmp_path / "a.dtd"), "é", "--maximum"]) == 0
    assert "maximum: 1" in capsys.readouterr().out


def test_an_address_is_never_opened():
    with pytest.raises(msoc.InputError, match="addresses are never opened"):
        under("http://example.invalid/a.dtd", "a", "(x) = a(x)")
