"""MISO's parameters that are on public record, by planning year. They are second-hand: we have seen a transcription."""

from dataclasses import dataclass

from pra.posting.accreditation import MISO_SEASONS
from pra.posting.zone_names import ZoneNames
from pra.tables.years import first_year

NORTH = "North/Central"
SOUTH = "South"
SUBREGION_OF_ZONE = {f"Z{number}": NORTH if number <= 7 else SOUTH for number in range(1, 11)}
CONE_SOURCE = "MISO's yearly CONE filing with FERC"
RDT_MW = (3000, 1900)
"""From North/Central to South, and back."""
RDT_SOURCE = "This was MISO's limit in 2022/23, the latest that we have, second-hand"
FIRST_SEASONAL_YEAR = 2023
PRM_SOURCE = "MISO's LOLE study report"

# By the year in which the planning year starts. CONE is in $/MW-year, for Zones 1 to 10.
_CONE = {
    2023: (104_170, 102_240, 98_590, 102_200, 109_580, 98_590, 105_910, 94_890, 94_080, 93_820),
    2024: (124_541, 121_731, 117_600, 121_434, 131_725, 120_340, 127_135, 113_810, 112_804, 112_263),
    2025: (127_720, 125_090, 121_220, 126_040, 136_170, 124_360, 130_930, 118_960, 117_710, 117_330),
    2026: (134_160, 131_310, 127_330, 132_380, 142_970, 130_710, 137_510, 125_070, 123_890, 123_250),
}
_NET_CONE = {
    2025: (79_800,) * 7 + (73_300,) * 3,  # known only by sub-region, and rounded
    2026: (81_425, 78_575, 74_595, 79_645, 90_235, 77_975, 84_775, 77_132, 75_952, 75_312),
}
_PRM_PCT = {  # from summer to spring
    2023: (7.4, 14.9, 25.5, 24.5),
    2024: (9.0, 14.2, 27.4, 26.7),
    2025: (7.9, 14.9, 18.4, 25.3),
    2026: (7.9, 11.6, 18.9, 23.4),
}
YEARS_ON_RECORD = tuple(_CONE)


@dataclass(frozen=True)
class YearOnRecord:
    """Each is empty where we have no figure for the year."""

    cone_usd_mw_year: dict[str, float]
    """By zone."""
    net_cone_usd_mw_year: dict[str, float]
    """By zone."""
    prm_pct: dict[str, float]
    """By season."""


def on_record(year: int) -> YearOnRecord:
    """For the planning year that starts in June of `year`.

    >>> on_record(2024).cone_usd_mw_year["Z5"], on_record(2024).net_cone_usd_mw_year, on_record(2025).prm_pct["fall"]
    (131725, {}, 14.9)
    """
    return YearOnRecord(
        cone_usd_mw_year=dict(zip(SUBREGION_OF_ZONE, _CONE.get(year, ()), strict=False)),
        net_cone_usd_mw_year=dict(zip(SUBREGION_OF_ZONE, _NET_CONE.get(year, ()), strict=False)),
        prm_pct=dict(zip(MISO_SEASONS, _PRM_PCT.get(year, ()), strict=False)),
    )


def net_cone_on_record(planning_year: str, zone: str, cone_usd_mw_year: float) -> float | None:
    """A zone's Net CONE, if its CONE shows it to be MISO's zone of that name in that year.

    >>> net_cone_on_record("2025/26", "Zone 8", 118_960), net_cone_on_record("2025/26", "Z8", 92_000)
    (73300, None)
    """
    year = on_record(first_year(planning_year) or 0)
    name = ZoneNames(SUBREGION_OF_ZONE).find(zone) or ""
    if year.cone_usd_mw_year.get(name) != round(cone_usd_mw_year):
        return None
    return year.net_cone_usd_mw_year.get(name)
