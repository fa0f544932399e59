"""The line that past auctions give for the supply curve, and the `history` stack that follows it.

Each posted season is one true point of its supply curve: some share of the offered MW asked more than the price. The
log of the price falls about evenly with that share. This is our own method, and MISO publishes none.
"""

from dataclasses import dataclass

import numpy as np

from pra.arrays import Floats
from pra.auction.case.assumed import POSTED_POINTS
from pra.tables.seasons import season_key
from pra.tables.table import Notes, Table
from pra.tables.years import first_year, not_a_year, year_name

CENT = 0.01
LEAST_SEASONS = 3
"""Two points fix a line, and say nothing of its error."""
_STEEPEST = 20.0
"""A slope past this, forty times that of MISO, comes from seasons that lie too close together."""
_FADE_PCT = 2.0
"""Over this share of offered MW, the gap between the posted point and the line shrinks by a factor of e."""
_LEAST_SLOPE_SHARE = 0.25
"""No drawn line, and no stretch of a stack, is flatter than this share of the slope that it starts from."""


@dataclass(frozen=True)
class Line:
    """ln(price in $/MW-day) = level - slope * (the percent of offered MW that ask more)."""

    level: float
    slope: float
    centre_pct: float
    """The mean share of the fitted seasons. Errors of level and slope are independent there."""
    level_sd: float
    """Of one season's level at the centre: the scatter about the line, and the error of the line itself."""
    slope_sd: float

    def share_pct_at(self, price: float) -> float:
        """The share of offered MW that ask more than a price.

        >>> round(MISO_LINE.share_pct_at(100.0), 1), round(MISO_LINE.share_pct_at(10.0), 1)
        (2.7, 6.9)
        """
        return float(np.clip((self.level - np.log(max(price, CENT))) / self.slope, 0.0, 100.0))

    def drawn(self, level_z: Floats, slope_z: Floats) -> tuple[Floats, Floats]:
        """The level and slope of lines that are so many standard deviations from this one."""
        slope = np.maximum(self.slope + self.slope_sd * slope_z, self.slope * _LEAST_SLOPE_SHARE)
        return self.level + self.level_sd * level_z + (slope - self.slope) * self.centre_pct, slope


MISO_LINE = Line(level=6.0317, slope=0.53674, centre_pct=5.9508, level_sd=0.86511, slope_sd=0.085882)
"""Fitted to the System's MW and Zone 1's price in ten seasons, from summer 2023 to fall 2025. They are second-hand."""
LINE_WITHOUT_YEAR = {
    "2023/24": Line(level=6.2562, slope=0.54549, centre_pct=5.2451, level_sd=0.76675, slope_sd=0.08083),
    "2024/25": Line(level=6.2452, slope=0.58833, centre_pct=5.2254, level_sd=1.0012, slope_sd=0.13099),
    "2025/26": Line(level=5.1757, slope=0.42797, centre_pct=7.0241, level_sd=0.92062, slope_sd=0.13405),
}
"""The same fit with one planning year left out, for a forecast of that year that must not know its answer."""


def fit_line(uncleared_pct: Floats, acp: Floats) -> Line:
    """By least squares, on the log of the price."""
    log_price = np.log(np.maximum(acp, CENT))
    centre_pct = float(uncleared_pct.mean())
    distance = uncleared_pct - centre_pct
    spread = float(distance @ distance)
    slope = -float(distance @ log_price) / spread
    residual = log_price - log_price.mean() + slope * distance
    scatter = float(np.sqrt(residual @ residual / (len(acp) - 2)))
    return Line(
        level=float(log_price.mean()) + slope * centre_pct,
        slope=slope,
        centre_pct=centre_pct,
        level_sd=scatter * float(np.sqrt(1 + 1 / len(acp))),
        slope_sd=scatter / float(np.sqrt(spread)),
    )


def line_of(past_auctions: Table, notes: Notes) -> Line:
    """The line of a `past_auctions` table, or MISO's if the table is empty. The caller raises any fault."""
    table = past_auctions
    before = len(notes.problems)
    if not len(table) or not table.sound:
        return MISO_LINE
    offered_mw = table["offered_mw"]
    committed_mw = table["committed_mw"]
    notes.refuse(
        table,
        (committed_mw > offered_mw) | (committed_mw < offered_mw / 2) | (offered_mw == 0),
        "committed_mw",
        "the committed MW must be between half of the offered MW and all of them. Give both for the whole System.",
    )
    notes.refuse(table, table["acp"] < CENT, "acp", "a price of $0 has no place on a line of logs. Delete this row.")
    first: dict[tuple[str, str], int] = {}
    for record, (year, season) in enumerate(zip(table["planning_year"], table["season"], strict=True)):
        earlier = first.setdefault((year_name(first_year(year) or 0), season_key(season)), record)
        if not first_year(year):
            notes.refuse(table, [record], "planning_year", not_a_year(year))
        elif earlier != record:
            notes.refuse(table, [record], "season", f"row {table.rows[earlier]} also gives this season. Keep one.")
    if len(notes.problems) > before:
        return MISO_LINE
    cure = "Add more seasons, or empty the table to use the line of MISO's ten seasons from 2023 to 2025."
    uncleared_pct = 100 * (1 - committed_mw / offered_mw)
    if len(table) < LEAST_SEASONS or np.ptp(uncleared_pct) < 0.01:
        why = f"a line and its error need {LEAST_SEASONS} seasons or more, with different shares of MW left uncleared."
        notes.refuse(table, [0], "committed_mw", f"{why} {cure}")
        return MISO_LINE
    line = fit_line(uncleared_pct, table["acp"])
    if line.slope < POSTED_POINTS.column("line_slope").minimum:
        why = "in these seasons the price does not fall as more MW are left uncleared, so they give no supply curve."
        notes.refuse(table, [0], "acp", f"{why} {cure}")
        return MISO_LINE
    if line.level > POSTED_POINTS.column("line_level").maximum or line.slope + line.slope_sd > _STEEPEST:
        why = "these seasons left nearly the same share of MW uncleared, so they do not show how the price falls."
        notes.refuse(table, [0], "committed_mw", f"{why} {cure}")
        return MISO_LINE
    return line


def log_price_through(share_pct: Floats, level: Floats, slope: Floats, posted_pct: float, posted_acp: float) -> Floats:
    """The stack that passes through a posted point, and tends to a line on each side of it.

    The gap to the line fades more slowly on the side where closing it would make the stack level off or fall.
    """
    gap = np.log(max(posted_acp, CENT)) - (level - slope * posted_pct)
    distance = share_pct - posted_pct
    slowest_pct = np.maximum(np.abs(gap) / (slope * (1 - _LEAST_SLOPE_SHARE)), _FADE_PCT)
    fade_pct = np.where(gap * distance < 0, slowest_pct, _FADE_PCT)
    return level - slope * share_pct + gap * np.exp(-np.abs(distance) / fade_pct)
