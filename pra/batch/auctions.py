"""A batch is one season's auction for many scenarios. Each figure that differs among them has a row for each."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from pra.arrays import Floats, denoised, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.topology import Zones
from pra.batch.rows import pick

Record = TypeVar("Record")


@dataclass(frozen=True)
class ZonesBatch(Zones):
    """The sums of `Zones`, row by row."""

    def to_subregions(self, zone_mw: Floats) -> Floats:
        linked_mw = self.link_weight * pick(zone_mw, self.link_zone)
        return sum_by(self.link_subregion, linked_mw, len(self.subregions))

    def weighted(self, by_subregion: Floats) -> Floats:
        linked = self.link_weight * pick(by_subregion, self.link_subregion)
        return sum_by(self.link_zone, linked, len(self))


@dataclass(frozen=True)
class AuctionBatch(Auction):
    """The sums of `Auction`, row by row. Its other figures are worked out cell by cell, so they hold as they are."""

    @classmethod
    def of(cls, auction: Auction) -> "AuctionBatch":
        """From an auction whose offers, loads, limits or curves may already have rows."""
        if isinstance(auction, cls):
            return auction
        parts = _fields_of(auction)
        parts["zones"] = ZonesBatch(**_fields_of(auction.zones))
        return cls(**parts)

    @cached_property
    def initial_prmr_mw(self) -> Floats:
        return denoised(sum_by(self.loads.zone, self.loads.initial_prmr_mw, len(self.zones)))

    @cached_property
    def sought_mw(self) -> Floats:
        if not self.omits_load:
            return self.initial_prmr_mw
        load_mw = self.loads.initial_prmr_mw - self.omitted_mw
        return denoised(sum_by(self.loads.zone, load_mw, len(self.zones)))

    def by_zone(self, segment_mw: Floats) -> Floats:
        return denoised(sum_by(self.offers.zone, segment_mw, len(self.zones)))

    def alone(self, row: int) -> Auction:
        """One scenario, as an ordinary auction."""
        parts = _row_of_fields(self, row)
        parts["zones"] = Zones(**_row_of_fields(self.zones, row))
        parts["transfers"] = _row_of(self.transfers, row)
        parts["loads"] = _row_of(self.loads, row)
        parts["offers"] = _row_of(self.offers, row)
        parts["curves"] = {name: _row_of(curve, row) for name, curve in self.curves.items()}
        if np.ndim(self.prm_pct):
            parts["prm_pct"] = float(parts["prm_pct"][0])
        return Auction(**parts)


def vary(
    auction: Auction,
    *,
    offer_mw: Floats | None = None,
    offer_price: Floats | None = None,
    initial_prmr_mw: Floats | None = None,
    peak_mw: Floats | None = None,
    prm_pct: Floats | None = None,
    lcr_mw: Floats | None = None,
    cil_mw: Floats | None = None,
    cel_mw: Floats | None = None,
    transfer_limit_mw: Floats | None = None,
    curve_mw: Mapping[str, Floats] | None = None,
    curve_price: Mapping[str, Floats] | None = None,
) -> AuctionBatch:
    """Variants of one season. Each figure that is given has a row for each variant, and any other stays as it is.

    The columns are in the order of the auction's offers, loads, zones or transfers, or of a curve's points.
    `prm_pct` has one column. Peaks follow Initial PRMR unless they are given, and nothing else follows anything.
    Nothing is checked: keep MW at 0 or more, prices within their caps, and curves falling.
    """
    loads = auction.loads
    if initial_prmr_mw is not None and peak_mw is None:
        peak_mw = initial_prmr_mw / (1 + (auction.prm_pct if prm_pct is None else prm_pct) / 100)
    if offer_price is not None:
        offer_price = np.where(auction.offers.kind == "offer", offer_price, 0.0)  # other kinds enter at $0
    curves = {
        name: _with(curve, mw=(curve_mw or {}).get(name), price=(curve_price or {}).get(name))
        for name, curve in auction.curves.items()
    }
    varied = _with(
        auction,
        prm_pct=prm_pct,
        offers=_with(auction.offers, mw=offer_mw, price=offer_price),
        loads=_with(loads, initial_prmr_mw=initial_prmr_mw, peak_mw=peak_mw),
        zones=_with(auction.zones, lcr_mw=lcr_mw, cil_mw=cil_mw, cel_mw=cel_mw),
        transfers=_with(auction.transfers, limit_mw=transfer_limit_mw),
        curves=curves,
    )
    return AuctionBatch.of(varied)


def _with(record: Record, **figures: object) -> Record:
    """The record with those of the figures that are given. If none is, it is the same object, which caches know."""
    given = {name: figure for name, figure in figures.items() if figure is not None}
    if not given:
        return record
    return replace(record, **given)  # type: ignore[type-var]


def _fields_of(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _has_rows(figure: object) -> bool:
    return getattr(figure, "ndim", 0) == 2


def _row_of_fields(record: object, row: int) -> dict[str, Any]:
    return {name: figure[row] if _has_rows(figure) else figure for name, figure in _fields_of(record).items()}


def _row_of(record: Record, row: int) -> Record:
    return _with(record, **{name: figure[row] for name, figure in _fields_of(record).items() if _has_rows(figure)})
