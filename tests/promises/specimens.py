"""One of everything that a user can pickle, and what to ask of it.

record.py runs this on each release. So it uses nothing but the public API, and an answer must hold in every later one.
"""

import ast

import msoc
from automata.documents.values import Wanted
from msoc.documents.xml_reader import read_xml

RANKED = "alphabet a:2, b:1, c:0;"
TREE = "a(b(c), a(b(b(c)), c))"
PAIRS = f"{RANKED} query pairs(x, y) = x < y & b(x) & b(y);"
WIDE = "alphabet t:3, c:0; query wide(x, X) = |X| = 2 & x in X;"
UNRANKED = 'alphabet unranked; query below(x, y) = x < y & "b c"(x);'
ANY_NODE = "alphabet unranked; query any(x) = true;"
WORD_PROGRAM = """m2l-str; var0 p; var1 x; var2 A; pred two(var2 B) = ex1 u, v: u < v & B = {u, v};
assert x in A; verify "some" ex1 y: y in A; two(A union {x}) | p & (all1 y: y in A => y <= x + 1) <=> p;"""
TREE_PROGRAM = "m2l-tree; var1 x, y; x.0 <= y;"
NATURALS_PROGRAM = "ws1s; var1 x; var2 A; x = 3 & A \\ {1} = {x - 1, max A} & x > min A;"
AUTOMATON = "Final States p\nTransitions\nc -> q\nb(q) -> q\nb(q) -> p weight 3\nb(p) -> p\n"
IN_DOUBT = 'alphabet unranked; pred bad(x) = exists y. x < y & string(y) = "a" & !(string(x) contains "a");'
BOUNDED = "Final States q\nTransitions\nc -> q weight 100000000000000000000000\nb(q) -> q\n"
UNARY = """alphabet b:1, c:0; interpretation same to tree b:1, c:0 { component n(x) = true;
relation b(n(x)) = b(x); relation c(n(x)) = c(x); relation child1(n(x), n(y)) = %s;
relation ancestor(n(x), n(y)) = x <= y; }"""
SAME, BROKEN = UNARY % "child(x, y)", UNARY % "x < y"
TOP_DOWN = "alphabet b:1, c:0; transducer copy to a:2, c:0 { states q; q(b(x)) -> a(q(x), q(x)); q(c) -> c; }"
MACRO = """alphabet b:1, c:0; transducer twice to b:1, c:0 { states q, r; q(b(x)) -> r(x, c); q(c) -> c;
r(b(x), y) -> b(r(x, b(y))); r(c, y) -> y; }"""
TIBURON = "q\nq.b(x0:) -> l(q.x0)\nq.b(x0:) -> r(q.x0)\nq.c -> c\n"
WORDS = "alphabet words a, b; query q(x, y) = x < y & a(x) & b(y);"
TESTED = """alphabet unranked; assume forall x. !script(x); query q(x) = xpath("//b[@k = 'v' or text() = 't']")(x);"""
DOCUMENT = '<a><b k="v"/><b>t</b><b/></a>'
GUARDED = f"{RANKED} transducer t to c:0, d:0 {{ states q; q(b(y)) -> d if a(y); q(b(y)) -> c otherwise; }}"

x, y, X = msoc.variables("x y X")


def used(text, use):
    subject = msoc.parse(text)
    use(subject)
    return subject


def raised(work):
    try:
        work()
    except msoc.MsocError as error:
        return error
    raise AssertionError("no error")


def within(limits, work):
    with limits:
        return work()


def formula():
    path = msoc.closure(x, y, msoc.atom("child1", x, y), reflexive=True)(x, y)
    sets = msoc.exists(X, X(x) & ((X | y) - x).size("=", 1, modulo=2) & (X <= (X & X)))
    either = msoc.iff(msoc.label("b", x), ~msoc.atom("leaf", y)) | msoc.forall(y, (x < y) >> msoc.atom("false"))
    return path & sets & either & msoc.parse(f"{RANKED} automaton even(x) {EVEN} query q(x) = !even(x);")(y)


EVEN = "{ c -> e; b(e) -> o; b(o) -> e; a(e, e) -> e; a(o, e) -> e if x; final e; }"


def ask_query(query, tree=TREE):
    found = query.count(tree), sorted(map(str, query.run(tree))), query.states, query.growth().degree
    return query.name, query.variables, found, (~query).check().verdict, msoc.parse(str(query)).count(tree)


def ask_program(program, tree=None):
    verdicts = program.check().verdict, [(title, check.verdict) for title, check in program.verifications()]
    counted = tree and (program.count(tree), program.growth().degree, sorted(map(str, program.run(tree))))
    return program.name, program.mode, program.variables, program.warnings, program.states, verdicts, counted


def ask_automaton(automaton):
    return automaton.name, automaton.count("b(b(c))"), automaton.growth().degree, automaton.sentence.count("c")


def ask_transducer(transducer):
    return transducer.name, sorted(map(str, transducer.run("b(b(c))"))), transducer.growth().degree


def ask_document(tree):
    return str(tree), [result["x"] for result in sorted(msoc.parse(ANY_NODE).run(tree, paths=True), key=str)]


def ask_growth(growth):
    witness = growth.pattern and (growth.pattern, str(growth.pump(2)), growth.given(2))
    return growth.degree, growth.lower, growth.upper, growth.zero, witness


def ask_example(example):
    return str(example.tree), example.values


def ask_check(check):
    return check.verdict, [example and ask_example(example) for example in (check.example, check.counterexample)]


def ask_output(output):
    return [(point.component, point.values) for point in output.elements], dict(output.relations), str(output.tree)


def ask_formula(found):
    return msoc.Query(msoc.Alphabet({"a": 2, "b": 1, "c": 0}), [x, y], found).count(TREE)


def ask_input_error(error):
    place = error.place and (error.place.file, error.place.line, error.place.column)
    return isinstance(error, msoc.InputError), error.cause, error.advice, place, str(error)


def ask_demand_error(error):
    return isinstance(error, msoc.DemandError), str(error.witness), str(error)


def ask_limits(limits):
    return repr(limits), raised(lambda: within(limits, msoc.parse(PAIRS).compile)).limit


SPECIMENS = {
    "query": (lambda: msoc.parse(PAIRS), ask_query),
    "used query": (lambda: used(PAIRS, lambda q: (q.count(TREE), q.states, q.growth())), ask_query),
    "query with helper nodes": (lambda: used(WIDE, lambda q: q.states), lambda q: ask_query(q, "t(c, t(c, c, c), c)")),
    "unranked query": (lambda: used(UNRANKED, lambda q: q.states), lambda q: ask_query(q, '"b c"(d, "b c"(e))')),
    "derived query": (lambda: (~msoc.parse(PAIRS)).project("y"), ask_query),
    "built query": (lambda: msoc.Query(msoc.parse(PAIRS).alphabet, [x, y], formula(), "built"), ask_query),
    "program": (lambda: msoc.parse(WORD_PROGRAM), lambda p: ask_program(p, "next(next(last))")),
    "used program": (lambda: used(WORD_PROGRAM, lambda p: p.growth()), lambda p: ask_program(p, "next(last)")),
    "tree program": (lambda: used(TREE_PROGRAM, lambda p: p.growth()), lambda p: ask_program(p, TREE)),
    "ws1s program": (lambda: used(NATURALS_PROGRAM, lambda p: p.states), ask_program),
    "ws2s program": (lambda: used("ws2s; var1 x; var2 A; x.1 in A & x^ = root;", lambda p: p.states), ask_program),
    "automaton": (lambda: msoc.parse(AUTOMATON), ask_automaton),
    "used automaton": (lambda: used(BOUNDED, lambda a: (a.count("c"), a.sentence)), ask_automaton),
    "interpretation": (lambda: msoc.parse(SAME), lambda i: (i.name, i.shape, ask_output(i.run("b(c)")))),
    "top-down transducer": (lambda: msoc.parse(TOP_DOWN), ask_transducer),
    "macro transducer": (lambda: used(MACRO, lambda t: t.growth()), ask_transducer),
    "nondeterministic transducer": (lambda: msoc.parse(TIBURON), ask_transducer),
    "term": (lambda: msoc.tree(TREE), lambda t: (list(t.preorder()), t == msoc.tree(TREE))),
    "xml": (lambda: msoc.tree('<a k="v"><b/>text<b><c/></b></a>'), ask_document),
    "json": (lambda: msoc.tree('{"a/b": [1, {"": 2}], "item": null}'), ask_document),
    "syntax tree": (lambda: msoc.tree(ast.parse("x = 1")), ask_document),
    "alphabet": (lambda: msoc.Alphabet({"a": 2, "c": 0}), lambda a: (str(a), a == msoc.Alphabet({"a": 2, "c": 0}))),
    "unranked alphabet": (msoc.Alphabet.unranked, lambda a: (str(a), a == msoc.Alphabet.unranked())),
    "formula": (formula, ask_formula),
    "set term": (lambda: (X | y) - x, lambda term: ask_formula(msoc.forall(X, term(y)))),
    "variable": (lambda: x, lambda term: ask_formula(term < y)),
    "growth of a query": (lambda: msoc.parse(PAIRS).growth(), ask_growth),
    "growth of an empty query": (lambda: (msoc.parse(PAIRS) - msoc.parse(PAIRS)).growth(), ask_growth),
    "growth of an automaton": (lambda: msoc.parse(AUTOMATON).growth(), ask_growth),
    "growth of a language": (lambda: msoc.parse(AUTOMATON).language_growth(), ask_growth),
    "growth of an interpretation": (lambda: msoc.parse(SAME).growth("height", ["b"]), ask_growth),
    "size of a transducer": (lambda: msoc.parse(TOP_DOWN).growth(), ask_growth),
    "height of a transducer": (lambda: msoc.parse(MACRO).growth("height"), ask_growth),
    "check": (lambda: msoc.parse(PAIRS).check(), ask_check),
    "check of a program": (lambda: msoc.parse(NATURALS_PROGRAM).check(), ask_check),
    "comparison": (
        lambda: (~msoc.parse(PAIRS)).implies(msoc.parse(PAIRS)),
        lambda c: (bool(c), ask_example(c.counterexample)),
    ),
    "maximum": (lambda: msoc.parse(BOUNDED).maximum(), lambda m: (m.value, str(m.tree))),
    "small example": (
        lambda: msoc.parse(f"{IN_DOUBT} query q = (exists x. bad(x)) | exists x y z. x < y & y < z;").example(),
        lambda e: (len(e.tree), e.smallest),
    ),
    "loose reparameterization": (
        lambda: msoc.parse(f"{IN_DOUBT} query q(X) = forall x. x in X -> root(x) & bad(x);").reparameterize(),
        lambda r: (r.degree, r.bound, r.exact),
    ),
    "reparameterization": (
        lambda: msoc.parse(f"{RANKED} query q(x, y) = child(x, y);").reparameterize(),
        lambda r: (r.degree, r.bound, r.parameters, r.query.count(TREE)),
    ),
    "shape verdict": (lambda: msoc.parse(BROKEN).check(), lambda v: (ask_check(v), v.reason)),
    "verification": (lambda: msoc.parse(SAME).verify("forall x. c(x)"), lambda v: (ask_check(v), str(v.output))),
    "equivalence": (lambda: msoc.parse(SAME).equivalent(msoc.parse(SAME)), lambda e: (e.equivalent, e.reason)),
    "output": (lambda: msoc.parse(SAME).run("b(b(c))"), ask_output),
    "limits": (lambda: msoc.Limits(states=1, memory=float("inf"), seconds=90.5), ask_limits),
    "input error": (lambda: raised(lambda: msoc.parse(f"{RANKED} query q(x) = d(x);")), ask_input_error),
    "error without a place": (lambda: raised(lambda: msoc.Limits(states=0)), ask_input_error),
    "limit error": (
        lambda: raised(lambda: within(msoc.Limits(states=1), msoc.parse(PAIRS).compile)),
        lambda error: (isinstance(error, msoc.LimitError), error.limit, str(error)),
    ),
    "error with a pattern": (lambda: raised(msoc.parse(PAIRS).maximum), ask_demand_error),
    "error with a flaw": (lambda: raised(lambda: msoc.parse(BROKEN).growth("height")), ask_demand_error),
    "error with a text": (lambda: raised(lambda: msoc.parse(BROKEN).run("b(b(c))")), ask_demand_error),
}

# Release 0.1.0 did not have these.
SPECIMENS |= {
    "query on words": (lambda: msoc.parse(WORDS), lambda query: ask_query(query, "aab")),
    "word": (lambda: msoc.word("abba"), lambda word: (word, str(word))),
    "growth of a program": (lambda: msoc.parse(TREE_PROGRAM).growth(["x"]), ask_growth),
    "growth on words": (lambda: msoc.parse(WORDS).growth(), ask_growth),
    "growth with a given variable": (lambda: msoc.parse(PAIRS).growth(iter("x")), ask_growth),
    "query with tests": (lambda: msoc.parse(TESTED), lambda query: (query.count(DOCUMENT), query.growth().degree)),
    "formula with tests": (
        lambda: msoc.parse(TESTED)(x),
        lambda formula: msoc.Query(msoc.Alphabet.unranked(), [x], formula).count(DOCUMENT),
    ),
    "alphabet with an assumption": (
        lambda: msoc.parse(TESTED).alphabet,
        lambda alphabet: msoc.Query(alphabet, [x], msoc.label("script", x)).growth().zero,
    ),
    "document with values": (lambda: msoc.tree(DOCUMENT), msoc.parse(TESTED).count),
    "growth with documents": (lambda: msoc.parse(TESTED).growth(), ask_growth),
    "example with a document": (
        lambda: msoc.parse(TESTED).example(),
        lambda found: msoc.parse(TESTED).count(found.tree),
    ),
    "XML with all nodes": (
        lambda: read_xml('<a k="v">b</a>', "text", Wanted(text=True, all_nodes=True)),
        lambda tree: (tree.path(2), list(msoc.parse("alphabet xml; query q(x) = leaf(x);").values(tree))),
    ),
    "example with all nodes": (
        lambda: msoc.parse('alphabet xml; assume depth <= 3; query q(x) = value(x) = "a";').example(),
        lambda found: (str(found.tree), found.tree.path(found.values["x"])),
    ),
    "guarded transducer": (lambda: msoc.parse(GUARDED), lambda t: [*t.run("b(a(c, c))"), *t.run("b(c)")]),
    "walker": (
        lambda: msoc.parse(f"{RANKED} walker w to tree c:0 {{ states q; q(_) -> c; }}"),
        lambda walker: (walker.name, walker.growth().degree),
    ),
    "automaton without values": (
        lambda: msoc.parse("q\nq -> c # 0.5"),
        lambda automaton: (automaton.trees_by_size(1), str(raised(automaton.growth))),
    ),
    "growth in height": (
        lambda: msoc.parse(PAIRS).growth_in_height("x"),
        lambda g: (g.rate, str(g.pump(2)), g.given(2)),
    ),
    "base": (
        lambda: msoc.parse(TOP_DOWN).base(),
        lambda base: (base.lower, base.upper, base.polytopes(), str(base.pump(2))),
    ),
    "maxima": (lambda: msoc.parse(WORDS).maxima(3), lambda maxima: (maxima.values, str(maxima))),
    "plain error": (lambda: msoc.MsocError("wrong"), str),
}
