"""Write the made-up posting: python auction_cases/make_made_up_posting.py

It prints the outcome of the made-up full_size case in the layout of MISO's zonal table. Its curves are that case's,
as coarse as if they had been read off a chart. The utility and the fleet are made up too.
"""

import csv
import random
from pathlib import Path

import pra

HERE = Path(__file__).parent
ZONES = [f"Z{n}" for n in range(1, 11)]
NORTH, SOUTH = ZONES[:7], ZONES[7:]
OWN_OFFERS = [
    ("River coal", "Z6", 900, 0),
    ("Valley combined cycle", "Z6", 480, 0),
    ("Prairie wind", "Z3", 60, 0),
    ("Ridge peaker", "Z6", 150, 45),
]
UNIT_COSTS = [("River coal", 68_000), ("Valley combined cycle", 21_000), ("Ridge peaker", 52_000)]
CLASSES = {"coal": 700, "combined_cycle": 800, "gas": 450, "nuclear": 1100, "wind": 900, "solar": 400}
PLACES = ["Alder", "Birch", "Cedar", "Dune", "Elk", "Fox", "Granite", "Heron", "Iron", "Juniper"]
SITES = ["Creek", "Lake", "Point", "Bluff", "Falls", "Prairie", "Bend", "Mills"]


def write_csv(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def printed_table(season, results, limits):
    local = results[results["zone"].str.startswith("LRZ")].set_axis(ZONES)
    external, limits = results[results["zone"].str.startswith("ERZ")], limits.set_axis(ZONES)

    def mw_row(label, column, supply):
        mw, erz_mw = local[column].round(1), external[column].sum().round(1)
        regions = ["", ""] if supply else [f"{mw[zones].sum():,.1f}" for zones in (NORTH, SOUTH)]
        erz = f"{erz_mw:,.1f}" if supply else "N/A"
        return [label, *(f"{value:,.1f}" for value in mw), erz, *regions, f"{mw.sum() + erz_mw:,.1f}"]

    def limit_row(label, column):
        return [label, *(f"{value:,.0f}" for value in limits[column]), "-", "N/A", "N/A", "N/A"]

    erz_prices = dict.fromkeys(f"${price:,.2f}" for price in (external["acp"].min(), external["acp"].max()))
    return [
        [f"{season.title()} PRA Results by Zone (made up)"],
        ["", *ZONES, "ERZ", "North", "South", "System"],
        mw_row("Initial PRMR", "initial_prmr_mw", supply=False),
        mw_row("Final PRMR", "final_prmr_mw", supply=False),
        mw_row("Offer Submitted (Including FRAP)", "offered_mw", supply=True),
        mw_row("Committed (Offer Cleared + FRAP)", "cleared_mw", supply=True),
        limit_row("LCR", "lcr_mw"),
        limit_row("CIL", "cil_mw"),
        limit_row("CEL", "cel_mw"),
        ["ACP ($/MW-Day)", *(f"${price:,.2f}" for price in local["acp"]), "-".join(erz_prices), "", "", "N/A"],
    ]


def fleet(summer):
    rng, rows = random.Random(7), [["plant_name", "generator_id", "utility", "zone", "technology", "summer_mw"]]
    for zone, place, offered_mw in zip(ZONES, PLACES, summer["offered_mw"], strict=False):
        for site in SITES:
            technology, owner = rng.choice(list(CLASSES)), f"{rng.choice([place, place, rng.choice(PLACES)])} Power"
            for unit in (1, 2):
                mw = round(offered_mw / 13 * CLASSES[technology] / 700 * rng.uniform(0.8, 1.2))
                rows.append([f"{place} {site}", unit, owner, zone, technology, mw])
    return rows


def write(folder):
    given = pra.read_case(HERE / "full_size")
    case = given.replace(
        lses=given.lses.assign(election="auction", lock_in_first_year=None),
        offers=given.offers.replace({"kind": {"opt_out": "frap"}}),
    )
    zones, results = case.zones, pra.clear(case).zones
    folder.mkdir(exist_ok=True)
    for season in case.seasons["season"]:
        table = printed_table(season, results[results["season"] == season], zones[zones["season"] == season])
        write_csv(folder / f"{season}.csv", table)
    cones = zones.drop_duplicates("zone").assign(zone=ZONES)[["zone", "subregion", "cone_usd_mw_year"]]
    points = case.demand_curves.drop(columns="is_anchor").iloc[::4].round({"mw": 0})
    frames = {"zones": cones, "seasons": case.seasons, "demand_curves": points}
    for name, frame in (frames | {"transfer_limits": case.transfer_limits.drop(columns="season")}).items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
    settings = [("name", "A made-up posting"), ("planning_year", "2025/26"), ("curve_shape", "linear")]
    write_csv(folder / "settings.csv", [("setting", "value"), *settings])
    heading = ("resource", "zone", "mw", "price_usd_mw_day", "participant")
    write_csv(folder / "own_offers.csv", [heading, *((*offer, "My utility") for offer in OWN_OFFERS)])
    write_csv(folder / "own_load.csv", [("lse", "zone", "peak_mw"), ("My utility", "Z6", 1400)])
    write_csv(folder / "unit_costs.csv", [("resource", "going_forward_usd_mw_year"), *UNIT_COSTS])
    write_csv(folder / "fleet.csv", fleet(results[results["season"] == "summer"]))


if __name__ == "__main__":
    write(HERE / "made_up_posting")
