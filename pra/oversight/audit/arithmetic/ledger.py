"""Work out the ledger that a claim implies, in plain dollars, and hold a claimed ledger against it."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from pra.arrays import Floats, sum_by
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.quantities import expected_obligations_mw

_DEFICIENCY_MULTIPLE = 2.748
_REST = "deliverability_benefit"
_NOISE = 1e-6


class Amounts:
    """Dollars by party and item, each with how far rounding could move it."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.loads, self.days = claim, claim.auction.loads, claim.auction.days
        self.usd: dict[tuple[str, str], float] = defaultdict(float)
        self.lines: dict[tuple[str, str], int] = defaultdict(int)
        self.doubt_usd: dict[tuple[str, str], float] = defaultdict(float)
        """What the price and MW tolerances come to, if the claim's figures are rounded."""
        self.final_mw = expected_obligations_mw(claim)
        self._settle()

    def _settle(self) -> None:
        claim, auction, loads, offers = self.claim, self.claim.auction, self.loads, self.claim.auction.offers
        cleared, plan, count = claim.segment_mw, offers.in_plan, len(loads.lse)
        paid, owed, in_auction = claim.acp[offers.zone], claim.acp[loads.zone], loads.election == "auction"
        plan_mw, served = sum_by(offers.load[plan], cleared[plan], count), offers.load[plan]
        open_mw = self.final_mw - plan_mw
        self._priced("capacity_credit", offers.participant[~plan], cleared[~plan], -paid[~plan])
        self._priced("capacity_charge", loads.lse, np.where(in_auction, open_mw, open_mw.clip(max=0)), owed)
        self._priced("deliverability_charge", loads.lse[served], cleared[plan], (owed[served] - paid[plan]).clip(0))

        uncovered_mw = open_mw.clip(0) * ~in_auction
        short_mw = uncovered_mw.copy()
        for i in np.flatnonzero((loads.election == "opt_out") & (loads.initial_prmr_mw > 0)):
            zone = loads.zone[i]
            share_mw = auction.zones.lcr_mw[zone] * loads.initial_prmr_mw[i] / auction.initial_prmr_mw[zone]
            held_mw = cleared[plan][(loads.lse[served] == loads.lse[i]) & (offers.zone[plan] == zone)].sum()
            short_mw[i] = np.fmax(short_mw[i], share_mw - held_mw)
        rate = _DEFICIENCY_MULTIPLE * auction.zones.cone_usd_mw_year[loads.zone] / claim.settings.days_in_year
        self._priced("deficiency_charge", loads.lse[~in_auction], short_mw[~in_auction], rate[~in_auction])
        failed = set(loads.lse[short_mw > _NOISE])
        met = np.array([lse not in failed for lse in loads.lse])
        self._shared(
            "deficiency_distribution", self.days * (uncovered_mw @ owed - short_mw @ rate), self.final_mw * met
        )

        loss = (offers.price - paid) * (offers.price - paid > _NOISE)
        self._priced("make_whole", offers.participant[loss > 0], cleared[loss > 0], -loss[loss > 0])
        for zone in set(offers.zone[loss * cleared > 0].tolist()):
            usd = self.days * (loss * cleared)[offers.zone == zone].sum()
            self._shared("make_whole", usd, self.final_mw * in_auction * (loads.zone == zone))
        self.share_rest(self.usd)

    def share_rest(self, ledger: dict[tuple[str, str], float]) -> None:
        """Share out what the other items of a ledger leave."""
        claim, zone = self.claim, self.loads.zone
        usd = -sum(amount for (_, item), amount in ledger.items() if item != _REST)
        for party in self.loads.lse:
            self.usd[party, _REST] = self.doubt_usd[party, _REST] = 0.0
        zone_mw = sum_by(zone, self.final_mw, len(claim.acp))
        import_mw, premium = zone_mw - claim.cleared_mw, claim.acp - claim.acp.min()
        weight = import_mw * premium * (import_mw > _NOISE) * (premium > _NOISE) / np.maximum(zone_mw, _NOISE)
        choices = [
            self.final_mw * weight[zone] * (usd < 0),
            self.final_mw,
            self.loads.initial_prmr_mw,
            np.ones(len(zone)),
        ]
        self._shared(_REST, usd, next(choice for choice in choices if choice.sum() > _NOISE**2))

    def _priced(self, item: str, parties: Iterable[str], mw: Floats, price: Floats) -> None:
        tolerances = self.claim.tolerances
        doubt = self.days * (np.abs(mw) * tolerances.price + np.abs(price) * tolerances.mw)
        self._add(item, parties, self.days * mw * price, doubt)

    def _shared(self, item: str, usd: float, weights: Floats) -> None:
        if weights.sum() > _NOISE**2:
            tolerances, shares = self.claim.tolerances, weights / weights.sum()
            spread = min(1.0, len(weights) * tolerances.mw / max(self.final_mw[weights > 0].sum(), _NOISE))
            doubt = sum(self.doubt_usd.values()) * shares + abs(usd) * spread
            self._add(item, self.loads.lse, usd * shares, doubt)

    def _add(self, item: str, parties: Iterable[str], usd: Floats, doubt_usd: Floats) -> None:
        for party, amount, doubt in zip(parties, usd.tolist(), doubt_usd.tolist(), strict=True):
            self.usd[party, item] += amount
            self.doubt_usd[party, item] += doubt
            self.lines[party, item] += 1


def check_ledger(claim: Claim, unrounded: Claim | None, rounded: bool, log: Log) -> None:
    """An amount may be off by a cent for each of its zones, or by more if the claim's figures are rounded.

    `unrounded` is an outcome at full precision that the claim may be a rounding of. Its amounts pass too.
    """
    exact = Amounts(unrounded).usd if unrounded and rounded else {}
    season, expected = claim.auction.season, Amounts(claim)
    if abs(total := sum(round(100 * usd) for usd in claim.ledger.values()) / 100) > 0.005:
        log.amount(season, "The ledger's total", "ledger", "payments must balance", total, 0.0)
    else:
        expected.share_rest(dict(claim.ledger))
    lines = sum(expected.lines.values())
    for party, item in sorted(expected.usd.keys() | claim.ledger.keys()):
        cents: float = min(expected.lines[party, item], len(claim.acp)) + 1 + (lines if item == _REST and total else 0)
        cents += len(claim.auction.loads.lse) * (item in ("deficiency_distribution", "make_whole")) / 2
        claimed, due = claim.ledger.get((party, item), 0.0), expected.usd[party, item]
        if exact and abs(claimed - exact[party, item]) <= (cents + lines * (item == _REST)) / 100:
            continue
        if abs(claimed - due) > cents / 100 + rounded * expected.doubt_usd[party, item]:
            log.amount(
                season, f"{party}, {item}", "ledger", "that follows from the claimed prices and MW", claimed, due
            )
