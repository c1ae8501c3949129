"""Nested temporal formulas, compiled in layers, against the direct construction and against their meaning on traces."""

from itertools import count, product
from random import Random

import pytest
from hypothesis import settings

import msoc
from automata.support.options import DEFAULTS, tuned
from automata.support.source import Source
from msoc.compiler.compiler import Compiler
from msoc.compiler.operations import Operations
from msoc.mona.decision import structure_of
from msoc.mona.reader import read_mona
from tests.compiler.test_blow_ups import work_and_verdict
from tests.compiler.test_shortcuts import assert_same
from tests.strategies.tuning import NO_SHORTCUT

IN_LAYERS = DEFAULTS._replace(temporal_depth=1, direct_work=0)
# Each operator in MONA's syntax, where x is now and a and b are its operands at y and z, and its meaning.
OPERATORS = {
    "not": ("~{a_x}", lambda a, b, i: not a[i]),
    "and": ("{a_x} & {b_x}", lambda a, b, i: a[i] and b[i]),
    "iff": ("{a_x} <=> {b_x}", lambda a, b, i: a[i] == b[i]),
    "next": ("ex1 {y}: {y} = {x} + 1 & {a_y}", lambda a, b, i: any(a[i + 1 : i + 2])),
    "always": ("all1 {y}: {x} <= {y} => {a_y}", lambda a, b, i: all(a[i:])),
    "until": (
        "ex1 {y}: {x} <= {y} & {b_y} & all1 {z}: {x} <= {z} & {z} < {y} => {a_z}",
        lambda a, b, i: any(b[j] and all(a[i:j]) for j in range(i, len(a))),
    ),
    "release": (
        "all1 {y}: {x} <= {y} => {b_y} | ex1 {z}: {x} <= {z} & {z} < {y} & {a_z}",
        lambda a, b, i: all(b[j] or any(a[i:j]) for j in range(i, len(a))),
    ),
    "once": ("ex1 {y}: {y} <= {x} & {a_y}", lambda a, b, i: any(a[: i + 1])),
}


def random_formula(random, depth):
    if depth <= 0:
        return random.choice("PQ")
    operator = random.choice([*OPERATORS, "until", "release", "next"])
    operands = [random_formula(random, depth - 1), random_formula(random, depth - random.randint(1, 4))]
    return operator, *(random.sample(operands, 2) if "{b" in OPERATORS[operator][0] else operands)


def text(formula, x, fresh):
    if isinstance(formula, str):
        return f"{x} in {formula}"
    template, names = OPERATORS[formula[0]][0], {"x": x, "y": f"v{next(fresh)}", "z": f"v{next(fresh)}"}
    for (name, operand), at in product(zip("ab", formula[1:], strict=True), "xyz"):
        if f"{{{name}_{at}}}" in template:
            names[f"{name}_{at}"] = f"({text(operand, names[at], fresh)})"
    return template.format(**names)


def values(formula, trace):
    if isinstance(formula, str):
        return [formula in letter for letter in trace]
    a, b = values(formula[1], trace), values(formula[2], trace)
    return [OPERATORS[formula[0]][1](a, b, i) for i in range(len(trace))]


@pytest.fixture
def layered(monkeypatch):
    """The calls that put layers together."""
    calls, substitute = [], Operations.substitute_futures
    monkeypatch.setattr(Operations, "substitute_futures", lambda *given: calls.append(1) or substitute(*given))
    return calls


@pytest.mark.parametrize("mode", ["ws1s", "m2l-str"])
def test_layers_give_the_same_automaton(mode, layered):
    seeds = range(settings().max_examples // 3)
    for seed in seeds:
        formula = text(random_formula(Random(seed), 4), "x", count())
        # The second copy has the same subformulas on other sets, and stands under a set quantifier.
        other = f"ex2 R: R sub Q & ({formula.replace('in Q', 'in R').replace('in P', 'in Q')})"
        program = read_mona(Source(f"{mode}; var2 P, Q; var1 x; ({formula}) <=> {other if seed % 4 == 0 else 'true'};"))
        whole, variables = program.assumption & program.claim, [free.variable for free in program.tracks]
        assert_same(*(Compiler(structure_of(program), o).automaton(whole, variables) for o in (NO_SHORTCUT, IN_LAYERS)))
    assert len(layered) > len(seeds) // 2


def test_layers_count_the_traces_that_satisfy_a_formula(layered):
    traces = list(product(["", "P", "Q", "PQ"], repeat=4))
    for seed in range(settings().max_examples // 5):
        formula = random_formula(Random(f"traces {seed}"), 4)
        program = msoc.parse(f"m2l-str; var2 P, Q; var1 x; {text(formula, 'x', count())};")
        with tuned(IN_LAYERS):
            assert program.count("n(n(n(e)))") == sum(sum(values(formula, trace)) for trace in traces), formula
    assert layered


def test_nested_until_needs_few_more_states_than_its_result():
    """A subset construction for each quantifier would pass the limit."""
    formula, names = "P0", [f"P{index}" for index in range(11)]
    for name in names[1:]:
        formula = ("until", formula, name)
    source = f"m2l-str; var2 {', '.join(names)}; ex1 x: x = 0 & {text(formula, 'x', count())};"
    with msoc.Limits(states=2**11 + 100):
        assert msoc.parse(source).check().verdict == "satisfiable"


@pytest.mark.parametrize(
    "nest",
    [
        lambda inner, p: ("until", p, inner),
        lambda inner, p: ("release", p, inner),
        lambda inner, p: ("until", ("iff", p, p), ("and", p, ("next", inner, p))),
        lambda inner, p: ("always", ("until", p, inner), p),
    ],
    ids=["until", "release", "sequence", "always until"],
)
def test_layers_cost_little_where_subformulas_imply_each_other(nest):
    """Nested on the right, these have few states, but exponentially many Boolean functions of their layers."""
    formula, names = "P0", [f"P{index}" for index in range(24)]
    for name in names[1:]:
        formula = nest(formula, name)
    source = f"m2l-str; var2 {', '.join(names)}; ex1 x: x = 0 & {text(formula, 'x', count())};"
    usual, direct = (work_and_verdict(source, each) for each in (DEFAULTS, DEFAULTS._replace(temporal_depth=1000)))
    assert usual[1] == direct[1]
    assert usual[0] < 8 * direct[0] + 1_000_000
