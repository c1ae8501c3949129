"""XPath against lxml."""

import pickle
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.alphabet import quote
from msoc.xpath.syntax import AXES, MAX_NESTING

pytestmark = pytest.mark.filterwarnings("ignore:no element has the label")

VALUES = ["", "1", "2", " 2.0 ", "-3", "a", "ab", "b a", " a  b", "A"]
TEXTS = st.sampled_from([*VALUES, "", "", "<!--c-->", "a<!--c-->b", "<![CDATA[a]]>b"])


def element(content):
    names = st.sampled_from(["m", "n", "lang", "xml:lang"])
    attributes = st.dictionaries(names, st.sampled_from([*VALUES, "a-B"]), max_size=2)

    def written(name, attributes, text, children):
        listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
        return f"<{name}{listed}>{text}{''.join(child + tail for child, tail in children)}</{name}>"

    return st.builds(written, st.sampled_from(["a", "b", "c-d"]), attributes, TEXTS, content)


def documents(depth):
    return element(st.lists(st.tuples(documents(depth - 1), TEXTS), max_size=4) if depth else st.just([]))


def of(*choices):
    return st.sampled_from(choices)


def spelled(form, *parts):
    return st.builds(form.format, *parts)


SIGNS, NUMBERS = of("=", "!=", "<", "<=", ">", ">="), of("0", "1", "2", "3", "1.5", "-1")
LITERALS = st.sampled_from([*VALUES, " ", " a ", "b", "c-d"]).map(repr)
NAMES = of("a", "b", "c-d", "*", "*")


def steps(depth):
    filters = st.lists(spelled("[{}]", predicates(depth - 1)), max_size=2).map("".join) if depth else st.just("")
    return spelled("{}{}{}", of("", "", *(f"{axis}::" for axis in AXES[:-2])), NAMES, filters)


def paths(depth):
    relative = steps(depth) | spelled("{}/{}", steps(depth) | of(".", ".."), steps(0))
    return st.one_of(relative, relative, spelled("{}{}", of("//", ".//", "/", "/*/"), NAMES))


def predicates(depth):
    path = paths(depth)
    nodes = of(".", "..", "@m", "@n", "text()", "*/text()", "text()[1]", "../@n") | path | spelled("{}/@n", path)
    plain = nodes | of("name()", "local-name(..)", "string(@n)", "name(*)")
    strings = plain | spelled("normalize-space({})", plain) | spelled("translate({}, 'Ab', 'aa')", plain)
    counts = of("position()", "last()", "last() - position()", "position() mod 2", "2 * position() - 1")
    atoms = st.one_of(
        nodes
        | of("@*", "@lang", "@xml:lang", ".//text()", "text()[contains(., 'b')]", "@n[. > 1 or . = 'a']", "lang('A')"),
        of("1", "2", "last()", "last() - 1", "position() = last()", "position() < last()"),
        spelled("{} {} {}", counts | spelled("count({})", path), SIGNS, NUMBERS),
        spelled("{} {} {}", nodes | of(".//text()", "(@m | b)"), SIGNS, NUMBERS | LITERALS),
        spelled("{} {} {}", NUMBERS | LITERALS, SIGNS, plain),
        spelled("{}({}) {} {}", of("number", "string-length"), plain, SIGNS, NUMBERS),
        spelled("{} {} {}", strings, of("=", "!="), LITERALS),
        spelled("{}({}, {})", of("contains", "starts-with"), strings, LITERALS),
        spelled("contains(concat(' ', {}, ' '), {})", strings, LITERALS),
    )
    return atoms | spelled("not({})", atoms) | spelled("({}) {} ({})", atoms, of("and", "or"), atoms)


EXPRESSIONS = st.one_of(
    spelled("//{}[{}]", NAMES, predicates(1)),
    spelled("//*/{}[{}]", steps(0), predicates(0)),
    spelled("//*/{}/{}", steps(1), steps(0) | of(".", "..")),
    spelled("({} | //{})[{}]/{}", paths(0), NAMES, predicates(0), steps(0) | of("..", ".", "text()/..", "@n/..")),
)


def query(variables, expression):
    return msoc.parse(f"alphabet unranked; query q({variables}) = xpath({quote(expression)})({variables});")


def numbered(text):
    root = etree.fromstring(text)
    return root, {found: number for number, found in enumerate(root.iter(etree.Element))}


@given(EXPRESSIONS, st.lists(documents(2), min_size=2, max_size=2))
def test_the_elements_are_those_of_lxml(expression, texts):
    # lxml starts a relative path at the root element.
    ours = query("x", expression)
    theirs = f"(/{expression[1:]}" if expression.startswith("(") and expression[1] != "/" else expression
    again = msoc.parse(str(ours))
    assert quote(expression) in str(ours) == str(again)
    assert "pred" not in str(ours).split()
    for text in texts:
        root, numbers = numbered(text)
        expected = sorted(numbers[found] for found in root.xpath(theirs))
        assert sorted(result["x"] for result in ours.run(text)) == expected
        assert again.count(msoc.tree(text)) == len(expected)


@given(paths(1), documents(2))
def test_the_pairs_are_those_of_lxml(expression, text):
    _, numbers = numbered(text)
    expected = sorted((numbers[x], numbers[y]) for x in numbers for y in x.xpath(expression))
    assert sorted((result["x"], result["y"]) for result in query("x, y", expression).run(text)) == expected


@given(predicates(0), documents(2))
def test_a_sentence_is_true_of_the_document(predicate, text):
    expression = f"count(//*[{predicate}]) > 1"
    sentence = msoc.parse(f"alphabet unranked; query q = xpath({quote(expression)});")
    assert sentence.count(text) == etree.fromstring(text).xpath(expression)


@pytest.mark.filterwarnings("ignore:.*prefix.* ignored")
def test_names_match_local_names():
    text = '<s:svg xmlns:s="urn:s" xmlns:l="urn:l"><s:a l:href="u"/><a href="v" l:href="u" xml:lang="de"/></s:svg>'
    expected = {"//a": 2, "//t:a[@href='u']": 1, "//*[@l:href]": 2, "//*[@lang='de']": 0, "//*[@*]": 2, "//*[@s]": 0}
    assert {expression: query("x", expression).count(text) for expression in expected} == expected


@pytest.mark.parametrize("read", [str, lambda text: text + "<br>", ElementTree.fromstring, etree.fromstring])
def test_the_prefix_xml_is_part_of_a_name(read):
    page = read('<html><p xml:lang="en"></p><svg xml:lang="en" lang="de"></svg><p lang="en"></p></html>')
    expected = {"@xml:lang and not(@lang)": 1, "@lang": 2, "@lang = 'en'": 1, "@xml:lang = 'en'": 2, "lang('de')": 0}
    assert {test: query("x", f"//*[{test}]").count(page) for test in expected} == expected


def test_json_keys_are_names_and_scalars_are_text():
    order = '{"lines": [{"price": 5, "a b": true}, {"price": 1e2}, {"price": "free"}]}'
    found = query("x", "//lines/*[price > 10 or *[name() = 'a b'] = 'true']").run(order, paths=True)
    assert sorted(result["x"] for result in found) == ["/lines/0", "/lines/1"]


def test_a_ranked_alphabet():
    assert msoc.parse('alphabet a:2, c:0; query q(x) = xpath("//a/c[2]")(x);').count("a(a(c, c), c)") == 1
    with pytest.raises(msoc.InputError, match="only documents have values"):
        msoc.parse('alphabet a:2, c:0; query q(x) = xpath("//a[@n]")(x);')


@pytest.mark.parametrize(
    ("expression", "at", "message"),
    [
        ("//a[@m = @n]", "=", "comparing two paths or values of the document is beyond MSO"),
        ("//a[contains(., b)]", "contains", "comparing two paths"),
        ("//a[count(b) = count(c)]", "=", "comparing or adding two counts is beyond MSO"),
        ("//a[position() < count(b)]", "<", "two counts"),
        ("//a[sum(b) > 1]", "sum", r"sum\(\) is beyond MSO"),
        ("id('a')", "id", r"id\(\) is beyond MSO"),
        ("//a[substring(., 1) = 'a']", "sub", r"substring\(\) is not supported"),
        ("//a[contians(., 'a')]", "con", "(?s)no function contians.*did you mean contains"),
        ("//a[@n + 1 > 2]", "+", "arithmetic on the document's values"),
        ("//a/@href", "//", "attributes and text are no nodes"),
        ("//a/text()", "//", "attributes and text are no nodes"),
        ("//a[not(node())]", "node", "takes in text and comments"),
        ("//following-sibling::a", "foll", "would also start from text"),
        ("//comment()", "com", r"comment\(\) is not supported"),
        ("//a[text()[2] = 'a']", "2", "positions among"),
        ("//a[$v]", "$", "(?s)expected a step.*no variables"),
        ("//a[@n == 1]", "= 1", "one = compares"),
        ('//a[. = "é"]/decendant::b', "dec", "(?s)unknown axis.*descendant"),
        ("count(//a)", "count", "selects no nodes"),
        ("/", "/", "the document itself"),
    ],
)
def test_refusals_name_their_cause_and_place(expression, at, message):
    with pytest.raises(msoc.InputError, match=message) as refusal:
        query("x", expression)
    place = refusal.value.place
    assert place.text[place.column - 1 :].startswith(at)


@pytest.mark.parametrize("expression", ["/a/b[437]", "/a/b[position() > last() - 11]", "/a/c[5]/following::b[23]"])
def test_large_positions(expression):
    root, numbers = numbered("<a>" + "<b/><c/><b><b/></b>" * 250 + "</a>")
    found = sorted(result["x"] for result in query("x", expression).run(root))
    assert found == [numbers[each] for each in root.xpath(expression)] != []


@pytest.mark.parametrize(
    ("expression", "degree"), [("(//a)[50]", 0), ("//a/descendant::b[30]", 1), ("//a[50]/following-sibling::b[20]", 1)]
)
def test_the_degree_of_a_large_position(expression, degree):
    with msoc.Limits(memory=500):
        assert query("x", expression).growth().degree == degree


def test_long_and_deep_expressions():
    assert query("x", "/a" * 150).count("<a>" * 151 + "</a>" * 151) == 1
    assert query("x", " | ".join(f"//a[@n = '{n}']" for n in range(300))).count('<a n="299"><a n="300"/></a>') == 1
    assert query("x", "//a" + "[a" * (MAX_NESTING - 1) + "]" * (MAX_NESTING - 1)).count("<a>" * 45 + "</a>" * 45) == 6
    with pytest.raises(msoc.LimitError, match="within each other"):
        query("x", "//a" + "[following::a" * 39 + "]" + "/a/a/a/a/a/a]" * 38)
    for expression in ("(" * 5000, "//a[" + "1 + " * 5000 + "1]", "//a[" + "-" * 5000):
        with pytest.raises(msoc.LimitError, match="levels of nesting"):
            query("x", expression)


LAST = 'xpath("//a[b][last()]")'
COPY = """interpretation copy to tree a:2, b:1, c:0 {
  component e(x) = true;
  relation a(e(x)) = a(x); relation b(e(x)) = b(x); relation c(e(x)) = c(x);
  relation child1(e(x), e(y)) = %s(x, y); relation child2(e(x), e(y)) = %s(x, y);
}"""
RANKED = "alphabet a:2, b:1, c:0;"
TREES = ["c", "a(b(c), c)", "a(c, b(c))", "a(a(b(c), c), a(c, b(c)))", "b(a(a(b(c), c), c))"]


@given(st.text(st.characters(exclude_characters="'") | of('"', "\\", "\n", "“", "”", "#", "\u0301", "\xa0", "\u200b")))
def test_any_text_in_an_expression_reads_back(text):
    ours = query("x", f"//a[@n = '{text}']")
    again = msoc.parse(str(ours))
    assert str(again) == str(ours)
    assert again.equivalent(ours)


@pytest.mark.parametrize(
    "source",
    [
        f"pred xpath(x) = leaf(x); query q(x, y) = xpath(y) & {LAST}(x);",
        f"query q(x, y) = xpath(y) | {LAST}(x);",
        f"query q(x, Xpath) = Xpath(x) & {LAST}(x);",
        f"query xpath(xpath) = !{LAST}(xpath);",
        f"pred a(x) = leaf(x); pred b(x) = root(x); query q(x) = a(x) | b(x) | {LAST}(x);",
        f'assume !xpath("//script"); query q(x) = {LAST} & {LAST}(x) & xpath(".")(x, x);',
    ],
)
def test_names_do_not_disturb_a_printed_xpath(source):
    ours = msoc.parse(f"alphabet unranked; {source}")
    again, tree = msoc.parse(str(ours)), "r(a(b), a(b, xpath), a)"
    assert [str(ours).count(word) for word in ('xpath("', "pred ")] == [source.count(w) for w in ('xpath("', "pred ")]
    assert str(again) == str(ours)
    assert again.count(tree) == ours.count(tree) > 0


@pytest.mark.parametrize("pure", [False, True])
@pytest.mark.parametrize("call", [f"{LAST}(x) & child(x, y)", 'xpath("*[count(b) = 1]")(x, y)'])
def test_reparam_and_minimize_keep_an_xpath(call, pure):
    ours = msoc.parse(f"{RANKED} query q(x, y) = {call};")
    whole = msoc.parse(f"{RANKED} interpretation i {{ component e(x, y) = {call}; }}")
    *_, graph = ours.reparameterize(pure=pure)
    for printed in map(str, (graph, whole.minimize(pure=pure))):
        assert call in printed
        assert list(map(msoc.parse(printed).count, TREES)) == list(map(ours.count, TREES))


@pytest.mark.parametrize(
    "block",
    [
        f"transducer t to d:0, e:0 {{ states q; q(_) -> d if {LAST}(here); q(_) -> e otherwise; }}",
        f"walker t to tree d:0, e:0 {{ states q; q(_) -> d if {LAST}(here); q(_) -> e otherwise; }}",
    ],
)
def test_translate_and_pickles_keep_an_xpath(block):
    printed = str(pickle.loads(pickle.dumps(msoc.parse(RANKED + block))).translate())
    assert LAST in printed
    assert [str(msoc.parse(printed).run(tree).tree) for tree in TREES] == list("eddee")


def test_unfold_keeps_an_xpath():
    dag = COPY.replace("to tree", "to dag") % ('xpath("*[1]")', 'xpath("*[2]")')
    printed = str(msoc.parse(RANKED + dag).unfold())
    assert 'xpath("*[2]")' in printed
    assert [str(msoc.parse(printed).run(tree).tree) for tree in TREES] == TREES


def test_compose_keeps_only_the_xpaths_of_the_first_stage():
    turn = f"""pred left(x, y) = {LAST}(x) & child2(x, y) | !{LAST}(x) & child1(x, y);
               pred right(x, y) = child(x, y) & !left(x, y);"""
    swap = msoc.parse(RANKED + turn + COPY % ("left", "right"))
    later = msoc.parse(RANKED + 'interpretation i { component e(x) = xpath("//a/*[1][self::b]")(x); }')
    printed = str(swap.compose(later))
    assert (LAST in printed, "self::b" in printed) == (True, False)
    assert list(map(msoc.parse(printed).count, TREES)) == [later.count(swap.run(tree).tree) for tree in TREES]


def test_a_long_xpath_is_printed_once():
    path = "//a" + "[b or c]" * 8
    clauses = "".join(f"relation r{n}(e(x, y), e(u, v)) = x < u;" for n in range(3))
    source = f'{RANKED} interpretation i {{ component e(x, y) = xpath("{path}")(x) & child1(x, y); {clauses} }}'
    assert str(msoc.parse(source).minimize()).count(path) == 1


def test_on_words_an_xpath_is_spelled_out():
    x, _ = msoc.variables("x y")
    ours = msoc.Query(msoc.Alphabet.words("ab"), [x], query("x", "//a[b]")(x))
    assert msoc.parse(str(ours)).count("abaab") == ours.count("abaab") == 2


def test_a_limit_names_the_xpath():
    path = "//a[b][c][d][e][f][g]/d[e]"
    with pytest.raises(msoc.LimitError) as refusal, msoc.Limits(states=20):
        query("x", path).compile()
    assert f'xpath("{path}")(x)' in str(refusal.value)
