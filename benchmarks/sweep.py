"""Scenarios a second on the full-size case's summer, beside building and solving each in PuLP with CBC."""

import tempfile
from itertools import cycle, islice
from pathlib import Path

import pandas as pd

import pra
from benchmarks.clearing import FULL_SIZE
from benchmarks.measure import medians, peak_mb
from benchmarks.plain_pulp import clear_season, season_data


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


def derates(case, count):
    """Named scenarios, each of which derates another resource. No two in a row are alike, so none is stacked."""
    resources = islice(cycle(case.offers["resource"].unique()), count)
    table = pd.DataFrame({"scenario": [f"derate {i}" for i in range(count)], "resource": list(resources)})
    return table.assign(table="offers", column="mw", operation="scale", value=0.5)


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
