"""What a reader should be told about a cleared season."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pra.auction.case.curve_tops import top_warnings
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.causes import requirement_name
from pra.auction.outcome.ranges import Ranges
from pra.auction.settlement.obligations import Obligations
from pra.tables.words import mw, usd


@dataclass(frozen=True)
class Notice:
    text: str
    party: str | None = ""
    """The one party that it is about, if any. None keeps it to the whole report."""


def season_notices(season: ClearedSeason, obligations: Obligations) -> list[Notice]:
    return [*_auction_notices(season, obligations), *_party_notices(season, obligations)]


def curve_top_notices(inputs: Inputs, season: ClearedSeason, ranges: Ranges) -> list[Notice]:
    auction = season.solved.auction
    high_acp = ranges.high_acp(auction)
    return [Notice(text) for text in top_warnings(inputs, auction, season.acp, season.short, high_acp)]


def _auction_notices(season: ClearedSeason, obligations: Obligations) -> Iterator[Notice]:
    solved = season.solved
    auction = season.solved.auction
    for zone in np.flatnonzero(solved.shortfall_mw > SOME_MW):
        limit = "LCR" if solved.lcr_adder[zone] > 0 else f"{requirement_name(auction)} less its CIL"
        yield Notice(
            f"In {auction.season}, {auction.zones.names[zone]} is {mw(solved.shortfall_mw[zone])} short of its {limit}."
        )
    if solved.break_even:
        needing = (solved.offers.price > auction.offer_cap[auction.offers.zone] + 0.005) & (solved.award_mw > SOME_MW)
        above_cap = np.flatnonzero(season.acp > auction.offer_cap + 0.005)
        for zone in np.intersect1d(auction.offers.zone[needing], above_cap):
            yield Notice(
                f"In {auction.season}, {auction.zones.names[zone]} is priced above its offer cap of "
                f"{usd(auction.offer_cap[zone])}, because a linked offer recovers there what it loses in other "
                "seasons.",
                None,
            )
    obliged_mw = auction.zones.to_subregions(obligations.zone_final_prmr_mw)
    for i, name in enumerate(auction.zones.subregions):
        final_mw = solved.final_prmr_mw[i]
        if (omitted_mw := auction.subregion_omitted_mw[i]) > SOME_MW:
            text = f"In {auction.season}, the auction does not buy {mw(omitted_mw)} of Initial PRMR in {name}"
            yield Notice(f"{text}, because that load pays the Capacity Deficiency Charge.", None)
        if (gap_mw := auction.subregion_sought_mw[i] - final_mw) > SOME_MW:
            yield Notice(f"In {auction.season}, {name} clears {mw(gap_mw)} below its {requirement_name(auction)}.")
        if abs(obliged_mw[i] - final_mw) > 1e-3:
            yield Notice(
                f"In {auction.season}, {name} clears {mw(final_mw)}, but its obligations are fixed at "
                f"{mw(obliged_mw[i])}. The deliverability benefit takes up the difference in payments."
            )


def _party_notices(season: ClearedSeason, obligations: Obligations) -> Iterator[Notice]:
    auction = season.solved.auction
    loads = season.solved.auction.loads
    stranded_mw = obligations.plan_offered_mw - obligations.plan_mw
    opted_out = loads.opted_out
    has_spare = set(loads.lse[opted_out & (obligations.plan_mw > obligations.final_prmr_mw + SOME_MW)])
    for i in np.flatnonzero((stranded_mw > SOME_MW) | loads.refused | (opted_out & (obligations.shortfall_mw > 0))):
        lse = loads.lse[i]
        zone = auction.zones.names[loads.zone[i]]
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
