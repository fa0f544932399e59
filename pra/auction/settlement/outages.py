"""The MW that pay the Capacity Replacement Non-Compliance Charge."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, Ints, positions, ratio
from pra.auction.case.auction import Auction
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.tally import Tally

FREE_OUTAGE_DAYS = 31


def out_mw(outage_mw: Floats, cleared_mw: Floats, replaced_mw: Floats) -> Floats:
    """Reading: an outage counts for no more than its resource cleared, less what other capacity replaces.

    >>> float(out_mw(outage_mw=50.0, cleared_mw=30.0, replaced_mw=10.0))
    20.0
    """
    return np.maximum(np.minimum(outage_mw, cleared_mw) - replaced_mw, 0.0)


def charged_days(days: Floats, deeper_days: Floats) -> Floats:
    """The days of an outage that pay. The days of separate outages add up, and 31 are free. MISO, KA-01457.

    Reading: each MW counts its own days, so the deepest outages take the free ones. If 10 MW are out for 20 days and
    4 MW for 21 more, then those 4 MW pay for 10 days:

    >>> float(charged_days(days=20.0, deeper_days=0.0)), float(charged_days(days=21.0, deeper_days=20.0))
    (0.0, 10.0)
    """
    return np.minimum(np.maximum(deeper_days + days - FREE_OUTAGE_DAYS, 0.0), days)


def unreplaced_mw(resource_mw_days: Floats, cleared_mw: Floats, resource_cleared_mw: Floats, days: Floats) -> Floats:
    """A segment's part of its resource's charged MW-days, by its award, as a mean over the season. Reading.

    >>> float(unreplaced_mw(resource_mw_days=40.0, cleared_mw=5.0, resource_cleared_mw=10.0, days=100.0))
    0.2
    """
    return resource_mw_days * ratio(cleared_mw, resource_cleared_mw, 0.0) / days


@dataclass(frozen=True)
class LongOutages:
    """Each planned outage of the resources that are out for more than the free days."""

    resources: list[str]
    resource: Ints
    days: Floats
    mw: Floats
    """Infinite where the whole resource is out."""
    replaced_mw: Floats

    @classmethod
    def of(cls, auction: Auction) -> "LongOutages | None":
        long = {name: outages for name, outages in auction.outages.items() if outages.days.sum() > FREE_OUTAGE_DAYS}
        if not long:
            return None
        return cls(
            resources=list(long),
            resource=np.repeat(np.arange(len(long)), [len(outages.days) for outages in long.values()]),
            days=np.concatenate([outages.days for outages in long.values()]),
            mw=np.concatenate([outages.mw for outages in long.values()]),
            replaced_mw=np.concatenate([outages.replaced_mw for outages in long.values()]),
        )


def unreplaced_by_segment(awards: Awards, tally: Tally) -> Floats:
    """Apply the rules above to every offer segment of a season."""
    auction = awards.auction
    outages = LongOutages.of(auction)
    if outages is None:
        return np.zeros(len(auction.offers.zone))

    # The segments of all other resources count as one more resource, which has no outage.
    count = len(outages.resources) + 1
    resource = positions(auction.offers.resource, outages.resources) % count
    cleared_mw = tally.add_up(awards.award_mw, resource, count)
    depth_mw = out_mw(outages.mw, tally.look_up(cleared_mw, outages.resource), outages.replaced_mw)
    paying_days = charged_days(outages.days, _deeper_days(outages, depth_mw, tally))
    mw_days = tally.add_up(depth_mw * paying_days, outages.resource, count)
    return unreplaced_mw(
        resource_mw_days=tally.look_up(mw_days, resource),
        cleared_mw=awards.award_mw,
        resource_cleared_mw=tally.look_up(cleared_mw, resource),
        days=np.array(auction.days),
    )


def _deeper_days(outages: LongOutages, depth_mw: Floats, tally: Tally) -> Floats:
    """For each outage, the days of its resource's outages that are deeper, or are as deep and listed earlier."""
    outage, other = np.nonzero(outages.resource[:, None] == outages.resource)
    own_mw = tally.look_up(depth_mw, outage)
    other_mw = tally.look_up(depth_mw, other)
    comes_first = (other_mw > own_mw) | ((other_mw == own_mw) & (other < outage))
    return tally.add_up(np.where(comes_first, outages.days[other], 0.0), outage, len(outages.days))
