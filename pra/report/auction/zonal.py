"""Zonal results in the layout of MISO's postings: zones across, figures down."""

import math

import numpy as np
from openpyxl.worksheet.pagebreak import Break

from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.outcome.outcome import Outcome
from pra.auction.settlement.obligations import Obligations
from pra.report.style import DOLLARS, MW, NOTE, TITLE, TOTAL, Page
from pra.tables.write.xlsx_writer import PLAIN, Book


def add_zonal_results(book: Book, outcome: Outcome) -> None:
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
    for number, (season, obligations) in enumerate(outcome, 1):
        page.row += 1
        _add_season(page, season, obligations)
        if number % 2 == 0 and number < len(outcome.seasons):
            page.sheet.row_breaks.append(Break(id=page.row))


def _add_season(page: Page, season: ClearedSeason, obligations: Obligations) -> None:
    solved, auction, zones = season.solved, season.solved.auction, season.solved.auction.zones
    net_mw = np.round(obligations.zone_final_prmr_mw - solved.cleared_mw, 9)
    on_initial_mw = np.round(auction.initial_prmr_mw - solved.cleared_mw, 9)
    by_kind = {
        kind: auction.by_zone(solved.award_mw * (auction.offers.kind == kind))
        for kind in ("frap", "opt_out", "self_schedule", "offer")
    }
    lines = [  # the label, the MW, and whether they add up to a figure for the system
        ("Initial PRMR", auction.initial_prmr_mw, True),
        ("Final PRMR", obligations.zone_final_prmr_mw, True),
        ("Offered", auction.by_zone(auction.offers.mw), True),
        ("FRAP", by_kind["frap"], True),
        ("RBDC opt-out", by_kind["opt_out"], True),
        ("Self-scheduled", by_kind["self_schedule"], True),
        ("Priced offers cleared", by_kind["offer"], True),
        ("Committed", solved.cleared_mw, True),
        ("LCR", zones.lcr_mw, False),
        ("Shortfall", solved.shortfall_mw, True),
        ("CIL", zones.cil_mw, False),
        ("Import", np.maximum(net_mw, 0), False),
        ("Import, from Initial PRMR", np.maximum(on_initial_mw, 0), False),
        ("CEL", zones.cel_mw, False),
        ("Export", np.maximum(0 - net_mw, 0), False),
        ("Export, from Initial PRMR", np.maximum(0 - on_initial_mw, 0), False),
    ]
    page.heading([auction.season, *zones.names, "System"])
    for label, zone_mw, adds_up in lines:
        total = [round(math.fsum(zone_mw), 9)] if adds_up else []
        page.line([label, *zone_mw.tolist(), *total], MW, TOTAL if label == "Committed" else PLAIN)
    page.line(["ACP ($/MW-day)", *season.acp.tolist(), math.nan], DOLLARS, TOTAL)
