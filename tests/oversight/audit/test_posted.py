"""A posted table with zones across gives the figures that it shows, or a message that names the place."""

import openpyxl
import pytest

import pra
from pra.oversight.audit.outcome_reader import read_claims
from tests.support.markets import small_case

ROWS = "PRMR,100,200\nCommitted,110,190\nACP,20,30\n"
FALL = "PRMR,80,160\nCommitted,90,150\nACP,5,6\n"
SUMMER_FIGURES = [[20, 30], [110, 190], [100, 200]]
FALL_FIGURES = [[5, 6], [90, 150], [80, 160]]


def inputs(*seasons):
    return small_case(
        seasons="season,days\n" + "\n".join(f"{season},90" for season in seasons),
        zones="zone,subregion,prmr,cone\nLRZ 1,North,100,50000\nLRZ 10,North,200,50000",
        offers="resource,zone,mw,price\nG,LRZ 1,400,1",
    )._inputs


@pytest.fixture(scope="module")
def cases():
    return {1: inputs("summer"), 2: inputs("summer", "fall")}


@pytest.fixture
def read(tmp_path, cases):
    def read_posting(posting, seasons=1):
        if isinstance(posting, str):
            (tmp_path / "posted.csv").write_text(posting, encoding="utf-8")
            posting = tmp_path / "posted.csv"
        claims, warnings = read_claims(cases[seasons], posting, None)
        return [[c.acp.tolist(), c.cleared_mw.tolist(), c.final_prmr_mw.tolist()] for c in claims], warnings

    return read_posting


@pytest.mark.parametrize(
    "text",
    [
        ",,Z1,Z10\n,PRMR,100,200\n,Committed,110,190\n,ACP,20,30\n",
        "1,Figure,Z1,Z10\n2,PRMR,100,200\n3,Committed,110,190\n4,ACP,20,30\n",
        "Z10,Z1,Figure\n200,100,PRMR\n190,110,Committed\n30,20,ACP\n",
        ",Unit,Z1,Z10\nPRMR,MW,100,200\nCommitted,GW,0.11,0.19\nACP,$/kW-day,0.02,0.03\n",
        ",Z1,Z10,Remarks\nPRMR,100,200,as filed\nCommitted,110,190\nACP,20,30,above last winter\n",
        ",Z1,Z10,North,South,System\nPRMR,100,200,300,0,300\nCommitted,110,190,300,0,300\nACP,20,30\n",
        "Auction Clearing Price\n,Z01,Zone 10 (MS)\n" + ROWS.replace("PRMR", "PRMR\xb9"),
        "Zone,1.0,10.0\n" + ROWS,
        ",Z1,Z10\nImports,10,1\n" + ROWS,
        ",Z1,Z10\nWinter peak,70,140\nNote: up from winter\n" + ROWS,
        ",Z1\nPRMR,100\nCommitted,110\nACP,20\n\n,Z10\nPRMR,200\nCommitted,190\nACP,30\n",
    ],
)
def test_layouts_of_one_season(read, text):
    assert read(text) == ([SUMMER_FIGURES], [])


@pytest.mark.parametrize(
    "text",
    [
        f"Summer 2025 results by zone\n,Z1,Z10\n{ROWS}\nFall 2025 results by zone\n,Z1,Z10\n{FALL}",
        f",Autumn2025\n,1,10\n{FALL}\n,,Summer2025\n,1,10\n{ROWS}",
        f",Z1,Z10\nSummer results,2025\n{ROWS}Fall results,2025\n{FALL}",
        ",Summer,,Fall\n,Z1,Z10,Z1,Z10\nPRMR,100,200,80,160\nCommitted,110,190,90,150\nACP,20,30,5,6\n",
        "Summer,Z1,Z10,,Fall,Z1,Z10\nPRMR,100,200,,ACP,5,6\nCommitted,110,190,,Offered,99,199\n"
        "ACP,20,30,,Committed,90,150\nImports,3,4,,PRMR,80,160",
    ],
)
def test_layouts_of_several_seasons(read, text):
    assert read(text, seasons=2) == ([SUMMER_FIGURES, FALL_FIGURES], [])


def test_seasons_under_merged_zones(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append([None, 1, None, 10])
    book.active.append([None, "Summer", "Fall", "Summer", "Fall"])
    for row in (["PRMR", 100, 80, 200, 160], ["Committed", 110, 90, 190, 150], ["ACP", 20, 5, 30, 6]):
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("D1:E1")
    book.save(tmp_path / "posted.xlsx")
    assert read(tmp_path / "posted.xlsx", seasons=2) == ([SUMMER_FIGURES, FALL_FIGURES], [])


def test_a_season_that_the_case_lacks_is_left_out(read):
    figures, (warning,) = read(f"Fall,Z1,Z10\n{FALL}\nSummer,Z1,Z10\n{ROWS}")
    assert (figures, "the figures for 'fall' are not read" in warning) == ([SUMMER_FIGURES], True)


def test_a_decimal_point_does_not_make_zone_1_zone_10(read):
    assert read("zone,acp,cleared,prmr\n1.0,20,110,100\n10.0,30,190,200\n") == ([SUMMER_FIGURES], [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",LZR 1,LRZ 10,System\n" + ROWS, "row 1, column B: 'LZR 1' is not a zone of the case. Did you mean 'LRZ 1'"),
        (",Z1,Z1\n" + ROWS, r"row 2, column C \(LRZ 1\): row 2, column B .* each zone once"),
        ("Fall 2025,Z1,Z10\n" + ROWS, "the figures for 'fall' are not read. The case has 'summer'"),
        (",Z1,Z10\n" + ROWS.replace("ACP", "Cost"), "row 1: these zones have no ACP row"),
        (",Z1,Z10\n" + ROWS.replace("ACP", "ACP ($/kW-month)"), "row 4: .* is not in a unit that can be read"),
        (",Z1,Z10,\n" + ROWS.replace("30", "30,$/kW-month"), "row 4: .* is not in a unit that can be read"),
        ("Prices in $/kW-month\n,Z1,Z10\n" + ROWS, r"row 5: a title says '\$/kW-month'"),
        (",Z1,Z10\n" + ROWS.replace("110", "1,100"), "column D: row 3 has a number here, under no zone"),
        (",Z1,Z10,System\n" + ROWS.replace("20,30", "1,020,30,"), "row 4, column E: the row has 5 cells"),
        (",Z1,Z10\n" + ROWS.replace("200", "-"), r"row 2, column C \(LRZ 10\): 'LRZ 10' has load"),
        (ROWS, "row 1: 'PRMR' needs a row of zone names"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(pra.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("Fall\n" + FALL.replace("PRMR", "PRMR (GW)"), "row 6: .* is not in the unit of row 2"),
        ("Fall against summer\n" + FALL, "row 6: 'PRMR' needs its season"),
        ("Fal\n" + FALL, "also gives 'PRMR' for summer"),
    ],
)
def test_faults_between_blocks(read, second, message):
    with pytest.raises(pra.InputError, match=message):
        read(f"Summer,Z1,Z10\n{ROWS}{second}", seasons=2)
