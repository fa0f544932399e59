"""The prices and MW behind a claim's ledger, and how far its digits leave them open."""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats, ratio
from pra.oversight.audit.arithmetic.claim import SAME, Claim, half_digit
from pra.oversight.audit.arithmetic.merit import offer_margins
from pra.oversight.audit.arithmetic.quantities import expected_obligations_mw
from pra.oversight.audit.arithmetic.spans import Span


@dataclass(frozen=True)
class Figures:
    acp: Span
    cleared_mw: Span
    segment_mw: Span
    final_mw: Span
    """By load."""

    @classmethod
    def as_given(cls, claim: Claim) -> "Figures":
        """Every figure taken as exact."""
        return cls(
            acp=Span.around(claim.acp),
            cleared_mw=Span.around(claim.cleared_mw),
            segment_mw=Span.around(claim.segment_mw),
            final_mw=Span.around(_stated_final_mw(claim)),
        )

    @classmethod
    def before_rounding(cls, claim: Claim, again: Claim, merit_price: Floats) -> "Figures":
        """A figure is exact if the second solver, which gave `again`, has it to every digit."""
        price_doubt = min(claim.tolerances.price, half_digit(claim.acp)) * _differs(claim.acp, again.acp)
        mw_doubt = claim.tolerances.rounding(claim.cleared_mw) * _differs(claim.cleared_mw, again.cleared_mw)
        segment_mw = _segment_mw(claim, again, merit_price)
        return cls(
            acp=Span.around(claim.acp, price_doubt),
            cleared_mw=Span.around(claim.cleared_mw, mw_doubt),
            segment_mw=segment_mw,
            final_mw=_final_mw(claim, again, segment_mw),
        )


def _differs(claimed: Floats, again: Floats) -> Floats:
    return (np.abs(claimed - again) > SAME).astype(np.float64)


def _stated_final_mw(claim: Claim) -> Floats:
    """An obligation that is further than the tolerance from its share is a finding, and the ledger ignores it."""
    loads = claim.auction.loads
    names = claim.auction.zones.names
    due = expected_obligations_mw(claim)
    keys = [(lse, names[zone]) for lse, zone in zip(loads.lse, loads.zone, strict=True)]
    stated = np.array([claim.obligations.get(key, np.nan) for key in keys])
    return np.where(np.abs(stated - due) <= claim.slack_mw.max() + 0.5, stated, due)


def _segment_mw(claim: Claim, again: Claim, merit_price: Floats) -> Span:
    """An award of nothing or of the whole offer is exact, unless the offer is marginal: it may be a rounded part."""
    offers = claim.auction.offers
    awards = claim.awards
    given = claim.segment_mw
    if awards is None:
        doubt = np.full(len(given), claim.tolerances.rounding(claim.cleared_mw))
    else:
        doubt = np.broadcast_to(awards.rounding_mw, len(awards.mw))[awards.group_of_segment]
    margin = offer_margins(claim, merit_price)
    whole = (margin > claim.tolerances.price) & (offers.mw - given <= doubt + SAME)
    nothing = (margin < -claim.tolerances.price) & (given <= doubt + SAME)
    mw = np.select([whole, nothing], [offers.mw, 0.0], given)
    doubt = doubt * ~(whole | nothing) * _differs(mw, again.segment_mw)
    return Span.around(mw, doubt).through(lambda figures: figures.clip(0, offers.mw))


def _final_mw(claim: Claim, again: Claim, segment_mw: Span) -> Span:
    """A load has its share of the rounding in its sub-region's zones, and may then have been rounded itself."""
    zones = claim.auction.zones
    loads = claim.auction.loads
    home = zones.subregion[loads.zone]
    due = expected_obligations_mw(claim)
    stated = _stated_final_mw(claim)
    zone_doubt = claim.tolerances.rounding(claim.final_prmr_mw) * _differs(claim.final_prmr_mw, again.final_prmr_mw)
    share = ratio(claim.floating_mw, claim.by_subregion(claim.floating_mw)[home], 0.0)
    shared = Span.around(due, share * zones.to_subregions(zone_doubt * zones.local)[home])
    if (loads.election == "afrap").any():  # what an AFRAP holds follows its plan's awards
        held = segment_mw.through(claim.afrap_mw) - Span.around(claim.afrap_mw(claim.segment_mw))
        shared += held - held.through(lambda mw: share * claim.by_subregion(mw)[home])
    own = Span.around(stated, 0.0 if claim.obligations else zone_doubt[loads.zone])
    return Span(due, np.minimum(shared.low, own.low), np.maximum(shared.high, own.high)).above()
