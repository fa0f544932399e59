"""Markets to commit: small ones by hand, and Egret's cases in pra's tables."""

import json

import pandas as pd

import pra
from tests.support.energy_markets import frames


def unit(name, least, most, price, status="economic", bus="A", **columns):
    return {"resource": name, "bus": bus, "min_mw": least, "max_mw": most, "status": status, "price": price, **columns}


def committable(units, loads, settings=None, offers="", **rows):
    """A load at bus A for each interval, and one energy price for each unit. Other tables are as in `frames`."""
    energy = ";".join(f"{u['resource']},energy,,{u['price']}" for u in units)
    profile = ";".join(f"{t},load,{mw}" for t, mw in enumerate(loads, 1))
    usual = {"buses": "A,1,,,,load", "profiles": profile, "offers": f"{energy};{offers}".rstrip(";")}
    resources = pd.DataFrame(units).drop(columns="price")
    return pra.Market(settings=settings or {}, resources=resources, **frames(**usual | rows))


def by_resource(result, column="mw"):
    return {name: rows[column].tolist() for name, rows in result.schedule.groupby("resource")}


def egret_market(path):
    """A quadratic cost becomes two straight segments of equal width, as in Egret's own tests."""
    case = json.loads(path.read_text())
    parts, reserve = case["elements"], case["system"].get("reserve_requirement")
    series = {load["bus"]: load["p_load"]["values"] for load in parts["load"].values()}
    buses = [{"bus": bus, "load_mw": int(bus in series), "profile": bus * (bus in series)} for bus in parts["bus"]]
    rows = {name: [] for name in ("resources", "offers", "start_ups", "lines", "limit_curves")} | {"buses": buses}
    for name, g in parts["generator"].items():
        points = [g["p_min"], (g["p_min"] + g["p_max"]) / 2, g["p_max"]]
        usd = [sum(factor * mw ** int(power) for power, factor in g["p_cost"]["values"].items()) for mw in points]
        prices = [(usd[k + 1] - usd[k]) / (points[k + 1] - points[k]) for k in (0, 1)]
        segments = [("energy", points[1], prices[0]), ("energy", None, prices[1]), ("spinning", None, 0)]
        rows["offers"] += [
            {"resource": name, "product": p, "up_to_mw": mw, "price_usd_mwh": x} for p, mw, x in segments
        ]
        rows["start_ups"] += [{"resource": name, "off_h": h, "start_up_usd": cost} for h, cost in g["startup_cost"]]
        rows["resources"].append(
            {
                "resource": name,
                "bus": g["bus"],
                "status": "online" if g.get("fixed_commitment") == 1 or g.get("must_run") else "economic",
                "no_load_usd_h": usd[0] - prices[0] * points[0],
                **{column: g[field] for column, field in _EGRET_FIELDS.items()},
            }
        )
    for name, line in parts["branch"].items():
        ends = {end: line[end] for end in ("from_bus", "to_bus")}
        rows["lines"].append(
            {"line": name, **ends, "reactance_pu": line["reactance"], "limit_mw": line["rating_long_term"]}
        )
        rows["limit_curves"].append({"limit": name, "price_usd_mwh": line["violation_penalty"]})
    if reserve:
        series["reserve"] = reserve["values"]
        rows["requirements"] = [{"requirement": "spinning", "mw": 1, "profile": "reserve"}]
        rows["demand_curves"] = [{"requirement": "spinning", "up_to_pct": 100, "price_usd_mwh": 1000}]
    rows["profiles"] = [
        {"interval": t, "profile": name, "factor": mw} for name in series for t, mw in enumerate(series[name], 1)
    ]
    return pra.Market(settings={"shortages": "refused"}, **{n: pd.DataFrame(r) for n, r in rows.items() if r})


_EGRET_FIELDS = {
    "min_mw": "p_min",
    "max_mw": "p_max",
    "min_up_h": "min_up_time",
    "min_down_h": "min_down_time",
    "initial_h": "initial_status",
    "initial_output_mw": "initial_p_output",
    "ramp_up_mw_h": "ramp_up_60min",
    "ramp_down_mw_h": "ramp_down_60min",
    "start_limit_mw": "startup_capacity",
    "stop_limit_mw": "shutdown_capacity",
}
