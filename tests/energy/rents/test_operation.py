"""Rents from every ancillary service, worked by hand."""

import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.energy_markets import market

PLANT = {"zone": "A", "heat_rate_mmbtu_mwh": 10, "fuel_price_usd_mmbtu": 4, "min_output_pct": 40}
SHARES = {"regulating_pct": 10, "spinning_pct": 30, "ramp_pct": 20, "reserve_pct": 80, "short_term_pct": 50}
PRICES = [
    "lmp",
    "regulating_price",
    "spinning_price",
    "reserve_price",
    "ramp_up_price",
    "ramp_down_price",
    "short_term_price",
]


@pytest.mark.parametrize(
    ("prices", "usd"),
    [
        ((140, 20, 10, 4, 0, 0, 0), 100),  # energy pays more than any reserve
        ((45, 20, 10, 4, 0, 0, 0), 0.6 * 5 + 0.1 * 20 + 0.3 * 10),  # it backs down for both
        ((38, 30, 10, 0, 5, 0, 0), 0.5 * -2 + 0.1 * 30 + 0.3 * 10 + 0.1 * 5),  # regulation lifts it off its minimum
        ((50, 0, 0, 0, 0, 3, 0), 10 + 0.2 * 3),  # down ramp takes no headroom
        ((10, 5, 5, 4, 0, 0, 6), 0.5 * 6 + 0.5 * 4),  # off line, the dearer product comes first
    ],
)
def test_each_hour_takes_the_best_mix(prices, usd):
    hours = pd.DataFrame({"hour": range(1, 25)} | dict(zip(PRICES, prices, strict=True)))
    found = pra.rents(hours, pd.DataFrame([PLANT | SHARES]), annualize=True)
    assert found.rents["rent_usd_mw_year"].item() == approx(8760 * usd)


def test_a_simulated_market_pays_its_own_spinning_price():
    """The LMP is $41 and spinning reserve is $9, so the plant runs at 70%."""
    offers, profiles = "G,energy,,41;G,spinning,,9", "1,p,1;2,p,1"
    simulated = market(offers=offers, requirements="operating,50", profiles=profiles, buses="A,100,,,,p")
    found = pra.rents(simulated, pd.DataFrame([PLANT | {"spinning_pct": 30}]), annualize=True)
    assert found.margins["reserve_revenue_usd_mw_year"].item() == approx(8760 * 0.3 * 9)
    assert found.rents["rent_usd_mw_year"].item() == approx(8760 * (0.7 * 1 + 0.3 * 9))


def test_reserve_on_line_needs_a_least_output():
    plant = pd.DataFrame([PLANT | SHARES]).drop(columns="min_output_pct")
    with pytest.raises(pra.InputError, match="no min_output_pct column"):
        pra.rents(pd.DataFrame({"hour": [1], "lmp": [5]}), plant, annualize=True)


def test_the_page_names_only_the_products_that_had_a_price(run, tmp_path):
    pd.DataFrame([PLANT | SHARES]).to_csv(tmp_path / "plants.csv", index=False)
    pd.DataFrame({"hour": range(1, 25), "lmp": 45, "regulating_price": 20}).to_csv(tmp_path / "prices.csv", index=False)
    said = " ".join(run("rents", tmp_path, "--annualize").out.split())
    assert "They count only energy, regulating, where MISO counts every ancillary service" in said
    assert "no separate payment for mileage" in said
