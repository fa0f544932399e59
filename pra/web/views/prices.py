"""Prices by zone and season: as a table, and on a schematic map with flows and binding limits."""

from typing import Any

import numpy as np
import pandas as pd

from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.clearing.zonal_limits import ZONAL_LIMITS
from pra.ranges.likely import OWN
from pra.report.auction.topology_figure import column_count, zone_places
from pra.tables.results import MW, PRICE, TEXT
from pra.web.cases import Pair
from pra.web.views.figures import Json, beside, by_stack, ranged, span, table, text

_RULES = ("shortage", "price cap", "annual cap", "truncation")


def _by(frame: pd.DataFrame, *columns: str) -> dict[tuple[str, ...], Any]:
    return {tuple(getattr(row, column) for column in columns): row for row in frame.itertuples()}


def _marks(zone: Any) -> str:
    """The zone's own limits that have a price, and any rule that overrides the price."""
    verb = "not met" if zone.shortfall_mw > 0 else "binds"
    limits = [f"{limit.name} {verb}" for limit in ZONAL_LIMITS if getattr(zone, f"{limit.name.lower()}_adder")]
    if zone.price_set_by in _RULES:
        limits.append(zone.price_set_by)
    return ", ".join(limits)


def _flow_mw(zone: Any) -> float:
    return round(zone.net_import_mw, 0 if abs(zone.net_import_mw) >= 100 else 1)


def _likely_flow(pair: Pair, season: str, zone: Any) -> str:
    """In the direction in which it flows."""
    import_mw = by_stack(pair.after, ("net_import_mw", season, zone.zone), zone.net_import_mw)
    return span(import_mw if zone.net_import_mw >= 0 else -import_mw, MW)


def price_table(pair: Pair) -> Json:
    base, now = (_by(result.zones, "season", "zone") for result in (pair.base, pair.now))
    seasons, zones = (list(dict.fromkeys(names)) for names in zip(*now, strict=True))

    def cell(place: tuple[str, str]) -> Json | None:
        if place not in now:
            return None
        mark = _marks(now[place]) or now[place].binding
        return ranged(pair, ("acp", *place), base[place].acp, now[place].acp, PRICE) | {"mark": mark}

    return {"seasons": seasons, "rows": [{"zone": z, "cells": [cell((s, z)) for s in seasons]} for z in zones]}


def zone_map(pair: Pair, number: int) -> Json:
    """Places are counted in columns from the left, and in rows from the sub-regions' row."""
    auction = pair.now._outcome.inputs.auctions[number]
    season = auction.season
    zones = auction.zones
    places, centers = zone_places(auction)
    base, now = (_by(result.zones, "season", "zone") for result in (pair.base, pair.now))
    top = max(pair.base.zones["acp"].max(), pair.now.zones["acp"].max(), 0.01)
    boxes = []
    for index, name in enumerate(zones.names):
        was = base[season, name]
        zone = now[season, name]
        boxes.append(
            {
                "name": name,
                "x": places[index][0],
                "y": places[index][1],
                "external": not zones.local[index],
                "subregions": zones.link_subregion[zones.link_zone == index].tolist(),
                "price": ranged(pair, ("acp", season, name), was.acp, zone.acp, PRICE),
                "likely_import": _likely_flow(pair, season, zone),
                "level": zone.acp / top,
                "import_mw": _flow_mw(zone),
                "base_import_mw": _flow_mw(was),
                "mark": _marks(zone),
                "base_mark": _marks(was),
            }
        )
    base, now = (_by(result.subregions, "season", "subregion") for result in (pair.base, pair.now))
    hubs = []
    for name, x in zip(zones.subregions, centers, strict=True):
        prices = (base[season, name].capped_price, now[season, name].capped_price)
        hubs.append({"name": name, "x": x, "price": ranged(pair, ("capped_price", season, name), *prices, PRICE)})
    flows = _flows(pair, season, zones.subregions)
    return {"columns": column_count(auction), "zones": boxes, "subregions": hubs, "flows": flows}


def _flows(pair: Pair, season: str, subregions: list[str]) -> list[Json]:
    """One for each pair of sub-regions: the direction that flows, or else the one that has a price."""
    base, now = (
        {
            frozenset((row.from_subregion, row.to_subregion)): row
            for row in result.transfers.sort_values(["mw", "shadow_price"]).itertuples()
            if row.season == season
        }
        for result in (pair.base, pair.now)
    )

    def words(row: Any) -> str:
        limit = text(row.limit_mw, MW)
        return f"{text(row.mw, MW)} of {limit} MW" if limit else f"{text(row.mw, MW)} MW"

    flows = []
    for ends, row in now.items():
        was = base.get(ends, row)
        base_words = words(was)
        if was.from_subregion != row.from_subregion and was.mw > 0:
            base_words += " the other way"
        if was.shadow_price > 0:
            base_words += ", binding"
        name = ("transfer_mw", season, f"{row.from_subregion} to {row.to_subregion}")
        flows.append(
            {
                "from": subregions.index(row.from_subregion),
                "to": subregions.index(row.to_subregion),
                "flowing": row.mw > 0,
                "words": words(row),
                "base_words": base_words,
                "likely": span(by_stack(pair.after, name, row.mw), MW),
                "mark": f"RDT binds: {text(row.shadow_price, PRICE)}/MW-day" if row.shadow_price > 0 else "",
                "about_mark": _about_shadow_price(pair, row),
            }
        )
    return flows


def _about_shadow_price(pair: Pair, transfer: Any) -> str:
    """Its range is that of the gap between the two sub-regions' prices, unless a rule overrides either."""
    if not pair.after.by_stack or transfer.shadow_price <= 0:
        return ""
    subregions = _by(pair.now.subregions, "season", "subregion")
    ends = [subregions[transfer.season, name] for name in (transfer.from_subregion, transfer.to_subregion)]
    sending, receiving = (
        by_stack(pair.after, ("capped_price", end.season, end.subregion), end.capped_price) for end in ends
    )
    gap = receiving - sending
    if np.isnan(gap).any() or abs(gap[OWN] - transfer.shadow_price) > HALF_A_CENT:
        return "on the assumed offers"
    likely = span(gap.clip(min=0.0), PRICE)
    return f"likely {likely}" if likely else ""


def requirement_table(pair: Pair, season: str) -> Json:
    base, now = (_by(result.subregions, "season", "subregion") for result in (pair.base, pair.now))
    rows = []
    for name in [name for of_season, name in now if of_season == season]:
        was = base[season, name]
        row = now[season, name]
        price = beside(was.price, row.price, PRICE)
        if (was.price, row.price) == (was.capped_price, row.capped_price):  # only the capped price has a range
            price = ranged(pair, ("capped_price", season, name), was.price, row.price, PRICE)
        final = ranged(pair, ("final_prmr_mw", season, name), was.final_prmr_mw, row.final_prmr_mw, MW)
        rows.append([name, price, beside(was.initial_prmr_mw, row.initial_prmr_mw, MW), final])
    return table({"Sub-region": TEXT, "Price at the crossing": PRICE, "Initial PRMR": MW, "Final PRMR": MW}, rows)
