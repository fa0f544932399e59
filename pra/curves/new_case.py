"""Make a case of a study, or fit the study's rules, LCRs and curves to a case that is given."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from pra.adequacy.simulation.model import Model
from pra.adequacy.study.names import sorted_names
from pra.arrays import Floats, positions
from pra.auction.case.inputs import Inputs
from pra.curves.local import lcr_mw
from pra.curves.zones import check_zones, unit_zones, zone_areas
from pra.tables.seasons import rows_in, season_key
from pra.tables.spelling import quoted
from pra.tables.table import Notes

Frames = dict[str, pd.DataFrame]
_LCR_PARTS = ["lrr_mw", "zia_mw", "controllable_exports_mw"]


def check_for_case(model: Model, notes: Notes) -> None:
    """What a study needs beyond its curves to stand as a case."""
    zones = model.tables["auction_zones"]
    seasons = model.system.seasons
    if not len(zones):
        return
    if len(model.system.areas) == 1 and len(sorted_names(zones, "subregion")) > 1:
        notes.problems.append(
            f"{zones.source}, column subregion: the study has one area, so it has no limits between sub-regions. "
            "Put every zone in one sub-region, or give a case that has the limits."
        )
    if any(season.days % 1 for season in seasons) or sum(season.days for season in seasons) > 366:
        notes.problems.append(f"{model.tables['seasons'].source}: an auction needs whole days, up to 366. Give them.")
    if check_zones(model, notes):
        _check_offer_caps(model, notes)


def _check_offer_caps(model: Model, notes: Notes) -> None:
    zones = model.tables["auction_zones"]
    units = model.tables["units"]
    cone = dict(zip(zones["zone"], zones["cone_usd_mw_year"], strict=True))
    zone_of = dict(zip(model.fleet.unit, unit_zones(model), strict=True))
    for season in model.system.seasons:
        cap = np.array([cone[zone_of[unit]] for unit in units["unit"]]) / season.days
        for row in np.intersect1d(rows_in(units, season.name), np.flatnonzero(units["offer_usd_mw_day"] > cap))[:25]:
            why = f"this is above the offer cap for {season.name}, which is ${cap[row]:,.4f}. Lower it."
            notes.refuse(units, [row], "offer_usd_mw_day", why)


def case_frames(model: Model, requirements: pd.DataFrame, sac_mw: Floats) -> Frames:
    """Every table but the curves. The PRMR is shared among areas by their load at the system's peak."""
    system = model.system
    fleet = model.fleet
    given = model.tables["auction_zones"]
    area = positions(zone_areas(model), system.areas)
    zones = []
    offers = []
    for s, season in enumerate(system.seasons):
        rows = rows_in(given, season.name)
        share = np.nan_to_num(given["load_share_pct"][rows], nan=100)
        peak_mw = season.coincident_peak_mw[area[rows]] * share / np.bincount(area[rows], share)[area[rows]]
        prmr_mw = requirements["prmr_mw"][s] * peak_mw / peak_mw.sum()
        zones.append(given.frame().iloc[rows].assign(season=season.name, initial_prmr_mw=prmr_mw))
        segments = {"resource": fleet.unit, "zone": unit_zones(model), "season": season.name, "mw": sac_mw[s].round(6)}
        offers.append(pd.DataFrame(segments | {"price_usd_mw_day": fleet.offer_usd_mw_day[s]}).query("mw > 0"))
    ends = {"from_area": "from_subregion", "to_area": "to_subregion"}
    return {
        "settings": pd.DataFrame({"setting": ["name"], "value": [model.settings.name]}),
        "seasons": requirements[["season", "prm_pct"]].assign(days=[season.days for season in system.seasons]),
        "zones": pd.concat(zones, ignore_index=True).drop(columns=["load_share_pct", "rent_factor", *_LCR_PARTS[1:]]),
        "transfer_limits": model.tables["transfer_limits"].frame().rename(columns=ends),
        "offers": pd.concat(offers, ignore_index=True),
    }


def case_settings(frames: Frames, model: Model, notes: Notes) -> pd.DataFrame:
    """The study's rules and year stand where the case names none."""
    settings = {name: value for name, value in frames["settings"].to_numpy() if value}
    for name, own in {"planning_year": model.settings.planning_year, "rules": model.settings.rules}.items():
        if own and settings.setdefault(name, own) != own:
            notes.warnings.append(f"The study's {name} is {own}, but the case keeps its own, {settings[name]}.")
    settings |= {"demand": "curves", "curve_shape": "linear", "curve_rule": "additive"}
    return pd.DataFrame(settings.items(), columns=["setting", "value"])


def zones_by_season(case: Inputs) -> pd.DataFrame:
    zones = case.tables["zones"]
    seasons = (zones.frame().iloc[rows_in(zones, own.season)].assign(season=own.season) for own in case.auctions)
    return pd.concat(seasons, ignore_index=True)


def with_lrr(zones: pd.DataFrame, local: pd.DataFrame, stretch: Mapping[str, float], notes: Notes) -> pd.DataFrame:
    """Give the LCR and its parts to each zone that has none of its own. `stretch` scales each season's LRR."""
    zones = zones.reindex(columns=list(dict.fromkeys([*zones, *_LCR_PARTS])))
    seasons = zones["season"].map(season_key)
    lacks_lcr = zones[["lcr_mw", "lrr_mw"]].isna().all(axis=1)
    for _, row in local.dropna(subset="zia_mw").iterrows():
        own = (seasons == season_key(row["season"])) & (zones["zone"] == row["zone"])
        lrr_mw = round(row["lrr_mw"] * stretch.get(season_key(row["season"]), 1.0), 6)
        parts_mw = max(lrr_mw, 0), *row[_LCR_PARTS[1:]]
        zones.loc[own & lacks_lcr, ["lcr_mw", *_LCR_PARTS]] = [round(lcr_mw(*parts_mw), 6), *parts_mw]
        if not own.any():
            notes.warnings.append(f"The case has no zone {quoted(row['zone'])}, so its LRR is not used.")
        elif not lacks_lcr[own].all():
            notes.warnings.append(f"{quoted(row['zone'])} keeps the LCR that was given, and not the one from its LRR.")
    return zones


def without_transfers(limits: pd.DataFrame, areas: Sequence[str], notes: Notes) -> pd.DataFrame:
    """A sub-region's curve values its own MW with the ties in service, so a transfer would count them again."""
    if (limits["limit_mw"] != 0).any():
        notes.warnings.append(
            "The new case's transfer limits are 0 MW, because the sub-regional curves already allow for the ties. "
            "So a sub-region's Final PRMR is the MW that clear in it, and an importer may be reported as short "
            "of its Initial PRMR although its ties cover it."
        )
    if limits.empty:  # the case must still say that its curves are derived
        limits = pd.DataFrame({"from_subregion": areas[:2], "to_subregion": areas[1::-1]})
    return limits.assign(limit_mw=0.0, zero_because="curves_count_the_ties")
