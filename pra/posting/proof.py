"""Prove, by clearing it, that a built case gives the posted prices and MW."""

import math
from collections.abc import Sequence

import pandas as pd

from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.posting.record import ROUNDING_PRICE, Record
from pra.posting.season_fit import FittedSeason
from pra.tables.results import MW, PRICE, TEXT, ResultTable, frames_of
from pra.tables.spelling import quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd

_WITHIN_MW = 1.0
TABLES = {
    "zones": ResultTable(
        "Each zone as it is posted, beside the built case as it clears.",
        {
            "season": (TEXT, "The season."),
            "zone": (TEXT, "The zone, or a part of the ERZ."),
            "posted_acp": (PRICE, "The posted price. For a part of the ERZ, the price that its weights give."),
            "acp": (PRICE, "The price at which the case clears."),
            "committed_mw": (MW, "The posted MW. For a part of the ERZ, its fitted share of them."),
            "cleared_mw": (MW, "The MW that the case clears."),
            "posted_final_prmr_mw": (MW, "The posted Final PRMR."),
            "final_prmr_mw": (MW, "The case's Final PRMR."),
        },
    )
}


class FitError(InputError):
    """No case was found that clears to MISO's figures. They may be mistyped, or the fit may have failed."""


def proved(outcome: Outcome, fits: Sequence[FittedSeason], record: Record) -> pd.DataFrame:
    """Refuse a case that misses a posted price by more than a cent, or a zone's committed MW by more than 1 MW."""
    rows = []
    notes = Notes()
    for fit, (season, obligations) in zip(fits, outcome, strict=True):
        name = fit.auction.season
        for zone in fit.zones:
            i = season.solved.auction.zones.names.index(zone.name)
            is_local = zone.name in fit.posted.zones
            acp = season.acp[i]
            cleared_mw = season.solved.cleared_mw[i]
            final_mw = obligations.zone_final_prmr_mw[i]
            posted_acp = zone.posted["acp"] if is_local else zone.acp
            posted_final_mw = zone.posted["final_prmr_mw"] if is_local else math.nan
            rows.append((name, zone.name, posted_acp, acp, zone.committed_mw, cleared_mw, posted_final_mw, final_mw))

            if abs(acp - zone.acp) > ROUNDING_PRICE:
                why = _wrong_price(zone.name, name, zone.acp, acp, is_local and bool(season.short[i]))
                notes.problems.append(f"{zone.posted.cells['acp']}: {why}")
            elif abs(cleared_mw - zone.committed_mw) > _WITHIN_MW:
                notes.problems.append(
                    f"{zone.posted.cells['committed_mw']}: {quoted(zone.name)} committed {mw(zone.committed_mw)} in "
                    f"{name}, but the closest case clears {mw(cleared_mw)} there. {_NO_FIT}"
                )
            elif abs(acp - zone.acp) > ROUNDING_PRICE / 2:
                record.rounding(name, zone.name, "price", acp - zone.acp, "$/MW-day", f"The rules give {usd(acp)}.")
            if abs(final_mw - posted_final_mw) > _WITHIN_MW and not season.subregion_short.any():
                why = "Final PRMR follows Initial PRMR, by one factor in each sub-region. The posted figure does not."
                record.adjust(
                    name, zone.name, "Final PRMR", by_mw=final_mw - posted_final_mw, of_mw=zone.initial_prmr_mw, why=why
                )
    if notes.problems:
        raise FitError(dict.fromkeys(notes.problems))
    return frames_of(TABLES, zones=rows)["zones"]


_NO_FIT = "Check it against MISO's posting, and check any offers of your own."


def _wrong_price(zone: str, season: str, posted_acp: float, acp: float, is_short: bool) -> str:
    start = f"{quoted(zone)} is posted at {usd(posted_acp)} in {season}, but"
    if is_short:
        return (
            f"{start} it is short, and the rules then give {usd(acp)}. Check its committed MW, LCR and CONE, and the "
            "planning_year. Before 2025/26, the posting needs every season in which the zone was short."
        )
    return f"{start} the closest case clears at {usd(acp)}. {_NO_FIT}"
