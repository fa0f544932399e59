"""The history stack, the places that a case keeps for it, and the top of a curve."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import pra
from pra.posting.history import LINE_WITHOUT_YEAR, MISO_LINE, fit_line, log_price_through
from pra.posting.points import placed, posted_points
from pra.posting.stacks import AssumedOffers, as_later_year
from tests.support.markets import ROOT, shared
from tests.support.postings import SMALL, miso_like_case, posting_of, write_posting

HISTORY = f"{SMALL['settings']}\noffer_stack,history"
PAST = "planning_year,season,offered_mw,committed_mw,acp"


@pytest.fixture
def build(tmp_path):
    return lambda **tables: pra.build(write_posting(tmp_path / "posting", **tables))


def as_version_2(case):
    offers = case.offers.drop(columns=["assumed_from_pct", "assumed_to_pct", "assumed_price_usd_mw_day"])
    return case.replace(offers=offers, posted_points=None)


def test_the_shipped_lines_are_those_of_the_posted_seasons():
    folder = shared("data/miso/parameters")
    prices = pd.read_csv(folder / "zonal_results.csv").query("zone == 'Z1'")
    system = pd.read_csv(folder / "system_results.csv").query("area == 'System'")
    seasons = system.merge(prices[["planning_year", "season", "acp_usd_mw_day"]])
    for year, line in {"": MISO_LINE, **LINE_WITHOUT_YEAR}.items():
        kept = seasons[seasons["planning_year"] != year]
        fit = stats.linregress(100 * (1 - kept["committed_mw"] / kept["offered_mw"]), np.log(kept["acp_usd_mw_day"]))
        assert (line.level, -line.slope, line.slope_sd) == approx((fit.intercept, fit.slope, fit.stderr), rel=1e-4)
    assert MISO_LINE.level_sd == approx(0.82 * math.sqrt(1.1), abs=0.01)


def test_a_fit_by_hand():
    """Logs of 5, 2, 1 and 0 at 0% to 3%: the slope is 8/5, and the residuals are 0.6, -0.8, -0.2 and 0.4."""
    line = fit_line(np.arange(4.0), np.exp([5.0, 2.0, 1.0, 0.0]))
    scatter = math.sqrt(1.2 / 2)
    assert (line.level, line.slope, line.centre_pct) == approx((4.4, 1.6, 1.5))
    assert (line.level_sd, line.slope_sd) == approx((scatter * math.sqrt(1.25), scatter / math.sqrt(5)))


@pytest.mark.parametrize("seed", range(10))
def test_a_stack_passes_through_its_point_never_falls_and_tends_to_the_line(seed):
    random = np.random.default_rng(seed)
    level, slope = MISO_LINE.drawn(*random.normal(size=2) * 2)
    posted_pct, posted_acp = random.uniform(0, 15), math.exp(random.uniform(-3, 7))
    assert log_price_through(posted_pct, level, slope, posted_pct, posted_acp) == approx(math.log(posted_acp))
    assert (np.diff(log_price_through(np.linspace(0, 100, 5000), level, slope, posted_pct, posted_acp)) < 0).all()
    assert log_price_through(1000.0, level, slope, posted_pct, posted_acp) == approx(level - slope * 1000)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("stack", ["steps", "history"])
def test_every_drawn_stack_clears_to_the_posting(seed, stack, tmp_path):
    posted = posting_of(miso_like_case(seed, constrained=1 + seed % 2 * 2), tmp_path / "posting").query("zone != 'ERZ'")
    with (tmp_path / "posting" / "settings.csv").open("a") as settings:
        settings.write(f"offer_stack,{stack}\n")
    assumed = AssumedOffers(pra.build(tmp_path / "posting")._inputs)
    for prices in assumed.history_prices(np.array([-3.0, 3.0]), np.array([2.0, -2.0])):
        zones = pra.clear(pra.Case._of(assumed.case_at(prices))).zones
        zones = posted.merge(zones, on=["season", "zone"], suffixes=("", "_built"))
        assert zones["acp_built"].tolist() == approx(zones["acp"].tolist(), abs=0.005)
        assert zones["cleared_mw"].tolist() == approx(zones["committed_mw"].tolist(), abs=1)
        assert zones["offered_mw_built"].tolist() == approx(zones["offered_mw"].tolist(), abs=1)


def test_the_history_stack_has_fine_steps(build):
    prices = build(settings=HISTORY).offers.query("zone == 'Z1' and price_is_assumed == 'yes'")["price_usd_mw_day"]
    steps = np.sort(prices[prices > 25].unique())
    assert (steps[1:] / steps[:-1]).max() < 1.15


def test_past_auctions_refit_the_line(build):
    """The price falls tenfold for each 5%, from $1,000."""
    case = build(
        past_auctions=f"{PAST}\n2022/23,summer,100,100,1000\n2023/24,summer,100,95,100\n2024/25,fall,100,90,10"
    )
    line = case.posted_points.iloc[0]
    assert (line["line_level"], line["line_slope"]) == approx((math.log(1000), math.log(10) / 5))
    assert (line["line_level_sd"], line["line_slope_sd"]) == approx((0, 0), abs=1e-8)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2023/24,summer,100,95,100\n2024/25,summer,100,90,10", "3 seasons or more"),
        ("2022/23,fall,100,99,1\n2023/24,fall,100,95,10\n2024/25,fall,100,90,99", "does not fall"),
        ("2022/23,fall,100,101,1", r"row 2, column D \(committed_mw\): the committed MW must be"),
        ("2022/23,fall,100,99,0", r"\$0 has no place"),
        ("2022/23,fall,100,99,9\n2022-23,Fall,100,95,1", "row 2 also gives this season"),
    ],
)
def test_past_auctions_that_give_no_line(build, rows, message):
    with pytest.raises(pra.InputError, match=message):
        build(past_auctions=f"{PAST}\n{rows}")


def test_settings_of_the_steps_are_not_dropped_in_silence(build):
    assert any("shape only the steps" in text for text in build(settings=f"{HISTORY}\nuncleared_shape,flat").warnings)


def test_a_changed_case_of_version_2_keeps_its_posted_prices(build):
    vertical = as_version_2(build()).replace(settings={"demand": "vertical"})
    points = posted_points(placed(vertical._inputs))
    expected = {"Z1": 200, "Z2": 200, "Z3": 100, "ERZ": 200, "ERZ other": 150}
    assert {zone: point.posted_acp for (_, zone), point in points.items()} == approx(expected, abs=0.02)
    assert points["summer", "Z3"].uncleared_pct == approx(100 * 80 / 2270 / (1 + 80 / 2270))


def test_the_frozen_built_case_has_its_posted_points():
    case = pra.read_case(ROOT / "tests/frozen/format_2/built_case.xlsx")
    acp = pra.clear(case).zones.set_index(["season", "zone"])["acp"].to_dict()
    points = posted_points(placed(case._inputs))
    assert {place: point.posted_acp for place, point in points.items()} == approx(acp, abs=0.02)


def test_a_later_year_lies_on_the_line(build):
    offers = pra.Case._of(as_later_year(build()._inputs)).offers.query("price_is_assumed == 'yes'")
    share_pct = (offers["assumed_from_pct"] + offers["assumed_to_pct"]) / 2
    assert offers["price_usd_mw_day"].tolist() == approx(np.exp(6.0317 - 0.53674 * share_pct).tolist(), abs=0.006)


@pytest.mark.parametrize("change", [lambda price: price * 0.5, lambda price: price + 7, lambda price: price * 0 + 55.5])
def test_a_change_to_assumed_prices_is_made_on_every_stack(build, change):
    case = build(settings=HISTORY)
    offers = case.offers
    chosen = (offers["zone"] == "Z3").to_numpy()
    offers.loc[chosen, "price_usd_mw_day"] = change(offers.loc[chosen, "price_usd_mw_day"])
    draw = np.array([1.0]), np.array([-1.0])
    before, after = (AssumedOffers(one._inputs).history_prices(*draw)[0] for one in (case, case.replace(offers=offers)))
    assert after == approx(np.where(chosen, np.minimum(change(before), 1000), before))


def test_a_cut_off_curve_is_carried_on_to_seasonal_cone(build):
    """The price halves over its first 100 MW, and North's CONE is the mean of $1,000 and $800."""
    points = "North/Central,1430,400\nNorth/Central,1530,200\nNorth/Central,1630,0\nSouth,690,1000\nSouth,840,100"
    curves = f"curve,mw,price\n{points}\nSouth,890,0"
    case = build(settings=f"{HISTORY}\nextend_curves,yes", demand_curves=curves)
    north = case.demand_curves.query("curve == 'North/Central' and price_usd_mw_day >= 400")
    assert north["price_usd_mw_day"].iloc[0] == 900
    assert north["mw"].tolist() == approx((1430 - 100 * np.log2(north["price_usd_mw_day"] / 400)).tolist(), abs=0.01)
    assert len(case.demand_curves.query("curve == 'South'")) == 3
    assert case.calibration.query("figure == 'top of the demand curve'")["size"].tolist() == [900]
    assert build(demand_curves=curves).demand_curves.query("curve != 'South'")["price_usd_mw_day"].max() == 400
