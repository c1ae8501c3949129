"""Each format that people have is read, and any other is refused by its name."""

import gzip
import pickle
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given
from lxml import etree

import msoc
from automata.documents.values import EVERYTHING
from msoc.api.trees import decode_tree
from msoc.cli import main
from tests.documents.test_xml import elements

PAGE = '<!DOCTYPE html><title>é</title><table><td class=x>a<!-- c -->b</table><p>one<p>two<br><svg xlink:href="u"/>'


def read(text, name):
    return decode_tree(text if isinstance(text, bytes) else text.encode(), name, None, None)


def values_of(document):
    values = document._values(EVERYTHING)
    return values.attribute("a"), list(zip(values.owners, values.texts, strict=True))


@pytest.mark.parametrize("name", ["page.HTML", "page.htm", "page"])
def test_html_is_read_as_browsers_read_it(name):
    page = read(PAGE, name)
    assert str(page) == "html(head(title), body(table(tbody(tr(td))), p, p(br, svg)))"
    values = page._values(EVERYTHING)
    assert (values.attribute("class"), values.attribute("href")) == ({7: "x"}, {11: "u"})
    assert values.texts == ["é", "a", "b", "one", "two"]


@pytest.mark.parametrize(
    "data", [PAGE.encode("utf-16"), PAGE.encode("cp1252"), f'<meta charset="iso-8859-15">{PAGE}'.encode("latin-1")]
)
def test_html_in_other_encodings(data):
    assert read(data, "page.html")._values(EVERYTHING).texts[0] == "é"


def test_without_the_extra_html_must_be_well_formed(monkeypatch):
    monkeypatch.setitem(sys.modules, "html5lib", None)
    assert str(read("<html><p/></html>", "page.html")) == "html(p)"
    with pytest.raises(msoc.InputError, match=r"msoc-toolkit\[html\]"):
        read(PAGE, "page.html")


def test_markup_on_which_html5lib_fails():
    for text in ("<p>\n<table><svg><html>", f"<p>\n&#{'9' * 5000};"):
        with pytest.raises(msoc.InputError, match=r"^page\.html:2: html5lib fails"):
            read(text, "page.html")
    with pytest.raises(msoc.LimitError, match="nested"):
        read("<div>" + "<optgroup><rp>" * 600 + "</div>", "page.html")


def test_only_a_page_that_is_not_well_formed_gains_elements():
    assert str(read("<!DOCTYPE html><html><table><tr/></table></html>", "page.html")) == "html(table(tr))"
    assert str(read('<?xml version="1.0"?><html><br></html>', "page.html")) == "html(head, body(br))"


@pytest.mark.parametrize("extension", ["html", "htm", "py", "jsonl", "ndjson", "jsonc", "mrg", "psd"])
@pytest.mark.parametrize(("text", "term"), [("<a><b/></a>", "a(b)"), ("if(b, c)", "if(b, c)"), ('{"a": 1}', '"$"(a)')])
def test_terms_xml_and_json_are_read_under_the_names_of_other_formats(extension, text, term):
    is_python = extension == "py" and text.startswith("{")
    assert str(read(text, f"tree.{extension}")) == ("Module(Expr(Dict(Constant, Constant)))" if is_python else term)


def test_a_term_that_is_also_python_is_a_term_if_only_that_fits_the_ranks():
    assert str(decode_tree(b"a(b)", "tree.py", {"a": [1], "b": [0]})) == "a(b)"
    assert str(read("a(b)", "tree.py")) == "Module(Expr(Call(Name(Load), Name(Load))))"


def test_a_letter_may_look_like_the_name_of_a_file():
    with pytest.warns(UserWarning, match="load_tree"):
        assert len(msoc.tree("index.html")) == 1


@pytest.mark.parametrize(
    "data", [b"s = '\\d\xc3\xa9'\r\n", b"# coding: latin-1\ns = '\\d\xe9'", "s = '\\dé'".encode("utf-16")]
)
def test_python_files(data):
    module = read(data, "a.py")
    assert str(module) == "Module(Assign(Name(Store), Constant))"
    values = module._values(EVERYTHING)
    assert (values.attribute("id"), values.attribute("value")) == ({2: "s"}, {4: "\\dé"})
    assert values.attribute("field") == {1: "body", 2: "targets", 3: "ctx", 4: "value"}


def test_python_that_cannot_be_parsed():
    with pytest.raises(msoc.InputError, match=r"^a\.py:2:\d+: this is not Python"):
        read("x = 1\nprint 'a'", "a.py")
    with pytest.raises(msoc.LimitError, match="nested"):
        read("-" * 100_000 + "1", "a.py")


@pytest.mark.parametrize("name", ["wsj.mrg", "wsj.txt"])
def test_treebanks(tmp_path, name):
    (tmp_path / name).write_text("( (S (NP cats)\n (, ,) (VP sleep)) )\n\n# next\n(X (: ;))\n")
    assert list(map(str, msoc.load_trees(tmp_path / name))) == ['S(NP(cats), ","(","), VP(sleep))', 'X(":"(";"))']
    with pytest.raises(msoc.InputError, match="several trees: the second is in line 5"):
        msoc.load_tree(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "message"),
    [("(S (NP a)", "1:1: this tree lacks 1"), ("(S a))", "1:6: this . closes nothing"), ("", "1:1: expected a tree")],
)
def test_faulty_treebanks(text, message):
    with pytest.raises(msoc.InputError, match=message):
        read(text, "a.mrg")


@pytest.mark.parametrize("name", ["a.jsonl", "a.ndjson", "a.json", "a.log"])
def test_json_lines(tmp_path, monkeypatch, capsys, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "q.mso").write_text("alphabet unranked; query q(x) = a(x);")
    (tmp_path / name).write_bytes(b'{"a": 1}\r\n\r\n7\r\n{"a": {"a": []}}')
    assert main(["count", "q.mso", name]) == 0
    assert capsys.readouterr().out == f"1\t{name}:1\n0\t{name}:3\n2\t{name}:4\n"
    (tmp_path / name).write_text('{"a": 1}\n{"a": }')
    assert main(["count", "q.mso", name]) == 2
    assert f"{name}:2:7: expected a value" in capsys.readouterr().err


@given(elements(["a", "p:a", "b"]))
def test_elements_of_both_libraries_read_like_their_text(text):
    document = msoc.tree(text)
    builder = ElementTree.TreeBuilder(insert_comments=True, insert_pis=True)
    standard = ElementTree.fromstring(text, ElementTree.XMLParser(target=builder))
    for root in (
        standard,
        ElementTree.ElementTree(standard),
        etree.fromstring(text),
        etree.fromstring(text).getroottree(),
    ):
        found = pickle.loads(pickle.dumps(msoc.tree(root)))
        assert (found, values_of(found)) == (document, values_of(document))


def test_an_element_with_a_cycle():
    root = ElementTree.Element("a")
    root.append(root)
    with pytest.raises(msoc.InputError, match="cycle"):
        msoc.tree(root)


@pytest.mark.parametrize(
    ("data", "name", "format"),
    [
        ("((A:0.1,B:0.2):0.3,C:0.4);", "a.nwk", "Newick"),
        ("(A,B);\n", "a.txt", "Newick"),
        ("a: 1\nb: 2", "a.yaml", "YAML"),
        ("---\na: 1", "a", "YAML"),
        ("[table]\nkey = 1", "a.toml", "TOML"),
        ("header", "a.csv", "CSV"),
        (gzip.compress(b"<a/>", mtime=0), "a.xml", "a gzip archive"),
        (b"PK\x03\x04\0\0", "a.docx", "a ZIP archive"),
    ],
)
def test_other_formats_are_refused_by_name(data, name, format):
    with pytest.raises(msoc.InputError, match=f"this is {format}"):
        read(data, name)


def test_a_known_format_is_read_under_a_foreign_name():
    assert (str(read('{"a": 1}', "a.yaml")), str(read("a(b)", "a.dot"))) == ('"$"(a)', "a(b)")
