"""The conduct test, and the offers as they stand once mitigated.

The rules come from press reports on FERC's orders of 2015 to 2017, which docs/rules.md lists. Prices are in $/MW-day.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, denoised, names
from pra.auction.case.auction import Auction, Offers
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import FLOAT_ERROR, SOME_MW
from pra.tables.seasons import rows_in

PRICED_HIGH = "offer above reference"
NOT_OFFERED = "MW not offered"
EXEMPT_TYPES = ("demand_response", "energy_efficiency", "external")


def threshold_price(cone_usd_mw_year: float, days_in_year: int, percent: float) -> float:
    """The conduct and impact thresholds are a share of a day's CONE.

        CONE / days in the year x percent / 100

    Reading: CONE is spread over the year, even in a seasonal auction.

    >>> threshold_price(109_500, days_in_year=365, percent=10)
    30.0
    """
    return cone_usd_mw_year / days_in_year * percent / 100


def is_priced_high(price: float, reference: float, threshold: float) -> bool:
    """Economic withholding: an offer fails if price > reference + threshold. With no reference, it is not tested.

    >>> [is_priced_high(price, reference=0.0, threshold=30.0) for price in (29.0, 30.0, 31.0)]
    [False, False, True]
    """
    if math.isnan(reference):
        return False
    return price > reference + threshold + FLOAT_ERROR


def is_withholding(unoffered_mw: Iterable[float], threshold_mw: float) -> bool:
    """Physical withholding: a participant and its affiliates fail if sum(accredited MW - offered MW) > threshold.

    Reading: the MW are counted zone by zone.

    >>> is_withholding([30.0], threshold_mw=50), is_withholding([30.0, 30.0], threshold_mw=50)
    (False, True)
    """
    return sum(unoffered_mw) > threshold_mw + FLOAT_ERROR


def is_exempt(resource_type: str, in_external_zone: bool) -> bool:
    """From 2017/18, demand response, energy efficiency and external resources are not mitigated.

    Reading: they fail neither test, and their unoffered MW do not count against their owner or its affiliates.

    >>> is_exempt("demand_response", in_external_zone=False), is_exempt("", True), is_exempt("generation", False)
    (True, True, False)
    """
    return in_external_zone or resource_type in EXEMPT_TYPES


def withheld_offer_price(reference: float, offer_cap: float) -> float:
    """Reading: mitigation offers withheld MW at their reference, within the offer cap, or at $0 if they have none.

    >>> withheld_offer_price(45.0, offer_cap=1000.0), withheld_offer_price(math.nan, offer_cap=1000.0)
    (45.0, 0.0)
    """
    if math.isnan(reference):
        return 0.0
    return min(reference, offer_cap)


@dataclass(frozen=True)
class Flag:
    """An offer segment that is priced high, or a resource's MW that are not offered."""

    participant: str
    resource: str
    zone: int
    conduct: str
    mw: float
    price: float
    reference: float
    segment: int = -1
    is_exempt: bool = False


def resource_figures(inputs: Inputs, auction: Auction, column: str, resources: Names) -> Floats:
    """A column of the reference_levels table for each resource, or NaN."""
    table = inputs.tables["reference_levels"]
    rows = rows_in(table, auction.season)
    figures = dict(zip(table["resource"][rows], table[column][rows].tolist(), strict=True))
    return np.array([figures.get(resource, np.nan) for resource in resources], dtype=np.float64)


def reference_levels(inputs: Inputs, auction: Auction, resources: Names) -> Floats:
    """Each resource's reference level. One that the case leaves out is $0 or NaN, as its rules say."""
    stated = resource_figures(inputs, auction, "reference_usd_mw_day", resources)
    if inputs.settings.rule_set.references_default_to_zero:
        return np.nan_to_num(stated)
    return stated


def exempt_resources(inputs: Inputs, auction: Auction, resources: Names, zones: Ints) -> Flags:
    """`is_exempt` for some resources in their zones, where the case's rules have the exemptions."""
    if not inputs.settings.rule_set.exempts_from_mitigation:
        return np.zeros(len(resources), dtype=bool)
    table = inputs.tables["reference_levels"]
    stated = table["resource_type"] != ""  # a type holds in every season, whichever row gives it
    type_of = dict(zip(table["resource"][stated], table["resource_type"][stated], strict=True))
    external = (~auction.zones.local[zones]).tolist()
    return np.array([is_exempt(type_of.get(r, ""), e) for r, e in zip(resources, external, strict=True)], dtype=bool)


def affiliate_groups(inputs: Inputs) -> dict[str, str]:
    """The group of each participant that the rules count with others. Any other stands alone, under its own name."""
    if not inputs.settings.rule_set.joins_affiliates:
        return {}
    table = inputs.tables["affiliates"]
    return dict(zip(table["participant"], table["group"], strict=True))


def share_of_daily_cone(inputs: Inputs, auction: Auction, percent: str) -> Floats:
    """`threshold_price` for each zone."""
    days_in_year = inputs.settings.days_in_year
    return np.array([threshold_price(cone, days_in_year, float(percent)) for cone in auction.zones.capping_cone])


def conduct_flags(inputs: Inputs, auction: Auction) -> list[Flag]:
    return _priced_high(inputs, auction) + _withheld(inputs, auction)


def _priced_high(inputs: Inputs, auction: Auction) -> list[Flag]:
    offers = auction.offers
    price = offers.price.tolist()
    reference = reference_levels(inputs, auction, offers.resource).tolist()
    threshold = share_of_daily_cone(inputs, auction, inputs.settings.conduct_threshold_pct)[offers.zone].tolist()
    exempt = exempt_resources(inputs, auction, offers.resource, offers.zone)
    return [
        Flag(
            participant=offers.participant[segment],
            resource=offers.resource[segment],
            zone=offers.zone[segment],
            conduct=PRICED_HIGH,
            mw=offers.mw[segment],
            price=price[segment],
            reference=reference[segment],
            segment=segment,
        )
        for segment in np.flatnonzero((offers.mw > 0) & ~exempt).tolist()
        if is_priced_high(price[segment], reference[segment], threshold[segment])
    ]


def _withheld(inputs: Inputs, auction: Auction) -> list[Flag]:
    group_of = affiliate_groups(inputs)
    by_group_and_zone = defaultdict(list)
    for flag in unoffered(inputs, auction):
        if not flag.is_exempt:
            group = group_of.get(flag.participant, flag.participant)
            by_group_and_zone[group, flag.zone].append(flag)

    threshold_mw = float(inputs.settings.withholding_threshold_mw)
    failed = []
    for flags in by_group_and_zone.values():
        if is_withholding((flag.mw for flag in flags), threshold_mw):
            failed += flags
    return failed


def unoffered(inputs: Inputs, auction: Auction) -> list[Flag]:
    """Each resource that offers less than its accredited MW."""
    table = inputs.tables["accredited_mw"]
    rows = rows_in(table, auction.season)
    if not len(rows):
        return []
    offered_mw: dict[str, float] = defaultdict(float)
    for resource, mw in zip(auction.offers.resource, auction.offers.mw.tolist(), strict=True):
        offered_mw[resource] += mw

    resources = table["resource"][rows]
    unoffered_mw = denoised(table["accredited_mw"][rows] - [offered_mw[resource] for resource in resources])
    references = reference_levels(inputs, auction, resources)
    owners = _owners(inputs, auction)
    flags = []
    for row, resource, mw, reference in zip(rows, resources, unoffered_mw.tolist(), references.tolist(), strict=True):
        owner = owners.get(resource) or _Owner(table["participant"][row], table["zone"][row])
        if mw > SOME_MW and owner.zone in auction.zones.names:
            flags.append(
                Flag(
                    participant=owner.participant or resource,
                    resource=resource,
                    zone=auction.zones.names.index(owner.zone),
                    conduct=NOT_OFFERED,
                    mw=mw,
                    price=math.nan,
                    reference=reference,
                )
            )
    zones = np.array([flag.zone for flag in flags], dtype=np.intp)
    exempt = exempt_resources(inputs, auction, names([flag.resource for flag in flags]), zones)
    return [replace(flag, is_exempt=one) for flag, one in zip(flags, exempt.tolist(), strict=True)]


class _Owner(NamedTuple):
    participant: str
    zone: str


def _owners(inputs: Inputs, auction: Auction) -> dict[str, _Owner]:
    """This season's largest segment names a resource's owner. A plan's may carry the LSE's name, so it comes last."""
    offers = inputs.tables["offers"]
    outside_plans = np.isin(offers["kind"], ("offer", "self_schedule"))
    in_this_season = np.isin(np.arange(len(offers)), auction.offers.record)
    weakest_claim_first = np.lexsort(
        (offers["zone"].astype(str), offers["participant"].astype(str), offers["mw"], in_this_season, outside_plans)
    )
    return {offers["resource"][i]: _Owner(offers["participant"][i], offers["zone"][i]) for i in weakest_claim_first}


def mitigated(auction: Auction, flags: Collection[Flag]) -> Auction:
    """The auction with each flagged offer reset to its reference, and with the withheld MW offered."""
    price = auction.offers.price.copy()
    for flag in flags:
        if flag.conduct == PRICED_HIGH:
            price[flag.segment] = flag.reference
    reset = replace(auction.offers, price=price)

    withheld = [flag for flag in flags if flag.conduct == NOT_OFFERED]
    count = len(withheld)
    added = Offers(
        record=np.full(count, -1),
        resource=names([flag.resource for flag in withheld]),
        participant=names([flag.participant for flag in withheld]),
        zone=np.array([flag.zone for flag in withheld], dtype=np.intp),
        mw=np.array([flag.mw for flag in withheld]),
        price=np.array([withheld_offer_price(flag.reference, auction.offer_cap[flag.zone]) for flag in withheld]),
        kind=names(["offer"] * count),
        in_plan=np.zeros(count, dtype=bool),
        load=np.full(count, -1),
    )
    joined = {f.name: np.concatenate([getattr(reset, f.name), getattr(added, f.name)]) for f in fields(Offers)}
    return replace(auction, offers=Offers(**joined))
