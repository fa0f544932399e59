"""Read a claimed outcome, and lay it beside the case, season by season."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pra.arrays import names, positions
from pra.auction.case import schema
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.outcome.columns import RESULT_TABLES
from pra.auction.outcome.ranges import RANGE_TABLES
from pra.auction.settlement.items import ITEMS
from pra.oversight.audit.arithmetic.claim import Awards, Claim, Tolerances, half_digit
from pra.oversight.audit.report.additions import own_rows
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
    inputs: Inputs, outcome: Path | Mapping[str, pd.DataFrame], tolerances: Tolerances, is_pras: bool = False
) -> tuple[list[Claim], list[str]]:
    """A claim for each season of the case, and any warnings. In pra's own tables, what a reader added is left out."""
    notes = Notes()
    if isinstance(outcome, Path):
        options = Options(
            lone_table=True, results=True, rearrange=partial(_own_rows if is_pras else _zones_down, inputs)
        )
        tables = read_tables(outcome, TABLES, notes, options)
    else:
        others = (RESULT_TABLES | RANGE_TABLES).keys() - {spec.name for spec in TABLES}
        tables = read_frames({name: outcome[name] for name in outcome if name not in others}, TABLES, notes)
    tables = _checked(tables, inputs, notes)
    notes.raise_problems()
    return [_claim(inputs, auction, tables, tolerances) for auction in inputs.auctions], notes.warnings


def _own_rows(inputs: Inputs, grid: Grid, headings: Headings) -> Grid:
    return own_rows(grid, RESULT_TABLES[headings.spec.name].columns, inputs).as_grid(grid)


def _zones_down(inputs: Inputs, grid: Grid, headings: Headings) -> Grid:
    if headings.spec.name != "zones":
        return grid
    figures = {"acp": "ACP", "cleared_mw": "Committed", "final_prmr_mw": "Final PRMR"}
    return zones_down(grid, headings, ZoneNames.of(inputs), [auction.season for auction in inputs.auctions], figures)


def _checked(tables: dict[str, Table], inputs: Inputs, notes: Notes) -> dict[str, Table]:
    tables["seasons"], zone_names = inputs.tables["seasons"], ZoneNames.of(inputs)
    respell_seasons(tables, notes)
    seasons = list(tables.pop("seasons")["season"])
    for name, table in tables.items():
        if len(seasons) > 1:
            notes.refuse(table, table.blank("season"), "season", "the case has several seasons. Name this row's.")
        if "zone" in table.columns:
            found = {typed: zone_names.find(typed) or typed for typed in set(table["zone"])}
            tables[name] = table.with_columns(zone=names([found[typed] for typed in table["zone"]]))
            refuse_unknown(tables[name], "zone", zone_names.names, "a zone of the case", notes)
    zones, subregions = tables["zones"], inputs.auctions[0].zones.subregions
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
    zones, obligations, ledger = tables["zones"], tables["obligations"], tables["settlement"]
    rows = rows_in(zones, auction.season)
    found = positions(auction.zones.names, zones["zone"][rows].tolist())
    acp, cleared_mw, final_mw = (
        np.append(np.nan_to_num(zones[c][rows]), np.nan)[found] for c in ("acp", "cleared_mw", "final_prmr_mw")
    )
    amounts: dict[tuple[str, str], float] = defaultdict(float)
    rounding: dict[tuple[str, str], float] = defaultdict(float)
    half_usd = half_digit(ledger["amount_usd"])
    for i in rows_in(ledger, auction.season).tolist():
        amounts[line := (ledger["party"][i], ledger["item"][i])] += ledger["amount_usd"][i]
        rounding[line] += half_usd if half_usd > 0.005 else 0.0
    rows = rows_in(stated := tables["subregions"], auction.season)
    found = positions(auction.zones.subregions, stated["subregion"][rows].tolist())
    has_offers = len(inputs.tables["offers"]) > 0
    return Claim(
        auction,
        inputs.settings,
        tolerances,
        acp,
        cleared_mw,
        final_mw,
        has_offers,
        has_lses=len(inputs.tables["lses"]) > 0,
        awards=_awards(auction, tables["awards"], tolerances) if has_offers else None,
        stated_subregion_mw=stated["final_prmr_mw"][rows][found] if (found >= 0).all() else None,
        obligations={
            (obligations["lse"][i], obligations["zone"][i]): obligations["final_prmr_mw"][i]
            for i in rows_in(obligations, auction.season).tolist()
            if obligations["zone"][i] in auction.zones.names
        },
        ledger=dict(amounts),
        ledger_rounding_usd=dict(rounding),
    )


def _awards(auction: Auction, table: Table, tolerances: Tolerances) -> Awards | None:
    """Group segments as finely as every row of the table allows."""
    rows, offers = rows_in(table, auction.season), auction.offers
    if not len(rows):
        return None
    offered, claimed = [offers.resource.tolist()], [table["resource"][rows].tolist()]
    if all(table["zone"][rows]):
        offered.append([f" in {auction.zones.names[zone]}" for zone in offers.zone])
        claimed.append([f" in {zone}" for zone in table["zone"][rows]])
    if not np.isnan(prices := table["price_usd_mw_day"][rows]).any():
        offered.append([f", offered at ${price:,.2f}," for price in offers.price.tolist()])
        claimed.append([f", offered at ${price:,.2f}," for price in prices.tolist()])
    index: dict[tuple[str, ...], int] = {}
    segments, given = (
        [index.setdefault(k, len(index)) for k in zip(*side, strict=True)] for side in (offered, claimed)
    )
    mw = np.asarray(np.bincount(given, table["cleared_mw"][rows], len(index)), dtype=np.float64)
    rounding_mw = np.bincount(given, minlength=len(index)).clip(1) * tolerances.rounding(table["cleared_mw"][rows])
    return Awards(["".join(parts) for parts in index], mw, np.array(segments, dtype=np.intp), rounding_mw)
