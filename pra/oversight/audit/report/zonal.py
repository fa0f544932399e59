"""The zonal_results sheet: a block for each season, with zones across."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from pra.arrays import Flags, Floats
from pra.auction.case.auction import Auction
from pra.oversight.audit.report.cells import Due, Row, Sheet, figures_in, filled_rows, noise, sentence_in
from pra.oversight.audit.report.pages import Block, NumberedRow, check_block
from pra.oversight.audit.report.truth import Truth
from pra.tables.read.grid import Grid
from pra.tables.results import MW, PRICE

_KINDS = {
    "FRAP": "frap",
    "RBDC opt-out": "opt_out",
    "Self-scheduled": "self_schedule",
    "Priced offers cleared": "offer",
}
_FOLDED, _FOLDED_SUM = "folded", "Folded together"


def check_zonal_results(sheet: Sheet, grid: Grid, truth: Truth, least_parties: float) -> None:
    blocks: dict[str, list[NumberedRow]] = {"": []}
    current = ""
    for number, row in filled_rows(grid):
        if not grid.rows.get(number - 1) and row.get(0) in set(truth.seasons) - blocks.keys() and len(row) > 1:
            current = "" if sentence_in(row) else str(row[0])
        blocks.setdefault(current, []).append((number, row))
    foreign = [number for number, row in blocks[""] if not _is_note(sheet, number, row, least_parties)]
    for i, auction in enumerate(truth.inputs.auctions):
        if rows := blocks.get(auction.season):
            shown = {str(row.get(0)): row for _, row in rows[1:]}
            lines = _lines(truth, auction) | _lines_by_kind(truth, i, shown)
            foreign += check_block(sheet, Block(auction.season, [*auction.zones.names, "System"], lines), rows)
        else:
            sheet.wrong("The sheet zonal_results", f"lacks the block for {auction.season}")
    sheet.foreign_rows(sorted(foreign))
    if truth.view is None:
        sheet.needs_offers(", ".join(_KINDS), "They are held only to their sums.")


def _is_note(sheet: Sheet, number: int, row: Row, least_parties: float) -> bool:
    text = sentence_in(row) or ""
    if "fewer than " in text:
        shown = figures_in(text.partition("fewer than ")[2])[:1]
        sheet.compare(number, 0, "".join(shown), Due(f"{np.ceil(least_parties):,.0f}"), "the fewest parties")
        return True
    return bool(text) and not figures_in(text)


def _lines(truth: Truth, auction: Auction) -> dict[str, Sequence[Due | None]]:
    season, zones = auction.season, truth.rows("zones", season=auction.season)
    acp, net_mw, on_initial_mw = (zones[name].to_numpy() for name in ("acp", "net_import_mw", "import_on_initial_mw"))

    def in_mw(figures: Floats) -> list[Due]:
        return [Due(float(figure), MW, season) for figure in figures]

    def summed(column: str, worth: Floats | float = math.nan) -> list[Due]:
        usd_for_each = np.broadcast_to(worth, len(zones)) * auction.days
        figures = zip([*zones[column], math.fsum(zones[column])], [*usd_for_each, usd_for_each.min()], strict=True)
        return [Due(figure, MW, season, each) for figure, each in figures]

    priced_mw = np.fmax(zones["final_prmr_mw"], zones["cleared_mw"])
    return {
        "Initial PRMR": summed("initial_prmr_mw"),
        "Final PRMR": summed("final_prmr_mw", acp),
        "Offered": summed("offered_mw"),
        "Committed": summed("cleared_mw", acp),
        "LCR": in_mw(auction.zones.lcr_mw),
        "Shortfall": summed("shortfall_mw"),
        "CIL": in_mw(auction.zones.cil_mw),
        "Import": in_mw(net_mw.clip(0)),
        "Import, from Initial PRMR": in_mw(on_initial_mw.clip(0)),
        "CEL": in_mw(auction.zones.cel_mw),
        "Export": in_mw((-net_mw).clip(0)),
        "Export, from Initial PRMR": in_mw((-on_initial_mw).clip(0)),
        "ACP ($/MW-day)": [Due(p, PRICE, season, mw * auction.days) for p, mw in zip(acp, priced_mw, strict=True)],
    }


def _lines_by_kind(truth: Truth, index: int, shown: Mapping[str, Row]) -> dict[str, Sequence[Due | None]]:
    """A public report may fold any cells of a column into their sum."""
    auction = truth.inputs.auctions[index]
    columns = range(1, len(auction.zones) + 2)
    cells = [[shown.get(label, {}).get(column) for column in columns] for label in _KINDS]
    folded = np.array([[cell == _FOLDED for cell in row] for row in cells])
    cleared_mw = truth.rows("zones", season=auction.season)["cleared_mw"].to_numpy()
    if truth.view is None:
        stated_mw = np.array([[cell if isinstance(cell, float) else 0.0 for cell in row] for row in cells])
        kind_mw = _adding_up(stated_mw * ~folded, folded, cleared_mw)
    else:
        award_mw = truth.view.outcome.seasons[index].solved.award_mw
        by_zone = np.array([auction.by_zone(award_mw * (auction.offers.kind == kind)) for kind in _KINDS.values()])
        kind_mw = np.column_stack([by_zone, by_zone.sum(axis=1)])
    lines: dict[str, Sequence[Due | None]] = {
        label: [Due(_FOLDED) if hidden else Due(mw, MW, auction.season) for mw, hidden in zip(*row, strict=True)]
        for label, *row in zip(_KINDS, kind_mw.tolist(), folded, strict=True)
    }
    if folded.any() or _FOLDED_SUM in shown:
        rest_mw = np.append(cleared_mw, cleared_mw.sum()) - (kind_mw * ~folded).sum(axis=0)
        lines[_FOLDED_SUM] = [Due(mw, MW, auction.season) for mw in np.where(folded.any(axis=0), rest_mw, np.nan)]
    return lines


def _adding_up(stated_mw: Floats, folded: Flags, cleared_mw: Floats) -> Floats:
    """The stated MW, but with the last kind of each unfolded zone as the rest, and each System figure as a sum."""
    mw = stated_mw.copy()
    mw[-1, :-1] = np.where(folded[:, :-1].any(axis=0), mw[-1, :-1], cleared_mw - mw[:-1, :-1].sum(axis=0))
    mw[:, -1] = np.where(folded[:, :-1].any(axis=1), mw[:, -1], mw[:, :-1].sum(axis=1))
    if not folded[:, -1].any() and abs(rest_mw := cleared_mw.sum() - mw[:, -1].sum()) > noise(MW):
        mw[-1, -1] += rest_mw
    return mw
