"""Check each zone's share of Final PRMR where no parties are named, as in a posting.

Load in the auction takes its sub-region's margin. Load that opts out takes an adder in its place. So a zone can stray
from the margin only as far as the load that may have opted out can carry it.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.oversight.audit.arithmetic.claim import NOISE, Claim
from pra.oversight.audit.arithmetic.findings import Log, dollars

MOST_ADDER_PCT = 10.0
"""An assumption: an opt-out holds between its Initial PRMR and this much more."""
_MARGINS_TRIED = 200


@dataclass(frozen=True)
class _Shares:
    """The zones of one sub-region. A ratio is Final PRMR over Initial PRMR, for the load in the auction."""

    initial_mw: Floats
    final_mw: Floats
    most_opt_out_mw: float
    slack_mw: float

    @property
    def usual_ratio(self) -> float:
        overall = self.final_mw.sum() / self.initial_mw.sum()
        return float(np.median([*(self.final_mw / self.initial_mw), overall]))

    def gap_mw(self, ratio: float) -> Floats:
        return self.final_mw - ratio * self.initial_mw

    def _gap_for_each_mw(self, ratio: float) -> Floats:
        """How far one MW that opts out can move each zone in the direction of its gap."""
        up = 1 + MOST_ADDER_PCT / 100 - ratio
        down = ratio - 1
        return np.where(self.gap_mw(ratio) > 0, up, down).clip(0)

    def explained_mw(self, ratio: float) -> Floats:
        """The most of each zone's gap that opt-outs could explain, if all of them were in that zone."""
        return self._gap_for_each_mw(ratio) * np.minimum(self.initial_mw, self.most_opt_out_mw)

    def opt_outs_needed_mw(self) -> float:
        """The least load that must have opted out, whatever the margin was. Infinite if none would do."""
        edges = np.concatenate([(self.final_mw + side * self.slack_mw) / self.initial_mw for side in (-1, 1)])
        least_mw = np.inf
        for ratio in [*edges, *np.linspace(edges.min(), edges.max(), _MARGINS_TRIED)]:
            gap_mw = np.abs(self.gap_mw(ratio)) - self.slack_mw
            strays = gap_mw > NOISE
            for_each_mw = self._gap_for_each_mw(ratio)[strays]
            if (gap_mw[strays] <= for_each_mw * self.initial_mw[strays]).all():
                least_mw = min(least_mw, float((gap_mw[strays] / for_each_mw).sum()))
        return least_mw


def check_shares(claim: Claim, log: Log) -> None:
    zones = claim.auction.zones
    season = claim.auction.season
    if claim.most_opt_out_mw is None:
        why = "No parties are named, and the zones' Initial and Final PRMR are not given apart."
        log.skip(season, "obligation", why, whole=True)
        return
    for subregion in range(len(zones.subregions)):
        inside = np.flatnonzero((zones.subregion == subregion) & (claim.sought_mw[zones.local] > 0))
        if len(inside) < 2:
            continue
        shares = _Shares(
            initial_mw=claim.sought_mw[inside],
            final_mw=claim.final_prmr_mw[inside],
            most_opt_out_mw=claim.most_opt_out_mw,
            slack_mw=claim.tolerances.mw + claim.tolerances.rounding(claim.final_prmr_mw[inside]),
        )
        needed_mw = shares.opt_outs_needed_mw()
        if np.isinf(needed_mw) or needed_mw > claim.most_opt_out_mw + shares.slack_mw:
            _report(claim, inside.tolist(), shares, log)
        elif needed_mw > 0:
            _leave_open(claim, inside.tolist(), shares, needed_mw, log)


def _report(claim: Claim, zones: list[int], shares: _Shares, log: Log) -> None:
    ratio = shares.usual_ratio
    gap_mw = shares.gap_mw(ratio)
    explained_mw = shares.explained_mw(ratio)
    if not (np.abs(gap_mw) > explained_mw + shares.slack_mw).any():  # each alone could be explained, but not all
        explained_mw = explained_mw * 0.0
    for i in np.flatnonzero(np.abs(gap_mw) > explained_mw + shares.slack_mw).tolist():
        why = f"its sub-region's margin of {ratio - 1:.2%} gives {ratio * shares.initial_mw[i]:,.1f} MW, and "
        if explained_mw[i] > 0:
            why += f"opt-outs could move that by at most {explained_mw[i]:,.1f} MW"
        else:
            why += "there are too few opt-outs to explain the gap"
        log.quantity(
            claim.when,
            f"The Final PRMR of {claim.auction.zones.names[zones[i]]}",
            "obligation",
            why,
            claimed=shares.final_mw[i],
            expected=ratio * shares.initial_mw[i] + np.sign(gap_mw[i]) * explained_mw[i],
            price=claim.acp[zones[i]],
            is_load=True,
        )


def _leave_open(claim: Claim, zones: list[int], shares: _Shares, needed_mw: float, log: Log) -> None:
    """Opt-outs could explain the gaps, but nothing shows that they do."""
    gap_mw = np.abs(shares.gap_mw(shares.usual_ratio))
    widest = zones[int(gap_mw.argmax())]
    name = claim.auction.zones.names[widest]
    worth_usd = gap_mw.max() * claim.acp[widest] * claim.auction.days
    posted = "No opt-out MW are given."
    if np.isfinite(claim.most_opt_out_mw or np.inf):
        posted = f"The posting allows for {claim.most_opt_out_mw:,.1f} MW."
    doubt = (
        f"In {claim.auction.season}, the Final PRMR of {name} is {gap_mw.max():,.1f} MW off its sub-region's margin, "
        f"which is worth {dollars(worth_usd)}. That is right only if at least {needed_mw:,.0f} MW of the "
        f"sub-region's load opted out. {posted}"
    )
    log.skip(claim.auction.season, "obligation", doubt)
    log.doubts.append(doubt)
