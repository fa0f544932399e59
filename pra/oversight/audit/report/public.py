"""The figures of a report whose case has no offers: its own prices and MW, and all that follows from them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pra.arrays import Floats, ratio
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.folding import KINDS, Fold, Folds
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.oversight.audit.arithmetic.claim import NOISE, SAME, Claim
from pra.oversight.audit.report.about import ABOUT, About
from pra.oversight.audit.report.additions import NAMING, own_rows
from pra.oversight.audit.report.cells import PAGES, TABLES, Review, figures_in
from pra.oversight.audit.report.pages import lines_of
from pra.oversight.audit.report.review import digests_on
from pra.oversight.audit.report.workbook import Workbook
from pra.tables.cents import to_cents
from pra.tables.read.grid import Cell
from pra.tables.results import TEXT
from pra.tables.words import mw, usd

_DECLARED = RESULT_TABLES | RANGE_TABLES
_RANGE = ("acp_low", "acp_high")
_FOLLOW = ("zones", "subregions", "transfers")
"""The tables that follow from the prices, the MW and the case."""
_KIND_LABELS = ("FRAP", "RBDC opt-out", "Self-scheduled", "Priced offers cleared")
_FOLDED = "folded"
_LIMIT_LINE = re.compile(r" The ((?:RDT|LCR|CIL|CEL) .*?)\.(?= The |$)")


def implied_figures(inputs: Inputs, claims: Sequence[Claim], about: About, review: Review) -> AuctionFigures:
    book = about.book
    own = {name: _typed(book, name, inputs) for name in _DECLARED if name in book}
    tables = dict(own)
    for name, build in zip(_FOLLOW, (_zones, _subregions, _transfers), strict=True):
        table = pd.concat(
            [pd.DataFrame(build(claim, _Season(claim.auction, own))) for claim in claims], ignore_index=True
        )
        stated = [column for column in own.get(name, ()) if column not in table]
        keys = [column for column in table if column in NAMING]
        if stated and set(keys) <= set(own[name]):
            table = table.merge(own[name].drop_duplicates(keys)[[*keys, *stated]], on=keys, how="left")
            review.sheet(name, TABLES).needs_offers(", ".join(stated), "These are held only against the pages.")
        kept = [column for column in _DECLARED[name].columns if not (about.public and column in _RANGE)]
        tables[name] = table.reindex(columns=kept).map(_without_noise)
    _list_what_needs_offers(inputs, tables, review)
    inputs = replace(inputs)
    vars(inputs)["digest"] = next(iter(digests_on(book, ABOUT)), "")  # the offers that it covers are left out
    return AuctionFigures(
        inputs=inputs,
        tables=tables,
        party=None,
        public=about.public,
        total_cost_cents=[to_cents(np.nan_to_num(math.fsum(c.final_prmr_mw * c.acp)), c.auction.days) for c in claims],
        cleared_by_kind=pd.concat([_cleared_by_kind(book, claim) for claim in claims], ignore_index=True),
        folds=folds_of(book, inputs),
        least_parties=math.ceil(float(inputs.settings.public_least_parties)) if about.public else 1,
        binding_limits={auction.season: _binding_limits(book, auction, tables, review) for auction in inputs.auctions},
        warnings=about.warnings,
    )


def _without_noise(cell: object) -> object:
    """As in pra's own tables. A page may show a column only if some figure in it is not zero."""
    return 0.0 if isinstance(cell, float) and abs(cell) < SAME else cell


def _list_what_needs_offers(inputs: Inputs, tables: Mapping[str, pd.DataFrame], review: Review) -> None:
    for name in tables.keys() - set(_FOLLOW):
        review.sheet(name, TABLES).needs_offers("Every figure")
    review.sheet("zones", TABLES).needs_offers("How a zone at a limit splits its price between the adders")
    review.sheet("zonal_results", TABLES).needs_offers("The kinds of MW", "They are held only to their sums.")
    review.sheet("summary", TABLES).needs_offers("What set each price", "It is held only against the zones sheet.")
    if len(inputs.auctions[0].zones.subregions) > 2:
        review.sheet("transfers", TABLES).needs_offers("The flows", "Several would fit the zones' MW.")


def with_unbought_load(inputs: Inputs, book: Workbook) -> Inputs:
    """A public report's inputs leave out deficiency load that would identify an LSE. Its results imply those MW."""
    if not inputs.settings.rule_set.omits_deficiency_load or len(inputs.tables["lses"]):
        return inputs
    own = {"zones": _typed(book, "zones", inputs)}
    auctions = []
    for auction in inputs.auctions:
        season = _Season(auction, own)
        loads = auction.loads
        gap_mw = auction.initial_prmr_mw - season.zones("cleared_mw") - season.zones("import_on_initial_mw")
        implied_mw = np.where(gap_mw > 10 * NOISE, gap_mw, 0.0)[loads.zone]
        part_mw = np.where(loads.part_deficiency_mw > 0, loads.part_deficiency_mw, implied_mw)
        auctions.append(replace(auction, loads=replace(loads, part_deficiency_mw=part_mw)))
    return replace(inputs, auctions=tuple(auctions))


def _typed(book: Workbook, name: str, inputs: Inputs) -> pd.DataFrame:
    """The columns that pra writes. Anything but a number in a column of numbers becomes NaN."""
    parts = own_rows(book.grid(name), _DECLARED[name].columns, inputs)
    columns: dict[str, object] = {}
    for column, at in parts.columns.items():
        cells = [row.get(at) for row in parts.rows.values()]
        if _DECLARED[name].columns[column][0] == TEXT:
            columns[column] = np.array([cell if isinstance(cell, str) else "" for cell in cells], dtype=object)
        else:
            columns[column] = np.array([cell if isinstance(cell, float) else np.nan for cell in cells])
    return pd.DataFrame(columns)


def _printed_kinds(book: Workbook, auction: Auction) -> list[list[Cell]]:
    """A season's rows of zonal results for the four kinds of MW, with a cell for each zone and then the System."""
    rows: dict[str, list[Cell]] = {}
    columns: list[int] = []
    for line in lines_of(book.grid("zonal_results")):
        if not line.has_numbers and line.texts[-1:] == ("System",) and len(line.cells) > 1:
            columns = list(line.cells)[1:] if line.label == auction.season else []
        elif len(columns) == len(auction.zones) + 1:
            rows.setdefault(line.label, [line.cells.get(at) for at in columns])
    return [rows.get(label, [None] * (len(auction.zones) + 1)) for label in _KIND_LABELS]


def folds_of(book: Workbook, inputs: Inputs) -> Folds:
    """A public report may fold any kinds of a zone's MW into their sum."""
    zones: dict[str, Fold] = {}
    system: Fold = ()
    for auction in inputs.auctions:
        by_place = zip(*_printed_kinds(book, auction), strict=True)
        *by_zone, in_system = (
            tuple(k for k, cell in zip(KINDS, cells, strict=True) if cell == _FOLDED) for cells in by_place
        )
        zones |= {zone: fold for zone, fold in zip(auction.zones.names, by_zone, strict=True) if fold}
        system = system or in_system
    return Folds(zones, system)


def _cleared_by_kind(book: Workbook, claim: Claim) -> pd.DataFrame:
    """The printed MW, with those that are folded, or else a zone's last kind, set so that all the sums come out."""
    cells = _printed_kinds(book, claim.auction)
    printed_mw = np.array([[cell if isinstance(cell, float) else np.nan for cell in row] for row in cells])
    system_mw = printed_mw[:, -1]
    zone_mw = printed_mw[:, :-1].copy()
    is_folded = np.isnan(zone_mw)
    zone_mw[-1, ~is_folded.any(axis=0)] = np.nan
    kind, zone = np.nonzero(np.isnan(zone_mw))
    shown = np.flatnonzero(~np.isnan(system_mw) & is_folded.any(axis=1))
    sums = np.vstack([zone == np.arange(zone_mw.shape[1])[:, None], kind == shown[:, None]]).astype(np.float64)
    left_mw = np.append(claim.cleared_mw - np.nansum(zone_mw, axis=0), (system_mw - np.nansum(zone_mw, axis=1))[shown])
    zone_mw[kind, zone] = np.linalg.lstsq(sums, np.nan_to_num(left_mw), rcond=None)[0]
    return pd.DataFrame(dict(zip(KINDS, zone_mw, strict=True)))


def _binding_limits(book: Workbook, auction: Auction, tables: Mapping[str, pd.DataFrame], review: Review) -> list[str]:
    """The summary's own lines on the limits. Each figure in them must be one that the tables give."""
    zones = tables["zones"][tables["zones"]["season"] == auction.season]
    flows = tables["transfers"][
        (tables["transfers"]["season"] == auction.season) & (tables["transfers"]["shadow_price"] > 0)
    ]
    texts = [*auction.zones.names, *auction.zones.subregions, *map(mw, flows["mw"]), *map(usd, flows["shadow_price"])]
    for limit in ("lcr", "cil", "cel"):
        adder = zones[f"{limit}_adder"].abs().to_numpy()
        texts += [*map(mw, getattr(auction.zones, f"{limit}_mw")[adder > 0]), *map(usd, adder[adder > 0])]
    allowed = set(figures_in(" ".join(texts)))
    lines: list[str] = []
    for sentence in lines_of(book.grid("summary")):
        if sentence.label.startswith(f"{auction.season}: ") and not lines:
            lines = _LIMIT_LINE.findall(sentence.label)
            if not set(figures_in(" ".join(lines))) <= allowed:
                sheet = review.sheet("summary", PAGES)
                why = "gives a figure for a limit that the tables do not"
                sheet.wrong(sheet.cell(sentence.number, min(sentence.cells)), why, auction.season)
    return lines


@dataclass(frozen=True)
class _Season:
    """The report's own figures for a season, in the order of the case."""

    auction: Auction
    own: Mapping[str, pd.DataFrame]

    def zones(self, column: str) -> Floats:
        return self._column("zones", column, {"zone": self.auction.zones.names})

    def subregions(self, column: str) -> Floats:
        return self._column("subregions", column, {"subregion": self.auction.zones.subregions})

    @property
    def paths(self) -> dict[str, Sequence[str]]:
        names = self.auction.zones.subregions
        return {
            "from_subregion": [names[i] for i in self.auction.transfers.source],
            "to_subregion": [names[i] for i in self.auction.transfers.sink],
        }

    def flows_mw(self) -> Floats:
        return self._column("transfers", "mw", self.paths)

    def _column(self, table: str, column: str, names: Mapping[str, Sequence[str]]) -> Floats:
        frame = self.own.get(table, pd.DataFrame()).reindex(columns=["season", *names, column])
        cells = {tuple(row[:-1]): row[-1] for row in frame.to_numpy().tolist()}
        return np.array([cells.get((self.auction.season, *key), np.nan) for key in zip(*names.values(), strict=True)])


def _zones(claim: Claim, own: _Season) -> dict[str, object]:
    auction = claim.auction
    zones = auction.zones
    cleared_mw = claim.cleared_mw
    price = own.subregions("price")
    system_price = price.max() if np.isfinite(price).all() else own.zones("system_price")
    step = zones.weighted(price) - system_price if np.isfinite(price).all() else own.zones("subregion_adder")
    adders = {
        "RDT": step,
        "LCR": own.zones("lcr_adder").clip(0) * (cleared_mw <= zones.lcr_mw + NOISE),
        "CIL": own.zones("cil_adder").clip(0) * (cleared_mw <= claim.sought_mw - zones.cil_mw + NOISE),
        "CEL": own.zones("cel_adder").clip(max=0) * (cleared_mw >= claim.ceiling_mw - NOISE),
    }
    return {
        "season": auction.season,
        "zone": zones.names,
        "acp": claim.acp,
        "system_price": system_price,
        "subregion_adder": step,
        **{f"{limit.lower()}_adder": adders[limit] for limit in ("LCR", "CIL", "CEL")},
        "administrative_adder": claim.acp - system_price - sum(adders.values()),
        "cleared_mw": cleared_mw,
        "initial_prmr_mw": auction.initial_prmr_mw,
        "final_prmr_mw": claim.final_prmr_mw,
        "net_import_mw": claim.final_prmr_mw - cleared_mw,
        "import_on_initial_mw": claim.sought_mw - cleared_mw,
        "shortfall_mw": (claim.floor_mw - cleared_mw).clip(0),
        "binding": [
            ", ".join(name for name, adder in adders.items() if abs(adder[i]) > NOISE) for i in range(len(zones))
        ],
    }


def _subregions(claim: Claim, own: _Season) -> dict[str, object]:
    auction = claim.auction
    final_mw = own.subregions("final_prmr_mw")
    sought_mw = claim.subregion_sought_mw
    return {
        "season": auction.season,
        "subregion": auction.zones.subregions,
        "price": own.subregions("price"),
        "initial_prmr_mw": auction.subregion_prmr_mw,
        "final_prmr_mw": final_mw,
        "margin_pct": ratio(100 * (final_mw - sought_mw), sought_mw, np.nan),
    }


def _transfers(claim: Claim, own: _Season) -> dict[str, object]:
    auction = claim.auction
    transfers = auction.transfers
    price = own.subregions("price")
    export_mw = auction.zones.to_subregions(claim.cleared_mw) - own.subregions("final_prmr_mw")
    return {
        "season": [auction.season] * len(transfers.source),
        **own.paths,
        "mw": export_mw[transfers.source].clip(0) if len(price) <= 2 else own.flows_mw(),
        "limit_mw": transfers.limit_mw,
        "shadow_price": (price[transfers.sink] - price[transfers.source]).clip(0),
    }
