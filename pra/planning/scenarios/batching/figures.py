"""The changed figures of many scenarios, as columns of a case's tables with a row for each scenario."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from pra.arrays import Flags, Floats, Ints, denoised, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.topology import zone_lcr_mw
from pra.batch.auctions import AuctionBatch, vary
from pra.batch.rows import pick
from pra.planning.scenarios.changes import Change, changed_value, load_table
from pra.planning.scenarios.draws import Shocks
from pra.planning.scenarios.filters import Filters, Matches
from pra.planning.scenarios.following import CurveMembers, lcr_move_mw, season_of_row, zone_of_load
from pra.planning.scenarios.scenarios import Row
from pra.planning.scenarios.what_if import draw_of_record, offer_caps

_PRICE = "price_usd_mw_day"
_LCR_COLUMNS = ("lcr_mw", "lrr_mw")
_LIMITS_THAT_MAY_BE_LIFTED = ("cil_mw", "cel_mw", "limit_mw")


class Start:
    """The valid case from which a batch's scenarios start, and what need be looked up in it only once."""

    def __init__(self, case: Inputs) -> None:
        self.case = case
        self.matches = Matches(case.tables)
        self.load_table = load_table(case.tables)
        self._draws: dict[tuple[str, Filters, str], Ints] = {}

    @cached_property
    def curve_members(self) -> CurveMembers:
        return CurveMembers.of(self.case.tables, self.load_table)

    @cached_property
    def season_of_load(self) -> Ints:
        return season_of_row(self.case.tables, self.load_table)

    @cached_property
    def zone_of_load(self) -> Ints:
        return zone_of_load(self.case.tables)

    @cached_property
    def offer_caps(self) -> Floats:
        return offer_caps(self.case)

    def draw_of_record(self, row: Row, records: Ints) -> Ints:
        key = row.change.table, row.change.filters, row.each
        if key not in self._draws:
            self._draws[key] = draw_of_record(self.case.tables, row, records)
        return self._draws[key]


class Figures:
    """`rows` is a run of the scenarios. A column gets a row for each scenario when one of them first changes it."""

    def __init__(self, start: Start, roomy: Inputs, count: int) -> None:
        """`roomy` is the start's case, and after its offers those of the units that any of the scenarios adds."""
        self._start = start
        self._roomy = roomy
        self._count = count
        self._columns: dict[tuple[str, str], Floats] = {}

    def _changing(self, table: str, column: str) -> Floats:
        if (table, column) not in self._columns:
            self._columns[table, column] = np.tile(self._roomy.tables[table][column], (self._count, 1))
        return self._columns[table, column]

    def _now(self, table: str, column: str, rows: slice = slice(None)) -> Floats:
        """A flat column, if no scenario has changed it."""
        if (table, column) in self._columns:
            return self._columns[table, column][rows]
        return self._roomy.tables[table][column]

    def change(self, rows: slice, row: Row, value: Floats, shocks: Shocks | None) -> None:
        """As `what_if.changed_tables` makes one step. `value` is one column."""
        change = row.change
        records = self._start.matches.of(change.table, change.filters)
        if row.sd and shocks:
            draw = self._start.draw_of_record(row, records)
            value = pick(row.drawn(value, shocks, count=draw.max(initial=0) + 1), draw)
        if not change.moves_curves:
            self._apply(rows, row, records, value)
            return
        old_prmr_mw = self._prmr_mw(rows).copy()
        old_margin = self._margin_factor(rows)
        self._apply(rows, row, records, value)
        if change.is_of_prm and self._start.load_table == "zones":
            factor = np.nan_to_num(self._margin_factor(rows) / old_margin, nan=1.0)
            self._changing("zones", "initial_prmr_mw")[rows] *= factor
        self._follow_prmr(rows, change, old_prmr_mw)

    def _apply(self, rows: slice, row: Row, records: Ints, value: Floats) -> None:
        change = row.change
        column = self._changing(change.table, change.column)[rows]
        in_use = self._lcr_mw(rows) if change.column == "lcr_mw" else column
        cells = _as_slice(records)
        old = in_use[:, cells]
        if change.of_total:
            value = self._shares_of_season(change, records, old) * value
        new = changed_value(old, change.operation, value)
        if row.sd:
            new = np.maximum(new, self._roomy.tables[change.table].spec.column(change.column).minimum)
            if (change.table, change.column) == ("offers", _PRICE):
                new = np.minimum(new, self._start.offer_caps[records], out=new)
        column[:, cells] = new

    def _shares_of_season(self, change: Change, records: Ints, values: Floats) -> Floats:
        season, seasons = pd.factorize(self._roomy.tables[change.table]["season"][records])
        total = pick(sum_by(season, values, len(seasons)), season)
        return np.where(total > 0, ratio(values, total, 0.0), 1 / np.bincount(season)[season])

    def _follow_prmr(self, rows: slice, change: Change, old_mw: Floats) -> None:
        new_mw = self._prmr_mw(rows)
        members = self._start.curve_members
        old_total_mw = (members.behind * old_mw[..., None, :]).sum(axis=-1)
        new_total_mw = (members.behind * new_mw[..., None, :]).sum(axis=-1)
        stretch = pick(ratio(new_total_mw, old_total_mw, 1.0), members.curve_of_point)
        self._changing("demand_curves", "mw")[rows] *= stretch
        if change.move_lcr == "no":
            return
        zones = len(self._roomy.tables["zones"])
        old_zone_mw = sum_by(self._start.zone_of_load, old_mw, zones)
        new_zone_mw = sum_by(self._start.zone_of_load, new_mw, zones)
        moved_mw = lcr_move_mw(self._lcr_mw(rows), old_zone_mw, new_zone_mw, change.move_lcr)
        for name in _LCR_COLUMNS:
            column = self._changing("zones", name)
            column[rows] = np.maximum(column[rows] + moved_mw, 0.0)

    def _margin_factor(self, rows: slice = slice(None)) -> Floats:
        """1 + PRM, by row of load."""
        return 1 + pick(self._now("seasons", "prm_pct", rows), self._start.season_of_load) / 100

    def _peak_mw(self, rows: slice = slice(None)) -> Floats:
        """With losses, by row of the lses table."""
        return self._now("lses", "peak_mw", rows) * (1 + self._now("lses", "loss_pct", rows) / 100)

    def _prmr_mw(self, rows: slice) -> Floats:
        if self._start.load_table == "zones":
            return self._now("zones", "initial_prmr_mw", rows)
        return np.fmax(self._peak_mw(rows), 0.0) * self._margin_factor(rows)

    def _lcr_mw(self, rows: slice = slice(None)) -> Floats:
        now = {name: self._now("zones", name, rows) for name in _LCR_COLUMNS}
        return zone_lcr_mw(self._roomy.tables["zones"].with_columns(**now))

    def retire(self, rows: slice, records: Ints) -> None:
        self._changing("offers", "mw")[rows, records] = 0.0

    def keep_own_units(self, own_records: list[range]) -> None:
        """Each scenario has the MW of the units that it adds, and 0 MW of those that the others add."""
        first_new = len(self._start.case.tables["offers"])
        offered_mw = self._roomy.tables["offers"]["mw"]
        if first_new == len(offered_mw):
            return
        mw = self._changing("offers", "mw")
        mw[:, first_new:] = 0.0
        for row, own in enumerate(own_records):
            mw[row, own.start : own.stop] = offered_mw[own.start : own.stop]

    def doubtful(self) -> Flags:
        """The scenarios with a cell that the checks of a case might refuse."""
        doubtful = np.zeros(self._count, dtype=bool)
        for (name, column), values in self._columns.items():
            table = self._roomy.tables[name]
            declared = table.spec.column(column)
            if not values.size or (declared.minimum <= values.min() and values.max() <= declared.maximum):
                continue
            in_range = (values >= declared.minimum) & (values <= declared.maximum)
            may_be_blank = np.isnan(table[column]) | (column in _LIMITS_THAT_MAY_BE_LIFTED)
            doubtful |= ~(in_range | (may_be_blank & np.isnan(values))).all(axis=1)
        if self._start.load_table == "lses" and ("zones", "initial_prmr_mw") in self._columns:
            doubtful |= ~np.isnan(self._columns["zones", "initial_prmr_mw"]).all(axis=1)
        return doubtful

    def year(self) -> Inputs:
        """The case with a batch for each season. Its tables are those from which the scenarios started."""
        batches = [self._batch(auction, number) for number, auction in enumerate(self._roomy.auctions)]
        return replace(self._roomy, auctions=tuple(batches))

    def _changed(self, table: str, column: str, records: Ints | None) -> Floats | None:
        if (table, column) not in self._columns or records is None:
            return None
        return self._columns[table, column][:, _as_slice(records)]

    def _batch(self, auction: Auction, number: int) -> AuctionBatch:
        peak_mw, prmr_mw = self._loads(auction)
        curve_mw = {}
        curve_price = {}
        for name, curve in auction.curves.items():
            if (mw := self._changed("demand_curves", "mw", curve.record)) is not None:
                curve_mw[name] = mw
            if (price := self._changed("demand_curves", _PRICE, curve.record)) is not None:
                curve_price[name] = price
        return vary(
            auction,
            offer_mw=self._changed("offers", "mw", auction.offers.record),
            offer_price=self._changed("offers", _PRICE, auction.offers.record),
            initial_prmr_mw=prmr_mw,
            peak_mw=peak_mw,
            prm_pct=self._changed("seasons", "prm_pct", np.array([number])),
            lcr_mw=self._limit_mw(auction, "lcr_mw"),
            cil_mw=self._limit_mw(auction, "cil_mw"),
            cel_mw=self._limit_mw(auction, "cel_mw"),
            transfer_limit_mw=self._changed("transfer_limits", "limit_mw", auction.transfers.record),
            curve_mw=curve_mw,
            curve_price=curve_price,
        )

    def _loads(self, auction: Auction) -> tuple[Floats | None, Floats | None]:
        """Peak with losses and Initial PRMR, as `load_figures` gives them, if any scenario changes them."""
        records = auction.loads.record
        if self._start.load_table == "zones":
            return None, self._changed("zones", "initial_prmr_mw", records)
        if not any(table in ("lses", "seasons") for table, _ in self._columns):
            return None, None
        peak_mw = pick(self._peak_mw(), records)
        return denoised(peak_mw), denoised(peak_mw * pick(self._margin_factor(), records))

    def _limit_mw(self, auction: Auction, column: str) -> Floats | None:
        """By zone. External zones come last, and keep their own."""
        if ("zones", column) not in self._columns:
            return None
        zones = auction.zones
        by_record = self._lcr_mw() if column == "lcr_mw" else self._columns["zones", column]
        limit_mw = np.tile(getattr(zones, column), (self._count, 1))
        limit_mw[:, zones.local] = pick(by_record, zones.record[zones.local])
        return limit_mw


def _as_slice(records: Ints) -> Ints | slice:
    """Records that run on without a gap, as a whole table's or a season's do, need no copy."""
    if len(records) > 8 and (np.diff(records) == 1).all():
        return slice(records[0], records[-1] + 1)
    return records
