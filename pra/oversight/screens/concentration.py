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
        in_top_two = np.arange(len(self.suppliers)) < 2
        gone_mw = (mw[:2].sum() + np.where(in_top_two, mw[2:3].sum(), mw) for mw in (self.free_mw, self.elsewhere_mw))
        return denoised(self._supply_without(*gone_mw) / self.requirement_mw)


def areas(auction: Auction, group_of: Mapping[str, str]) -> Iterator[Area]:
    """Affiliates count as one supplier, under the name of their group."""
    zones, offers, transfers = auction.zones, auction.offers, auction.transfers
    suppliers, supplier = np.unique(names([group_of.get(p, p) for p in offers.participant]), return_inverse=True)

    def area(name: str, kind: str, need_mw: float, weight: Floats, imports: tuple[float, float] = (0.0, 0.0)) -> Area:
        mw = offers.mw * weight[offers.zone]
        parts = mw, mw * ~offers.in_plan, (offers.mw - mw) * ~offers.in_plan
        offered, free, elsewhere = (denoised(sum_by(supplier, part, len(suppliers))) for part in parts)
        order = np.lexsort((-offered, -free))[: np.count_nonzero(offered)]
        return Area(
            name, kind, float(need_mw), suppliers[order], offered[order], free[order], elsewhere[order], *imports
        )

    found = [area(SYSTEM, "system", auction.sought_mw.sum(), np.ones(len(zones)))]
    spare_mw = zones.to_subregions(auction.by_zone(offers.mw)) - auction.subregion_sought_mw
    for i, name in enumerate(zones.subregions):
        limit_mw = np.where(np.isnan(transfers.limit_mw), np.inf, transfers.limit_mw)[transfers.sink == i].sum()
        imports = float(spare_mw.sum() - spare_mw[i]), float(limit_mw)
        found.append(
            area(name, "subregion", auction.subregion_sought_mw[i], zones.weighted(np.eye(len(spare_mw))[i]), imports)
        )
    found += [area(name, "lcr", zones.lcr_mw[i], np.eye(1, len(zones), i)[0]) for i, name in enumerate(zones.names)]
    return (one for one in found if one.requirement_mw > 0 and len(one.suppliers))
