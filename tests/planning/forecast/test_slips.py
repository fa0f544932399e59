"""A figure in the wrong unit, or at odds with another, never gives a quiet answer."""

import pytest
from openpyxl import load_workbook
from pytest import approx

import pra
from tests.planning.forecast.years import STILL, coming, last_year, still
from tests.support.markets import CASES

CURVE = "curve,mw,price_usd_mw_day\nNorth,{},{}\nNorth,{},0"
POSTING = CASES / "made_up_posting"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"zones": "zone,lcr_mw\nA,0.4"}, r"zones, row 2, column B.*was 400 MW.*Enter it in MW"),
        ({"zones": "zone,cil_mw\nA,900000"}, r"zones, row 2, column B.*was 900 MW.*Enter it in MW"),
        ({"seasons": "season,prm_pct\nsummer,79"}, r"seasons, row 2, column B.*Enter 7.9"),
        ({"own_load": "lse,zone,peak_mw\nUs,A,0.1"}, r"own_load, row 2, column C.*was 100 MW"),
        ({"supply_changes": "resource,zone,mw\nNew,A,20000"}, r"supply_changes, row 2, column C.*in MW"),
        ({"demand_curves": CURVE.format(1, 500, 1.1)}, r"demand_curves, row 2, column B.*points in MW"),
        ({"demand_curves": CURVE.format(1000, 50000, 1100)}, r"demand_curves, row 2, column C.*\$/MW-day"),
    ],
)
def test_a_figure_in_another_unit_is_refused_at_its_cell(tables, message):
    with pytest.raises(pra.InputError, match=message):
        still(**tables)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"zones": "zone,cil_mw\nA,0"}, "was 900 MW. Check this large change"),
        ({"seasons": "season,days\nsummer,365"}, "had 100 days"),
        ({"seasons": "season,initial_prmr_mw,offered_mw\nsummer,1050,1000"}, "at -4.8%, against +5.0%"),
        ({"seasons": "season,prm_pct,initial_prmr_mw\nsummer,8,972"}, "peak moves by -10%"),
        ({"zones": "zone,net_cone_usd_mw_year,last_net_cone_usd_mw_year\nNorth,3000,30000"}, "was $30,000"),
        ({"supply_changes": "resource,zone,mw\nOurs,A,60"}, "enter a negative number"),
        ({"demand_curves": CURVE.format(1000, 500, 1100)}, "curves are given without the Initial PRMR"),
        ({"demand_curves": CURVE.format(1050, 500, 1155)}, "5% more MW than last year"),
        ({"demand_curves": CURVE.format(1000, 700, 1100)}, "above its cap"),
        ({"own_offers": "resource,zone,mw,price_usd_mw_day,participant\nOurs,A,60,0,Uss"}, "this is not 'Us'"),
        ({"own_offers": "resource,zone,mw,price_usd_mw_day,participant\nOurs,A,60,0,We"}, "has none in this forecast"),
        ({"quotes": "season,zone,price_usd_mw_day\nsummer,A,7.6"}, "$/kW-month"),
    ],
)
def test_a_figure_that_may_be_a_slip_is_warned_of(tables, words):
    assert words in " ".join(still(**tables).warnings)


def test_an_ordinary_year_is_warned_of_nothing():
    forecast = still(
        seasons="season,prm_pct,initial_prmr_mw,offered_mw\nsummer,1,1020,1050",
        zones="zone,lcr_mw,cil_mw\nA,300,1200",
        demand_curves=CURVE.format(1020, 500, 1122),
        own_load="lse,zone,peak_mw\nUs,A,110",
        quotes="season,zone,price_usd_mw_day\nsummer,A,200",
    )
    assert [warning for warning in forecast.warnings if "another seed" not in warning] == []


def test_the_partys_load_is_not_lost_to_another_spelling():
    with pytest.raises(pra.InputError, match=r"own_load, row 2, column A.*none is for 'My utility'"):
        pra.forecast(POSTING, coming(own_load="lse,zone,peak_mw\nMy Utility Inc,Z6,1500"), party="My utility", draws=2)


def test_a_frap_for_a_whole_load_loses_no_draw():
    """Them's 900 MW carry the System's 10 MW of spread. Near 1,050 MW offered, a MW of load is worth $5.25."""
    case = last_year(
        lses="lse,zone,peak_mw\nTown,A,100\nThem,A,500\nThem,B,400",
        offers="resource,zone,mw,price_usd_mw_day,kind,lse\nPlan,A,100,0,frap,Town\nBig,A,550,0,,\nFar,B,400,0,,",
    )
    forecast = pra.forecast(case, coming(STILL | {"load_sd_pct": 1}), draws=256)
    band = forecast.seasons.iloc[0]
    assert not any("not valid" in warning for warning in forecast.warnings)
    assert (band["p50_acp"], band["p90_acp"] - band["p10_acp"]) == approx((250, 2.563 * 52.5), rel=0.03)


def test_the_first_page_says_that_draws_were_left_out():
    """An LCR of 1,400 MW needs a CEL of 800 MW, which a drawn one of about 900 MW often misses."""
    given = coming(STILL | {"cil_cel_sd_pct": 20}, zones="zone,lcr_mw\nA,1400")
    assert "of the draws break a rule of the auction" in pra.forecast(last_year(), given, draws=16).summary


def test_a_saved_future_counts_the_doubt_about_offers_once():
    forecast = pra.forecast(POSTING, coming({}), draws=2)
    sweep = pra.sweep(forecast.case, forecast.scenarios)
    assert not any("meant growth" in warning for warning in sweep.warnings)
    assert set(sweep.price_ranges["scenario"]) == {"(base case)"}
    assert "price_ranges" not in pra.retire(forecast.case, "My utility", scenarios=forecast.scenarios).tables


def test_the_memo_tells_of_the_partys_unit_in_doubt(tmp_path):
    forecast = still(supply_changes="resource,zone,mw,probability_pct\nOurs,A,-20,40")
    book = load_workbook(forecast.to_excel(tmp_path / "memo.xlsx", exhibit=True))
    words = " ".join(str(cell) for row in book.worksheets[0].values for cell in row if cell)
    assert "a loss of 20 MW at Ours (with a chance of 40%)" in words
    assert "moves by up to 20 MW with what becomes of Ours" in words
