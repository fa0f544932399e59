"""The headline tables of a study, for the terminal and the first sheet."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from pra.adequacy.simulation.simulator import METRICS
from pra.report.style import DOLLARS, MW

_INDEX, _PERCENT = "0.0000", "0.00"
_METRIC_HEADINGS = ("LOLE, days", "Event days", "LOLH, hours", "EUE, MWh")
_ELCC = {
    "subject": ("Subject", ""),
    "season": ("Season", ""),
    "icap_mw": ("ICAP MW", MW),
    "elcc_mw": ("ELCC MW", "#,##0.00"),
    "standard_error": ("+/- MW", "#,##0.00"),
    "elcc_pct": ("Average %", "0.0"),
    "marginal_pct": ("Marginal %", "0.0"),
    "marginal_standard_error_pct": ("+/- %", "0.0"),
}
_BLOCKS = {  # by table: its title, then each column's heading and number format
    "elcc": ("Effective Load Carrying Capability, with standard errors", _ELCC),
    "class_elcc": ("ELCC at the PRMR, taken as UCAP", _ELCC),
    "requirements": (
        "Planning Reserve Margin Requirement",
        {
            "season": ("Season", ""),
            "peak_mw": ("Peak MW", MW),
            "accredited_mw": ("Accredited MW", MW),
            "adjustment_mw": ("Adjustment MW", MW),
            "prmr_mw": ("PRMR MW", MW),
            "prmr_standard_error_mw": ("+/- MW", MW),
            "prm_pct": ("PRM %", _PERCENT),
            "risk_days": ("Risk, days", _INDEX),
        },
    ),
    "local_requirements": (
        "Local Reliability and Local Clearing Requirements",
        {
            "season": ("Season", ""),
            "zone": ("Zone", ""),
            "peak_mw": ("Peak MW", MW),
            "lrr_mw": ("LRR MW", MW),
            "lrr_standard_error_mw": ("+/- MW", MW),
            "zia_mw": ("ZIA MW", MW),
            "controllable_exports_mw": ("Exports MW", MW),
            "lcr_mw": ("LCR MW", MW),
        },
    ),
    "net_cone": (
        "Net CONE, in $/MW-year",
        {
            "zone": ("Zone", ""),
            "subregion": ("Sub-region", ""),
            "cone_usd_mw_year": ("CONE", DOLLARS),
            "zonal_rent_usd_mw_year": ("Zonal rent", DOLLARS),
            "regional_rent_usd_mw_year": ("Regional rent", DOLLARS),
            "forward_factor": ("Forward factor", _INDEX),
            "net_cone_usd_mw_year": ("Net CONE", DOLLARS),
        },
    ),
    "scaling": (
        "Demand curves, in $/MW-day. A sub-region's price adds to the System's",
        {
            "season": ("Season", ""),
            "curve": ("Curve", ""),
            "requirement_mw": ("PRMR MW", MW),
            "price_usd_mw_day": ("Price at PRMR", DOLLARS),
            "cap_usd_mw_day": ("Cap", DOLLARS),
        },
    ),
    "acps": (
        "The new case's prices, in $/MW-day, with standard errors",
        {
            "season": ("Season", ""),
            "zone": ("Zone", ""),
            "acp": ("ACP", DOLLARS),
            "acp_standard_error": ("+/-", DOLLARS),
        },
    ),
    "curve_check": (
        "The System curves under shocks to supply and demand",
        {
            "supply": ("Supply", ""),
            "entry_mw": ("Entry MW", MW),
            "revenue_usd_mw_year": ("$/MW-year", DOLLARS),
            "net_cone_pct": ("% of Net CONE", _PERCENT),
            "risk_days": ("Risk, days", _INDEX),
            "below_prmr_pct": ("% below PRMR", _PERCENT),
        },
    ),
    "adders": (
        "Opt-out adder, in points of PRM",
        {
            "season": ("Season", ""),
            "years": ("Years", "0"),
            "seasonal_pct": ("Seasonal", _PERCENT),
            "constant_pct": ("Constant", _PERCENT),
            "adder_pct": ("Adder", _PERCENT),
        },
    ),
}


@dataclass(frozen=True)
class Block:
    title: str
    headings: list[str]
    formats: list[str]
    """Excel's, and "" for text."""
    rows: list[list[object]]
    left: int
    """How many of the columns hold names."""


def estimate(value: float, standard_error: float) -> str:
    """A mean with the digits that it has earned.

    >>> estimate(1.36886, 0.0213), estimate(1176.3, 130.2), estimate(0, 0)
    ('1.369 +/- 0.021', '1,180 +/- 130', '0')
    """
    if not standard_error:
        return f"{value:,.10g}"
    digits = 1 - math.floor(math.log10(standard_error))
    return " +/- ".join(f"{round(number, digits):,.{max(digits, 0)}f}" for number in (value, standard_error))


def summary_blocks(tables: Mapping[str, pd.DataFrame]) -> Iterator[Block]:
    if "metrics" in tables:
        samples, seed = tables["sampling"].iloc[0]
        rows = [
            [*place, *map(estimate, own["value"], own["standard_error"])]
            for place, own in tables["metrics"].groupby(["area", "season"], sort=False)
        ]
        title = f"Risk of the fleet as it stands, with standard errors: {samples:,} sample years, seed {seed}"
        yield Block(title, ["Area", "Season", *_METRIC_HEADINGS], [""] * (2 + len(METRICS)), rows, 2)
    for name, (title, columns) in _BLOCKS.items():
        if name in tables:
            headings, formats = map(list, zip(*columns.values(), strict=True))
            yield Block(title, headings, formats, tables[name][list(columns)].to_numpy().tolist(), formats.count(""))
    if "direct_lol_change" in tables:
        yield _change_by_class(tables["direct_lol_change"], tables["requirements"])


def _change_by_class(units: pd.DataFrame, requirements: pd.DataFrame) -> Block:
    """With the PRMR under each season, because it moves too."""
    rows: list[list[object]] = []
    for season, *prmr_mw in requirements[["season", "ucap_prmr_mw", "direct_lol_prmr_mw"]].to_numpy():
        classes = units[units["season"] == season].groupby("class")[["schedule_53_mw", "direct_lol_mw"]].sum()
        for name, (before_mw, after_mw) in zip([*classes.index, "PRMR"], [*classes.to_numpy(), prmr_mw], strict=True):
            change_mw = round(after_mw - before_mw, 6) + 0.0
            rows.append([season, name, before_mw, after_mw, change_mw, 100 * change_mw / (before_mw or math.nan)])
    headings = ["Season", "Class", "Schedule 53 MW", "Direct-LOL MW", "Change MW", "Change %"]
    title = "From Schedule 53 to Direct-LOL. The direct_lol_change table has each unit"
    return Block(title, headings, ["", "", MW, MW, MW, "0.0"], rows, 2)
