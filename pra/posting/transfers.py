"""Fit the transfer limits and the size of the ERZ's two parts, so that the posted MW balance at the posted prices.

It is a small linear program, and all of it is our reading:

    minimize   the MW by which limits move, then flows that touch a limit, then the MW by which the ERZ's split moves

    each sub-region                its surplus + its part of the ERZ + flow in - flow out = 0   (<= 0 if it is short)
    a flow toward a lower price    = 0
    a flow toward a higher price   = its limit, as moved
    a flow between equal prices    <= its limit, as moved

Where that has no answer, each sub-region's balance may be out by the rounding of the posted MW.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from pra.arrays import Floats
from pra.posting.erz import Split
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_MW, ROUNDING_PRICE, Record
from pra.tables.spelling import quoted
from pra.tables.words import mw, usd

_CLEARANCE_MW = 1.0
"""Where prices are equal, a flow is kept this far inside its limit if the ERZ allows it."""
# The cost of a MW of each. They are far enough apart to rank the aims.
_ROUNDING_COST = 1e7
_MOVED_LIMIT_COST = 1e6
_LOST_CLEARANCE_COST = 1e3
_MOVED_ERZ_COST = 1.0
_FLOW_COST = 1e-3


@dataclass(frozen=True)
class Balance:
    split: Split
    limit_mw: list[float]
    """For each direction of the auction."""
    moved_mw: float
    """How far the given limits had to move, in all."""
    rounding_mw: dict[str, float]
    """By sub-region: how far its supply is above its posted requirement, where no flow can even that out."""


class _Row(NamedTuple):
    coefficients: Floats
    bound_mw: float


class _Variables:
    """Each variable as a row of coefficients, so that a constraint reads as algebra."""

    def __init__(self, directions: int, subregions: int) -> None:
        rows = np.eye(4 * directions + 2 + 2 * subregions)
        by_direction, of_erz, by_subregion = np.split(rows, [4 * directions, 4 * directions + 2])
        self.flow, self.limit_raised, self.limit_lowered, self.lost_clearance = np.split(by_direction, 4)
        self.second_part_grown, self.second_part_shrunk = of_erz
        self.rounded_up, self.rounded_down = np.split(by_subregion, 2)

    @property
    def second_part_change(self) -> Floats:
        return self.second_part_grown - self.second_part_shrunk

    @property
    def cost(self) -> Floats:
        return (
            _MOVED_LIMIT_COST * (self.limit_raised + self.limit_lowered).sum(axis=0)
            + _ROUNDING_COST * (self.rounded_up + self.rounded_down).sum(axis=0)
            + _LOST_CLEARANCE_COST * self.lost_clearance.sum(axis=0)
            + _MOVED_ERZ_COST * (self.second_part_grown + self.second_part_shrunk)
            + _FLOW_COST * self.flow.sum(axis=0)
        )


def balance(season: PostedAuction, prices: Mapping[str, float], split: Split) -> Balance | None:
    """None if no flows fit."""
    return _balance(season, prices, split, rounding_mw=0.0) or _balance(season, prices, split, ROUNDING_MW)


def _balance(season: PostedAuction, prices: Mapping[str, float], split: Split, rounding_mw: float) -> Balance | None:
    transfers = season.auction.transfers
    variables = _Variables(len(transfers.source), len(season.subregions))
    rounding = variables.rounded_up - variables.rounded_down
    usual_second_mw = season.erz_mw * split.second_share
    equal: list[_Row] = []
    at_most: list[_Row] = []

    for index, name in enumerate(season.subregions):
        first_weight = split.first.get(name, 0.0)
        added_weight = split.second.get(name, 0.0) - first_weight
        flow_in = variables.flow[transfers.sink == index].sum(axis=0)
        flow_out = variables.flow[transfers.source == index].sum(axis=0)
        lacking_mw = -season.surplus_mw(name) - first_weight * season.erz_mw - added_weight * usual_second_mw
        row = _Row(flow_in - flow_out + added_weight * variables.second_part_change - rounding[index], lacking_mw)
        if name in season.short_subregions:
            at_most.append(row)
        else:
            equal.append(row)

    price_rise = _price_rises(season, prices)
    for direction, limit_mw in enumerate(transfers.limit_mw.tolist()):
        flow = variables.flow[direction]
        raised = variables.limit_raised[direction]
        if price_rise[direction] < -ROUNDING_PRICE:
            equal.append(_Row(flow, 0.0))
        elif math.isnan(limit_mw):
            continue
        elif price_rise[direction] > ROUNDING_PRICE:
            equal.append(_Row(flow - raised + variables.limit_lowered[direction], limit_mw))
        else:
            at_most.append(_Row(flow - raised, limit_mw))
            at_most.append(_Row(flow - variables.lost_clearance[direction], max(limit_mw - _CLEARANCE_MW, 0.0)))

    bounds = [(0.0, math.inf)] * (4 * len(transfers.source))
    bounds += [(0.0, season.erz_mw - usual_second_mw), (0.0, usual_second_mw)]
    bounds += [(0.0, rounding_mw)] * (2 * len(season.subregions))
    found = linprog(variables.cost, *_as_matrix(at_most), *_as_matrix(equal), bounds=bounds)
    if not found.success:
        return None
    eased_mw = transfers.limit_mw + variables.limit_raised @ found.x
    fitted_mw = np.where(price_rise > ROUNDING_PRICE, variables.flow @ found.x, eased_mw).round(7)
    second_share = split.second_share
    if season.erz_mw:
        second_share = float(usual_second_mw + variables.second_part_change @ found.x) / season.erz_mw
    return Balance(
        split=Split(split.first, split.second, second_share),
        limit_mw=fitted_mw.tolist(),
        moved_mw=float(np.nansum(np.abs(fitted_mw - transfers.limit_mw))),
        rounding_mw=dict(zip(season.subregions, (rounding @ found.x).tolist(), strict=True)),
    )


def _price_rises(season: PostedAuction, prices: Mapping[str, float]) -> Floats:
    """For each direction. A short sub-region values MW above any other, and two that are short value them alike."""
    above_all = max(prices.values()) + 1.0
    value = np.array([above_all if name in season.short_subregions else prices[name] for name in season.subregions])
    return value[season.auction.transfers.sink] - value[season.auction.transfers.source]


def _as_matrix(rows: Sequence[_Row]) -> tuple[Floats | None, Floats | None]:
    if not rows:
        return None, None
    return np.array([row.coefficients for row in rows]), np.array([row.bound_mw for row in rows])


def note_limits(season: PostedAuction, found: Balance, record: Record) -> None:
    transfers = season.auction.transfers
    why = "The posted MW and prices put the flow at this limit, and no split of the ERZ makes up the difference."
    for label, given_mw, fitted_mw in zip(transfers.labels, transfers.limit_mw.tolist(), found.limit_mw, strict=True):
        if not math.isnan(given_mw):
            record.adjust(season.season, label, "transfer limit", by_mw=fitted_mw - given_mw, of_mw=given_mw, why=why)
        elif not math.isnan(fitted_mw):
            record.fitted(season.season, label, "transfer limit", fitted_mw, "MW", f"It is not given. {why}")
            record.warnings.append(
                f"In {season.season}, prices separate, so {label} was given a limit of {mw(fitted_mw)}."
            )


def why_unbalanced(season: PostedAuction, prices: Mapping[str, float], source: str) -> str:
    facts = []
    for name in season.subregions:
        surplus_mw = season.surplus_mw(name)
        side = "long" if surplus_mw > 0 else "short"
        facts.append(f"{quoted(name)} is at {usd(prices[name])} and {mw(abs(surplus_mw))} {side}")
    cure = "Capacity cannot flow toward the lower price. Check the prices and MW against MISO's posting."
    if len(season.auction.transfers.labels) < 2 * (len(season.subregions) - 1):
        cure = "Capacity can flow only in a direction that has a row in this table. Add a row for each direction."
    return f"{source}: no transfers fit the posting in {season.season}. Without the ERZ, {'; '.join(facts)}. {cure}"
