"""What must hold in every market under the rules in force."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from pytest import approx

import pra
from pra.auction.case.settings import Settings
from pra.auction.clearing.demand import build_demand
from pra.auction.settlement.awards import Awards
from pra.batch.auctions import vary
from pra.batch.clearing import clear_batch, clear_year
from pra.batch.merit_order import solve_directly
from pra.batch.settlement import Settled
from tests.support.markets import assert_same_results, small_case, values
from tests.support.rule_cases import random_case_in_force

SEEDS = range(700, 760)


@cache
def cleared(seed):
    return pra.clear(random_case_in_force(seed))


def unrounded(awards):
    settled = Settled.of(awards, Settings())
    return settled.revenue_usd, settled.cost_usd


def test_the_ledger_closes_to_the_cent():
    met = Counter()
    for seed in SEEDS:
        ledger, totals = cleared(seed).settlement, cleared(seed).party_totals.set_index("party")
        cents = (ledger["amount_usd"] * 100).round().astype(int)
        assert (cents.groupby(ledger["season"]).sum() == 0).all(), seed
        assert totals.drop(columns="net_usd").sum(axis=1).tolist() == approx(totals["net_usd"].tolist(), abs=1e-6)
        priced = ledger.dropna()
        assert (abs(priced["mw"] * priced["price_usd_mw_day"] * priced["days"] - priced["amount_usd"]) < 0.00501).all()
        met.update(set(ledger["item"]))
        met["hedges cut"] += ledger.query("item == 'huc_credit'")["price_usd_mw_day"].isna().any()
    for seen in ("zdc_hedge_credit", "huc_credit", "hedges cut", "replacement_charge", "deficiency_distribution"):
        assert met[seen] >= 3, met


def test_the_unrounded_settlement_agrees_with_the_ledger():
    for seed in SEEDS:
        result, net = cleared(seed), Counter()
        for season in result._outcome.seasons:
            auction, (revenue, cost) = season.solved.auction, unrounded(Awards.of(season))
            for party, usd in (
                *zip(auction.offers.participant, -revenue, strict=True),
                *zip(auction.loads.lse, cost, strict=True),
            ):
                net[party] += usd
        booked, rounding = values(result.party_totals, "party", "net_usd"), 0.005 * len(result.settlement)
        assert net == approx({party: booked.get(party, 0) for party in net}, abs=rounding), seed


def test_the_merit_order_agrees_with_the_optimization():
    compared = 0
    for seed in SEEDS:
        outcome = cleared(seed)._outcome
        for full in (season.solved for season in outcome.seasons):
            if direct := solve_directly(full.auction, build_demand(full.auction, outcome.inputs.settings)):
                compared += full.auction.omits_load
                for figure in ("award_mw", "zone_price", "final_prmr_mw", "shortfall_mw"):
                    assert getattr(direct, figure) == approx(getattr(full, figure), abs=1e-6), (seed, figure)
    assert compared >= 20


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_a_scenario_settles_to_the_same_bits_in_a_batch_as_alone(seed):
    inputs, scale = cleared(seed)._outcome.inputs, np.array([[1.0], [0.6], [1.3]])
    auction, loads = inputs.auctions[0], inputs.auctions[0].loads
    batch = vary(auction, offer_mw=auction.offers.mw * scale, initial_prmr_mw=loads.initial_prmr_mw * (2 - scale / 2))
    seasons = [clear_year([batch.alone(row)], inputs.settings)[0] for row in range(3)]
    together = unrounded(clear_batch([batch], inputs.settings, 3)[0].awards)
    for row, season in enumerate(seasons):
        for stacked, alone in zip(together, unrounded(Awards.of(season)), strict=True):
            assert stacked[row].tolist() == alone.tolist()


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_row_order_and_solver_change_nothing(seed):
    case = cleared(seed).case
    tables = {name: frame.sample(frac=1, random_state=seed) for name, frame in case._frames().items() if len(frame)}
    other = pra.Case(**tables)
    assert other.digest == case.digest
    assert_same_results(cleared(seed), pra.clear(other, "pulp"))


def test_omitting_load_is_clearing_a_smaller_case_under_the_papers():
    """The twin has no deficiency load, and curves that were moved by hand."""
    compared = 0
    for seed in SEEDS:
        result = cleared(seed)
        case, points = result.case, result.case.demand_curves
        loads = result.obligations.query("season == 'summer'").merge(case.lses[["lse", "zone", "deficiency_mw"]])
        whole_mw = loads["initial_prmr_mw"] * (loads["election"] == "deficiency_charge")
        omitted_mw = loads["deficiency_mw"].fillna(whole_mw).groupby(loads["zone"]).sum()
        zones = case.zones.assign(
            initial_prmr_mw=lambda z, mw=omitted_mw: (z["initial_prmr_mw"] - z["zone"].map(mw)).round(9)
        )
        by_curve = omitted_mw.groupby(values(zones, "zone", "subregion")).sum()
        points["mw"] -= points["curve"].map(by_curve).astype(float)
        if not (points["mw"] > 0).all() or (zones["lcr_mw"] > zones["initial_prmr_mw"] + zones["cel_mw"]).any():
            continue  # there is a System curve, or the twin would not be a valid case
        offers = case.offers.assign(lse=None, load_zone=None)
        offers["kind"] = offers["kind"].replace(["frap", "opt_out"], "self_schedule")
        settings = {"rules": "papers", "shortage_pricing": result._outcome.inputs.settings.rule_set.shortage_pricing}
        twin = case.replace(settings=settings, zones=zones, demand_curves=points, offers=offers, lses=None, hedges=None)
        assert pra.clear(twin).zones["acp"].tolist() == approx(result.zones["acp"].tolist(), abs=1e-6), seed
        compared += omitted_mw.any()
    assert compared >= 12


def test_no_result_table_shows_rounding_noise():
    a_hair_over = small_case(
        lses="lse,zone,peak_mw\nUs,A,100.000000002",
        demand_curves="curve,mw,price_usd_mw_day\nNorth,100.000000002,400",
        offers="resource,zone,mw,price_usd_mw_day,kind,lse\nPlan,A,100,0,frap,Us\nG1,A,50,10",
    )
    for seed, result in enumerate([pra.clear(a_hair_over), *map(cleared, SEEDS[:20])]):
        for name, frame in result.tables.items():
            sizes = frame.select_dtypes("number").abs()
            assert not ((sizes > 0) & (sizes < 1e-6)).any(axis=None), (seed, name)
