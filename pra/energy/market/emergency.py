"""The emergency offer floors (BPM-002, 5.2.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pra.arrays import Flags, Floats
from pra.energy.market.fleet import Fleet
from pra.energy.market.presets import ENERGY_OFFER_HARD_CAP, LOWEST_EMERGENCY_FLOOR
from pra.energy.market.products import EMERGENCY_ONLY, EMERGENCY_TIER, ONLINE, UNAVAILABLE
from pra.energy.market.timeline import Timeline, spans
from pra.tables.table import Table


@dataclass(frozen=True)
class Emergency:
    tier: int
    span: slice
    resources: Flags
    """Those in its area."""


@dataclass(frozen=True)
class Emergencies:
    declared: tuple[Emergency, ...]
    tier: NDArray[np.int8]
    floor: Floats
    """Both are by interval and resource, and 0 outside an emergency."""

    def during(self, span: slice) -> "Emergencies":
        cut = (
            replace(e, span=slice(max(e.span.start - span.start, 0), e.span.stop - span.start)) for e in self.declared
        )
        kept = tuple(e for e in cut if e.span.stop > 0 and e.span.start < span.stop - span.start)
        return Emergencies(kept, self.tier[span], self.floor[span])


def build_emergencies(tables: Mapping[str, Table], timeline: Timeline, fleet: Fleet) -> Emergencies:
    table = tables["emergencies"]
    subregion = tables["buses"]["subregion"][fleet.bus]
    rows = zip(table["tier"], spans(table, list(timeline.intervals)), table["subregion"], strict=True)
    declared = [Emergency(int(tier), span, (subregion == area) | (area == "")) for tier, span, area in rows]
    return with_floors(declared, timeline, fleet)


def with_floors(
    declared: Sequence[Emergency], timeline: Timeline, fleet: Fleet, all_in_price: Floats | None = None
) -> Emergencies:
    """Set each floor in the first interval of its emergency. Tier 2 is never below a tier 1 that it follows.

    `all_in_price`, by interval and resource, holds the offers that count with their start-up and no-load costs.
    """
    tiers = np.zeros(timeline.status.shape, dtype=np.int8)
    floors = np.zeros(timeline.status.shape)
    for emergency in sorted(declared, key=lambda emergency: (emergency.tier, emergency.span.start)):
        tier = emergency.tier
        span = emergency.span
        inside = np.flatnonzero(emergency.resources)
        offered = _dearest_offers(timeline, fleet, span.start, tier)
        if all_in_price is not None:
            offered = np.maximum(offered, all_in_price[span.start])
        if tier == 1:
            offered[timeline.choice[span.start] == EMERGENCY_ONLY] = 0.0
        dearest = offered[inside].max(initial=LOWEST_EMERGENCY_FLOOR[tier])
        if tier == 2:
            lately = slice(max(0, span.start - 1), span.start + 1)
            dearest = floors[lately, inside].max(initial=dearest, where=tiers[lately, inside] == 1)
        tiers[span, inside] = tier
        floors[span, inside] = np.maximum(floors[span, inside], min(dearest, ENERGY_OFFER_HARD_CAP))
    return Emergencies(tuple(declared), tiers, floors)


def _dearest_offers(timeline: Timeline, fleet: Fleet, interval: int, tier: int) -> Floats:
    """Each resource's highest available offer: economic for tier 1, and economic or emergency for tier 2."""
    offers = fleet.offers
    status = timeline.status[interval, offers.resource]
    most_mw = fleet.max_mw[interval, offers.resource]
    available = offers.of(["energy"]) & (status == ONLINE) & (offers.part_of(most_mw) > 0)
    if tier == 2:
        available |= offers.of(EMERGENCY_TIER) & (status != UNAVAILABLE)
    dearest = np.zeros(len(fleet.names))
    price = offers.price * timeline.factors[interval, offers.profile]
    np.maximum.at(dearest, offers.resource[available], price[available])
    return dearest
