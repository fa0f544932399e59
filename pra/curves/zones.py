"""Place a study's load and units in the zones of the auction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pra.adequacy.simulation.model import Model
from pra.adequacy.study.names import sorted_names
from pra.arrays import Flags, Floats, Names, names, positions
from pra.tables.checks import distinct, refuse_unknown, require
from pra.tables.seasons import refuse_repeats, rows_in, seasons_left_out
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table


@dataclass(frozen=True)
class Zone:
    """Figures are by season, and NaN where they are blank."""

    name: str
    area: int
    units: Flags
    load_share: Floats
    """Of its area's load."""
    lcr_mw: Floats
    cil_mw: Floats
    zia_mw: Floats
    exports_mw: Floats


def zones_of(model: Model) -> list[Zone]:
    """Of a study that has passed `check_zones`. With no table of zones, each area is one."""
    given = model.tables["auction_zones"]
    seasons = model.system.seasons
    if not len(given):
        whole = np.ones(len(seasons))
        blank = np.full(len(seasons), np.nan)
        areas = enumerate(model.system.areas)
        return [
            Zone(
                name=name,
                area=a,
                units=model.fleet.area == a,
                load_share=whole,
                lcr_mw=blank,
                cil_mw=blank,
                zia_mw=blank,
                exports_mw=0 * whole,
            )
            for a, name in areas
        ]
    order = distinct(given, "zone")
    homes = unit_zones(model)
    rows = np.array([(own := rows_in(given, s.name))[positions(order, given["zone"][own].tolist())] for s in seasons])
    area = positions(zone_areas(model)[rows[0]], model.system.areas)
    share = np.nan_to_num(given["load_share_pct"][rows], nan=100)
    share /= share @ (area[:, None] == area)
    limits = [given[column][rows] for column in ("lcr_mw", "cil_mw", "zia_mw")]
    figures = share, *limits, np.nan_to_num(given["controllable_exports_mw"][rows])
    return [Zone(name, area[z], homes == name, *(mw[:, z] for mw in figures)) for z, name in enumerate(order)]


def zone_areas(model: Model) -> Names:
    """The area of each row of the zones."""
    areas = model.system.areas
    subregion = model.tables["auction_zones"]["subregion"]
    return subregion if len(areas) > 1 else names(areas * len(subregion))


def unit_zones(model: Model) -> Names:
    only = dict(zip(zone_areas(model), model.tables["auction_zones"]["zone"], strict=True))
    fleet = model.fleet
    return names([zone or only[model.system.areas[area]] for zone, area in zip(fleet.zone, fleet.area, strict=True)])


def check_subregions(zones: Table, areas: Sequence[str], notes: Notes) -> None:
    """Each area of a study of several gets a curve, so it must be a sub-region."""
    if len(areas) > 1 and len(zones) and refuse_unknown(zones, "subregion", areas, "an area of the study", notes):
        notes.problems += [
            f"{zones.source}, column subregion: no zone lies in the study's area {quoted(area)}. Add one."
            for area in areas
            if area not in zones["subregion"]
        ]


def check_zones(model: Model, notes: Notes) -> bool:
    """Whether each unit and each MW of load has its zone in every season."""
    zones = model.tables["auction_zones"]
    before = len(notes.problems)
    if not len(zones):
        return True
    named = [season.name for season in model.system.seasons]
    check_subregions(zones, model.system.areas, notes)
    refuse_repeats(zones, ["zone"], named, notes)
    left_out = seasons_left_out(zones, ["zone"], named)
    notes.refuse(zones, left_out, "season", lambda i: f"this zone has no row for {listed(left_out[i])}. Add it.")
    refuse_unknown(model.tables["units"], "zone", sorted_names(zones, "zone"), f"in {zones.source}", notes)
    exporting = ~zones.blank("controllable_exports_mw")
    require(zones, exporting, "zia_mw", "controllable exports count only in an LCR from the ZIA. Enter it.", notes)
    if len(notes.problems) == before:
        _check_zones_of_areas(model, notes)
    return len(notes.problems) == before


def _check_zones_of_areas(model: Model, notes: Notes) -> None:
    zones = model.tables["auction_zones"]
    units = model.tables["units"]
    area = zone_areas(model)
    home = dict(zip(zones["zone"], area, strict=True))
    shared = [name for name in model.system.areas if list(home.values()).count(name) > 1]
    why = "its area has several zones, so each needs its share of the load. Enter it in percent."
    require(zones, np.isin(area, shared), "load_share_pct", why, notes)
    unplaced = np.isin(units["area"], shared) & np.isin(units["unit"], model.fleet.unit[model.fleet.zone == ""])
    require(units, unplaced, "zone", "a unit in an area of several zones needs its zone. Enter it.", notes)
    astray = [i for i, zone in enumerate(units["zone"]) if zone and home[zone] != units["area"][i]]
    notes.refuse(units, astray, "zone", "this zone is in another area. Change the zone or the area.")
    for season in model.system.seasons:
        rows = rows_in(zones, season.name)
        for name in model.system.areas:
            own = rows[area[rows] == name]
            if (
                not zones.blank("load_share_pct")[own].any()
                and abs((total := zones["load_share_pct"][own].sum()) - 100) > 0.1
            ):
                why = f"the shares of {quoted(name)} sum to {total:.6g}. Make them sum to 100."
                notes.refuse(zones, own[:1], "load_share_pct", why)
