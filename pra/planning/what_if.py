"""Make each scenario's markets from a case that was checked and built once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pra.arrays import AnyArray, Floats, Ints
from pra.case.inputs import Inputs, check_tables
from pra.case.market import Curve, Market, load_figures
from pra.case.schema import SYSTEM
from pra.errors import InputError
from pra.planning.changes import (
    Change,
    Tables,
    Value,
    apply_change,
    changed_column,
    filter_values,
    load_change,
    matching,
    tables_by_season,
)
from pra.planning.scenarios import Row, Scenarios
from pra.tables.table import Notes, Table

_FIGURES = {
    "offers": ("mw", "price_usd_mw_day"),
    "lses": ("peak_mw", "loss_pct"),
    "seasons": ("prm_pct",),
    "zones": ("initial_prmr_mw", "lcr_mw", "cil_mw", "cel_mw"),
    "transfer_limits": ("limit_mw",),
    "demand_curves": ("mw", "price_usd_mw_day"),
}
"""Columns whose changes are copied straight into the markets. Any other change rebuilds the case."""


Step = tuple[Row, str | float]
"""A row, and the value that it has in one scenario."""


class WhatIf:
    def __init__(self, inputs: Inputs, scenarios: Scenarios) -> None:
        self.scenarios = scenarios
        self.base = check_tables(tables_by_season(inputs), Notes(), None)
        self._root = _Start(self.base)
        self._latest: tuple[Sequence[Step], _Start | None] = (), None

    def inputs(self, number: int, extra: Iterable[Row] = ()) -> Inputs:
        """The case of one scenario. If it is not valid, this raises the error that the case itself would."""
        family, member = self.scenarios.locate(number)
        random = family.generator(member, self.scenarios.seed) if family.draws else None
        steps = [*zip(family.rows, family.grid_point(member), strict=True), *((row, row.values[0]) for row in extra)]
        shared = steps[: family.shared_rows]
        if any(_rebuilds(row.change) for row, _ in shared) and (start := self._after(shared)):
            return start.changed(steps[len(shared) :], random)
        return self._root.changed(steps, random)

    def _after(self, steps: Sequence[Step]) -> "_Start | None":
        """Rebuild once for a run of scenarios that start alike. None if only later rows make the case valid."""
        if steps != self._latest[0]:
            try:
                self._latest = steps, _Start(self._root.changed(steps, None))
            except InputError:
                self._latest = steps, None
        return self._latest[1]


def _rebuilds(change: Change) -> bool:
    return change.operation == "new" or change.column not in _FIGURES.get(change.table, ())


class _Start:
    """A valid case, with what it takes to change it quickly."""

    def __init__(self, base: Inputs) -> None:
        self.base = base
        self._matches: dict[tuple[str, tuple[tuple[str, str], ...], str], tuple[Ints, Ints]] = {}
        self._curve_loads = _members(base.tables, load_change(base.tables, "scale"))
        self._priced = base.tables["offers"]["kind"] == "offer"

    def changed(self, steps: Sequence[Step], random: np.random.Generator | None) -> Inputs:
        shock = random.standard_normal() if random else 0.0
        tables, rebuild, scaled = dict(self.base.tables), False, False
        for row, mean in steps:
            change = row.change
            records, part = self._matching(tables, change, row.each, cached=not rebuild)
            drawn: Value = mean
            if row.sd and random and isinstance(mean, float):
                own = random.standard_normal(part.max(initial=0) + 1)[part]
                drawn = mean + row.sd * (row.correlation * shock + (1 - row.correlation**2) ** 0.5 * own)
            rebuild = rebuild or _rebuilds(change)
            before = dict(tables) if change.moves_curves else None
            tables[change.table] = apply_change(tables, change, records, drawn)
            if row.sd:
                tables[change.table] = self._within_bounds(tables, change, records, rebuild)
            if before is not None:
                tables["demand_curves"] = self._moved_curves(before, tables, change, rebuild)
            scaled = scaled or change.table == "demand_curves"
        markets = None if rebuild else self._refreshed(tables, check_curves=scaled)
        return replace(self.base, tables=tables, markets=markets) if markets else _rebuilt(tables)

    def _matching(self, tables: Tables, change: Change, each: str, cached: bool) -> tuple[Ints, Ints]:
        """The records that match, and which of the separate draws each one takes."""
        found = self._matches.get((change.table, change.filters, each)) if cached else None
        if found is None:
            records = matching(tables, change)
            apart = filter_values(tables, change.table, each)[records] if each else records * 0
            found = records, np.unique(apart, return_inverse=True)[1]
            if cached:
                self._matches[change.table, change.filters, each] = found
        return found

    def _within_bounds(self, tables: Tables, change: Change, drawn: Ints, rebuild: bool) -> Table:
        """A draw stops at zero, and a drawn offer price at the offer cap. Other records stay, valid or not."""
        table = tables[change.table]
        values = np.maximum(table[change.column], table.spec.column(change.column).minimum)
        if (change.table, change.column) == ("offers", "price_usd_mw_day"):
            capless = tables | {"offers": table.with_columns(price_usd_mw_day=np.zeros(len(table)))}
            for market in _rebuilt(capless).markets if rebuild else self.base.markets:
                records = market.offers.record
                values[records] = np.minimum(values[records], market.offer_cap[market.offers.zone])
        if len(drawn) < len(table):
            values = changed_column(table[change.column], drawn, "set", values[drawn])
        return table.with_columns(**{change.column: values})

    def _moved_curves(self, before: Tables, after: Tables, change: Change, rebuild: bool) -> Table:
        """Stretch each curve's MW in proportion to its load. One PRM holds for a season, so peaks will do."""
        (loads, curve), points = _members(after, change) if rebuild else self._curve_loads, after["demand_curves"]
        losses = 1 + after["lses"]["loss_pct"] / 100 if change.table == "lses" else 1.0
        old, new = (loads @ (tables[change.table][change.column] * losses) for tables in (before, after))
        return points.with_columns(mw=points["mw"] * np.divide(new, old, out=np.ones(len(old)), where=old > 0)[curve])

    def _refreshed(self, tables: Tables, check_curves: bool) -> tuple[Market, ...] | None:
        """The markets with their new figures, or None if a figure may be invalid."""
        changed = {name for name, table in tables.items() if table is not self.base.tables[name]}
        for name in changed:
            for column in _FIGURES[name]:
                values, original = tables[name][column], self.base.tables[name][column]
                if values is not original and not _in_range(tables[name], column, original):
                    return None
        if "zones" in changed and len(tables["lses"]) and not np.isnan(tables["zones"]["initial_prmr_mw"]).all():
            return None
        markets = tuple(
            self._market(market, season, tables, changed) for season, market in enumerate(self.base.markets)
        )
        return markets if all(_is_valid(market, check_curves) for market in markets) else None

    def _market(self, market: Market, season: int, tables: Tables, changed: set[str]) -> Market:
        offers, loads, zones, transfers, curves = (
            market.offers,
            market.loads,
            market.zones,
            market.transfers,
            market.curves,
        )
        prm_pct = float(tables["seasons"]["prm_pct"][season])
        if "offers" in changed:
            table, records = tables["offers"], offers.record
            price, prices = offers.price, table["price_usd_mw_day"]
            if prices is not self.base.tables["offers"]["price_usd_mw_day"]:
                price = np.where(self._priced[records], prices[records], 0.0)
            offers = replace(offers, mw=table["mw"][records], price=price)
        load_table = "lses" if len(tables["lses"]) else "zones"
        if changed & {load_table, "seasons"}:
            peak_mw, prmr_mw = load_figures(tables[load_table], loads.record, prm_pct)
            loads = replace(loads, peak_mw=peak_mw, initial_prmr_mw=prmr_mw)
        if "zones" in changed:
            local = zones.record[zones.local]
            limits = {
                c: np.concatenate([tables["zones"][c][local], getattr(zones, c)[len(local) :]])
                for c in _FIGURES["zones"][1:]
            }
            zones = replace(zones, **limits)  # type: ignore[arg-type]
        if "transfer_limits" in changed:
            transfers = replace(transfers, limit_mw=tables["transfer_limits"]["limit_mw"][transfers.record])
        if "demand_curves" in changed:
            mw, price = (tables["demand_curves"][column] for column in _FIGURES["demand_curves"])
            curves = {name: Curve(mw[c.record], price[c.record], c.record) for name, c in curves.items()}
        return Market(market.season, market.days, prm_pct, zones, transfers, curves, loads, offers)


def _members(tables: Mapping[str, Table], change: Change) -> tuple[Floats, Ints]:
    """Which rows of load stand behind each curve of each season, and which of those curves each point is on."""
    loads, points = tables[change.table], tables["demand_curves"]
    subregion = filter_values(tables, change.table, "subregion")
    curves: dict[tuple[str, str], int] = {}
    curve = [curves.setdefault(pair, len(curves)) for pair in zip(points["season"], points["curve"], strict=True)]
    behind = [(loads["season"] == season) & ((subregion == name) | (name == SYSTEM)) for season, name in curves]
    return np.array(behind, dtype=np.float64).reshape(len(curves), len(loads)), np.array(curve, dtype=np.intp)


def _in_range(table: Table, name: str, original: AnyArray) -> bool:
    column, values = table.spec.column(name), table[name]
    if column.minimum <= values.min(initial=np.inf) and values.max(initial=-np.inf) <= column.maximum:
        return True
    kept_blank = np.isnan(original) | (column.kind == "limit")
    return bool((((values >= column.minimum) & (values <= column.maximum)) | (kept_blank & np.isnan(values))).all())


def _is_valid(market: Market, check_curves: bool) -> bool:
    zones, offers = market.zones, market.offers
    curves = market.curves.values() if check_curves else ()
    return bool(
        (offers.price <= market.offer_cap[offers.zone] + 0.005).all()
        and not (zones.lcr_mw > market.initial_prmr_mw + zones.cel_mw).any()
        and market.subregion_prmr_mw.all()
        and all((np.diff(curve.mw) > 0).all() and (np.diff(curve.price) <= 0).all() for curve in curves)
    )


def _rebuilt(tables: Mapping[str, Table]) -> Inputs:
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
