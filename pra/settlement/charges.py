"""The MW, rates and weights of each settlement item, before any rounding to cents."""

from functools import cached_property

import numpy as np

from pra.arrays import Floats, Ints, sum_by
from pra.auction.administrative import ClearedSeason
from pra.auction.season import SOME_MW, SOME_PRICE
from pra.settlement.obligations import Obligations

DEFICIENCY_MULTIPLE_OF_CONE = 2.748


class Charges:
    """Arrays are by load, or by the offer segments given with them. Rates are in $/MW-day."""

    def __init__(self, season: ClearedSeason, obligations: Obligations, days_in_year: int) -> None:
        self.solved, self.market, self.acp = season.solved, season.solved.market, season.acp
        self.loads, self.offers, self.obligations = self.market.loads, self.market.offers, obligations
        self.final_mw, self.load_acp = obligations.final_prmr_mw, self.acp[self.loads.zone]
        self.offer_acp = self.acp[self.offers.zone]
        open_mw = self.final_mw - obligations.plan_mw
        self.charged_mw = np.where(self.loads.in_auction, open_mw, np.minimum(open_mw, 0.0))
        self.deficiency_rate = (
            DEFICIENCY_MULTIPLE_OF_CONE * self.market.zones.cone_usd_mw_year[self.loads.zone] / days_in_year
        )
        self.replacement_usd_day = float((obligations.uncovered_mw * self.load_acp).sum())

    @cached_property
    def delivered(self) -> tuple[Ints, Floats]:
        """Plan segments from a cheaper zone than their load's, and the difference."""
        plan = self.offers.in_plan.nonzero()[0]
        difference = self.load_acp[self.offers.load[plan]] - self.offer_acp[plan]
        return plan[difference > SOME_PRICE], difference[difference > SOME_PRICE]

    @cached_property
    def made_whole(self) -> tuple[Ints, Floats]:
        """Segments that cleared above their ACP, and the difference, which is negative."""
        difference = self.offer_acp - self.offers.price
        due = ((difference < -SOME_PRICE) & (self.solved.award_mw > 0)).nonzero()[0]
        return due, difference[due]

    def make_whole_weights(self, zone: int) -> Floats:
        return self.final_mw * (self.loads.in_auction & (self.loads.zone == zone))

    @property
    def distribution_weights(self) -> Floats:
        """LSEs that met their obligation in every zone."""
        lse = self.loads.lse_number
        return self.final_mw * (sum_by(lse, self.obligations.shortfall_mw, len(lse))[lse] == 0)

    def benefit_weights(self, surplus: bool) -> Floats:
        zone_mw, zone = self.obligations.zone_final_prmr_mw, self.loads.zone
        import_mw, premium = zone_mw - self.solved.cleared_mw, self.acp - self.acp.min()
        entitled = (import_mw > SOME_MW) & (premium > SOME_PRICE) & surplus
        per_mw = np.divide(import_mw * premium, zone_mw, out=np.zeros(len(zone_mw)), where=entitled)
        choices = self.final_mw * per_mw[zone], self.final_mw, self.loads.initial_prmr_mw, np.ones(len(zone))
        return next(weights for weights in choices if weights.any())

    def unrounded_usd(self) -> tuple[Floats, Floats]:
        """What each segment is paid and each load pays over the season, with every item counted."""
        award_mw, count = self.solved.award_mw, len(self.final_mw)
        revenue = award_mw * self.offer_acp * ~self.offers.in_plan
        (delivered, difference), (made_whole, loss) = self.delivered, self.made_whole
        deficiency = self.obligations.shortfall_mw * self.deficiency_rate
        cost = self.charged_mw * self.load_acp + deficiency
        cost += sum_by(self.offers.load[delivered], award_mw[delivered] * difference, count)
        cost += _shares(self.replacement_usd_day - deficiency.sum(), self.distribution_weights)
        owed = -award_mw[made_whole] * loss
        revenue[made_whole] += owed
        for zone in set(self.offers.zone[made_whole].tolist()):
            cost += _shares(owed[self.offers.zone[made_whole] == zone].sum(), self.make_whole_weights(zone))
        rest = revenue.sum() - cost.sum()
        return revenue * self.market.days, (cost + _shares(rest, self.benefit_weights(rest < 0))) * self.market.days


def _shares(amount: float, weights: Floats) -> Floats:
    total = weights.sum()
    return weights * (amount / total) if total > 0 else weights
