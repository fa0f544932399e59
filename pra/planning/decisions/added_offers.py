"""Add offer segments to a season that is already built."""

from dataclasses import replace

import numpy as np

from pra.arrays import Floats, Ints, Names
from pra.auction.case.auction import Auction, Offers


def with_offers(auction: Auction, resource: Names, participant: str, zone: Ints, mw: Floats, price: Floats) -> Auction:
    """The new segments come last, so that the others keep their places."""
    nowhere = np.full(len(mw), -1)
    owner, kind = (np.full(len(mw), name, dtype=object) for name in (participant, "offer"))
    added = Offers(nowhere, resource, owner, zone, mw, price, kind, np.zeros(len(mw), dtype=bool), nowhere)
    joined = {name: np.concatenate([old, getattr(added, name)]) for name, old in vars(auction.offers).items()}
    return replace(auction, offers=Offers(**joined))
