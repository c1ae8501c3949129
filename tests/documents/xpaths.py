"""Random XPath expressions and documents with all kinds of node and with namespaces, and lxml's answers."""

import re

from hypothesis import strategies as st
from lxml import etree

import msoc
from automata.alphabet import quote
from msoc.xpath.syntax import AXES

NAMESPACES = {"u": "urn:one", "v": "urn:two"}
HEAD = "alphabet xml; " + " ".join(f'namespace {prefix} = "{uri}";' for prefix, uri in NAMESPACES.items())
RANDOMS = st.randoms(use_true_random=True)

_VALUES = ["", "1", " 2.0", "a", "b a", "\u2126", "\u03a9", "e\u0301"]
_FILLINGS = [*_VALUES, "", "", " ", "<!--a-->", "<!--1-->b", "<?p a?>", "<?q?>", "a<![CDATA[<]]>&amp;"]
_NAME_TESTS = ["a", "b", "u:a", "v:a", "u:*", "*", "*"]
_TYPE_TESTS = ["node()", "node()", "text()", "comment()", "processing-instruction()", "processing-instruction('p')"]
_ATTRIBUTES = ["@m", "@n", "@u:n", "@*", "@*", "@v:*", "@xml:lang", "attribute::node()"]


def document(random, depth=3):
    def element(depth, declared):
        # Both j and k stand for urn:one, unless k is declared again.
        name = random.choice(["a", "a", "b", "j:a", "k:a", "k:b"])
        declared += random.choice(["", "", "", ' xmlns="urn:one"', ' xmlns=""'])
        declared += ' xmlns:k="urn:two"' * ("xmlns:k" not in declared and random.random() < 0.2)
        names = random.sample(["m", "n", random.choice(["j:n", "k:n"]), "xml:lang"], random.randint(0, 3))
        listed = "".join(f' {each}="{random.choice(_VALUES)}"' for each in names)
        children = (element(depth - 1, "") + random.choice(_FILLINGS) for _ in range(random.randint(0, depth)))
        return f"<{name}{declared}{listed}>{random.choice(_FILLINGS)}{''.join(children)}</{name}>"

    before, after = (random.choice(["", "", "<!--a-->", "<?p 1?>"]) for _ in "12")
    return before + element(depth, ' xmlns:j="urn:one" xmlns:k="urn:one"') + after


def _step(random, depth):
    axis = random.choice(["", "", "", *(f"{axis}::" for axis in AXES[:-2])])
    step = random.choice([axis + random.choice(_NAME_TESTS + _TYPE_TESTS)] * 3 + [random.choice(_ATTRIBUTES)])
    return step + "".join(
        f"[{_predicate(random, depth - 1)}]" for _ in range(random.choice([0, 0, 1, 1, 2]) if depth else 0)
    )


def _path(random, depth):
    return random.choice(["", "", "", "../", ".//", "//"]) + "/".join(
        _step(random, depth) for _ in range(random.choice([1, 1, 2]))
    )


def _predicate(random, depth):
    path = random.choice([".", ".", random.choice(_ATTRIBUTES), "text()", _path(random, depth), _path(random, depth)])
    text, sign = repr(random.choice(_VALUES)), random.choice(["=", "!=", "<", ">="])
    name = f"{random.choice(['name', 'local-name', 'namespace-uri'])}({random.choice(['', '', path])})"
    forms = [
        *(path, path, f"not({path})", "1", "2", "last()", "lang('a')", f"count({path}) {sign} {random.randint(0, 2)}"),
        *(f"{path} = {text}", f"{path} != {text}", f"{path} {sign} 1", f"contains({path}, {text})"),
        *(f"normalize-space({path})", f"string-length({path}) {sign} 2", f"({path} | text())[1] = {text}"),
        *(f"{name} = {random.choice(['a', 'k:a', 'n', 'p', '', 'urn:one'])!r}", f"starts-with({name}, 'k')"),
    ]
    return random.choice(forms)


def expression(random, depth=1):
    """An absolute path or a union. libxml2 departs from the standard on two axes, so those cases are left out."""
    while True:
        path = "//" + "/".join(_step(random, depth) for _ in range(random.choice([1, 1, 2])))
        path = random.choice([path] * 6 + [f"{path}/..", f"({path})[2]", f"{path} | /{_step(random, 0)}"])
        # It skips an element's children after its attributes, and may take the root element for its own predecessor.
        if "preceding::" not in path.replace("*/preceding::", "") and not re.search(
            r"(@|attribute::).*(following|preceding)::", path
        ):
            return path


def query(xpath, *lines):
    return msoc.parse(f"{HEAD} {' '.join(lines)} query q(x) = xpath({quote(xpath)})(x);")


def count(xpath, text):
    return int(etree.fromstring(text.encode()).xpath(f"count({xpath})", namespaces=NAMESPACES))


def assert_witnessed(ours, xpath, texts, is_valid=lambda text: True):
    """The degree and the example hold by lxml, and nothing is called impossible that one of the `texts` has."""
    growth = ours.growth()
    if growth.zero:
        assert not any(count(xpath, text) for text in texts), xpath
    elif growth.pattern:
        for n in (1, 5):
            assert is_valid(witness := str(growth.pump(n))), (xpath, witness)
            assert count(xpath, witness) >= n**growth.lower, (xpath, witness)
    if growth.degree == 0:
        most, tree = ours.maximum()
        assert all(count(xpath, text) <= most for text in texts), xpath
        assert not most or (is_valid(str(tree)) and count(xpath, str(tree)) == most), (xpath, str(tree))
    return growth
