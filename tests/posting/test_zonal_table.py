"""The zonal table gives the same case however it is laid out, saved or pasted."""

import csv
import io

import openpyxl
import pytest

import pra
from tests.support.postings import SMALL, SUMMER, write_posting

ROWS = list(csv.reader(io.StringIO(SUMMER)))
PASTED = "Summer 2025 PRA Results by Zone\n" + "\n".join(" ".join(filter(None, row)) for row in ROWS)
DOWN = """Season,Zone,Initial PRMR,Final PRMR,Committed,ACP ($/MW-Day),LCR,CIL,CEL,Offered
Summer,Zone 1,1000,1020,900,200,600,400,400,
Summer,Zone 2,500,510,470,200,300,400,400,
Summer,Zone 3,800,840,900,100,500,400,,
Summer,ERZ,-,N/A,100,$150 to $200,-,-,-,
Summer,Total,2300,2370,2370,N/A,,,,2470"""


@pytest.fixture(scope="module")
def digest(tmp_path_factory):
    return pra.build(write_posting(tmp_path_factory.mktemp("clean") / "posting")).digest


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("summer", PASTED),
        ("summer", PASTED.replace("Z1 Z2 Z3", "Zone 1 Zone 2 Zone 3").replace("-$200", " \u2013 $200")),
        ("summer", PASTED.replace(" (Including", "\n(Including").replace("$", "$ ").replace("($ /", "($/")),
        ("summer", "\n".join(cell for row in ROWS for cell in row if cell)),
        ("summer", "\n".join("\t".join(row) for row in ROWS)),
        ("summer", PASTED.replace("$150.00-$200.00", "150.00 - 200.00")),
        ("summer", PASTED.replace("-$200", "-\n$200").replace("No Limit", "No\nLimit")),
        ("summer", PASTED.replace(" PRMR", "\nPRMR").replace("Offer ", "Offer\n").replace("MW-", "MW-\n")),
        ("summer", SUMMER.replace("LCR", "Local Clearing Requirement (LCR)")),
        ("summer", "\n".join("\t".join(column) for column in zip(*ROWS, strict=True))),
        ("posted", PASTED),
        ("posted", f"{DOWN.splitlines()[0]}\nSummer 2025\n{SUMMER}"),
        ("posted", f"Summer 2025\n{SUMMER}"),
        ("Summer 2025 results", SUMMER),
        ("posted", DOWN),
        ("summer", DOWN),
    ],
)
def test_layouts(name, text, digest, tmp_path):
    assert pra.build(write_posting(tmp_path / "posting", **{"summer": None} | {name: text})).digest == digest


@pytest.mark.parametrize(("pasted", "headed"), [(False, False), (True, False), (True, True)])
def test_a_workbook(pasted, headed, digest, tmp_path):
    book = openpyxl.Workbook()
    for name, text in SMALL.items():
        sheet = book.create_sheet(name.title())
        if headed and name == "summer":
            sheet.append(DOWN.splitlines()[0].split(","))
        for row in (
            ([line] for line in PASTED.splitlines()) if pasted and name == "summer" else csv.reader(io.StringIO(text))
        ):
            sheet.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
    book.save(tmp_path / "posting.xlsx")
    assert pra.build(tmp_path / "posting.xlsx").digest == digest


def test_a_block_for_each_season(tmp_path):
    fall = SUMMER.replace("$200.00", "$180.00")
    tables = {"seasons": "season,days,prm_pct\nsummer,92,25\nfall,91,25", "summer": None}
    case = pra.build(
        write_posting(tmp_path / "posting", posted=f"Fall 2025\n{fall}\n\nSummer 2025\n{SUMMER}", **tables)
    )
    assert pra.clear(case).zones.query("zone == 'Z1'")["acp"].tolist() == pytest.approx([200, 180])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PASTED.replace("900.0 470.0 900.0 100.0", "900.0"), "row 6: 'Committed .*' has 2 figures for 7 columns"),
        (
            SUMMER.replace('900.0,470.0,900.0,100.0,,,"2', '1370.0,900.0,100.0,"2'),
            "row 5, column E: .* has fewer cells",
        ),
        (PASTED.replace("LCR", "LCR 1"), "row 7: 'LCR' has 8 figures for 7 columns. Delete what is not"),
        (SUMMER.replace("Z2", "Z4"), "row 1, column C: 'Z4' is not a zone"),
        (DOWN.replace("Zone 1", "\x1b[32mZone 1"), "row 2, column B .* control character"),
        (DOWN + "\nSummer,LRZ 1,1000,1020,900,200,,,,", "row 7, .* also gives 'Z1' for summer"),
    ],
)
def test_faults(text, message, tmp_path):
    with pytest.raises(pra.InputError, match=message):
        pra.build(write_posting(tmp_path / "posting", summer=text))


def test_a_limit_whose_label_is_mistyped_is_not_lost_in_silence(tmp_path):
    case = pra.build(write_posting(tmp_path / "posting", summer=SUMMER.replace("LCR", "LRC")))
    assert any("no zone has a figure for LCR in summer" in warning for warning in case.warnings)


def test_a_pasted_row_with_one_total_has_the_systems(tmp_path):
    findings = pra.audit(write_posting(tmp_path / "posting", summer=PASTED), mw_tolerance=2).findings
    assert findings["message"].tolist() == []


@pytest.mark.parametrize("year", [2024, 2025])
def test_a_page_of_another_year_gets_a_warning(year, tmp_path):
    case = pra.build(write_posting(tmp_path / "posting", summer=PASTED.replace("2025", str(year))))
    assert any("but planning_year is 2025/26" in warning for warning in case.warnings) == (year == 2024)


BARE = PASTED.replace("$1", "1").replace("$2", "2")
ACP_LINE = BARE.splitlines()[-1]
FOOTNOTE = "External Resource Zones are priced by their weights in 2 sub-regions"


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        BARE.replace("150.00-", "150.00-\n"),
        BARE.replace("150.00-200.00 N/A", "150.00-\n200.00"),
        BARE.replace("150.00-200.00 N/A", "150.00- N/A\n200.00"),
        BARE.replace("150.00-200.00 N/A", "150.00- N/A N/A N/A\n200.00"),
        BARE.replace("150.00-200.00 ", "\n150.00-\n200.00\n"),
        BARE.replace(ACP_LINE, "150.00-\nACP ($/MW-Day) 200.00 200.00 100.00 N/A\n200.00"),
        BARE.replace(ACP_LINE, "150.00-\nACP ($/MW-Day) 200.00 200.00 100.00 200.00 N/A"),
        BARE.replace(ACP_LINE, "ACP 150.00-\n($/MW-Day) 200.00 200.00 100.00 200.00"),
        BARE.replace(ACP_LINE, "ACP 200.00 200.00 100.00 150.00- N/A\n($/MW-Day) 200.00"),
        BARE + "\n05/29/2025: MISO Planning Resource Auction for Planning Year 2025/26 Results Posting 18",
        BARE + "\n18",
        SUMMER.replace("$150.00-$200.00", '"150.00-\n200.00"'),
        SUMMER.replace("$150.00-$200.00", "150.00-") + "\n,,,,200.00,,,",
        SUMMER.replace("$150.00-$200.00", "200.00").replace("ACP (", ",,,,150.00-,,,\nACP ("),
        SUMMER.replace("$150.00-$200.00", "").replace("ACP (", ",,,,150.00-,,,\nACP (") + "\n,,,,200.00,,,",
        *(
            f"{table.replace('ERZ', 'ERZ' + mark)}\n{mark.strip()} {FOOTNOTE}"
            for table in (PASTED, SUMMER)
            for mark in ("*", " *", "1", " 1", "\u00b9", "\u2020", " (1)", "[a]")
        ),
        PASTED.replace("ERZ", "ERZ\n1\n"),
    ],
)
def test_the_printed_forms(text, digest, tmp_path):
    """Prices with no dollar sign, a range of prices that wraps, and a footnote's mark on the heading ERZ."""
    assert pra.build(write_posting(tmp_path / "posting", summer=text)).digest == digest


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("CIL 400 400 400 - N/A N/A N/A", "CIL 4 00 400 400"),
        ("CIL 400 400 400 - N/A N/A N/A", "CIL 400 400 4 12"),
        ("LCR 600.0 300.0 500.0 - N/A N/A N/A", "LCR 6 10.0 300.0 500.0 -"),
        ("LCR 600.0 300.0 500.0 - N/A N/A N/A", "LCR 1 600.0 300.0 500.0"),
        ("CEL 400 400 No Limit N/A N/A N/A N/A", "CEL 4 12 400 400"),
        ("CEL 400 400 No Limit N/A N/A N/A N/A", "CEL 1,4001,400 900 N/A"),
        ("$200.00 $200.00", "$2 00.00 $200.00"),
        ("$200.00 $200.00 $100.00 $150.00-$200.00 N/A", "$200.00 $200.00 $1 10.00 $150.00-$200.00"),
    ],
)
def test_a_stray_figure_shifts_no_row_in_silence(old, new, tmp_path):
    assert old in PASTED
    with pytest.raises(pra.InputError, match=r"summer.csv, row \d+: .* figures"):
        pra.build(write_posting(tmp_path / "posting", summer=PASTED.replace(old, new)))
