"""Turn a unit's nameplate MW into accredited MW, by its class, the season and the planning year.

MISO accredits each unit by its own record, which is not public. A class's share stands in for that record, so every
result here is an estimate. docs/posting.md has the shares and their sources.
"""

import math
import re
from collections.abc import Mapping

from pra.auction.case.inputs import Inputs
from pra.errors import InputError
from pra.rules import in_force
from pra.tables.seasons import season_key
from pra.tables.spelling import key, quoted
from pra.tables.table import Table
from pra.tables.years import first_year

MISO_SEASONS = ("summer", "fall", "winter", "spring")
CLASSES = ("solar", "wind", "hydro", "nuclear", "biomass", "combined_cycle", "coal", "storage", "gas", "other", "oil")
"""In the order in which they are assumed to clear."""
WEATHER_CLASSES = ("solar", "wind", "hydro")
"""Their share is set by the weather, and already allows for outages."""
SHARE_FIGURE = "accreditation of {}"
"""How a built case's calibration table names the share of a class."""
OWN_SHARE_NOTE = "It is from the posting's accreditation table."

_CODES_OF_CLASS = {  # EIA's codes for energy sources and prime movers, and planners' own
    "solar": "sun pv",
    "wind": "wnd wt ws",
    "hydro": "wat hy water",
    "nuclear": "nuc smr",
    "biomass": "ab msw obs wds obl slw blq wdl lfg obg",
    "combined_cycle": "cc ccgt ngcc ca cs",
    "coal": "ant bit lig sub wc rc sgc pc sgp",
    "storage": "mwh ba ps es fw bess ess",
    "gas": "ng bfg og pg gt ct ngct ocgt rice",
    "other": "geo wh pur tdf oth",
    "oil": "dfo rfo jf ker wo",
}
_CLASS_OF_CODE = {code: name for name, codes in _CODES_OF_CLASS.items() for code in codes.split()}
_WORDS_OF_CLASS = {  # the first that fits is taken
    "storage": "storage|batter|flywheel|pumped",
    "solar": "solar|photovoltaic",
    "wind": "wind",
    "hydro": "hydro(?!gen)|runofriver",
    "nuclear": "nuclear",
    "coal": "coal|coke|lignite|bituminous",
    "biomass": "biomass|waste|wood|landfill",
    "combined_cycle": "combinedcycle",
    "gas": "gas|turbine|simplecycle|peaker",
    "oil": "oil|petroleum|diesel",
    "other": "other|geothermal",
}
_HYBRID = re.compile("(solar|pv|wind).*(storage|batter|bess)|(storage|batter|bess).*(solar|pv|wind)")

# Each share is in percent, for summer, fall, winter and spring.
_WIND_ELCC_PCT = {
    2023: (18.1, 23.1, 40.3, 23.0),
    2025: (20.8, 30.7, 29.0, 25.3),
}
_LATEST_WIND_YEAR = max(_WIND_ELCC_PCT)
_SCHEDULE_53_PCT = {
    "solar": (50.0, 50.0, 5.0, 50.0),  # MISO's default for a new resource. The others are ours.
    "nuclear": (95.0, 95.0, 95.0, 95.0),
    "storage": (95.0, 95.0, 95.0, 95.0),
    "hydro": (75.0, 75.0, 75.0, 75.0),
    "combined_cycle": (92.0, 92.0, 92.0, 92.0),
}
_SCHEDULE_53_OTHER_PCT = (87.0, 87.0, 87.0, 87.0)
# MISO's indicative figures. Where only a class's highest and lowest seasons are known, we put the highest in summer,
# the lowest in winter and their mean in fall and spring.
_DIRECT_LOL_PCT = {
    "solar": (37.0, 19.0, 1.0, 19.0),
    "wind": (8.0, 15.0, 15.0, 15.0),
    "hydro": (62.0, 52.0, 58.0, 63.0),
    "nuclear": (91.0, 85.5, 80.0, 85.5),
    "coal": (91.0, 81.5, 72.0, 81.5),
    "storage": (98.0, 98.0, 50.0, 67.0),
}
_DIRECT_LOL_OTHER_PCT = (89.0, 79.5, 70.0, 79.5)  # that of gas


def class_of(technology: str) -> str | None:
    """The class of a technology, in words or as one of EIA's codes. None if it names none, or a hybrid of two.

    >>> [class_of(name) for name in ("Natural Gas Fired Combined Cycle", "Hydroelectric Pumped Storage", "WND")]
    ['combined_cycle', 'storage', 'wind']
    >>> class_of("Landfill Gas"), class_of("Solar + storage"), class_of("Fusion")
    ('biomass', None, None)
    """
    typed = key(re.sub("(?i)(?<=thermal )with(out)? energy storage", "", technology))
    if typed in _CLASS_OF_CODE:
        return _CLASS_OF_CODE[typed]
    if _HYBRID.search(typed):
        return None
    return next((name for name, pattern in _WORDS_OF_CLASS.items() if re.search(pattern, typed)), None)


def not_a_technology(typed: str) -> str:
    if _HYBRID.search(key(typed)):
        return f"{quoted(typed)} names two technologies. Give each part as a unit of its own."
    return f"{quoted(typed)} is not a technology that can be accredited. Choose from {', '.join(sorted(CLASSES))}."


def class_pct(unit_class: str, season: str, planning_year: str) -> float:
    """The share of a class's MW that is assumed to count. A season that is not one of MISO's takes summer's.

    Reading: a year for which we lack wind's ELCC takes that of 2025/26, and so does a case with no year.

    >>> [class_pct("wind", "winter", year) for year in ("2023/24", "2025/26", "2028/29")]
    [40.3, 29.0, 15.0]
    """
    year = first_year(planning_year) or _LATEST_WIND_YEAR
    if in_force(year).direct_lol:
        shares = _DIRECT_LOL_PCT.get(unit_class, _DIRECT_LOL_OTHER_PCT)
    elif unit_class == "wind":
        shares = _WIND_ELCC_PCT.get(year, _WIND_ELCC_PCT[_LATEST_WIND_YEAR])
    else:
        shares = _SCHEDULE_53_PCT.get(unit_class, _SCHEDULE_53_OTHER_PCT)
    return dict(zip(MISO_SEASONS, shares, strict=True)).get(season_key(season), shares[0])


def seasonal_mw(season: str, nameplate_mw: float, summer_mw: float = math.nan, winter_mw: float = math.nan) -> float:
    """A unit's rating. Fall and spring take the mean of summer and winter.

    A rating that is missing is taken from the other season, or else from the nameplate.

    >>> seasonal_mw("fall", 120, summer_mw=90, winter_mw=110), seasonal_mw("winter", 120, summer_mw=90)
    (100.0, 90)
    """
    in_summer_mw = _first_given(summer_mw, winter_mw, nameplate_mw)
    in_winter_mw = _first_given(winter_mw, summer_mw, nameplate_mw)
    if season_key(season) == "summer":
        return in_summer_mw
    if season_key(season) == "winter":
        return in_winter_mw
    return (in_summer_mw + in_winter_mw) / 2


def _first_given(*ratings_mw: float) -> float:
    return next((rating for rating in ratings_mw if not math.isnan(rating)), 0.0)


def accredited_mw(
    technology: str,
    nameplate_mw: float,
    *,
    season: str,
    planning_year: str,
    summer_mw: float = math.nan,
    winter_mw: float = math.nan,
    outage_pct: float = math.nan,
    own_pct: Mapping[tuple[str, str], float] | None = None,
) -> float:
    """Accredited MW = the season's rating x the share that counts. An unknown technology raises `InputError`.

    The share is the class's, from `own_pct` (by class and season) or else from `class_pct`. A unit's own forced
    outage rate makes it 100% less that rate, except in `WEATHER_CLASSES`. Reading: under Direct-LOL a unit has a part
    of its class's MW, so its own rate moves the class's share in the proportion in which it would have moved it before.

    >>> accredited_mw("solar", 200, season="winter", planning_year="2025/26")
    10.0
    >>> accredited_mw("Batteries", 200, season="winter", planning_year="2025/26")
    190.0
    >>> accredited_mw("gas", 220, summer_mw=200, outage_pct=5, season="summer", planning_year="2025/26")
    190.0
    """
    unit_class = class_of(technology)
    if unit_class is None:
        raise InputError(not_a_technology(technology))
    assumed_pct = class_pct(unit_class, season, planning_year)
    share_pct = (own_pct or {}).get((unit_class, season), assumed_pct)
    if not math.isnan(outage_pct) and unit_class not in WEATHER_CLASSES:
        change_of_rules = assumed_pct / class_pct(unit_class, season, planning_year="")
        share_pct = min((100 - outage_pct) * change_of_rules, 100.0)
    return seasonal_mw(season, nameplate_mw, summer_mw, winter_mw) * share_pct / 100


def own_shares(case: Inputs) -> dict[tuple[str, str], float]:
    """The `own_pct` with which a case was built, so that a new unit is accredited as the case's fleet was."""
    return shares_in_calibration(case.tables["calibration"])


def shares_in_calibration(calibration: Table) -> dict[tuple[str, str], float]:
    class_of_figure = {SHARE_FIGURE.format(name): name for name in CLASSES}
    rows = zip(calibration["figure"], calibration["season"], calibration["size"], calibration["note"], strict=True)
    return {
        (class_of_figure[figure], season): float(share_pct)
        for figure, season, share_pct, note in rows
        if figure in class_of_figure and note == OWN_SHARE_NOTE and not math.isnan(share_pct)
    }
