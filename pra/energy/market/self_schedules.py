"""Reserve that a resource schedules itself. It always clears, and takes the price (BPM-002, 5.2.2)."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pra.arrays import Flags, Floats, sum_by
from pra.energy.market.products import DOWNWARD, ECONOMIC, OFF_LINE, OFFLINE, ONLINE, RESERVES, RESPONSE_MINUTES, UPWARD
from pra.energy.market.timeline import Timeline
from pra.tables.checks import among, require
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table

if TYPE_CHECKING:
    from pra.energy.market.fleet import Fleet, Offers

_ROUNDING_MW = 1e-9


def check_self_schedules(offers: Table, stored: Flags, notes: Notes) -> None:
    """`stored` marks the offers of stored energy."""
    own = offers["self_scheduled"] == "yes"
    why = "only reserve is self-scheduled here. For energy, raise the resource's min_mw."
    notes.refuse(offers, own & ~among(offers, "product", (*RESERVES, "")), "self_scheduled", why)
    notes.refuse(offers, own & stored, "self_scheduled", "this is not modelled for stored energy. Offer it at $0.")
    notes.refuse(
        offers, own & (offers["price_usd_mwh"] != 0), "price_usd_mwh", "a self-schedule takes the price. Enter 0."
    )
    require(offers, own, "up_to_mw", "a self-schedule needs its MW. Enter them.", notes)


def scheduled_mw(offers: "Offers", choice: NDArray[np.int8]) -> Floats:
    """By segment, given each resource's status. One that the market commits only offers its MW at $0."""
    status = choice[..., offers.resource]
    able = (status == ONLINE) | ((status == OFFLINE) & offers.of(OFF_LINE))
    return offers.self_scheduled_mw * able


def check_room(fleet: "Fleet", timeline: Timeline, resources: Table, notes: Notes) -> None:
    """Refuse a self-schedule that the resource could not deliver."""
    offers = fleet.offers
    if not offers.self_scheduled_mw.any():
        return
    segment_mw = scheduled_mw(offers, timeline.choice)

    def total_mw(products: tuple[str, ...]) -> Floats:
        return sum_by(offers.resource, segment_mw * offers.of(products), len(fleet.names))

    needed_mw = total_mw(UPWARD) + total_mw(DOWNWARD)
    range_mw = np.where(fleet.offering(["energy"]), fleet.max_mw - fleet.min_mw, fleet.max_mw)
    too_wide = (needed_mw > 0) & (needed_mw > range_mw + _ROUNDING_MW)
    notes.refuse(
        resources,
        np.flatnonzero(too_wide.any(axis=0)),
        "max_mw",
        lambda i: (
            f"in interval {quoted(timeline.intervals[too_wide[:, i].argmax()])} its self-scheduled reserve does not "
            "fit between its minimum and its maximum. Regulation needs room both ways. Schedule less."
        ),
    )
    too_slow = np.zeros(len(fleet.names), dtype=bool)
    for products, minutes in RESPONSE_MINUTES.items():
        too_slow |= (total_mw(products) > minutes * fleet.ramp_mw_min + _ROUNDING_MW).any(axis=0)
    notes.refuse(
        resources, too_slow, "ramp_mw_min", "it cannot deliver its self-scheduled reserve in time. Schedule less."
    )
    schedules = sum_by(offers.resource, offers.self_scheduled_mw, len(fleet.names)) > 0
    why = "where the market commits it, its self-scheduled reserve is only an offer at $0. To fix it, enter online."
    notes.warn(resources, schedules & (timeline.choice >= ECONOMIC).any(axis=0), "status", why)
