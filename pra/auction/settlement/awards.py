"""What settlement needs from a cleared season."""

from dataclasses import dataclass

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.clearing.administrative import ClearedSeason


@dataclass(frozen=True)
class Awards:
    """The awards and prices of one season."""

    auction: Auction
    award_mw: Floats
    """By offer segment."""
    cleared_mw: Floats
    """By zone."""
    acp: Floats
    """By zone."""
    final_prmr_mw: Floats
    """By sub-region."""
    covered_loss: Floats | None = None
    """Where seasons are linked: the $/MW-day of each segment's loss that its other seasons pay for."""

    @classmethod
    def of(cls, season: ClearedSeason) -> "Awards":
        solved = season.solved
        return cls(
            auction=solved.auction,
            award_mw=solved.award_mw,
            cleared_mw=solved.cleared_mw,
            acp=season.acp,
            final_prmr_mw=solved.final_prmr_mw,
            covered_loss=season.covered_loss,
        )
