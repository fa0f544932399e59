"""What follows a change of load, of the PRM or of CONE: Initial PRMR, the curves, and on request the LCR."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, Ints, positions, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.topology import zone_lcr_mw
from pra.planning.scenarios.changes import Change, Tables, load_table
from pra.planning.scenarios.filters import filter_values
from pra.tables.columns import SYSTEM
from pra.tables.table import Table
from pra.tables.words import mw

CONE = "cone_usd_mw_year"
_SOME_MOVE_MW = 0.001
"""A smaller move of Initial PRMR is not worth a warning."""


@dataclass(frozen=True)
class CurveMembers:
    """Which rows of a table, of loads or of zones, stand behind each curve of each season."""

    behind: Floats
    """By curve and row: 1 or 0."""
    curve_of_point: Ints

    @classmethod
    def of(cls, tables: Mapping[str, Table], name: str) -> "CurveMembers":
        rows = tables[name]
        points = tables["demand_curves"]
        subregion = filter_values(tables, name, "subregion")
        curves: dict[tuple[str, str], int] = {}
        curve_of_point = [
            curves.setdefault(season_and_name, len(curves))
            for season_and_name in zip(points["season"], points["curve"], strict=True)
        ]
        behind = np.zeros((len(curves), len(rows)))
        for (season, place), curve in curves.items():
            behind[curve] = (rows["season"] == season) & ((subregion == place) | (place == SYSTEM))
        return cls(behind, np.array(curve_of_point, dtype=np.intp))

    def total(self, by_row: Floats) -> Floats:
        """For each point, the sum behind its curve."""
        return np.asarray((self.behind * by_row).sum(axis=1)[self.curve_of_point])


def with_followers(before: Mapping[str, Table], changed: Tables, change: Change) -> Tables:
    """The tables once all that follows a change has followed it."""
    after = dict(changed)
    if change.is_of_prm and not len(after["lses"]):
        after["zones"] = _prmr_after_prm(before, after)
    if change.column == CONE:
        after["demand_curves"] = _curves_after_cone(before, after)
    else:
        after["demand_curves"] = _curves_after_prmr(before, after)
    if change.move_lcr != "no":
        after["zones"] = _lcr_after_prmr(before, after, change.move_lcr)
    return after


def _prmr_after_prm(before: Mapping[str, Table], after: Mapping[str, Table]) -> Table:
    """With no LSEs, a zone's peak is its Initial PRMR / (1 + PRM), and stays. With no PRM, nothing can move."""
    zones = after["zones"]
    factor = _margin_factor(after, "zones") / _margin_factor(before, "zones")
    return zones.with_columns(initial_prmr_mw=zones["initial_prmr_mw"] * np.nan_to_num(factor, nan=1.0))


def _curves_after_prmr(before: Mapping[str, Table], after: Mapping[str, Table]) -> Table:
    """Reading: each curve's MW stretch in proportion to its Initial PRMR. MISO would derive a new curve."""
    old_mw = CurveMembers.of(before, load_table(before)).total(_prmr_mw(before))
    new_mw = CurveMembers.of(after, load_table(after)).total(_prmr_mw(after))
    points = after["demand_curves"]
    return points.with_columns(mw=points["mw"] * ratio(new_mw, old_mw, 1.0))


def _curves_after_cone(before: Mapping[str, Table], after: Mapping[str, Table]) -> Table:
    """Reading: each curve's prices move in proportion to its zones' CONE, as if Net CONE were a fixed share of it."""
    members = CurveMembers.of(after, "zones")
    factor = ratio(members.total(after["zones"][CONE]), members.total(before["zones"][CONE]), 1.0)
    points = after["demand_curves"]
    return points.with_columns(price_usd_mw_day=points["price_usd_mw_day"] * factor)


def _lcr_after_prmr(before: Mapping[str, Table], after: Mapping[str, Table], move_lcr: str) -> Table:
    """Move each zone's LCR, and any LRR behind it, with its Initial PRMR. A zone with no LCR gets none."""
    zones = after["zones"]
    moved_mw = lcr_move_mw(zone_lcr_mw(zones), _zone_prmr_mw(before), _zone_prmr_mw(after), move_lcr)
    return zones.with_columns(
        lcr_mw=np.maximum(zones["lcr_mw"] + moved_mw, 0.0),
        lrr_mw=np.maximum(zones["lrr_mw"] + moved_mw, 0.0),
    )


def lcr_move_mw(lcr_mw: Floats, old_prmr_mw: Floats, new_prmr_mw: Floats, move_lcr: str) -> Floats:
    """
    >>> [lcr_move_mw(np.array(50.0), np.array(100.0), np.array(125.0), how).item() for how in ("mw_for_mw", "")]
    [25.0, 12.5]
    """
    if move_lcr == "mw_for_mw":
        return np.nan_to_num(new_prmr_mw - old_prmr_mw)
    return np.nan_to_num(lcr_mw * (ratio(new_prmr_mw, old_prmr_mw, 1.0) - 1))


def zone_of_load(tables: Mapping[str, Table]) -> Ints:
    """For each row of load, its row of the zones table. One in an unknown zone gets the place past the last."""
    zones = tables["zones"]
    loads = tables[load_table(tables)]
    record = {place: i for i, place in enumerate(zip(zones["season"], zones["zone"], strict=True))}
    places = zip(loads["season"], loads["zone"], strict=True)
    return np.array([record.get(place, len(zones)) for place in places], dtype=np.intp)


def season_of_row(tables: Mapping[str, Table], name: str) -> Ints:
    return positions(tables[name]["season"], tables["seasons"]["season"].tolist())


def _zone_prmr_mw(tables: Mapping[str, Table]) -> Floats:
    return sum_by(zone_of_load(tables), _prmr_mw(tables), len(tables["zones"]) + 1)[:-1]


def _prmr_mw(tables: Mapping[str, Table]) -> Floats:
    """By row of load. A new LSE whose peak comes in a later row has none yet."""
    lses = tables["lses"]
    if not len(lses):
        return tables["zones"]["initial_prmr_mw"]
    peak_mw: Floats = np.fmax(lses["peak_mw"], 0.0) * (1 + lses["loss_pct"] / 100)
    return peak_mw * _margin_factor(tables, "lses")


def _margin_factor(tables: Mapping[str, Table], name: str) -> Floats:
    """1 + PRM, for each row of a table."""
    return 1 + tables["seasons"]["prm_pct"][season_of_row(tables, name)] / 100


def curves_left_behind(before: Inputs, after: Inputs) -> str:
    """A sentence if some curve has the MW that it had although its Initial PRMR has moved, and otherwise ""."""
    moves = list(_moves_past_curves(before, after))
    if not moves:
        return ""
    moved_mw, curve, season = max(moves, key=lambda move: abs(move[0]))
    moves_how = "rises" if moved_mw > 0 else "falls"
    return (
        f"Initial PRMR {moves_how} by {mw(abs(moved_mw))} for {curve} in {season}, but its "
        "demand curve stays where it was. The curve sets what the auction buys, so the price may not respond."
    )


def _moves_past_curves(before: Inputs, after: Inputs) -> Iterator[tuple[float, str, str]]:
    earlier = {auction.season: auction for auction in before.auctions}
    for new in after.auctions:
        old = earlier.get(new.season, new)
        for name, curve in new.curves.items():
            if name in old.curves and np.array_equal(curve.mw, old.curves[name].mw):
                moved_mw = _prmr_behind(new, name) - _prmr_behind(old, name)
                if abs(moved_mw) > _SOME_MOVE_MW:
                    yield moved_mw, name, new.season


def _prmr_behind(auction: Auction, curve: str) -> float:
    by_subregion = auction.subregion_prmr_mw
    return float(by_subregion.sum() if curve == SYSTEM else by_subregion[auction.zones.subregions.index(curve)])
