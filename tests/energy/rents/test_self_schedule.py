"""A reference plant with a start-up cost, at given prices and in a committed market."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.energy.rents.self_schedule import best_hours
from tests.support.commitments import committable, unit
from tests.support.markets import CASES

PLANT = {"zone": "A", "heat_rate_mmbtu_mwh": 10, "fuel_price_usd_mmbtu": 3}


def profit(gain, runs, start_usd, min_up):
    lengths = [(on, len(list(hours))) for on, hours in itertools.groupby(runs)]
    if any(on and length < min_up for on, length in lengths[:-1]):
        return -np.inf
    return gain @ np.array(runs) - start_usd * sum(on for on, _ in lengths)


@pytest.mark.parametrize("seed", range(12))
def test_the_hours_are_the_best_of_all(seed):
    gain, terms = np.random.default_rng(seed).integers(-30, 30, 9).astype(float), (7.0 * (seed % 3), 1 + seed % 4)
    best = max(profit(gain, runs, *terms) for runs in itertools.product((0, 1), repeat=9))
    assert profit(gain, best_hours(gain, *terms).tolist(), *terms) == best


def test_a_start_up_cost_bridges_a_dip_and_forgoes_a_blip_in_any_order_of_rows():
    lmp = np.full(8760, 10.0)
    lmp[[100, 101, 102, 500]] = 130, 25, 130, 45
    prices = pd.DataFrame({"hour": np.arange(1, 8761), "lmp": lmp}).sample(frac=1, random_state=0)
    found = pra.rents(prices, pd.DataFrame([PLANT | {"start_up_usd_mw": 20}]))
    assert (found.rents["rent_usd_mw_year"].item(), found.margins["run_hours"].item()) == (100 - 5 + 100 - 20, 3)


def test_a_market_is_committed_day_by_day_and_the_plant_earns_its_elmps():
    """In one hour of each day the ELMP is $60, and the LMP only $20."""
    units = [unit("A", 0, 100, 20, "online"), unit("B", 40, 50, 50, no_load_usd_h=200, start_up_usd=300)]
    market = committable(units, ([60] * 23 + [120]) * 3)
    found = pra.rents(market, pd.DataFrame([PLANT | {"start_up_usd_mw": 12}]), annualize=True)
    assert found.rents["rent_usd_mw_year"].item() == approx(365 * (60 - 30 - 12))
    assert not any("--gap" in warning for warning in found.warnings)


def test_rents_from_schedules_that_are_not_proved_the_best_say_so():
    plants = pd.DataFrame([PLANT | {"node": "City"}])
    found = pra.rents(CASES / "small_commitment", plants, annualize=True, gap=5)
    assert any("smaller --gap" in warning for warning in found.warnings)
