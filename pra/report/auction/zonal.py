"""Zonal results in the layout of MISO's postings: zones across, figures down."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from openpyxl.worksheet.pagebreak import Break

from pra.arrays import Floats
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.disclosure import Disclosure
from pra.auction.outcome.folding import KINDS, Fold, Folds
from pra.auction.settlement.obligations import Obligations
from pra.report.style import DOLLARS, MW, NOTE, TITLE, TOTAL, Page
from pra.tables.write.xlsx_writer import PLAIN, Book

KIND_LABELS = dict(zip(KINDS, ("FRAP", "RBDC opt-out", "Self-scheduled", "Priced offers cleared"), strict=True))
FOLDED_SUM, ACP = "Folded together", "ACP ($/MW-day)"
NOT_HIDDEN = (
    "Folding does not hide a zone's totals. Where a zone has one LSE or one seller, they are that party's own. "
    "A reader can also work out from a zone's Initial and Final PRMR how much of its load opts out or pays the "
    "Capacity Deficiency Charge, though not whose load it is."
)
_KIND_WORDS = dict(zip(KINDS, ("FRAP", "opt-out", "self-scheduled", "priced"), strict=True))
_Rows = dict[str, Sequence[float | str]]


def add_zonal_results(book: Book, view: Disclosure) -> None:
    outcome = view.outcome
    zones = max((auction.zones.names for auction in outcome.inputs.auctions), key=len)
    widths = [min(24, max(12, len(name) + 2)) for name in zones]
    page = Page(book, "zonal_results", [34, *widths, 12], landscape=True)
    page.sheet.freeze_panes = "B1"
    page.text("Zonal results", TITLE)
    page.text(
        "In MW, except the ACP. FRAP, opt-out and self-scheduled MW are as cleared. The CIL and the CEL bound the "
        "import and export counted from Initial PRMR. A blank limit means none.",
        NOTE,
    )
    if view.public:
        page.text(" ".join(describe_folds(view)), NOTE)
        page.text(NOT_HIDDEN, NOTE)
    for number, (season, obligations) in enumerate(outcome, 1):
        page.row += 1
        page.heading([season.solved.auction.season, *season.solved.auction.zones.names, "System"])
        for label, figures in zonal_rows(season, obligations, view.folds).items():
            look = TOTAL if label in ("Committed", ACP) else PLAIN
            page.line([label, *figures], DOLLARS if label == ACP else MW, look)
        if number % 2 == 0 and number < len(outcome.seasons):
            page.sheet.row_breaks.append(Break(id=page.row))


def describe_folds(view: Disclosure) -> list[str]:
    """The rule for folding, and then a sentence for each set of kinds that was folded."""
    few, folds = f"fewer than {view.least_parties:,} parties", view.folds
    if not folds.zones:
        return ["Nothing is folded." if view.least_parties == 1 else f"Nothing is folded: no kind of MW is from {few}."]
    places: dict[Fold, list[str]] = defaultdict(list)
    for place, fold in [*folds.zones.items(), ("the System", folds.system)]:
        if fold:
            places[fold].append(place)
    rule = (
        f"Where a kind of MW comes from {few} in any season, or would give such a figure by subtraction, "
        "it is folded: only its sum with other kinds is shown."
    )
    return [rule] + [
        f"In {_and(names)}, the {_and([_KIND_WORDS[kind] for kind in fold])} MW are folded together."
        for fold, names in places.items()
    ]


def _and(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def season_margin(season: ClearedSeason) -> float:
    """The System's, as a share of what the auction set out to buy."""
    sought_mw = math.fsum(season.solved.auction.sought_mw)
    return math.fsum(season.solved.cleared_mw) / sought_mw - 1 if sought_mw else math.nan


def zonal_rows(season: ClearedSeason, obligations: Obligations, folds: Folds) -> _Rows:
    """Each row has a figure for each zone and then one for the System, which is NaN where it does not add up."""
    solved, auction, zones = season.solved, season.solved.auction, season.solved.auction.zones
    net_mw = np.round(obligations.zone_final_prmr_mw - solved.cleared_mw, 9)
    on_initial_mw = np.round(auction.sought_mw - solved.cleared_mw, 9)
    return {
        "Initial PRMR": _summed(auction.initial_prmr_mw),
        "Final PRMR": _summed(obligations.zone_final_prmr_mw),
        "Offered": _summed(auction.by_zone(auction.offers.mw)),
        **_rows_by_kind(season, folds),
        "Committed": _summed(solved.cleared_mw),
        "LCR": _zonal(zones.lcr_mw),
        "Shortfall": _summed(solved.shortfall_mw),
        "CIL": _zonal(zones.cil_mw),
        "Import": _zonal(np.maximum(net_mw, 0)),
        "Import, from Initial PRMR": _zonal(np.maximum(on_initial_mw, 0)),
        "CEL": _zonal(zones.cel_mw),
        "Export": _zonal(np.maximum(0 - net_mw, 0)),
        "Export, from Initial PRMR": _zonal(np.maximum(0 - on_initial_mw, 0)),
        ACP: _zonal(season.acp),
    }


def _rows_by_kind(season: ClearedSeason, folds: Folds) -> _Rows:
    auction = season.solved.auction
    mw = {kind: _summed(auction.by_zone(season.solved.award_mw * (auction.offers.kind == kind))) for kind in KINDS}
    by_place = list(enumerate([*(folds.zones.get(zone, ()) for zone in auction.zones.names), folds.system]))
    rows: _Rows = {
        label: ["folded" if kind in fold else mw[kind][i] for i, fold in by_place]
        for kind, label in KIND_LABELS.items()
    }
    if folds.zones:
        rows[FOLDED_SUM] = [round(sum(mw[kind][i] for kind in fold), 9) if fold else math.nan for i, fold in by_place]
    return rows


def _summed(zone_mw: Floats) -> list[float]:
    return [*zone_mw.tolist(), round(math.fsum(zone_mw), 9)]


def _zonal(figures: Floats) -> list[float]:
    return [*figures.tolist(), math.nan]
