"""A sub-region's supply and demand as lines, zoomed to where they cross."""

import math
from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.topology import Zones
from pra.auction.clearing.demand import Pieces
from pra.auction.clearing.season import SolvedSeason
from pra.auction.clearing.supply import Supply
from pra.auction.clearing.zonal_limits import ceiling_mw, floor_mw
from pra.report.document.charts import round_up

SUPPLY_NOTE = (
    "Supply is what the sub-region can use: MW that an LCR or a CIL forces in stand at $0, MW beyond a CEL are "
    "left out, and transfers are fixed as cleared. The crossing is the price before administrative rules."
)
Line = tuple[Floats, Floats]
"""MW and price at each corner."""


@dataclass(frozen=True)
class Crossing:
    title: str
    supply: Line
    demand: Line
    cleared_mw: float
    price: float
    initial_prmr_mw: float
    left_mw: float
    right_mw: float
    tick_mw: float
    top_price: float


def crossings(solved: SolvedSeason, with_supply: bool = True) -> list[Crossing]:
    """Without supply, nothing here depends on single offers, not even the zoom."""
    result = []
    auction = solved.auction
    for i, name in enumerate(auction.zones.subregions):
        at_mw = float(solved.final_prmr_mw[i])
        price = float(solved.subregion_price[i])
        prmr_mw = float(auction.subregion_prmr_mw[i])
        demand = demand_line(solved, i)
        supply = supply_line(solved, i) if with_supply else (np.empty(0), np.empty(0))
        distances = np.sort(np.abs(np.unique(np.append(demand[0], supply[0])) - at_mw))
        scale = max(at_mw, prmr_mw, 1.0)
        reach = max(float(np.clip(distances[:8].max(), 0.04 * scale, 0.4 * scale)), 1.3 * abs(at_mw - prmr_mw))
        tick = round_up(_steady(reach / 3))
        left = max(0.0, math.floor(_steady((at_mw - reach) / tick)) * tick)
        right = math.ceil(_steady((at_mw + reach) / tick)) * tick
        demand = within((np.append(demand[0], max(right, demand[0][-1])), np.append(demand[1], 0.0)), left, right)
        highest = max(demand[1].max(initial=0.0), price, 1.0)
        top = min(1.1 * highest, 3 * price) if price >= 1 else 1.1 * highest
        price_tick = round_up(_steady(top / 6))
        top = math.ceil(_steady(top / price_tick)) * price_tick
        if with_supply:  # it ends in a wall
            supply = within(
                (np.append(supply[0], supply[0][-1]), np.append(supply[1], max(top, supply[1][-1]))), left, right
            )
        result.append(
            Crossing(
                title=f"{name}, {auction.season}",
                supply=supply,
                demand=demand,
                cleared_mw=at_mw,
                price=price,
                initial_prmr_mw=prmr_mw,
                left_mw=left,
                right_mw=right,
                tick_mw=tick,
                top_price=top,
            )
        )
    return result


def _steady(figure: float) -> float:
    """Without a solver's noise, so that the audit's second solver zooms alike."""
    return round(figure, 6)


def demand_line(solved: SolvedSeason, subregion: int) -> Line:
    """Its own curve, plus the System curve with the other sub-regions held at what they cleared."""
    own = solved.demand.subregions[subregion]
    system = solved.demand.system
    elsewhere_mw = solved.final_prmr_mw.sum() - solved.final_prmr_mw[subregion]
    ends = np.unique(np.concatenate([own.end_mw, system.end_mw - elsewhere_mw]).round(6))
    ends = ends[ends > 0]
    mine = own.cut_at(ends)
    shared = system.cut_at(np.append(elsewhere_mw, ends + elsewhere_mw))
    total = Pieces(ends, mine.first_price + shared.first_price[1:], mine.last_price + shared.last_price[1:])
    mw, price = _corners(total)
    return np.append(mw, ends[-1] if len(ends) else 0.0), np.append(price, 0.0)


def zones_inside(zones: Zones, subregion: int) -> Flags:
    """The zones whose offers make its supply line. A shared zone's MW are fixed as cleared, like a transfer."""
    return zones.weighted((np.arange(len(zones.subregions)) == subregion) * 1.0) > 1 - 1e-9


def supply_line(solved: SolvedSeason, subregion: int) -> Line:
    """Two corners for each step."""
    blocks = Supply.merged(solved.offers)
    most_mw = ceiling_mw(solved.auction)
    inside = zones_inside(solved.auction.zones, subregion)
    forced_mw = np.clip(np.nan_to_num(floor_mw(solved.auction)), 0.0, solved.cleared_mw)
    widths = []
    prices = []
    for zone in np.flatnonzero(inside):
        own = blocks.zone == zone
        ends = np.fmin(np.maximum(np.cumsum(blocks.mw[own]), forced_mw[zone]), most_mw[zone])
        widths.append(np.diff(ends, prepend=forced_mw[zone]))
        prices.append(blocks.price[own].clip(0))
    fixed_mw = solved.final_prmr_mw[subregion] - (solved.cleared_mw - forced_mw)[inside].sum()
    price, step = np.unique(np.concatenate([[0.0], *prices]), return_inverse=True)
    width = np.bincount(step, np.concatenate([[0.0], *widths]))
    kept = (width > 1e-9) | (price == 0)
    mw, price = _corners(Pieces(fixed_mw + np.cumsum(width)[kept], price[kept], price[kept]))
    mw[0] = min(0.0, fixed_mw)
    return mw, price


def _corners(pieces: Pieces) -> Line:
    mw = np.column_stack([pieces.start_mw, pieces.end_mw]).ravel()
    return mw, np.column_stack([pieces.first_price, pieces.last_price]).ravel()


def within(line: Line, left: float, right: float) -> Line:
    mw, price = line
    edges = [edge for edge in (left, right) if mw[0] < edge < mw[-1] and edge not in mw]
    places = np.searchsorted(mw, edges)
    mw, price = np.insert(mw, places, edges), np.insert(price, places, np.interp(edges, mw, price))
    kept = (mw >= left) & (mw <= right) & np.append(True, (np.diff(mw) != 0) | (np.diff(price) != 0))
    return mw[kept].round(6), price[kept].round(6)
