"""pra outlook: each year equals that year's case, made by hand and cleared alone."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.markets import CASES, random_case, small_case, table, values

HEAD = "planning_year,table,column,operation,value,repeat,resource,zone,scenario,sd,draws\n"
NOW = {"planning_year": "2025/26", "rules": "in_force"}


def assert_as_cleared_alone(report, year, case):
    alone, figures = pra.clear(case), ["acp", "cleared_mw", "final_prmr_mw"]
    np.testing.assert_allclose(
        report.zones.query("planning_year == @year")[figures], alone.zones[figures], rtol=0, atol=1e-6
    )
    net = values(alone.party_totals, "party", "net_usd")
    for party, bill in values(report.parties.query("planning_year == @year"), "party", "bill_usd").items():
        assert bill == approx(net.get(party, 0), abs=0.01 * len(alone.settlement))


def test_growth_retirement_addition_accreditation_and_cone():
    case = pra.read_case(CASES / "market_power").replace(settings=NOW, reference_levels=None, accredited_mw=None)
    rows = (
        "2028/29,offers,mw,scale,0.9,,Wind\n2026/27,load,,scale,1.02,yes\n2026/27,zones,cone,scale,1.03,yes\n"
        "2027/28,offers,,remove,,,Plains gas\n"
        "2027/28,offers,mw,new,300,,Wind,Plains\n2027/28,offers,price,set,5,,Wind\n"
        "2028/29,seasons,prm_pct,set,10"
    )
    report = pra.outlook(case, table(HEAD + rows), years=4)
    for n, (year, wind_mw, prm) in enumerate(
        [("2025/26", 0, 8), ("2026/27", 0, 8), ("2027/28", 300, 8), ("2028/29", 270, 10)]
    ):
        offers, curves, load, cone = case.offers, case.demand_curves, 1.02**n, 1.03**n
        if wind_mw:
            wind = table(f"resource,zone,mw,price_usd_mw_day\nWind,Plains,{wind_mw},5")
            offers = pd.concat([offers.query("resource != 'Plains gas'"), wind])
        by_hand = case.replace(
            settings={"planning_year": year},
            seasons=case.seasons.assign(prm_pct=prm),
            offers=offers,
            lses=case.lses.assign(peak_mw=1000 * load),
            zones=case.zones.assign(cone_usd_mw_year=case.zones["cone_usd_mw_year"] * cone),
            demand_curves=curves.assign(
                mw=curves["mw"] * load * (100 + prm) / 108, price_usd_mw_day=curves["price_usd_mw_day"] * cone
            ),
        )
        assert_as_cleared_alone(report, year, by_hand)
    last = report.seasons.iloc[-1]
    assert (last.offered_mw, last.surplus_mw) == approx((2470, 2470 - 2200 * 1.02**3))
    assert last.offered_margin_pct == approx(100 * (2470 / (2000 * 1.02**3) - 1))


@pytest.mark.parametrize("seed", range(1300, 1304))
def test_a_saved_year_clears_as_the_outlook_says(seed):
    case = random_case(seed, parties=seed % 2 == 1, planning_year="2025/26")
    changes = table(HEAD + "2026/27,load,,scale,1.03,yes\n2027/28,offers,mw,scale,0.95\n2026/27,zones,cone,add,900,yes")
    assert_as_cleared_alone(pra.outlook(case, changes, years=4), "2028/29", case.what_if(changes, years=4))


def test_the_rules_and_the_calendar_follow_the_year():
    """CONE is spread over the short seasons in 2024/25, and then paid in each. February 2028 has 29 days."""
    case = small_case(
        {"planning_year": "2024/25", "rules": "in_force", "demand": "vertical"},
        seasons="season,days\nfall,91\nwinter,90",
        offers="resource,zone,mw,price\nG1,A,50,10",
        demand_curves=None,
    )
    report = pra.outlook(case, table(HEAD + "2027/28,load,,add,1"))
    assert report.zones["acp"].tolist() == approx([50000 / days for days in (181, 181, 91, 90, 91, 90, 91, 91)])
    assert "The rule for pricing a shortage changes in 2025/26." in report.summary
    assert any("keeps vertical demand" in warning for warning in report.warnings)


def test_an_offer_at_the_cap_is_lowered_only_for_the_longer_winter():
    case = small_case(NOW, seasons="season,days\nwinter,90", offers="resource,zone,mw,price\nG1,A,150,555.55")
    changes = table(HEAD + "2028/29,load,,add,1")
    prices = [case.what_if(changes, years=n).offers["price_usd_mw_day"].item() for n in (3, 4)]
    assert prices == approx([50000 / 91, 555.55])


def test_net_cone_may_take_a_path_of_its_own():
    case = small_case(NOW, offers="resource,zone,mw,price\nG1,A,50,10")
    rows = "2026/27,zones,cone,scale,1.5\n2026/27,net_cone,,scale,1.1,,,,Own path"
    years = pra.outlook(case, table(HEAD + rows)).years.query("planning_year == '2026/27'")
    assert values(years, "scenario", "acp") == approx({"Shared changes only": 600, "Own path": 440})


def test_a_lock_in_is_renewed():
    case = pra.read_case(CASES / "opt_out")
    case = case.replace(lses=case.lses.assign(lock_in_first_year=[None, "2024/25", None, None, None]))
    later = case.what_if(table(HEAD + "2026/27,load,,add,1"), years=7)
    assert later.lses["lock_in_first_year"].dropna().tolist() == ["2030/31"]


@pytest.mark.parametrize(
    ("adders_pct", "warning"),
    [
        ([None, 3, 3, 3, None, None, None, 4], None),
        ([None, 3, 3, 3, 4], None),
        ([None, 3, 3, None], "ends its opt-out in 2028/29, within a three-year lock-in"),
        ([None, 3, 3, 4], "adder of 'Utility 1' changes in 2028/29"),
        ([None, 3, 3, 3, None, None, 3], "comes back to the auction in 2029/30 and opts out again in 2031/32"),
        ([3, None], "does not say when its three-year lock-in began"),
    ],
)
def test_elections_are_held_to_the_opt_outs_term(adders_pct, warning):
    """Each year from 2025/26 has an adder if the LSE opts out."""
    rows = [
        (f"{2025 + n}/{26 + n}", "lses", column, "set", value, "Utility 1")
        for n, adder_pct in enumerate(adders_pct)
        for column, value in (("election", "opt_out" if adder_pct else "auction"), ("adder_pct", adder_pct))
    ]
    changes = pd.DataFrame(rows, columns=["planning_year", "table", "column", "operation", "value", "lse"])
    found = [text for text in pra.outlook(CASES / "opt_out", changes).warnings if "three" in text]
    assert [warning in text for text in found] == ([True] if warning else [])


def test_a_position_and_a_bill_count_contracts():
    """Town needs 100 MW and then 110, owns 30, and has bought 50 at $15 where the auction's price is $10."""
    case = small_case(
        NOW,
        zones="zone,subregion,cone\nA,North,50000",
        lses="lse,zone,peak_mw\nTown,A,100",
        offers="resource,zone,mw,price,participant\nG1,A,150,10,Merchant\nG2,A,30,0,Town",
        contracts="seller,buyer,zone,mw,price\nMerchant,Town,A,50,15",
    )
    report = pra.outlook(case, table(HEAD + "2026/27,load,,add,10"), parties="Town")
    assert report.positions["position_mw"].tolist() == [-20, -30]
    assert report.parties["bill_usd"].tolist() == [(20 * 10 + 50 * 15) * 100, (30 * 10 + 50 * 15) * 100]


def test_bands_widen_as_a_random_walk_and_a_set_ends_it():
    rows = "2026/27,load,,add,2,yes,,,,3,600\n2030/31,load,,set,120"
    seasons = pra.outlook(small_case(NOW), table(HEAD + rows)).seasons
    assert seasons["surplus_mw"].tolist() == [50, 48, 46, 44, 42, 30]
    widths = (seasons["p95_surplus_mw"] - seasons["p5_surplus_mw"]).tolist()
    assert widths == approx([2 * 1.645 * 3 * n**0.5 for n in (0, 1, 2, 3, 4, 0)], rel=0.15)  # four standard errors


@pytest.mark.parametrize(
    ("rows", "years", "message"),
    [
        ("2027,load,,add,1", None, "row 2, .*Write both years"),
        ("2024/25,load,,add,1", None, "before the case's planning year"),
        ("2026/27,load,,add,1", 21, "Give 1 to 20"),
        ("2026/27,offers,,remove,,yes,G1", None, "only once"),
        ("2026/27,settings,planning_year,set,2030/31", None, "sets each planning year itself"),
        ("2027/28,offers,mw,new,5,,New,A\n2026/27,offers,price,set,5,,New", None, "'New' matches nothing"),
        ("2026/27,offers,mw,add,-60,yes", None, "Outlook, 2028/29: .*outside its range"),
    ],
)
def test_faults(rows, years, message):
    with pytest.raises(pra.InputError, match=message):
        pra.outlook(small_case(NOW), table(HEAD + rows), years=years)


def test_the_command(run):
    Path("years.csv").write_text(HEAD + "2026/27,load,,scale,1.1,yes\n")
    case = small_case(NOW).save("case")
    ran = run("outlook", case, "years.csv", "--years", "6", "--party", "A", "--out", "o.xlsx", "--json")
    assert [row["acp"] for row in json.loads(ran.out)["years"]] == [10, 10, 10, 10, 10, 400]
    assert sum(len(sheet._charts) for sheet in openpyxl.load_workbook("o.xlsx")) == 4
    assert "The first shortage comes in summer 2030/31." in run("outlook", case, "years.csv", "--years", "6").out
    assert run("outlook", case, "years.csv", "--years", "2", "--save-case", "next.xlsx").status == 0
    assert pra.read_case("next.xlsx").zones["initial_prmr_mw"].tolist() == approx([110])
