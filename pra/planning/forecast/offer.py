"""The offer to submit: each unit at its cost, within the conduct test and the cap, in the steps that MISO takes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.inputs import Inputs
from pra.auction.case.tolerances import FLOAT_ERROR, HALF_A_CENT
from pra.auction.conduct import conduct_flags, reference_levels
from pra.planning.decisions.offer.costs import offer_costs
from pra.planning.decisions.offer.position import Position, Unoffered
from pra.planning.forecast.schema import Choices
from pra.planning.forecast.supply import Doubt
from pra.planning.scenarios.changes import with_rows
from pra.planning.scenarios.what_if import checked_case
from pra.tables.seasons import rows_in

AT_COST = "cost"
CONDUCT_TEST = "conduct test"
OFFER_CAP = "offer cap"
ITS_KIND = "kind"
PASSES = "passes"
FLAGGED = "flagged"
NOT_TESTED = "not tested"


class Segment(NamedTuple):
    mw: float
    price: float


class OfferRow(NamedTuple):
    """A row of a case's offers table."""

    resource: str
    zone: str
    season: str
    mw: float
    price_usd_mw_day: float
    participant: str
    kind: str
    lse: str = ""
    load_zone: str = ""


class UnitCheck(NamedTuple):
    """How one unit's offer in one season was made."""

    resource: str
    zone: str
    season: str
    accredited_mw: float
    offered_mw: float
    cost: float
    cost_source: str
    highest_price: float
    price_limit: float
    set_by: str
    conduct_test: str
    price_in_case: float
    """That of its dearest segment, on which the forecast's position rests."""


def in_steps(mw: float, step_mw: float) -> float:
    """Rounded down, so that it never exceeds what there is.

    >>> in_steps(383.316, 0.1), in_steps(0.3, 0.1), in_steps(0.09, 0.1)
    (383.3, 0.3, 0.0)
    """
    return round(math.floor(mw / step_mw + FLOAT_ERROR) * step_mw, 9)


def submittable(segments: Sequence[Segment], most_mw: float, step_mw: float, most_segments: int) -> list[Segment]:
    """Prices that rise, MW in whole steps within `most_mw`, and few enough segments.

    The MW are rounded at each segment's end, so that the errors do not add up. Where there are too many segments, the
    two neighbours whose joining moves the least money are joined at the lower price.

    >>> submittable([Segment(10.26, 30.0), Segment(5.17, 0.0), Segment(2.0, 31.0)], 99.0, 0.1, most_segments=2)
    [Segment(mw=5.1, price=0.0), Segment(mw=12.3, price=30.0)]
    """
    rising: list[Segment] = []
    offered_mw = 0.0
    for price in sorted({segment.price for segment in segments}):
        end_mw = in_steps(min(math.fsum(one.mw for one in segments if one.price <= price), most_mw), step_mw)
        if end_mw > offered_mw:
            rising.append(Segment(round(end_mw - offered_mw, 9), price))
            offered_mw = end_mw
    while len(rising) > most_segments:
        moved_usd = [dearer.mw * (dearer.price - cheaper.price) for cheaper, dearer in pairwise(rising)]
        first = int(np.argmin(moved_usd))
        rising[first : first + 2] = [Segment(round(rising[first].mw + rising[first + 1].mw, 9), rising[first].price)]
    return rising


def offer_to_submit(
    central: Inputs, party: str, doubts: Sequence[Doubt], choices: Choices
) -> tuple[list[OfferRow], list[UnitCheck]]:
    """A unit whose change is in doubt is offered as the likelier outcome leaves it."""
    case = _with_likelier_outcomes(central, doubts)
    rows: list[OfferRow] = []
    checks: list[UnitCheck] = []
    for auction in case.auctions:
        for unit_rows, check in _units(case, replace(auction, links={}), party, choices):
            rows += unit_rows
            checks.append(check)
        rows += _plan_rows(case, auction, party, choices.offer_step_mw)
    flagged = _flagged(case, party, rows)
    return rows, [
        check._replace(conduct_test=FLAGGED) if (check.resource, check.season) in flagged else check for check in checks
    ]


def _with_likelier_outcomes(central: Inputs, doubts: Sequence[Doubt]) -> Inputs:
    if not doubts:
        return central
    offers = central.tables["offers"]
    mw = offers["mw"].copy()
    for doubt in doubts:
        likelier_mw = doubt.with_mw if doubt.probability_pct > 50 else doubt.without_mw
        mw[doubt.records(offers)] *= likelier_mw / doubt.mean_mw
    accredited = central.tables["accredited_mw"]
    is_sure = [name not in {doubt.resource for doubt in doubts} for name in accredited["resource"]]
    changed = {"offers": offers.with_columns(mw=mw), "accredited_mw": accredited.take(np.flatnonzero(is_sure))}
    return checked_case({**central.tables, **changed})


def _plan_rows(case: Inputs, auction: Auction, party: str, step_mw: float) -> Iterator[OfferRow]:
    """MW in a FRAP or an opt-out plan have no price, and stay in their plan."""
    table = case.tables["offers"]
    offers = auction.offers
    for segment in np.flatnonzero(offers.in_plan).tolist():
        record = offers.record[segment]
        is_its = offers.participant[segment] == party or (
            table["lse"][record] == party and not table["participant"][record]
        )
        if is_its and (mw := in_steps(offers.mw[segment], step_mw)):
            names = {column: table[column][record] for column in ("resource", "zone", "kind", "lse", "load_zone")}
            yield OfferRow(**names, season=auction.season, mw=mw, price_usd_mw_day=0.0, participant=party)


def _units(case: Inputs, auction: Auction, party: str, choices: Choices) -> Iterator[tuple[list[OfferRow], UnitCheck]]:
    own = Position(case, auction, party, Unoffered.of(case, auction, party)).segments
    offers = auction.offers
    accredited = case.tables["accredited_mw"]
    stated = rows_in(accredited, auction.season)
    stated_mw = dict(zip(accredited["resource"][stated], accredited["accredited_mw"][stated].tolist(), strict=True))
    highest = np.floor(own.dearest_unflagged * 100 + FLOAT_ERROR) / 100
    sources = offer_costs(case, auction, own.resource, own.price).source
    references = reference_levels(case, auction, own.resource)
    in_case_order = dict.fromkeys([*offers.resource[offers.participant == party], *own.resource])
    for resource in in_case_order:
        for zone in dict.fromkeys(own.zone[own.resource == resource]):
            its = np.flatnonzero((own.resource == resource) & (own.zone == zone))
            kinds = set(offers.kind[(offers.resource == resource) & ~offers.in_plan])
            kind = "self_schedule" if kinds == {"self_schedule"} else "offer"
            prices = np.minimum(own.cost[its].round(2), highest[its]) if kind == "offer" else np.zeros(len(its))
            elsewhere_mw = offers.mw[(offers.resource == resource) & (offers.in_plan | (offers.participant != party))]
            room_mw = min(float(own.most_mw[its].sum()), stated_mw.get(resource, math.inf) - float(elsewhere_mw.sum()))
            segments = submittable(
                list(map(Segment, own.most_mw[its].tolist(), prices.tolist())),
                most_mw=room_mw,
                step_mw=choices.offer_step_mw,
                most_segments=int(choices.offer_most_segments),
            )
            dearest = its[own.cost[its].argmax()]
            set_by = AT_COST if kind == "offer" else ITS_KIND
            if kind == "offer" and own.cost[dearest] > highest[dearest] + HALF_A_CENT:
                set_by = OFFER_CAP if own.cap[dearest] <= own.allowed[dearest] else CONDUCT_TEST
            check = UnitCheck(
                resource=resource,
                zone=zone,
                season=auction.season,
                accredited_mw=max(room_mw, 0.0),
                offered_mw=round(sum(segment.mw for segment in segments), 9),
                cost=float(own.cost[dearest]),
                cost_source=sources[dearest],
                highest_price=max((segment.price for segment in segments), default=math.nan),
                price_limit=float(highest[dearest]),
                set_by=set_by,
                conduct_test=NOT_TESTED if np.isnan(references[dearest]) and kind == "offer" else PASSES,
                price_in_case=float(own.price[its].max()),
            )
            yield [OfferRow(resource, zone, auction.season, *segment, party, kind) for segment in segments], check


def _flagged(case: Inputs, party: str, rows: Sequence[OfferRow]) -> set[tuple[str, str]]:
    """Put the offer in place of the party's own, and run the conduct test of `pra screen` on it."""
    offers = case.tables["offers"]
    mw = offers["mw"].copy()
    for auction in case.auctions:
        mw[auction.offers.record[(auction.offers.participant == party) & ~auction.offers.in_plan]] = 0.0
    outside_plans = [row._asdict() for row in rows if not row.lse]
    submitted = checked_case({**case.tables, "offers": with_rows(offers.with_columns(mw=mw), outside_plans)})
    return {
        (flag.resource, auction.season)
        for auction in submitted.auctions
        for flag in conduct_flags(submitted, auction)
        if flag.participant == party
    }
