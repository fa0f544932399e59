"""Concentration and pivotal suppliers, for the system, each sub-region and each zone's LCR."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pra.arrays import Floats, Names, denoised, names, sum_by
from pra.auction.case.auction import Auction
from pra.tables.columns import SYSTEM


@dataclass(frozen=True)
class Area:
    """A requirement, and the suppliers that can meet it, largest first."""

    season: str
    name: str
    kind: str
    requirement_mw: float
    suppliers: Names
    offered_mw: Floats
    free_mw: Floats
    """Offered MW outside FRAP and opt-out plans, which a supplier could take away."""
    elsewhere_mw: Floats
    """Such MW outside the area, which would no longer be there to import."""
    spare_mw: float
    """What the rest of the system offers beyond its own Initial PRMR."""
    import_limit_mw: float

    def _supply_without(self, here_mw: Floats, elsewhere_mw: Floats) -> Floats:
        return self.offered_mw.sum() - here_mw + (self.spare_mw - elsewhere_mw).clip(0, self.import_limit_mw)

    @property
    def supply_mw(self) -> float:
        return float(self._supply_without(np.zeros(1), np.zeros(1))[0])

    @property
    def share_pct(self) -> Floats:
        return denoised(100 * self.offered_mw / self.offered_mw.sum())

    @property
    def hhi(self) -> float:
        """The Herfindahl-Hirschman Index: the sum of squared shares, up to 10,000."""
        return float((self.share_pct**2).sum())

    @cached_property
    def one_supplier_index(self) -> Floats:
        """Supply without each supplier, over the requirement. Below 1, it is pivotal."""
        return denoised(self._supply_without(self.free_mw, self.elsewhere_mw) / self.requirement_mw)

    @cached_property
    def three_supplier_index(self) -> Floats:
        """The same, with the two largest other suppliers gone too."""
        left_mw = self._supply_without(_with_two_largest(self.free_mw), _with_two_largest(self.elsewhere_mw))
        return denoised(left_mw / self.requirement_mw)

    @property
    def needed_mw(self) -> Floats:
        """How many of each supplier's MW the requirement cannot do without."""
        can_be_met_mw = min(self.requirement_mw, self.supply_mw)
        return denoised((can_be_met_mw - self._supply_without(self.free_mw, self.elsewhere_mw)).clip(0))


def _with_two_largest(supplier_mw: Floats) -> Floats:
    """Each supplier's MW, with those of the first two others."""
    in_top_two = np.arange(len(supplier_mw)) < 2
    return np.asarray(supplier_mw[:2].sum() + np.where(in_top_two, supplier_mw[2:3].sum(), supplier_mw))


def areas(auction: Auction, group_of: Mapping[str, str]) -> Iterator[Area]:
    """Affiliates count as one supplier, under the name of their group."""
    zones = auction.zones
    offers = auction.offers
    suppliers, supplier = np.unique(names([group_of.get(p, p) for p in offers.participant]), return_inverse=True)

    def by_supplier(segment_mw: Floats) -> Floats:
        return denoised(sum_by(supplier, segment_mw, len(suppliers)))

    def area(
        name: str, kind: str, need_mw: float, zone_share: Floats, spare_mw: float = 0.0, import_limit_mw: float = 0.0
    ) -> Area:
        here_mw = offers.mw * zone_share[offers.zone]
        offered_mw = by_supplier(here_mw)
        free_mw = by_supplier(here_mw * ~offers.in_plan)
        elsewhere_mw = by_supplier((offers.mw - here_mw) * ~offers.in_plan)
        order = np.lexsort((-offered_mw, -free_mw))[: np.count_nonzero(offered_mw)]
        return Area(
            season=auction.season,
            name=name,
            kind=kind,
            requirement_mw=float(need_mw),
            suppliers=suppliers[order],
            offered_mw=offered_mw[order],
            free_mw=free_mw[order],
            elsewhere_mw=elsewhere_mw[order],
            spare_mw=spare_mw,
            import_limit_mw=import_limit_mw,
        )

    found = [area(SYSTEM, "system", auction.sought_mw.sum(), np.ones(len(zones)))]
    spare_mw = zones.to_subregions(auction.by_zone(offers.mw)) - auction.subregion_sought_mw
    limit_mw = np.where(np.isnan(auction.transfers.limit_mw), np.inf, auction.transfers.limit_mw)
    for i, name in enumerate(zones.subregions):
        found.append(
            area(
                name,
                "subregion",
                need_mw=auction.subregion_sought_mw[i],
                zone_share=zones.weighted(np.eye(len(spare_mw))[i]),
                spare_mw=float(spare_mw.sum() - spare_mw[i]),
                import_limit_mw=float(limit_mw[auction.transfers.sink == i].sum()),
            )
        )
    for i, name in enumerate(zones.names):
        found.append(area(name, "lcr", need_mw=zones.lcr_mw[i], zone_share=np.eye(1, len(zones), i)[0]))
    return (one for one in found if one.requirement_mw > 0 and len(one.suppliers))
