"""A decision's gain has its range, which is that of the same two cases compared."""

import math

import numpy as np
import pytest
from pytest import approx

import pra
from tests.ranges.test_ranges import ENDS, HEAD, ONE_ZONE, RETIRE
from tests.support.markets import table
from tests.support.postings import write_posting

CHANGES = ["change_usd", "low_change_usd", "high_change_usd"]


@pytest.fixture
def case(tmp_path):
    costs = "resource,going_forward_usd_mw_year\nCoal,30000"
    return pra.build(write_posting(tmp_path / "posting", **ONE_ZONE, unit_costs=costs))


def test_the_gain_from_a_retirement_is_its_saving_less_the_rise_in_the_bill(case):
    report = pra.retire(case, "Mine")
    compared = pra.compare(case, case.what_if(RETIRE))
    bill = compared.dollar_ranges.query("scenario == 'B' and figure == 'bill_usd' and subject == 'Mine'").iloc[0]
    gain = report.dollar_ranges.query("scenario == 'best'").iloc[0]
    expected = 200 * 30_000 - bill[["change_usd", "high_change_usd", "low_change_usd"]].to_numpy(dtype=float)
    assert gain[CHANGES].tolist() == approx(expected.tolist(), abs=1)
    assert gain["change_usd"] == report.choices.set_index("choice")["gain_usd"]["best"]
    prices = (one.price_ranges.query("scenario in ('B', 'best')")[ENDS].to_numpy() for one in (report, compared))
    assert next(prices) == approx(next(prices), abs=0.011)
    assert "(likely" in report.summary and "does worse than changing nothing" in report.summary


def test_each_election_has_its_range_about_its_mean_over_scenarios(case):
    report = pra.elect(case, "Mine", table(HEAD + "drawn,load,,scale,1.02,,0.002,12"), adder_pct=2)
    costs = report.dollar_ranges.query("figure == 'mean_cost_usd'")
    assert costs["usd"].tolist() == report.elections["mean_cost_usd"].tolist()
    auction = costs.iloc[0]
    assert auction["low_usd"] < 0.7 * auction["usd"] < 1.4 * auction["usd"] < auction["high_usd"]
    assert "(likely" in report.summary


def test_a_strategy_is_tried_on_every_stack(case):
    report = pra.strategy(case, "Mine")
    profits = report.dollar_ranges.set_index("scenario")
    assert profits["usd"].to_dict() == report.strategies.set_index("strategy")["profit_usd"].to_dict()
    assert not profits.loc["as offered", CHANGES].any()
    assert report.price_ranges.query("scenario == 'as offered'")[ENDS].to_numpy().tolist() == [[20] * 5]


def test_a_later_year_is_free_of_the_posted_point_also_as_a_case_of_its_own(case):
    """At 5% uncleared the line gives $28.44, and its error there is hypot(0.865, 0.95 x 0.0859) in logs."""
    changes = table("planning_year,table,column,operation,value\n2025/26,load,,scale,1.00001")
    report = pra.outlook(case, changes, parties="Mine")
    first, later = report.price_ranges[ENDS].to_numpy()
    spread = 1.2816 * math.hypot(0.86511, 0.9508 * 0.085882)
    assert first.tolist() == [20] * 5
    assert later[1:3] == approx([28.44 * math.exp(-spread), 28.44 * math.exp(spread)], rel=0.12)
    assert np.isnan(later[3:]).all()
    alone = pra.clear(case.what_if(changes, years=2)).price_ranges[ENDS].to_numpy()[0]
    assert alone == approx(later, abs=0.011, nan_ok=True)
    assert report.summary.count("(likely") == 2


def test_a_break_even_says_that_it_has_no_range(case):
    for report in (pra.retire(case, "Mine"), pra.elect(case, "Mine", adder_pct=2)):
        break_evens = [line for line in report.summary.splitlines() if "breaks even with" in line]
        assert break_evens and all("has no range" in line for line in break_evens)
        assert "no guarantee" in report.summary


def test_a_large_sweep_says_which_figures_have_no_range(case, monkeypatch):
    for module in ("planning.routes", "planning.scenarios.sweep_tables", "report.planning.sweep"):
        monkeypatch.setattr(f"pra.{module}.MOST_COMPARED", 2)
    grid = pra.sweep(case, table(HEAD + "grid,load,,add,1 to 4 by 1,,,")).summary
    assert "The means, percentiles and chances rest on one stack" in grid
    assert "Only the first 2 what-ifs have a likely range" in grid
    drawn = pra.sweep(case, table(HEAD + "drawn,load,,scale,1.02,,0.002,2")).summary
    assert "The percentiles and chances rest on one stack" in drawn and "Only the first" not in drawn
