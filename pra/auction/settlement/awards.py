"""What settlement needs from a cleared season."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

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
        return cls(season.solved.auction, *_figures(season), season.covered_loss)

    @classmethod
    def of_stack(cls, stack: Auction, seasons: Sequence[ClearedSeason]) -> "Awards":
        award_mw, cleared_mw, acp, final_prmr_mw = map(np.array, zip(*map(_figures, seasons), strict=True))
        covered_loss = np.array([season.covered_loss for season in seasons]) if stack.links else None
        return cls(stack, award_mw, cleared_mw, acp, final_prmr_mw, covered_loss)


def _figures(season: ClearedSeason) -> tuple[Floats, Floats, Floats, Floats]:
    return season.solved.award_mw, season.solved.cleared_mw, season.acp, season.solved.final_prmr_mw
