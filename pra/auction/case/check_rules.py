"""Check what MISO's rules in force add to a case, and say where a case's rules leave an input unused."""

from collections import Counter

import numpy as np

from pra.auction.case.auction import Auction, load_index
from pra.auction.case.frap_limits import FrapLimits
from pra.auction.case.schema import OPT_OUT_ELECTIONS
from pra.auction.case.settings import Settings
from pra.auction.case.tolerances import A_TENTH_MW, SOME_MW
from pra.auction.case.topology import derived_lcr_mw
from pra.rules import first_year_of
from pra.tables.checks import among, distinct, given, refuse_lookalikes, refuse_twins, refuse_unknown, require
from pra.tables.seasons import by_season, rows_in
from pra.tables.spelling import quoted, suggestion
from pra.tables.table import Notes, Table
from pra.tables.words import mw
from pra.tables.years import year_name


def check_rule_inputs(tables: dict[str, Table], settings: Settings | None, notes: Notes) -> None:
    """`settings` is None where they could not all be read."""
    _check_lcr_parts(tables["zones"], notes)
    _check_part_deficiencies(tables["zones"], tables["lses"], notes)
    for name, check in (("hedges", _check_hedges), ("planned_outages", _check_outages), ("affiliates", _check_groups)):
        if len(tables[name]):
            before = len(notes.problems)
            check(tables[name], tables, notes)
            tables[name] = notes.verdict(tables[name], before)
    if settings:
        _warn_of_unused(tables, settings, notes)


def _check_lcr_parts(zones: Table, notes: Notes) -> None:
    lrr, zia, exports = (given(zones, column) for column in ("lrr_mw", "zia_mw", "controllable_exports_mw"))
    derives = zones.blank("lcr_mw")
    derived_mw = derived_lcr_mw(zones)
    why = "a blank LCR is LRR less ZIA less controllable exports. Enter both lrr_mw and zia_mw, or enter lcr_mw."
    require(zones, derives & lrr, "zia_mw", why, notes)
    require(zones, derives & (zia | exports), "lrr_mw", why, notes)
    notes.warn(
        zones,
        abs(zones["lcr_mw"] - derived_mw) > A_TENTH_MW,
        "lcr_mw",
        lambda i: (
            f"this LCR of {mw(zones['lcr_mw'][i])} is used, although LRR less ZIA less controllable exports is "
            f"{mw(derived_mw[i])}. Clear this cell to use that figure."
        ),
    )


def _check_part_deficiencies(zones: Table, lses: Table, notes: Notes) -> None:
    if len(lses):
        why = "the case has an lses table, which must say whose MW these are. Move this figure to that table."
        notes.refuse(zones, zones["deficiency_mw"] > 0, "deficiency_mw", why)
    why = "an opt-out covers the whole load, so no part of it can elect the charge. Clear this cell, or use a FRAP."
    notes.refuse(lses, among(lses, "election", OPT_OUT_ELECTIONS) & (lses["deficiency_mw"] > 0), "deficiency_mw", why)
    why = "0 MW contradicts the election deficiency_charge. Clear this cell to charge the whole load, or elect auction."
    notes.refuse(lses, (lses["election"] == "deficiency_charge") & (lses["deficiency_mw"] == 0), "deficiency_mw", why)


def _check_hedges(hedges: Table, tables: dict[str, Table], notes: Notes) -> None:
    zones = tables["zones"]
    external = tables["external_zones"]
    lses = tables["lses"]
    if zones.lists("zone") and external.sound:
        refuse_unknown(hedges, "load_zone", distinct(zones, "zone"), "a zone in the zones table", notes)
        known = [*distinct(zones, "zone"), *distinct(external, "zone")]
        refuse_unknown(hedges, "resource_zone", known, "a zone or an external zone", notes)
    if lses.lists("lse"):
        refuse_unknown(hedges, "lse", distinct(lses, "lse"), "an LSE in the lses table", notes)
    elif lses.sound and zones.lists("zone"):
        what = "an LSE: with no lses table, each zone is one LSE of the zone's name"
        refuse_unknown(hedges, "lse", distinct(zones, "zone"), what, notes)
    one_zone = (hedges["resource_zone"] == hedges["load_zone"]) & given(hedges, "load_zone")
    notes.refuse(hedges, one_zone, "resource_zone", "a hedge covers the price gap between two zones. Name the other.")


def _check_outages(outages: Table, tables: dict[str, Table], notes: Notes) -> None:
    if tables["offers"].lists("resource"):
        known = dict.fromkeys([*tables["offers"]["resource"], *tables["accredited_mw"]["resource"]])
        refuse_unknown(outages, "resource", known, "a resource in the offers table", notes)
    why = "this is more than the MW that are out. Lower it, or raise mw."
    notes.refuse(outages, outages["replaced_mw"] > outages["mw"], "replaced_mw", why)


def _check_groups(affiliates: Table, tables: dict[str, Table], notes: Notes) -> None:
    refuse_twins(affiliates, ["participant"], notes, "A participant is in one group, so keep one.")
    refuse_lookalikes(affiliates, "group", notes)
    listed = affiliates["participant"]
    groups = affiliates["group"]
    group_of = dict(zip(listed, groups, strict=True))
    notes.refuse(
        affiliates,
        [i for i, group in enumerate(groups) if group and group_of.get(group, group) != group],
        "group",
        lambda i: (
            f"{quoted(groups[i])} is itself in the group {quoted(group_of[groups[i]])}. Name the top group in each row."
        ),
    )
    if tables["offers"].lists("resource"):
        owners = {
            owner or resource: None
            for table in (tables["offers"], tables["accredited_mw"])
            for owner, resource in zip(table["participant"], table["resource"], strict=True)
        }
        notes.warn(
            affiliates,
            [i for i, name in enumerate(listed) if name and name not in owners],
            "participant",
            lambda i: f"{quoted(listed[i])} has no resource, so this row does nothing. {suggestion(listed[i], owners)}",
        )
        sizes = Counter(groups)
        notes.warn(
            affiliates,
            [i for i, group in enumerate(groups) if group and sizes[group] == 1 and group not in owners],
            "group",
            lambda i: f"no other participant is in the group {quoted(groups[i])}. Check its spelling.",
        )


def _warn_of_unused(tables: dict[str, Table], settings: Settings, notes: Notes) -> None:
    hedge_kinds = tables["hedges"]["kind"]
    for table, present, rule, effect in (
        (tables["hedges"], "zdc_hedge" in hedge_kinds, "pays_zdc_hedges", "its ZDC Hedges are not paid"),
        (tables["hedges"], "huc" in hedge_kinds, "pays_hucs", "its HUCs are not paid"),
        (tables["planned_outages"], True, "charges_long_outages", "its outages are not charged"),
        (tables["affiliates"], True, "joins_affiliates", "its affiliates are screened one by one"),
    ):
        if len(table) and present and not getattr(settings.rule_set, rule):
            why = (
                f"that rule starts in {year_name(first_year_of(rule))}, and planning_year is {settings.planning_year}."
                if settings.rules == "in_force"
                else "the case follows the 2023 papers. To apply MISO's rule, set rules to in_force."
            )
            notes.warnings.append(f"{table.source}: {effect}, because {why}")


def check_rules_in_season(auction: Auction, tables: dict[str, Table], settings: Settings, notes: Notes) -> None:
    loads = auction.loads
    load_table = tables["lses" if len(tables["lses"]) else "zones"]
    over = loads.part_deficiency_mw > loads.initial_prmr_mw + SOME_MW
    prmr_mw = dict(zip(loads.record[over].tolist(), loads.initial_prmr_mw[over].tolist(), strict=True))
    notes.warn(
        load_table,
        prmr_mw,
        "deficiency_mw",
        lambda i: (
            f"this is above the load's Initial PRMR in {auction.season}, so only its {mw(prmr_mw[i])} are charged."
        ),
    )
    if settings.rules != "papers" and tables["offers"].sound and auction.offers.in_plan.any():
        _check_fraps(auction, tables["offers"], notes)
    _check_hedged_loads(auction, tables["hedges"], notes)
    _check_outage_days(auction, tables["planned_outages"], notes)


def _check_fraps(auction: Auction, table: Table, notes: Notes) -> None:
    """A case that sets no rules is only warned, once for the year."""
    loads = auction.loads
    offers = auction.offers
    limits = FrapLimits.of(auction)
    for load in np.flatnonzero(limits.too_large | limits.too_remote).tolist():
        plan = f"the FRAP of {quoted(loads.lse[load])} for {quoted(auction.zones.names[loads.zone[load]])}"
        size = f"in {auction.season}, {plan} is {mw(limits.frap_mw[load])}"
        if limits.too_large[load]:
            fault = "is larger than its Initial PRMR"
            if loads.deficiency_mw[load]:
                fault += " net of deficiency load"
            why = f"{size}, which {fault}, {mw(limits.most_mw[load])}. Set the kind of the rest to self_schedule."
        else:
            fault = "has too few MW in that zone"
            why = (
                f"{size}, and {fault}: {mw(limits.local_mw[load])}, where its share of the LCR needs "
                f"{mw(limits.least_local_mw[load])}. Add local MW, or set the kind of some others to self_schedule."
            )
        if auction.rules.limits_fraps:
            notes.refuse(table, [offers.record[offers.load == load].min()], "mw", why)
        else:
            notes.warnings.append(
                f"{table.source}: {plan} {fault}. This case has no rules setting, so the plan is accepted, "
                "but rules = in_force would refuse it."
            )


def _check_hedged_loads(auction: Auction, hedges: Table, notes: Notes) -> None:
    if not len(hedges):
        return
    index = load_index(auction.loads, auction.zones)
    offers = auction.offers
    season = auction.season
    planned = {
        (load, auction.zones.names[zone])
        for load, zone in zip(offers.load[offers.in_plan].tolist(), offers.zone[offers.in_plan].tolist(), strict=True)
    }
    idle = {}
    for i in rows_in(hedges, season).tolist():
        lse = hedges["lse"][i]
        home = hedges["load_zone"][i]
        source = hedges["resource_zone"][i]
        if (lse, home) not in index:
            idle[i] = f"{quoted(lse)} has no load in {quoted(home)}"
        elif source in auction.zones.absent:
            idle[i] = f"external zone {quoted(source)} has no row"
        elif hedges["kind"][i] == "zdc_hedge" and (index[lse, home], source) not in planned:
            idle[i] = f"the plan of {quoted(lse)} for {quoted(home)} has no MW from {quoted(source)}"
    notes.warn(hedges, idle, "mw", lambda i: f"{idle[i]} in {season}, so this hedge pays nothing then.")


def _check_outage_days(auction: Auction, outages: Table, notes: Notes) -> None:
    for season, (resource,), records in by_season(outages, ["resource"], [auction.season]):
        if (days := outages["days"][records].sum()) > auction.days:
            why = (
                f"the outages of {quoted(resource)} add up to {days:g} days, and {season} has {auction.days}. "
                "Count only the days in the season, and give days that overlap once."
            )
            notes.refuse(outages, records[-1:], "days", why)
