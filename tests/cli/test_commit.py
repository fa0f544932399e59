"""pra commit, as users run it."""

import json
import signal

import openpyxl
import pandas as pd
import pytest

import pra
from pra.lp import mip
from tests.energy.commitment.test_exhaustive import random_case
from tests.support.markets import CASES

EXAMPLE = CASES / "small_commitment"


def test_the_default_workbook_is_named_after_the_market_and_the_objective(run, tmp_path):
    assert run("commit", EXAMPLE, "--gap", "5").status == 0
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["small_commitment_day_ahead.xlsx"]


def test_the_workbook_charts_the_schedule_and_can_be_committed_again(run):
    assert run("commit", str(EXAMPLE), "--gap", "1", "--out", "day.xlsx").status == 0
    book, stored = openpyxl.load_workbook("day.xlsx"), pd.read_excel("day.xlsx", "schedule", engine="openpyxl")
    assert book.sheetnames[:3] == ["summary", "charts", "on_line"]
    assert {"LMP", "ELMP", "Coal 1"} <= {cell.value for cell in book["chart_data"]["B"]}
    again = json.loads(run("commit", "day.xlsx", "--gap", "1", "--json").out)
    assert [row["mw"] for row in again["schedule"]] == stored["mw"].tolist()


def test_at_the_time_limit_it_gives_its_best_schedule_with_a_warning(run):
    ran = run("commit", str(EXAMPLE), "--json", "--gap", "0", "--time-limit", "0.001")
    totals = json.loads(ran.out)["totals"][0]
    assert (ran.status, "time limit" in ran.err) == (0, True)
    assert totals["bound_usd"] < totals["objective_usd"]


def test_ctrl_c_gives_the_best_schedule_so_far(monkeypatch):
    def interrupted(search):
        signal.raise_signal(signal.SIGINT)
        return dive(search)

    dive, usual = mip.Search.dive, signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(mip.Search, "dive", interrupted)
    result = pra.commit(EXAMPLE, gap=0)
    assert (result.searches["ended"].item(), len(result.schedule)) == ("interrupted", 24 * 11)
    assert any("Ctrl-C ended the search" in warning for warning in result.warnings)
    assert signal.getsignal(signal.SIGINT) is usual


def test_ctrl_c_keeps_the_days_that_are_done():
    def stop(stage, done, total):
        if done:
            signal.raise_signal(signal.SIGINT)

    market = pra.read_market(EXAMPLE).replace(settings={"interval_minutes": 360, "look_ahead_h": 0})
    result = pra.commit(market, day_by_day=True, progress=stop)
    assert len(result.intervals) == 4
    assert any("after 4 of 24 intervals" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:-5], "not sound JSON"),
        (lambda text: "[]", "not a JSON object"),
        (lambda text: text.replace('"H":', '"G":'), "'G' is given twice"),
        (lambda text: text.replace('"time_periods": 5', '"time_periods": 6'), "demand has 5 values"),
        (lambda text: text.replace('"ramp_up_limit"', '"ramp"'), "generator 'G': there is no ramp_up_limit"),
        (lambda text: text.replace('"time_up_minimum": ', '"time_up_minimum": -'), "generator 'G'"),
    ],
)
def test_a_broken_pglib_file_is_refused_by_name(spoil, words, run, tmp_path):
    (tmp_path / "case.json").write_text(spoil(json.dumps(random_case(0))))
    ran = run("commit", "case.json", "--json")
    assert (ran.status, "case.json" in ran.err, words in ran.err) == (2, True, True), ran.err


@pytest.mark.parametrize("option", [("--gap", "-1"), ("--gap", "nan"), ("--time-limit", "0")])
def test_a_senseless_option_is_refused(option, run):
    assert run("commit", str(EXAMPLE), *option).status == 2
