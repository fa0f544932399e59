"""The formula for the MW, the rate or the shares of each settlement item. items.py says which item uses which.

A rate is in $/MW-day, and is positive when the party pays.
"""

import numpy as np

from pra.arrays import Flags, Floats, ratio
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE

DEFICIENCY_MULTIPLE_OF_CONE = 2.748
DAYS_IN_DAILY_CONE = 365


def sold_mw(in_plan: Flags, cleared_mw: Floats) -> Floats:
    """Cleared MW earn the ACP, except those of a FRAP or an opt-out, which serve their own load. White paper, 6.4.1.

    >>> float(sold_mw(in_plan=False, cleared_mw=80.0)), float(sold_mw(in_plan=True, cleared_mw=80.0))
    (80.0, 0.0)
    """
    return np.where(in_plan, 0.0, cleared_mw)


def charged_mw(in_auction: Flags, final_prmr_mw: Floats, plan_mw: Floats, uncovered_mw: Floats) -> Floats:
    """The MW for which a load pays its ACP.

        in the auction:  Final PRMR - cleared plan MW - MW on the deficiency charge
        opted out:       nothing (white paper, 6.4.1)

    Reading: plan MW beyond the obligation are paid the load's ACP, so this is then negative, for an opt-out too.

    >>> float(charged_mw(in_auction=True, final_prmr_mw=102.0, plan_mw=30.0, uncovered_mw=0.0))
    72.0
    >>> float(charged_mw(in_auction=False, final_prmr_mw=113.0, plan_mw=120.0, uncovered_mw=0.0))
    -7.0
    """
    open_mw = final_prmr_mw - plan_mw
    return np.where(in_auction, open_mw - uncovered_mw, np.minimum(open_mw, 0.0))


def congested_mw(mw: Floats, load_acp: Floats, resource_acp: Floats) -> Floats:
    """MW that come from a cheaper zone than their load's. Only positive congestion counts. White paper, 6.4.1.

    >>> float(congested_mw(30.0, load_acp=50.0, resource_acp=10.0))
    30.0
    >>> float(congested_mw(30.0, load_acp=10.0, resource_acp=50.0))
    0.0
    """
    return np.where(load_acp - resource_acp > SOME_PRICE, mw, 0.0)


def deficiency_rate(cone_usd_mw_year: Floats, days_in_year: Floats) -> Floats:
    """A shortfall pays 2.748 x CONE. White paper, 6.4.1. Reading: that is for a whole year, and is spread by days.

    >>> round(deficiency_rate(cone_usd_mw_year=109_500, days_in_year=365), 2)
    824.4
    """
    return DEFICIENCY_MULTIPLE_OF_CONE * cone_usd_mw_year / days_in_year


def make_whole_rate(acp: Floats, offer_price: Floats, covered_loss: Floats) -> Floats:
    """Reading: an offer that cleared above an administrative ACP is paid the difference.

    Where seasons are linked, the part of that loss which its other seasons cover is not paid.

    >>> make_whole_rate(acp=300.0, offer_price=350.0, covered_loss=20.0)
    -30.0
    """
    return acp - offer_price + covered_loss


def made_whole_mw(cleared_mw: Floats, make_whole_rate: Floats) -> Floats:
    """Reading: all the cleared MW of a segment that would otherwise lose money.

    >>> float(made_whole_mw(80.0, make_whole_rate=-30.0)), float(made_whole_mw(80.0, make_whole_rate=5.0))
    (80.0, 0.0)
    """
    return np.where(make_whole_rate < -SOME_PRICE, cleared_mw, 0.0)


def make_whole_weight(in_auction: Flags, final_prmr_mw: Floats, uncovered_mw: Floats) -> Floats:
    """Reading: the zone's load in the auction pays for it, by Final PRMR less any MW on the deficiency charge.

    >>> float(make_whole_weight(in_auction=True, final_prmr_mw=112.0, uncovered_mw=10.0))
    102.0
    """
    return np.where(in_auction, final_prmr_mw - uncovered_mw, 0.0)


def replacement_cost_usd_day(uncovered_mw: Floats, acp: Floats) -> Floats:
    """Reading: what the auction bought in place of a shortfall is paid for out of the deficiency charges.

    >>> replacement_cost_usd_day(uncovered_mw=13.0, acp=50.0)
    650.0
    """
    return uncovered_mw * acp


def compliance_weight(final_prmr_mw: Floats, lse_shortfall_mw: Floats) -> Floats:
    """Reading: the rest of those charges goes to the LSEs that are short in no zone, by Final PRMR.

    >>> float(compliance_weight(102.0, lse_shortfall_mw=0.0)), float(compliance_weight(102.0, lse_shortfall_mw=1.0))
    (102.0, 0.0)
    """
    return np.where(lse_shortfall_mw > 0, 0.0, final_prmr_mw)


def outage_rate(acp: Floats, cone_usd_mw_year: Floats) -> Floats:
    """Reading: a day of unreplaced outage pays the ACP and a day of CONE, as ICAP deferral does (MISO, KA-01067).

    >>> outage_rate(acp=50.0, cone_usd_mw_year=109_500)
    350.0
    """
    return acp + cone_usd_mw_year / DAYS_IN_DAILY_CONE


def zdc_hedged_mw(is_huc: Flags, hedge_mw: Floats, plan_mw: Floats) -> Floats:
    """A ZDC Hedge offsets the deliverability charge (MISO, KA-01046). Reading: only on plan MW that cleared.

    >>> float(zdc_hedged_mw(is_huc=False, hedge_mw=30.0, plan_mw=25.0))
    25.0
    """
    return np.where(is_huc, 0.0, np.minimum(hedge_mw, plan_mw))


def huc_mw(is_huc: Flags, hedge_mw: Floats) -> Floats:
    """A HUC covers the price gap between a generator and a load (MISO, KA-01497). Reading: it needs no plan or award.

    >>> float(huc_mw(is_huc=True, hedge_mw=30.0))
    30.0
    """
    return np.where(is_huc, hedge_mw, 0.0)


def congestion_usd_day(import_mw: Floats, acp: Floats, lowest_acp: Floats) -> Floats:
    """A zone's claim on the surplus, which MISO credits to load (KA-01127). The formula is our reading.

        claim = import MW x (ACP - the season's lowest ACP), or nothing for a zone that exports

    >>> float(congestion_usd_day(import_mw=100.0, acp=50.0, lowest_acp=10.0))
    4000.0
    """
    premium = acp - lowest_acp
    return np.where((import_mw > SOME_MW) & (premium > SOME_PRICE), import_mw * premium, 0.0)


def benefit_weight(congestion_usd_day: Floats, final_prmr_mw: Floats, zone_final_prmr_mw: Floats) -> Floats:
    """Reading: a zone's LSEs share its claim by Final PRMR.

    >>> float(benefit_weight(congestion_usd_day=4000.0, final_prmr_mw=50.0, zone_final_prmr_mw=200.0))
    1000.0
    """
    return final_prmr_mw * ratio(congestion_usd_day, zone_final_prmr_mw, 0.0)
