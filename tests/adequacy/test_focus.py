"""Focused samples against exact answers, and reported errors against the spread between seeds."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import pra
from pra.adequacy.simulation.outages import Failing, draw_around, hourly_out_mw
from pra.adequacy.simulation.simulator import LOLH, Simulator
from pra.parallel import Pool
from tests.support.studies import convolved, daily_load, exact_indices, fleet, hourly, study

UNITS = [(20 + 3 * i, 0.03 + 0.01 * (i % 4)) for i in range(20)]


def test_hours_drawn_outward_from_a_pinned_one_follow_the_chain():
    """A unit that is out in hour 9 is out k hours away with chance 0.2 + 0.8 x (1 - 1/20 - 1/5)^k."""
    one, samples = np.zeros(1, dtype=int), 20_000
    unit = Failing(one, one, np.ones(1), np.array([20.0]), np.array([5.0]), one[None], one[None])
    drawn = draw_around(unit, np.full(samples, 9), np.ones((samples, 1)), 24, np.random.default_rng(0))
    out = hourly_out_mw(drawn, unit.mw, one, 1, np.ones(samples, dtype=bool)).reshape(samples, 24).mean(axis=0)
    exact = 0.2 + 0.8 * 0.75 ** np.abs(np.arange(24) - 9)
    assert (np.abs(out - exact) <= 4 * np.sqrt(exact * (1 - exact) / samples)).all()


def test_focused_samples_match_convolution_with_weather_error_and_maintenance():
    """The big unit's maintenance falls on the second day, which then carries most of the risk."""
    big, load, levels = (200, 0.1), daily_load([900, 800]), ((0.98, 0.7), (1.03, 0.3))
    units = fleet([big, *UNITS], planned_outage_days=[1] + [0] * 20, **{"class": ["Big"] + ["Small"] * 20})
    years = pd.concat([hourly(load, weather_year="A"), hourly(load * 1.02, weather_year="B")])
    errors, settings = "error_pct,probability_pct\n-2,70\n3,30", {"target_days": 0.001, "season_floor_days": 0}
    result = pra.lole(study(units, years, forecast_errors=errors, settings=settings), samples=9000, mri=True)
    required = result.requirements.iloc[0]
    cases = [(0.5 * p, load * k * scale) for k, (scale, p) in itertools.product((1, 1.02), levels)]

    def exact(metric, added_mw):
        days = (([big, *UNITS], slice(24)), (UNITS, slice(24, 48)))
        return sum(p * exact_indices(own, mw[day] - added_mw)[metric] for p, mw in cases for own, day in days)

    assert abs(exact("lole_days", required["adjustment_mw"]) - 0.001) < 4 * required["risk_standard_error"]
    assert required["risk_standard_error"] < np.sqrt(0.001 / 9000) / 5  # a fifth of that of plain samples
    for point in result.mri[result.mri["lolh_hours"] > 1e-5].iloc[::10].itertuples():
        lolh = exact("lolh_hours", point.mw - required["accredited_mw"])
        assert abs(point.mri_mwh_mw - lolh) < 4 * point.lolh_standard_error
    (mw, p), big_in = convolved(UNITS), np.repeat([0.9, 0], 24)[:, None]
    gaps = [(chance, (load_mw - required["adjustment_mw"])[:, None] - 1e-9) for chance, load_mw in cases]
    short = sum(chance * p * (big_in * (mw + 200 < gap) + (1 - big_in) * (mw < gap)).sum(0) for chance, gap in gaps)
    small_mw = result.classes.set_index("class")["direct_lol_mw"]["Small"]
    assert small_mw == pytest.approx(short @ mw / short.sum(), rel=0.005)


def test_seasons_that_share_the_target_share_its_error():
    """It is the error of the year's risk, over the risk that a MW removes. Uneven peaks make that smooth."""
    load = daily_load(np.tile(np.linspace(895, 900, 7), 2))
    both = study(fleet(UNITS), load, seasons="season,days\nsummer,7\nwinter,7")
    found = pra.lole(both, samples=6000, prmr=True).requirements
    low, high = (exact_indices(UNITS, load - found["adjustment_mw"][0] + mw)["lole_days"] for mw in (-3, 3))
    expected_mw = np.hypot(*found["risk_standard_error"]) / ((high - low) / 6)
    assert found["prmr_standard_error_mw"].nunique() == 1
    assert found["prmr_standard_error_mw"][0] == pytest.approx(expected_mw, rel=3 / np.sqrt(2 * 31))


def test_the_error_of_a_price_is_its_spread_between_seeds():
    priced = study(
        fleet(UNITS),
        daily_load([850]),
        seasons="season,days,hours\nsummer,10,24",
        auction_zones="zone,subregion,cone_usd_mw_year\nA,North,100000",
        rents="zone,year,rent_usd_mw_year\nA,2024,90000",
    )
    runs = pd.concat(pra.derive_curves(priced, samples=900, seed=seed).acps for seed in range(12))
    assert runs["acp"].std() == pytest.approx(runs["acp_standard_error"].mean(), rel=3 / np.sqrt(2 * 11))


def test_focused_batches_give_the_same_bits_on_any_worker_in_any_order():
    class Backward(Pool):
        def run(self, function, shared, tasks):
            return [(task, function(pickle.loads(pickle.dumps(shared)), task)) for task in list(tasks)[::-1]]

    system, added_mw = study(fleet(UNITS), daily_load([900]))._inputs.model.system, np.zeros((1, 1, 1))
    apart, alone = (Simulator(system, 2100, 3, pool, focused=True).tally(added_mw, "") for pool in (Backward(), Pool()))
    assert apart.total.all() and apart.total.tolist() == alone.total.tolist()
    assert apart.replicas(LOLH).tolist() == alone.replicas(LOLH).tolist()
