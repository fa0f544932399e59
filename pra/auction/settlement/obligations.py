"""Each LSE's Final PRMR, and how far its plan meets it. A load is one LSE in one zone."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Flags, Floats, denoised, ratio, snapped
from pra.auction.case.tolerances import SOME_MW
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.tally import ONE_CASE, Tally


def fixed_prmr_mw(opted_out: Flags, held_mw: Floats, bought_deficiency_mw: Floats) -> Floats:
    """The part of an obligation that the auction does not move.

    An opt-out holds peak x (1 + PRM + adder) whatever clears. White paper, 6.4.1.
    Reading: deficiency load that the auction buys stays at its Initial PRMR.

    >>> float(fixed_prmr_mw(opted_out=True, held_mw=113.0, bought_deficiency_mw=0.0))
    113.0
    """
    return np.where(opted_out, held_mw, bought_deficiency_mw)


def moving_prmr_mw(in_auction: Flags, initial_prmr_mw: Floats, deficiency_mw: Floats) -> Floats:
    """The Initial PRMR that takes the incremental margin: all that is in the auction. White paper, 7.2.

    >>> float(moving_prmr_mw(in_auction=True, initial_prmr_mw=110.0, deficiency_mw=10.0))
    100.0
    """
    return np.where(in_auction, initial_prmr_mw - deficiency_mw, 0.0)


def margin_factor(cleared_mw: Floats, fixed_mw: Floats, moving_mw: Floats) -> Floats:
    """What a sub-region's moving PRMR is multiplied by, so that its obligations add up to the MW cleared for it.

        factor = (cleared MW - fixed obligations) / moving PRMR

    One PRM holds for a season, so one margin on peak is one factor on Initial PRMR. Reading: no obligation goes
    below zero, and with no LSE in the auction the factor is zero.

    >>> float(margin_factor(cleared_mw=317.0, fixed_mw=113.0, moving_mw=200.0))
    1.02
    """
    return ratio(np.maximum(cleared_mw - fixed_mw, 0.0), moving_mw, 0.0)


def incremental_margin_points(factor: Floats, prm_pct: Floats | float) -> Floats:
    """That factor in points of peak, which is what adds to the PRM. Reading of the white paper, 7.2.

    >>> round(incremental_margin_points(factor=1.02, prm_pct=10.0), 6)
    2.2
    """
    return (factor - 1) * (100 + prm_pct)


def final_prmr_mw(fixed_mw: Floats, moving_mw: Floats, factor: Floats) -> Floats:
    """For load in the auction, this comes to peak x (1 + PRM + incremental margin). White paper, 7.2.

    >>> final_prmr_mw(fixed_mw=0.0, moving_mw=100.0, factor=1.02)
    102.0
    """
    return fixed_mw + moving_mw * factor


def lcr_share_mw(lcr_mw: Floats, initial_prmr_mw: Floats, zone_initial_prmr_mw: Floats) -> Floats:
    """An opt-out must hold its share of the LCR inside the zone. White paper, 6.4.1. Reading: by Initial PRMR.

    >>> float(lcr_share_mw(lcr_mw=150.0, initial_prmr_mw=50.0, zone_initial_prmr_mw=200.0))
    37.5
    """
    return lcr_mw * ratio(initial_prmr_mw, zone_initial_prmr_mw, 0.0)


def gap_mw(need_mw: Floats, have_mw: Floats) -> Floats:
    """What is missing, if that is more than rounding error.

    >>> float(gap_mw(need_mw=113.0, have_mw=100.0)), float(gap_mw(need_mw=100.0, have_mw=113.0))
    (13.0, 0.0)
    """
    missing_mw = need_mw - have_mw
    return np.where(missing_mw > SOME_MW, missing_mw, 0.0)


def uncovered_mw(in_auction: Flags, bought_deficiency_mw: Floats, final_prmr_mw: Floats, plan_mw: Floats) -> Floats:
    """Reading: the auction buys capacity in place of an opt-out's gap, and of the deficiency load that it counts.

    >>> float(uncovered_mw(in_auction=False, bought_deficiency_mw=0.0, final_prmr_mw=113.0, plan_mw=100.0))
    13.0
    """
    return np.where(in_auction, bought_deficiency_mw, gap_mw(final_prmr_mw, plan_mw))


def local_gap_mw(opted_out: Flags, lcr_share_mw: Floats, local_plan_mw: Floats) -> Floats:
    """How far an opt-out's cleared plan inside the zone is below its share of the LCR. White paper, 6.4.1.

    >>> float(local_gap_mw(opted_out=True, lcr_share_mw=37.5, local_plan_mw=20.0))
    17.5
    """
    return np.where(opted_out, gap_mw(lcr_share_mw, local_plan_mw), 0.0)


def shortfall_mw(uncovered_mw: Floats, local_gap_mw: Floats, omitted_mw: Floats) -> Floats:
    """The MW that pay the deficiency charge, with any deficiency load that the auction left out.

    White paper, 6.2 and 6.4.1. Reading: an opt-out that fails both its tests pays on the larger gap.

    >>> float(shortfall_mw(uncovered_mw=13.0, local_gap_mw=17.5, omitted_mw=0.0))
    17.5
    """
    return np.maximum(uncovered_mw, local_gap_mw) + omitted_mw


@dataclass(frozen=True)
class Obligations:
    """By load, except where a field says otherwise."""

    final_prmr_mw: Floats
    zone_final_prmr_mw: Floats
    """By zone."""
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


def assign_obligations(awards: Awards, tally: Tally = ONE_CASE) -> Obligations:
    """Apply the rules above, in their order, to every load of a season."""
    auction = awards.auction
    loads = auction.loads
    zones = auction.zones
    plans = _plans(awards, tally)

    deficiency_mw = loads.deficiency_mw
    bought_deficiency_mw = deficiency_mw - auction.omitted_mw
    fixed_mw = fixed_prmr_mw(loads.opted_out, auction.held_mw(plans.cleared_mw), bought_deficiency_mw)
    moving_mw = moving_prmr_mw(loads.in_auction, loads.initial_prmr_mw, deficiency_mw)

    subregion = zones.subregion[loads.zone]
    subregion_moving_mw = tally.add_up(moving_mw, subregion, len(zones.subregions))
    factor = margin_factor(
        cleared_mw=awards.final_prmr_mw,
        fixed_mw=tally.add_up(fixed_mw, subregion, len(zones.subregions)),
        moving_mw=subregion_moving_mw,
    )
    margin_points = np.where(subregion_moving_mw > 0, incremental_margin_points(factor, auction.prm_pct), np.nan)
    final_mw = snapped(final_prmr_mw(fixed_mw, moving_mw, tally.look_up(factor, subregion)))

    share_mw = lcr_share_mw(
        lcr_mw=tally.look_up(np.fmax(zones.lcr_mw, 0.0), loads.zone),
        initial_prmr_mw=loads.initial_prmr_mw,
        zone_initial_prmr_mw=tally.look_up(auction.initial_prmr_mw, loads.zone),
    )
    replaced_mw = uncovered_mw(loads.in_auction, bought_deficiency_mw, final_mw, plans.cleared_mw)
    local_short_mw = local_gap_mw(loads.opted_out, share_mw, plans.local_mw)
    return Obligations(
        final_prmr_mw=final_mw,
        zone_final_prmr_mw=snapped(tally.add_up(final_mw, loads.zone, len(zones))),
        margin_points=denoised(margin_points),
        plan_offered_mw=plans.offered_mw,
        plan_mw=plans.cleared_mw,
        lcr_share_mw=snapped(share_mw),
        local_plan_mw=plans.local_mw,
        uncovered_mw=snapped(replaced_mw),
        shortfall_mw=snapped(shortfall_mw(replaced_mw, local_short_mw, auction.omitted_mw)),
    )


@dataclass(frozen=True)
class _Plans:
    """The FRAP or opt-out MW of each load."""

    offered_mw: Floats
    cleared_mw: Floats
    local_mw: Floats
    """Its LSE's cleared plan MW that lie in its zone, whichever of that LSE's loads they serve."""


def _plans(awards: Awards, tally: Tally) -> _Plans:
    loads = awards.auction.loads
    offers = awards.auction.offers
    load_count = len(loads.lse)
    zone_count = len(awards.auction.zones)

    segments = np.flatnonzero(offers.in_plan)
    served = offers.load[segments]
    offered_mw = tally.look_up(offers.mw, segments)
    cleared_mw = tally.look_up(awards.award_mw, segments)

    # Each pair of an LSE and a zone has a number.
    pair_of_segment = loads.lse_number[served] * zone_count + offers.zone[segments]
    pair_of_load = loads.lse_number * zone_count + loads.zone
    pair_mw = tally.add_up(cleared_mw, pair_of_segment, load_count * zone_count)
    return _Plans(
        offered_mw=snapped(tally.add_up(offered_mw, served, load_count)),
        cleared_mw=snapped(tally.add_up(cleared_mw, served, load_count)),
        local_mw=snapped(tally.look_up(pair_mw, pair_of_load)),
    )
