"""Stand two external zones in for the ERZ. MISO posts its MW and its range of prices, but not how it connects."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pra.auction.case.auction import Auction
from pra.posting.fitted_zone import FittedZone
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_PRICE, Record
from pra.posting.schema import ERZ
from pra.posting.zonal_table import Posted
from pra.tables.table import Notes
from pra.tables.words import usd

SECOND_ERZ = f"{ERZ} other"
Weights = dict[str, float]
"""By sub-region. They sum to 1."""


@dataclass(frozen=True)
class Split:
    """The ERZ as two parts. The second is the cheaper, if either is."""

    first: Weights
    second: Weights
    second_share: float = 0.0
    """Of the ERZ's MW."""


def usual_split(auction: Auction) -> Split:
    """With nothing to go on, all of the ERZ connects to the largest sub-region. The next may take a part."""
    largest_first = [auction.zones.subregions[i] for i in np.argsort(-auction.subregion_prmr_mw, kind="stable")]
    second = largest_first[1] if len(largest_first) > 1 else largest_first[0]
    return Split(first={largest_first[0]: 1.0}, second={second: 1.0})


def weighted_price(weights: Weights, prices: Mapping[str, float]) -> float:
    """An external zone's price is its sub-regions', by weight."""
    return sum(weight * prices[name] for name, weight in weights.items())


def weights_at(price: float, dear: str, cheap: str, prices: Mapping[str, float]) -> Weights:
    """The weights that give an external zone a price. One within a cent of a sub-region's lies wholly there.

        weight of the cheap sub-region = (dear price - price) / (dear price - cheap price)

    >>> weights_at(150.0, "North", "South", {"North": 200.0, "South": 100.0})
    {'North': 0.5, 'South': 0.5}
    """
    spread = prices[dear] - prices[cheap]
    cheap_weight = round(min(max((prices[dear] - price) / spread, 0.0), 1.0), 9)
    if min(cheap_weight, 1 - cheap_weight) * spread <= ROUNDING_PRICE:
        cheap_weight = round(cheap_weight)
    weights = {dear: round(1 - cheap_weight, 9), cheap: cheap_weight}
    return {name: weight for name, weight in weights.items() if weight}


def splits_by_price(erz: Posted | None, prices: Mapping[str, float], usual: Split) -> list[Split]:
    """Each end of the ERZ's range of prices is a part, which lies between a dearer sub-region and a cheaper one.

    The dearest and the cheapest come first. With three sub-regions, another pair may fit the transfers better.
    """
    dearest_first = sorted(prices, key=lambda name: -prices[name])
    cheapest_first = sorted(prices, key=prices.__getitem__)
    pairs = [(a, b) for a in dearest_first for b in cheapest_first if prices[a] - prices[b] > ROUNDING_PRICE]
    if erz is None or not pairs:
        return [usual]
    splits: list[Split] = []
    for dear, cheap in pairs:
        high = erz["acp"] if erz.has("acp") else prices[dear]
        low = erz["acp_low"] if erz.has("acp") else prices[cheap]
        if not splits or (prices[cheap] - ROUNDING_PRICE <= low and high <= prices[dear] + ROUNDING_PRICE):
            first = weights_at(high, dear, cheap, prices)
            second = weights_at(low, dear, cheap, prices)
            splits.append(Split(first, second, usual.second_share))
    return splits


def erz_parts(
    season: PostedAuction, split: Split, prices: Mapping[str, float], record: Record, notes: Notes
) -> list[FittedZone]:
    """Each part is at the price that its weights give. An undivided ERZ may be below that, held by its CEL."""
    erz = season.erz
    if erz is None:
        return []
    if erz["acp"] > max(prices.values()) + ROUNDING_PRICE:
        notes.problems.append(
            f"{erz.cells['acp']}: the ERZ is at {usd(erz['acp'])} in {season.season}, above every sub-region that it "
            "could supply. Check its price against MISO's posting."
        )

    def part(name: str, weights: Weights, part_mw: float) -> FittedZone:
        shares = " and ".join(f"{100 * weight:.4g}% to {subregion}" for subregion, weight in weights.items())
        why = f"MISO does not post how the ERZ connects. This part sends {shares}, which fits the posting."
        record.fitted(season.season, name, "split of the ERZ", part_mw, "MW", why)
        return FittedZone(
            name=name,
            posted=erz,
            weights=weights,
            committed_mw=part_mw,
            acp=weighted_price(weights, prices),
            cap=max(zone.cap for subregion in weights for zone in season.inside(subregion)),
            limits={"cel_mw": math.nan},
        )

    second_mw = round(season.erz_mw * split.second_share, 9)
    first = part(ERZ, split.first, season.erz_mw - second_mw)
    if second_mw:
        return [first, part(SECOND_ERZ, split.second, second_mw)]
    first.limits["cel_mw"] = erz["cel_mw"]
    if erz["acp"] < min(prices.values()) - ROUNDING_PRICE:
        first.acp = erz["acp"]
    return [first]
