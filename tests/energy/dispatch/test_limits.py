"""Demand curves on limits, and limits after reserves deploy, worked by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.energy_markets import cleared, frames, prices, random_tables

TWO = {"buses": "A,0,N,North;B,100,S,South", "resources": "G,A,0,200;H,B,0,200"}


@pytest.mark.parametrize(("dear", "flow", "price"), [(50, 50, 30), (300, 51, 280), (900, 100, 500)])
@pytest.mark.parametrize(
    ("rows", "name", "part"),
    [
        ({"lines": "L,A,B,0.1,50"}, "L", "transmission_price"),
        ({"lines": "L,B,A,0.1,50"}, "L", "transmission_price"),
        ({"subregions": "South,5,50"}, "South", "subregional_price"),
    ],
)
def test_the_step_in_use_caps_a_limits_shadow_price(rows, name, part, dear, flow, price):
    result = cleared(**TWO, **rows, offers=f"G,energy,,20;H,energy,,{dear}", limit_curves=f"{name},102,40;{name},,500")
    assert (abs(result.flows["flow_mw"].item()), result.flows["shadow_price"].item()) == (flow, price)
    assert (result.buses["lmp"].tolist(), result.congestion[part].tolist()) == ([20, 20 + price], [-price, 0])
    assert result.totals["shortage_cost_usd"].item() == {50: 0, 51: 40, 100: 40 + 49 * 500}[flow]


def test_a_limit_is_hard_past_the_end_of_its_curve():
    result = cleared(**TWO, lines="L,A,B,0.1,50", offers="G,energy,,20;H,energy,,900", limit_curves="L,110,40")
    assert result.flows[["flow_mw", "shadow_price"]].to_numpy().tolist() == [[55, 880]]


def test_regulation_behind_a_limit_needs_room_to_deploy():
    """Each MW on G takes a MW of the line, worth $30. So the 4 MW that H can hold at $9 clear first."""
    offers = "G,energy,,20;G,regulating,,1;H,energy,,50;H,regulating,4,9"
    rows = {"lines": "L,A,B,0.1,80", "requirements": "regulating,10", "deployments": "L,regulation"}
    result = cleared(**TWO, **rows, offers=offers)
    assert result.resources[["energy_mw", "regulating_mw"]].to_numpy().tolist() == [[74, 6], [26, 4]]
    assert result.deployments[["flow_mw", "shadow_price"]].to_numpy().tolist() == [[80, 30], [68, 0]]
    assert [prices(result, "regulating", zone=zone) for zone in "NS"] == [[1], [31]]
    assert (result.congestion["deployment_price"].tolist(), result.flows["shadow_price"].item()) == ([-30, 0], 0)


def test_the_loss_of_a_zones_largest_unit_must_fit_the_limit():
    """H's 40 MW are replaced from the reserve. That in the North crosses the line, which has 25 MW to spare."""
    rows = {"buses": TWO["buses"], "resources": "G,A,0,200;H,B,0,40", "lines": "L,A,B,0.1,125"}
    offers = "G,energy,,20;G,spinning,,1;H,energy,,50;H,spinning,,6"
    result = cleared(**rows, offers=offers, requirements="operating,50", deployments="L,contingency")
    assert result.resources["spinning_mw"].tolist() == [25 * 50 / 40, 50 - 25 * 50 / 40]
    assert result.deployments.set_index("event_zone").loc["S", ["flow_mw", "shadow_price"]].tolist() == [125, 6.25]
    assert (result.buses["lmp"].tolist(), prices(result, "spinning", zone="S")) == ([20, 26.25], [6])


def test_a_limit_after_ramp_deploys_is_passed_at_twenty_dollars():
    rows = {"requirements": "ramp_up,10", "demand_curves": "ramp_up,100,,100", "deployments": "L,ramp"}
    result = cleared(**TWO, **rows, lines="L,A,B,0.1,80", offers="G,energy,,20;G,ramp_up,,0;H,energy,,50")
    assert result.deployments[["flow_mw", "shadow_price"]].to_numpy().tolist() == [[90, 20]]
    assert result.congestion.iloc[0][["transmission_price", "deployment_price"]].tolist() == [-10, -20]


@pytest.mark.parametrize("seed", range(6))
def test_shadow_prices_times_shift_factors_add_up_to_the_congestion_price(seed):
    deployed = ";".join(
        f"{name},{reserve}" for name in ("L0", "N") for reserve in ("regulation", "contingency", "ramp")
    )
    tables = random_tables(seed) | frames(limit_curves="L0,105,15;L0,,60;N,,40", deployments=deployed)
    parts = pra.dispatch(pra.Market(settings={"voll_usd_mwh": 1e6}, **tables)).congestion
    assert parts["deployment_price"].any()
    assert parts["price_cap_effect"].to_numpy() == approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_renaming_resources_changes_no_result(seed):
    tables = random_tables(seed, losses=seed % 2)
    tables["offers"]["price_usd_mwh"] = tables["offers"]["price_usd_mwh"].round(-1)  # many ties
    names = tables["resources"]["resource"]
    swapped = dict(zip(names, np.random.default_rng(seed).permutation(names), strict=True))
    renamed = {
        name: tables[name].assign(resource=tables[name]["resource"].map(swapped)) for name in ("resources", "offers")
    }
    one, other = (pra.dispatch(pra.Market(**each)).tables for each in (tables, tables | renamed))
    one["resources"]["resource"] = one["resources"]["resource"].map(swapped)
    for name in one:
        pd.testing.assert_frame_equal(one[name], other[name])


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"limit_curves": "M,,40"}, "'M' is not a line"),
        ({"limit_curves": "L,2,40"}, "enter 102"),
        ({"limit_curves": "L,102,40;L,,30"}, "the price falls"),
        ({"limit_curves": "South,,40", "subregions": "South"}, "has no limit"),
        ({"deployments": "L,contingency"}, "no market-wide requirement"),
        ({"bids": "X,A,demand,5"}, "needs a price"),
        ({"bids": "X,A,export,5,30"}, "interchange is fixed"),
    ],
)
def test_faults_are_named(rows, words):
    with pytest.raises(pra.InputError, match=words):
        cleared(**TWO, **rows, lines="L,A,B,0.1,50")
