"""What must hold of every declared item."""

from pra.auction.settlement.items import CHARGES, ITEMS, LAST_POOL, POOLS, SURPLUS_CREDITS
from pra.planning.decisions.offer.load_costs import BOUNDED_ITEMS


def test_every_item_is_booked_and_one_takes_what_is_left():
    assert {*CHARGES, *POOLS, *SURPLUS_CREDITS, *LAST_POOL} == set(ITEMS)
    assert list(LAST_POOL) == ["deliverability_benefit"]


def test_a_pool_shares_only_what_is_booked_before_it():
    assert {item for pool in POOLS.values() for item in pool.of} <= set(CHARGES)


def test_the_bound_on_an_offer_s_profit_allows_for_every_item():
    assert set(BOUNDED_ITEMS) == set(ITEMS)
