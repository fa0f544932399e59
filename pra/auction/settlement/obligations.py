"""Each LSE's Final PRMR, and how far its plan meets it."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, Ints, denoised, pick, ratio, snapped, sum_by
from pra.auction.case.auction import Auction
from pra.auction.case.tolerances import SOME_MW
from pra.auction.settlement.awards import Awards


@dataclass(frozen=True)
class Obligations:
    """By load, which is one LSE in one zone, except where a field says otherwise."""

    final_prmr_mw: Floats
    zone_final_prmr_mw: Floats
    margin_points: Floats
    """By sub-region, in percent of peak. NaN where no LSE is in the auction, or no PRM is given."""
    plan_offered_mw: Floats
    plan_mw: Floats
    """Cleared FRAP or opt-out MW."""
    lcr_share_mw: Floats
    local_plan_mw: Floats
    """The LSE's cleared plan MW that lie in the load's zone."""
    uncovered_mw: Floats
    """What the auction buys in place of an opt-out's gap, or of deficiency load."""
    shortfall_mw: Floats
    """What pays the deficiency charge: deficiency load, or the larger of an opt-out's whole and local gaps."""


def assign_obligations(awards: Awards) -> Obligations:
    auction, loads, offers = awards.auction, awards.auction.loads, awards.auction.offers
    count, subregions, home = len(loads.lse), len(auction.zones.subregions), auction.zones.subregion[loads.zone]
    in_auction, opted_out = loads.in_auction, loads.opted_out
    plan, award_mw, offered_mw = _plan_segments(awards)
    plan_mw, offered_mw = (sum_by(offers.load[plan], mw, count) for mw in (award_mw, offered_mw))
    deficiency_mw = loads.deficiency_mw
    bought_deficiency_mw = deficiency_mw - auction.omitted_mw
    fixed_mw = np.where(opted_out, auction.held_mw(plan_mw), bought_deficiency_mw)

    # One PRM holds for a season, so a common margin on peak scales every Initial PRMR by one factor.
    auction_mw = (loads.initial_prmr_mw - deficiency_mw) * in_auction
    left_mw = np.maximum(awards.final_prmr_mw - sum_by(home, fixed_mw, subregions), 0.0)
    factor = ratio(left_mw, sum_by(home, auction_mw, subregions), np.nan)
    final_mw = fixed_mw + auction_mw * pick(np.fmax(factor, 0.0), home)

    local_mw = _plan_mw_in_zone(auction, plan, award_mw)
    share = ratio(loads.initial_prmr_mw, pick(auction.initial_prmr_mw, loads.zone), 0.0)
    lcr_share_mw = pick(np.fmax(auction.zones.lcr_mw, 0.0), loads.zone) * share
    uncovered_mw = np.where(in_auction, bought_deficiency_mw, _gap(final_mw, plan_mw))
    shortfall_mw = np.maximum(uncovered_mw, _gap(lcr_share_mw, local_mw) * opted_out) + auction.omitted_mw
    final_mw, offered_mw, plan_mw, local_mw, uncovered_mw, shortfall_mw = snapped(
        np.array([final_mw, offered_mw, plan_mw, local_mw, uncovered_mw, shortfall_mw])
    )
    return Obligations(
        final_prmr_mw=final_mw,
        zone_final_prmr_mw=snapped(sum_by(loads.zone, final_mw, len(auction.zones))),
        margin_points=denoised((factor - 1) * (100 + auction.prm_pct)),
        plan_offered_mw=offered_mw,
        plan_mw=plan_mw,
        lcr_share_mw=snapped(lcr_share_mw),
        local_plan_mw=local_mw,
        uncovered_mw=uncovered_mw,
        shortfall_mw=shortfall_mw,
    )


def _plan_segments(awards: Awards) -> tuple[Ints, Floats, Floats]:
    """With their cleared and offered MW, smallest award first, so that sums do not depend on the order of rows."""
    offers = awards.auction.offers
    plan = offers.in_plan.nonzero()[0]
    plan = plan[pick(awards.award_mw, plan).argsort()]
    rows = np.arange(len(plan))[:, None] if plan.ndim == 2 else ...
    return plan, awards.award_mw[rows, plan], offers.mw[rows, plan] if offers.mw.ndim == 2 else offers.mw[plan]


def _plan_mw_in_zone(auction: Auction, plan: Ints, award_mw: Floats) -> Floats:
    loads, offers, zones = auction.loads, auction.offers, len(auction.zones)
    lse = loads.lse_number
    place = lse[offers.load[plan]] * zones + offers.zone[plan]
    return pick(sum_by(place, award_mw, len(lse) * zones), lse * zones + loads.zone)


def _gap(need_mw: Floats, have_mw: Floats) -> Floats:
    gap_mw = need_mw - have_mw
    return gap_mw * (gap_mw > SOME_MW)
