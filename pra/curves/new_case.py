"""Make a case of a study: its requirement, its transfer limits, and its units as offers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pra.adequacy.simulation.model import Model
from pra.adequacy.study.names import sorted_names
from pra.arrays import Floats, Names, names, positions
from pra.tables.checks import refuse_unknown, require
from pra.tables.seasons import refuse_repeats, rows_in, seasons_left_out
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table


def check_subregions(zones: Table, areas: Sequence[str], notes: Notes) -> None:
    """Each area of a study of several gets a curve, so it must be a sub-region."""
    if len(areas) > 1 and len(zones) and refuse_unknown(zones, "subregion", areas, "an area of the study", notes):
        notes.problems += [
            f"{zones.source}, column subregion: no zone lies in the study's area {quoted(area)}. Add one."
            for area in areas
            if area not in zones["subregion"]
        ]


def check_for_case(model: Model, notes: Notes) -> None:
    """What a study needs beyond its curves to stand as a case."""
    zones, units, seasons = model.tables["auction_zones"], model.tables["units"], model.system.seasons
    named, before = [season.name for season in seasons], len(notes.problems)
    if not len(zones):
        return
    check_subregions(zones, model.system.areas, notes)
    refuse_repeats(zones, ["zone"], named, notes)
    left_out = seasons_left_out(zones, ["zone"], named)
    notes.refuse(zones, left_out, "season", lambda i: f"this zone has no row for {listed(left_out[i])}. Add it.")
    if len(model.system.areas) == 1 and len(sorted_names(zones, "subregion")) > 1:
        notes.problems.append(
            f"{zones.source}, column subregion: the study has one area, so it has no limits between sub-regions. "
            "Put every zone in one sub-region, or give a case that has the limits."
        )
    if any(season.days % 1 for season in seasons) or sum(season.days for season in seasons) > 366:
        notes.problems.append(f"{model.tables['seasons'].source}: an auction needs whole days, up to 366. Give them.")
    refuse_unknown(units, "zone", sorted_names(zones, "zone"), f"in {zones.source}", notes)
    if len(notes.problems) == before:
        _check_zones_of_areas(model, notes)


def _check_zones_of_areas(model: Model, notes: Notes) -> None:
    zones, units, area = model.tables["auction_zones"], model.tables["units"], _areas(model)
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
        cone = dict(zip(zones["zone"], zones["cone_usd_mw_year"], strict=True))
        zone_of = dict(zip(model.fleet.unit, _unit_zones(model), strict=True))
        cap = np.array([cone[zone_of[unit]] for unit in units["unit"]]) / season.days
        for row in np.intersect1d(rows_in(units, season.name), np.flatnonzero(units["offer_usd_mw_day"] > cap))[:25]:
            why = f"this is above the offer cap for {season.name}, which is ${cap[row]:,.4f}. Lower it."
            notes.refuse(units, [row], "offer_usd_mw_day", why)


def _areas(model: Model) -> Names:
    """The area of each row of the zones."""
    areas, subregion = model.system.areas, model.tables["auction_zones"]["subregion"]
    return subregion if len(areas) > 1 else names(areas * len(subregion))


def _unit_zones(model: Model) -> Names:
    only = dict(zip(_areas(model), model.tables["auction_zones"]["zone"], strict=True))
    fleet = model.fleet
    return names([zone or only[model.system.areas[area]] for zone, area in zip(fleet.zone, fleet.area, strict=True)])


def case_frames(model: Model, requirements: pd.DataFrame, sac_mw: Floats) -> dict[str, pd.DataFrame]:
    """Every table but the curves. The PRMR is shared among areas by their load at the system's peak."""
    system, fleet, given = model.system, model.fleet, model.tables["auction_zones"]
    area, zones, offers = positions(_areas(model), system.areas), [], []
    for s, season in enumerate(system.seasons):
        rows = rows_in(given, season.name)
        share = np.nan_to_num(given["load_share_pct"][rows], nan=100)
        peak_mw = season.coincident_peak_mw[area[rows]] * share / np.bincount(area[rows], share)[area[rows]]
        prmr_mw = requirements["prmr_mw"][s] * peak_mw / peak_mw.sum()
        zones.append(given.frame().iloc[rows].assign(season=season.name, initial_prmr_mw=prmr_mw))
        segments = {"resource": fleet.unit, "zone": _unit_zones(model), "season": season.name, "mw": sac_mw[s].round(6)}
        offers.append(pd.DataFrame(segments | {"price_usd_mw_day": fleet.offer_usd_mw_day[s]}).query("mw > 0"))
    ends = {"from_area": "from_subregion", "to_area": "to_subregion"}
    return {
        "settings": pd.DataFrame({"setting": ["name"], "value": [model.settings.name]}),
        "seasons": requirements[["season", "prm_pct"]].assign(days=[season.days for season in system.seasons]),
        "zones": pd.concat(zones, ignore_index=True).drop(columns=["load_share_pct", "rent_factor"]),
        "transfer_limits": model.tables["transfer_limits"].frame().rename(columns=ends),
        "offers": pd.concat(offers, ignore_index=True),
    }
