"""What settlement needs from a cleared season."""

from dataclasses import dataclass

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.auction.clearing.administrative import ClearedSeason


@dataclass(frozen=True)
class Awards:
    """For a stack of auctions, each array has a row for each scenario, and so has all that settlement derives."""

    auction: Auction
    award_mw: Floats
    """By offer segment."""
    cleared_mw: Floats
    """By zone."""
    acp: Floats
    final_prmr_mw: Floats
    """By sub-region."""
    covered_loss: Floats | None = None
    """Where seasons are linked: the $/MW-day of each segment's loss that its other seasons pay for."""

    @classmethod
    def of(cls, season: ClearedSeason) -> "Awards":
        solved = season.solved
        return cls(
            solved.auction, solved.award_mw, solved.cleared_mw, season.acp, solved.final_prmr_mw, season.covered_loss
        )
