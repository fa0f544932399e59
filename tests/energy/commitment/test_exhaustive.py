"""Small seeded markets against a search of every schedule, which shares no code with the formulation."""

import itertools
import json
import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

import pra
from pra.energy.commitment import search
from tests.support.energy_markets import frames, random_tables

HOURS = 5


def random_case(seed):
    """In pglib-uc's format: two units to commit, and a dear one that must run."""
    rng, units = random.Random(seed), {}
    for name in ("G", "H", "Dear"):
        least, most, price = rng.randint(10, 30), rng.randint(60, 90), rng.uniform(10, 40)
        on, down, hot = rng.random() < 0.5, rng.randint(1, 3), rng.uniform(0, 300)
        ramps = [rng.choice([12, 25, 100]) for _ in range(2)]
        if name == "Dear":
            least, most, price, on, ramps = 0, 200, 60, True, [200, 200]
        middle, first_usd = (least + most) / 2, rng.uniform(0, 600) + price * least
        usd = np.cumsum([first_usd, price * (middle - least), (price + rng.uniform(1, 15)) * (most - middle)])
        units[name] = {
            "must_run": int(name == "Dear"),
            "power_output_minimum": least,
            "power_output_maximum": most,
            "ramp_up_limit": ramps[0],
            "ramp_down_limit": ramps[1],
            "ramp_startup_limit": least + rng.choice([0, 20, 100]),
            "ramp_shutdown_limit": least + rng.choice([0, 20, 100]),
            "time_up_minimum": rng.randint(1, 4),
            "time_down_minimum": down,
            "unit_on_t0": int(on),
            "power_output_t0": on * (least + rng.choice([0, 15])),
            "time_up_t0": on * rng.randint(1, 3),
            "time_down_t0": (not on) * rng.randint(1, 3),
            "startup": [{"lag": down, "cost": hot}, {"lag": down + rng.randint(1, 2), "cost": hot + 250}],
            "piecewise_production": [{"mw": mw, "cost": x} for mw, x in zip((least, middle, most), usd, strict=True)],
        }
    demand = [rng.choice([25, 65, 110, 190]) + rng.random() for _ in range(HOURS)]
    return {
        "time_periods": HOURS,
        "demand": demand,
        "reserves": [rng.uniform(5, 40)] * HOURS,
        "thermal_generators": units,
    }


def schedules(unit):
    """Each sequence of on and off that keeps the minimum times, with its cost of starts and of minimum output."""
    for hours in itertools.product((1,) if unit["must_run"] else (0, 1), repeat=HOURS):
        on, length, usd = unit["unit_on_t0"], unit["time_up_t0"] + unit["time_down_t0"], 0.0
        for now in hours:
            if now != on:
                if length < unit["time_up_minimum" if on else "time_down_minimum"]:
                    break
                usd += now * max(start["cost"] for start in unit["startup"] if on or start["lag"] <= length)
                on, length = now, 0
            length += 1
        else:
            yield hours, usd + sum(hours) * unit["piecewise_production"][0]["cost"]


def dispatch_cost(case, chosen):
    """Each unit has two segments and reserve in each hour. The rows are pglib-uc's 8 to 10 and 17 to 20."""
    units = list(case["thermal_generators"].values())
    each = np.eye(len(units) * HOURS * 3).reshape(len(units), HOURS, 3, -1)
    above, reserve, rows, cost, need = each[:, :, 0] + each[:, :, 1], each[:, :, 2], [], 0, np.array(case["demand"])
    for g, (unit, hours) in enumerate(zip(units, chosen, strict=True)):
        least, points = unit["power_output_minimum"], unit["piecewise_production"]
        on, first = [unit["unit_on_t0"], *hours, 1], unit["unit_on_t0"] * (unit["power_output_t0"] - least)
        need = need - least * np.array(hours)
        if not hours[0] and first > unit["ramp_shutdown_limit"] - least:
            return np.inf
        for t in range(HOURS):
            for k, (a, b) in enumerate(itertools.pairwise(points)):
                cost = cost + each[g, t, k] * (b["cost"] - a["cost"]) / (b["mw"] - a["mw"])
                rows.append((each[g, t, k], b["mw"] - a["mw"]))
            limits = [unit["power_output_maximum"]]
            limits += [unit["ramp_startup_limit"]] * (not on[t]) + [unit["ramp_shutdown_limit"]] * (not on[t + 2])
            rise, given = (above[g, t] - above[g, t - 1], 0) if t else (above[g, t], first)
            rows.append((above[g, t] + reserve[g, t], hours[t] * (min(limits) - least)))
            rows += [(rise + reserve[g, t], unit["ramp_up_limit"] + given), (-rise, unit["ramp_down_limit"] - given)]
    if need.min() < 0:
        return np.inf
    rows += [(-reserve[:, t].sum(axis=0), -case["reserves"][t]) for t in range(HOURS)]
    solved = linprog(cost, *zip(*rows, strict=True), above.sum(axis=0), need)
    return solved.fun if solved.success else np.inf


def least_cost(case):
    choices = itertools.product(*(list(schedules(unit)) for unit in case["thermal_generators"].values()))
    return min(sum(usd for _, usd in choice) + dispatch_cost(case, [on for on, _ in choice]) for choice in choices)


@pytest.mark.parametrize("seed", range(8))
def test_the_least_cost_is_that_of_an_exhaustive_search(seed, tmp_path, monkeypatch):
    case, path = random_case(seed), tmp_path / "case.json"
    path.write_text(json.dumps(case))
    if seed % 2:
        for name, value in {"_FEW_CHOICES": 0, "_MANY_CHOICES": 0, "_PART_SIZES": [(1, 2)], "_MARGIN": 0}.items():
            monkeypatch.setattr(search, name, value)  # take the road of a large market
    if (expected := least_cost(case)) == np.inf:
        with pytest.raises(pra.InputError, match="in interval"):
            pra.commit(path, gap=0)
    else:
        totals = pra.commit(path, gap=0).totals.iloc[0]
        assert totals[["cost_usd", "objective_usd", "bound_usd"]].tolist() == approx([expected] * 3, abs=0.001)


@pytest.mark.parametrize("seed", range(3))
def test_with_a_network_and_every_reserve_it_picks_the_cheapest_of_all_dispatches(seed):
    """Nothing ties the hours together here, so `pra dispatch` can price every choice of three units in each."""
    tables, rng = random_tables(seed) | frames(limit_curves="L0,,60", deployments="L0,regulation"), random.Random(seed)
    resources, chosen = tables["resources"], ["G0", "G1", "G2"]
    free = resources["resource"].isin(chosen)
    resources["ramp_up_mw_h"] = resources["ramp_down_mw_h"] = 1000
    resources["min_mw"] += 15 * free
    resources["no_load_usd_h"] = [rng.uniform(0, 2500) for _ in free] * free
    settings, costs = {"voll_usd_mwh": 100_000}, []
    for on in itertools.product((False, True), repeat=3):
        resources.loc[free, "status"] = np.where(on, "online", "offline")
        each = pra.dispatch(pra.Market(settings=settings, **tables)).intervals
        costs.append(each["cost_usd"] + each["shortage_cost_usd"] + resources["no_load_usd_h"][free] @ np.array(on))
    resources.loc[free, "status"] = "economic"
    totals = pra.commit(pra.Market(settings=settings, **tables)).totals.iloc[0]
    found = [totals["cost_usd"] + totals["shortage_cost_usd"], totals["objective_usd"]]
    assert found == approx([np.min(costs, axis=0).sum()] * 2, abs=0.001)
