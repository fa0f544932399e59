"""Every figure that assumed offers can move has its range, and the same one by every route."""

import math
from statistics import NormalDist

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.ranges.likely import Range, even_draws
from tests.support.markets import CASES, shared, table
from tests.support.postings import SMALL, write_posting

ENDS = ["acp", "low_acp", "high_acp", "flat_acp", "steep_acp"]
HEAD = "scenario,table,column,operation,value,resource,sd,draws\n"
ONE_ZONE = {
    "settings": "setting,value\nplanning_year,2024/25\noffer_stack,history",
    "seasons": "season,days,prm_pct\nsummer,92,0",
    "zones": "zone,subregion,cone_usd_mw_year\nZ1,North,92000",
    "summer": ",Z1\nPRMR,9500\nOffer Submitted (Including FRAP),10000\nCommitted,9500\nACP,$20.00",
    "transfer_limits": None,
    "demand_curves": None,
    "own_offers": "resource,zone,mw,price,participant\nCoal,Z1,200,0,Mine",
    "own_load": "lse,zone,peak_mw\nMine,Z1,1000",
}
RETIRE = table(HEAD + "retire,offers,,remove,,Coal")


@pytest.fixture
def build(tmp_path):
    return lambda **tables: pra.build(write_posting(tmp_path / "posting", **tables))


def test_the_draws_give_the_percentiles_of_a_normal_in_any_direction():
    level_z, slope_z = even_draws()
    for angle in np.linspace(0, math.pi, 30):
        found = Range.of(np.array([0, 0, 0, *(math.cos(angle) * level_z + math.sin(angle) * slope_z)]))
        assert (-found.low, found.high) == approx([NormalDist().inv_cdf(0.9)] * 2, rel=0.13)


def test_a_range_by_hand(build):
    """Without 200 of the 10,000 MW, the price is that at 3% and not 5%: one fading length from the posted point.

    On the line it would be exp(6.0317 - 3 x 0.53674) = $83.22. The posted $20 is 0.3523 below the line in logs, and
    1/e of that is left, which gives $73.10. The level's error counts for 1 - 1/e, and the slope's over
    (5.9508 - 3) - (5.9508 - 5)/e = 2.601 points.
    """
    result = pra.clear(build(**ONE_ZONE).what_if(RETIRE))
    spread = NormalDist().inv_cdf(0.9) * math.hypot(0.86511 * (1 - 1 / math.e), 0.085882 * 2.601)
    acp, low, high, flat, steep = result.price_ranges[ENDS].iloc[0]
    assert acp == approx(73.10, rel=0.04)
    assert (low, high) == approx((73.10 * math.exp(-spread), 73.10 * math.exp(spread)), rel=0.12)
    assert (flat, steep) == (20.01, 1000)
    bill = result.dollar_ranges.query("figure == 'bill_usd' and subject == 'Mine'").iloc[0]
    assert bill[["usd", "low_usd", "high_usd"]].tolist() == approx(
        [1000 * 92 * price for price in (acp, low, high)], rel=1e-3
    )


def test_a_case_as_posted_has_no_spread_and_an_ordinary_one_no_ranges(build):
    ranges = pra.clear(build()).price_ranges
    assert all((ranges[end] == ranges["acp"]).all() for end in ENDS)
    assert "price_ranges" not in pra.clear(CASES / "opt_out").tables


@pytest.mark.parametrize("stack", ["steps", "history", "version 0.2"])
@pytest.mark.parametrize("change", ["offers,mw,scale,0.5,Coal", "offers,mw,scale,0.99", "load,,scale,0.98"])
def test_every_route_gives_the_same_range(build, tmp_path, stack, change):
    case = build(settings=f"{SMALL['settings']}\noffer_stack,{'history' if stack == 'history' else 'steps'}")
    if stack == "version 0.2":
        case = case.replace(offers=case.offers.iloc[:, :-3], posted_points=None)
    scenario = table(f"{HEAD}s,{change}")
    saved = pra.read_case(case.what_if(scenario).save(tmp_path / "changed"))
    alone = pra.clear(saved).price_ranges[ENDS].to_numpy()
    assert (alone[:, 1] < alone[:, 2]).any()
    swept = pra.sweep(case, scenario).price_ranges.query("scenario == 's'")
    compared = pra.compare(case, saved).price_ranges.query("scenario == 'B'")
    assert swept[ENDS].to_numpy() == approx(alone, abs=0.011)
    assert compared[ENDS].to_numpy() == approx(alone, abs=0.011)
    assert (alone[:, 3:].min(axis=1) <= alone[:, 1]).all() and (alone[:, 2] <= alone[:, 3:].max(axis=1)).all()


def test_a_difference_is_paired_stack_by_stack(build):
    retired = build(**ONE_ZONE).what_if(RETIRE)
    ranges = pra.compare(retired, retired).dollar_ranges.query("scenario == 'B'")
    assert (ranges["low_usd"] < ranges["high_usd"]).any()
    assert not ranges[["low_change_usd", "high_change_usd"]].to_numpy().any()


def test_a_set_of_draws_has_the_range_of_its_mean(build):
    case = build(**ONE_ZONE)
    report = pra.sweep(case, table(HEAD + "drawn,load,,scale,1.02,,0.002,60"))
    row = report.price_ranges.query("scenario == 'drawn'").iloc[0]
    assert row["acp"] == approx(report.zones["acp"].mean())
    assert row["low_acp"] < 0.7 * row["acp"] < 1.4 * row["acp"] < row["high_acp"]


def test_offers_marked_by_hand_are_anchored_to_the_case():
    case = pra.read_case(CASES / "worked_example_1")
    marked = case.replace(offers=case.offers.assign(price_is_assumed="yes"))
    ranges = pra.clear(marked).price_ranges
    assert ranges["acp"].tolist() == approx(pra.clear(case).zones["acp"].tolist())
    assert ranges["high_acp"].tolist() == approx(ranges["acp"].tolist(), abs=0.011)


def test_an_explanation_says_what_is_assumed(build):
    text = pra.clear(build(**ONE_ZONE).what_if(RETIRE)).explain()
    assert "It likely lies between" in text and "is assumed to offer" in text


def test_a_comparison_takes_only_the_seasons_that_both_cases_have(build):
    summer = build(**ONE_ZONE)
    fall = ONE_ZONE["summer"].replace("$20", "$10")
    both = build(**ONE_ZONE | {"seasons": f"{ONE_ZONE['seasons']}\nfall,91,0", "fall": fall})
    report = pra.compare(both, summer.what_if(RETIRE))
    assert report.seasons["season"].tolist() == ["summer"]
    assert report.lse_costs.set_index("lse")["a_gross_cost_usd"]["Mine"] == 1000 * 20 * 92
    assert "for summer" in report.summary and any("Only A has fall" in text for text in report.warnings)


def test_a_price_on_a_cut_off_top_is_warned_of_and_the_setting_mends_it(tmp_path):
    posting = shared("cases/miso_2025_26_posting")
    cut = table("scenario,table,column,operation,value,season\ncut,offers,mw,scale,0.92,fall")
    case = pra.build(posting)

    def warns(result):
        return any("rests on the top of the North/Central demand curve" in text for text in result.warnings)

    changed = case.what_if(cut)
    assert all(map(warns, (pra.clear(changed), pra.sweep(case, cut), pra.compare(case, changed))))
    assert not warns(pra.clear(case))
    texts = {file.stem: file.read_text(encoding="utf-8").strip() for file in posting.glob("*.csv")}
    texts["settings"] += "\nextend_curves,yes"
    whole = pra.clear(pra.build(write_posting(tmp_path / "posting", **texts)).what_if(cut))
    assert not warns(whole)
    assert whole.zones.query("season == 'fall' and zone == 'Z1'")["acp"].item() > 1000


@pytest.mark.parametrize("form", [{}, {"public": True}, {"party": "Mine"}])
def test_a_report_with_ranges_passes_its_audit_and_keeps_others_figures_to_itself(build, tmp_path, form):
    case = build().replace(settings={"demand": "vertical"})
    path = pra.clear(case).to_excel(tmp_path / "report.xlsx", **form)
    assert not len((pra.audit(case, path) if "party" in form else pra.audit(path)).findings)
    dollars = pd.read_excel(path, "dollar_ranges")
    assert ("steep_usd" in dollars, "Others in Z1" in set(dollars["subject"])) == (not form, not form)
    summary = pd.read_excel(path, "summary").to_string()
    assert "rests on assumed offers, and is likely" in summary and "Year" not in summary


def test_the_audit_finds_a_narrowed_range(build, tmp_path):
    path = pra.clear(build().replace(settings={"demand": "vertical"})).to_excel(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(path, data_only=True)
    book["price_ranges"]["E2"] = book["price_ranges"]["E2"].value - 1
    book.save(path)
    assert ["price_ranges" in subject for subject in pra.audit(path).findings["subject"]] == [True]
