"""The headline tables of a study, for the terminal and the first sheet."""

import math
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from pra.report.document.model import Cell, Column, Document, Table
from pra.tables.results import COUNT, FIGURE, MW, USD

_METRIC_HEADINGS = ("LOLE, days", "Event days", "LOLH, hours", "EUE, MWh")
_ELCC = {
    "subject": Column("Subject"),
    "season": Column("Season"),
    "icap_mw": Column("ICAP MW", MW),
    "elcc_mw": Column("ELCC MW", MW, decimals=2),
    "standard_error": Column("+/- MW", MW, decimals=2),
    "elcc_pct": Column("Average %", FIGURE, decimals=1),
    "marginal_pct": Column("Marginal %", FIGURE, decimals=1),
    "marginal_standard_error_pct": Column("+/- %", FIGURE, decimals=1),
}
_SHOWN = {  # by result table: its title and its columns
    "elcc": ("Effective Load Carrying Capability, with standard errors", _ELCC),
    "class_elcc": ("ELCC at the PRMR, taken as UCAP", _ELCC),
    "requirements": (
        "Planning Reserve Margin Requirement",
        {
            "season": Column("Season"),
            "peak_mw": Column("Peak MW", MW),
            "accredited_mw": Column("Accredited MW", MW),
            "adjustment_mw": Column("Adjustment MW", MW),
            "prmr_mw": Column("PRMR MW", MW),
            "prmr_standard_error_mw": Column("+/- MW", MW),
            "prm_pct": Column("PRM %", FIGURE, decimals=2),
            "risk_days": Column("Risk, days", FIGURE, decimals=4),
        },
    ),
    "local_requirements": (
        "Local Reliability and Local Clearing Requirements",
        {
            "season": Column("Season"),
            "zone": Column("Zone"),
            "peak_mw": Column("Peak MW", MW),
            "lrr_mw": Column("LRR MW", MW),
            "lrr_standard_error_mw": Column("+/- MW", MW),
            "zia_mw": Column("ZIA MW", MW),
            "controllable_exports_mw": Column("Exports MW", MW),
            "lcr_mw": Column("LCR MW", MW),
        },
    ),
    "net_cone": (
        "Net CONE, in $/MW-year",
        {
            "zone": Column("Zone"),
            "subregion": Column("Sub-region"),
            "cone_usd_mw_year": Column("CONE", USD),
            "zonal_rent_usd_mw_year": Column("Zonal rent", USD),
            "regional_rent_usd_mw_year": Column("Regional rent", USD),
            "forward_factor": Column("Forward factor", FIGURE, decimals=4),
            "net_cone_usd_mw_year": Column("Net CONE", USD),
        },
    ),
    "scaling": (
        "Demand curves, in $/MW-day. A sub-region's price adds to the System's",
        {
            "season": Column("Season"),
            "curve": Column("Curve"),
            "requirement_mw": Column("PRMR MW", MW),
            "price_usd_mw_day": Column("Price at PRMR", USD),
            "cap_usd_mw_day": Column("Cap", USD),
        },
    ),
    "acps": (
        "The new case's prices, in $/MW-day, with standard errors",
        {
            "season": Column("Season"),
            "zone": Column("Zone"),
            "acp": Column("ACP", USD),
            "acp_standard_error": Column("+/-", USD),
        },
    ),
    "curve_check": (
        "The System curves under shocks to supply and demand",
        {
            "supply": Column("Supply"),
            "entry_mw": Column("Entry MW", MW),
            "revenue_usd_mw_year": Column("$/MW-year", USD),
            "net_cone_pct": Column("% of Net CONE", FIGURE, decimals=2),
            "risk_days": Column("Risk, days", FIGURE, decimals=4),
            "below_prmr_pct": Column("% below PRMR", FIGURE, decimals=2),
        },
    ),
    "overlay": (
        "Past auctions on these curves",
        {
            "season": Column("Season"),
            "year": Column("Year"),
            "curve": Column("Sub-region"),
            "margin_pct": Column("Points beyond the PRM", FIGURE, decimals=2),
        },
    ),
    "adders": (
        "Opt-out adder, in points of PRM",
        {
            "season": Column("Season"),
            "years": Column("Years", COUNT),
            "seasonal_pct": Column("Seasonal", FIGURE, decimals=2),
            "constant_pct": Column("Constant", FIGURE, decimals=2),
            "adder_pct": Column("Adder", FIGURE, decimals=2),
        },
    ),
}


def estimate(value: float, standard_error: float) -> str:
    """A mean with the digits that it has earned.

    >>> estimate(1.36886, 0.0213), estimate(1176.3, 130.2), estimate(0, 0)
    ('1.369 +/- 0.021', '1,180 +/- 130', 'none seen')
    """
    if not value:
        return "none seen"  # which is no proof that the risk is zero
    if not standard_error:
        return f"{value:,.10g}"
    digits = 1 - math.floor(math.log10(standard_error))
    return " +/- ".join(f"{round(number, digits):,.{max(digits, 0)}f}" for number in (value, standard_error))


def study_summary(title: str, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str] = ()) -> Document:
    subtitle = "Simulated with pra. These are not MISO's results."
    if "dispatch_order" in tables:
        storage_first = tables["dispatch_order"]["dispatch_order"].item() == "storage_first"
        subtitle += f" Storage is assumed to be used {'before' if storage_first else 'after'} demand response."
    return Document(title=title, subtitle=subtitle, details=list(_tables(tables)), warnings=warnings)


def _tables(tables: Mapping[str, pd.DataFrame]) -> Iterator[Table]:
    if "metrics" in tables:
        samples, seed = tables["sampling"].iloc[0]
        rows = [
            [*place, *map(estimate, own["value"], own["standard_error"])]
            for place, own in tables["metrics"].groupby(["area", "season"], sort=False)
        ]
        title = f"Risk of the fleet as it stands, with standard errors: {samples:,} sample years, seed {seed}"
        columns = [Column("Area"), Column("Season"), *(Column(heading, FIGURE) for heading in _METRIC_HEADINGS)]
        yield Table(title, columns, rows)
    for name, (title, shown) in _SHOWN.items():
        if name in tables:
            yield Table.of(title, tables[name], shown)
    if "direct_lol_change" in tables:
        yield _change_by_class(tables["direct_lol_change"], tables["requirements"])


def _change_by_class(units: pd.DataFrame, requirements: pd.DataFrame) -> Table:
    """With the PRMR under each season, because it moves too."""
    rows: list[list[Cell]] = []
    for season, *prmr_mw in requirements[["season", "ucap_prmr_mw", "direct_lol_prmr_mw"]].to_numpy():
        classes = units[units["season"] == season].groupby("class")[["schedule_53_mw", "direct_lol_mw"]].sum()
        for name, (before_mw, after_mw) in zip([*classes.index, "PRMR"], [*classes.to_numpy(), prmr_mw], strict=True):
            change_mw = round(after_mw - before_mw, 6) + 0.0
            rows.append([season, name, before_mw, after_mw, change_mw, 100 * change_mw / (before_mw or math.nan)])
    columns = [Column("Season"), Column("Class")]
    columns += [Column(heading, MW) for heading in ("Schedule 53 MW", "Direct-LOL MW", "Change MW")]
    columns.append(Column("Change %", FIGURE, decimals=1))
    title = "From Schedule 53 to Direct-LOL. The direct_lol_change table has each unit"
    return Table(title, columns, rows)
