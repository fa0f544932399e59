"""A party's position, purchases, quotes and offer."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import pra
from pra.planning.forecast.offer import Segment, submittable
from tests.planning.forecast.years import coming, last_year, still
from tests.support.markets import values

QUOTES = "season,zone,price_usd_mw_day,mw\nsummer,A,400,\nsummer,A,270,10\nsummer,B,290,100\nsummer,A,295,5"


def two_outcomes(**options):
    """One year in four, 20 MW go. The price is then $350 and Us lacks 43 MW. Otherwise it is $250, and 45 MW."""
    tables = coming(supply_changes="resource,zone,mw,probability_pct\nBig,A,-20,25", quotes=QUOTES)
    return pra.forecast(last_year(), tables, party="Us", draws=64, **options)


def test_the_position_and_the_bill_are_those_after_clearing():
    forecast = two_outcomes()
    assert forecast.position.iloc[0].tolist()[2:] == approx([105, 60, 0, -45, 250, -45, -43, 230, 250])
    bills = forecast.bills.iloc[-1]
    assert bills[["p10_bill_usd", "p90_bill_usd"]].tolist() == [45 * 250 * 100, 43 * 350 * 100]
    assert bills["mean_bill_usd"] == 0.75 * 1_125_000 + 0.25 * 1_505_000


def test_contracts_count_in_the_position_and_the_bill():
    forecast = still(contracts="seller,buyer,zone,mw,price_usd_mw_day\nThem,Us,A,30,200")
    assert forecast.position[["bought_mw", "net_mw"]].iloc[0].tolist() == approx([30, -15])
    assert forecast.bills["mean_bill_usd"][0] == 100 * (15 * 250 + 30 * 200)
    assert forecast.purchases["buy_mw"][0] == 15


@pytest.mark.parametrize("weight", [0, 0.2, 1])
def test_the_walk_away_price_is_the_mean_and_what_the_aversion_adds(weight):
    """It buys 44.3 MW at $275. The dear year then costs 1,505,000 - 332,250, and the cheap one 1,125,000 + 110,750."""
    trade = two_outcomes(tail_weight=weight).purchases.iloc[0]
    assert trade["buy_mw"] == 44.3  # (3 x 45 x 250 + 43 x 350) / (3 x 250 + 350), rounded down
    assert trade["walk_away_usd_mw_day"] == approx(275 + weight * (1_505_000 - 1_235_750) / 4430)
    assert trade[["mean_bill_with_usd", "worst_tenth_bill_with_usd"]].tolist() == approx([1_220_000, 1_235_750])


def test_a_long_party_sells_at_no_less_than_a_price_below_the_mean():
    tables = coming(supply_changes="resource,zone,mw,probability_pct\nFar,B,20,25")
    case = last_year(lses="lse,zone,peak_mw\nThem,A,600\nThem,B,400")
    trade = pra.forecast(case, tables, party="Us", draws=64, tail_weight=0.5).purchases.iloc[0]
    assert (trade["buy_mw"], trade["walk_away_usd_mw_day"]) == (-60, approx((225 + 150) / 2))


def test_quotes_are_taken_best_first_up_to_the_mw_that_are_lacking():
    quotes = two_outcomes().quotes
    assert quotes["verdict"].tolist() == ["too dear", "take", "too dear", "too dear"]
    assert quotes.loc[1, ["take_mw", "walk_away_usd_mw_day", "change_mean_bill_usd"]].tolist() == approx(
        [10, 290, -5000]
    )
    averse = two_outcomes(tail_weight=0.5).quotes
    assert averse["verdict"].tolist() == ["not needed", "take", "take", "not needed"]
    assert averse["take_mw"].tolist() == [0, 10, 34.3, 0]


def test_the_offer_starts_from_the_yearly_cost_and_stays_within_the_test_and_the_cap():
    """The conduct threshold is a tenth of 50,000 / 365, or $13.69."""
    forecast = still(
        own_offers="resource,zone,mw,price_usd_mw_day\nCheap,A,383.316,0\nDear,A,20.09,0\nKnown,A,5,0\nHuge,A,5,0",
        unit_costs="resource,going_forward_usd_mw_year\nCheap,3650\nDear,36500\nKnown,36500\nHuge,365000",
        reference_levels="resource,reference_usd_mw_day\nKnown,95\nHuge,900",
    )
    assert forecast.offer[["resource", "mw", "price_usd_mw_day"]].to_numpy().tolist() == [
        ["Cheap", 383.3, 10],
        ["Dear", 20, 13.69],
        ["Known", 5, 100],
        ["Huge", 5, 500],
    ]
    assert forecast.offer_checks["set_by"].tolist() == ["cost", "conduct test", "cost", "offer cap"]
    others = forecast.case.offers.query("participant != 'Us'")
    assert not len(pra.screen(forecast.case.replace(offers=pd.concat([others, forecast.offer]))).conduct)


def test_the_step_and_the_number_of_segments_are_settings_and_a_large_step_can_fail_the_test():
    segments = "\n".join(f"Ours,A,{mw},{price}" for mw, price in ((10.5, 1), (10.5, 2), (10.5, 9), (28.5, 12)))
    own = {"own_offers": f"resource,zone,mw,price_usd_mw_day\n{segments}"}
    offer = still(settings={"offer_step_mw": 1, "offer_most_segments": 2}, **own).offer
    assert offer[["mw", "price_usd_mw_day"]].to_numpy().tolist() == [[31, 1], [29, 12]]  # $11, and then $80 beside $87
    coarse = still(settings={"offer_step_mw": 100}, accredited_mw="resource,accredited_mw\nOurs,60")
    assert coarse.offer_checks["conduct_test"].tolist() == ["flagged"]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.floats(0, 500), st.integers(0, 40)), min_size=1, max_size=12),
    st.floats(0, 3000),
    st.sampled_from([0.1, 0.25, 1.0]),
    st.integers(1, 5),
)
def test_any_offer_becomes_one_that_can_be_submitted(parts, accredited_mw, step_mw, most):
    offer = submittable([Segment(*part) for part in parts], accredited_mw, step_mw, most)
    mw, prices = np.array([part.mw for part in offer]), np.array([part.price for part in offer])
    has_mw = min(accredited_mw, sum(part[0] for part in parts))
    assert has_mw - step_mw - 1e-6 < mw.sum() <= has_mw + 1e-6
    assert mw / step_mw == approx(np.round(mw / step_mw), abs=1e-6)
    assert len(offer) <= most and (mw > 0).all() and (np.diff(prices) > 0).all()


def test_a_strategy_starts_from_the_yearly_cost_and_leads_with_the_offer_that_passes():
    """At $100 a day, 60 MW cost $600,000. Clearing them earns $1.5 million, and the load pays 105 x 250 x 100."""
    report = pra.strategy(last_year(unit_costs="resource,going_forward_usd_mw_year\nOurs,36500"), "Us")
    assert values(report.strategies, "strategy", "profit_usd")["self-schedule"] == 1_500_000 - 600_000 - 2_625_000
    assert report.summary.startswith("Within the conduct test, Us does best to ")
    assert "no stated cost" not in report.summary
    assert "could not rule out" not in report.summary


def test_an_unknown_party_is_named_with_the_nearest():
    with pytest.raises(pra.InputError, match=r"'Thme' is not an LSE or a participant.*Them"):
        still(party="Thme")


def test_a_position_that_the_deliverability_benefit_already_hedges_is_not_closed():
    """Us is all the load of A, and imports 340 MW. When A is short it pays $500 on them, and gets the premium back."""
    case = last_year(
        zones="zone,subregion,lcr_mw,cone_usd_mw_year\nA,North,250,50000\nB,North,,50000",
        lses="lse,zone,peak_mw\nUs,A,600\nThem,B,400",
        offers="resource,zone,mw,price_usd_mw_day,participant\nOurs,A,260,0,Us\nFar,B,900,0,Them",
    )
    tables = coming(supply_changes="resource,zone,mw,probability_pct\nOurs,A,-20,25")
    trade = pra.forecast(case, tables, party="Us", draws=64).purchases.iloc[0]
    assert abs(trade["buy_mw"]) < 30
    assert trade["worst_tenth_bill_with_usd"] <= trade["worst_tenth_bill_usd"]
