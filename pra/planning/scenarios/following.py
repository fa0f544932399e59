"""What follows a change of load or of CONE: the curves, and where it is asked for, the LCR."""

from collections.abc import Iterator, Mapping

import numpy as np

from pra.arrays import Floats, Ints, pick, positions, ratio, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.topology import zone_lcr_mw
from pra.planning.scenarios.changes import Change, filter_values, load_change
from pra.tables.columns import SYSTEM
from pra.tables.table import Table
from pra.tables.words import mw

CONE = "cone_usd_mw_year"
Members = tuple[Floats, Ints]
"""Which rows of a table stand behind each curve of each season, and which of those curves each point is on."""
_SOME_MOVE_MW = 0.001


def curve_members(tables: Mapping[str, Table], name: str) -> Members:
    rows, points = tables[name], tables["demand_curves"]
    subregion = filter_values(tables, name, "subregion")
    curves: dict[tuple[str, str], int] = {}
    curve = [curves.setdefault(pair, len(curves)) for pair in zip(points["season"], points["curve"], strict=True)]
    behind = [(rows["season"] == season) & ((subregion == place) | (place == SYSTEM)) for season, place in curves]
    return np.array(behind, dtype=np.float64).reshape(len(curves), len(rows)), np.array(curve, dtype=np.intp)


def moved_curves(
    before: Mapping[str, Table], after: Mapping[str, Table], change: Change, load_members: Members | None
) -> Table:
    """Stretch each curve's MW in proportion to its Initial PRMR, or its prices in proportion to its zones' CONE.

    `load_members` saves finding them again, while no row has come or gone.
    """
    follows_cone, totals = change.column == CONE, []
    for tables in (before, after):
        if follows_cone:
            (behind, curve), figure = curve_members(tables, "zones"), tables["zones"][CONE]
        else:
            behind, curve = load_members or curve_members(tables, load_change(tables, "scale").table)
            figure = _prmr_mw(tables, with_prm=change.table == "seasons")  # otherwise the PRM cancels out
        totals.append((behind * figure[..., None, :]).sum(axis=-1))  # `@` rounds a stack differently
    points, column = after["demand_curves"], "price_usd_mw_day" if follows_cone else "mw"
    return points.with_columns(**{column: points[column] * pick(ratio(totals[1], totals[0], 1.0), curve)})


def moved_lcr(before: Mapping[str, Table], after: Mapping[str, Table], change: Change) -> Table:
    """Move each zone's LCR, and any LRR behind it, with its Initial PRMR. A zone with no LCR gets none."""
    zones, loads = after["zones"], after[change.table]
    record = {place: i for i, place in enumerate(zip(zones["season"], zones["zone"], strict=True))}
    home = np.array([record.get(place, len(zones)) for place in zip(loads["season"], loads["zone"], strict=True)])
    old, new = (sum_by(home, _prmr_mw(tables, with_prm=True), len(zones) + 1)[..., :-1] for tables in (before, after))
    moved_mw = new - old if change.move_lcr == "mw_for_mw" else zone_lcr_mw(zones) * (ratio(new, old, 1.0) - 1)
    moved = {column: np.maximum(zones[column] + np.nan_to_num(moved_mw), 0.0) for column in ("lcr_mw", "lrr_mw")}
    return zones.with_columns(**moved)


def _prmr_mw(tables: Mapping[str, Table], with_prm: bool) -> Floats:
    """By row of load. A new LSE whose peak comes in a later row has none yet."""
    lses, seasons = tables["lses"], tables["seasons"]
    if not len(lses):
        return tables["zones"]["initial_prmr_mw"]
    peak_mw: Floats = np.fmax(lses["peak_mw"], 0.0) * (1 + lses["loss_pct"] / 100)
    if not with_prm:
        return peak_mw
    return peak_mw * (1 + pick(seasons["prm_pct"], positions(lses["season"], seasons["season"].tolist())) / 100)


def curves_left_behind(before: Inputs, after: Inputs) -> str:
    """A sentence if some curve has the MW that it had although its Initial PRMR has moved, and otherwise ""."""
    moves = list(_moves_past_curves(before, after))
    if not moves:
        return ""
    moved_mw, curve, season = max(moves, key=lambda move: abs(move[0]))
    return (
        f"Initial PRMR {'rises' if moved_mw > 0 else 'falls'} by {mw(abs(moved_mw))} for {curve} in {season}, but its "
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
