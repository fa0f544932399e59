"""The offers that other parties are assumed to have made, and the flattest and steepest that fit the same posting."""

import math
from dataclasses import dataclass

import numpy as np

from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.clearing.season import SOME_MW
from pra.auction.clearing.year import clear_seasons
from pra.posting.prices import FittedZone
from pra.posting.schema import Shape
from pra.tables.table import Notes

CENT = 0.01
_STEPS_BELOW, _STEPS_ABOVE = 5, 10
_MARGINAL_MW = 0.01
"""A marginal offer has this much on each side of the cleared MW, so that it alone sets the price."""


@dataclass(frozen=True)
class Step:
    mw: float
    price: float
    """NaN for MW that are self-scheduled."""


def highest_offer(cap: float) -> float:
    return math.floor(cap * 100 + 1e-6) / 100


def has_room_above(zone: FittedZone) -> bool:
    """Whether an offer in this zone could be left uncleared."""
    return zone.is_stranded or (zone.held_by != "shortage" and zone.price + CENT <= highest_offer(zone.cap))


def assumed_steps(
    zone: FittedZone, cleared_mw: float, unpriced_mw: float, uncleared_mw: float, shape: Shape
) -> list[Step]:
    """Other parties' MW in a zone, cheapest first."""
    top, price = highest_offer(zone.cap), min(zone.price, highest_offer(zone.cap))
    marginal = zone.needs_marginal_offer and zone.price <= zone.cap + CENT / 2
    priced_mw = min(
        cleared_mw, max(cleared_mw * shape.cleared_priced_pct / 100, _STEPS_BELOW * _MARGINAL_MW * marginal)
    )
    priced_mw = round(min(priced_mw, max(cleared_mw - unpriced_mw, _STEPS_BELOW * _MARGINAL_MW * marginal)), 3)
    unpriced_mw = min(unpriced_mw, cleared_mw - priced_mw)
    steps = [Step(unpriced_mw, math.nan), Step(cleared_mw - unpriced_mw - priced_mw, 0.0)]
    for i in range(1, _STEPS_BELOW + 1):
        below = max(math.floor(price * 100 * i / (_STEPS_BELOW + 1)) / 100, 0.0)
        last = marginal and i == _STEPS_BELOW
        steps.append(Step(priced_mw / _STEPS_BELOW + _MARGINAL_MW * last, zone.price if last else below))
    uncleared_mw = max(uncleared_mw - _MARGINAL_MW * marginal, 0.0)
    reach = {"flat": 0.0, "rising": shape.uncleared_top_pct / 100, "steep": math.inf}[shape.uncleared_shape]
    for i in range(1, _STEPS_ABOVE + 1):
        above = min(price + (top - price) * reach * (i / _STEPS_ABOVE) ** 2, top) if top > price else top
        steps.append(Step(uncleared_mw / _STEPS_ABOVE, min(round(max(above, price + CENT), 2), top)))
    merged: list[Step] = []
    for step in (step for step in steps if step.mw > SOME_MW):
        if merged and merged[-1].price == step.price:
            step = Step(merged.pop().mw + step.mw, step.price)
        merged.append(step)
    return merged


def assumed_stacks(inputs: Inputs) -> dict[str, Inputs]:
    """The case with its assumed offers as `flat` and as `steep` as its own result allows. Empty if it has none.

    In the flat stack, each lies one cent from its zone's price. In the steep one, those that clear are at $0 and the
    rest are at the offer cap. A marginal offer stays where it is, so both clear as the case does.
    """
    offers = inputs.tables["offers"]
    assumed = (offers["price_is_assumed"] == "yes") & (offers["kind"] == "offer") & (offers["season"] != "")
    assumed &= offers["season_link"] == ""  # one season's price does not bound a linked offer
    if not assumed.any():
        return {}
    prices = {"flat": offers["price_usd_mw_day"].copy(), "steep": offers["price_usd_mw_day"].copy()}
    for season in clear_seasons(inputs, "highs"):
        auction = season.solved.auction
        own, acp = auction.offers, season.solved.zone_price[auction.offers.zone].clip(0)
        top = np.floor(auction.offer_cap[own.zone] * 100 + 1e-6) / 100
        below, above = (assumed[own.record] & side for side in (own.price < acp - CENT / 2, own.price > acp + CENT / 2))
        near = np.minimum(np.round(np.minimum(acp, season.acp[own.zone]) - CENT, 2), top)
        prices["flat"][own.record[below]] = np.maximum(near, own.price)[below]
        prices["flat"][own.record[above]] = np.minimum(np.round(acp + CENT, 2), own.price)[above]
        prices["steep"][own.record[below]], prices["steep"][own.record[above]] = 0.0, top[above]
    return {
        name: check_tables(
            {**inputs.tables, "offers": offers.with_columns(price_usd_mw_day=price)}, Notes(), inputs.source
        )
        for name, price in prices.items()
    }
