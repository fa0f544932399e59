"""A study of MISO's size. Its load and plants are EIA's. All else is assumed here, so it is no forecast."""

from pathlib import Path

import numpy as np
import pandas as pd

SEASONS = {"summer": 92, "fall": 91, "winter": 90, "spring": 92}
THERMAL = {  # by fuel: the largest unit's MW, outage percent, hours to repair, days of maintenance, top offer
    "coal": (700, 9, 60, 28, 120),
    "natural gas": (300, 9, 40, 21, 80),
    "nuclear": (1300, 4, 150, 24, 0),
    "petroleum": (100, 14, 30, 10, 250),
    "hydroelectric": (100, 4, 40, 14, 0),
    "biomass": (100, 9, 40, 14, 50),
    "other": (100, 9, 40, 14, 50),
}
STORAGE = {"pumped storage": (8, 78), "batteries": (4, 86)}  # hours, efficiency percent
NON_FIRM_MW = {  # at percentiles 5, 10, 25, 50, 75, 90 and 95, from MISO's LOLE workshop of September 2023
    "summer": (1138, 1440, 2959, 4260, 5198, 5921, 6520),
    "fall": (525, 903, 1749, 2601, 3632, 4935, 5748),
    "winter": (9, 288, 1223, 3292, 5785, 8097, 9179),
    "spring": (1384, 1626, 2283, 3717, 4987, 6221, 6497),
}
CONE = (104170, 102240, 98590, 102200, 109580, 98590, 105910, 94890, 94080, 93820)  # RBDC white paper, Table 2
MEAN_RENT = (42911, 55758, 24971, 14280, 11717, 22026, 37539, 11478, 68936, 26958)
LOAD_SHARE_PCT = (20, 15, 11, 10, 9, 17, 18, 23, 62, 15)


def area_of(zone: int) -> str:
    return "South" if zone >= 8 else "North"


def units(plants: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    rows = []
    for plant in plants[plants["mw"] > 0].itertuples():
        unit = {"unit": f"P{plant.plant_code}", "zone": plant.zone_approx, "class": plant.fuel, "mw": plant.mw}
        if plant.fuel in THERMAL:
            largest_mw, outage_pct, mttr_h, days, top_offer = THERMAL[plant.fuel]
            count = int(np.ceil(plant.mw / largest_mw))
            unit |= {"mw": plant.mw / count, "forced_outage_pct": outage_pct, "mttr_h": mttr_h}
            unit |= {"planned_outage_days": days, "offer_usd_mw_day": round(top_offer * rng.random() ** 4, 2)}
            rows += [unit | {"unit": f"P{plant.plant_code}-{n + 1}"} for n in range(count)]
        elif plant.fuel in STORAGE:
            hours, efficiency_pct = STORAGE[plant.fuel]
            rows.append(unit | {"kind": "storage", "storage_mwh": hours * plant.mw, "efficiency_pct": efficiency_pct})
        else:
            rows.append(unit | {"kind": plant.fuel})
    for zone, mw in ((7, 5500), (9, 1900)):
        rows.append({"unit": f"DR {zone}", "zone": zone, "kind": "demand_response", "mw": mw, "calls": 5, "call_h": 4})
    rows.append({"unit": "Firm imports", "zone": 1, "kind": "firm_import", "mw": 1700})
    frame = pd.DataFrame(rows)
    return frame.assign(area=frame["zone"].map(area_of))


def load(hourly: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Each calendar year is a weather year, in Eastern Standard Time and without 29 February."""
    hourly = hourly[(hourly.index.month != 2) | (hourly.index.day != 29)]
    south = hourly["Z8_Z9_Z10"]
    hour, kernel, parts = np.arange(8760), np.hanning(48), []
    winter = np.cos(2 * np.pi * (hour - 360) / 8760)
    sun = np.maximum(np.cos((hour % 24 - 13) * np.pi / (12 - 3 * winter)), 0) * (np.abs(hour % 24 - 13) < 8)

    def drift() -> np.ndarray:
        return np.convolve(rng.standard_normal(8760 + 47), kernel / np.linalg.norm(kernel), "valid")

    for area, mw in {"North": hourly.sum(axis=1) - south, "South": south}.items():
        for year, own in mw.groupby(mw.index.year):
            load_mw = np.roll(own.to_numpy(), -5)
            cold = np.where(winter > 0.5, load_mw / load_mw[winter > 0.5].mean() - 1, -0.2)
            columns = {
                "load_mw": load_mw,
                "wind_pct": np.clip(33 + 10 * winter + 20 * drift(), 1, 90).round(1),
                "solar_pct": (sun * np.clip(65 - 15 * winter + 15 * drift(), 5, 100)).round(1),
                "temperature_f": ((28 if area == "North" else 50) - 100 * cold).round(1),
            }
            parts.append(pd.DataFrame({"weather_year": year, "area": area, "hour": hour + 1} | columns))
    return pd.concat(parts)


def miso_tables(folder: Path) -> dict[str, pd.DataFrame]:
    rng, zones = np.random.default_rng(2023), range(1, 11)
    settings = {"first_hour": 151 * 24 + 1, "target_metric": "event_days"}
    settings |= {"load_error_pct": 0.9, "load_error_step_pct": 1, "load_error_levels": 5}
    imports = [
        (area, season, percentile, share * mw)
        for area, share in (("North", 0.75), ("South", 0.25))
        for season, levels in NON_FIRM_MW.items()
        for percentile, mw in zip((5, 10, 25, 50, 75, 90, 95), levels, strict=True)
    ]
    rows = {
        "settings": ("setting value", settings.items()),
        "seasons": ("season days", SEASONS.items()),
        "transfer_limits": ("from_area to_area limit_mw", [("North", "South", 3000), ("South", "North", 2500)]),
        "non_firm_imports": ("area season percentile mw", imports),
        "cold_outages": (
            "area class below_f mw_per_degree",
            [("North", "natural gas", 10, 200), ("North", "coal", 10, 75), ("South", "natural gas", 25, 75)],
        ),
        "auction_zones": (
            "zone subregion cone_usd_mw_year load_share_pct",
            zip(zones, map(area_of, zones), CONE, LOAD_SHARE_PCT, strict=True),
        ),
        "rents": ("zone year rent_usd_mw_year", zip(zones, ["mean"] * 10, MEAN_RENT, strict=True)),
    }
    return {name: pd.DataFrame(list(own), columns=columns.split()) for name, (columns, own) in rows.items()} | {
        "units": units(pd.read_csv(folder / "plants_2023.csv"), rng),
        "load": load(pd.read_csv(folder / "hourly_load_2020_2024.csv", index_col=0, parse_dates=True), rng),
    }
