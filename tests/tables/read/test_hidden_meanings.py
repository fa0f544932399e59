"""What a sheet shows, or what a row adds up to, may differ from what its cells plainly hold."""

import re

import openpyxl
import pandas as pd
import pytest

import pra
from pra.adequacy.study.schema import LOAD
from pra.tables.read.reader import read_frames
from pra.tables.table import Notes
from tests.support.forms import rewrite
from tests.support.markets import small_case

HEADING = ["resource", "zone", "mw", "price"]
OFFERS = [["Coal", "A", 50, 10], ["Gas", "A", 30, 20], ["Wind", "A", 45, 60]]


@pytest.fixture
def book():
    book = openpyxl.Workbook()
    tables = {
        "offers": [HEADING, *OFFERS],
        "settings": [["setting", "value"], ["demand", "vertical"]],
        "seasons": [["season", "days"], ["summer", 92], ["fall", 91]],
        "zones": [["zone", "subregion", "prmr", "cone", "cil", "cel"], ["A", "North", 100, 50_000]],
    }
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    del book["Sheet"]
    return book


@pytest.fixture
def read(book, tmp_path):
    """The offers' MW, or None if the workbook is refused, with all that was said."""

    def read_book(change=None):
        book.save(path := tmp_path / "case.xlsx")
        if change:
            rewrite(path, "xl/worksheets/sheet1.xml", change)
        try:
            case = pra.read_case(path)
        except pra.InputError as error:
            return None, str(error)
        return case.offers["mw"].tolist(), " ".join(case.warnings)

    return read_book


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("C2", '0" MW"'),
        ("C2", r"0.0\ \M\W"),
        ("C2", '0.000," GW"'),
        ("C2", '0" firm"'),
        ("C2", '0.0,"k"'),
        ("C2", "#,##0.00_);[Red](#,##0.00)"),
        ("D2", '"$"0.00"/MW-day"'),
        ("D2", '"$"0.00" per day"'),
        ("D2", '_([$$-409]* #,##0.00_);_([$$-409]* (#,##0.00);_([$$-409]* "-"??_)'),
        ("D2", "0.00E+00"),
    ],
)
def test_a_format_that_shows_the_same_amount_is_ordinary(book, read, cell, code):
    book["offers"][cell].number_format = code
    assert read() == ([50, 30, 45], "")


@pytest.mark.parametrize(
    ("cell", "code", "shown"),
    [
        ("C2", r"0\ \k\W", "50 kW"),
        ("C2", 'General" GW"', "50 GW"),
        ("C2", '0" MWh"', "50 MWh"),
        ("C2", '0.00," MW"', "0.05 MW"),
        ("D2", '"$"0.00"/kW-month"', "$10 /kW-month"),
        ("D2", '$0"/MW-yr"', "$10 /MW-yr"),
        ("D2", "0.00\\ [$€-407]", "10 €"),
    ],
)
def test_a_format_that_shows_another_amount_is_refused(book, read, cell, code, shown):
    book["offers"][cell].number_format = code
    mw, said = read()
    assert mw is None and f"row 2, column {cell[0]}" in said and f"shows it as '{shown}'" in said


@pytest.mark.parametrize(
    ("cells", "expected", "word"),
    [("C2:C3", None, "merged down to row 3"), ("C2:D2", None, "merged across"), ("D2:D3", [50, 30, 45], "")],
)
def test_a_merged_price_holds_for_each_row_but_merged_mw_are_in_doubt(book, read, cells, expected, word):
    book["offers"].merge_cells(cells)
    mw, said = read()
    assert mw == expected and (word in said if word else not said)


def test_mw_may_be_merged_over_seasons(book, read):
    for row, season in enumerate(["season", "summer", "fall"], 1):
        book["offers"].cell(row, 5, season)
    book["offers"].merge_cells("C2:C3")
    assert read() == ([50, 50, 45], "")


def test_a_hidden_column_and_a_copy_of_a_sheet_are_named(book, read):
    book["offers"].column_dimensions["D"].hidden = True
    book.copy_worksheet(book["zones"]).title = "Zones (2)"
    _, said = read()
    assert "column D (price): this column is hidden" in said and "not from 'Zones (2)'" in said


def test_a_formula_that_sums_its_column_is_a_total(book, read):
    book["offers"].append(["Thermal", "A", "=SUM(C2:C3)", 0])
    mw, said = read(lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>80</v>", xml))
    assert mw is None and "row 5, column C (mw): this formula sums other rows" in said


def test_zeros_are_placeholders_where_no_formula_has_another_value(book, read):
    book["offers"]["C2"], book["offers"]["C3"] = "=5*10", "=3*10"
    mw, said = read(lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml))
    assert mw is None and said.count("no stored value") == 2


@pytest.mark.parametrize(
    ("rows", "row", "refused"),
    [
        ("G1,A,50.2 G2,A,30.2 Combined,A,80", 4, True),
        ("Everything,A,80 G1,A,50 G2,A,30", 2, True),
        ("G1,A,50 G2,A,30 All-A,A,80 G3,B,7 G4,B,9", 4, True),
        ("G1,A,50 G2,A,30 Portfolio,A,80", 4, False),
        ("G1,A,50 G2,A,30 G3,B,7 Acme,A,87", 5, False),
        ("G1,A,50 G2,A,30 East,A,80 G3,B,7 G4,B,9 West,B,16", 4, False),
        ("G1,A,10 G2,A,20 G3,A,30 G4,A,60", None, False),
        ("Coal,A,50 Gas,A,50 Wind,A,100", None, False),
        ("G1,A,50 G2,A,30 All-American,A,81", None, False),
    ],
)
def test_a_total_is_found_by_its_sum(rows, row, refused):
    offers = "resource,zone,mw,price\n" + "\n".join(f"{line},1" for line in rows.split())
    zones = "zone,subregion,prmr,cone\nA,North,100,50000\nB,North,0,50000"
    try:
        said, was_refused = " ".join(small_case(offers=offers, zones=zones).warnings), False
    except pra.InputError as error:
        said, was_refused = str(error), True
    found = re.search(r"row (\d+), [^.]*row of totals", said)
    assert (int(found[1]) if found else None, was_refused) == (row, refused)


def test_an_area_that_sums_the_others_in_every_hour_is_a_total():
    load = [(hour, area, mw * hour) for hour in range(1, 25) for area, mw in (("N", 2), ("S", 3), ("All areas", 5))]
    notes = Notes()
    read_frames({"load": pd.DataFrame(load, columns=["hour", "area", "load_mw"])}, [LOAD], notes)
    assert "row 4, column B (area): 'All areas' looks like a row of totals" in notes.problems[0]
