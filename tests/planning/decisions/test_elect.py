"""pra elect."""

import openpyxl
import pytest
from pytest import approx

import pra
from tests.support.markets import CASES, small_case, values

OFFERS = "resource,zone,mw,price,participant,kind\n"


def electing(own_mw):
    """The auction buys 110 MW at $50 for 100 MW of peak, so its margin is 10 points."""
    return small_case(
        zones="zone,subregion,cone\nA,North,36500",
        lses="lse,zone,peak\nUs,A,40\nThem,A,60",
        demand_curves="curve,mw,price\nNorth,110,300",
        offers=OFFERS + f"Ours,A,{own_mw},0,Us,self_schedule\nG,A,200,50",
    )


def test_an_opt_out_breaks_even_at_the_auctions_margin():
    report = pra.elect(electing(60), "Us", adder_pct=5, growth_pct=0)
    cost = values(report.elections, "election", "mean_cost_usd")
    assert (cost["auction"], cost["frap"], cost["opt_out"]) == ((44 - 60) * 5000, (44 - 60) * 5000, (42 - 60) * 5000)
    assert cost["deficiency_charge"] == approx(40 * 274.8 * 100 - 60 * 5000)
    assert report.break_even["adder_pct"][0] == approx(10, abs=0.001)
    assert values(report.lock_in, "election", "total_usd")["opt_out"] == 3 * cost["opt_out"]


def test_a_break_even_on_one_of_the_adders_tried_is_found():
    """The margin is 12 points, where the saving is zero but for the last digit."""
    case = small_case(
        zones="zone,subregion,cone\nA,North,36500",
        lses="lse,zone,peak\nUs,A,41.3\nThem,A,58.7",
        demand_curves="curve,mw,price\nNorth,112,300",
        offers=OFFERS + "Ours,A,60.1,0,Us\nG,A,200,71.7",
    )
    report = pra.elect(case, "Us", adder_pct=12)
    assert report.break_even["adder_pct"][0] == approx(12, abs=0.001)
    assert "costs the same as" in report.summary


def test_load_growth_can_leave_an_opt_out_short_in_its_last_year():
    row = pra.elect(electing(47), "Us", adder_pct=5, growth_pct=10).lock_in.set_index("election").loc["opt_out"]
    assert row.tolist()[:3] == approx([-5 * 5000, -0.8 * 5000, 3.82 * 274.8 * 100], abs=0.01)


@pytest.mark.parametrize("arguments", [["strategy", "--participant", "Merchant 2"], ["elect", "--lse", "Utility 2"]])
def test_commands(run, arguments):
    ran = run(*arguments, CASES / "opt_out", "--out", "r.xlsx")
    assert (ran.status, arguments[-1] in ran.out, "Search: " in ran.err) == (0, True, True)
    assert len(openpyxl.load_workbook("r.xlsx")["charts"]._charts) == 2
    assert "Did you mean" in run(*arguments[:2], arguments[2] + "x", CASES / "opt_out").err
