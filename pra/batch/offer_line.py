"""Each zone's offers as cumulative MW in order of price, for every scenario of a batch.

MW are added up as whole numbers of a tiny unit. The sums are then exact, so they depend neither on how a sort leaves
tied segments, nor on segments of 0 MW that only another scenario uses.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from pra.arrays import AnyArray, Floats, Ints
from pra.auction.case.auction import Offers
from pra.batch.rows import at, pick, rows_of, search

_PLAN_PRICE = -1.0
"""Plans clear before other offers at $0."""
_UNITS_IN_MW = 2.0**40
_MOST_MW = 2.0**62 / _UNITS_IN_MW


@dataclass(frozen=True)
class _Order:
    price: Floats
    """Of each place in the merit order, and then infinity."""
    segment: Ints
    """The segments by zone, and then by place."""
    key: Ints
    """For each of those, one rising number made of its row, its zone and its place."""
    span: int
    """How many such numbers a row may have."""

    @cached_property
    def before(self) -> Ints:
        """How many keys come before each number of the first row."""
        return np.append(0, np.bincount(self.key, minlength=self.span).cumsum())


def _merged(price: Floats, zone: Ints, units: AnyArray) -> tuple[Floats, Ints, AnyArray]:
    """Fewer to sort: a zone's segments that keep one price in every scenario, as most at $0 do, become one."""
    keeps_its_price = (price == price[0]).all(axis=0)
    marks = np.array([price[0], zone, np.where(keeps_its_price, -1, np.arange(len(zone)))])
    order = np.lexsort(marks)
    firsts = np.flatnonzero(np.diff(pick(marks, order), prepend=np.inf).any(axis=0))
    kept = order[firsts]
    return pick(price, kept), zone[kept], np.add.reduceat(pick(units, order), firsts, axis=1)


def _in_order(price: Floats, zone: Ints, zones: int) -> _Order:
    count, size = price.shape
    by_price, rising = _sorted(price)
    span = zones * (size + 1)
    key_type = np.int32 if count * span < 2**31 else np.int64  # the narrower sorts twice as fast
    key = (zone * (size + 1)).astype(key_type).take(by_price)
    key += np.arange(size, dtype=key.dtype)
    key.sort(axis=1)
    segment = at(by_price, key - np.sort(zone) * (size + 1))
    key += np.arange(0, count * span, span, dtype=key.dtype)[:, None]
    prices = np.hstack([rising, np.full((count, 1), np.inf)])
    return _Order(price=prices, segment=segment, key=key.ravel(), span=span)


def _sorted(price: Floats) -> tuple[Ints, Floats]:
    """Each row's order, and its prices in that order.

    `sort` is several times as fast as `argsort`, so each segment's number rides in the last bits of its price.
    Prices that differ only in those bits may then be out of order, and their rows are sorted again.

    >>> _sorted(np.array([[3.0, -1.0, 0.0], [np.nextafter(2, 3), 2.0, 1.0]]))[0].tolist()
    [[1, 2, 0], [2, 1, 0]]
    """
    last_bits = (1 << price.shape[1].bit_length()) - 1
    order = price.view(np.int64) & ~last_bits
    order |= np.arange(price.shape[1])
    order.sort(axis=1)
    order &= last_bits
    rising = at(price, order)
    for row in np.flatnonzero((rising[:, 1:] < rising[:, :-1]).any(axis=1)):
        again = rising[row].argsort(kind="stable")
        order[row] = order[row, again]
        rising[row] = rising[row, again]
    return order, rising


@lru_cache(maxsize=16)
def _in_shared_order(price: bytes, zone: bytes, zones: int) -> _Order:
    return _in_order(np.frombuffer(price)[None], np.frombuffer(zone, dtype=np.intp), zones)


class OfferLines:
    """`rows` says which scenario each row of a question is about. Zones run along the last axis."""

    def __init__(self, offers: Offers, zones: int) -> None:
        self._offers = offers
        self._offer_price = np.where(offers.in_plan, _PLAN_PRICE, offers.price)
        mw = np.atleast_2d(offers.mw)
        self.fits = mw.sum(axis=1) < _MOST_MW
        scaled = mw * _UNITS_IN_MW
        units = np.rint(scaled, out=scaled).astype(np.int64)
        price = self._offer_price
        zone = offers.zone
        if price.ndim == 1:
            self._order = _in_shared_order(price.tobytes(), zone.tobytes(), zones)
        else:
            price, zone, units = _merged(price, zone, units)
            self._order = _in_order(price, zone, zones)
        self._price = np.atleast_2d(price)
        self.size = len(zone)

        # One running total goes through all the zones, so each zone's starts where the last one's ends.
        segment = self._order.segment
        units = pick(units, segment[0]) if len(segment) == 1 else at(units, segment)
        self._units = np.empty((len(units), self.size + 1), dtype=np.int64)
        self._units[:, 0] = 0
        units.cumsum(axis=1, out=self._units[:, 1:])
        edges = pick(self._units, np.append(0, np.bincount(zone, minlength=zones).cumsum()))
        self._zone_start = edges[:, :-1]
        self.total_mw = (edges[:, 1:] - edges[:, :-1]) / _UNITS_IN_MW
        self._zone_key = np.arange(zones) * (self.size + 1)

    def price(self, rows: Ints, places: Ints) -> Floats:
        prices = self._order.price
        if len(prices) == 1:
            return prices.take(places)
        return prices.take(places + rows[:, None] * (self.size + 1))

    def places_below(self, rows: Ints, price: Floats) -> Ints:
        prices = self._order.price
        if len(prices) == 1:
            return prices[0].searchsorted(price)
        return np.array([prices[row].searchsorted(wanted) for row, wanted in zip(rows.tolist(), price, strict=True)])

    def mw_before(self, rows: Ints, places: Ints) -> Floats:
        """What each zone offers in the first so many places. `places` has three axes."""
        key = places + self._zone_key
        row = rows[:, None, None]
        if len(self._order.price) > 1:
            keys = self._order.key
            found = keys.searchsorted((key + row * self._order.span).astype(keys.dtype)) + row
        elif len(self._units) > 1:
            found = self._order.before.take(key) + row * (self.size + 1)
        else:
            found = self._order.before.take(key)
        return (self._units.take(found) - rows_of(self._zone_start, rows)[:, None]) / _UNITS_IN_MW

    def price_at(self, mw: Floats) -> Floats:
        """In every scenario, the price of the segment that takes each zone past these MW."""
        units = self._zone_start + (mw * _UNITS_IN_MW).astype(np.int64)
        found = (search(self._units, units, "right") - 1).clip(0, self.size - 1)
        return at(self._price, at(self._order.segment, found))

    def awards(self, price: Floats, share: Floats) -> Floats:
        """In every scenario, each zone clears its segments below a price, and a share of those at it."""
        zone = self._offers.zone
        zone_price = pick(price, zone)
        row, tied = np.divmod(np.flatnonzero(self._offer_price == zone_price), len(zone))
        award_mw = np.multiply(self._offers.mw, self._offer_price < zone_price, out=zone_price)
        award_mw[row, tied] = np.broadcast_to(self._offers.mw, award_mw.shape)[row, tied] * share[row, zone[tied]]
        return award_mw
