"""What must hold in any market, checked on seeded random ones and against a separate formulation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

import pra
from tests.support.energy_markets import random_tables

UP = ["regulating", "spinning", "supplemental", "ramp_up", "short_term"]
COUNTED = {"regulating": UP[:1], "regulating_spinning": UP[:2], "operating": UP[:3]}
INSIDE = {"System": ["", "Outer", "Inner"], "Outer": ["Outer", "Inner"], "Inner": ["Inner"]}
NO_CAP = {"voll_usd_mwh": 100_000}


def objective(result):
    return (result.intervals["cost_usd"] + result.intervals["shortage_cost_usd"]).to_numpy()


def by_shift_factors(tables, curves):
    """The first interval's least cost, from dense shift factors and reserve bought along its curves."""
    buses, lines, offers = tables["buses"], tables["lines"], tables["offers"]
    units = tables["resources"].set_index("resource")
    load, names = buses["load_mw"].to_numpy() * tables["profiles"]["factor"][0], buses["bus"].to_numpy()
    incidence = 1.0 * (lines["from_bus"].to_numpy()[:, None] == names) - (lines["to_bus"].to_numpy()[:, None] == names)
    branch = incidence / lines["reactance_pu"].to_numpy()[:, None]
    shift = np.vstack([branch @ np.linalg.pinv(incidence.T @ branch), buses["subregion"] == "N"])
    shift -= (shift @ load / load.sum())[:, None]
    shift = np.vstack([shift, shift[0] - 0.5 * shift[1]])
    gate, (_, most_out, most_in) = tables["flowgates"]["limit_mw"][0], tables["subregions"].iloc[0]
    owner, product = units.loc[offers["resource"]], offers["product"].to_numpy()
    energy = product == "energy"
    at_bus = (owner["bus"].to_numpy() == names[:, None]) * energy
    rows = [*(shift @ at_bus), *(-shift @ at_bus)]
    bounds = [
        *([*lines["limit_mw"], most_out, gate] + shift @ load),
        *([*lines["limit_mw"], most_in, gate] - shift @ load),
    ]
    for name, unit in units.iterrows():
        own = (offers["resource"] == name).to_numpy() * 1.0
        rows += [
            own * np.isin(product, ["energy", *UP]),
            own * (np.isin(product, ["regulating", "ramp_down"]) * 1 - energy),
        ]
        bounds += [unit["max_mw"], -unit["min_mw"] * (unit["status"] == "online")]
        for group, minutes in [(UP[:1], 5), (UP[1:3], 10), (["ramp_up"], 10), (["ramp_down"], 10), (UP[4:], 30)]:
            rows, bounds = [*rows, own * np.isin(product, group)], [*bounds, minutes * unit["ramp_mw_min"]]
    rows = [np.append(row, np.zeros(len(curves))) for row in rows]
    zone = buses.set_index("bus").loc[owner["bus"], "reserve_zone"].to_numpy()
    for (name, area), steps in curves.groupby(["requirement", "zone"]):
        counted = np.isin(product, COUNTED.get(name, [name])) & np.isin(zone, INSIDE[area])
        rows, bounds = [*rows, np.append(-1.0 * counted, curves.index.isin(steps.index))], [*bounds, 0]
    able = (owner["status"] == "online").to_numpy() | np.isin(product, ["supplemental", "short_term"])
    widths = np.where(energy, owner["max_mw"] / 2, offers["up_to_mw"]) * able
    wanted, delivered = (curves["up_to_mw"] - curves["from_mw"]).to_numpy(), 1 - buses["loss_sensitivity"].to_numpy()
    found = linprog(
        np.append(offers["price_usd_mwh"], -curves["price_usd_mwh"]),
        *(rows, bounds, [np.append(delivered @ at_bus, np.zeros(len(curves)))], [delivered @ load]),
        bounds=[(0, mw) for mw in (*widths, *wanted)],
    )
    return found.fun + wanted @ curves["price_usd_mwh"] if found.success else None


@pytest.mark.parametrize("seed", range(15))
def test_the_least_cost_matches_a_separate_formulation(seed):
    tables = random_tables(seed)
    result = pra.dispatch(pra.Market(**tables))
    expected = by_shift_factors(tables, result.demand_curves)
    if expected is None:
        assert result.intervals["unserved_mw"][0] > 0
    else:
        assert objective(result)[0] == approx(expected, abs=1e-3)


@pytest.mark.parametrize(("seed", "line_share"), [*((seed, 1) for seed in range(6)), (84, 0.2), (144, 0.2)])
def test_each_lmp_is_the_cost_of_a_little_more_load(seed, line_share):
    tables = random_tables(seed, losses=False)
    tables["lines"]["limit_mw"] *= line_share
    market = pra.Market(settings=NO_CAP, **tables)
    base, factor = pra.dispatch(market), tables["profiles"]["factor"].to_numpy()
    served = (base.intervals["condition"] != "energy deficiency").to_numpy()
    assert served.any()
    for bus, name in enumerate(tables["buses"]["bus"]):
        buses = market.buses
        buses.loc[bus, "load_mw"] += 0.001
        more = (objective(pra.dispatch(market.replace(buses=buses))) - objective(base)) / (0.001 * factor)
        lmp = base.buses.loc[base.buses["bus"] == name, "lmp"].to_numpy()
        assert np.minimum(more, 100_000)[served] == approx(lmp[served], abs=0.005)


@pytest.mark.parametrize("seed", range(20, 32))
def test_balance_limits_and_price_order_hold(seed):
    tables = random_tables(seed)
    result = pra.dispatch(pra.Market(**tables))
    each, units, buses, reserve = result.intervals, result.resources, result.buses, result.reserve_prices
    made = units.groupby("interval")["energy_mw"].sum().to_numpy()
    assert made == approx((each["load_mw"] + each["losses_mw"] - each["unserved_mw"]).to_numpy())
    assert (result.flows["flow_mw"].abs() <= result.flows["limit_mw"] + 1e-6).all()
    used = units[["energy_mw", *(f"{product}_mw" for product in UP)]].sum(axis=1)
    assert (used <= np.tile(tables["resources"]["max_mw"], 3) + 1e-6).all()
    cleared, targets = (
        units[[f"{product}{suffix}" for product in UP[:3]]].sum(axis=1) for suffix in ("_mw", "_target_mw")
    )
    assert targets.to_numpy() == approx(cleared.to_numpy(), abs=1e-6)
    assert (reserve["regulating_price"] >= reserve["spinning_price"]).all()
    assert (reserve["spinning_price"] >= reserve["supplemental_price"]).all()
    assert buses["lmp"].max() <= 3500
    for part in ("congestion_price", "loss_price"):
        assert (buses[part] * buses["load_mw"]).groupby(buses["interval"]).sum().to_numpy() == approx(0, abs=1e-5)


@pytest.mark.parametrize("seed", range(40, 46))
def test_neither_row_order_nor_earlier_intervals_change_a_result(seed):
    tables = random_tables(seed)
    tables["offers"]["price_usd_mwh"] = tables["offers"]["price_usd_mwh"].round(-1)  # many ties
    whole = pra.dispatch(pra.Market(**tables))
    shuffled = {name: frame.sample(frac=1, random_state=seed) for name, frame in tables.items()}
    alone = pra.dispatch(pra.Market(**shuffled), ["2"])
    for name, key in (("buses", "bus"), ("resources", "resource"), ("reserve_prices", "zone")):
        one, other = (getattr(result, name).query("interval == '2'").set_index(key) for result in (whole, alone))
        pd.testing.assert_frame_equal(one, other, check_like=True, atol=1e-5)
