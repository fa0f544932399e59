"""What a unit's own hourly records show: its Schedule 53 tiers, or its output in peak hours."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pra.adequacy.study.schedule53 import TIGHT_SHARE, tight_hours
from pra.arrays import Floats
from pra.tables.table import Table

LONGEST_LEAD_H = 24.0


@dataclass(frozen=True)
class Tiers:
    """One unit's season. A mean over no hours is NaN."""

    tier1_mw: float
    tier2_mw: float
    tier2_hours: float
    """In an average year."""
    aaoc_mw: float
    """Annual Average Offered Capacity, which is the same in every season."""


def operating_margin_pct(past: Table) -> Floats:
    """The on-line margin plus the off-line margin that could start in time, over real-time load. A typed one wins."""
    worked_out = 100 * (past["online_margin_mw"] + np.nan_to_num(past["offline_margin_mw"])) / past["load_mw"]
    return np.where(np.isnan(past["margin_pct"]), worked_out, past["margin_pct"])


def tiers_from_records(past: Table) -> dict[tuple[str, str], Tiers]:
    """By unit and season, from a past_availability table. Accreditation slides, unit level design."""
    is_out = past["available_mw"] == 0
    in_both = (past["exempt"] == "yes") | ((past["exempt"] == "tier_2") & is_out)
    records = pd.DataFrame(
        {
            **{name: past[name] for name in ("unit", "season", "year", "hour")},
            "margin_pct": operating_margin_pct(past),
            "max_gen": past["max_gen"] == "yes",
            "mw": np.where(past["lead_time_h"] > LONGEST_LEAD_H, 0.0, past["available_mw"]),
            "in_tier1": ~(in_both | ((past["exempt"] == "tier_1") & is_out)),
            "in_tier2": ~in_both,
        }
    ).sort_values(["year", "hour", "season"])
    tiers = {}
    for unit, all_year in records.groupby("unit"):
        aaoc_mw = _annual_average_mw(all_year)
        for season, own in all_year.groupby("season"):
            years = [year for _, year in own.groupby("year")]
            tight = np.concatenate([tight_hours(y["margin_pct"].to_numpy(), y["max_gen"].to_numpy()) for y in years])
            tier2 = own["mw"][tight & own["in_tier2"]]
            tiers[unit, season] = Tiers(
                tier1_mw=own["mw"][~tight & own["in_tier1"]].mean(),
                tier2_mw=tier2.mean(),
                tier2_hours=len(tier2) / len(years),
                aaoc_mw=aaoc_mw,
            )
    return tiers


def _annual_average_mw(records: pd.DataFrame) -> float:
    """The mean over each year's tightest 3% of hours, however wide their margins. MaxGen hours are the tightest."""
    tightest = pd.concat(
        year.sort_values(["max_gen", "margin_pct"], ascending=[False, True]).head(_three_percent(len(year)))
        for _, year in records.groupby("year")
    )
    return float(tightest["mw"][tightest["in_tier2"]].mean())


def peak_output_mw(output: Table) -> dict[tuple[str, str], float]:
    """By unit and season, from a past_output table: the mean output in each year's top 3% of load hours.

    Hours that are given with no load are all peak hours.
    """
    peak_mw = {}
    for named, own in pd.DataFrame(dict(output.columns)).sort_values("hour").groupby(["unit", "season"]):
        if own["load_mw"].notna().all():
            own = pd.concat(year.nlargest(_three_percent(len(year)), "load_mw") for _, year in own.groupby("year"))
        peak_mw[named] = float(own["output_mw"].mean())
    return peak_mw


def _three_percent(hours: int) -> int:
    return math.ceil(round(TIGHT_SHARE * hours, 9))
