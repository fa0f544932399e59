"""The resources of a market and their offers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, positions
from pra.energy.market.products import EMERGENCY_TIER, ONLINE, REGULATION
from pra.energy.market.self_schedules import check_room, check_self_schedules
from pra.energy.market.timeline import Timeline
from pra.tables.checks import among, distinct, groups, refuse_strangers, refuse_twins
from pra.tables.spelling import quoted
from pra.tables.table import Notes, Table


@dataclass(frozen=True)
class Offers:
    """Segments, by resource, product and MW, in an order that neither names nor the order of the rows change."""

    resource: Ints
    product: Names
    from_mw: Floats
    """Minus infinity for a resource's first segment of a product."""
    to_mw: Floats
    price: Floats
    profile: Ints
    self_scheduled_mw: Floats

    def of(self, products: Collection[str]) -> Flags:
        return np.array([product in products for product in self.product], dtype=bool)

    def part_of(self, output_mw: Floats) -> Floats:
        """How much of each segment lies between 0 MW and an output. It is negative below 0 MW."""
        return np.minimum(np.maximum(output_mw, self.from_mw), self.to_mw) - np.clip(0.0, self.from_mw, self.to_mw)


@dataclass(frozen=True)
class Fleet:
    names: tuple[str, ...]
    bus: Ints
    kind: Names
    ramp_mw_min: Floats
    min_mw: Floats
    """By interval and resource, and 0 while it is not on line."""
    max_mw: Floats
    """By interval and resource, whatever its status."""
    offers: Offers

    def offering(self, products: Collection[str]) -> Flags:
        """Which resources offer any of these."""
        return np.bincount(self.offers.resource[self.offers.of(products)], minlength=len(self.names)) > 0


def check_fleet(tables: Mapping[str, Table], notes: Notes) -> None:
    resources = tables["resources"]
    offers = tables["offers"]
    if resources.sound and not len(resources):
        notes.problems.append(f"{resources.source}: there are no resources. Add a row for each.")
    refuse_twins(resources, ["resource"], notes)
    refuse_strangers(resources, "bus", tables["buses"], "bus", notes)
    refuse_strangers(offers, "resource", resources, "resource", notes)
    lowest = resources["min_mw"]
    highest = resources["max_mw"]
    notes.refuse(
        resources,
        lowest > highest,
        "min_mw",
        lambda i: f"the minimum output of {lowest[i]:,.12g} MW is above the maximum of {highest[i]:,.12g}. Lower it.",
    )
    _check_products(offers, resources, notes)
    if offers.sound:
        _check_segments(offers, notes)
        _check_reach(resources, offers, tables["commitments"], notes)


def _check_products(offers: Table, resources: Table, notes: Notes) -> None:
    kind_of = dict(zip(resources["resource"], resources["kind"], strict=True))
    kind = np.array([kind_of.get(name, "") for name in offers["resource"]], dtype=object)
    regulation = among(offers, "product", (*REGULATION, "mileage"))
    named = offers["product"] != ""
    cure = "Delete the offer, or make the resource a generator."
    notes.refuse(
        offers, (kind == "demand_response") & regulation, "product", f"demand response cannot regulate. {cure}"
    )
    only = f"stored energy sells only regulation. {cure}"
    notes.refuse(offers, (kind == "stored_energy") & named & ~regulation, "product", only)
    for column in ("up_to_mw", "price_usd_mwh"):
        negative = named & (offers["product"] != "energy") & (offers[column] < 0)
        notes.refuse(offers, negative, column, "only an energy offer can be negative. Enter 0 or more.")
    check_self_schedules(offers, kind == "stored_energy", notes)
    endless = among(offers, "product", EMERGENCY_TIER) & offers.blank("up_to_mw")
    notes.refuse(offers, endless, "up_to_mw", "the cell is empty. Enter the MW on offer beyond the resource's maximum.")


def _check_segments(offers: Table, notes: Notes) -> None:
    to_mw = _ends(offers)
    price = offers["price_usd_mwh"]
    for (_, product), records in groups(offers, "resource", "product").items():
        records.sort(key=to_mw.__getitem__)
        for before, record in pairwise(records):
            row = offers.rows[before]
            if product == "mileage":
                notes.refuse(offers, [record], "product", f"row {row} also offers its mileage. Keep one.")
            elif to_mw[record] == to_mw[before]:
                fault = f"the segment in row {row} ends here too. Give each segment's running total of MW."
                notes.refuse(offers, [record], "up_to_mw", fault)
            elif price[record] < price[before]:
                fault = f"the price falls from {price[before]:,.12g} in row {row}. Make it rise with output, or hold."
                notes.refuse(offers, [record], "price_usd_mwh", fault)
            elif offers["profile"][record] != offers["profile"][before]:
                fault = f"row {row} has another profile. Give all segments of one offer the same."
                notes.refuse(offers, [record], "profile", fault)


def _check_reach(resources: Table, offers: Table, commitments: Table, notes: Notes) -> None:
    """Hold each resource's energy offer against its minimum and maximum."""
    reach = _reach(resources, offers)
    lowest = resources["min_mw"]
    highest = resources["max_mw"]
    silent = np.isinf(reach) & (reach < 0)
    idle_statuses = ("offline", "unavailable", "")
    started = set(commitments["resource"][~among(commitments, "status", idle_statuses)])
    runs = ~among(resources, "status", idle_statuses) | among(resources, "resource", started)
    runs &= resources["resource"] != ""
    notes.refuse(
        resources,
        np.where(silent, (lowest > 0) | (highest < 0), reach < lowest) & ~(lowest > highest) & runs,
        "min_mw",
        lambda i: (
            f"no energy offer of {quoted(resources['resource'][i])} reaches its minimum output of "
            f"{lowest[i]:,.12g} MW. Extend the offer, or lower the minimum."
        ),
    )
    notes.warn(
        resources,
        ~silent & (reach < highest),
        "max_mw",
        lambda i: f"its energy offer ends at {reach[i]:,.12g} MW, so the rest can clear only as reserve.",
    )
    idle = ~among(resources, "resource", set(distinct(offers, "resource"))) & (highest > 0)
    notes.warn(resources, idle, "resource", "it has no offer, so it cannot clear.")


def _ends(offers: Table) -> Floats:
    return np.where(np.isnan(offers["up_to_mw"]), np.inf, offers["up_to_mw"])


def _reach(resources: Table, offers: Table) -> Floats:
    """Where each resource's energy offer ends, or minus infinity if it has none."""
    owner = positions(offers["resource"], list(resources["resource"]))
    energy = (offers["product"] == "energy") & (owner >= 0)
    reach = np.full(len(resources), -np.inf)
    np.maximum.at(reach, owner[energy], _ends(offers)[energy])
    return reach


def build_fleet(tables: Mapping[str, Table], timeline: Timeline, notes: Notes) -> Fleet:
    resources = tables["resources"]
    table = tables["offers"]
    names = tuple(resources["resource"])
    to_mw = _ends(table)
    order = _offer_order(resources, table)
    resource = positions(table["resource"][order], names)
    product = table["product"][order]
    to_mw = to_mw[order]
    follows = (np.diff(resource, prepend=-1) == 0) & (product == np.roll(product, 1))
    from_mw = np.where(follows, np.roll(to_mw, 1), -np.inf)
    profile = positions(table["profile"], timeline.profiles)
    own_mw = np.where(table["self_scheduled"][order] == "yes", to_mw - np.maximum(from_mw, 0.0), 0.0)
    offers = Offers(resource, product, from_mw, to_mw, table["price_usd_mwh"][order], profile[order], own_mw)
    min_mw = minimums(resources, timeline) * (timeline.status == ONLINE)
    max_mw = timeline.scaled(resources, "max_mw")
    crossed = (min_mw > max_mw + 1e-9) & (timeline.status == ONLINE)
    notes.refuse(
        resources,
        crossed.any(axis=0),
        "min_profile",
        lambda i: f"in interval {quoted(timeline.intervals[crossed[:, i].argmax()])} the minimum is above the maximum.",
    )
    reach = _reach(resources, table)
    beyond = (min_mw > reach + 1e-9) & np.isfinite(reach) & (timeline.status == ONLINE)
    notes.refuse(
        resources,
        beyond.any(axis=0),
        "profile",
        lambda i: (
            f"in interval {quoted(timeline.intervals[beyond[:, i].argmax()])} it lifts the minimum output past the "
            "end of the energy offer. Extend the offer."
        ),
    )
    bus = positions(resources["bus"], list(tables["buses"]["bus"]))
    ramp = np.where(np.isnan(resources["ramp_mw_min"]), np.inf, resources["ramp_mw_min"])
    kind = np.where(resources["kind"] == "demand_response_2", "generator", resources["kind"])  # BPM-002, 5.2.2
    fleet = Fleet(names, bus, kind, ramp, min_mw, max_mw, offers)
    check_room(fleet, timeline, resources, notes)
    return fleet


def minimums(resources: Table, timeline: Timeline) -> Floats:
    """By interval and resource, whatever its status."""
    profile = np.where(resources["min_profile"] == "", resources["profile"], resources["min_profile"])
    return timeline.scaled(resources.with_columns(profile=profile), "min_mw")


def _offer_order(resources: Table, offers: Table) -> list[int]:
    """By what each resource is and offers, and then by its row. Its name plays no part."""
    segments = list(zip(offers["product"], _ends(offers), offers["price_usd_mwh"], strict=True))
    records = groups(offers, "resource")
    own = [sorted(records.get((name,), ()), key=segments.__getitem__) for name in resources["resource"]]

    def likeness(row: int) -> tuple[object, ...]:
        return (
            resources["bus"][row],
            resources["max_mw"][row],
            resources["min_mw"][row],
            [segments[i] for i in own[row]],
        )

    return [i for row in sorted(range(len(resources)), key=likeness) for i in own[row]]
