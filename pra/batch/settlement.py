"""Settle a batch, or one version of the year, by the rules and items of `pra.auction.settlement`.

Those rules work cell by cell, and leave every look-up and sum to a tally. So all that a batch needs is a tally that
works row by row, and the ledger's rounding in the same form.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import Flags, Floats, Ints, positions, sum_by
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.settings import Settings
from pra.auction.settlement.amounts import Amounts, Entry
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.basis import Basis, Segment
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.item import Charge
from pra.auction.settlement.items import ITEMS
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.auction.settlement.tally import Tally
from pra.batch.cents import share_out, to_cents
from pra.batch.clearing import clear_year
from pra.batch.rows import pick


class RowTally(Tally):
    """For figures that have a row for each scenario, or one row that they all share."""

    def look_up(self, figures: Floats, places: Ints) -> Floats:
        return pick(figures, places)

    def add_up(self, figures: Floats, groups: Ints, count: int) -> Floats:
        return sum_by(groups, figures, count)

    def total(self, figures: Floats) -> Floats:
        """Added one at a time, so that segments of 0 MW, which a batch has for other scenarios, change no bit."""
        total: Floats = 0.0 - np.subtract.reduce(figures, axis=-1, keepdims=True, initial=0.0)  # `sum` adds in pairs
        return total

    def lowest(self, figures: Floats) -> Floats:
        return figures.min(axis=-1, keepdims=True)


ROWS = RowTally()
_KNOWN_ON_SEGMENTS = {"capacity_credit", "make_whole", "replacement_charge"}
CONTRACTS = "contracts"
"""The part of a bill that is no item of MISO's ledger."""


@dataclass(frozen=True)
class Settled:
    """For a decision's search, which needs each unit's revenue and no rounding."""

    awards: Awards
    obligations: Obligations
    revenue_usd: Floats
    """By offer segment."""
    cost_usd: Floats
    """By load."""

    @classmethod
    def of(cls, awards: Awards, settings: Settings) -> "Settled":
        obligations = assign_obligations(awards, ROWS)
        amounts = Amounts(Basis(awards, obligations, settings.days_in_year, ROWS))
        return cls(awards, obligations, amounts.revenue_usd, amounts.cost_usd)

    def bill_usd(self, segments: Flags, loads: Flags, contracts: Contracts, names: Sequence[str]) -> Floats:
        """The season's bill of a party that has these segments and loads, and holds contracts under these names."""
        return net_bill(
            cost=(self.cost_usd * loads).sum(axis=-1),
            revenue=(self.revenue_usd * segments).sum(axis=-1),
            contracts=np.sum([contracts_usd(contracts, name, self.awards.acp) for name in names], axis=0),
        )


def settle_year(auctions: Sequence[Auction], settings: Settings) -> list[Settled]:
    return [Settled.of(Awards.of(season), settings) for season in clear_year(auctions, settings)]


def contracts_usd(contracts: Contracts, party: str, acp: Floats) -> Floats:
    """What a party's contracts cost beyond their worth at the ACP, unrounded. A gain is negative."""
    usd_day = contracts.side(party) * contracts.mw * (contracts.price - pick(acp, contracts.zone))
    return usd_day.sum(axis=-1) * contracts.days + 0.0


class Bills(NamedTuple):
    """A season's bills in whole cents, as its ledger would give them. There is a column for each party."""

    cost_cents: Floats
    revenue_cents: Floats
    contracts_cents: Floats


def season_bills(
    awards: Awards,
    obligations: Obligations,
    contracts: Contracts,
    settings: Settings,
    parties: Sequence[str],
) -> Bills:
    """Make `obligations` and `contracts` with ROWS as their tally."""
    if not parties:
        return Bills(*np.zeros((len(Bills._fields), *awards.acp.shape[:-1], 0)))
    ledger = _Ledger(Basis(_with_segments_merged(awards), obligations, settings.days_in_year, ROWS))
    return Bills(
        cost_cents=_by_party(awards.auction.loads.lse, _whole_cents(ledger.cost_usd), parties),
        revenue_cents=_by_party(ledger.participants, _whole_cents(ledger.revenue_usd), parties),
        contracts_cents=_contracts_cents(contracts, awards.acp, parties),
    )


def cents_by_item(
    awards: Awards,
    obligations: Obligations,
    contracts: Contracts,
    settings: Settings,
    parties: Sequence[str],
) -> dict[str, Floats]:
    """The same bills by item of the ledger, and then CONTRACTS. An item that nobody pays is left out."""
    ledger = _Ledger(Basis(_with_segments_merged(awards), obligations, settings.days_in_year, ROWS))
    cents: dict[str, Floats] = {}
    for entry in ledger.entries:
        payers = ledger.participants if entry.on_units else awards.auction.loads.lse
        cents[entry.item] = cents.get(entry.item, 0.0) + _by_party(payers, _whole_cents(entry.usd), parties)
    return cents | {CONTRACTS: _contracts_cents(contracts, awards.acp, parties)}


def _contracts_cents(contracts: Contracts, acp: Floats, parties: Sequence[str]) -> Floats:
    if not len(contracts):
        return np.zeros((*acp.shape[:-1], len(parties)))
    paid_cents = to_cents(contracts.mw * contracts.price * contracts.days)
    worth_cents = to_cents(contracts.mw * pick(acp, contracts.zone) * contracts.days)
    beyond_cents = paid_cents - worth_cents
    return _by_party(contracts.buyer, beyond_cents, parties) - _by_party(contracts.seller, beyond_cents, parties)


def _by_party(names: Any, cents: Floats, parties: Sequence[str]) -> Floats:
    others = len(parties)
    return sum_by(positions(names, parties) % (others + 1), cents, others + 1)[..., :others]


def _with_segments_merged(awards: Awards) -> Awards:
    """The same awards with one segment for all that a participant sells in a zone, where that changes no line.

    It holds while the capacity credit is all that segments earn or pay. A plan's segments stay apart.
    """
    auction = awards.auction
    offers = auction.offers
    on_segments = {name for name, item in ITEMS.items() if item.charge and item.charge.on is Segment}
    if on_segments != _KNOWN_ON_SEGMENTS or auction.outages or awards.covered_loss is not None or not len(offers.zone):
        return awards
    if _may_be_made_whole(awards):
        return awards
    participant, _ = pd.factorize(offers.participant)
    line = participant * len(auction.zones) + offers.zone
    group = np.where(offers.in_plan, line.max() + 1 + np.arange(len(line)), line)
    _, firsts, group = np.unique(group, return_index=True, return_inverse=True)
    run_starts = np.flatnonzero(np.diff(group, prepend=-1))  # neighbours are quicker to add, and are mostly one unit's
    award_mw = sum_by(group[run_starts], np.add.reduceat(awards.award_mw, run_starts, axis=-1), len(firsts))
    merged = Offers(**{name: pick(values, firsts) for name, values in vars(offers).items()})
    merged = replace(merged, mw=award_mw, price=np.zeros(len(firsts)))
    return replace(awards, auction=replace(auction, offers=merged), award_mw=award_mw)


def _may_be_made_whole(awards: Awards) -> bool:
    """Whether a segment cleared above its ACP. Most are too cheap in every scenario, or clear in none."""
    offers = awards.auction.offers
    is_ever_above = np.atleast_2d(offers.price).max(axis=0) > np.atleast_2d(awards.acp).min(axis=0)[offers.zone]
    suspects = np.flatnonzero(is_ever_above & (np.atleast_2d(awards.award_mw).max(axis=0) > 0))
    is_above = pick(offers.price, suspects) > pick(awards.acp, offers.zone[suspects])
    return bool((is_above & (pick(awards.award_mw, suspects) > 0)).any())


class _Ledger(Amounts):
    """Each line is rounded as a ledger rounds it. So revenue is by participant and zone, and not by segment."""

    def __init__(self, basis: Basis) -> None:
        zone_count = len(basis.auction.zones)
        participant, names = pd.factorize(basis.auction.offers.participant)
        self._line_of_segment, lines = pd.factorize(participant * zone_count + basis.auction.offers.zone)
        self.participants = names[lines // zone_count]
        self._zone_of_line = lines % zone_count
        self._unrounded_usd: dict[str, Floats] = {}
        super().__init__(basis)

    def _priced(self, item: str, charge: Charge[Any]) -> list[Entry]:
        entries = []
        for entry in super()._priced(item, charge):
            usd = sum_by(self._line_of_segment, entry.usd, len(self.participants)) if entry.on_units else entry.usd
            self._unrounded_usd[item] = usd
            entries.append(entry._replace(usd=self._rounded(usd)))
        return entries

    @property
    def _unit_zones(self) -> Ints:
        return self._zone_of_line

    def _rounded(self, usd: Floats) -> Floats:
        return to_cents(usd) / 100

    def _shares(self, usd: Floats, weights: Floats) -> Floats:
        return share_out(_whole_cents(usd), weights) / 100

    def _paid_from_surplus(self, owed: Sequence[Entry], funds_usd: Floats) -> list[Entry]:
        is_enough = _whole_cents(funds_usd) >= -_whole_cents(self._total(owed))
        claims_usd = np.broadcast_arrays(*(-self._unrounded_usd[entry.item] for entry in owed))
        shares_usd = np.split(self._shares(-funds_usd, np.concatenate(claims_usd, axis=-1)), len(owed), axis=-1)
        return [
            entry._replace(usd=np.where(is_enough, entry.usd, share_usd))
            for entry, share_usd in zip(owed, shares_usd, strict=True)
        ]


def _whole_cents(usd: Floats) -> Floats:
    """Of a sum of amounts that are whole cents already."""
    return np.rint(usd * 100)
