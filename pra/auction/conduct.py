"""The conduct test, and the offers as they stand once mitigated."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace

import numpy as np

from pra.arrays import Floats, Names, names
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.inputs import Inputs
from pra.tables.seasons import rows_in

PRICED_HIGH, NOT_OFFERED = "offer above reference", "MW not offered"


@dataclass(frozen=True)
class Flag:
    participant: str
    resource: str
    zone: int
    conduct: str
    mw: float
    price: float
    reference: float
    segment: int = -1


def resource_figures(inputs: Inputs, auction: Auction, column: str, resources: Names) -> Floats:
    """A column of the reference_levels table for each resource, or NaN."""
    table = inputs.tables["reference_levels"]
    rows = rows_in(table, auction.season)
    figures = dict(zip(table["resource"][rows], table[column][rows].tolist(), strict=True))
    return np.array([figures.get(resource, np.nan) for resource in resources], dtype=np.float64)


def reference_levels(inputs: Inputs, auction: Auction, resources: Names) -> Floats:
    """Each resource's reference level. One that the case leaves out is $0 or NaN, as its rules say."""
    stated = resource_figures(inputs, auction, "reference_usd_mw_day", resources)
    return np.nan_to_num(stated) if inputs.settings.rule_set.references_default_to_zero else stated


def affiliate_groups(inputs: Inputs) -> dict[str, str]:
    """The group of each participant that the rules count with others. Any other stands alone, under its own name."""
    table = inputs.tables["affiliates"]
    joined = inputs.settings.rule_set.joins_affiliates
    return dict(zip(table["participant"], table["group"], strict=True)) if joined else {}


def share_of_daily_cone(inputs: Inputs, auction: Auction, percent: str) -> Floats:
    """A threshold by zone, in $/MW-day. CONE is spread over the year here, not over the season."""
    return auction.offer_cap * auction.days / inputs.settings.days_in_year * float(percent) / 100


def conduct_flags(inputs: Inputs, auction: Auction) -> list[Flag]:
    offers = auction.offers
    reference = reference_levels(inputs, auction, offers.resource)
    allowed = reference + share_of_daily_cone(inputs, auction, inputs.settings.conduct_threshold_pct)[offers.zone]
    flags = [
        Flag(
            offers.participant[i],
            offers.resource[i],
            offers.zone[i],
            PRICED_HIGH,
            offers.mw[i],
            offers.price[i],
            reference[i],
            i,
        )
        for i in np.flatnonzero((offers.price > allowed + 1e-9) & (offers.mw > 0)).tolist()
    ]
    return flags + _withheld(inputs, auction)


def _withheld(inputs: Inputs, auction: Auction) -> list[Flag]:
    """Unoffered MW are flagged where the total of a participant and its affiliates in a zone passes the threshold."""
    table, offers, all_offers = inputs.tables["accredited_mw"], auction.offers, inputs.tables["offers"]
    rows = rows_in(table, auction.season)
    offered = dict.fromkeys(table["resource"][rows], 0.0)
    if not offered:
        return []
    for resource, mw in zip(offers.resource, offers.mw.tolist(), strict=True):
        if resource in offered:
            offered[resource] += mw
    # This season's largest segment names the owner. A plan's may carry the LSE's name, so it is the last resort.
    ordinary = np.isin(all_offers["kind"], ("offer", "self_schedule"))
    now = np.isin(np.arange(len(all_offers)), offers.record)
    by_name = (all_offers[column].astype(str) for column in ("zone", "participant"))
    order = np.lexsort((*by_name, all_offers["mw"], now, ordinary))
    record_of = dict(zip(all_offers["resource"][order], order.tolist(), strict=True))
    references = reference_levels(inputs, auction, table["resource"][rows])
    group_of = affiliate_groups(inputs)
    groups: dict[tuple[str, str], list[Flag]] = {}
    for row, reference in zip(rows.tolist(), references.tolist(), strict=True):
        resource = table["resource"][row]
        source, record = (all_offers, record_of[resource]) if resource in record_of else (table, row)
        owner, zone = str(source["participant"][record] or resource), str(source["zone"][record])
        if (mw := round(table["accredited_mw"][row] - offered[resource], 9)) > 1e-6 and zone in auction.zones.names:
            flag = Flag(owner, resource, auction.zones.names.index(zone), NOT_OFFERED, mw, np.nan, reference)
            groups.setdefault((group_of.get(owner, owner), zone), []).append(flag)
    threshold_mw = float(inputs.settings.withholding_threshold_mw)
    return [flag for group in groups.values() if sum(flag.mw for flag in group) > threshold_mw + 1e-9 for flag in group]


def mitigated(auction: Auction, flags: Collection[Flag]) -> Auction:
    """Flagged offers go to their reference. Withheld MW enter at it, or at $0 if there is none."""
    offers, added = auction.offers, [flag for flag in flags if flag.conduct == NOT_OFFERED]
    price, count = offers.price.copy(), len(added)
    for flag in flags:
        if flag.conduct == PRICED_HIGH:
            price[flag.segment] = flag.reference
    zone = np.array([flag.zone for flag in added], dtype=np.intp)
    extra = Offers(
        record=np.full(count, -1),
        resource=names([flag.resource for flag in added]),
        participant=names([flag.participant for flag in added]),
        zone=zone,
        mw=np.array([flag.mw for flag in added]),
        price=np.minimum(np.nan_to_num([flag.reference for flag in added]), auction.offer_cap[zone]),
        kind=names(["offer"] * count),
        in_plan=np.zeros(count, dtype=bool),
        load=np.full(count, -1),
    )
    offers = replace(offers, price=price)
    joined = {f.name: np.concatenate([getattr(offers, f.name), getattr(extra, f.name)]) for f in fields(Offers)}
    return replace(auction, offers=Offers(**joined))
