"""Give each assumed offer its place on the supply curve, beside its zone's posted point.

The places are stored in the case. A what-if moves MW and never places, so a changed case keeps what was assumed.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, fields, replace

import numpy as np

from pra.arrays import Flags, Floats, Ints, names
from pra.auction.case.assumed import POSTED_POINTS
from pra.auction.case.inputs import Inputs, check_tables
from pra.auction.case.tolerances import HALF_A_CENT, HALF_A_TENTH_MW
from pra.auction.clearing.year import clear_seasons
from pra.posting.history import CENT, MISO_LINE, Line
from pra.posting.steps import STEPS_BELOW
from pra.tables.seasons import rows_in
from pra.tables.table import Notes, Table

Place = tuple[str, str]
"""A season and a zone."""
DECIMALS = 9
"""Of a stored share or MW, so that a workbook keeps it whole."""
_NOTED_PRICE = re.compile(r"the posted \$([0-9,]+\.[0-9]{2})")


@dataclass(frozen=True)
class PostedPoint:
    """A row of the table `posted_points`."""

    posted_acp: float
    uncleared_pct: float
    binds: str
    offer_stack: str
    line: Line


def is_assumed(offers: Table) -> Flags:
    """One season's price does not bound an offer that is linked to another season, so such an offer is left alone."""
    return (offers["price_is_assumed"] == "yes") & (offers["kind"] == "offer") & (offers["season_link"] == "")


def assumed_records(inputs: Inputs) -> Iterator[tuple[Place, Ints, float]]:
    """Each zone that has assumed offers in a season, their records, and its offer cap."""
    assumed = is_assumed(inputs.tables["offers"])
    for auction in inputs.auctions:
        offers = auction.offers
        for number, zone in enumerate(auction.zones.names):
            records = offers.record[assumed[offers.record] & (offers.zone == number)]
            if len(records):
                yield (auction.season, zone), records, float(auction.offer_cap[number])


def posted_points(inputs: Inputs) -> dict[Place, PostedPoint]:
    table = inputs.tables["posted_points"]
    return {
        (table["season"][row], table["zone"][row]): PostedPoint(
            posted_acp=float(table["posted_acp"][row]),
            uncleared_pct=float(table["uncleared_pct"][row]),
            binds=table["binds"][row],
            offer_stack=table["offer_stack"][row],
            line=Line(**{field.name: float(table[f"line_{field.name}"][row]) for field in fields(Line)}),
        )
        for row in range(len(table))
    }


def with_points(inputs: Inputs, points: Mapping[Place, PostedPoint]) -> Inputs:
    rows = []
    for (season, zone), point in points.items():
        line = {f"line_{name}": round(value, DECIMALS) for name, value in asdict(point.line).items()}
        rows.append({"season": season, "zone": zone, **vars(point), **line})
    columns = {
        column.name: np.array([row[column.name] for row in rows], dtype=float if column.numeric else object)
        for column in POSTED_POINTS.columns
    }
    table = Table(POSTED_POINTS, POSTED_POINTS.name, range(2, len(rows) + 2), columns)
    return replace(inputs, tables={**inputs.tables, POSTED_POINTS.name: table})


def with_offers(inputs: Inputs, offers: Table) -> Inputs:
    """The case with its offers cut up or repriced. It keeps its name and its warnings."""
    checked = check_tables({**inputs.tables, "offers": offers}, Notes(), inputs.source)
    return replace(checked, settings=inputs.settings, warnings=inputs.warnings)


def freed(inputs: Inputs, line: Line | None = None) -> Inputs:
    """The case as a later year, in which the posted points no longer bind. Its offers stay as they are."""
    inputs = placed(inputs)
    points = posted_points(inputs)
    return with_points(inputs, {at: replace(old, binds="no", line=line or old.line) for at, old in points.items()})


def placed(inputs: Inputs, posted_acp: Mapping[Place, float] | None = None, line: Line = MISO_LINE) -> Inputs:
    """The case with a posted point for each zone and a place for each assumed offer, where it lacks them.

    A case from version 0.2 has its posted prices in its calibration table. One whose offers were marked by hand has no
    posting, and only then do its own prices stand in.
    """
    offers = inputs.tables["offers"]
    if not is_assumed(offers).any():
        return inputs
    inputs = _with_a_season_each(inputs)
    offers = inputs.tables["offers"]
    points = posted_points(inputs)
    zones = list(assumed_records(inputs))
    columns = {name: offers[name].copy() for name in ("assumed_from_pct", "assumed_to_pct", "assumed_price_usd_mw_day")}
    unplaced = is_assumed(offers) & np.isnan(sum(columns.values()))
    missing = [place for place, _, _ in zones if place not in points]
    if not missing and not unplaced.any():
        return inputs
    if missing:
        posted_acp = posted_acp or _recorded_prices(inputs) or _own_prices(inputs)
        if any(place not in posted_acp for place in missing):
            posted_acp = {**_own_prices(inputs), **posted_acp}
        points |= {place: _point(inputs, place, posted_acp, line) for place in missing}
    for place, records, _ in zones:
        records = records[unplaced[records]]
        if len(records):
            from_pct, to_pct = _shares(inputs, place, records, points[place])
            columns["assumed_from_pct"][records] = from_pct
            columns["assumed_to_pct"][records] = to_pct
            columns["assumed_price_usd_mw_day"][records] = offers["price_usd_mw_day"][records]
    return with_points(replace(inputs, tables={**inputs.tables, "offers": offers.with_columns(**columns)}), points)


def _with_a_season_each(inputs: Inputs) -> Inputs:
    """An assumed offer for every season becomes one for each, since each season has its own posted point."""
    offers = inputs.tables["offers"]
    seasons = [auction.season for auction in inputs.auctions]
    in_all = is_assumed(offers) & (offers["season"] == "")
    if not in_all.any():
        return inputs
    repeated = offers.take(np.arange(len(offers)).repeat(np.where(in_all, len(seasons), 1)))
    named = [
        name for own, every in zip(offers["season"], in_all, strict=True) for name in (seasons if every else [own])
    ]
    return with_offers(inputs, repeated.with_columns(season=names(named)))


def _offers_at(inputs: Inputs, season: str, zones: list[str]) -> tuple[Floats, Floats]:
    """The MW and price of all offers in some zones."""
    auction = inputs.auctions[inputs.season_index(season)]
    inside = np.isin(auction.zones.names, zones)[auction.offers.zone]
    return auction.offers.mw[inside], auction.offers.price[inside]


def _point(inputs: Inputs, place: Place, posted_acp: Mapping[Place, float], line: Line) -> PostedPoint:
    """The zones that share a price share a point. Where everything cleared, that price is only a ceiling."""
    season = place[0]
    price = round(posted_acp[place], DECIMALS)
    alike = [zone for (when, zone), acp in posted_acp.items() if when == season and abs(acp - price) < HALF_A_CENT]
    mw, asked = _offers_at(inputs, season, alike)
    uncleared_mw = float(mw[asked > price + HALF_A_CENT].sum())
    if uncleared_mw > HALF_A_TENTH_MW:
        return PostedPoint(price, round(100 * uncleared_mw / float(mw.sum()), DECIMALS), "point", "steps", line)
    return PostedPoint(price, round(line.share_pct_at(price), DECIMALS), "ceiling", "steps", line)


def _shares(inputs: Inputs, place: Place, records: Ints, point: PostedPoint) -> tuple[Floats, Floats]:
    """Lay a zone's offers out from its posted point: the uncleared up to the top, and the cleared down from it."""
    offers = inputs.tables["offers"]
    at_pct = point.uncleared_pct
    dearest_first = np.argsort(offers["price_usd_mw_day"][records], kind="stable")[::-1]
    mw = offers["mw"][records][dearest_first]
    above = offers["price_usd_mw_day"][records][dearest_first] > point.posted_acp + HALF_A_CENT
    zone_mw, asked = _offers_at(inputs, place[0], [place[1]])
    cleared_mw = float(zone_mw[asked <= point.posted_acp + HALF_A_CENT].sum())
    width_pct = np.where(above, mw * at_pct / (mw[above].sum() or 1.0), mw * (100 - at_pct) / (cleared_mw or 1.0))
    end_pct = at_pct - width_pct[above].sum() + width_pct.cumsum()
    edges_pct = np.array([end_pct - width_pct, end_pct])[:, np.argsort(dearest_first)]
    from_pct, to_pct = edges_pct.round(DECIMALS).clip(0, 100) + 0.0
    return from_pct, to_pct


def _recorded_prices(inputs: Inputs) -> dict[Place, float]:
    """The posted prices of a case that version 0.2 built.

    Its calibration table names the price of each zone with uncleared MW or a marginal offer. In any other zone, the
    dearest assumed step is a known share of the price.
    """
    calibration = inputs.tables["calibration"]
    offers = inputs.tables["offers"]
    noted: dict[Place, float] = {}
    for auction in inputs.auctions:
        for row in rows_in(calibration, auction.season).tolist():
            found = _NOTED_PRICE.search(calibration["note"][row])
            if found and calibration["figure"][row] in ("others' MW not cleared", "marginal offer"):
                noted[auction.season, calibration["place"][row]] = float(found[1].replace(",", ""))
    prices = dict(noted)
    for place, records, _ in assumed_records(inputs) if len(calibration) else ():
        if place not in noted:
            price = (float(offers["price_usd_mw_day"][records].max()) + CENT) * (STEPS_BELOW + 1) / STEPS_BELOW
            near = [acp for (season, _), acp in noted.items() if season == place[0] and abs(acp - price) < 2 * CENT]
            prices[place] = near[0] if near else price
    return prices


def _own_prices(inputs: Inputs) -> dict[Place, float]:
    return {
        (season.solved.auction.season, zone): max(float(price), 0.0)
        for season in clear_seasons(inputs, "highs")
        for zone, price in zip(season.solved.auction.zones.names, season.solved.zone_price, strict=True)
    }
