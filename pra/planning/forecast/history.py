"""What past auctions say of the year to come. Nothing is ever fitted on the year that is forecast."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pra.auction.case.inputs import Inputs
from pra.planning.forecast.next_year import NextYear
from pra.posting.history import LINE_WITHOUT_YEAR, MISO_LINE, Line, line_of
from pra.posting.points import posted_points
from pra.tables.seasons import season_key
from pra.tables.table import Notes, Table
from pra.tables.years import first_year

MISO_MARGIN_SD_PCT = 1.952
MARGIN_SD_PCT_WITHOUT_YEAR = {"2023/24": 1.599, "2024/25": 1.950, "2025/26": 2.107}
"""`margin_sd_pct` of MISO's ten seasons from summer 2023 to fall 2025, and of those left without each year."""
_LEAST_CHANGES = 3
_SAME_LINE = 1e-6


@dataclass(frozen=True)
class History:
    line: Line
    line_is_users: bool
    margin_sd_pct: float
    margin_is_users: bool


def history_for(coming: NextYear, last: Inputs, notes: Notes) -> History:
    table = coming.tables["past_auctions"]
    is_forecast = np.array([first_year(year) == coming.first_year for year in table["planning_year"]], dtype=bool)
    why = f"{coming.name} is the year to forecast, so its seasons are left out of the fit."
    notes.warn(table, np.flatnonzero(is_forecast)[:1], "planning_year", why)
    table = table.take(np.flatnonzero(~is_forecast))
    users_line = line_of(table, notes) if len(table) else _refitted_line(last)
    notes.raise_problems()
    users_sd_pct = margin_sd_pct(table)
    miso_sd_pct = MARGIN_SD_PCT_WITHOUT_YEAR.get(coming.name, MISO_MARGIN_SD_PCT)
    return History(
        line=users_line or LINE_WITHOUT_YEAR.get(coming.name, MISO_LINE),
        line_is_users=users_line is not None,
        margin_sd_pct=miso_sd_pct if users_sd_pct is None else users_sd_pct,
        margin_is_users=users_sd_pct is not None,
    )


def _refitted_line(last: Inputs) -> Line | None:
    """The line with which the case was built, if its posting had past auctions of its own."""
    for point in posted_points(last).values():
        if not math.isclose(point.line.slope, MISO_LINE.slope, rel_tol=_SAME_LINE):
            return point.line
    return None


def margin_sd_pct(past_auctions: Table) -> float | None:
    """How far offered MW over Initial PRMR move in a year: the root mean square of each season's changes, in percent.

    A change over several years counts at the square root of their number. None if there are too few changes.
    """
    margins_pct: dict[str, dict[int, float]] = {}
    for record in np.flatnonzero(past_auctions["initial_prmr_mw"] > 0).tolist():
        ratio = past_auctions["offered_mw"][record] / past_auctions["initial_prmr_mw"][record]
        by_year = margins_pct.setdefault(season_key(past_auctions["season"][record]), {})
        by_year[first_year(past_auctions["planning_year"][record]) or 0] = 100 * math.log(ratio)
    squares = [
        (by_year[later] - by_year[earlier]) ** 2 / (later - earlier)
        for by_year in margins_pct.values()
        for earlier, later in pairwise(sorted(by_year))
    ]
    return math.sqrt(sum(squares) / len(squares)) if len(squares) >= _LEAST_CHANGES else None
