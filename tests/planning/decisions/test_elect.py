"""pra elect."""

import openpyxl
import pytest
from pytest import approx

import pra
from tests.support.markets import CASES, small_case, table, values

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
    charts = sum(len(sheet._charts) for sheet in openpyxl.load_workbook("r.xlsx"))
    assert charts == {"strategy": 3, "elect": 2}[arguments[0]]
    assert "Did you mean" in run(*arguments[:2], arguments[2] + "x", CASES / "opt_out").err


def costs(case, **options):
    return values(pra.elect(case, "Us", adder_pct=5, **options).elections, "election", "mean_cost_usd")


def test_units_under_another_name_are_pointed_out_and_counted_on_request():
    case = electing(60).replace(offers=table(OFFERS + "Ours,A,60,0,Us Generation,self_schedule\nG,A,200,50"))
    assert "It may be 'Us Generation'" in "".join(pra.elect(case, "Us", adder_pct=5).warnings)
    assert costs(case, owners=["Us Generation"]) == costs(electing(60))
    with pytest.raises(pra.InputError, match="Did you mean 'Us Generation'"):
        costs(case, owners="Us Generaton")


def test_a_frap_takes_priced_mw_too():
    """Its unit costs $80, so it does not clear at $50. In a FRAP, 40 MW of it run, and 4 MW are still bought."""
    cost = costs(electing(60).replace(offers=table(OFFERS + "Ours,A,60,80,Us\nG,A,200,50")))
    assert (cost["auction"], cost["frap"]) == (44 * 5000, 40 * 8000 + 4 * 5000)


def test_a_frap_keeps_to_the_limits_in_force():
    """Half of a FRAP must be local, so 10 local MW allow 10 from elsewhere."""
    case = small_case(
        {"rules": "in_force", "planning_year": "2025/26"},
        zones="zone,subregion,lcr,cone\nA,North,50,36500\nB,North,,36500",
        lses="lse,zone,peak\nUs,A,40\nThem,A,60\nThem,B,10",
        offers=OFFERS + "Near,A,10,0,Us\nFar,B,50,0,Us\nG,A,200,50",
    )
    plans = pra.elect(case, "Us", adder_pct=5).plan_mw.query("election == 'frap'")
    assert values(plans, "resource", "mw") == {"Near": 10, "Far": 10}


def test_bought_mw_fill_a_plan_and_sold_mw_cannot():
    """The opt-out needs 42 MW. It owns 30, and buys 12 at $60."""
    bought = costs(electing(30).replace(contracts=table("seller,buyer,zone,mw,price\nG,Us,A,12,60")))
    assert (bought["auction"], bought["opt_out"]) == (2 * 5000 + 12 * 6000, 12 * 6000)
    sold = costs(electing(60).replace(contracts=table("seller,buyer,zone,mw,price\nUs,Them,A,20,60")))
    assert sold["opt_out"] == approx(2 * 274.8 * 100 - 20 * 6000)


def test_an_afrap_costs_what_its_own_case_does():
    case = electing(60)
    report = pra.elect(case, "Us", adder_pct=5, afrap_margin_pct=8, afrap_withhold_pct=5)
    elected = case.replace(
        lses=table("lse,zone,peak,election,afrap_margin_pct,afrap_withhold_pct\nUs,A,40,afrap,8,5\nThem,A,60"),
        offers=table(
            "resource,zone,mw,price,participant,kind,lse\nOurs,A,45.2,0,Us,opt_out,Us\nOurs,A,14.8,0,Us\nG,A,200,50"
        ),
    )
    assert report.afrap["year_1_usd"][0] == values(pra.clear(elected).party_totals, "party", "net_usd")["Us"]
    assert ("MISO dropped" in report.summary, len(report.elections)) == (True, 4)


@pytest.mark.parametrize(
    ("election", "adder_pct", "warning"),
    [
        ("auction,,,", 5, "three years in the auction as well as out"),
        ("auction,,,", 15, None),
        ("opt_out,5,2024/25,", 15, "locked into its opt-out, at its present adder, through 2026/27"),
        ("opt_out,5,2025/26,", 15, None),
        ("opt_out,5,,", 15, "does not say since when"),
        ("opt_out,5,,", 5, None),
        ("opt_out,5,,yes", 5, "has refused its opt-out"),
    ],
)
def test_a_choice_that_may_not_be_open_gets_a_warning(election, adder_pct, warning):
    """The opt-out is the cheapest choice at any adder below 10."""
    head = "lse,zone,peak,election,adder_pct,lock_in_first_year,regulator_refused"
    lses = table(f"{head}\nUs,A,40,{election}\nThem,A,60,auction,,,")
    case = electing(60).replace(lses=lses, settings={"planning_year": "2025/26", "rules": "papers"})
    added = [text for text in pra.elect(case, "Us", adder_pct=adder_pct).warnings if text not in case.warnings]
    assert [warning in text for text in added] == ([True] if warning else [])
