"""The count of strategies, and the options as users set them."""

import re
from pathlib import Path

import pytest

from automata.support.attempts import attempt
from automata.support.budget import step
from automata.support.options import DEFAULTS, SWITCHES, Options
from automata.support.racing import Pace, first_of
from automata.support.strategies import keeping_ledger

GUARDED = "var2 U, V; ex1 x: (all1 p, q: p in U & q in U & p < q => p + 24 < q) & x in U & x + 24 in V;"


def spend(budget, work, result):
    for _ in range(work):
        budget.tick(1)
    return result


def records(ledger):
    return {name: (each.runs, each.wins, each.abandoned) for name, each in ledger.records.items()}


def test_abandoned_work_counts_once():
    with keeping_ledger() as ledger, step("testing") as budget:

        def outer():
            attempt(budget, 29, lambda: spend(budget, 1000, 1), "inner")
            attempt(budget, 50, lambda: spend(budget, 10, 1), "inner")
            return spend(budget, 1000, 1)

        attempt(budget, 99, outer, "outer")
    assert records(ledger) == {"inner": (2, 1, 30), "outer": (1, 0, 70)}
    assert ledger.abandoned == ledger.work == 100


@pytest.mark.parametrize(("favourite", "rival"), [(50, 10**6), (5000, 10**6), (10**6, 5), (10**6, 700)])
def test_in_a_race_all_but_the_winning_run_is_abandoned(favourite, rival):
    with keeping_ledger() as ledger, step("testing") as budget:
        ways = (lambda: spend(budget, favourite, "favourite")), (lambda: spend(budget, rival, "rival"))
        winner = first_of(budget, Pace(100, 100, 400, 2), *ways, ("favourite", "rival"))
    assert [name for name, each in ledger.records.items() if each.wins] == [winner]
    assert ledger.work - ledger.abandoned == min(favourite, rival)


def test_stats_say_what_won_and_an_option_changes_it(command, tmp_path):
    (path := tmp_path / "guarded.mona").write_text(GUARDED)

    def winners(*settings):
        status, _, err = command("check", path, "--stats", *(f"--option={each}" for each in settings))
        assert status == 0
        assert re.search(r"\d+%  of all work, which was [\d,]+ ticks\n$", err)
        return {name for wins, name in re.findall(r"^ +\d+ +(\d+) +\d+%  (\S+)$", err, re.MULTILINE) if int(wins)}

    assert {"within-care", "as-written"} & winners() == {"within-care"}
    assert {"within-care", "as-written"} & winners("within-care=off") == {"as-written"}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("layers=3", "expected STRATEGY=off or OPTION=NUMBER"),
        ("temporal_depth=off", "the strategies are miniscoping"),
        ("temporal_depth=-1", "not 'temporal_depth=-1'"),
        ("temporal_depth=" + "9" * 5000, "expected"),
        ("new_singletons=0", "must be from 1 to 100"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_setting_is_refused(command, setting, cause):
    status, _, err = command("check", "-e", "q = true", "--option", setting)
    assert status == 2
    assert cause in err


@pytest.mark.parametrize("name", Options._fields)
def test_no_value_of_an_option_changes_an_answer(command, name):
    query = "q(x, y) = x < y & a(x) & forall z. child(y, z) -> exists w. next(z, w) | b(z)"
    usual = command("growth", "-e", query, "--json").out[:12]
    for value in (0, 1, 100, 10**6, 10**12):
        status, out, err = command("growth", "-e", query, "--json", "--option", f"{name}={value}")
        assert out[:12] == usual if status == 0 else "must be from" in err


def test_the_manual_names_every_option_and_strategy():
    page = (Path(__file__).parents[2] / "docs" / "tuning.md").read_text()
    assert [name for name in (*DEFAULTS._fields, *SWITCHES) if f"`{name}`" not in page] == []
