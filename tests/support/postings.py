"""Postings for tests: a small one by hand, and the posting that any cleared case would have."""

import itertools
import math
import random

import pandas as pd

import pra

ZONES = "zone,subregion,cone_usd_mw_year\nZ1,North/Central,92000\nZ2,North/Central,73600\nZ3,South,92000"
SUMMER = """,Z1,Z2,Z3,ERZ,North,South,System
Initial PRMR,"1,000.0",500.0,800.0,N/A,"1,500.0",800.0,"2,300.0"
Final PRMR,"1,020.0",510.0,840.0,N/A,"1,530.0",840.0,"2,370.0"
Offer Submitted (Including FRAP),,,,,,,"2,470.0"
Committed (Offer Cleared + FRAP),900.0,470.0,900.0,100.0,,,"2,370.0"
LCR,600.0,300.0,500.0,-,N/A,N/A,N/A
CIL,400,400,400,-,N/A,N/A,N/A
CEL,400,400,No Limit,N/A,N/A,N/A,N/A
ACP ($/MW-Day),$200.00,$200.00,$100.00,$150.00-$200.00,,,N/A"""
SMALL = {
    "settings": "setting,value\nplanning_year,2025/26\ncurve_shape,linear",
    "seasons": "season,days,prm_pct\nsummer,92,25",
    "zones": ZONES,
    "summer": SUMMER,
    "transfer_limits": "from_subregion,to_subregion,limit_mw\nNorth/Central,South,100\nSouth,North/Central,80",
    "demand_curves": "curve,mw,price\nNorth/Central,1428,400\nNorth/Central,1628,0\nSouth,690,400\nSouth,890,0",
    "own_offers": "resource,zone,mw,price,participant\nCoal,Zone 1,50,0,Mine\nPeaker,Z1,20,250,Mine",
    "own_load": "lse,zone,peak_mw\nMine,1,80",
}


def write_posting(folder, **tables):
    """The small posting, with some tables swapped or, with None, left out."""
    folder.mkdir(exist_ok=True)
    for name, text in (SMALL | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8")
    return folder


def posting_of(case, folder):
    """Write what MISO would post of a case: to the cent and a tenth of a MW, without the ERZ's split."""
    zones = pra.clear(case).zones
    limits = case._inputs.by_season("zones").drop(columns="initial_prmr_mw")
    posted = zones.rename(columns={"cleared_mw": "committed_mw"}).merge(limits, how="left")
    figures = ["initial_prmr_mw", "final_prmr_mw", "committed_mw", "offered_mw", "lcr_mw", "cil_mw", "cel_mw"]
    posted = (
        posted[["season", "zone", *figures]]
        .round(1)
        .assign(acp=[math.floor(p * 100 + 0.5) / 100 for p in posted["acp"]])
    )
    folder.mkdir()
    posted.to_csv(folder / "posted.csv", index=False)
    limits.drop_duplicates("zone")[["zone", "subregion", "cone_usd_mw_year"]].to_csv(folder / "zones.csv", index=False)
    for name in ("settings", "seasons", "transfer_limits", "demand_curves"):
        getattr(case, name).to_csv(folder / f"{name}.csv", index=False)
    return posted


def miso_like_case(seed, constrained=1):
    """Two sub-regions of three zones and an ERZ. So many zones of each may be at a limit, or short."""
    rng, seasons = random.Random(seed), {"summer": 92, "fall": 91}
    shape = rng.choice(["linear", "linear", "step", "vertical", "vertical"])
    zones, offers, curves = [], [], []
    for season in seasons:
        for subregion, first in (("North", 1), ("South", 4)):
            need_mw = 0
            for n in range(first, first + 3):
                prmr_mw = round(rng.uniform(2000, 9000), 1)
                kind, need_mw = (
                    rng.choice(["lcr", "cil", "cel", "short", "free"]) if n < first + constrained else "free",
                    need_mw + prmr_mw,
                )
                cheap, dear = {"short": (0.8, 0.05), "lcr": (0.8, 0.2), "cil": (0.8, 0.2), "cel": (1.2, 0.1)}.get(
                    kind, (1.0, 0.3)
                )
                limits = {"lcr": "lcr_mw", "short": "lcr_mw", "cil": "cil_mw", "cel": "cel_mw"}
                share = {"lcr_mw": 0.5, "cil_mw": 0.6, "cel_mw": 0.6}
                share |= {limits[kind]: 0.98 if limits[kind] == "lcr_mw" else 0.03} if kind != "free" else {}
                place = {"zone": f"Z{n}", "season": season}
                zones.append(
                    place
                    | {"subregion": subregion, "initial_prmr_mw": prmr_mw, "cone_usd_mw_year": 120_000 + 1000 * n}
                    | {limit: round(part * prmr_mw) for limit, part in share.items()}
                )
                offers.append(place | {"resource": f"Base {n}", "mw": round(cheap * prmr_mw, 1), "price": 0})
                for i in range(6):
                    mw, price = round(dear * prmr_mw / 6, 1), round(rng.uniform(1, 250), 2)
                    offers.append(place | {"resource": f"Unit {n}.{i}", "mw": mw, "price": price})
            for share, price in ((0.97, 900), (1.0, rng.randint(200, 400)), (1.03, rng.randint(30, 150)), (1.1, 0)):
                curves.append({"curve": subregion, "season": season, "mw": round(share * need_mw), "price": price})
        offers.append({"resource": "Import", "zone": "ERZ", "season": season, "mw": rng.randint(100, 400), "price": 0})
    south, limit_mw = rng.choice([0, 0.25, 1]), rng.choice([50, 300, 3000])
    settings = {"rules": "in_force", "planning_year": "2024/25" if shape == "vertical" else "2025/26"}
    return pra.Case(
        settings=settings | ({"demand": shape} if shape == "vertical" else {"curve_shape": shape}),
        seasons=pd.DataFrame(seasons.items(), columns=["season", "days"]),
        zones=pd.DataFrame(zones),
        external_zones=pd.DataFrame({"zone": "ERZ", "subregion": ["North", "South"], "weight": [1 - south, south]}),
        transfer_limits=pd.DataFrame({"from": ["North", "South"], "to": ["South", "North"], "limit_mw": limit_mw}),
        demand_curves=None if shape == "vertical" else pd.DataFrame(curves),
        offers=pd.DataFrame(offers),
    )


def tight_case(seed):
    """Up to three sub-regions, whose zones are often short or at a limit, so that every price rule comes into play."""
    rng = random.Random(seed)
    seasons = [("summer", 92), ("fall", 91), ("winter", 90), ("spring", 92)][: rng.choice([1, 2, 2, 4])]
    subregions = ["North", "South", "West"][: rng.choice([1, 2, 2, 2, 3])]
    home = {f"Z{i + 1}": subregions[i % len(subregions)] for i in range(rng.randint(len(subregions), 8))}
    cone = {zone: rng.randint(110, 135) * 1000 for zone in home}
    shape = rng.choice(["linear", "linear", "step", "vertical", "vertical"])
    zones, offers, curves, transfers = [], [], [], []
    for season, _ in seasons:
        need_mw = dict.fromkeys(subregions, 0)
        for zone, subregion in home.items():
            prmr_mw = round(rng.uniform(500, 1500), 1)
            need_mw[subregion] += prmr_mw
            cel_mw = round(rng.uniform(0.03, 0.6) * prmr_mw, 1)
            lcr_mw = min(round(rng.uniform(0.1, 1.02) * prmr_mw, 1), prmr_mw + cel_mw)
            cil_mw = round(rng.uniform(0.05, 0.6) * prmr_mw, 1)
            zones.append((zone, subregion, season, prmr_mw, cone[zone], lcr_mw, cil_mw, cel_mw))
            supply_mw = rng.uniform(0.6, 2) * prmr_mw
            offers.append((f"B{zone}", zone, season, round(supply_mw / 2, 1), 0))
            for i in range(4):
                price = round(rng.uniform(0, rng.choice([100, 1000])), 2)
                offers.append((f"U{zone}{i}", zone, season, round(supply_mw / 8, 1), price))
        offers.append(("Import", "ERZ", season, 100, 0))
        for subregion in subregions:
            prices = [rng.uniform(700, 1300), rng.uniform(150, 400), rng.uniform(20, 140), 0]
            for share, price in zip([0.9, 1, 1.05, 1.15], prices, strict=True):
                curves.append((subregion, season, round(share * need_mw[subregion], 1), round(price, 2)))
        for pair in itertools.pairwise(subregions):
            transfers += [(*ends, season, round(rng.uniform(50, 500), 1)) for ends in (pair, pair[::-1])]
    south = rng.choice([0, 0.3, 1])
    weights = [1 - south, south] if len(subregions) > 1 else [1]
    settings = {"rules": rng.choice(["papers", "in_force"]), "planning_year": rng.choice(["2024/25", "2025/26"])}
    zone_columns = ["zone", "subregion", "season", "initial_prmr_mw", "cone_usd_mw_year", "lcr_mw", "cil_mw", "cel_mw"]
    return pra.Case(
        settings=settings | ({"demand": shape} if shape == "vertical" else {"curve_shape": shape}),
        seasons=pd.DataFrame(seasons, columns=["season", "days"]),
        zones=pd.DataFrame(zones, columns=zone_columns),
        external_zones=pd.DataFrame({"zone": "ERZ", "subregion": subregions[:2], "weight": weights}).query(
            "weight > 0"
        ),
        transfer_limits=pd.DataFrame(transfers, columns=["from", "to", "season", "limit_mw"]),
        demand_curves=None if shape == "vertical" else pd.DataFrame(curves, columns=["curve", "season", "mw", "price"]),
        offers=pd.DataFrame(offers, columns=["resource", "zone", "season", "mw", "price"]),
    )
