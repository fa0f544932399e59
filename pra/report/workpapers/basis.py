"""What the items are charged on, as in `pra.auction.settlement.basis`, but with a term for each figure."""

from typing import Any, NamedTuple

import numpy as np

from pra.arrays import names, positions
from pra.auction.settlement import outages as outage_rules
from pra.auction.settlement.basis import Hedge, Load, PlanSegment, Segment
from pra.auction.settlement.outages import LongOutages
from pra.report.workpapers.season import LOAD_NUMBER, ZONE_NUMBER, SeasonSheets
from pra.report.workpapers.sheets import FLAG, Column, Rows, Source
from pra.report.workpapers.terms import ZERO, Term, call, only_in, rounded
from pra.tables.results import COUNT, FIGURE, MW, PRICE

_RESOURCE_NUMBER = "One number for each resource that has a long outage."


class Charged(NamedTuple):
    """The segments, loads or hedges of a season, and the rows in which their terms may be used."""

    terms: Any
    rows: Rows


def basis_of(season: SeasonSheets) -> dict[type, Charged]:
    """By kind. A kind that the season has none of is left out."""
    basis: dict[type, Charged] = {
        Segment: Charged(_segment(season), season.awards),
        Load: Charged(_load(season), season.loads),
    }
    if len(season.plan):
        basis[PlanSegment] = Charged(_plan_segment(season), season.plans)
    if len(season.auction.hedges.load):
        hedges = season.add_rows("hedge_credits", len(season.auction.hedges.load))
        basis[Hedge] = Charged(_hedge(season, hedges), hedges)
    return basis


def _load(season: SeasonSheets) -> Load:
    zone = season.auction.loads.zone
    own = ("in_auction", "initial_prmr_mw", "final_prmr_mw", "plan_mw", "uncovered_mw", "shortfall_mw")
    terms = {name: season.loads[name].cell for name in (*own, "lse_shortfall_mw", "acp")}
    terms["lowest_acp"] = season.terms["lowest_acp"].only
    terms["zone_final_prmr_mw"] = season.zones["final_prmr_mw"].at(zone)
    terms["zone_import_mw"] = season.zones["net_import_mw"].at(zone)
    terms["cone_usd_mw_year"] = season.zones["cone_usd_mw_year"].at(zone)
    terms["days_in_year"] = season.terms["days_in_year"].only
    return Load(**terms)


def _segment(season: SeasonSheets) -> Segment:
    awards = season.awards
    terms = {name: awards[name].cell for name in ("in_plan", "cleared_mw", "acp")}
    terms["offer_price"] = awards["price_usd_mw_day"].cell
    terms["covered_loss"] = ZERO
    if season.cleared.covered_loss is not None:
        meaning = "For a linked offer: the part of its loss that its other seasons pay for."
        covered = awards.given("covered_loss", season.cleared.covered_loss, PRICE, meaning, Source.SOLVER)
        terms["covered_loss"] = covered.cell
    terms["unreplaced_mw"] = _unreplaced_mw(season)
    terms["cone_usd_mw_year"] = season.zones["cone_usd_mw_year"].at(season.auction.offers.zone)
    return Segment(**terms)


def _unreplaced_mw(season: SeasonSheets) -> Term:
    outages = LongOutages.of(season.auction)
    if outages is None:
        return ZERO
    awards = season.awards
    resource = positions(season.auction.offers.resource, outages.resources)
    awards.key("resource_number", np.where(resource >= 0, resource, np.nan), _RESOURCE_NUMBER)

    rows = season.add_rows("long_outages", len(outages.days))
    rows.label("resource", names(outages.resources)[outages.resource], "The resource.")
    days = rows.given("days", outages.days, COUNT, "The outage's days in the season.")
    mw = rows.given("mw", outages.mw, MW, "The MW out. Blank means the whole resource.")
    replaced = rows.given("replaced_mw", outages.replaced_mw, MW, "The MW that other capacity replaces.")
    number = rows.key("resource_number", outages.resource, _RESOURCE_NUMBER)
    cleared_mw = awards["cleared_mw"].total_where((awards["resource_number"], number.cell))
    cleared = rows.formula("cleared_mw", cleared_mw, MW, "What the resource cleared.")
    depth_mw = rounded(outage_rules.out_mw(mw.cell, cleared.cell, replaced.cell), 12)
    depth = rows.formula("out_mw", depth_mw, MW, "The cleared MW that are out and not replaced.")
    deeper = rows.formula(
        "deeper_days",
        _deeper_days(rows, days, depth, number),
        COUNT,
        "The days of its resource's outages that are deeper, or are as deep and listed earlier.",
    )
    charged = rows.formula(
        "charged_days",
        outage_rules.charged_days(days.cell, deeper.cell),
        COUNT,
        f"Its days beyond the {outage_rules.FREE_OUTAGE_DAYS} that are free.",
    )
    mw_days = rows.formula("mw_days", depth.cell * charged.cell, FIGURE, "The MW out, times those days.")
    in_all = mw_days.total_where((number, number.cell))
    all_mw_days = rows.formula("resource_mw_days", in_all, FIGURE, "The same, for all its resource's outages.")

    first_outage = np.searchsorted(outages.resource, np.maximum(resource, 0))
    unreplaced_mw = outage_rules.unreplaced_mw(
        resource_mw_days=all_mw_days.at(first_outage),
        cleared_mw=awards["cleared_mw"].cell,
        resource_cleared_mw=cleared.at(first_outage),
        days=season.days,
    )
    return only_in(resource >= 0, unreplaced_mw, ZERO)


def _plan_segment(season: SeasonSheets) -> PlanSegment:
    terms = {name: season.plans[name].cell for name in ("cleared_mw", "load_acp", "resource_acp")}
    return PlanSegment(**terms)


def _hedge(season: SeasonSheets, rows: Rows) -> Hedge:
    hedges = season.auction.hedges
    plans = season.plans
    load_zone = season.auction.loads.zone[hedges.load]
    rows.label("lse", season.auction.loads.lse[hedges.load], "The LSE that holds it.")
    rows.label("kind", np.where(hedges.is_huc, "huc", "zdc_hedge"), "zdc_hedge or huc.")
    rows.label("resource_zone", season.zone_names[hedges.resource_zone], "The zone of the resource.")
    rows.label("load_zone", season.zone_names[load_zone], "The zone of the load.")
    rows.given("mw", hedges.mw, MW, "The MW of the LSE's hedges of this kind on this path.")
    rows.formula("is_huc", rows["kind"].cell == "huc", FLAG, "Whether it is a HUC.")
    on_path = (
        (plans["load_number"], rows.key("load_number", hedges.load, LOAD_NUMBER).cell),
        (plans["zone_number"], rows.key("zone_number", hedges.resource_zone, ZONE_NUMBER).cell),
    )
    rows.formula("plan_mw", plans["cleared_mw"].total_where(*on_path), MW, "The cleared plan MW on this path.")
    rows.formula("resource_acp", season.zones["acp"].at(hedges.resource_zone), PRICE, "The resource's ACP.")
    rows.formula("load_acp", season.zones["acp"].at(load_zone), PRICE, "The load's ACP.")
    columns = "is_huc", "mw", "plan_mw", "load_acp", "resource_acp"
    terms = {name: rows[name].cell for name in columns}
    return Hedge(**terms)


def _deeper_days(rows: Rows, days: Column, depth: Column, resource: Column) -> Term:
    place = rows.key("outage_number", np.arange(rows.count), "The outage's place in this season's rows.")
    is_deeper = (depth.whole > depth.cell) + (depth.whole == depth.cell) * (place.whole < place.cell)
    comes_first = (depth.value > depth.value[:, None]) | (
        (depth.value == depth.value[:, None]) & (place.value < place.value[:, None])
    )
    value = (comes_first & (resource.value == resource.value[:, None])) @ days.value
    return call("SUMPRODUCT", [(resource.whole == resource.cell) * is_deeper * days.whole], value)
