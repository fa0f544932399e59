"""Scenarios a second on the full-size case's summer, beside building and solving each in PuLP with CBC."""

import tempfile
from itertools import cycle, islice
from pathlib import Path

import pandas as pd

import pra
from benchmarks.clearing import FULL_SIZE
from benchmarks.measure import medians, peak_mb
from benchmarks.plain_pulp import clear_season, season_data

NORTH_LIMIT_MW = 2000


def summer(shape="step"):
    case = pra.read_case(FULL_SIZE)
    tables = {
        name: getattr(case, name).query("season == 'summer'")
        for name in ("seasons", "zones", "demand_curves", "offers", "lses")
    }
    return case.replace(settings={"curve_shape": shape}, **tables)


def draws(count, kind="load and supply"):
    """Load and supply vary by zone, and the curves move with load. Or else each participant's prices vary."""
    rows = {
        "load and supply": [("load", None, 0.012, 0.8, "zone"), ("offers", "mw", 0.01, -0.5, "zone")],
        "offer prices": [("offers", "price_usd_mw_day", 0.2, 0.0, "participant")],
    }[kind]
    table = pd.DataFrame(rows, columns=["table", "column", "sd", "correlation", "each"])
    return table.assign(scenario="draw", operation="scale", value=1, draws=count)


def _named(case, count, rows_for):
    """Scenarios that each act on another resource, so no two in a row are alike."""
    units = islice(cycle(case.offers.query("kind == 'offer'").drop_duplicates("resource").itertuples()), count)
    rows = [{"scenario": f"what-if {i}"} | row for i, unit in enumerate(units) for row in rows_for(i, unit)]
    return pd.DataFrame(rows).assign(table="offers")


def retirements(case, count):
    return _named(
        case, count, lambda _, unit: [{"resource": unit.resource, "operation": "remove", "column": None, "value": None}]
    )


def additions(case, count):
    """Each new unit has its own name, size and price, and the zones and owners take turns."""

    def rows(i, unit):
        new = {"resource": f"New unit {i}", "operation": "new", "column": "mw", "value": 50 + i % 900}
        price = {"operation": "set", "column": "price_usd_mw_day", "value": round(i * 0.37 % 400, 2)}
        return [new | {"zone": unit.zone, "participant": unit.participant}, new | price]

    return _named(case, count, rows)


def rescaled(case, count, column, factor):
    return _named(
        case,
        count,
        lambda _, unit: [{"resource": unit.resource, "operation": "scale", "column": column, "value": factor}],
    )


def additive(case):
    """Half of each price is on the sub-region's curve, and half on a System curve."""
    halves = case.demand_curves.assign(price_usd_mw_day=lambda c: c["price_usd_mw_day"] / 2)
    system = halves.groupby(halves.groupby("curve").cumcount()).agg({"mw": "sum", "price_usd_mw_day": "min"})
    curves = pd.concat([halves, system.assign(curve="System")])
    return case.replace(settings={"curve_rule": "additive"}, demand_curves=curves)


def three_subregions(case):
    """Zones 1 to 3 become a sub-region, with their share of the North/Central curve and limits that often bind."""
    north, points = ["LRZ 1", "LRZ 2", "LRZ 3"], case.demand_curves
    zones = case.zones.assign(subregion=lambda z: z["subregion"].mask(z["zone"].isin(north), "North"))
    peak_mw = case.lses.groupby(case.lses["zone"].map(zones.set_index("zone")["subregion"]))["peak_mw"].sum()
    share, old = peak_mw["North"] / peak_mw[["North", "North/Central"]].sum(), points["curve"] == "North/Central"
    curves = [
        points[old].assign(curve="North", mw=lambda c: c["mw"] * share),
        points.assign(mw=points["mw"].mask(old, points["mw"] * (1 - share))),
    ]
    limits = pd.DataFrame(
        {
            "from_subregion": ["North", "North/Central"],
            "to_subregion": ["North/Central", "North"],
            "limit_mw": NORTH_LIMIT_MW,
        }
    )
    return case.replace(
        zones=zones, demand_curves=pd.concat(curves), transfer_limits=pd.concat([case.transfer_limits, limits])
    )


def jobs(count):
    step = summer()
    return {
        "Each retires another unit": (step, retirements(step, count)),
        "Each adds another unit": (step, additions(step, count)),
        "Each derates another unit": (step, rescaled(step, count, "mw", 0.5)),
        "Each reprices another unit": (step, rescaled(step, count, "price_usd_mw_day", 1.5)),
        "Random load and supply": (step, draws(count)),
        "Random offer prices": (step, draws(count, "offer prices")),
        "Random load and supply, linear curves": (summer("linear"), draws(count)),
        "Random load and supply, additive curves": (additive(step), draws(count)),
        "Random load and supply, three sub-regions": (three_subregions(step), draws(count)),
    }


def main():
    step, linear, count = summer(), summer("linear"), 4000
    data = season_data(step, "summer")
    halves = step.demand_curves.assign(price_usd_mw_day=lambda c: c["price_usd_mw_day"] / 2)
    system = halves.groupby(halves.groupby("curve").cumcount()).agg({"mw": "sum", "price_usd_mw_day": "min"})
    additive = step.replace(
        settings={"curve_rule": "additive"}, demand_curves=pd.concat([halves, system.assign(curve="System")])
    )
    jobs = {
        "load and supply": (step, draws(count)),
        "offer prices": (step, draws(count, "offer prices")),
        "load and supply, linear curves": (linear, draws(count)),
        "load and supply, additive curves": (additive, draws(count)),
        "named derates": (step, derates(step, count)),
    }
    sweeps = {name: lambda case=case, table=table: pra.sweep(case, table) for name, (case, table) in jobs.items()}
    t = medians(3, peer=lambda: [clear_season(data) for _ in range(40)], **sweeps)
    print(f"PuLP with CBC: {40 / t['peer']:.1f} scenarios a second")
    for name in jobs:
        print(f"{name}: {count / t[name]:,.0f} a second, {count / t[name] * t['peer'] / 40:.0f}x")
    many = draws(30_000)
    t = medians(1, one=lambda: pra.sweep(step, many), two=lambda: pra.sweep(step, many, workers=2), warm_up=False)
    print(f"Two workers on 30,000 scenarios, start-up included: {t['one'] / t['two']:.2f}x one")
    with tempfile.TemporaryDirectory() as folder:
        step.save(case := Path(folder, "case"))
        draws(100_000).to_csv(table := Path(folder, "draws.csv"), index=False)
        arguments = [
            "sweep",
            str(case),
            str(table),
            "--workers",
            "2",
            "--out",
            f"{folder}/o.xlsx",
            "--csv",
            f"{folder}/o",
        ]
        mb = peak_mb(f"from pra.cli import app; app({arguments!r}, standalone_mode=False)")
        print(f"pra sweep on 100,000 scenarios, with workbook and CSV files: {mb:.0f} MB in the main process")


if __name__ == "__main__":
    main()
