"""Next year's CONE and demand curves."""

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.planning.forecast.draft import Draft
from pra.planning.forecast.next_year import NET_CONES
from pra.planning.scenarios.changes import with_rows
from pra.posting.public_record import net_cone_on_record
from pra.tables.columns import SYSTEM
from pra.tables.spelling import listed, quoted

_CONE = "cone_usd_mw_year"
_AT_THE_TOP = 0.95
"""A curve whose first price is this share of seasonal CONE, or more, starts at its cap."""


def take_cone(draft: Draft) -> None:
    cone = draft.tables["zones"][_CONE].copy()
    for record, season, zone in draft.zone_records():
        cone[record] = draft.coming.of_zone(_CONE, season, zone) or cone[record]
    draft.change("zones", **{_CONE: cone})


def take_curves(draft: Draft, prmr_mw: Floats, last_prmr_mw: Floats) -> None:
    """A curve that is not given stretches with its Initial PRMR. Its top follows CONE, and the rest Net CONE."""
    points = draft.tables["demand_curves"]
    given = draft.by_season(draft.coming.tables["demand_curves"])
    mw = points["mw"].copy()
    price = points["price_usd_mw_day"].copy()
    kept = np.zeros(len(points), dtype=bool)
    for auction, days in zip(draft.last.auctions, draft.tables["seasons"]["days"], strict=True):
        in_season = points["season"] == auction.season
        new_curves = set(given["curve"][given["season"] == auction.season])
        old_curves = set(points["curve"][in_season])
        if len(given) and draft.last.settings.demand == "vertical":
            continue
        if new_curves - old_curves:  # curves of another kind take the place of all
            continue
        for curve in old_curves - new_curves:
            records = in_season & (points["curve"] == curve)
            zones = _zone_records(draft, auction.season, curve)
            mw[records] *= prmr_mw[zones].sum() / last_prmr_mw[zones].sum()
            price[records] = _repriced(draft, auction, curve, price[records], days)
            kept |= records
    draft.change("demand_curves", mw=mw, price_usd_mw_day=price)
    if len(given):
        draft.replace_rows("demand_curves", given, kept)
        _keep_vertical_where_bare(draft, prmr_mw)


def _zone_records(draft: Draft, season: str, curve: str) -> np.ndarray:
    zones = draft.tables["zones"]
    return np.flatnonzero((zones["season"] == season) & ((zones["subregion"] == curve) | (curve == SYSTEM)))


def _repriced(draft: Draft, last: Auction, curve: str, price: Floats, days: float) -> Floats:
    """Reading: a curve's prices are Net CONE times a measure of risk, up to a cap of seasonal CONE."""
    zones = draft.tables["zones"].take(_zone_records(draft, last.season, curve))
    last_cone = np.mean([last.zones.cone_usd_mw_year[last.zones.names.index(zone)] for zone in zones["zone"]])
    cone_factor = zones[_CONE].mean() / last_cone
    net_factor = _net_cone_factor(draft, last.season, list(zones["zone"]), list(zones["subregion"]))
    per_day = last.days / days
    repriced = price * (net_factor or cone_factor) * per_day
    if price.max() < _AT_THE_TOP * last_cone / last.days:
        return repriced
    top = price.max() * cone_factor * per_day
    return np.where(price == price.max(), top, np.minimum(repriced, top))


def _net_cone_factor(draft: Draft, season: str, zones: list[str], subregions: list[str]) -> float | None:
    """The zones' mean Net CONE over last year's. None if none of them has one."""
    coming = draft.coming
    table = draft.coming.tables["zones"]

    def record_of(column: str, zone: str, subregion: str) -> int | None:
        found = (coming.record("zones", column, season, place) for place in (zone, subregion, SYSTEM))
        return next((record for record in found if record is not None), None)

    now = []
    before = []
    lacking = []
    for zone, subregion in zip(zones, subregions, strict=True):
        record = record_of(NET_CONES[0], zone, subregion)
        if record is None:
            lacking.append(zone)
            continue
        last_record = record_of(NET_CONES[1], zone, subregion)
        last_net_cone = _on_record(draft, season, zone) if last_record is None else table[NET_CONES[1]][last_record]
        if last_net_cone is None:
            why = (
                f"the curves move by the change in Net CONE, and last year's is not known for {quoted(zone)}. "
                f"Enter it as {NET_CONES[1]}, or clear this cell to let the curves follow CONE."
            )
            draft.notes.refuse(table, [record], NET_CONES[0], why)
            return None
        now.append(table[NET_CONES[0]][record])
        before.append(last_net_cone)
    if now and lacking:
        draft.notes.warnings.append(
            f"{table.source}: there is no Net CONE for {listed(lacking)}, so it moves as the other zones' does."
        )
    return float(sum(now) / sum(before)) if now else None


def _on_record(draft: Draft, season: str, zone: str) -> float | None:
    last = draft.last.auctions[draft.seasons.index(season)]
    cone = float(last.zones.cone_usd_mw_year[last.zones.names.index(zone)])
    return net_cone_on_record(draft.last.settings.planning_year, zone, cone)


def _keep_vertical_where_bare(draft: Draft, prmr_mw: Floats) -> None:
    """Demand is sloped for the whole year or not at all, so a season with no curves gets an upright one."""
    points = draft.tables["demand_curves"]
    zones = draft.tables["zones"]
    bare = [season for season in draft.seasons if season not in set(points["season"])]
    rows = []
    for season in bare:
        days = draft.tables["seasons"]["days"][draft.seasons.index(season)]
        for subregion in dict.fromkeys(zones["subregion"]):
            records = _zone_records(draft, season, subregion)
            top = float(zones[_CONE][records].mean() / days)
            rows.append({"curve": subregion, "season": season, "mw": prmr_mw[records].sum(), "price_usd_mw_day": top})
    if bare:
        draft.tables["demand_curves"] = with_rows(points, rows)
        draft.notes.warnings.append(
            f"{points.source}: there are no curves for {listed(bare)}, and last year had none, so demand stays "
            "vertical there. A sloped curve would give other prices. Add those curves once MISO posts them."
        )
