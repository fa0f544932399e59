"""Checks that need a season's auction put together: caps, requirements and plans."""

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import A_TENTH_MW, FLOAT_ERROR, HALF_A_CENT
from pra.auction.case.topology import zone_lcr_mw
from pra.tables.columns import SYSTEM
from pra.tables.spelling import listed, quoted
from pra.tables.table import Notes, Table

_PLAN_KIND = {"auction": "frap", "opt_out": "opt_out", "afrap": "opt_out"}


def check_requirements(auction: Auction, tables: dict[str, Table], notes: Notes) -> None:
    zones = tables["zones"]
    lses = tables["lses"]
    season = auction.season
    records = auction.zones.record[auction.zones.local]
    derived = dict(zip(records.tolist(), auction.initial_prmr_mw.tolist(), strict=False))
    stated = zones["initial_prmr_mw"]
    lcr = zone_lcr_mw(zones)
    cel = zones["cel_mw"]
    if len(lses):
        notes.refuse(
            zones,
            [i for i, mw in derived.items() if abs(stated[i] - mw) > A_TENTH_MW],
            "initial_prmr_mw",
            lambda i: (
                f"{stated[i]:,.12g} MW does not agree with the {derived[i]:,.3f} MW that the lses table gives "
                f"for {season}. Correct one of them, or clear this cell."
            ),
        )
        if not len(auction.loads.lse):
            notes.problems.append(f"{lses.source}: no LSE has a row for {season}. Add the season's load.")
        empty = [i for i, mw in derived.items() if mw == 0]
        notes.warn(zones, empty, "zone", lambda i: f"no LSE has load in {quoted(zones['zone'][i])} in {season}.")
    notes.refuse(
        zones,
        [i for i, mw in derived.items() if lcr[i] > mw + cel[i] + FLOAT_ERROR],
        "lcr_mw",
        lambda i: (
            f"in {season}, the LCR of {lcr[i]:,.12g} MW is above Initial PRMR plus CEL "
            f"({derived[i] + cel[i]:,.12g} MW), which is the most that the zone may clear. Lower it, or raise the CEL."
        ),
    )
    total = auction.initial_prmr_mw.sum()
    if SYSTEM in auction.curves and total == 0:
        notes.problems.append(f"{zones.source}: Initial PRMR is 0 in every zone in {season}. Enter the requirements.")
    for name, curve in auction.curves.items():
        need = total if name == SYSTEM else auction.subregion_prmr_mw[auction.zones.subregions.index(name)]
        if curve.mw[-1] < need / 2:
            notes.warnings.append(
                f"{tables['demand_curves'].source}: curve {quoted(name)} ends at {curve.mw[-1]:,.12g} MW in {season}, "
                f"far below its Initial PRMR of {need:,.1f} MW. Check that its points are in MW."
            )


def check_supply(auction: Auction, table: Table, notes: Notes) -> None:
    offers = auction.offers
    season = auction.season
    known = offers.zone >= 0
    notes.refuse(
        table,
        [i for i in offers.record[~known] if table["zone"][i] in auction.zones.absent],
        "zone",
        lambda i: f"external zone {quoted(table['zone'][i])} has no row for {season}. Add one, or change this season.",
    )
    cap = auction.offer_cap[offers.zone]
    over = known & (offers.price > cap + HALF_A_CENT)
    caps = dict(zip(offers.record[over].tolist(), cap[over].tolist(), strict=True))
    notes.refuse(
        table,
        caps,
        "price_usd_mw_day",
        lambda i: (
            f"${table['price_usd_mw_day'][i]:,.2f} is above the {season} offer cap of ${caps[i]:,.2f} in "
            f"{quoted(table['zone'][i])}, which is annual CONE over {auction.days} days. Lower it, or check the CONE."
        ),
    )
    loads = auction.loads
    lses = set(auction.loads.lse)
    homeless = {}
    wrong_kind = {}
    for i in np.flatnonzero(offers.in_plan & known).tolist():
        record = int(offers.record[i])
        load = offers.load[i]
        lse = table["lse"][record]
        zone = table["load_zone"][record] or table["zone"][record]
        if load >= 0 and offers.kind[i] != (cure := _PLAN_KIND.get(loads.election[load], "self_schedule")):
            wrong_kind[record] = (
                f"{quoted(lse)} has the election {loads.election[load]}, so it cannot have {offers.kind[i]} MW. "
                f"Set kind to {cure}, or change its election."
            )
        elif load < 0 and (lse in lses or lse in loads.absent):
            homes = [auction.zones.names[z] for z in loads.zone[loads.lse == lse]]
            cure = f"Set load_zone to one of {listed(homes)}." if homes else "Add its load, or change this season."
            homeless[record] = f"{quoted(lse)} has no load in {quoted(zone)} in {season}. {cure}"
    notes.refuse(table, homeless, "load_zone", homeless.__getitem__)
    notes.refuse(table, wrong_kind, "kind", wrong_kind.__getitem__)
