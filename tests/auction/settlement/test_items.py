"""What must hold of every declared item."""

import pra
from pra.auction.settlement.items import CHARGES, ITEMS, LAST_POOL, POOLS, SURPLUS_CREDITS
from pra.planning.decisions.offer.load_costs import BOUNDED_ITEMS
from tests.support.rule_cases import random_case_in_force


def test_every_item_is_booked_and_one_takes_what_is_left():
    assert {*CHARGES, *POOLS, *SURPLUS_CREDITS, *LAST_POOL} == set(ITEMS)
    assert list(LAST_POOL) == ["deliverability_benefit"]


def test_a_pool_shares_only_what_is_booked_before_it():
    assert {item for pool in POOLS.values() for item in pool.of} <= set(CHARGES)


def test_an_item_books_nothing_in_a_case_without_its_table():
    optional = {name: item.only_with for name, item in ITEMS.items() if item.only_with}
    case = random_case_in_force(712)
    assert set(pra.clear(case).settlement["item"]) & set(optional)
    assert not set(pra.clear(case.replace(**dict.fromkeys(optional.values()))).settlement["item"]) & set(optional)


def test_the_bound_on_an_offer_s_profit_allows_for_every_item():
    assert set(BOUNDED_ITEMS) == set(ITEMS)
