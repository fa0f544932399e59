"""Write auction_cases/small_market. Every figure is made up. Run: python auction_cases/make_small_market.py"""

from pathlib import Path

import numpy as np
import pandas as pd

HOURS = pd.date_range("2024-06-01", periods=8760, freq="h")
FLEET = (  # name, minimum MW, maximum MW, $/MWh at low and at full output, ramp in MW/min, buses
    ("Nuclear", 850, 900, 8, 9, None, ("Lake", "Delta")),
    ("Coal", 150, 650, 22, 29, 5, ("Lake", "Prairie", "Prairie", "Delta")),
    ("Combined Cycle", 100, 550, 25, 33, 12, ("Lake", "City", "Prairie", "Delta", "Coast")),
    ("Peakers", 0, 560, 42, 75, 30, ("Lake", "City", "City", "Prairie", "Coast", "Coast")),
    ("Oil", 0, 90, 160, 240, 9, ("City", "City", "Prairie", "Coast", "Delta")),
)
FIXED = {
    "settings": """setting,value
name,Small market (made-up data)
preset,miso_2022
gas_price_usd_mmbtu,3.5
proxy_heat_rate_mmbtu_mwh,40
regulating_share_pct,40
contingency_share_pct,40""",
    "buses": """bus,load_mw,profile,reserve_zone,subregion,loss_sensitivity
Prairie,1000,load,,North,0.02
Lake,2500,load,,North,0.006
City,3500,load,,North,-0.01
Delta,1000,load,South,South,0.012
Coast,2000,load,South,South,-0.006""",
    "lines": """line,from_bus,to_bus,reactance_pu,limit_mw
Prairie-Lake,Prairie,Lake,0.02,1200
Prairie-City,Prairie,City,0.03,1150
Lake-City,Lake,City,0.015,1500
City-Delta,City,Delta,0.05,
Delta-Coast,Delta,Coast,0.02,1600""",
    "flowgates": "flowgate,line,limit_mw\nInto City,Prairie-City,2200\nInto City,Lake-City,",
    "subregions": "subregion,export_limit_mw,import_limit_mw\nSouth,750,900",
    "nodes": """node,kind,bus
N1,load_zone,Prairie
N1,load_zone,Lake
N2,load_zone,City
S1,load_zone,Delta
S1,load_zone,Coast
North Hub,hub,Prairie
North Hub,hub,Lake
North Hub,hub,City""",
    "requirements": """requirement,zone,mw
regulating,,100
regulating_spinning,,450
operating,,1000
generation_operating,,870
ramp_up,,150
ramp_down,,150
operating,South,200""",
    "plants": """zone,heat_rate_mmbtu_mwh,fuel_price_usd_mmbtu,variable_om_usd_mwh,availability_pct,reserve_pct
N1,9.5,3.5,4,94,50
N2,9.5,3.7,4,94,50
S1,9.5,3.3,4,94,50""",
}


def load_factors(rng):
    """Summer and winter peaks, a daily swing, and spells of weather. Steps of 0.005 keep the file small."""
    day, hour = HOURS.day_of_year.to_numpy(), HOURS.hour.to_numpy()
    summer, winter = np.exp(-(((day - 203) / 45) ** 2)), np.exp(-((((day + 165) % 365 - 182) / 35) ** 2))
    weather = np.repeat(np.convolve(rng.standard_normal(367), np.ones(3) / 3**0.5, "valid"), 24)
    swing = np.cos((hour - 16) * np.pi / 12)
    load = 0.55 + 0.17 * summer + 0.1 * winter + (0.07 + 0.09 * summer) * swing + 0.045 * weather * (summer + winter)
    return np.round(load / load.max() * 200) / 200


def make_tables(seed=8):
    rng, resources, offers, outages = np.random.default_rng(seed), [], [], []
    labels, load = HOURS.strftime("%Y-%m-%d %H:%M"), load_factors(rng)
    for kind, least, most, low, high, ramp, buses in FLEET:
        for number, bus in enumerate(buses, 1):
            name, dearer = f"{kind} {number}", rng.uniform(0.93, 1.07)
            resources.append((name, bus, least, most, "online", "generator", ramp))
            offers += [(name, "energy", mw, round(usd * dearer, 2)) for mw, usd in ((most * 0.6, low), (most, high))]
            if ramp:
                reserves = {"regulating": 7, "mileage": 0.6, "spinning": 2, "ramp_up": 0, "ramp_down": 0}
                offers += [(name, product, None, round(usd * dearer, 2)) for product, usd in reserves.items()]
                first = 24 * rng.integers(0, 355)
                outages.append((name, "unavailable", labels[first], labels[first + 24 * rng.integers(3, 10) - 1]))
    resources += [
        ("Standby Turbines", "City", 20, 160, "offline", "generator", 16),
        ("Smelter", "Coast", 0, 150, "online", "demand_response", None),
        ("Flywheel", "Lake", 0, 20, "online", "stored_energy", None),
    ]
    offers += [
        ("Standby Turbines", "supplemental", None, 1.5),
        ("Smelter", "supplemental", None, 0.5),
        ("Smelter", "load_management", 100, 300),
        ("Flywheel", "regulating", None, 1),
        ("Coal 1", "emergency_energy", 30, 90),
        ("Combined Cycle 2", "emergency_energy", 40, 120),
    ]
    peak = int(load.argmax())
    outages.append(("Nuclear 1", "unavailable", labels[peak - 1], labels[peak + 2]))
    spans = ["first_interval", "last_interval"]
    return {
        "resources": pd.DataFrame(
            resources, columns=["resource", "bus", "min_mw", "max_mw", "status", "kind", "ramp_mw_min"]
        ),
        "offers": pd.DataFrame(offers, columns=["resource", "product", "up_to_mw", "price_usd_mwh"]),
        "profiles": pd.DataFrame({"interval": labels, "profile": "load", "factor": load}),
        "commitments": pd.DataFrame(outages, columns=["resource", "status", *spans]),
        "emergencies": pd.DataFrame(
            [(1, labels[peak - 2], labels[peak - 1]), (2, labels[peak], labels[peak + 2])], columns=["tier", *spans]
        ),
    }


def write(folder):
    folder.mkdir(exist_ok=True)
    for name, text in FIXED.items():
        (folder / f"{name}.csv").write_text(text + "\n", encoding="utf-8", newline="\n")
    for name, frame in make_tables().items():
        frame.to_csv(folder / f"{name}.csv", index=False, float_format="%g", lineterminator="\n")


if __name__ == "__main__":
    write(Path(__file__).parent / "small_market")
