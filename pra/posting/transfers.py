"""Split the ERZ between sub-regions, and fit the transfer limits, so that the posted MW and prices balance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.posting.record import ROUNDING_PRICE
from pra.posting.zonal_table import Posted

Weights = dict[str, float]
_SLACK_MW = 1.0
"""Where prices are equal, a flow is kept this far inside its limit if the ERZ allows it."""


@dataclass(frozen=True)
class Split:
    """The ERZ as two parts, each with its weight in each sub-region. The second is the cheaper, if either is."""

    first: Weights
    second: Weights
    second_share: float = 0.0


def usual_split(auction: Auction) -> Split:
    """With nothing to go on, all of the ERZ connects to the largest sub-region."""
    by_size = [auction.zones.subregions[i] for i in np.argsort(-auction.subregion_prmr_mw, kind="stable")]
    return Split({by_size[0]: 1.0}, {by_size[:2][-1]: 1.0})


def split_by_price(erz: Posted, prices: Mapping[str, float], usual: Split) -> Split:
    """Each end of the ERZ's range of prices is a weighted mean of the dearest and the cheapest sub-region's."""
    dear, cheap = max(prices, key=prices.__getitem__), min(prices, key=prices.__getitem__)
    if not (spread := prices[dear] - prices[cheap]) > ROUNDING_PRICE:
        return usual

    def weights(price: float) -> Weights:
        share = round(min(max((prices[dear] - price) / spread, 0.0), 1.0), 9)
        share = round(share) if min(share, 1 - share) * spread <= ROUNDING_PRICE else share
        return {name: weight for name, weight in ((dear, round(1 - share, 9)), (cheap, share)) if weight}

    high = erz["acp"] if erz.has("acp") else prices[dear]
    low = erz["acp_low"] if erz.has("acp") else prices[cheap]
    return Split(weights(high), weights(low), usual.second_share)


@dataclass(frozen=True)
class Balance:
    second_share: float
    limit_mw: list[float]
    """For each direction of the auction."""


def balance(
    auction: Auction,
    surplus_mw: Mapping[str, float],
    prices: Mapping[str, float],
    short: Sequence[str],
    split: Split,
    erz_mw: float,
) -> Balance | None:
    """Move the limits least, and then the split. None if no flows fit.

    Capacity flows toward the higher price, up to the limit. A short sub-region may end below its requirement.
    """
    names, transfers = auction.zones.subregions, auction.transfers
    count, price = len(transfers.source), np.array([math.inf if name in short else prices[name] for name in names])
    with np.errstate(invalid="ignore"):
        rise = np.nan_to_num(price[transfers.sink] - price[transfers.source])
    # The variables: each flow, each limit's rise and fall, each flow's use of the slack, and the second part's MW
    # above and below their usual value.
    flow, raised, lowered, crowded = (np.eye(count, 4 * count + 2, k * count) for k in range(4))
    moved = np.append(np.zeros(4 * count), [1.0, -1.0])
    usual_mw, limit_mw = erz_mw * split.second_share, transfers.limit_mw
    equal: list[tuple[Floats, float]] = []
    at_most: list[tuple[Floats, float]] = []
    for i, name in enumerate(names):
        shift = split.second.get(name, 0.0) - split.first.get(name, 0.0)
        inflow = ((transfers.sink == i) * 1.0 - (transfers.source == i)) @ flow + shift * moved
        need_mw = -surplus_mw[name] - split.first.get(name, 0.0) * erz_mw - shift * usual_mw
        (at_most if name in short else equal).append((inflow, need_mw))
    for i in range(count):
        if rise[i] < -ROUNDING_PRICE:
            equal.append((flow[i], 0.0))
        elif rise[i] > ROUNDING_PRICE and not math.isnan(limit_mw[i]):
            equal.append((flow[i] - raised[i] + lowered[i], limit_mw[i]))
        elif not math.isnan(limit_mw[i]):
            at_most += [(flow[i] - raised[i], limit_mw[i]), (flow[i] - crowded[i], max(limit_mw[i] - _SLACK_MW, 0.0))]
    cost = np.append(np.repeat([1e-3, 1e6, 1e6, 1e3], count), [1.0, 1.0])
    bounds = [*[(0, None)] * (4 * count), (0, erz_mw - usual_mw), (0, usual_mw)]
    found = linprog(cost, *_sides(at_most), *_sides(equal), bounds=bounds)
    if not found.success:
        return None
    fitted_mw = np.where(rise > ROUNDING_PRICE, flow @ found.x, limit_mw + raised @ found.x)
    share = (usual_mw + moved @ found.x) / erz_mw if erz_mw else split.second_share
    return Balance(float(share), np.round(fitted_mw, 7).tolist())


def _sides(rows: Sequence[tuple[Floats, float]]) -> tuple[Floats | None, Floats | None]:
    return (np.array([row for row, _ in rows]), np.array([bound for _, bound in rows])) if rows else (None, None)
