"""Keep the rows of the calibration table, and mark each large adjustment."""

from copy import deepcopy

from pra.auction.case.assumed import DOUBT, LARGE, MOVED

ROUNDING_MW = 5.0
"""Posted totals may disagree by this much."""
WHOLE_MW_ROUNDING = 0.5
"""And by this much for each zone, where its figures are printed in whole MW."""
ROUNDING_PRICE = 0.0101
"""Two posted prices that are one cent apart may be the same price."""
LARGE_PCT = 0.25
"""An adjustment is large if it passes both `ROUNDING_MW` and this percent of the place's Initial PRMR."""
_DECIMALS = 4
_LONGEST_TEXT = 255


class Record:
    """A row's season or place is blank where it holds for all."""

    def __init__(self) -> None:
        self.rows: list[dict[str, object]] = []
        self.warnings: list[str] = []
        self.moved_mw = 0.0
        self.large_moves = 0

    def copy(self) -> "Record":
        """For one attempt at a fit, which may be given up."""
        return deepcopy(self)

    def fitted(self, season: str, place: str, figure: str, size: float | None, unit: str, why: str) -> None:
        """A figure that was chosen so that the case clears as it is posted."""
        self._add("fitted", season, place, figure, size, unit, why)

    def assumed(self, season: str, place: str, figure: str, size: float | None, unit: str, why: str) -> None:
        """A figure of which the posting says nothing."""
        self._add("assumed", season, place, figure, size, unit, why)

    def rounding(self, season: str, place: str, figure: str, size: float, unit: str, why: str) -> None:
        """A difference that the posting's own rounding explains."""
        self._add("rounding", season, place, figure, size, unit, why)

    def doubt(self, figure: str, size_mw: float | None, what: str) -> None:
        """Something about who owns what that the user must settle. Every answer on the case warns of it."""
        self._add(DOUBT, "", "", figure, size_mw, "MW", what)

    def adjust(self, season: str, place: str, figure: str, *, by_mw: float, of_mw: float, why: str) -> None:
        """A given figure that was moved to fit the posting. `of_mw` is what makes the move large or small."""
        if round(by_mw, _DECIMALS) == 0:
            return
        self.moved_mw += abs(by_mw)
        if abs(by_mw) > max(ROUNDING_MW, of_mw * LARGE_PCT / 100):
            self.large_moves += 1
            why = f"{LARGE} {why}"
        self.fitted(season, place, figure + MOVED, by_mw, "MW", why)

    def _add(self, basis: str, season: str, place: str, figure: str, size: float | None, unit: str, why: str) -> None:
        row: dict[str, object] = {
            "season": season,
            "place": place,
            "figure": figure[:_LONGEST_TEXT].strip(),
            "basis": basis,
            "size": None if size is None else round(size, _DECIMALS) + 0.0,
            "measured_in": unit,
            "note": why[:_LONGEST_TEXT].strip(),
        }
        self.rows.append(row)
