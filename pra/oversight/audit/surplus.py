"""Hold a claim's surplus against the best that the plain model can find, which shares no code with the engine."""

import math
from dataclasses import replace

import numpy as np

from pra.arrays import ratio, sum_by
from pra.auction.case.auction import Auction, Offers
from pra.errors import InputError, SolverError
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.demand import Value, surplus_usd
from pra.oversight.audit.arithmetic.findings import Log

_CHECK = "surplus"
_NEAR_MARGIN = 25
"""How many segments on each side of a zone's margin the plain model sees one by one."""
_SOLVER_ERROR = 1e-7
"""The share of a season's MW by which the plain model's answer may be off. It is solved to about 1e-12."""


def check_surplus(claim: Claim, again: Claim, log: Log) -> None:
    """`again` is the second solver's outcome. Run this after the other checks of the rules."""
    season = claim.auction.season
    log.applied.add(_CHECK)
    if any(finding.season == season and finding.check != "ledger" for finding in log.findings):
        log.skip(season, _CHECK, f"In {season}, another check had already failed.", whole=True)
        return
    claimed_usd = surplus_usd(claim)
    if math.isnan(claimed_usd):
        log.skip(season, _CHECK, claim.left_out if not claim.complete else "The outcome hides its surplus.", whole=True)
        return
    try:
        best_usd = _best_surplus_usd(claim)
    except (InputError, SolverError):
        log.skip(season, _CHECK, f"The plain model cannot state or solve {season}.", whole=True)
        return

    # A claim may be off by its rounding, but by no more than it differs from the second solver's outcome.
    rounding_usd = np.fmin(_rounding_usd(claim), abs(claimed_usd - surplus_usd(again)))
    allowed_usd = rounding_usd + _SOLVER_ERROR * (claim.auction.offers.mw.sum() + 1) * _usd_per_mw(claim)
    if claimed_usd < best_usd - allowed_usd:
        why = "the plain model finds awards that keep every limit and give at least that surplus"
        log.amount(season, "The surplus", _CHECK, why, claimed_usd, best_usd)
    elif claimed_usd > best_usd + allowed_usd:
        # Better awards prove a fault. A failure to find any as good may be the solver's.
        log.skip(season, _CHECK, f"In {season}, the plain model could not reach the claimed surplus.", whole=True)


def _best_surplus_usd(claim: Claim) -> float:
    from pra.auction.formulation import Formulation  # CVXPY takes half a second to import

    model = Formulation(_bundled(claim), claim.settings)
    model.solve()
    if max(np.max(constraint.violation()) for constraint in model.problem.constraints) > _most_violation_mw(claim):
        raise SolverError("The plain model's answer breaks a limit.")
    return float(model.problem.value) * claim.auction.days


def _bundled(claim: Claim) -> Auction:
    """The auction, with each zone's offers far below its claimed margin as one segment, and those far above as another.

    That makes the model small and hides no fault. A bundle clears pro rata at its mean price, so its awards are
    still real ones. The problem is convex, so if any awards do better than the claim, some near its margins do too.
    """
    offers = claim.auction.offers
    bundle = np.arange(len(offers.mw))
    for zone, cleared_mw in enumerate(claim.cleared_mw):
        own = np.flatnonzero((offers.zone == zone) & (offers.mw > 0))
        in_merit_order = own[np.argsort(offers.price[own])]
        margin = int(np.searchsorted(np.cumsum(offers.mw[in_merit_order]), cleared_mw))
        for far in (in_merit_order[: max(margin - _NEAR_MARGIN, 0)], in_merit_order[margin + _NEAR_MARGIN :]):
            bundle[far] = far[:1]
    mw = sum_by(bundle, offers.mw, len(bundle))
    cost_usd_day = sum_by(bundle, offers.mw * offers.price, len(bundle))
    kept = mw > 0
    bundles = Offers(**{field: values[kept] for field, values in vars(offers).items()})
    price = ratio(cost_usd_day[kept], mw[kept], 0.0)
    return replace(claim.auction, offers=replace(bundles, mw=mw[kept], price=price))


def _most_violation_mw(claim: Claim) -> float:
    """So little that all the limits together stay within the solver's error."""
    return float(_SOLVER_ERROR * (claim.auction.offers.mw.sum() + 1) / (4 * len(claim.auction.zones)))


def _usd_per_mw(claim: Claim) -> float:
    """The most that one MW can move the season's surplus: on two curves, in cost, and in a shortfall."""
    return float(2 * Value(claim).cap.max() + 2 * (claim.auction.offer_cap.max() + 1)) * claim.auction.days


def _rounding_usd(claim: Claim) -> float:
    """The surplus that could be lost if every claimed figure were off by the whole of its tolerance."""
    auction = claim.auction
    figures = len(auction.offers.mw) + 2 * len(auction.zones) + len(auction.zones.subregions)
    by_mw = 2 * claim.tolerances.mw * figures * _usd_per_mw(claim)
    by_price = 4 * claim.tolerances.price * auction.offers.mw.sum() * auction.days
    return float(by_mw + by_price)
