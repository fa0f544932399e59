"""A small market of last year, and the coming year's tables, for the forecast's tests."""

import pra
from tests.support.markets import small_case, table

SPREADS = ["load_sd_pct", "supply_sd_pct", "preliminary_sd_pct", "zone_supply_sd_pct", "lcr_sd_pct", "lcr_drop_pct"]
SPREADS += ["cil_cel_sd_pct", "offer_level_sd_pct", "offer_slope_sd_pct"]
STILL = dict.fromkeys(SPREADS, 0)
"""Settings with which nothing is drawn."""


def last_year(**tables):
    """1,000 MW of Initial PRMR and 1,050 MW offered. The curve falls by $5 a MW, from $500 at 1,000 MW, so it is $250.

    Us has 100 MW of peak and 60 MW of units. Seasonal CONE is $500.
    """
    texts = {
        "seasons": "season,days,prm_pct\nsummer,100,0",
        "zones": "zone,subregion,lcr_mw,cil_mw,cel_mw,cone_usd_mw_year\nA,North,400,900,900,50000\nB,North,,,,50000",
        "demand_curves": "curve,mw,price_usd_mw_day\nNorth,1000,500\nNorth,1100,0",
        "lses": "lse,zone,peak_mw\nUs,A,100\nThem,A,500\nThem,B,400",
        "offers": "resource,zone,mw,price_usd_mw_day,participant\nOurs,A,60,0,Us\nBig,A,590,0,Them\nFar,B,400,0,Them",
    }
    return small_case({"planning_year": "2025/26", "rules": "in_force", "curve_shape": "linear"}, **texts | tables)


def coming(settings=STILL, **tables):
    return {
        "settings": {"planning_year": "2026/27", **settings},
        **{name: table(text) for name, text in tables.items()},
    }


def still(case=None, party="Us", settings=None, **tables):
    """A forecast in which nothing is drawn."""
    return pra.forecast(case or last_year(), coming(STILL | (settings or {}), **tables), party=party, draws=2)
