"""The figures that a cleared auction's pages show. The audit fills the same record with its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pra.auction.case.inputs import Inputs
from pra.auction.outcome.folding import Folds
from pra.auction.outcome.ranges import RANGE_TABLES, Ranges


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

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges({name: table for name, table in self.tables.items() if name in RANGE_TABLES})

    def rows(self, table: str, season: str) -> pd.DataFrame:
        if (table, season) not in self._rows:
            frame = self.tables[table]
            self._rows[table, season] = frame[frame["season"] == season]
        return self._rows[table, season]

    @cached_property
    def _rows(self) -> dict[tuple[str, str], pd.DataFrame]:
        """The pages ask for the same rows dozens of times."""
        return {}
