"""Say whether a claimed outcome follows from the rules: by arithmetic, and then by clearing again."""

from collections.abc import Sequence

import numpy as np

from pra.arrays import Floats
from pra.auction.outcome.outcome import Outcome
from pra.errors import InputError
from pra.oversight.audit.arithmetic.claim import NOISE, Claim, Tolerances
from pra.oversight.audit.arithmetic.findings import Log
from pra.oversight.audit.arithmetic.ledger import check_ledger
from pra.oversight.audit.arithmetic.links import check_links, has_own_awards, with_links
from pra.oversight.audit.arithmetic.merit import check_awards, merit_price
from pra.oversight.audit.arithmetic.prices import Prices
from pra.oversight.audit.arithmetic.quantities import check_quantities
from pra.oversight.audit.arithmetic.requirements import check_fraps, check_lcrs
from pra.oversight.audit.arithmetic.shortages import Shortages
from pra.oversight.audit.second_opinion import Pair, as_claims, compare_prices
from pra.oversight.audit.surplus import check_surplus
from pra.oversight.audit.verdict import Verdict

NO_OFFERS = "The case has no offers."
USUAL_PRICE_TOLERANCE = 0.01
USUAL_MW_TOLERANCE = 1.0
"""These suit figures that are posted to the cent and to whole MW."""


def checked_tolerances(price: float, mw: float, curve_mw: float) -> Tolerances:
    if not all(0 <= size < np.inf for size in (price, mw, curve_mw)):
        raise InputError("A tolerance is a finite number, zero or more.")
    return Tolerances(price=price + NOISE, mw=mw + NOISE, curve_mw=curve_mw + NOISE)


def check_rules(verdict: Verdict, again: Outcome | None) -> None:
    """Add to a verdict what the rules say of its claims. `again` is the second solver's outcome, if any."""
    log = verdict.log
    recleared = []
    if again is not None:
        recleared = list(as_claims(again, verdict.claims))
        verdict.claims = with_links(verdict.claims, recleared)
        recleared = with_links(recleared, recleared)
    merit_prices = _check_arithmetic(verdict.claims, log)
    for claim in verdict.claims:
        check_fraps(claim, log)
        check_lcrs(claim, verdict.inputs.tables["zones"], log)
    if again is None:
        for check in ("award", "merit_order", "ledger", "reclear"):
            log.skip("", check, NO_OFFERS, whole=True)
        return
    verdict.second_solver = again.solver
    verdict.pairs = [Pair(*both) for both in zip(verdict.claims, recleared, strict=True)]
    for pair, price in zip(verdict.pairs, merit_prices, strict=True):
        if why_not := _why_not_the_ledger(pair.claim, verdict.claims):
            log.skip(pair.claim.auction.season, "ledger", why_not, whole=True)
        else:
            verdict.allowances += check_ledger(pair.claim, pair.again, price, log)
    verdict.notes += compare_prices(verdict.pairs, again.seasons, log)
    for pair in verdict.pairs:
        check_surplus(pair.claim, pair.again, log)


def _why_not_the_ledger(claim: Claim, year: Sequence[Claim]) -> str:
    if not any(other.ledger for other in year):
        return "No ledger was given."
    if not claim.ledger:
        return f"The ledger leaves out {claim.auction.season}."
    links_lack_prices = claim.linked is not None and not all(other.complete for other in year)
    if links_lack_prices or not has_own_awards(claim):
        return "Linked offers need every season's prices, and their own awards."
    return "" if claim.complete else claim.left_out


def _check_arithmetic(claims: Sequence[Claim], log: Log) -> list[Floats]:
    """The checks that need no solver. This gives each season's prices for the merit order."""
    shortages = Shortages(claims)
    subregion_prices = []
    merit_prices = []
    detached = []
    for i, claim in enumerate(claims):
        season = claim.auction.season
        prices = Prices(shortages, i, log)
        subregion_prices.append(prices.capped_range)
        detached.append(prices.detached)
        merit_prices.append(merit_price(claim, prices.detached))
        if np.isnan(claim.acp).all():
            continue
        check_quantities(claim, log)
        prices.check()
        if claim.has_offers:
            check_awards(claim, merit_prices[-1], log)
        else:
            log.skip(season, "price_cap", "With no offers, the offer cap stands in for the dearest offer.")
        least_mw, most_mw = claim.subregion_mw
        if (least_mw < most_mw).any():
            why = "A sub-region's obligations are all fixed, so they do not show what it cleared."
            for check in ("balance", "demand_curve"):
                log.skip(season, check, why)
    shortages.check(subregion_prices, log)
    check_links(claims, detached, log)
    return merit_prices
