"""What a posted season says before anything is fitted."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.auction.clearing.demand import whole_demand
from pra.posting.fitted_zone import FittedZone
from pra.posting.inputs import LIMITS, PostedSeason
from pra.posting.schema import ERZ
from pra.posting.zonal_table import Posted
from pra.tables.columns import SYSTEM


@dataclass
class PostedAuction:
    posted: PostedSeason
    auction: Auction
    """With the posted limits and curves, and no offers."""
    settings: Settings
    local: list[FittedZone]
    external: list[FittedZone]
    """Those whose connections are given."""
    erz: Posted | None
    """All other external zones, as one."""
    price_caps: Mapping[str, float]
    """By sub-region. Only curves that add can be worth more than their cap, so elsewhere it is infinite."""
    short_subregions: dict[str, float] = field(default_factory=dict)
    """Each with its shortage price."""

    @classmethod
    def of(cls, posted: PostedSeason, auction: Auction, settings: Settings) -> "PostedAuction":
        names = auction.zones.names
        local = [_local_zone(auction, names.index(name), row) for name, row in posted.zones.items()]
        external = [
            _external_zone(auction, index, posted.external[name])
            for index, name in enumerate(names)
            if name in posted.external
        ]
        erz = None if ERZ in names else posted.external.get(ERZ)
        return cls(posted, auction, settings, local, external, erz, _price_caps(auction, settings))

    def copy(self) -> "PostedAuction":
        """For a trial fit, which changes its zones."""
        return replace(self, local=_copies(self.local), external=_copies(self.external))

    @property
    def season(self) -> str:
        return self.auction.season

    @property
    def subregions(self) -> list[str]:
        return list(self.auction.zones.subregions)

    @property
    def is_vertical(self) -> bool:
        return self.settings.demand == "vertical"

    @property
    def erz_mw(self) -> float:
        return self.erz["committed_mw"] if self.erz else 0.0

    @property
    def committed_mw(self) -> float:
        return sum(zone.committed_mw for zone in (*self.local, *self.external)) + self.erz_mw

    def capped(self, prices: Mapping[str, float]) -> dict[str, float]:
        """What sub-regional prices show as."""
        return {name: min(price, self.price_caps[name]) for name, price in prices.items()}

    def price_cap(self, zone: FittedZone) -> float:
        return max(self.price_caps[name] for name in zone.weights)

    def inside(self, subregion: str) -> list[FittedZone]:
        return [zone for zone in self.local if subregion in zone.weights]

    def final_prmr_mw(self, subregion: str) -> float:
        return sum(zone.final_prmr_mw for zone in self.inside(subregion))

    def surplus_mw(self, subregion: str) -> float:
        """Its committed MW less its Final PRMR, without the ERZ and before any transfer."""
        zones = (*self.local, *self.external)
        supplied_mw = sum(zone.weights.get(subregion, 0.0) * zone.committed_mw for zone in zones)
        return supplied_mw - self.final_prmr_mw(subregion)


def _price_caps(auction: Auction, settings: Settings) -> dict[str, float]:
    names = auction.zones.subregions
    if SYSTEM in auction.curves and len((demand := whole_demand(auction, settings)).system.end_mw):
        return dict(zip(names, demand.price_cap.tolist(), strict=True))
    return dict.fromkeys(names, math.inf)


def _copies(zones: Iterable[FittedZone]) -> list[FittedZone]:
    return [replace(zone, limits=dict(zone.limits)) for zone in zones]


def _zone(auction: Auction, index: int, row: Posted) -> FittedZone:
    zones = auction.zones
    links = np.flatnonzero(zones.link_zone == index)
    return FittedZone(
        name=zones.names[index],
        posted=row,
        weights={zones.subregions[zones.link_subregion[link]]: float(zones.link_weight[link]) for link in links},
        committed_mw=row["committed_mw"],
        acp=row["acp"],
        cap=float(auction.offer_cap[index]),
    )


def _local_zone(auction: Auction, index: int, row: Posted) -> FittedZone:
    return replace(
        _zone(auction, index, row),
        cone_usd_mw_year=float(auction.zones.cone_usd_mw_year[index]),
        initial_prmr_mw=float(auction.sought_mw[index]),
        final_prmr_mw=row["final_prmr_mw"],
        limits={limit: row[limit] for limit in LIMITS},
    )


def _external_zone(auction: Auction, index: int, row: Posted) -> FittedZone:
    cel_mw = float(np.fmin(auction.zones.cel_mw[index], row["cel_mw"]))
    return replace(_zone(auction, index, row), limits={"cel_mw": cel_mw})
