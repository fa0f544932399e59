"""Write the made-up posting, and the year before it: python auction_cases/make_made_up_posting.py

Each prints the outcome of the made-up full_size case in the layout of MISO's zonal table. Its curves are that case's,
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


def this_year():
    given = pra.read_case(HERE / "full_size")
    return given.replace(
        lses=given.lses.assign(election="auction", lock_in_first_year=None),
        offers=given.offers.replace({"kind": {"opt_out": "frap"}}),
    )


def year_before(case):
    """Demand is vertical. Load is 1% lower, supply is 1% higher, CONE is 3% lower, and the South can send less."""
    offers = case.offers
    is_plan = offers["kind"] == "frap"
    return case.replace(
        settings={"planning_year": "2024/25", "demand": "vertical"},
        demand_curves=case.demand_curves.head(0),
        lses=case.lses.assign(peak_mw=case.lses["peak_mw"] * 0.99),
        offers=offers.assign(
            mw=offers["mw"].where(is_plan, offers["mw"] * 1.01),
            price_usd_mw_day=(offers["price_usd_mw_day"] * 0.97).round(2),
            kind=offers["kind"].where(~is_plan, "self_schedule"),
            lse=None,
            load_zone=None,
        ),
        zones=case.zones.assign(cone_usd_mw_year=(case.zones["cone_usd_mw_year"] * 0.97).round(-1)),
        transfer_limits=case.transfer_limits.replace({"limit_mw": {1900: 1700}}),
    )


def write_posting(folder, case, settings, own_peak_mw):
    """It returns the outcome's zones table."""
    zones = case.zones
    results = pra.clear(case).zones
    folder.mkdir(exist_ok=True)
    for season in case.seasons["season"]:
        table = printed_table(season, results[results["season"] == season], zones[zones["season"] == season])
        write_csv(folder / f"{season}.csv", table)
    frames = {
        "zones": zones.drop_duplicates("zone").assign(zone=ZONES)[["zone", "subregion", "cone_usd_mw_year"]],
        "seasons": case.seasons,
        "demand_curves": case.demand_curves.drop(columns="is_anchor").iloc[::4].round({"mw": 0}),
        "transfer_limits": case.transfer_limits.drop(columns="season"),
    }
    for name, frame in frames.items():
        if len(frame):
            frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
    write_csv(folder / "settings.csv", [("setting", "value"), *settings.items()])
    heading = ("resource", "zone", "mw", "price_usd_mw_day", "participant")
    write_csv(folder / "own_offers.csv", [heading, *((*offer, "My utility") for offer in OWN_OFFERS)])
    write_csv(folder / "own_load.csv", [("lse", "zone", "peak_mw"), ("My utility", "Z6", own_peak_mw)])
    return results


def write(folder, earlier_folder):
    case = this_year()
    settings = {"name": "A made-up posting", "planning_year": "2025/26", "curve_shape": "linear"}
    results = write_posting(folder, case, settings, own_peak_mw=1400)
    write_csv(folder / "unit_costs.csv", [("resource", "going_forward_usd_mw_year"), *UNIT_COSTS])
    write_csv(folder / "fleet.csv", fleet(results[results["season"] == "summer"]))
    settings = {"name": "The made-up year before", "planning_year": "2024/25"}
    write_posting(earlier_folder, year_before(case), settings, own_peak_mw=1350)


if __name__ == "__main__":
    write(HERE / "made_up_posting", HERE / "made_up_year_before")
