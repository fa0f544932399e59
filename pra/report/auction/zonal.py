"""Zonal results in the layout of MISO's postings: zones across, figures down."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from pra.auction.case.auction import Auction
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.folding import KINDS, Fold
from pra.report.document.model import Cell, Column, Figure, Table, Text
from pra.report.document.plain_sheet import PlainBlock
from pra.report.document.rounding import joined
from pra.tables.results import MW, PRICE

KIND_LABELS = dict(zip(KINDS, ("FRAP", "RBDC opt-out", "Self-scheduled", "Priced offers cleared"), strict=True))
FOLDED_SUM = "Folded together"
ACP = "ACP ($/MW-day)"
NOT_HIDDEN = (
    "Folding does not hide a zone's totals. Where a zone has one LSE or one seller, they are that party's own. "
    "A reader can also work out from a zone's Initial and Final PRMR how much of its load opts out or pays the "
    "Capacity Deficiency Charge, though not whose load it is."
)
_KIND_WORDS = dict(zip(KINDS, ("FRAP", "opt-out", "self-scheduled", "priced"), strict=True))
_Rows = dict[str, Sequence[Cell]]


def zonal_blocks(figures: AuctionFigures) -> Iterator[PlainBlock]:
    """Users' programs read this sheet, so it keeps its rows and their labels."""
    yield Text("Zonal results", "title")
    yield Text(
        "In MW, except the ACP. FRAP, opt-out and self-scheduled MW are as cleared. The CIL and the CEL bound the "
        "import and export counted from Initial PRMR. A blank limit means none.",
        "note",
    )
    if figures.public:
        yield Text(" ".join(describe_folds(figures)), "note")
        yield Text(NOT_HIDDEN, "note")
    for auction in figures.inputs.auctions:
        lines = zonal_rows(figures, auction)
        columns = [Column(auction.season), *(Column(name, MW) for name in (*auction.zones.names, "System"))]
        bold_rows = [list(lines).index(label) for label in ("Committed", ACP)]
        yield Table("", columns, [[label, *cells] for label, cells in lines.items()], bold_rows=bold_rows)


def describe_folds(figures: AuctionFigures) -> list[str]:
    """The rule for folding, and then a sentence for each set of kinds that was folded."""
    few = f"fewer than {figures.least_parties:,} parties"
    folds = figures.folds
    if not folds.zones:
        if figures.least_parties == 1:
            return ["Nothing is folded."]
        if (figures.inputs.tables["offers"]["price_is_assumed"] == "yes").any():
            return [f"Nothing is folded: each kind of MW is posted, assumed, or not from {few}."]
        return [f"Nothing is folded: no kind of MW is from {few}."]
    places: dict[Fold, list[str]] = defaultdict(list)
    for place, fold in [*folds.zones.items(), ("the System", folds.system)]:
        if fold:
            places[fold].append(place)
    sentences = [
        f"Where a kind of MW comes from {few} in any season, or would give such a figure by subtraction, "
        "it is folded: only its sum with other kinds is shown."
    ]
    for fold, names in places.items():
        kinds = joined([_KIND_WORDS[kind] for kind in fold])
        sentences.append(f"In {joined(names, most=len(names))}, the {kinds} MW are folded together.")
    return sentences


def system_margin(figures: AuctionFigures, season: str) -> float:
    """As a share of what the auction set out to buy."""
    zones = figures.rows("zones", season)
    cleared_mw = math.fsum(zones["cleared_mw"])
    sought_mw = round(cleared_mw + math.fsum(zones["import_on_initial_mw"]), 6)
    return round(cleared_mw / sought_mw - 1, 9) + 0.0 if sought_mw else math.nan


def zonal_rows(figures: AuctionFigures, auction: Auction) -> _Rows:
    """Each row has a figure for each zone and then one for the System, which is NaN where it does not add up."""
    zones = figures.rows("zones", auction.season)
    net_mw = zones["net_import_mw"].to_numpy()
    on_initial_mw = zones["import_on_initial_mw"].to_numpy()
    return {
        "Initial PRMR": _summed(zones["initial_prmr_mw"]),
        "Final PRMR": _summed(zones["final_prmr_mw"]),
        "Offered": _summed(zones["offered_mw"]),
        **_rows_by_kind(figures, auction),
        "Committed": _summed(zones["cleared_mw"]),
        "LCR": _zonal(auction.zones.lcr_mw),
        "Shortfall": _summed(zones["shortfall_mw"]),
        "CIL": _zonal(auction.zones.cil_mw),
        "Import": _zonal(np.maximum(net_mw, 0)),
        "Import, from Initial PRMR": _zonal(np.maximum(on_initial_mw, 0)),
        "CEL": _zonal(auction.zones.cel_mw),
        "Export": _zonal(np.maximum(0 - net_mw, 0)),
        "Export, from Initial PRMR": _zonal(np.maximum(0 - on_initial_mw, 0)),
        ACP: [Figure(acp, PRICE) for acp in _zonal(zones["acp"])],
    }


def _rows_by_kind(figures: AuctionFigures, auction: Auction) -> _Rows:
    of_season = figures.cleared_by_kind[np.asarray(figures.tables["zones"]["season"] == auction.season)]
    mw = {kind: _summed(of_season[kind]) for kind in KINDS}
    folds = figures.folds
    by_place = list(enumerate([*(folds.zones.get(zone, ()) for zone in auction.zones.names), folds.system]))
    rows: _Rows = {
        label: ["folded" if kind in fold else mw[kind][i] for i, fold in by_place]
        for kind, label in KIND_LABELS.items()
    }
    if folds.zones:
        rows[FOLDED_SUM] = [round(sum(mw[kind][i] for kind in fold), 9) if fold else math.nan for i, fold in by_place]
    return rows


def _summed(zone_mw: ArrayLike) -> list[float]:
    figures: list[float] = np.asarray(zone_mw, dtype=float).tolist()
    return [*figures, round(math.fsum(figures), 9)]


def _zonal(figures: ArrayLike) -> list[float]:
    return [*np.asarray(figures, dtype=float).tolist(), math.nan]
