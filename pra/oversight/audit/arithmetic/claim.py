"""One season of a claimed outcome, beside the auction that it claims to clear."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pra.arrays import Flags, Floats, Ints, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.settings import Settings
from pra.oversight.audit.arithmetic.findings import When
from pra.oversight.audit.arithmetic.spans import Span
from pra.tables.spelling import listed

NOISE = 1e-6
"""MW or prices that are closer than this are the same."""
SAME = 1e-7
"""A claimed figure that is this close to the second solver's has not been rounded."""
FLOAT_ERROR = 1e-9
"""What a sum of typed figures can miss by in floating point."""


def half_digit(figures: Floats) -> float:
    """How far some figures may have been rounded: half of the last digit that any of them shows, from whole units on.

    >>> half_digit(np.array([3.0, 20.0])), half_digit(np.array([3.0, 2.25])), half_digit(np.array([1 / 3]))
    (0.5, 0.005, 0.0)
    """
    shown = figures[~np.isnan(figures)]
    fits = (digits for digits in range(7) if np.allclose(shown, shown.round(digits), rtol=1e-14, atol=FLOAT_ERROR))
    return next((0.5 / 10**digits for digits in fits), 0.0)


@dataclass(frozen=True)
class Tolerances:
    price: float
    mw: float
    curve_price: float = 0.0
    curve_mw: float = 0.0
    """How far the demand curves may be off, as when they were read off a chart. No other check allows for that."""

    @property
    def doubts_curves(self) -> bool:
        return self.curve_mw > self.mw or self.curve_price > self.price

    def rounding(self, figures: Floats) -> float:
        """How far each of some MW may have been rounded, to judge by the digits that they show."""
        return min(self.mw / 2, half_digit(figures))

    def of_sum(self, figures: Floats) -> float:
        return self.mw + max(len(figures) - 2, 0) * self.rounding(figures)


@dataclass(frozen=True)
class Awards:
    """Claimed MW for groups of segments: a resource, or its segments at one price."""

    labels: list[str]
    mw: Floats
    group_of_segment: Ints
    rounding_mw: Floats | float = 0.0
    """How far the rows of each group may have been rounded, together."""


@dataclass(frozen=True)
class Pool:
    """External MW that are posted as one figure, with the least and the most that each sub-region can have of them."""

    mw: float
    least_mw: Floats
    most_mw: Floats

    def within(self, group: Flags) -> tuple[float, float]:
        """The least and the most that some sub-regions can have together."""
        return (
            max(self.least_mw[group].sum(), self.mw - self.most_mw[~group].sum()),
            min(self.most_mw[group].sum(), self.mw - self.least_mw[~group].sum()),
        )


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
    ledger_rounding_usd: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """How far the rows of each may have been rounded, together, if they do not give cents."""
    pool: Pool | None = None
    linked: Flags | None = None
    """The segments that are linked across seasons, if the case has any."""
    make_whole_share: Span | float = 1.0
    most_opt_out_mw: float | None = None
    """With no parties: the most load that can have opted out. None if zones' shares of Final PRMR are not tested."""

    @property
    def when(self) -> When:
        return When(self.auction.season, self.auction.days)

    @cached_property
    def zones_with_links(self) -> Flags:
        offers = self.auction.offers
        count = len(self.auction.zones)
        if self.settings.link_seasons and not self.has_offers:  # any zone may have them
            return np.ones(count, dtype=bool)
        return np.isin(np.arange(count), [] if self.linked is None else offers.zone[self.linked])

    @property
    def total_cleared_mw(self) -> float:
        return float(self.cleared_mw.sum()) + (self.pool.mw if self.pool else 0.0)

    @property
    def complete(self) -> bool:
        return not np.isnan(self.acp).any()

    @property
    def left_out(self) -> str:
        """A sentence on the zones that the outcome does not give."""
        missing = [zone for zone, acp in zip(self.auction.zones.names, self.acp, strict=True) if np.isnan(acp)]
        zones = "" if len(missing) == len(self.acp) else f"{listed(missing)} in "
        return f"The outcome leaves out {zones}{self.auction.season}."

    def is_rounding_of(self, other: "Claim", tolerances: Tolerances | None = None) -> bool:
        """Whether two claims have the same prices and MW, within the tolerances."""
        tolerances = tolerances or self.tolerances
        within = {"acp": tolerances.price} | dict.fromkeys(("cleared_mw", "final_prmr_mw", "segment_mw"), tolerances.mw)
        return all(np.allclose(getattr(self, f), getattr(other, f), rtol=0, atol=most) for f, most in within.items())

    @cached_property
    def deficiency_mw(self) -> Floats:
        """By load: the Initial PRMR that elects the Capacity Deficiency Charge, which may be a part of it."""
        loads = self.auction.loads
        part_mw = np.minimum(loads.part_deficiency_mw, loads.initial_prmr_mw) * (loads.election == "auction")
        return np.where(loads.election == "deficiency_charge", loads.initial_prmr_mw, part_mw)

    @property
    def omitted_mw(self) -> Floats:
        """By load: what the auction does not buy. The papers have it buy the deficiency MW too."""
        return self.deficiency_mw * self.settings.rule_set.omits_deficiency_load

    @cached_property
    def sought_mw(self) -> Floats:
        """By zone: the Initial PRMR that the auction buys for."""
        loads = self.auction.loads
        return sum_by(loads.zone, loads.initial_prmr_mw - self.omitted_mw, len(self.auction.zones))

    @property
    def subregion_sought_mw(self) -> Floats:
        return self.auction.zones.to_subregions(self.sought_mw)

    @cached_property
    def floor_mw(self) -> Floats:
        zones = self.auction.zones
        return np.nan_to_num(np.fmax(zones.lcr_mw, self.sought_mw - zones.cil_mw), nan=-np.inf)

    @cached_property
    def ceiling_mw(self) -> Floats:
        """Load that is left out moves the CEL down, but the LCR stays, and wins."""
        zones = self.auction.zones
        return np.fmax(np.nan_to_num(self.sought_mw + zones.cel_mw, nan=np.inf), zones.lcr_mw)

    @property
    def at_floor(self) -> Flags:
        return (self.floor_mw > 0) & (self.cleared_mw <= self.floor_mw + self.tolerances.mw)

    @property
    def at_ceiling(self) -> Flags:
        return self.cleared_mw >= self.ceiling_mw - self.tolerances.mw

    @cached_property
    def fixed_obligation_mw(self) -> Floats:
        """By load: the part of its Final PRMR that its election fixes."""
        loads = self.auction.loads
        opt_out_mw = loads.initial_prmr_mw + loads.peak_mw * loads.adder_pct / 100
        if (afrap := loads.election == "afrap").any():
            opt_out_mw = np.where(afrap, self.afrap_mw(self.segment_mw), opt_out_mw)
        return np.where(self.opted_out, opt_out_mw, self.deficiency_mw - self.omitted_mw)

    @property
    def opted_out(self) -> Flags:
        """By load. An AFRAP settles as an opt-out does."""
        return np.isin(self.auction.loads.election, ("opt_out", "afrap"))

    def afrap_mw(self, segment_mw: Floats) -> Floats:
        """By load: what an AFRAP holds. That is its plan, from its requirement up to what it may withhold."""
        loads = self.auction.loads
        offers = self.auction.offers
        plan_mw = sum_by(offers.load[offers.in_plan], segment_mw[offers.in_plan], len(loads.lse))
        least_mw = np.fmax(loads.initial_prmr_mw, loads.peak_mw * (1 + loads.afrap_margin_pct / 100))
        held_mw = plan_mw.clip(least_mw, least_mw + loads.peak_mw * loads.afrap_withhold_pct / 100)
        return np.where(loads.election == "afrap", held_mw, 0.0)

    @cached_property
    def floating_mw(self) -> Floats:
        """By load: the part of its Initial PRMR that takes the auction's margin."""
        loads = self.auction.loads
        return (loads.initial_prmr_mw - self.deficiency_mw) * (loads.election == "auction")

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
        zones = self.auction.zones
        total = sum_by(zones.subregion, self.final_prmr_mw[zones.local], len(zones.subregions))
        fixed = self.by_subregion(self.fixed_obligation_mw)
        in_auction = self.by_subregion(self.floating_mw) > 0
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
        size = sum_by(tier.ravel(), offers.mw, len(tiers))
        owner = tiers[:, 0].astype(np.intp)
        before = np.cumsum(size) - size
        left = total[owner] - (before - before[np.searchsorted(owner, owner)])
        return offers.mw * np.divide(left, size, out=np.zeros(len(size)), where=size > 0).clip(0, 1)[tier.ravel()]
