"""Smooth curves, their adjustment, and curves laid over past auctions."""

import json
from functools import partial

import numpy as np
import pandas as pd
from pytest import approx

import pra
from pra.adequacy.requirement.mri import MriCurve
from pra.adequacy.study.settings import Settings
from pra.curves.check import adjustment_factor
from pra.curves.rbdc import scale_curves
from pra.curves.smoothing import fitted_mri
from tests.support.markets import table
from tests.support.studies import daily_load, fleet, study


def test_the_fit_recovers_the_tail_of_a_bell_curve_from_noise():
    mw = np.linspace(0, 3, 61)
    exact = np.exp(-mw - mw**2 / 2)
    noisy = exact * np.where(np.arange(61) % 2, 1.1, 1 / 1.1)
    assert fitted_mri(100_000 + 1000 * mw, noisy) == approx(exact, rel=0.02, abs=1e-4)  # faint points count for little


def test_the_adjustment_of_an_exponential_curve():
    """With a shock of 15 MW to a curve that falls by e in 30 MW, the mean price is exp(0.5^2 / 2) of the PRMR's."""
    mw = np.arange(900.0, 1101)
    curve = MriCurve("System", "year", 1000, mw, np.exp((1000 - mw) / 30), *[None] * 4)
    zones = pd.DataFrame({"cone_usd_mw_year": [1e7], "net_cone_usd_mw_year": [1e4]})
    settings = Settings(supply_shock_pct=1.5, demand_shock_pct=0)
    factor = adjustment_factor(partial(scale_curves, [curve], {"year": 365}, zones), settings, seed=0)
    assert factor == approx(np.exp(-0.125), rel=0.015)


def test_adjusted_curves_earn_net_cone_at_the_requirement():
    tables = {"auction_zones": "zone,subregion,cone\nZ,S,120000", "rents": "zone,year,rent\nZ,2024,40000"}
    settings = {"mri_fit": "smooth", "adjust_curves": "yes", "mri_step_mw": 4}
    given = study(
        fleet([(20 + i, 0.06) for i in range(30)], 3), daily_load(np.linspace(860, 900, 4)), settings=settings, **tables
    )
    found = pra.derive_curves(given, samples=300)
    assert found.curve_check.set_index("supply").loc["at requirement", "net_cone_pct"] == approx(100)
    falling = found.demand_curves.iloc[1:-1]
    assert np.diff(np.log(falling["price_usd_mw_day"]), 3) == approx(0, abs=1e-6)


def case(year, prmr_mw, offers, curves=None):
    return pra.Case(
        settings={"planning_year": year} | ({"curve_shape": "linear"} if curves else {"demand": "vertical"}),
        seasons=table("season,days,prm_pct\nsummer,92,10"),
        zones=table(f"zone,subregion,cone_usd_mw_year,initial_prmr_mw\nZ1,North,92000,{prmr_mw}"),
        offers=table(f"resource,zone,mw,price\n{offers}"),
        demand_curves=curves and table(curves),
    )


def test_the_first_adder_comes_from_curves_over_past_auctions(run, tmp_path):
    """The curve falls from $200 at the PRMR to $0 at 10% above it, so offers at $100 clear to 5%, or 5.5 points of
    PRM. The next year runs out of offers 2 points above, and the last is short, which counts as 0.
    """
    curves = case("2025/26", 1000, "G,Z1,1,0", "curve,mw,price\nNorth,1000,200\nNorth,1100,0").save(tmp_path / "curves")
    pasts = [("2021/22", 2200, "G,Z1,3000,100"), ("2022/23", 1100, "G,Z1,1120,0"), ("2023/24", 1100, "G,Z1,1090,0")]
    over = [word for past in pasts for word in ("--over", case(*past).save(tmp_path / past[0][:4]))]
    found = json.loads(run("opt-out-adder", curves, *over, "--json").out)
    assert [row["margin_pct"] for row in found["overlay"]][:2] == approx([5.5, 2])
    assert found["adders"][0]["adder_pct"] == approx((5.5 + 2 + 0) / 3)
    in_python = pra.opt_out_adder(pra.read_case(curves), over=[case(*past) for past in pasts])
    assert in_python.adders["adder_pct"].tolist() == approx([2.5])
    assert pra.opt_out_adder(curves, over=case(*pasts[0])).adders["adder_pct"].tolist() == approx([5.5])


def test_a_margin_that_is_set_by_running_out_of_offers_says_so():
    curves = case("2025/26", 1000, "G,Z1,1,0", "curve,mw,price\nNorth,1000,200\nNorth,1100,0")
    found = pra.opt_out_adder(curves, over=[case("2022/23", 1100, "G,Z1,1101,0")])
    assert found.adders["adder_pct"].tolist() == approx([0.1])
    assert [text[:40] for text in found.warnings] == ["Every offer of 2022/23 clears in 'summer"]
    assert not pra.opt_out_adder(curves, over=[case("2022/23", 1100, "G,Z1,3000,100")]).warnings
