"""Fuzzes one reader. Needs atheris: `python -m tests.fuzz.fuzz_readers TARGET -max_total_time=60`.

A target reads its input. If that succeeds, it writes it back, reads that again, and runs a cheap command.
Anything but a MsocError is a finding, and so is written text that does not read back the same.
"""

import re
import sys
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from unittest.mock import patch

import msoc
from automata.support.notices import heard_by

EXAMPLES = Path(__file__).parents[2] / "examples"
_EXTENSIONS = {"mso": [".mso"], "mona": [".mona"], "timbuk": [".tmb"], "tiburon": [".rtg", ".xr"]}
_OWN_SEEDS = {
    "mso": [
        'alphabet é:2, "x-y":1, c:0; pred p(X) = |X| mod 2 = 0 ∧ X ∪ {} ⊆ X; query q(x) = ∃ y. p({x, y}) | “x-y”(y);',
        "alphabet unranked; query q(x, y) = rtc[u, v. next(u, v)](x, y) -> not child2(x, y) <-> title(x);",
        "alphabet f:3, c:0; automaton m(X) { final q; guard g = !X; c -> q if g; (q, q) -> t; f(q, t) -> q; }",
        'alphabet unranked; assume !exists x. @a-b(x) > -1.5; query q(x) = text(x) starts "é" | label(x) matches "a+";',
        "alphabet c:0; interpretation i { component e(x, X) = x in X; relation r(e(x, X), e(y, Y)) = x = y; }",
    ],
    "mona": [
        "ws1s; const n = 2 * 3 - 4 / 2; var1 x where x < n; var2 X; X = {0,...,x + 1 % 3} union pconst(5); min X > 0;",
        'm2l-str; var0 b; macro m(var1 x, y, var0 c) = x < y => c; ex1 p: m(p, p + 1, ~b); verify "t" b; /* c */',
        "ws2s; var2 X; pred p(var1 x) = x.01 notin X^; assert empty(X \\ X); let1 y = root.0 in restrict(p(y));",
        'var2 A; allpos A; defaultwhere1(p) = p in A; execute export("f", true); prefix(all2 Y: Y sub A - 1); # c',
        "m2l-tree; var1 x; let0 b = x = root in all0 c: b <=> c;",
    ],
    "timbuk": [
        'Ops #:0 "a b":1\nStates q:0 r\nFinal States r\nWeights r:2\nTransitions\n# -> q\n"a b"(q) -> r weight 3'
    ],
    "tiburon": ['% TYPE RTG\nq\nq -> r # 2e1 @ 1\nr -> "a b"(q c) # 1.0\nr -> c'],
    "term": ['a(b(c), "x\\u00e9\\n"(), “y”) # comment', "<s>([a], é)"],
    "xml": [
        '<?xml version="1.0" encoding="latin-1"?><!DOCTYPE a [<!ENTITY e "<b/>">]><a x="1">&e;<p:c/><![CDATA[<]]></a>',
        '<!DOCTYPE a PUBLIC "-//W3C//DTD XHTML 1.1//EN" "" [<!ENTITY % p ""> %p;]><a>&nbsp;<!-- c --></a>',
    ],
    "json": [
        '{"a": [1, -2.5e3, {"\\u00e9/~": null}], "": true, "[]": {}, "a": "\\ud83d\\ude00"}',
        "/* c */ [1, // d\n]",
    ],
    "html": ['<!DOCTYPE html><meta charset="utf-8"><table><td a=1>&eacute;<b><p></b><svg xlink:href="u"/><!-- c -->'],
    "py": ["def f(a, *b):\n    global c, d\n    return eval(f'{a!r}') + -1.5j, None, b'\\xff'"],
    "mrg": ["( (S (NP-SBJ (NNP é) (, ,)) (VP sleeps)) )"],
    "xpath": [
        "(//a | /*/p:b)[last() - 1]/ancestor-or-self::*[position() mod 2 = 1 and not(@n >= -1.5 or count(../c) = 2)]",
        ".//a[contains(concat(' ', normalize-space(@c), ' '), ' é ')][text()[1] != \"b\"]/@d/..",
        "//*[starts-with(translate(name(), 'A', 'a'), 'a') or lang('en')]/following::b[string-length() < 3][.//text()]",
    ],
    "all-nodes": [
        "(//p:a/@* | /comment() | //processing-instruction('t'))[2]/following::text()[. > 1 or name(..) = 'k:b']/..",
    ],
    "xsd": [
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a" nillable="true"><complexType>'
        '<choice maxOccurs="3"><element name="b" type="date"/><any namespace="##other" processContents="lax"/></choice>'
        '<attribute name="k"><simpleType><restriction base="token"><enumeration value="u"/><pattern value="\\w+"/>'
        "</restriction></simpleType></attribute></complexType></element></schema>",
    ],
    "pattern": [r"^(?:[^a-c\d]|\.x{2,3}|)*?é+\W.$", "(a|b)*[]-](c)"],
    "dtd": [
        '<!ENTITY % on "INCLUDE"><!ENTITY % m "b|c"><![%on;[<!ELEMENT a ((%m;)+,b?)>]]><!ELEMENT b (#PCDATA|a)*>'
        '<!ELEMENT c EMPTY><!ATTLIST b k (u|v) "u" i ID #REQUIRED r IDREFS #IMPLIED f CDATA #FIXED "&#60;"><!-- é -->',
        "<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a k NMTOKENS #REQUIRED>]>",
    ],
}
_ON_VALUES = msoc.parse('alphabet unranked; query q(x) = @type(x) = "a" | text(x) > 1 | string(x) contains "é";')


def seeds(target):
    files = sorted(file for extension in _EXTENSIONS.get(target, ()) for file in EXAMPLES.glob(f"*{extension}"))
    own = _OWN_SEEDS[target]
    return [
        *(data for data in map(Path.read_bytes, files) if b"include" not in data),
        *map(str.encode, own),
        own[0].encode("utf-16"),
    ]


def _subject(name, data):
    from automata.support.source import Source
    from msoc.api.loading import read

    try:
        source = Source.decode(data, name)
        # The fuzzer must not choose files to open.
        subject = None if "include" in source.text or "schema" in source.text else read(source, None)
    except msoc.InputError:
        return False
    if isinstance(subject, msoc.Query | msoc.Interpretation | msoc.Automaton):
        again = msoc.parse(str(subject))
        assert type(again) is type(subject)
        if isinstance(subject, msoc.Automaton):
            assert again.trees_by_size(4) == subject.trees_by_size(4)
        elif isinstance(subject, msoc.Query):
            assert again.states == subject.states
    with suppress(msoc.MsocError):
        if isinstance(subject, msoc.MonaProgram):
            str(subject.check())
        elif subject:
            str(subject.growth())
    return subject is not None


def _query(formula, data, head="alphabet unranked;"):
    """The input is a text in this formula."""
    from automata.alphabet import quote
    from automata.support.source import Source

    try:
        text = quote(Source.decode(data, "input").text)
        query = msoc.parse(f"{head} query q(x) = {formula.format(text)};")
    except msoc.InputError:
        return False
    document = '<a c="é"><b n="1">b</b>x<c/></a>'
    assert msoc.parse(str(query)).count(document) == query.count(document)
    _hold_to_witness(query)
    return True


def _hold_to_witness(query):
    if (growth := query.growth()).pattern:
        assert query.count(growth.pump(4)) >= 4**growth.lower


def _schema(data):
    from automata.support.source import Source
    from msoc.files.dtd.catalog import Catalogs
    from msoc.files.dtd.reader import schema_of
    from msoc.files.mso.module import read_mso

    # The fuzzer must not choose files to open.
    with patch("os.path.isfile", return_value=False):
        try:
            schema = schema_of(data, "input.dtd", "a", Catalogs())
        except msoc.InputError:
            return False
    module = read_mso(Source('alphabet unranked; schema "" a; query q(x) = @k(x) = "u" | text(x) > 1;'), schema)
    _hold_to_witness(msoc.Query._of(module.alphabet, module.subject().value))
    return True


def _xsd(data):
    with tempfile.TemporaryDirectory() as folder:
        # The fuzzer must not choose files to open.
        Path(folder, "input.xsd").write_bytes(
            data.replace(b"\0", b"").replace(b"schemaLocation", b"id").lstrip(b"\xff\xfe")
        )
        try:
            query = msoc.parse(
                f'alphabet xml; schema "{Path(folder).as_posix()}/input.xsd" a; query q(x) = @k(x) = "u";'
            )
        except msoc.InputError:
            return False
    _hold_to_witness(query)
    return True


def _tree(name, data):
    from automata.documents.values import EVERYTHING
    from msoc.api.trees import decode_tree
    from msoc.documents.document import Document
    from msoc.documents.writing import write_document

    with suppress(msoc.InputError):
        decode_tree(data, name, {"a": (2,), "b": (1,), "c": (0,)})
    try:
        tree = decode_tree(data, name, None, EVERYTHING)
    except msoc.InputError:
        return False
    assert decode_tree(str(tree).encode(), "again", None) == tree
    if isinstance(tree, Document):
        # The local name of <p:1/> is no XML name.
        if text := write_document(tree, lambda _: False):
            assert msoc.tree(text) == tree
        assert all(isinstance(tree.path(node), str) for node in range(min(len(tree), 50)))
        assert _ON_VALUES.count(tree) <= len(tree)
    return True


TARGETS = {
    **{name: partial(_subject, f"input{_EXTENSIONS[name][0]}") for name in _EXTENSIONS},
    **{name: partial(_tree, f"input.{name}") for name in ("term", "xml", "json", "html", "py", "mrg")},
    "xpath": partial(_query, "xpath({})(x)"),
    "pattern": partial(_query, "@c(x) matches {}"),
    "all-nodes": partial(_query, "xpath({})(x)", head='alphabet xml; namespace p = "urn:p";'),
    "dtd": _schema,
    "xsd": _xsd,
}


def run(target, data, seconds=0.2):
    """Whether the input was read, and all else was done within the limits."""
    with suppress(msoc.LimitError), msoc.Limits(states=2000, memory=200, seconds=seconds), heard_by(len):
        return TARGETS[target](data)
    return False


def _words(data):
    return re.findall(rb"\s*(?:[\w\x80-\xff]+|[-<=>~!]+|\S)", data)


def _reworded(data, vocabulary, random):
    """Changes whole words, since few changes of single bytes get past a grammar."""
    words = _words(data)
    start = random.randint(0, len(words))
    donor = random.choice([words or vocabulary, vocabulary])
    first = random.randrange(len(donor))
    removed, added = random.choice([(1, 1), (1, 1), (1, 0), (0, 1), (random.randrange(8), random.randrange(8))])
    words[start : start + removed] = donor[first : first + added]
    return b"".join(words)


def main(target, *flags):
    import atheris

    # msoc imports its readers when it first needs them, which is here.
    with atheris.instrument_imports(include=["msoc", "automata"], exclude=["msoc.compiler"]):
        for seed in seeds(target):
            run(target, seed, seconds=60)
    vocabulary = [word for seed in seeds(target) if b"\0" not in seed for word in _words(seed)]

    def mutate(data, longest, seed):
        return _reworded(data, vocabulary, Random(seed))[:longest] if seed % 3 else atheris.Mutate(data, longest)

    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds(target)):
            Path(corpus, str(number)).write_bytes(seed)
        prefix = Path(tempfile.gettempdir(), f"msoc-{target}-")
        defaults = ["-timeout=10", "-max_len=2000", f"-artifact_prefix={prefix}"]
        atheris.Setup([sys.argv[0], corpus, *defaults, *flags], partial(run, target), custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
