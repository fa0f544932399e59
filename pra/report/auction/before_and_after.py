"""Why a price moved: supply and demand where they cross, before and after."""

import math
from collections.abc import Sequence

import numpy as np

from pra.arrays import positions
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.clearing.season import SolvedSeason
from pra.report.auction.crossing import Line, demand_line, supply_line, within, zones_inside
from pra.report.document.charts import GRAY, NAVY, ORANGE, Chart, Series, round_up
from pra.report.document.rounding import price

_LEAST_REACH = 0.015
"""The chart shows at least this share of the cleared MW on each side."""
_TICKS = 6


class Side:
    """One season of one case, at a zone whose ACP is known."""

    def __init__(self, label: str, case: Inputs, solved: SolvedSeason, zone: str, acp: float) -> None:
        self.label = label
        self.solved = solved
        self._assumed = case.tables["offers"]["price_is_assumed"][solved.auction.offers.record] == "yes"
        self.is_fitted = bool(self._assumed.any())
        self.is_vertical = case.settings.demand == "vertical"
        zones = solved.auction.zones
        place = list(zones.names).index(zone)
        self.subregion = next((i for i in range(len(zones.subregions)) if zones_inside(zones, i)[place]), 0)
        self.price = float(solved.subregion_price[self.subregion])
        self.cleared_mw = float(solved.final_prmr_mw[self.subregion])
        self.explains_acp = abs(self.price - acp) < HALF_A_CENT
        """False where a zone's own limit or an administrative rule sets its price."""

    def shows_others_offers(self, supply: Line, top_price: float, parties: Sequence[str]) -> bool:
        """Whether a step of this part of the supply line is a real offer, of anyone but these parties."""
        offers = self.solved.auction.offers
        real = ~self._assumed & zones_inside(self.solved.auction.zones, self.subregion)[offers.zone]
        real &= positions(offers.participant, parties) < 0
        visible = supply[1][supply[1] <= top_price]
        return bool(np.isin(offers.price[real].clip(0).round(4), visible[visible > 0].round(4)).any())


def crossing_chart(before: Side, after: Side, parties: Sequence[str] = ()) -> Chart | None:
    """None where the crossing would not explain the price.

    Supply is drawn only where its steps are assumed, or are those of `parties`, whom the document names anyway.
    """
    if not (before.explains_acp and after.explains_acp):
        return None
    sides = (before, after)
    points_mw = [side.cleared_mw for side in sides]
    reach_mw = max(_LEAST_REACH * max(points_mw), 0.6 * abs(points_mw[1] - points_mw[0]), 1.0)
    tick_mw = round_up((max(points_mw) - min(points_mw) + 2 * reach_mw) / _TICKS)
    left_mw = max(math.floor((min(points_mw) - reach_mw) / tick_mw), 0) * tick_mw
    right_mw = math.ceil((max(points_mw) + reach_mw) / tick_mw) * tick_mw
    highest = 1.6 * max(before.price, after.price, 1.0)
    price_tick = round_up(highest / _TICKS)
    top_price = math.ceil(highest / price_tick) * price_tick

    demand = [within(demand_line(side.solved, side.subregion), left_mw, right_mw) for side in sides]
    supply = [within(_walled(supply_line(side.solved, side.subregion), top_price), left_mw, right_mw) for side in sides]
    hides_supply = not (before.is_fitted and after.is_fitted) or any(
        side.shows_others_offers(line, top_price, parties) for side, line in zip(sides, supply, strict=True)
    )
    if hides_supply and any(side.is_vertical for side in sides):
        return None
    series = _pair("Demand", ORANGE, sides, demand, top_price)
    if hides_supply:
        note = "The supply curves are left out, because they show offers."
    else:
        series += _pair("Supply", NAVY, sides, supply, top_price)
        note = "Others' offers are assumed. Transfers and the other sub-regions are held as they cleared."
    for side, color in zip(sides, (GRAY, "000000"), strict=True):
        series.append(
            Series(f"{side.label}: {price(side.price)}", [side.cleared_mw], [side.price], "points", color=color)
        )
    auction = after.solved.auction
    title = f"Where supply meets demand in {auction.zones.subregions[after.subregion]}, in {auction.season}"
    return Chart(title, "MW", "$/MW-day", series, note, x_span=(left_mw, right_mw), y_span=(0.0, top_price))


def _walled(supply: Line, top_price: float) -> Line:
    """Beyond its last offer, supply rises without end."""
    mw, prices = supply
    return np.append(mw, mw[-1]), np.append(prices, max(top_price, prices[-1]))


def _pair(name: str, color: str, sides: tuple[Side, Side], lines: list[Line], top_price: float) -> list[Series]:
    """One line where it has not moved. Points above the chart are dropped, since they could be offers."""
    before, after = ([values.tolist() for values in _below(line, top_price)] for line in lines)
    if before == after:
        return [Series(name, after[0], after[1], color=color)]
    return [
        Series(f"{name}, {sides[0].label}", before[0], before[1], "dashed", color=color),
        Series(f"{name}, {sides[1].label}", after[0], after[1], color=color),
    ]


def _below(line: Line, top_price: float) -> Line:
    """The line, cut where it passes a price."""
    mw, prices = line
    points = []
    for i in range(len(mw)):
        if i and (prices[i - 1] > top_price) != (prices[i] > top_price):
            share = (top_price - prices[i - 1]) / (prices[i] - prices[i - 1])
            points.append((mw[i - 1] + share * (mw[i] - mw[i - 1]), top_price))
        if prices[i] <= top_price:
            points.append((mw[i], prices[i]))
    cut = np.array(points).reshape(-1, 2).round(3)
    return cut[:, 0], cut[:, 1]
