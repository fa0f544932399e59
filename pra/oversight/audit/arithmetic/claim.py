"""One season of a claimed outcome, beside the auction that it claims to clear."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings


@dataclass(frozen=True)
class Tolerances:
    price: float
    mw: float

    def rounding(self, figures: Floats) -> float:
        """How far each of some MW may have been rounded, to judge by the digits that they show."""
        whole, tenths = (bool(np.allclose(figures, figures.round(digits), rtol=0, atol=1e-9)) for digits in (0, 1))
        return min(self.mw / 2, 0.5 if whole else 0.05 if tenths else 0.0)

    def of_sum(self, figures: Floats) -> float:
        return self.mw + max(len(figures) - 2, 0) * self.rounding(figures)


@dataclass(frozen=True)
class Awards:
    """Claimed MW for groups of segments: a resource, or its segments at one price."""

    labels: list[str]
    mw: Floats
    group_of_segment: Ints


@dataclass(frozen=True)
class Claim:
    """Figures by zone are NaN where the outcome leaves the zone out."""

    auction: Auction
    settings: Settings
    tolerances: Tolerances
    acp: Floats
    cleared_mw: Floats
    final_prmr_mw: Floats
    has_offers: bool
    has_lses: bool
    awards: Awards | None = None
    stated_subregion_mw: Floats | None = None
    obligations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """Final PRMR by LSE and zone."""
    ledger: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """Dollars by party and item."""

    @property
    def complete(self) -> bool:
        return not np.isnan(self.acp).any()

    @cached_property
    def floor_mw(self) -> Floats:
        zones = self.auction.zones
        return np.nan_to_num(np.fmax(zones.lcr_mw, self.auction.initial_prmr_mw - zones.cil_mw), nan=-np.inf)

    @cached_property
    def ceiling_mw(self) -> Floats:
        return np.nan_to_num(self.auction.initial_prmr_mw + self.auction.zones.cel_mw, nan=np.inf)

    @property
    def at_floor(self) -> Flags:
        return (self.floor_mw > 0) & (self.cleared_mw <= self.floor_mw + self.tolerances.mw)

    @property
    def at_ceiling(self) -> Flags:
        return self.cleared_mw >= self.ceiling_mw - self.tolerances.mw

    @cached_property
    def fixed_obligation_mw(self) -> Floats:
        """By load: an opt-out's or a deficiency_charge LSE's Final PRMR, and 0 for an LSE in the auction."""
        loads = self.auction.loads
        adder_mw = np.where(loads.election == "opt_out", loads.peak_mw * loads.adder_pct / 100, 0.0)
        return np.where(loads.election == "auction", 0.0, loads.initial_prmr_mw + adder_mw)

    def by_subregion(self, load_mw: Floats) -> Floats:
        zones = self.auction.zones
        return sum_by(zones.subregion[self.auction.loads.zone], load_mw, len(zones.subregions))

    @cached_property
    def subregion_mw(self) -> tuple[Floats, Floats]:
        """The least and the most that each sub-region cleared: as stated, or else as its obligations imply."""
        stated = self.stated_subregion_mw
        return self.implied_subregion_mw if stated is None else (stated, stated)

    @cached_property
    def implied_subregion_mw(self) -> tuple[Floats, Floats]:
        """The least and the most that each sub-region can have cleared.

        That is the sum of its obligations, unless none of them follows the auction.
        """
        zones, loads = self.auction.zones, self.auction.loads
        total = sum_by(zones.subregion, self.final_prmr_mw[zones.local], len(zones.subregions))
        fixed = self.by_subregion(self.fixed_obligation_mw)
        in_auction = self.by_subregion(loads.initial_prmr_mw * (loads.election == "auction")) > 0
        stuck = ~in_auction | ((fixed > 0) & (total <= fixed + self.slack_mw))
        return np.where(stuck, 0.0, total), np.where(in_auction, total, np.inf)

    @cached_property
    def slack_mw(self) -> Floats:
        """The tolerance on each sub-region's sum of zones."""
        zones = self.auction.zones
        local_mw = self.final_prmr_mw[zones.local]
        return np.array([self.tolerances.of_sum(local_mw[zones.subregion == i]) for i in range(len(zones.subregions))])

    @cached_property
    def segment_mw(self) -> Floats:
        """Each group's award, or else each zone's MW, spread over its segments from the cheapest up."""
        offers = self.auction.offers
        group, total = (self.awards.group_of_segment, self.awards.mw) if self.awards else (offers.zone, self.cleared_mw)
        merit = np.column_stack([group, offers.price - np.nan_to_num(self.acp)[offers.zone], ~offers.in_plan])
        tiers, tier = np.unique(merit, axis=0, return_inverse=True)
        size, owner = sum_by(tier.ravel(), offers.mw, len(tiers)), tiers[:, 0].astype(np.intp)
        before = np.cumsum(size) - size
        left = total[owner] - (before - before[np.searchsorted(owner, owner)])
        return offers.mw * np.divide(left, size, out=np.zeros(len(size)), where=size > 0).clip(0, 1)[tier.ravel()]
