"""Hold each figure of NEXT against last year's. One in the wrong unit is refused, and a large change is warned of."""

from typing import NamedTuple

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.planning.forecast.next_year import LIMITS, NET_CONES, SUMS_AGREE_MW, NextYear
from pra.planning.scenarios.filters import parties_of, resources_named
from pra.posting.public_record import net_cone_on_record
from pra.tables.checks import among, given
from pra.tables.seasons import rows_in
from pra.tables.spelling import nearest, quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw, usd

POSSIBLE_FACTOR = 3.0
OTHER_UNIT_FACTOR = 100.0
"""Any figure that moves by so much was typed in GW or kW."""


class _Moves(NamedTuple):
    """A figure that moves by more than the first factor in a year is worth a warning. By the second, it is a slip."""

    likely: float
    possible: float


_STEADY = _Moves(likely=1.15, possible=POSSIBLE_FACTOR)
_LOOSE = _Moves(likely=2.5, possible=400.0)
"""A zonal or transfer limit. One new line can double it, and a small LCR has grown over fivefold in a year."""
_OWN = _Moves(likely=1.5, possible=OTHER_UNIT_FACTOR)
_ONE_PLUS_PRM = _Moves(likely=1.1, possible=1.5)
_LIKELY_NET_CONE_FACTOR = 1.5
_LIKELY_DAYS = 2
_LIKE_THE_WHOLE_UNIT = 0.9
"""A gain of this share of a resource's MW, or more, looks like its retirement without the minus sign."""
_PARTY_COLUMNS = {
    "own_load": ("lse",),
    "own_offers": ("participant",),
    "own_units": ("participant",),
    "supply_changes": ("participant",),
    "contracts": ("buyer", "seller"),
}


def check_figures(coming: NextYear, last: Inputs, party: str | None, notes: Notes) -> None:
    check = _Check(coming, last, notes)
    for auction in last.auctions:
        check.system(auction)
        check.prm(auction)
        check.zones(auction)
        check.sums(auction)
        check.transfer_limits(auction)
        check.own_load(auction)
        check.supply_changes(auction)
    check.net_cones()
    if party is not None:
        check.spelling_of(party)
    notes.raise_problems()


def _factor(figure: float, last_figure: float) -> float:
    """How many times larger or smaller it is."""
    return max(figure / last_figure, last_figure / max(figure, 1e-9))


class _Check:
    def __init__(self, coming: NextYear, last: Inputs, notes: Notes) -> None:
        self.coming = coming
        self.last = last
        self.notes = notes
        self._told: set[tuple[str, str, int]] = set()

    def _is_new(self, table: Table, column: str, record: int) -> bool:
        """A row for all seasons is told of once."""
        cell = (table.spec.name, column, record)
        is_new = cell not in self._told
        self._told.add(cell)
        return is_new

    def _compare(
        self, name: str, column: str, record: int | None, last_figure: float, moves: _Moves, unit: str = "MW"
    ) -> None:
        table = self.coming.tables[name]
        if record is None or not 0 < last_figure < np.inf or np.isnan(table[column][record]):
            return
        figure = float(table[column][record])
        factor = _factor(figure, last_figure)
        if factor <= min(moves.likely**self.coming.years_ahead, moves.possible):
            return
        if not self._is_new(table, column, record):
            return
        was = mw(round(last_figure, 1)) if unit == "MW" else f"{usd(last_figure)} per MW-year"
        may_be_none = figure == 0 and moves is not _STEADY
        if factor > moves.possible and not may_be_none:
            why = f"last year's figure was {was}, so this cannot be right. Enter it in {unit}, for the same place."
            self.notes.refuse(table, [record], column, why)
        else:
            self.notes.warn(table, [record], column, f"last year's figure was {was}. Check this large change.")

    def system(self, auction: Auction) -> None:
        coming = self.coming
        for column, last_mw in (("initial_prmr_mw", auction.initial_prmr_mw), ("offered_mw", auction.offers.mw)):
            record = coming.record("seasons", column, auction.season)
            self._compare("seasons", column, record, float(last_mw.sum()), _STEADY)
        record = coming.record("seasons", "days", auction.season)
        if record is not None and abs(coming.tables["seasons"]["days"][record] - auction.days) > _LIKELY_DAYS:
            why = f"{auction.season} had {auction.days} days last year. Its caps and bills follow this, so check it."
            self.notes.warn(coming.tables["seasons"], [record], "days", why)

    def prm(self, auction: Auction) -> None:
        seasons = self.coming.tables["seasons"]
        record = self.coming.record("seasons", "prm_pct", auction.season)
        if record is None:
            return
        typed_pct = seasons["prm_pct"][record]
        factor = _factor(100 + typed_pct, 100 + auction.prm_pct)
        reads = f"this reads as {typed_pct:g}%, and last year's was {auction.prm_pct:g}%."
        if factor > _ONE_PLUS_PRM.possible or (0 < typed_pct < 1 and auction.prm_pct > 2):
            self.notes.refuse(seasons, [record], "prm_pct", f"{reads} Enter 7.9 for 7.9%.")
        elif factor > _ONE_PLUS_PRM.likely or (abs(typed_pct) < 1 and auction.prm_pct > 2):
            self.notes.warn(seasons, [record], "prm_pct", f"{reads} Check it, and enter 7.9 for 7.9%.")

    def zones(self, auction: Auction) -> None:
        zones = auction.zones
        for number in np.flatnonzero(zones.local).tolist():
            figures = [
                ("initial_prmr_mw", auction.initial_prmr_mw, _STEADY, "MW"),
                ("cone_usd_mw_year", zones.cone_usd_mw_year, _STEADY, "$/MW-year"),
                *((limit, getattr(zones, limit), _LOOSE, "MW") for limit in LIMITS),
            ]
            for column, last_figures, moves, unit in figures:
                record = self.coming.record("zones", column, auction.season, zones.names[number])
                self._compare("zones", column, record, float(last_figures[number]), moves, unit)

    def sums(self, auction: Auction) -> None:
        coming = self.coming
        season = auction.season
        record = coming.record("seasons", "initial_prmr_mw", season)
        if record is None:
            return
        system_mw = float(coming.tables["seasons"]["initial_prmr_mw"][record])
        with_load = [zone for zone, prmr in zip(auction.zones.names, auction.initial_prmr_mw, strict=True) if prmr > 0]
        figures = [coming.of_zone("initial_prmr_mw", season, zone) for zone in with_load]
        zones_mw = sum(figure for figure in figures if figure is not None)
        if zones_mw > system_mw + SUMS_AGREE_MW or (None not in figures and zones_mw < system_mw - SUMS_AGREE_MW):
            why = (
                f"the zones table gives {mw(zones_mw)} of Initial PRMR for {season}, and this gives {mw(system_mw)}. "
                "Correct one of them, or clear this cell."
            )
            self.notes.refuse(coming.tables["seasons"], [record], "initial_prmr_mw", why)

    def transfer_limits(self, auction: Auction) -> None:
        self._compare_rows("transfer_limits", "transfer_limits", ("from_subregion", "to_subregion"), auction, _LOOSE)

    def own_load(self, auction: Auction) -> None:
        self._compare_rows("own_load", "lses", ("lse", "zone"), auction, _OWN)

    def _compare_rows(self, name: str, last_name: str, names: tuple[str, str], auction: Auction, moves: _Moves) -> None:
        """Each row's MW beside those of last year's row with the same two names."""
        column = "peak_mw" if name == "own_load" else "limit_mw"
        table = self.coming.tables[name]
        before = self.last.tables[last_name]
        first, second = names
        last_mw = {(before[first][i], before[second][i]): before[column][i] for i in rows_in(before, auction.season)}
        for record in rows_in(table, auction.season).tolist():
            was_mw = last_mw.get((table[first][record], table[second][record]), np.nan)
            self._compare(name, column, record, float(was_mw), moves)

    def supply_changes(self, auction: Auction) -> None:
        changes = self.coming.tables["supply_changes"]
        offers = self.last.tables["offers"]
        offers = offers.take(rows_in(offers, auction.season))
        system_mw = float(auction.offers.mw.sum())
        for record in rows_in(changes, auction.season).tolist():
            name = changes["resource"][record]
            gain_mw = changes["mw"][record]
            has_mw = float(offers["mw"][among(offers, "resource", resources_named(offers, name))].sum())
            if gain_mw > system_mw and self._is_new(changes, "mw", record):
                why = f"the whole System offered {mw(round(system_mw, 1))} last year. Enter this change in MW."
                self.notes.refuse(changes, [record], "mw", why)
            elif 0 < _LIKE_THE_WHOLE_UNIT * has_mw <= gain_mw and self._is_new(changes, "mw", record):
                why = (
                    f"this adds {mw(gain_mw)} to the {mw(round(has_mw, 1))} that {quoted(name)} has. "
                    "If it retires, enter a negative number."
                )
                self.notes.warn(changes, [record], "mw", why)

    def net_cones(self) -> None:
        zones = self.coming.tables["zones"]
        last_zones = self.last.tables["zones"]
        highest_cone = np.fmax.reduce([*last_zones["cone_usd_mw_year"], *zones["cone_usd_mw_year"]])
        for column in NET_CONES:
            cone = np.where(given(zones, "cone_usd_mw_year"), zones["cone_usd_mw_year"], highest_cone)
            if column == NET_CONES[1]:
                cone = np.full(len(zones), highest_cone)
            why = "Net CONE is CONE less energy rents, so it cannot be above CONE. Check that the two are not swapped."
            self.notes.refuse(zones, zones[column] > cone, column, why)
            why = "this is under a hundredth of CONE, as if it were per day or per kW. Enter it in $/MW-year."
            self.notes.refuse(zones, zones[column] < cone / OTHER_UNIT_FACTOR, column, why)
        now, before = NET_CONES
        for record in np.flatnonzero(given(zones, now)).tolist():
            was = zones[before][record] if given(zones, before)[record] else self._on_record(zones["zone"][record])
            if was and _factor(zones[now][record], was) > _LIKELY_NET_CONE_FACTOR**self.coming.years_ahead:
                why = f"last year's figure was {usd(was)} per MW-year, and the curves follow it. Check this change."
                self.notes.warn(zones, [record], now, why)

    def _on_record(self, place: str) -> float | None:
        """Last year's Net CONE in a zone, or in the first zone of a sub-region or of the System."""
        zones = self.last.tables["zones"]
        record = int(np.argmax((zones["zone"] == place) | (zones["subregion"] == place)))
        cone = float(zones["cone_usd_mw_year"][record])
        return net_cone_on_record(self.last.settings.planning_year, zones["zone"][record], cone)

    def spelling_of(self, party: str) -> None:
        """MW under a name that is nearly the party's would silently be left out of its position."""
        known = {party, *parties_of(self.last.tables)}
        for name, columns in _PARTY_COLUMNS.items():
            table = self.coming.tables[name]
            for column in columns:
                is_near = [bool(typed and typed not in known and nearest(typed, [party])) for typed in table[column]]
                why = f"this is not {quoted(party)}, so it counts as another party. If it is the same, spell it alike."
                self.notes.warn(table, np.flatnonzero(is_near)[:1], column, why)
