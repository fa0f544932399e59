"""Units outside the headings, and rows that only look like data, in the tables of studies and markets."""

import openpyxl
import pytest
from openpyxl.styles import Font

import pra
from pra.adequacy.study.schema import TRANSFER_LIMITS, UNITS
from pra.curves.schema import RENTS
from pra.energy.market.schema import BUSES, EMERGENCIES, LINES, RESOURCES
from pra.tables.columns import SETTINGS
from pra.tables.read.reader import Options, read_tables
from pra.tables.table import Notes


@pytest.fixture
def read(tmp_path):
    def read_table(spec, given):
        if isinstance(given, str):
            (tmp_path / "table.csv").write_text(given, encoding="utf-8")
            given = tmp_path / "table.csv"
        table = read_tables(given, [spec], notes := Notes(), Options(lone_table=True))[spec.name]
        notes.raise_problems()
        return table, notes.warnings

    return read_table


@pytest.mark.parametrize(
    ("spec", "text", "column", "value"),
    [
        (TRANSFER_LIMITS, ",,GW\nfrom,to,limit\nA,B,0.6", "limit_mw", 600),
        (TRANSFER_LIMITS, ",,MW\nfrom,to,Limit (MW)\n,,MW\nA,B,600", "limit_mw", 600),
        (TRANSFER_LIMITS, "The 135 GW case\nfrom,to,limit\nA,B,600", "limit_mw", 600),
        (TRANSFER_LIMITS, "Peaks in GW\n\nfrom,to,limit_mw\nA,B,600", "limit_mw", 600),
        (TRANSFER_LIMITS, "from,to,limit,units\nA,B,600,MW", "limit_mw", 600),
        (UNITS, "unit,capacity,mttr,efor,calls\ntext,GW,h,%,#\nG,0.45,60,8,", "mw", 450),
        (UNITS, "unit,capacity\xb2\nG,450", "mw", 450),
        (RESOURCES, "resource,bus,pmin,pmax,ramp\n,,MW,MW,MW/min\nG,A,0,9,5", "ramp_mw_min", 5),
        (LINES, "line,from,to,x\n,,,p.u.\nL,A,B,0.02", "reactance_pu", 0.02),
        (BUSES, "bus,load,loss factor\nA,5, -  ", "loss_sensitivity", 0),
        (EMERGENCIES, "tier,subregion\n-,-\n2.0,South", "tier", "2"),
        (SETTINGS, "setting,value,unit\nmri_step_mw,50,MW", "value", "50"),
    ],
)
def test_forms_give_the_value(read, spec, text, column, value):
    assert read(spec, text)[0][column].tolist() == [value]


@pytest.mark.parametrize(
    ("spec", "text", "message"),
    [
        (TRANSFER_LIMITS, "Limits, in GW\n\nfrom,to,limit\nA,B,0.6", r"row 3, column C \(limit\): a title .* 'GW'"),
        (RENTS, "Rents in $/kW-month\nzone,year,rent\nA,2024,3", r"a title above says '\$/kW-month'"),
        (TRANSFER_LIMITS, "from,to,limit,UoM\nA,B,600,MW\nB,A,0.5,GW", r"row 3, column D \(UoM\): .* 'GW' would not"),
        (TRANSFER_LIMITS, "Limits in kilowatts\nfrom,to,limit\nA,B,600000", "a title above says 'kW'"),
        (TRANSFER_LIMITS, "from,to,limit,unit\nA,B,600,Megawatts\nB,A,0.5,gigawatts", "row 3, .* would not be applied"),
        (RENTS, "Dollars per kilowatt-year\nzone,year,rent\nA,2024,3", r"a title above says '\$ per kW-year'"),
        (SETTINGS, "setting,value,unit\nmri_step_mw,1.5,GW", "'GW' would not be applied"),
        (SETTINGS, "setting,Value (GW)\nmri_step_mw,1.5", "a unit in this heading is not applied"),
        (RESOURCES, "resource,bus,pmin,pmax,ramp\n,,MW,MW,MW/h\nG,A,0,9,5", r"'ramp \(MW/h\)' is not in a unit"),
        (UNITS, "unit,mw\nG,MW", "row 2, column B .* 'MW' is not a number"),
        (UNITS, "unit,mw\nG,10\nH,20\nAverage,15", "row 4, .* looks like a row of totals"),
        (UNITS, "unit,mw,calls\nG,10,-", "a dash could mean zero or no value. Enter 0, or leave the cell blank"),
        (LINES, "line,from,to,x,Normal rating\nL,A,B,1,50", "Did you mean limit_mw"),
        (RENTS, "zone,2023,2024\nA,1,2", "no rent_usd_mw_year column. .* run across several columns"),
    ],
)
def test_doubtful_forms_get_a_message(read, spec, text, message):
    with pytest.raises(pra.InputError, match=message):
        read(spec, text)


@pytest.mark.parametrize(("shown", "is_refused"), [("h", False), ("hours", False), ("min", True), ("weeks", True)])
def test_a_format_that_shows_another_unit_of_time_is_refused(read, tmp_path, shown, is_refused):
    book = openpyxl.Workbook()
    for row in (["unit", "mw", "mttr_h"], ["G", 10, 2]):
        book.active.append(row)
    book.active["C2"].number_format = f'0" {shown}"'
    book.save(path := tmp_path / "units.xlsx")
    if is_refused:
        with pytest.raises(pra.InputError, match=f"shows it as '2 {shown}'"):
            read(UNITS, path)
    else:
        assert read(UNITS, path)[0]["mttr_h"].tolist() == [2]


def test_rows_that_were_meant_to_be_left_out_get_a_warning(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["unit", "mw"], ["#1 Turbine", 1], ["Retired", 2], ["# Old", 3]):
        book.active.append(row)
    book.active["A2"].font, book.active["A3"].font = Font(strike=False, bold=True), Font(strike=True)
    book.save(tmp_path / "units.xlsx")
    table, (struck, marked) = read(UNITS, tmp_path / "units.xlsx")
    assert table["mw"].tolist() == [1, 2, 3]
    assert "row 3: cells that are struck through are read like the rest (in 1 of" in struck
    assert "row 4: rows that start with # are read like the rest (1 here)" in marked
