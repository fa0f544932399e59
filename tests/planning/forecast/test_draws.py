"""The bands are those of the stated model, and the saved future gives them again."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.planning.forecast.years import STILL, coming, last_year
from tests.support.markets import CASES, table, values

POSTING = CASES / "made_up_posting"
STEPPED_OFFERS = """resource,zone,mw,price_usd_mw_day,participant
Ours,A,60,0,Us
Big,A,560,0,Them
Far,B,400,0,Them
Dear,A,30,200,Them"""


def made_up_prices(count, load_sd, supply_sd, level_sd, chance):
    """Years from the manual's model, cleared by hand: the curve meets 1,020 MW at $0, and then 30 MW at about $200."""
    random = np.random.default_rng(1)
    prmr_mw = 1000 * random.normal(1, load_sd, count)
    new_mw = 20 * chance
    factor = 1 + random.normal(0, supply_sd * (1050 + new_mw), count) / (990 + new_mw)
    free_mw = 60 + factor * (960 + 20 * (random.random(count) < chance))
    asked = np.minimum(200 * np.exp(random.normal(0, level_sd, count)), 500)
    without, with_all = (np.clip(500 * (1.1 - mw / prmr_mw) / 0.1, 0, 500) for mw in (free_mw, free_mw + 30 * factor))
    return np.clip(asked, with_all, without)


@pytest.fixture(scope="module")
def drawn():
    """With the default spreads, on zonal limits that never bind."""
    changes = "resource,zone,mw,probability_pct\nNew,B,20,70"
    given = coming({"zone_supply_sd_pct": 0}, supply_changes=changes)
    return pra.forecast(last_year(offers=STEPPED_OFFERS), given, party="Us", draws=1024)


def test_the_band_holds_four_made_up_years_in_five(drawn):
    truth = made_up_prices(40_000, load_sd=0.01952 / 2, supply_sd=0.01952 * 0.75**0.5, level_sd=0.865, chance=0.7)
    band = drawn.prices.iloc[0]
    assert [np.mean(truth < band[f"p{level}_acp"]) for level in (10, 50, 90)] == approx([0.1, 0.5, 0.9], abs=0.015)
    assert band["mean_acp"] == approx(truth.mean(), rel=0.01)


def test_the_spread_is_put_down_to_its_causes():
    """The price moves by $5 for a MW of supply and $5.25 for a MW of load, so 21 MW and 10 MW split 4 to 1."""
    forecast = pra.forecast(last_year(), coming(STILL | {"load_sd_pct": 1, "supply_sd_pct": 2}), draws=256)
    assert values(forecast.drivers, "cause", "share_pct") == approx(
        {"load": 20, "supply": 80, "limits": 0, "offer_prices": 0}, abs=3
    )
    best = forecast.narrowing.iloc[0]
    assert (best["figure"], best["narrower_pct"]) == ("Offered MW", approx(100 * (1 - 0.2**0.5), abs=4))


def test_the_band_narrows_as_more_is_given():
    stages = [
        "season\nsummer",
        "season,initial_prmr_mw\nsummer,1000",
        "season,initial_prmr_mw,offered_mw\nsummer,1000,1050",
    ]
    bands = [pra.forecast(last_year(), coming({}, seasons=given), draws=256).seasons.iloc[0] for given in stages]
    widths = [band["p90_acp"] - band["p10_acp"] for band in bands]
    assert widths == approx([2.563 * 5 * 1050 * sd for sd in (0.01952, 0.0169, 0.005)], rel=0.06)


@pytest.mark.parametrize(("mw", "happens", "otherwise"), [(-20, 350, 250), (20, 150, 250)])
def test_a_change_in_doubt_happens_in_its_share_of_draws_and_in_all_seasons_alike(mw, happens, otherwise):
    case = last_year(seasons="season,days,prm_pct\nsummer,100,0\nfall,100,0")
    given = coming(supply_changes=f"resource,zone,mw,probability_pct\nBig,A,{mw},25")
    forecast = pra.forecast(case, given, draws=64)
    zones = pra.sweep(forecast.case, forecast.scenarios).zones.query("zone == 'A'")
    by_draw = zones.pivot(index="scenario", columns="season", values="acp").round(6)
    assert by_draw["summer"].value_counts().to_dict() == {otherwise: 48, happens: 16}
    assert by_draw["summer"].equals(by_draw["fall"].rename("summer"))


def test_the_partys_own_units_and_load_never_move(drawn):
    year = drawn.case.what_if(drawn.scenarios, "Forecast for 2026/27 #7")
    assert values(year.offers, "resource", "mw")["Ours"] == 60 != values(year.offers, "resource", "mw")["Far"] - 340
    assert year.lses["peak_mw"][0] == 100 != year.lses["peak_mw"][1] - 400


def test_the_seed_decides_the_draws_and_the_workers_do_not():
    def prices(**options):
        return pra.forecast(last_year(), coming({}), draws=220, **options).prices

    pd.testing.assert_frame_equal(prices(seed=3), prices(seed=3, workers=2), check_exact=True)
    assert not prices(seed=3).equals(prices(seed=4))


def test_the_saved_case_and_scenarios_give_the_same_future(run):
    asked = ["--party", "My utility", "--draws", 20, "--seed", 5, "--workers", 1]
    saving = ["--save-case", "next", "--save-scenarios", "draws.csv", "--save-offer", "offer.xlsx", "--out", "all.xlsx"]
    first = run("forecast", POSTING, POSTING / "studies" / "next_year", *asked, *saving, "--json")
    assert first.status == 0, first.err
    forecast = {name: pd.DataFrame(rows) for name, rows in json.loads(first.out).items()}
    sweep = pra.sweep("next", "draws.csv", parties=["My utility"])
    acp = sweep.zones.groupby(["season", "zone"], sort=False)["acp"]
    assert acp.mean().tolist() == approx(forecast["prices"]["mean_acp"].tolist(), abs=1e-6)
    assert acp.quantile(0.9).tolist() == approx(forecast["prices"]["p90_acp"].tolist(), abs=1e-6)
    assert (sweep.parties["cost_usd"] - sweep.parties["revenue_usd"]).mean() == approx(
        forecast["bills"]["mean_bill_usd"].iloc[-1], abs=0.25
    )
    assert pd.read_excel("offer.xlsx", "offers")["mw"].tolist() == forecast["offer"]["mw"].tolist()
    assert run("forecast", "all.xlsx", "all.xlsx", *asked, "--json").out == first.out


def test_a_blank_template_needs_only_its_year(run):
    last_year().save("last.xlsx")
    assert run("init", "blank.xlsx", "--kind", "forecast").status == 0
    refused = run("forecast", "last.xlsx", "blank.xlsx")
    assert (refused.status, "needs the planning_year" in refused.err) == (2, True)
    assert run("init", "next", "--kind", "forecast", "--year", "2026/27").status == 0
    assert values(pd.read_csv("next/zones.csv"), "zone", "net_cone_usd_mw_year")["Z5"] == 90_235


@pytest.mark.parametrize(
    ("row", "levels"),
    [
        ("offers,price_usd_mw_day,scale,1,Dear,0.1,lognormal,", [200 * np.exp(-0.1645), 200, 200 * np.exp(0.1645)]),
        ("offers,price_usd_mw_day,scale,1.2,Dear,,,30", [200, 200, 240]),
        ("offers,price_usd_mw_day,power,1.05,Dear,0,,", [200**1.05] * 3),
    ],
)
def test_a_scenario_table_draws_as_its_row_says(row, levels):
    rows = table(f"table,column,operation,value,resource,sd,distribution,chance_pct\n{row}")
    case = last_year(offers=STEPPED_OFFERS.replace("Dear,A,30", "Dear,A,80"))
    acp = pra.sweep(case, rows.assign(scenario="x", draws=256, sampling="even")).zones["acp"]
    assert acp.quantile([0.05, 0.5, 0.95]).tolist() == approx(levels, rel=0.004)
