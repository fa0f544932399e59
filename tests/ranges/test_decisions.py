"""A decision's gain has its range, which is that of the same two cases compared."""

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
