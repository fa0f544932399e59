"""Everything that one run of the auction decided."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from pra.auction.case.inputs import Inputs
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.clearing.year import clear_seasons
from pra.auction.outcome.notices import Notice, curve_top_notices, season_notices
from pra.auction.outcome.ranges import Ranges
from pra.auction.outcome.unset_rules import unset_rules_notices
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.bill import Bill, SettledSeason, bills_of
from pra.auction.settlement.contracts import Contracts
from pra.auction.settlement.ledger import Line, settle
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.auction.settlement.positions import Accounts, Positions, both_positions
from pra.tables.cents import to_cents
from pra.tables.spelling import natural_order


@dataclass(frozen=True)
class Outcome:
    inputs: Inputs
    solver: str
    seasons: list[ClearedSeason]
    obligations: list[Obligations]
    ranges: Ranges = field(default_factory=Ranges)
    """How far its figures rest on assumed offers. `pra.ranges.outcome` adds them."""

    @classmethod
    def of(cls, inputs: Inputs, solver: str) -> "Outcome":
        seasons = clear_seasons(inputs, solver)
        return cls(inputs, solver, seasons, [assign_obligations(Awards.of(season)) for season in seasons])

    def __iter__(self) -> Iterator[tuple[ClearedSeason, Obligations]]:
        return zip(self.seasons, self.obligations, strict=True)

    def only(self, seasons: Collection[str]) -> "Outcome":
        """Some of its seasons, at the prices that they have in the whole case."""
        kept = [number for number, auction in enumerate(self.inputs.auctions) if auction.season in seasons]
        return Outcome(
            inputs=replace(self.inputs, auctions=tuple(self.inputs.auctions[number] for number in kept)),
            solver=self.solver,
            seasons=[self.seasons[number] for number in kept],
            obligations=[self.obligations[number] for number in kept],
        )

    @cached_property
    def ledgers(self) -> list[list[Line]]:
        return [settle(season, obligations, self.inputs.settings.days_in_year) for season, obligations in self]

    @cached_property
    def contracts(self) -> list[Contracts]:
        return [Contracts.of(self.inputs, season.solved.auction) for season in self.seasons]

    @cached_property
    def parties(self) -> list[str]:
        """Every LSE, participant and party to a contract, in order of name."""
        names: set[str] = set()
        for season, contracts in zip(self.seasons, self.contracts, strict=True):
            auction = season.solved.auction
            names.update(auction.loads.lse, auction.offers.participant, contracts.parties)
        return sorted(map(str, names), key=natural_order)

    @cached_property
    def bills(self) -> dict[str, Bill]:
        """Each party's bill for all the seasons."""
        prices = [season.acp for season in self.seasons]
        return bills_of(map(SettledSeason, self.ledgers, self.contracts, prices), self.parties)

    @cached_property
    def positions(self) -> list[Positions]:
        """By season. Each array is in the order of `parties`."""
        positions = []
        for (season, obligations), contracts in zip(self, self.contracts, strict=True):
            accounts = Accounts(season.solved.auction, contracts, self.parties)
            positions.append(both_positions(Awards.of(season), obligations, contracts, accounts))
        return positions

    @cached_property
    def total_cost_cents(self) -> list[int]:
        """Each season's Final PRMR x ACP x days. It counts the MW that LSEs supply to themselves."""
        return [
            to_cents(math.fsum(o.zone_final_prmr_mw * season.acp), season.solved.auction.days) for season, o in self
        ]

    @cached_property
    def notices(self) -> list[Notice]:
        by_season = [notice for pair in self for notice in season_notices(*pair)]
        return by_season + self.curve_top_notices + unset_rules_notices(self.inputs, self.seasons)

    @property
    def curve_top_notices(self) -> list[Notice]:
        return [notice for season in self.seasons for notice in curve_top_notices(self.inputs, season, self.ranges)]
