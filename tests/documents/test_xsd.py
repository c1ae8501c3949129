"""Questions under an XML Schema, against libxml2's validation, which shares no code with the library that we use."""

import pickle
import socket
from contextlib import suppress
from functools import reduce
from itertools import permutations, product

import pytest
from hypothesis import Phase, given, settings
from lxml import etree

import msoc
from automata.alphabet import quote
from msoc.files.schemas import read_schema
from msoc.files.xsd import particles
from msoc.files.xsd.particles import Particle, content_of
from tests.documents.xpaths import HEAD, RANDOMS, assert_witnessed

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*does not declare", "ignore:.*prefixes are ignored", "ignore:. has no namespace"
)

QUALIFIED = 'targetNamespace="urn:one" xmlns="urn:one" elementFormDefault="qualified"'


def schema(body, head=""):
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {head}>\n{body}\n</xs:schema>'


def element(name, content, attributes="", more=""):
    return f'<xs:element name="{name}" {more}><xs:complexType>{content}{attributes}</xs:complexType></xs:element>'


def leaf(name, type="xs:string", more=""):
    return f'<xs:element name="{name}" type="{type}" {more}/>'


def under(path, xpath, head="alphabet unranked;", root="r"):
    return msoc.parse(f"{head} schema {quote(str(path))} {root}; query q(x) = xpath({quote(xpath)})(x);")


def validator(path):
    compiled = etree.XMLSchema(etree.parse(path))
    return lambda text: compiled.validate(etree.fromstring(text))


def assert_most(path, xpath, most, heads=("alphabet unranked;", HEAD)):
    """None stands for linear growth. In the XPath, `u:` is the schema's namespace."""
    is_valid = validator(path)
    for head in heads:
        ours = under(path, xpath if head == HEAD else xpath.replace("u:", ""), head)
        growth = assert_witnessed(ours, xpath, [], is_valid)
        assert growth.degree == (most is None), (xpath, head)
        assert most is None or ours.maximum().value == most, (xpath, head)


def random_particle(random, depth):
    least = random.choice([0, 1, 1, 2])
    bounds = {"least": least, "most": random.choice([max(least, 1), least + 1, least + 3, None])}
    if not depth or random.random() < 0.3:
        return Particle("element", (), tuple(random.sample(range(3), random.choice([1, 1, 2]))), **bounds)
    parts = tuple(random_particle(random, depth - 1) for _ in range(random.randint(0, 3)))
    return Particle(random.choice(["sequence", "choice"]), parts, **bounds)


def ends(particle, word, starts):
    """By the definition: where in the word a match of the particle can end."""

    def once(starts):
        if particle.kind == "element":
            return {at + 1 for at in starts if at < len(word) and word[at] in particle.places}
        if particle.kind == "choice":
            return {end for part in particle.parts for end in ends(part, word, starts)}
        found = set()
        for order in permutations(particle.parts) if particle.kind == "all" else [particle.parts]:
            found |= reduce(lambda starts, part: ends(part, word, starts), order, starts)
        return found

    found = set()
    for count in range(1 + (particle.least + len(word) if particle.most is None else particle.most)):
        found |= starts if count >= particle.least else set()
        starts = once(starts)
    return found


@settings(max_examples=settings.default.max_examples // 2)
@given(RANDOMS)
def test_the_automata_of_a_content_model(random):
    members = tuple(Particle("element", (), (place,), random.randint(0, 1)) for place in range(3))
    model = random.choice([random_particle(random, 2)] * 3 + [Particle("all", members, (), random.randint(0, 1))])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(particles, "EXACT", random.choice([particles.EXACT, ((1, 0),)]))
        wider, narrower, *_ = content_of(model, "the model")
    for word in (word for length in range(5) for word in product(range(3), repeat=length)):
        text, is_valid = "".join(map(chr, word)), len(word) in ends(model, word, {0})
        assert (narrower or wider).accepts(text) <= is_valid <= wider.accepts(text), word


def random_schema(random):
    """Three global elements and two types, which refer to each other in any way."""

    def occurs():
        return random.choice(
            ["", 'minOccurs="0"', 'minOccurs="0"', 'maxOccurs="2"', 'minOccurs="0" maxOccurs="unbounded"']
        )

    def type():
        return random.choice(["xs:string", "xs:int", "xs:anyType", "T", "T", "U"])

    def group(names):
        parts = [
            f'<xs:element ref="{name}" {occurs()}/>' if random.random() < 0.6 else leaf(name, type(), occurs())
            for name in names
        ]
        space, processing = random.choice(["##other", "##local"]), random.choice(["skip", "lax"])
        parts += [f'<xs:any namespace="{space}" processContents="{processing}" {occurs()}/>'] * (random.random() < 0.2)
        kind = random.choice(["sequence", "choice"])
        return f"<xs:{kind} {occurs()}>{''.join(parts)}</xs:{kind}>"

    def attribute(name):
        use = random.choice(['use="required"', "", "", 'fixed="1"'])
        return f'<xs:attribute name="{name}" type="xs:{random.choice(["string", "int"])}" {use}/>' * (
            random.random() < 0.6
        )

    first, second, *_ = random.sample([["a"], ["b"], ["c"]], 3)
    nillable = ["", "", 'nillable="true"']
    # libxml2 lets an abstract element that has no substitute stand for nothing.
    head, substitute = random.choice(
        [("", ""), *((flag, 'substitutionGroup="b"') for flag in [*nillable, 'abstract="true"'])]
    )
    return schema(
        f"""{leaf("r", "T")}{leaf("a", type(), random.choice(nillable))}{leaf("b", "T", head)}
        {leaf("c", "U", substitute)}
        <xs:complexType name="T">{group(first + random.choice([[], second]))}{attribute("m")}</xs:complexType>
        <xs:complexType name="U"><xs:complexContent><xs:extension base="T">{group(["d"]).replace('ref="d"', 'ref="r"')}
        {attribute("n")}</xs:extension></xs:complexContent></xs:complexType>""",
        QUALIFIED,
    )


def candidate(random, name="r", depth=2):
    extras = ['m="1"', 'm="1"', 'n="1"', 'xsi:type="U"', 'xsi:nil="true"', 'xmlns=""']
    listed = dict.fromkeys(random.sample(extras[: 4 if name == "r" else 6], random.randint(0, 2)))
    listed |= {'xmlns="urn:one" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"': None} if depth == 2 else {}
    children = (candidate(random, each, depth - 1) for each in random.choices("abcd", k=random.randint(0, depth)))
    return f"<{name} {' '.join(listed)}>{''.join(children) or random.choice(['', '', '1'])}</{name}>"


@settings(max_examples=settings.default.max_examples // 10, phases=[Phase.generate])
@given(RANDOMS)
def test_random_schemas(tmp_path_factory, random):
    """What a valid document has is never called impossible, and each witness is valid."""
    path, texts = tmp_path_factory.getbasetemp() / "random.xsd", []
    while len(texts) < 4:
        path.write_text(random_schema(random))
        with suppress(etree.XMLSchemaParseError):
            texts = list(filter(validator(path), sorted({candidate(random) for _ in range(300)})))
    for text in random.sample(texts, 3):
        *_, node = etree.fromstring(text).iter()
        names = [
            ("u:" if etree.QName(each).namespace else "") + etree.QName(each).localname
            for each in (*node.iterancestors(), node)
        ]
        conditions = [f"[{'' if name in node.attrib else 'not'}(@{name})]" for name in "mn"]
        xpath = (
            "/"
            + "/".join([*names[-2::-1], names[-1]])
            + "".join(conditions)
            + ("[text()]" if node.text else "[not(text())]")
        )
        assert not assert_witnessed(under(path, xpath, HEAD), xpath, texts, validator(path)).zero
        growth = under(path, xpath.replace("u:", "")).growth()
        assert not growth.zero
        assert not growth.pattern or validator(path)(str(growth.pump(3)))


def restricted(base, *facets):
    listed = "".join(f'<xs:{facet} value="{value}"/>' for facet, value in facets)
    return f'<xs:simpleType><xs:restriction base="xs:{base}">{listed}</xs:restriction></xs:simpleType>'


LIBRARY = schema(
    element(
        "r",
        f"""<xs:sequence><xs:group ref="head"/>{leaf("item", "Item", 'minOccurs="0" maxOccurs="unbounded"')}
        <xs:element ref="mark" minOccurs="0" maxOccurs="2"/>{leaf("due", "xs:date", 'nillable="true"')}
        <xs:element name="extra" minOccurs="0"><xs:complexType>
          <xs:sequence><xs:any namespace="##other" processContents="lax"/></xs:sequence>
          <xs:anyAttribute processContents="skip"/>
        </xs:complexType></xs:element></xs:sequence>""",
        f"""<xs:attribute name="code" use="required">{restricted("string", ("pattern", "[A-Z]{2}-[0-9]+"))}
        </xs:attribute>
        <xs:attribute name="size">{restricted("token", ("enumeration", "s"), ("enumeration", "x l"))}</xs:attribute>""",
    )
    + f"""<xs:group name="head"><xs:choice>{leaf("title")}<xs:element name="year">
      {restricted("int", ("minInclusive", 1900))}</xs:element></xs:choice></xs:group>
    <xs:complexType name="Item"><xs:attribute name="id" type="xs:ID" use="required"/></xs:complexType>
    <xs:complexType name="Box"><xs:complexContent><xs:extension base="Item">
      <xs:sequence>{leaf("lid", "xs:boolean")}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>
    {leaf("mark", more='abstract="true"')}{leaf("star", more='substitutionGroup="mark"')}
    {leaf("gold", more='substitutionGroup="star"')}""",
    QUALIFIED,
)


@pytest.mark.parametrize(
    ("xpath", "most"),
    [
        ("/u:r/u:title | /u:r/u:year", 1),
        ("/u:r/u:year[. > 2000]", 1),
        ("/u:r/u:year[. = 'MM']", 0),
        ("/u:r/u:item", None),
        ("/u:r/u:item/u:lid[. = 'true']", None),
        ("/u:r/u:mark", 0),
        ("/u:r/u:gold", 2),
        ("/u:r/u:due[not(text())]", 1),
        ("/u:r[@size = 'x  l']", 1),
        ("/u:r[@size = 'm']", 0),
        ("/u:r/u:extra[@any]/*/*/*", None),
        ("/u:r/u:extra/*", 1),
    ],
)
def test_what_a_schema_says(xpath, most, library):
    assert_most(library, xpath, most)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("xsd") / "library.xsd"
    path.write_text(LIBRARY)
    return path


def test_namespaces_count_under_alphabet_xml(library):
    assert_most(library, "/u:r/u:extra/u:*", 0, [HEAD])
    assert_most(library, "/u:r/u:extra/@*", None, [HEAD])
    assert_most(library, "/u:r/u:item/@*", None, [HEAD])
    with pytest.warns(UserWarning, match="--namespace p=urn:one"):
        assert under(library, "/r", HEAD).growth().zero


@pytest.mark.parametrize(
    "type",
    [
        *(f"<xs:simpleType><xs:list itemType='xs:{name}'/></xs:simpleType>" for name in ("gDay", "duration")),
        "<xs:simpleType><xs:union memberTypes='xs:time xs:negativeInteger'/></xs:simpleType>",
        restricted("decimal", ("minExclusive", 5), ("maxExclusive", 6)),
        restricted("string", ("length", 3)),
        restricted("hexBinary", ("length", 2)),
        restricted("string", ("pattern", r"\d{3}(-[^a-z\s])+|x")),
        restricted("unsignedByte", ("enumeration", 7)),
        restricted("date", ("minInclusive", "2020-02-02")),
    ],
)
def test_a_witness_has_valid_values(type, tmp_path):
    content = f'<xs:sequence><xs:element name="a" maxOccurs="unbounded">{type}</xs:element></xs:sequence>'
    (path := tmp_path / "a.xsd").write_text(
        schema(element("r", content, f'<xs:attribute name="m" use="required">{type}</xs:attribute>'))
    )
    assert_most(path, "//a", None)


def test_an_enumerated_element(tmp_path):
    type = restricted("token", ("enumeration", "hard"), ("enumeration", "very soft"))
    (path := tmp_path / "a.xsd").write_text(schema(f'<xs:element name="r">{type}</xs:element>'))
    for xpath, most in {"/r[text() = 'paper']": 0, "/r[. = 'soft']": 0, "/r[text() = 'very soft']": 1}.items():
        assert_most(path, xpath, most)
    assert not under(path, "/r[text() = 'soft']").growth().zero


def test_a_large_all_group(tmp_path):
    members = "".join(leaf(f"m{n}", more='minOccurs="0"' * (n > 1)) for n in range(30))
    (path := tmp_path / "a.xsd").write_text(schema(element("r", f"<xs:all>{members}</xs:all>")))
    for xpath, most in {"//m9/following-sibling::m5": 1, "/r[not(m1)]": 0, "/r/*": 30}.items():
        assert_most(path, xpath, most, ["alphabet unranked;"])


@pytest.mark.parametrize(
    ("bound", "key", "bounds"),
    [
        (40, "", (0, 0)),
        (10**9, "", (0, 1)),
        ("unbounded", "@name", (1, 1)),
        ("unbounded", "@flag", (0, 1)),
    ],
)
def test_what_is_not_modelled_only_widens_the_upper_bound(bound, key, bounds, tmp_path):
    attributes = '<xs:attribute name="name" type="xs:string"/><xs:attribute name="flag" type="xs:boolean"/>'
    item = element("a", "", attributes.replace("/>", ' use="required"/>'), f'maxOccurs="{bound}"')
    unique = f'<xs:key name="k"><xs:selector xpath="a"/><xs:field xpath="{key}"/></xs:key>' * bool(key)
    root = element("r", f"<xs:sequence>{item}</xs:sequence>").removesuffix("</xs:element>") + unique + "</xs:element>"
    (path := tmp_path / "a.xsd").write_text(schema(root))
    growth = assert_witnessed(under(path, "//a"), "//a", [], validator(path))
    assert (growth.lower, growth.upper) == bounds


def test_imports_are_local_and_go_along_in_a_pickle(tmp_path, monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    imports = '<xs:import namespace="urn:two" schemaLocation="parts/two.xsd"/>'
    imports += '<xs:import namespace="urn:far" schemaLocation="http://schemas.invalid/far.xsd"/>'
    root = element("r", '<xs:sequence><xs:element ref="t:b" maxOccurs="3"/></xs:sequence>')
    (main := tmp_path / "a.xsd").write_text(schema(imports + root, 'xmlns:t="urn:two"'), encoding="utf-16")
    (tmp_path / "parts").mkdir()
    (part := tmp_path / "parts/two.xsd").write_text(schema(leaf("b", "xs:time"), 'targetNamespace="urn:two"'))
    with pytest.warns(UserWarning, match="far.xsd is in no local file"):
        ours = under(main, "//v:b", HEAD)
    saved = pickle.dumps(ours)
    part.unlink()
    assert pickle.loads(saved).maximum().value == 3
    with pytest.raises(msoc.InputError, match=r"(?s)a.xsd:2:\d+: .*two.xsd is in no local file"):
        under(main, "//v:b", HEAD)


def test_a_schema_is_read_again_only_once_it_changes(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ENTITY % part SYSTEM "part.dtd"> %part;')
    (tmp_path / "part.dtd").write_text("<!ELEMENT r (a)> <!ELEMENT a EMPTY>")
    assert read_schema("a.dtd", str(tmp_path), "r") is read_schema("a.dtd", str(tmp_path), "r")
    assert under(tmp_path / "a.dtd", "//a").growth().degree == 0
    (tmp_path / "part.dtd").write_text("<!ELEMENT r (a+)><!ELEMENT a EMPTY>")
    assert under(tmp_path / "a.dtd", "//a").growth().degree == 1


DOUBLING = "".join(
    f'<xs:group name="g{n}"><xs:sequence><xs:group ref="g{n + 1}"/><xs:group ref="g{n + 1}"/></xs:sequence></xs:group>'
    for n in range(12)
)


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        (schema(leaf("r", "Missing")), msoc.InputError, "a.xsd:2:1: in this XML Schema: unknown type"),
        (schema(leaf("rr")), msoc.InputError, "(?s)no global element r.*rr"),
        (schema(leaf("r", more='abstract="true"')), msoc.InputError, "abstract"),
        (schema(element("r", '<xs:assert test="a"/>')), msoc.InputError, "only XML Schema 1.0"),
        (schema("<xs:element>"), msoc.InputError, "a.xsd:3:3: mismatched tag"),
        ("<r/>", msoc.InputError, "in this XML Schema"),
        (
            schema(
                element("r", '<xs:group ref="g0"/>')
                + DOUBLING
                + f'<xs:group name="g12"><xs:sequence>{leaf("a")}</xs:sequence></xs:group>'
            ),
            msoc.LimitError,
            "content model of r is past the limit",
        ),
    ],
    ids=range(7),
)
def test_errors_and_limits(text, error, message, tmp_path):
    (path := tmp_path / "a.xsd").write_text(text)
    with pytest.raises(error, match=message):
        under(path, "//r")
