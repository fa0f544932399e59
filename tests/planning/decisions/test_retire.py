"""pra retire. Each expected profit is worked by hand, or comes from clearing that plan's own case."""

import itertools
import random

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.planning.decisions import plan_search
from tests.support.markets import CASES, random_case, small_case, table, values

OFFERS = "resource,zone,mw,price,participant\n"


def on_a_line(**tables):
    """The price is $400 less $2 a MW, for 100 days. With all 150 MW it is $100, so a MW earns $10,000."""
    tables = {
        "demand_curves": "curve,mw,price\nNorth,0,400\nNorth,200,0",
        "offers": OFFERS + "Big,A,60,0,Us\nSmall,A,10,0,Us\nRival,A,80,0,Them",
        "unit_costs": "resource,going_forward_usd_kw_year\nBig,2\nSmall,8",
    } | tables
    return small_case({"curve_shape": "linear"}, **tables)


def test_a_retirement_that_pays_only_by_raising_prices_is_flagged():
    report = pra.retire(on_a_line(), "Us")
    assert values(report.plans, "plan", "profit_usd") == {
        "retire Small": 60 * 12_000 - 120_000,
        "keep all": 70 * 10_000 - 200_000,
        "retire Big": 10 * 22_000 - 80_000,
        "retire Big, Small": 0,
    }
    assert report.units.to_numpy().tolist() == [
        ["Big", "keep", 60, 2000, approx(2000 + 460_000 / 60, abs=0.005), 12_000, 0, "no"],
        ["Small", "retire", 10, 8000, -2000, 10_000, -120_000, "yes"],
    ]
    assert values(report.choices, "choice", "plan")["best unflagged"] == "keep all"
    assert "Retiring Small pays only by raising prices" in report.summary
    assert report.prices["acp"].tolist() == [100, 120, 100]


def test_a_unit_that_loses_money_is_retired_with_no_flag():
    report = pra.retire(on_a_line(unit_costs="resource,going forward cost ($/kW-year)\nSmall,11"), "Us")
    assert report.units[["decision", "flagged"]].to_numpy().tolist() == [["retire", "no"]]
    assert ("withholding" in report.summary, "no cost is counted for them: Big." in report.summary) == (False, True)


def test_it_says_how_much_of_the_gain_comes_from_prices():
    """Small loses $10,000 by itself. Without it, Big's 60 MW earn $20 more for 100 days."""
    report = pra.retire(on_a_line(unit_costs="resource,going_forward_usd_kw_year\nSmall,11"), "Us")
    assert "That gains $130,000 over summer." in report.summary
    assert "from $100.00 to $120.00 per MW-day in A." in report.summary
    assert "The change in prices brings it $120,000" in report.summary
    assert "a market monitor may still question" in report.summary
    assert "No LSE is named 'Us', so no load is counted." in report.summary
    assert "shortage" not in report.summary


def test_a_plan_that_leaves_its_zone_short_says_so():
    """City needs 700 MW, and has 600 without its peaker. Its CONE of $110,000 is then spread over 92 days."""
    costs = table("resource,going_forward_usd_kw_year\nCity peaker,20")
    report = pra.retire(pra.read_case(CASES / "market_power").replace(unit_costs=costs), "Harbor Power")
    assert "The plan brings a shortage price in City, in summer." in report.summary
    assert "92 days in City breaks even with the auction at $1,195.65 per MW-day, or $110.00 per kW." in report.summary
    assert [warning for warning in report.warnings if "The case has only 92 days" in warning]


def test_its_own_load_keeps_a_unit_that_loses_money_by_itself():
    """It buys the whole market: 150 MW at $100 with Small, and 140 MW at $120 without."""
    case = on_a_line(lses="lse,zone,peak\nUs,A,100", unit_costs="resource,going_forward_usd_mw_year\nSmall,11000")
    assert values(pra.retire(case, "Us").plans, "plan", "profit_usd") == {
        "keep all": -80 * 10_000 - 110_000,
        "retire Small": -80 * 12_000,
    }


def test_selling_forward_takes_away_the_gain_from_withholding():
    report = pra.retire(on_a_line(contracts="seller,buyer,zone,mw,price\nUs,A,A,60,90"), "Us")
    profit = values(report.plans, "plan", "profit_usd")
    assert (profit["keep all"], profit["retire Small"]) == (500_000 - 60_000, 600_000 - 180_000)
    assert report.contract_values[["break_even_usd_mw_day", "gain_usd"]].to_numpy().tolist() == [[100, -60_000]]
    assert report.position.to_numpy().tolist() == [["summer", 70, 0, -60, 10]]


@pytest.mark.parametrize(("cost", "decision"), [(5.9, "build"), (6.1, "do not build")])
def test_a_candidate_is_built_below_its_break_even_cost(cost, decision):
    """20 MW more take the price to $60."""
    case = on_a_line(
        candidate_units="resource,participant,zone,mw\nNew,Entrant,A,20",
        unit_costs=f"resource,going_forward_usd_kw_year\nNew,{cost}",
    )
    assert pra.retire(case, "Entrant").units[["decision", "break_even_usd_mw_year"]].to_numpy().tolist() == [
        [decision, 6000]
    ]
    assert pra.clear(case).zones["acp"].tolist() == [100]


def test_weights_move_the_mean_and_the_tail():
    """With 30 MW more from the rival, the prices are $40 and $60."""
    scenarios = table(
        "scenario,table,column,operation,value,resource,weight\n"
        "same,offers,mw,add,0,Rival,0.95\nglut,offers,mw,add,30,Rival,0.05"
    )
    row = pra.retire(on_a_line(), "Us", scenarios).plans.set_index("plan").loc["retire Small"]
    assert row[["profit_usd", "worst_tail_profit_usd"]].tolist() == [0.95 * 600_000 + 0.05 * 240_000, 420_000]


def test_a_unit_that_a_scenario_removes_costs_nothing_there():
    report = pra.retire(
        on_a_line(), "Us", table("scenario,table,column,operation,value,resource\ns,offers,,remove,,Big")
    )
    assert values(report.choices, "choice", "profit_usd")["best"] == 140_000
    assert values(report.units, "resource", "decision") == {"Big": "retire", "Small": "keep"}


def with_costs(case, participant, seed, most):
    rng, own = random.Random(seed), case.offers.query("participant == @participant")
    names = own["resource"].unique()[:most]
    costs = pd.DataFrame({"resource": names, "going_forward_usd_mw_year": [rng.randint(1, 30) * 1000 for _ in names]})
    return case.replace(unit_costs=costs)


@pytest.mark.parametrize("seed", [1, 2, 5, 8])
def test_each_plan_earns_what_its_own_case_does(seed):
    case = random_case(seed, parties=True)
    case = with_costs(case, "LSE 0", seed, 2)
    offers, cost = case.offers, values(case.unit_costs, "resource", "going_forward_usd_mw_year")
    own = offers.query("participant == 'LSE 0'")
    mw = own.fillna({"season": ""}).groupby(["resource", "season"])["mw"].sum().groupby("resource").max()
    profit = values(pra.retire(case, "LSE 0").plans, "plan", "profit_usd")
    for size in range(len(cost) + 1):
        for gone in itertools.combinations(cost, size):
            result = pra.clear(case.replace(offers=offers[~offers["resource"].isin(gone)], unit_costs=None))
            paid = result.settlement.query("party == 'LSE 0'")["amount_usd"].sum()
            expected = -paid - sum(cost[name] * mw[name] for name in cost if name not in gone)
            assert profit["retire " + ", ".join(gone) if gone else "keep all"] == approx(expected, abs=0.1)


def test_a_search_says_that_it_is_not_exact_and_finds_the_best_plan_here(monkeypatch):
    rng = random.Random(0)
    units = "".join(f"U{i},A,{rng.uniform(3, 15):.1f},0,Us\n" for i in range(9))
    case = with_costs(on_a_line(offers=OFFERS + units + "Rival,A,80,0,Them", unit_costs=""), "Us", 3, 9)
    exact = pra.retire(case, "Us")
    monkeypatch.setattr(plan_search, "ALWAYS_EXACT_UNITS", 4)
    monkeypatch.setattr(plan_search, "SEARCH_CLEARINGS", 200)
    searched = pra.retire(case, "Us")
    assert (exact.search["exact"][0], searched.search["exact"][0], "not proven" in searched.summary) == (
        "yes",
        "no",
        True,
    )
    assert searched.choices["plan"].tolist()[:2] == exact.choices["plan"].tolist()[:2]


def test_an_exception_from_progress_stops_it():
    def stop(stage, done, total):
        raise KeyError(stage)

    with pytest.raises(KeyError, match="Search"):
        pra.retire(on_a_line(), "Us", progress=stop)


def test_the_command(run):
    on_a_line().save("case.xlsx")
    ran = run("retire", "case.xlsx", "--participant", "Us", "--out", "r.xlsx")
    assert (ran.status, "Us does best to retire Small" in ran.out, "Search: " in ran.err) == (0, True, True)
    assert len(openpyxl.load_workbook("r.xlsx")["summary"]._charts) == 1
    assert "Did you mean 'Them'" in run("retire", "case.xlsx", "--participant", "Thm").err
    assert "Add a unit_costs table" in run("retire", CASES / "market_power", "--participant", "Harbor Power").err
