"""Keep the rows of the calibration table, and warn of a large adjustment."""

from pra.tables.words import mw

ROUNDING_MW = 5.0
"""Posted totals may disagree by this much."""
ROUNDING_PRICE = 0.0101
LARGE_PCT = 0.25
"""An adjustment is large if it passes both `ROUNDING_MW` and this percent of the place's Initial PRMR."""
_LONGEST_NOTE = 255


class Record:
    def __init__(self) -> None:
        self.rows: list[dict[str, object]] = []
        self.warnings: list[str] = []
        self.moved_mw = 0.0

    def add(self, season: str, place: str, figure: str, basis: str, size: float | None, unit: str, note: str) -> None:
        size = None if size is None else round(size, 4) + 0.0
        row = {"season": season, "place": place, "figure": figure, "basis": basis, "size": size, "measured_in": unit}
        self.rows.append(row | {"note": note[:_LONGEST_NOTE]})

    def adjust(self, season: str, place: str, figure: str, size_mw: float, prmr_mw: float, note: str) -> None:
        """Note a figure that was moved to fit the posting."""
        if abs(size_mw) < 5e-5:
            return
        self.moved_mw += abs(size_mw)
        if abs(size_mw) > max(ROUNDING_MW, prmr_mw * LARGE_PCT / 100):
            self.warnings.append(
                f"In {season}, the {figure} of {place} had to move by {mw(round(size_mw, 1))} to fit the posting. "
                "That is a large adjustment, so check this input before you rely on a what-if."
            )
            note = f"Large. {note}"
        self.add(season, place, f"{figure} moved", "fitted", size_mw, "MW", note)
