"""Everything that one run of the auction decided."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from pra.auction.case.inputs import Inputs
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.clearing.year import clear_seasons
from pra.auction.outcome.notices import Notice, season_notices
from pra.auction.outcome.unset_rules import unset_rules_notices
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.ledger import Line, settle
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.tables.cents import to_cents


@dataclass(frozen=True)
class Outcome:
    inputs: Inputs
    solver: str
    seasons: list[ClearedSeason]
    obligations: list[Obligations]

    @classmethod
    def of(cls, inputs: Inputs, solver: str) -> "Outcome":
        seasons = clear_seasons(inputs, solver)
        return cls(inputs, solver, seasons, [assign_obligations(Awards.of(season)) for season in seasons])

    def __iter__(self) -> Iterator[tuple[ClearedSeason, Obligations]]:
        return zip(self.seasons, self.obligations, strict=True)

    @cached_property
    def ledgers(self) -> list[list[Line]]:
        return [settle(season, obligations, self.inputs.settings.days_in_year) for season, obligations in self]

    @cached_property
    def total_cost_cents(self) -> list[int]:
        """Each season's Final PRMR x ACP x days. It counts the MW that LSEs supply to themselves."""
        return [
            to_cents(math.fsum(o.zone_final_prmr_mw * season.acp), season.solved.auction.days) for season, o in self
        ]

    @cached_property
    def notices(self) -> list[Notice]:
        by_season = [notice for pair in self for notice in season_notices(*pair)]
        return by_season + unset_rules_notices(self.inputs, self.seasons)
