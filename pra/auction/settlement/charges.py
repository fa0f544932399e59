"""The MW, rates and weights of each settlement item, before any rounding to cents."""

import numpy as np

from pra.arrays import Flags, Floats, Ints, pick, ratio, some, sum_by
from pra.auction.case.tolerances import SOME_MW, SOME_PRICE
from pra.auction.settlement.awards import Awards
from pra.auction.settlement.obligations import Obligations
from pra.auction.settlement.outages import unreplaced_mw_days

DEFICIENCY_MULTIPLE_OF_CONE = 2.748
_DAYS_IN_DAILY_CONE = 365


class Charges:
    """Arrays are by load, or by offer segment. Rates are in $/MW-day."""

    def __init__(self, awards: Awards, obligations: Obligations, days_in_year: int) -> None:
        self.awards, self.auction, self.acp = awards, awards.auction, awards.acp
        self.loads, self.offers, self.obligations = self.auction.loads, self.auction.offers, obligations
        self.final_mw, self.load_acp = obligations.final_prmr_mw, pick(self.acp, self.loads.zone)
        self.offer_acp = pick(self.acp, self.offers.zone)
        open_mw = self.final_mw - obligations.plan_mw
        self.charged_mw = np.where(self.loads.in_auction, open_mw - obligations.uncovered_mw, np.minimum(open_mw, 0.0))
        self.deficiency_rate = (
            DEFICIENCY_MULTIPLE_OF_CONE * self.auction.zones.cone_usd_mw_year[self.loads.zone] / days_in_year
        )
        self.replacement_usd_day = _total(obligations.uncovered_mw * self.load_acp)

    def delivered(self) -> tuple[Ints, Floats]:
        """Plan segments from a cheaper zone than their load's, and the difference."""
        plan = self.offers.in_plan.nonzero()[0]
        difference = pick(self.load_acp, self.offers.load[plan]) - pick(self.offer_acp, plan)
        due, difference = _where_due(difference > SOME_PRICE, difference)
        return plan[due], difference

    def made_whole(self) -> tuple[Ints, Floats]:
        """Segments that cleared above their ACP, and the difference, which is negative."""
        difference = self.offer_acp - self.offers.price
        if self.awards.covered_loss is not None:
            difference = difference + self.awards.covered_loss
        return _where_due((difference < -SOME_PRICE) & (self.awards.award_mw > 0), difference)

    def unreplaced(self) -> tuple[Floats, Floats]:
        """Each segment's MW that pay for a long outage, as a mean over the season, and their rate."""
        daily_cone = self.auction.zones.capping_cone[self.offers.zone] / _DAYS_IN_DAILY_CONE
        return unreplaced_mw_days(self.awards) / self.auction.days, self.offer_acp + daily_cone

    def hedged(self) -> tuple[Floats, Floats]:
        """Each hedge's MW, and the price gap that it covers. A ZDC Hedge covers only plan MW that cleared."""
        hedges, offers, zones = self.auction.hedges, self.offers, len(self.auction.zones)
        plan = offers.in_plan.nonzero()[0]
        path = offers.load[plan] * zones + offers.zone[plan]
        by_path = sum_by(path, pick(self.awards.award_mw, plan), len(self.loads.lse) * zones)
        plan_mw = pick(by_path, hedges.load * zones + hedges.resource_zone)
        gap = pick(self.load_acp, hedges.load) - pick(self.acp, hedges.resource_zone)
        return np.where(hedges.is_huc, hedges.mw, np.minimum(hedges.mw, plan_mw)), gap * (gap > SOME_PRICE)

    def make_whole_weights(self, zone: int) -> Floats:
        return (self.final_mw - self.obligations.uncovered_mw) * (self.loads.in_auction & (self.loads.zone == zone))

    @property
    def distribution_weights(self) -> Floats:
        """LSEs that met their obligation in every zone."""
        lse = self.loads.lse_number
        return self.final_mw * (pick(sum_by(lse, self.obligations.shortfall_mw, len(lse)), lse) == 0)

    def benefit_weights(self, surplus: bool | Flags) -> Floats:
        """The first of four choices that gives some load a share."""
        zone_mw, zone = self.obligations.zone_final_prmr_mw, self.loads.zone
        import_mw, premium = zone_mw - self.awards.cleared_mw, self.acp - self.acp.min(axis=-1, keepdims=True)
        entitled = (import_mw > SOME_MW) & (premium > SOME_PRICE) & surplus
        weights = self.final_mw * pick(ratio(import_mw * premium, zone_mw * entitled, 0.0), zone)
        for choice in (self.final_mw, self.loads.initial_prmr_mw, 1.0):
            if not some(lacking := _total(weights) == 0):
                break
            weights = np.where(lacking, choice, weights)
        return weights

    def unrounded_usd(self) -> tuple[Floats, Floats]:
        """What each segment is paid and each load pays over the season, with every item counted."""
        award_mw, offers = self.awards.award_mw, self.offers
        revenue = award_mw * self.offer_acp * ~offers.in_plan
        (delivered, difference), (made_whole, loss) = self.delivered(), self.made_whole()
        deficiency = self.obligations.shortfall_mw * self.deficiency_rate
        cost = self.charged_mw * self.load_acp + deficiency
        cost += sum_by(offers.load[delivered], pick(award_mw, delivered) * difference, len(self.loads.lse))
        if some(self.replacement_usd_day) or some(deficiency):
            cost += _shares(self.replacement_usd_day - _total(deficiency), self.distribution_weights)
        if len(made_whole):
            owed = -pick(award_mw, made_whole) * loss
            revenue[..., made_whole] += owed
            by_zone = sum_by(offers.zone[made_whole], owed, len(self.auction.zones))
            for zone in np.unique(offers.zone[made_whole]).tolist():
                cost += _shares(by_zone[..., zone, None], self.make_whole_weights(zone))
        if self.auction.outages:
            charged = np.multiply(*self.unreplaced())
            revenue -= charged
            cost -= _shares(_running_total(charged), self.final_mw)
        if len(self.auction.hedges.mw):
            owed, surplus = np.multiply(*self.hedged()), np.maximum(_total(cost) - _running_total(revenue), 0.0)
            paid = _shares(np.minimum(_total(owed), surplus), owed)
            cost -= sum_by(self.auction.hedges.load, paid, len(self.loads.lse))
        rest = _running_total(revenue) - _total(cost)
        return revenue * self.auction.days, (cost + _shares(rest, self.benefit_weights(rest < 0))) * self.auction.days


def _where_due(due: Flags, rates: Floats) -> tuple[Ints, Floats]:
    """In a stack, the places that are due in any scenario, with a rate of 0 in the others."""
    places = np.flatnonzero(due.any(axis=0) if due.ndim == 2 else due)
    return places, pick(rates, places) * pick(due, places)


def _total(values: Floats) -> Floats:
    return values.sum(axis=-1, keepdims=True)


def _running_total(by_segment: Floats) -> Floats:
    """Added one at a time, so that segments of 0 MW, which a stack has for other scenarios, change no bit."""
    total: Floats = 0.0 - np.subtract.reduce(by_segment, axis=-1, keepdims=True, initial=0.0)  # `sum` adds in pairs
    return total


def _shares(amount: Floats, weights: Floats) -> Floats:
    return weights * ratio(amount, _total(weights), 0.0)
