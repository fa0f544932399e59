"""Refuse a posting whose totals contradict its zones."""

from collections.abc import Iterable

from pra.auction.case.auction import Auction
from pra.posting.inputs import PostedSeason
from pra.posting.record import ROUNDING_MW
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM
from pra.tables.table import Notes
from pra.tables.words import mw

PLANNED = ("frap_mw", "opt_out_mw", "self_scheduled_mw")
"""The rows of MW that entered with no price."""


def sum_of(rows: Iterable[Posted], *figures: str) -> float:
    return sum(row[figure] for row in rows for figure in figures if row.has(figure))


def check_totals(posted: PostedSeason, auction: Auction, notes: Notes) -> None:
    everywhere = [*posted.zones.values(), *posted.external.values()]
    home = dict(zip(posted.zones, (auction.zones.subregions[i] for i in auction.zones.subregion), strict=True))
    for place, total in posted.totals.items():
        inside = [row for zone, row in posted.zones.items() if place in (SYSTEM, home[zone])]
        parts = {"initial_prmr_mw": inside, "final_prmr_mw": inside}
        if place == SYSTEM:  # a sub-region's supply may count some of the ERZ, which is not posted
            listed = [f for f in ("offered_mw", *PLANNED) if all(row.has(f) for row in everywhere)]
            parts |= dict.fromkeys(("committed_mw", *listed), everywhere)
        for figure, rows in parts.items():
            if abs(total[figure] - (sum_mw := sum_of(rows, figure))) > ROUNDING_MW:
                erz = " If the ERZ's MW are left out, add them." * (figure == "committed_mw" and not posted.external)
                notes.problems.append(
                    f"{total.cells[figure]}: this total is {mw(total[figure])}, but its zones sum to {mw(sum_mw)} in "
                    f"{posted.season}. Check the row against MISO's posting.{erz}"
                )
    system = posted.totals.get(SYSTEM)
    committed = [(row, row["committed_mw"]) for row in everywhere]
    for row, committed_mw in [*committed, *([(system, sum_of(everywhere, "committed_mw"))] if system else [])]:
        if row["offered_mw"] < committed_mw - ROUNDING_MW:
            notes.problems.append(
                f"{row.cells['offered_mw']}: {mw(row['offered_mw'])} were offered, which is less than the "
                f"{mw(committed_mw)} committed. Check both against MISO's posting."
            )
        if (planned_mw := sum_of([row], *PLANNED)) > committed_mw + ROUNDING_MW and row["acp"] != 0:
            notes.problems.append(
                f"{row.cells[next(f for f in PLANNED if row.has(f))]}: the FRAP, opt-out and self-scheduled MW come to "
                f"{mw(planned_mw)}, which is more than the {mw(committed_mw)} committed. "
                "Check them against MISO's posting."
            )
