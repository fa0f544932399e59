"""Check the LSEs and the offers, and the plans that tie the two together."""

from collections.abc import Sequence

import numpy as np

from pra.arrays import Flags
from pra.auction.case.afrap import check_afraps
from pra.auction.case.check_network import looks_like_fraction
from pra.auction.case.schema import OPT_OUT_ELECTIONS, PLAN_KINDS
from pra.auction.case.settings import Settings
from pra.tables.checks import among, lookalikes, refuse_changes, refuse_empty, refuse_lookalikes, refuse_unknown
from pra.tables.seasons import refuse_repeats, seasons_left_out
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name

LOCK_IN_YEARS = 3


def check_lses(lses: Table, zones: Table, seasons: Sequence[str], settings: Settings | None, notes: Notes) -> Table:
    before = len(notes.problems)
    opted = among(lses, "election", OPT_OUT_ELECTIONS)
    if zones.lists("zone"):
        refuse_unknown(lses, "zone", dict.fromkeys(zones["zone"]), "a zone in the zones table", notes)
    refuse_lookalikes(lses, "lse", notes)
    refuse_repeats(lses, ["lse", "zone"], seasons, notes)
    first_opt_out = {lses["lse"][i]: i for i in reversed(np.flatnonzero(opted).tolist())}
    notes.refuse(
        lses,
        [
            i
            for i, lse in enumerate(lses["lse"])
            if lse and lse in first_opt_out and lses["election"][i] not in ("", lses["election"][first_opt_out[lse]])
        ],
        "election",
        lambda i: (
            f"{quoted(lses['lse'][i])} opts out in row {lses.rows[first_opt_out[lses['lse'][i]]]} but not here. "
            "A partial opt-out is not allowed: it is all or nothing. To cover part of the load, use a FRAP."
        ),
    )
    refuse_changes(lses, ["lse"], "regulator_refused", "A refusal covers the whole LSE, so mark each row.", notes)
    if lses.sound:
        notes.refuse(
            lses,
            (lses["election"] == "opt_out") & (lses["regulator_refused"] == "no") & np.isnan(lses["adder_pct"]),
            "adder_pct",
            "an opt-out needs its adder. Enter it in percent, or 0 for none.",
        )
        check_afraps(lses, settings, notes)
    lses = _check_lock_ins(lses, settings, notes)
    gaps = seasons_left_out(lses, ["lse", "zone"], seasons)
    notes.warn(lses, gaps, "season", lambda i: f"{quoted(lses['lse'][i])} has no load here in {listed(gaps[i])}.")
    for column in ("loss_pct", "adder_pct"):
        small = np.flatnonzero((lses[column] > 0) & (lses[column] < 0.1)).tolist()
        hints = {i: looks_like_fraction(lses[column][i]) for i in small}
        notes.warn(lses, hints, column, hints.__getitem__)
    return notes.verdict(lses, before)


def _check_lock_ins(lses: Table, settings: Settings | None, notes: Notes) -> Table:
    column = "lock_in_first_year"
    faults: dict[int, str] = {}
    now = first_year(settings.planning_year) if settings else None
    years = lses[column].copy()
    for i, typed in enumerate(lses[column]):
        first = first_year(typed)
        if first is None:
            faults |= {i: not_a_year(typed)} if typed else {}
            continue
        years[i] = year_name(first)
        last = first + LOCK_IN_YEARS - 1
        if settings is None or lses["regulator_refused"][i] == "yes":
            continue
        if now is None:
            faults[i] = "a lock-in is counted from the planning year. Add planning_year to the settings."
        elif lses["election"][i] not in OPT_OUT_ELECTIONS:
            if first <= now <= last:
                faults[i] = (
                    f"this LSE is locked in until {year_name(last)}. Set its election to opt_out, or clear this cell."
                )
        elif first > now:
            faults[i] = f"{typed} is after the planning year, {year_name(now)}. Enter the year its opt-out began."
        elif now > last:
            faults[i] = (
                f"this lock-in ended with {year_name(last)}. Enter the first year of the new one, and its adder."
            )
    notes.refuse(lses, faults, column, faults.__getitem__)
    lses = lses.with_columns(**{column: years})
    refuse_changes(lses, ["lse"], column, "An LSE has one lock-in.", notes)
    return lses


def check_offers(
    offers: Table, zones: Table, external: Table, lses: Table, seasons: Sequence[str], notes: Notes
) -> Table:
    before = len(notes.problems)
    kind = offers["kind"]
    price = offers["price_usd_mw_day"]
    if offers.spec.required:
        refuse_empty(offers, notes)
    if zones.lists("zone") and (external.sound or external.lists("zone")):
        known = dict.fromkeys([*zones["zone"], *external["zone"]])
        refuse_unknown(offers, "zone", known, "a zone or an external zone", notes)
        refuse_unknown(offers, "load_zone", dict.fromkeys(zones["zone"]), "a zone in the zones table", notes)
    unpriced = (kind == "offer") & offers.blank("price_usd_mw_day")
    notes.refuse(
        offers, unpriced, "price_usd_mw_day", "the cell is empty. Enter a price, or set kind to self_schedule."
    )
    notes.warn(
        offers,
        (kind != "offer") & (price > 0),
        "price_usd_mw_day",
        lambda i: f"{kind[i]} MW enter at $0, so the price of ${price[i]:,.2f} is not used.",
    )
    in_plan = (kind == PLAN_KINDS[0]) | (kind == PLAN_KINDS[1])
    _check_plans(offers, in_plan, zones, lses, notes)
    similar = lookalikes(offers, "participant", list(dict.fromkeys(lses["lse"])))
    notes.warn(offers, similar, "participant", lambda i: f"{similar[i]} They are settled as two parties.")
    if offers.sound and len(offers) and "" not in (given := set(offers["season"])) and given != set(seasons):
        notes.warnings.append(
            f"{offers.source}: there are no offers for {listed(s for s in seasons if s not in given)}."
        )
    return notes.verdict(offers, before)


def _check_plans(offers: Table, in_plan: Flags, zones: Table, lses: Table, notes: Notes) -> None:
    kind = offers["kind"]
    lse = offers["lse"]
    unnamed = in_plan & offers.blank("lse")
    notes.refuse(offers, unnamed, "lse", lambda i: f"{kind[i]} MW belong to an LSE's plan. Name the LSE.")
    stray = ~in_plan & (lse != "") & (kind != "")
    notes.warn(offers, stray, "lse", "an LSE is named, but kind is not frap or opt_out, so these MW are in no plan.")
    plans = offers.with_columns(lse=np.where(in_plan, lse, np.array("", dtype=object)))
    if lses.lists("lse"):
        refuse_unknown(plans, "lse", dict.fromkeys(lses["lse"]), "an LSE in the lses table", notes)
    elif lses.sound and zones.lists("zone"):
        what = "an LSE: with no lses table, each zone is one LSE of the zone's name"
        refuse_unknown(plans, "lse", dict.fromkeys(zones["zone"]), what, notes)


def check_resource_tables(tables: dict[str, Table], seasons: Sequence[str], notes: Notes) -> None:
    """The reference levels and accredited MW."""
    offers = tables["offers"]
    references = tables["reference_levels"]
    accredited = tables["accredited_mw"]
    for table in (references, accredited):
        refuse_repeats(table, ["resource"], seasons, notes)
    if not offers.lists("resource") or not len(references) + len(accredited):
        return
    placed = accredited["zone"] != ""
    known = dict.fromkeys([*offers["resource"], *accredited["resource"][placed]])
    refuse_unknown(references, "resource", known, "a resource in the offers table", notes)
    refuse_unknown(accredited, "resource", known, "in the offers table, so it needs a zone here", notes)
    if tables["zones"].sound and tables["external_zones"].sound:
        zones = dict.fromkeys([*tables["zones"]["zone"], *tables["external_zones"]["zone"]])
        refuse_unknown(accredited, "zone", zones, "a zone or an external zone", notes)
