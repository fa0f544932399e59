"""Cases under MISO's rules in force: small ones by hand, and seeded random ones that use every rule."""

import random

import pandas as pd

import pra
from tests.support.markets import frames, random_case, small_case


def in_force(year="2025/26", settings=None, **tables):
    return small_case({"rules": "in_force", "planning_year": year} | (settings or {}), **tables)


def amounts(result, item):
    lines = result.settlement[result.settlement["item"] == item]
    return lines.groupby("party")["amount_usd"].sum().round(2).to_dict()


def random_case_in_force(seed, **settings):
    rng = random.Random(seed)
    year = rng.choice(["2024/25", "2025/26"])
    chosen = {"planning_year": year, "rules": "papers", "shortage_pricing": ""} | settings
    tables = frames(random_case(seed, parties=True, **chosen))
    lses, offers = tables["lses"], tables["offers"]
    in_part = (lses["election"] == "auction") & pd.Series([rng.random() < 0.3 for _ in lses.index])
    lses["deficiency_mw"] = (lses["peak_mw"] / 4).where(in_part)

    # Keep each FRAP within its limits: at most two local segments of a third of the peak.
    frap, peak_mw = offers["kind"] == "frap", lses.set_index(["lse", "zone"])["peak_mw"]
    offers.loc[frap, "zone"] = offers.loc[frap, "load_zone"]
    offers.loc[frap, "mw"] = [round(peak_mw[load] / 3) for load in offers.loc[frap].set_index(["lse", "zone"]).index]

    zones = list(dict.fromkeys(offers["zone"]))
    paths = [(row.lse, "zdc_hedge", row.zone, row.load_zone) for row in offers.query("kind == 'opt_out'").itertuples()]
    paths += [(row.lse, "huc", rng.choice(zones), row.zone) for row in lses.itertuples() if rng.random() < 0.5]
    hedges = [(*path, rng.choice([5, 12.5, 70])) for path in paths if path[2] != path[3]]
    tables["hedges"] = pd.DataFrame(hedges, columns=["lse", "kind", "resource_zone", "load_zone", "mw"])
    outages = [
        (resource, "summer", rng.randint(5, 30), rng.choice([None, 10, 35.5]), rng.choice([0, 0, 8]))
        for resource in dict.fromkeys(offers["resource"])
        for _ in range(rng.choice([0, 0, 2, 3]))
    ]
    tables["planned_outages"] = pd.DataFrame(outages, columns=["resource", "season", "days", "mw", "replaced_mw"])
    return pra.Case(**{name: frame for name, frame in tables.items() if len(frame)}).replace(
        settings={"rules": "in_force"} | settings
    )
