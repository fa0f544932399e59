"""Write auction_cases/small_study. Every figure is made up. Run: python auction_cases/make_small_study.py"""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd

SEASONS = {"summer": 92, "fall": 91, "winter": 90, "spring": 92}
HOURS = 14 * 24  # two weeks stand for each season, which keeps the files small
PEAK_MW = {"North": 7000, "South": 3000}
CLIMATE = {"summer": (77, 84), "fall": (62, 72), "winter": (24, 46), "spring": (58, 69)}
FLEET = (  # class, MW, outage percent, hours to repair, days of maintenance, offer prices, units in each zone
    ("Nuclear", 450, 3, 120, 26, (0, 0), {"N1": 1, "N2": 1, "S1": 1}),
    ("Coal", 250, 8, 60, 26, (0, 80), {"N1": 5, "N2": 3, "S1": 2}),
    ("Gas", 200, 5, 40, 26, (0, 40), {"N1": 7, "N2": 6, "S1": 7}),
    ("Gas", 80, 9, 20, 0, (10, 120), {"N1": 12, "N2": 11, "S1": 13}),
)
OTHERS = [
    {"unit": "N1 Wind", "kind": "wind", "mw": 1500},
    {"unit": "N2 Solar", "kind": "solar", "mw": 400},
    {"unit": "S1 Solar", "kind": "solar", "mw": 300, "hybrid": "S1 Hybrid"},
    {
        "unit": "S1 Battery",
        "kind": "storage",
        "mw": 100,
        "storage_mwh": 400,
        "efficiency_pct": 87,
        "hybrid": "S1 Hybrid",
    },
    {"unit": "N1 Interruptible", "kind": "demand_response", "mw": 250, "calls": 5, "call_h": 4, "offer_usd_mw_day": 25},
    {"unit": "N2 Import", "kind": "firm_import", "mw": 150},
]


def drift(rng: np.random.Generator, memory_h: int) -> np.ndarray:
    """Noise with a deviation of 1 that changes slowly."""
    kernel = np.hanning(2 * memory_h)
    return np.convolve(rng.standard_normal(HOURS + len(kernel) - 1), kernel / np.linalg.norm(kernel), "valid")


def load(rng: np.random.Generator) -> pd.DataFrame:
    clock, parts = np.arange(HOURS) % 24, []
    afternoon, sun = np.cos((clock - 16) * np.pi / 12), np.maximum(np.cos((clock - 13) * np.pi / 14), 0)
    for year, (s, season) in itertools.product("ABC", enumerate(SEASONS)):
        front = drift(rng, 48)
        for (area, peak_mw), mean_f in zip(PEAK_MW.items(), CLIMATE[season], strict=True):
            degrees = mean_f + 8 * afternoon + (9 if season == "winter" else 4) * (front + 0.4 * drift(rng, 48))
            use = 0.62 + 0.08 * afternoon + 0.011 * np.maximum(degrees - 66, 0) + 0.004 * np.maximum(50 - degrees, 0)
            hourly = {
                "load_mw": peak_mw * use,
                "wind_pct": np.clip((24 if season == "summer" else 38) + 18 * drift(rng, 18), 0, 95)
                * (area == "North"),
                "solar_pct": sun * np.clip((45 if season == "winter" else 72) + 14 * drift(rng, 24), 5, 100),
                "temperature_f": degrees,
            }
            named = {"weather_year": year, "area": area, "hour": 1 + s * HOURS + np.arange(HOURS)}
            parts.append(pd.DataFrame(named | {name: values.round().astype(int) for name, values in hourly.items()}))
    return pd.concat(parts).sort_values(["weather_year", "area", "hour"])


def units(rng: np.random.Generator) -> pd.DataFrame:
    rows, numbers = [], itertools.count(1)
    for name, mw, outage_pct, mttr_h, days, (low, high), counts in FLEET:
        for zone in (zone for zone, count in counts.items() for _ in range(count)):
            unit = {"unit": f"{zone} {name} {next(numbers)}", "kind": "thermal", "class": name, "mttr_h": mttr_h}
            unit |= {"planned_outage_days": days, "offer_usd_mw_day": round(low + (high - low) * rng.random() ** 3)}
            for season in SEASONS if name == "Gas" else [""]:
                factor, extra_pct = {"summer": (0.95, 0), "winter": (1.05, 2)}.get(season, (1, 0))
                rows.append(
                    unit | {"season": season, "mw": round(mw * factor), "forced_outage_pct": outage_pct + extra_pct}
                )
    frame = pd.DataFrame(rows + [other | {"class": other["kind"].replace("_", " ").capitalize()} for other in OTHERS])
    frame["zone"] = frame["unit"].str[:2]
    frame["area"] = np.where(frame["zone"] == "S1", "South", "North")
    first = ["unit", "area", "zone", "season", "kind", "class", "mw", "forced_outage_pct", "mttr_h"]
    return frame[first + [column for column in frame if column not in first]]


def tables() -> dict[str, pd.DataFrame]:
    rng, years = np.random.default_rng(7), ["2022/23", "2023/24", "2024/25"]
    rents = {"N1": (41000, 26000, 32000), "N2": (36000, 21000, 27000), "S1": (44000, 30000, 37000)}
    settings = {"name": "Small study (made-up data)", "planning_year": "2026/27", "rules": "in_force"}
    settings |= {"load_error_pct": 0.9, "load_error_step_pct": 1, "load_error_levels": 5}
    rows = {
        "settings": ("setting value", settings.items()),
        "seasons": ("season days hours", [(season, days, HOURS) for season, days in SEASONS.items()]),
        "transfer_limits": ("from_area to_area limit_mw", [("North", "South", 600), ("South", "North", 500)]),
        "non_firm_imports": ("area percentile mw", [("North", 5, 0), ("North", 50, 150), ("North", 95, 300)]),
        "cold_outages": ("area class below_f mw_per_degree", [("North", "Gas", 10, 25), ("South", "Gas", 25, 5)]),
        "hybrids": ("hybrid interconnection_mw", [("S1 Hybrid", 200)]),
        "tiers": ("unit tier1_mw tier2_mw", [("N1 Coal 4", 235, 242), ("N1 Coal 5", 225, 190)]),
        "auction_zones": (
            "zone subregion cone_usd_mw_year load_share_pct zia_mw",
            [("N1", "North", 125000, 55, 1500), ("N2", "North", 130000, 45, 1300), ("S1", "South", 118000, 100, 900)],
        ),
        "rents": (
            "zone year rent_usd_mw_year",
            [(zone, *pair) for zone, own in rents.items() for pair in zip(years, own, strict=True)],
        ),
        "clearing_margins": (
            "season year curve margin_pct",
            [(*auction, round(rng.normal(2.5, 1.6), 1)) for auction in itertools.product(SEASONS, years, PEAK_MW)],
        ),
    }
    small = {name: pd.DataFrame(list(own), columns=columns.split()) for name, (columns, own) in rows.items()}
    return small | {"units": units(rng), "load": load(rng)}


if __name__ == "__main__":
    folder = Path(__file__).with_name("small_study")
    folder.mkdir(exist_ok=True)
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
