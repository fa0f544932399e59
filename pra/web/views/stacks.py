"""Each sub-region's supply against its demand, with the offers behind each step."""

import numpy as np

from pra.arrays import Flags
from pra.auction.clearing.season import SolvedSeason
from pra.report.auction.crossing import SUPPLY_NOTE, Crossing, crossings, demand_line, supply_line, zones_inside
from pra.tables.results import PRICE
from pra.tables.words import mw
from pra.web.cases import Pair
from pra.web.views.figures import Json, text
from pra.web.views.prices import requirement_table

_MOST_OFFERS_OF_A_STEP = 2
_LINK_NOTE = " A linked offer stands at the price at which it breaks even over its seasons."


def stacks(pair: Pair, number: int) -> Json:
    base, now = (result._outcome.seasons[number].solved for result in (pair.base, pair.now))
    is_assumed = pair.now._outcome.inputs.tables["offers"]["price_is_assumed"] == "yes"
    charts = []
    for index, (was, crossing) in enumerate(zip(crossings(base), crossings(now), strict=True)):
        side = _side(now, index, crossing)
        charts.append(
            {
                "name": now.auction.zones.subregions[index],
                "now": side,
                "base": _side(base, index, was) if pair.changed else None,
                "steps": _steps(now, index, is_assumed),
                "near": {
                    "x": [min(was.left_mw, crossing.left_mw), max(was.right_mw, crossing.right_mw)],
                    "top": 1.02 * max(was.top_price, crossing.top_price),
                },
            }
        )
    note = SUPPLY_NOTE
    if base.break_even or now.break_even:
        note += _LINK_NOTE
    return {"charts": charts, "table": requirement_table(pair, now.auction.season), "note": note}


def _side(solved: SolvedSeason, subregion: int, crossing: Crossing) -> Json:
    lines = {"supply": supply_line(solved, subregion), "demand": demand_line(solved, subregion)}
    points = {name: [values.round(3).tolist() for values in line] for name, line in lines.items()}
    return points | {"cleared": [crossing.cleared_mw, crossing.price], "initial_prmr_mw": crossing.initial_prmr_mw}


def _steps(solved: SolvedSeason, subregion: int, is_assumed: Flags) -> list[Json]:
    """For each step of the supply line: its price, and the largest of the sub-region's offers at that price."""
    offers = solved.offers
    zones = solved.auction.zones
    offered_at = offers.price.clip(0)
    prices = supply_line(solved, subregion)[1][::2]
    segments = np.flatnonzero(zones_inside(zones, subregion)[offers.zone] & (offers.mw > 0))
    segments = segments[np.lexsort((-offers.mw[segments], offered_at[segments]))]
    starts, ends = (np.searchsorted(offered_at[segments], prices, side).tolist() for side in ("left", "right"))

    def words(i: int) -> list[str]:
        owner = f"of {offers.participant[i]}, " if offers.participant[i] != offers.resource[i] else ""
        size = f"{mw(float(offers.mw[i]))} offered, {mw(float(solved.award_mw[i]))} cleared"
        if i in solved.break_even:
            size += f". It is offered at {text(solved.auction.offers.price[i], PRICE)}, linked across seasons"
        assumed = "(assumed) " if is_assumed[offers.record[i]] else ""
        return [offers.resource[i], f"{assumed}{owner}in {zones.names[offers.zone[i]]}: {size}"]

    return [
        {
            "price": text(price, PRICE),
            "count": end - start,
            "offers": [words(i) for i in segments[start:end][:_MOST_OFFERS_OF_A_STEP]],
        }
        for price, start, end in zip(prices.tolist(), starts, ends, strict=True)
    ]
