"""The `steps` stack of other parties' offers. The `history` stack is made by cutting it up and repricing it."""

import math
from dataclasses import dataclass

from pra.auction.case.tolerances import SOME_MW
from pra.posting.fitted_zone import FittedZone
from pra.posting.history import CENT
from pra.posting.schema import Shape

STEPS_BELOW = 5
_STEPS_ABOVE = 10
MARGINAL_MW = 0.01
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
    if zone.is_capped:
        return False
    return zone.is_stranded or (not zone.is_short and zone.price + CENT <= highest_offer(zone.cap))


def assumed_steps(
    zone: FittedZone, cleared_mw: float, unpriced_mw: float, uncleared_mw: float, shape: Shape
) -> list[Step]:
    """Other parties' MW in a zone, cheapest first."""
    top = highest_offer(zone.cap)
    price = min(zone.price, highest_offer(zone.cap))
    marginal = zone.needs_marginal_offer and zone.price <= zone.cap + CENT / 2
    priced_mw = min(cleared_mw, max(cleared_mw * shape.cleared_priced_pct / 100, STEPS_BELOW * MARGINAL_MW * marginal))
    priced_mw = round(min(priced_mw, max(cleared_mw - unpriced_mw, STEPS_BELOW * MARGINAL_MW * marginal)), 3)
    unpriced_mw = min(unpriced_mw, cleared_mw - priced_mw)
    steps = [Step(unpriced_mw, math.nan), Step(cleared_mw - unpriced_mw - priced_mw, 0.0)]
    for i in range(1, STEPS_BELOW + 1):
        below = max(math.floor(price * 100 * i / (STEPS_BELOW + 1)) / 100, 0.0)
        last = marginal and i == STEPS_BELOW
        steps.append(Step(priced_mw / STEPS_BELOW + MARGINAL_MW * last, zone.price if last else below))
    uncleared_mw = max(uncleared_mw - MARGINAL_MW * marginal, 0.0)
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
