"""Put a season's offers in merit order, with tied segments merged."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, Ints, snapped
from pra.auction.case.auction import Offers


@dataclass(frozen=True)
class Supply:
    """Blocks of offered MW, by zone and then by price. At $0, FRAP and opt-out MW come first."""

    zone: Ints
    mw: Floats
    price: Floats
    in_plan: Flags
    labels: list[str] | None
    block_of_segment: Ints
    """-1 for a segment of 0 MW."""

    @classmethod
    def merged(cls, offers: Offers) -> "Supply":
        """One block for the segments of a zone that tie. They clear in proportion, so nothing is lost."""
        order = np.argsort(offers.mw)  # so that each sum is taken in one order, whatever the order of rows
        order = _in_merit_order(offers, order[offers.mw[order] > 0])
        zone = offers.zone[order]
        price = offers.price[order]
        in_plan = offers.in_plan[order]
        starts = np.ones(len(order), dtype=bool)
        starts[1:] = (zone[1:] != zone[:-1]) | (price[1:] != price[:-1]) | (in_plan[1:] != in_plan[:-1])
        block = np.full(len(offers.mw), -1)
        block[order] = np.cumsum(starts) - 1
        mw = np.add.reduceat(offers.mw[order], np.flatnonzero(starts))
        return cls(
            zone=zone[starts],
            mw=mw,
            price=price[starts],
            in_plan=in_plan[starts],
            labels=None,
            block_of_segment=block,
        )

    @classmethod
    def itemized(cls, offers: Offers) -> "Supply":
        """One named block for each segment, for a model that people will read."""
        order = _in_merit_order(offers, np.arange(len(offers.mw)))
        return cls(
            zone=offers.zone[order],
            mw=offers.mw[order],
            price=offers.price[order],
            in_plan=offers.in_plan[order],
            labels=offers.resource[order].tolist(),
            block_of_segment=np.argsort(order),
        )

    def awards(self, offers: Offers, block_mw: Floats) -> Floats:
        """Share what each block cleared among its segments."""
        share = np.append(np.clip(block_mw / self.mw, 0.0, 1.0), 0.0)[self.block_of_segment]
        return np.where(share == 1, offers.mw, np.minimum(snapped(offers.mw * share), offers.mw))


def _in_merit_order(offers: Offers, segments: Ints) -> Ints:
    keys = ~offers.in_plan[segments], offers.price[segments], offers.zone[segments].astype(np.int16)
    return segments[np.lexsort(keys)]
