"""Each figure of the coming year moves the central case as the manual says. The answers are worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.planning.forecast.years import coming, last_year, still
from tests.support.markets import CASES, shared, table, values


def price(forecast, zone="A"):
    return values(forecast.prices, "zone", "p50_acp")[zone]


def offered(forecast):
    return forecast.case.offers.groupby("resource")["mw"].sum().to_dict()


def test_a_planning_year_alone_repeats_last_year():
    forecast = still()
    assert forecast.prices.iloc[0].tolist() == ["summer", "A", 250, 250, 250, 250, 0, 0, 250, 250]
    assert values(forecast.case.settings, "setting", "value")["planning_year"] == "2026/27"
    assert set(forecast.basis["basis"]) == {"carried over"}
    assert forecast.drivers["share_pct"].tolist() == [0] * 4


def test_a_new_prm_moves_the_requirement_the_curve_and_the_lcr_and_others_keep_the_margin():
    forecast = still(seasons="season,prm_pct\nsummer,10")
    assert forecast.case.demand_curves["mw"].tolist() == approx([1100, 1210])
    assert forecast.case.zones["lcr_mw"][0] == approx(440)
    assert offered(forecast) == approx({"Ours": 60, "Big": 590 * 1095 / 990, "Far": 400 * 1095 / 990})
    assert price(forecast) == approx(250)


def test_a_given_requirement_moves_only_others_load_and_given_mw_only_others_supply():
    forecast = still(seasons="season,initial_prmr_mw,offered_mw\nsummer,1090,1111.8")
    assert forecast.case.lses["peak_mw"].tolist() == approx([100, 550, 440])
    assert (offered(forecast)["Ours"], sum(offered(forecast).values())) == approx((60, 1111.8))
    assert price(forecast) == approx(400)  # a margin of 2%


def test_zones_with_no_figure_share_the_rest_of_the_systems():
    forecast = still(seasons="season,initial_prmr_mw\nsummer,1050", zones="zone,initial_prmr_mw,lcr_mw\nA,620,333")
    assert forecast.case.lses["peak_mw"].tolist() == approx([100, 520, 430])
    assert forecast.case.zones["lcr_mw"][0] == 333


def test_own_growth_is_new_load_that_no_supply_follows():
    forecast = still(own_load="lse,zone,peak_mw\nUs,A,125")
    assert sum(offered(forecast).values()) == approx(1050)
    assert price(forecast) == approx(500 - 500 * 25 / 102.5)


def test_the_top_of_a_curve_follows_cone_and_the_rest_net_cone():
    case = last_year(demand_curves="curve,mw,price_usd_mw_day\nNorth,1000,500\nNorth,1050,250\nNorth,1100,0")
    zones = (
        "zone,cone_usd_mw_year,net_cone_usd_mw_year,last_net_cone_usd_mw_year\nA,55000,,\nB,55000,,\nNorth,,24000,30000"
    )
    assert still(case, zones=zones).case.demand_curves["price_usd_mw_day"].tolist() == approx([550, 200, 0])
    assert price(still(case, zones="zone,cone_usd_mw_year\nA,55000\nB,55000")) == approx(275)


def test_a_cut_off_curve_is_carried_on_to_cone():
    case = last_year(demand_curves="curve,mw,price_usd_mw_day\nNorth,1040,100\nNorth,1050,50\nNorth,1100,0")
    assert price(still(case, supply_changes="resource,zone,mw\nBig,A,-20")) == approx(200, rel=0.005)


def test_curves_make_demand_sloped_and_a_season_with_none_stays_vertical():
    case = last_year(seasons="season,days,prm_pct\nsummer,100,0\nfall,100,0")
    case = case.replace(demand_curves=None, settings={"demand": "vertical"})
    forecast = still(case, demand_curves="curve,season,mw,price_usd_mw_day\nNorth,summer,1000,500\nNorth,summer,1125,0")
    assert values(forecast.seasons, "season", "p50_acp") == approx({"summer": 300, "fall": 0})
    assert any("no curves for 'fall'" in warning for warning in forecast.warnings)
    assert "keeps last year's vertical demand" in still(case).summary


def test_supply_changes_come_on_top_of_the_margin():
    changes = "resource,zone,mw,technology\nBig,A,-30,\nSun,B,20,solar\nUnlisted,B,-5,"
    forecast = still(supply_changes=changes)
    assert offered(forecast) == approx({"Ours": 60, "Big": 560, "Far": 395, "Sun": 10})
    assert price(forecast) == approx(375)
    assert any("'Unlisted' is not in the case" in warning for warning in forecast.warnings)


def test_given_offered_mw_hold_the_listed_changes():
    forecast = still(seasons="season,offered_mw\nsummer,1040", supply_changes="resource,zone,mw\nSun,B,20")
    assert sum(offered(forecast).values()) == approx(1040)


def test_own_units_replace_last_years_with_the_rows_that_named_them():
    case = last_year(unit_costs="resource,going_forward_usd_mw_year\nOurs,20000")
    forecast = still(case, own_units="resource,zone,technology,nameplate_mw\nPanels,A,solar,100")
    assert offered(forecast) == approx({"Panels": 50, "Big": 590, "Far": 400})
    assert forecast.offer["participant"].tolist() == ["Us"]
    assert not len(forecast.case.unit_costs)
    assert any("which also had 'Ours'" in warning for warning in forecast.warnings)


def test_a_party_that_a_posting_did_not_name_is_part_of_its_totals():
    posting = pra.build(CASES / "made_up_posting")
    own = {
        "own_load": "lse,zone,peak_mw\nNewcomer,Z1,500\nMy utility,Z6,1400",
        "own_offers": posting.offers.query("participant == 'My utility'")[
            ["resource", "zone", "mw", "price_usd_mw_day", "participant"]
        ].to_csv(index=False)
        + "Mill,Z1,300,0,Newcomer",
    }
    seasons = still(posting, "Newcomer", **own).seasons
    assert seasons["margin_pct"].tolist() == approx(seasons["last_margin_pct"].tolist())
    assert seasons["initial_prmr_mw"].sum() == approx(pra.clear(posting).zones["initial_prmr_mw"].sum())


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"settings": {"planning_year": "2025/26"}}, r"settings, row 2, column B.*enter one of the 10 years after"),
        ({"settings": {"name": "x"}}, r"needs the planning_year to forecast. Enter it, such as 2026/27"),
        ({"seasons": "season,initial_prmr_mw\nsummer,1.02"}, r"seasons, row 2, column B.*was 1,000 MW.*Enter it in MW"),
        ({"seasons": "season,prm_pct\nmonsoon,3"}, r"seasons, row 2, column A.*not a season of the case"),
        ({"zones": "zone,lcr_mw\nC,5"}, r"zones, row 2, column A.*not a zone or a sub-region"),
        ({"zones": "zone,lcr_mw\nNorth,5"}, r"zones, row 2, column B.*only Net CONE"),
        ({"zones": "zone,lcr_mw\nA,1600"}, r"zones, row 2, column B.*CEL of 900 MW allow less"),
        ({"zones": "zone,season,lcr_mw\nA,,5\nA,summer,6"}, r"zones, row 3, column C.*row 2 gives 'A' another"),
        ({"zones": "zone,cone_usd_mw_year\nA,140"}, r"zones, row 2, column B.*Enter it in \$/MW-year"),
        ({"zones": "zone,net_cone_usd_mw_year\nA,60000"}, r"zones, row 2, column B.*cannot be above CONE"),
        ({"zones": "zone,net_cone_usd_mw_year\nA,30000"}, r"zones, row 2, column B.*Enter it as last_net_cone"),
        (
            {"seasons": "season,initial_prmr_mw\nsummer,1000", "zones": "zone,initial_prmr_mw\nA,620\nB,400"},
            r"seasons, row 2, column B.*zones table gives 1,020 MW",
        ),
        (
            {"zones": "zone,initial_prmr_mw\nA,600", "own_load": "lse,zone,peak_mw\nUs,A,700"},
            r"zones, row 2, column B.*your own load is more",
        ),
        ({"supply_changes": "resource,zone,mw\nOurs,A,-61"}, r"supply_changes, row 2, column C.*has only 60 MW"),
        ({"supply_changes": "resource,zone,mw\nBig,B,-1"}, r"supply_changes, row 2, column B.*is in 'A'"),
        ({"supply_changes": "resource,zone,mw\nX,B,-401"}, r"supply_changes, row 2, column C.*only 400 MW left"),
        ({"supply_changes": "resource,zone,mw\nX,B,1\nX,A,2"}, r"supply_changes, row 3, column A"),
        ({"supply_changes": "resource,zone,season,mw\nX,B,,1\nX,B,summer,2"}, r"supply_changes, row 3, column A"),
        ({"supply_changes": "resource,zone,mw,technology\nX,B,1,fusion"}, r"row 2, column D.*not a technology"),
        ({"own_offers": "resource,zone,mw,price_usd_mw_day\nOurs,A,60,501"}, r"own_offers, row 2, column D.*cap"),
        (
            {"demand_curves": "curve,mw,price_usd_mw_day\nNorth,5,1\nNorth,9,2"},
            r"demand_curves, row 3, column C.*rises",
        ),
        ({"quotes": "season,zone,price_usd_mw_day\nsummer,Q,5"}, r"quotes, row 2, column B.*not a zone"),
    ],
)
def test_a_bad_or_contradictory_figure_is_refused_at_its_cell(tables, message):
    given = coming() | {name: text if name == "settings" else table(text) for name, text in tables.items()}
    with pytest.raises(pra.InputError, match=message):
        pra.forecast(last_year(), given, party="Us", draws=2)


def test_nothing_is_fitted_on_the_year_that_is_forecast():
    """Margins of 4%, 6%, 4% and 6% move by 1.9% a year. The forecast year's wild margin must not count."""
    rows = [(f"{year}/{year - 1999}", margin) for year, margin in zip(range(2022, 2027), (4, 6, 4, 6, 40), strict=True)]
    past = pd.DataFrame(
        {
            "planning_year": year,
            "season": "summer",
            "initial_prmr_mw": 1000,
            "offered_mw": 1000 + 10 * margin,
            "committed_mw": 1000,
            "acp": 1000 / margin**2,
        }
        for year, margin in rows
    )
    forecast = pra.forecast(last_year(), coming({}) | {"past_auctions": past}, draws=2)
    sd_pct = values(forecast.basis, "figure", "sd_pct")
    assert (sd_pct["Initial PRMR"] ** 2 + sd_pct["Offered MW"] ** 2) ** 0.5 == approx(1.9048, abs=1e-4)
    assert any("2026/27 is the year to forecast" in warning for warning in forecast.warnings)


@pytest.mark.parametrize("year", ["2023/24", "2024/25", "2025/26", "2026/27"])
def test_the_default_spread_is_that_of_misos_other_years(year):
    past = pd.read_csv(shared("data/miso/parameters/system_results.csv")).query("area == 'System'")
    past = past[past["planning_year"] != year]
    margins_pct = (100 * np.log(past["offered_mw"] / past["initial_prmr_mw"])).groupby(past["season"]).diff()
    years_apart = past["planning_year"].str[:4].astype(int).groupby(past["season"]).diff()
    case = last_year().replace(settings={"planning_year": f"{int(year[:4]) - 1}/{year[2:4]}"})
    forecast = pra.forecast(case, {"settings": {"planning_year": year}}, draws=2)
    expected_pct = (margins_pct**2 / years_apart).mean() ** 0.5
    assert 2 * values(forecast.basis, "figure", "sd_pct")["Initial PRMR"] == approx(expected_pct, abs=1e-3)
