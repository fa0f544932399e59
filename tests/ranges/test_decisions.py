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
    profits = report.dollar_ranges.query("figure == 'profit_usd'").set_index("scenario")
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


def _row(report, scenario, figure, subject, season=""):
    rows = report.dollar_ranges.fillna({"season": "", "subject": ""})
    return rows.set_index(["scenario", "figure", "subject", "season"]).loc[scenario, figure, subject, season]


def _dollar_ends(row):
    return row[["usd", "low_usd", "high_usd", "flat_usd", "steep_usd"]].to_numpy(dtype=float)


def test_a_units_break_even_has_the_range_of_the_bill_that_it_saves(case):
    report = pra.retire(case, "Mine")
    bill = _row(pra.compare(case, case.what_if(RETIRE)), "B", "bill_usd", "Mine")
    break_even = _row(report, "best", "break_even_usd_mw_year", "Coal")
    assert _dollar_ends(break_even)[:3] == approx(bill[CHANGES].to_numpy(dtype=float) / 200, abs=0.02)
    assert break_even["usd"] == report.units["break_even_usd_mw_year"][0]
    assert _dollar_ends(_row(report, "best", "earns_usd_mw_year", "Coal")) == approx(20 * 92)
    assert "The decision on Coal could go the other way" in report.summary


def test_a_contract_has_the_range_of_its_zones_price(tmp_path):
    tables = {
        "unit_costs": "resource,going_forward_usd_mw_year\nCoal,30000",
        "contracts": "seller,buyer,zone,mw,price_usd_mw_day\nOthers in Z1,Mine,Z1,10,15",
    }
    case = pra.build(write_posting(tmp_path / "posting", **ONE_ZONE, **tables))
    growth = table(HEAD + "more,load,,scale,1.02,,,")
    ends = pra.clear(case.what_if(growth)).price_ranges[ENDS].to_numpy(dtype=float)[0]
    assert ends[1] < ends[2]
    for report in (pra.retire(case, "Mine", scenarios=growth), pra.elect(case, "Mine", growth, adder_pct=2)):
        assert _dollar_ends(_row(report, "as the case stands", "break_even_usd_mw_day", "Z1")) == approx(ends, abs=0.02)
        gain_usd = _dollar_ends(_row(report, "as the case stands", "gain_usd", "Mine"))
        assert gain_usd == approx((ends - 15) * 10 * 92, abs=10)
        (sentence,) = (line for line in report.summary.splitlines() if "breaks even with" in line)
        assert sentence.count("(likely") == 2
        assert "no guarantee" in report.summary


def test_a_grids_percentiles_have_the_ranges_of_the_what_ifs_at_those_ranks(case):
    """The price rises with load on every stack, so of 21 loads the 2nd, the 11th and the 20th give them."""
    report = pra.sweep(case, table(HEAD + "grid,load,,add,10 to 210 by 10,,,"))
    each = report.price_ranges.query("scenario.str.startswith('grid ')", engine="python")[ENDS].to_numpy(dtype=float)
    for figure, rank in (("p5_acp", 1), ("p50_acp", 10), ("p95_acp", 19)):
        assert _dollar_ends(_row(report, "grid", figure, "", "summer")) == approx(each[rank], abs=0.02)


def test_a_large_grid_is_sampled_from_end_to_end(case, monkeypatch):
    grid = table(HEAD + "grid,load,,add,3 to 180 by 3,,,")
    whole = pra.sweep(case, grid, parties="Mine")
    for module in ("planning.routes", "planning.scenarios.sweep_tables", "report.planning.sweep"):
        monkeypatch.setattr(f"pra.{module}.MOST_COMPARED", 2)
    sampled = pra.sweep(case, grid, parties="Mine")
    for name in [("mean_acp", "", "summer"), ("p95_acp", "", "summer"), ("p95_net_usd", "Mine")]:
        expected = _dollar_ends(_row(whole, "grid", *name))[:3]
        assert _dollar_ends(_row(sampled, "grid", *name))[:3] == approx(expected, rel=0.1)
    assert "no likely range" not in sampled.summary and "Its 5th percentile is" in sampled.summary
    assert "Only the first 2 what-ifs have a likely range" in sampled.summary
