"""Rents from hourly prices, however their times are spelled."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pra
from tests.support.energy_markets import frames
from tests.support.markets import table

HOURS = pd.date_range("2023-06-01", "2024-05-31 23:00", freq="h")
CENTRAL = pd.date_range("2023-06-01", periods=len(HOURS), freq="h", tz="America/Chicago")
LOCAL, ENDING = CENTRAL.tz_localize(None), HOURS + pd.Timedelta(hours=1)
LMP = np.where(np.arange(len(HOURS)) % 24 == 17, 140.0, 25.0)
PLANT = table("zone,heat_rate_mmbtu_mwh,fuel_price_usd_mmbtu,variable_om_usd_mwh\nZ1,10,3.5,5")
RENT = 366 * (140 - 40)

SPELLINGS = {
    "date cells": lambda: {"time": HOURS},
    "hour ending": lambda: {"Hour Ending": ENDING.strftime("%m/%d/%Y %H:%M")},
    "24:00": lambda: {"time": [f"{t:%Y-%m-%d} {t.hour + 1}:00" for t in HOURS]},
    "US": lambda: {"Timestamp": [f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}" for t in LOCAL]},
    "day first": lambda: {"time": HOURS.strftime("%d.%m.%Y %H:%M")},
    "month names": lambda: {"time": LOCAL.strftime("%a, %d-%b-%Y %I %p")},
    "offsets": lambda: {"time": CENTRAL},
    "zone names": lambda: {"time": CENTRAL.strftime("%B %d, %Y %H:%M %Z")},
    "UTC": lambda: {"time": CENTRAL.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")},
    "Excel serials": lambda: {"time": np.round(45078 + np.arange(len(HOURS)) / 24, 5)},
    "compact": lambda: {"Date": HOURS.strftime("%Y%m%d"), "Hour": HOURS.hour},
    "date and time": lambda: {"Date": HOURS.strftime("%m/%d/%Y"), "Time": HOURS.strftime("%H:%M")},
    "hour beginning": lambda: {"Date": HOURS.strftime("%m/%d/%Y"), "Hour Beginning": HOURS.hour},
    "clock hours": lambda: {"Date": LOCAL.strftime("%m/%d/%Y"), "HE": [f"HE {hour + 1:02}" for hour in LOCAL.hour]},
    "hours 1 to 25": lambda: {
        "Market Day": LOCAL.normalize(),
        "HE": LOCAL.to_frame().groupby(LOCAL.date).cumcount().to_numpy() + 1,
    },
}


def prices(**columns):
    return pd.DataFrame({"time": HOURS, "lmp": LMP} | columns)


def problems(*arguments):
    with pytest.raises(pra.InputError) as caught:
        pra.rents(*arguments)
    return str(caught.value)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_year(spelling):
    found = pra.rents(pd.DataFrame(SPELLINGS[spelling]() | {"LMP ($/MWh)": LMP}), PLANT)
    assert found.rents[["zone", "year", "rent_usd_mw_year"]].to_numpy().tolist() == [["Z1", "2023/24", RENT]]
    assert (found.margins["hours"].item(), found.margins["run_hours"].item(), found.warnings) == (8784, 366, ())


def test_each_hour_takes_the_best_of_energy_reserve_and_nothing():
    """Fuel at $2 in the first day makes 23 more hours break even, so they hold reserve like the rest."""
    fuel = np.where(np.arange(len(HOURS)) < 24, 2.0, np.nan)
    plant = PLANT.assign(availability_pct=90, reserve_pct=50)
    found = pra.rents(prices(reserve_price=4.0, fuel_price=fuel), plant)
    assert found.rents["rent_usd_mw_year"].item() == approx(0.9 * (RENT + 15 + 366 * 23 * 2))


def test_several_years_and_nodes_in_any_order():
    hours = pd.date_range("2022-01-01", "2023-12-31 23:00", freq="h")
    nodes = [
        pd.DataFrame({"time": hours, "node": node, "lmp": hours.year - less})
        for node, less in (("Z1", 1981), ("H", 1983))
    ]
    plants = pd.concat([PLANT, PLANT.assign(zone="Z2", node="H", unit="CT")])
    found = pra.rents(pd.concat(nodes).sample(frac=1, random_state=1), plants).rents
    assert found.fillna("").to_numpy().tolist() == [
        ["Z1", "2022", "", 8760],
        ["Z1", "2023", "", 17520],
        ["Z2", "2022", "CT", 0],
        ["Z2", "2023", "CT", 0],
    ]


@pytest.mark.parametrize(("start", "year"), [("2022-05-31 23:00", "2022/23"), ("2022-12-31 18:00", "2023")])
def test_a_year_that_a_time_zone_starts_on_its_eve_keeps_its_name(start, year):
    found = pra.rents(pd.DataFrame({"time": pd.date_range(start, periods=8760, freq="h"), "lmp": 41.0}), PLANT)
    assert (found.rents[["year", "rent_usd_mw_year"]].to_numpy().tolist(), found.warnings) == ([[year, 8760]], ())


def test_a_missing_or_repeated_hour_is_refused():
    assert "lacks 1 of its 8,784 hours, first 2023-06-02 06:00" in problems(prices().drop(30), PLANT)
    assert "row 8786, column A (time): this hour is also in row 7" in problems(
        pd.concat([prices(), prices()[5:6]]), PLANT
    )
    assert "lacks 1 of its 8,784 hours, first 2023-11-05 01:00" in problems(
        prices(time=LOCAL).drop_duplicates("time"), PLANT
    )


def test_part_of_a_year_is_scaled_only_on_request():
    assert "--annualize" in problems(prices()[:240], PLANT)
    found = pra.rents(prices()[:240], PLANT, annualize=True)
    assert found.rents["rent_usd_mw_year"].item() == approx(RENT)
    assert "scaled by 36.6" in found.warnings[0]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        (["1/2/2024 0:00", "1/2/2024 1:00"], "could be month first or day first"),
        (["2024-01-01 00:00", "2024-01-01 00:05"], "row 3, column A (time): '2024-01-01 00:05' is not on the hour"),
        (["2024-02-28 00:00", "2024-02-30 00:00"], "row 3, column A (time): '2024-02-30 00:00' is not a time"),
        (["2024-02-28 00:00", ""], "row 3, column A (time): '' is not a time"),
        (["2024-01-01", "2024-01-01"], "this hour is also in row 2"),
    ],
)
def test_times_in_doubt_are_refused(times, message):
    assert message in problems(pd.DataFrame({"time": times, "lmp": 1.0}), PLANT)


def test_a_plant_needs_a_priced_node_and_a_fuel_price():
    assert "zone 'Z1' is not a node of the prices table" in problems(prices(node="Z2")[:3], PLANT)
    assert "some hours have none" in problems(prices()[:3], PLANT.drop(columns="fuel_price_usd_mmbtu"))


def test_simulated_rents_rise_with_the_voll_by_the_hours_of_deficiency():
    tables = frames(buses="Z1,100,,,,load", resources="G,Z1,0,200", offers="G,energy,150,30;G,energy,200,90")
    factor = np.array([2.5] * 3 + [1.8] * 100 + [1.0] * 8657)
    profiles = pd.DataFrame({"interval": range(1, 8761), "profile": "load", "factor": factor})
    market = pra.Market(**tables, profiles=profiles, plants=PLANT)
    for voll in (3500, 10000):
        found = pra.rents(market.replace(settings={"voll": voll}))
        assert found.rents["rent_usd_mw_year"].item() == 3 * (voll - 40) + 100 * (90 - 40)


def test_the_command_reads_csv_files_and_writes_the_rents_table(run, tmp_path):
    prices(lmp=LMP + 0.5).to_csv("my prices.csv", index=False, sep=";", decimal=",")
    PLANT.to_csv("ct.csv", index=False)
    ran = run("rents", "my prices.csv", "--plants", "ct.csv", "--json", "--csv", "study", "--out", "r.xlsx")
    assert json.loads(ran.out)["rents"] == [{"zone": "Z1", "year": "2023/24", "unit": None, "rent_usd_mw_year": 36783}]
    lines = (tmp_path / "study" / "rents.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines == ["zone,year,unit,rent_usd_mw_year", "Z1,2023/24,,36783"]
    assert pd.read_excel("r.xlsx")["rent_usd_mw_year"].item() == 36783
    for extra, message in ((["--plants", "ct.csv", "--voll", "9000"], "prices are given"), ([], "--plants")):
        ran = run("rents", "my prices.csv", *extra)
        assert (ran.status, message in ran.err) == (2, True)


def test_a_stray_last_hour_is_not_scaled_up_to_a_year():
    prices = pd.DataFrame({"time": pd.date_range("2023-01-01", "2024-01-01", freq="h"), "lmp": 200})
    with pytest.raises(pra.InputError, match=r"row 8762, .* too few to stand for it"):
        pra.rents(prices, PLANT, annualize=True)
