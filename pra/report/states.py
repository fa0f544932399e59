"""Cost by state, in words and tables. A cleared case gives the figures, and a comparison their changes."""

from collections.abc import Callable, Iterator

import pandas as pd

from pra.auction.case.tolerances import HALF_A_CENT
from pra.auction.outcome.figures import AuctionFigures
from pra.auction.outcome.ranges import Likely
from pra.report.document.model import Cell, Column, Table
from pra.report.document.rounding import dollars
from pra.report.likely import likely_dollars
from pra.tables.results import FIGURE, USD

LikelyOf = Callable[[str, str, str], Likely]
"""The range of a figure, given its column, its state and its season."""
_GROSS_MONTH = "gross_household_usd_month"
_NET_MONTH = "net_household_usd_month"
_MOST_ROWS = 30
STATES_NOTE = (
    "Net is after what the utilities' own units earn, and with their contracts. Each utility is taken to pass its cost "
    "on evenly over its sales, which are taken as even through the year. A real tariff may differ."
)


class States:
    """From the tables `state_bills` and `state_season_bills`. With `changes`, from their `change_` columns."""

    def __init__(self, year: pd.DataFrame, seasons: pd.DataFrame, likely: LikelyOf, changes: bool = False) -> None:
        rows = pd.concat([year.assign(season=""), seasons], ignore_index=True)
        if changes:
            rows = rows.rename(columns=lambda name: name.removeprefix("change_"))
        self._rows = rows.dropna(subset=_NET_MONTH)
        self._likely = likely
        self._changes = changes

    def sentences(self) -> Iterator[str]:
        """For the state where a household's net month is highest, or changes most."""
        year = self._rows[self._rows["season"] == ""]
        if not len(year):
            return
        top = self._largest(year, [_NET_MONTH, _GROSS_MONTH])
        if max(abs(top[_NET_MONTH]), abs(top[_GROSS_MONTH])) < HALF_A_CENT:
            return
        state = top["state"]
        if self._changes:
            said = f"A household's month changes most in {state}, where it {self._moves(top, _NET_MONTH)}."
        else:
            said = f"A household's month costs most in {state}, at {self._amount(top, _NET_MONTH)}."
        said += f" That is net and over twelve months, and the gross is {self._amount(top, _GROSS_MONTH)}."
        seasons = self._rows[(self._rows["season"] != "") & (self._rows["state"] == state)]
        season = self._largest(seasons, [_GROSS_MONTH, _NET_MONTH]) if len(seasons) else top
        if season[_GROSS_MONTH] != top[_GROSS_MONTH]:
            net = self._amount(season, _NET_MONTH)
            gross = self._amount(season, _GROSS_MONTH)
            subject = "the change" if self._changes else "it"
            said += f" In a month of {season['season']}, {subject} is {net} net and {gross} gross."
        yield said

    def tables(self) -> Iterator[Table]:
        """Each state over the year, and then in each season."""
        if not len(self._rows):
            return
        rows = self._rows.iloc[pd.factorize(self._rows["state"])[0].argsort(kind="stable")]
        yield self._table(rows, "a household's month", "household_usd_month", USD, likely_dollars)
        yield self._table(rows, "cents per kWh", "cents_kwh", FIGURE, _likely_rate)

    def _table(self, rows: pd.DataFrame, what: str, figure: str, unit: str, span: Callable[[Likely], str]) -> Table:
        sides = [f"gross_{figure}", f"net_{figure}"]
        records = rows.to_dict("records")
        spans = [[span(self._likely(side, row["state"], row["season"])) for side in sides] for row in records]
        columns = [Column("State"), Column("Period")]
        columns += [Column(heading, unit, signed=self._changes) for heading in ("Gross", "Net")]
        has_ranges = any(map(any, spans))
        if has_ranges:
            columns += [Column("Likely gross", unit), Column("Likely net", unit)]
        lines: list[list[Cell]] = []
        for row, likely in zip(records, spans, strict=True):
            line = [row["state"], row["season"] or "over 12 months", *(row[side] for side in sides)]
            lines.append([*line, *likely] if has_ranges else line)
        title = f"{'The change in cost' if self._changes else 'Cost'} by state: {what}"
        return Table(title, columns, lines, [STATES_NOTE] if unit == USD else []).first(_MOST_ROWS)

    def _largest(self, rows: pd.DataFrame, by: list[str]) -> pd.Series:
        sizes = rows[by].abs() if self._changes else rows[by]
        return rows.loc[sizes.sort_values(by, ascending=False, kind="stable").index].iloc[0]

    def _amount(self, row: pd.Series, figure: str) -> str:
        return dollars(row[figure], *self._likely(figure, row["state"], row["season"]))

    def _moves(self, row: pd.Series, figure: str) -> str:
        if abs(row[figure]) < HALF_A_CENT:
            return "stays the same"
        likely = self._likely(figure, row["state"], row["season"])
        if row[figure] > 0:
            return f"rises by {dollars(row[figure], *likely)}"
        return f"falls by {dollars(-row[figure], *likely.negated)}"


def _likely_rate(likely: Likely) -> str:
    if likely.low is None or likely.high is None or round(likely.low, 3) == round(likely.high, 3):
        return ""
    return f"{likely.low:,.3f} to {likely.high:,.3f}"


def states_of(figures: AuctionFigures) -> States:
    """For a whole report. No other has the tables."""

    def likely(figure: str, state: str, season: str) -> Likely:
        return figures.ranges.dollars(figure, state, season=season)

    return States(figures.tables["state_bills"], figures.tables["state_season_bills"], likely)
