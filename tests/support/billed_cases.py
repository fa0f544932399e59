"""Seeded markets with all that a bill can hold: opt-outs, hedges, outages, contracts and customers."""

import random

import pandas as pd

from tests.support.markets import small_case
from tests.support.rule_cases import random_case_in_force


def made_whole_case():
    """A is short in both seasons, so the annual cap takes its fall price below G2's offer. Three LSEs pay for that."""
    return small_case(
        {"rules": "papers"},
        seasons="season,days,prm_pct\nsummer,100,0\nfall,100,0",
        zones="zone,subregion,cone_usd_mw_year,lcr_mw\nA,North,50000,55\nB,North,50000",
        lses="lse,zone,peak_mw\nCity,A,30\nFarm,A,30\nTown,A,40\nTown,B,100",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,200,400",
        offers="resource,zone,mw,price_usd_mw_day,season,participant\nG1,A,40,0\nG2,A,10,450,fall,Town"
        "\nG2,A,30,470,fall,Town\nG3,B,500,20",
    )


def random_billed_case(seed, **settings):
    """Its contracts are a merchant's sale to an LSE, and a sale to a trader who has neither load nor offers."""
    rng = random.Random(seed)
    case = random_case_in_force(seed, **settings)
    lses = case.lses
    sellers = case.offers.query("kind == 'offer'")
    contracts = []
    for offer in sellers.sample(min(3, len(sellers)), random_state=seed).itertuples():
        seller = offer.participant if isinstance(offer.participant, str) and offer.participant else offer.resource
        buyer = rng.choice([name for name in (*lses["lse"], "Trader") if name != seller])
        price = rng.choice([25, 61.37, 140.005])
        contracts.append((seller, buyer, offer.zone, offer.season, round(offer.mw / 3, 1), price))
    customers = [
        (lse, state, round(peak_mw * rng.uniform(1500, 2500)), rng.choice([5000, 12_345]), rng.choice([9000, 12_000]))
        for lse, peak_mw in lses.groupby("lse")["peak_mw"].sum().items()
        for state in rng.sample(["IA", "IL", "MN"], rng.randint(1, 3))
    ]
    return case.replace(
        contracts=pd.DataFrame(contracts, columns=["seller", "buyer", "zone", "season", "mw", "price_usd_mw_day"]),
        customers=pd.DataFrame(customers, columns=["lse", "state", "energy_mwh", "customers", "household_kwh_year"]),
    )
