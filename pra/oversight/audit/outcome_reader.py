"""Read a claimed outcome, and lay it beside the case, season by season."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pra.arrays import Floats, names, positions
from pra.auction.case import schema
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.settlement.items import ITEMS
from pra.oversight.audit.arithmetic.amounts import Line
from pra.oversight.audit.arithmetic.claim import Awards, Claim, Tolerances, half_digit
from pra.oversight.audit.report.additions import own_rows, sums_and_signatures
from pra.posting.zone_names import ZoneNames
from pra.posting.zones_across import zones_down
from pra.tables.checks import refuse_empty, refuse_unknown
from pra.tables.columns import MW, PRICE
from pra.tables.read.grid import Grid
from pra.tables.read.headings import Headings
from pra.tables.read.reader import Options, read_frames, read_tables
from pra.tables.schema import Column, TableSpec, Unit
from pra.tables.seasons import refuse_repeats, respell_seasons, rows_in
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table

_HALF_A_CENT = 0.005
_SEASON = Column("season", "name", "The season. Not needed if the case has only one.", required=False)
_ZONE = schema.ZONES.column("zone")
_CLEARED = Column(
    "cleared_mw",
    "number",
    "The MW cleared.",
    unit=MW,
    synonyms=("committed", "total committed", "committed offer cleared frap", "total cleared", "award", "awarded"),
    minimum=-1e7,
)
_FINAL = Column("final_prmr_mw", "number", "Final PRMR.", unit=MW, synonyms=("prmr", "obligation"), minimum=-1e7)
TABLES = (
    TableSpec(
        "zones",
        "Each zone's claimed price and MW, with zones down or across. One CSV file or sheet may hold it alone.",
        (
            _SEASON,
            _ZONE,
            Column(
                "acp",
                "number",
                "The Auction Clearing Price.",
                unit=PRICE,
                synonyms=("price", "auction clearing price", "clearing price"),
                minimum=-1e7,
            ),
            _CLEARED,
            replace(_FINAL, description="Final PRMR. It may be blank for an external zone.", may_be_blank=True),
        ),
        synonyms=("zonal results", "results", "posted"),
        has_extras=True,
    ),
    TableSpec(
        "subregions",
        "What each sub-region cleared. Without it, that is the sum of its zones' Final PRMR.",
        (_SEASON, schema.ZONES.column("subregion"), _FINAL),
        required=False,
        has_extras=True,
    ),
    TableSpec(
        "awards",
        "The MW cleared by each resource, in one row or several. A resource that is left out cleared nothing.",
        (
            _SEASON,
            schema.OFFERS.column("resource"),
            _CLEARED,
            replace(_ZONE, required=False, description="Needed only if the resource offers in two zones."),
            Column(
                "price_usd_mw_day",
                "number",
                "The segment's offer price, to check segments apart.",
                required=False,
                unit=PRICE,
            ),
        ),
        required=False,
        has_extras=True,
    ),
    TableSpec(
        "obligations",
        "Each LSE's claimed obligation.",
        (_SEASON, schema.LSES.column("lse"), _ZONE, _FINAL),
        required=False,
        has_extras=True,
    ),
    TableSpec(
        "settlement",
        "The claimed ledger. Rows of one party and item are added up.",
        (
            _SEASON,
            Column("party", "name", "An LSE or a participant."),
            Column("item", "keyword", "The kind of amount.", choices=dict.fromkeys(ITEMS, ())),
            Column(
                "amount_usd",
                "number",
                "Positive when the party pays.",
                unit=Unit("$", {"usd": 1}),
                minimum=-1e13,
                maximum=1e13,
            ),
        ),
        required=False,
        synonyms=("ledger",),
        has_extras=True,
    ),
)


def read_claims(
    inputs: Inputs,
    outcome: Path | Mapping[str, pd.DataFrame],
    tolerances: Tolerances,
    is_pras: bool = False,
    added_rows: dict[str, list[int]] | None = None,
) -> tuple[list[Claim], list[str]]:
    """A claim for each season of the case, and any warnings.

    What a reader added to a table is left out. Unless the tables are pra's own, whose other checks list such rows,
    they go into `added_rows`.
    """
    notes = Notes()
    own_cells = (
        partial(_own_rows, inputs) if is_pras else partial(_as_typed, inputs, {} if added_rows is None else added_rows)
    )
    if isinstance(outcome, Path):
        tables = read_tables(outcome, TABLES, notes, Options(lone_table=True, results=True, rearrange=own_cells))
    else:
        others = (RESULT_TABLES | RANGE_TABLES).keys() - {spec.name for spec in TABLES}
        frames = {name: outcome[name] for name in outcome if name not in others}
        tables = read_frames(frames, TABLES, notes, Options(rearrange=own_cells))
    tables = _checked(tables, inputs, notes)
    notes.raise_problems()
    return [_claim(inputs, auction, tables, tolerances) for auction in inputs.auctions], notes.warnings


def _own_rows(inputs: Inputs, grid: Grid, headings: Headings) -> Grid:
    """A table that has been given other headings is no longer in pra's own form, and is read as it stands."""
    parts = own_rows(grid, RESULT_TABLES[headings.spec.name].columns, inputs)
    needed = {column.name for column in headings.spec.columns if column.required}
    return parts.as_grid(grid) if needed <= parts.columns.keys() else grid


def _as_typed(inputs: Inputs, added_rows: dict[str, list[int]], grid: Grid, headings: Headings) -> Grid:
    if headings.spec.name == "zones":
        figures = {"acp": "ACP", "cleared_mw": "Committed", "final_prmr_mw": "Final PRMR"}
        seasons = [auction.season for auction in inputs.auctions]
        grid = zones_down(grid, headings, ZoneNames.of(inputs), seasons, figures)
    if added := sums_and_signatures(grid, inputs):
        added_rows[headings.spec.name] = added
        grid = replace(grid, rows={number: row for number, row in grid.rows.items() if number not in added})
    return grid


def _checked(tables: dict[str, Table], inputs: Inputs, notes: Notes) -> dict[str, Table]:
    tables["seasons"] = inputs.tables["seasons"]
    zone_names = ZoneNames.of(inputs)
    respell_seasons(tables, notes)
    seasons = list(tables.pop("seasons")["season"])
    for name, table in tables.items():
        if len(seasons) > 1:
            notes.refuse(table, table.blank("season"), "season", "the case has several seasons. Name this row's.")
        if "zone" in table.columns:
            found = {typed: zone_names.find(typed) or typed for typed in set(table["zone"])}
            tables[name] = table.with_columns(zone=names([found[typed] for typed in table["zone"]]))
            refuse_unknown(tables[name], "zone", zone_names.names, "a zone of the case", notes)
    zones = tables["zones"]
    subregions = inputs.auctions[0].zones.subregions
    refuse_unknown(tables["subregions"], "subregion", subregions, "a sub-region of the case", notes)
    refuse_repeats(tables["subregions"], ["subregion"], seasons, notes)
    refuse_empty(zones, notes)
    refuse_repeats(zones, ["zone"], seasons, notes)
    refuse_repeats(tables["obligations"], ["lse", "zone"], seasons, notes)
    local = np.isin(zones["zone"], inputs.tables["zones"]["zone"])
    blank = local & zones.blank("final_prmr_mw")
    notes.refuse(zones, blank, "final_prmr_mw", lambda i: f"{quoted(zones['zone'][i])} has load. Enter its Final PRMR.")
    return tables


def _claim(inputs: Inputs, auction: Auction, tables: Mapping[str, Table], tolerances: Tolerances) -> Claim:
    zones = tables["zones"]
    rows = rows_in(zones, auction.season)
    found = positions(auction.zones.names, zones["zone"][rows].tolist())

    def by_zone(column: str) -> Floats:
        return np.append(np.nan_to_num(zones[column][rows]), np.nan)[found]

    has_offers = len(inputs.tables["offers"]) > 0
    obligations = tables["obligations"]
    amounts_usd, rounding_usd = _ledger(auction, tables["settlement"])
    return Claim(
        auction=auction,
        settings=inputs.settings,
        tolerances=tolerances,
        acp=by_zone("acp"),
        cleared_mw=by_zone("cleared_mw"),
        final_prmr_mw=by_zone("final_prmr_mw"),
        has_offers=has_offers,
        has_lses=len(inputs.tables["lses"]) > 0,
        awards=_awards(auction, tables["awards"], tolerances) if has_offers else None,
        stated_subregion_mw=_subregion_mw(auction, tables["subregions"]),
        obligations={
            (obligations["lse"][i], obligations["zone"][i]): obligations["final_prmr_mw"][i]
            for i in rows_in(obligations, auction.season).tolist()
            if obligations["zone"][i] in auction.zones.names
        },
        ledger=amounts_usd,
        ledger_rounding_usd=rounding_usd,
    )


def _subregion_mw(auction: Auction, table: Table) -> Floats | None:
    rows = rows_in(table, auction.season)
    found = positions(auction.zones.subregions, table["subregion"][rows].tolist())
    return table["final_prmr_mw"][rows][found] if (found >= 0).all() else None


def _ledger(auction: Auction, table: Table) -> tuple[dict[Line, float], dict[Line, float]]:
    """Each party's amount for each item, and how far its rows may have been rounded if they give no cents."""
    amounts_usd: dict[Line, float] = defaultdict(float)
    rounding_usd: dict[Line, float] = defaultdict(float)
    half_usd = half_digit(table["amount_usd"])
    for i in rows_in(table, auction.season).tolist():
        line = (table["party"][i], table["item"][i])
        amounts_usd[line] += table["amount_usd"][i]
        rounding_usd[line] += half_usd if half_usd > _HALF_A_CENT else 0.0
    return dict(amounts_usd), dict(rounding_usd)


def _awards(auction: Auction, table: Table, tolerances: Tolerances) -> Awards | None:
    """Group segments as finely as every row of the table allows."""
    rows = rows_in(table, auction.season)
    offers = auction.offers
    if not len(rows):
        return None
    offered = [offers.resource.tolist()]
    claimed = [table["resource"][rows].tolist()]
    if all(table["zone"][rows]):
        offered.append([f" in {auction.zones.names[zone]}" for zone in offers.zone])
        claimed.append([f" in {zone}" for zone in table["zone"][rows]])
    if not np.isnan(prices := table["price_usd_mw_day"][rows]).any():
        offered.append([f", offered at ${price:,.2f}," for price in offers.price.tolist()])
        claimed.append([f", offered at ${price:,.2f}," for price in prices.tolist()])
    index: dict[tuple[str, ...], int] = {}
    segments = [index.setdefault(key, len(index)) for key in zip(*offered, strict=True)]
    given = [index.setdefault(key, len(index)) for key in zip(*claimed, strict=True)]
    mw = np.asarray(np.bincount(given, table["cleared_mw"][rows], len(index)), dtype=np.float64)
    rounding_mw = np.bincount(given, minlength=len(index)).clip(1) * tolerances.rounding(table["cleared_mw"][rows])
    return Awards(["".join(parts) for parts in index], mw, np.array(segments, dtype=np.intp), rounding_mw)
