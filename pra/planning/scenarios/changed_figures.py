"""Change the figures of a case that was checked and built once, for one scenario or a stack of them."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from pra.arrays import AnyArray, Floats, Ints, every, pick, some
from pra.auction.case.auction import Auction, Curve, load_figures
from pra.auction.case.frap_limits import breaks_frap_limits
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.case.topology import zone_lcr_mw
from pra.errors import InputError
from pra.planning.scenarios.changes import (
    Change,
    Matches,
    Tables,
    Value,
    apply_change,
    changed_column,
    filter_values,
    load_change,
    matching,
    with_rows,
    without_leavers,
)
from pra.planning.scenarios.following import curve_members, moved_curves, moved_lcr
from pra.planning.scenarios.scenarios import Row
from pra.tables.table import Notes, Table

_FIGURES = {
    "offers": ("mw", "price_usd_mw_day"),
    "lses": ("peak_mw", "loss_pct"),
    "seasons": ("prm_pct",),
    "zones": ("initial_prmr_mw", "lcr_mw", "cil_mw", "cel_mw"),
    "transfer_limits": ("limit_mw",),
    "demand_curves": ("mw", "price_usd_mw_day"),
}
"""Columns whose changes are copied straight into the auctions. Any other change rebuilds the case."""
_FOLLOWERS = ("lrr_mw",)
"""No quick change names these, but they can move with one."""

Step = tuple[Row, Value]
"""A row, and the value that it has in one scenario, or in each of a stack."""
Normals = Callable[[int], Floats]
"""The next so many standard normal draws of one scenario, or of each of a stack."""


def rebuilds(change: Change) -> bool:
    return change.operation == "new" or change.column not in _FIGURES.get(change.table, ())


class Start:
    """A valid case, with what it takes to change it quickly."""

    def __init__(self, base: Inputs) -> None:
        self.base = base
        self.matches = Matches(base.tables)
        self._parts: dict[tuple[Change, str], tuple[Ints, int]] = {}
        self._curve_loads = curve_members(base.tables, load_change(base.tables, "scale").table)
        self._priced = base.tables["offers"]["kind"] == "offer"

    def with_offers(self, added: Sequence[Mapping[str, Value]]) -> "Start":
        """With more rows of offers, which are checked, and which no change will match."""
        if not added:
            return self
        start = copy(self)
        start.base = rebuilt({**self.base.tables, "offers": with_rows(self.base.tables["offers"], added)})
        start._priced = start.base.tables["offers"]["kind"] == "offer"
        return start

    def with_own_offers(self, tables: Tables, owned: Sequence[range]) -> Tables:
        """Each scenario of a stack keeps the MW of some of those rows. The others get 0 MW."""
        offers, first = tables["offers"], len(self.matches.tables["offers"])
        if first == len(offers):
            return tables
        mw = np.zeros((len(owned), len(offers)))
        mw[:, :first] = offers["mw"][..., :first]
        for row, own in enumerate(owned):
            mw[row, own.start : own.stop] = self.base.tables["offers"]["mw"][own.start : own.stop]
        return tables | {"offers": offers.with_columns(mw=mw)}

    def stacked(self, runs: Sequence[tuple[int, Tables]]) -> Tables:
        """Join the tables of runs of so many scenarios. A column that any of them changes gets a row for each."""
        if len(runs) == 1 and runs[0][0] > 1:
            return runs[0][1]
        tables, ends = dict(self.base.tables), list(accumulate((count for count, _ in runs), initial=0))
        for name, columns in _FIGURES.items():
            base = tables[name]
            changed = [i for i, (_, own) in enumerate(runs) if own[name] is not base]
            for column in {*columns, *_FOLLOWERS} & base.columns.keys() if changed else ():
                if any(runs[i][1][name][column] is not base[column] for i in changed):
                    rows = np.empty((ends[-1], len(base)))
                    for i, (_, own) in enumerate(runs):
                        rows[ends[i] : ends[i + 1]] = own[name][column]
                    tables[name] = tables[name].with_columns(**{column: rows})
        return tables

    def changed(self, steps: Sequence[Step], normals: Normals | None) -> Inputs:
        tables = self.tables_after(steps, normals)
        rebuild = any(rebuilds(row.change) for row, _ in steps)
        return (None if rebuild else self.refreshed(tables, {row.change.table for row, _ in steps})) or rebuilt(tables)

    def tables_after(self, steps: Sequence[Step], normals: Normals | None) -> Tables:
        shock = normals(1) if normals else 0.0
        tables, rebuild = dict(self.base.tables), False
        for row, value in steps:
            change = row.change
            records = matching(tables, change) if rebuild else self.matches.of(change)
            if row.sd and normals and not isinstance(value, str):
                part, parts = self._drawn_apart(tables, row, records, cached=not rebuild)
                own = (1 - row.correlation**2) ** 0.5 * normals(parts)
                value = pick(value + row.sd * (row.correlation * shock + own), part)
            rebuild = rebuild or rebuilds(change)
            before = dict(tables) if change.moves_curves else None
            tables[change.table] = apply_change(tables, change, records, value)
            if row.sd:
                tables[change.table] = self._within_bounds(tables, change, records, rebuild)
            if before is not None:
                tables["demand_curves"] = moved_curves(before, tables, change, None if rebuild else self._curve_loads)
                if change.move_lcr != "no":
                    tables["zones"] = moved_lcr(before, tables, change)
        removes = rebuild and any(row.change.operation == "remove" for row, _ in steps)
        return without_leavers(self.base.tables, tables) if removes else tables

    def _drawn_apart(self, tables: Tables, row: Row, records: Ints, cached: bool) -> tuple[Ints, int]:
        """Which of the separate draws each record takes, and how many draws that makes."""
        found = self._parts.get((row.change, row.each)) if cached else None
        if found is None:
            apart = filter_values(tables, row.change.table, row.each)[records] if row.each else records * 0
            distinct, part = np.unique(apart, return_inverse=True)
            found = part, max(len(distinct), 1)
            if cached:
                self._parts[row.change, row.each] = found
        return found

    def _within_bounds(self, tables: Tables, change: Change, drawn: Ints, rebuild: bool) -> Table:
        """A draw stops at zero, and a drawn offer price at the offer cap. Other records stay, valid or not."""
        table = tables[change.table]
        values = np.maximum(table[change.column], table.spec.column(change.column).minimum)
        if (change.table, change.column) == ("offers", "price_usd_mw_day"):
            values = np.minimum(values, offer_caps(tables, None if rebuild else self.base))
        if len(drawn) < len(table):
            values = changed_column(table[change.column], drawn, "set", pick(values, drawn))
        return table.with_columns(**{change.column: values})

    def refreshed(self, tables: Tables, named: set[str]) -> Inputs | None:
        """The case with its new figures, or None if a figure may be invalid. `named` are the tables that rows name."""
        changed = {name for name, table in tables.items() if table is not self.base.tables[name]}
        for name in changed:
            for column in _FIGURES[name]:
                values, original = tables[name][column], self.base.tables[name][column]
                if values is not original and not _in_range(tables[name], column, original):
                    return None
        if "zones" in changed and len(tables["lses"]) and not np.isnan(tables["zones"]["initial_prmr_mw"]).all():
            return None
        auctions = tuple(
            self._market(auction, season, tables, changed) for season, auction in enumerate(self.base.auctions)
        )
        valid = all(_is_valid(auction, named) for auction in auctions)
        return replace(self.base, tables=tables, auctions=auctions) if valid else None

    def _market(self, auction: Auction, season: int, tables: Tables, changed: set[str]) -> Auction:
        offers, loads, zones, transfers, curves = (
            auction.offers,
            auction.loads,
            auction.zones,
            auction.transfers,
            auction.curves,
        )
        prms = tables["seasons"]["prm_pct"]
        prm_pct: Any = prms[:, [season]] if prms.ndim == 2 else float(prms[season])
        if "offers" in changed:
            table, records = tables["offers"], offers.record
            price, prices = offers.price, table["price_usd_mw_day"]
            if prices is not self.base.tables["offers"]["price_usd_mw_day"]:
                price = np.where(self._priced[records], pick(prices, records), 0.0)
            offers = replace(offers, mw=pick(table["mw"], records), price=price)
        load_table = "lses" if len(tables["lses"]) else "zones"
        if changed & {load_table, "seasons"}:
            peak_mw, prmr_mw = load_figures(tables[load_table], loads.record, prm_pct)
            loads = replace(loads, peak_mw=peak_mw, initial_prmr_mw=prmr_mw)
        if "zones" in changed:
            local, figures = (
                zones.record[zones.local],
                {**tables["zones"].columns, "lcr_mw": zone_lcr_mw(tables["zones"])},
            )
            limits = {
                c: changed_column(getattr(zones, c), np.arange(len(local)), "set", pick(figures[c], local))
                for c in _FIGURES["zones"][1:]
            }
            zones = replace(zones, **limits)  # type: ignore[arg-type]
        if "transfer_limits" in changed:
            transfers = replace(transfers, limit_mw=pick(tables["transfer_limits"]["limit_mw"], transfers.record))
        if "demand_curves" in changed:
            mw, price = (tables["demand_curves"][column] for column in _FIGURES["demand_curves"])
            curves = {name: _with_points(curve, mw, price) for name, curve in curves.items()}
        return replace(
            auction, prm_pct=prm_pct, zones=zones, transfers=transfers, curves=curves, loads=loads, offers=offers
        )


def offer_caps(tables: Tables, built: Inputs | None = None) -> Floats:
    """The cap on each row of the offers. `built` is a case with the same rows and caps, if there is one."""
    offers = tables["offers"]
    built = built or rebuilt(tables | {"offers": offers.with_columns(price_usd_mw_day=np.zeros(len(offers)))})
    cap = np.full(len(offers), np.inf)
    for auction in built.auctions:
        cap[auction.offers.record] = auction.offer_cap[auction.offers.zone]
    return cap


def _with_points(curve: Curve, mw: Floats, price: Floats) -> Curve:
    assert curve.record is not None
    return Curve(pick(mw, curve.record), pick(price, curve.record), curve.record)


def _in_range(table: Table, name: str, original: AnyArray) -> bool:
    column, values = table.spec.column(name), table[name]
    if column.minimum <= values.min(initial=np.inf) and values.max(initial=-np.inf) <= column.maximum:
        return True
    kept_blank = np.isnan(original) | (column.kind == "limit")
    return bool((((values >= column.minimum) & (values <= column.maximum)) | (kept_blank & np.isnan(values))).all())


def _is_valid(auction: Auction, named: set[str]) -> bool:
    zones, offers = auction.zones, auction.offers
    curves = auction.curves.values() if "demand_curves" in named else ()
    return (
        ("offers" not in named or every(offers.price <= (auction.offer_cap + 0.005)[offers.zone]))
        and not some(zones.lcr_mw > auction.initial_prmr_mw + zones.cel_mw)
        and every(auction.subregion_prmr_mw)
        and not breaks_frap_limits(auction)
        and all((np.diff(curve.mw) > 0).all() and (np.diff(curve.price) <= 0).all() for curve in curves)
    )


def rebuilt(tables: Mapping[str, Table]) -> Inputs:
    """Run every check of a case, with those that its reader would have made on each cell."""
    notes = Notes()
    for table in tables.values():
        for column in table.spec.columns:
            values: Floats = table[column.name]
            if column.numeric:
                outside = (values < column.minimum) | (values > column.maximum)
                bounds = f"{column.minimum:g} to {column.maximum:,.0f}"
                notes.refuse(table, outside, column.name, f"the scenario takes this outside its range, {bounds}.")
            if column.needs_value:
                blank = np.isnan(values) if column.numeric else table[column.name] == ""
                notes.refuse(table, blank, column.name, "the scenario leaves this empty. Set it in a later row.")
    if notes.problems:
        raise InputError(notes.problems)
    return check_tables(dict(tables), notes, None)
