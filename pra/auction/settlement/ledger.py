"""One season's ledger. An amount is positive when the party pays, and the amounts sum to zero."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pra.arrays import Floats, snapped
from pra.auction.case.tolerances import SOME_MW
from pra.auction.clearing.administrative import ClearedSeason
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.basis import Basis, Segment
from pra.auction.settlement.item import Charge, Pool
from pra.auction.settlement.items import CHARGES, ITEMS, LAST_POOL, POOLS, SURPLUS_CREDITS
from pra.auction.settlement.obligations import Obligations
from pra.tables.cents import share_out, to_cents
from pra.tables.spelling import natural_order


class Line(NamedTuple):
    party: str
    zone: str
    item: str
    mw: float
    price: float
    """In $/MW-day, signed so that mw x price x days is the amount. NaN for a share of a pool."""
    cents: int
    on_units: bool = False
    """Whether it is settled on the party's offers. Otherwise it is on its load."""


def settle(season: ClearedSeason, obligations: Obligations, days_in_year: int) -> list[Line]:
    """Book every item of items.py, and give the lines in order of party, item and zone."""
    basis = Basis(Awards.of(season), obligations, days_in_year)
    lines: list[Line] = []
    for item, charge in CHARGES.items():
        lines += _priced_lines(basis, item, charge)
    for item, pool in POOLS.items():
        lines += _shared_lines(basis, item, pool, [line for line in lines if line.item in (pool.of or ())])
    owed = [line for item, credit in SURPLUS_CREDITS.items() for line in _priced_lines(basis, item, credit)]
    lines += _paid_from_surplus(owed, surplus_cents=_cents(lines))
    for item, pool in LAST_POOL.items():
        lines += _shared_lines(basis, item, pool, list(lines))
    return _in_order([line for line in lines if line.cents or abs(line.mw) > SOME_MW])


def _priced_lines(basis: Basis, item: str, charge: Charge[Any]) -> Iterator[Line]:
    """A line for each party and zone, rounded once. Where the rates of its parts differ, it has their mean."""
    subjects = basis.subjects(charge.on)
    if subjects is None:
        return
    auction = basis.auction
    if charge.on is Segment:
        parties = auction.offers.participant
        zones = auction.offers.zone
    else:
        parties = auction.loads.lse[basis.loads_of(charge.on)]
        zones = auction.loads.zone[basis.loads_of(charge.on)]
    part_mw = charge.mw(subjects)
    rates = snapped(np.broadcast_to(charge.rate(subjects), part_mw.shape))

    parts_of_line: dict[tuple[str, int], list[int]] = defaultdict(list)
    for part in np.flatnonzero(part_mw).tolist():
        parts_of_line[str(parties[part]), int(zones[part])].append(part)
    for (party, zone), parts in parts_of_line.items():
        mw = float(snapped(np.array(math.fsum(part_mw[parts]))))
        rate = _mean_rate(part_mw[parts], rates[parts])
        yield Line(
            party=party,
            zone=auction.zones.names[zone],
            item=item,
            mw=mw,
            price=rate,
            cents=to_cents(mw, rate, auction.days),
            on_units=charge.on is Segment,
        )


def _mean_rate(mw: Floats, rates: Floats) -> float:
    if (rates == rates[0]).all():
        return float(rates[0])
    return math.fsum(mw * rates) / math.fsum(mw)


def _shared_lines(basis: Basis, item: str, pool: Pool, sources: Sequence[Line]) -> Iterator[Line]:
    """Each load's share of what the source lines collected, or of what they paid out."""
    auction = basis.auction
    loads = auction.loads
    zone_of_load = [auction.zones.names[zone] for zone in loads.zone]
    for zones in [[zone] for zone in auction.zones.names] if pool.by_zone else [auction.zones.names]:
        members = np.array([zone in zones for zone in zone_of_load], dtype=bool)
        cents = -_cents(line for line in sources if line.zone in zones)
        if pool.cost_usd_day:
            cents += to_cents(math.fsum(pool.cost_usd_day(basis.load)[members]), auction.days)
        if not cents:
            continue
        weights = np.where(members, pool.weights_of(basis.load, np.array(cents), basis.tally.total), 0.0)
        if not weights.any():
            continue
        for load, share in enumerate(share_out(cents, weights.tolist())):
            if share:
                yield Line(
                    party=loads.lse[load],
                    zone=zone_of_load[load],
                    item=item,
                    mw=float(basis.load.final_prmr_mw[load]),
                    price=math.nan,
                    cents=share,
                )


def _paid_from_surplus(owed: list[Line], surplus_cents: int) -> list[Line]:
    """Reading: they are paid in full if the surplus allows, and otherwise share it by what each is owed."""
    funds_cents = max(surplus_cents, 0)
    if -_cents(owed) <= funds_cents:
        return owed
    shares = share_out(-funds_cents, [-line.mw * line.price for line in owed])
    return [line._replace(price=math.nan, cents=share) for line, share in zip(owed, shares, strict=True) if share]


def _cents(lines: Iterable[Line]) -> int:
    return sum(line.cents for line in lines)


def _in_order(lines: list[Line]) -> list[Line]:
    name_order = {name: natural_order(name) for name in {name for line in lines for name in (line.party, line.zone)}}
    item_order = {item: place for place, item in enumerate(ITEMS)}
    return sorted(lines, key=lambda line: (name_order[line.party], item_order[line.item], name_order[line.zone]))
