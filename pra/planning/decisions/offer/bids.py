"""A participant's segments in a season, the offers that it could make with them, and the conduct test's verdict."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pra.arrays import Flags, Floats, Ints, Names, sum_by
from pra.planning.decisions.own_mw import first_mw

AS_OFFERED = "as offered"
AT_COST = "at cost"
SELF_SCHEDULE = "self-schedule"
ONE_PRICE = "one price"
BY_UNIT = "by unit"
CENT = 0.01
LEAST_MW = 0.001
"""The finest step in an offer's MW."""
Key = tuple[str, str, int]
"""A segment's resource and zone, and how many of that resource's rows come before it. It holds in every scenario."""


class Rule(NamedTuple):
    """An offer that is worked out anew in each scenario, from the MW that the participant has there."""

    form: str
    price: float = 0.0
    share: float = 1.0
    """With one price: how much of its MW it offers, from the cheapest to run."""


PLAIN_RULES = [Rule(AS_OFFERED), Rule(AT_COST), Rule(SELF_SCHEDULE)]


@dataclass(frozen=True)
class Segments:
    """Outside FRAP and opt-out plans, cheapest to run first."""

    resource: Names
    zone: Names
    number: Ints
    mw: Floats
    """As the case offers them."""
    most_mw: Floats
    """With any accredited MW that the case leaves unoffered."""
    price: Floats
    cost: Floats
    cap: Floats
    allowed: Floats
    """The highest price that passes the conduct test."""
    room_mw: Floats
    """What the participant may leave unoffered in the segment's zone, and still pass."""

    def __len__(self) -> int:
        return len(self.mw)

    @classmethod
    def joined(cls, parts: Sequence["Segments"]) -> "Segments":
        whole = cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))
        return whole.some(np.lexsort((whole.mw, whole.resource.astype(str), whole.zone.astype(str), whole.cost)))

    def some(self, chosen: Ints | Flags) -> "Segments":
        return Segments(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @cached_property
    def keys(self) -> tuple[Key, ...]:
        return tuple(zip(self.resource, self.zone, self.number.tolist(), strict=True))

    @cached_property
    def dearest_unflagged(self) -> Floats:
        """In whole cents, so that a price still passes when it is typed as a workbook shows it."""
        return np.minimum(self.cap, np.floor(self.allowed * 100 + 1e-7) / 100)

    @cached_property
    def by_zone(self) -> dict[str, Ints]:
        return {zone: np.flatnonzero(self.zone == zone) for zone in sorted(set(self.zone[self.most_mw > 0]))}

    def bid(self, offer: "Rule | Bid") -> "Bid":
        if isinstance(offer, Bid):
            return offer
        price = self.price
        if offer.form != AS_OFFERED:
            price = np.minimum(self.cost if offer.form == AT_COST else offer.price, self.cap)
        mw = self.mw if offer.share == 1 else first_mw(self.mw, offer.share * self.mw.sum())
        return Bid(self, np.arange(len(self)), mw, price)


def numbered(resources: Names, zones: Names) -> Ints:
    """
    >>> numbered(np.array(["G", "H", "G"]), np.array(["A", "A", "A"])).tolist()
    [0, 0, 1]
    """
    seen = Counter[tuple[str, str]]()
    numbers = []
    for unit in zip(resources, zones, strict=True):
        numbers.append(seen[unit])
        seen[unit] += 1
    return np.array(numbers, dtype=np.intp)


@dataclass(frozen=True, eq=False)
class Bid:
    """The MW and the price of each part of each segment. In a scenario, its MW scale with the segment's."""

    segments: Segments
    segment: Ints
    mw: Floats
    price: Floats

    @classmethod
    def stacked(cls, bids: Sequence["Bid"]) -> "Bid":
        """Bids on the same segments as one, with a row of MW and prices for each. Spare parts have 0 MW."""
        own = bids[0].segments
        parts = np.max([np.bincount(bid.segment, minlength=len(own)) for bid in bids], axis=0)
        first = parts.cumsum() - parts
        (mw, price) = np.zeros((2, len(bids), parts.sum()))
        for row, bid in enumerate(bids):
            order = bid.segment.argsort(kind="stable")
            segment = bid.segment[order]
            places = first[segment] + np.arange(len(segment)) - segment.searchsorted(segment)
            mw[row, places], price[row, places] = bid.mw[order], bid.price[order]
        return cls(own, np.arange(len(own)).repeat(parts), mw, price)

    @cached_property
    def _terms(self) -> bytes:
        offered = self.mw > 0
        return np.array([self.segment, self.mw, self.price])[:, offered].tobytes()

    def __hash__(self) -> int:
        return hash(self._terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Bid) and self._terms == other._terms

    @cached_property
    def splits(self) -> bool:
        """Whether it offers some segment in parts."""
        return len(self.segment) > len(self.segments)

    @cached_property
    def withholds(self) -> bool:
        own = self.segments
        unoffered_mw = own.most_mw - sum_by(self.segment, self.mw, len(own))
        return any(unoffered_mw[some].sum() > own.room_mw[some[0]] + 1e-9 for some in own.by_zone.values())

    @cached_property
    def asks_too_much(self) -> bool:
        return bool(((self.price > self.segments.allowed[self.segment] + 1e-9) & (self.mw > 0)).any())

    @property
    def flagged(self) -> bool:
        return self.asks_too_much or self.withholds


Step = tuple[float, float]
"""The MW up to which a price holds, counted from the zone's cheapest to run, and that price."""


class Steps(NamedTuple):
    """An offer as the search moves it: a few steps in each zone. MW past the last step are left out."""

    zones: tuple[tuple[Step, ...], ...]
    """In the order of `Segments.by_zone`."""
    above_cost: bool = False
    """Whether each segment asks at least its cost."""
    unflagged: bool = False
    """Whether it is held to what passes the conduct test."""
    whole: bool = False
    """Whether each segment takes one price, that of its first MW."""
    offers_all: bool = False
    """Whether an unflagged offer forgoes the MW that it may leave out."""

    @classmethod
    def of(cls, mw: Sequence[float], price: Sequence[float], unflagged: bool = False) -> "Steps":
        """One step in each zone."""
        return cls(tuple((step,) for step in zip(mw, price, strict=True)), unflagged=unflagged)

    def with_zone(self, zone: int, steps: Sequence[Step]) -> "Steps":
        return self._replace(zones=(*self.zones[:zone], tuple(steps), *self.zones[zone + 1 :]))

    def bid(self, own: Segments) -> Bid:
        count = max(map(len, self.zones), default=0) + 1
        mw = np.zeros((len(own), count))
        price = np.zeros((len(own), count))
        for some, steps in zip(own.by_zone.values(), self.zones, strict=True):
            left_mw = own.most_mw[some]
            reached_mw = 0.0
            for k, (end_mw, asked) in enumerate(steps):
                mw[some, k], price[some, k] = first_mw(left_mw, end_mw - reached_mw), asked
                left_mw = left_mw - mw[some, k]
                reached_mw = max(end_mw, reached_mw)
            if self.unflagged:  # it leaves out what it may, and offers the rest as dearly as it may
                order = np.argsort(own.allowed[some], kind="stable")
                room_mw = 0.0 if self.offers_all else own.room_mw[some[0]]
                mw[some[order], -1] = left_mw[order] - first_mw(left_mw[order], room_mw)
                price[some, -1] = np.inf
        highest = own.dearest_unflagged if self.unflagged else own.cap
        price = np.minimum(np.maximum(price, own.cost[:, None] * self.above_cost), highest[:, None])
        if self.whole:
            price = price[np.arange(len(own)), (mw > 0).argmax(axis=1), None].repeat(count, axis=1)
        return _merged(own, mw, price)


def _merged(own: Segments, mw: Floats, price: Floats) -> Bid:
    """Join a segment's parts that have one price. A segment that is left out keeps a row, with 0 MW."""
    segment, part = np.nonzero((mw > 0) | ((np.arange(mw.shape[1]) == 0) & ~mw.any(axis=1, keepdims=True)))
    mw = mw[segment, part]
    price = price[segment, part]
    is_start = np.ones(len(segment), dtype=bool)
    is_start[1:] = (segment[1:] != segment[:-1]) | (price[1:] != price[:-1])
    starts = np.flatnonzero(is_start)
    return Bid(own, segment[starts], np.add.reduceat(mw, starts).round(9) if len(starts) else mw, price[starts])
