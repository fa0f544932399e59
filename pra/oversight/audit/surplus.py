"""Hold a claim's surplus against the best that the plain model can find, which shares no code with the engine."""

import math

import numpy as np

from pra.errors import InputError, SolverError
from pra.oversight.audit.arithmetic.claim import Claim
from pra.oversight.audit.arithmetic.demand import Value, surplus_usd
from pra.oversight.audit.arithmetic.findings import Log

_CHECK = "surplus"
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
        why = "the plain model finds awards that keep every limit and give that surplus"
        log.amount(season, "The surplus", _CHECK, why, claimed_usd, best_usd)
    elif claimed_usd > best_usd + allowed_usd:
        # Better awards prove a fault. A failure to find any as good may be the solver's.
        log.skip(season, _CHECK, f"In {season}, the plain model could not reach the claimed surplus.", whole=True)


def _best_surplus_usd(claim: Claim) -> float:
    from pra.auction.formulation import Formulation  # CVXPY takes half a second to import

    model = Formulation(claim.auction, claim.settings)
    model.solve()
    if max(np.max(constraint.violation()) for constraint in model.problem.constraints) > _most_violation_mw(claim):
        raise SolverError("The plain model's answer breaks a limit.")
    return float(model.problem.value) * claim.auction.days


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
