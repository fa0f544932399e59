"""Everything that one run of the auction decided."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pra.auction.case.inputs import Inputs
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.clearing.season import SOME_MW
from pra.auction.clearing.year import clear_seasons
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.ledger import Line, settle
from pra.auction.settlement.obligations import Obligations, assign_obligations
from pra.tables.cents import to_cents
from pra.tables.words import mw


@dataclass(frozen=True)
class Notice:
    text: str
    party: str = ""
    """The one party that it is about, if any."""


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
        return [notice for pair in self for notice in (*_auction_notices(*pair), *_party_notices(*pair))]


def _auction_notices(season: ClearedSeason, obligations: Obligations) -> Iterator[Notice]:
    solved, auction = season.solved, season.solved.auction
    for zone in np.flatnonzero(solved.shortfall_mw > SOME_MW):
        limit = "LCR" if solved.lcr_adder[zone] > 0 else "Initial PRMR less its CIL"
        yield Notice(
            f"In {auction.season}, {auction.zones.names[zone]} is {mw(solved.shortfall_mw[zone])} short of its {limit}."
        )
    obliged_mw = auction.zones.to_subregions(obligations.zone_final_prmr_mw)
    for i, name in enumerate(auction.zones.subregions):
        final_mw = solved.final_prmr_mw[i]
        if (gap_mw := auction.subregion_prmr_mw[i] - final_mw) > SOME_MW:
            yield Notice(f"In {auction.season}, {name} clears {mw(gap_mw)} below its Initial PRMR.")
        if abs(obliged_mw[i] - final_mw) > 1e-3:
            yield Notice(
                f"In {auction.season}, {name} clears {mw(final_mw)}, but its obligations are fixed at "
                f"{mw(obliged_mw[i])}. The deliverability benefit takes up the difference in payments."
            )


def _party_notices(season: ClearedSeason, obligations: Obligations) -> Iterator[Notice]:
    auction, loads = season.solved.auction, season.solved.auction.loads
    stranded_mw = obligations.plan_offered_mw - obligations.plan_mw
    opted_out = loads.election == "opt_out"
    has_spare = set(loads.lse[opted_out & (obligations.plan_mw > obligations.final_prmr_mw + SOME_MW)])
    for i in np.flatnonzero((stranded_mw > SOME_MW) | loads.refused | (opted_out & (obligations.shortfall_mw > 0))):
        lse, zone = loads.lse[i], auction.zones.names[loads.zone[i]]
        if loads.refused[i]:
            yield Notice(
                f"The opt-out of {lse} was refused, so it is in the auction and its plan counts as a FRAP.", lse
            )
        if stranded_mw[i] > SOME_MW:
            yield Notice(
                f"In {auction.season}, {mw(stranded_mw[i])} of the plan of {lse} for {zone} is stranded: "
                "it did not clear, because a limit binds or no demand is left.",
                lse,
            )
        if opted_out[i] and obligations.shortfall_mw[i] > 0:
            spare = lse in has_spare and obligations.uncovered_mw[i] > 0
            yield Notice(
                f"In {auction.season}, the opt-out of {lse} is {mw(obligations.shortfall_mw[i])} short in {zone}."
                + (" Its spare MW in another zone count only if their load_zone is this one." if spare else ""),
                lse,
            )
