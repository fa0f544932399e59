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

    @classmethod
    def of(cls, season: ClearedSeason) -> "Awards":
        return cls(season.solved.auction, *_figures(season))

    @classmethod
    def of_stack(cls, stack: Auction, seasons: Sequence[ClearedSeason]) -> "Awards":
        return cls(stack, *map(np.array, zip(*map(_figures, seasons), strict=True)))


def _figures(season: ClearedSeason) -> tuple[Floats, Floats, Floats, Floats]:
    return season.solved.award_mw, season.solved.cleared_mw, season.acp, season.solved.final_prmr_mw
