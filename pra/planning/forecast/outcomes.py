"""Clear a forecast's draws as any sweep does, and keep what the forecast needs of each season."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.arrays import Flags, Floats, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.bill import net_bill
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.obligations import Obligations
from pra.auction.settlement.positions import Accounts, Position, after_clearing
from pra.batch.settlement import ROWS, Bills
from pra.planning.scenarios.statistics import load_shares
from pra.planning.scenarios.sweep import Sweep


@dataclass(frozen=True)
class SeasonDraws:
    """One season. Each array has a row for each draw and, except for the bill, a column for each zone."""

    auction: Auction
    """That of the central case."""
    acp: Floats
    short: Flags
    separated: Flags
    lcr_headroom_mw: Floats | None = None
    position: Position | None = None
    """The party's, after clearing."""
    bill_usd: Floats | None = None

    @property
    def system_acp(self) -> Floats:
        return self.acp @ load_shares(self.auction)


class ForecastSweep(Sweep):
    """With a party, a row ends with each season's headroom and position by zone, and its bill."""

    def _choose_parties(self, inputs: Inputs, asked: Sequence[str]) -> list[str]:
        return list(asked)

    @property
    def width(self) -> int:
        if not self.parties:
            return super().width
        return super().width + (1 + len(Position._fields)) * len(self.places) + len(self.what_if.base.auctions)

    def further_figures(
        self, awards: Awards, obligations: Obligations, contracts: Contracts, bills: Bills
    ) -> list[Floats]:
        if not self.parties:
            return []
        auction = awards.auction
        zone_count = len(auction.zones)
        headroom_mw = sum_by(auction.offers.zone, auction.offers.mw, zone_count) - auction.zones.lcr_mw
        accounts = Accounts(auction, contracts, self.parties, by_zone=True)
        position = after_clearing(awards, obligations, contracts, accounts, ROWS)
        bill_cents = net_bill(bills.cost_cents, bills.revenue_cents, bills.contracts_cents)
        return [headroom_mw, *(mw[..., :zone_count] for mw in position), bill_cents / 100]

    def seasons(self, rows: Floats) -> list[SeasonDraws]:
        zones = self.split(rows).zones
        first_zone = 0
        first_further = super().width
        seasons = []
        for auction in self.what_if.base.auctions:
            own = slice(first_zone, first_zone + len(auction.zones))
            first_zone = own.stop
            season = SeasonDraws(
                auction, zones["acp"][:, own], zones["short"][:, own] > 0, zones["separated"][:, own] > 0
            )
            if self.parties:
                bill_place = first_further + (1 + len(Position._fields)) * len(auction.zones)
                headroom_mw, *position = np.hsplit(rows[:, first_further:bill_place], 1 + len(Position._fields))
                first_further = bill_place + 1
                season = replace(
                    season, lcr_headroom_mw=headroom_mw, position=Position(*position), bill_usd=rows[:, bill_place]
                )
            seasons.append(season)
        return seasons
