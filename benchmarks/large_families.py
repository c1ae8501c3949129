"""Large inputs for `check`, `reparam` and `minimize`, phrased in many ways, each with its expected answers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from benchmarks.pattern_families import fields, query, record


class Case(NamedTuple):
    """`verdict` is that of `check`, or None for an interpretation that claims no shape.

    `fibre` is a lower bound on the `bound` of any reparameterization of a query.
    """

    name: str
    source: str
    degree: int
    verdict: str | None = "satisfiable"
    fibre: int = 1


def as_interpretation(source: str) -> str:
    """Adds an interpretation whose elements are the results of the query q."""
    [variables] = re.findall(r"\bquery q\(([^)]*)\)", source)
    return f"{source}\ninterpretation i {{ component e({variables}) = q({variables}); }}\n"


def _path(predicates: Iterable[str], ending: str) -> str:
    return f'xpath("//a{"".join(f"[{each}]" for each in predicates)}{ending}")(x)'


def wide_element(k: int) -> Case:
    return Case(f"{k} predicates", query("x", [_path((f"p{index}" for index in range(1, k + 1)), "")]), 1)


def containment(k: int, holds: bool, ending: str = "") -> Case:
    """That one path with k predicates selects no more than another, which has them in reverse and every third weakened.

    Unless it `holds`, the first path has a descendant in one place where the second needs a child.
    """
    narrow = [f"p{index}" for index in range(1, k + 1)]
    wide = [".//" * (index % 3 == 0) + f"p{index}" for index in range(k, 0, -1)]
    if not holds:
        narrow[0] = ".//p1"
    source = query("x", [f"{_path(narrow, ending)} -> {_path(wide, ending)}"])
    return Case(f"containment of {k} predicates", source, 1, "valid" if holds else "satisfiable")


def _letters(k: int, rank: str = "") -> str:
    return ", ".join(f"t{index}{rank}" for index in range(k))


def _children(node: str, k: int, stem: str = "t") -> str:
    return " & ".join(fields(node, k, stem, "child({}, z)"))


def queries(k: int = 20) -> Iterator[Case]:
    """Each has about k conditions."""
    half, ranked = k // 2, f"a:2, c:0, {_letters(k, ':1')}"
    words = f"words open, close, {_letters(k)}"

    either = ["a(x)", "child(x, y)", "child(x, w)", *fields("x", k)]
    yield Case("ranked: a node and any two of its children", query("x, y, w", either, ranked), 1, fibre=2)
    meet = ["a(m)", "(exists l r. child1(m, l) & child2(m, r) & l <= x & r <= y)", "c(x)", "c(y)"]
    above = fields("x", k, link="m < z & z < {}")
    yield Case("ranked: two leaves and where their paths part", query("m, x, y", [*meet, *above], ranked), 2)
    spine = ["c(x)", "(forall z. z in P <-> z <= x)", *fields("P", k, link="z in {}")]
    yield Case("ranked: a branch as a set", query("P", [f"exists x. {' & '.join(spine)}"], ranked), 1)

    session = ["open(x)", "close(y)", "x < y", "(forall z. x < z & z < y -> !open(z) & !close(z))"]
    events = fields("x", k, link="{} < z & z < y")
    yield Case("words: a session with every event", query("x, y", [*session, *events], words), 1)
    inside = "(forall z. z in S <-> x < z & z < y)"
    factor = f"exists x y. {' & '.join(['open(x)', 'close(y)', inside, *fields('S', k, link='z in {}')])}"
    yield Case("words: a factor as a set", query("S", [factor], words), 2)
    answered = [f"(forall u. x < u & t{i}(u) -> exists v. u < v & v < y & t{i + 1}(v))" for i in range(0, k - 1, 2)]
    last = ["open(x)", "x < y", "close(y)", "(forall z. y < z -> !close(z))"]
    yield Case("words: every request is answered", query("x, y", [*last, *answered], words), 1)

    kinds = " | ".join(f"(k{i}(x) & {_children('x', half, f'f{i}_')})" for i in range(4))
    yield Case("four kinds of record, and a child", query("x, y", [f"({kinds})", "child(x, y)"]), 1)
    present = [f"!(forall z. child(x, z) -> !t{i}(z))" for i in range(half)]
    filled = [f"(forall z. child(x, z) & t{i}(z) -> !(forall w. child(z, w) -> !u{i}(w)))" for i in range(half)]
    yield Case("only universal quantifiers", query("x, y", ["r(x)", "x < y", "s(y)", *present, *filled]), 2)
    chosen = f"(forall z. z in F <-> child(x, z) & ({' | '.join(f't{i}(z)' for i in range(half))}))"
    yield Case("a record and the set of its fields", query("x, F", ["r(x)", _children("x", k), chosen]), 1)
    pair = query("x, y", ["r(x)", "x < y", "s(y)", record("x", half), _children("y", half, "u")])
    yield Case("records are assumed not to nest", f"{pair} assume forall u v. r(u) & u < v -> !r(v);", 1)
    ends = "(child1(x, y) | child(x, y) & !(exists z. next(y, z)) | child2(x, y))"
    only = ["root(x)", _children("x", k), ends]
    yield Case("three children of the root", query("x, y", only), 0, fibre=3)


def _interpretation(head: str, lines: Iterable[str], alphabet: str = "unranked", before: str = "") -> str:
    return "\n".join([f"alphabet {alphabet};", before, f"interpretation i {head} {{", *lines, "}"])


def interpretations(k: int = 20) -> Iterator[Case]:
    """Each has several components with about k conditions, and more variables than its degree."""
    half = k // 2
    kinds = f"pred order(x) = o(x) & {_children('x', k)}; pred item(x) = l(x) & {_children('x', half, 'u')};"
    lines = [
        "component head(x) = order(x);",
        "component line(x, y) = order(x) & child(x, y) & item(y);",
        "component note(x, y, w) = order(x) & child(x, y) & item(y) & child(y, w) & n(w);",
        "relation has(head(x), line(u, v)) = x = u;",
        "relation has(line(x, y), note(u, v, w)) = y = v;",
        "relation precedes(line(x, y), line(u, v)) = x = u & before(y, v);",
    ]
    yield Case("orders, lines and notes", _interpretation("", lines, before=kinds), 1, None)

    lines = [
        "component top() = true;",
        "component head(x) = order(x);",
        "component line(x, y) = order(x) & child(x, y) & item(y);",
        "relation report(top()) = true; relation section(head(x)) = true; relation row(line(x, y)) = true;",
        "relation child(top(), head(x)) = true; relation child(head(x), line(u, v)) = x = u;",
        "relation before(head(x), head(u)) = before(x, u);",
        "relation before(line(x, y), line(u, v)) = before(y, v);",
        "relation ancestor(top(), top()) = true; relation ancestor(top(), head(x)) = true;",
        "relation ancestor(top(), line(x, y)) = true; relation ancestor(head(x), head(u)) = x = u;",
        "relation ancestor(head(x), line(u, v)) = x = u; relation ancestor(line(x, y), line(u, v)) = y = v;",
    ]
    yield Case("a report that is a tree", _interpretation("to tree unranked", lines, before=kinds), 1, "valid")
    # A line now hangs under every order above it.
    lines[4] = lines[4].replace("= x = u", "= x <= u")
    yield Case("a report that is not always a tree", _interpretation("to tree unranked", lines, before=kinds), 1)

    ends = f"{record('x', half)} & {record('y', half, 'u')}"
    lines = [
        f"component source(x, p) = r(x) & child(p, x) & {record('x', half)};",
        f"component flow(x, y, p) = r(x) & x < y & s(y) & child(p, y) & {ends};",
        f"component zone(Z) = exists x. r(x) & {_children('x', half, 'v')} & forall z. z in Z <-> x <= z;",
        "relation starts(source(x, p), flow(u, v, w)) = x = u;",
        "relation ends(flow(x, y, p), zone(Z)) = y in Z & !(x in Z);",
    ]
    yield Case("sources, flows and zones", _interpretation("", lines), 2, None)

    full = " & ".join(["open(x)", "close(y)", "x < y", "(forall z. x < z & z < y -> !open(z) & !close(z))"])
    session = f"pred session(x, y) = {full} & {' & '.join(fields('x', k, link='{} < z & z < y'))};"
    lines = [
        "component start(x, y) = session(x, y);",
        "component event(x, y, w) = session(x, y) & x < w & w < y;",
        "relation a(start(x, y)) = true; relation b(event(x, y, w)) = true;",
        "relation before(start(x, y), start(u, v)) = x < u; relation before(start(x, y), event(u, v, t)) = x < t;",
        "relation before(event(x, y, w), start(u, v)) = w < u;",
        "relation before(event(x, y, w), event(u, v, t)) = w < t;",
    ]
    source = _interpretation("to word a, b", lines, f"words open, close, {_letters(k)}", session)
    yield Case("words: the full sessions, as a word", source, 1, "valid")
