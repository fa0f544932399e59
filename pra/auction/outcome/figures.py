"""The figures that a cleared auction's pages show. The audit fills the same record with its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.folding import Folds


@dataclass(frozen=True, kw_only=True)
class AuctionFigures:
    """It holds no solved auction, so it can be filled from a public report, which has no offers to clear."""

    inputs: Inputs
    tables: Mapping[str, pd.DataFrame]
    """The result tables that this form of report may show."""
    party: str | None
    public: bool
    total_cost_cents: Sequence[int]
    """By season."""
    cleared_by_kind: pd.DataFrame
    """A column of MW for each of `folding.KINDS`, with the rows of the zones table."""
    folds: Folds
    least_parties: int
    binding_limits: Mapping[str, Sequence[str]]
    """By season, a line for each limit that has a price."""
    warnings: Sequence[str]

    @property
    def whole(self) -> bool:
        return self.party is None and not self.public

    @property
    def seasons(self) -> list[str]:
        return [auction.season for auction in self.inputs.auctions]

    def rows(self, table: str, season: str) -> pd.DataFrame:
        frame = self.tables[table]
        return frame[frame["season"] == season]
