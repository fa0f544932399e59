"""The tables that say how far an answer rests on assumed offers. `pra.ranges` fills them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pra.arrays import Floats
from pra.auction.case.auction import Auction
from pra.tables.results import PRICE, TEXT, USD, ResultTable

Columns = dict[str, tuple[str, str]]
SCENARIO = {"scenario": (TEXT, "The scenario, case, future or choice.")}
PLANNING_YEAR = {"planning_year": (TEXT, "The planning year.")}
PARTY_FIGURES = ["bill_usd", "cost_usd", "revenue_usd"]
_FIGURES = (
    "mean_acp and total_cost_usd are the market's. bill_usd, cost_usd and revenue_usd are a party's, or all LSEs'. "
    "Any other is the column of that name in this report. Its subject may be a zone or a unit."
)


def _with_range(name: str, unit: str, meaning: str) -> Columns:
    return {
        name: (unit, meaning),
        f"low_{name}": (unit, "The low end of its likely range: the 10th percentile over the drawn stacks."),
        f"high_{name}": (unit, "The high end: the 90th percentile. The range is widened to hold the figure itself."),
        f"flat_{name}": (unit, "With each assumed offer one cent from the posted price. Blank in a later year."),
        f"steep_{name}": (unit, "With those that cleared at $0, and the rest at the offer cap. Blank in a later year."),
    }


def range_tables(labels: Columns, beside: str = "") -> dict[str, ResultTable]:
    """`labels` tell a report's several answers apart. `beside` names the one from which changes are counted, if any."""
    change = f"The change from {beside}. Its range pairs the two stack by stack."
    return {
        "price_ranges": ResultTable(
            "Only where offers are assumed: each price, with its likely range and its outer limits.",
            {
                **labels,
                "season": (TEXT, "The season."),
                "zone": (TEXT, "The zone."),
                **_with_range("acp", PRICE, "The ACP on the case's own offers. Over draws or scenarios, the mean."),
                **(_with_range("change_acp", PRICE, change) if beside else {}),
            },
        ),
        "dollar_ranges": ResultTable(
            "Only where offers are assumed: each dollar figure, with its likely range and its outer limits.",
            {
                **labels,
                "figure": (TEXT, _FIGURES),
                "season": (TEXT, "The season. Blank means all the seasons together."),
                "subject": (TEXT, "The party, state, zone or unit. Blank means the whole market."),
                **_with_range("usd", USD, "The figure on the case's own offers. Over draws or scenarios, the mean."),
                **(_with_range("change_usd", USD, change) if beside else {}),
            },
        ),
    }


RANGE_TABLES = range_tables({})


class Likely(NamedTuple):
    """The ends of a likely range. Both are None where nothing is assumed."""

    low: float | None = None
    high: float | None = None

    @property
    def negated(self) -> "Likely":
        """The range of the figure with its sign turned."""
        return self if self.low is None or self.high is None else Likely(-self.high, -self.low)

    @property
    def is_wide(self) -> bool:
        return self.low is not None and self.high is not None and round(self.low, 2) != round(self.high, 2)


@dataclass(frozen=True)
class Ranges:
    """Empty where nothing is assumed. `labels` are a row's scenario and planning year, as far as its table has them."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def joined(cls, parts: Sequence["Ranges"]) -> "Ranges":
        found = [part.tables for part in parts if part]
        names = found[0] if found else ()
        return cls({name: pd.concat([tables[name] for tables in found], ignore_index=True) for name in names})

    def __bool__(self) -> bool:
        return bool(self.tables)

    def price(self, season: str, zone: str, *labels: str, change: bool = False) -> Likely:
        return self._likely("price_ranges", (*labels, season, zone), "change_acp" if change else "acp")

    def high_acp(self, auction: Auction, *labels: str) -> Floats:
        """By zone: the high end of the likely price, or 0 where there is none."""
        return np.array([self.price(auction.season, zone, *labels).high or 0.0 for zone in auction.zones.names])

    def dollars(self, figure: str, subject: str = "", *labels: str, season: str = "", change: bool = False) -> Likely:
        return self._likely("dollar_ranges", (*labels, figure, season, subject), "change_usd" if change else "usd")

    def _likely(self, name: str, names: tuple[str, ...], column: str) -> Likely:
        row = self._rows.get(name, {}).get(names)
        if row is None:
            return Likely()
        table = self.tables[name]
        return Likely(float(table[f"low_{column}"].iloc[row]), float(table[f"high_{column}"].iloc[row]))

    @cached_property
    def _rows(self) -> dict[str, dict[tuple[Any, ...], int]]:
        rows = {}
        for name, table in self.tables.items():
            names = table.select_dtypes(exclude="number").to_numpy().tolist()
            rows[name] = {tuple(named): row for row, named in enumerate(names)}
        return rows
