"""Hourly load as people have it. Each form must give the hours of its plain twin, or a message."""

import numpy as np
import pandas as pd
import pytest

import pra
from tests.support.markets import shared
from tests.support.studies import PERFECT, daily_load, hourly, index, study

SEASONS = "season,days\nsummer,92\nfall,91\nwinter,90\nspring,92"
TWO_AREAS = "unit,area,mw,forced_outage_pct\nN,North,100,0\nS,South,100,0"
MW = 1000.0 + np.arange(72)
STARTS = pd.date_range("2024-07-01", periods=72, freq="h")
ENDS = STARTS + pd.Timedelta(hours=1)
EIA = "%m/%d/%Y %I:%M:%S %p"


def simulated(found):
    """By weather year, area and hour."""
    return np.concatenate([season.load_mw for season in found._inputs.model.system.seasons], axis=2)


def said(found, text):
    return any(text in warning for warning in found.warnings)


def eia_930(authority, load_mw):
    return pd.DataFrame(
        {
            "Balancing Authority": authority,
            "Data Date": STARTS.strftime("%m/%d/%Y"),
            "Hour Number": STARTS.hour + 1,
            "Local Time at End of Hour": ENDS.strftime(EIA),
            "UTC Time at End of Hour": (ENDS + pd.Timedelta(hours=5)).strftime(EIA),
            "Demand Forecast (MW)": 5,
            "Demand (MW)": [f"{mw:,.0f}" for mw in load_mw],
            "Net Generation (MW)": 7,
            "Region": "MIDW",
        }
    )


FORMS = {
    "EIA-930": eia_930("MISO", MW),
    "EIA-930 of every authority": pd.concat([eia_930("AECI", MW / 2), eia_930("MISO", MW)]),
    "EIA-930 adjusted": eia_930("MISO", 9 * MW).assign(**{"Demand (MW) (Adjusted)": MW}),
    "EIA's query service": pd.DataFrame(
        {"period": (ENDS + pd.Timedelta(hours=5)).strftime("%Y-%m-%dT%H"), "respondent": "MISO", "value": MW}
    ),
    "newest first": pd.DataFrame({"timestamp": STARTS, "load_mw": MW})[::-1],
    "times under hour": pd.DataFrame({"hour": ENDS, "Load (GW)": MW / 1000}),
    "day first": pd.DataFrame({"When": STARTS.strftime("%d/%m/%Y %H:%M"), "Demand (MWh)": MW}),
    "date and hour ending": pd.DataFrame({"date": STARTS.date, "hour": STARTS.hour + 1, "load_mw": MW}),
    "date and clock": pd.DataFrame({"Date": STARTS.date, "Time": STARTS.strftime("%H:%M"), "MISO": MW}),
    "parts of the date": pd.DataFrame({"Year": 2024, "Month": 7, "Day": STARTS.day, "HE": STARTS.hour + 1, "MW": MW}),
    "UTC": pd.DataFrame({"time": STARTS.tz_localize("EST").tz_convert("UTC"), "load_mw": MW}),
    "Excel's numbers": pd.DataFrame({"time": 45474 + np.arange(72) / 24, "load_mw": MW}),
    "filled down": pd.DataFrame({"time": [STARTS[0], *(STARTS[1:] - pd.Timedelta("3ms"))], "load_mw": MW}),
    "hours across": pd.DataFrame(MW.reshape(3, 24), STARTS[::24].rename("Date"), [f"HE {h}" for h in range(1, 25)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_timed_load_gives_the_hours_of_numbered_load(form, tmp_path):
    frame = FORMS[form].reset_index() if FORMS[form].index.name else FORMS[form]
    frame.to_csv(tmp_path / "load.csv", index=False)
    (tmp_path / "units.csv").write_text(PERFECT)
    read = pra.read_study(tmp_path)
    for found in (study(PERFECT, frame), read, read.replace()):
        assert simulated(found).tolist() == [[MW.tolist()]]
        assert found._inputs.model.system.areas == ("System",)


@pytest.mark.parametrize("time", [{"Time": STARTS}, {"hour": 1 + np.arange(72)}])
def test_a_column_for_each_area(time):
    load = pd.DataFrame(time | {"South load (GW)": MW / 500, "North load (GW)": MW / 1000, "Total (GW)": 3 * MW / 1000})
    found = study(TWO_AREAS, load)
    assert simulated(found) == pytest.approx(np.array([[MW, 2 * MW]]))
    assert said(found, "sum of the others")


def two_areas(folder, head, row):
    (folder / "units.csv").write_text(TWO_AREAS)
    rows = (row.format(time=time, north=mw / 1000, south=mw / 500) for time, mw in zip(STARTS, MW, strict=True))
    text = "\n".join([head, *rows])
    (folder / "load.csv").write_text(text.replace(".", ",") if ";" in row else text)
    return pra.read_study(folder)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("time,North,South\n,GW,GW", "{time},{north},{south}"),
        ("time,North,South\nEST,gigawatts,[GW]", "{time},{north},{south}"),
        (",GW,GW\ntime,North,South", "{time},{north},{south}"),
        ("Hourly load, by area, 2024\ntime;North (GW);South (GW)", "{time};{north};{south}"),
        ("time,North (GW),South (GW),Unit", "{time},{north},{south},GWh"),
    ],
)
def test_units_beside_the_headings_of_areas_are_applied(head, row, tmp_path):
    assert simulated(two_areas(tmp_path, head, row)) == pytest.approx(np.array([[MW, 2 * MW]]))


@pytest.mark.parametrize(
    ("head", "tail", "message"),
    [
        (",GW,MW\ntime,North,South", "", "more than one unit"),
        ("time,North,South,Unit", ",GW", "row 2, column D .*'GW'"),
    ],
)
def test_units_that_would_go_unapplied_are_refused(head, tail, message, tmp_path):
    with pytest.raises(pra.InputError, match=message):
        two_areas(tmp_path, head, "{time},{north},{south}" + tail)


def test_a_peak_beside_the_hours_of_a_day_is_not_read():
    days = pd.DataFrame(MW.reshape(3, 24), columns=[f"HE {hour}" for hour in range(1, 25)])
    found = study(PERFECT, days.assign(Date=STARTS[::24].date, Peak=days.max(axis=1)))
    assert simulated(found).tolist() == [[MW.tolist()]]
    assert said(found, "not read: 'Peak'")


def test_a_lone_column_that_does_not_say_load_is_warned_of():
    assert said(study(PERFECT, pd.DataFrame({"Time": STARTS, "Forecast": MW})), "'Forecast' is read as the load")


def test_a_row_for_each_area_and_a_column_for_each_weather_year():
    zones = (("North", 1), ("South", 2), ("MISO", 3))
    long = pd.concat(pd.DataFrame({"Time": STARTS, "Zone": zone, "Load": n * MW}) for zone, n in zones)
    assert simulated(study(TWO_AREAS, long)).tolist() == [[MW.tolist(), (2 * MW).tolist()]]
    years = pd.DataFrame({"hour": 1 + np.arange(72), "2019": MW, "2020": 2 * MW})
    assert simulated(study(PERFECT, years)).tolist() == [[MW.tolist()], [(2 * MW).tolist()]]


@pytest.mark.parametrize("first", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("form", ["starts", "ends", "offsets", "counted"])
def test_the_clocks_may_change(first, form):
    starts = pd.date_range(first, periods=72, freq="h", tz="America/Chicago")
    times = {
        "starts": {"time": starts.strftime(EIA)},
        "ends": {"Time at end": (starts + pd.Timedelta(hours=1)).strftime(EIA)},
        "offsets": {"time": starts},
        "counted": {"date": starts.date, "hour": 1 + pd.Series(MW).groupby(starts.date).cumcount()},
    }
    assert simulated(study(PERFECT, pd.DataFrame(times[form] | {"load_mw": MW}))).tolist() == [[MW.tolist()]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda load: load.drop(30), r"row 32, column A .* skips the hour that starts at 2024-07-02 06:00"),
        (lambda load: pd.concat([load, load[5:6]]), "row 74, .* also at .* row 7"),
        (lambda load: load.assign(time=[*STARTS[:-1], "soon"]), "row 73, .*'soon' is not a time"),
        (lambda load: load.assign(time=STARTS + pd.Timedelta(minutes=15)), "not on the hour"),
        (lambda load: load.assign(load_mw=[*MW[:-1], None]), r"row 73, column B \(load_mw\): the cell is empty"),
    ],
)
def test_a_broken_series_is_refused_at_its_cell(change, message):
    with pytest.raises(pra.InputError, match=message):
        study(PERFECT, change(pd.DataFrame({"time": STARTS, "load_mw": MW})))


def test_calendar_years_become_weather_years_that_start_with_summer():
    """Each hour's load is its month and day, so the simulated hours show where they came from."""
    starts = pd.date_range("2023-01-01", "2024-12-31 23:00", freq="h")
    load = pd.DataFrame({"time": starts, "load_mw": 5000 + 100 * starts.month + starts.day})
    found, year = study(PERFECT, load, seasons=SEASONS), pd.date_range("2022-06-01", periods=8760, freq="h")
    assert simulated(found).tolist() == [[(5000 + 100 * year.month + year.day).tolist()]] * 2
    assert found._inputs.model.system.weather_years == ("2023", "2024")
    assert said(found, "first_hour is taken as 3625") and said(found, "29 February")


def test_undated_load_from_january_is_warned_of_until_first_hour_is_set():
    load = daily_load(80 + 15 * np.cos((np.arange(365) - 205) * 2 * np.pi / 365))
    assert said(study(PERFECT, load, seasons=SEASONS), "set first_hour to 3625")
    for quiet in (study(PERFECT, load, seasons=SEASONS, settings={"first_hour": hour}) for hour in (1, 3625)):
        assert not quiet.warnings
    assert not study(PERFECT, np.roll(load, -3624), seasons=SEASONS).warnings
    dated = hourly(load, date=pd.date_range("2023-01-01", periods=8760, freq="h").date)
    assert said(study(PERFECT, dated, seasons=SEASONS, settings={"first_hour": 1}), "taken as summer are dated 2023-01")


@pytest.mark.parametrize(("tables", "leap_day"), [({}, 59), ({"seasons": SEASONS}, 273)])
def test_an_undated_leap_year_loses_29_february(tables, leap_day):
    days = np.full(366, 50.0)
    days[[leap_day, leap_day + 1]] = 70, 60
    load = pd.concat([hourly(days.repeat(24), weather_year="A"), hourly([50] * 8760, weather_year="B")])
    found = study(PERFECT, load, **tables)
    assert simulated(found)[0, 0, ::24].tolist() == np.delete(days, leap_day).tolist()
    assert said(found, "with up to 70 MW) is left out")


@pytest.mark.parametrize(("hours", "factor"), [([51], 100), ([51, 52, 53], 10), ([41], 1.5), ([51], 0)])
def test_a_metering_fault_is_warned_of_at_its_row(hours, factor):
    load = daily_load([80, 90, 85])
    assert not said(study(PERFECT, load), "metering")
    load[hours] *= factor
    assert said(study(PERFECT, load), f"row {hours[0] + 2}, column B (load_mw)")


@pytest.mark.parametrize("kind", ["january_load_as_summer", "dated_load", "leap_weather_year"])
def test_the_shared_twins_agree(kind):
    twin, given = (pra.lole(path, samples=20) for path in sorted(shared(f"cases/as_saved/{kind}").iterdir()))
    assert given.metrics.equals(twin.metrics) and index(twin, "lolh_hours")["value"] > 0


def test_samples_have_a_limit():
    with pytest.raises(pra.InputError, match="from 2 to 10,000,000"):
        pra.lole(study(PERFECT, MW), samples=10**12)
