"""Formulas that are easy one way and exponential another. A limit on states stands in for the clock."""

import pytest

import msoc
from automata.support.attempts import attempt
from automata.support.budget import step
from automata.support.options import DEFAULTS, tuned
from automata.support.racing import Pace, first_of
from automata.support.strategies import keeping_ledger
from benchmarks import mona_guarded_families as guarded
from benchmarks import mona_hard_families as hard
from tests.strategies.tuning import NO_SHORTCUT

SPARSE = "(all1 p, q: p in U & q in U & p < q => p + 24 < q)"


def work_and_verdict(source, options):
    program = msoc.parse(source)
    with tuned(options), msoc.Limits(), step("testing") as budget:
        verdict = program.check().verdict
        return budget.ticks, verdict


@pytest.mark.parametrize(
    "formula",
    [
        f"ex1 x: {SPARSE} & x in U & x + 24 in V",
        f"(ex1 x: x in U & x + 24 in V) & {SPARSE}",
        f"all1 x: {SPARSE} & x in U => x + 24 in V",
        "ex1 x: x in U & x + 24 in V | x in U & x + 24 notin V",
    ],
)
def test_a_guard_keeps_its_projection_small(formula):
    work, verdict = work_and_verdict(f"ws1s; var2 U, V; {formula};", DEFAULTS)
    assert verdict == "satisfiable"
    assert work < 2**24


def test_miniscoping_is_undone_under_each_care_set():
    guard = "(all1 p, q: p in U & q in U & p < q => p + 700 < q)"
    shared = f"pred P() = ex1 x: {guard} & x in U & x + 24 in V & (ex1 y: y in W & y + 10 in V);"
    program = msoc.parse(f"var2 U, V, W; {shared} (W sub {{0}} & P()) | (W sub {{1}} & P());")
    with msoc.Limits(states=300_000):
        assert program.states > 700


def test_waiting_takes_no_exponential_time():
    """Each level has the costly conjunct, and a longer one that is no help to it."""
    lines = ["var2 U, V; pred costly0 = ex1 x: x in U & x + 24 in V; pred long0 = ex1 x: x in U & x > 30;"]
    for n in range(12):
        lines.append(
            f"pred long{n + 1} = ex1 x: x in U & (long{n} | x in V) & (~long{n} | 2 in V) & (long{n} | 3 in V);"
        )
        lines.append(f"pred costly{n + 1} = ~(costly{n} & long{n + 1});")
    program = msoc.parse(" ".join(lines) + " costly12;")
    with keeping_ledger() as ledger, msoc.Limits(states=5000), pytest.raises(msoc.LimitError):
        program.check()
    assert 10 <= ledger.records["waiting"].runs <= 12**2


def test_miniscoping_costs_little_more_than_leaving_quantifiers():
    for name, source in guarded.programs(seed=0, count=40):
        pushed, left = (work_and_verdict(source, DEFAULTS._replace(miniscoping=each)) for each in (True, False))
        assert pushed[1] == left[1], name
        assert pushed[0] < 4 * left[0] + 5_000_000, name


def test_equivalent_subsets_are_not_built():
    """A pending edge to two registers accepts what two edges to one register each do, which no preorder shows."""
    with msoc.Limits(states=2000):
        assert msoc.parse(hard.treewidth(4) + hard.INDEPENDENT_SETS).states == 32


@pytest.mark.parametrize("graphs", [hard.treewidth(1), hard.clique_width(2)], ids=["tree", "clique"])
@pytest.mark.parametrize("question", [hard.TWO_COLOURS, hard.INDEPENDENT_SETS], ids=["colours", "sets"])
def test_graph_properties_agree_with_the_plain_construction(graphs, question):
    usual, plain = msoc.parse(graphs + question), msoc.parse(graphs + question)
    with tuned(NO_SHORTCUT):
        expected = plain.states
    assert usual.states == expected


def test_work_is_the_same_on_every_run():
    source = f"ws1s; var2 U, V; ex1 x: {SPARSE} & x in U & x + 24 in V;"
    assert len({work_and_verdict(source, DEFAULTS) for _ in range(3)}) == 1


def spend(budget, work, result):
    for _ in range(work // 10):
        budget.tick(10)
    return result


def test_attempts_nest():
    with step("testing") as budget:

        def within(outer, inner):
            return attempt(budget, outer, lambda: [attempt(budget, inner, lambda: spend(budget, 500, 1), "")], "")

        assert within(1000, 100) == [None]
        assert within(100, 1000) is None
        assert spend(budget, 5000, 3) == 3


@pytest.mark.parametrize(("favourite", "rival", "most"), [(10**5, 10**9, 13 * 10**4), (10**9, 5000, 20 * 5000)])
def test_a_race_costs_a_constant_times_its_winner(favourite, rival, most):
    with step("testing") as budget:
        start = budget.ticks
        won = first_of(
            budget,
            Pace(100, 100, 800, 2),
            lambda: spend(budget, favourite, favourite),
            lambda: spend(budget, rival, rival),
            ("", ""),
        )
        assert won == min(favourite, rival)
        assert budget.ticks - start < most
