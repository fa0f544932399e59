"""Say in plain sentences why a zone's price is what it is."""

from collections.abc import Iterator

import numpy as np

from pra.arrays import Ints
from pra.auction.case.curve_tops import cut_off_tops
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.clearing.administrative import ANNUAL_CAP_OF_CONE
from pra.auction.clearing.demand import Pieces
from pra.auction.outcome.causes import BEFORE_RULES, Causes, adjusted, requirement_name
from pra.auction.outcome.linked import linked_margin, linked_surprises, offers_left
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.tables.cents import to_cents
from pra.tables.spelling import key, quoted, suggestion
from pra.tables.words import mw, usd

_MOST_NAMED = 3


def explain(outcome: Outcome, zone: str | None, season: str | None) -> str:
    """A paragraph for each zone and season asked for. None asks for all."""
    chosen = range(len(outcome.seasons)) if season is None else [outcome.inputs.season_index(season)]
    paragraphs = []
    known: dict[str, None] = {}
    for i in chosen:
        causes = Causes(outcome.seasons[i])
        names = outcome.seasons[i].solved.auction.zones.names
        known |= dict.fromkeys(names)
        wanted = [name for name in names if zone in (None, name)] or [n for n in names if key(n) == key(zone or "")]
        for index in map(names.index, wanted):
            story = _Story(outcome, i, causes, index)
            paragraphs.append("\n".join(dict.fromkeys(story.sentences())))
    if not paragraphs:
        raise InputError(f"{quoted(str(zone))} is not a zone of this case. {suggestion(str(zone), known)}")
    return "\n\n".join([*paragraphs, *outcome.inputs.caveats])


class _Story:
    def __init__(self, outcome: Outcome, season: int, causes: Causes, zone: int) -> None:
        self.inputs = outcome.inputs
        self.ranges = outcome.ranges
        self.causes = causes
        self.zone = zone
        self.final_prmr_mw = outcome.obligations[season].zone_final_prmr_mw[zone]
        self.season = causes.season
        self.solved = causes.solved
        self.auction = causes.auction
        self.zones, self.name = self.auction.zones, self.auction.zones.names[zone]
        links = self.zones.link_zone == zone
        self.weights = dict(zip(self.zones.link_subregion[links].tolist(), self.zones.link_weight[links], strict=True))
        self.zone_adjusted, self.transfer_adjusted = adjusted(self.season)

    def sentences(self) -> Iterator[str]:
        yield f"{self.name} clears at {usd(self.season.acp[self.zone])}/MW-day in {self.auction.season}."
        if (likely := self.ranges.price(self.auction.season, self.name)).is_wide:
            yield (
                f"That rests on other parties' offers, which are assumed. It likely lies between "
                f"{usd(likely.low or 0.0)} and {usd(likely.high or 0.0)}. What follows is how the assumed offers clear."
            )
        for subregion in self.weights:
            if (omitted_mw := float(self.auction.subregion_omitted_mw[subregion])) > SOME_MW:
                yield (
                    f"In {self.zones.subregions[subregion]}, {mw(omitted_mw)} of load pays the Capacity Deficiency "
                    "Charge. The auction does not buy it, so demand stands that much further left."
                )
            loads = self.auction.loads
            if loads.has_afrap[self.zones.subregion[loads.zone] == subregion].any():
                yield (
                    f"An AFRAP takes load out of the curves of {self.zones.subregions[subregion]}, so they shrink by "
                    "its share and start after the MW that it holds. MISO dropped this proposal."
                )
            yield self._subregion_price(subregion)
            yield from self._transfers(subregion)
        if len(self.weights) > 1:
            shares = " and ".join(f"{100 * w:.4g}% to {self.zones.subregions[i]}" for i, w in self.weights.items())
            blend = self.zones.weighted(self.solved.subregion_price)[self.zone]
            yield f"{self.name} sends {shares}, so it takes their weighted mean, {usd(blend)}."
        yield from self._zonal_limits()
        yield from self._administrative()
        yield from linked_surprises(self.solved, self.zone)
        low, high = (bound[self.zone] for bound in self.season.acp_range)
        if high - low > 0.005:
            yield (
                f"Supply meets demand at a corner, so any price from {usd(low)} to {usd(high)} fits these awards. "
                "The rule takes the lowest system price, then the least separation."
            )
            if self.solved.break_even:
                yield "It does so over the linked seasons together, since a price in one can limit that in another."
        yield self._sum()
        for top in cut_off_tops(self.inputs, self.auction):
            if top.zones[self.zone] and top.holds(self.season.acp[self.zone], self.season.short[self.zone]):
                yield top.warning("the price")

    def _subregion_price(self, subregion: int) -> str:
        solved = self.solved
        margin = self.causes.margins[subregion]
        name = self.zones.subregions[subregion]
        price = solved.subregion_price[subregion]
        start = f"The price in {name} is {usd(price)}"
        if price <= SOME_PRICE:
            return f"{start}: no demand that its supply can reach would pay for one more MW."
        if margin.linked:
            return f"{start}, set by {linked_margin(solved, margin.segments)}."
        if len(margin.segments):
            offered = self.auction.offers.price[margin.segments]
            blend = (
                " An external zone takes the weighted mean of its sub-regions, and this price brings that to the offer."
            )
            return f"{start}, set by {self._offers(margin.segments)}." + (
                blend if (abs(offered - price) > SOME_PRICE).any() else ""
            )
        if margin.curve is None:
            return f"{start}. No offer or curve fixes it, so the tie rules choose it from the prices that fit."
        if self.season.subregion_short[margin.curve]:
            supply = "the supply that is worth buying" if solved.break_even else "supply"
            why = f"{supply} runs out, and demand is valued $1 above the highest offer cap"
            return f"{start} before shortage pricing: {why}."
        curves = [
            (
                solved.demand.labels[margin.curve],
                solved.demand.subregions[margin.curve],
                solved.final_prmr_mw[margin.curve],
                solved.curve_price[margin.curve],
            )
        ]
        curves.append(("the System curve", solved.demand.system, solved.final_prmr_mw.sum(), solved.curve_price[-1]))
        values = [_on_curve(*curve) for curve in curves if len(curve[1].end_mw)]
        return f"{start}, set by demand: {', and '.join(values)}." + (" The two values add." if len(values) > 1 else "")

    def _offers(self, segments: Ints) -> str:
        offers = self.auction.offers
        awards = self.solved.award_mw
        named = sorted(segments.tolist(), key=lambda i: (-offers.mw[i], offers.resource[i]))
        parts = []
        for i in named[:_MOST_NAMED]:
            is_assumed = self.inputs.tables["offers"]["price_is_assumed"][offers.record[i]] == "yes"
            verb = "is assumed to offer" if is_assumed else "offers"
            place = f" in {self.zones.names[offers.zone[i]]}"
            unit = offers.resource[i].removesuffix(place) + place
            parts.append(f"{unit} {verb} {mw(offers.mw[i])} at {usd(offers.price[i])} and clears {mw(awards[i])}")
        if rest := named[_MOST_NAMED:]:
            parts.append(f"{len(rest):,} more at that price clear {mw(awards[rest].sum())}")
        return f"{'the marginal offer' if len(named) == 1 else 'tied marginal offers'}: {'; '.join(parts)}"

    def _priced_transfers(self, subregion: int) -> Ints:
        transfers = self.auction.transfers
        touching = (transfers.source == subregion) | (transfers.sink == subregion)
        return np.flatnonzero(touching & (self.solved.transfer_price > SOME_PRICE))

    def _transfers(self, subregion: int) -> Iterator[str]:
        solved = self.solved
        transfers = self.auction.transfers
        name = self.zones.subregions[subregion]
        for i in self._priced_transfers(subregion):
            price = solved.transfer_price[i]
            flow_mw = solved.transfer_mw[i]
            yield (
                f"The RDT limit from {transfers.labels[i]} binds at {mw(flow_mw)} and separates their prices by "
                + self._worth(price, flow_mw, "the flow", self.transfer_adjusted[i])
            )
        if (step := solved.system_price - solved.subregion_price[subregion]) > SOME_PRICE:
            dearest = self.zones.subregions[int(solved.subregion_price.argmax())]
            yield (
                f"No more can move from {name} to {dearest}, so {name} stands {usd(step)} below the system price "
                f"of {usd(solved.system_price)}."
            )

    def _zonal_limits(self) -> Iterator[str]:
        solved = self.solved
        zones = self.zones
        zone = self.zone
        shortfall_mw = solved.shortfall_mw[zone]
        for limit, adder in solved.adders.items():
            if abs(adder[zone]) <= SOME_PRICE:
                continue
            rule = "must clear" if limit.is_floor else "may clear no more than"
            stated_mw = limit.stated_mw(self.auction)[zone]
            bound_mw = limit.bound_mw(self.auction)[zone]
            yield f"Its {limit.name} of {mw(stated_mw)} binds: {self.name} {rule} {mw(bound_mw)}."
            segments = self.causes.marginal_in(here := np.arange(len(zones)) == zone)
            if shortfall_mw > SOME_MW:
                but = " but for linked ones that cost more than they are worth" if offers_left(solved, zone) else ""
                yield f"All its offers clear{but}, and it is still {mw(shortfall_mw)} short."
                continue
            before = BEFORE_RULES if self.zone_adjusted[zone] else ""
            if len(segments):
                yield f"So its price{before} is set by {self._offers(segments)}."
            elif len(linked := self.causes.marginal_in(here, linked=True)):
                yield f"So its price{before} is set by {linked_margin(solved, linked)}."
            basis = "Final PRMR" if zones.local[zone] else "cleared MW"
            basis_mw = self.final_prmr_mw if zones.local[zone] else solved.cleared_mw[zone]
            worth = self._worth(abs(adder[zone]), basis_mw, f"the zone's {basis}", self.zone_adjusted[zone])
            yield f"The {limit.name} {'adds' if adder[zone] > 0 else 'takes off'} {worth}"

    def _worth(self, price: float, basis_mw: float, basis: str, is_adjusted: bool) -> str:
        """A shadow price, with its dollars if they are what is paid."""
        if is_adjusted:
            return f"{usd(price)}{BEFORE_RULES}."
        return f"{usd(price)}. That is {usd(price * basis_mw * self.auction.days)} on {basis} over the season."

    def _administrative(self) -> Iterator[str]:
        season = self.season
        zone = self.zone
        price = usd(season.shortage_price[zone])
        if season.short[zone] and not self.zones.local[zone]:
            yield f"It connects to a sub-region that is short, so it follows the shortage price by weight: {price}."
        elif season.short[zone]:
            own = self.solved.shortfall_mw[zone] > SOME_MW
            cone = season.shortage_cone[zone]
            days = season.shortage_days[zone]
            lowest = f"the lowest CONE in its sub-region, which is below its {requirement_name(self.auction)}"
            whose = "its annual CONE" if own else lowest
            yield f"Shortage pricing applies, at {whose}: {usd(cone)} over {days:g} short days is {usd(cone / days)}."
            if season.shortage_price[zone] > cone / days + SOME_PRICE:
                yield f"A short zone is not priced below its sub-region, so it takes {price}."
        elif season.truncation_priced[zone]:
            yield f"The curve is cut off before supply meets it, so the truncation_pricing option lifts it to {price}."
        elif self.solved.zone_price[zone] < -SOME_PRICE:
            yield "The CEL holds back a linked offer that would pay to clear here. No ACP is negative, so it is $0.00."
        elif season.capped_price[zone] < self.solved.zone_price[zone] - SOME_PRICE:
            yield f"The price cap holds it to {price}: the top of its highest curve, or its dearest cleared offer."
        if season.annually_capped[zone]:
            yield (
                f"Its prices over the year would pass {ANNUAL_CAP_OF_CONE} times its CONE, so the annual cap "
                f"takes this one from {price} to {usd(season.acp[zone])}."
            )

    def _sum(self) -> str:
        solved = self.solved
        zone = self.zone
        acp = self.season.acp[self.zone]
        parts = {
            "sub-region": solved.subregion_adder[zone],
            **{limit.name: adder[zone] for limit, adder in solved.adders.items()},
            "administrative": acp - solved.zone_price[zone],
        }
        terms = [f"{'+' if v > 0 else '-'} {name} {usd(abs(v))}" for name, v in parts.items() if abs(v) > SOME_PRICE]
        if not terms and any(len(self._priced_transfers(subregion)) for subregion in self.weights):
            return "It is on the dearer side of that limit, so its price is the system price."
        if not terms:
            return "No limit or rule moves it from the system price."
        adds_up = sum(map(to_cents, (solved.system_price, *parts.values()))) == to_cents(acp)
        note = "" if adds_up else ", before each part is rounded"
        return f"In all: system {usd(solved.system_price)} {' '.join(terms)} = {usd(acp)}{note}."


def _on_curve(label: str, curve: Pieces, at_mw: float, value: float) -> str:
    before, after = curve.prices_at(at_mw)
    start = f"at {mw(at_mw)}, {label} is worth {usd(value)}"
    if before - after > SOME_PRICE:
        return f"{start} (where it steps from {usd(before)} to {usd(after)})"
    piece = int(np.searchsorted(curve.end_mw, at_mw - SOME_MW))
    if piece == len(curve.end_mw):
        return f"{start} (past its last point)"
    left = mw(curve.start_mw[piece])
    right = mw(curve.end_mw[piece])
    first = curve.first_price[piece]
    last = curve.last_price[piece]
    if first == last:
        return f"{start} (on its step from {left} to {right})"
    return f"{start} (on its line from {usd(first)} at {left} to {usd(last)} at {right})"
