"""The emergency offer floors (BPM-002, 5.2.3)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pra.arrays import Floats
from pra.energy.market.fleet import Fleet
from pra.energy.market.presets import ENERGY_OFFER_HARD_CAP, LOWEST_EMERGENCY_FLOOR
from pra.energy.market.products import EMERGENCY_TIER, ONLINE, UNAVAILABLE
from pra.energy.market.timeline import Timeline, spans
from pra.tables.table import Table


@dataclass(frozen=True)
class Emergencies:
    """Each by interval and resource, and 0 outside an emergency."""

    tier: NDArray[np.int8]
    floor: Floats


def build_emergencies(tables: Mapping[str, Table], timeline: Timeline, fleet: Fleet) -> Emergencies:
    """Set each floor in the first interval of its emergency. Tier 2 is never below a tier 1 that it follows."""
    table, subregion = tables["emergencies"], tables["buses"]["subregion"][fleet.bus]
    tiers, floors = np.zeros(timeline.status.shape, dtype=np.int8), np.zeros(timeline.status.shape)
    declared = zip(map(int, table["tier"]), spans(table, list(timeline.intervals)), table["subregion"], strict=True)
    for tier, span, area in sorted(declared, key=lambda emergency: (emergency[0], emergency[1].start)):
        inside = np.flatnonzero((subregion == area) | (area == ""))
        dearest = _dearest_offers(timeline, fleet, span.start, tier)[inside].max(initial=LOWEST_EMERGENCY_FLOOR[tier])
        if tier == 2:
            lately = slice(max(0, span.start - 1), span.start + 1)
            dearest = floors[lately, inside].max(initial=dearest, where=tiers[lately, inside] == 1)
        tiers[span, inside] = tier
        floors[span, inside] = np.maximum(floors[span, inside], min(dearest, ENERGY_OFFER_HARD_CAP))
    return Emergencies(tiers, floors)


def _dearest_offers(timeline: Timeline, fleet: Fleet, interval: int, tier: int) -> Floats:
    """Each resource's highest available offer: economic for tier 1, and economic or emergency for tier 2."""
    offers = fleet.offers
    status, most_mw = timeline.status[interval, offers.resource], fleet.max_mw[interval, offers.resource]
    available = offers.of(["energy"]) & (status == ONLINE) & (offers.part_of(most_mw) > 0)
    if tier == 2:
        available |= offers.of(EMERGENCY_TIER) & (status != UNAVAILABLE)
    dearest, price = np.zeros(len(fleet.names)), offers.price * timeline.factors[interval, offers.profile]
    np.maximum.at(dearest, offers.resource[available], price[available])
    return dearest
