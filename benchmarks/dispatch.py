"""A year of RTS-GMLC with reserves and its network, beside building and solving each hour in PuLP with CBC."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pulp

import pra
from benchmarks.measure import peak_mb

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "rts_gmlc"
PEER_EVERY = 61
"""The peer is timed on every 61st hour, which visits all the hours of the day."""
_WEATHER = {"WIND": "wind", "PV": "pv", "RTPV": "rtpv", "HYDRO": "hydro", "ROR": "hydro"}
_RESERVES = {
    "regulating": (5, 4.0),
    "spinning": (10, 2.0),
    "supplemental": (10, 1.0),
    "ramp_up": (10, 0),
    "ramp_down": (10, 0),
}
_COUNTED = {"regulating_spinning": ("regulating", "spinning"), "operating": ("regulating", "spinning", "supplemental")}


def make_tables():
    """The network, costs, series and most requirements are RTS-GMLC's. Reserve offers and commitment are made up."""
    bus, branch, gen, hourly = (pd.read_csv(DATA / f"{n}.csv") for n in ("bus", "branch", "gen", "hourly_by_region"))
    area = gen["Bus ID"].map(bus.set_index("Bus ID")["Area"])
    gen["profile"] = gen["Unit Type"].map(_WEATHER) + "_" + area.astype(str)
    thermal = gen[gen["Unit Type"].isin(["CT", "CC", "STEAM", "NUCLEAR"])]
    gen = pd.concat([thermal, gen[gen["profile"].notna()].assign(**{"PMin MW": 0.0})])
    bus["profile"], bus["zone"] = "load_" + bus["Area"].astype(str), "Area " + bus["Area"].astype(str)
    sizes = pd.concat([bus.groupby("profile")["MW Load"].sum(), gen.groupby("profile")["PMax MW"].sum()])
    factors = (hourly[sizes.index] / sizes).assign(interval=np.arange(1, len(hourly) + 1))
    offers = [(name, "energy", None, 0.0) for name in gen.loc[gen["profile"].notna(), "GEN UID"]]
    for _, unit in thermal.iterrows():
        for k in (1, 2, 3):
            price = unit[f"HR_incr_{k}"] / 1000 * unit["Fuel Price $/MMBTU"] + unit["VOM"]
            offers.append((unit["GEN UID"], "energy", unit[f"Output_pct_{k}"] * unit["PMax MW"], price))
        if unit["Unit Type"] != "NUCLEAR":
            ramp = unit["Ramp Rate MW/Min"]
            offers += [(unit["GEN UID"], name, minutes * ramp, price) for name, (minutes, price) in _RESERVES.items()]
    zonal = [("regulating_spinning", f"Area {i}", mw) for i, mw in enumerate((40.413, 42.851, 56.666), 1)]
    market_wide = {"regulating": 77, "regulating_spinning": 217, "operating": 477, "ramp_up": 96, "ramp_down": 98}
    net_load = hourly.filter(like="load").sum(axis=1) - hourly.filter(regex="wind|pv|hydro").sum(axis=1)
    return {
        "buses": _renamed(bus, bus="Bus ID", load_mw="MW Load", profile="profile", reserve_zone="zone"),
        "lines": _renamed(
            branch, line="UID", from_bus="From Bus", to_bus="To Bus", reactance_pu="X", limit_mw="Cont Rating"
        ),
        "resources": _renamed(
            gen, resource="GEN UID", bus="Bus ID", min_mw="PMin MW", max_mw="PMax MW", profile="profile"
        ),
        "offers": pd.DataFrame(offers, columns=["resource", "product", "up_to_mw", "price_usd_mwh"]),
        "requirements": pd.DataFrame(
            [*((name, "System", mw) for name, mw in market_wide.items()), *zonal], columns=["requirement", "zone", "mw"]
        ),
        "profiles": factors.melt("interval", var_name="profile", value_name="factor"),
        "commitments": _commitments(thermal, net_load.to_numpy()),
    }


def _renamed(frame, **columns):
    return pd.DataFrame({new: frame[old].to_numpy() for new, old in columns.items()})


def _commitments(thermal, net_load_mw):
    """Each hour, the cheapest units are on line until they cover the net load with 900 MW to spare."""
    units = thermal.iloc[np.argsort(thermal["HR_avg_0"] * thermal["Fuel Price $/MMBTU"], kind="stable")]
    rows = []
    for name, before_mw in zip(units["GEN UID"], units["PMax MW"].cumsum() - units["PMax MW"], strict=True):
        edges = np.flatnonzero(np.diff(before_mw >= np.maximum(net_load_mw + 900, 1000), prepend=False, append=False))
        rows += [(name, "offline", first + 1, stop) for first, stop in edges.reshape(-1, 2)]
    return pd.DataFrame(rows, columns=["resource", "status", "first_interval", "last_interval"])


def peer_hour(data, factors, off_line):
    """One hour as an analyst would write it in PuLP. It gives the least cost and each bus's LMP."""
    lp, cost = pulp.LpProblem("hour"), []
    angle = {b.bus: lp.add_variable(f"angle_{b.bus}") for b in data["buses"]}
    supply, zone = {bus: [] for bus in angle}, {b.bus: b.reserve_zone for b in data["buses"]}
    held = {(area, product): [] for area in ("System", *zone.values()) for product in _RESERVES}
    for unit in data["resources"]:
        on, most = unit.resource not in off_line, unit.max_mw * factors.get(unit.profile, 1.0)
        sold, start = {product: [] for product in ("energy", *_RESERVES)}, 0.0
        for k, offer in enumerate(data["offers"][unit.resource]):
            end = most if np.isnan(offer.up_to_mw) else offer.up_to_mw
            if on or offer.product == "supplemental":
                mw = lp.add_variable(f"x_{unit.resource}_{k}", 0, end - start * (offer.product == "energy"))
                sold[offer.product].append(mw)
                cost.append((mw, offer.price_usd_mwh))
            start = end
        supply[unit.bus] += sold["energy"]
        if len(data["offers"][unit.resource]) > 1:
            lp += pulp.lpSum(mw for product in sold if product != "ramp_down" for mw in sold[product]) <= most
            if on:
                lp += pulp.lpSum(sold["energy"]) - pulp.lpSum(sold["regulating"] + sold["ramp_down"]) >= unit.min_mw
        for product in _RESERVES:
            held["System", product] += sold[product]
            held[zone[unit.bus], product] += sold[product]
    for line in data["lines"]:
        flow = lp.add_variable(f"flow_{line.line}", -line.limit_mw, line.limit_mw)
        lp += line.reactance_pu * flow == angle[line.from_bus] - angle[line.to_bus]
        supply[line.from_bus].append(-flow)
        supply[line.to_bus].append(flow)
    lp += angle[data["buses"][0].bus] == 0
    balances = [pulp.lpSum(supply[b.bus]) == b.load_mw * factors[b.profile] for b in data["buses"]]
    for balance in balances:
        lp += balance
    for number, ((name, area), steps) in enumerate(data["curves"].items()):
        short = [lp.add_variable(f"short_{number}_{k}", 0, s.up_to_mw - s.from_mw) for k, s in enumerate(steps)]
        cost += [(mw, step.price_usd_mwh) for mw, step in zip(short, steps, strict=True)]
        counted = [mw for product in _COUNTED.get(name, [name]) for mw in held[area, product]]
        lp += pulp.lpSum(counted + short) >= steps[-1].up_to_mw
    lp.setObjective(pulp.LpAffineExpression(cost))
    if lp.solve(pulp.COIN_CMD(path=pulp.PULP_CBC_CMD.pulp_cbc_path, mip=False, msg=False)) != pulp.LpStatusOptimal:
        return np.nan, [np.nan] * len(balances)  # load must be shed, which the peer leaves out
    return pulp.value(lp.objective), [balance.pi for balance in balances]


def _peer(tables, curves, hours):
    """Its costs, its LMPs and its seconds, which leave out the look-up of each hour's data."""
    data = {name: list(tables[name].itertuples()) for name in ("buses", "lines", "resources")}
    data["offers"] = {name: list(rows.itertuples()) for name, rows in tables["offers"].groupby("resource")}
    data["curves"] = {need: list(rows.itertuples()) for need, rows in curves.groupby(["requirement", "zone"])}
    factors, spans = (
        tables["profiles"].pivot(index="interval", columns="profile", values="factor"),
        tables["commitments"],
    )
    off_line = [set(spans["resource"][(spans["first_interval"] <= h) & (h <= spans["last_interval"])]) for h in hours]
    each = [factors.loc[hour].to_dict() for hour in hours]
    start = time.perf_counter()
    costs, lmps = zip(*(peer_hour(data, *hour) for hour in zip(each, off_line, strict=True)), strict=True)
    return np.array(costs), np.array(lmps), time.perf_counter() - start


def main():
    if not DATA.is_dir():
        print("The dispatch benchmark needs ../shared/data/rts_gmlc, which is not shipped.")
        return
    tables = make_tables()
    market = pra.Market(**tables)
    start = time.perf_counter()
    result = pra.dispatch(market)
    each, buses, _ = result.intervals, result.buses, result.reserve_prices
    ours = time.perf_counter() - start
    hours = np.arange(1, len(each) + 1, 1 if "--every-hour" in sys.argv else PEER_EVERY)
    costs, lmps, seconds = _peer(tables, result.demand_curves, hours)
    theirs = seconds / len(hours) * len(each)
    congested = buses.groupby("interval")["congestion_price"].max().gt(0.005).sum()
    print(
        f"{len(each):,} hours, {len(tables['buses'])} buses, {len(tables['resources'])} resources: {congested:,} hours "
        f"are congested and {result.totals['short_intervals'].item():,} short."
    )
    print(f"pra: {ours:.1f} s. PuLP with CBC: {theirs:.0f} s, from {len(hours):,} hours. {theirs / ours:.1f}x faster")
    cost_apart = np.abs((each["cost_usd"] + each["shortage_cost_usd"]).to_numpy()[hours - 1] - costs)
    lmp_apart = np.abs(buses["lmp"].to_numpy().reshape(len(each), -1)[hours - 1] - lmps)
    print(
        f"In the {np.isfinite(costs).sum()} of those hours that the peer can solve, costs are within "
        f"${np.nanmax(cost_apart):.4f} and LMPs within ${np.nanmax(lmp_apart):.4f}."
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, frame in tables.items():
            frame.to_csv(Path(folder, f"{name}.csv"), index=False)
        code = f"import pra; r = pra.dispatch(pra.read_market({folder!r}))\n"
        code += "r.buses, r.resources, r.flows, r.reserve_prices, r.requirements"
        print(f"Peak memory, from CSV files to every large table: {peak_mb(code):.0f} MB")


if __name__ == "__main__":
    main()
