"""The two positions of a party in a season. Each is negative when the party is short, and they can differ in sign.

    going in        = offered MW + bought MW - Initial PRMR
    after clearing  = cleared MW + bought MW - Final PRMR

MW in a FRAP or an opt-out count for the LSE whose plan it is. MW under a contract count for the buyer, and against the
seller. Both positions are our own measures, and MISO settles on neither.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pra.arrays import Floats, Ints, Names, positions
from pra.auction.case.auction import Auction
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import Obligations
from pra.auction.settlement.tally import ONE_CASE, Tally

GOING_IN = "Position going in"
AFTER_CLEARING = "Position after clearing"


def position_mw(own_mw: Floats, bought_mw: Floats, required_mw: Floats) -> Floats:
    """A party offers 120 MW against an Initial PRMR of 100, and clears 70 MW against a Final PRMR of 103:

    >>> position_mw(120.0, bought_mw=10.0, required_mw=100.0), position_mw(70.0, bought_mw=10.0, required_mw=103.0)
    (30.0, -23.0)
    """
    return own_mw + bought_mw - required_mw


class Position(NamedTuple):
    """Each array has a figure for each account of its `Accounts`."""

    own_mw: Floats
    bought_mw: Floats
    """Less what it has sold."""
    required_mw: Floats

    @property
    def net_mw(self) -> Floats:
        return position_mw(self.own_mw, self.bought_mw, self.required_mw)


class Accounts:
    """For whom each segment, load and contract of a season counts.

    There is an account for each of `parties`, and a last one for all others. With `by_zone`, each of those has an
    account for every zone in turn.
    """

    def __init__(self, auction: Auction, contracts: Contracts, parties: Sequence[str], by_zone: bool = False) -> None:
        self._parties = parties
        self._zone_count = len(auction.zones) if by_zone else 1
        self.count = (len(parties) + 1) * self._zone_count
        offers = auction.offers
        holder = np.where(offers.in_plan, auction.loads.lse[offers.load], offers.participant)
        self.of_segment = self._places(holder, offers.zone)
        self.of_load = self._places(auction.loads.lse, auction.loads.zone)
        self.of_buyer = self._places(contracts.buyer, contracts.zone)
        self.of_seller = self._places(contracts.seller, contracts.zone)

    def _places(self, names: Names, zones: Ints) -> Ints:
        party = positions(names, self._parties) % (len(self._parties) + 1)
        if self._zone_count == 1:
            return party
        return party * self._zone_count + zones


def going_in(auction: Auction, contracts: Contracts, accounts: Accounts, tally: Tally = ONE_CASE) -> Position:
    """Offered MW against Initial PRMR. It needs no clearing."""
    return _position(auction.offers.mw, auction.loads.initial_prmr_mw, contracts, accounts, tally)


def after_clearing(
    awards: Awards,
    obligations: Obligations,
    contracts: Contracts,
    accounts: Accounts,
    tally: Tally = ONE_CASE,
) -> Position:
    """Cleared MW against Final PRMR. Below zero, a higher price costs the party money."""
    return _position(awards.award_mw, obligations.final_prmr_mw, contracts, accounts, tally)


class Positions(NamedTuple):
    going_in: Position
    after_clearing: Position


def both_positions(
    awards: Awards,
    obligations: Obligations,
    contracts: Contracts,
    accounts: Accounts,
    tally: Tally = ONE_CASE,
) -> Positions:
    return Positions(
        going_in=going_in(awards.auction, contracts, accounts, tally),
        after_clearing=after_clearing(awards, obligations, contracts, accounts, tally),
    )


def _position(segment_mw: Floats, load_mw: Floats, contracts: Contracts, accounts: Accounts, tally: Tally) -> Position:
    bought_mw = tally.add_up(contracts.mw, accounts.of_buyer, accounts.count)
    sold_mw = tally.add_up(contracts.mw, accounts.of_seller, accounts.count)
    return Position(
        own_mw=tally.add_up(segment_mw, accounts.of_segment, accounts.count),
        bought_mw=bought_mw - sold_mw,
        required_mw=tally.add_up(load_mw, accounts.of_load, accounts.count),
    )
