"""Fit one posted season: its requirement, its limits, the ERZ, the transfers and the curves."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pra.auction.case.auction import Auction, Curve
from pra.auction.clearing.demand import whole_demand
from pra.errors import InputError
from pra.posting import prices as zonal
from pra.posting.curves import fit_curves
from pra.posting.inputs import LIMITS, PostedSeason, Posting
from pra.posting.prices import FittedZone
from pra.posting.record import ROUNDING_MW, ROUNDING_PRICE, Record
from pra.posting.schema import ERZ
from pra.posting.totals import check_totals
from pra.posting.transfers import Split, balance, split_by_price, usual_split
from pra.tables.spelling import quoted
from pra.tables.table import Notes
from pra.tables.words import mw, usd

SECOND_ERZ = f"{ERZ} other"
_MOST_READINGS = 200


@dataclass(frozen=True)
class FittedSeason:
    posted: PostedSeason
    auction: Auction
    """As it was posted, with no offers."""
    zones: list[FittedZone]
    """Local zones first."""
    curves: dict[str, Curve]
    transfer_limit_mw: list[float]
    split: Split

    @property
    def local_zones(self) -> list[FittedZone]:
        return self.zones[: len(self.posted.zones)]

    @property
    def external_zones(self) -> list[FittedZone]:
        return self.zones[len(self.posted.zones) :]


def fit_seasons(posting: Posting, record: Record) -> list[FittedSeason]:
    """A season with separate prices shows how the ERZ is split, so it goes first and the others follow its split."""
    seasons = zip(posting.seasons, posting.case.auctions, strict=True)
    fits = [_SeasonFit(posting, *pair, record, _subregion_prices(posting, *pair)) for pair in seasons]
    notes = Notes()
    notes.problems = [problem for fit in fits for problem in fit.notes.problems]
    notes.raise_problems()
    split, fitted = usual_split(posting.case.auctions[0]), {}
    for fit in sorted(fits, key=lambda fit: not fit.separated):
        fitted[fit] = fit.finish(split)
        split = fitted[fit].split if len(fitted) == 1 else split
    return [fitted[fit] for fit in fits]


def _subregion_prices(posting: Posting, posted: PostedSeason, auction: Auction) -> Mapping[str, float]:
    """MISO posts none. Where each zone of a sub-region is at a limit, several may fit, so the best is taken."""

    def trouble(prices: Mapping[str, float]) -> tuple[float, float]:
        trial = _SeasonFit(posting, posted, auction, record := Record(), prices)
        try:
            trial.notes.raise_problems()
            trial.finish(usual_split(auction))
        except InputError:
            return math.inf, 0.0
        return len(record.warnings), round(record.moved_mw)

    readings = _SeasonFit(posting, posted, auction, Record(), {}).readings()
    return min(readings, key=trouble) if len(readings) > 1 else readings[0]


class _SeasonFit:
    def __init__(
        self, posting: Posting, posted: PostedSeason, auction: Auction, record: Record, prices: Mapping[str, float]
    ) -> None:
        """With no `prices`, each sub-region takes the one that most of its zones have."""
        self.posting, self.posted, self.auction, self.record, self.notes = posting, posted, auction, record, Notes()
        self.season, self.subregions = auction.season, auction.zones.subregions
        self.vertical = posting.case.settings.demand == "vertical"
        self.local = [self._declared(i) for i in np.flatnonzero(auction.zones.local).tolist()]
        self.external = [self._declared(i) for i, name in enumerate(auction.zones.names) if name in posted.external]
        self.erz = None if any(zone.name == ERZ for zone in self.external) else posted.external.get(ERZ)
        self.erz_mw = self.erz["committed_mw"] if self.erz else 0.0
        check_totals(posted, auction, self.notes)
        zonal.mark_short(self.local, auction, posting.case.auctions)
        self.prices = dict(prices) or {name: zonal.subregion_price(self._inside(name)) for name in self.subregions}
        self.short = self._short_subregions()
        for name, price in self.prices.items():
            if all(abs(zone.price - price) > ROUNDING_PRICE for zone in self._inside(name)):
                why = "Each of its zones is short or at a limit, so its own price is not posted. This one fits."
                record.fitted(self.season, name, "price of the sub-region", price, "$/MW-day", why)
        if prices and not self.notes.problems:
            self._match_requirement()
            for zone in self.local:
                zonal.fit_limits(zone, self._blend(zone), self.season, record, self.notes)

    @property
    def separated(self) -> bool:
        return max(self.prices.values()) - min(self.prices.values()) > ROUNDING_PRICE

    def _declared(self, index: int) -> FittedZone:
        zones, name = self.auction.zones, self.auction.zones.names[index]
        row, links = {**self.posted.zones, **self.posted.external}[name], np.flatnonzero(zones.link_zone == index)
        weights = {self.subregions[zones.link_subregion[i]]: float(zones.link_weight[i]) for i in links}
        zone = FittedZone(name, row, weights, row["committed_mw"], row["acp"], float(self.auction.offer_cap[index]))
        if not zones.local[index]:
            return replace(zone, limits={"cel_mw": float(np.fmin(zones.cel_mw[index], row["cel_mw"]))})
        limits = {limit: row[limit] for limit in LIMITS}
        return replace(
            zone,
            initial_prmr_mw=float(self.auction.sought_mw[index]),
            cone_usd_mw_year=float(zones.cone_usd_mw_year[index]),
            final_prmr_mw=row["final_prmr_mw"],
            limits=limits,
        )

    def _inside(self, subregion: str) -> list[FittedZone]:
        return [zone for zone in self.local if subregion in zone.weights]

    def _blend(self, zone: FittedZone) -> float:
        return sum(weight * self.prices[name] for name, weight in zone.weights.items())

    @property
    def _surplus_mw(self) -> float:
        supplied_mw = sum(zone.committed_mw for zone in (*self.local, *self.external)) + self.erz_mw
        return supplied_mw - sum(zone.final_prmr_mw for zone in self.local)

    def _short_subregions(self) -> list[str]:
        """Under vertical demand, those at their shortage price while supply is less than the requirement."""
        missing_mw = sum(zone.initial_prmr_mw - zone.final_prmr_mw for zone in self.local) - self._surplus_mw
        if not self.vertical or missing_mw <= 0:
            return []
        cone, home = self.auction.zones.cone_usd_mw_year[: len(self.local)], self.auction.zones.subregion
        year = self.posting.case.auctions
        short = [
            name
            for i, name in enumerate(self.subregions)
            if any(zonal.is_shortage_price(self.prices[name], each, self.auction, year) for each in cone[home == i])
        ]
        for name in short:
            for zone in self._inside(name):
                zone.final_prmr_mw = zone.initial_prmr_mw
                if zone.price >= self.prices[name] - ROUNDING_PRICE:  # a cheaper one must be at its CEL
                    zone.held_by = "shortage"
        return short

    def readings(self) -> list[dict[str, float]]:
        """Each set of sub-regional prices that the zones' posted limits allow, the likeliest first."""
        external = [row[end] for row in self.posted.external.values() for end in ("acp", "acp_low") if row.has(end)]
        seen = [*self.prices.values(), *(zone.price for zone in self.local), *external, *self._unposted_prices()]
        options = [
            dict.fromkeys([self.prices[name], *(price for price in seen if zonal.allows(self._inside(name), price))])
            for name in self.subregions
        ]
        combined = itertools.islice(itertools.product(*options), _MOST_READINGS)
        return [dict(zip(self.subregions, prices, strict=True)) for prices in combined]

    def _unposted_prices(self) -> list[float]:
        """Each curve's value at its Final PRMR, or under vertical demand the prices of a short sub-region."""
        zones = self.auction.zones
        if self.vertical:
            cone = zones.cone_usd_mw_year[: len(self.local)]
            return [round(cone[zones.subregion == i].min() / self.auction.days, 2) for i in range(len(self.subregions))]
        demand = whole_demand(self.auction, self.posting.case.settings)
        final_mw = [sum(zone.final_prmr_mw for zone in self._inside(name)) for name in self.subregions]
        added = demand.system.prices_at(sum(final_mw))[1] if len(demand.system.end_mw) else 0.0
        return [
            round(added + curve.prices_at(at_mw)[0], 2)
            for curve, at_mw in zip(demand.subregions, final_mw, strict=True)
            if len(curve.end_mw)
        ]

    def _match_requirement(self) -> None:
        """Supply must equal Final PRMR exactly, or a rounding would clear as a shortage."""
        if self.short:
            return
        gap_mw, need_mw = self._surplus_mw, sum(zone.final_prmr_mw for zone in self.local)
        if abs(gap_mw) > max(ROUNDING_MW, 0.5 * len(self.local)) or not need_mw:
            erz = " If the ERZ's MW are left out, add them as a zone named ERZ." * (
                gap_mw < 0 and not self.posted.external
            )
            self.notes.problems.append(
                f"{self.local[0].posted.cells['committed_mw']}: in {self.season} the committed MW sum to "
                f"{mw(need_mw + gap_mw)} and Final PRMR to {mw(need_mw)}, but no sub-region is at a shortage price. "
                f"Check both rows against MISO's posting.{erz}"
            )
            return
        for zone in self.local:
            zone.final_prmr_mw *= 1 + gap_mw / need_mw
            zone.initial_prmr_mw = zone.final_prmr_mw if self.vertical else zone.initial_prmr_mw
        if abs(gap_mw) > 1e-4:
            why = "The committed MW differ from the posted requirement by this much. It is shared among the zones."
            self.record.rounding(self.season, "", "PRMR" if self.vertical else "Final PRMR", gap_mw, "MW", why)

    def finish(self, usual: Split) -> FittedSeason:
        split = split_by_price(self.erz, self.prices, usual) if self.erz else usual
        final_mw = {name: sum(zone.final_prmr_mw for zone in self._inside(name)) for name in self.subregions}
        surplus_mw = {
            name: sum(z.weights.get(name, 0.0) * z.committed_mw for z in (*self.local, *self.external)) - final_mw[name]
            for name in self.subregions
        }
        if (found := balance(self.auction, surplus_mw, self.prices, self.short, split, self.erz_mw)) is None:
            raise InputError(self._unbalanced(surplus_mw))
        split = replace(split, second_share=found.second_share)
        self._note_limits(found.limit_mw)
        self.external += self._erz_parts(split) if self.erz else []
        for zone in self.external:
            blend = self._blend(zone)
            zone.price = blend if math.isnan(zone.price) else zone.price
            zone.held_by = "shortage" if zone.weights.keys() & set(self.short) else ""
            zonal.fit_limits(zone, blend, self.season, self.record, self.notes)
        self.notes.raise_problems()
        curves, sloped = {}, set[str]()
        if not self.vertical:
            case = self.posting.case
            fitted = fit_curves(
                self.auction, case.settings, self.prices, final_mw, case.tables["demand_curves"].source, self.record
            )
            curves, sloped = fitted.curves, fitted.price_setting
        for zone in (*self.local, *self.external):
            zone.needs_marginal_offer |= (
                not zone.held_by and len(zone.weights) == 1 and not zone.weights.keys() & sloped
            )
        return FittedSeason(self.posted, self.auction, [*self.local, *self.external], curves, found.limit_mw, split)

    def _erz_parts(self, split: Split) -> list[FittedZone]:
        assert self.erz is not None
        caps = {name: max(zone.cap for zone in self._inside(name)) for name in self.subregions}
        second_mw, parts = round(self.erz_mw * split.second_share, 9), []
        for name, weights, part_mw in (
            (ERZ, split.first, self.erz_mw - second_mw),
            (SECOND_ERZ, split.second, second_mw),
        ):
            if name == SECOND_ERZ and not part_mw:
                continue
            price = sum(weight * self.prices[subregion] for subregion, weight in weights.items())
            held = name == ERZ and not second_mw and self.erz["acp"] < min(self.prices.values()) - ROUNDING_PRICE
            limits = {"cel_mw": self.erz["cel_mw"] if not second_mw else math.nan}
            cap = max(caps[subregion] for subregion in weights)
            parts.append(
                FittedZone(name, self.erz, weights, part_mw, self.erz["acp"] if held else price, cap, limits=limits)
            )
            shares = " and ".join(f"{100 * weight:.4g}% to {subregion}" for subregion, weight in weights.items())
            why = f"MISO does not post how the ERZ connects. This part sends {shares}, which fits the posting."
            self.record.fitted(self.season, name, "split of the ERZ", part_mw, "MW", why)
        if self.erz["acp"] > max(self.prices.values()) + ROUNDING_PRICE:
            self.notes.problems.append(
                f"{self.erz.cells['acp']}: the ERZ is at {usd(self.erz['acp'])} in {self.season}, above every "
                "sub-region that it could supply. Check its price against MISO's posting."
            )
        return parts

    def _note_limits(self, limit_mw: Sequence[float]) -> None:
        transfers = self.auction.transfers
        for label, given_mw, fitted_mw in zip(transfers.labels, transfers.limit_mw.tolist(), limit_mw, strict=True):
            why = (
                "The posted MW and prices put the flow at this limit, and no split of the ERZ makes up the difference."
            )
            if not math.isnan(given_mw):
                self.record.adjust(
                    self.season, label, "transfer limit", by_mw=fitted_mw - given_mw, of_mw=given_mw, why=why
                )
            elif not math.isnan(fitted_mw):
                self.record.fitted(self.season, label, "transfer limit", fitted_mw, "MW", f"It is not given. {why}")
                self.record.warnings.append(
                    f"In {self.season}, prices separate, so {label} was given a limit of {mw(fitted_mw)}."
                )

    def _unbalanced(self, surplus_mw: dict[str, float]) -> str:
        facts = "; ".join(
            f"{quoted(name)} is at {usd(self.prices[name])} and {mw(abs(surplus))} {'long' if surplus > 0 else 'short'}"
            for name, surplus in surplus_mw.items()
        )
        count, source = len(self.subregions), self.posting.case.tables["transfer_limits"].source
        cure = (
            "Capacity can flow only in a direction that has a row in this table. Add a row for each direction."
            if len(self.auction.transfers.labels) < 2 * (count - 1)
            else "Capacity cannot flow toward the lower price. Check the prices and MW against MISO's posting."
        )
        return f"{source}: no transfers fit the posting in {self.season}. Without the ERZ, {facts}. {cure}"
