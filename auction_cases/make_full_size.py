"""Make the full_size case: python auction_cases/make_full_size.py

Its scale follows MISO's RBDC white paper (2023): the summer peak, each season's PRM and opt-out adder,
each zone's CONE, and the capacity and accreditation of each class. Everything else is made up,
including every offer, party, limit and curve.
"""

import math
import random
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

SEED = 2025
SEASONS = ["summer", "fall", "winter", "spring"]
DAYS = [92, 91, 90, 92]

# From the white paper.
SUMMER_PEAK_MW = 123_711
PRM_PCT = [7.4, 14.9, 25.5, 24.5]
ADDER_PCT = [3.1, 3.4, 2.7, 1.7]
CONE = [104170, 102240, 98590, 102200, 109580, 98590, 105910, 94890, 94080, 93820]
CLASSES = {  # installed MW, and the percent accredited in each season
    "Gas": (63_823, [91, 89, 84, 88]),
    "Coal": (43_990, [92, 91, 90, 89]),
    "Nuclear": (12_037, [95, 96, 95, 92]),
    "Hydro": (2_175, [97, 97, 42, 62]),
    "Pumped storage": (2_565, [99, 91, 94, 89]),
    "Wind": (25_632, [18, 23, 40, 23]),
    "Solar": (4_738, [45, 25, 6, 15]),
    "Demand response": (7_397, [100, 95, 73, 85]),
    "Behind the meter": (4_196, [100, 100, 100, 100]),
    "Run of river": (966, [100, 100, 100, 100]),
}
EXTERNAL_MW = 1_707

# Made up.
ZONES = [f"LRZ {number}" for number in range(1, 11)]
SUBREGION = ["North/Central"] * 7 + ["South"] * 3
EXTERNAL = {
    "ERZ North": {"North/Central": 1},
    "ERZ South": {"South": 1},
    "ERZ Dual": {"North/Central": 0.6, "South": 0.4},
}
PEAK_SHARE = [0.135, 0.100, 0.080, 0.070, 0.060, 0.137, 0.163, 0.060, 0.158, 0.037]
SUPPLY_TO_LOAD = [1.02, 1.03, 1.02, 0.92, 0.84, 0.95, 0.99, 1.07, 1.01, 1.05]
PEAK_OF_SUMMER = {"North/Central": [1, 0.905, 0.80, 0.795], "South": [1, 0.85, 0.81, 0.80]}
PRICE_AT_PRMR = [600, 95, 60, 55]
UNITS = {"Gas": 420, "Coal": 130, "Nuclear": 13, "Hydro": 50, "Pumped storage": 10, "Wind": 220, "Solar": 120}
UNITS |= {"Demand response": 170, "Behind the meter": 110, "Run of river": 40}
NAMES = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel", "Ironwood", "Juniper"]
OPT_OUTS = {"Birch Municipal": 1.01, "Ginkgo Cooperative": 1.02, "Ironwood Municipal": 0.97}  # plan over requirement


@dataclass
class Unit:
    name: str
    zone: str
    owner: str
    mw: list[float]
    priced_share: float
    prices: list[float]


def make_tables(offer_multiple=1):
    """The tables as DataFrames. A multiple cuts the same fleet into that many times more units."""
    rng = random.Random(SEED)
    lses = make_lses(rng)
    prmr = {
        (season, lse, zone): peak * (1 + loss / 100) * (1 + PRM_PCT[SEASONS.index(season)] / 100)
        for lse, zone, season, peak, loss in lses[["lse", "zone", "season", "peak_mw", "loss_pct"]].to_numpy()
    }
    offers = make_offers(make_units(rng, offer_multiple), lses, prmr)
    settings = {
        "name": "Full-size illustration (made-up offers and parties)",
        "planning_year": "2025/26",
        "curve_shape": "linear",
        "rules": "papers",
    }
    links = [
        (zone, subregion, weight, 900) for zone, weights in EXTERNAL.items() for subregion, weight in weights.items()
    ]
    limits = [("North/Central", "South", 3000), ("South", "North/Central", 1900)]
    return {
        "settings": pd.DataFrame(settings.items(), columns=["setting", "value"]),
        "seasons": pd.DataFrame({"season": SEASONS, "days": DAYS, "prm_pct": PRM_PCT}),
        "zones": make_zones(prmr, offers),
        "external_zones": pd.DataFrame(links, columns=["zone", "subregion", "weight", "cel_mw"]),
        "transfer_limits": pd.DataFrame(limits, columns=["from_subregion", "to_subregion", "limit_mw"]),
        "demand_curves": make_curves(prmr),
        "offers": offers,
        "lses": lses,
    }


def make_lses(rng):
    rows = []
    for zone, subregion, share, name in zip(ZONES, SUBREGION, PEAK_SHARE, NAMES, strict=True):
        parts = {f"{name} Electric": 0.66, f"{name} Cooperative": 0.16, f"{name} Municipal": 0.1, "Larch Retail": 0.08}
        if zone == "LRZ 4":
            parts |= {"Larch Retail": 0.075, "Maple Retail": 0.005}
        for lse, part in parts.items():
            loss = round(1.5 + 1.5 * rng.random(), 1)
            election = "opt_out" if lse in OPT_OUTS else "deficiency_charge" if lse == "Maple Retail" else "auction"
            for season, ratio, adder in zip(SEASONS, PEAK_OF_SUMMER[subregion], ADDER_PCT, strict=True):
                peak = round(SUMMER_PEAK_MW * share * part * ratio / (1 + loss / 100), 1)
                opt_out = (adder, "2025/26") if lse in OPT_OUTS else (None, None)
                rows.append((lse, zone, season, peak, loss, election, *opt_out))
    columns = ["lse", "zone", "season", "peak_mw", "loss_pct", "election", "adder_pct", "lock_in_first_year"]
    return pd.DataFrame(rows, columns=columns)


def make_units(rng, multiple):
    """Only random() is drawn on, because Python keeps its sequence the same from version to version."""
    units = []

    def add(kind, zone, owners, total_mw, percents, count):
        sizes = [0.3 + rng.random() ** 2 for _ in range(count)]
        for size in sizes:
            owner = owners[int(rng.random() ** 2 * len(owners))]
            mw = [total_mw * size / math.fsum(sizes) * percent / 100 for percent in percents]
            priced = kind in ("Gas", "Coal", "Demand response", "Import") and rng.random() < 0.64
            share = (0.7 if kind == "Demand response" else 0.1 + 0.25 * rng.random()) * priced
            prices = sorted(math.exp(6.3 * rng.random() ** 1.9) for _ in range(2 + int(4.5 * rng.random())))
            units.append(Unit(f"{kind} {len(units) + 1}", zone, owner, mw, share, prices if priced else []))

    weights = [share * ratio for share, ratio in zip(PEAK_SHARE, SUPPLY_TO_LOAD, strict=True)]
    merchants = [f"Merchant {letter}" for letter in "ABCDEFGH"]
    for i, (zone, name) in enumerate(zip(ZONES, NAMES, strict=True)):
        owners = [f"{name} Electric", f"{name} Cooperative", merchants[i % 8], merchants[(i + 3) % 8]]
        for kind, (installed_mw, percents) in CLASSES.items():
            share = weights[i] / math.fsum(weights)
            add(kind, zone, owners, installed_mw * share, percents, max(1, round(UNITS[kind] * share)) * multiple)
    for zone in EXTERNAL:
        add("Import", zone, merchants, EXTERNAL_MW / len(EXTERNAL), [100] * 4, 5 * multiple)
    return units


def make_offers(units, lses, prmr):
    rows = []
    for s, season in enumerate(SEASONS):
        wanted = {}  # by zone: each plan's LSE and kind, and the MW it still needs
        for load in lses[lses["season"] == season].itertuples():
            mw = prmr[season, load.lse, load.zone]
            if load.lse in OPT_OUTS:
                cover = OPT_OUTS[load.lse] if season == "summer" else 1.01
                mw *= cover * (100 + PRM_PCT[s] + ADDER_PCT[s]) / (100 + PRM_PCT[s])
                wanted.setdefault(load.zone, []).append([load.lse, "opt_out", load.zone, mw])
            elif load.lse.endswith("Cooperative"):
                wanted.setdefault(load.zone, []).append([load.lse, "frap", load.zone, 0.6 * mw])
            elif load.lse == "Elm Electric":  # a plan that crosses zones, to show the deliverability charge
                wanted.setdefault("LRZ 3", []).append([load.lse, "frap", load.zone, 0.1 * mw])
        for unit in units:
            start, firm_mw = (unit.name, unit.zone, season), round(unit.mw[s] * (1 - unit.priced_share), 1)
            plans = wanted.get(unit.zone, [])
            if plans and firm_mw:
                lse, kind, load_zone, need_mw = plans[0]
                plan_mw = min(firm_mw, round(need_mw, 1))
                rows.append((*start, plan_mw, 0, lse, kind, lse, load_zone))
                firm_mw, plans[0][3] = round(firm_mw - plan_mw, 1), need_mw - plan_mw
                if plans[0][3] < 0.1:
                    plans.pop(0)
            if firm_mw:
                rows.append((*start, firm_mw, 0, unit.owner, "self_schedule", None, None))
            for price in unit.prices:
                mw = max(0.1, round(unit.mw[s] * unit.priced_share / len(unit.prices), 1))
                rows.append((*start, mw, round(price * (0.9 if s == 0 else 0.3), 2), unit.owner, "offer", None, None))
    columns = ["resource", "zone", "season", "mw", "price_usd_mw_day", "participant", "kind", "lse", "load_zone"]
    return pd.DataFrame(rows, columns=columns)


def make_zones(prmr, offers):
    rows = []
    for zone, subregion, cone in zip(ZONES, SUBREGION, CONE, strict=True):
        for season in SEASONS:
            need = math.fsum(mw for (s, _, z), mw in prmr.items() if (s, z) == (season, zone))
            offered = math.fsum(offers.loc[(offers["zone"] == zone) & (offers["season"] == season), "mw"])
            lcr = 0.994 * offered if (zone, season) == ("LRZ 5", "spring") else 0.7 * need
            rows.append((zone, subregion, season, round(lcr), round(0.4 * need, -1), round(0.35 * need, -1), cone))
    return pd.DataFrame(rows, columns=["zone", "subregion", "season", "lcr_mw", "cil_mw", "cel_mw", "cone_usd_mw_year"])


def make_curves(prmr):
    """200 points from 5% under Initial PRMR to 12% over, falling by a factor of e for each 3%."""
    rows = []
    for subregion in dict.fromkeys(SUBREGION):
        zones = [zone for zone, home in zip(ZONES, SUBREGION, strict=True) if home == subregion]
        for season, days, at_prmr in zip(SEASONS, DAYS, PRICE_AT_PRMR, strict=True):
            need = math.fsum(mw for (s, _, zone), mw in prmr.items() if s == season and zone in zones)
            cap = math.fsum(CONE[ZONES.index(zone)] for zone in zones) / len(zones) / days
            for point in range(200):
                margin_pct = -5 + 17 * point / 199
                price = min(cap, at_prmr * (math.exp(-margin_pct / 3) - math.exp(-4)) / (1 - math.exp(-4)))
                rows.append((subregion, season, round(need * (1 + margin_pct / 100), 1), round(abs(price), 2)))
    return pd.DataFrame(rows, columns=["curve", "season", "mw", "price_usd_mw_day"])


def write(folder):
    folder.mkdir(exist_ok=True)
    for name, frame in make_tables().items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    write(Path(__file__).parent / "full_size")
