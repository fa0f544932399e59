"""Energy markets for tests: small ones by hand, and seeded random ones."""

import random

import pandas as pd

import pra
from tests.support.markets import table

HEADINGS = {
    "buses": "bus,load_mw,reserve_zone,subregion,loss_sensitivity,profile",
    "lines": "line,from_bus,to_bus,reactance_pu,limit_mw",
    "flowgates": "flowgate,line,factor,weight,limit_mw",
    "subregions": "subregion,export_limit_mw,import_limit_mw",
    "nodes": "node,kind,bus,weight",
    "resources": "resource,bus,min_mw,max_mw,status,kind,ramp_mw_min,profile",
    "offers": "resource,product,up_to_mw,price_usd_mwh,profile",
    "reserve_zones": "zone,inside",
    "requirements": "requirement,mw,zone,profile",
    "demand_curves": "requirement,price_usd_mwh,up_to_mw,up_to_pct,shortfall_over_mw,zone",
    "loss_of_load": "up_to_mw,probability",
    "peaker_offers": "offer,day,max_mw,energy_usd_mwh,start_up_usd,no_load_usd_h,gas_price_usd_mmbtu",
    "profiles": "interval,profile,factor",
    "commitments": "resource,status,first_interval,last_interval",
    "emergencies": "tier,first_interval,last_interval,subregion",
    "start_ups": "resource,off_h,start_up_usd",
    "bids": "bid,bus,kind,mw,price_usd_mwh,profile",
    "limit_curves": "limit,up_to_pct,price_usd_mwh,kind",
    "deployments": "limit,reserve,kind",
}


def frames(**rows):
    """Tables from rows between semicolons, with cells in the order of HEADINGS."""
    return {name: table(HEADINGS[name] + "\n" + text.replace(";", "\n")) for name, text in rows.items() if text}


def market(settings=None, **rows):
    """One bus with 100 MW of load and one 200 MW generator at $20, unless a table is given."""
    usual = {"buses": "A,100", "resources": "G,A,0,200", "offers": "G,energy,,20"}
    return pra.Market(settings=settings or {}, **frames(**usual | rows))


def cleared(settings=None, **rows):
    return pra.dispatch(market(settings, **rows))


def prices(result, *products, zone="System"):
    row = result.reserve_prices.set_index("zone").loc[zone]
    return [row[f"{product}_price"] for product in products]


def random_tables(seed, losses=True):
    """A meshed market of three intervals, with reserves in nested zones. Its figures are uneven, to avoid corners."""
    rng = random.Random(seed)
    count = rng.randint(3, 7)
    buses = [
        (f"B{i}", rng.uniform(20, 120), rng.choice(["", "Outer", "Inner"]), "NS"[i % 2], rng.uniform(-4, 4) / 100, "p")
        for i in range(count)
    ]
    ends = [(i, rng.randrange(i)) for i in range(1, count)] + [rng.sample(range(count), 2) for _ in range(2)]
    lines = [(f"L{k}", f"B{a}", f"B{b}", rng.uniform(0.02, 0.2), rng.uniform(40, 150)) for k, (a, b) in enumerate(ends)]
    resources, offers = [], []
    for g in range(count + 3):
        most, price = rng.uniform(50, 170), rng.uniform(10, 60)
        status = "offline" if g == 0 else "online"
        resources.append(
            (f"G{g}", f"B{g % count}", rng.uniform(0, 5), most, status, "generator", rng.uniform(1, 4), "")
        )
        offers += [(f"G{g}", "energy", most / 2, price, ""), (f"G{g}", "energy", most, price + rng.uniform(1, 30), "")]
        for product in rng.sample(["regulating", "spinning", "supplemental", "ramp_up", "ramp_down", "short_term"], 4):
            offers.append((f"G{g}", product, rng.uniform(5, 40), rng.uniform(0, 9), ""))
    needs = [("regulating", 15), ("regulating_spinning", 35), ("operating", 70), ("ramp_up", 20), ("ramp_down", 20)]
    requirements = [(name, mw * rng.uniform(0.8, 1.2), "", "") for name, mw in needs]
    requirements += [
        ("operating", rng.uniform(5, 25), "Outer", ""),
        ("regulating_spinning", rng.uniform(1, 9), "Inner", ""),
    ]
    rows = {
        "buses": [(*bus[:4], bus[4] * losses, bus[5]) for bus in buses],
        "lines": lines,
        "flowgates": [("F", "L0", 1, "", rng.uniform(50, 120)), ("F", "L1", -0.5, "", "")],
        "subregions": [("N", rng.uniform(30, 120), rng.uniform(30, 120))],
        "resources": resources,
        "offers": offers,
        "reserve_zones": [("Outer", ""), ("Inner", "Outer")],
        "requirements": requirements,
        "profiles": [(str(t), "p", rng.uniform(0.7, 1.3)) for t in range(3)],
    }
    return {name: pd.DataFrame(values, columns=HEADINGS[name].split(",")) for name, values in rows.items()}
