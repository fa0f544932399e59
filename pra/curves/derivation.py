"""From a study to a case with demand curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pra.adequacy.assessment import USUAL_REACH, Assessment
from pra.adequacy.requirement.mri import MriCurve
from pra.adequacy.simulation.model import Model
from pra.auction.case.inputs import Inputs, inputs_from_frames
from pra.curves.adder import opt_out_adders
from pra.curves.check import Stack, adjustment_factor, check_curves
from pra.curves.columns import RESULT_TABLES
from pra.curves.local import lcr_warnings, local_requirements, needs_lrr
from pra.curves.new_case import (
    Frames,
    case_frames,
    case_settings,
    check_for_case,
    with_lrr,
    without_transfers,
    zones_by_season,
)
from pra.curves.prices import price_table, price_warnings
from pra.curves.rbdc import Rbdc, cone_and_net_cone, scale_curves, year_mri
from pra.curves.rents import net_cone_tables
from pra.curves.smoothing import smoothed
from pra.curves.zones import check_subregions, check_zones, zones_of
from pra.tables.columns import SYSTEM
from pra.tables.seasons import season_key
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes

_FARTHEST_REACH = 50.0
_ROOM_TO_ADJUST = 3.0
"""Curves that may be scaled down are traced this much further, so that they still reach their caps."""


@dataclass(frozen=True)
class Derivation:
    tables: dict[str, pd.DataFrame]
    case: Inputs
    warnings: list[str]


def derive(assessment: Assessment, base: Inputs | None) -> Derivation:
    """Put the curves in a copy of `base`, or else in a case made of the study. Checks come before sampling."""
    model = assessment.model
    notes = Notes()
    tables = _net_cone(model, base, notes)
    zones = tables["net_cone"]
    costs = [cone_and_net_cone(zones, name) for name in (SYSTEM, *zones["subregion"].unique())]
    reach = min(_FARTHEST_REACH, max(USUAL_REACH, *(cone / net_cone for cone, net_cone in costs if net_cone)))
    adjusts = model.settings.adjust_curves == "yes"
    if adjusts:
        reach *= _ROOM_TO_ADJUST
    assessment.measure(None)
    accredited = assessment.require()
    if needs_lrr(model):
        assessment.tables["local_requirements"] = local_requirements(assessment, accredited)
    curves = assessment.trace(accredited, reach)
    replicas = list(zip(*(curve.replicas() for curve in curves), strict=True))
    if model.settings.mri_fit == "smooth":
        curves = list(map(smoothed, curves))
        replicas = [tuple(map(smoothed, own)) for own in replicas]
    if base is None:
        frames = case_frames(model, assessment.tables["requirements"], accredited.sac_mw)
        days = {season.name: season.days for season in model.system.seasons}
    else:
        frames = base.frames()
        days = {auction.season: float(auction.days) for auction in base.auctions}
        curves = [_fitted_to(base, curve, notes) for curve in curves]
        replicas = [tuple(_fitted_to(base, curve, Notes()) for curve in own) for own in replicas]
    factor = 1.0
    if adjusts:
        pooled = [curve for curve in curves if curve.curve == SYSTEM]
        factor = adjustment_factor(
            partial(scale_curves, pooled, days, zones), model.settings, assessment.simulator.seed
        )
        notes.warnings.append(
            f"The curves were scaled by {factor:.4f}, so that supply at the PRMR earns Net CONE under shocks of "
            f"{model.settings.supply_shock_pct:g}% to supply and {model.settings.demand_shock_pct:g}% to demand. "
            "The method is our reading, and MISO's paper gives no size for either shock."
        )
    rbdcs = scale_curves(curves, days, zones, factor)
    tables |= _curve_tables(rbdcs)
    frames = _fitted_frames(frames, assessment, base, notes)
    case = inputs_from_frames(frames | {"demand_curves": _anchored_points(rbdcs)})
    tables["acps"] = price_table(case, (scale_curves(own, days, zones, factor) for own in replicas if year_mri(own)))
    notes.warnings += price_warnings(case, tables["acps"])
    system = [rbdc for rbdc in rbdcs if rbdc.mri.curve == SYSTEM]
    offers = [case.auctions[case.season_index(rbdc.mri.season)].offers for rbdc in system]
    stacks = [Stack.of(own.mw, own.price) for own in offers]
    tables["curve_check"] = check_curves(system, stacks, model.settings, assessment.simulator.seed)
    if len(margins := model.tables["clearing_margins"]):
        tables["adders"] = opt_out_adders(margins, model.settings.opt_out_adder == "constant")
    if low := [rbdc.mri.season for rbdc in system if rbdc.price[0] < rbdc.cap_usd_mw_day]:
        notes.warnings.append(f"The {SYSTEM} curve stops short of its cap in {listed(low)}. Raise mri_step_mw.")
    return Derivation(assessment.tables | tables, case, [*assessment.warnings, *notes.distinct_warnings])


def _net_cone(model: Model, base: Inputs | None, notes: Notes) -> dict[str, pd.DataFrame]:
    zones = model.tables["auction_zones"] if base is None else base.tables["zones"]
    if base is None:
        check_for_case(model, notes)
    else:
        check_subregions(zones, model.system.areas, notes)
        if needs_lrr(model):
            check_zones(model, notes)
        own = [season.name for season in model.system.seasons]
        theirs = [auction.season for auction in base.auctions]
        if set(map(season_key, own)) != set(map(season_key, theirs)):
            notes.problems.append(
                f"{base.tables['seasons'].source}: the case has {listed(theirs)}, and the study has {listed(own)}. "
                "Give them the same seasons."
            )
    tables = net_cone_tables(model.tables, zones, model.settings, notes)
    if not tables["net_cone"]["net_cone_usd_mw_year"].any():
        notes.problems.append("Net CONE is $0 in every zone, so every curve would be too. Check the rents and CONE.")
    notes.raise_problems()
    return tables


def _fitted_frames(frames: Frames, assessment: Assessment, base: Inputs | None, notes: Notes) -> Frames:
    """The case's tables with the study's rules and LRRs, and with transfers only where no curve allows for them."""
    model = assessment.model
    required = assessment.tables["requirements"]
    changed = {"settings": case_settings(frames, model, notes)}
    if len(model.system.areas) > 1:
        changed["transfer_limits"] = without_transfers(frames["transfer_limits"], model.system.areas, notes)
    else:
        changed["transfer_limits"] = frames["transfer_limits"].assign(zero_because=None)
    if (local := assessment.tables.get("local_requirements")) is not None:
        prmr_mw = dict(zip(map(season_key, required["season"]), required["prmr_mw"], strict=True))
        given_mw = {season_key(own.season): own.initial_prmr_mw.sum() for own in base.auctions} if base else {}
        stretch = {season: mw / prmr_mw[season] for season, mw in given_mw.items()}
        changed["zones"] = with_lrr(zones_by_season(base) if base else frames["zones"], local, stretch, notes)
    if base is None and model.settings.rules == "in_force":
        notes.warnings += lcr_warnings(zones_of(model))
    return frames | changed


def _fitted_to(case: Inputs, curve: MriCurve, notes: Notes) -> MriCurve:
    """Stretch a curve's MW, so that its requirement is the case's Initial PRMR."""
    auction = case.auctions[case.season_index(curve.season)]
    own = dict(zip(auction.zones.subregions, auction.subregion_prmr_mw, strict=True))
    prmr_mw = float(auction.initial_prmr_mw.sum() if curve.curve == SYSTEM else own[curve.curve])
    if min(prmr_mw, curve.requirement_mw) <= 0:
        notes.problems.append(
            f"{quoted(curve.curve)} has no PRMR in {auction.season}, so no curve fits. Give its load."
        )
        notes.raise_problems()
    if abs((stretch := prmr_mw / curve.requirement_mw) - 1) > 0.01:
        notes.warnings.append(
            f"The case's Initial PRMR for {quoted(curve.curve)} in {auction.season} is {stretch:.1%} of the study's, "
            "so the curve's MW were scaled by that."
        )
    return replace(
        curve, season=auction.season, requirement_mw=prmr_mw, mw=curve.mw * stretch, anchor_mw=curve.anchor_mw * stretch
    )


def _anchored_points(rbdcs: Sequence[Rbdc]) -> pd.DataFrame:
    """The new case's demand_curves."""
    rows = []
    for rbdc in rbdcs:
        curve = rbdc.curve
        for point, (mw, price) in enumerate(zip(curve.mw, curve.price, strict=True)):
            rows.append((rbdc.mri.curve, rbdc.mri.season, mw, price, "yes" if point == curve.anchor else ""))
    return pd.DataFrame(rows, columns=["curve", "season", "mw", "price_usd_mw_day", "is_anchor"])


def _curve_tables(rbdcs: Sequence[Rbdc]) -> dict[str, pd.DataFrame]:
    rows: dict[str, list[tuple[object, ...]]] = {"scaling": [], "demand_curves": []}
    for rbdc in rbdcs:
        named = (rbdc.mri.curve, rbdc.mri.season)
        at_mw = rbdc.mri.requirement_mw
        factors = rbdc.net_cone_usd_mw_year, rbdc.scaling_usd_mwh, rbdc.cap_usd_mw_day
        rows["scaling"].append((*named, *factors, at_mw, np.interp(at_mw, rbdc.mw, rbdc.price), rbdc.mri.anchor_mw))
        rows["demand_curves"] += [(*named, *point) for point in zip(rbdc.mw, rbdc.price, strict=True)]
    return {name: pd.DataFrame(own, columns=list(RESULT_TABLES[name].columns)) for name, own in rows.items()}
