"""Refuse a posting whose totals contradict its zones, and round away what they differ by."""

from collections.abc import Iterable, Sequence

from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import PROVED_MW
from pra.posting.inputs import PostedSeason
from pra.posting.posted_auction import PostedAuction
from pra.posting.record import ROUNDING_MW, WHOLE_MW_ROUNDING, Record
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM
from pra.tables.table import Notes
from pra.tables.words import mw

PLANNED = ("frap_mw", "opt_out_mw", "self_scheduled_mw")
"""The rows of MW that entered with no price."""
_REQUIREMENTS = ("initial_prmr_mw", "final_prmr_mw")


def sum_of(rows: Iterable[Posted], *figures: str) -> float:
    return sum(row[figure] for row in rows for figure in figures if row.has(figure))


def check_totals(posted: PostedSeason, auction: Auction, notes: Notes) -> None:
    """A sub-region's supply is not checked. It may count some of the ERZ, and how much is not posted."""
    everywhere = [*posted.zones.values(), *posted.external.values()]
    homes = [auction.zones.subregions[index] for index in auction.zones.subregion]
    for place, total in posted.totals.items():
        inside = [row for row, home in zip(posted.zones.values(), homes, strict=True) if place in (SYSTEM, home)]
        for figure in _REQUIREMENTS:
            _check_sum(posted, total, inside, figure, notes)
        if place == SYSTEM:
            in_every_zone = [
                figure for figure in ("offered_mw", *PLANNED) if all(row.has(figure) for row in everywhere)
            ]
            for figure in ("committed_mw", *in_every_zone):
                _check_sum(posted, total, everywhere, figure, notes)
    for row in everywhere:
        _check_supply(row, row["committed_mw"], notes)
    if SYSTEM in posted.totals:
        _check_supply(posted.totals[SYSTEM], sum_of(everywhere, "committed_mw"), notes)


def _check_sum(posted: PostedSeason, total: Posted, rows: Sequence[Posted], figure: str, notes: Notes) -> None:
    sum_mw = sum_of(rows, figure)
    if abs(total[figure] - sum_mw) > ROUNDING_MW:
        cure = "Check the row against MISO's posting."
        if figure == "committed_mw" and not posted.external:
            cure += " If the ERZ's MW are left out, add them."
        notes.problems.append(
            f"{total.cells[figure]}: this total is {mw(total[figure])}, but its zones sum to {mw(sum_mw)} in "
            f"{posted.season}. {cure}"
        )


def _check_supply(row: Posted, committed_mw: float, notes: Notes) -> None:
    """Unpriced MW <= committed MW <= offered MW. At a price of $0, some unpriced MW may go uncleared."""
    if row["offered_mw"] < committed_mw - ROUNDING_MW:
        notes.problems.append(
            f"{row.cells['offered_mw']}: {mw(row['offered_mw'])} were offered, which is less than the "
            f"{mw(committed_mw)} committed. Check both against MISO's posting."
        )
    planned_mw = sum_of([row], *PLANNED)
    if planned_mw > committed_mw + ROUNDING_MW and row["acp"] != 0:
        first_given = next(figure for figure in PLANNED if row.has(figure))
        notes.problems.append(
            f"{row.cells[first_given]}: the FRAP, opt-out and self-scheduled MW come to {mw(planned_mw)}, which is "
            f"more than the {mw(committed_mw)} committed. Check them against MISO's posting."
        )


def match_requirement(season: PostedAuction, record: Record, notes: Notes) -> None:
    """Each zone's Final PRMR x committed MW / all Final PRMR, where no sub-region is short.

    Reading: a small difference is rounding. It must go, or it would clear as a shortage.
    """
    if season.short_subregions:
        return
    required_mw = sum(zone.final_prmr_mw for zone in season.local)
    gap_mw = season.committed_mw - required_mw
    if abs(gap_mw) > max(ROUNDING_MW, WHOLE_MW_ROUNDING * len(season.local)) or not required_mw:
        cure = "Check both rows against MISO's posting."
        if gap_mw < 0 and not season.posted.external:
            cure += " If the ERZ's MW are left out, add them as a zone named ERZ."
        notes.problems.append(
            f"{season.local[0].posted.cells['committed_mw']}: in {season.season} the committed MW sum to "
            f"{mw(season.committed_mw)} and Final PRMR to {mw(required_mw)}, but no sub-region is at a shortage "
            f"price. {cure}"
        )
        return
    round_requirement(season, "", gap_mw, record)


def round_requirement(season: PostedAuction, subregion: str, gap_mw: float, record: Record) -> None:
    """Share some MW among the Final PRMR of a sub-region's zones, or of all zones. Vertical demand moves with it."""
    zones = season.inside(subregion) if subregion else season.local
    required_mw = sum(zone.final_prmr_mw for zone in zones) or 1.0
    for zone in zones:
        zone.final_prmr_mw *= 1 + gap_mw / required_mw
        if season.is_vertical:
            zone.initial_prmr_mw = zone.final_prmr_mw
    if abs(gap_mw) > PROVED_MW:
        why = "The committed MW differ from the posted requirement by this much. It is shared among the zones."
        record.rounding(season.season, subregion, "PRMR" if season.is_vertical else "Final PRMR", gap_mw, "MW", why)
