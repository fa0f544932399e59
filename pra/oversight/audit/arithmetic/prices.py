"""Check that one price for each sub-region explains every ACP, and lies on its curve.

A posted table gives no sub-regional prices, so each is worked out as a range, from the zones that no
limit holds and from the curve.
"""

import itertools

import numpy as np

from pra.arrays import Flags, Floats
from pra.oversight.audit.arithmetic.claim import FLOAT_ERROR, NOISE
from pra.oversight.audit.arithmetic.demand import Value
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.quantities import export_of, groups_of_subregions, slack_of_balance_mw
from pra.oversight.audit.arithmetic.shortages import Shortages

_FAR_MW = 1e7
_HALVINGS = 60


class Prices:
    def __init__(self, shortages: Shortages, season: int, log: Log) -> None:
        claim = shortages.claims[season]
        zones = claim.auction.zones
        self.claim = claim
        self._shortages = shortages
        self._season = season
        self._log = log
        self._value = Value(claim)
        self._zones = zones
        self._tolerance = claim.tolerances.price
        self._cap = zones.highest(self._value.cap)
        local = len(zones.subregion)
        explained = np.array([shortages.explains(season, zone) for zone in range(local)])
        self._short = self._short_subregions(explained)
        self._lifted = self._cut_off()
        self.administered: Flags = zones.weighted(self._short.astype(np.float64)) > 0
        """Zones whose ACP a shortage rule sets."""
        self.administered[:local] = explained
        self.detached: Flags = self.administered | (zones.weighted(self._lifted.astype(np.float64)) > 0)
        """Zones whose ACP need not match their marginal offer."""
        self.detached[:local] |= shortages.annually_capped
        self._off_curve: dict[str, str] = {}
        """The sub-regions that cannot be held against their curves, and why."""
        self._low, self._high = np.array([self._subregion_range(i) for i in range(len(zones.subregions))]).T

    def _short_subregions(self, explained: Flags) -> Flags:
        """Those that are surely short, and those that may be and whose zones are all priced as if they were."""
        short = self._shortages.seasons[self._season]
        fits = explained | np.isnan(self.claim.acp[: len(explained)])
        all_fit = np.array([fits[self._zones.subregion == i].all() for i in range(len(self._zones.subregions))])
        return np.asarray(short.subregion | (short.subregion_maybe & all_fit))

    def _cut_off(self) -> Flags:
        """Sub-regions where a truncation option may lift the price. MW that are left out may be at the cut."""
        claim = self.claim
        lifts = bool(claim.settings.truncation_pct) and claim.settings.truncation_pricing != "supply"
        most_mw = claim.subregion_mw[1]
        before_cut_mw = self._value.end_mw - claim.slack_mw
        return lifts & ~((most_mw < before_cut_mw) & (most_mw.sum() < self._value.system_end_mw - claim.slack_mw.sum()))

    def _curve_range(self, i: int, slack_mw: Floats) -> tuple[float, float]:
        """The prices on its curve, within some MW of what each sub-region cleared."""
        least_mw, most_mw = self.claim.subregion_mw
        if np.isnan(least_mw.sum()):
            return 0.0, np.inf
        low = self._value.at(i, most_mw[i] + slack_mw[i], most_mw.sum() + slack_mw.sum())
        at_mw = least_mw[i]
        system_mw = least_mw.sum()
        if self._lifted[i]:
            at_mw = min(at_mw, self._value.end_mw[i])
            system_mw = min(system_mw, self._value.system_end_mw)
        # With no cut, a neighbor could have bid this sub-region's price above its curve at the cut.
        bid_up = self._lifted[i] and self.claim.settings.truncation_pricing == "intersection"
        if least_mw[i] <= slack_mw[i] or bid_up:
            return low, np.inf
        return low, self._value.at(i, at_mw - slack_mw[i], system_mw - slack_mw.sum())

    def _range_as_read(self, i: int) -> tuple[float, float]:
        """The same, within the claim's own tolerance or the error of reading the curve, whichever is more."""
        tolerances = self.claim.tolerances
        if self.claim.settings.demand == "vertical":
            return self._curve_range(i, self.claim.slack_mw)
        more_mw = max(tolerances.curve_mw - tolerances.mw, 0.0)
        more_price = max(tolerances.curve_price - tolerances.price, 0.0)
        low, high = self._curve_range(i, self.claim.slack_mw + more_mw)
        return max(low - more_price, 0.0), high + more_price

    def _subregion_range(self, i: int) -> tuple[float, float]:
        """The range of its price before the cap. A price off the curve is a finding."""
        claim = self.claim
        zones = self._zones
        low, high = self._range_as_read(i)
        inside = zones.weighted((np.arange(len(zones.subregions)) == i).astype(np.float64)) > 1 - FLOAT_ERROR
        free = inside & ~(claim.at_floor | claim.at_ceiling | self.administered | np.isnan(claim.acp))
        if self._short[i] or not free.any():
            if not (self._short[i] or claim.has_offers):
                self._off_curve[zones.subregions[i]] = "every zone is at a limit, or is left out"
            return low, high
        if np.isnan(claim.subregion_mw[0].sum()):
            self._off_curve[zones.subregions[i]] = "the outcome leaves out some MW"
        # The sub-region's price is the one that most of its free zones have, and then the nearest to the curve.
        candidates = claim.acp[free]
        votes = (np.abs(candidates[:, None] - candidates) <= self._tolerance + FLOAT_ERROR).sum(axis=1)
        misses = np.abs(candidates - np.minimum(candidates.clip(low, high), np.maximum(self._value.cap[i], candidates)))
        price = float(candidates[np.lexsort((misses, -votes))[0]])
        capped = price >= self._value.cap[i] - self._tolerance
        if price > high + self._tolerance or (price < low - self._tolerance and not capped):
            self._report_off_curve(i, price)
        if capped:
            return max(low, candidates[votes == votes.max()].min()), max(high, price)
        return price, price

    def _report_off_curve(self, i: int, price: float) -> None:
        def nearest(within_mw: float) -> float:
            low, high = self._curve_range(i, np.full(len(self._value.cap), within_mw))
            return float(np.clip(price, min(low, self._value.cap[i]), high))

        at_mw = float(self.claim.subregion_mw[0][i])
        near_mw = 0.0
        far_mw = at_mw + _FAR_MW
        for _ in range(_HALVINGS):  # halve the gap until it is the distance to where the curve has this price
            middle_mw = (near_mw + far_mw) / 2
            if nearest(middle_mw) == price:
                far_mw = middle_mw
            else:
                near_mw = middle_mw
        self._log.price(
            self.claim.when,
            self._zones.subregions[i],
            "demand_curve",
            f"that is its curve's price at {at_mw:,.1f} MW",
            claimed=price,
            expected=nearest(NOISE),
            priced_mw=at_mw,
            load_mw=at_mw,
            off_mw=far_mw if nearest(far_mw) == price and not np.isclose(far_mw, at_mw) else np.inf,
        )

    @property
    def capped_range(self) -> tuple[Floats, Floats]:
        """The range of each sub-region's price after the cap and its own shortage."""
        low = np.minimum(self._low, self._value.cap)
        high = np.minimum(self._high, self._value.cap)
        for i in np.flatnonzero(self._short):
            prices = self._shortages.subregion_prices(self._season, int(i))
            is_surely_short = self._shortages.seasons[self._season].subregion[i]
            if not is_surely_short:
                prices += [low[i], high[i]]
            low[i] = min(prices)
            high[i] = max(prices)
        return low, high

    def check(self) -> None:
        self._check_zones()
        self._check_caps()
        if self.claim.complete:
            self._check_transfers()
        season = self.claim.auction.season
        whole = len(self._off_curve) == len(self._zones.subregions)
        for name, why in self._off_curve.items():
            self._log.skip(season, "demand_curve", f"In {season}, {name} is not held to its curve: {why}.", whole)
        if self.claim.settings.demand == "vertical" and not self.claim.has_offers:
            why = "Vertical demand fits any price up to the cap, so with no offers only its MW are checked."
            self._log.skip(season, "demand_curve", why)

    def _check_zones(self) -> None:
        claim = self.claim
        zones = self._zones
        low = np.where(claim.at_ceiling, 0.0, np.minimum(zones.weighted(self._low), self._cap))
        high = np.where(claim.at_floor, np.inf, zones.weighted(self._high))
        follows_shortage = self.administered & ~zones.local
        least, most = (zones.weighted(bound) for bound in self.capped_range)
        sure = zones.weighted(self._shortages.seasons[self._season].subregion.astype(np.float64)) > 0
        low[follows_shortage] = np.where(sure, least, np.minimum(low, least))[follows_shortage]
        high[follows_shortage] = most[follows_shortage]
        slack = self._tolerance + FLOAT_ERROR
        off = (claim.acp < low - slack) | (claim.acp > high + slack)
        for i in np.flatnonzero(off & ~(self.administered & zones.local)):
            check = "price_separation"
            if follows_shortage[i]:
                check = "shortage_price"
                why = "an external zone follows a short sub-region by weight"
                off_mw = np.inf
            elif claim.acp[i] > high[i]:
                why = "that is the price of its sub-region, and no LCR or CIL binds here"
                off_mw = claim.cleared_mw[i] - claim.floor_mw[i] if claim.floor_mw[i] > 0 else np.inf
            else:
                why = "that is the price of its sub-region, and no CEL binds here"
                off_mw = claim.ceiling_mw[i] - claim.cleared_mw[i]
            self._report_zone(i, check, why, expected=float(np.clip(claim.acp[i], low[i], high[i])), off_mw=off_mw)

    def _check_caps(self) -> None:
        claim = self.claim
        offers = claim.auction.offers
        dearest = claim.auction.offer_cap
        if claim.has_offers:  # an offer within the MW tolerance of the margin may have cleared
            dearest = np.zeros(len(dearest))
            reached = (claim.segment_mw > 0) | (np.abs(offers.price - claim.acp[offers.zone]) <= self._tolerance)
            np.maximum.at(dearest, offers.zone[reached], offers.price[reached])
        cap = np.where(self.administered, np.inf, np.maximum(self._cap, dearest))
        by_link = claim.zones_with_links & (claim.acp > cap + self._tolerance)
        if by_link.any():
            self._log.skip(claim.auction.season, "price_cap", "A linked offer may lift a cap to its break-even price.")
            cap[by_link] = np.inf
        for i in np.flatnonzero((claim.acp > cap + self._tolerance) | (claim.acp < 0)):
            why = "that is its price cap" if claim.acp[i] > 0 else "no ACP is negative"
            self._report_zone(i, "price_cap", why, expected=float(np.clip(claim.acp[i], 0, cap[i])))

    def _report_zone(self, zone: np.intp, check: str, why: str, expected: float, off_mw: float = np.inf) -> None:
        claim = self.claim
        self._log.price(
            claim.when,
            self._zones.names[zone],
            check,
            why,
            claimed=claim.acp[zone],
            expected=expected,
            priced_mw=np.fmax(claim.final_prmr_mw[zone], claim.cleared_mw[zone]),
            load_mw=claim.final_prmr_mw[zone],
            off_mw=off_mw,
        )

    def _check_transfers(self) -> None:
        """A group of sub-regions that is cheaper than all the rest must export all that its limits allow."""
        low = np.where(self._lifted, 0.0, self._low)
        slack_mw = slack_of_balance_mw(self.claim)
        load_mw = self.claim.subregion_mw[0]
        for group in groups_of_subregions(len(low)):
            cheap = self._high[group].max()
            dear = low[~group].min()
            export = export_of(self.claim, group)
            if cheap >= dear - self._tolerance - FLOAT_ERROR or not export.most_mw < export.limit_mw - slack_mw:
                continue
            room = f"its RDT limit is {export.limit_mw:,.1f} MW"
            if np.isinf(export.limit_mw):
                room = "no RDT limit holds it"
            flow = f"it exports only {export.most_mw:,.1f} MW to where the price is higher"
            if export.most_mw < 0:
                flow = f"it imports {-export.most_mw:,.1f} MW from where the price is higher, when it should export"
            self._log.price(
                self.claim.when,
                " and ".join(itertools.compress(self._zones.subregions, group)),
                "price_separation",
                f"{flow}, and {room}",
                claimed=cheap,
                expected=dear,
                priced_mw=min(load_mw[group].sum(), load_mw[~group].sum()),
                load_mw=load_mw[group].sum(),
                off_mw=export.limit_mw - export.most_mw,
            )
