"""Each fault gets a message that names the place, the cause and the cure."""

import re
import shutil

import pytest

import pra
from tests.support.markets import CASES, small_case

EDITS = [  # in worked example 3: the file, the text, its replacement, and the message
    ("offers", "G2,LRZ 2", "G2,LZR 2", r"offers.csv, row 3, column B \(zone\): 'LZR 2' is not a zone.*mean 'LRZ 2'"),
    ("offers", "10,18", "-10,18", r"row 3, column C \(mw\): -10 is negative"),
    ("offers", "10,18", "inf,18", r"row 3, column C \(mw\): the value is infinite"),
    ("offers", "10,18", ",18", r"row 3, column C \(mw\): the cell is empty"),
    ("offers", "10,18", "10,", r"row 3, column D .* Enter a price"),
    ("offers", "10,18", "ten,18", "'ten' is not a number in MW"),
    ("offers", "10,18", "10%,18", "is a percentage"),
    ("offers", "10,18", "#REF!,18", "row 3, .* shows the error #REF!"),
    ("offers", "10,18", "1,000,18", "row 3, column E: the row has 5 cells"),
    ("offers", "10,18", "10,100.01", r"\$100.01 is above the summer offer cap of \$100.00"),
    ("offers", "G2", '"G2', "row 3: a cell opens with a quotation mark"),
    ("offers", "G2", "G\x1b[2J", r"'G\\x1b\[2J' holds a control character"),
    ("offers", "5,16", "5,16\nTotal,LRZ 1,82,0", "row 12, .* looks like a row of totals"),
    ("offers", "5,16", "5,16\nLRZ 3 Total,LRZ 3,20,19", "looks like a row of totals"),
    ("offers", "5,16", "5,16\nTotal for LRZ 3,LRZ 3,20,19", "looks like a row of totals"),
    ("offers", "mw,price_usd_mw_day", "Segment 1 MW,Segment 1 Price", "own MW or the running total"),
    ("offers", "price_usd_mw_day", "Price ($/kW-month)", r"column D: 'Price \(\$/kW-month\)' is not in a unit"),
    ("offers", "price_usd_mw_day", "price_usd_mw_year", "is not in a unit that can be read as price_usd_mw_day"),
    ("zones", "cel_mw", "LCR", "both give lcr_mw"),
    ("zones", "lcr_mw", "lcr_wm", "row 1, column D: 'lcr_wm' is not a known heading. Did you mean lcr_mw"),
    ("zones", "cil_mw", "CIL 2025", "cil_mw"),
    ("zones", "LRZ 2,", "LRZ 1,North,9,0,20,20,9200\nLRZ 2,", "row 3, .* row 2 also gives 'LRZ 1'"),
    ("zones", "LRZ 2,North", "LRZ 2,north", "'north' and 'North' differ only in letter case"),
    ("zones", "14.4,15", "14.4,35", r"LCR of 35 MW is above Initial PRMR plus CEL \(34.4 MW\)"),
    ("zones", "14.4,15,20", "14.4,15,-", "a dash could mean zero or no limit"),
    ("zones", "North,9,", "North,,", "row 2, .* there is no Initial PRMR"),
    ("demand_curves", "57,75", "57,175", r"row 3, .* 'System' rises from \$100 in row 2 to \$175"),
    ("demand_curves", "57,75", "54,75", "also has a point at 54 MW"),
    ("demand_curves", "South,27", "Suoth,27", "Did you mean 'South'"),
    ("external_zones", "0.4", "0.3", r"'External 3' \(rows 4, 5\) sum to 0.9"),
    ("transfer_limits", "South,North", "North,South", "row 2 also gives 'North', 'South'"),
    ("settings", "curve_shape,step\n", "", "needs a curve_shape. With step, .* With linear"),
    ("settings", "curve_rule,additive", "", "needs a curve_rule. Use additive .* Use envelope"),
    ("settings", "curve_rule", "curve_rlue", "Did you mean 'curve_rule'"),
    ("settings", "step", "smooth", "not a known curve_shape. Choose from 'step', 'linear'"),
    ("settings", "curve_shape", "format_version,4\ncurve_shape", "newer than this pra reads .* Upgrade"),
    ("seasons", "92", "92.5", "not a whole number"),
]


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASES / "worked_example_3", tmp_path / "case")


def edit(folder, table, old, new):
    file = folder / f"{table}.csv"
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


@pytest.mark.parametrize(("table", "old", "new", "message"), EDITS)
def test_one_fault_gives_one_message(folder, table, old, new, message):
    edit(folder, table, old, new)
    with pytest.raises(pra.InputError, match=message) as error:
        pra.read_case(folder)
    assert len(error.value.problems) == 1


def test_all_problems_come_at_once_with_status_2(folder, run):
    edit(folder, "offers", "G2,LRZ 2", "G2,LRZ 9")
    edit(folder, "offers", "10,17", "10,170")
    edit(folder, "offers", "3,14", "-3,14")
    edit(folder, "demand_curves", "57,75", "57,175")
    edit(folder, "transfer_limits", ",7", ",seven")
    ran = run("clear", folder, "--json")
    assert (ran.status, ran.out, ran.err.count("Error: ")) == (2, "", 5)


@pytest.mark.parametrize("name", ["transfer_limts.csv", "transfer_limits (1).csv", "transfer_limits.xlsx"])
def test_a_misnamed_table_does_not_drop_its_limits(folder, name):
    (folder / "transfer_limits.csv").rename(folder / name)
    with pytest.raises(pra.InputError, match=re.escape(name)):
        pra.read_case(folder)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"offers": "resource,zone,season,mw,price\nG,A,sumer,1,1"}, "Did you mean 'summer'"),
        (
            {"offers": "resource,zone,mw,price,kind,lse\nG,A,1,0,frap,Utilty", "lses": "lse,zone,peak\nUtility,A,100"},
            "mean 'Utility'",
        ),
        ({"offers": "resource,zone,MW 1,Price 1,MW 2,Price 2\nG,A,10,1,5,2"}, r"column E \(MW 2\): 5 is below the 10"),
        ({"lses": "lse,zone,peak\nUtility,A,90"}, "100 MW does not agree with the 90.000 MW"),
        ({"lses": "lse,zone,peak\nUtility,A,100", "seasons": "season,days\nsummer,92"}, "needs a PRM"),
        (
            {"seasons": "season,days\nsummer,92\nfall,91", "demand_curves": "curve,season,mw,price\nNorth,fall,99,1"},
            "no demand curve for 'summer'",
        ),
        ({"offers": None}, "offers: this table is missing"),
        ({"ofers": "a\n1"}, "Did you mean 'offers'"),
    ],
)
def test_faults_between_tables(tables, message):
    with pytest.raises(pra.InputError, match=message):
        small_case(**tables)


def test_an_ambiguous_number_is_not_guessed(folder):
    (folder / "offers.csv").write_text("resource;zone;mw;price\nG1;LRZ 1;1.250;17\n")
    with pytest.raises(pra.InputError, match=r"could be 1\.25 or 1250"):
        pra.read_case(folder)


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("old.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "old .xls format"),
        ("locked.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptionInfo".encode("utf-16-le"), "encrypted with a password"),
        ("cut.xlsx", b"PK\x03\x04" + bytes(50), "damaged"),
        ("empty.xlsx", b"", "is empty"),
        ("~$case.xlsx", b"x", "lock file"),
        ("offers.csv", b"x", "Give the folder"),
    ],
)
def test_files_that_are_not_cases(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(pra.InputError, match=message):
        pra.read_case(tmp_path / name)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"seasons": "season,days,prm_pct\nsummer,100,0.079"}, "If you meant 7.9%"),
        (
            {"zones": "zone,subregion,prmr,cone\nA,North,100,350", "offers": "resource,zone,mw,price\nG,A,1,1"},
            "If it is per day",
        ),
        ({"offers": "resource,zone,mw,price,fuel\nG,A,1,1,gas"}, "not read: 'fuel'"),
        ({"offers": "resource,zone,mw,price,kind\nG,A,1,7,self schedule"}, r"price of \$7.00 is not used"),
    ],
)
def test_suspicious_values_get_a_warning(tables, message):
    (warning,) = small_case(**tables).warnings
    assert re.search(message, warning)
