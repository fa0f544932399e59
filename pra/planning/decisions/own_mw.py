"""What every decision needs of a party's MW: their cost, their order, and a way to add them to an auction."""

from dataclasses import replace

import numpy as np

from pra.arrays import Floats, Ints, Names
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.inputs import Inputs
from pra.auction.conduct import resource_figures


def going_forward_costs(inputs: Inputs, auction: Auction, resources: Names, offer_price: Floats) -> Floats:
    """The stated cost, or else the reference level, or else the offer price."""
    cost = offer_price
    for column in ("reference_usd_mw_day", "going_forward_usd_mw_day"):
        stated = resource_figures(inputs, auction, column, resources)
        cost = np.where(np.isnan(stated), cost, stated)
    return cost


def first_mw(mw: Floats, total_mw: float) -> Floats:
    """What each segment gives towards a total, in order.

    >>> first_mw(np.array([10.0, 20.0, 5.0]), 25).tolist()
    [10.0, 15.0, 0.0]
    """
    left_mw = (total_mw - mw.cumsum() + mw).round(9)
    return np.where(left_mw > mw - 1e-8, mw, np.where(left_mw < 1e-8, 0.0, left_mw))


def with_offers(auction: Auction, resource: Names, participant: str, zone: Ints, mw: Floats, price: Floats) -> Auction:
    """The new segments come last, so that the others keep their places. Rows of MW and prices make a batch."""
    nowhere = np.full(len(zone), -1)
    owner, kind = (np.full(len(zone), name, dtype=object) for name in (participant, "offer"))
    added = vars(
        Offers(
            record=nowhere,
            resource=resource,
            participant=owner,
            zone=zone,
            mw=mw,
            price=price,
            kind=kind,
            in_plan=np.zeros(len(zone), dtype=bool),
            load=nowhere,
        )
    )
    joined = {
        name: np.hstack([np.broadcast_to(old, (*added[name].shape[:-1], len(old))), added[name]])
        for name, old in vars(auction.offers).items()
    }
    return replace(auction, offers=Offers(**joined))
