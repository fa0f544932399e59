"""Check that one price for each sub-region explains every ACP, and lies on its curve.

A posted table gives no sub-regional prices, so each is worked out as a range, from the zones that no
limit holds and from the curve.
"""

import itertools

import numpy as np

from pra.arrays import Flags, Floats
from pra.oversight.audit.arithmetic.demand import Value
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.quantities import export_range_mw, groups_of_subregions, slack_of_balance_mw
from pra.oversight.audit.arithmetic.shortages import Shortages

_FAR_MW = 1e7


class Prices:
    def __init__(self, shortages: Shortages, season: int, log: Log) -> None:
        claim = self.claim = shortages.claims[season]
        self._shortages, self._season, self._log, self._value = shortages, season, log, Value(claim)
        zones, short = claim.auction.zones, shortages.seasons[season]
        self._zones, self._when, self._tolerance = (
            zones,
            (claim.auction.season, claim.auction.days),
            claim.tolerances.price,
        )
        self._mw = np.fmax(claim.final_prmr_mw, claim.cleared_mw)
        self._cap = zones.highest(self._value.cap)
        local = len(zones.subregion)
        explained = np.array([shortages.explains(season, zone) for zone in range(local)])
        self._short: Flags = short.subregion | np.array(
            [
                bool(maybe) and bool((explained | np.isnan(claim.acp[:local]))[zones.subregion == i].all())
                for i, maybe in enumerate(short.subregion_maybe)
            ]
        )
        self._lifted: Flags = self._cut_off()
        self.administered: Flags = zones.weighted(self._short.astype(np.float64)) > 0
        """Zones whose ACP a shortage rule sets."""
        self.administered[:local] = explained
        self.detached: Flags = self.administered | (zones.weighted(self._lifted.astype(np.float64)) > 0)
        """Zones whose ACP need not match their marginal offer."""
        self.detached[:local] |= shortages.annually_capped
        self._off_curve: dict[str, str] = {}
        """The sub-regions that cannot be held against their curves, and why."""
        self._low, self._high = np.array([self._subregion_range(i) for i in range(len(zones.subregions))]).T

    def _cut_off(self) -> Flags:
        """Sub-regions where a truncation option may lift the price. MW that are left out may be at the cut."""
        claim, end_mw, most = self.claim, self._value.end_mw, self.claim.subregion_mw[1]
        lifts = bool(claim.settings.truncation_pct) and claim.settings.truncation_pricing != "supply"
        return lifts & ~((most < end_mw - claim.slack_mw) & (most.sum() < end_mw.sum() - claim.slack_mw.sum()))

    def _curve_range(self, i: int, slack: Floats) -> tuple[float, float]:
        """The prices on its curve, within some MW of what each sub-region cleared."""
        least, most = self.claim.subregion_mw
        if np.isnan(least[i]) or np.isnan(least.sum()):
            return 0.0, np.inf
        low = self._value.at(i, most[i] + slack[i], most.sum() + slack.sum())
        at_mw, system_mw = min(least[i], self._value.end_mw[i]), min(least.sum(), self._value.end_mw.sum())
        if not self._lifted[i]:
            at_mw, system_mw = least[i], least.sum()
        # With no cut, a neighbor could have bid this sub-region's price above its curve at the cut.
        unbounded = least[i] <= slack[i] or (
            self._lifted[i] and self.claim.settings.truncation_pricing == "intersection"
        )
        return low, np.inf if unbounded else self._value.at(i, at_mw - slack[i], system_mw - slack.sum())

    def _subregion_range(self, i: int) -> tuple[float, float]:
        """The range of its price before the cap. A price off the curve is a finding."""
        claim, zones, (low, high) = self.claim, self._zones, self._curve_range(i, self.claim.slack_mw)
        inside = zones.weighted((np.arange(len(zones.subregions)) == i).astype(np.float64)) > 1 - 1e-9
        free = inside & ~(claim.at_floor | claim.at_ceiling | self.administered | np.isnan(claim.acp))
        if self._short[i] or not free.any():
            if not (self._short[i] or claim.has_offers):
                self._off_curve[zones.subregions[i]] = "every zone is at a limit, or is left out"
            return low, high
        if np.isnan(claim.subregion_mw[0].sum()):
            self._off_curve[zones.subregions[i]] = "the outcome leaves out some MW"
        candidates = claim.acp[free]
        votes = (np.abs(candidates[:, None] - candidates) <= self._tolerance + 1e-9).sum(axis=1)
        misses = np.abs(candidates - np.minimum(candidates.clip(low, high), np.maximum(self._value.cap[i], candidates)))
        price = float(candidates[np.lexsort((misses, -votes))[0]])
        capped = price >= self._value.cap[i] - self._tolerance
        if price > high + self._tolerance or (price < low - self._tolerance and not capped):
            self._report_off_curve(i, price)
        return (price, price) if not capped else (max(low, candidates[votes == votes.max()].min()), max(high, price))

    def _report_off_curve(self, i: int, price: float) -> None:
        def nearest(within_mw: float) -> float:
            low, high = self._curve_range(i, np.full(len(self._value.cap), within_mw))
            return float(np.clip(price, min(low, self._value.cap[i]), high))

        at_mw = float(self.claim.subregion_mw[0][i])
        near_mw, far_mw = 0.0, at_mw + _FAR_MW
        for _ in range(60):  # halve the gap until it is the distance to where the curve has this price
            middle_mw = (near_mw + far_mw) / 2
            near_mw, far_mw = (near_mw, middle_mw) if nearest(middle_mw) == price else (middle_mw, far_mw)
        off_mw = far_mw if nearest(far_mw) == price and not np.isclose(far_mw, at_mw) else np.inf
        why = f"that is its curve's price at {at_mw:,.1f} MW"
        self._log.price(self._when, self._zones.subregions[i], "demand_curve", why, price, nearest(1e-6), at_mw, off_mw)

    @property
    def capped_range(self) -> tuple[Floats, Floats]:
        """The range of each sub-region's price after the cap and its own shortage."""
        low, high = np.minimum(self._low, self._value.cap), np.minimum(self._high, self._value.cap)
        for i in np.flatnonzero(self._short):
            prices = self._shortages.subregion_prices(self._season, int(i))
            sure = self._shortages.seasons[self._season].subregion[i]
            low[i], high[i] = (min(prices), max(prices)) if sure else (min(low[i], *prices), max(high[i], *prices))
        return low, high

    def check(self) -> None:
        self._check_zones()
        self._check_caps()
        if self.claim.complete:
            self._check_transfers()
        season, whole = self._when[0], len(self._off_curve) == len(self._zones.subregions)
        for name, why in self._off_curve.items():
            self._log.skip(season, "demand_curve", f"In {season}, {name} is not held to its curve: {why}.", whole)
        if self.claim.settings.demand == "vertical" and not self.claim.has_offers:
            why = "Vertical demand fits any price up to the cap, so with no offers only its MW are checked."
            self._log.skip(season, "demand_curve", why)

    def _check_zones(self) -> None:
        claim, zones = self.claim, self._zones
        low = np.where(claim.at_ceiling, 0.0, np.minimum(zones.weighted(self._low), self._cap))
        high = np.where(claim.at_floor, np.inf, zones.weighted(self._high))
        follows = self.administered & ~zones.local
        least, most = (zones.weighted(bound) for bound in self.capped_range)
        sure = zones.weighted(self._shortages.seasons[self._season].subregion.astype(np.float64)) > 0
        low[follows], high[follows] = np.where(sure, least, np.minimum(low, least))[follows], most[follows]
        off = (claim.acp < low - self._tolerance - 1e-9) | (claim.acp > high + self._tolerance + 1e-9)
        for i in np.flatnonzero(off & ~(self.administered & zones.local)):
            limit, off_mw = "CEL", claim.ceiling_mw[i] - claim.cleared_mw[i]
            if claim.acp[i] > high[i]:
                limit, off_mw = "LCR or CIL", claim.cleared_mw[i] - (claim.floor_mw[i].clip(0) or -np.inf)
            check, why = "price_separation", f"that is the price of its sub-region, and no {limit} binds here"
            if follows[i]:
                check, why, off_mw = "shortage_price", "an external zone follows a short sub-region by weight", np.inf
            expected = float(np.clip(claim.acp[i], low[i], high[i]))
            self._log.price(self._when, zones.names[i], check, why, claim.acp[i], expected, self._mw[i], off_mw)

    def _check_caps(self) -> None:
        claim, offers, dearest = self.claim, self.claim.auction.offers, self.claim.auction.offer_cap
        if claim.has_offers:  # an offer within the MW tolerance of the margin may have cleared
            dearest = np.zeros(len(dearest))
            reached = (claim.segment_mw > 0) | (np.abs(offers.price - claim.acp[offers.zone]) <= self._tolerance)
            np.maximum.at(dearest, offers.zone[reached], offers.price[reached])
        cap = np.where(self.administered, np.inf, np.maximum(self._cap, dearest))
        if (by_link := claim.zones_with_links & (claim.acp > cap + self._tolerance)).any():
            self._log.skip(self._when[0], "price_cap", "A linked offer may lift a cap to its break-even price.")
            cap[by_link] = np.inf
        for i in np.flatnonzero((claim.acp > cap + self._tolerance) | (claim.acp < 0)):
            why = "that is its price cap" if claim.acp[i] > 0 else "no ACP is negative"
            expected = float(np.clip(claim.acp[i], 0, cap[i]))
            self._log.price(self._when, self._zones.names[i], "price_cap", why, claim.acp[i], expected, self._mw[i])

    def _check_transfers(self) -> None:
        """A group of sub-regions that is cheaper than all the rest must export all that its limits allow."""
        low, slack = np.where(self._lifted, 0.0, self._low), slack_of_balance_mw(self.claim)
        for group in groups_of_subregions(len(low)):
            cheap, dear = self._high[group].max(), low[~group].min()
            _, export_mw, limit_mw = export_range_mw(self.claim, group)
            if cheap < dear - self._tolerance - 1e-9 and export_mw < limit_mw - slack:
                subject = " and ".join(itertools.compress(self._zones.subregions, group))
                room = "no RDT limit holds it" if np.isinf(limit_mw) else f"its RDT limit is {limit_mw:,.1f} MW"
                why = f"it exports only {export_mw:,.1f} MW to where the price is higher, and {room}"
                at_mw = min(self.claim.subregion_mw[0][side].sum() for side in (group, ~group))
                self._log.price(self._when, subject, "price_separation", why, cheap, dear, at_mw, limit_mw - export_mw)
