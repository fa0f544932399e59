"""Clear a participant's offers in every scenario, and remember what each one earned."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pra import arrays
from pra.arrays import Flags, Floats
from pra.auction.case.auction import Auction
from pra.auction.clearing.administrative import ANNUAL_CAP_OF_CONE, ClearedSeason, apply_price_rules
from pra.auction.settlement.awards import Awards
from pra.batch.auctions import AuctionBatch
from pra.batch.clearing import ClearedBatch, clear_batch, solve_quickly
from pra.batch.settlement import Settled, settle_year
from pra.planning.decisions.evaluation import Cases, Evaluator
from pra.planning.decisions.offer.bids import AS_OFFERED, AT_COST, CENT, PLAIN_RULES, Bid, Key, Rule, Segments, Steps
from pra.planning.decisions.offer.position import PROFIT, Position, Unoffered

Offer = Rule | Bid
Year = tuple[Offer, ...]
"""An offer for each season."""


@dataclass(frozen=True)
class Seat:
    """Whose offers are tried, and the offers of any rivals that no longer stand as in the case."""

    participant: str
    rivals: Mapping[str, Year] = field(default_factory=dict)

    def positions(self, cases: Cases, number: int) -> list[Position]:
        def unoffered() -> list[Unoffered]:
            return [Unoffered.of(cases.what_if.base, m, self.participant) for m in cases.what_if.base.auctions]

        def build() -> list[Position]:
            inputs, left = cases.inputs(number), cases.kept(f"unoffered of {self.participant}", 0, None, unoffered)
            return [Position(inputs, m, self.participant, some) for m, some in zip(inputs.auctions, left, strict=True)]

        return cases.kept(f"positions of {self.participant}", number, None, build)

    def markets(self, cases: Cases, number: int) -> list[Auction]:
        """Each season with every offer but the participant's."""

        def build() -> list[Auction]:
            auctions = [position.without_it(position.auction) for position in self.positions(cases, number)]
            for rival, year in self.rivals.items():
                theirs = zip(Seat(rival).positions(cases, number), auctions, year, strict=True)
                auctions = [p.added_to(p.without_it(auction), p.terms(offer)) for p, auction, offer in theirs]
            return auctions

        return cases.kept("markets", number, self, build)


def try_years(cases: Cases, number: int, seat: Seat, years: Sequence[Year]) -> Floats:
    """Position.figures for each year and season, with all its seasons' offers in place together."""
    positions = seat.positions(cases, number)
    markets = seat.markets(cases, number)
    rows = []
    for year in years:
        bids = list(map(Position.terms, positions, year))
        settled = settle_year(list(map(Position.added_to, positions, markets, bids)), positions[0].inputs.settings)
        rows.append(list(map(Position.figures, positions, settled, bids)))
    return np.array(rows)


def _try_offers(cases: Cases, number: int, job: tuple[Seat, int, list[str]], offers: Sequence[Offer]) -> Floats:
    """Position.figures and some zones' ACPs, for each offer in one season. The other seasons stay as offered."""
    (seat, season, zones) = job
    settings = cases.inputs(number).settings
    positions = seat.positions(cases, number)
    markets = seat.markets(cases, number)
    bids = [position.terms(Rule(AS_OFFERED)) for position in positions]
    as_offered = (
        solve_quickly(p.added_to(m, bid), settings) for p, m, bid in zip(positions, markets, bids, strict=True)
    )
    before = cases.kept("as offered", number, seat, lambda: apply_price_rules(list(as_offered), settings))
    position = positions[season]
    tried = list(map(positions[season].terms, offers))
    year = [cleared.solved for cleared in before]
    places = arrays.positions(zones, markets[season].zones.names)
    all_tried = Bid.stacked(tried)
    batch = AuctionBatch.of(position.added_to(markets[season], all_tried))
    (cleared,) = clear_batch([batch], settings, len(tried))
    figures = position.figures(Settled.of(cleared.awards, settings), all_tried)
    rows = np.hstack([figures, cleared.awards.acp[:, places]])
    shares_a_cap = settings.rule_set.shortage_pricing == "annual_cap"
    for row in np.flatnonzero(_tied_to_other_seasons(cleared, before, season) & shares_a_cap):
        year[season] = solve_quickly(position.added_to(markets[season], tried[row]), settings)
        after = apply_price_rules(year, settings)
        figures = position.figures(Settled.of(Awards.of(after[season]), settings), tried[row])
        rows[row] = np.append(figures, after[season].acp[places])
        for other in range(len(year)):
            if other != season and (after[other].acp != before[other].acp).any():
                old, new = (
                    positions[other].figures(Settled.of(Awards.of(side[other]), settings), bids[other])
                    for side in (before, after)
                )
                rows[row, PROFIT] += new[PROFIT] - old[PROFIT]
    return rows


def _tied_to_other_seasons(batch: ClearedBatch, before: Sequence[ClearedSeason], season: int) -> Flags:
    """The rows for which the annual cap, or a shortage price that seasons share, needs the year priced as a whole."""
    auction, others = batch.awards.auction, [cleared for i, cleared in enumerate(before) if i != season]
    local = int(auction.zones.local.sum())
    year_usd_mw = batch.awards.acp[:, :local] * auction.days + sum(
        o.acp[:local] * o.solved.auction.days for o in others
    )
    at_cap = (year_usd_mw > ANNUAL_CAP_OF_CONE * auction.zones.cone_usd_mw_year[:local] - 1).any(axis=1)
    shared = (batch.short.any(axis=1) | before[season].short.any()) & any(other.short.any() for other in others)
    return np.asarray(at_cap | shared | any(cleared.annually_capped.any() for cleared in before))


@dataclass(frozen=True)
class Goal:
    tail_weight: float = 0.0
    unflagged: bool = False
    whole: bool = True
    """Whether each segment must keep to one price."""
    other_seasons: Floats | float = 0.0
    """Their profit in each scenario, since the worst tail is that of the year."""


class Trials:
    """One season. `figures` has each offer's figures by scenario, and `steps` what each bid was made from."""

    def __init__(self, evaluator: Evaluator, seat: Seat, season: int) -> None:
        self.evaluator = evaluator
        self.seat = seat
        self.season = season
        self.risk = evaluator.risk
        self.many = len(self.risk) > 1
        self.position = seat.positions(evaluator.cases, evaluator.numbers[0])[season]
        """In the first scenario."""
        self.segments = self._in_any_scenario() if self.many else self.position.segments
        self.figures: dict[Offer, Floats] = {}
        self.steps: dict[Offer, Steps] = {}
        self.shortages: list[Bid] = []
        """Offers that leave a zone short, and may pay only if another season is short too."""
        self._bids: dict[Offer | Steps, Bid] = {}
        self.run(PLAIN_RULES)

    def _in_any_scenario(self) -> Segments:
        """The case's segments that some scenario keeps, and those that only scenarios have."""
        cases = self.evaluator.cases
        participant = self.seat.participant
        base = cases.what_if.base
        auction = cases.what_if.base.auctions[self.season]
        own = Position(base, auction, participant, Unoffered.of(base, auction, participant)).segments
        known = {key for key, mw in zip(own.keys, own.most_mw, strict=True) if mw}
        kept = set[Key]()
        parts = []
        for number in self.evaluator.numbers:
            there = self.seat.positions(cases, number)[self.season].segments
            there = there.some(there.most_mw > 0)
            kept.update(there.keys)
            if not known.issuperset(there.keys):
                parts.append(there.some(np.array([key not in known for key in there.keys])))
                known.update(there.keys)
        stays = np.array([key in kept for key in own.keys], dtype=bool) & (own.most_mw > 0)
        return Segments.joined([own.some(stays), *parts])

    def bid(self, offer: Offer | Steps) -> Bid:
        if offer not in self._bids:
            self._bids[offer] = offer.bid(self.segments) if isinstance(offer, Steps) else self.segments.bid(offer)
        return self._bids[offer]

    def run(self, offers: Iterable[Offer | Steps]) -> Floats:
        """The figures of each, by scenario and offer."""
        wanted: list[Offer] = []
        for offer in offers:
            wanted.append(self.bid(offer) if isinstance(offer, Steps) else offer)
            if isinstance(offer, Steps):
                self.steps.setdefault(self.bid(offer), offer)
        if new := [offer for offer in dict.fromkeys(wanted) if offer not in self.figures]:
            figures = self.evaluator.run(_try_offers, (self.seat, self.season, list(self.segments.by_zone)), new)
            self.figures |= dict(zip(new, figures.swapaxes(0, 1), strict=True))
        return (
            np.stack([self.figures[offer] for offer in wanted], axis=1) if wanted else np.empty((len(self.risk), 0, 3))
        )

    def scores(self, offers: Iterable[Offer | Steps], goal: Goal) -> Floats:
        profits = self.run(offers)[..., PROFIT] + np.reshape(goal.other_seasons, (-1, 1))
        return self.risk.score(profits, goal.tail_weight)

    def ranked(self, offers: Iterable[Offer], goal: Goal) -> list[tuple[float, Offer]]:
        """Those that the goal allows, best first."""
        allowed = [
            offer
            for offer in offers
            if not (goal.unflagged and self.bid(offer).flagged) and not (goal.whole and self.bid(offer).splits)
        ]
        return sorted(zip(self.scores(allowed, goal).tolist(), allowed, strict=True), key=lambda pair: -pair[0])

    def best(self, goal: Goal) -> Offer:
        """Within a cent, an unflagged offer wins, and then the simplest.

        Over scenarios, one price for a share of the MW is not an offer that could be handed in, so it cannot win.
        """
        ranked = self.ranked((o for o in self.figures if isinstance(o, Bid) or o in PLAIN_RULES or not self.many), goal)
        return min((offer for score, offer in ranked if score >= ranked[0][0] - CENT), key=self._plainness)

    def _plainness(self, offer: Offer) -> tuple[float, ...]:
        bid = self.bid(offer)
        distance_from_cost = float(bid.mw @ np.abs(bid.price - self.segments.cost[bid.segment]))
        plain = offer in PLAIN_RULES, offer == Rule(AT_COST)
        return bid.flagged, not plain[0], not plain[1], bid.splits, -round(bid.mw.sum(), 6), distance_from_cost

    def leaders(self, goal: Goal, count: int) -> list[Steps]:
        """The steps behind the best bids, from which a search can go on."""
        return [self.steps[offer] for _, offer in self.ranked(list(self.steps), goal)[:count]]
