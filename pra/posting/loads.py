"""Carve the user's own load out of the posted requirement, and give the rest to others."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pra.arrays import Floats
from pra.auction.case.auction import Auction, Curve, load_figures
from pra.posting.erz import SECOND_ERZ
from pra.posting.fitted_zone import FittedZone
from pra.posting.inputs import PostedSeason, Posting
from pra.posting.record import ROUNDING_MW, Record
from pra.posting.schema import ERZ
from pra.tables.checks import require
from pra.tables.columns import SYSTEM
from pra.tables.seasons import rows_in
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table
from pra.tables.words import mw

if TYPE_CHECKING:  # the fit loads SciPy, and every report needs this module to tell own load from others'
    from pra.posting.season_fit import FittedSeason

Row = dict[str, object]
_OVER_THE_ZONE_MW = 0.5
"""Own load may pass its zone's requirement by this much, which its rounding explains."""


def others_name(zone: str) -> str:
    """One party holds a zone's other load, and its other supply where there is no fleet."""
    return f"Others in {ERZ if zone == SECOND_ERZ else zone}"


def opt_outs_name(zone: str) -> str:
    return f"{others_name(zone)} that opt out"


def stand_in_lses(zones: Iterable[str]) -> set[str]:
    """Every name that a build may give to load that is not the user's. With no own load, that is the zone's own."""
    return {name for zone in zones for name in (zone, others_name(zone), opt_outs_name(zone))}


def require_prm(posting: Posting) -> None:
    notes = Notes()
    if len(posting.tables["own_load"]):
        why = "your own load needs each season's PRM, to be taken out of the posted PRMR. Enter it in percent."
        require(posting.tables["seasons"], True, "prm_pct", why, notes)
    notes.raise_problems()


def with_deficiency_load(posting: Posting, record: Record) -> Posting:
    """Tell the posted auctions of the own load that pays the Capacity Deficiency Charge, where they do not buy it.

    Reading: the posted Final PRMR is what was bought, so it never holds that load. The posted Initial PRMR and the
    curves do not either, and are raised by it, unless the zone's Final PRMR shows that they do.
    """
    if not posting.case.settings.rule_set.omits_deficiency_load:
        return posting
    auctions = []
    for auction, posted in zip(posting.case.auctions, posting.seasons, strict=True):
        charged_mw = _charged_mw(posting.tables["own_load"], auction, list(posted.zones))
        if not charged_mw.any():
            auctions.append(auction)
            continue
        added_mw = np.where(_is_in_initial_prmr(auction, posted, charged_mw), 0.0, charged_mw)
        for zone, zone_mw, is_added in zip(posted.zones, charged_mw.tolist(), added_mw > 0, strict=True):
            if zone_mw:
                why = "The posted Initial PRMR holds them, as its Final PRMR shows."
                if is_added:
                    why = "They are added to the posted Initial PRMR and to the curves."
                figure = "own load on the deficiency charge"
                record.assumed(auction.season, zone, figure, zone_mw, "MW", f"The auction did not buy these MW. {why}")
        loads = replace(
            auction.loads,
            initial_prmr_mw=auction.loads.initial_prmr_mw + added_mw,
            part_deficiency_mw=charged_mw,
        )
        auctions.append(replace(auction, loads=loads, curves=_moved_right(auction, added_mw)))
    return replace(posting, case=replace(posting.case, auctions=tuple(auctions)))


def _charged_mw(own_load: Table, auction: Auction, zones: Sequence[str]) -> Floats:
    """By local zone: the own Initial PRMR that elects the charge, for a whole load or for a part."""
    records = rows_in(own_load, auction.season)
    _, prmr_mw = load_figures(own_load, records, auction.prm_pct)
    part_mw = own_load["deficiency_mw"][records]
    whole_mw = np.where(own_load["election"][records] == "deficiency_charge", prmr_mw, 0.0)
    charged_mw = np.where(np.isnan(part_mw), whole_mw, np.minimum(part_mw, prmr_mw))
    return np.array([charged_mw[own_load["zone"][records] == zone].sum() for zone in zones])


def _is_in_initial_prmr(auction: Auction, posted: PostedSeason, charged_mw: Floats) -> list[bool]:
    """Final PRMR is one factor times what is sought, in a sub-region. See which reading gives a zone's."""
    initial_mw = np.array([row["initial_prmr_mw"] for row in posted.zones.values()])
    final_mw = np.array([row["final_prmr_mw"] for row in posted.zones.values()])
    is_in = []
    for zone, home in enumerate(auction.zones.subregion):
        peers = (auction.zones.subregion == home) & (charged_mw == 0)
        factor = final_mw[peers].sum() / initial_mw[peers].sum() if initial_mw[peers].sum() else 1.0
        error_if_in_mw = abs(final_mw[zone] - factor * (initial_mw[zone] - charged_mw[zone]))
        error_if_out_mw = abs(final_mw[zone] - factor * initial_mw[zone])
        is_in.append(bool(error_if_in_mw < min(error_if_out_mw, ROUNDING_MW)))
    return is_in


def _moved_right(auction: Auction, zone_mw: Floats) -> dict[str, Curve]:
    by_subregion = np.bincount(auction.zones.subregion, zone_mw, minlength=len(auction.zones.subregions))
    move_mw = {SYSTEM: zone_mw.sum(), **dict(zip(auction.zones.subregions, by_subregion, strict=True))}
    return {name: replace(curve, mw=curve.mw + move_mw[name]) for name, curve in auction.curves.items()}


def others_prmr_mw(fit: "FittedSeason", own_load: Table, notes: Notes) -> dict[str, float]:
    """By local zone: others' Initial PRMR = the zone's - the user's."""
    season = fit.auction.season
    left_mw = {}
    for number, zone in enumerate(fit.local_zones):
        records = np.array([i for i in rows_in(own_load, season) if own_load["zone"][i] == zone.name], dtype=np.intp)
        _, own_prmr_mw = load_figures(own_load, records, fit.auction.prm_pct)
        own_mw = float(own_prmr_mw.sum())
        zone_mw = zone.initial_prmr_mw + float(fit.auction.omitted_mw[number])
        if own_mw > zone_mw + _OVER_THE_ZONE_MW:
            why = (
                f"with losses and the PRM, your load in {quoted(zone.name)} comes to {mw(own_mw)} in {season}, but the "
                f"whole zone's Initial PRMR is {mw(zone_mw)}. Check its zone and its MW."
            )
            notes.refuse(own_load, records[:1], "peak_mw", why)
        left_mw[zone.name] = max(zone_mw - own_mw, 0.0)
    return left_mw


def load_row(lse: str, zone: FittedZone, auction: Auction, prmr_mw: float) -> Row:
    """A row of the lses table: peak = Initial PRMR / (1 + PRM)."""
    return {"lse": lse, "zone": zone.name, "season": auction.season, "peak_mw": prmr_mw / (1 + auction.prm_pct / 100)}


def other_loads(fit: "FittedSeason", prmr_mw: Mapping[str, float]) -> list[Row]:
    return [load_row(others_name(zone.name), zone, fit.auction, prmr_mw[zone.name]) for zone in fit.local_zones]
