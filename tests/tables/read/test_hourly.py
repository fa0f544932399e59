"""Hourly prices in the layouts that operators publish."""

from datetime import date

import openpyxl
import pandas as pd
import pytest

import pra
from pra.tables.read.csv_reader import read_csv

PLANTS = pd.DataFrame([{"zone": "HUB", "heat_rate_mmbtu_mwh": 10, "fuel_price_usd_mmbtu": 2}])
HOURS = range(1, 25)
LMP, ONES = ",".join(map(str, HOURS)), ",".join("1" * 24)


def across(heading):
    return ",".join(heading.format(hour) for hour in HOURS)


def daily_report(day):
    rows = [f"{node},Hub,{part},{cells}" for node, part, cells in (("X", "LMP", ONES), ("HUB", "MCC", ONES))]
    title = ["Day Ahead Market ExPost LMPs", day, "", ",,,All Hours-Ending are Eastern Standard Time (EST)"]
    return [*title, f"Node,Type,Value,{across('HE {}')}", *rows, f"HUB,Hub,LMP,{LMP}"]


def down(heading, row):
    return [heading, *(row.format(day=day, end=end, start=end - 1) for day in (14, 15) for end in HOURS)]


LAYOUTS = {
    "daily reports, one after another": daily_report("06/14/2024") + daily_report("06/15/2024"),
    "plain hours across": [f"Operating Day,{across('{}')}", f"2024-06-14,{LMP}", f"2024-06-15,{LMP}"],
    "a row for each day and node": [f"Date,Node,{across('HE{:02}')}", f"6/14/24,HUB,{LMP}", f"6/15/24,HUB,{LMP}"],
    "a row of units under the hours": [
        f"Date,{across('HE {}')}",
        f",{across('$/kWh')}",
        *(f"2024-06-{day},{','.join(str(hour / 1000) for hour in HOURS)}" for day in (14, 15)),
    ],
    "a date and a clock hour": down(
        "DeliveryDate,HourEnding,Settlement Point Price", "06/{day}/2024,{end:02}:00,{end}"
    ),
    "a date beside a time": down("Trade Date,Time,LMP", "06/{day}/2024,{start}:00,{end}"),
    "the end before the start": down(
        "Published,Interval End,Interval Start,LMP", "2024-07-01,2024-06-{day} {end}:00,2024-06-{day} {start}:00,{end}"
    ),
    "times a little late": down("time,lmp", "6/{day}/2024 {start}:00:00.4,{end}"),
    "the last second of each hour": down("time,lmp", "6/{day}/2024 {start}:59:59,{end}"),
}


def margins(lines, tmp_path):
    (path := tmp_path / "prices.csv").write_text("\n".join(lines))
    return pra.rents(path, PLANTS, annualize=True).margins.iloc[0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_days_of_prices_from_1_to_24(layout, tmp_path):
    found = margins(LAYOUTS[layout], tmp_path)
    assert found[["year", "hours", "run_hours", "average_lmp"]].tolist() == ["2024/25", 48, 8, 12.5]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([f"Date,Value,{across('HE {}')}", f"6/14/24,MCC,{LMP}"], "only 'MCC', and no whole price"),
        ([f"Node,{across('HE {}')}", f"HUB,{LMP}"], "row 2: its hours have no date"),
        ([f"Date,{across('HE {}')}", f"6/14/24,{LMP.replace(',3,', ',x,')}"], "row 2, column D: 'x' is not a number"),
        (down("time,lmp", "6/{day}/2024 {start}:15:00.003,{end}"), "is not on the hour"),
    ],
)
def test_what_cannot_be_read_names_its_own_cell(lines, message, tmp_path):
    with pytest.raises(pra.InputError, match=message):
        margins(lines, tmp_path)


def test_a_sheet_with_hours_across_keeps_its_warnings(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Date", *(f"HE {hour}" for hour in HOURS)], [date(2024, 6, 1), *HOURS], [date(2024, 6, 2), *HOURS]):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "report.xlsm")
    rents = pra.rents(tmp_path / "report.xlsm", PLANTS, annualize=True)
    assert rents.margins["hours"].tolist() == [48] and "row 3: rows that are hidden" in " ".join(rents.warnings)


@pytest.mark.parametrize("unit", ["cents/kWh", "c/kWh", "cents per kilowatt-hour"])
def test_prices_under_a_title_in_cents_are_refused(unit, tmp_path):
    with pytest.raises(pra.InputError, match="a title above says"):
        margins([f"Prices in {unit}", *down("time,lmp", "6/{day}/2024 {start}:00,{end}")], tmp_path)


def test_decimal_commas_do_not_pass_for_the_delimiter_under_unknown_headings(tmp_path):
    (path := tmp_path / "load.csv").write_text("When;North;South\n2024-07-14 00:00;1000,5;500,25\n")
    assert read_csv(path, "load.csv", lambda _: 0).delimiter == ";"
