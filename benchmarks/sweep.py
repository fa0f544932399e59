"""Scenarios a second on the full-size case's summer, beside building and solving each in PuLP with CBC.

python -m benchmarks.sweep [WORD ...], where a WORD picks the rows that have it, and leaves out the runs on growth.
"""

import sys
import tempfile
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pandas as pd

import pra
from auction_cases.make_full_size import make_tables
from benchmarks.clearing import FULL_SIZE
from benchmarks.measure import medians, peak_mb, processor_time
from benchmarks.plain_pulp import clear_season, season_data

COUNTS = (200, 600, 5000)
PEER_RUNS = 8
NORTH_LIMIT_MW = 2000


def summer(shape="step", case=None):
    case = case or pra.read_case(FULL_SIZE)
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


def rescaled(case, count, column):
    """Each has its own factor, from 0.5 to 1."""
    row = {"operation": "scale", "column": column}
    return _named(case, count, lambda i, unit: [row | {"resource": unit.resource, "value": 0.5 + i / count / 2}])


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
    """Each has its case, its scenarios, and the case for the peer, which knows only step curves."""
    step = summer()
    three = three_subregions(step)
    return {
        "Each retires another unit": (step, retirements(step, count), step),
        "Each adds another unit": (step, additions(step, count), step),
        "Each changes another unit's MW": (step, rescaled(step, count, "mw"), step),
        "Each changes another unit's prices": (step, rescaled(step, count, "price_usd_mw_day"), step),
        "Random load and supply": (step, draws(count), step),
        "Random offer prices": (step, draws(count, "offer prices"), step),
        "Random load and supply, linear curves": (summer("linear"), draws(count), step),
        "Random load and supply, additive curves": (additive(step), draws(count), step),
        "Three sub-regions, random load and supply": (three, draws(count), three),
        "Three sub-regions, each retires another unit": (three, retirements(three, count), three),
    }


def check(case, table):
    """Every scenario clears, and the dearest has the prices and MW of its own case under `pra.clear`."""
    report = pra.sweep(case, table)
    name = report.zones["scenario"][report.zones["acp"].idxmax()]
    swept, alone = report.zones[report.zones["scenario"] == name], pra.clear(case.what_if(table, name)).zones
    assert report.failures.empty
    np.testing.assert_allclose(swept[["acp", "cleared_mw"]], alone[["acp", "cleared_mw"]], rtol=0, atol=1e-6)


def whole_answer(case, table):
    """All that `pra sweep` works out, short of writing its workbook. `pra.sweep` leaves these until they are used."""
    report = pra.sweep(case, table)
    return report.summary, report.cliffs, report.item_changes, report.positions


def rates(words):
    print("Times as fast as PuLP, by processor time. Each figure includes reading the scenarios, the summary and every")
    print("table, but not the workbook. The column that says so leaves out the summary, cliffs, items and positions.\n")
    headings = "".join(f" {count:,} |" for count in COUNTS)
    headings += f" {COUNTS[0]}, prices and bills alone | A second, of {COUNTS[-1]:,} | The peer, a second |"
    print(f"| Scenarios |{headings}")
    print("| --- |" + " ---: |" * (len(COUNTS) + 3))
    jobs_of = {count: jobs(count) for count in COUNTS}
    for name, (case, table, plain) in jobs_of[COUNTS[-1]].items():
        if not all(word in name for word in words):
            continue
        check(case, table)
        data = season_data(plain, "summer")
        seconds = medians(
            5,
            warm_up=False,
            clock=processor_time,
            peer=lambda data=data: [clear_season(data) for _ in range(PEER_RUNS)],
            alone=partial(pra.sweep, case, jobs_of[COUNTS[0]][name][1]),
            **{str(count): partial(whole_answer, case, jobs_of[count][name][1]) for count in COUNTS},
        )
        peer_rate = PEER_RUNS / seconds["peer"]
        own_rates = [count / seconds[str(count)] for count in COUNTS]
        ratios = "".join(f" {rate / peer_rate:.0f}x |" for rate in [*own_rates, COUNTS[0] / seconds["alone"]])
        print(f"| {name} |{ratios} {own_rates[-1]:,.0f} | {peer_rate:.1f} |", flush=True)


def growth(folder):
    step, big, table = summer(), summer(case=pra.Case(**make_tables(offer_multiple=10))), draws(2000)
    t = medians(3, small=partial(pra.sweep, step, table), big=partial(pra.sweep, big, table))
    table.to_csv(some := folder / "some.csv", index=False)
    paths = [str(case.save(folder / name)) for name, case in (("case", step), ("big", big))]
    mb = [peak_mb(f"import pra; pra.sweep({path!r}, {str(some)!r})") for path in paths]
    print(f"\nTen times the offers: {t['big'] / t['small']:.1f}x the time, and {mb[1]:.0f} MB against {mb[0]:.0f} MB")
    many = draws(100_000)
    t = medians(1, False, one=partial(pra.sweep, step, many), two=partial(pra.sweep, step, many, workers=2))
    print(f"Two workers on 100,000 draws, start-up included: {t['one'] / t['two']:.2f}x the rate of one")
    many.to_csv(path := folder / "many.csv", index=False)
    words = ["sweep", paths[0], str(path), "--workers", "2", "--out", f"{folder}/o.xlsx", "--csv", f"{folder}/o"]
    mb = peak_mb(f"from pra.cli import app; app({words!r}, standalone_mode=False)")
    print(f"pra sweep on 100,000 draws, with workbook and CSV files: {mb:.0f} MB in the main process")


def main(words):
    rates(words)
    if not words:
        with tempfile.TemporaryDirectory() as folder:
            growth(Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
