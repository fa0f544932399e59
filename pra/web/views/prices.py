"""Prices by zone and season: as a table, and on a schematic map with flows and binding limits."""

from typing import Any

import pandas as pd

from pra.report.auction.topology_figure import column_count, zone_places
from pra.tables.results import MW, PRICE, TEXT
from pra.web.cases import Pair
from pra.web.views.figures import Json, beside, table, text

_RULES = ("shortage", "price cap", "annual cap", "truncation")
_ZONE_LIMITS = {"lcr_adder": "LCR", "cil_adder": "CIL", "cel_adder": "CEL"}


def _by(frame: pd.DataFrame, *columns: str) -> dict[tuple[str, ...], Any]:
    return {tuple(getattr(row, column) for column in columns): row for row in frame.itertuples()}


def _marks(zone: Any) -> str:
    """The zone's own limits that have a price, and any rule that overrides the price."""
    verb = "not met" if zone.shortfall_mw > 0 else "binds"
    limits = [f"{limit} {verb}" for adder, limit in _ZONE_LIMITS.items() if getattr(zone, adder)]
    return ", ".join(limits + [zone.price_set_by] * (zone.price_set_by in _RULES))


def _flow_mw(zone: Any) -> float:
    return round(zone.net_import_mw, 0 if abs(zone.net_import_mw) >= 100 else 1)


def price_table(pair: Pair) -> Json:
    base, now = (_by(result.zones, "season", "zone") for result in (pair.base, pair.now))
    seasons, zones = (list(dict.fromkeys(names)) for names in zip(*now, strict=True))

    def cell(place: tuple[str, str]) -> Json | None:
        if place not in now:
            return None
        mark = _marks(now[place]) or now[place].binding
        return beside(base[place].acp, now[place].acp, PRICE) | {"mark": mark}

    return {"seasons": seasons, "rows": [{"zone": z, "cells": [cell((s, z)) for s in seasons]} for z in zones]}


def zone_map(pair: Pair, number: int) -> Json:
    """Places are counted in columns from the left, and in rows from the sub-regions' row."""
    auction = pair.now._outcome.inputs.auctions[number]
    season, zones = auction.season, auction.zones
    places, centers = zone_places(auction)
    base, now = (_by(result.zones, "season", "zone") for result in (pair.base, pair.now))
    top = max(pair.base.zones["acp"].max(), pair.now.zones["acp"].max(), 0.01)
    boxes = []
    for index, name in enumerate(zones.names):
        was, zone = base[season, name], now[season, name]
        boxes.append(
            {
                "name": name,
                "x": places[index][0],
                "y": places[index][1],
                "external": not zones.local[index],
                "subregions": zones.link_subregion[zones.link_zone == index].tolist(),
                "price": beside(was.acp, zone.acp, PRICE),
                "level": zone.acp / top,
                "import_mw": _flow_mw(zone),
                "base_import_mw": _flow_mw(was),
                "mark": _marks(zone),
                "base_mark": _marks(was),
            }
        )
    base, now = (_by(result.subregions, "season", "subregion") for result in (pair.base, pair.now))
    hubs = [
        {"name": name, "x": x, "price": beside(base[season, name].capped_price, now[season, name].capped_price, PRICE)}
        for name, x in zip(zones.subregions, centers, strict=True)
    ]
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
        return f"{text(row.mw, MW)}{f' of {limit}' * bool(limit)} MW"

    flows = []
    for ends, row in now.items():
        was = base.get(ends, row)
        turned = " the other way" * (was.from_subregion != row.from_subregion and was.mw > 0)
        flows.append(
            {
                "from": subregions.index(row.from_subregion),
                "to": subregions.index(row.to_subregion),
                "flowing": row.mw > 0,
                "words": words(row),
                "base_words": words(was) + turned + ", binding" * (was.shadow_price > 0),
                "mark": f"RDT binds: {text(row.shadow_price, PRICE)}/MW-day" if row.shadow_price > 0 else "",
            }
        )
    return flows


def requirement_table(pair: Pair, season: str) -> Json:
    base, now = (_by(result.subregions, "season", "subregion") for result in (pair.base, pair.now))
    columns = {"price": PRICE, "initial_prmr_mw": MW, "final_prmr_mw": MW}
    rows = (
        [name, *(beside(getattr(base[s, name], c), getattr(row, c), unit) for c, unit in columns.items())]
        for (s, name), row in now.items()
        if s == season
    )
    return table({"Sub-region": TEXT, "Price at the crossing": PRICE, "Initial PRMR": MW, "Final PRMR": MW}, rows)
