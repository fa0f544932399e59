"""The prices that each sub-region may have had. MISO posts only its zones', so all of this is our reading.

A zone that is neither short nor at a limit shows its sub-region's price. Where there is no such zone, several prices
may fit, and the fit tries each.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pra.posting.curves import on_level_parts, values_above_caps, values_at_final_prmr
from pra.posting.fitted_zone import FittedZone
from pra.posting.limits import is_apart, is_held_by_cap, is_held_by_posted_limit, separating_limit
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_PRICE

_MOST_READINGS = 200


class _Doubt(NamedTuple):
    """What speaks against a price, the weightiest first."""

    zones_unexplained: int
    limits_not_given: int
    zones_at_other_prices: int
    price: float


def likeliest_price(zones: Sequence[FittedZone]) -> float:
    """The posted price that leaves the fewest others to explain. If every zone is short, the lowest."""
    free = [zone for zone in zones if not zone.is_short]
    zones_at = Counter(zone.acp for zone in free)

    def doubt(price: float) -> _Doubt:
        apart = [zone for zone in free if is_apart(zone, price)]
        unexplained = sum(separating_limit(zone, price) is None for zone in apart)
        explained_as_posted = sum(is_held_by_posted_limit(zone, price) for zone in apart)
        return _Doubt(
            zones_unexplained=unexplained,
            limits_not_given=len(apart) - unexplained - explained_as_posted,
            zones_at_other_prices=len(free) - zones_at[price],
            price=price,
        )

    return min(zones_at, key=doubt, default=min(zone.acp for zone in zones))


def is_possible(zones: Sequence[FittedZone], price: float, price_cap: float) -> bool:
    """Whether each zone is at this price of its sub-region, or is held apart by a shortage, a limit or the cap."""
    for zone in zones:
        if zone.acp == price or is_held_by_cap(zone, price, price_cap):
            continue
        is_short_above = zone.is_short and zone.acp > min(price, price_cap - ROUNDING_PRICE)
        if not is_apart(zone, price) or not (is_short_above or is_held_by_posted_limit(zone, price)):
            return False
    return True


def _implied_by_external_zones(season: PostedAuction, prices: Mapping[str, float]) -> list[float]:
    """An external zone that connects to two sub-regions shows the price of one, given the other's."""
    implied = []
    for zone in season.external:
        if len(zone.weights) == 2 and not math.isnan(zone.acp) and all(zone.weights.values()):
            for known, unknown in itertools.permutations(zone.weights):
                price = (zone.acp - zone.weights[known] * prices[known]) / zone.weights[unknown]
                implied.append(max(round(price, 2), 0.0))
    return implied


def possible_prices(season: PostedAuction) -> list[dict[str, float]]:
    """Each set of sub-regional prices that the posting allows, the likeliest first.

    The candidates are the prices that the posting shows or implies, and each curve's value at its Final PRMR. A short
    sub-region has the price that the rules give it.
    """
    likeliest = {name: likeliest_price(season.inside(name)) for name in season.subregions}
    outside = [row[end] for row in season.posted.external.values() for end in ("acp", "acp_low") if row.has(end)]
    candidates = [*likeliest.values(), *(zone.acp for zone in season.local), *outside, *values_at_final_prmr(season)]
    candidates += _implied_by_external_zones(season, {**likeliest, **season.short_subregions})
    candidates += values_above_caps(season)
    options = []
    for name in season.subregions:
        if name in season.short_subregions:
            options.append([season.short_subregions[name]])
        else:
            possible = [
                price for price in candidates if is_possible(season.inside(name), price, season.price_caps[name])
            ]
            options.append(list(dict.fromkeys([likeliest[name], *possible])))
    combined = itertools.islice(itertools.product(*options), _MOST_READINGS)
    return [on_level_parts(season, dict(zip(season.subregions, prices, strict=True))) for prices in combined]
