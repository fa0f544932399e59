"""What a report's tables should hold: the second solver's outcome, or with no offers, what its own figures imply."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pra.arrays import Floats, ratio
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.disclosure import Disclosure
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.report.cells import TABLES, Review
from pra.oversight.audit.report.sheets import Written
from pra.oversight.audit.report.tables import frame_of
from pra.tables.results import TEXT

_NOISE = 1e-6
_RANGE = ("acp_low", "acp_high")
_NEED_OFFERS = {
    "zones": (*_RANGE, "offered_mw", "price_set_by"),
    "subregions": ("capped_price", "incremental_margin_points", "incremental_margin_pct"),
}


@dataclass(frozen=True)
class Truth:
    inputs: Inputs
    tables: Mapping[str, pd.DataFrame]
    view: Disclosure | None
    """The second solver's outcome, as this kind of report discloses it. None if the case has no offers."""

    @property
    def seasons(self) -> list[str]:
        return [auction.season for auction in self.inputs.auctions]

    def rows(self, table: str, **filters: str) -> pd.DataFrame:
        rows = self.tables[table]
        for column, value in filters.items():
            rows = rows[rows[column] == value]
        return rows

    def total(self, table: str, column: str, **filters: str) -> float:
        return math.fsum(self.rows(table, **filters)[column])


def implied_truth(inputs: Inputs, claims: Sequence[Claim], written: Written, review: Review) -> Truth:
    """Take the report's prices and MW as given, and work out every column that follows from them and the case."""
    own = {name: _typed(written, name) for name in RESULT_TABLES if name in written.grids}
    tables = dict(own)
    for name, build in (("zones", _zones), ("subregions", _subregions), ("transfers", _transfers)):
        parts = [pd.DataFrame(build(claim, _Season(claim.auction, own))) for claim in claims]
        kept = [column for column in RESULT_TABLES[name].columns if not (written.public and column in _RANGE)]
        tables[name] = pd.concat(parts, ignore_index=True).reindex(columns=kept)
    for name, table in tables.items():
        sheet = review.sheet(name, TABLES)
        if name not in ("zones", "subregions", "transfers"):
            sheet.needs_offers("Every figure")
        elif columns := [column for column in _NEED_OFFERS.get(name, ()) if column in table]:
            sheet.needs_offers(", ".join(columns), "These are held only against the pages that repeat them.")
    review.sheet("zones", TABLES).needs_offers(
        "How a zone at a limit splits its price between that limit's adder and administrative_adder"
    )
    if len(inputs.auctions[0].zones.subregions) > 2:
        review.sheet("transfers", TABLES).needs_offers("mw", "Several flows would fit the zones' MW.")
    return Truth(inputs, tables, None)


def with_unbought_load(inputs: Inputs, written: Written) -> Inputs:
    """A public report's inputs leave out deficiency load that would identify an LSE. Its results imply those MW."""
    if not inputs.settings.rule_set.omits_deficiency_load or len(inputs.tables["lses"]):
        return inputs
    own, auctions = {"zones": _typed(written, "zones")}, []
    for auction in inputs.auctions:
        season, loads = _Season(auction, own), auction.loads
        gap_mw = auction.initial_prmr_mw - season.zones("cleared_mw") - season.zones("import_on_initial_mw")
        implied_mw = np.where(gap_mw > 10 * _NOISE, gap_mw, 0.0)[loads.zone]
        part_mw = np.where(loads.part_deficiency_mw > 0, loads.part_deficiency_mw, implied_mw)
        auctions.append(replace(auction, loads=replace(loads, part_deficiency_mw=part_mw)))
    return replace(inputs, auctions=tuple(auctions))


def _typed(written: Written, name: str) -> pd.DataFrame:
    """The columns that pra writes. Anything but a number in a column of numbers becomes NaN."""
    frame = frame_of(written.grids[name])
    columns = {
        column: [
            str(cell or "") if unit == TEXT else cell if isinstance(cell, float) else np.nan for cell in frame[column]
        ]
        for column, (unit, _) in RESULT_TABLES[name].columns.items()
        if column in frame
    }
    return pd.DataFrame(columns)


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
        names, transfers = self.auction.zones.subregions, self.auction.transfers
        return {
            "from_subregion": [names[i] for i in transfers.source],
            "to_subregion": [names[i] for i in transfers.sink],
        }

    def flows_mw(self) -> Floats:
        return self._column("transfers", "mw", self.paths)

    def _column(self, table: str, column: str, names: Mapping[str, Sequence[str]]) -> Floats:
        frame = self.own.get(table, pd.DataFrame()).reindex(columns=["season", *names, column])
        cells = {tuple(row[:-1]): row[-1] for row in frame.to_numpy().tolist()}
        return np.array([cells.get((self.auction.season, *key), np.nan) for key in zip(*names.values(), strict=True)])


def _zones(claim: Claim, own: _Season) -> dict[str, object]:
    auction, zones, cleared_mw = claim.auction, claim.auction.zones, claim.cleared_mw
    price = own.subregions("price")
    system_price = price.max() if np.isfinite(price).all() else own.zones("system_price")
    step = zones.weighted(price) - system_price if np.isfinite(price).all() else own.zones("subregion_adder")
    adders = {
        "RDT": step,
        "LCR": own.zones("lcr_adder").clip(0) * (cleared_mw <= zones.lcr_mw + _NOISE),
        "CIL": own.zones("cil_adder").clip(0) * (cleared_mw <= claim.sought_mw - zones.cil_mw + _NOISE),
        "CEL": own.zones("cel_adder").clip(max=0) * (cleared_mw >= claim.ceiling_mw - _NOISE),
    }
    return {
        "season": auction.season,
        "zone": zones.names,
        **{column: own.zones(column) for column in (*_RANGE, "offered_mw")},
        "price_set_by": own.zones("price_set_by").astype(str).tolist(),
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
            ", ".join(name for name, adder in adders.items() if abs(adder[i]) > _NOISE) for i in range(len(zones))
        ],
    }


def _subregions(claim: Claim, own: _Season) -> dict[str, object]:
    auction, final_mw, sought_mw = claim.auction, own.subregions("final_prmr_mw"), claim.subregion_sought_mw
    return {
        "season": auction.season,
        "subregion": auction.zones.subregions,
        **{column: own.subregions(column) for column in ("price", *_NEED_OFFERS["subregions"])},
        "initial_prmr_mw": auction.subregion_prmr_mw,
        "final_prmr_mw": final_mw,
        "margin_pct": ratio(100 * (final_mw - sought_mw), sought_mw, np.nan),
    }


def _transfers(claim: Claim, own: _Season) -> dict[str, object]:
    auction, transfers, price = claim.auction, claim.auction.transfers, own.subregions("price")
    export_mw = auction.zones.to_subregions(claim.cleared_mw) - own.subregions("final_prmr_mw")
    return {
        "season": [auction.season] * len(transfers.source),
        **own.paths,
        "mw": export_mw[transfers.source].clip(0) if len(price) <= 2 else own.flows_mw(),
        "limit_mw": transfers.limit_mw,
        "shadow_price": (price[transfers.sink] - price[transfers.source]).clip(0),
    }
