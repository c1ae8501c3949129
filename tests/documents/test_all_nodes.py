"""`alphabet xml` against lxml: what XPath selects, and what is proved of it."""

import io
import json
import pickle
from random import Random
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from lxml import etree

import msoc
from automata.alphabet import quote
from automata.documents import xml_domain
from tests.documents import xpaths
from tests.documents.xpaths import HEAD, NAMESPACES, RANDOMS, assert_witnessed, query

pytestmark = pytest.mark.filterwarnings("ignore:.*has no namespace", "ignore:the DTD does not declare")

FEW = settings(max_examples=settings.default.max_examples // 3)


@given(RANDOMS)
def test_the_nodes_are_those_of_lxml(random):
    xpath = xpaths.expression(random, random.choice([1, 1, 2]))
    ours = query(xpath)
    for text in (xpaths.document(random) for _ in range(3)):
        root = etree.fromstring(text)
        paths = [result["x"] for result in sorted(ours.run(text, paths=True), key=lambda result: result["x"])]
        assert len(set(paths)) == ours.count(root) == xpaths.count(xpath, text), (xpath, text)
        values = (root.xpath(f"string(({xpath})[{n + 1}])", namespaces=NAMESPACES) for n in range(len(paths)))
        assert sorted(result["x"] for result in ours.values(text)) == sorted(values), (xpath, text)
    assert msoc.parse(str(ours)).count(text) == len(paths)


@FEW
@given(RANDOMS)
def test_degrees_have_witnesses(random):
    xpath = xpaths.expression(random)
    growth = assert_witnessed(query(xpath), xpath, [xpaths.document(random) for _ in range(20)])
    # Only the string value of an element may leave a question open.
    assert growth.degree is not None or any(word in xpath for word in ("=", "<", "contains", "normalize")), xpath


@pytest.mark.parametrize(
    ("xpath", "most"),
    [
        ("/*/@m", 1),
        ("/*/@*[name() = 'k:m']", 1),
        ("/*/@*[local-name() = 'm'][namespace-uri() = 'urn:one']", 1),
        ("/*/@*[local-name() = 'm']", None),
        ("/*/@*[starts-with(name(), 'data-')]", None),
        ("/*/@u:*", None),
        ("/*", 1),
        ("/node()", None),
        ("/text()", 0),
        ("/@*", 0),
        ("//@m/node()", 0),
        ("//@m/following-sibling::node()", 0),
        ("//text()[. = '']", 0),
        ("//text()/following-sibling::node()[1][self::text()]", 0),
        ("//comment()[contains(., '--')]", 0),
        ("//a[not(node())][. = 'x']", 0),
        ("//a[name() != 'a']", 0),
        ("//u:a[name() = 'k:a']", None),
        ("//a[@u:n and not(@n)]", None),
        ("//a[b = 'x'][. = 'xy']", None),
        ("//*[@xml:id]", None),
    ],
)
def test_the_rules_of_xml_are_known(xpath, most):
    growth = assert_witnessed(ours := query(xpath), xpath, [])
    assert growth.degree == (most is None)
    assert most is None or ours.maximum().value == most


def test_the_attributes_of_an_element_precede_its_children():
    text = '<a m="1">b<c n="2"/></a>'
    assert [result["x"] for result in query("/a/@m/following::node()[1]").run(text, paths=True)] == ["/a/text()[1]"]
    assert query("//@n/preceding::node()").count(text) == 1


def test_the_paths_of_all_nodes():
    text = '<!--c--><k:a xmlns:k="urn:one" k:n="1">x<b/>y<?p?><b m=""/></k:a>'
    listed = msoc.parse("alphabet xml; query q(x) = true;")
    numbers, paths = ([result["x"] for result in listed.run(text, paths=each)] for each in (False, True))
    assert [path for _, path in sorted(zip(numbers, paths, strict=True))] == [
        *("/", "/comment()[1]", "/k:a", "/k:a/@k:n", "/k:a/text()[1]", "/k:a/b[1]", "/k:a/text()[2]"),
        *("/k:a/processing-instruction('p')[1]", "/k:a/b[2]", "/k:a/b[2]/@m"),
    ]


@pytest.mark.parametrize(
    ("formula", "xpath"),
    [
        ('"u:a"(x) | b(x) | "{urn:two}a"(x)', "//u:a | //b | //v:a"),
        ('"@u:n"(x) | "text()"(x) | "?p"(x) | "/"(x)', "//@u:n | //text() | //processing-instruction('p') | /"),
        ('@u:n(x) = "a" | @m(x) > 1 | @xml:lang(x)', "//*[@u:n = 'a' or @m > 1 or @xml:lang]"),
        ('any_text(x) = "a" & first_text(x) != "1"', "//*[text() = 'a'][text()[1] != '1']"),
        ('kind(x) = "attribute" & value(x) = "a" & label(x) = "n"', "//@*[. = 'a'][local-name() = 'n']"),
        ('@*(x) = "a" & name(x) = "k:a" & namespace(x) = "urn:one"', "//u:*[@* = 'a'][name() = 'k:a']"),
    ],
)
def test_labels_and_tests(formula, xpath):
    ours, random = msoc.parse(f"{HEAD} query q(x) = {formula};"), Random(0)
    again, texts = pickle.loads(pickle.dumps(ours)), [xpaths.document(random) for _ in range(25)]
    assert [again.count(text) for text in texts] == [xpaths.count(xpath, text) for text in texts]
    assert ours.equivalent(query(xpath))


@pytest.mark.parametrize("spelled", ["\u2126", "\\u2126"])
def test_nothing_is_composed(spelled):
    ours = msoc.parse(f'alphabet xml; # e\u0301 "\nquery q(x) = "text()"(x) & value(x) = "{spelled}";')
    assert [msoc.parse(str(ours)).count(f"<a>{sign}</a>") for sign in "\u2126\u03a9"] == [1, 0]


@pytest.mark.parametrize(
    "read", [str, msoc.tree, ElementTree.fromstring, etree.fromstring, lambda text: f"<html>{text}<br>"]
)
def test_every_form_of_a_document(read):
    assert query("//a[text() = 'x']/@href").count(read('<p><a href="1">x</a><a href="2"/></p>')) == 1


def test_witnesses_pickle():
    ours = query("//u:a/@m[. > 1]")
    tree = pickle.loads(pickle.dumps(ours.example().tree))
    assert (str(tree), ours.count(tree), tree.path(2)) == ('<a xmlns="urn:one" m="2"/>', 1, "/a/@m")


def test_one_prefix_for_two_namespaces_is_printed_apart():
    one, two = (msoc.parse(f'alphabet xml; namespace p = "{uri}"; query q(x) = xpath("//p:a")(x);') for uri in "12")
    assert msoc.parse(str(one | two)).count('<a xmlns="1"><a xmlns="2"/><a xmlns="3"/></a>') == 2
    with pytest.raises(msoc.InputError, match="different alphabets"):
        one & msoc.parse("alphabet unranked; query q(x) = a(x);")


@pytest.mark.parametrize(
    ("source", "tree", "message"),
    [
        ('alphabet xml; query q(x) = xpath("//w:a")(x);', "<a/>", "1:37: the prefix w is not declared"),
        ('alphabet xml; query q(x) = "w:a"(x);', "<a/>", "the prefix w is not declared"),
        ('alphabet xml; query q(x) = text(x) = "a";', "<a/>", "text is in nodes of its own"),
        ('alphabet xml; namespace p = "1"; namespace p = "2";', "<a/>", "already stands for 1"),
        ('alphabet unranked; namespace p = "1";', "<a/>", "only the nodes of XPath have namespaces"),
        ('alphabet unranked; query q(x) = kind(x) = "text";', "<a/>", "a test on the nodes of XPath"),
        ("alphabet xml; schema json;", "<a/>", "not one of XML"),
        ("alphabet xml; query q = true;", '{"a": 1}', "is no XML or HTML"),
        ("alphabet xml; query q = true;", "<a>\n<w:b/></a>", "2:1: unbound prefix"),
    ],
)
def test_refusals(source, tree, message):
    with pytest.raises(msoc.InputError, match=message):
        msoc.parse(source).count(tree)


def test_the_command_line(command):
    text = '<a xmlns:k="urn:k"><b href="x y"/><k:b href="z"/></a>'
    assert command("run", "--xpath", "/a/b/@href", "-t", text).out == "x = /a/b[1]/@href\n"
    assert command("run", "--xpath", "/a/b/@href", "-t", text, "--values").out == 'x = "x y"\n'
    answer = command("run", "--xpath", "//p:b/@*", "--namespace", "p=urn:k", "-t", text, "--values", "--json")
    assert json.loads(answer.out) == {"values": [{"x": "z"}]}
    assert command("count", "--xpath", "//b", "--xml", "-t", text)[1:] == ("1\n", "")
    for xpath, warning in [("//b", "also means the k:b"), ("//k:b", "k is ignored"), ("//*[name() = 'k:b']", "name()")]:
        answer = command("count", "--xpath", xpath, "-t", text)
        assert answer.out == "2\n"
        assert warning in answer.err
        assert "--xml" in answer.err or "--namespace" in answer.err
    assert "--namespace p=urn:d" in command("count", "--xpath", "//a/@m", "-t", '<a xmlns="urn:d"/>').err


MODELS = "EMPTY (#PCDATA) (#PCDATA|b)* (a?,b) (b|k:a)+ (b,k:a*) (k:a,k:a)? (a|b)*"
DECLARATIONS = [
    *("m CDATA #IMPLIED", "m (a|1) #REQUIRED", "n CDATA #REQUIRED", "k:n CDATA #IMPLIED", "z (a) #IMPLIED"),
    *("xmlns CDATA #FIXED 'urn:one'", "xmlns:k CDATA #FIXED 'urn:two'", "xmlns:k CDATA #IMPLIED"),
]


def random_dtd(random):
    lines = ["<!ATTLIST a xmlns:k CDATA #FIXED 'urn:one'>"] * (random.random() < 0.5)
    for name in ("a", "b", "k:a"):
        lines.append(f"<!ELEMENT {name} {random.choice(MODELS.split())}>")
        lines += [f"<!ATTLIST {name} {each}>" for each in random.sample(DECLARATIONS, random.randint(0, 4))]
    return "\n".join(lines)


def candidate(random, dtd, name="a", depth=2):
    """A document that is often valid."""
    [declared] = [each for each in dtd.elements() if name == (f"{each.prefix}:" if each.prefix else "") + each.name]
    listed = ""
    for each in declared.attributes():
        if each.default == "required" or random.random() < 0.7:
            values = each.values() or [each.default_value or random.choice(["urn:one", "urn:two", "a"])]
            listed += f' {f"{each.prefix}:" if each.prefix else ""}{each.name}="{random.choice(values)}"'
    fillings = {"empty": [""], "element": ["", " ", "<!--a-->"], "mixed": ["", "a", "1", "<?p?>"]}[declared.type]
    names = random.choices(
        ["a", "b", "b", "k:a", "k:a"], k=random.randint(0, 2) if depth and declared.type != "empty" else 0
    )
    children = "".join(candidate(random, dtd, each, depth - 1) for each in names)
    return f"<{name}{listed}>{random.choice(fillings)}{children}</{name}>"


@FEW
@given(RANDOMS)
def test_questions_under_a_dtd(tmp_path_factory, random):
    path = tmp_path_factory.getbasetemp() / "all-nodes.dtd"
    path.write_text(text := random_dtd(random))
    dtd = etree.DTD(io.StringIO(text))

    def is_valid(text):
        try:
            return dtd.validate(etree.fromstring(text.encode()))
        except etree.XMLSyntaxError:
            return False

    texts = list(filter(is_valid, {candidate(random, dtd) for _ in range(60)}))
    found = (xpaths.expression(random) for _ in range(10))
    xpath = next((each for each in found if any(xpaths.count(each, text) for text in texts)), "//@*")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(xml_domain, "FEW_ATTRIBUTES", random.choice([0, 100]))
        assert_witnessed(query(xpath, f"schema {quote(str(path))} a;"), xpath, texts, is_valid)


PAGE = """<!ELEMENT a (b*)> <!ELEMENT b (c)> <!ELEMENT c EMPTY>
<!ATTLIST a xmlns CDATA #FIXED "urn:one" m CDATA #IMPLIED n CDATA #IMPLIED z (x|y) #REQUIRED>
<!ATTLIST b id ID #IMPLIED> <!ATTLIST c to IDREF #REQUIRED>"""


@pytest.mark.parametrize("few", [0, 100])
@pytest.mark.parametrize(
    ("xpath", "most"),
    [
        ("//u:b[not(u:c)]", 0),
        ("//b[not(c)]", 0),
        ("//u:c", None),
        ("//c/node()", 0),
        ("//b/text()[normalize-space()]", 0),
        ("/*/@*", 3),
        ("/*/@*[. = 'w']", 2),
        ("//*[@id = 'x']", 1),
    ],
)
def test_a_dtd_s_namespaces_and_attributes(xpath, most, few, tmp_path, monkeypatch):
    monkeypatch.setattr(xml_domain, "FEW_ATTRIBUTES", few)
    (tmp_path / "page.dtd").write_text(PAGE)
    ours = query(xpath, f"schema {quote(str(tmp_path / 'page.dtd'))} a;")
    growth = assert_witnessed(
        ours, xpath, [], lambda text: etree.DTD(io.StringIO(PAGE)).validate(etree.fromstring(text))
    )
    assert growth.degree == (most is None) == ours.reparameterize().degree
    assert most is None or ours.maximum().value == most
