"""A zone as it is to clear, and how its posted MW stand to its limits. Prices are in $/MW-day."""

import math
from dataclasses import dataclass, field

from pra.posting.record import ROUNDING_MW
from pra.posting.zonal_table import Posted

FLOORS = ("lcr_mw", "cil_mw")
"""The limits that keep a zone's MW up, and so can only raise its price."""
CEILINGS = ("cel_mw",)
_NEAR_LIMIT_PCT = 0.5
"""A zone within this percent of its PRMR from a limit may have been held by it."""


@dataclass
class FittedZone:
    """It starts with the posted figures, and the fit changes as few of them as it can."""

    name: str
    posted: Posted
    weights: dict[str, float]
    """The share of its MW that goes to each sub-region."""
    committed_mw: float
    acp: float
    cap: float
    """Its offer cap."""
    cone_usd_mw_year: float = math.nan
    initial_prmr_mw: float = 0.0
    """Less any load that the auction does not buy."""
    final_prmr_mw: float = 0.0
    limits: dict[str, float] = field(default_factory=dict)
    """NaN for one that is not given."""
    is_short: bool = False
    """Whether a shortage rule sets its price: its own shortage, or its sub-region's."""
    held_by: str = ""
    """The limit that separates its price from its sub-region's."""
    is_capped: bool = False
    """Whether the price cap holds it below what curves that add make its MW worth."""
    is_stranded: bool = False
    """Whether its CEL keeps MW from clearing, though its sub-region is short."""
    needs_marginal_offer: bool = False
    cut_by_annual_cap: float = 0.0

    @property
    def price(self) -> float:
        """The price up to which its offers clear."""
        return self.acp + self.cut_by_annual_cap

    def binding_mw(self, limit: str) -> float:
        """The value at which a limit would just bind. Imports and exports count from Initial PRMR.

        LCR = committed MW,  CIL = Initial PRMR - committed MW,  CEL = committed MW - Initial PRMR
        """
        import_mw = self.initial_prmr_mw - self.committed_mw
        return {"lcr_mw": self.committed_mw, "cil_mw": import_mw, "cel_mw": -import_mw}[limit]

    def breach_mw(self, limit: str) -> float:
        """How far the committed MW break a limit. Negative where they keep it, and NaN where it is not given."""
        if limit == "lcr_mw":
            return self.limits[limit] - self.binding_mw(limit)
        return self.binding_mw(limit) - self.limits[limit]

    def is_near(self, limit: str) -> bool:
        """Whether a limit may have bound.

        Reading: MISO may count imports and exports from Final PRMR, so any value between the two counts is near.
        """
        margin_mw = self.final_prmr_mw - self.initial_prmr_mw
        from_initial_mw = self.binding_mw(limit)
        from_final_mw = from_initial_mw + {"lcr_mw": 0.0, "cil_mw": margin_mw, "cel_mw": -margin_mw}[limit]
        allowed_mw = max(ROUNDING_MW, self.initial_prmr_mw * _NEAR_LIMIT_PCT / 100)
        least_mw = min(from_initial_mw, from_final_mw) - allowed_mw
        most_mw = max(from_initial_mw, from_final_mw) + allowed_mw
        return least_mw <= self.limits.get(limit, math.nan) <= most_mw
