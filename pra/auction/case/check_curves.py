"""Check the demand curves, and the settings that say how to read them."""

import itertools
import statistics
from collections.abc import Sequence

import numpy as np

from pra.arrays import Floats, names
from pra.auction.case.auction import Auction, Curve
from pra.auction.case.check_network import LOWEST_LIKELY_CONE
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import HALF_A_CENT
from pra.tables.checks import refuse_unknown
from pra.tables.columns import SYSTEM
from pra.tables.seasons import by_season
from pra.tables.spelling import key, listed, quoted
from pra.tables.table import Notes, Table
from pra.tables.words import usd

_SYSTEM_SPELLINGS = ("system", "systemwide", "miso")


def check_curves(curves: Table, zones: Table, seasons: Sequence[str], settings: Settings | None, notes: Notes) -> Table:
    """`settings` is None where they could not all be read."""
    before = len(notes.problems)
    subregions = list(dict.fromkeys(zones["subregion"]))
    respelt = [
        SYSTEM if key(name) in _SYSTEM_SPELLINGS and name not in subregions else name for name in curves["curve"]
    ]
    curves = curves.with_columns(curve=names(respelt))
    if zones.lists("subregion"):
        refuse_unknown(curves, "curve", [SYSTEM, *subregions], f"{SYSTEM} or a sub-region in the zones table", notes)
    complete = curves.sound and zones.sound and len(notes.problems) == before
    groups = list(by_season(curves, ["curve"], seasons))
    for season, (curve,), records in groups:
        _check_points(curves, curve, season, records, notes)
    if settings and settings.demand == "vertical":
        if len(curves):
            notes.warnings.append(f"{curves.source}: the curves are not used, because demand is vertical.")
    elif settings:
        given = {season: {curve for s, (curve,), _ in groups if s == season} for season in seasons}
        if complete:
            _require_curves(curves, given, subregions, notes)
        if not settings.curve_shape and any(len(records) > 1 for _, _, records in groups):
            notes.problems.append(
                f"{curves.source}: a curve has several points, so the settings table needs a curve_shape. "
                "With step, a point's price holds back to the point before it, as in MISO's worked examples. "
                "With linear, points are joined by straight lines, as in MISO's posted curves. "
                "The two can give very different prices."
            )
        if not settings.curve_rule and any(SYSTEM in named and len(named) > 1 for named in given.values()):
            notes.problems.append(
                f"{curves.source}: there are both {SYSTEM} and sub-regional curves, so the settings table needs a "
                "curve_rule. Use additive if the sub-regional curves are net of system-wide value, so that "
                "the values add. Use envelope if each carries full value, so that the higher applies. "
                "The wrong one can double the price."
            )
    return notes.verdict(curves, before)


def curve_cap(cones_usd_mw_year: Sequence[float], days: int) -> float:
    """The top of a demand curve is the plain mean of its zones' CONE, over the season's days.

    White paper, 7.1. The mean is what MISO posted as each curve's seasonal CONE for 2025/26.

    >>> curve_cap([9200, 9200, 7360, 7360], days=92)
    90.0
    """
    return statistics.fmean(cones_usd_mw_year) / days


def warn_of_curves(auctions: Sequence[Auction], curves: Table, limits: Table, settings: Settings, notes: Notes) -> None:
    """Curves that are valid, and yet are probably not what was meant."""
    # Only pra curves says so, whose sub-regional curves are net of the System's. A posting has no such column.
    if any(limits.columns.get("zero_because", ())):
        _warn_of_counted_ties(limits, notes)
    else:
        _warn_of_doubled_curves(auctions, curves, settings, notes)
    _warn_of_curves_above_caps(auctions, curves, settings, notes)
    if settings.truncation_pct:
        _warn_of_missing_anchors(auctions, curves, notes)


def curve_caps(auction: Auction, settings: Settings) -> dict[str, float]:
    """Each curve's cap, by its name.

    Reading: under the papers, the System curve may start at its dearest sub-region's cap, as it does in their examples.
    """
    zones = auction.zones
    cones = zones.cone_usd_mw_year[zones.local]
    caps = {
        name: curve_cap(cones[zones.subregion == i].tolist(), auction.days) for i, name in enumerate(zones.subregions)
    }
    if settings.rules == "in_force":
        return caps | {SYSTEM: curve_cap(cones.tolist(), auction.days)}
    return caps | {SYSTEM: max(caps.values())}


def _warn_of_curves_above_caps(auctions: Sequence[Auction], curves: Table, settings: Settings, notes: Notes) -> None:
    hints: dict[int, str] = {}
    for auction in auctions:
        if (auction.zones.cone_usd_mw_year[auction.zones.local] < LOWEST_LIKELY_CONE).any():
            continue  # the CONE has a warning of its own, which names the cause
        caps = curve_caps(auction, settings)
        for name, curve in auction.curves.items():
            if curve.record is not None and curve.price[0] > caps.get(name, np.inf) + HALF_A_CENT:
                hints.setdefault(
                    int(curve.record[0]),
                    f"curve {quoted(name)} starts at {usd(curve.price[0])} in {auction.season}, above its cap of "
                    f"{usd(caps[name])}, which is the mean CONE of its zones over the season's {auction.days} days. "
                    "The curve is used as it stands, so an ACP can pass that cap. Check its prices, the days and CONE.",
                )
    notes.warn(curves, hints, "price_usd_mw_day", hints.__getitem__)


def _warn_of_missing_anchors(auctions: Sequence[Auction], curves: Table, notes: Notes) -> None:
    unanchored = dict.fromkeys(
        name
        for auction in auctions
        for name, curve in auction.curves.items()
        if name != SYSTEM and curve.anchor is None
    )
    if unanchored:
        notes.warnings.append(
            f"{curves.source}: no point of {listed(unanchored)} is marked as the anchor, so truncation "
            "counts from Initial PRMR. MISO counts from a sub-regional curve's own anchor point, which can give a very "
            "different price. Add the column is_anchor, with yes at that point of each curve."
        )


def _warn_of_counted_ties(limits: Table, notes: Notes) -> None:
    cure = "If you have replaced the curves, enter the real limits and clear the column zero_because."
    restored = (limits["zero_because"] != "") & (limits["limit_mw"] != 0)
    why = "the curves already allow for this tie, so it counts twice, and the importer's price is too low."
    notes.warn(limits, restored, "limit_mw", f"{why} Enter 0. {cure}")
    if not restored.any():
        notes.warnings.append(
            f"{limits.source}: the transfer limits are 0 MW because the sub-regional curves from pra curves already "
            "allow for the ties. So an importer may be reported as short of its Initial PRMR although its ties cover "
            f"it. {cure}"
        )


def _warn_of_doubled_curves(auctions: Sequence[Auction], curves: Table, settings: Settings, notes: Notes) -> None:
    if settings.curve_rule != "additive":
        return
    if doubled := [auction.season for auction in auctions if _each_has_full_value(auction)]:
        notes.warnings.append(
            f"{curves.source}: in {listed(doubled)}, the {SYSTEM} curve and the sub-regional curves each look like a "
            "full-value curve, so curve_rule = additive can double the price. MISO's posted sub-regional curves "
            f"carry the full price. With those, remove the {SYSTEM} curve, or set curve_rule to envelope. "
            "Curves that pra curves derived are net of the System's, so leave those as they are."
        )


def _each_has_full_value(auction: Auction) -> bool:
    """Whether the System curve starts near the offer cap, and the others together run close to it down its slope."""
    system = auction.curves.get(SYSTEM)
    prmr_mw = auction.subregion_prmr_mw
    own = {i: auction.curves[name] for i, name in enumerate(auction.zones.subregions) if name in auction.curves}
    if system is None or len(auction.curves) == 1 or not prmr_mw.sum():
        return False
    prices = system.price[0] * np.array([0.25, 0.5])
    system_mw = _mw_valued_at(system, prices) * prmr_mw[list(own)].sum() / prmr_mw.sum()
    most_mw, least_mw = (sum(_mw_valued_at(curve, prices * times) for curve in own.values()) for times in (2 / 3, 1.5))
    alike = (0.99 * least_mw <= system_mw) & (system_mw <= 1.01 * most_mw)
    return bool(system.price[0] >= 0.75 * auction.offer_cap.min() and alike.all())


def _mw_valued_at(curve: Curve, prices: Floats) -> Floats:
    return np.interp(prices, curve.price[::-1], curve.mw[::-1], right=0.0)


def _check_points(curves: Table, curve: str, season: str, records: list[int], notes: Notes) -> None:
    mw = curves["mw"]
    price = curves["price_usd_mw_day"]
    if len(set(curves["season"][records])) > 1:
        blank = next(record for record in records if not curves["season"][record])
        fault = f"curve {quoted(curve)} has points for {season} and points for every season. Give each its season."
        notes.refuse(curves, [blank], "season", fault)
        return
    anchors = [record for record in records if curves["is_anchor"][record] == "yes"]
    if len(anchors) > 1:
        fault = f"curve {quoted(curve)} already has its anchor in row {curves.rows[anchors[0]]}. Mark only one point."
        notes.refuse(curves, anchors[1:], "is_anchor", fault)
    points = sorted((record for record in records if not np.isnan(mw[record] + price[record])), key=mw.__getitem__)
    repeated = {}
    rising = {}
    for earlier, record in itertools.pairwise(points):
        row = curves.rows[earlier]
        if mw[record] == mw[earlier]:
            repeated[record] = (
                f"curve {quoted(curve)} also has a point at {mw[record]:,.12g} MW in row {row}. "
                "Keep one, or move one by 0.1 MW."
            )
        elif price[record] > price[earlier]:
            rising[record] = (
                f"curve {quoted(curve)} rises from ${price[earlier]:,.12g} in row {row} to ${price[record]:,.12g}. "
                "Its price must fall or stay level as MW rise."
            )
    notes.refuse(curves, repeated, "mw", repeated.__getitem__)
    notes.refuse(curves, rising, "price_usd_mw_day", rising.__getitem__)


def _require_curves(curves: Table, given: dict[str, set[str]], subregions: list[str], notes: Notes) -> None:
    cure = "Add points with columns curve, mw and price_usd_mw_day, or set demand to vertical in the settings."
    if bare := [season for season, named in given.items() if not named]:
        notes.problems.append(f"{curves.source}: there is no demand curve for {listed(bare)}. {cure}")
    for subregion in subregions:
        if bare := [season for season, named in given.items() if named and not named & {SYSTEM, subregion}]:
            notes.problems.append(
                f"{curves.source}: sub-region {quoted(subregion)} has no demand curve for {listed(bare)}. "
                f"Add its curve, or a {SYSTEM} curve."
            )
