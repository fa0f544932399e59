"""The search for the best offer in one case, against exhaustive search and against clearing what it states."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from pra.batch.settlement import settle_year
from pra.parallel import Pool
from pra.planning.decisions.evaluation import Evaluator
from pra.planning.decisions.offer.bids import Steps
from pra.planning.decisions.offer.search import search_one_case
from pra.planning.decisions.offer.trials import Goal, Seat, Trials
from pra.planning.scenarios.scenarios import BASE_CASE
from tests.support.markets import random_case, small_case


def two_zones(seed):
    """We have a unit on each side of an LCR. With an odd seed we have load too, and may be a net buyer."""
    rng = random.Random(seed)
    rows = [f"Own {zone},{zone},{rng.randint(20, 45)},{rng.randrange(0, 90, 5)},Us" for zone in "AB"]
    rows += [
        f"R{i},{'AB'[i % 2]},{rng.uniform(20, 40):.1f},{price}"
        for i, price in enumerate(rng.sample(range(2, 300, 10), 4))
    ]
    load_mw = rng.choice([15, 45]) * (seed % 2)
    return small_case(
        {"curve_shape": rng.choice(["step", "linear"])},
        zones=f"zone,subregion,lcr,cone\nA,North,{rng.uniform(40, 75):.2f},50000\nB,North,,50000",
        lses="lse,zone,peak\n" + f"Us,{rng.choice('AB')},{load_mw}\n" * bool(load_mw) + "Them,A,40\nThem,B,35",
        demand_curves="curve,mw,price\nNorth,90.05,400\nNorth,120.05,153\nNorth,170.05,47",
        offers="resource,zone,mw,price,participant\n" + "\n".join(rows),
    )


def exhaustive(case, mw_steps=4):
    """The most that a price and a MW for each unit can earn, on a grid. It shares only the clearing with the search."""
    auction, settings = case._inputs.auctions[0], case._inputs.settings
    offers, best = auction.offers, -np.inf
    choices = []
    for unit in (0, 1):
        rivals = offers.price[2:] if unit else offers.price[2:][offers.zone[2:] == 0]
        choices.append([(mw, 0.0) for mw in np.linspace(0, offers.mw[unit], mw_steps + 1)])
        choices[-1] += [(offers.mw[unit], price - 0.01) for price in (*rivals, 153 if unit else 500)]
    for terms in itertools.product(*choices):
        mw, price = (
            np.append(own, old[2:]) for own, old in zip(np.transpose(terms), (offers.mw, offers.price), strict=True)
        )
        (settled,) = settle_year([replace(auction, offers=replace(offers, mw=mw, price=price))], settings)
        margin = settled.revenue_usd[:2].sum() - 100 * settled.awards.award_mw[:2] @ offers.price[:2]
        best = max(best, margin - settled.cost_usd[auction.loads.lse == "Us"].sum())
    return best


def searched(case, participant, unflagged=False, work=(1200, 450)):
    trials = Trials(Evaluator(case._inputs, BASE_CASE, Pool(), None), Seat(participant), 0)
    bound = search_one_case(trials, unflagged, *work)
    best = trials.best(Goal(unflagged=unflagged, whole=False))
    return trials.bid(best), trials.figures[best][0, 0], bound


def with_bid(case, participant, bid):
    own = bid.segments
    columns = {"resource": own.resource[bid.segment], "zone": own.zone[bid.segment], "mw": bid.mw}
    rows = pd.DataFrame(columns).assign(price_usd_mw_day=bid.price, participant=participant)
    return case.replace(offers=pd.concat([case.offers.query("participant != @participant"), rows]))


@pytest.mark.parametrize("seed", range(6))
def test_it_earns_at_least_what_exhaustive_search_does_and_no_more_than_its_bound(seed):
    case = two_zones(seed)
    bid, profit, bound = searched(case, "Us")
    assert exhaustive(case) - 0.01 <= profit <= bound + 0.01
    if not seed % 2:
        assert bound - profit <= 1e-4 * bound + 0.01

    result = pra.clear(with_bid(case, "Us", bid))
    cost = (
        result.awards.query("participant == 'Us'").set_index("resource")["cleared_mw"]
        * case.offers.set_index("resource")["price_usd_mw_day"]
    )
    assert -result.settlement.query("party == 'Us'")["amount_usd"].sum() - 100 * cost.sum() == approx(profit, abs=0.05)


@pytest.mark.parametrize("seed", [4, 8, 10, 18, 22, 26])
def test_no_offer_beats_the_bound_in_markets_with_every_kind_of_limit_and_party(seed):
    case, rng = random_case(seed, parties=True), np.random.default_rng(seed)
    bound = searched(case, "LSE 0", work=(100, 0))[2]
    (auction,), settings = case._inputs.auctions, case._inputs.settings
    offers = auction.offers
    own = (offers.participant == "LSE 0") & ~offers.in_plan
    for _ in range(10):
        mw = np.where(own, offers.mw * rng.choice([0, 0.6, 1, 1], len(own)), offers.mw)
        price = np.where(own, rng.choice([0, 0, 99.99, 400], len(own)), offers.price)
        (settled,) = settle_year([replace(auction, offers=replace(offers, mw=mw, price=price))], settings)
        margin = settled.revenue_usd[own].sum() - auction.days * settled.awards.award_mw[own] @ offers.price[own]
        assert margin - settled.cost_usd[auction.loads.lse == "LSE 0"].sum() <= bound + 0.01


@pytest.mark.parametrize("seed", range(4))
def test_offers_that_are_tried_together_earn_what_each_does_alone(seed):
    """Some split a unit among prices, and some leave zone A short."""
    case, rng = two_zones(seed), random.Random(seed)
    trials = Trials(Evaluator(case._inputs, BASE_CASE, Pool(), None), Seat("Us"), 0)

    def steps(count):
        return tuple(zip(*(sorted(rng.sample(range(top), count)) for top in (45, 200)), strict=True))

    offers = [Steps((steps(rng.randint(1, 3)), steps(rng.randint(1, 3)))) for _ in range(5)]
    cost = case.offers.set_index("resource")["price_usd_mw_day"]
    for offer, figures in zip(offers, trials.run(offers)[0], strict=True):
        result = pra.clear(with_bid(case, "Us", trials.bid(offer)))
        own, paid = result.awards.query("participant == 'Us'"), result.settlement.query("party == 'Us'")["amount_usd"]
        profit = -paid.sum() - 100 * own["cleared_mw"] @ own["resource"].map(cost)
        assert figures[:2] == approx([profit, own["cleared_mw"].sum()], abs=0.05)


@pytest.mark.parametrize("pricing", ["annual_cap", "seasonal_cone"])
@pytest.mark.parametrize(
    ("lcr", "winter_lcr", "winter_price"), [(70, 40, 10), (70, 75, 450), (70, 95, 10), (95, 95, 10)]
)
def test_an_offer_counts_what_it_does_to_other_seasons(pricing, lcr, winter_lcr, winter_price):
    """Winter is easy, dear or short. Summer's offers leave it easy, dear or short too."""
    case = small_case(
        {"shortage_pricing": pricing, "curve_shape": "linear"},
        seasons="season,days,prm\nsummer,100,0\nwinter,100,0",
        zones=f"zone,subregion,season,lcr,cone\nA,North,summer,{lcr},50000\nA,North,winter,{winter_lcr},50000",
        lses="lse,zone,peak\nUs,A,10\nThem,A,90",
        demand_curves="curve,mw,price\nNorth,60,500\nNorth,120,20",
        offers="resource,zone,season,mw,price,participant\n"
        f"G,A,summer,40,0,Us\nG,A,winter,40,0,Us\nR,A,summer,50,10,Them\nR,A,winter,50,{winter_price},Them",
    )
    evaluator = Evaluator(case._inputs, BASE_CASE, Pool(), None)
    trials, offers = Trials(evaluator, Seat("Us"), 0), case.offers
    terms = [(40, 0), (40, 30), (40, 480), (10, 0)]
    gains = trials.run(Steps.of([mw], [price]) for mw, price in terms)[0, :, 0]
    years = []
    for row in terms:
        offers.loc[0, ["mw", "price_usd_mw_day"]] = row
        years.append(-pra.clear(case.replace(offers=offers)).settlement.query("party == 'Us'")["amount_usd"].sum())
    assert gains - gains[0] == approx(np.array(years) - years[0], abs=0.05)


@pytest.mark.parametrize(("rules", "price"), [("papers", 53.69), ("in_force", 13.69)])
def test_the_unflagged_price_follows_the_rules(rules, price):
    """The threshold is a tenth of $50,000 over 365 days. It is added to the cost of $40, or to a default of $0."""
    case = small_case(
        {"rules": rules, "planning_year": "2025/26", "withholding_threshold_mw": 0},
        offers="resource,zone,mw,price,participant\nG,A,150,40,Us",
    )
    bid, profit, _ = searched(case, "Us", unflagged=True)
    assert (bid.price.tolist(), profit) == ([price], approx(100 * 100 * (price - 40)))


def test_affiliates_share_the_mw_that_may_be_left_out():
    """The price is $400 less $2 a MW. Its sister leaves out 30 of the 50 MW, so it must offer 120 of its 140."""
    case = small_case(
        {"rules": "in_force", "planning_year": "2025/26", "curve_shape": "linear"},
        demand_curves="curve,mw,price\nNorth,0,400\nNorth,200,0",
        offers="resource,zone,mw,price,participant\nG,A,140,0,Us\nH,A,10,0,Sister",
        accredited_mw="resource,accredited_mw\nG,140\nH,40",
        affiliates="participant,group\nUs,Family\nSister,Family",
    )
    bid, profit, _ = searched(case, "Us", unflagged=True)
    assert (bid.mw.sum(), profit) == approx((120, 120 * 140 * 100))
